"""A linear program that mixes each group's known direction patterns, and so prices imbalance.

It is a Dantzig-Wolfe master. Cells move beyond their least changes to *balance* each sum, and in
each sum those moves must *cover* the mean size of its imbalance, so that patterns cannot cancel
each other for free. Columns for the moves are added only as they are needed.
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
    """`imbalance` may be a relaxed one."""

    def __init__(self, model: Model, imbalance: Imbalance, rng: np.random.Generator) -> None:
        self.model, self.imbalance = model, imbalance
        self._sums = len(model.rhs)
        room = np.concatenate([model.rise_room, model.fall_room])
        movable = np.flatnonzero(room > 0)
        both = sp.hstack([model.matrix, -model.matrix], format="csc")[:, movable]
        self._moves = sp.csc_array(sp.vstack([both, abs(both)], format="csc"))
        self._room, self._costs = room[movable], np.tile(model.weights, 2)[movable]
        self._luck = 1 + 1e-3 * rng.random(len(movable))
        self._absent = np.ones(len(movable), dtype=bool)
        self._offers: list[_Offer] = []

        self._lp = LinearProgram()
        sizes = np.abs(imbalance.offsets) * (imbalance.lengths == 0) / model.change_unit
        ones, free = np.ones(imbalance.group_count), np.full(self._sums, np.inf)
        self._lp.add_rows(np.concatenate([-free, sizes, ones]), np.concatenate([free, free, ones]))
        # Dear stand-ins for cells keep the program feasible whatever patterns it has.
        one = sp.eye_array(self._sums)
        dear = np.full(2 * self._sums, 4 * model.weights.max())
        self._add(sp.csc_array(sp.block_array([[one, -one], [one, one]])), dear, np.inf)

    def require_balance(self) -> None:
        """Until now the moves only had to cover the imbalance, which is much quicker to solve."""
        rhs = -self.imbalance.offsets / self.model.change_unit
        self._lp.bound_rows(np.arange(self._sums), rhs, rhs)

    def offer(self, upward: Flags, groups: Flags | None = None) -> None:
        """Add the pattern of each group, or of each of `groups`."""
        imbalance, unit = self.imbalance, self.model.change_unit
        moved, everyone = imbalance.steps @ upward, np.arange(imbalance.group_count)
        sums = np.flatnonzero(imbalance.lengths)
        sizes = imbalance.counted * np.abs(imbalance.offsets + moved)
        entries = np.concatenate([moved[sums] / unit, -sizes[sums] / unit, np.ones(len(everyone))])
        rows = np.concatenate([sums, self._sums + sums, 2 * self._sums + everyone])
        columns = np.concatenate([np.tile(imbalance.sum_groups[sums], 2), everyone])
        matrix = sp.csc_array((entries, (rows, columns)))
        matrix.eliminate_zeros()
        costs = np.bincount(imbalance.groups, imbalance.own * upward, len(everyone)) / unit
        chosen = everyone if groups is None else np.flatnonzero(groups)
        self._offers.append(
            _Offer(upward, chosen, self._add(matrix[:, chosen], costs[chosen], np.inf))
        )

    def solve(self, clock: Clock) -> Prices | None:
        """The prices at the optimum, or None if it was not found."""
        while self._lp.solve(clock):
            duals = self._lp.duals() * self.model.weight_unit
            prices = Prices(-duals[: self._sums], duals[self._sums : 2 * self._sums].clip(0))
            if not self._add_moves(prices):
                return prices
        return None

    def discount(self, prices: Prices) -> float:
        """What moves could earn at these prices. The cheapest charge less this is a lower bound."""
        profits = self._profits(prices)
        earning = profits > 1e-9 * self.model.weight_unit
        return float(profits[earning] @ self._room[earning])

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

    def _profits(self, prices: Prices) -> Floats:
        return self._moves.T @ np.concatenate([-prices.sign, prices.size]) - self._costs

    def _add_moves(self, prices: Prices) -> bool:
        """Add the most profitable absent move of each sum. False if none is profitable."""
        profits, tiny = self._profits(prices), 1e-9 * self.model.weight_unit
        wanted = np.flatnonzero(self._absent & (profits > tiny))
        if not wanted.size:
            return False
        merits = profits[wanted] / (self._costs[wanted] + tiny) * self._luck[wanted]
        wanted = wanted[np.argsort(merits)]
        terms, best = self._moves[:, wanted].tocoo(), np.full(2 * self._sums, -1)
        np.maximum.at(best, terms.row, terms.col)
        chosen = wanted[np.unique(best[best >= 0])]
        self._absent[chosen] = False
        room = self._room[chosen] / self.model.change_unit
        self._add(self._moves[:, chosen], self._costs[chosen], room)
        return True

    def _add(self, matrix: Columns, costs: Floats, high: Floats | float) -> Ints:
        low = np.zeros(len(costs))
        return self._lp.add_columns(costs / self.model.weight_unit, low, low + high, matrix)
