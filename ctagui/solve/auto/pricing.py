"""Finds the directions that are cheapest at given prices for imbalance."""

from dataclasses import replace
from functools import cached_property

import numpy as np
import scipy.sparse as sp

from ctagui.arrays import Flags
from ctagui.solve.auto.annealing import Annealing
from ctagui.solve.auto.elimination import NARROW, Elimination, elimination_order
from ctagui.solve.auto.imbalance import Imbalance, Prices
from ctagui.solve.clock import Clock
from ctagui.solve.model import Rows

QUICK_SWEEPS = 300
_HEATS = 0.2, 0.025


class Pricing:
    """Exact in groups that elimination can take whole; annealed in the *tangled* ones.

    Attributes:
        upward: The last directions found.
        relaxed: A relaxation of the imbalance that can always be minimised exactly.
    """

    def __init__(self, imbalance: Imbalance, rng: np.random.Generator) -> None:
        self.imbalance, self.rng = imbalance, rng
        self._short = imbalance.lengths <= NARROW
        self._steps = _rows_of(imbalance.steps, self._short)
        self._order = elimination_order(self._steps, rng)
        self._exact = Elimination(self._steps, self._order)
        held = np.delete(imbalance.groups, self._order)
        tangled = np.concatenate([held, imbalance.sum_groups[~self._short]])
        self.tangled = np.flatnonzero(np.isin(imbalance.groups, tangled))
        self.upward = rng.random(len(imbalance.own)) < 0.5

    def annealed(self, prices: Prices, sweeps: int, clock: Clock) -> Flags:
        """Like `improved`, after a new search in the tangled groups."""
        if (cells := self.tangled).size:
            upward = self.upward.copy()
            upward[cells] = self._annealing.cool(upward[cells], prices, _HEATS, sweeps, clock)
            self._adopt_better(upward, prices)
        return self.improved(prices)

    def improved(self, prices: Prices) -> Flags:
        """The best directions that leave the held cells as they are in `upward`."""
        linear, offsets = self.imbalance.linear_costs(prices), self.imbalance.offsets
        self._adopt_better(self._exact.minimise(linear, offsets, prices.size, self.upward), prices)
        return self.upward

    def _adopt_better(self, upward: Flags, prices: Prices) -> None:
        new, old = (self.imbalance.group_charges(u, prices) for u in (upward, self.upward))
        self.upward = np.where((new < old)[self.imbalance.groups], upward, self.upward)

    @cached_property
    def relaxed(self) -> Imbalance:
        return replace(self.imbalance.split(self._order), counted=self._short)

    def cheapest_relaxed(self, prices: Prices) -> Flags:
        relaxed = self.relaxed
        linear, none_held = relaxed.linear_costs(prices), np.zeros(len(relaxed.own), dtype=bool)
        return self._exact_relaxed.minimise(linear, relaxed.offsets, prices.size, none_held)

    @cached_property
    def _exact_relaxed(self) -> Elimination:
        steps = _rows_of(self.relaxed.steps, self._short)
        return Elimination(steps, np.arange(steps.shape[1]))

    @cached_property
    def _annealing(self) -> Annealing:
        return Annealing(self.imbalance.only(self.tangled), self.rng)


def _rows_of(matrix: Rows, kept: Flags) -> Rows:
    """The matrix with its other rows emptied."""
    rows = sp.csr_array(sp.diags_array(kept.astype(np.float64)) @ matrix)
    rows.eliminate_zeros()
    return rows
