"""Large neighbourhood search: solves one region after another again, with the rest held."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from ctagui.arrays import Floats, Ints
from ctagui.solve.clock import Clock, in_background
from ctagui.solve.heuristics.dive import Dive
from ctagui.solve.heuristics.integer_rounding import round_to_integers
from ctagui.solve.heuristics.pattern_dive import pattern_dive
from ctagui.solve.heuristics.regions import Regions
from ctagui.solve.methods.search import SAME, Search
from ctagui.solve.model.model import Model
from ctagui.solve.process.events import Stage

_WORTH_ANOTHER_PASS = 2e-5
# A pass pays if, after a few steps, it saves this share of the cost of the cells that it has seen.
_PAYING_SHARE, _TRIAL_STEPS = 1e-3, 3


@dataclass(frozen=True)
class Neighbourhood:
    """A heuristic for regions of about `cells` cells, of which `released` may change direction."""

    solve: Callable[[Model, Floats, np.random.Generator, Clock], Floats | None]
    cells: int
    released: int


def _dive_again(
    model: Model, changes: Floats, rng: np.random.Generator, clock: Clock
) -> Floats | None:
    """Dive in a random order that leans towards either the levels or their cost."""
    weights = model.weights[model.open].clip(model.weight_unit)
    noise = rng.lognormal(0, 0.5, len(weights)) * weights ** rng.uniform(-0.5, 0.5)
    return Dive(model, clock).run(single_steps=100, noise=noise, cutoff=model.cost(changes))


def by_patterns(effort: int, rng: np.random.Generator) -> Neighbourhood:
    cells = 6_000 + 5_000 * min(effort, 4)
    return Neighbourhood(pattern_dive, cells, released=cells)


def by_diving(effort: int, rng: np.random.Generator) -> Neighbourhood:
    cells = rng.choice([400, 800, 1_600]) * (1 + min(effort, 8) // 3)
    return Neighbourhood(_dive_again, int(cells), released=30 + 5 * min(effort, 10))


class NeighbourhoodSearch:
    """Solves regions two at a time, and takes the results in a fixed order so that runs repeat."""

    def __init__(
        self,
        search: Search,
        rng: np.random.Generator,
        kinds: list[Callable[[int, np.random.Generator], Neighbourhood]],
        name: str = "Neighbourhood search",
    ) -> None:
        """Each of `kinds` gives a neighbourhood for the number of passes that have failed."""
        self.search, self.rng, self.kinds, self.name = search, rng, kinds, name
        self.regions, self.visits = Regions(search.model), np.zeros(len(search.model.open))
        self.passes = self.failures = 0

    def run(self, patience: float, passes: float = math.inf) -> None:
        """Search until `patience` passes in a row fail. A failure brings the next, larger kind."""
        last = self.passes + passes
        while self.failures < patience and self.passes < last and not self.search.should_stop:
            if self._sweep(self.kinds[0](self.failures, self.rng)) < _WORTH_ANOTHER_PASS:
                self.failures += 1
                self.kinds = self.kinds[1:] + self.kinds[:1]
            else:
                self.failures = 0

    def run_while_paying(self) -> None:
        """Search with the smallest neighbourhoods, and break off once they save too little."""
        while not self.search.should_stop:
            if not self._sweep(self.kinds[0](0, self.rng), _PAYING_SHARE):
                return

    def _sweep(self, kind: Neighbourhood, least_return: float = 0) -> float:
        """Visit every open cell about once, and return the share of the cost that this saved.

        A sweep that saves less than `least_return` of what it has seen ends early, and returns 0.
        """
        search, model, before = self.search, self.search.model, self.search.cost
        self.passes += 1
        search.report(Stage(f"{self.name}, pass {self.passes}"))
        share = min(kind.cells / len(model), kind.released / len(model.open))
        steps, seen = math.ceil(0.5 / share), 0.0
        for step in range(1, steps + 1):
            if search.should_stop:
                break
            assert search.incumbent is not None
            blocks, start = [self._next_block(kind) for _ in range(2)], search.incumbent
            region, released = (np.union1d(*pair) for pair in zip(*blocks, strict=True))
            search.start_step(step, steps, released, region)
            first, second = (
                partial(self._solve, kind, block, start, rng)
                for block, rng in zip(blocks, self.rng.spawn(2), strict=True)
            )
            other = in_background(second)
            improved = self._take(start, first()) | self._take(start, other.result())
            search.finish_step(step, "improved" if improved else "unchanged", search.cost)
            seen += before * len(region) / len(model)
            if step >= min(_TRIAL_STEPS, steps) and before - search.cost < least_return * seen:
                return 0.0
        return 1 - search.cost / before if before else 0.0

    def _next_block(self, kind: Neighbourhood) -> tuple[Ints, Ints]:
        """Return a region around the least visited open cell, and the cells to release in it."""
        cells = self.search.model.open
        seed = np.argmin(self.visits + self.rng.random(len(cells)) / 2)
        region = self.regions.around(cells[seed], kind.cells, self.rng)
        count = self.rng.integers(kind.released // 3, kind.released, endpoint=True)
        released = region[np.isin(region, cells)][:count]
        self.visits += np.isin(cells, released)
        return np.sort(region), released

    def _solve(
        self, kind: Neighbourhood, block: tuple[Ints, Ints], start: Floats, rng: np.random.Generator
    ) -> Floats | None:
        search, (region, released) = self.search, block
        part = search.model.fixed_except(released, start).submodel(region, start)
        if (changes := kind.solve(part, start[region], rng, search.clock)) is None:
            return None
        changes = part.keep_improvements(start[region], changes)
        if part.cost(changes) >= part.cost(start[region]) * (1 - SAME):
            return None
        integral = round_to_integers(part, changes, search.settings.solver, search.clock)
        if integral is None:
            return None
        result = start.copy()
        result[region] = integral
        return result

    def _take(self, start: Floats, result: Floats | None) -> bool:
        """Offer `result`, combined with the other region's improvement if that is feasible."""
        search, model = self.search, self.search.model
        if result is None or search.incumbent is None:
            return False
        both = search.incumbent + result - start
        if model.cost(both) < model.cost(result) and not model.violated(both).any():
            result = both
        return search.offer(result)
