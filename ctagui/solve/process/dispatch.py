"""Runs a request: builds the model, calls the method, and reports in the problem's units."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ctagui.arrays import Floats
from ctagui.errors import SolverError
from ctagui.problem.decimals import from_units, to_units
from ctagui.solve.clock import Clock
from ctagui.solve.heuristics.finishing.finish import compiled_descent
from ctagui.solve.heuristics.local_search.annealing import compiled_chains
from ctagui.solve.methods.branch_and_cut import branch_and_cut
from ctagui.solve.methods.clusters import subtables
from ctagui.solve.methods.infeasibility.diagnosis import diagnose
from ctagui.solve.methods.registry import IMPROVEMENT_FUNCTIONS, METHOD_FUNCTIONS
from ctagui.solve.methods.search import Search
from ctagui.solve.model.availability import unavailable_reason
from ctagui.solve.model.model import model_of
from ctagui.solve.model.presolve import presolve
from ctagui.solve.process.events import Bound, Stage
from ctagui.solve.process.finishing import finish_for
from ctagui.solve.process.messages import Candidate, Finished, Infeasible, Message, Request

# The rest of the time is for the finishing step, if there is one.
_SEARCH_SHARE = 0.65
# The rest of the search's time is for the improvement, if there is one.
_METHOD_SHARE = 0.6


def run_request(request: Request, send: Callable[[Message], None]) -> None:
    problem, settings = request.problem, request.settings
    if reason := unavailable_reason(settings.solver):
        raise SolverError(reason)
    send(Stage("Preparing"))
    # The last table must reach the supervisor, and pass its audit, before the time is up.
    clock = Clock(request.clock.deadline - min(0.05 * settings.time_limit, 0.3))
    search = _solve(request, clock, send)
    if search is None or search.bound == math.inf:
        send(Infeasible())
        send(Stage("Finding the cells that are in the way"))
        for conflict in diagnose(problem, settings, clock):
            send(conflict)
        send(Finished(out_of_time=False))
    else:
        send(Finished(out_of_time=not search.done and search.cut_short))


def _solve(request: Request, clock: Clock, send: Callable[[Message], None]) -> Search | None:
    problem, settings = request.problem, request.settings
    if settings.has_finishing_step:
        compiled_chains()
        compiled_descent()
    model, start = model_of(problem)
    if (reduced := presolve(model)) is None:
        return None
    settled = model.cost(reduced.settled)
    # Changes count from the rounded table, distances from the true one.
    steepest = replace(problem, weights=model.weights * model.convex.slopes(np.inf), curvature=None)
    rounding = steepest.distance(from_units(start, problem.decimals))
    nearest = to_units(problem.values, problem.decimals)
    least_rounding = problem.distance(from_units(nearest, problem.decimals))

    def distance(cost: float) -> float:
        return (cost + settled) / 10.0**problem.decimals

    def send_table(changes: Floats, is_final: bool = False) -> None:
        units = start + reduced.expand(changes).astype(np.int64)
        send(Candidate(from_units(units, problem.decimals), is_final))

    def send_bound(bound: float) -> None:
        if math.isfinite(bound):
            send(Bound(max(least_rounding, distance(bound) - rounding)))

    searching = clock.share(_SEARCH_SHARE) if settings.has_finishing_step else clock
    search = Search(reduced.model, settings, searching, send, send_table, send_bound, distance)
    search.subtables = lambda: subtables(problem.equations)[reduced.original_cells]
    search.original_cells = reduced.members
    if request.earlier_changes is not None:
        earlier = to_units(problem.rounded + request.earlier_changes, problem.decimals) - start
        search.earlier = np.rint(reduced.contract(earlier.astype(np.float64)))
    search.raise_bound(reduced.model.trivial_bound)
    _run_method(search)
    if search.incumbent is None and searching != clock and not search.done:
        # With no table there is nothing to finish, so that time goes to the search after all.
        search.clock = clock
        _run_method(search)
    search.cut_short |= search.clock.left <= 0
    if settings.has_finishing_step and (changes := search.incumbent) is not None and clock.left > 0:
        send(Stage("Finishing"))
        finishing = clock.share(0.9)
        if len(changes):
            changes = finish_for(problem, settings, reduced, start).run(changes, finishing)
        if changes is not search.incumbent or finishing.left > 0:
            send_table(changes, is_final=True)
    return search


def _run_method(search: Search) -> None:
    if not len(search.model):
        search.offer(np.zeros(0))
    elif not search.model.open.size:
        branch_and_cut(search)
    elif search.settings.improve == "none":
        METHOD_FUNCTIONS[search.settings.method](search)
    else:
        _run_and_improve(search)


def _run_and_improve(search: Search) -> None:
    clock, method = search.clock, METHOD_FUNCTIONS[search.settings.method]
    search.clock = clock.share(_METHOD_SHARE)
    method(search)
    search.clock = clock
    if search.incumbent is None and not search.should_stop:
        method(search)
    if search.incumbent is not None and not search.should_stop:
        IMPROVEMENT_FUNCTIONS[search.settings.improve](search)
