"""Simulated annealing for the pricing problem, in groups too dense for variable elimination."""

from collections.abc import Callable

import numpy as np
import scipy.sparse as sp

from ctagui.arrays import Flags
from ctagui.solve.bounds.column_generation.imbalance import Imbalance, Prices
from ctagui.solve.clock import Clock, result_in_time
from ctagui.solve.compiling import loaded_in_background

# The first and last temperature, as shares of a typical flip's impact. A quench follows.
_HOT, _COLD, _QUENCH_SWEEPS = 0.15, 0.025, 30
# Each sweep reads the same random draws, from one of this many places.
_PLACES = 2**16
_SWEEPS_AT_ONCE = 200


@loaded_in_background
def compiled_flips() -> Callable[..., None]:
    from ctagui.solve.bounds.column_generation.flips import flip

    none, indices, places = np.zeros(0), np.zeros(0, np.uint32), np.zeros(0, np.int64)
    flip(none, none, (indices, indices, none), (none, none), (none, places, none))
    return flip


class Annealer:
    """Anneals directions at fixed prices. Several threads may use it at once."""

    def __init__(self, imbalance: Imbalance, prices: Prices) -> None:
        steps = sp.csc_array(sp.diags_array(prices.size) @ imbalance.steps)
        groups = imbalance.groups
        typical = np.bincount(groups, abs(steps).sum(axis=0)) / np.bincount(groups).clip(1)
        self._terms = steps.indptr.astype(np.uint32), steps.indices.astype(np.uint32), steps.data
        self._costs = imbalance.linear_costs(prices), typical[groups]
        self._offsets, self._count = prices.size * imbalance.offsets, len(groups)

    def run(self, sweeps: int, clock: Clock, rng: np.random.Generator) -> Flags | None:
        """Return the directions that annealing reaches, or None if the time runs out."""
        if (flip := result_in_time(compiled_flips(), clock)) is None:
            return None
        turns, imbalances = np.ones(self._count), self._offsets.copy()
        draws = rng.standard_exponential(_PLACES + self._count)
        cooling = np.r_[np.geomspace(_HOT, _COLD, sweeps), np.linspace(_COLD, 0, _QUENCH_SWEEPS)]
        for temperatures in np.array_split(cooling, 1 + sweeps // _SWEEPS_AT_ONCE):
            if clock.left <= 0:
                return None
            places = rng.integers(_PLACES, size=len(temperatures))
            flip(turns, imbalances, self._terms, self._costs, (temperatures, places, draws))
        return turns < 0
