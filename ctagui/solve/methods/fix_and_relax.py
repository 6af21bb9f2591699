"""Fix-and-relax as Baena and Castro published it, with cuts and a warm start in each step."""

import math

import numpy as np

from ctagui.arrays import Ints
from ctagui.solve.clock import Clock, in_background, result_in_time
from ctagui.solve.heuristics.dive import Dive
from ctagui.solve.methods.auto.stages import Stages
from ctagui.solve.methods.branch_and_cut import branch_and_cut
from ctagui.solve.methods.clusters import clusters_of
from ctagui.solve.methods.kept_mip import KeptMip
from ctagui.solve.methods.search import Search
from ctagui.solve.model.mip_backend import MipResult
from ctagui.solve.process.events import RELAXING_STAGE, Backtrack, Stage

_WAIT_FOR_BOUND = 0.2


def fix_and_relax(search: Search) -> None:
    # An early incumbent is something to keep on Stop, and gives the big-M and the warm starts.
    began, stages = search.clock.left, Stages(search)
    stages.first_table()
    if search.incumbent is None and not search.should_stop:
        search.find_incumbent()
    if search.should_stop:
        return
    reserve = min(0.2 + 2 * (began - search.clock.left), search.clock.left / 4)
    bounding = in_background(stages.prove)
    search.report(Stage(RELAXING_STAGE))
    steps = _Steps(search, Clock(search.clock.deadline - reserve))
    steps.run()
    if search.bound == math.inf:
        return
    if not steps.finished:
        search.cut_short = True
        search.report(Stage("Fixing the remaining directions"))
    search.offer(Dive(search.model, search.clock).solve_guided(steps.upward))
    if search.incumbent is None:
        # These directions allow no table at the published decimals, but others may.
        branch_and_cut(search)
    result_in_time(bounding, search.clock.share(_WAIT_FOR_BOUND))


class _Steps:
    """`upward` holds the settled clusters' directions, and the first table's for the others."""

    def __init__(self, search: Search, clock: Clock) -> None:
        self.search, self.clusters, self.clock = search, clusters_of(search), clock
        self.mip, self.settled = KeptMip(search, clock), 0
        self.upward = np.ones(len(search.model.open), dtype=bool)
        if search.incumbent is not None:
            self.upward = search.model.directions(search.incumbent)

    @property
    def finished(self) -> bool:
        return self.settled == len(self.clusters)

    def run(self) -> None:
        search, clusters, shares = self.search, self.clusters, 1
        while not self.finished and self.clock.left > 0:
            step, cluster = self.settled + 1, clusters[self.settled]
            search.start_step(step, len(clusters), search.model.open[cluster])
            share = min(0.95, shares / (len(clusters) - self.settled))
            result = self._solve(cluster, self.clock.share(share))
            if step == 1:
                search.raise_bound(self.mip.bound(result))
            search.finish_step(step, result.state, result.objective * self.mip.form.cost_unit)
            if result.solution is not None:
                self.upward[cluster] = self.mip.form.upward(result.solution)[cluster]
                self.settled += 1
                search.cut_short |= not result.proven
            elif not result.infeasible:
                # A time-out proves nothing. Try again with more time, which later steps need too.
                shares *= 3
            elif step == 1:
                return
            else:
                search.report(Backtrack(step))
                self.settled -= 1
                clusters[step - 2 : step] = [np.concatenate(clusters[step - 2 : step])]

    def _solve(self, cluster: Ints, clock: Clock) -> MipResult:
        fixed = np.concatenate([cluster[:0], *self.clusters[: self.settled]])
        return self.mip.solve(cluster, fixed, self.upward, self.search.gap, clock)
