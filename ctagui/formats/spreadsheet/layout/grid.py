"""The grid layout: labels down the side, headings across the top, and a value at each crossing."""

from dataclasses import replace
from itertools import compress

import numpy as np
from openpyxl.utils import get_column_letter

from ctagui.arrays import Ints
from ctagui.errors import InputError
from ctagui.formats.options import NO_COLUMN, ReadOptions
from ctagui.formats.spreadsheet.guesses import Guesses
from ctagui.formats.spreadsheet.layout.entries import (
    Axis,
    Entries,
    Field,
    combinations,
    identify_rows,
    read_axis,
)
from ctagui.formats.spreadsheet.layout.level_columns import (
    filled_down,
    is_label_of,
    join_levels,
    lies_under,
    with_labels,
    with_some_labels,
)
from ctagui.formats.spreadsheet.layout.long import TABLE_ROLES
from ctagui.formats.spreadsheet.layout.region import Region, check_whole_rows
from ctagui.formats.spreadsheet.layout.selection import derived, omitted
from ctagui.formats.spreadsheet.layout.stub import header_names, read_stub
from ctagui.formats.spreadsheet.source.sheet import Sheet
from ctagui.formats.spreadsheet.vocabulary import (
    comparison_key,
    is_period,
    is_period_heading,
    is_share,
    is_unit,
    role_of,
)
from ctagui.limits import MAX_DEPTH, MAX_DIMENSIONS, check_shape
from ctagui.table.total_words import is_like_a_total
from ctagui.text.lists import listed

_SAMPLE_ROWS = 500
_MOST_MEASURES = 100


def label_columns(sheet: Sheet, region: Region) -> int:
    """Return how many columns at the left hold labels. The first always does."""
    count = sheet.layer_columns + 1
    # A column of figures may be blank, but then it has a heading of its own.
    while count < len(region.columns) - 1 and region.numeric[count:].argmax() > 0:
        if not region.textual[count] and sheet.cells[region.header, region.columns[count]].any():
            # R's ftable names the columns' variables in a column of their own.
            is_blank = not sheet.cells[region.body, region.columns[count]].any()
            count += is_blank and bool(header_names(sheet, region, count + 1))
            break
        count += 1
    headed = (sheet.cells[np.ix_(region.header, region.columns)] != 0).any(axis=0)
    count = max(count, int(headed.argmax()), _columns_with_totals(sheet, region))
    return count + (count < len(region.columns) - 1 and _holds_periods(sheet, region, count))


def _holds_periods(sheet: Sheet, region: Region, at: int) -> bool:
    column = int(region.columns[at])
    if not any(is_period_heading(sheet.text(row, column)) for row in region.header.tolist()):
        return False
    rows = region.body[:_SAMPLE_ROWS]
    numbers = rows[sheet.kinds(rows, region.columns[[at]])[0][:, 0]]
    return bool(numbers.size) and all(is_period(sheet.text(row, column)) for row in numbers)


def _columns_with_totals(sheet: Sheet, region: Region) -> int:
    """Count the columns up to the last that holds "Total", and so holds labels."""
    rows = np.concatenate([region.body[:_SAMPLE_ROWS], region.body[-_SAMPLE_ROWS:]])
    columns = region.columns[:-1][:MAX_DIMENSIONS]
    rows = rows[sheet.kinds(rows, region.columns[-1:])[0][:, 0]]
    for count in range(len(columns), 1, -1):
        texts = np.unique(sheet.cells[rows, columns[count - 1]]).tolist()
        if any(sheet.texts[at].strip().casefold() == "total" for at in texts):
            return count
    return 1


def read_grid(sheet: Sheet, region: Region, guesses: Guesses, levels: Sheet | None) -> Entries:
    options = guesses.choices
    left = options.label_columns or label_columns(sheet, region)
    guesses.label_columns = left
    if left >= len(region.columns):
        raise sheet.error(f"there are no columns of values beside {left} of labels")
    if max(left, len(region.header)) > MAX_DEPTH:
        raise sheet.error(f"a grid has at most {MAX_DEPTH} rows of headings or columns of labels")
    check_whole_rows(sheet, region, 1)
    _doubt_figures_as_labels(sheet, region, left, guesses)
    columns = _value_columns(sheet, region, left, guesses)
    across, roles, value_name = _across(sheet, region, left, columns, guesses)
    down, rows = read_stub(sheet, region, left, guesses)
    down = _related(down, options.total)
    guesses.unused = np.setdiff1d(region.columns[left:], list(roles.values())).tolist()
    width = len(roles["value"])
    check_shape([len(rows), width])
    axes = [axis.at(np.arange(len(rows)).repeat(width)) for axis in down]
    axes += [axis.at(np.tile(np.arange(width), len(rows))) for axis in across]
    fields = {
        role: Field(sheet, rows.repeat(width), np.tile(places, len(rows)))
        for role, places in roles.items()
    }
    if levels is not None:
        _check_alike(sheet, levels, region, left)
        fields["lpl"] = replace(fields["value"], sheet=_padded(levels, sheet))
    named = _named(sheet, axes, len(down), options.dims)
    return Entries(named, fields, value_name, fields["value"], region.columns[:left])


