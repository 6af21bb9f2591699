"""Where on a sheet the table is: below its titles and above its footnotes."""

import re
from dataclasses import dataclass

import numpy as np
from openpyxl.utils import column_index_from_string, get_column_letter

from ctagui.arrays import Flags, Ints
from ctagui.formats.options import ReadOptions
from ctagui.formats.spreadsheet.source.sheet import Sheet
from ctagui.formats.spreadsheet.vocabulary import is_period, is_period_heading, is_unit, role_of
from ctagui.text.lists import listed
from ctagui.text.notes import Note, Severity
from ctagui.text.number_parser import is_number

_SAMPLE_CELLS = 20_000
_GOLDEN_RATIO = (1 + 5**0.5) / 2
_MOST_HEADER_ROWS = 6
_MOST_TITLES = 30
_MOST_FOOTNOTES = 200
_SERIES = re.compile(r"(?i)series ref(erence)?\s*:")
_CAPTIONED = re.compile(
    r"(?i)(sources?|notes?|footnotes?|bron|quelle|fuente|fonte)\s*\d*\s*:|©"
    r"|end of (table|(work)?sheet)\b"
)
_RANGE = re.compile(r"([A-Z]{0,3})([0-9]{0,9})(?::([A-Z]{0,3})([0-9]{0,9}))?")
_MARKED = re.compile(r"[*#†]|[(\[]\w{1,2}[)\]] |\w\) ")


@dataclass(frozen=True, eq=False)
class Region:
    """Rows and columns of a sheet, without the blank ones.

    Attributes:
        numeric: For each of `columns`, whether it holds mostly numbers.
        textual: For each of `columns`, whether it holds mostly words.
        titles: The rows above the header.
        next_table: The row where a table with other headings starts, below this one.
    """

    header: Ints
    body: Ints
    columns: Ints
    numeric: Flags
    textual: Flags
    titles: Ints
    notes: tuple[Note, ...]
    next_table: int | None

    @property
    def address(self) -> str:
        return range_address(int(self.header[0]), int(self.body[-1]), self.columns)


def find_region(sheet: Sheet, options: ReadOptions) -> Region:
    rows, columns = _within(sheet, options.cell_range)
    if sheet.is_dataset and not (options.cell_range or options.header_rows):
        body = rows[1:][sheet.cells[1:].any(axis=1)]
        if not body.size:
            raise sheet.error("every record is blank")
        kinds = _column_kinds(sheet, body, columns)
        return Region(rows[:1], body, columns, *kinds, rows[:0], (), None)
    filled = (sheet.cells != 0)[:, columns][rows]
    kept = filled.any(axis=1) & ~_series_references(sheet, rows, columns)
    rows, filled = rows[kept], filled[kept]
    wide = filled.sum(axis=1) > 1
    if not wide.any():
        cause = "there is no table here: no row has two fields"
        if sheet.name:
            raise sheet.error(cause)
        raise sheet.error(f"{cause}. Name the separator", see="separator")
    has_end = re.search(r":[^,]*\d[^,]*$", options.cell_range or "")
    end = len(rows) if has_end else _start_of_metadata(sheet, rows, wide)
    rows, filled, wide, footnotes = rows[:end], filled[:end], wide[:end], rows[end:]
    reach = len(columns) - filled[:, ::-1].argmax(axis=1)
    candidates = np.flatnonzero(wide & (reach >= np.quantile(reach[wide], 0.5, method="lower")))
    main = _main_heading(sheet, rows, columns, candidates)
    columns = columns[_used_columns(filled[main:], wide[main:])]
    numeric, _ = _column_kinds(sheet, rows[main + 1 :], columns)
    # A table's first column is for labels even where they are numbers.
    left = sheet.layer_columns + 1
    values = columns[left:][numeric[left:]] if numeric[left:].any() else columns[numeric]
    top, start = _header_span(sheet, rows, main, columns, values)
    if options.header_rows:
        top = 0 if options.cell_range else top
        start = top + options.header_rows
    header, body = rows[top:start], rows[start:]
    header, body = _without_units(sheet, header, body, columns, values)
    body, notes = _in_one_unit(sheet, header, body, columns, values)
    next_table = None
    if not has_end and (second := _next_table(sheet, header, body, columns, values)):
        body, next_table, footnotes = body[:second], int(body[second]), rows[:0]
    end = len(body) if has_end else _end_of_data(sheet, body, values)
    for row in [*body[end:], *footnotes][:1]:
        text = f"The text from {sheet.place(row)} on was taken for footnotes and left out."
        notes.append(Note("skipped-lines", text))
    body = _without_repeats(sheet, body[:end], header[-1], columns)
    if not body.size:
        raise sheet.error("the table has headings but no rows under them", int(header[-1]))
    columns = columns[(sheet.cells != 0)[np.concatenate([header, body])].any(axis=0)[columns]]
    return Region(
        header,
        body,
        columns,
        *_column_kinds(sheet, body, columns),
        rows[:top],
        tuple(notes),
        next_table,
    )


