"""From the axes of a sheet to dimensions: finding each one's total and hierarchy."""

import re
import shlex
import unicodedata
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from ctagui.arrays import Floats, Ints
from ctagui.errors import InputError
from ctagui.formats.hrc import read_hrc
from ctagui.formats.options import BOLD, FLAT, INDENT, NO_TOTAL, PREFIX, SUMS, is_file
from ctagui.formats.registry import SPREADSHEET
from ctagui.formats.spreadsheet.guesses import Guesses
from ctagui.formats.spreadsheet.hierarchy.code_structure import (
    by_bold,
    by_indentation,
    by_prefix,
    by_widths,
    path_to_top,
)
from ctagui.formats.spreadsheet.hierarchy.correspondence import read_correspondence
from ctagui.formats.spreadsheet.hierarchy.sums import Sums, in_units
from ctagui.formats.spreadsheet.layout.entries import Axis, Entries
from ctagui.formats.spreadsheet.vocabulary import (
    comparison_key,
    in_natural_order,
    is_adjusted,
    is_period,
)
from ctagui.limits import MAX_POSITIONS, check_shape
from ctagui.table.dimension import TOTAL, Dimension
from ctagui.table.total_words import is_like_a_total, is_partial, is_total_word
from ctagui.text.lists import listed

LEVELS = "levels"
MISSING = "(missing)"
_SOURCES = {
    INDENT: "its indentation",
    BOLD: "its bold or headed rows",
    PREFIX: "the prefixes of its codes",
    SUMS: "what adds up",
}


@dataclass(frozen=True)
class _Tree:
    """A hierarchy. `parent_of` has "" for the top, and `total` is the sheet's code for it."""

    how: str
    parent_of: Mapping[str, str]
    total: str | None
    labels: Mapping[str, str] = field(default_factory=dict)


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
        finder = _Finder(axis, sums, entries, guesses)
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


