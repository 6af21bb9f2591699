"""Block coordinate descent: solves one region after another again, with the rest held."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from ctagui.arrays import Floats, Ints
from ctagui.solve.alongside import alongside
from ctagui.solve.auto.patterns import fix_patterns
from ctagui.solve.auto.regions import Regions
from ctagui.solve.clock import Clock
from ctagui.solve.diving import Dive
from ctagui.solve.events import ClusterStarted, Stage
from ctagui.solve.model import Model
from ctagui.solve.rounding import whole_changes
from ctagui.solve.search import SAME, Search

_WORTH_ANOTHER_PASS = 2e-5


@dataclass(frozen=True)
class Move:
    """A way to improve a region of about `cells` cells, where `released` may change direction."""

    solve: Callable[[Model, Floats, np.random.Generator, Clock], Floats | None]
    cells: int
    released: int


def _dive_again(
    model: Model, changes: Floats, rng: np.random.Generator, clock: Clock
) -> Floats | None:
    """Each time in another order: by level or by cost, and with some luck."""
    weights = model.weights[model.open].clip(model.weight_unit)
    luck = rng.lognormal(0, 0.5, len(weights)) * weights ** rng.uniform(-0.5, 0.5)
    return Dive(model, clock).finish(singly=100, luck=luck, cutoff=model.cost(changes))


def by_patterns(effort: int, rng: np.random.Generator) -> Move:
    cells = 14_000 + 5_000 * min(effort, 4)
    return Move(fix_patterns, cells, released=cells)


def by_diving(effort: int, rng: np.random.Generator) -> Move:
    cells = rng.choice([400, 800, 1_600]) * (1 + min(effort, 8) // 3)
    return Move(_dive_again, int(cells), released=30 + 5 * min(effort, 10))


class Descent:
    """Regions are solved two at a time, and taken in a fixed order so that runs repeat."""

    def __init__(
        self,
        search: Search,
        moves: list[Callable[[int, np.random.Generator], Move]],
        rng: np.random.Generator,
    ) -> None:
        self.search, self.moves, self.rng = search, moves, rng
        self.regions, self.visits = Regions(search.model), np.zeros(len(search.model.open))
        self.passes = self.failures = 0

    def run(self, patience: float, passes: float = math.inf) -> None:
        """Go on until `patience` passes in a row have failed. Each failure brings the next kind of
        move, on larger regions.
        """
        last = self.passes + passes
        while self.failures < patience and self.passes < last and not self.search.over:
            if self._sweep(self.moves[0](self.failures, self.rng)) < _WORTH_ANOTHER_PASS:
                self.failures += 1
                self.moves = self.moves[1:] + self.moves[:1]
            else:
                self.failures = 0

    def _sweep(self, move: Move) -> float:
        """Visit every open cell about once. Returns the share of the cost that this saved."""
        search, model, before = self.search, self.search.model, self.search.cost
        self.passes += 1
        search.report(Stage(f"Improving, pass {self.passes}"))
        share = min(move.cells / len(model), move.released / len(model.open))
        steps = math.ceil(0.5 / share)
        for step in range(1, steps + 1):
            if search.over:
                break
            assert search.best is not None
            blocks, start = [self._next_block(move) for _ in range(2)], search.best
            search.report(ClusterStarted(step, steps, len(np.union1d(*(b[1] for b in blocks)))))
            first, second = (
                partial(self._solve, move, *block, start, rng)
                for block, rng in zip(blocks, self.rng.spawn(2), strict=True)
            )
            other = alongside(second)
            improved = self._take(start, first()) | self._take(start, other.result())
            search.finish_step(step, "improved" if improved else "unchanged", search.cost)
        return 1 - search.cost / before if before else 0.0

    def _next_block(self, move: Move) -> tuple[Ints, Ints]:
        """A region around the open cell least visited, and the open cells to release in it."""
        cells = self.search.model.open
        seed = np.argmin(self.visits + self.rng.random(len(cells)) / 2)
        region = self.regions.around(cells[seed], move.cells, self.rng)
        count = self.rng.integers(move.released // 3, move.released, endpoint=True)
        released = region[np.isin(region, cells)][:count]
        self.visits += np.isin(cells, released)
        return np.sort(region), released

    def _solve(
        self, move: Move, region: Ints, released: Ints, start: Floats, rng: np.random.Generator
    ) -> Floats | None:
        search = self.search
        part = search.model.released(released, start).part(region, start)
        changes = move.solve(part, start[region], rng, search.clock)
        if changes is None:
            return None
        changes = part.gains_only(start[region], changes)
        if part.cost(changes) >= part.cost(start[region]) * (1 - SAME):
            return None
        whole = whole_changes(part, changes, search.settings.solver, search.clock)
        if whole is None:
            return None
        result = start.copy()
        result[region] = whole
        return result

    def _take(self, start: Floats, result: Floats | None) -> bool:
        """Both results keep the sums, so their differences from the start can be added."""
        search = self.search
        if result is None or search.best is None:
            return False
        both = search.best + result - start
        if (
            search.model.cost(both) < search.model.cost(result)
            and not search.model.violated(both).any()
        ):
            result = both
        return search.offer(result)