def check_whole_rows(sheet: Sheet, region: Region, needed: int) -> None:
    """Refuse a row of a text file that was cut short, or that a stray separator has shifted."""
    if sheet.name:
        return
    expected, lengths = sheet.lengths[region.header].max(), sheet.lengths[region.body]
    wrong = (sheet.cells[:, expected:] != 0).any(axis=1)[region.body] | (lengths < needed)
    # Some programs leave out blank fields at the end of a row, but then not in the last row alone.
    if (lengths[:-1] >= expected).all() and lengths[-1] < expected:
        wrong[-1] = True
    if (lengths > expected).any() and (lengths == expected).any():
        wrong |= lengths > expected
    if wrong.any():
        row = int(region.body[wrong.argmax()])
        why = (
            "The row is incomplete, or the file was cut short"
            if sheet.lengths[row] < expected
            else f"A field with '{sheet.separator}' in it needs quotation marks"
        )
        raise sheet.error(f"{expected} fields expected, not {sheet.lengths[row]}. {why}", row)


def _within(sheet: Sheet, address: str | None) -> tuple[Ints, Ints]:
    rows, columns = (np.arange(size) for size in sheet.cells.shape)
    if not address:
        return rows, columns
    if "," in address:
        # The last range has the figures. Others add labels beside it, or rows above it.
        parts = [_within(sheet, part) for part in address.split(",")]
        last = parts[-1][0]
        above = [part[part < last.min(initial=len(rows))] for part, _ in parts]
        beside = [part for _, part in parts]
        return np.unique(np.concatenate([*above, last])), np.unique(np.concatenate(beside))
    if not (match := _RANGE.fullmatch(re.sub(r"[ $]", "", address.upper()))):
        raise sheet.error(f"'{address}' is not a range like A4:K90", see="range")
    left, right = (column_index_from_string(match[at]) if match[at] else None for at in (1, 3))
    top, bottom = (int(match[at]) if match[at] else None for at in (2, 4))
    return rows[(top or 1) - 1 : bottom], columns[(left or 1) - 1 : right]


def _series_references(sheet: Sheet, rows: Ints, columns: Ints) -> Flags:
    """Flag the rows among the headings that give each column's key in a database."""
    found = np.zeros(len(rows), dtype=bool)
    for at, row in enumerate(rows[: _MOST_TITLES * bool(columns.size)].tolist()):
        found[at] = bool(_SERIES.match(sheet.text(row, columns[0])))
    return found


def _used_columns(filled: Flags, wide: Flags) -> Flags:
    """Flag the columns of the wide rows, and one before them that has headings between those."""
    used: Flags = np.count_nonzero(filled[wide], axis=0) > 0
    first, between = int(used.argmax()), filled[: np.flatnonzero(wide)[-1]]
    if first and between[:, first - 1].sum() > 1:
        used[first - 1] = True
    return used


