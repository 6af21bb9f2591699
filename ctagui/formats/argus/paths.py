"""Finding the files that other files name, often by their place on somebody else's machine."""

import os
from collections.abc import Sequence
from pathlib import Path, PureWindowsPath


def base_name(named: str) -> str:
    """Return the last part of a path, whichever way its slashes lean."""
    return PureWindowsPath(named.strip()).name


def find_file(named: str, folders: Sequence[Path]) -> Path | None:
    """Return the file at the stated path, else the one of that base name in any letter case."""
    stated = Path(named.strip().replace("\\", "/"))
    for folder in folders:
        # Merely asking about \\server\share would contact that server.
        is_shared = stated.as_posix().startswith("//")
        elsewhere = is_shared and Path(stated.anchor) != Path(folder.absolute().anchor)
        if not elsewhere and _is_file(folder / stated):
            return folder / stated
    name = base_name(named)
    for folder in folders:
        alike = [path for path in files_in(folder) if path.name.casefold() == name.casefold()]
        if alike:
            return next((path for path in alike if path.name == name), alike[0])
    return None


def files_in(folder: Path) -> list[Path]:
    try:
        return sorted(filter(_is_file, folder.iterdir()))
    except OSError:
        return []


def _is_file(path: Path) -> bool:
    # Unlike Path.is_file, this says False for a name that is too long or cannot be looked at.
    return os.path.isfile(path)  # noqa: PTH113
