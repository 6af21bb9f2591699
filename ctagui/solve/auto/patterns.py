"""What the master gives: a lower bound, and fix-and-relax over whole groups of cells."""

from collections.abc import Iterator

import numpy as np

from ctagui.arrays import Floats
from ctagui.solve.auto.imbalance import Imbalance, even_prices, likely_prices
from ctagui.solve.auto.master import Master
from ctagui.solve.auto.pricing import Pricing
from ctagui.solve.clock import Clock
from ctagui.solve.diving import Dive
from ctagui.solve.model import Model

# The master's prices jump about, so each round takes them only this far from the last ones.
_STEP = 0.5
_BOUND_ROUNDS = 10
_COVER_ROUNDS, _BALANCE_ROUNDS, _ROUNDS_PER_CLUSTER = 2, 6, 2
_CLUSTERS = 6


def pattern_bounds(model: Model, pricing: Pricing, seed: int, clock: Clock) -> Iterator[float]:
    """Rising lower bounds on the cost, one for each round of prices."""
    master = Master(model, pricing.relaxed, np.random.default_rng(seed), signed=False)
    best, best_prices = -np.inf, even_prices(model, pricing.imbalance)
    prices = best_prices
    for _ in range(_BOUND_ROUNDS):
        upward = pricing.cheapest_relaxed(prices)
        if (bound := pricing.relaxed.charge(upward, prices) - prices.discount) > best:
            best, best_prices = bound, prices
        yield best
        master.offer(upward)
        if (proposed := master.solve(clock)) is None:
            return
        prices = best_prices.mixed(proposed, _STEP)


def fix_patterns(
    model: Model, changes: Floats, rng: np.random.Generator, clock: Clock
) -> Floats | None:
    """Changes that may be better than these. Clusters of groups, largest first, are fixed at their
    favourite patterns, and the other groups are priced again to suit them.
    """
    imbalance = Imbalance.of(model)
    pricing, master = Pricing(imbalance, rng), Master(model, imbalance, rng, signed=True)
    pricing.upward, prices = model.directions(changes), likely_prices(model, imbalance)
    master.offer(pricing.upward)
    master.offer(pricing.improved(prices))
    sizes = np.bincount(imbalance.groups)
    order = np.argsort(-sizes, kind="stable")
    clusters = np.empty_like(order)
    clusters[order] = (np.cumsum(sizes[order]) - sizes[order]) * _CLUSTERS // sizes.sum()
    for cluster in np.unique(clusters):
        for turn in range(_ROUNDS_PER_CLUSTER if cluster else _COVER_ROUNDS + _BALANCE_ROUNDS):
            if not cluster and turn == _COVER_ROUNDS:
                master.require_balance()
            if (proposed := master.solve(clock)) is None:
                return None
            prices = prices.mixed(proposed, _STEP)
            master.offer(pricing.improved(prices), clusters >= cluster)
        if master.solve(clock) is None:
            return None
        upward = master.favourites()
        master.fix(clusters == cluster, upward)
    return Dive(model, clock).nearly(upward)
