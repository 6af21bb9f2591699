"""Solves in a child process, since a solver cannot be interrupted, and may overrun or crash."""

import os
import pickle
import queue
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ctagui.arrays import Floats
from ctagui.errors import SolverError
from ctagui.problem.problem import Problem
from ctagui.solve.clock import Clock
from ctagui.solve.outcome import Ending, Outcome
from ctagui.solve.process.events import Event
from ctagui.solve.process.messages import Candidate, Failed, Message, Request
from ctagui.solve.process.record import Record
from ctagui.solve.settings import Settings

_POLL_SECONDS = 0.02
# On Windows the solver is always the console program, with its console hidden. Only there can
# the solvers' printing be redirected, and Numba would discard one program's cache in the other.
_CONSOLE_PROGRAMS = {"pythonw.exe": "python.exe", "ctagui-window.exe": "ctagui.exe"}
# From here on, an exit code is Windows's code for a fault, which is known in hexadecimal.
_WINDOWS_FAULTS = 0xC0000000


def solve(
    problem: Problem,
    settings: Settings,
    *,
    incumbent: Floats | None = None,
    earlier_changes: Floats | None = None,
    on_event: Callable[[Event], None] | None = None,
    on_table: Callable[[Floats], None] | None = None,
    stop: threading.Event | None = None,
) -> Outcome:
    """Solve until the method ends, the time is up or `stop` is set, and keep the best safe table.

    `incumbent` is a table that is known already, and stays the result unless a closer one is found.
    `on_table` is given each best table so far, once it has passed the audit.

    Raises:
        SolverError: The solver failed before any table was safe.
    """
    record = Record(problem, settings, on_event, on_table)
    if incumbent is not None:
        record.take(Candidate(incumbent, is_final=False))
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
            if record.take(messages.get()) is not None:
                # After its last message the process exits, which is no fault.
                break
        return record.outcome(ending)


def worker_command() -> list[str]:
    program = Path(sys.executable)
    program = program.with_name(_CONSOLE_PROGRAMS.get(program.name.lower(), program.name))
    if getattr(sys, "frozen", False):
        return [str(program), "--solver-process"]
    # Unlike multiprocessing, this does not run the caller's script again in the child.
    return [str(program), "-P", "-m", "ctagui.solve.process.worker"]


@contextmanager
def solver_process(request: Request) -> Iterator["queue.SimpleQueue[Message]"]:
    """Start a solver process and yield its messages. If it dies, the last one is `Failed`."""
    try:
        process = subprocess.Popen(
            worker_command(),
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path), "OPENBLAS_NUM_THREADS": "1"},
            # Ctrl-C is for the supervisor, and Windows must not open a console.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
    except OSError as error:
        raise SolverError(f"the solver process could not start: {error.strerror}") from error
    messages: queue.SimpleQueue[Message] = queue.SimpleQueue()
    listener = threading.Thread(target=_relay, args=(process, request, messages), daemon=True)
    listener.start()
    try:
        yield messages
    finally:
        process.kill()
        # On Windows that may have been only an environment's launcher. Its child ends on this.
        with suppress(OSError):
            process.stdin.close()  # type: ignore[union-attr]
        listener.join()


def _relay(
    process: "subprocess.Popen[bytes]", request: Request, messages: "queue.SimpleQueue[Message]"
) -> None:
    assert process.stdin and process.stdout
    with suppress(OSError, ValueError, EOFError, pickle.UnpicklingError):
        pickle.dump(request, process.stdin, pickle.HIGHEST_PROTOCOL)
        process.stdin.flush()
        while True:
            messages.put(pickle.load(process.stdout))
    process.stdout.close()
    with suppress(OSError):
        process.stdin.close()
    messages.put(Failed(_exit_cause(process.wait())))


def _exit_cause(code: int) -> str:
    if code == -9:
        return "the solver process was killed, by someone or by the system for lack of memory"
    if code >= _WINDOWS_FAULTS:
        return f"the solver process crashed (fault 0x{code:X})"
    how = f"signal {-code}" if code < 0 else f"exit code {code}"
    return f"the solver process crashed ({how})"
