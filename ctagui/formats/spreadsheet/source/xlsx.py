"""The worksheets of an .xlsx workbook."""

import contextlib
import io
import itertools
import re
import zipfile
from collections.abc import Iterator, Mapping
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import openpyxl
from openpyxl.cell.rich_text import CellRichText, TextBlock

from ctagui.arrays import Ints
from ctagui.formats.spreadsheet.source.hidden import hidden_lines, last_filled_row
from ctagui.formats.spreadsheet.source.sheet import Content
from ctagui.formats.spreadsheet.source.worksheet import (
    Worksheet,
    cell_content,
    check_extent,
    check_unpacked_size,
    damage_reported,
    text_content,
)
from ctagui.formats.text import read_bytes

_UNCALCULATED = re.compile(rb"</(?:\w+:)?f>(?:<(?:\w+:)?v ?/>|<v></v>|</(?:\w+:)?c>)")
_RECALCULATES = re.compile(rb"""fullCalcOnLoad=["'](?:1|true)""")
_ZERO_RESULT = re.compile(rb"</(?:\w+:)?f><(?:\w+:)?v>0<")
_OTHER_RESULT = re.compile(rb"</(?:\w+:)?f><(?:\w+:)?v>(?:[^0<]|0[^<])")
_ESCAPED_CONTROL = re.compile("_x00([01][0-9A-Fa-f])_")
# Strict Open XML differs from the usual kind in its namespaces, which openpyxl does not know.
_STRICT = re.compile(rb"http://purl\.oclc\.org/ooxml/(spreadsheetml|officeDocument|drawingml)/")
_TRANSITIONAL = rb"http://schemas.openxmlformats.org/\1/2006/"


class _Formulas(NamedTuple):
    """A workbook's formulas, and the stored results that only stand in for real ones."""

    book: Any
    placeholders: tuple[float | None, ...]


@contextlib.contextmanager
def open_worksheets(data: bytes, path: Path) -> Iterator[list[Worksheet]]:
    """Yield the worksheets, with the formulas in place of results that were never calculated."""
    data = as_transitional(data, path)
    with contextlib.ExitStack() as books:
        placeholders, formulas = _placeholders(data), None
        book = books.enter_context(_opened(data, values=True))
        if placeholders:
            formulas = _Formulas(books.enter_context(_opened(data, values=False)), placeholders)
        yield [
            Worksheet(
                sheet.title,
                sheet.sheet_state != "visible",
                partial(_rows, sheet, formulas, path),
                partial(_hidden_lines, sheet),
            )
            for sheet in book.worksheets
        ]


def read_appearances(
    path: Path, places: Mapping[str, tuple[Ints, Ints]]
) -> dict[str, dict[str, Ints]]:
    """Return the comments, fills and font colours at these places, each kind numbered."""
    data, found = read_bytes(path), {}
    with damage_reported(path):
        data = as_transitional(data, path)
        book = openpyxl.load_workbook(io.BytesIO(data), data_only=True, keep_links=False)
        for name, (rows, columns) in places.items():
            cells = list(map(book[name].cell, (rows + 1).tolist(), (columns + 1).tolist()))
            looks = {
                "comments": [str(bool(cell.comment)) for cell in cells],
                "fills": [_colour(getattr(cell.fill, "fgColor", None)) for cell in cells],
                "font colours": [_colour(cell.font.color) for cell in cells],
            }
            found[name] = {
                kind: np.unique(each, return_inverse=True)[1] for kind, each in looks.items()
            }
    return found


def _colour(colour: Any) -> str:
    return f"{colour.value} {colour.tint}" if colour else ""


def _hidden_lines(sheet: Any, height: int, width: int) -> tuple[tuple[int, ...], tuple[int, ...]]:
    # A read-only worksheet does not say what it hides, so its XML is searched.
    with sheet._get_source() as part:
        return hidden_lines(part, height, width)


