"""Inferring a hierarchy from the values: which categories are sums of which."""

from collections.abc import Mapping, Sequence

import numpy as np

from ctagui.arrays import Flags, Floats
from ctagui.formats.spreadsheet.layout.entries import Axis, combinations
from ctagui.problem.decimals import decimals_needed, decimals_that_fit
from ctagui.table.subtotals import ROUNDING_BASES

_MOST_COLUMNS = 400
_MOST_CATEGORIES = 20_000
_MOST_PARTS = 2_000
# So few figures may all be round without having been rounded.
_FEW_FIGURES = 60
# Orders of magnitude by which a match must beat chance: a little where a given total bears the
# whole hierarchy out, and a lot where nothing does.
_PLAUSIBLE, _CONVINCING = 0.7, 6.0
_MOSTLY = 0.6
_NEARLY, _VERY_NEARLY = 0.05, 0.002


def in_units(values: Floats) -> Floats:
    """Scale values to whole numbers, in units of their last decimal. NaN stays."""
    largest = np.nansum(np.abs(values))
    return np.rint(values * 10.0 ** min(decimals_needed(values), decimals_that_fit(largest)))


def rounding_base(units: Floats) -> int:
    """Return the base, such as 5, that every figure may have been rounded to."""
    divisor = int(np.gcd.reduce(np.nan_to_num(units).astype(np.int64), axis=None))
    return next((base for base in ROUNDING_BASES if divisor and divisor % base == 0), 1)


