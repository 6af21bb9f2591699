"""The long layout: a row for each cell or record, and a column for each thing known about it."""

from dataclasses import replace
from typing import Any

import numpy as np

from ctagui.formats.options import NO_COLUMN, ReadOptions
from ctagui.formats.spreadsheet.guesses import Guesses
from ctagui.formats.spreadsheet.layout.columns import Columns
from ctagui.formats.spreadsheet.layout.dimension_columns import guess_dimensions
from ctagui.formats.spreadsheet.layout.entries import Axis, Entries, identify_rows
from ctagui.formats.spreadsheet.layout.level_columns import filled_down, join_levels, with_labels
from ctagui.formats.spreadsheet.layout.region import Region, check_whole_rows
from ctagui.formats.spreadsheet.layout.selection import omitted
from ctagui.formats.spreadsheet.source.sheet import Sheet
from ctagui.formats.spreadsheet.values.statuses import flags_confidential, share_of_statuses
from ctagui.formats.spreadsheet.vocabulary import HEADINGS, comparison_key, is_period, role_of
from ctagui.table.sensitivity.notation import parse_rules, setting
from ctagui.table.total_words import is_total_word
from ctagui.text.lists import listed
from ctagui.text.notes import Note
from ctagui.text.number_parser import is_number

TABLE_ROLES = ("value", "status", "lpl", "upl", "lower", "upper", "cost", "frequency")
RECORD_ROLES = ("value", "sample_weight", "holding", "request")
COUNT_OF_RECORDS = "<freq>"


def read_long(sheet: Sheet, region: Region, guesses: Guesses) -> Entries:
    columns, options = Columns(sheet, region), guesses.choices
    guesses.headings = columns.headings
    roles = _roles(columns, guesses)
    chosen: dict[str, Any] = {role: columns.headings[at] for role, at in roles.items()}
    tops = tuple(chosen.pop(role) for role in roles if role.startswith("top"))
    guesses.choices = replace(options, top=tops or options.top, **chosen)
    specs = options.dims or guess_dimensions(columns, roles, guesses)
    guesses.choices = replace(guesses.choices, dims=specs)

    groups = [columns.parse(spec) for spec in specs]
    used = [at for _, levels in groups for level in levels for at in level]
    for at in used:
        if used.count(at) > 1 or (at in roles.values() and not options.microdata):
            raise sheet.error(f"the column '{columns.headings[at]}' is named for two purposes")
    check_whole_rows(sheet, region, int(region.columns[max([*used, roles.get("value", 0)])]) + 1)
    _note_unused(columns, {*used, *roles.values()}, guesses, guessed=not options.dims)
    if options.status != NO_COLUMN:
        guesses.unused_status = _unread_statuses(columns, roles, used)
    axis_at = _coded(columns, sorted(used), groups, guesses)
    fields = {role: columns.field(at) for role, at in roles.items()}
    origin = columns.field(used[0])
    if options.omit:
        named = [axis.having(omitted(axis.codes, guesses)) for axis in axis_at.values()]
        if not (kept := ~np.any(named, axis=0)).any():
            raise sheet.error("no row of values is left", see="omit")
        axis_at = {at: axis.at(kept) for at, axis in axis_at.items()}
        fields, origin = {role: one.at(kept) for role, one in fields.items()}, origin.at(kept)
    axes = [
        join_levels(
            [_with_label(*(axis_at[at] for at in level)) for level in levels], options.total, name
        )
        for name, levels in groups
    ]
    return Entries(axes, fields, chosen.get("value", "Freq"), origin, region.columns[used])


