"""Solves in a child process, since a solver cannot be interrupted, and may overrun or crash."""

import queue
import threading
from collections.abc import Callable

from ctagui.arrays import Floats
from ctagui.problem.problem import Problem
from ctagui.solve.clock import Clock
from ctagui.solve.events import Event
from ctagui.solve.messages import Request
from ctagui.solve.outcome import Ending, Outcome
from ctagui.solve.process import solver_process
from ctagui.solve.record import Record
from ctagui.solve.settings import Settings

_POLL_SECONDS = 0.02


def solve(
    problem: Problem,
    settings: Settings,
    *,
    earlier_changes: Floats | None = None,
    on_event: Callable[[Event], None] | None = None,
    stop: threading.Event | None = None,
) -> Outcome:
    """Solve until the method ends, the time is up or `stop` is set, and keep the best safe table.

    Raises:
        SolverError: The solver failed before any table was safe.
    """
    record = Record(problem, on_event)
    clock = Clock(record.began + settings.time_limit)
    with solver_process(Request(problem, settings, clock, earlier_changes)) as messages:
        ending: Ending | None = None
        while ending is None:
            if stop is not None and stop.is_set():
                ending = "stopped"
            elif clock.left <= 0:
                ending = "time-limit"
            else:
                try:
                    ending = record.take(messages.get(timeout=_POLL_SECONDS))
                except queue.Empty:
                    continue
        # A better table may be waiting behind the moment of the stop.
        for _ in range(messages.qsize() if ending in ("stopped", "time-limit") else 0):
            record.take(messages.get())
        return record.outcome(ending)
