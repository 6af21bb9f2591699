"""The stages of `auto`: warm start, first table, dual bounds, local search, branch-and-cut."""

import math
from concurrent.futures import Future
from itertools import chain

import numpy as np

from ctagui.arrays import Floats
from ctagui.solve.bounds.column_generation.imbalance import Imbalance, likely_prices
from ctagui.solve.bounds.column_generation.master import lagrangian_bounds
from ctagui.solve.bounds.column_generation.pricing import Pricing
from ctagui.solve.bounds.cutting_planes import signed_bounds
from ctagui.solve.bounds.first_order import size_bounds
from ctagui.solve.clock import in_background, result_in_time
from ctagui.solve.heuristics.dive import Dive
from ctagui.solve.heuristics.local_search.annealing import compiled_chains
from ctagui.solve.heuristics.repair import repair_upward
from ctagui.solve.methods.auto.annealing_rounds import AnnealingRounds
from ctagui.solve.methods.auto.components import branch_and_cut_by_component, independent_components
from ctagui.solve.methods.auto.neighbourhood_search import (
    NeighbourhoodSearch,
    by_diving,
    by_patterns,
)
from ctagui.solve.methods.auto.warm_start import is_worth_keeping, warm_start
from ctagui.solve.methods.branch_and_cut import FullMip
from ctagui.solve.methods.search import SAME, Search
from ctagui.solve.model.model import Model
from ctagui.solve.process.events import Stage

# Restarts of the annealing of directions, and the sweeps of each.
_QUICK, _THOROUGH, _SLOW = (2, 1_500), (20, 3_000), (24, 12_000)
# The pattern bound reaches this share of the cost in full tables, but not in sparse or skewed ones.
_FULL_TABLE_SHARE = 0.85
# A new table replaces an earlier result, and all that the user knows of it, only for this saving.
_WORTH_REPLACING = 0.02
# With no table after this many seconds, a cold start runs beside the warm one.
_WARM_HEAD_START = 0.2
# A full dive takes about this many times as long as the first table.
_DIVE_TIME = 20
_WAIT_FOR_BOUND, _SIGNED_SHARE = 0.1, 0.3
_SINGLE_DECISION_TERMS = 200_000
# Branch-and-cut gets somewhere on models up to this size.
_SMALL_TERMS, _SMALL_OPEN = 12_000, 800
_ROOT_NODES, _PASSES_BESIDE_ROOT = 20, 10
# Up to here the root costs as much as the full search.
_TINY_OPEN = 60
# Up to here a solver is done before the local search has loaded.
_TINY_TERMS = 1_500
_EARLY_ROUNDS = 3
# Time is ample if a pass leaves this share of it.
_AMPLE_TIME = 0.7


def auto(search: Search) -> None:
    earlier, repairing = search.earlier, None
    if earlier is not None and is_worth_keeping(search.model, earlier):
        search.report(Stage("Warm start from the earlier result"))
        search.offer(repair_upward(search.model, earlier))
        repairing = in_background(lambda: warm_start(search, earlier))
    Stages(search, repairing).run()
    if not search.should_stop:
        branch_and_cut_by_component(search)


def _is_small(model: Model) -> bool:
    return model.matrix.nnz <= _SMALL_TERMS and len(model.open) <= _SMALL_OPEN