def _roles(columns: Columns, guesses: Guesses) -> dict[str, int]:
    options, roles = guesses.choices, dict[str, int]()
    wanted = RECORD_ROLES if options.microdata else TABLE_ROLES
    named = {role: getattr(options, role) for role in wanted}
    if not options.microdata:
        named |= {f"top{rank}": name for rank, name in enumerate(options.top, start=1)}
    for role, name in named.items():
        if name and name.casefold() not in (NO_COLUMN, COUNT_OF_RECORDS):
            roles[role] = columns.find(name, role.rstrip("0123456789").replace("_", "-"))
    dims = (at for spec in options.dims for level in columns.parse(spec)[1] for at in level)
    taken = {*roles.values(), *dims}
    for role in ("value",) if options.microdata else (*TABLE_ROLES, "top"):
        of_counts = "value" in roles and roles["value"] == roles.get("frequency")
        if not getattr(options, role) and not (role == "top" and of_counts):
            found = _headed_as(role, columns, taken)
            if role in ("frequency", "top"):
                value = roles.get("value", 0)
                found = [at for at in found if not columns.spans_the_table(at, value)]
            if role == "top":
                roles |= {f"top{rank}": at for rank, at in enumerate(found, start=1)}
            elif found:
                roles[role] = columns.find(columns.headings[found[0]])
            taken |= set(roles.values())
    if options.microdata and not options.sample_weight and _asks_for_weights(options):
        if not (found := _headed_as("cost", columns, taken)):
            raise columns.sheet.error("the rule WGT(1) needs sampling weights", see="sample-weight")
        roles["sample_weight"] = found[0]
    if "value" not in roles and not (options.microdata and options.value):
        roles |= _guess_value(columns, roles, taken, guesses)
    if "status" not in roles and not (options.status or options.microdata):
        # Whatever its heading, a column of these letters after the values is no dimension.
        for at in set(range(roles["value"], len(columns.headings))) - taken:
            if {"u"} <= {code.casefold() for code in columns.sample(at)} <= set("suz"):
                roles.setdefault("status", at)
            if flags_confidential(columns.headings[at], columns.axis(at).codes):
                roles.setdefault("status", at)
    return roles


def _asks_for_weights(options: ReadOptions) -> bool:
    return bool(setting(parse_rules(options.rules), "WGT"))


def _headed_as(role: str, columns: Columns, taken: set[int]) -> list[int]:
    """Return the free columns whose heading and contents fit the role, the surest first."""
    found = []
    for at, heading in enumerate(columns.headings):
        if at in taken or role_of(heading) != role:
            continue
        surest = comparison_key(heading) == HEADINGS[role][0]
        if role == "status":
            share = share_of_statuses(columns.sample(at))
            has_levels = "lpl" in map(role_of, columns.headings)
            fits = share == 1 or (surest and (share > 0 or has_levels))
            fits |= comparison_key(heading) == "confstatus"
        else:
            fits = (surest and role != "cost") or not columns.holds_codes(at)
            fits |= set(columns.sample(at)) <= {"NA"}
        found += [at] * fits
    return sorted(found, key=lambda at: HEADINGS[role].index(comparison_key(columns.headings[at])))


def _guess_value(
    columns: Columns, roles: dict[str, int], taken: set[int], guesses: Guesses
) -> dict[str, int]:
    numeric = [
        at
        for at in np.flatnonzero(columns.region.numeric).tolist()
        if at not in taken and not columns.holds_codes(at) and (at or len(columns.headings) < 2)
    ]
    amounts = [at for at in numeric if not columns.looks_like_codes(at)]
    if not guesses.choices.microdata:
        last = int(np.flatnonzero(columns.region.numeric).max(initial=0))
        amounts = [at for at in amounts if not _numbers_the_rows(columns, at, last)]
    # Whole numbers may be codes or identifiers after all.
    amounts.sort(key=lambda at: all(map(str.isdecimal, columns.sample(at))))
    if guesses.choices.microdata:
        amounts = [at for at in amounts if role_of(columns.headings[at]) != "cost"]
        if not amounts:
            guesses.doubt(
                "guessed-value",
                "The records were counted. To sum a column instead, name it.",
                "value",
            )
            return {}
    elif "frequency" in roles and not amounts:
        return {"value": roles["frequency"]}
    if not (candidates := amounts or numeric[-1:]):
        if columns.region.numeric[0] and 0 not in taken:
            cause = f"only the first column, '{columns.headings[0]}', has numbers; name the values"
            raise columns.sheet.error(cause, see="value")
        raise columns.sheet.error(
            f"none of the columns {listed(columns.headings)} has numbers; name the values",
            see="value",
        )
    if is_number(heading := columns.headings[candidates[0]]) and not is_period(heading):
        cause = f"the first row has the number {heading}, where it should name the columns"
        raise columns.sheet.error(cause, int(columns.region.header[0]))
    if len(candidates) > 1:
        guesses.doubt(
            "guessed-value",
            f"'{columns.headings[candidates[0]]}' was taken for the values. Another column "
            f"can be chosen, such as '{columns.headings[candidates[1]]}'.",
            "value",
        )
    elif guesses.choices.microdata:
        guesses.doubt(
            "guessed-value",
            f"'{heading}' was taken for the values. The records can be counted instead.",
            f"value '{COUNT_OF_RECORDS}'",
        )
    else:
        guesses.notes.append(
            Note("guessed-value", f"'{heading}' was taken for the values.", "value")
        )
    return {"value": candidates[0]}