def _doubt_figures_as_labels(sheet: Sheet, region: Region, left: int, guesses: Guesses) -> None:
    for at in range(sheet.layer_columns + 1, 0 if guesses.choices.label_columns else left):
        column = int(region.columns[at])
        figures = sheet.cells[region.body, column]
        is_varied = 2 * len(np.unique(figures)) > len(figures) + 2
        if region.numeric[at] and is_varied and not sheet.cells[region.header, column].any():
            text = f"The numbers in column {get_column_letter(column + 1)} were taken for labels."
            guesses.doubt("guessed-layout", text, "label-columns", "range")


def _value_columns(sheet: Sheet, region: Region, left: int, guesses: Guesses) -> Ints:
    """The columns of values, without any of percentages beside them, or of remarks at the end."""
    columns = region.columns[left:]
    if len(region.header) > 1:
        return columns
    headings = [sheet.text(region.header[0], column) for column in columns.tolist()]
    shares = derived(headings, guesses, is_share)
    aside = np.isin(headings, shares)
    aside[-1] |= (
        region.textual[-1]
        and not sheet.kinds(region.body[:_SAMPLE_ROWS], columns[-1:])[0].any()
        and not omitted(headings[-1:], guesses)
    )
    if aside.all() or not aside.any():
        return columns
    text = f"These columns were not used: {listed(dict.fromkeys(compress(headings, aside)))}."
    guesses.doubt("unused-columns", text, *["keep"] * bool(shares))
    kept: Ints = columns[~aside]
    return kept


def _across(
    sheet: Sheet, region: Region, left: int, columns: Ints, guesses: Guesses
) -> tuple[list[Axis], dict[str, Ints], str]:
    """Return the axes of the columns, each role's columns, and the name of the values."""
    options, count = guesses.choices, len(columns)
    rows = [Field(sheet, np.full(count, row), columns) for row in region.header.tolist()]
    names = header_names(sheet, region, left) or [""] * len(rows)
    axes = [axis for axis in map(read_axis, names, rows) if axis.codes != [""]]
    if not axes:
        raise sheet.error("the columns of values have no headings", int(region.header[-1]))
    axes, columns = _without_derived(filled_down(axes), columns, guesses)
    axes = _without_lone_unit(axes)
    name, count = "value", len(columns)
    units = _units(axes)
    measure = _measure(axes, units, options.value, count)
    if identify_rows(
        rest := [axis for axis in axes if axis not in units or axis is measure], count
    ):
        axes = rest
    roles = {"value": np.arange(count)}
    if measure is not None:
        axes = [axis for axis in axes if axis is not measure]
        name = _chosen_measure(measure, guesses)
        roles = _measured(sheet, measure, name, axes, guesses)
    else:
        name = options.value or name
        tops = [code for axis in axes[:1] for code in axis.codes if code]
        guesses.measures = tops if 1 < len(tops) <= _MOST_MEASURES else []
    roles |= _counts(roles, name, measure is not None, options)
    axes, title = [axis.at(roles["value"]) for axis in axes], ""
    kept = []
    for axis in (axis for axis in axes if any(axis.codes)):
        # A heading that spans every column names the row below it.
        if len(set(axis.codes) - {""}) == 1 and (axis is not axes[-1] or len(axis.which) == 1):
            title = max(axis.codes)
        else:
            kept.append(replace(axis, name=axis.name or title))
            title = ""
    if not kept and measure is None:
        name = title or name
    places = {role: columns[entries] for role, entries in roles.items()}
    _check_headings(sheet, kept, region, places["value"])
    return _related(kept, options.total), places, name


