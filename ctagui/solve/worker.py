"""The solver process: reads one request from standard input and answers on standard output."""

import os
import pickle
import threading
from typing import BinaryIO

from ctagui.errors import CtaError
from ctagui.solve.messages import Failed, Message


def main() -> None:
    # Solvers print to descriptor 1, so the messages get a descriptor of their own.
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    turn = threading.Lock()

    def send(message: Message) -> None:
        with turn:
            answers.write(pickle.dumps(message, pickle.HIGHEST_PROTOCOL))
            answers.flush()

    try:
        from ctagui.solve.dispatch import answer

        requests = os.fdopen(os.dup(0), "rb")
        request = pickle.load(requests)
        threading.Thread(target=_die_with_parent, args=(requests,), daemon=True).start()
        answer(request, send)
    except MemoryError:
        send(Failed("the solver ran out of memory"))
    except CtaError as error:
        send(Failed(str(error)))
    except Exception as error:  # the supervisor must hear of any fault, to tell the user
        send(Failed(f"the solver failed with {type(error).__name__}: {error}"))
    finally:
        # A solver may still be running in another thread.
        os._exit(0)


def _die_with_parent(requests: BinaryIO) -> None:
    """The pipe closes when the parent ends, however it ends."""
    requests.read()
    os._exit(0)


if __name__ == "__main__":
    main()
