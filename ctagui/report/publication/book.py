"""An Excel workbook built in memory, in which text is only ever text."""

import io
import re
import textwrap
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import xlsxwriter

from ctagui.formats.atomic import replacing

MAX_ROWS, MAX_COLUMNS = 1_048_576, 16_384
HEADER: dict[str, Any] = {"bold": True, "bg_color": "#E8EDF2", "valign": "bottom"}
TITLE: dict[str, Any] = {"bold": True, "font_size": 14}
MUTED: dict[str, Any] = {"font_color": "#555555"}

_NAME_LENGTH = 31
_NOTE_WIDTH = 90
_NOT_IN_NAMES = re.compile(r"[\[\]:*?/\\]|[^\x20-\ud7ff\ue000-\ufffd]")


class Book:
    """Sheets with names that Excel accepts, and formats that are made once each.

    Attributes:
        prefix: What the names of further sheets begin with, in a workbook of several tables.
    """

    def __init__(self, workbook: Any, page_header: str) -> None:
        self._workbook, self._page_header = workbook, page_header
        self._formats: dict[tuple[tuple[str, Any], ...], Any] = {}
        self.prefix = ""
        self._names = set[str]()

    def sheet(self, wanted: str) -> Any:
        sheet = self._workbook.add_worksheet(sheet_name(f"{self.prefix} {wanted}", self._names))
        sheet.hide_gridlines(2)
        if self._page_header:
            sheet.set_header(f"&C{self._page_header}")
        sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
        return sheet

    def format(self, **properties: Any) -> Any:
        key = tuple(sorted(properties.items()))
        if key not in self._formats:
            self._formats[key] = self._workbook.add_format(properties)
        return self._formats[key]

    def text(self, sheet: Any, row: int, column: int, text: str, **properties: Any) -> None:
        """Write `text` so that it stays text, even when someone edits the cell."""
        text, style = text.encode("utf-8", "replace").decode(), self.format(**properties)
        if not text:
            sheet.write_blank(row, column, None, style)
        elif text.startswith("<r>"):
            # XlsxWriter would copy this into the file as XML. In two runs it is escaped.
            sheet.write_rich_string(row, column, text[0], style, text[1:], style)
        else:
            sheet.write_string(row, column, text, self.format(quote_prefix=True, **properties))


def sheet_name(wanted: str, taken: set[str]) -> str:
    """Return a name that Excel accepts and that is not among those `taken`, which it joins."""
    taken.add("history")  # Excel keeps this name for itself.
    stem = _NOT_IN_NAMES.sub(" ", wanted).strip(" '") or "Table"
    name, number = stem[:_NAME_LENGTH].rstrip(" '"), len(taken)
    while name.casefold() in taken:
        name = f"{stem[: _NAME_LENGTH - 8]} ({number})"
        number += 1
    taken.add(name.casefold())
    return name


@contextmanager
def new_book(path: Path, page_header: str = "") -> Iterator[Book]:
    """A workbook that is written to `path` when the block ends."""
    contents = io.BytesIO()
    # In memory, because XlsxWriter would otherwise spool values to the temporary folder.
    workbook = xlsxwriter.Workbook(contents, {"in_memory": True})
    yield Book(workbook, page_header)
    workbook.close()
    # Left to the garbage collector, the cells would be freed in one pause on the window's thread.
    for sheet in workbook.worksheets():
        while sheet.table:
            sheet.table.popitem()
    with replacing(path) as file:
        file.write(contents.getvalue())


def wrapped(text: str, width: int = _NOTE_WIDTH) -> list[str]:
    """Return a note as rows. One long row would run over several printed pages, or shrink them."""
    pieces = (textwrap.wrap(line, width, break_on_hyphens=False) for line in text.splitlines())
    return [row for rows in pieces for row in rows or [""]]


def number_format(decimals: int, mark: str = "") -> str:
    digits = f"#,##0.{'0' * decimals}" if decimals else "#,##0"
    return f'"{mark} "{digits};"{mark} "-{digits}' if mark else digits
