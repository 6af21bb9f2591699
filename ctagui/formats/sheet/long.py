"""The long layout: a row for each cell or record, and a column for each thing known about it."""

import re
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
from openpyxl.utils import get_column_letter

from ctagui.formats.numbers import is_number
from ctagui.formats.options import NO_COLUMN, ReadOptions
from ctagui.formats.sheet.account import Account
from ctagui.formats.sheet.cells import Sheet
from ctagui.formats.sheet.entries import Axis, Entries, Field, combinations, read_axis, tell_apart
from ctagui.formats.sheet.levels import chains, filled_down, is_label_of, joined, labelled
from ctagui.formats.sheet.region import Region, check_whole_rows
from ctagui.formats.sheet.statuses import are_flags, share_of_statuses
from ctagui.formats.sheet.words import (
    HEADINGS,
    is_label_heading,
    is_period,
    is_total_word,
    listed,
    role_of,
    squeezed,
)
from ctagui.formats.text import tidy
from ctagui.limits import MAX_DEPTH

TABLE_ROLES = ("value", "status", "lpl", "upl", "lower", "upper", "cost", "frequency")
RECORD_ROLES = ("value", "sample_weight", "holding", "request")
COUNT_OF_RECORDS = "<freq>"
_SAMPLE_ROWS = 2_000


def headings_of(sheet: Sheet, region: Region) -> list[str]:
    names = []
    for column in region.columns.tolist():
        words = dict.fromkeys(sheet.text(row, column) for row in region.header.tolist())
        names.append(" ".join(filter(None, words)) or f"Column {get_column_letter(column + 1)}")
    return names


def read_long(sheet: Sheet, region: Region, account: Account) -> Entries:
    columns, options = _Columns(sheet, region), account.choices
    account.headings = columns.headings
    roles = _roles(columns, account)
    chosen: dict[str, Any] = {role: columns.headings[at] for role, at in roles.items()}
    tops = tuple(chosen.pop(role) for role in roles if role.startswith("top"))
    account.choices = replace(options, top=tops or options.top, **chosen)
    specs = options.dims or _guess_dimensions(columns, roles, account)
    account.choices = replace(account.choices, dims=specs)

    groups = [columns.parse(spec) for spec in specs]
    used = [at for _, levels in groups for level in levels for at in level]
    for at in used:
        if used.count(at) > 1 or (at in roles.values() and not options.microdata):
            raise sheet.error(f"the column '{columns.headings[at]}' is named for two purposes")
    check_whole_rows(sheet, region, int(region.columns[max([*used, roles.get("value", 0)])]) + 1)
    _note_unused(columns, {*used, *roles.values()}, account, guessed=not options.dims)
    axis_at = _coded(columns, sorted(used), groups, account)
    axes = [
        joined(
            [_with_label(*(axis_at[at] for at in level)) for level in levels], options.total, name
        )
        for name, levels in groups
    ]
    fields = {role: columns.field(at) for role, at in roles.items()}
    return Entries(axes, fields, chosen.get("value", "Freq"), columns.field(used[0]))


def split_dimension(spec: str, headings: list[str]) -> tuple[str, list[list[str]]]:
    """The name, if any, in NAME=A/B+L, and each level's heading followed by its label's."""
    # Headings may hold these signs themselves.
    odd = sorted((h for h in headings if set(h) & set("=/+")), key=len, reverse=True)
    words = re.findall("|".join([*map(re.escape, odd), "[^=/+]+", "[=/+]"]), spec, re.IGNORECASE)
    name, levels = "", list[list[str]]()
    if words[1:2] == ["="]:
        name, words = words[0].strip(), words[2:]
    for sign, word in zip(["/", *words], words, strict=False):
        if sign == "/":
            levels.append([word])
        elif sign == "+":
            levels[-1][1:] = [word]
    return name, levels or [[spec]]


