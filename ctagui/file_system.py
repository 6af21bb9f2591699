"""What Windows allows in names and paths, and the words for a file operation that failed."""

import errno
import os
import re
import sys
from pathlib import Path

ILLEGAL_CHARACTERS = r'<>:"/\\|?*\x00-\x1f'
# Windows takes these for devices in every folder, whatever suffix follows.
DEVICE_NAME = re.compile(r"(?i)^(con|prn|aux|nul|conin\$|conout\$|(com|lpt)[\d¹²³])(?= *(\.|$))")

_LONGEST_NAME, _LONGEST_PATH = 255, 259
# With this in front, a path has no such limit.
_EXTENDED = "\\\\?\\"
_SHARING_VIOLATION, _LOCK_VIOLATION = 32, 33


def name_fault(path: Path) -> str | None:
    """Return why Windows can have no file at this path. Elsewhere it is always None."""
    if sys.platform != "win32":
        return None
    # A colon would get no error from Windows: it names a hidden stream inside another file.
    if found := re.search(f"[{ILLEGAL_CHARACTERS}]", path.name):
        return f"Windows allows no {found[0]!r} in a name"
    if found := DEVICE_NAME.match(path.name):
        return f"Windows reserves the name {found[0]} for a device"
    if len(path.name) > _LONGEST_NAME:
        return f"Windows allows {_LONGEST_NAME} characters in a name"
    whole = os.path.abspath(path)  # noqa: PTH100 (as Windows counts it, without "..")
    if len(whole) > _LONGEST_PATH and not whole.startswith(_EXTENDED) and not _has_long_paths():
        return f"its path has {len(whole)} characters, and this Windows allows {_LONGEST_PATH}"
    return None


def without_length_limit(absolute: Path) -> Path:
    """Return the path in a form that Windows accepts however long it is."""
    text = str(absolute)
    if sys.platform != "win32" or len(text) <= _LONGEST_PATH or text.startswith(_EXTENDED):
        return absolute
    return Path(_EXTENDED + (f"UNC{text[1:]}" if text.startswith("\\\\") else text))


def is_in_use(path: Path) -> bool:
    """Whether another program, such as Excel, holds the file open so that Windows guards it."""
    if sys.platform == "win32" and os.path.isfile(path):  # noqa: PTH113 (never raises)
        try:
            # This changes nothing, but needs the same right as replacing the file does.
            real = Path(os.path.realpath(path))
            real.rename(real)
        except OSError as error:
            return error.winerror in (_SHARING_VIOLATION, _LOCK_VIOLATION)
    return False


def failure_cause(error: OSError, path: Path) -> str:
    """Return why the file could not be read or written, to follow a colon."""
    if error.errno == errno.EACCES and is_in_use(path):
        return "it is open in another program; close it there"
    cause = name_fault(path) or error.strerror or str(error)
    return cause if cause.startswith("Windows") else cause[:1].lower() + cause[1:]


def _has_long_paths() -> bool:
    """Whether an administrator has lifted the limit."""
    if sys.platform == "win32":
        import winreg

        place = r"SYSTEM\CurrentControlSet\Control\FileSystem"
        try:
            with winreg.OpenKey(winreg.HKEY_LOCAL_MACHINE, place) as key:
                return bool(winreg.QueryValueEx(key, "LongPathsEnabled")[0])
        except OSError:
            return False
    return True
