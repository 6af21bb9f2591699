"""What the readers of .xlsx, .xls, .xlsb and .ods workbooks have in common."""

import contextlib
import datetime
import itertools
import re
import warnings
import zipfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from ctagui.errors import InputError
from ctagui.formats.packed import content_suffix
from ctagui.formats.spreadsheet.source.sheet import Content, Formatted, Sheet, Styled, build_sheet
from ctagui.text.notes import Note, Severity
from ctagui.text.number_parser import is_number, without_noise

MAX_WORKBOOK_BYTES = 400_000_000
MAX_PACKING = 200
MAX_SPANNED = 30_000_000
MAX_ROWS = 1_048_576
BOLD_WEIGHT = 700
_BATCH_ROWS = 200
_TOP_ROWS = 50
_LABEL_COLUMNS = 4
_PLAIN_FORMAT = re.compile(r"(0+)(?:\.(0+))?(%?)")
_RAISED_MARKS = re.compile(r"[\s,/()\[\]]*(?:(?:\d{1,2}|[a-z]|[*†‡§#])\b[\s,/()\[\]]*|[*†‡§#])+")
_AREA_OR_VOLUME = re.compile(r"(?<![A-Za-z])([kcdm]?m|ft|mi)[23]$")
# A tenth of a thousandth of an hour is under a second.
_DECIMALS_OF_HOURS = 4


@dataclass(frozen=True, eq=False)
class Worksheet:
    """A worksheet that has not been read yet.

    Attributes:
        rows: Returns the cells' contents, row by row.
        hidden_lines: Given the sheet's height and width, returns its hidden rows and columns.
    """

    name: str
    is_hidden: bool
    rows: Callable[[], Iterable[list[Content]]]
    hidden_lines: Callable[[int, int], tuple[Iterable[int], Iterable[int]]]

    def sheet(self, path: Path) -> Sheet:
        bold_rows: dict[int, list[int]] = {}
        rows = _without_blank_ends(_noting_bold(self.rows(), bold_rows))
        sheet = build_sheet(path, iter(lambda: list(itertools.islice(rows, _BATCH_ROWS)), []))
        height, width = sheet.cells.shape
        hidden_rows, hidden_columns = self.hidden_lines(height, width)
        durations = [text for text in sheet.shown.values() if ":" in text]
        text = "Durations such as {} count as hours with decimals, and are published so."
        notes = (
            Note("durations", text.format(one), severity=Severity.DOUBT) for one in durations[:1]
        )
        return replace(
            sheet,
            name=self.name,
            notes=tuple(notes),
            bold_rows=bold_rows,
            is_hidden=self.is_hidden,
            hidden_rows=tuple(sorted(row for row in hidden_rows if row < height)),
            hidden_columns=tuple(sorted(column for column in hidden_columns if column < width)),
        )

    def has_figures(self) -> bool:
        """Whether several of the first rows have a number after their first cell."""
        rows = itertools.islice(self.rows(), _TOP_ROWS)
        return sum(any(not isinstance(cell, str) for cell in row[1:]) for row in rows) > 1


def cell_content(
    value: object, indent: int = 0, number_format: str = "", bold: bool = False
) -> Content:
    """Return a cell's value as a sheet holds it. Indentation becomes leading spaces."""
    if isinstance(value, str):
        text = "  " * indent + value if value else ""
        return text_content([(text, False)], bold) if bold else text
    if isinstance(value, bool):
        return str(value)
    if isinstance(value, int | float):
        return _number(without_noise(value), number_format)
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        return value.date().isoformat()
    if isinstance(value, datetime.timedelta) and number_format:
        return duration(value.total_seconds())
    return str(value)