def _column_kinds(sheet: Sheet, rows: Ints, columns: Ints) -> tuple[Flags, Flags]:
    if len(rows) > (count := max(_SAMPLE_CELLS // len(columns), 20)):
        # Even steps could keep in time with the blocks, and meet their headings only.
        rows = rows[(np.arange(count) * _GOLDEN_RATIO % 1 * len(rows)).astype(np.int64)]
    numbers, words = (kind.sum(axis=0) for kind in sheet.kinds(rows, columns))
    return (numbers > 0) & (numbers >= words), words > numbers


def _main_heading(sheet: Sheet, rows: Ints, columns: Ints, candidates: Ints) -> int:
    """The first row that spans the table and is not a title that happens to have separators."""
    for here, following in zip(
        candidates[:_MOST_TITLES].tolist(), candidates[1:].tolist(), strict=False
    ):
        ours, theirs = (
            [text for column in columns[:200] if (text := sheet.text(rows[at], column))]
            for at in (here, following)
        )
        if ours and (ours[0].endswith(":") or ours[0].startswith("# ")):
            continue
        if any(role_of(text) for text in ours) and not any(role_of(text) for text in theirs):
            return int(here)
        has_numbers = sheet.kinds(rows[[following]], columns)[0].any()
        apart = rows[following] - rows[here] > 1 and sheet.cells[rows[here], columns[0]] != 0
        # A title at one end and the table's number at the other.
        if apart and len(ours) == 2 < len(theirs) and not sheet.cells[rows[following], columns[0]]:
            continue
        better = len(theirs) > len(ours) or any(role_of(text) == "value" for text in theirs)
        if has_numbers or not (apart or (better and len(set(theirs)) == len(theirs))):
            return int(here)
    return int(candidates[0])


def _header_span(
    sheet: Sheet, rows: Ints, main: int, columns: Ints, values: Ints
) -> tuple[int, int]:
    """Return the header's first row and the body's, as positions in `rows`."""
    top, start = main, main + 1
    if not values.size:
        return top, start
    labels = columns[columns < values[0]]
    while top and main - top < _MOST_HEADER_ROWS:
        above, is_enough = sheet.cells[rows[top - 1]], _tells_apart(sheet, rows[top:start], values)
        # Blank rows may space out the headings, but more often they set off a title.
        signs = (above[columns[0]] != 0, is_enough, rows[top - 1] < rows[top] - 1)
        if sum(map(int, signs)) > 1 or not above[values].any():
            break
        top -= 1
    if len(values) == 1 and (heading := _lone_heading(sheet, rows, main, int(values[0]))) < main:
        return heading, main
    while start < min(len(rows) - 1, main + _MOST_HEADER_ROWS):
        numbers, words = sheet.kinds(rows[[start]], values)
        texts = [text for column in values[:50] if (text := sheet.text(rows[start], column))]
        # The unit "(000)" also reads as a number.
        worded = (words.any() and not numbers.any()) or (bool(texts) and all(map(is_unit, texts)))
        unlabelled = labels.size and not sheet.cells[rows[start], labels].any()
        dated = all(is_period(sheet.text(rows[start], column)) for column in values)
        needed = not _tells_apart(sheet, rows[top:start], values)
        coded = _are_codes_under_labels(sheet, rows[top:start], rows[start], labels, values)
        coded |= dated and _are_periods_of_measures(
            sheet, rows[top:start], rows[start], labels, values
        )
        if not (coded or (unlabelled and worded) or (needed and (worded or dated or unlabelled))):
            break
        start += 1
    return top, start


def _lone_heading(sheet: Sheet, rows: Ints, main: int, column: int) -> int:
    """Return where the headings of a single column start, if the first wide row has a figure."""
    top, text = main, sheet.text(rows[main], column)
    if is_number(text) and not is_period(text):
        while top and main - top < _MOST_HEADER_ROWS and sheet.cells[rows[top - 1], column]:
            top -= 1
    return top


def _are_codes_under_labels(
    sheet: Sheet, header: Ints, row: int, labels: Ints, values: Ints
) -> bool:
    """Whether the row heads the columns with codes, which may be numbers but for the total."""
    if not labels.size or sheet.cells[np.ix_(header, labels)].any():
        return False
    has_total = any(sheet.text(row, at).casefold() == "total" for at in values[[0, -1]])
    return has_total and not sheet.kinds(np.array([row]), labels)[0].any()


def _are_periods_of_measures(
    sheet: Sheet, header: Ints, row: int, labels: Ints, values: Ints
) -> bool:
    """Whether a row that may be years belongs to the headings, though they do not need it."""
    if not labels.size or sheet.cells[np.ix_(header, labels)].any():
        return False
    is_one_period = len(values) > 1 and len(np.unique(sheet.cells[row, values])) == 1
    return is_one_period or not sheet.cells[row, labels].any()


def _in_one_unit(
    sheet: Sheet, header: Ints, body: Ints, columns: Ints, values: Ints
) -> tuple[Ints, list[Note]]:
    """Drop the rows that follow another unit than the one that ends the headings."""
    if len(header) < 2 or len(values) < 2 or not body.size:
        return body, []
    rows = np.concatenate([header[-1:], body])
    units, beside = sheet.cells[rows, values[0]], columns[columns != values[0]]
    is_unit = (units != 0) & ~(sheet.cells != 0)[:, beside][rows].any(axis=1)
    is_unit[is_unit] = sheet.kinds(rows[is_unit], values[:1])[1][:, 0]
    if not is_unit[0]:
        return body, []
    is_other = units[is_unit][np.cumsum(is_unit) - 1] != units[0]
    if not is_other.any() or (is_other | is_unit).all():
        return body, []
    others = rows[is_other & is_unit]
    names = listed(dict.fromkeys(sheet.text(row, values[0]) for row in others))
    text = (
        f"The rows under {names}, first at {sheet.place(others[0])}, were left out: "
        f"the table is in '{sheet.text(rows[0], values[0])}'."
    )
    note = Note("unused-columns", text, "range", severity=Severity.DOUBT)
    return rows[~is_other & ~is_unit], [note]


def _without_units(
    sheet: Sheet, header: Ints, body: Ints, columns: Ints, values: Ints
) -> tuple[Ints, Ints]:
    """Drop a row of units or dashes from under the headings."""
    if not values.size or not body.size:
        return header, body
    named = (role_of(sheet.text(header[0], column)) for column in values[:50].tolist())
    if len(header) == 2 and "value" in named:
        return header[:1], body
    labels = columns[columns < values[0]]
    texts = [sheet.text(body[0], column) for column in labels.tolist()]
    # "Year" on a row of its own names the labels, and is not their total.
    is_bare = texts and all(not text or is_period_heading(text) for text in texts)
    is_bare = is_bare and not (any(texts) and sheet.cells[np.ix_(header, labels)].any())
    return header, body[1:] if is_bare and not np.any(sheet.kinds(body[:1], values)) else body


def _tells_apart(sheet: Sheet, header: Ints, values: Ints) -> bool:
    headings = sheet.cells[np.ix_(header, values)].T
    return bool(headings.any(axis=1).all()) and len(np.unique(headings, axis=0)) == len(values)


def _next_table(sheet: Sheet, header: Ints, body: Ints, columns: Ints, values: Ints) -> int | None:
    """Return where in the body another table starts, with other headings or another corner."""
    found = [_second_table(sheet, body, header[-1], values)]
    texts = [sheet.text(header[-1], column) for column in values[:50].tolist()]
    # A row of figures may equal headings like 1, 2 and 3 by chance.
    if len(texts) > 1 and all(text and (is_period(text) or not is_number(text)) for text in texts):
        ours = sheet.cells[header[-1]]
        alike = np.flatnonzero(sheet.cells[body, values[0]] == ours[values[0]])
        same = sheet.cells[body[alike]] == ours
        for start in alike[same[:, values].all(axis=1) & ~same[:, columns].all(axis=1)][
            :1
        ].tolist():
            upper = sheet.cells[np.ix_(body[:start][1 - len(header) :], values)]
            has_upper = np.array_equal(upper, sheet.cells[np.ix_(header[:-1], values)])
            found.append(start - (len(header) - 1) * has_upper)
    return min(filter(None, found), default=None)


def _second_table(sheet: Sheet, body: Ints, heading: int, values: Ints) -> int | None:
    """Return where in the body other headings follow a blank row."""
    ours = sheet.cells[heading, values]
    for start in (np.flatnonzero(np.diff(body) > 1)[:100] + 1).tolist():
        for row in body[start : start + 4].tolist():
            numbers, words = sheet.kinds(np.array([row]), values[:50])
            theirs = sheet.cells[row, values]
            if (theirs == ours).all():
                break
            if len(values) > 1 and all(
                is_period(sheet.text(at, column)) for at in (heading, row) for column in values
            ):
                return int(start)
            if numbers.any():
                break
            if len(np.unique(theirs[:50][words[0]])) > 1:
                return int(start)
    return None


def _start_of_metadata(sheet: Sheet, rows: Ints, wide: Flags) -> int:
    """Return where in `rows` a closing list such as PxWeb's starts: "Updated:", a date, and so on.

    It has one field to a row, and its dates and telephone numbers may stand under the figures.
    """
    last = int(np.flatnonzero(wide)[-1])
    gaps = np.flatnonzero(np.diff(rows[last:]) > 1) + last + 1
    if not gaps.size:
        return len(rows)
    fields = sheet.cells[rows[gaps[0] :][:_MOST_FOOTNOTES]].max(axis=1).tolist()
    is_listed = any(sheet.texts[at].rstrip().endswith(":") for at in fields)
    return int(gaps[0]) if is_listed else len(rows)


def _end_of_data(sheet: Sheet, body: Ints, values: Ints) -> int:
    end = len(body)
    for at in range(len(body) - 1, max(len(body) - _MOST_FOOTNOTES, 0), -1):
        row = int(body[at])
        first = int((sheet.cells[row] != 0).argmax())
        text = sheet.text(row, first)
        has_number = sheet.kinds(body[[at]], values)[0].any()
        is_code = (sheet.cells[body[:at], first] == sheet.cells[row, first]).any()
        if is_code or (has_number and not _CAPTIONED.match(text)):
            break
        # A lone field on a last, unfinished line is more likely the stump of a row.
        is_stump = sheet.ends_abruptly and row == len(sheet.cells) - 1
        alone = not sheet.name and sheet.lengths[row] == 1 and not is_stump
        sentence = len(text.split()) > 3 or ":" in text or text.endswith(".")
        blank = not sheet.cells[row, values[values > first]].any()
        apart = row - body[at - 1] > 1 and (blank or sentence)
        if (
            _CAPTIONED.match(text)
            or apart
            or (blank and (alone or sentence or _MARKED.match(text)))
        ):
            end = at
    return end


def _without_repeats(sheet: Sheet, body: Ints, heading: int, columns: Ints) -> Ints:
    """Drop the rows that repeat the headings, as in files that were joined or paginated."""
    alike = body[sheet.cells[body, columns[-1]] == sheet.cells[heading, columns[-1]]]
    repeats = alike[(sheet.cells[alike] == sheet.cells[heading])[:, columns].all(axis=1)]
    return body[~np.isin(body, repeats)]


def range_address(top: int, bottom: int, columns: Ints) -> str:
    """Return a range such as A4:K90, from rows and columns counted from 0."""
    left, right = (get_column_letter(int(column) + 1) for column in columns[[0, -1]])
    return f"{left}{top + 1}:{right}{bottom + 1}"
