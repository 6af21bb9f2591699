"""Fix-and-relax as Baena and Castro published it."""

import math
from dataclasses import replace

import numpy as np

from ctagui.arrays import Ints
from ctagui.solve.alongside import alongside, result_in_time
from ctagui.solve.auto.imbalance import Imbalance, likely_prices
from ctagui.solve.auto.pricing import QUICK_SWEEPS, Pricing
from ctagui.solve.big_m import safely_boxed
from ctagui.solve.branch_and_cut import branch_and_cut
from ctagui.solve.clock import Clock
from ctagui.solve.diving import Dive
from ctagui.solve.events import Backtrack, ClusterStarted, Stage
from ctagui.solve.integer import NO_ANSWER, Answer, solve_integer
from ctagui.solve.program import Formulation
from ctagui.solve.search import Search


def fix_and_relax(search: Search, clusters: list[Ints]) -> None:
    """`clusters` hold positions among the model's open cells."""
    # A table at the start is something to keep on Stop, and its cost gives the big-M.
    began = search.clock.left
    search.report(Stage("A first safe table"))
    search.offer_any()
    if search.over:
        return
    # The last table takes longer than this first one if directions are still to be settled.
    reserve = min(0.2 + 10 * (began - search.clock.left), search.clock.left / 2)
    search.report(Stage("Fix-and-relax"))
    steps = _Steps(search, clusters, Clock(search.clock.deadline - reserve))
    steps.run()
    if search.bound == math.inf:
        return
    if not steps.finished:
        search.cut_short = True
        search.report(Stage("Settling the remaining directions"))
        steps.settle_cheaply()
    search.offer(Dive(search.model, search.clock).nearly(steps.upward))
    if search.best is None:
        # These directions allow no table at the published decimals, but others may.
        branch_and_cut(search)


class _Steps:
    def __init__(self, search: Search, clusters: list[Ints], clock: Clock) -> None:
        self.search, self.clusters, self.clock = search, list(clusters), clock
        box, self.escape = safely_boxed(search.model, search.cost)
        self.form = Formulation(box)
        self.program = self.form.program()
        self.upward = np.zeros(len(box.open), dtype=bool)
        self.settled = 0

    @property
    def finished(self) -> bool:
        return self.settled == len(self.clusters)

    def settle_cheaply(self) -> None:
        """Choose the directions that the steps did not reach, with no solver."""
        model, cells = self.search.model, self._settled_cells()
        rest = model.decided(model.open[cells], self.upward[cells])
        pricing = Pricing(Imbalance.of(rest), np.random.default_rng(self.search.settings.seed))
        prices, remaining = likely_prices(rest, pricing.imbalance), np.isin(model.open, rest.open)
        self.upward[remaining] = pricing.annealed(
            prices, QUICK_SWEEPS, self.search.clock.share(0.3)
        )

    def run(self) -> None:
        search, clusters, shares = self.search, self.clusters, 1
        while not self.finished and self.clock.left > 0:
            step, cluster = self.settled + 1, clusters[self.settled]
            search.report(ClusterStarted(step, len(clusters), len(cluster)))
            share = min(0.95, shares / (len(clusters) - self.settled))
            answer = self._solve(cluster, self.clock.share(share))
            if step == 1:
                bound = answer.bound * self.form.cost_unit
                search.prove(bound if answer.infeasible else min(bound, self.escape))
            search.finish_step(step, answer.state, answer.objective * self.form.cost_unit)
            if answer.solution is not None:
                self.upward[cluster] = self.form.upward(answer.solution)[cluster]
                self.settled += 1
                search.cut_short |= not answer.proven
            elif not answer.infeasible:
                # A time-out proves nothing. Try again with more time, which later steps need too.
                shares *= 3
            elif step == 1:
                return
            else:
                search.report(Backtrack(step))
                self.settled -= 1
                clusters[step - 2 : step] = [np.concatenate(clusters[step - 2 : step])]

    def _solve(self, cluster: Ints, clock: Clock) -> Answer:
        settings, binaries, fixed = self.search.settings, self.form.binaries, self._settled_cells()
        low, high = self.program.low.copy(), self.program.high.copy()
        low[binaries[fixed]] = high[binaries[fixed]] = self.upward[fixed]
        integer = np.isin(np.arange(len(low)), binaries[cluster])
        program = replace(self.program, low=low, high=high, integer=integer)
        solving = alongside(
            lambda: solve_integer(
                program, settings.solver, clock, gap=self.search.gap, seed=settings.seed
            )
        )
        # A solver may overrun its limit by far.
        return result_in_time(solving, self.clock) or NO_ANSWER

    def _settled_cells(self) -> Ints:
        return np.concatenate([np.zeros(0, dtype=np.int64), *self.clusters[: self.settled]])
