"""The state that every method works on: the best table and the best bound so far."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from ctagui.arrays import Flags, Floats
from ctagui.solve.clock import Clock
from ctagui.solve.events import Event
from ctagui.solve.integer import Answer, solve_integer
from ctagui.solve.linear import cheapest_changes
from ctagui.solve.model import Model
from ctagui.solve.program import Program
from ctagui.solve.rounding import whole_changes
from ctagui.solve.settings import Settings

# Costs that differ by less than this share are the same cost.
SAME = 1e-9


def _ignore(_: object) -> None:
    pass


@dataclass(eq=False)
class Search:
    """Costs and bounds are the model's own. An infinite bound says that no table exists.

    Attributes:
        best: The cheapest whole changes found, which cost `cost`.
        target: The bound that is good enough for a given cost.
    """

    model: Model
    settings: Settings
    clock: Clock
    report: Callable[[Event], None] = _ignore
    on_table: Callable[[Floats], None] = _ignore
    on_bound: Callable[[float], None] = _ignore
    report_step: Callable[[float], float] = float
    best: Floats | None = field(default=None, init=False)
    cost: float = field(default=math.inf, init=False)
    bound: float = field(default=-math.inf, init=False)

    @property
    def gap(self) -> float:
        return self.settings.gap / 100

    @property
    def done(self) -> bool:
        """Whether the table is proved good enough, or proved not to exist."""
        if self.best is None:
            return self.bound == math.inf
        return self.report_step(self.bound) >= self.report_step(self.cost) * (1 - self.gap - SAME)

    @property
    def over(self) -> bool:
        return self.done or self.clock.left <= 0

    def offer(self, changes: Floats | None) -> bool:
        """Round changes that keep the sums, and keep them if they are the best. True if so."""
        if changes is None or self.model.cost(changes) >= self.cost * (1 - SAME):
            return False
        whole = whole_changes(self.model, changes, self.settings.solver, self.clock)
        if whole is None or (cost := self.model.cost(whole)) >= self.cost:
            return False
        self.best, self.cost = whole, cost
        self.on_table(whole)
        return True

    def offer_directions(self, upward: Flags) -> bool:
        return self.offer(cheapest_changes(self.model, upward, self.clock.left))

    def prove(self, bound: float) -> None:
        if bound == math.inf and self.best is not None:
            return
        if math.isfinite(bound) and (self.model.weights == np.rint(self.model.weights)).all():
            # Whole weights and whole changes make whole costs.
            bound = max(bound, math.ceil(bound - 1e-4 - 1e-7 * abs(bound)))
        if bound > self.bound:
            self.bound = bound
            self.on_bound(bound)

    def solve(self, program: Program, seconds: float, **options: object) -> Answer:
        settings = self.settings
        return solve_integer(program, settings.solver, seconds, seed=settings.seed, **options)
