"""Solves with wishes: demands beyond the protection levels, which give way where they must."""

import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ctagui.arrays import Flags, Floats
from ctagui.problem.problem import Problem
from ctagui.project.linking.joint_problem import JointProblem
from ctagui.solve.outcome import Outcome
from ctagui.solve.process.events import Bound, Event, SafeTable, Stage
from ctagui.solve.process.supervisor import solve
from ctagui.solve.settings import Settings

# After this many infeasible attempts, all wishes are dropped.
_ATTEMPTS = 5
# A share of the last decimal, so that a float's error does not ask for one more unit.
_HAIR = 1e-3


@dataclass(frozen=True, eq=False)
class Wishes:
    """For each cell, what is wanted of it if it is sensitive.

    Attributes:
        directions: 1 for up, -1 for down, 0 for either.
        margins: How much further than its level it is to move, as a share of that level.
    """

    directions: Floats
    margins: Floats

    def possible_in(self, problem: Problem) -> "Wishes":
        """These wishes, less the directions that a cell's own levels and bounds rule out."""
        down, up = _room(problem)
        is_free = (
            (problem.lpl > 0) & (problem.lpl <= down) & (problem.upl > 0) & (problem.upl <= up)
        )
        return replace(self, directions=self.directions * is_free)

    def imposed_on(self, problem: Problem) -> Problem:
        """The problem with these wishes as its levels. A margin ends at the cell's bound."""
        wanted = with_margins(problem, self.margins)
        hair, (down, up) = _HAIR / 10.0**problem.decimals, _room(problem)
        return replace(
            problem,
            lpl=np.minimum(wanted.lpl, down - hair).clip(problem.lpl) * (self.directions <= 0),
            upl=np.minimum(wanted.upl, up - hair).clip(problem.upl) * (self.directions >= 0),
        )

    def given_up_at(self, cells: Flags) -> "Wishes":
        """These wishes without the directions of these cells, or else without their margins."""
        if self.directions[cells].any():
            return replace(self, directions=self.directions * ~cells)
        return replace(self, margins=self.margins * ~cells)

    @property
    def cells(self) -> Flags:
        wished: Flags = (self.directions != 0) | (self.margins != 0)
        return wished


def with_margins(problem: Problem, margins: Floats) -> Problem:
    """The problem with each level widened by its margin, rounded to the published decimals."""
    scale = 10.0**problem.decimals

    def widened(levels: Floats) -> Floats:
        wider: Floats = levels + (np.rint(levels * margins * scale) - _HAIR).clip(0) / scale
        return wider

    return replace(problem, lpl=widened(problem.lpl), upl=widened(problem.upl))


def solve_with_wishes(
    joint: JointProblem,
    wishes: Wishes,
    settings: Settings,
    *,
    covered: Problem | None = None,
    earlier_changes: Floats | None = None,
    on_event: Callable[[Event], None] | None = None,
    on_table: Callable[[Floats], None] | None = None,
    stop: threading.Event | None = None,
) -> Outcome:
    """Solve within one time limit, each time giving up the wishes that made the problem infeasible.

    The lower bound is that of the problem with the wishes that were kept.

    Args:
        covered: The problem with its wishes and a cover table, for a quick first safe table.
    """
    problem, fixed_distance = joint.problem, joint.held_distance
    wishes, began, events = wishes.possible_in(problem), time.monotonic(), list[Event]()
    first = None

    def relay(event: Event) -> None:
        if isinstance(event, Bound):
            event = replace(event, value=event.value + fixed_distance)
        elif isinstance(event, SafeTable):
            event = replace(event, distance=event.distance + fixed_distance)
        events.append(replace(event, seconds=time.monotonic() - began))
        if on_event:
            on_event(events[-1])

    if covered is not None:
        relay(Stage("A first safe table, on the cover table"))
        if (found := _first_safe_table(covered, settings, stop).adjusted) is not None:
            first = found[: len(problem)]
    for attempt in range(1, _ATTEMPTS + 3):
        left = max(settings.time_limit - (time.monotonic() - began), 0.001)
        outcome = solve(
            wishes.imposed_on(problem),
            replace(settings, time_limit=left),
            incumbent=first,
            earlier_changes=earlier_changes,
            on_event=relay,
            on_table=on_table,
            stop=stop,
        )
        if outcome.status != "infeasible" or not wishes.cells.any():
            break
        blocked = np.isin(
            np.arange(len(problem)), outcome.conflict.unprotectable if outcome.conflict else ()
        )
        is_local = (blocked & wishes.cells).any() and attempt < _ATTEMPTS
        wishes = wishes.given_up_at(blocked if is_local else np.ones_like(blocked))
        events[:] = [event for event in events if not isinstance(event, Bound)]
        relay(Stage("Giving up wishes that allow no safe table"))
    distance, lower_bound = (
        None if figure is None else figure + fixed_distance
        for figure in (outcome.distance, outcome.lower_bound)
    )
    seconds = time.monotonic() - began
    return replace(
        outcome, distance=distance, lower_bound=lower_bound, events=tuple(events), seconds=seconds
    )


def _first_safe_table(
    problem: Problem, settings: Settings, stop: threading.Event | None
) -> Outcome:
    """Solve until any table is safe, for a third of the time at most."""

    class Enough(threading.Event):
        def is_set(self) -> bool:
            return super().is_set() or (stop is not None and stop.is_set())

    def on_event(event: Event) -> None:
        if isinstance(event, SafeTable):
            enough.set()

    enough, hasty = Enough(), Settings(solver=settings.solver, time_limit=settings.time_limit / 3)
    return solve(problem, hasty, on_event=on_event, stop=enough)


def _room(problem: Problem) -> tuple[Floats, Floats]:
    """How far each cell can fall and rise within its bounds, to a value that can be published."""
    scale = 10.0**problem.decimals
    lowest, highest = (np.round(bound * scale, 3) for bound in (problem.lower, problem.upper))
    down, up = problem.values - np.ceil(lowest) / scale, np.floor(highest) / scale - problem.values
    return down.round(problem.decimals + 6), up.round(problem.decimals + 6)
