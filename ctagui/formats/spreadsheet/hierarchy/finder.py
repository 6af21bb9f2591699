"""Finds one axis's total and hierarchy."""

import shlex
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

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
from ctagui.formats.spreadsheet.hierarchy.sums import Sums
from ctagui.formats.spreadsheet.hierarchy.tree import Tree, as_tree, pruned, without_top
from ctagui.formats.spreadsheet.layout.entries import Axis, Entries
from ctagui.formats.spreadsheet.vocabulary import (
    in_natural_order,
    is_adjusted,
    is_period,
)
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


class Finder:
    """Finds one axis's total and hierarchy: by guess, from a source, or from last period."""

    def __init__(self, axis: Axis, sums: Sums | None, entries: Entries, guesses: Guesses) -> None:
        self._axis, self._sums, self._entries, self._guesses = axis, sums, entries, guesses
        self._total = self._find_total()
        codes = [code for code in axis.codes if code != self._total]
        self._codes = codes if sums else in_natural_order(codes)

    def guessed(self, has_totals: bool) -> Tree:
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

    def doubt_near_total(self, tree: Tree) -> None:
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

    def _from_levels(self, given: Mapping[str, str]) -> Tree:
        """Return the sheet's own levels, among the top of which the total may stand."""
        order = given if self._sums else in_natural_order(given)
        parent_of, total = {code: given[code] for code in order}, self._total
        tops = [code for code, parent in parent_of.items() if not parent]
        leaves = [code for code in tops if code not in parent_of.values()][:100]
        if total is None and self._sums and len(tops) > 2:
            rests = ((code, without_top(parent_of, code)) for code in leaves)
            sums = self._sums
            total = next((code for code, rest in rests if sums.agreement(rest, code) == 1), None)
        if total not in parent_of:
            return Tree(LEVELS, parent_of, total)
        if total in leaves or tops == [total]:
            return Tree(LEVELS, without_top(parent_of, total), total)
        return Tree(LEVELS, parent_of, None)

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

    def from_source(self, source: str) -> Tree:
        how, _, widths = source.casefold().partition(":")
        if is_file(source):
            tree = self._from_file(source)
            self._check_codes(tree, Path(source).name)
            return tree
        if how == NO_TOTAL:
            if "" in self._axis.codes:
                self._refuse("", f"there is no code for {self._axis.name}")
            return Tree(how, dict.fromkeys(self._axis.codes, ""), None)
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

    def from_last_period(self, known: Dimension, source: str | None) -> Tree:
        """Return last period's hierarchy, with new codes where the sheet or the source has them."""
        old, present = as_tree(known), set(self._axis.codes)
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
        tree = replace(old, parent_of=pruned(parent_of, present, keep_absent), total=total)
        self._check_codes(tree, "the project")
        return tree

    def _fresh(self, source: str | None) -> Tree:
        if source and is_file(source):
            return self._from_file(source)
        if source:
            return self.from_source(source)
        quiet = Finder(self._axis, self._sums, self._entries, Guesses(self._guesses.choices))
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

    def _best_fit(self, flat: Tree, sums: Sums) -> tuple[Tree, float | None]:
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

    def _found_by(self, how: str) -> Tree | None:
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

    def _from_file(self, source: str) -> Tree:
        present, labels = set(self._axis.codes), dict[str, str]()
        if _is_table(source):
            parent_of, labels = read_correspondence(Path(source), present)
        else:
            top = self._total or self._guesses.choices.total or TOTAL
            parent_of = dict(as_tree(read_hrc(Path(source), self._axis.name, top)).parent_of)
        # 08 stays if the table has an 8 that the file lacks, so that the refusal can name both.
        unknown = set(map(bare_code, present - parent_of.keys())) - {""}
        wanted = present | {code for code in parent_of if bare_code(code) in unknown}
        parent_of = pruned(parent_of, wanted, keep_absent=not _is_table(source))
        if MISSING in present:
            parent_of.setdefault(MISSING, "")
        strangers = [code for code in self._axis.codes if code not in parent_of]
        total = None if self._total in parent_of else self._total
        if total is None and len(strangers) == 1 and self._sums:
            total = strangers[0] if self._sums.agreement(parent_of, strangers[0]) == 1 else None
        tree = Tree(source, parent_of, total, labels)
        return self._rooted(tree) if self._total in parent_of else tree

    def _tree(self, how: str, parent_of: Mapping[str, str]) -> Tree:
        return Tree(how, parent_of, self._total)

    def _rooted(self, tree: Tree) -> Tree:
        """Make a code with all others under it the total, unless there is one already."""
        tops = [code for code, parent in tree.parent_of.items() if not parent]
        if tree.total is not None or len(tops) != 1:
            return tree
        return replace(tree, parent_of=without_top(tree.parent_of, tops[0]), total=tops[0])

    def _check_codes(self, tree: Tree, source: str) -> None:
        for code in self._axis.codes:
            if code != tree.total and code not in tree.parent_of:
                alike = (c for c in tree.parent_of if bare_code(c) == bare_code(code))
                hint = f", which has '{near}'" if (near := next(alike, "")) else ""
                self._refuse(
                    code, f"'{code}' is not in {source}, the hierarchy of {self._axis.name}{hint}"
                )

    def _refuse(self, code: str, cause: str) -> None:
        self._entries.origin.refuse(self._axis.having([code]), cause)


def _is_table(source: str) -> bool:
    suffix = Path(source).suffix.lower()
    return suffix in SPREADSHEET.suffixes and suffix != ".txt"


def bare_code(code: str) -> str:
    return code.casefold().lstrip("0*")
