"""Every method and every bound, on tables small enough to try all directions."""

import math
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from ctagui.problem.audit import audit
from ctagui.project.formulation import build_problem
from ctagui.project.relaxation import relax
from ctagui.solve.bounds.column_generation import elimination, pricing
from ctagui.solve.bounds.column_generation.imbalance import Imbalance
from ctagui.solve.bounds.column_generation.master import lagrangian_bounds
from ctagui.solve.bounds.cutting_planes import signed_bounds
from ctagui.solve.bounds.first_order import size_bounds
from ctagui.solve.clock import Clock
from ctagui.solve.model.model import model_of
from ctagui.solve.model.presolve import presolve
from ctagui.solve.settings import METHODS
from ctagui.table.additivity import recompute_totals
from ctagui.table.dimension import Dimension
from tests.solve.helpers import curved, optimum, random_table, solved
from tests.tables import filled, marked

SEEDS = range(48)
IMPOSSIBLE = [1, 3, 4, 6, 7, 10, 11, 14, 15, 20, 23, 25, 27, 28, 37, 39, 42, 43, 44]
POSSIBLE = [(s, cost) for s in SEEDS if s not in IMPOSSIBLE for cost in ("linear", "convex")]


@cache
def case(seed, cost="linear"):
    problem = build_problem(random_table(seed))
    problem = curved(problem, seed) if cost == "convex" else problem
    return problem, optimum(problem)


def test_enumeration_finds_no_table_for_exactly_the_seeds_listed():
    assert [seed for seed in SEEDS if case(seed)[1] == math.inf] == IMPOSSIBLE


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("seed", "cost"), [(s, "linear") for s in IMPOSSIBLE] + POSSIBLE)
def test_a_table_is_found_exactly_when_one_exists(seed, cost, method):
    problem, best = case(seed, cost)
    solver, partition = ("highs", "cbc")[seed // 6 % 2], ("random", "structure")[seed // 12 % 2]
    outcome = solved(problem, method=method, solver=solver, partition=partition)
    assert outcome.notes == ()
    if best == math.inf:
        assert outcome.status == "infeasible"
        return
    assert audit(problem, outcome.adjusted).safe
    assert outcome.lower_bound <= best + 1e-6 <= outcome.distance + 1e-5
    if method != "fix-and-relax":
        assert outcome.distance == pytest.approx(best, rel=1e-4)


@pytest.mark.parametrize("width", [13, 2])
@pytest.mark.parametrize(("seed", "cost"), POSSIBLE)
def test_no_bound_is_above_the_optimum(seed, cost, width, monkeypatch):
    # A tiny width defeats variable elimination here, as the largest real tables do.
    monkeypatch.setattr(elimination, "_WIDE", width)
    monkeypatch.setattr(pricing, "NARROW", width)
    problem, best = case(seed, cost)
    whole, _ = model_of(problem)
    reduced = presolve(whole)
    model, clock = reduced.model, Clock(math.inf)
    bounds = [model.trivial_bound]
    if model.open.size:
        prices = pricing.Pricing(Imbalance.of(model), np.random.default_rng(seed))
        bounds += lagrangian_bounds(model, prices, seed, clock)
        bounds += lagrangian_bounds(model, prices, seed, clock, signed=True)
        bounds += [*size_bounds(model, clock), *signed_bounds(model, clock)]
    assert max(bounds) + whole.cost(reduced.settled) <= best + 1e-6


@pytest.mark.parametrize(("levels", "least"), [((10, 7, 5), 24), ((10, 4, 3), 20), ((1, 1, 1), 4)])
def test_the_size_bound_sees_what_no_directions_can_balance(levels, least):
    table = filled([Dimension.flat("Size", "ABC")], [100, 100, 100])
    for code, level in zip("ABC", levels, strict=True):
        table = marked(table, (code,), level, level)
    problem = build_problem(table)
    assert optimum(problem) == pytest.approx(least)
    bounds = size_bounds(model_of(problem)[0], Clock(math.inf))
    assert max(bounds) == pytest.approx(least, rel=1e-3)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_relaxation_offered_for_an_impossible_table_works(seed):
    problem, best = case(seed)
    conflict = solved(problem, gap=100).conflict
    assert (conflict is not None) == (best == math.inf)
    if conflict is not None:
        assert conflict.unprotectable
        assert set(conflict.unprotectable) <= set(problem.sensitive)
        assert optimum(build_problem(relax(random_table(seed), conflict))) < math.inf


@pytest.mark.parametrize(("power", "steepness"), [(0, 0), (1, 0), (-1, 0), (-1, 20)])
@pytest.mark.parametrize("seed", [52, 76, 115, 121])
def test_methods_agree_on_values_and_weights_over_many_magnitudes(seed, power, steepness):
    table, rng = random_table(seed, sensitive=7), np.random.default_rng(seed)
    values = np.round(table.values * rng.lognormal(6, 6, len(table)), 1).clip(-1e12, 1e12)
    table = recompute_totals(replace(table, values=values * ~table.is_total, decimals=1))
    sizes, none = np.abs(table.values) + 1, np.full(len(table), np.nan)
    table = replace(
        table, lpl=sizes / 5, upl=sizes / 4, lower=none, upper=none, weights=sizes**power
    )
    problem = replace(build_problem(table), curvature=steepness / sizes)
    outcomes = [solved(problem, method=method) for method in METHODS]
    assert {outcome.status for outcome in outcomes} == {"safe"}
    assert not any(outcome.notes for outcome in outcomes)
    best = min(outcome.distance for outcome in outcomes)
    assert max(outcome.lower_bound for outcome in outcomes) <= best * (1 + 1e-6)
