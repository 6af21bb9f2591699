"""The whole model at once. It has the last word on whether a table exists."""

import math


import numpy as np
import scipy.sparse as sp

from ctagui.arrays import Flags
from ctagui.solve.events import ClusterStarted, Stage
from ctagui.solve.integer import Answer, solve_integer
from ctagui.solve.program import Formulation, Program, safely_boxed
from ctagui.solve.search import Search

# In larger models the cuts slow the solver more than they help it.
_MOST_TERMS_FOR_CUTS = 30_000
# A gap this small is left to rounding, since whole changes are far harder to search.
_ROUNDING_GAP = 1e-4
_SOLVER_SHARE = 0.93


def branch_and_cut(search: Search) -> None:
    search.report(Stage("Branch-and-cut"))
    if search.best is None:
        search.offer_any()
    excluded: list[Flags] = []
    whole, step = False, 0
    while not search.over:
        step += 1
        search.report(ClusterStarted(step, step, len(search.model.open)))
        answer, upward = _solve(search, excluded, whole)
        state = "infeasible" if answer.infeasible else "solved" if answer.proven else "timeout"
        search.finish_step(step, state, search.cost)  # type: ignore[arg-type]
        search.cut_short |= not answer.proven
        if upward is None or not answer.proven or search.within(search.gap + _ROUNDING_GAP):
            return
        # The solver's table is not as good as it claims. Either it is not whole, or a binary that
        # is off by a tolerance times a wide bound has let a cell stay inside its interval.
        if whole or search.model.change_unit > 1:
            _settle(search, upward)
            excluded.append(upward)
        whole = search.model.change_unit == 1


def _solve(search: Search, excluded: list[Flags], whole: bool) -> tuple[Answer, Flags | None]:
    box, escape = safely_boxed(search.model, search.cost)
    form = Formulation(box)
    program = form.program(whole=whole)
    if box.matrix.nnz <= _MOST_TERMS_FOR_CUTS:
        program = program.with_rows(*form.triangle_rows())
    for upward in excluded:
        program = _without(program, form, upward)
    answer = solve_integer(
        program,
        search.settings.solver,
        search.clock.share(_SOLVER_SHARE).left,
        gap=search.gap,
        start=None if search.best is None or excluded else form.solution(search.best),
        seed=search.settings.seed,
    )
    upward = None if answer.solution is None else form.upward(answer.solution)
    if upward is not None:
        assert answer.solution is not None
        if whole:
            search.offer(form.changes(answer.solution))
        search.offer_directions(upward)
    if answer.infeasible and search.best is None:
        search.prove(math.inf)
    elif excluded or not answer.infeasible:
        search.prove(min(answer.bound * form.cost_unit, escape, search.cost))
    return answer, upward


def _settle(search: Search, upward: Flags) -> None:
    """Find the best whole table for these directions, so that they can be ruled out."""
    form = Formulation(search.model.decided(search.model.open, upward))
    answer = solve_integer(
        form.program(whole=form.unit == 1), search.settings.solver, search.clock.left
    )
    if answer.solution is not None:
        search.offer(form.changes(answer.solution))


def _without(program: Program, form: Formulation, upward: Flags) -> Program:
    entries = np.where(upward, -1.0, 1.0), (np.zeros(len(upward), dtype=np.int64), form.binaries)
    return program.with_rows(sp.csr_array(entries, (1, form.width)), np.array([1.0 - upward.sum()]))
