"""Several columns that make one dimension: a column per level, or a code and its label."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import takewhile

import numpy as np

from ctagui.arrays import Flags, Ints
from ctagui.errors import InputError
from ctagui.formats.spreadsheet.layout.entries import Axis, combinations, first_entries
from ctagui.formats.spreadsheet.vocabulary import is_total_of, without_total_word
from ctagui.limits import MAX_DEPTH
from ctagui.table.total_words import is_total_word

Lineage = tuple[str, ...]


def join_levels(levels: Sequence[Axis], total: str | None, name: str = "") -> Axis:
    """One axis from a column per level, widest first. A blank or a total ends a row's codes."""
    if len(levels) == 1:
        return replace(levels[0], name=name or levels[0].name)
    if len(levels) > MAX_DEPTH:
        raise InputError(f"a hierarchy has {len(levels)} levels; the limit is {MAX_DEPTH}")
    keys = combinations(levels, len(levels[0].which))
    first = first_entries(keys)
    columns = [[level.codes[code] for code in level.which[first].tolist()] for level in levels]
    lineages = [
        tuple(code for code in row if not _is_margin(code, total))
        for row in zip(*columns, strict=True)
    ]
    lineages = [
        line[:-1] if line[1:] and is_total_of(line[-1], line[-2]) else line for line in lineages
    ]
    labels = {code: label for level in levels for code, label in level.labels.items()}
    return replace(axis_from_paths(name or _common_name(levels), lineages, keys), labels=labels)


def axis_from_paths(name: str, lineages: Sequence[Lineage], which: Ints) -> Axis:
    """Return an axis whose categories are given by their codes from the top down.

    An only child with its parent's code is that parent. Any other code that is used twice gets
    its parent's in brackets.
    """
    every = dict.fromkeys(line[:end] for line in lineages for end in range(1, len(line) + 1))
    children, given = Counter(line[:-1] for line in every), set(lineages)
    repeats = {
        line
        for line in every
        if line[-2:-1] == line[-1:] and children[line[:-1]] == 1 and not {line, line[:-1]} <= given
    }
    uses = Counter(line[-1] for line in every if line not in repeats)
    code_of: dict[Lineage, str] = {(): ""}
    parent_of = {}
    for line in every:
        parent = code_of[line[:-1]]
        if line in repeats:
            code_of[line] = parent
        else:
            code_of[line] = f"{line[-1]} ({parent})" if uses[line[-1]] > 1 and parent else line[-1]
            parent_of[code_of[line]] = parent
    codes = [code_of[line] for line in lineages]
    return Axis(name, codes, which, parent_of=parent_of).recoded(codes)


def with_labels(codes: Axis, labels: Axis) -> Axis:
    first = labels.which[first_entries(codes.which)].tolist()
    pairs = zip(codes.codes, (labels.codes[position] for position in first), strict=True)
    return replace(codes, labels={code: label for code, label in pairs if label != code})


def with_some_labels(codes: Axis, labels: Axis) -> Axis | None:
    """Return one axis, if each entry has a code of its own, and a label that only a few lack."""
    blanks, count = int(labels.having([""]).sum()), len(codes.which)
    is_own = len(codes.codes) == count == len(labels.codes) - 1 + blanks
    if not (is_own and 0 < 2 * blanks < count) or "" in codes.codes:
        return None
    return replace(with_labels(codes, labels), name=codes.name or labels.name)


def lies_under(inner: Axis, outer: Axis, total: str | None) -> bool:
    """Whether nearly every code of `inner` goes with one code of `outer`, which is no total."""
    kept = ~_margins(inner, total)
    if not kept.any() or (kept & _margins(outer, total)).any() or len(outer.codes) < 2:
        return False
    pairs = np.unique(inner.which[kept] * len(outer.codes) + outer.which[kept])
    parents = np.bincount(pairs // len(outer.codes))
    shared = [inner.codes[code].casefold() for code in np.flatnonzero(parents > 1)]
    return len(shared) < int(np.count_nonzero(parents)) and set(shared) <= {"other", "unknown"}


def is_label_of(labels: Axis, codes: Axis) -> bool:
    count = len(codes.codes)
    return 1 < count == len(labels.codes) and bool((labels.which == codes.which).all())


def group_levels(axes: Sequence[Axis], total: str | None) -> list[list[Axis]]:
    """Return the axes in groups that each make one dimension, widest level first."""
    groups: list[list[Axis]] = []
    for axis in sorted(axes, key=lambda axis: len(axis.codes)):
        above = (group for group in groups if lies_under(axis, group[-1], total))
        if group := max(above, key=lambda group: len(group[-1].codes), default=None):
            group.append(axis)
        else:
            groups.append([axis])
    return sorted(groups, key=lambda group: min(map(axes.index, group)))


def filled_down(axes: Sequence[Axis]) -> list[Axis]:
    """Fill down the blanks that merged cells leave: those with a code in a later axis."""
    count, filled = len(axes[0].which), list[Axis]()
    blanks = [axis.having([""]) for axis in axes]
    starts = np.zeros(count, dtype=bool)
    for depth, axis in enumerate(axes):
        inner = ~np.all([np.ones(count, dtype=bool), *blanks[depth + 1 :]], axis=0)
        starts |= ~blanks[depth]
        source = np.maximum.accumulate(np.where(starts | ~inner, np.arange(count), 0))
        filled.append(_without_subtotal_names(axis.at(source), inner))
    return filled


def _without_subtotal_names(axis: Axis, inner: Flags) -> Axis:
    """Rename a pivot table's subtotal "North Total" to "North"."""
    broken_down = {axis.codes[code] for code in np.unique(axis.which[inner]).tolist()}
    return axis.recoded(
        [
            bare
            if code not in broken_down and (bare := without_total_word(code)) in broken_down
            else code
            for code in axis.codes
        ]
    )


def _is_margin(code: str, total: str | None) -> bool:
    return not code or is_total_word(code) or code.casefold() == (total or "").casefold()


def _margins(axis: Axis, total: str | None) -> Flags:
    return axis.having(code for code in axis.codes if _is_margin(code, total))


def _common_name(levels: Iterable[Axis]) -> str:
    names = [level.name for level in levels if level.name]
    alike = takewhile(lambda letters: len(set(letters)) == 1, zip(*names, strict=False))
    stem = "".join(letters[0] for letters in alike).rstrip(" _-.0123456789")
    return stem if len(stem) > 2 else "/".join(names)
