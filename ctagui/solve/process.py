"""Starts the solver process, talks to it, and makes sure that it ends."""

import os
import pickle
import queue
import subprocess
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from ctagui.errors import SolverError
from ctagui.solve.messages import Failed, Message, Request


def worker_command() -> list[str]:
    if getattr(sys, "frozen", False):
        return [sys.executable, "--solver-process"]
    # Unlike multiprocessing, this does not run the caller's script again in the child.
    return [sys.executable, "-P", "-m", "ctagui.solve.worker"]


@contextmanager
def solver_process(request: Request) -> Iterator["queue.SimpleQueue[Message]"]:
    """The messages of a new solver process. If it dies, the last one is `Failed`."""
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
    listener = threading.Thread(target=_converse, args=(process, request, messages), daemon=True)
    listener.start()
    try:
        yield messages
    finally:
        process.kill()
        listener.join()


def _converse(
    process: "subprocess.Popen[bytes]", request: Request, messages: "queue.SimpleQueue[Message]"
) -> None:
    assert process.stdin and process.stdout
    with suppress(OSError, EOFError, pickle.UnpicklingError):
        pickle.dump(request, process.stdin, pickle.HIGHEST_PROTOCOL)
        process.stdin.flush()
        while True:
            messages.put(pickle.load(process.stdout))
    process.stdout.close()
    with suppress(OSError):
        process.stdin.close()
    messages.put(Failed(_cause_of_death(process.wait())))


def _cause_of_death(code: int) -> str:
    if code == -9:
        return "the solver process was killed, by someone or by the system for lack of memory"
    how = f"signal {-code}" if code < 0 else f"exit code {code}"
    return f"the solver process crashed ({how})"
