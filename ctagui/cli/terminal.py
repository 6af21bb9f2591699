"""Printing that never fails: there may be no console, a closed pipe, or a narrow encoding."""

import ctypes
import io
import os
import re
import stat
import sys
from collections.abc import Iterable
from contextlib import suppress
from typing import TextIO

# A label from someone else's file must not steer the terminal.
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


def choose_encodings() -> None:
    """On Windows, write UTF-8 to a file, and to a pipe the console's code page.

    PowerShell and `more` read a pipe in that code page. Python's own choice for both is the ANSI
    code page, which nothing expects and which has few letters. A console itself takes Unicode.
    """
    if sys.platform == "win32" and not {"PYTHONIOENCODING", "PYTHONUTF8"} & os.environ.keys():
        page = ctypes.windll.kernel32.GetConsoleOutputCP()
        for stream in (sys.stdout, sys.stderr):
            if isinstance(stream, io.TextIOWrapper) and not stream.isatty():
                with suppress(OSError, LookupError):
                    is_pipe = stat.S_ISFIFO(os.fstat(stream.fileno()).st_mode)
                    encoding = f"cp{page}" if page and is_pipe else "utf-8"
                    stream.reconfigure(encoding=encoding, errors="backslashreplace")


def say(text: str) -> None:
    """A line of the answer, on standard output."""
    emit(sys.stdout, printable(text) + "\n")


def remark(text: str) -> None:
    """A line of progress, a note or an error, on standard error."""
    emit(sys.stderr, printable(text) + "\n")


def show_notes(notes: Iterable[str]) -> None:
    for note in notes:
        remark(f"Note: {note}")


def show_concerns(concerns: Iterable[str]) -> None:
    for concern in concerns:
        remark(f"warning: {concern}")


def show_error(error: object) -> None:
    remark(f"ctagui: error: {error}")


def printable(text: str) -> str:
    return _CONTROL.sub("?", text)


def emit(stream: TextIO | None, text: str) -> None:
    if stream is None:
        return
    encoding = getattr(stream, "encoding", None) or "utf-8"
    try:
        stream.write(text.encode(encoding, "backslashreplace").decode(encoding))
        stream.flush()
    except (OSError, ValueError):
        # Python flushes again as it exits, and a second failure would change the exit code.
        with suppress(OSError, ValueError), open(os.devnull, "wb") as nowhere:  # noqa: PTH123
            os.dup2(nowhere.fileno(), stream.fileno())
