"""Answers a request: poses the model, runs the method, and reports in the problem's terms."""

import math
from collections.abc import Callable

import numpy as np

from ctagui.arrays import Floats
from ctagui.errors import SolverError
from ctagui.problem.decimals import from_units
from ctagui.solve.availability import unavailable_reason
from ctagui.solve.branch_and_cut import branch_and_cut
from ctagui.solve.clock import Clock
from ctagui.solve.events import Bound, Stage
from ctagui.solve.messages import Candidate, Finished, Infeasible, Message, Request
from ctagui.solve.model import model_of
from ctagui.solve.presolve import presolve
from ctagui.solve.search import Search


def answer(request: Request, send: Callable[[Message], None]) -> None:
    problem, settings = request.problem, request.settings
    if reason := unavailable_reason(settings.solver):
        raise SolverError(reason)
    send(Stage("Preparing"))
    # The last table must reach the supervisor, and pass its audit, before the time is up.
    clock = Clock(request.clock.deadline - min(0.05 * settings.time_limit, 0.3))
    model, start = model_of(problem)
    if reduced := presolve(model):
        settled = model.cost(reduced.settled)
        # Changes count from the rounded table, distances from the true one.
        rounding = problem.distance(from_units(start, problem.decimals))

        def distance(cost: float) -> float:
            return (cost + settled) / 10.0**problem.decimals

        def send_table(changes: Floats) -> None:
            units = start + reduced.expand(changes).astype(np.int64)
            send(Candidate(from_units(units, problem.decimals)))

        def send_bound(bound: float) -> None:
            if math.isfinite(bound):
                send(Bound(max(0.0, distance(bound) - rounding)))

        search = Search(reduced.model, settings, clock, send, send_table, send_bound, distance)
        search.prove(reduced.model.own_cost())
        branch_and_cut(search)
    if not reduced or search.bound == math.inf:
        send(Infeasible())
    send(Finished(out_of_time=clock.left <= 0))