class Sums:
    """The figures of one axis's categories, against each combination of the other axes."""

    def __init__(self, axis: Axis, others: Sequence[Axis], units: Floats) -> None:
        self._position = {code: position for position, code in enumerate(axis.codes)}
        columns = combinations(others, len(units))
        sizes = np.bincount(columns, np.abs(np.nan_to_num(units)))
        # The largest, so that the choice does not depend on the order of the rows.
        ranks = np.argsort(np.argsort(-sizes, kind="stable"))[columns]
        kept = ranks < _MOST_COLUMNS
        self._given = np.full((len(axis.codes), min(len(sizes), _MOST_COLUMNS)), np.nan)
        self._given[axis.which[kept], ranks[kept]] = units[kept]
        self._units = np.nan_to_num(self._given)
        self._has_parts = np.count_nonzero(~np.isnan(self._given), axis=0) > 1
        self._base = rounding_base(units) if len(units) >= _FEW_FIGURES else 1
        self._steps = np.maximum(np.gcd.reduce(self._units.astype(np.int64), axis=0), 1)
        # Columns that are multiples of each other are no more evidence than one of them.
        prints = np.sqrt(np.arange(len(axis.codes)) + 2)[:, None] * (self._units / self._steps)
        self._independent = np.unique(prints.sum(axis=0), return_index=True)[1]

    def is_largest(self, code: str) -> bool:
        """Whether the category could be the total. With negative figures any could."""
        given = self._given[self._position[code]]
        smaller = given + self._base < self._units.max(axis=0)
        return bool((self._units < 0).any() or smaller.sum() <= 0.2 * len(given))

    def agreement(self, parent_of: Mapping[str, str], total: str | None) -> float | None:
        """Return the share of given totals that their parts add up to; None if none is given.

        `parent_of` has "" for the total.
        """
        children: dict[str, list[str]] = {}
        for code, parent in parent_of.items():
            children.setdefault(parent, []).append(code)
        order, figures, held, checked = [""], dict[str, Floats](), 0, 0
        for code in order:
            order += children.get(code, [])
        unknown = np.full(self._units.shape[1], np.nan)
        for code in filter(children.__contains__, reversed(order)):
            parts = children[code]
            leaves = [self._position[c] for c in parts if c in self._position and c not in children]
            summed = self._units[leaves].sum(axis=0) + sum(figures.get(part, 0) for part in parts)
            position = self._position.get(code) if code or total is None else self._position[total]
            given = unknown if position is None else self._given[position]
            figures[code] = np.where(np.isnan(given), summed, given)
            slack, miss = self._base * (len(parts) + 1) / 2, np.abs(given - summed)
            # Numbers too small to stand out from rounding count only if they agree exactly.
            agree = (given != 0) & (miss <= np.where(np.abs(given) > 2 * slack, slack, 0))
            # A cross table's margin may be all that is given of its column.
            wrong = (miss > slack) & self._has_parts
            held, checked = held + agree.sum(), checked + (agree | wrong).sum()
        return held / checked if checked else None

    def hierarchy(self, codes: list[str], total: str | None) -> dict[str, str] | None:
        """Each code's parent, if some are the sum of those right after or right before them."""
        if not 2 < len(codes) <= _MOST_CATEGORIES:
            return None
        for slack in (0.0, self._base / 2):
            for order in (codes[::-1], codes):
                parent_of, evidence = self._grouped(order, slack)
                parent_of = {code: parent_of.get(code, "") for code in codes}
                grouped = sum(map(bool, parent_of.values()))
                if total is not None:
                    if grouped and self.agreement(parent_of, total) == 1:
                        return parent_of
                elif evidence >= _CONVINCING and grouped * 2 >= len(codes):
                    return parent_of
        return self._under_the_largest(codes) if total is None else None

    def nearly_total(self, codes: list[str]) -> str | None:
        """Return the category that is close to the sum of all others, if chance hardly would be."""
        if len(codes) < 3 or not self._position.keys() >= set(codes):
            return None
        top, figures, misses = self._against_the_rest(codes)
        near = misses < _NEARLY * np.abs(figures)
        return top if self._mostly(near, codes) and len(codes) + near.sum() > 5 else None

    def total_of_levels(self, codes: list[str]) -> str | None:
        """Return the category that the others add up to two or three times, a level at a time."""
        if len(codes) < 7 or not self._position.keys() >= set(codes):
            return None
        top, figures, _ = self._against_the_rest(codes)
        rest = self._units[[self._position[code] for code in codes]].sum(axis=0) - figures
        for levels in (2, 3):
            near = np.abs(rest - levels * figures) < _VERY_NEARLY * np.abs(figures)
            if self._mostly(near, codes) and near[self._independent].sum() > 1:
                return top
        return None

    def _under_the_largest(self, codes: list[str]) -> dict[str, str] | None:
        """Return the largest category as parent of all others, if most of its sums agree."""
        top, figures, misses = self._against_the_rest(codes)
        near = misses <= (room := self._base * len(codes) / 2)
        if not self._mostly(near, codes) or self._evidence(figures * near, room) < _CONVINCING:
            return None
        return dict.fromkeys(codes, top) | {top: ""}

    def _against_the_rest(self, codes: list[str]) -> tuple[str, Floats, Floats]:
        """Return the largest category, its figures, and how far they are from the others' sums."""
        units = self._units[[self._position[code] for code in codes]]
        top = int(np.abs(units).sum(axis=1).argmax())
        return codes[top], units[top], np.abs(2 * units[top] - units.sum(axis=0))

    def _mostly(self, holds: Flags, codes: list[str]) -> bool:
        """Whether most sums hold, or most of those that lack no part, as by suppression."""
        whole = ~np.isnan(self._given[[self._position[code] for code in codes]]).any(axis=0)
        return bool(holds.mean() >= _MOSTLY or (whole.any() and holds[whole].mean() >= _MOSTLY))

    def _grouped(self, order: list[str], slack: float) -> tuple[dict[str, str], float]:
        """Group codes greedily: each takes the latest ungrouped codes that add up to it."""
        parent_of: dict[str, str] = {}
        free: list[str] = []
        sizes, running, evidence = self._units.sum(axis=1), np.zeros(len(order) + 1), 0.0
        counts = np.arange(1, _MOST_PARTS + 1)
        for code in order:
            position, end = self._position[code], len(free)
            sums = running[end] - running[max(end - _MOST_PARTS, 0) : end][::-1]
            reach = slack * (counts[: len(sums)] + 1) * self._units.shape[1]
            misses = np.abs(sums - sizes[position])
            near = np.flatnonzero(misses <= reach)
            # Of equally good counts the largest, which takes in parts that are all zero.
            for count in (near[np.lexsort((-near, misses[near]))][:4] + 1).tolist():
                if (strength := self._match(position, free[-count:], slack)) >= _PLAUSIBLE:
                    parent_of |= dict.fromkeys(free[-count:], code)
                    evidence += strength * (count > 1)
                    del free[-count:]
                    break
            running[len(free) + 1] = running[len(free)] + sizes[position]
            free.append(code)
        return parent_of, evidence

    def _match(self, position: int, parts: list[str], slack: float) -> float:
        """Return how unlikely it is that the parts add up this well by chance; 0 if they do not."""
        figures = self._units[position]
        summed = self._units[[self._position[part] for part in parts]].sum(axis=0)
        room = slack * (len(parts) + 1)
        if (np.abs(figures - summed) > room).any():
            return 0.0
        strength = self._evidence(figures, room)
        # Equal neighbours are common enough, so an only child needs more.
        return strength if len(parts) > 1 or strength >= _CONVINCING / 2 else 0.0

    def _evidence(self, figures: Floats, room: float) -> float:
        ratios = np.abs(figures) / np.maximum(self._steps, 4 * room)
        return float(np.log10(np.maximum(ratios[self._independent], 1)).sum())
