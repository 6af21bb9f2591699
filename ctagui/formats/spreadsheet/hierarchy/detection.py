"""Turns the axes of a sheet into dimensions."""

import re
import unicodedata
from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np

from ctagui.arrays import Floats, Ints
from ctagui.errors import InputError
from ctagui.formats.options import NO_TOTAL
from ctagui.formats.spreadsheet.guesses import Guesses
from ctagui.formats.spreadsheet.hierarchy.finder import Finder
from ctagui.formats.spreadsheet.hierarchy.sums import Sums, in_units
from ctagui.formats.spreadsheet.hierarchy.tree import Tree
from ctagui.formats.spreadsheet.layout.entries import Axis, Entries
from ctagui.formats.spreadsheet.vocabulary import (
    comparison_key,
)
from ctagui.limits import MAX_POSITIONS, check_shape
from ctagui.table.dimension import TOTAL, Dimension
from ctagui.table.total_words import is_like_a_total
from ctagui.text.lists import listed


def find_dimensions(
    entries: Entries, values: Floats | None, guesses: Guesses, known: Sequence[Dimension] = ()
) -> tuple[list[Dimension], list[Ints]]:
    """Return the dimensions, and each entry's category in them.

    Args:
        values: The cells' values; None for microdata, which have no totals to go by.
        known: Last period's dimensions, whose hierarchies come before any other.
    """
    options = guesses.choices
    axes = [_one_total(axis, options.total) for axis in entries.axes]
    guesses.hierarchies = dict.fromkeys((axis.name for axis in axes), "")
    if len(guesses.hierarchies) < len(axes):
        raise InputError("two dimensions have the same name")
    check_shape([len(axis.codes) for axis in axes], MAX_POSITIONS)
    if known and len(known) != len(axes):
        raise InputError(f"the table has {len(axes)} dimensions, and the project {len(known)}")
    if values is not None and options.total and not any(options.total in a.codes for a in axes):
        guesses.doubt("total-not-found", f"No cell has the code '{options.total}'.", "total")
    sources = _sources(axes, options.hierarchies)
    units = None if values is None else in_units(values)
    has_totals = any(is_like_a_total(code) for axis in axes for code in axis.codes[:5000])
    named = options.total
    if named and _is_proper_name(named) and any(named in axis.codes for axis in axes):
        # The country is the total of its regions, and no name for that of another dimension.
        named, has_totals = None, True
    dimensions, categories = [], []
    for index, (axis, source) in enumerate(zip(axes, sources, strict=True)):
        sums = None if units is None else Sums(axis, axes[:index] + axes[index + 1 :], units)
        finder = Finder(axis, sums, entries, guesses)
        if known:
            tree = finder.from_last_period(known[index], source)
        else:
            tree = finder.from_source(source) if source else finder.guessed(has_totals)
        guesses.hierarchies[axis.name] = source or tree.how
        guesses.has_totals |= tree.total in axis.codes
        if sums and not (known or source) and _lacks_total(axis, tree):
            guesses.added_totals.append(axis.name)
            finder.doubt_near_total(tree)
        dimension = _dimension(axis, tree, named)
        positions = [0 if code == tree.total else dimension.positions[code] for code in axis.codes]
        dimensions.append(dimension)
        categories.append(np.array(positions, dtype=np.int64)[axis.which])
        _note_lookalikes(dimension, guesses)
    return dimensions, categories


def _sources(axes: Sequence[Axis], given: Mapping[str, str]) -> list[str | None]:
    names = [axis.name for axis in axes]
    sources: list[str | None] = [None] * len(axes)
    for name, source in given.items():
        alike = [other for other in names if comparison_key(other) == comparison_key(name)]
        if not alike:
            raise InputError(
                f"there is no dimension '{name}', only {listed(names)}", see="hierarchy"
            )
        sources[names.index(name if name in alike else alike[0])] = source
    return sources


def _is_proper_name(total: str) -> bool:
    """Whether a total is named like "Canada", and not like "T", "999" or "All"."""
    return bool(re.search(r"[^\W\d_]{4}", total)) and not is_like_a_total(total)


def _lacks_total(axis: Axis, tree: Tree) -> bool:
    """Whether several codes are summed to a total that the file neither has nor declares."""
    tops = sum(not parent for parent in tree.parent_of.values())
    return tree.how != NO_TOTAL and tree.total is None and axis.total is None and tops > 1


def _one_total(axis: Axis, named: str | None) -> Axis:
    """Merge the spellings of the total, such as Total, TOTAL and a blank, into one code."""
    words = {TOTAL.casefold(): TOTAL} | ({named.casefold(): named} if named else {})
    codes = [words.get(code.casefold(), code) for code in axis.codes]
    total = next((code for code in reversed(words.values()) if code in codes), "")
    return axis.recoded([code or total for code in codes])


def _dimension(axis: Axis, tree: Tree, named: str | None) -> Dimension:
    parent_of = tree.parent_of
    top = [] if tree.how == NO_TOTAL else [tree.total or named or axis.total or TOTAL]
    codes = (*top, *parent_of)
    position = {code: index for index, code in enumerate(codes)} | {"": len(top) - 1}
    parents = (*[-1] * len(top), *(position[parent] for parent in parent_of.values()))
    labels = (tree.labels.get(code) or axis.labels.get(code, "") for code in codes)
    return Dimension(axis.name, codes, parents, tuple(labels))


def _note_lookalikes(dimension: Dimension, guesses: Guesses) -> None:
    def plain(code: str) -> str:
        return unicodedata.normalize("NFKC", code).casefold().rstrip(".")

    [(word, count)] = Counter(map(plain, dimension.codes)).most_common(1)
    if count > 1:
        codes = listed(code for code in dimension.codes if plain(code) == word)
        guesses.doubt("similar-codes", f"{codes} are different codes of {dimension.name}.")
