"""Reading a sheet as a job: its layout, then its hierarchies and values."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from ctagui.errors import InputError
from ctagui.formats.marks import with_option_marks
from ctagui.formats.options import NO_COLUMN, ReadOptions
from ctagui.formats.spreadsheet.guesses import Guesses
from ctagui.formats.spreadsheet.hierarchy.added_totals import note_added_totals
from ctagui.formats.spreadsheet.layout.breakdowns import breakdowns
from ctagui.formats.spreadsheet.layout.columns import headings_of, split_dimension
from ctagui.formats.spreadsheet.layout.entries import Entries, Field, identify_rows, read_axis
from ctagui.formats.spreadsheet.layout.footnotes import without_footnote_marks
from ctagui.formats.spreadsheet.layout.grid import label_columns, read_grid
from ctagui.formats.spreadsheet.layout.layers import ALL_SHEETS
from ctagui.formats.spreadsheet.layout.level_columns import filled_down
from ctagui.formats.spreadsheet.layout.long import RECORD_ROLES, TABLE_ROLES, read_long
from ctagui.formats.spreadsheet.layout.neighbours import (
    labelled_side_by_side,
    one_below_another,
    sharing_labels,
    with_those_below,
)
from ctagui.formats.spreadsheet.layout.region import Region, find_region
from ctagui.formats.spreadsheet.layout.selection import doubt_unknown_labels, without_stray_figures
from ctagui.formats.spreadsheet.source.loader import load_sheet
from ctagui.formats.spreadsheet.source.sheet import Sheet
from ctagui.formats.spreadsheet.values.cells import read_table_cells, with_rounding_absorbed
from ctagui.formats.spreadsheet.values.microdata import read_records
from ctagui.formats.spreadsheet.vocabulary import comparison_key, is_period, role_of
from ctagui.options import options_of
from ctagui.project.concerns import HIDDEN, UNUSED_STATUS
from ctagui.project.job import Job
from ctagui.table.dimension import Dimension
from ctagui.table.sensitivity.rules import apply_rules
from ctagui.table.subtotals import suspected_subtotals
from ctagui.table.table import Table
from ctagui.table.total_words import is_like_a_total
from ctagui.text.lists import listed


def read_jobs(path: Path, options: ReadOptions, known: Sequence[Dimension]) -> list[Job]:
    """Return the one table of a CSV file or workbook."""
    job = read_sheet(load_sheet(path, options), Guesses(options), known)
    return [with_option_marks(job, options, path) if options.apriori else job]


def read_frame(sheet: Sheet, options: ReadOptions) -> Job:
    """Return the table of a data frame's sheet, which comes from no file."""
    job = read_sheet(sheet, Guesses(options))
    job = replace(job, sources=job.sources[1:])
    return with_option_marks(job, options, sheet.path) if options.apriori else job


def read_sheet(sheet: Sheet, guesses: Guesses, known: Sequence[Dimension] = ()) -> Job:
    """Return the table on the sheet, read with `guesses.choices` and marked by their rules.

    Args:
        known: Last period's dimensions, whose hierarchies are kept.
    """
    try:
        entries, region = read_entries(sheet, guesses, known)
        if guesses.choices.microdata:
            table = read_records(entries, guesses, known)
        else:
            titles = " ".join(sheet.text(row, region.columns[0]) for row in region.titles[:20])
            table = read_table_cells(entries, guesses, known)
            table = with_rounding_absorbed(table, "rounded" in titles.casefold(), guesses)
            _doubt_subtotals(table, guesses)
            is_laid_out = bool(sheet.stated) or guesses.choices.layout == "grid"
            note_added_totals(table, is_laid_out, guesses)
        doubt_unknown_labels(guesses)
        table = apply_rules(table, guesses.choices.rules)
    except InputError as error:
        raise (error if error.path else sheet.error(error.cause, see=error.see)) from None
    reading = _stored_choices(sheet, region, guesses.choices).to_json()
    if guesses.unused_status:
        reading[UNUSED_STATUS] = f"the column {listed(guesses.unused_status)}"
    if hidden := _hidden(sheet, region, entries, guesses):
        reading[HIDDEN] = hidden
        guesses.doubt(
            "hidden-input",
            f"The table includes what the workbook hides, and will show it: {hidden}.",
        )
    return Job(
        table,
        name=sheet.name if len(sheet.names) > 1 and sheet.name != ALL_SHEETS else sheet.path.stem,
        rules=guesses.choices.rules,
        reading=reading,
        notes=tuple(guesses.notes),
        sources=tuple(file.absolute() for file in (sheet.path, *guesses.choices.files)),
    )


