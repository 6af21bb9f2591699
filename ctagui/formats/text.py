"""From the bytes of a file to text, however it was saved. No other module decodes input."""

import codecs
import re
import unicodedata
from pathlib import Path

from ctagui.errors import InputError
from ctagui.file_system import failure_cause, name_fault
from ctagui.formats.packed import unpack
from ctagui.limits import MAX_UNPACKED_BYTES
from ctagui.text.notes import Note, Severity

# UTF-32 comes first, since its little-endian mark begins with UTF-16's.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CONTROLS = [chr(code) for code in (*range(0x09), *range(0x0E, 0x1C))]
_UTF8_LETTER = re.compile(rb"[\xc3-\xc5][\x80-\xbf]|\xe2[\x80-\xbf]{2}")
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\ufeff\u00ad"))


def read_text(path: Path, encoding: str | None = None) -> tuple[str, list[Note]]:
    """Return the file's text with \\n line ends, and notes on anything that had to be guessed.

    A byte-order mark overrules `encoding`.

    Raises:
        InputError: The file cannot be read, is empty, or is not text in that encoding.
    """
    return decode_text(read_bytes(path), path, encoding)


def decode_text(data: bytes, path: Path, encoding: str | None = None) -> tuple[str, list[Note]]:
    """Return the text of a file that has been read already, as `read_text` does."""
    marked = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
    chosen = marked or encoding or _guess_encoding(data)
    try:
        text = data.decode(chosen)
    except UnicodeDecodeError as error:
        raise InputError(
            f"this is not {chosen} text. If the file is whole, name its encoding",
            path,
            data.count(b"\n", 0, error.start) + 1,
            see="encoding",
        ) from None
    except (LookupError, ValueError):
        raise InputError(f"there is no encoding called '{chosen}'", path, see="encoding") from None
    text = text.lstrip("\ufeff").rstrip("\x1a")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    # A search for each character is many times faster than one for a class of them.
    if any(control in text for control in _CONTROLS):
        raise InputError("this is a binary file, not text", path)
    if not text or text.isspace():
        raise InputError("the file is empty", path)
    if chosen != "cp1252" or encoding:
        return text, []
    example = re.search(r"\w{0,20}[^\x00-\x7f]\w{0,20}", text)
    note = Note(
        "guessed-encoding",
        f"{path.name} is not UTF-8 and was read as Windows-1252. If '{example and example[0]}' "
        "looks wrong, name the encoding, such as cp1250.",
        "encoding",
        severity=Severity.DOUBT,
    )
    return text, [note]


def read_bytes(path: Path) -> bytes:
    """Return the whole of a file that is within the size limit, unpacked if it is .gz or .zip."""
    try:
        if path.exists() and not path.is_file():
            raise InputError("this is a folder or a device, not a file", path)
        if path.stat().st_size > MAX_UNPACKED_BYTES:
            raise InputError(f"the file is over the limit of {MAX_UNPACKED_BYTES:,} bytes", path)
        return unpack(path.read_bytes(), path)
    except FileNotFoundError:
        raise InputError(name_fault(path) or "there is no such file", path) from None
    except OSError as error:
        raise InputError(f"the file cannot be read: {failure_cause(error, path)}", path) from None
    except ValueError:
        raise InputError("this is not a possible file name", path) from None


def tidy(text: str) -> str:
    """Return a code or heading without stray or invisible spaces, and with accents in one form."""
    if not text.isascii():
        text = unicodedata.normalize("NFC", text).translate(_INVISIBLE)
    return " ".join(text.split())


def _guess_encoding(data: bytes) -> str:
    start = data[:4096]
    for name, high_bytes in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
        if high_bytes.count(0) > len(start) // 4:
            return name
    if b"\0" in start:
        return "latin-1"  # Decodes anything, so that the file is then refused as binary.
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        # Damaged or mixed UTF-8 is refused: as a code page, one code would turn into two.
        return "utf-8" if _UTF8_LETTER.search(data) else "cp1252"
    return "utf-8"