class _Columns:
    """The region's columns by position."""

    def __init__(self, sheet: Sheet, region: Region) -> None:
        self.sheet, self.region = sheet, region
        self.headings = headings_of(sheet, region)
        self.axis = cache(lambda at: read_axis(self.headings[at], self.field(at)))
        self.sample = cache(self._sample)

    def field(self, at: int) -> Field:
        rows = self.region.body
        return Field(self.sheet, rows, np.broadcast_to(self.region.columns[at], rows.shape))

    def find(self, name: str, flag: str) -> int:
        for plain in (tidy, lambda text: tidy(text).casefold(), squeezed):
            found = [
                at for at, heading in enumerate(self.headings) if plain(heading) == plain(name)
            ]
            if len(found) == 1:
                return found[0]
            if found:
                raise self.sheet.error(f"two columns are headed '{name}'", self._top)
        cause = f"there is no column '{name}' ({flag}), only {listed(self.headings, 20)}"
        raise self.sheet.error(cause, self._top)

    def parse(self, spec: str) -> tuple[str, list[list[int]]]:
        name, levels = split_dimension(spec, self.headings)
        return name, [[self.find(word, "--dims") for word in level] for level in levels]

    def holds_codes(self, at: int) -> bool:
        """Words, or numbers that give themselves away: 01, or a column with a total in it."""
        codes = self.sample(at)
        padded = any(re.fullmatch(r"0\d+", code) for code in codes)
        return bool(self.region.wordy[at]) or padded or any(map(is_total_word, codes))

    @property
    def _top(self) -> int:
        return int(self.region.header[-1])

    def _sample(self, at: int) -> list[str]:
        body = self.region.body
        ends = np.concatenate([body[:_SAMPLE_ROWS], body[_SAMPLE_ROWS:][-_SAMPLE_ROWS:]])
        where = np.broadcast_to(self.region.columns[at], ends.shape)
        return [code for code in read_axis("", Field(self.sheet, ends, where)).codes if code]


def _roles(columns: _Columns, account: Account) -> dict[str, int]:
    options, roles = account.choices, dict[str, int]()
    wanted = RECORD_ROLES if options.microdata else TABLE_ROLES
    named = {role: getattr(options, role) for role in wanted}
    if not options.microdata:
        named |= {f"top{rank}": name for rank, name in enumerate(options.top, start=1)}
    for role, name in named.items():
        if name and name.casefold() not in (NO_COLUMN, COUNT_OF_RECORDS):
            roles[role] = columns.find(name, f"--{role.rstrip('0123456789').replace('_', '-')}")
    dims = (at for spec in options.dims for level in columns.parse(spec)[1] for at in level)
    taken = {*roles.values(), *dims}
    for role in ("value",) if options.microdata else (*TABLE_ROLES, "top"):
        of_counts = "value" in roles and roles["value"] == roles.get("frequency")
        if not getattr(options, role) and not (role == "top" and of_counts):
            found = _headed_as(role, columns, taken)
            if role == "top":
                roles |= {f"top{rank}": at for rank, at in enumerate(found, start=1)}
            elif found:
                roles[role] = columns.find(columns.headings[found[0]], "")
            taken |= set(roles.values())
    if "value" not in roles and not (options.microdata and options.value):
        roles |= _guess_value(columns, roles, taken, account)
    if "status" not in roles and not (options.status or options.microdata):
        # Whatever its heading, a column of these letters after the values is no dimension.
        for at in set(range(roles["value"], len(columns.headings))) - taken:
            if {"u"} <= {code.casefold() for code in columns.sample(at)} <= set("suz"):
                roles.setdefault("status", at)
    return roles


def _headed_as(role: str, columns: _Columns, taken: set[int]) -> list[int]:
    """The free columns whose heading and contents fit the role, the surest first."""
    found = []
    for at, heading in enumerate(columns.headings):
        if at in taken or role_of(heading) != role:
            continue
        surest = squeezed(heading) == HEADINGS[role][0]
        if role == "status":
            share = share_of_statuses(columns.sample(at))
            has_levels = "lpl" in map(role_of, columns.headings)
            fits = share == 1 or (surest and (share > 0 or has_levels))
        else:
            fits = (surest and role != "cost") or not columns.holds_codes(at)
            fits |= set(columns.sample(at)) <= {"NA"}
        found += [at] * fits
    return sorted(found, key=lambda at: HEADINGS[role].index(squeezed(columns.headings[at])))