class _Finder:
    """Finds one axis's total and hierarchy: by guess, from a source, or from last period."""

    def __init__(self, axis: Axis, sums: Sums | None, entries: Entries, guesses: Guesses) -> None:
        self._axis, self._sums, self._entries, self._guesses = axis, sums, entries, guesses
        self._total = self._find_total()
        codes = [code for code in axis.codes if code != self._total]
        self._codes = codes if sums else in_natural_order(codes)

    def guessed(self, has_totals: bool) -> _Tree:
        axis, flat = self._axis, self._tree(FLAT, dict.fromkeys(self._codes, ""))
        if axis.parent_of is not None:
            return self._from_levels(axis.parent_of)
        if self._sums is None:
            return flat
        if self._total is None and (
            len(self._codes) == 1 or (has_totals and all(map(is_period, self._codes)))
        ):
            return replace(flat, how=NO_TOTAL)
        if self._total is None and any(map(is_adjusted, self._codes[:100])):
            self._guesses.doubt(
                "guessed-hierarchy",
                f"{axis.name} got no total, since {listed(self._codes, 3)} seem to be versions of "
                "the same figures. If they are parts, say so.",
                f"hierarchy {shlex.quote(f'{axis.name}=flat')}",
            )
            return replace(flat, how=NO_TOTAL)
        best, share = self._best_fit(flat, self._sums)
        if best.how != FLAT:
            self._guesses.doubt(
                "guessed-hierarchy",
                f"The hierarchy of {axis.name} was taken from {_SOURCES[best.how]}.",
                "hierarchy",
            )
        else:
            self._doubt_flat(share)
        return best

    def doubt_near_total(self, tree: _Tree) -> None:
        tops = [code for code, parent in tree.parent_of.items() if not parent]
        if self._sums and (code := self._sums.nearly_total(tops)):
            self._guesses.doubt(
                "suspected-subtotal",
                f"'{code}' is about the sum of all other codes of {self._axis.name}, and was added "
                "to them. If it is their total, it is counted twice: say so.",
                f"total {shlex.quote(code)}",
            )
        elif self._sums and (code := self._sums.total_of_levels(tops)):
            self._guesses.doubt(
                "suspected-subtotal",
                f"'{code}' may be the total of {self._axis.name}, and other codes its subtotals: "
                "the rest add up to a multiple of it. If so they count twice: give the hierarchy.",
                f"hierarchy {shlex.quote(f'{self._axis.name}=FILE')}",
            )

    def _from_levels(self, given: Mapping[str, str]) -> _Tree:
        """Return the sheet's own levels, among the top of which the total may stand."""
        order = given if self._sums else in_natural_order(given)
        parent_of, total = {code: given[code] for code in order}, self._total
        tops = [code for code, parent in parent_of.items() if not parent]
        leaves = [code for code in tops if code not in parent_of.values()][:100]
        if total is None and self._sums and len(tops) > 2:
            rests = ((code, _without(parent_of, code)) for code in leaves)
            sums = self._sums
            total = next((code for code, rest in rests if sums.agreement(rest, code) == 1), None)
        if total not in parent_of:
            return _Tree(LEVELS, parent_of, total)
        if total in leaves or tops == [total]:
            return _Tree(LEVELS, _without(parent_of, total), total)
        return _Tree(LEVELS, parent_of, None)

    def _doubt_flat(self, share: float | None) -> None:
        """Note any sign that some codes are totals. `share` of the given totals add up."""
        name, doubt = self._axis.name, self._guesses.doubt
        if share is not None and share < 0.5:
            text = f"The codes of {name} do not add up to their total. If some are subtotals"
            text, see = f"{text}, give the hierarchy.", [f"hierarchy '{name}=FILE'"]
            # PC-Axis's ELIMINATION may name a default, such as the usual method, and not a sum.
            if self._total and self._total == self._axis.total:
                text += " If they are no parts of a whole, say so."
                see.append(f"hierarchy {shlex.quote(f'{name}=no-total')}")
            doubt("suspected-subtotal", text, *see)
        elif partial := [code for code in self._codes if is_partial(code)]:
            doubt(
                "partial-breakdown",
                f"{listed(partial)} counts towards the total of {name} like any other code. "
                "If it is part of another, leave it out or add the rest of that breakdown.",
                "omit",
            )
        elif not share and (subtotals := list(filter(is_like_a_total, self._codes))):
            text = f"{listed(subtotals)} counts as an ordinary code of {name}."
            doubt("suspected-subtotal", f"{text} If it is a total, say so.", "total", "hierarchy")

    def from_source(self, source: str) -> _Tree:
        how, _, widths = source.casefold().partition(":")
        if is_file(source):
            tree = self._from_file(source)
            self._check_codes(tree, Path(source).name)
            return tree
        if how == NO_TOTAL:
            if "" in self._axis.codes:
                self._refuse("", f"there is no code for {self._axis.name}")
            return _Tree(how, dict.fromkeys(self._axis.codes, ""), None)
        if how == FLAT:
            return self._tree(how, dict.fromkeys(self._codes, ""))
        if widths:
            return self._tree(how, by_widths(self._codes, widths))
        if (found := self._found_by(how)) is None:
            cause = f"{self._axis.name} shows no hierarchy by {_SOURCES[how]}"
            if how == PREFIX:
                see = f"hierarchy '{self._axis.name}=prefix:2+1'"
                raise InputError(f"{cause}; give the widths of its levels", see=see)
            raise InputError(cause)
        return found

    def from_last_period(self, known: Dimension, source: str | None) -> _Tree:
        """Return last period's hierarchy, with new codes where the sheet or the source has them."""
        old, present = _as_tree(known), set(self._axis.codes)
        total = None if old.how == NO_TOTAL else old.total if old.total in present else self._total
        parent_of = dict(old.parent_of)
        if new := [code for code in self._axis.codes if code != total and code not in parent_of]:
            try:
                fresh = self._fresh(source).parent_of
            except InputError:
                fresh = {}
            for code in new:
                for step in path_to_top(code, fresh):
                    if step in parent_of or step == total:
                        break
                    parent_of[step] = "" if fresh.get(step) == total else fresh.get(step, "")
            if (lost := [code for code in new if code not in fresh]) and known.depths.max() > 1:
                self._guesses.doubt(
                    "unplaced-codes",
                    f"Nothing says where {listed(lost)} belongs in {known.name}, so it was put "
                    "right under the total. Move it if it is part of a subtotal.",
                )
        keep_absent = bool(source and is_file(source) and not _is_table(source))
        tree = replace(old, parent_of=_pruned(parent_of, present, keep_absent), total=total)
        self._check_codes(tree, "the project")
        return tree

    def _fresh(self, source: str | None) -> _Tree:
        if source and is_file(source):
            return self._from_file(source)
        if source:
            return self.from_source(source)
        quiet = _Finder(self._axis, self._sums, self._entries, Guesses(self._guesses.choices))
        tree = quiet.guessed(has_totals=False)
        return replace(tree, parent_of={}) if tree.how == FLAT else tree

    def _find_total(self) -> str | None:
        codes, named = self._axis.codes, self._guesses.choices.total
        for word in (named or TOTAL, self._axis.total or TOTAL, TOTAL, ""):
            if found := [code for code in codes if code.casefold() == word.casefold()]:
                return found[0]
        if self._sums is None or len(codes) < 2:
            return None
        labels = self._axis.labels
        alike = [c for c in codes if is_like_a_total(c) or is_like_a_total(labels.get(c, ""))]
        alike.sort(key=lambda code: not is_total_word(code))
        for code in filter(self._sums.is_largest, alike[:100]):
            parts = dict.fromkeys((other for other in codes if other != code), "")
            # "North total" may be the largest figure and still be a subtotal.
            if len(alike) == 1 or is_total_word(code) or self._sums.agreement(parts, code) == 1:
                return code
        return None

    def _best_fit(self, flat: _Tree, sums: Sums) -> tuple[_Tree, float | None]:
        """The first hierarchy under which everything adds up, or else the nearest to that."""
        best, most = flat, sums.agreement(flat.parent_of, flat.total)
        for how in (INDENT, BOLD, PREFIX, SUMS):
            if most == 1 and (best is not flat or how not in (INDENT, BOLD)):
                break
            if (tree := self._found_by(how)) is None:
                continue
            share = sums.agreement(tree.parent_of, tree.total)
            # 1 and 10, or 2020 and 2021, look related and may be nearly equal by chance.
            branches = len(set(tree.parent_of.values())) < len(tree.parent_of) - 1
            if how == PREFIX and flat.total is None and not (share == 1 and branches):
                continue
            # Indented rows under a heading with no figures leave nothing to check.
            if share is None and how in (INDENT, BOLD):
                share = 1.0
            # With no total to go by, `sums` has weighed the evidence, and excused suppressed cells.
            enough = 0.0 if how == SUMS and flat.total is None else 0.5
            if share is not None and share > enough and (share > (most or 0) or share == 1):
                best, most = tree, share
        tops = [code for code, parent in best.parent_of.items() if not parent]
        # Offices often indent the lower levels only, and leave the country and its parts level.
        if best.how in (INDENT, BOLD, PREFIX) and best.total is None:
            upper = sums.hierarchy(tops, None) or {}
            best = self._rooted(replace(best, parent_of={**best.parent_of, **upper}))
        elif best.how in (INDENT, BOLD) and most != 1 and (levels := sums.hierarchy(tops, None)):
            parent_of = {**best.parent_of, **levels}
            if (share := sums.agreement(parent_of, best.total) or 0) >= (most or 0):
                best, most = replace(best, parent_of=parent_of), share
        return best, most

    def _found_by(self, how: str) -> _Tree | None:
        if how == SUMS:
            parent_of = self._sums.hierarchy(self._codes, self._total) if self._sums else None
        elif how == INDENT:
            parent_of = by_indentation(self._codes, self._axis.indents)
        elif how == BOLD:
            parent_of = self._under_bold_total(by_bold(self._codes, self._axis.bold))
        else:
            parent_of = by_prefix(self._codes)
        if not parent_of or not any(parent_of.values()):
            return None
        return self._rooted(self._tree(how, parent_of))

    def _under_bold_total(self, parent_of: dict[str, str]) -> dict[str, str]:
        """Put the bold groups under a "Total country" at either end that has no rows of its own."""
        groups = set(parent_of.values()) - {""}
        if self._total is None and self._sums and len(groups) > 1:
            for top in {self._codes[0], self._codes[-1]} - groups:
                if not parent_of[top] and is_like_a_total(top) and self._sums.is_largest(top):
                    return {code: up or top for code, up in parent_of.items()} | {top: ""}
        return parent_of

    def _from_file(self, source: str) -> _Tree:
        present, labels = set(self._axis.codes), dict[str, str]()
        if _is_table(source):
            parent_of, labels = read_correspondence(Path(source), present)
        else:
            top = self._total or self._guesses.choices.total or TOTAL
            parent_of = dict(_as_tree(read_hrc(Path(source), self._axis.name, top)).parent_of)
        # 08 stays if the table has an 8 that the file lacks, so that the refusal can name both.
        unknown = set(map(_bare, present - parent_of.keys())) - {""}
        wanted = present | {code for code in parent_of if _bare(code) in unknown}
        parent_of = _pruned(parent_of, wanted, keep_absent=not _is_table(source))
        if MISSING in present:
            parent_of.setdefault(MISSING, "")
        strangers = [code for code in self._axis.codes if code not in parent_of]
        total = None if self._total in parent_of else self._total
        if total is None and len(strangers) == 1 and self._sums:
            total = strangers[0] if self._sums.agreement(parent_of, strangers[0]) == 1 else None
        tree = _Tree(source, parent_of, total, labels)
        return self._rooted(tree) if self._total in parent_of else tree

    def _tree(self, how: str, parent_of: Mapping[str, str]) -> _Tree:
        return _Tree(how, parent_of, self._total)

    def _rooted(self, tree: _Tree) -> _Tree:
        """Make a code with all others under it the total, unless there is one already."""
        tops = [code for code, parent in tree.parent_of.items() if not parent]
        if tree.total is not None or len(tops) != 1:
            return tree
        return replace(tree, parent_of=_without(tree.parent_of, tops[0]), total=tops[0])

    def _check_codes(self, tree: _Tree, source: str) -> None:
        for code in self._axis.codes:
            if code != tree.total and code not in tree.parent_of:
                alike = (c for c in tree.parent_of if _bare(c) == _bare(code))
                hint = f", which has '{near}'" if (near := next(alike, "")) else ""
                self._refuse(
                    code, f"'{code}' is not in {source}, the hierarchy of {self._axis.name}{hint}"
                )

    def _refuse(self, code: str, cause: str) -> None:
        self._entries.origin.refuse(self._axis.having([code]), cause)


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