def as_transitional(data: bytes, path: Path) -> bytes:
    """Return the workbook in the usual namespaces, unless it unpacks past the limits."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        check_unpacked_size(archive, len(data), path)
        if "_rels/.rels" not in archive.namelist() or not _STRICT.search(
            archive.read("_rels/.rels")
        ):
            return data
        converted = io.BytesIO()
        with zipfile.ZipFile(converted, "w") as copy:
            for name in archive.namelist():
                copy.writestr(name, _STRICT.sub(_TRANSITIONAL, archive.read(name)))
    return converted.getvalue()


def _opened(data: bytes, values: bool) -> contextlib.closing[openpyxl.Workbook]:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        strings = [name for name in archive.namelist() if name.endswith("sharedStrings.xml")]
        is_rich = values and any(b"superscript" in piece for piece in _pieces(archive, strings))
    return contextlib.closing(
        openpyxl.load_workbook(
            io.BytesIO(data), read_only=True, data_only=values, keep_links=False, rich_text=is_rich
        )
    )


def _placeholders(data: bytes) -> tuple[float | None, ...]:
    """Return what the workbook's uncalculated formulas hold, if it has any."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = [name for name in archive.namelist() if name.endswith(".xml")]
        found = {
            pattern
            for piece in _pieces(archive, [name for name in parts if "worksheets/" in name])
            if b"f>" in piece
            for pattern in (_UNCALCULATED, _ZERO_RESULT, _OTHER_RESULT)
            if pattern.search(piece)
        }
        settings = _pieces(archive, [name for name in parts if name.endswith("workbook.xml")])
        # Some libraries store 0 for every formula, and ask the spreadsheet to calculate them.
        are_zero = _ZERO_RESULT in found and _OTHER_RESULT not in found
        if are_zero and any(map(_RECALCULATES.search, settings)):
            return None, 0
    return (None,) if _UNCALCULATED in found else ()


def _pieces(archive: zipfile.ZipFile, names: list[str]) -> Iterator[bytes]:
    """Yield the named parts, in pieces that overlap."""
    for name in names:
        with archive.open(name) as part:
            piece = b""
            while more := part.read(1 << 20):
                yield (piece := piece[-40:] + more)


def _rows(sheet: Any, formulas: _Formulas | None, path: Path) -> Iterator[list[Content]]:
    # The size that a worksheet declares is often wrong.
    sheet.reset_dimensions()
    with sheet._get_source() as part:
        height = last_filled_row(part)
    written: Iterator[Any] = itertools.repeat(())
    if formulas is not None:
        formulas.book[sheet.title].reset_dimensions()
        written = formulas.book[sheet.title].iter_rows()
    spanned = 0
    rows = itertools.islice(sheet.iter_rows(), height)
    for number, (row, sources) in enumerate(zip(rows, written, strict=False), start=1):
        check_extent(number, spanned := spanned + len(row), path)
        contents = ["" if cell.value is None else _content(cell) for cell in row]
        for column, source in enumerate(sources):
            # A formula whose result is an empty text has been calculated, and has the type "str".
            is_formula = source.data_type == "f" and row[column].data_type == "n"
            if is_formula and formulas and row[column].value in formulas.placeholders:
                contents[column] = source.value if isinstance(source.value, str) else "="
        yield contents


def _content(cell: Any) -> Content:
    if isinstance(value := cell.value, str):
        return cell_content(_unescaped(value), int(cell.alignment.indent), bold=bool(cell.font.b))
    if not isinstance(value, CellRichText):
        return cell_content(value, 0, cell.number_format or "")
    runs = [
        (_unescaped(str(run)), isinstance(run, TextBlock) and run.font.vertAlign == "superscript")
        for run in value
    ]
    return text_content([("  " * int(cell.alignment.indent), False), *runs], bool(cell.font.b))


def _unescaped(text: str) -> str:
    if "_x00" not in text:
        return text
    return _ESCAPED_CONTROL.sub(lambda code: chr(int(code[1], 16)), text)
