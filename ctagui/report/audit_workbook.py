"""The confidential workbook: a summary, each sensitive or changed cell, and highlighted grids."""

import math
from collections.abc import Sequence
from decimal import Decimal
from pathlib import Path
from typing import Any

import numpy as np

from ctagui.arrays import Floats, Ints
from ctagui.problem.problem import Status
from ctagui.problem.quality import cell_changes, measure_quality
from ctagui.project.captions import Captions
from ctagui.project.run import Run
from ctagui.report import summary, wording
from ctagui.report.publication.book import (
    HEADER,
    MAX_ROWS,
    TITLE,
    Book,
    new_book,
    number_format,
    wrapped,
)
from ctagui.report.publication.layout import Layout
from ctagui.report.publication.workbook import Highlights, add_grids
from ctagui.report.summary import Protected
from ctagui.text.number_format import format_number

_WARNING = {"bold": True, "font_color": "#A31515"}
_MARKS: dict[str, dict[str, Any]] = {
    "": {},
    "Sensitive": {"border": 2, "border_color": "#A31515"},
    "Frozen": {"italic": True, "font_color": "#666666"},
}
_FILLS: dict[str, dict[str, Any]] = {
    "": {},
    "▲": {"bg_color": "#FBD9B5"},
    "▼": {"bg_color": "#C6DDF3"},
}
_SUMMARY_WIDTH = 150
_LEGEND = "Adjusted values. ▲ raised, ▼ lowered. Outlined: sensitive. Italic: frozen."


def write_audit_workbook(
    tables: Sequence[Protected], path: Path, layouts: Sequence[Layout]
) -> None:
    with new_book(path, "Confidential") as book:
        for table, layout in zip(tables, layouts, strict=True):
            book.prefix = table.job.name if tables[1:] else ""
            _add_table(book, table, layout)


def _add_table(book: Book, table: Protected, layout: Layout) -> None:
    run = table.run
    problem, changes = run.problem, cell_changes(run.problem, run.audited_values())
    sensitive, frozen = problem.status == Status.SENSITIVE, problem.status == Status.FROZEN
    chosen = (sensitive + 2 * frozen) * len(_FILLS) + (changes > 0) + 2 * (changes < 0)
    styles = [
        mark | fill | {"num_format": number_format(problem.decimals, arrow)}
        for mark in _MARKS.values()
        for arrow, fill in _FILLS.items()
    ]
    listed = np.flatnonzero(sensitive | (changes != 0))
    _add_summary(book, table)
    for start in range(0, max(len(listed), 1), MAX_ROWS - 1):
        _add_cells(book, run, listed[start : start + MAX_ROWS - 1], changes)
    captions = Captions(summary.CONFIDENTIAL, _LEGEND, "")
    add_grids(book, run, captions, layout, Highlights(styles, chosen.astype(np.int8)))


def _add_summary(book: Book, table: Protected) -> None:
    job, run, _ = table
    quality = measure_quality(run.problem, run.audited_values(), run.table.total_levels)
    sheet = book.sheet("Summary")
    sheet.fit_to_pages(1, 0)
    sheet.set_column(0, 0, 24)
    sheet.set_column(1, len(summary.QUALITY_COLUMNS), 23)
    book.text(sheet, 0, 0, summary.CONFIDENTIAL, **_WARNING)
    book.text(sheet, 1, 0, job.captions.title or job.name, **TITLE)
    concerns = _rows(table.concern_lines)
    book.text(sheet, 2, 0, summary.verdict([table]), bold=True)
    notes = _rows(table.notes)
    blocks: list[tuple[Sequence[str], Sequence[Sequence[str]]]] = [
        *([(("Concerns", ""), concerns)] if concerns else []),
        *(((name, ""), facts) for name, facts in summary.sections(run).items()),
        (summary.QUALITY_COLUMNS, summary.quality_rows(quality)),
        (("Inner cells", ""), summary.moments(quality)),
        *([(("Notes", ""), notes)] if notes else []),
    ]
    row = 4
    for header, lines in blocks:
        for line in (header, *lines):
            for column, text in enumerate(line):
                align = "right" if column and len(header) > 2 else "left"
                book.text(sheet, row, column, text, align=align, **HEADER if line is header else {})
            row += 1
        row += 1


def _rows(notes: Sequence[str]) -> list[tuple[str]]:
    return [(row,) for note in notes for row in wrapped(note, _SUMMARY_WIDTH)]


def _add_cells(book: Book, run: Run, cells: Ints, changes: Floats) -> None:
    table, problem = run.table, run.problem
    fixed, general = book.format(num_format=number_format(problem.decimals)), book.format()
    adjusted, relative = run.audited_values(), run.relative_changes
    is_sensitive = problem.status == Status.SENSITIVE
    numbers = {
        "True": (table.values, book.format(num_format=number_format(table.decimals))),
        "Adjusted": (adjusted, fixed),
        "Change": (changes, fixed),
        "Relative change": (relative, book.format(num_format="+0.0%;-0.0%;0%")),
        "Lower level": (np.where(is_sensitive, problem.lpl, np.nan), general),
        "Upper level": (np.where(is_sensitive, problem.upl, np.nan), general),
        "Lower bound": (problem.lower, general),
        "Upper bound": (problem.upper, general),
        "Weight": (problem.weights, general),
    }
    categories = table.categories_of(cells)
    words = [
        (dimension.name, [dimension.codes[category] for category in chosen.tolist()])
        for dimension, chosen in zip(table.dimensions, categories, strict=True)
    ]
    marks = problem.status[cells].tolist(), table.reasons[cells].tolist()
    words.append(("Status", list(map(wording.status, *marks))))
    sheet = book.sheet("Sensitive and changed cells")
    for column, (name, texts) in enumerate(words):
        book.text(sheet, 0, column, name, **HEADER)
        sheet.set_column(column, column, min(max(map(len, (name, *texts))), 40) + 4)
        for row, text in enumerate(texts, start=1):
            book.text(sheet, row, column, text)
    # A number that its column is too narrow for is shown as ###.
    largest = max(np.abs(table.values).max(), np.abs(adjusted).max())
    digits = len(format_number(-largest, max(table.decimals, problem.decimals)))
    for column, (name, (values, style)) in enumerate(numbers.items(), start=len(words)):
        # The indent leaves room for the filter's button.
        book.text(sheet, 0, column, name, align="right", indent=2, **HEADER)
        sheet.set_column(
            column, column, max(len(name) + 6, 16, (digits + 2) * (style is not general))
        )
        for row, value in enumerate(values[cells].tolist(), start=1):
            if math.isfinite(value):
                sheet.write_number(row, column, Decimal(repr(value)), style)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    sheet.repeat_rows(0)
    sheet.freeze_panes(1, len(table.dimensions))
    sheet.autofilter(0, 0, len(cells), len(words) + len(numbers) - 1)
