"""The whole model at once. It has the last word on whether a table exists."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from ctagui.arrays import Flags
from ctagui.solve.big_m import safely_boxed
from ctagui.solve.events import ClusterStarted, Stage
from ctagui.solve.integer import NO_NODE_LIMIT, Answer, solve_integer
from ctagui.solve.program import Formulation
from ctagui.solve.search import Search

# In larger models, and in longer sums, the cuts slow the solver more than they help it.
_MOST_TERMS_FOR_CUTS, _LONGEST_CUT = 30_000, 40
# A gap this small is left to rounding, since whole changes are far harder to search.
_ROUNDING_GAP = 1e-4
# The rest of the time is for an overrun, and for rounding.
_SOLVER_SHARE = 0.93


class _Excluded(NamedTuple):
    """Directions that the solver must not choose again, and the least that they could cost."""

    upward: Flags
    bound: float


def branch_and_cut(search: Search) -> None:
    search.report(Stage("Branch-and-cut"))
    if search.best is None:
        search.offer_any()
    excluded: list[_Excluded] = []
    whole, step = False, 0
    while not search.over:
        step += 1
        search.report(ClusterStarted(step, step, len(search.model.open)))
        attempt = WholeModel(search, excluded, whole=whole)
        answer = attempt.solve()
        attempt.take(answer)
        search.finish_step(step, answer.state, search.cost)
        search.cut_short |= not answer.proven
        if answer.solution is None or not answer.proven:
            return
        claimed = search.distance(answer.bound * attempt.form.cost_unit)
        if claimed >= search.distance(search.cost) * (1 - search.gap - _ROUNDING_GAP):
            return
        # The solver's table is not as good as it claims. Either it is not whole, or a binary that
        # is off by a tolerance times a wide bound has let a cell stay inside its interval.
        can_be_whole = search.model.change_unit == 1
        if whole or not can_be_whole:
            excluded.append(_exhaust(search, attempt.form.upward(answer.solution), can_be_whole))
        whole = can_be_whole


class WholeModel:
    """One call of the solver, starting from the best table. `solve` may run on another thread."""

    def __init__(self, search: Search, excluded: Sequence[_Excluded] = (), *, whole: bool = False):
        self.search, self.whole, self.excluded = search, whole, excluded
        box, self.escape = safely_boxed(search.model, search.cost)
        self.form = form = Formulation(box)
        self.program = form.program(whole=whole)
        if box.matrix.nnz <= _MOST_TERMS_FOR_CUTS:
            lengths = np.diff(box.rows.indptr)
            terms = np.flatnonzero(np.repeat(lengths, lengths) <= _LONGEST_CUT)
            self.program = self.program.with_rows(*form.cuts(terms))
        for upward, _ in excluded:
            row = np.zeros((1, form.width))
            row[0, form.binaries] = np.where(upward, -1, 1)
            self.program = self.program.with_rows(sp.csr_array(row), np.array([1.0 - upward.sum()]))
        self.start = None if search.best is None or excluded else form.solution(search.best)

    def solve(self, nodes: int = NO_NODE_LIMIT) -> Answer:
        search = self.search
        return solve_integer(
            self.program,
            search.settings.solver,
            search.clock.share(_SOLVER_SHARE),
            gap=search.gap,
            start=self.start,
            nodes=nodes,
            seed=search.settings.seed,
        )

    def take(self, answer: Answer) -> None:
        search, form = self.search, self.form
        if answer.solution is not None:
            search.offer_directions(form.upward(answer.solution))
            if self.whole:
                search.offer(form.changes(answer.solution))
        elsewhere = min((bound for _, bound in self.excluded), default=math.inf)
        if answer.infeasible and search.best is None:
            search.prove(elsewhere)
        elif self.excluded or not answer.infeasible:
            search.prove(min(answer.bound * form.cost_unit, self.escape, elsewhere, search.cost))


def _exhaust(search: Search, upward: Flags, whole: bool) -> _Excluded:
    """Look for the best table with these directions, so that they need not be tried again."""
    form = Formulation(search.model.decided(search.model.open, upward))
    answer = solve_integer(form.program(whole=whole), search.settings.solver, search.clock)
    if answer.solution is not None:
        search.offer(form.changes(answer.solution))
    return _Excluded(upward, answer.bound * form.cost_unit)
