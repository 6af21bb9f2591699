"""The worksheets of an Excel 97-2003 workbook. xlrd also tells indents and hidden lines."""

import contextlib
import io
import struct
from collections.abc import Iterator
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import Any

import xlrd
import xlrd.compdoc
from openpyxl.styles.numbers import is_timedelta_format

from ctagui.errors import InputError
from ctagui.formats.spreadsheet.source.sheet import Content
from ctagui.formats.spreadsheet.source.worksheet import (
    BOLD_WEIGHT,
    Worksheet,
    cell_content,
    duration,
    text_content,
)

MAX_XLS_BYTES = 200_000_000
_SUPERSCRIPT = 1
_SECONDS_A_DAY = 86_400


@contextlib.contextmanager
def open_worksheets(data: bytes, path: Path) -> Iterator[list[Worksheet]]:
    if len(data) > MAX_XLS_BYTES:
        raise InputError(f"the workbook is over the limit of {MAX_XLS_BYTES:,} bytes", path)
    if data[:200].lstrip(b"\xef\xbb\xbf \r\n\t").startswith(b"<"):
        cause = "this is a web page or XML, not a workbook; open it in Excel and save it as .xlsx"
        raise InputError(cause, path)
    try:
        book = xlrd.open_workbook(
            file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
        )
    except (xlrd.XLRDError, xlrd.compdoc.CompDocError, struct.error):
        cause = "the workbook is damaged, or has a password; save it again without one"
        raise InputError(cause, path) from None
    with book:
        yield [
            Worksheet(
                sheet.name,
                bool(sheet.visibility),
                partial(_rows, book, sheet),
                partial(_hidden_lines, sheet),
            )
            for sheet in book.sheets()
        ]


def _rows(book: Any, sheet: Any) -> Iterator[list[Content]]:
    runs = sheet.rich_text_runlist_map
    for row, cells in enumerate(sheet.get_rows()):
        yield [_content(book, cell, runs.get((row, at))) for at, cell in enumerate(cells)]


def _content(book: Any, cell: Any, runs: list[tuple[int, int]] | None) -> Content:
    """Return a cell's content. `runs` has the offset and font of each change of font in a text."""
    if cell.value == "":
        return ""
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return str(xlrd.error_text_from_code.get(cell.value, "#ERROR"))
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return str(bool(cell.value))
    style = book.xf_list[cell.xf_index]
    number_format = getattr(book.format_map.get(style.format_key), "format_str", None)
    if cell.ctype == xlrd.XL_CELL_DATE:
        if is_timedelta_format(number_format):
            return duration(cell.value * _SECONDS_A_DAY)
        return cell_content(xlrd.xldate_as_datetime(cell.value, book.datemode))
    bold = any(font.weight >= BOLD_WEIGHT for font in book.font_list[style.font_index :][:1])
    if runs:
        parts = [("  " * style.alignment.indent_level + cell.value[: runs[0][0]], False)]
        for (start, font), (end, _) in pairwise([*runs, (len(cell.value), 0)]):
            is_raised = any(one.escapement == _SUPERSCRIPT for one in book.font_list[font:][:1])
            parts.append((cell.value[start:end], is_raised))
        return text_content(parts, bold)
    return cell_content(cell.value, style.alignment.indent_level, number_format or "", bold)


def _hidden_lines(sheet: Any, _height: int, _width: int) -> tuple[list[int], list[int]]:
    return (
        [at for at, row in sheet.rowinfo_map.items() if row.hidden or not row.height],
        [at for at, column in sheet.colinfo_map.items() if column.hidden or not column.width],
    )
