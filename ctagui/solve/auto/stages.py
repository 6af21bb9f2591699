"""The order in which `auto` does things, and when it moves on."""

import math
from collections.abc import Iterator
from concurrent.futures import Future
from itertools import count, islice

import numpy as np

from ctagui.arrays import Floats
from ctagui.solve.alongside import alongside
from ctagui.solve.auto.imbalance import Imbalance, even_prices
from ctagui.solve.auto.improvement import Descent, by_diving, by_patterns
from ctagui.solve.auto.patterns import pattern_bounds
from ctagui.solve.auto.pricing import Pricing
from ctagui.solve.auto.restart import restart
from ctagui.solve.branch_and_cut import branch_and_cut
from ctagui.solve.diving import Dive
from ctagui.solve.events import ClusterStarted, Stage
from ctagui.solve.search import SAME, Search
from ctagui.solve.triangles import triangle_bounds

_SWEEPS = 300, 3_000, 30_000
# A new table replaces an earlier result, and all that the user knows of it, only for this saving.
_WORTH_REPLACING = 0.02
_MOST_CELLS_TO_FINISH, _MOST_OPEN_TO_FINISH = 6_000, 800
_WORTH_ANOTHER_PASS = 1e-4


def auto(search: Search, earlier: Floats | None = None) -> None:
    model, rng = search.model, np.random.default_rng(search.settings.seed)
    if not model.open.size:
        branch_and_cut(search)
        return
    if earlier is not None:
        search.report(Stage("Mending the earlier result"))
        restart(search, earlier, rng)
    margin = SAME if search.best is None else _WORTH_REPLACING
    pricing = Pricing(Imbalance.of(model), rng)
    if _open(search, pricing, margin):
        _anneal(search, pricing, margin)
        moves = [by_patterns, by_diving]
    else:
        moves = [by_diving]
    if search.best is not None:
        _improve(search, moves, rng)
    if not search.over:
        branch_and_cut(search)


def _open(search: Search, pricing: Pricing, margin: float) -> bool:
    """A first table on this core and bounds on the other. True if patterns explain more of the cost
    than triangles do: so it is in full tables, and not in sparse and skewed ones.
    """
    model, clock = search.model, search.clock
    patterns = pattern_bounds(model, pricing, search.settings.seed, clock)
    triangles = triangle_bounds(model, clock)
    search.report(Stage("A first safe table"))
    search.report(ClusterStarted(1, 1, len(model.open)))
    upward = pricing.cheapest(even_prices(model, pricing.imbalance), _SWEEPS[0], clock)
    first_bounds = alongside(lambda: [_prove(search, islice(b, 1)) for b in (patterns, triangles)])
    if not search.offer(Dive(model, clock).exactly(upward), margin) and search.best is None:
        search.offer_any()
    search.finish_step(1, "solved", search.cost)
    by_pattern, by_triangle = first_bounds.result()
    suits_patterns = by_pattern > by_triangle
    if search.over:
        return suits_patterns
    bounding = alongside(lambda: _prove(search, patterns if suits_patterns else triangles))
    if not suits_patterns or search.cost > 1.1 * by_pattern:
        search.report(Stage("Fix-and-relax, largest cells first"))
        search.report(ClusterStarted(1, 1, len(model.open)))
        dive = Dive(model, clock)
        changes = (
            dive.nearly(upward)
            if suits_patterns
            else dive.finish(singly=200_000 // model.matrix.nnz)
        )
        improved = search.offer(changes, margin)
        search.finish_step(1, "improved" if improved else "unchanged", search.cost)
        if dive.impossible:
            search.prove(math.inf)
    bounding.result()
    return suits_patterns


def _prove(search: Search, bounds: Iterator[float]) -> float:
    bound = -math.inf
    for bound in bounds:
        search.prove(bound)
    return bound


def _anneal(search: Search, pricing: Pricing, margin: float) -> None:
    model = search.model
    if len(pricing.tangled) < len(model.open) / 2 or search.over:
        return
    search.report(Stage("Annealing"))
    prices = even_prices(model, pricing.imbalance)
    for step, sweeps in enumerate(_SWEEPS[1:], 1):
        if search.over:
            return
        search.report(ClusterStarted(step, len(_SWEEPS) - 1, len(pricing.tangled)))
        upward = pricing.cheapest(prices, sweeps, search.clock.share(0.7))
        improved = search.offer(Dive(model, search.clock).nearly(upward), margin)
        search.finish_step(step, "improved" if improved else "unchanged", search.cost)


def _improve(search: Search, moves: list, rng: np.random.Generator) -> None:
    model, descent = search.model, Descent(search, rng)
    small = len(model) <= _MOST_CELLS_TO_FINISH and len(model.open) <= _MOST_OPEN_TO_FINISH
    patience = min(len(model.open) // 8, 8) if small else math.inf
    failures = effort = 0
    while failures < patience and not search.over:
        if descent.sweep(moves[0](effort)) < _WORTH_ANOTHER_PASS:
            failures += 1
            moves = moves[1:] + moves[:1]
        else:
            failures = 0
        effort += 1
