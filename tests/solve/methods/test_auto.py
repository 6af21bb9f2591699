import math
from dataclasses import replace

import numpy as np
import pytest

from ctagui.project.formulation import build_problem
from ctagui.solve.clock import Clock
from ctagui.solve.methods.auto.components import branch_and_cut_by_component
from ctagui.solve.methods.auto.neighbourhood_search import Neighbourhood, NeighbourhoodSearch
from ctagui.solve.methods.search import Search
from ctagui.solve.model.model import model_of
from ctagui.solve.model.presolve import presolve
from ctagui.solve.process.events import Bound, ClusterStarted, SafeTable
from ctagui.solve.settings import Settings
from ctagui.table.dimension import Dimension
from ctagui.table.policy import ALL_TOTALS, Policy
from tests.benchmarks.business import business
from tests.benchmarks.lookalikes import lookalike
from tests.solve.helpers import optimum, solved
from tests.tables import filled, marked

NO_LIMIT = Clock(math.inf)
REGIONS = "N1", "N2", "N3", "S1", "S2", "S3"


@pytest.mark.parametrize(
    ("table", "gap"),
    [(lookalike(15, scale=0.15), 1.2), (business("2-D"), 4.55)],
    ids=["full", "sparse"],
)
def test_tables_and_bounds_improve_to_the_gap_and_a_second_run_is_the_same(table, gap):
    first, second = (solved(build_problem(table), gap=gap, time_limit=200) for _ in range(2))
    distances = [event.distance for event in first.events if isinstance(event, SafeTable)]
    bounds = [event.value for event in first.events if isinstance(event, Bound)]
    assert first.ending == "finished"
    assert first.gap <= gap / 100
    assert len(distances) > 1 and len(bounds) > 1
    assert np.array_equal(first.adjusted, second.adjusted)


def test_fractional_solutions_become_whole_in_four_dimensions():
    outcome = solved(build_problem(business("4-D")), gap=40)
    assert (outcome.status, outcome.notes) == ("safe", ())


def test_kept_totals_and_a_tight_cap_still_give_a_table():
    table = replace(lookalike(1, scale=0.05), policy=Policy(keep_totals=ALL_TOTALS, max_change=3))
    outcome = solved(build_problem(table), gap=10)
    assert np.array_equal(outcome.adjusted[table.is_total], table.values[table.is_total])


def test_independent_parts_are_finished_one_by_one():
    regions = Dimension.nested("Region", {"N": "Total", "S": "Total"} | {c: c[0] for c in REGIONS})
    table = filled([regions, Dimension.flat("Size", "ABC")], np.arange(20, 38))
    for region, size, level in zip(REGIONS, "ABCBAC", (3, 5, 4, 7, 2, 6), strict=True):
        table = marked(table, (region, size), level, level + 1)
    problem = build_problem(replace(table, policy=Policy(keep_totals=ALL_TOTALS)))
    events = []
    search = Search(presolve(model_of(problem)[0]).model, Settings(gap=0), NO_LIMIT, events.append)
    branch_and_cut_by_component(search)
    assert [event.cells for event in events if isinstance(event, ClusterStarted)] == [3, 3]
    assert search.cost == search.bound == pytest.approx(optimum(problem))


def test_a_pass_that_saves_nothing_is_broken_off():
    model = presolve(model_of(build_problem(business("3-D")))[0]).model
    events = []
    search = Search(model, Settings(gap=0), NO_LIMIT, events.append)
    search.find_incumbent()
    fruitless = Neighbourhood(lambda *_: None, cells=100, released=5)
    lns = NeighbourhoodSearch(search, np.random.default_rng(1), [lambda *_: fruitless])
    lns.run_while_paying()
    early = len(events)
    lns.run(patience=1)
    assert 0 < early < (len(events) - early) / 4