def _numbers_the_rows(columns: Columns, at: int, last: int) -> bool:
    """Whether a column before the `last` of numbers has whole ones that tell the rows apart."""
    is_whole = at < last and all(map(str.isdecimal, columns.sample(at)))
    return is_whole and columns.spans_the_table(at, at + 1)


def _unread_statuses(columns: Columns, roles: dict[str, int], dimensions: list[int]) -> list[str]:
    """Return the headings of other columns than the status's that seem to mark cells."""
    found = []
    for at, heading in enumerate(columns.headings):
        # A dimension may well be called status, but hardly confidential.
        is_dimension = at in dimensions and comparison_key(heading) in (
            "status",
            "state",
            "statut",
            "primary",
        )
        if role_of(heading) == "status" and at not in roles.values() and not is_dimension:
            codes = columns.axis(at).codes
            found += [heading] * (len(codes) > 1 and share_of_statuses(codes) == 1)
    return found


def _note_unused(columns: Columns, used: set[int], guesses: Guesses, guessed: bool) -> None:
    unused = [at for at in range(len(columns.headings)) if at not in used and columns.sample(at)]
    names = [columns.headings[at] for at in unused]
    guesses.unused = columns.region.columns[unused].tolist()
    if names and guessed:
        guesses.doubt("unused-columns", f"These columns were not used: {listed(names)}.")
    if guesses.choices.microdata:
        for role, see, words in (
            ("sample_weight", "sample-weight", HEADINGS["cost"]),
            ("holding", "holding", ["holding"]),
        ):
            found = [name for name in names if comparison_key(name) in words]
            if found and getattr(guesses.choices, role) is None:
                guesses.doubt("unused-columns", f"'{found[0]}' is not applied to the records.", see)


def _coded(
    columns: Columns, used: list[int], groups: list[tuple[str, list[list[int]]]], guesses: Guesses
) -> dict[int, Axis]:
    """Each column's codes. A blank repeats the code above it, or else stands for the total."""
    options: ReadOptions = guesses.choices
    axes, count = [columns.axis(at) for at in used], len(columns.region.body)
    gappy = [axis for axis in axes if "" in axis.codes]
    if options.microdata or not gappy:
        return dict(zip(used, axes, strict=True))
    filled = filled_down(axes)
    if all(map(_never_repeats, gappy)) and identify_rows(filled, count):
        axes = filled
    for at in (levels[0][0] for _, levels in groups if len(levels) == 1):
        axis = axes[used.index(at)]
        if "" in axis.codes and any(map(is_total_word, axis.codes)):
            columns.field(at).refuse(axis.having([""]), f"the row has no code for {axis.name}")
    return dict(zip(used, axes, strict=True))


def _never_repeats(axis: Axis) -> bool:
    return axis.codes[0] != "" and not (~axis.having([""])[1:] & (np.diff(axis.which) == 0)).any()


def _with_label(codes: Axis, labels: Axis | None = None) -> Axis:
    return with_labels(codes, labels) if labels else codes
