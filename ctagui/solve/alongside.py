"""Work on a second thread. Solvers release the interpreter, so it gets a core of its own."""

from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

from ctagui.solve.clock import Clock

Result = TypeVar("Result")


def alongside(work: Callable[[], Result]) -> Future[Result]:
    """Start `work`. Runs repeat exactly if its result is only ever waited for, never polled."""
    pool = ThreadPoolExecutor(max_workers=1)
    future = pool.submit(work)
    pool.shutdown(wait=False)
    return future


def result_in_time(future: Future[Result], clock: Clock) -> Result | None:
    """None if the time runs out first. The work then goes on, at most until the process ends."""
    try:
        return future.result(timeout=clock.timeout)
    except TimeoutError:
        return None
