"""Cells as an HTML table, in which a spreadsheet tells numbers from text whatever its locale."""

import html
import re
from collections.abc import Sequence

from ctagui.gui.numbers import decimal_mark
from ctagui.text.number_parser import parse_number

# LibreOffice's and Excel's words for text. Without them 01 becomes 1, and 1-4 a date.
_AS_TEXT = 'sdnum="1033;0;@" style=\'mso-number-format:"\\@"\''
_PLAIN_NUMBER = re.compile(r"-?\d+([.,]\d+)?")
_ROW, _CELL = re.compile(r"<tr\b", re.IGNORECASE), re.compile(r"<td\b([^>]*)>", re.IGNORECASE)
_VALUE = re.compile(r'\bsdval="([^"]*)"', re.IGNORECASE)


def as_html(lines: Sequence[Sequence[str]], heading_rows: int, heading_columns: int) -> str:
    mark = decimal_mark()

    def cell(text: str, is_heading: bool) -> str:
        if is_heading:
            return f"<td {_AS_TEXT}>{html.escape(text)}</td>"
        if _PLAIN_NUMBER.fullmatch(text):
            return f'<td sdval="{text.replace(mark, ".")}" sdnum="1033;">{text}</td>'
        return f"<td>{html.escape(text)}</td>"

    rows = (
        "".join(
            cell(text, row < heading_rows or column < heading_columns)
            for column, text in enumerate(line)
        )
        for row, line in enumerate(lines)
    )
    body = "".join(f"<tr>{row}</tr>\n" for row in rows)
    return f'<html><head><meta charset="utf-8"></head><body><table>\n{body}</table></body></html>'


def exact_values(markup: str, height: int, width: int) -> dict[tuple[int, int], float]:
    """Return the numbers that LibreOffice gives beside their texts, by row and column.

    There are none if the table has another shape than the text, as with merged cells.
    """
    rows = [_CELL.findall(row) for row in _ROW.split(markup)[1:]]
    if [len(cells) for cells in rows] != [width] * height:
        return {}
    return {
        (row, column): value
        for row, cells in enumerate(rows)
        for column, attributes in enumerate(cells)
        if (found := _VALUE.search(attributes))
        and (value := parse_number(found[1].replace(",", "."))) is not None
    }