def _with_stated(options: ReadOptions, sheet: Sheet) -> ReadOptions:
    """Return the options, with those that the file's format implies where none were given."""
    stated = {name: given for name, given in sheet.stated.items() if not getattr(options, name)}
    if options.microdata:
        stated.pop("status", None)
    if "status" in stated and "status_codes" in sheet.stated:
        stated["status_codes"] = sheet.stated["status_codes"]
    named, dims = set(map(comparison_key, options.hierarchies)), stated.get("dims", options.dims)
    implied = sheet.stated.get("hierarchies", {}).items()
    dims = dims or [name for name, _ in implied if options.value != name]
    kept = {
        name: how for name, how in implied if name in dims and comparison_key(name) not in named
    }
    stated["hierarchies"] = {**kept, **options.hierarchies}
    return replace(options, **stated)


def _hidden(sheet: Sheet, region: Region, entries: Entries, guesses: Guesses) -> str:
    """Return the hidden rows and columns whose codes or values went into the table."""
    columns = {role: set(np.unique(field.columns)) for role, field in entries.fields.items()}
    unpublished = set(guesses.unused).union(*columns.values()) - columns.get("value", set())
    return sheet.hidden_among(region.body, np.setdiff1d(region.columns, list(unpublished)))


def _doubt_subtotals(table: Table, guesses: Guesses) -> None:
    """Name the first suspected subtotal of each dimension whose hierarchy was not given."""
    named = set(map(comparison_key, guesses.choices.hierarchies))
    # A given total that adds up counts no code twice.
    is_proven = not guesses.has_wrong_sums and all(
        n.kind != "totals-computed" for n in guesses.notes
    )
    axes = [
        axis
        for axis, one in enumerate(table.dimensions)
        if comparison_key(one.name) not in named and not (is_proven and len(one.children[-1]) == 1)
    ]
    for suspect in suspected_subtotals(table, axes):
        dimension = table.dimensions[suspect.axis]
        if comparison_key(dimension.name) not in named and len(suspect.parts) > 1:
            named.add(comparison_key(dimension.name))
            parts = listed(dimension.codes[part] for part in suspect.parts)
            guesses.doubt(
                "suspected-subtotal",
                f"'{dimension.codes[suspect.category]}' looks like the sum of {parts}, but counts "
                f"as an ordinary code of {dimension.name}. If it is their total, it is counted "
                "twice and can give their true values away. Say what it is.",
                "total",
                "hierarchy",
            )


def read_entries(
    sheet: Sheet, guesses: Guesses, known: Sequence[Dimension]
) -> tuple[Entries, Region]:
    """Return the sheet's cells or records with their places, and the region that holds them."""
    options = guesses.choices = _with_stated(guesses.choices, sheet)
    names = [dimension.name for dimension in known]
    if options.empty and not (options.microdata or sheet.is_dataset):
        sheet = replace(sheet, empty_marks=options.empty)
    for role in (*TABLE_ROLES[1:], "top") if options.microdata else RECORD_ROLES[1:]:
        if getattr(options, role) not in (None, (), NO_COLUMN, (NO_COLUMN,)):
            about = options_of(options)[role]
            fit = "does not go with" if options.microdata else "needs"
            raise InputError(f"'{about.label}' {fit} microdata", see=(about.flag, "microdata"))
    guesses.region = region = find_region(sheet, options)
    guesses.notes += (*sheet.notes, *region.notes)
    if region.next_table:
        guesses.tables = with_those_below(sheet, region)
        guesses.doubt(
            "other-tables",
            f"Another table starts at {sheet.place(region.next_table)} and was left out. "
            f"Choose which to read: {listed(guesses.tables)}.",
            "range",
        )
    if not (options.microdata or options.dims or sheet.is_dataset):
        _refuse_several(labelled_side_by_side(sheet, region), region, guesses)
    if not (options.microdata or sheet.is_dataset):
        _refuse_several(one_below_another(sheet, region), region, guesses)
    layout = options.layout or _guess_layout(sheet, region, guesses)
    guesses.choices = replace(options, layout=layout)
    if layout == "long":
        if options.levels_sheet:
            raise InputError(
                "a sheet of levels goes with a grid, and this table is long", see="levels-sheet"
            )
        headings = set(map(comparison_key, headings_of(sheet, region)))
        if not options.dims and headings.issuperset(map(comparison_key, names)):
            guesses.choices = replace(guesses.choices, dims=tuple(names))
        return read_long(sheet, region, guesses), region
    if options.microdata:
        raise InputError("microdata have a row for each record, so they cannot be a grid")
    levels = None
    if options.levels_sheet:
        if not sheet.name:
            raise InputError("a sheet of levels goes with a workbook", see="levels-sheet")
        levels = load_sheet(sheet.path, ReadOptions(sheet=options.levels_sheet))
    left = options.label_columns or label_columns(sheet, region)
    region = without_stray_figures(sheet, region, guesses)
    if not options.omit:
        _refuse_several(breakdowns(sheet, region, left), region, guesses, "breakdowns of one total")
    # A sheet of levels must have the same labels, marks and all.
    labelled = sheet if levels else without_footnote_marks(sheet, region, left, options, known)
    try:
        entries = read_grid(labelled, region, guesses, levels)
    except InputError:
        _refuse_several(sharing_labels(sheet, region, left, region.columns), region, guesses)
        raise
    values = np.unique(entries.fields["value"].columns)
    _refuse_several(sharing_labels(sheet, region, left, values), region, guesses)
    return entries, region


