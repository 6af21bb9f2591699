"""Rounds of local search on every core, each longer than the one before."""

import os
from functools import cached_property, partial

import numpy as np

from ctagui.solve.clock import in_background, result_in_time
from ctagui.solve.heuristics.local_search.annealing import Schedule, compiled_chains
from ctagui.solve.heuristics.local_search.local_search import LocalSearch
from ctagui.solve.methods.search import Search
from ctagui.solve.process.events import Stage

# The first rounds' work, in moves of every inner cell, and how many times more each later one does.
# Several middling rounds beat one very long one: in a skewed table a few large cells decide much.
_EFFORTS, _GROWTH = (15, 120, 700, 1_400), 1.3
# Each search holds a copy of the table, so very many would fill the memory.
_MOST_CORES = 8
# The range of how far along the cooling a search starts that goes on from the incumbent.
_REHEAT = 0.2, 0.7


def usable_cores() -> int:
    count = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return int(np.clip(count or 1, 2, _MOST_CORES))


class AnnealingRounds:
    """Runs independent searches side by side, and takes their tables in a fixed order."""

    def __init__(self, search: Search, rng: np.random.Generator) -> None:
        self.search, self.rng = search, rng
        self.rounds = 0

    @cached_property
    def _local_search(self) -> LocalSearch:
        return LocalSearch(self.search.model)

    def run(self, margin: float, spare_cores: int = 0) -> None:
        """Run the next round, and offer the tables that save `margin` of the cost."""
        search, model, compiling = self.search, self.search.model, compiled_chains()
        if search.should_stop:
            return
        listed = min(self.rounds, len(_EFFORTS) - 1)
        work = self._local_search.size * _EFFORTS[listed] * _GROWTH ** min(self.rounds - listed, 20)
        self.rounds += 1
        search.report(Stage(f"Local search, round {self.rounds}"))
        search.start_step(1, 1)
        result_in_time(compiling, search.clock)
        searches = []
        for variant, rng in enumerate(self.rng.spawn(usable_cores() - spare_cores)):
            start, schedule = model.least, Schedule(work)
            if search.incumbent is not None and self.rounds > 3 and (variant + self.rounds) % 2:
                start, schedule = search.incumbent, Schedule(work, rng.uniform(*_REHEAT))
            run = partial(self._local_search.run, start, schedule, variant, rng, search.clock)
            searches.append(in_background(run))
        improved = False
        for running in searches:
            table = running.result()
            if table is not None and search.incumbent is not None:
                pair = sorted([table, search.incumbent], key=model.cost)
                table = model.keep_improvements(*pair)
            improved |= search.offer(table, margin)
        search.finish_step(1, "improved" if improved else "unchanged", search.cost)
