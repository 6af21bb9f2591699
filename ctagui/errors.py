"""The errors that a user can act on. Their messages are shown as they are, with no traceback."""

from os import PathLike
from pathlib import Path

from ctagui.text.notes import with_flags


class CtaError(Exception):
    """Base of every error that ctagui raises on purpose."""


class InputError(CtaError):
    """A file, an option or an edit is wrong. The message names the place and the cause.

    Attributes:
        text: The message without the flags that answer it, for the window.
        see: The options that answer it, as in a Note.
    """

    def __init__(
        self,
        cause: str,
        path: str | PathLike[str] | None = None,
        line: int | None = None,
        *,
        see: str | tuple[str, ...] = (),
    ) -> None:
        place = [Path(path).name] if path is not None else []
        if line is not None:
            place.append(f"line {line}")
        self.text = f"{', '.join(place)}: {cause}" if place else cause
        self.see = (see,) if isinstance(see, str) else see
        super().__init__(with_flags(self.text, self.see))
        self.cause, self.path, self.line = cause, path, line

    def at(self, path: str | PathLike[str], line: int | None = None) -> "InputError":
        """This error with a place, unless it has one."""
        return self if self.path else InputError(self.cause, path, line, see=self.see)


class OutputError(CtaError):
    """A file could not be written, or must not be. An earlier file of that name is intact."""


class FileInUseError(OutputError):
    """Windows replaces no file that another program, such as Excel, holds open."""

    def __init__(self, path: Path) -> None:
        remedy = "close it there, or choose another name"
        super().__init__(f"cannot write {path.name}: it is open in another program; {remedy}")


class SolverError(CtaError):
    """The solver is unavailable, or failed before it found a safe table."""
