"""The stub of a grid: its columns of labels, with their headings, indents and bold type."""

from collections import Counter
from dataclasses import replace
from itertools import compress, pairwise

import numpy as np

from ctagui.arrays import Flags, Ints
from ctagui.errors import InputError
from ctagui.formats.spreadsheet.guesses import Guesses
from ctagui.formats.spreadsheet.layout.entries import Axis, Field, identify_rows, read_axis
from ctagui.formats.spreadsheet.layout.level_columns import Lineage, axis_from_paths, filled_down
from ctagui.formats.spreadsheet.layout.region import Region
from ctagui.formats.spreadsheet.layout.selection import derived, omitted
from ctagui.formats.spreadsheet.source.sheet import Sheet
from ctagui.limits import MAX_DEPTH
from ctagui.table.total_words import is_like_a_total, is_total_word
from ctagui.text.lists import listed


def header_names(sheet: Sheet, region: Region, left: int) -> list[str]:
    """Return each header row's name, if the corner names them as pandas and R's ftable do.

    The first row of the body then names the columns of labels.
    """
    corner = sheet.cells[np.ix_(region.header, region.columns[:left])] != 0
    valued = (sheet.cells[np.ix_(region.body, region.columns[left:])] != 0).sum(axis=1) > 0
    labels = sheet.cells[np.ix_(region.body, region.columns[:left])] != 0
    at = int(corner[0].argmax())
    is_named = corner[:, at].all() and corner.sum() == len(corner)
    if not is_named or valued[0] or not valued[1:].all() or len(valued) < 3:
        return []
    # Otherwise this is an ordinary corner over a row that is blank or heads a group.
    if (labels[0] != labels.any(axis=0)).any() or (len(corner) == 1 and labels[0, at]):
        return []
    return [sheet.text(row, region.columns[at]) for row in region.header.tolist()]


def read_stub(sheet: Sheet, region: Region, left: int, guesses: Guesses) -> tuple[list[Axis], Ints]:
    """Return an axis for each column or level of labels, and the rows that have cells."""
    rows, names, columns = region.body, region.header, region.columns[:left]
    if header_names(sheet, region, left):
        rows, names = rows[1:], rows[:1]
        columns = columns[sheet.cells[names[0], columns] != 0]
    axes = [_column_axis(sheet, names, rows, column) for column in columns.tolist()]
    valued = (sheet.cells[np.ix_(rows, region.columns[left:])] != 0).any(axis=1)
    if len(axes) == 2 and _codes_under_headings(axes[0], axes[1], valued):
        kept = _rows_kept(axes, valued, guesses)
        axes, rows, valued = [axis.at(kept) for axis in axes], rows[kept], valued[kept]
        if grouped := _codes_under_headings(axes[0], axes[1], valued):
            return [grouped], rows
    axes = filled_down(axes)
    kept = _rows_kept(axes, valued, guesses)
    # "Number" says nothing once "Percent" has gone.
    rest = [(axis.at(kept), axis) for axis in axes]
    axes = [new for new, old in rest if len(new.codes) > 1 or len(old.codes) == 1]
    axes, rows, valued = axes or [new for new, _ in rest], rows[kept], valued[kept]
    if not identify_rows(axes, len(rows)):
        if len(axes) == 1 and (closed := _closed_by_subtotals(axes[0], valued)):
            return [closed], rows[valued]
        alone = ~valued & ~axes[0].having([""])
        for axis in axes[1:]:
            alone &= axis.having([""])
        indents = _indents(sheet, rows, int(region.columns[0]))
        if alone[0] and not alone.all() and len(np.unique(indents[alone])) == 1:
            sections = replace(axes[0].at(_latest(alone)), name="", indents={}, bold=frozenset())
            sections = _without_grand_total(sections, axes[0])
            axes, rows = [axis.at(~alone) for axis in (sections, *axes)], rows[~alone]
            axes = [axis for axis in axes if axis.codes != [""]] or axes
        elif left == 1 and indents.any():
            axes = _by_indentation(axes[0], indents)
        elif left == 1:
            axes = _by_recurrence(axes[0])
    return axes, rows


def _column_axis(sheet: Sheet, header: Ints, rows: Ints, column: int) -> Axis:
    corner = filter(None, (sheet.text(row, column) for row in header[::-1].tolist()))
    axis = read_axis(next(corner, ""), Field(sheet, rows, np.full(len(rows), column)))
    is_bold = np.isin(rows, sheet.bold_rows.get(column, ()))
    return replace(axis, bold=frozenset(axis.at(is_bold).codes))


def _codes_under_headings(codes: Axis, labels: Axis, valued: Flags) -> Axis | None:
    """Return one axis, if rows with a code and a label are grouped under rows with a heading."""
    is_heading = labels.having([""])
    members = ~is_heading
    if "" in codes.codes or len(codes.codes) < len(valued) or members.sum() < 2:
        return None
    heads = np.flatnonzero(is_heading[:-1] & members[1:]).tolist()
    if not heads or members[0] or all(is_like_a_total(codes.codes[row]) for row in heads):
        return None
    are_numbered = all(any(map(str.isdigit, code)) for code in codes.at(members).codes)
    for row in heads:
        # A code whose label is missing is no heading.
        code = codes.codes[row]
        is_set_off = code.endswith(":") or code in codes.bold or not valued[row]
        if not (is_set_off or (are_numbered and not any(map(str.isdigit, code)))):
            return None
    names = [code.rstrip(": ") for code in codes.codes]
    lineages = [
        (names[row],) if row == head else (names[head], names[row])
        for row, head in enumerate(_latest(is_heading).tolist())
    ]
    texts = (labels.codes[label] for label in labels.which.tolist())
    axis = axis_from_paths(codes.name, lineages, codes.which)
    return replace(axis, labels=dict(zip(names, texts, strict=True)))


