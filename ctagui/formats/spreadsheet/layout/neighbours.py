"""Telling apart tables that stand side by side on a sheet, or one below another."""

import contextlib
from itertools import pairwise

import numpy as np

from ctagui.arrays import Ints
from ctagui.errors import InputError
from ctagui.formats.options import ReadOptions
from ctagui.formats.spreadsheet.layout.region import Region, find_region, range_address
from ctagui.formats.spreadsheet.source.sheet import Sheet
from ctagui.formats.spreadsheet.vocabulary import is_period, role_of
from ctagui.table.total_words import is_like_a_total

_MOST_TABLES = 50


def labelled_side_by_side(sheet: Sheet, region: Region) -> list[str]:
    """The ranges of tables that each have their own column of labels; none if there is one."""
    columns, headings = region.columns, sheet.cells[np.ix_(region.header, region.columns)]
    starts = [0]
    for at in range(1, len(columns) - 1):
        is_apart = columns[at] - columns[at - 1] > 1 and region.textual[at]
        is_again = headings[-1, 0] != 0 and headings[-1, at] == headings[-1, 0]
        if (
            (is_apart or is_again)
            and region.numeric[starts[-1] + 1 : at].any()
            and region.numeric[at + 1 :].any()
            and role_of(sheet.text(region.header[-1], columns[at])) != "status"
        ):
            starts.append(at)
    if len(starts) == 1:
        return []
    return [_address(sheet, region, part) for part in np.split(columns, starts[1:])]


def sharing_labels(sheet: Sheet, region: Region, left: int, values: Ints) -> list[str]:
    """The ranges of groups of `values` columns that blank columns part and no total joins."""
    figures = region.columns[left:]
    groups = np.split(figures, np.flatnonzero(np.diff(figures) > 1) + 1)
    groups = [group for group in groups if np.isin(group, values).any()]
    wide = [group for group in groups if len(group) > 1]
    if len(wide) < 2:
        return []
    tops = [[sheet.text(region.header[0], at) for at in group] for group in groups]
    tops = [[text for text in top if text] for top in tops]
    if all(is_period(text) for top in tops for text in top):
        return []
    if any(len(set(top)) == 1 and is_like_a_total(top[0]) for top in tops):
        # "All holdings" is a total of its neighbours only if it is broken down as they are.
        kinds = {tuple(sheet.cells[np.ix_(region.header[1:], group)].flat) for group in wide}
        if len(kinds) == 1:
            return []
    labels = region.columns[:left]
    first = _address(sheet, region, np.concatenate([labels, groups[0]]))
    shared = _address(sheet, region, labels)
    return [first, *(f"{shared},{_address(sheet, region, group)}" for group in groups[1:])]


def one_below_another(sheet: Sheet, region: Region) -> list[str]:
    """The ranges of tables that repeat the headings, under a title or with totals of their own."""
    heading, body, first = int(region.header[-1]), region.body, region.columns[0]
    between = np.arange(heading + 1, body[-1])
    between = between[~np.isin(between, body)]
    repeats = between[(sheet.cells[between] == sheet.cells[heading])[:, region.columns].all(axis=1)]
    if not repeats.size:
        return []
    tops = [int(region.header[0]), *(repeats[:_MOST_TABLES] - heading + region.header[0]).tolist()]
    ranges, titles, totals = [], [], 0
    for top, end in pairwise([*tops, int(body[-1]) + 1]):
        rows = body[(body >= top) & (body < end)]
        filled = rows[(sheet.cells[np.ix_(rows, region.columns)] != 0).sum(axis=1) > 1]
        if not filled.size:
            return []
        titles += [sheet.text(row, first) for row in rows[rows > filled[-1]]]
        totals += any(is_like_a_total(sheet.text(row, first)) for row in filled[[0, -1]])
        ranges.append(range_address(top, int(filled[-1]), region.columns))
    has_titles = any("contin" not in title.casefold() for title in titles)
    return ranges if has_titles or totals > 1 else []


def with_those_below(sheet: Sheet, region: Region) -> list[str]:
    """Return the ranges of the region and of the tables with other headings that follow it."""
    ranges = [region.address]
    with contextlib.suppress(InputError):
        while region.next_table and len(ranges) < _MOST_TABLES:
            region = find_region(sheet, ReadOptions(cell_range=f"A{region.next_table + 1}"))
            ranges.append(region.address)
    return ranges


def _address(sheet: Sheet, region: Region, columns: Ints) -> str:
    used = region.body[(sheet.cells[np.ix_(region.body, columns)] != 0).any(axis=1)]
    return range_address(int(region.header[0]), int(used.max(initial=region.body[0])), columns)