def _lacks_total(axis: Axis, tree: _Tree) -> bool:
    """Whether several codes are summed to a total that the file neither has nor declares."""
    tops = sum(not parent for parent in tree.parent_of.values())
    return tree.how != NO_TOTAL and tree.total is None and axis.total is None and tops > 1


def _one_total(axis: Axis, named: str | None) -> Axis:
    """Merge the spellings of the total, such as Total, TOTAL and a blank, into one code."""
    words = {TOTAL.casefold(): TOTAL} | ({named.casefold(): named} if named else {})
    codes = [words.get(code.casefold(), code) for code in axis.codes]
    total = next((code for code in reversed(words.values()) if code in codes), "")
    return axis.recoded([code or total for code in codes])


def _without(parent_of: Mapping[str, str], top: str) -> dict[str, str]:
    """Return the hierarchy with one of its top codes taken out, to be the total."""
    return {code: "" if up == top else up for code, up in parent_of.items() if code != top}


def _pruned(parent_of: Mapping[str, str], present: set[str], keep_absent: bool) -> dict[str, str]:
    """Drop the levels below the table's codes, and absent codes unless `keep_absent`."""
    used = {step for code in present & parent_of.keys() for step in path_to_top(code, parent_of)}
    if not keep_absent:
        return {code: parent for code, parent in parent_of.items() if code in used}
    ends = used - {parent_of[code] for code in used}
    return {c: up for c, up in parent_of.items() if ends.isdisjoint(path_to_top(up, parent_of))}


def _as_tree(dimension: Dimension) -> _Tree:
    codes, tops = dimension.codes, dimension.children[-1]
    total = tops[0] if len(tops) == 1 < len(dimension) else None
    parent_of = {
        codes[category]: "" if parent in (-1, total) else codes[parent]
        for category in dimension.outline.tolist()
        if (parent := dimension.parents[category]) >= 0 or total is None
    }
    labels = dict(zip(codes, dimension.labels, strict=True))
    if total is None:
        return _Tree(NO_TOTAL, parent_of, None, labels)
    return _Tree(FLAT, parent_of, codes[total], labels)


def _dimension(axis: Axis, tree: _Tree, named: str | None) -> Dimension:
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


def _is_table(source: str) -> bool:
    suffix = Path(source).suffix.lower()
    return suffix in SPREADSHEET.suffixes and suffix != ".txt"


def _bare(code: str) -> str:
    return code.casefold().lstrip("0*")
