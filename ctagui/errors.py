"""The errors that a user can act on. Their messages are shown as they are, with no traceback."""

from os import PathLike
from pathlib import Path


class CtaError(Exception):
    """Base of every error that ctagui raises on purpose."""


class InputError(CtaError):
    """A file, an option or an edit is wrong. The message names the place and the cause."""

    def __init__(
        self, cause: str, path: str | PathLike[str] | None = None, line: int | None = None
    ) -> None:
        place = [Path(path).name] if path is not None else []
        if line is not None:
            place.append(f"line {line}")
        super().__init__(f"{', '.join(place)}: {cause}" if place else cause)
        self.cause, self.path, self.line = cause, path, line


class OutputError(CtaError):
    """A file could not be written, or must not be. An earlier file of that name is intact."""


class SolverError(CtaError):
    """The solver is unavailable, or failed before it found a safe table."""
