"""The order in which `auto` does things, and when it moves on."""

import math
from collections.abc import Iterator
from itertools import islice

import numpy as np

from ctagui.arrays import Floats
from ctagui.solve.alongside import alongside
from ctagui.solve.auto.imbalance import Imbalance, even_prices
from ctagui.solve.auto.improvement import Descent, by_diving, by_patterns
from ctagui.solve.auto.patterns import pattern_bounds
from ctagui.solve.auto.pricing import Pricing
from ctagui.solve.auto.restart import restart
from ctagui.solve.branch_and_cut import WholeModel, branch_and_cut
from ctagui.solve.diving import Dive
from ctagui.solve.events import ClusterStarted, Stage
from ctagui.solve.search import SAME, Search
from ctagui.solve.triangles import triangle_bounds

_FIRST_SWEEPS, _LATER_SWEEPS = 300, (3_000, 30_000)
# A new table replaces an earlier result, and all that the user knows of it, only for this saving.
_WORTH_REPLACING = 0.02
# A whole dive takes about this many times as long as the first table.
_DIVE_TIME = 20
_SINGLE_DECISION_TERMS = 200_000
# Branch-and-cut gets somewhere on models up to this size.
_SMALL_TERMS, _SMALL_OPEN = 12_000, 800
_ROOT_NODES = 20


def auto(search: Search, earlier: Floats | None = None) -> None:
    if search.model.open.size:
        _Stages(search).run(earlier)
    if not search.over:
        branch_and_cut(search)


class _Stages:
    def __init__(self, search: Search) -> None:
        self.search, self.model = search, search.model
        self.rng = np.random.default_rng(search.settings.seed)
        self.margin = SAME

    def run(self, earlier: Floats | None) -> None:
        search, model = self.search, self.model
        if earlier is not None:
            search.report(Stage("Mending the earlier result"))
            restart(search, earlier, self.rng)
            self.margin = SAME if search.best is None else _WORTH_REPLACING
        pricing, began = Pricing(Imbalance.of(model), self.rng), search.clock.left
        patterns = pattern_bounds(model, pricing, search.settings.seed, search.clock)
        triangles = triangle_bounds(model, search.clock)
        first_bounds = alongside(lambda: [self._prove(islice(b, 1)) for b in (patterns, triangles)])
        self._first_table(pricing)
        by_pattern, by_triangle = first_bounds.result()
        if search.over:
            return
        # Patterns explain the cost in full tables, and triangles in sparse and skewed ones.
        is_full = by_pattern > by_triangle
        bounding = alongside(lambda: self._prove(patterns if is_full else triangles))
        if is_full and len(pricing.tangled) > len(model.open) / 2:
            self._anneal(pricing, _LATER_SWEEPS[0])
        elif not is_full:
            self._dive(seconds_needed=_DIVE_TIME * (began - search.clock.left))
        bounding.result()
        if is_full and len(pricing.tangled) > len(model.open) / 2:
            self._anneal(pricing, _LATER_SWEEPS[1])
        if search.best is not None:
            self._improve(is_full)

    def _prove(self, bounds: Iterator[float]) -> float:
        bound = -math.inf
        for bound in bounds:
            self.search.prove(bound)
        return bound

    def _first_table(self, pricing: Pricing) -> None:
        self._begin("A first safe table")
        self._follow_prices(pricing, _FIRST_SWEEPS)
        if self.search.best is None and not self.search.over:
            self.search.offer_any()

    def _anneal(self, pricing: Pricing, sweeps: int) -> None:
        if not self.search.over:
            self._begin(f"Annealing, {sweeps:,} sweeps")
            self._follow_prices(pricing, sweeps)

    def _follow_prices(self, pricing: Pricing, sweeps: int) -> None:
        clock, prices = self.search.clock, even_prices(self.model, pricing.imbalance)
        upward = pricing.cheapest(prices, sweeps, clock.share(0.7))
        dive = Dive(self.model, clock)
        self._end(dive, dive.nearly(upward))

    def _dive(self, seconds_needed: float) -> None:
        if self.search.best is not None and seconds_needed > self.search.clock.left / 2:
            self.search.cut_short = True
            return
        self._begin("Fix-and-relax, dearest cells first")
        dive = Dive(self.model, self.search.clock.share(0.5))
        self._end(dive, dive.finish(singly=_SINGLE_DECISION_TERMS // (1 + self.model.matrix.nnz)))

    def _begin(self, name: str) -> None:
        self.search.report(Stage(name))
        self.search.report(ClusterStarted(1, 1, len(self.model.open)))

    def _end(self, dive: Dive, changes: Floats | None) -> None:
        search, is_first = self.search, self.search.best is None
        if search.offer(changes, self.margin):
            search.finish_step(1, "solved" if is_first else "improved", search.cost)
        elif dive.impossible:
            search.prove(math.inf)
            search.finish_step(1, "infeasible")
        else:
            search.finish_step(1, "unchanged", search.cost)

    def _improve(self, is_full: bool) -> None:
        search, model = self.search, self.model
        descent = Descent(search, [by_patterns, by_diving] if is_full else [by_diving], self.rng)
        if model.matrix.nnz > _SMALL_TERMS or len(model.open) > _SMALL_OPEN:
            descent.run(patience=math.inf)
            return
        patience = min(len(model.open) // 8, 8)
        descent.run(patience=min(patience, 1), passes=4)
        if patience > 3 and not search.over:
            # The root's cuts give a better bound, which may show that the table is good enough.
            root = WholeModel(search)
            answer = alongside(lambda: root.solve(nodes=_ROOT_NODES))
            descent.run(patience=2)
            root.take(answer.result())
        descent.run(patience=patience)
