"""The file that holds the secret key for margins: one line of text."""

import codecs
import secrets
from pathlib import Path

from ctagui.errors import InputError
from ctagui.file_system import failure_cause
from ctagui.text.notes import Note

_SHORTEST, _LONGEST = 16, 4096


def read_key(path: Path) -> tuple[str, list[Note]]:
    """The key in a file. A missing file is made, with a random key and a note that says so.

    Raises:
        InputError: The file cannot be read or made, or does not hold a key.
    """
    try:
        notes = [] if path.exists() else [_make(path)]
        with path.open("rb") as file:
            data = file.read(_LONGEST + 1)
    except OSError as error:
        cause = f"the key cannot be read or made: {failure_cause(error, path)}"
        raise InputError(cause, path) from None
    # Windows PowerShell's ">" writes UTF-16.
    encoding = "utf-16" if data.startswith(codecs.BOM_UTF16_LE) else "utf-8-sig"
    key = data.decode(encoding, "replace").strip()
    if len(data) > _LONGEST or len(key) < _SHORTEST or not key.isprintable():
        raise InputError(f"a key is one line of at least {_SHORTEST} characters", path, see="key")
    return key, notes


def _make(path: Path) -> Note:
    path.touch(mode=0o600, exist_ok=False)
    path.write_text(secrets.token_hex(32) + "\n", encoding="ascii")
    return Note(
        "new-key",
        f"Made a new key in {path}, for the margins of the release preset. Keep it secret.",
    )
