"""A published CSV file or workbook, matched to the table by its codes or labels."""

import contextlib
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from ctagui.arrays import Flags, Floats
from ctagui.errors import InputError
from ctagui.formats.cubes.cube import Cube
from ctagui.formats.options import ReadOptions
from ctagui.formats.packed import content_suffix
from ctagui.formats.published.blocks import blocks_of, merge_blocks
from ctagui.formats.published.cube import published_sheet
from ctagui.formats.published.grid import as_grid
from ctagui.formats.published.leaks import (
    BOUNDS,
    CONTRIBUTORS,
    STATUSES,
    TRUE_VALUES,
    LeakDetector,
    name_of,
)
from ctagui.formats.published.long import by_contents, by_headings
from ctagui.formats.published.matcher import NONE, Codes, Entries, LayoutError, Matcher
from ctagui.formats.published.result import ResultFile
from ctagui.formats.reader import read_project
from ctagui.formats.registry import WORKBOOK_SUFFIXES
from ctagui.formats.sol import read_sol
from ctagui.formats.spreadsheet.placement import find_placements
from ctagui.formats.spreadsheet.source.loader import load_file
from ctagui.formats.spreadsheet.source.sheet import Sheet
from ctagui.formats.spreadsheet.source.workbook import read_worksheets
from ctagui.problem.decimals import decimals_needed, decimals_that_fit
from ctagui.problem.problem import Status
from ctagui.project.job import Job
from ctagui.table.additivity import summed_values
from ctagui.table.table import Table
from ctagui.text.lists import listed
from ctagui.text.notes import Note


def read_result(
    path: Path, job: Job, column: str | None = None, sheets: Sequence[Sheet] = ()
) -> ResultFile:
    """Return the file's value for each cell of the job's table, with notes and leaks.

    Args:
        sheets: The worksheets to read, in a workbook that holds other tables too.

    Raises:
        InputError: The file cannot be read, or has cells that the table does not.
    """
    suffix = content_suffix(path)
    if suffix == ".sol":
        adjusted, notes = read_sol(path, job.table)
        return ResultFile(adjusted, tuple(notes))
    if suffix in (".csv", ".txt", ".tsv", ".px", ".jsonstat", ".json", *WORKBOOK_SUFFIXES):
        return _read_published(path, job, column, sheets)
    raise InputError(
        "a result to check must be a .sol, .csv, .px or JSON-stat file, or a workbook", path
    )


def _read_published(
    path: Path, job: Job, column: str | None, sheets: Sequence[Sheet]
) -> ResultFile:
    table, codes = job.table, [Codes(dimension) for dimension in job.table.dimensions]
    if content_suffix(path) in WORKBOOK_SUFFIXES:
        sheets = sheets or list(read_worksheets(path))
    else:
        loaded = load_file(path, ReadOptions())
        sheets = [published_sheet(loaded, table, codes) if isinstance(loaded, Cube) else loaded]
    try:
        found = _from_sheets(sheets, table, codes, column, path)
    except LayoutError:
        if column or (like_input := _read_like_input(path, job, codes)) is None:
            raise
        found = like_input
    if not column and job.reading.get("layout") == "grid" and (gaps := _gaps(table, found)):
        # Stacked headings like the input's may have been understood in part only.
        like_input = _read_like_input(path, job, codes)
        if like_input and _gaps(table, like_input) < gaps:
            found = replace(like_input, leaks=(*found.leaks, *like_input.leaks))
    adjusted, notes, leaks = found.adjusted, list(found.notes), list(found.leaks)
    # A blank or a dash is the usual way to publish nothing.
    adjusted[np.isnan(adjusted) & (table.values == 0) & (table.status != Status.SENSITIVE)] = 0.0
    totals = table.is_total & (table.values != 0)
    if totals.any() and np.isnan(adjusted[totals]).all() and np.nan_to_num(adjusted).any():
        notes.append(
            Note(
                "totals-computed",
                f"{path.name} has no totals, so they were computed from their parts.",
            )
        )
        adjusted = _fill_missing_totals(table, adjusted)
    elif (unshown := _unshown_totals(table, adjusted)).any():
        text = f"{path.name} leaves out some totals altogether, so they were computed."
        notes.append(Note("totals-computed", text))
        adjusted = np.where(unshown, _fill_missing_totals(table, adjusted), adjusted)
    detector = LeakDetector(table, adjusted)
    for sheet in sheets:
        told = (leak for leak in leaks if not sheet.name or name_of(sheet) in leak)
        if not any(TRUE_VALUES in leak for leak in told) and detector.has_true_values_in(sheet):
            leaks.append(f"{name_of(sheet)} {TRUE_VALUES} of adjusted cells")
    return ResultFile(adjusted, tuple(notes), tuple(dict.fromkeys(leaks)))


