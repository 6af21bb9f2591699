import itertools
import math

import numpy as np
import pytest
import scipy.sparse as sp

from ctagui.project.formulation import build_problem
from ctagui.solve.bounds.column_generation.elimination import (
    Elimination,
    elimination_order,
)
from ctagui.solve.bounds.column_generation.imbalance import Imbalance, even_prices
from ctagui.solve.bounds.column_generation.master import lagrangian_bounds
from ctagui.solve.bounds.column_generation.pricing import Pricing
from ctagui.solve.clock import Clock
from ctagui.solve.model.model import model_of
from tests.benchmarks.lookalikes import lookalike

NO_LIMIT = Clock(math.inf)


@pytest.mark.parametrize("seed", range(20))
def test_elimination_finds_the_minimum(seed):
    rng = np.random.default_rng(seed)
    steps = sp.csr_array(rng.integers(-9, 9, (7, 10)) * (rng.random((7, 10)) < 0.35) * 1.0)
    own, offsets, prices = rng.normal(size=10), rng.normal(size=7) * 5, rng.random(7)

    def lagrangian(values):
        return own @ values + prices @ abs(offsets + steps @ values)

    plan = Elimination(steps, elimination_order(steps, rng))
    found = plan.minimise(own, offsets, prices, np.zeros(10, dtype=bool))
    assert lagrangian(found) == pytest.approx(
        min(map(lagrangian, itertools.product((0, 1), repeat=10)))
    )


def test_annealing_takes_over_where_elimination_cannot():
    model, _ = model_of(build_problem(lookalike(8, scale=0.03)))
    pricing = Pricing(imbalance := Imbalance.of(model), np.random.default_rng(1))
    prices = even_prices(model, imbalance)
    assert len(pricing.inexact) > 0.9 * len(model.open)
    bound = pricing.relaxed.lagrangian(pricing.cheapest_relaxed(prices), prices)
    before = imbalance.lagrangian(pricing.improved(prices), prices)
    once = imbalance.lagrangian(pricing.annealed(prices, 1, 300, NO_LIMIT), prices)
    often = imbalance.lagrangian(pricing.annealed(prices, 20, 1000, NO_LIMIT), prices)
    assert bound < often < once <= before
    assert often < 1.03 * bound


def test_annealing_with_no_time_keeps_the_directions_it_had():
    model, _ = model_of(build_problem(lookalike(8, scale=0.03)))
    pricing = Pricing(imbalance := Imbalance.of(model), np.random.default_rng(1))
    prices = even_prices(model, imbalance)
    before = pricing.improved(prices)
    assert (pricing.annealed(prices, 2, 10**6, Clock(0)) == before).all()


def test_balancing_the_sums_raises_the_bound_where_levels_differ():
    model, _ = model_of(build_problem(lookalike(10, scale=0.03, weights="value")))
    pricing = Pricing(Imbalance.of(model), np.random.default_rng(1))
    plain, signed = (
        max(lagrangian_bounds(model, pricing, 1, NO_LIMIT, signed=signed))
        for signed in (False, True)
    )
    assert 1.001 * plain < signed
