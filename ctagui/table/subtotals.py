"""Finding ordinary categories whose figures or codes suggest that they are subtotals."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, pairwise

import numpy as np
from scipy.sparse import csr_array

from ctagui.arrays import Floats, Ints
from ctagui.problem.decimals import decimals_that_fit
from ctagui.table.dimension import Dimension
from ctagui.table.subset_sums import (
    Candidate,
    adjacent_sums,
    distant_sums,
    exact_sums,
    rounded_sums,
    rounding_room,
)
from ctagui.table.table import Table
from ctagui.table.total_words import is_like_a_total, is_partial

ROUNDING_BASES = (1000, 100, 50, 10, 5, 3)
_MOST_COLUMNS = 100
_MOST_CATEGORIES = 20_000
_MOST_NAMED = 200
# Orders of magnitude: by which a match must beat chance, and that a word like "total" is worth.
_SUSPICIOUS, _WORD = 2.0, 3.0
_RANGE = re.compile(r"(\w+?) ?(?:[-\u2013_:]|\.\.| to |[tT]) ?(\w+)")
_UNION = re.compile(r" ?[+,&/_] ?| and ")
_SHORT_CODE = re.compile(r"[A-Z]|[A-Z]{0,2}\d+")


@dataclass(frozen=True)
class SuspectedSubtotal:
    """A leaf of dimension `axis` that seems to hold the leaves `parts`, all by position."""

    axis: int
    category: int
    parts: tuple[int, ...]


def suspected_subtotals(table: Table, axes: Sequence[int] | None = None) -> list[SuspectedSubtotal]:
    """Return the leaves that seem to be sums of others, along `axes` or all, in table order."""
    axes = range(len(table.dimensions)) if axes is None else axes
    if table.listed_sums is not None or not axes:
        return []
    leaves = [d.outline[d.is_leaf[d.outline]] for d in table.dimensions]
    cells = np.flatnonzero(~table.is_total & (np.nan_to_num(table.values) != 0))
    inner, along = table.values[cells], table.categories_of(cells)
    decimals = min(table.decimals, decimals_that_fit(np.abs(inner).sum()))
    units = np.rint(inner * 10.0**decimals).astype(np.int64)
    found = []
    for axis in axes:
        dimension = table.dimensions[axis]
        others = np.ravel_multi_index(
            [at * (other != axis) for other, at in enumerate(along)], table.shape
        )
        columns = np.unique(others, return_inverse=True)[1]
        largest = np.argsort(-np.bincount(columns, np.abs(units)), kind="stable")[:_MOST_COLUMNS]
        figures_of = csr_array((units, (along[axis], columns)), (len(dimension), len(cells)))
        rows = figures_of[leaves[axis]][:, largest].toarray()
        used = np.flatnonzero(rows.any(axis=1))[:_MOST_CATEGORIES]
        if len(used) < 2:
            continue
        categories, rows = leaves[axis][used].tolist(), rows[used]
        figures = _Figures(rows)
        parts_of = figures.sums([_says_total(dimension, category) for category in categories])
        parts_of |= _spelled_out(dimension, categories, figures)
        found += [
            SuspectedSubtotal(axis, categories[whole], tuple(categories[part] for part in parts))
            for whole, parts in sorted(parts_of.items())
        ]
    return found


class _Figures:
    """A row for each category, against the largest combinations of the other dimensions."""

    def __init__(self, rows: Ints) -> None:
        self._rows = rows
        divisors = np.gcd.reduce(rows, axis=1)
        self._step = int(np.gcd.reduce(divisors))
        self._base = next((base for base in ROUNDING_BASES if self._step % base == 0), 1)
        fits = [divisors % base == 0 for base in ROUNDING_BASES]
        self._bases = np.select(fits, ROUNDING_BASES, 1).astype(np.float64)
        self._spreads = _chance_spreads(np.abs(rows).astype(np.float64))

    def sums(self, says_total: list[bool]) -> dict[int, tuple[int, ...]]:
        """The parts of each row that is a sum of others more closely than chance explains."""
        rows, bonus = self._rows, _WORD * np.array(says_total)
        at_best = np.log10(np.maximum(self._spreads / self._step, 1)).sum(axis=1) + bonus
        wholes = np.lexsort((-np.abs(rows).sum(axis=1), -bonus))
        wholes = wholes[at_best[wholes] > 1]
        if len(rows) < 3 or not wholes.size:
            return {}
        strong = wholes[at_best[wholes] > _SUSPICIOUS + math.log10(len(rows))]
        best: dict[int, tuple[float, tuple[int, ...]]] = {}
        for candidate in chain(
            adjacent_sums(rows, wholes, self._bases, self._base),
            distant_sums(rows, strong, self._bases, self._base),
            exact_sums(rows, strong),
            rounded_sums(rows, strong, self._bases, self._base),
        ):
            odds = self._odds(candidate) + bonus[candidate.whole]
            if odds > best.get(candidate.whole, (0,))[0]:
                best[candidate.whole] = odds, candidate.parts
        # Weak matches bear each other out if they divide all the rows between them.
        members = sorted(row for whole, (_, parts) in best.items() for row in (whole, *parts))
        is_partition = len(best) > 1 and members == list(range(len(rows)))
        return {
            whole: parts
            for whole, (odds, parts) in best.items()
            if is_partition or odds >= _SUSPICIOUS
        }

    def are_alike(self, one: int, other: int) -> bool:
        """Whether two rows are equal, with figures too large for that to be chance."""
        digits = np.log10(np.maximum(np.abs(self._rows[one]) / self._step, 1)).sum()
        return bool(digits >= _SUSPICIOUS) and np.array_equal(self._rows[one], self._rows[other])

    def excess(self, whole: int, parts: tuple[int, ...]) -> tuple[Ints, float]:
        """By how much a row exceeds the sum of `parts`, and how much rounding could explain."""
        room = rounding_room(self._bases[whole], self._base, len(parts))
        return self._rows[whole] - self._rows[list(parts)].sum(axis=0), float(room)

    def _odds(self, candidate: Candidate) -> float:
        """Return the orders of magnitude by which a match beats chance."""
        excess, room = self.excess(candidate.whole, candidate.parts)
        if (miss := np.abs(excess).max()) > room:
            return -math.inf
        ratios = self._spreads[candidate.whole] / (2 * miss + self._step)
        return float(np.log10(np.maximum(ratios, 1)).sum()) - math.log10(candidate.tries)


def _chance_spreads(sizes: Floats) -> Floats:
    """For each figure, the width of the range in which an unrelated sum would fall.

    Once a sum fits a row's largest figure, it fits the rest as well as the rows are alike in shape.
    """
    expected = np.outer(sizes.sum(axis=1), sizes.sum(axis=0)) / sizes.sum()
    dispersion = ((sizes - expected) ** 2 / np.maximum(expected, 1)).sum()
    dispersion /= max((sizes.shape[0] - 1) * (sizes.shape[1] - 1), 1)
    spreads = np.minimum(sizes, np.sqrt(4 * np.pi * dispersion * sizes))
    largest = np.arange(len(sizes)), sizes.argmax(axis=1)
    spreads[largest] = sizes[largest]
    return np.asarray(spreads)


def _says_total(dimension: Dimension, category: int) -> bool:
    return is_like_a_total(dimension.codes[category]) or is_like_a_total(dimension.labels[category])


def _spelled_out(
    dimension: Dimension, categories: list[int], figures: _Figures
) -> dict[int, tuple[int, ...]]:
    """Return the parts of rows whose codes name them, as B-D does, or that "of which" follows."""
    codes = [dimension.codes[category] for category in categories]
    found: dict[int, tuple[int, ...]] = {}
    for whole, parts in _named_parts(codes):
        excess, room = figures.excess(whole, parts)
        # B-D may have parts that the table lacks, but North-East must be the very sum.
        is_coded = all(_SHORT_CODE.fullmatch(codes[part]) for part in parts)
        if excess.min() >= -room and (is_coded or excess.max() <= room):
            found.setdefault(whole, parts)
    for whole, part in _with_one_longer_code(codes):
        if figures.are_alike(whole, part):
            found.setdefault(whole, (part,))
    whole = 0
    for row, (above, category) in enumerate(pairwise(categories), start=1):
        is_sibling = dimension.parents[above] == dimension.parents[category]
        if not (is_sibling and is_partial(dimension.caption(category))):
            whole = row
        elif not is_partial(dimension.caption(categories[whole])):
            found[whole] = tuple(range(whole + 1, row + 1))
    return found


def _with_one_longer_code(codes: list[str]) -> Iterator[tuple[int, int]]:
    """Yield each code with the next in sorted order, if that extends it: 10 and 101."""
    for whole, part in pairwise(sorted(range(len(codes)), key=codes.__getitem__)):
        if codes[part].startswith(codes[whole]):
            yield whole, part


def _named_parts(codes: list[str]) -> Iterator[tuple[int, tuple[int, ...]]]:
    """Yield each code that spells a range or a union of other codes, with those."""
    row_of, ranges = {code: row for row, code in enumerate(codes)}, 0
    for whole, code in enumerate(codes):
        if ranges < _MOST_NAMED and (match := _RANGE.fullmatch(code)):
            first, last = match.groups()
            # C10-12 is short for C10-C12.
            last = first[: -len(last)] + last
            if len(first) == len(last) and first < last and {first, last} <= row_of.keys():
                ranges += 1
                within = (c for c in codes if len(c) == len(first) and first <= c <= last)
                yield whole, tuple(row_of[c] for c in within)
            elif match[1] in row_of and match[2] in row_of:
                ranges += 1
                span = range(row_of[match[1]], row_of[match[2]] + 1)
                if len(parts := tuple(row for row in span if row != whole)) > 1:
                    yield whole, parts
        if len(words := set(_UNION.split(code))) > 1 and words <= row_of.keys():
            yield whole, tuple(sorted(row_of[word] for word in words))
