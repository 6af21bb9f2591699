"""The restricted master LP, which mixes each group's known patterns, and its Lagrangian bound.

Cells *move* beyond their least changes. In each sum the moves must cover the mean size of the
imbalance, so that patterns cannot cancel each other for free. On request they must also balance
it. Moves are columns too, and are added as they price out.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp

from ctagui.arrays import Flags, Floats, Ints
from ctagui.solve.bounds.column_generation.imbalance import Imbalance, Prices, even_prices
from ctagui.solve.bounds.column_generation.pricing import Pricing
from ctagui.solve.clock import Clock
from ctagui.solve.model.lp_backend import LinearProgram
from ctagui.solve.model.model import Columns, Model

# Dual smoothing: the master's prices oscillate, so each round moves only this far towards them.
SMOOTHING = 0.5
_BOUND_ROUNDS, _BALANCED_ROUNDS = 10, 14


@dataclass(frozen=True, eq=False)
class _Patterns:
    """Directions for all open cells, and the column of each of `groups` for its part of them."""

    upward: Flags
    groups: Ints
    columns: Ints


class RestrictedMaster:
    """An LP with a balance row and a cover row for each sum, and a convexity row for each group."""

    def __init__(
        self, model: Model, imbalance: Imbalance, rng: np.random.Generator, *, signed: bool
    ) -> None:
        self.model, self.imbalance = model, imbalance
        self._sums, self._patterns = len(model.rhs), list[_Patterns]()
        sides = [model.rises, model.falls]
        if not signed:
            # One move a cell, so that a cell cannot cover twice its room by going both ways.
            sides = [model.pieces(model.least_sizes, np.maximum(model.rise_room, model.fall_room))]
        slopes, lengths = (np.hstack(arrays) for arrays in zip(*sides, strict=True))
        self._room, self._costs = lengths[lengths > 0], slopes[lengths > 0]
        movable = np.nonzero(lengths > 0)[1]
        both = sp.hstack([model.matrix, -model.matrix], format="csc")[:, movable]
        self._moves = sp.csc_array(sp.vstack([both, abs(both)], format="csc"))
        self._absent = np.ones(len(movable), dtype=bool)
        self._noise = 1 + 1e-3 * rng.random(len(movable))
        fixed_sizes = np.abs(imbalance.offsets) * (imbalance.lengths == 0) / model.change_unit

        self._lp = LinearProgram()
        ones, free = np.ones(imbalance.group_count), np.full(self._sums, np.inf)
        low = np.concatenate([-free, fixed_sizes, ones])
        self._lp.add_rows(low, np.concatenate([free, free, ones]))
        # Expensive artificial columns keep the program feasible whatever patterns it has.
        one = sp.eye_array(self._sums)
        artificials = sp.csc_array(sp.block_array([[one, -one], [one, one]]))
        self._add(artificials, np.full(2 * self._sums, 4 * slopes.max()))

    def add_patterns(self, upward: Flags, groups: Flags | None = None) -> None:
        """Add the pattern of each group, or of each of `groups`."""
        imbalance, unit = self.imbalance, self.model.change_unit
        everyone, sums = np.arange(imbalance.group_count), np.flatnonzero(imbalance.lengths)
        chosen = everyone if groups is None else np.flatnonzero(groups)

        def by_group(per_sum: Floats) -> Columns:
            entries = per_sum[sums] / unit, (sums, imbalance.sum_groups[sums])
            return sp.csc_array(entries, shape=(self._sums, len(everyone)))[:, chosen]

        moved = imbalance.steps @ upward
        sizes = by_group(np.where(imbalance.counted, np.abs(imbalance.offsets + moved), 0.0))
        mix = sp.eye_array(len(everyone), format="csc")[:, chosen]
        matrix = sp.csc_array(sp.vstack([by_group(moved), -sizes, mix]))
        matrix.eliminate_zeros()
        costs = np.bincount(imbalance.groups, imbalance.own * upward, len(everyone)) / unit
        self._patterns.append(_Patterns(upward, chosen, self._add(matrix, costs[chosen])))

    def require_balance(self) -> None:
        """Enforce a signed master's balance rows, which makes it much slower to solve."""
        rhs = -self.imbalance.offsets / self.model.change_unit
        self._lp.bound_rows(np.arange(self._sums), rhs, rhs)

    def solve(self, clock: Clock) -> Prices | None:
        """Return the dual prices at the optimum, or None if it was not found."""
        while self._lp.solve(clock):
            duals = self._lp.duals()[: 2 * self._sums] * self.model.weight_unit
            signs, sizes = duals[: self._sums], duals[self._sums :].clip(0)
            profits = self._moves.T @ np.concatenate([signs, sizes]) - self._costs
            earning = profits > 1e-9 * self.model.weight_unit
            if not (wanted := np.flatnonzero(earning & self._absent)).size:
                return Prices(-signs, sizes, float(profits[earning] @ self._room[earning]))
            self._add_moves(wanted, profits[wanted])
        return None

    def leading_patterns(self) -> Flags:
        """Return each group's pattern with the largest share in the last solution."""
        values, groups = self._lp.values(), self.imbalance.groups
        largest, upward = np.full(self.imbalance.group_count, -1.0), self._patterns[0].upward
        for known in self._patterns:
            shares = np.full(len(largest), -1.0)
            shares[known.groups] = values[known.columns]
            upward = np.where((shares > largest)[groups], known.upward, upward)
            largest = np.maximum(largest, shares)
        return upward

    def fix(self, groups: Flags, upward: Flags) -> None:
        for known in self._patterns:
            differs = np.bincount(self.imbalance.groups, known.upward != upward) > 0
            barred = known.columns[(groups & differs)[known.groups]]
            self._lp.bound_columns(barred, np.zeros(len(barred)), np.zeros(len(barred)))

    def _add_moves(self, wanted: Ints, profits: Floats) -> None:
        """Add the move with the best return in each row."""
        returns = profits / (self._costs[wanted] + 1e-9 * self.model.weight_unit)
        wanted = wanted[np.argsort(returns * self._noise[wanted])]
        terms, best = self._moves[:, wanted].tocoo(), np.full(self._moves.shape[0], -1)
        np.maximum.at(best, terms.row, terms.col)
        chosen = wanted[np.unique(best[best >= 0])]
        room = self._room[chosen] / self.model.change_unit
        self._add(self._moves[:, chosen], self._costs[chosen], room)
        self._absent[chosen] = False

    def _add(self, matrix: Columns, costs: Floats, high: Floats | float = np.inf) -> Ints:
        low = np.zeros(len(costs))
        return self._lp.add_columns(costs / self.model.weight_unit, low, low + high, matrix)


def lagrangian_bounds(
    model: Model, pricing: Pricing, seed: int, clock: Clock, *, signed: bool = False
) -> Iterator[float]:
    """Yield the best dual bound after each round of column generation.

    With `signed`, further rounds also balance the sums. That is slow, and pays if levels differ.
    """
    master = RestrictedMaster(model, pricing.relaxed, np.random.default_rng(seed), signed=signed)
    best, best_prices = -np.inf, even_prices(model, pricing.imbalance)
    prices = best_prices
    for turn in range(_BOUND_ROUNDS + signed * _BALANCED_ROUNDS):
        upward = pricing.cheapest_relaxed(prices)
        if (bound := pricing.relaxed.lagrangian(upward, prices) - prices.discount) > best:
            best, best_prices = bound, prices
        yield best
        master.add_patterns(upward)
        if signed and turn == _BOUND_ROUNDS - 1:
            master.require_balance()
        if (proposed := master.solve(clock)) is None:
            return
        prices = best_prices.mixed(proposed, SMOOTHING)