def _check_headings(sheet: Sheet, axes: list[Axis], region: Region, columns: Ints) -> None:
    """Refuse columns that their headings do not tell apart."""
    keys = combinations(axes, len(columns))
    repeated = np.bincount(keys)[keys] > 1
    if axes and repeated.any() and (labels := list(filter(None, axes[-1].at(repeated).codes))):
        raise sheet.error(
            f"several columns have the same heading: {listed(labels)}. Leave them out, give the "
            "range of one table, or say how many rows of headings there are",
            int(region.header[-1]),
            int(columns[repeated.argmax()]),
            see=("omit", "range", "header-rows"),
        )


def _without_lone_unit(axes: list[Axis]) -> list[Axis]:
    """Drop a last row with one text, such as "Persons", that is written under some columns only."""
    *above, last = axes
    is_lone = len(last.codes) == 2 and "" in last.codes and not is_like_a_total(max(last.codes))
    return above if above and is_lone and identify_rows(above, len(last.which)) else axes


def _units(axes: list[Axis]) -> list[Axis]:
    """Return the rows of headings that give units."""
    *above, last = axes
    units = [axis for axis in axes if all(is_unit(code) for code in axis.codes if code)]
    # Under headings that tell the columns apart, one known unit shows what the others are.
    if above and any(map(is_unit, last.codes)) and identify_rows(above, len(last.which)):
        return units if last in units else [*units, last]
    return units


def _without_derived(axes: list[Axis], columns: Ints, guesses: Guesses) -> tuple[list[Axis], Ints]:
    """Leave out the columns of rates and percentages, unless they are a measure to choose."""
    chosen = _axis_with(axes, guesses.choices.value)
    names: list[str] = []
    for axis in axes:
        is_choice = not guesses.choices.value and len(axes) > 1 and axis in _units(axes)
        if axis is not chosen and not (is_choice and all(axis.codes)):
            names += derived(axis.codes, guesses)
    unwanted = omitted((code for axis in axes for code in axis.codes), guesses)
    kept = ~np.any([axis.having(names + unwanted) for axis in axes], axis=0)
    if unwanted and not kept.any():
        raise InputError("no column of values is left", see="omit")
    rest = [axis.at(kept) for axis in axes]
    if kept.all() or not (rest := [axis for axis in rest if any(axis.codes)]):
        return axes, columns
    text = f"These columns were not used: {listed(names)}."
    if names and guesses.choices.value:
        guesses.doubt("unused-columns", text, "keep")
    elif names:
        text += " If the others are different quantities, choose one."
        guesses.doubt("unused-columns", text, "value", "keep")
    return rest, columns[kept]


def _axis_with(axes: list[Axis], heading: str | None) -> Axis | None:
    """Return the row that has this heading, as it is spelt if possible: "no." is not "No"."""
    key = comparison_key(heading or "")
    exact = (axis for axis in axes if heading and heading in axis.codes)
    alike = (axis for axis in axes if key and key in map(comparison_key, axis.codes))
    return next(exact, None) or next(alike, None)


def _measure(axes: list[Axis], units: list[Axis], wanted: str | None, count: int) -> Axis | None:
    """The row of headings that tells kinds of figure apart, such as numbers and percentages."""
    if chosen := _axis_with(axes, wanted):
        return chosen
    others = [axis for axis in axes if axis not in units]
    for axis in others:
        if "value" in map(role_of, axis.codes) and len(axes) > 1:
            return axis
    for unit in (unit for unit in units if len(unit.codes) > 1):
        if not identify_rows(others, count):
            return unit
        for axis in others:
            if combinations([axis, unit], count).max() + 1 == len(axis.codes):
                return axis
    return None


def _chosen_measure(measure: Axis, guesses: Guesses) -> str:
    guesses.measures, wanted = [code for code in measure.codes if code], guesses.choices.value
    if wanted:
        return _find(measure, wanted, "value")
    name = min(guesses.measures, key=lambda code: (role_of(code) != "value", is_share(code)))
    guesses.choices = replace(guesses.choices, value=name)
    if others := [code for code in guesses.measures if code != name and not role_of(code)]:
        guesses.doubt(
            "guessed-value",
            f"The table is of '{name}'. Another can be chosen: {listed(others)}.",
            "value",
        )
    return name