def _rows_kept(axes: list[Axis], valued: Flags, guesses: Guesses) -> Flags:
    """Flag all rows but those of percentages, rates and changes, and those the user leaves out."""

    def without(labels: list[str]) -> Flags:
        named = np.any([axis.having(labels) for axis in axes], axis=0)
        # A heading takes the rows under it along.
        kept: Flags = ~(named | (named & ~valued)[_latest(~valued)])
        return kept

    codes = [code for axis in axes for code in axis.codes]
    names, wanted = derived(codes, guesses), without(omitted(codes, guesses))
    if valued.any() and not (wanted & valued).any():
        raise InputError("no row of values is left", see="omit")
    kept = wanted & without(names)
    if not (kept & valued).any() or np.array_equal(kept & valued, wanted & valued):
        return wanted
    guesses.doubt("unused-columns", f"These rows were not used: {listed(names)}.", "keep")
    return kept


def _closed_by_subtotals(axis: Axis, valued: Flags) -> Axis | None:
    """Return one axis for the valued rows, if "Subtotal" closes blocks with labels of their own."""
    labels = [axis.codes[code] for code in axis.which.tolist()]
    closers = [row for row, label in enumerate(labels) if valued[row] and is_total_word(label)]
    if len(closers) < 2 or not valued[-1] or (~valued[1:] & ~valued[:-1]).any():
        return None
    # A last total that follows another total, or rows under no heading, is that of the table.
    is_headed = not valued[closers[-2] : closers[-1]].all()
    if not is_headed and (labels[closers[-1]] != labels[closers[0]] or np.diff(closers)[-1] == 1):
        closers.pop()
    lineages: list[Lineage] = [(label,) for label in labels]
    blocks = []
    for start, end in pairwise([-1, *closers]):
        headings = [row for row in range(start + 1, end) if not valued[row]]
        if len(headings) > 1 or not (members := range(max([start, *headings]) + 1, end)):
            return None
        name = labels[headings[0]] if headings else f"{labels[members[0]]} to {labels[end - 1]}"
        lineages[end] = (name.rstrip(": "),)
        lineages[members.start : end] = [(*lineages[end], labels[row]) for row in members]
        blocks.append({labels[row] for row in members})
    uses = Counter(label for block in blocks for label in block)
    if len(blocks) < 2 or 2 * sum(count > 1 for count in uses.values()) >= len(uses):
        return None
    kept = list(compress(lineages, valued))
    return axis_from_paths(axis.name, kept, np.arange(len(kept)))


def _without_grand_total(sections: Axis, labels: Axis) -> Axis:
    """Take a last total row out of its section, if that section's own total comes before it."""
    last = [labels.codes[code] for code in labels.which[-2:].tolist()]
    if not all(map(is_like_a_total, last)):
        return sections
    codes = [*sections.codes, ""]
    which = np.append(sections.which[:-1], len(sections.codes))
    return replace(sections, codes=codes, which=which).recoded(codes)


def _by_indentation(axis: Axis, indents: Ints) -> list[Axis]:
    """Turn labels that recur under different parents into a second axis, or unique codes."""
    lineages, above = [], list[tuple[int, str]]()
    for code, indent in zip(axis.which.tolist(), indents.tolist(), strict=True):
        above = [*(step for step in above if step[0] < indent), (indent, axis.codes[code])]
        lineages.append(tuple(code for _, code in above[-MAX_DEPTH:]))
    rows = np.arange(len(lineages))
    pairs = [[(*lineage, "")[depth] for lineage in lineages] for depth in (0, 1)]
    outer, inner = (Axis("", codes, rows).recoded(codes) for codes in pairs)
    if max(map(len, lineages)) == 2 and len(outer.codes) * len(inner.codes) == len(rows):
        return [replace(outer, name=axis.name), inner]
    unique = axis_from_paths(axis.name, lineages, rows)
    steps = dict(zip((unique.codes[code] for code in unique.which), indents.tolist(), strict=True))
    return [replace(unique, parent_of=None, indents=steps)]


def _by_recurrence(axis: Axis) -> list[Axis]:
    """Return two axes, if the same few labels follow each of the others: a year, Men, Women."""
    recurs = np.bincount(axis.which)[axis.which] > 1
    crossed = _by_indentation(axis, recurs.astype(np.int64))
    return crossed if len(crossed) == 2 and not recurs[0] and len(crossed[1].codes) > 2 else [axis]


def _indents(sheet: Sheet, rows: Ints, column: int) -> Ints:
    texts = (sheet.texts[position] for position in sheet.cells[rows, column].tolist())
    return np.array([len(text) - len(text.lstrip()) for text in texts], dtype=np.int64)


def _latest(marked: Flags) -> Ints:
    """For each row, the last marked row at or above it."""
    return np.maximum.accumulate(np.where(marked, np.arange(len(marked)), 0))
