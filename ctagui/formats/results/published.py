"""A published CSV file or workbook, matched to the table by its codes or labels."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path

import numpy as np

from ctagui.arrays import Floats
from ctagui.errors import InputError
from ctagui.formats.numbers import NumberError, parse_numbers
from ctagui.formats.options import ReadOptions
from ctagui.formats.reading import read_jobs
from ctagui.formats.results.codes import NONE, Codes, Entries, Matcher, Unrecognised
from ctagui.formats.results.digits import as_written
from ctagui.formats.results.grid import as_grid
from ctagui.formats.results.long import by_contents, by_headings
from ctagui.formats.sheet.cells import Sheet
from ctagui.formats.sheet.delimited import read_delimited
from ctagui.formats.sheet.words import listed
from ctagui.formats.sheet.workbook import read_worksheets
from ctagui.problem.decimals import decimals_needed, decimals_that_fit, plain
from ctagui.problem.problem import Status
from ctagui.project import Job
from ctagui.table.additivity import summed_values
from ctagui.table.table import Table


def read_published(path: Path, job: Job, column: str | None) -> tuple[Floats, list[str]]:
    table, codes = job.table, [Codes(dimension) for dimension in job.table.dimensions]
    is_workbook = path.suffix.lower() == ".xlsx"
    sheets = read_worksheets(path) if is_workbook else [read_delimited(path, None, None)]
    try:
        adjusted, notes = _from_sheets(sheets, table, codes, column, path)
    except Unrecognised:
        if column or (like_input := _read_like_input(path, job, codes)) is None:
            raise
        adjusted = like_input
        notes = [f"{path.name} was read as the input was. The rest of it was not checked."]
    # A blank or a dash is the usual way to publish nothing.
    adjusted[np.isnan(adjusted) & (table.values == 0) & (table.status != Status.SENSITIVE)] = 0.0
    totals = table.is_total & (table.values != 0)
    if totals.any() and np.isnan(adjusted[totals]).all() and np.nan_to_num(adjusted).any():
        notes.append(f"{path.name} has no totals, so they were computed from their parts.")
        adjusted = _with_totals(table, adjusted)
    return adjusted, notes


def _from_sheets(
    sheets: Iterable[Sheet], table: Table, codes: list[Codes], column: str | None, path: Path
) -> tuple[Floats, list[str]]:
    adjusted, notes, skipped, found = np.full(len(table), np.nan), list[str](), [], False
    for sheet in sheets:
        if not sheet.cells.any():
            continue
        matcher = Matcher(sheet, table, codes)
        if (entries := _entries(matcher, column)) is None:
            skipped.append(sheet.name)
            continue
        numbers, found = _figures(sheet, entries, table), True
        new = np.isnan(adjusted[entries.cells])
        adjusted[entries.cells[new][::-1]] = numbers[new][::-1]
        if (clashes := np.flatnonzero(adjusted[entries.cells] != numbers)).size:
            cell, at = int(entries.cells[clashes[0]]), clashes[0]
            both = f"{plain(adjusted[cell])} and as {plain(numbers[at])}"
            cause = f"{table.cell_name(cell)} is given twice, as {both}"
            place = int(entries.rows[at]), int(entries.columns[at])
            # Within one sheet, the cause may be a column that was not understood.
            raise matcher.unrecognised(cause, *place) if new[at] else sheet.error(cause, *place)
        notes += [*sheet.notes, *entries.notes]
    if not found:
        names = listed(dimension.name for dimension in table.dimensions)
        raise Unrecognised(f"it has no table with the input's codes for {names}", path)
    if skipped:
        notes.append(f"These sheets do not hold the table and were not checked: {listed(skipped)}.")
    return adjusted, list(dict.fromkeys(notes))


def _entries(matcher: Matcher, column: str | None) -> Entries | None:
    """The reading that finds most cells. Codes alone count only where no headings name them."""
    readings, errors = list[Entries](), list[Unrecognised]()

    def attempt(way: Callable[[], Entries | None]) -> None:
        try:
            readings.extend(filter(None, [way()]))
        except Unrecognised as error:
            errors.append(error)

    attempt(lambda: by_headings(matcher, column))
    has_headings = bool(readings or errors)
    # A fault under clear headings must not give way to a reading that finds a cell or two.
    least = np.count_nonzero(matcher.table.values) / 2 if errors else 0
    attempt(lambda: as_grid(matcher))
    if not has_headings:
        attempt(lambda: by_contents(matcher, column))
    best = max(readings, key=lambda reading: len(np.unique(reading.cells)), default=None)
    if errors and (best is None or len(best.cells) < least):
        raise errors[0]
    return best


def _figures(sheet: Sheet, entries: Entries, table: Table) -> Floats:
    """The numbers. If they can be read with either decimal mark, the true table says which."""
    distinct, index = np.unique(sheet.cells[entries.rows, entries.columns], return_inverse=True)
    typed = sheet.typed[distinct]
    texts = [sheet.texts[at] if np.isnan(sheet.typed[at]) else "" for at in distinct.tolist()]
    readings, errors = {}, []
    for mark in ".,":
        try:
            readings[mark] = np.where(np.isnan(typed), parse_numbers(texts, mark), typed)[index]
        except NumberError as error:
            errors.append(error)
    if not readings:
        # The mark that got further is the file's own.
        worst = max(errors, key=lambda error: error.index)
        at = int(np.argmax(index == worst.index))
        cause = f"'{texts[worst.index].strip()[:60]}' is not a number like the others"
        raise sheet.error(cause, int(entries.rows[at]), int(entries.columns[at]))
    with np.errstate(over="ignore"):
        true = table.values[entries.cells]
        mark = min(readings, key=lambda mark: np.abs(readings[mark] - true).sum())

    def plain_text(at: int) -> str:
        return (
            texts[int(index[at])].replace("." if mark == "," else ",", "").replace(",", ".").strip()
        )

    return as_written(table, entries.cells, readings[mark], plain_text)


def _read_like_input(path: Path, job: Job, codes: list[Codes]) -> Floats | None:
    """For a result that keeps the input's own layout, however unusual. None if it does not."""
    options = replace(ReadOptions.from_json(job.reading), rules=(), apriori=None, levels_sheet=None)
    if options.microdata or options.metadata:
        return None
    try:
        other = read_jobs(path, options)[0].table
    except InputError:
        return None
    if len(other.dimensions) != len(codes):
        return None
    places = [
        [known.find(code) for code in dimension.codes]
        for known, dimension in zip(codes, other.dimensions, strict=True)
    ]
    if any(NONE in found or len(set(found)) < len(found) for found in places):
        return None
    adjusted = np.full(job.table.shape, np.nan)
    values = np.where(other.status == Status.EMPTY, np.nan, other.values)
    adjusted[np.ix_(*places)] = values.reshape(other.shape)
    return adjusted.ravel()


def _with_totals(table: Table, adjusted: Floats) -> Floats:
    inner = np.where(table.is_total, 0.0, adjusted)
    if not (np.abs(inner) < 1e15).all():
        return adjusted
    decimals = max(min(decimals_needed(inner), decimals_that_fit(np.abs(inner).sum())), 0)
    sums = summed_values(replace(table, values=inner), decimals)
    return np.where(table.is_total & ~(adjusted == 0), sums, adjusted)
