"""The solver process: reads one request from standard input and answers on standard output."""

import os
import pickle
import signal
import sys
import threading
from typing import BinaryIO

from ctagui.errors import CtaError
from ctagui.solve.process.messages import Failed, Message


def main() -> None:
    # Solvers print, and on Windows wait behind a read of descriptor 0, so they get neither pipe.
    requests, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    nowhere = os.open(os.devnull, os.O_RDWR)
    os.dup2(nowhere, 0)
    os.dup2(nowhere, 1)
    turn = threading.Lock()

    def send(message: Message) -> None:
        with turn:
            answers.write(pickle.dumps(message, pickle.HIGHEST_PROTOCOL))
            answers.flush()

    try:
        from ctagui.solve.process.dispatch import run_request

        request = pickle.load(requests)
        threading.Thread(target=_exit_with_parent, args=(requests,), daemon=True).start()
        run_request(request, send)
    except MemoryError:
        send(Failed("the solver ran out of memory"))
    except CtaError as error:
        send(Failed(str(error)))
    except Exception as error:  # noqa: BLE001 (the user must hear of any fault)
        send(Failed(f"the solver failed with {type(error).__name__}: {error}"))
    finally:
        _exit()


def _exit_with_parent(requests: BinaryIO) -> None:
    """Exit when the pipe closes, which it does however the parent ends."""
    requests.read()
    _exit()


def _exit() -> None:
    """End at once, though a solver may still be running in another thread."""
    if sys.platform == "win32":
        # An exit would run the libraries' clean-up, which can wait for ever on that thread's locks.
        os.kill(os.getpid(), signal.SIGTERM)
    os._exit(0)


if __name__ == "__main__":
    main()
