"""Choosing among the worksheets of a workbook, whichever kind it is."""

import contextlib
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from ctagui.errors import InputError
from ctagui.formats.packed import content_suffix
from ctagui.formats.spreadsheet.source import ods, xls, xlsb, xlsx
from ctagui.formats.spreadsheet.source.sheet import Sheet
from ctagui.formats.spreadsheet.source.worksheet import Worksheet, damage_reported
from ctagui.formats.text import read_bytes, tidy
from ctagui.text.notes import Note, Severity

_OLE = b"\xd0\xcf\x11\xe0"
_ENCRYPTED = "EncryptedPackage".encode("utf-16-le")


def read_worksheet(path: Path, name: str | None) -> Sheet:
    """The named worksheet, or the first that has a table. Indentation becomes leading spaces."""
    with _worksheets(path) as worksheets:
        names = tuple(worksheet.name for worksheet in worksheets)
        chosen = _find(name, names, path) if name else _first_with_table(worksheets)
        sheet = worksheets[names.index(chosen)].sheet(path)
    notes = list(sheet.notes)
    if not name and len(names) > 1:
        notes.append(
            Note(
                "guessed-sheet",
                f"Sheet '{chosen}' was read, of {len(names)}. Another can be chosen, or all can "
                "be read as layers of one table.",
                "sheet",
                "sheet all",
                severity=Severity.DOUBT,
            )
        )
    return replace(sheet, names=names, notes=tuple(notes))


def read_worksheets(path: Path, *, hidden: bool = True) -> Iterator[Sheet]:
    with _worksheets(path) as worksheets:
        yield from (one.sheet(path) for one in worksheets if hidden or not one.is_hidden)


def worksheet_names(path: Path) -> tuple[str, ...]:
    with _worksheets(path) as worksheets:
        return tuple(worksheet.name for worksheet in worksheets)


@contextlib.contextmanager
def _worksheets(path: Path) -> Iterator[Sequence[Worksheet]]:
    """Yield the worksheets. The bytes tell the kind of workbook, since suffixes often mislead."""
    if not (data := read_bytes(path)):
        raise InputError("the file is empty", path)
    if data.startswith(_OLE) and _ENCRYPTED in data:
        raise InputError("the workbook has a password; save it without one", path)
    if not data.startswith(b"PK"):
        reader = xls if data.startswith(_OLE) or content_suffix(path) == ".xls" else xlsx
    elif b"opendocument.spreadsheet" in data[:200] or content_suffix(path) == ".ods":
        reader = ods
    else:
        reader = xlsb if b"xl/workbook.bin" in data else xlsx
    with damage_reported(path), reader.open_worksheets(data, path) as worksheets:
        if not worksheets:
            raise InputError("the workbook has no worksheets", path)
        yield worksheets


def _find(wanted: str, names: tuple[str, ...], path: Path) -> str:
    alike = [name for name in names if _plain(name) == _plain(wanted)]
    if wanted in names or alike:
        return wanted if wanted in names else alike[0]
    raise InputError(f"there is no sheet '{wanted}', only {', '.join(names)}", path, see="sheet")


def _plain(name: str) -> str:
    return tidy(name.replace("_", " ")).casefold()


def _first_with_table(worksheets: Sequence[Worksheet]) -> str:
    """Return the first worksheet with a table, passing over covers, contents and notes."""
    visible = [worksheet for worksheet in worksheets if not worksheet.is_hidden]
    for worksheet in visible if len(visible) > 1 else ():
        is_prose = re.match(r"(?i)\s*(contents|cover|index|notes|read ?me|about)", worksheet.name)
        if not is_prose and worksheet.has_figures():
            return worksheet.name
    return (visible or worksheets)[0].name