def text_content(runs: Iterable[tuple[str, bool]], bold: bool) -> str:
    """Return the text of these runs, each of which says whether it is in superscript."""
    text = bare = ""
    for run, is_raised in runs:
        text += run
        if not (is_raised and _RAISED_MARKS.fullmatch(run)) or _AREA_OR_VOLUME.search(text):
            bare += run
    if bare != text and is_number(bare):
        # A mark must not become the figure's last digit.
        return bare
    if bare == text and not bold:
        return text
    styled = Styled(text)
    styled.is_bold, styled.bare = bold, bare if bare != text and bare.strip() else ""
    return styled


def duration(seconds: float) -> Formatted:
    """Return a length of time as hours, which reads as 37:30 where it is a code."""
    minutes, rest = divmod(round(abs(seconds)), 60)
    shown = f"{'-' * (seconds < 0)}{minutes // 60}:{minutes % 60:02}" + f":{rest:02}" * (rest > 0)
    return Formatted(round(seconds / 3600, _DECIMALS_OF_HOURS), shown)


def check_unpacked_size(archive: zipfile.ZipFile, packed: int, path: Path) -> None:
    """Refuse a workbook of `packed` bytes that unpacks past the limits."""
    unpacked = sum(part.file_size for part in archive.infolist())
    limit = min(MAX_WORKBOOK_BYTES, max(MAX_PACKING * packed, 20_000_000))
    if unpacked > limit:
        cause = f"it unpacks to {unpacked:,} bytes; the limit for a file its size is {limit:,}"
        raise InputError(cause, path)


def check_extent(rows: int, cells: int, path: Path) -> None:
    """Refuse a worksheet with too many rows, or that spans too many cells."""
    if rows > MAX_ROWS:
        raise InputError(f"a worksheet has at most {MAX_ROWS:,} rows", path)
    if cells > MAX_SPANNED:
        raise InputError(f"the worksheet spans over {MAX_SPANNED:,} cells, the limit", path)


@contextlib.contextmanager
def damage_reported(path: Path) -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            # openpyxl warns of the styles and extensions that it would lose on saving.
            warnings.filterwarnings("ignore", module="openpyxl")
            yield
    except (InputError, MemoryError):
        raise
    except BaseException as error:
        # Damage surfaces as whatever error a parser runs into. A panic in Rust is no Exception.
        if not isinstance(error, Exception) and type(error).__name__ != "PanicException":
            raise
        cause = f"this is not an {content_suffix(path)} workbook, or it is damaged"
        raise InputError(cause, path) from error


def _number(number: float, number_format: str) -> Content:
    if number_format == "General" or not (plain := _PLAIN_FORMAT.fullmatch(number_format)):
        return number
    whole, fraction, percent = plain[1], plain[2] or "", plain[3]
    if not (fraction or percent):
        is_padded = len(whole) > 1 and number.is_integer()
        return f"{number:.0f}".zfill(len(whole)) if is_padded else number
    scaled = without_noise(number * 100) if percent else number
    # A format that rounds could make two codes one.
    if round(scaled, len(fraction)) != scaled:
        return number
    width = len(number_format) - len(percent)
    return Formatted(number, f"{scaled:0{width}.{len(fraction)}f}{percent}")


def _noting_bold(
    rows: Iterable[list[Content]], bold_rows: dict[int, list[int]]
) -> Iterator[list[Content]]:
    for number, row in enumerate(rows):
        if Styled in map(type, row[:_LABEL_COLUMNS]):
            for column, content in enumerate(row[:_LABEL_COLUMNS]):
                if isinstance(content, Styled) and content.is_bold:
                    bold_rows.setdefault(column, []).append(number)
        yield row


def _without_blank_ends(rows: Iterable[list[Content]]) -> Iterator[Sequence[Content]]:
    """Yield the rows up to the last that holds something, each without its trailing blanks."""
    blank_rows = 0
    for row in rows:
        while row and row[-1] == "":
            row.pop()
        if not row:
            blank_rows += 1
            continue
        yield from itertools.repeat((), blank_rows)
        yield row
        blank_rows = 0
