"""Reading Eurostat's TSV: the codes of several dimensions in one column, flags after figures."""

import re

import numpy as np

from ctagui.arrays import Ints
from ctagui.formats.cubes.cube import NOT_GIVEN, WITHHELD, Cube, variable
from ctagui.formats.cubes.flags import is_confidential
from ctagui.formats.cubes.rows import column_of, observation_rows
from ctagui.formats.datasets.columns import coded_column, object_column
from ctagui.formats.spreadsheet.source.sheet import Sheet, as_label
from ctagui.formats.spreadsheet.vocabulary import is_period
from ctagui.text.lists import listed
from ctagui.text.notes import Note, Severity
from ctagui.text.number_parser import is_number

_CORNER = re.compile(r"(\w+(?:, ?\w+)+)\\(\w+)|(\w+)\\(time|TIME_PERIOD)")
_OBSERVATION = re.compile(r"(:|.*\d|-|)\s*([A-Za-z@| ]{0,9})")


def eurostat_cube(sheet: Sheet, top: int, left: int) -> Cube | None:
    """Return the table whose column of codes is headed at this place, if it is Eurostat's."""
    if not (corner := _CORNER.fullmatch(sheet.text(top, left))):
        return None
    names, across = re.split(", ?", corner[1] or corner[3]), corner[2] or corner[4]
    columns = np.setdiff1d(np.flatnonzero(sheet.cells[top]), [left])
    if not columns.size:
        return None
    rows, notes = observation_rows(
        sheet, top, left, lambda key: key.count(",") + 1 == len(names) > 1
    )
    remarks = [at for at in columns.tolist() if _holds_remarks(sheet, top, rows, at)]
    if 0 < len(remarks) < len(columns):
        text = f"These columns were not used: {listed(sheet.text(top, at) for at in remarks)}."
        notes.append(Note("unused-columns", text, severity=Severity.DOUBT))
        columns = np.setdiff1d(columns, remarks)
    keys = [as_label(sheet.texts[at]).split(",") for at in sheet.cells[rows, left].tolist()]
    for row, key in zip(rows.tolist(), keys, strict=True):
        if len(key) != len(names) or not all(key):
            raise sheet.error(f"the row needs a code for each of {', '.join(names)}", row, left)
    variables = []
    for name, codes in zip(names, zip(*keys, strict=True), strict=True):
        column = object_column(name, [code.strip() for code in codes])
        variables.append(variable(name, column.texts, np.repeat(column.which, len(columns))))
    headings = [sheet.text(top, column) for column in columns.tolist()]
    which, is_time = np.tile(np.arange(len(columns)), len(rows)), all(map(is_period, headings))
    variables.append(variable(across, headings, which, is_additive=not is_time))
    fields = column_of(sheet, "", sheet.cells[np.ix_(rows, columns)].ravel())
    figures, flags = zip(*map(_split, fields.all_texts()), strict=True)
    return Cube(
        sheet.path,
        variables,
        coded_column("value", figures, fields.which % len(figures)),
        np.array(list(map(is_confidential, flags)))[fields.which],
        [object_column("OBS_FLAG", np.array(flags, dtype=object)[fields.which].tolist())],
        (*sheet.notes, *notes),
        sheet.lines[np.concatenate([[top], np.repeat(rows, len(columns))])],
        sheet.separator,
    )


def _holds_remarks(sheet: Sheet, top: int, rows: Ints, column: int) -> bool:
    """Whether a column has texts, none of which is a figure, and is not that of a period."""
    if is_period(sheet.text(top, column)):
        return False
    texts = (as_label(sheet.texts[at]) for at in np.unique(sheet.cells[rows, column]).tolist())
    fields = [_split(text)[0] for text in texts if text]
    return bool(fields) and not any(
        one in (NOT_GIVEN, WITHHELD, "-") or is_number(one) for one in fields
    )


def _split(field: str) -> tuple[str, str]:
    """Return a field's figure or mark, and its flags."""
    if not (parts := _OBSERVATION.fullmatch(field)) or (parts[2] and not parts[1]):
        return field, ""
    if parts[1] in (NOT_GIVEN, "-") and is_confidential(parts[2]):
        return WITHHELD, parts[2]
    return parts[1], parts[2]