def _refuse_several(
    ranges: list[str], region: Region, guesses: Guesses, kind: str = "tables"
) -> None:
    """Refuse to add tables into one, unless a range has said that they belong together."""
    if ranges and not guesses.choices.cell_range:
        guesses.tables = ranges
        raise InputError(
            f"the sheet seems to hold {len(ranges)} {kind}. Choose one: "
            f"{listed(ranges)}. If they are one table, give the range {region.address}",
            see="range",
        )


def _guess_layout(sheet: Sheet, region: Region, guesses: Guesses) -> str:
    options, headings = guesses.choices, headings_of(sheet, region)
    words = set(map(comparison_key, headings))
    if options.label_columns or options.levels_sheet:
        return "grid"
    if options.microdata or comparison_key(options.value or "?") in words or options.status:
        is_long = len(region.header) == 1 and not _has_merged_labels(sheet, region, options)
        return "long" if options.microdata or is_long else "grid"
    if len(region.header) > 1:
        return "grid"
    left, roles = label_columns(sheet, region), set(map(role_of, headings))
    figures = [headings[at] for at in range(left, len(headings)) if not region.textual[at]]
    about_cells = {"frequency", "top", "status"}.intersection(map(role_of, headings[left:]))
    has_total = any(map(is_like_a_total, figures)) and not about_cells
    if "value" in roles or len(figures) < 2:
        return "long"
    if all(map(is_period, figures)) or (has_total and len(figures) > 2):
        return "grid"
    telling = sum(role_of(heading) not in (None, "lower", "upper") for heading in figures)
    if region.textual[left:].any() or telling * 3 >= len(figures):
        return "long"
    if options.dims:
        named = [level[0] for spec in options.dims for level in split_dimension(spec, headings)[1]]
        return "long" if words >= set(map(comparison_key, named)) else "grid"
    rows = region.body[(sheet.cells[:, region.columns[left:]] != 0).any(axis=1)[region.body]]
    labels = [
        read_axis("", Field(sheet, rows, np.full(len(rows), at))) for at in region.columns[:left]
    ]
    # Labels may recur in a grid, but only under headings or indented.
    is_nested = len(rows) < len(region.body) or 0 < len(labels[0].indents) < len(labels[0].codes)
    if not is_nested and not identify_rows(filled_down(labels), len(rows)):
        return "long"
    text = "The columns of numbers were taken for the categories of one dimension. "
    text += "If they are different quantities, choose one."
    if sheet.is_dataset:
        text += " If each row is a respondent, read the file as microdata."
    guesses.doubt("guessed-layout", text, "value", *["microdata"] * sheet.is_dataset)
    return "grid"


def _has_merged_labels(sheet: Sheet, region: Region, options: ReadOptions) -> bool:
    """Whether most rows leave their first label blank, and nothing but a value is chosen."""
    chosen = (options.dims, options.top, *(getattr(options, role) for role in TABLE_ROLES[1:]))
    if any(chosen) or any(map(role_of, headings_of(sheet, region)[1:])):
        return False
    return bool((sheet.cells[region.body, region.columns[0]] == 0).mean() > 0.5)


def _stored_choices(sheet: Sheet, region: Region, choices: ReadOptions) -> ReadOptions:
    """Return the choices as they hold for another file, read from another folder."""
    address = choices.cell_range
    if address:
        # A range that reaches the end of the table is to do so when the table has grown.
        open_ended = (address if "," in address else region.address).rstrip("0123456789")
        whole = find_region(sheet, replace(choices, cell_range=open_ended))
        address = open_ended if whole.body[-1] == region.body[-1] else address
    return replace(choices.with_absolute_paths(), cell_range=address)
