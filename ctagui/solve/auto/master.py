"""A linear program that mixes each group's known direction patterns, and so prices imbalance.

It is a Dantzig-Wolfe master. Cells *move* beyond their least changes. In each sum the moves must
cover the mean size of the imbalance, so that patterns cannot cancel each other for free. On
request they must also balance it. Moves are added only as they are needed.
"""

from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp

from ctagui.arrays import Flags, Floats, Ints
from ctagui.solve.auto.imbalance import Imbalance, Prices
from ctagui.solve.clock import Clock
from ctagui.solve.linear import LinearProgram
from ctagui.solve.model import Columns, Model


@dataclass(frozen=True, eq=False)
class _Offer:
    """Directions for all open cells, and the column that each of `groups` got for its part."""

    upward: Flags
    groups: Ints
    columns: Ints


class Master:
    """Its rows are: each sum's balance, each sum's cover, and each group's mix."""

    def __init__(
        self, model: Model, imbalance: Imbalance, rng: np.random.Generator, *, signed: bool
    ) -> None:
        self.model, self.imbalance = model, imbalance
        self._sums, self._offers = len(model.rhs), list[_Offer]()
        room = np.concatenate([model.rise_room, model.fall_room])
        if not signed:
            # One move a cell, so that a cell cannot cover twice its room by going both ways.
            room = np.maximum(model.rise_room, model.fall_room)
        movable = np.flatnonzero(room > 0)
        self._room, self._costs = room[movable], model.weights[movable % len(model)]
        both = sp.hstack([model.matrix, -model.matrix], format="csc")[:, movable]
        self._moves = sp.csc_array(sp.vstack([both, abs(both)], format="csc"))
        self._absent = np.ones(len(movable), dtype=bool)
        self._luck = 1 + 1e-3 * rng.random(len(movable))
        fixed_sizes = np.abs(imbalance.offsets) * (imbalance.lengths == 0) / model.change_unit

        self._lp = LinearProgram()
        ones, free = np.ones(imbalance.group_count), np.full(self._sums, np.inf)
        low = np.concatenate([-free, fixed_sizes, ones])
        self._lp.add_rows(low, np.concatenate([free, free, ones]))
        # Dear stand-ins for cells keep the program feasible whatever patterns it has.
        one = sp.eye_array(self._sums)
        stand_ins = sp.csc_array(sp.block_array([[one, -one], [one, one]]))
        self._add(stand_ins, np.full(2 * self._sums, 4 * model.weights.max()))

    def offer(self, upward: Flags, groups: Flags | None = None) -> None:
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
        self._offers.append(_Offer(upward, chosen, self._add(matrix, costs[chosen])))

    def require_balance(self) -> None:
        """For a signed master. This makes it much slower to solve."""
        rhs = -self.imbalance.offsets / self.model.change_unit
        self._lp.bound_rows(np.arange(self._sums), rhs, rhs)

    def solve(self, clock: Clock) -> Prices | None:
        """The prices at the optimum, or None if it was not found."""
        while self._lp.solve(clock):
            signs, sizes = (
                self._lp.duals()[: 2 * self._sums].reshape(2, -1) * self.model.weight_unit
            )
            sizes = sizes.clip(0)
            profits = self._moves.T @ np.concatenate([signs, sizes]) - self._costs
            earning = profits > 1e-9 * self.model.weight_unit
            if not (wanted := np.flatnonzero(earning & self._absent)).size:
                return Prices(-signs, sizes, float(profits[earning] @ self._room[earning]))
            self._add_moves(wanted, profits[wanted])
        return None

    def favourites(self) -> Flags:
        """In each group, the pattern with the largest share in the last solution."""
        values, groups = self._lp.values(), self.imbalance.groups
        largest, upward = np.full(self.imbalance.group_count, -1.0), self._offers[0].upward
        for offer in self._offers:
            shares = np.full(len(largest), -1.0)
            shares[offer.groups] = values[offer.columns]
            upward = np.where((shares > largest)[groups], offer.upward, upward)
            largest = np.maximum(largest, shares)
        return upward

    def fix(self, groups: Flags, upward: Flags) -> None:
        for offer in self._offers:
            differs = np.bincount(self.imbalance.groups, offer.upward != upward) > 0
            barred = offer.columns[(groups & differs)[offer.groups]]
            self._lp.bound_columns(barred, np.zeros(len(barred)), np.zeros(len(barred)))

    def _add_moves(self, wanted: Ints, profits: Floats) -> None:
        """Add the move with the best return in each row."""
        returns = profits / (self._costs[wanted] + 1e-9 * self.model.weight_unit)
        wanted = wanted[np.argsort(returns * self._luck[wanted])]
        terms, best = self._moves[:, wanted].tocoo(), np.full(self._moves.shape[0], -1)
        np.maximum.at(best, terms.row, terms.col)
        chosen = wanted[np.unique(best[best >= 0])]
        room = self._room[chosen] / self.model.change_unit
        self._add(self._moves[:, chosen], self._costs[chosen], room)
        self._absent[chosen] = False

    def _add(self, matrix: Columns, costs: Floats, high: Floats | float = np.inf) -> Ints:
        low = np.zeros(len(costs))
        return self._lp.add_columns(costs / self.model.weight_unit, low, low + high, matrix)
