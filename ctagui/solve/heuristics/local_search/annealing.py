"""Simulated annealing by ejection chains, with a penalty on every fault.

A fault is a cell inside its interval or beyond its bounds, or a link that is not 0.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ctagui.arrays import Floats
from ctagui.solve.clock import Clock
from ctagui.solve.compiling import loaded_in_background
from ctagui.solve.heuristics.local_search.inner_cells import InnerCells
from ctagui.solve.model.model import Columns, Model, Rows

_FIELDS = "value cost weight penalty low high down up growth steepest"
ENTRY = np.dtype([(name, np.float64) for name in _FIELDS.split()], align=True)

_EPOCHS, _REPAIR_EPOCHS = 100, 60
# The first temperature is a share of what a very expensive level costs. The last is a share of the
# cost-weighted mean, since the linear program that follows settles the small cells better.
_HOT, _COLD = 0.6, 0.04
# The share of its price that a fault pays, at first and at last. A link pays less than a cell.
_LENIENT, _STRICT, _LINK_SHARE = 0.06, 0.5, 0.2
# In each epoch a fault's penalty grows by the first factor. Once mended it decays by the second.
_BOOST, _DECAY = 1.08, 0.9
# In a repair every penalty grows, and that of a fault faster.
_REPAIR_BOOST, _REPAIR_RISE = 1.5, 1.2
# Chains start more often from expensive entries, and go on through those with few inner cells.
_STAKE_POWER, _MEMBERS_POWER = 0.7, -0.35


class Schedule(NamedTuple):
    """How long to anneal, in terms evaluated, and from how far along the cooling, from 0 to 1."""

    work: float
    start: float = 0.0


@loaded_in_background
def compiled_chains() -> Callable[..., int]:
    from ctagui.solve.heuristics.local_search.chains import run_chains

    lists = np.zeros(0, np.uint32), np.zeros(0, np.uint32), np.zeros(0, np.float32)
    none, firsts, seed = np.zeros(0), np.zeros(0, np.int64), np.zeros(1, np.uint64)
    run_chains(np.zeros(0, ENTRY), lists, lists, none, firsts, none, seed)
    return run_chains


class Annealer:
    """Anneals and repairs changes of one model. Several threads may use it at once."""

    def __init__(self, model: Model, inner: InnerCells) -> None:
        self.model, self.inner = model, inner
        count, terms = len(model), abs(inner.matrix).tocoo()
        self._above, self._below = _lists(inner.matrix.tocsc()), _lists(inner.matrix)
        members = np.diff(inner.matrix.indptr).clip(1)
        self._appeal = members**_MEMBERS_POWER
        self._slopes = np.pad(model.least_slopes, (0, len(members) - count))
        # A fault's price is that of moving its cheapest inner cell, with all the totals above it.
        moving = np.asarray(self._slopes @ abs(inner.matrix)).clip(model.weight_unit)[terms.col]
        self._prices = np.full(len(members), moving.max(initial=1))
        np.minimum.at(self._prices, terms.row, moving)
        self._prices[count:] = (
            _LINK_SHARE * (np.bincount(terms.row, moving, len(members)) / members)[count:]
        )
        stakes = model.cell_costs(model.least_sizes)
        stakes = stakes[stakes > 0] if stakes.any() else np.array([model.weight_unit])
        self._hot = _HOT * np.quantile(stakes, 0.999)
        self._cold = _COLD * np.average(stakes, weights=stakes)

    def anneal(
        self, changes: Floats, schedule: Schedule, rng: np.random.Generator, clock: Clock
    ) -> Floats:
        """Return the whole changes that annealing reaches from these. They may have faults."""
        entries, boosts = self._entries(changes), np.ones(len(self._prices))
        seconds, progress, done = max(clock.left, 1e-9), 0.0, 0.0
        chains, epoch = 200, schedule.work / _EPOCHS
        while progress < 1:
            cooled = schedule.start + (1 - schedule.start) * progress
            faults = _faults(entries)
            boosts = np.where(faults > 0, boosts * _BOOST, (boosts * _DECAY).clip(1))
            rigour = _LENIENT * (_STRICT / _LENIENT) ** cooled
            entries["penalty"] = self._slopes + self._prices * boosts * rigour
            stakes = self._slopes * np.abs(entries["value"]) + entries["penalty"] * faults
            heat = self._hot * (self._cold / self._hot) ** cooled
            work = self._run(entries, stakes**_STAKE_POWER, chains, heat, rng)
            done += work
            # When time is short, cool faster rather than stop while hot.
            progress = max(done / schedule.work, 1 - 1.1 * clock.left / seconds)
            pace = 1 if progress == done / schedule.work else done / schedule.work / progress
            chains = int(np.clip(chains * epoch * pace / work, 20, 8 * chains))
        return entries["value"][: len(self.model)].copy()

    def repaired(self, changes: Floats, rng: np.random.Generator, clock: Clock) -> Floats | None:
        """Return safe whole changes near these, or None if a bounded effort leaves a fault."""
        entries, boosts = self._entries(changes), np.full(len(self._prices), _STRICT)
        for _ in range(_REPAIR_EPOCHS):
            if not (faulty := _faults(entries) > 0).any() or clock.left <= 0:
                break
            boosts *= np.where(faulty, _REPAIR_BOOST, _REPAIR_RISE)
            entries["penalty"] = self._slopes + self._prices * boosts
            self._run(entries, faulty.astype(np.float64), 50 + 4 * int(faulty.sum()), 0.0, rng)
        whole = entries["value"][: len(self.model)].copy()
        return None if self.model.violated(whole).any() else whole

    def _entries(self, changes: Floats) -> NDArray[Any]:
        model, entries = self.model, np.zeros(len(self._prices), ENTRY)
        entries["value"] = self.inner.entries(changes)
        cells = entries[: len(model)]
        cells["low"], cells["high"] = model.low, model.high
        cells["down"], cells["up"] = model.down, model.up
        cells["weight"], cells["growth"] = model.weights, model.weights * model.convex.curvature
        cells["steepest"] = model.convex.steepest_size
        return entries

    def _run(
        self,
        entries: NDArray[Any],
        odds: Floats,
        chains: int,
        heat: float,
        rng: np.random.Generator,
    ) -> int:
        """Start chains from entries drawn by `odds`, in order, so that memory is read in order."""
        reached = np.cumsum(odds)
        draws = (np.arange(chains) + rng.random(chains)) * (reached[-1] / chains)
        firsts = np.searchsorted(reached, draws).clip(max=len(odds) - 1).astype(np.int64)
        heats, seed = (
            heat * rng.standard_exponential(chains),
            rng.integers(2**63, size=1, dtype=np.uint64),
        )
        run_chains = compiled_chains().result()
        return run_chains(entries, self._above, self._below, self._appeal, firsts, heats, seed)


def _lists(matrix: "Rows | Columns") -> tuple[NDArray[Any], ...]:
    return (
        matrix.indptr.astype(np.uint32),
        matrix.indices.astype(np.uint32),
        matrix.data.astype(np.float32),
    )


def _faults(entries: NDArray[Any]) -> Floats:
    values = entries["value"]
    inside = np.minimum(entries["up"] - values, values + entries["down"])
    outside = np.maximum(entries["low"] - values, values - entries["high"])
    faults: Floats = np.maximum(inside, outside).clip(0)
    return faults
