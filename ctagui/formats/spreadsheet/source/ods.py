"""The worksheets of an OpenDocument spreadsheet.

The XML is read directly: the libraries for it drop indents and hidden lines, take an error or an
uncalculated formula for a blank, or spell out the million blank rows that end most sheets.
"""

import contextlib
import io
import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from xml.etree.ElementTree import Element, iterparse

from ctagui.errors import InputError
from ctagui.formats.spreadsheet.source.sheet import MAX_COLUMNS, Content, Formatted
from ctagui.formats.spreadsheet.source.worksheet import (
    Worksheet,
    cell_content,
    check_extent,
    check_unpacked_size,
    duration,
    text_content,
)
from ctagui.text.number_parser import without_noise

_OFFICE, _TABLE, _TEXT, _STYLE, _NUMBER, _FO = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}"
    for name in ("office", "table", "text", "style", "datastyle", "xsl-fo-compatible")
)
_CALC_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
_POINTS = {"pt": 1.0, "pc": 12.0, "in": 72.0, "cm": 28.35, "mm": 2.835, "px": 0.75}
# Finer than any program's step of indentation, so that no two levels become one.
_POINTS_PER_SPACE = 4
_MOST_SPACES = 200
_TIME = re.compile(r"(-?)PT(\d+)H(\d+)M([\d.]+)S")
_SHOWN_CODE = re.compile(r"\d+(\.\d+)?%?")


@dataclass
class _Table:
    """A worksheet as it is read. Blank rows are only counted until a filled one follows."""

    name: str = ""
    is_hidden: bool = False
    rows: list[list[Content]] = field(default_factory=list)
    column_styles: list[str] = field(default_factory=list)
    hidden_rows: list[range] = field(default_factory=list)
    hidden_columns: list[int] = field(default_factory=list)
    height: int = 0

    def worksheet(self) -> Worksheet:
        def hidden_lines(height: int, _width: int) -> tuple[list[int], list[int]]:
            spans = (range(span.start, min(span.stop, height)) for span in self.hidden_rows)
            return [row for span in spans for row in span], self.hidden_columns

        return Worksheet(self.name, self.is_hidden, lambda: map(list, self.rows), hidden_lines)


@contextlib.contextmanager
def open_worksheets(data: bytes, path: Path) -> Iterator[list[Worksheet]]:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        check_unpacked_size(archive, len(data), path)
        if b"encryption-data" in archive.read("META-INF/manifest.xml"):
            raise InputError("the workbook has a password; save it without one", path)
        parser = _Parser(path)
        for name in ("styles.xml", "content.xml")[("styles.xml" not in archive.namelist()) :]:
            with archive.open(name) as part:
                for _, element in iterparse(part):
                    parser.take(element)
    yield [table.worksheet() for table in parser.tables]