def _guess_value(
    columns: _Columns, roles: dict[str, int], taken: set[int], account: Account
) -> dict[str, int]:
    numeric = [
        at
        for at in np.flatnonzero(columns.region.numeric).tolist()
        if at not in taken and not columns.holds_codes(at) and (at or len(columns.headings) < 2)
    ]
    amounts = [at for at in numeric if not _looks_like_codes(columns, at)]
    # Whole numbers may be codes or identifiers after all.
    amounts.sort(key=lambda at: all(map(str.isdecimal, columns.sample(at))))
    if account.choices.microdata:
        amounts = [at for at in amounts if role_of(columns.headings[at]) != "cost"]
        if not amounts:
            account.doubt("The records were counted. To sum a column instead, name it (--value).")
            return {}
    elif "frequency" in roles and not amounts:
        return {"value": roles["frequency"]}
    if not (candidates := amounts or numeric[-1:]):
        raise columns.sheet.error(
            f"none of the columns {listed(columns.headings)} has numbers; name the values (--value)"
        )
    if is_number(heading := columns.headings[candidates[0]]) and not is_period(heading):
        cause = f"the first row has the number {heading}, where it should name the columns"
        raise columns.sheet.error(cause, int(columns.region.header[0]))
    if len(candidates) > 1:
        account.doubt(
            f"'{columns.headings[candidates[0]]}' was taken for the values. --value chooses "
            f"another, such as '{columns.headings[candidates[1]]}'."
        )
    return {"value": candidates[0]}


def _looks_like_codes(columns: _Columns, at: int) -> bool:
    """Years, or a few whole numbers that come round again and again."""
    codes, rows = columns.sample(at), min(len(columns.region.body), 2 * _SAMPLE_ROWS)
    last = at == len(columns.headings) - 1
    few = len(codes) * 2 <= rows and not last and all(map(str.isdecimal, codes))
    return (few and len(codes) < 200) or (not last and all(map(is_period, codes)))


def _guess_dimensions(
    columns: _Columns, roles: dict[str, int], account: Account
) -> tuple[str, ...]:
    options, count = account.choices, len(columns.region.body)
    free = [
        at
        for at in range(len(columns.headings))
        if at not in roles.values() and columns.sample(at) and not _is_aside(columns, at)
    ]
    if len(free) > 2 * MAX_DEPTH:
        raise columns.sheet.error(f"there are {len(free):,} columns; name the dimensions (--dims)")
    chosen = [at for at in free if columns.holds_codes(at)]
    if options.microdata:
        few = [at for at in chosen if len(columns.axis(at).codes) * 2 <= max(count, 20)]
        chosen = few or [at for at in free if _looks_like_codes(columns, at)]
    else:
        numbered = [at for at in free if at not in chosen]
        for at in sorted(numbered, key=lambda at: not _looks_like_codes(columns, at)):
            chosen += [at] * _is_needed(columns, at, chosen, roles["value"])
    if not chosen:
        raise columns.sheet.error("no column has codes; name the dimensions (--dims)")
    axes, labels = [columns.axis(at) for at in sorted(chosen)], dict[Axis, str]()
    # In a file with values and statuses, every other column is a dimension of its own.
    plain = "status" in roles and squeezed(columns.headings[roles["value"]]) == "value"
    if not plain:
        axes = [a for a in axes if len(a.codes) > 1 or is_period(a.codes[0])] or axes
    for label in sorted(axes, key=_wordiness)[::-1]:
        codes = [a for a in axes if a is not label and a not in labels and is_label_of(label, a)]
        if codes and label not in labels and (is_label_heading(label.name) or not plain):
            labels[codes[0]] = f"+{label.name}"
            axes.remove(label)
    groups = [[axis] for axis in axes] if plain else chains(axes, options.total)
    specs = tuple("/".join(axis.name + labels.get(axis, "") for axis in group) for group in groups)
    if options.microdata or len(groups) < len(axes) or labels:
        account.doubt(f"The dimensions were taken to be {listed(specs)}. --dims chooses others.")
    return specs


