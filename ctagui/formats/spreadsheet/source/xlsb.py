"""The worksheets of a binary Excel workbook.

Calamine gives the values. It does not tell hidden lines, indents or error values, and takes memory
for the whole rectangle that the cells span, so the file's records are skimmed for those first.
"""

import contextlib
import io
import struct
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache, partial
from pathlib import Path
from xml.etree import ElementTree

from python_calamine import CalamineWorkbook
from xlrd import error_text_from_code

from ctagui.formats.spreadsheet.source.sheet import MAX_COLUMNS, Content
from ctagui.formats.spreadsheet.source.worksheet import (
    BOLD_WEIGHT,
    Worksheet,
    cell_content,
    check_extent,
    check_unpacked_size,
)

# Types of record.
_ROW, _FORMAT, _STYLE, _COLUMNS, _END_OF_CELLS, _SHEET, _CELL_STYLES = 0, 44, 47, 60, 146, 156, 617
_FONT, _FILLED_CELLS, _ERROR_CELLS = 43, range(2, 12), (3, 11)
_BUILT_IN_FORMATS = {2: "0.00", 9: "0%", 10: "0.00%", 46: "[h]:mm:ss"}
# A cell's indent and number format, and whether it is bold.
_Style = tuple[int, str, bool]
_PLAIN = (0, "", False)


@dataclass
class _Skimmed:
    """What calamine does not tell."""

    hidden_rows: list[int] = field(default_factory=list)
    hidden_columns: set[int] = field(default_factory=set)
    errors: list[tuple[int, int, str]] = field(default_factory=list)
    styles: dict[tuple[int, int], _Style] = field(default_factory=dict)


@contextlib.contextmanager
def open_worksheets(data: bytes, path: Path) -> Iterator[list[Worksheet]]:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        check_unpacked_size(archive, len(data), path)
        styles = _styles(archive)
        with CalamineWorkbook.from_filelike(io.BytesIO(data)) as book:

            @cache
            def skimmed(part: str) -> _Skimmed:
                return _skim(archive.read(part), styles, path)

            def rows(name: str, part: str) -> Iterator[list[Content]]:
                return _rows(skimmed(part), book, name)

            def hidden_lines(part: str, _height: int, _width: int) -> tuple[list[int], set[int]]:
                return skimmed(part).hidden_rows, skimmed(part).hidden_columns

            yield [
                Worksheet(name, is_hidden, partial(rows, name, part), partial(hidden_lines, part))
                for name, is_hidden, part in _parts(archive)
            ]


def _rows(skimmed: _Skimmed, book: CalamineWorkbook, name: str) -> Iterator[list[Content]]:
    rows = book.get_sheet_by_name(name).to_python(skip_empty_area=False)
    for row, column, error in skimmed.errors:
        rows[row][column] = error
    for row, values in enumerate(rows):
        yield [
            cell_content(value, *skimmed.styles.get((row, column), _PLAIN))
            for column, value in enumerate(values)
        ]


def _skim(part: bytes, styles: list[_Style], path: Path) -> _Skimmed:
    found, row, height, width = _Skimmed(), 0, 0, 0
    for kind, record in _records(part):
        if kind == _ROW:
            row, _, twips, flags = struct.unpack_from("<IIHH", record)
            found.hidden_rows += [row] * bool(flags & 0x1000 or not twips)
        elif kind == _COLUMNS:
            first, last, size, _, flags = struct.unpack_from("<IIIIH", record)
            if flags & 1 or not size:
                found.hidden_columns.update(range(first, min(last + 1, MAX_COLUMNS)))
        elif kind in _FILLED_CELLS:
            column, style = struct.unpack_from("<IH", record)
            height, width = max(height, row + 1), max(width, column + 1)
            if kind in _ERROR_CELLS:
                found.errors.append((row, column, error_text_from_code.get(record[8], "#ERROR")))
            if style < len(styles) and styles[style] != _PLAIN:
                found.styles[row, column] = styles[style]
        elif kind == _END_OF_CELLS:
            break
    check_extent(height, height * width, path)
    return found


def _parts(archive: zipfile.ZipFile) -> Iterator[tuple[str, bool, str]]:
    """Yield each worksheet's name, whether it is hidden, and its part of the archive."""
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.bin.rels"))
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    for kind, record in _records(archive.read("xl/workbook.bin")):
        if kind == _SHEET:
            link, end = _string(record, 8)
            if "worksheets/" in (target := targets[link]):
                part = target[1:] if target.startswith("/") else f"xl/{target}"
                yield _string(record, end)[0], bool(record[0]), part


def _styles(archive: zipfile.ZipFile) -> list[_Style]:
    if "xl/styles.bin" not in archive.namelist():
        return []
    formats, styles, weights = dict(_BUILT_IN_FORMATS), list[_Style](), list[int]()
    for kind, record in _records(archive.read("xl/styles.bin")):
        if kind == _FORMAT:
            formats[int.from_bytes(record[:2], "little")] = _string(record, 2)[0]
        elif kind == _FONT:
            weights.append(int.from_bytes(record[4:6], "little"))
        elif kind == _CELL_STYLES:
            styles.clear()  # Those before were named styles.
        elif kind == _STYLE:
            form, font = struct.unpack_from("<HH", record, 2)
            is_bold = font < len(weights) and weights[font] >= BOLD_WEIGHT
            styles.append((record[11], formats.get(form, ""), is_bold))
    return styles


def _records(part: bytes) -> Iterator[tuple[int, bytes]]:
    at = 0
    while at < len(part):
        kind, at = _varint(part, at)
        size, at = _varint(part, at)
        yield kind, part[at : (at := at + size)]


def _varint(part: bytes, start: int) -> tuple[int, int]:
    """Return the number at `start`, of seven bits to a byte, and where it ends."""
    number = 0
    for count in range(4):
        number |= (part[start + count] & 0x7F) << 7 * count
        if part[start + count] < 0x80:
            break
    return number, start + count + 1


def _string(record: bytes, start: int) -> tuple[str, int]:
    end = start + 4 + 2 * int.from_bytes(record[start : start + 4], "little")
    return record[start + 4 : end].decode("utf-16-le"), end
