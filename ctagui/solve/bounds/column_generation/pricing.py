"""The pricing problem: the directions that are cheapest at given dual prices."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import cached_property, partial

import numpy as np
import scipy.sparse as sp

from ctagui.arrays import Flags
from ctagui.solve.bounds.column_generation.annealer import Annealer
from ctagui.solve.bounds.column_generation.elimination import NARROW, Elimination, elimination_order
from ctagui.solve.bounds.column_generation.imbalance import Imbalance, Prices
from ctagui.solve.clock import Clock
from ctagui.solve.model.model import Rows


class Pricing:
    """Solves each group by variable elimination, or by annealing if it is too dense for that.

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
        inexact = np.concatenate([held, imbalance.sum_groups[~self._short]])
        self.inexact = np.flatnonzero(np.isin(imbalance.groups, inexact))
        self.upward = rng.random(len(imbalance.own)) < 0.5

    def annealed(self, prices: Prices, restarts: int, sweeps: int, clock: Clock) -> Flags:
        """Anneal the groups that cannot be solved exactly, then return `improved`.

        Each group keeps its best of all restarts, which beats one run that is as long.
        """
        annealer = Annealer(self.imbalance.only(self.inexact), prices)
        with ThreadPoolExecutor(max_workers=2) as pool:
            for found in pool.map(partial(annealer.run, sweeps, clock), self.rng.spawn(restarts)):
                if found is not None:
                    upward = self.upward.copy()
                    upward[self.inexact] = found
                    self._adopt_better(upward, prices)
        return self.improved(prices)

    def improved(self, prices: Prices) -> Flags:
        """Return the best directions that leave the held cells as they are in `upward`."""
        linear, offsets = self.imbalance.linear_costs(prices), self.imbalance.offsets
        self._adopt_better(self._exact.minimise(linear, offsets, prices.size, self.upward), prices)
        return self.upward

    def _adopt_better(self, upward: Flags, prices: Prices) -> None:
        new, old = (self.imbalance.group_lagrangians(u, prices) for u in (upward, self.upward))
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


def _rows_of(matrix: Rows, kept: Flags) -> Rows:
    """Return the matrix with all but the `kept` rows emptied."""
    rows = sp.csr_array(sp.diags_array(kept.astype(np.float64)) @ matrix)
    rows.eliminate_zeros()
    return rows
