"""The publication as a workbook: one sheet per layer, laid out for reading and printing.

How a cell looks follows from its place in the hierarchies alone, so that no style tells an
attacker anything. Only the audit workbook passes `highlights`.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path
from typing import Any

import numpy as np

from ctagui.arrays import Codes, Floats, Ints
from ctagui.errors import OutputError
from ctagui.problem.problem import Status
from ctagui.project.captions import Captions
from ctagui.project.run import Run
from ctagui.report.publication.book import (
    HEADER,
    MAX_COLUMNS,
    MAX_ROWS,
    MUTED,
    TITLE,
    Book,
    number_format,
    wrapped,
)
from ctagui.report.publication.layout import Layout
from ctagui.table.dimension import Dimension
from ctagui.table.table import Table
from ctagui.text.number_format import format_column

MAX_SHEETS = 2_000
_CAPTION_ROWS = 100
_OUTLINE_LEVELS = 7
_WIDEST_LABEL, _NARROWEST_COLUMN = 60, 10
# How wide the figures may be on an upright page, and on one page before they get too small.
UPRIGHT_CHARACTERS, ONE_PAGE_CHARACTERS = 60, 160


@dataclass(frozen=True, eq=False)
class Highlights:
    """Format properties, and for each cell the position of those that it gets."""

    styles: Sequence[Mapping[str, Any]]
    chosen: Codes


def check_fits(table: Table, layout: Layout, path: Path) -> None:
    """Raise OutputError if the layout is past what a workbook can hold."""
    if table.stored is not None:
        raise OutputError(f"{path.name} would be nearly all empty cells; write a long CSV file")
    columns = 1 if layout.across is None else table.shape[layout.across]
    for count, limit, what in (
        (table.shape[layout.down], MAX_ROWS - _CAPTION_ROWS, "rows"),
        (columns, MAX_COLUMNS - 2, "columns"),
        (layout.layer_count(table), MAX_SHEETS, "sheets"),
    ):
        if count > limit:
            raise OutputError(
                f"{path.name} would need {count:,} {what}, and the limit is {limit:,}; "
                "a CSV file has no such limit"
            )


def add_grids(
    book: Book, run: Run, captions: Captions, layout: Layout, highlights: Highlights | None = None
) -> None:
    """Add a sheet of adjusted values for each layer."""
    plain = Highlights([{}], np.zeros(len(run.table), dtype=np.int8))
    grids = _Grids(book, run, layout, highlights or plain)
    layered = [run.table.dimensions[axis] for axis in layout.layer_axes(run.table)]
    for categories, cells in layout.layers(run.table):
        sheet = book.sheet(", ".join(map(Dimension.caption, layered, categories)))
        lines = [(captions.title, TITLE), (captions.units, MUTED)]
        lines += [(line, {"bold": True}) for line in map(layer_line, layered, categories)]
        lines = [(text, style) for text, style in lines if text]
        for row, (text, style) in enumerate(lines):
            book.text(sheet, row, 0, text, **style)
        end = grids.add(sheet, len(lines) + bool(lines), cells)
        for row, text in enumerate(wrapped(captions.footnote), start=end + 1):
            book.text(sheet, row, 0, text, **MUTED)


def layer_line(dimension: Dimension, category: int) -> str:
    label = f" ({dimension.labels[category]})" if dimension.labels[category] else ""
    return f"{dimension.name}: {dimension.codes[category]}{label}"


class _Grids:
    """Writes the headers and values, which have the same shape on every sheet."""

    def __init__(self, book: Book, run: Run, layout: Layout, highlights: Highlights) -> None:
        table, self._book = run.table, book
        self._values: Floats = run.audited_values()
        self._decimals, self._value_name = run.problem.decimals, table.value_name
        self._blank = table.status == Status.EMPTY
        self._down = table.dimensions[layout.down]
        self._across = None if layout.across is None else table.dimensions[layout.across]
        self._left = 2 if any(self._down.labels) else 1
        self._chosen = highlights.chosen
        self._formats = [
            book.format(**{"num_format": number_format(self._decimals), "bold": bold, **style})
            for style in highlights.styles
            for bold in (False, True)
        ]
        # By row and column, since in a layer that is itself a total every cell would be bold.
        across = np.ones(1, dtype=bool)
        if self._across is not None:
            across = self._across.is_leaf[self._across.outline]
        self._bold = ~np.logical_and.outer(self._down.is_leaf[self._down.outline], across)
        if table.listed_sums is not None:
            self._bold = table.is_total[:, np.newaxis]
        self._width = len(f"{np.abs(self._values).max():,.{self._decimals}f}") + 4

    def add(self, sheet: Any, top: int, cells: Ints) -> int:
        """Write one layer from row `top` down, and return the row after its last."""
        first = self._add_column_headers(sheet, top)
        self._add_row_headers(sheet, first)
        styles = self._chosen[cells] * 2 + self._bold
        for row, (line, chosen) in enumerate(zip(cells, styles, strict=True), start=first):
            texts, blanks = (
                format_column(self._values[line], self._decimals),
                self._blank[line].tolist(),
            )
            entries = zip(texts, blanks, chosen.tolist(), strict=True)
            for column, (text, blank, style) in enumerate(entries, start=self._left):
                if not blank:
                    # XlsxWriter would print a float with 16 digits: 0.07000000000000001.
                    sheet.write_number(row, column, Decimal(text), self._formats[style])
        for column in range(self._left + cells.shape[1]):
            self._book.text(sheet, first + len(cells), column, "", top=1)
        sheet.outline_settings(True, False, False)
        sheet.freeze_panes(first, self._left)
        sheet.repeat_rows(top, first - 1)
        sheet.repeat_columns(0, self._left - 1)
        characters = cells.shape[1] * max(self._width, _NARROWEST_COLUMN)
        if characters > UPRIGHT_CHARACTERS:
            sheet.set_landscape()
        if characters <= ONE_PAGE_CHARACTERS:
            sheet.fit_to_pages(1, 0)
        return first + len(cells)

    def _add_column_headers(self, sheet: Any, top: int) -> int:
        across, text, left = self._across, self._book.text, self._left
        if across is None:
            rows, bold, depths = [[self._value_name]], [True], [0]
        else:
            order = across.outline.tolist()
            bold, depths = ~across.is_leaf[order], across.depths[order].tolist()
            rows = [
                [across.name, *[""] * (len(order) - 1)],
                *([list(map(across.caption, order))] if any(across.labels) else []),
                [across.codes[category] for category in order],
            ]
        for index, headers in enumerate(rows):
            last, naming = index == len(rows) - 1, index == 0 and across is not None
            style = HEADER | {"top": int(index == 0), "bottom": int(last)}
            for column in range(left):
                name = self._down.name if last and column == 0 else ""
                text(sheet, top + index, column, name, **style)
            for column, header in enumerate(headers):
                placing = {"align": "right", "text_wrap": True, "bold": bool(bold[column])}
                text(
                    sheet, top + index, left + column, header, **style | ({} if naming else placing)
                )
        longest = max(len(header) for headers in rows[-2:] for header in headers)
        width = max(self._width, min(longest + 2, 18), _NARROWEST_COLUMN)
        for column, depth in enumerate(depths, start=left):
            sheet.set_column(column, column, width, None, {"level": _outline_level(depth)})
        return top + len(rows)

    def _add_row_headers(self, sheet: Any, first: int) -> None:
        down, depths = self._down, self._down.depths.tolist()
        columns = [down.codes, [down.caption(category) for category in range(len(down))]]
        for row, category in enumerate(down.outline.tolist()):
            style = {"bold": bool(self._bold[row].all()), "indent": depths[category]}
            for column in range(self._left):
                text = columns[column][category]
                wrap = len(text) > _WIDEST_LABEL
                self._book.text(sheet, first + row, column, text, text_wrap=wrap, **style)
            if level := _outline_level(depths[category]):
                sheet.set_row(first + row, None, None, {"level": level})
        for column in range(self._left):
            longest = max(
                len(text) + depth for text, depth in zip(columns[column], depths, strict=True)
            )
            sheet.set_column(column, column, min(max(longest, len(down.name)), _WIDEST_LABEL) + 4)


def _outline_level(depth: int) -> int:
    """Excel's level for folding. The categories right under the total always show."""
    return min(max(depth - 1, 0), _OUTLINE_LEVELS)