def _measured(
    sheet: Sheet, measure: Axis, name: str, axes: list[Axis], guesses: Guesses
) -> dict[str, Ints]:
    """Return each role's columns, where a heading has its value, status and levels side by side."""
    options, keys = guesses.choices, combinations(axes, len(measure.which))
    guessed = {role_of(code): code for code in measure.codes if role_of(name) == "value"}
    named = {role: getattr(options, role) or guessed.get(role) for role in TABLE_ROLES}
    named |= {f"top{rank}": top for rank, top in enumerate(options.top, start=1)}
    roles = {"value": np.flatnonzero(measure.having([name]))}
    for role, heading in named.items():
        if (
            role != "value"
            and heading
            and _is_named(heading)
            and comparison_key(heading) != "value"
        ):
            roles[role] = np.flatnonzero(
                measure.having([_find(measure, heading, role.rstrip("0123456789"))])
            )
            if not np.array_equal(keys[roles[role]], keys[roles["value"]]):
                raise sheet.error(f"not every column of '{name}' has its '{heading}'")
    return roles


def _counts(
    roles: dict[str, Ints], name: str, has_measures: bool, options: ReadOptions
) -> dict[str, Ints]:
    """Return the values as the frequency if asked to; refuse other roles in a plain grid."""
    are_counts = comparison_key(options.frequency or "?") in ("value", comparison_key(name))
    named = {role: getattr(options, role) for role in TABLE_ROLES[1:]}
    for role, heading in (*named.items(), *(("top", top) for top in options.top)):
        if _is_named(heading) and not has_measures and not (role == "frequency" and are_counts):
            cause = f"the grid has values only, and no '{heading}'"
            if role == "frequency":
                raise InputError(
                    f"{cause}. If the values are counts, say so", see="frequency value"
                )
            raise InputError(cause, see=role)
    return {"frequency": roles["value"]} if are_counts else {}


def _is_named(heading: str | None) -> bool:
    return bool(heading) and str(heading).casefold() != NO_COLUMN


def _find(measure: Axis, wanted: str, see: str) -> str:
    # "n" and "N" may both be there.
    for code in sorted(measure.codes, key=lambda code: code != wanted):
        if code and (code == wanted or comparison_key(code) == comparison_key(wanted) != ""):
            return code
    raise InputError(f"there is no heading '{wanted}', only {listed(measure.codes)}", see=see)


def _related(axes: list[Axis], total: str | None) -> list[Axis]:
    """Join neighbouring axes where one labels the other or is a level below it."""
    groups: list[list[Axis]] = []
    for axis in axes:
        if groups and is_label_of(axis, last := groups[-1][-1]):
            codes, labels = sorted((last, axis), key=lambda one: len("".join(one.codes)))
            groups[-1][-1] = replace(with_labels(codes, labels), name=codes.name or labels.name)
        elif groups and (joined := with_some_labels(groups[-1][-1], axis)):
            groups[-1][-1] = joined
        elif groups and lies_under(axis, groups[-1][-1], total):
            groups[-1].append(axis)
        else:
            groups.append([axis])
    return [join_levels(group, total) for group in groups]


def _named(sheet: Sheet, axes: list[Axis], down: int, given: tuple[str, ...]) -> list[Axis]:
    if given and len(given) != len(axes):
        raise sheet.error(
            f"the grid has {len(axes)} dimensions, but {len(given)} are named", see="dims"
        )
    names: list[str] = []
    for index, axis in enumerate(axes):
        usual = "Column" if index >= down else "Row" if index == down - 1 else "Group"
        usual = "Period" if all(map(is_period, axis.codes)) else usual
        name = stem = given[index] if given else axis.name or usual
        while name in names:
            name = f"{stem} {int(name[len(stem) :] or 1) + 1}"
        names.append(name)
    return [replace(axis, name=name) for axis, name in zip(axes, names, strict=True)]


def _check_alike(sheet: Sheet, levels: Sheet, region: Region, left: int) -> None:
    padded = _padded(levels, sheet)
    for rows, columns in (
        (region.body, region.columns[:left]),
        (region.header, region.columns[left:]),
    ):
        for row in rows.tolist():
            for column in columns.tolist():
                if (found := padded.text(row, column)) != (label := sheet.text(row, column)):
                    cause = f"'{found}' stands where sheet '{sheet.name}' has '{label}'"
                    raise padded.error(f"{cause}; the two must be laid out alike", row, column)


def _padded(levels: Sheet, sheet: Sheet) -> Sheet:
    missing = np.maximum(np.subtract(sheet.cells.shape, levels.cells.shape), 0)
    return replace(levels, cells=np.pad(levels.cells, [(0, int(more)) for more in missing]))