def _wordiness(axis: Axis) -> tuple[bool, int]:
    return is_label_heading(axis.name), len("".join(axis.codes))


def _is_aside(columns: _Columns, at: int) -> bool:
    """Remarks and flags, which stand beside the figures and do not classify them."""
    codes, word = columns.sample(at), squeezed(columns.headings[at])
    remark = word in (
        "note",
        "notes",
        "comment",
        "comments",
        "remark",
        "remarks",
        "obsflag",
        "flag",
    )
    after = columns.region.numeric[:at].any() and not any(map(is_total_word, codes))
    return remark or bool(after and are_flags(codes) and not any(map(is_number, codes)))


def _is_needed(columns: _Columns, at: int, chosen: list[int], value: int) -> bool:
    """Whether a column of numbers is a dimension: a period, or needed to tell the rows apart."""
    count, axes = len(columns.region.body), [columns.axis(other) for other in chosen]
    if at < value and all(map(is_period, columns.sample(at))):
        return True
    is_whole = all(map(str.isdecimal, columns.sample(at)))
    could_be = at < value or (is_whole and squeezed(columns.headings[value]) == "value")
    if not _looks_like_codes(columns, at) and (not could_be or tell_apart(axes, count)):
        return False
    keys = combinations(axes, count)
    finer = combinations([*axes, columns.axis(at)], count).max() > keys.max()
    # A number that is different in every row is an identifier, unless nothing else varies.
    return bool(keys.max() == 0 or (finer and len(columns.axis(at).codes) < count))


def _note_unused(columns: _Columns, used: set[int], account: Account, guessed: bool) -> None:
    unused = [at for at in range(len(columns.headings)) if at not in used and columns.sample(at)]
    names = [columns.headings[at] for at in unused]
    account.unused = columns.region.columns[unused].tolist()
    if names and guessed:
        account.doubt(f"These columns were not used: {listed(names)}.")
    if account.choices.microdata:
        for role, flag, words in (
            ("sample_weight", "--sample-weight", HEADINGS["cost"]),
            ("holding", "--holding", ["holding"]),
        ):
            found = [name for name in names if squeezed(name) in words]
            if found and getattr(account.choices, role) is None:
                account.doubt(f"'{found[0]}' is not applied to the records; {flag} does that.")


def _coded(
    columns: _Columns, used: list[int], groups: list[tuple[str, list[list[int]]]], account: Account
) -> dict[int, Axis]:
    """Each column's codes. A blank repeats the code above it, or else stands for the total."""
    options: ReadOptions = account.choices
    axes, count = [columns.axis(at) for at in used], len(columns.region.body)
    gappy = [axis for axis in axes if "" in axis.codes]
    if options.microdata or not gappy:
        return dict(zip(used, axes, strict=True))
    filled = filled_down(axes)
    if all(map(_never_repeats, gappy)) and tell_apart(filled, count):
        axes = filled
    for at in (levels[0][0] for _, levels in groups if len(levels) == 1):
        axis = axes[used.index(at)]
        if "" in axis.codes and any(map(is_total_word, axis.codes)):
            columns.field(at).refuse(axis.having([""]), f"the row has no code for {axis.name}")
    return dict(zip(used, axes, strict=True))


def _never_repeats(axis: Axis) -> bool:
    return axis.codes[0] != "" and not (~axis.having([""])[1:] & (np.diff(axis.which) == 0)).any()


def _with_label(codes: Axis, labels: Axis | None = None) -> Axis:
    return labelled(codes, labels) if labels else codes