class Stages:
    """Other methods borrow `first_table` and `prove`."""

    def __init__(self, search: Search, repairing: Future[bool] | None = None) -> None:
        self.search, self.repairing = search, repairing
        self.model = model = search.model
        self.rng = np.random.default_rng(search.settings.seed)
        self.annealing = AnnealingRounds(search, np.random.default_rng(search.settings.seed))
        self.sizes = size_bounds(model, search.clock)
        self.pattern_bound, self._annealing_seconds = -math.inf, 0.0
        # Where linear programs are slow, local search comes first and prices hardly matter.
        is_curved = not model.convex.is_linear and model.matrix.nnz > _TINY_TERMS
        self.is_general = model.has_hard_programs or is_curved
        if self.is_general:
            compiled_chains()
        else:
            self.pricing = Pricing(Imbalance.of(model), self.rng)
            self.patterns = lagrangian_bounds(
                model, self.pricing, search.settings.seed, search.clock
            )

    @property
    def is_full(self) -> bool:
        return self.pattern_bound > _FULL_TABLE_SHARE * self.search.cost

    @property
    def is_warm(self) -> bool:
        """Whether the earlier result has been repaired."""
        return self.repairing is not None and self.repairing.done() and self.repairing.result()

    @property
    def margin(self) -> float:
        return _WORTH_REPLACING if self.is_warm else SAME

    def run(self) -> None:
        search, started_cold, began = self.search, False, self.search.clock.left
        if self.repairing is not None:
            if search.incumbent is None:
                result_in_time(self.repairing, search.clock.at_most(_WARM_HEAD_START))
            if started_cold := search.incumbent is None:
                self.first_table()
            self.repairing.result()
        if self.is_warm:
            self.prove()
        bounding = in_background(self._first_bound)
        if not search.done and not started_cold:
            self.first_table()
        if search.incumbent is None and not search.should_stop:
            search.find_incumbent()
        bounding.result()
        if search.should_stop:
            return
        if self.is_full:
            self._run_full()
        else:
            # Loading the annealer says nothing about how long a dive will take.
            self._run_sparse(first_seconds=began - search.clock.left - self._annealing_seconds)

    def first_table(self) -> None:
        search = self.search
        if not self.is_general:
            self._anneal("A first safe table", *_QUICK)
            return
        search.report(Stage("A first safe table"))
        search.offer_upward_repair(np.ones(len(self.model.open), dtype=bool))
        self.annealing.run(self.margin, spare_cores=1)
        if search.incumbent is None:
            # The dive that would come next can prove that no table exists, but is slow.
            self.annealing.run(self.margin)

    def prove(self) -> None:
        """Raise the bound as far as the incumbent needs."""
        cost = self.search.cost
        self._first_bound()
        self._tighten_bound(self.pattern_bound > _FULL_TABLE_SHARE * cost, cost)

    def _run_full(self) -> None:
        search, cost = self.search, self.search.cost
        is_inexact = len(self.pricing.inexact) > len(self.model.open) / 2
        bounding = in_background(lambda: self._tighten_bound(True, cost))
        if is_inexact:
            self._anneal("Simulated annealing", *_THOROUGH)
        self._await(bounding)
        if is_inexact and not _is_small(self.model) and not search.should_stop:
            self._anneal("Slow simulated annealing", *_SLOW)
        self._improve(is_full=True)

    def _run_sparse(self, first_seconds: float) -> None:
        search, model, cost = self.search, self.model, self.search.cost
        bounding = in_background(lambda: self._tighten_bound(False, cost))
        if not self.is_general:
            self._dive(seconds_needed=_DIVE_TIME * first_seconds)
        self._await(bounding)
        while (
            model.matrix.nnz > _TINY_TERMS
            and self.annealing.rounds < _EARLY_ROUNDS
            and not search.should_stop
        ):
            self.annealing.run(self.margin)
        if search.incumbent is not None:
            self._improve(is_full=False)

    def _await(self, bounding: Future[None]) -> None:
        self.search.report(Stage("Raising the lower bound"))
        # A slow bound goes on by itself, and the run then no longer repeats exactly.
        result_in_time(bounding, self.search.clock.share(_WAIT_FOR_BOUND))

    def _first_bound(self) -> None:
        if self.is_general:
            for bound in self.sizes:
                self.search.raise_bound(bound)
        elif self.pattern_bound == -math.inf:
            self.pattern_bound = next(self.patterns)
            self.search.raise_bound(self.pattern_bound)

    def _tighten_bound(self, is_full: bool, cost: float) -> None:
        """Raise the bound until it shows a table of this cost to be good enough, if it can."""
        search, bounds = self.search, self.sizes
        if is_full:
            bounds = chain(self.patterns, bounds)
        elif not self.model.has_hard_programs:
            bounds = chain(bounds, signed_bounds(self.model, search.clock.share(_SIGNED_SHARE)))
        for bound in bounds:
            search.raise_bound(bound)
            if search.within_gap(cost):
                return

    def _anneal(self, stage: str, restarts: int, sweeps: int) -> None:
        self._begin(stage)
        clock, prices = self.search.clock, likely_prices(self.model, self.pricing.imbalance)
        upward, is_first = self.pricing.improved(prices), self.search.incumbent is None
        # This comes first, since the annealer may have to be compiled.
        if is_first:
            self.search.offer_upward_repair(upward)
        if self.pricing.inexact.size:
            began = clock.left
            upward = self.pricing.annealed(prices, restarts, sweeps, clock.share(0.55))
            self._annealing_seconds = began - clock.left
        # If the linear program is too hard, improving a rough table by regions is the better use.
        is_rough = is_first and self.search.incumbent is not None
        dive = Dive(self.model, clock.share(0.6) if is_rough else clock)
        self._end(dive, dive.solve_guided(upward))

    def _dive(self, seconds_needed: float) -> None:
        if self.search.incumbent is not None and seconds_needed > self.search.clock.left / 2:
            self.search.cut_short = True
            return
        self._begin("Diving")
        dive = Dive(self.model, self.search.clock.share(0.5))
        single_steps = _SINGLE_DECISION_TERMS // (1 + self.model.matrix.nnz)
        self._end(dive, dive.run(single_steps=single_steps))

    def _begin(self, stage: str) -> None:
        self.search.report(Stage(stage))
        self.search.start_step(1, 1)

    def _end(self, dive: Dive, changes: Floats | None) -> None:
        search = self.search
        if search.offer(changes, self.margin):
            search.finish_step(1, "improved", search.cost)
        elif dive.infeasible:
            search.raise_bound(math.inf)
            search.finish_step(1, "infeasible")
        else:
            search.finish_step(1, "unchanged", search.cost)

    def _improve(self, is_full: bool) -> None:
        search, model = self.search, self.model
        lns = NeighbourhoodSearch(
            search, self.rng, [by_patterns, by_diving] if is_full else [by_diving]
        )
        if not _is_small(model.submodel(independent_components(model)[-1], model.least)):
            if is_full and (model.up != model.down).any():
                self._improve_beside_signed_bound(lns)
            while not search.should_stop:
                if model.has_hard_programs:
                    lns.run_while_paying()
                else:
                    lns.run(patience=math.inf, passes=1)
                if not is_full:
                    self.annealing.run(self.margin)
            return
        patience = min(len(model.open) // 8, 8 if _is_small(model) else 2)
        lns.run(patience=min(patience, 1), passes=4)
        if _is_small(model) and len(model.open) > _TINY_OPEN and not search.should_stop:
            # The root's cuts give a better bound, which may show that the table is good enough.
            root = FullMip(search)
            solving = in_background(lambda: root.solve(nodes=_ROOT_NODES))
            lns.run(patience=patience, passes=_PASSES_BESIDE_ROOT)
            root.take(solving.result())
        lns.run(patience=patience)

    def _improve_beside_signed_bound(self, lns: NeighbourhoodSearch) -> None:
        """Make one pass, and if time is ample, two more while a slow bound is worked out."""
        search, began = self.search, self.search.clock.left
        lns.run(patience=math.inf, passes=1)
        if search.should_stop or search.clock.left < _AMPLE_TIME * began:
            return
        seed, clock = search.settings.seed, search.clock.share(0.6)
        bounds = lagrangian_bounds(self.model, self.pricing, seed, clock, signed=True)
        bounding = in_background(lambda: max(bounds))
        lns.run(patience=math.inf, passes=2)
        if not search.should_stop and (bound := result_in_time(bounding, search.clock)):
            search.raise_bound(bound)