class _Parser:
    """Builds the tables from elements, each given when it ends."""

    def __init__(self, path: Path) -> None:
        self.tables: list[_Table] = []
        self._path, self._table, self._spanned = path, _Table(), 0
        self._spaces: dict[str | None, int] = {}
        self._hiding_styles: set[str] = set()
        self._bold: dict[str | None, bool] = {}
        self._raised: set[str | None] = set()
        # The number formats that let hours run past 24, and the styles that use them.
        self._durations: set[str | None] = set()

    def take(self, element: Element) -> None:
        if element.tag == f"{_TABLE}table-row":
            self._add_row(element)
        elif element.tag == f"{_TABLE}table-column":
            self._add_columns(element)
        elif element.tag == f"{_STYLE}style":
            self._add_style(element)
        elif element.tag == f"{_NUMBER}time-style":
            if element.get(f"{_NUMBER}truncate-on-overflow") == "false":
                self._durations.add(element.get(f"{_STYLE}name", ""))
        elif element.tag == f"{_TABLE}table":
            self._table.name = element.get(f"{_TABLE}name") or f"Sheet{len(self.tables) + 1}"
            self._table.is_hidden = element.get(f"{_TABLE}style-name") in self._hiding_styles
            self.tables.append(self._table)
            self._table = _Table()
        else:
            return
        element.clear()

    def _add_style(self, style: Element) -> None:
        name, parent = style.get(f"{_STYLE}name", ""), style.get(f"{_STYLE}parent-style-name")
        self._spaces[name], self._bold[name] = (
            self._spaces.get(parent, 0),
            self._bold.get(parent, False),
        )
        if style.get(f"{_STYLE}data-style-name", parent) in self._durations:
            self._durations.add(name)
        for properties in style:
            if weight := properties.get(f"{_FO}font-weight"):
                self._bold[name] = weight in ("bold", "700", "800", "900")
            if re.match("super|[1-9]", properties.get(f"{_STYLE}text-position", "")):
                self._raised.add(name)
            if properties.get(f"{_TABLE}display") == "false":
                self._hiding_styles.add(name)
            margin = properties.get(f"{_FO}margin-left", "")
            if margin[-2:] in _POINTS:
                points = float(margin[:-2]) * _POINTS[margin[-2:]]
                self._spaces[name] = min(round(points / _POINTS_PER_SPACE), _MOST_SPACES)

    def _add_columns(self, column: Element) -> None:
        styles = self._table.column_styles
        count = min(_repeats(column, "columns"), MAX_COLUMNS - len(styles))
        if _is_hidden(column):
            self._table.hidden_columns += range(len(styles), len(styles) + count)
        styles += [column.get(f"{_TABLE}default-cell-style-name", "")] * count

    def _add_row(self, row: Element) -> None:
        table, count, contents, width = self._table, _repeats(row, "rows"), list[Content](), 0
        for cell in row:
            repeats = _repeats(cell, "columns")
            if (content := _content(cell)) != "":
                check_extent(0, width + repeats, self._path)
                if isinstance(content, str):
                    by_column = "".join(table.column_styles[width : width + 1])
                    style = cell.get(f"{_TABLE}style-name", by_column)
                    content = self._styled(cell, content, style)
                contents += [""] * (width - len(contents)) + [content] * repeats
            width += repeats
        if _is_hidden(row):
            table.hidden_rows.append(range(table.height, table.height + count))
        if contents:
            self._spanned += count * len(contents) + table.height - len(table.rows)
            check_extent(table.height + count, self._spanned, self._path)
            table.rows += [[]] * (table.height - len(table.rows)) + [contents] * count
        table.height += count

    def _styled(self, cell: Element, text: str, style: str) -> Content:
        time = _TIME.fullmatch(cell.get(f"{_OFFICE}time-value", ""))
        if time and style in self._durations:
            seconds = 3600 * int(time[2]) + 60 * int(time[3]) + float(time[4])
            return duration(-seconds if time[1] else seconds)
        runs = [(text, False)]
        if any(
            span.get(f"{_TEXT}style-name") in self._raised for span in cell.iter(f"{_TEXT}span")
        ):
            runs = [run for line in cell.iterfind(f"{_TEXT}p") for run in self._runs(line)][
                1:
            ] or runs
        indent = " " * self._spaces.get(style, 0)
        return text_content([(indent, False), *runs], self._bold.get(style, False))

    def _runs(self, paragraph: Element) -> Iterator[tuple[str, bool]]:
        yield from (("\n", False), (paragraph.text or "", False))
        for part in paragraph:
            yield _text(part), part.get(f"{_TEXT}style-name") in self._raised
            yield part.tail or "", False


def _content(cell: Element) -> Content:
    kind = cell.get(f"{_OFFICE}value-type")
    shown = "\n".join(map(_text, cell.iterfind(f"{_TEXT}p")))
    if cell.get(_CALC_TYPE) == "error" or (shown.startswith("#") and shown.strip("#")):
        return shown or "#ERROR"
    if kind in ("float", "percentage", "currency"):
        return _number(without_noise(float(cell.attrib[f"{_OFFICE}value"])), shown)
    if kind == "date":
        return cell.attrib[f"{_OFFICE}date-value"].removesuffix("T00:00:00")
    if kind == "boolean":
        return cell_content(cell.get(f"{_OFFICE}boolean-value") == "true")
    if kind is None and not len(cell) and (formula := cell.get(f"{_TABLE}formula")):
        return "=" + formula.partition("=")[2]
    return shown or cell.get(f"{_OFFICE}string-value", "")


def _number(number: float, shown: str) -> Content:
    """Return the number, with the text that it is shown as if that is a code like 01 or 1.10."""
    if shown == f"{number:.15g}" or not _SHOWN_CODE.fullmatch(shown):
        return number
    if without_noise(float(shown.rstrip("%")) / (100 if "%" in shown else 1)) != number:
        return number
    return shown if shown.isdecimal() else Formatted(number, shown)


def _text(element: Element) -> str:
    if element.tag == f"{_TEXT}s":
        return " " * min(int(element.get(f"{_TEXT}c", 1)), _MOST_SPACES)
    if element.tag in (f"{_TEXT}tab", f"{_TEXT}line-break"):
        return " "
    return (element.text or "") + "".join(_text(part) + (part.tail or "") for part in element)


def _repeats(element: Element, what: str) -> int:
    return max(int(element.get(f"{_TABLE}number-{what}-repeated", 1)), 1)


def _is_hidden(line: Element) -> bool:
    return line.get(f"{_TABLE}visibility", "visible") != "visible"
