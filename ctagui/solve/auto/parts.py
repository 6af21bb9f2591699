"""Branch-and-cut on each part of a table that shares no sum with the rest."""

import math

import numpy as np

from ctagui.arrays import Ints
from ctagui.solve.branch_and_cut import branch_and_cut
from ctagui.solve.clusters import clusters_by_label
from ctagui.solve.events import ClusterStarted, Stage
from ctagui.solve.model import Model
from ctagui.solve.search import Search


def independent_parts(model: Model) -> list[Ints]:
    """The cells of each part, smallest first. Kept totals cut a table into many."""
    return sorted(clusters_by_label(model.linked(np.arange(len(model)))), key=len)


def finish_by_parts(search: Search) -> None:
    model, parts = search.model, independent_parts(search.model)
    if len(parts) == 1:
        branch_and_cut(search)
        return
    search.report(Stage("Branch-and-cut, part by part"))
    changes, bound = (model.least if search.best is None else search.best).copy(), model.own_cost
    for step, cells in enumerate(parts, 1):
        if search.over:
            return
        # With no table yet, a part that finds none makes the others pointless.
        share = 1 if search.best is None else 1 / (len(parts) - step + 1)
        part = Search(model.part(cells, changes), search.settings, search.clock.share(share))
        search.report(ClusterStarted(step, len(parts), len(part.model.open)))
        part.prove(part.model.own_cost)
        if search.best is not None:
            part.offer(changes[cells])
        branch_and_cut(part)
        search.cut_short |= part.cut_short
        search.prove(bound := bound + part.bound - part.model.own_cost)
        if part.best is None:
            search.finish_step(step, "infeasible" if bound == math.inf else "timeout")
            return
        changes[cells] = part.best
        if search.best is not None or step == len(parts):
            search.offer(changes)
        search.finish_step(step, "timeout" if part.cut_short else "solved", search.cost)