def cells_found(sheet: Sheet, table: Table) -> int:
    """How many of the table's cells a sheet gives, if it is laid out as that table at all."""
    try:
        entries = _entries(Matcher(sheet, table, [Codes(one) for one in table.dimensions]), None)
    except InputError:
        return 0
    is_single = entries is not None and len(np.unique(entries.cells)) == len(entries.cells)
    return len(entries.cells) if entries and is_single else 0


def _from_sheets(
    sheets: Iterable[Sheet], table: Table, codes: list[Codes], column: str | None, path: Path
) -> ResultFile:
    read, notes, skipped = list[tuple[Matcher, Entries]](), list[Note](), []
    for sheet in (sheet for sheet in sheets if sheet.cells.any()):
        matcher = Matcher(sheet, table, codes)
        if (entries := _entries(matcher, column)) is None:
            skipped.append(sheet.name)
        else:
            read.append((matcher, entries))
            notes += [*sheet.notes, *entries.notes]
    if not read:
        names = listed(dimension.name for dimension in table.dimensions)
        raise LayoutError(f"it has no table with the input's codes for {names}", path)
    if skipped:
        notes.append(
            Note(
                "partly-checked",
                f"These sheets do not hold the table and were not checked: {listed(skipped)}.",
            )
        )
    adjusted, leaks = merge_blocks([block for pair in read for block in blocks_of(*pair)], table)
    detector = LeakDetector(table, adjusted)
    leaks += [leak for pair in read for leak in detector.in_columns(*pair)]
    if content_suffix(path) in (".xlsx", ".xlsm"):
        leaks += detector.in_appearance(path, [(one.sheet, entries) for one, entries in read])
    elif read[0][0].sheet.name:
        text = f"The comments and colours of {path.name} were not checked."
        notes.append(Note("appearance-unchecked", text))
    return ResultFile(adjusted, tuple(dict.fromkeys(notes)), tuple(leaks))


def _entries(matcher: Matcher, column: str | None) -> Entries | None:
    """Try the long and grid layouts, and return the entries of the one with most cells."""
    readings, errors = list[Entries](), list[LayoutError]()

    def attempt(way: Callable[[], Entries | None]) -> None:
        try:
            readings.extend(filter(None, [way()]))
        except LayoutError as error:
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


def _read_like_input(path: Path, job: Job, codes: list[Codes]) -> ResultFile | None:
    """Read a result with the input's own options; return None if it is laid out otherwise."""
    options = replace(ReadOptions.from_json(job.reading), rules=(), apriori=None, levels_sheet=None)
    if options.microdata or options.metadata or job.table.stored is not None:
        return None
    try:
        other = read_project(path, options).jobs[0].table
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
    held = {
        STATUSES: (other.status == Status.SENSITIVE).any(),
        BOUNDS: np.isfinite([other.lower, other.upper]).any(),
        CONTRIBUTORS: bool(other.facts) and options.frequency not in ("value", options.value),
    }
    note = Note(
        "partly-checked", f"{path.name} was read as the input was. The rest of it was not checked."
    )
    leaks = [f"the file {what}" for what, is_held in held.items() if is_held]
    if content_suffix(path) in (".xlsx", ".xlsm"):
        with contextlib.suppress(InputError):
            placed = find_placements(replace(job, reading=options.to_json(), sources=(path,)))
            detector = LeakDetector(job.table, adjusted.ravel())
            leaks += detector.in_appearance(path, [(one.sheet, one) for one in placed])
    return ResultFile(adjusted.ravel(), (note,), tuple(leaks))


def _gaps(table: Table, found: ResultFile) -> int:
    return int(np.count_nonzero(np.isnan(found.adjusted) & (table.values != 0)))


def _unshown_totals(table: Table, adjusted: Floats) -> Flags:
    """Return the cells of those totals and subtotals that have no figure anywhere."""
    absent, unshown = np.isnan(adjusted), np.zeros(len(table), dtype=bool)
    for dimension, along in zip(table.dimensions, table.categories_of(), strict=True):
        shown = np.bincount(along[~absent & (adjusted != 0)], minlength=len(dimension))
        unshown |= absent & ((shown == 0) & ~dimension.is_leaf)[along]
    return unshown


def _fill_missing_totals(table: Table, adjusted: Floats) -> Floats:
    inner = np.where(table.is_total, 0.0, adjusted)
    if not (np.abs(inner) < 1e15).all():
        return adjusted
    decimals = max(min(decimals_needed(inner), decimals_that_fit(np.abs(inner).sum())), 0)
    sums = summed_values(replace(table, values=inner), decimals)
    return np.where(table.is_total & ~(adjusted == 0), sums, adjusted)
