"""The whole model at once."""

import numpy as np

from ctagui.solve.events import ClusterFinished, ClusterStarted, Stage
from ctagui.solve.program import Formulation, safely_boxed
from ctagui.solve.search import Search


def branch_and_cut(search: Search) -> None:
    search.report(Stage("Branch-and-cut"))
    search.offer_directions(np.ones(len(search.model.open), dtype=bool))
    if search.over:
        return
    search.report(ClusterStarted(1, 1, len(search.model.open)))
    box, escape = safely_boxed(search.model, search.cost)
    form = Formulation(box)
    answer = search.solve(form.program(), search.clock.left * 0.9, gap=search.gap)
    if answer.solution is not None:
        search.offer_directions(form.upward(answer.solution))
    search.prove(answer.bound if answer.infeasible else min(answer.bound * form.cost_unit, escape))
    search.report(ClusterFinished(1, "solved", None))
