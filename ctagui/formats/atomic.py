"""Writing a file so that a failure leaves the earlier file of that name whole."""

import os
import secrets
import shutil
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from itertools import count
from pathlib import Path
from typing import BinaryIO, TypeAlias

from ctagui.errors import FileInUseError, OutputError
from ctagui.file_system import failure_cause, is_in_use, name_fault, without_length_limit

# A virus scanner or an indexer holds a new file for a moment. These are the waits, in seconds.
_PAUSES = (0.05, 0.1, 0.2, 0.4, 0.8)

# Writers print this many cells at a time, so that memory does not grow with the table and the
# window's thread soon gets its turn.
CHUNK = 2_000

# The open files, and each finished one with the file that it is to replace.
_Pending: TypeAlias = tuple[ExitStack, list[tuple[Path, Path]]]
_pending: ContextVar[_Pending | None] = ContextVar("pending", default=None)


@contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[BinaryIO]:
    """Give a new file beside `path`, and rename it into place if the block ends normally.

    Raises:
        OutputError: The disk is full, the folder read-only, or the like.
    """
    with all_or_none() as (stack, renames):
        file, target = stack.enter_context(_sibling(Path(path)))
        with _as_output_error(Path(path)):
            yield file
            file.flush()
            os.fsync(file.fileno())
            file.close()
        renames.append((Path(file.name), target))


@contextmanager
def all_or_none() -> Iterator[_Pending]:
    """Hold back the renaming of each file that `replacing` writes, until the block has ended."""
    if (outer := _pending.get()) is not None:
        yield outer
        return
    with ExitStack() as stack:
        pending: _Pending = stack, []
        stack.callback(_pending.reset, _pending.set(pending))
        yield pending
        for sibling, target in pending[1]:
            _wait_until_free(sibling)
            _refuse_if_in_use(target)
        for sibling, target in pending[1]:
            with _as_output_error(target):
                sibling.replace(target)


@contextmanager
def made_folder(path: Path) -> Iterator[None]:
    """Make the folder if it is missing, and remove it again if the block leaves it empty."""
    _refuse_unfit_name(path)
    with _as_output_error(path):
        is_new = not path.exists()
        path.mkdir(exist_ok=True)
    try:
        yield
    finally:
        if is_new:
            with suppress(OSError):
                path.rmdir()


def check_outputs(outputs: Iterable[Path], inputs: Iterable[Path] = ()) -> None:
    """Raise OutputError unless each output can be written and is no input nor another output."""
    inputs, earlier = list(inputs), list[Path]()
    for path in outputs:
        if "\0" in str(path):
            raise OutputError(f"cannot write {path.name!r}: this is not a possible file name")
        if any(same_file(path, source) for source in inputs):
            raise OutputError(f"{path.name} is an input, so it is not overwritten")
        if any(same_file(path, other) for other in earlier):
            raise OutputError(f"{path.name} is named for two outputs")
        with _sibling(path) as (_, target):
            _refuse_if_in_use(target)
        earlier.append(path)


def free_prefix(paths: Sequence[Path]) -> str:
    """Return "new-", "new-2-" or the like: with it in front, none of these names is taken."""
    prefixes = (f"new-{number}-" if number > 1 else "new-" for number in count(1))
    return next(
        prefix
        for prefix in prefixes
        if not any(os.path.lexists(path.with_name(prefix + path.name)) for path in paths)
    )


def same_file(one: Path, other: Path) -> bool:
    """Whether two paths lead to one file, by whatever links and letter case."""
    with suppress(OSError):
        # Some network drives give every file the number 0.
        if one.stat().st_ino:
            return one.samefile(other)
    return os.path.normcase(os.path.realpath(one)) == os.path.normcase(os.path.realpath(other))


@contextmanager
def _sibling(path: Path) -> Iterator[tuple[BinaryIO, Path]]:
    """Yield a new file that is removed afterwards, and the real file that it may replace."""
    _refuse_unfit_name(path)
    # Both may be longer than the path that was named, as a drive letter gives way to its server.
    real = Path(os.path.realpath(path))
    target = without_length_limit(real)
    sibling = without_length_limit(real.parent / f".{real.name[:40]}.{secrets.token_hex(4)}.part")
    try:
        with _as_output_error(path):
            if cause := _obstacle(target):
                raise OutputError(f"cannot write {path.name or path}: {cause}")
            with sibling.open("xb") as file:
                # Before any content: a confidential file that was private stays private throughout.
                with suppress(OSError):
                    shutil.copymode(target, sibling)
                yield file, target
    finally:
        with suppress(OSError):
            sibling.unlink()


@contextmanager
def _as_output_error(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        if is_in_use(path):
            raise FileInUseError(path) from error
        raise OutputError(f"cannot write {path.name}: {failure_cause(error, path)}") from error


def _refuse_unfit_name(path: Path) -> None:
    if cause := name_fault(path):
        raise OutputError(f"cannot write {path.name}: {cause}")


def _refuse_if_in_use(path: Path) -> None:
    _wait_until_free(path)
    if is_in_use(path):
        raise FileInUseError(path)


def _wait_until_free(path: Path) -> None:
    for pause in _PAUSES:
        if not is_in_use(path):
            return
        time.sleep(pause)


def _obstacle(target: Path) -> str | None:
    if not target.parent.is_dir():
        return f"the folder {target.parent} does not exist"
    if not target.exists():
        return None
    if not target.is_file():
        return "it is a folder" if target.is_dir() else "it is not an ordinary file"
    # Renaming would replace a read-only file, which its owner meant to keep.
    return None if os.access(target, os.W_OK) else "the file is read-only"
