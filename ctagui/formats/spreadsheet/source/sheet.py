"""A sheet as it was saved: rows and columns of texts, before any of them has a meaning."""

import itertools
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from openpyxl.utils import get_column_letter

from ctagui.arrays import Flags, Floats, Ints
from ctagui.errors import InputError
from ctagui.formats.escaping import from_inert
from ctagui.formats.text import tidy
from ctagui.text.notes import Note
from ctagui.text.number_parser import is_number

MAX_FIELDS = 100_000_000
MAX_COLUMNS = 16_384
DASHES = frozenset(("-", "--", "\u2013", "\u2014", "\u2212"))
# What offices write for a figure that they do not give. It tells nothing of its column's kind.
_NO_FIGURE = re.compile(r"(?i)n[./ ]?[ap]\.?|nan|\.{1,6}|:|\u2026|\[[a-z]{1,3}\]|\((D|NA|S|X|Z)\)")
_MOST_NAMED = 8
_KEPT_AS_TEXT = re.compile(r'="(.*)"')


class Formatted(NamedTuple):
    """A workbook's number that reads otherwise as a code: 1.1 shown as 01.10, or 0.1 as 10%."""

    number: float
    shown: str


class Styled(str):
    """A workbook's text that is bold, or has footnote marks in superscript, which `bare` lacks."""

    is_bold = False
    bare = ""


Content = str | float | Formatted


@dataclass(frozen=True)
class CodeList:
    """What a file declares about a column's codes. In `parent_of`, "" stands for the total."""

    labels: Mapping[str, str] = field(default_factory=dict)
    total: str | None = None
    parent_of: Mapping[str, str] | None = None


@dataclass(frozen=True, eq=False)
class Sheet:
    """A grid of texts. Each distinct text is held once, so that a million rows stay small.

    Attributes:
        cells: For each row and column, a position in `texts`. 0 is a blank.
        typed: For each text, the number that a workbook holds there; else NaN.
        lengths: How many fields each row has in the file.
        lines: The line on which each row starts.
        name: The worksheet's name, and "" for a text file.
        names: Every worksheet of the workbook.
        ends_abruptly: Whether the last line of a text file has no line end.
        layer_columns: How many columns of codes were put in front, where worksheets were joined.
        is_hidden: Whether the workbook hides the worksheet.
        shown: How some numbers and texts read as codes, by their position in `texts`.
        bare: How some texts read without their marks in superscript, likewise.
        bold_rows: For the first few columns, the rows whose text is bold.
        empty_marks: The texts that the user has declared to stand for an empty cell.
        is_dataset: Whether the first row is known to name the columns, and all others to be data.
        counted_in: What `lines` counts: lines, or the records or values of a file that has none.
        code_lists: What the file declares about the codes, by column.
        missing: The positions in `texts` of the codes that the file declares as missing values.
        stated: The reading options that follow from the file's format. The user's come first.
    """

    path: Path
    texts: Sequence[str]
    cells: NDArray[np.int32]
    typed: Floats
    lengths: Ints
    lines: Ints
    name: str = ""
    names: tuple[str, ...] = ()
    separator: str = ""
    ends_abruptly: bool = False
    notes: tuple[Note, ...] = ()
    layer_columns: int = 0
    is_hidden: bool = False
    hidden_rows: tuple[int, ...] = ()
    hidden_columns: tuple[int, ...] = ()
    shown: Mapping[int, str] = field(default_factory=dict)
    bare: Mapping[int, str] = field(default_factory=dict)
    bold_rows: Mapping[int, Sequence[int]] = field(default_factory=dict)
    empty_marks: tuple[str, ...] = ()
    is_dataset: bool = False
    counted_in: str = "line"
    code_lists: Mapping[int, CodeList] = field(default_factory=dict)
    missing: tuple[int, ...] = ()
    stated: Mapping[str, Any] = field(default_factory=dict)

    def __repr__(self) -> str:
        return f"<Sheet {self.cells.shape}>"

    def text(self, row: int, column: int) -> str:
        return as_label(self.as_shown(int(self.cells[row, column])))

    def as_shown(self, position: int) -> str:
        """Return the text at a position in `texts` as a code or heading would read."""
        return self.shown.get(position) or self.texts[position]

    def kinds(self, rows: Ints, columns: Ints) -> tuple[Flags, Flags]:
        """Which of these cells hold numbers, and which hold words. Slow: give it a sample."""
        block = self.cells[np.ix_(rows, columns)]
        distinct, index = np.unique(block, return_inverse=True)
        texts = [self.texts[position].strip() for position in distinct.tolist()]
        numbers = np.array([is_number(text) for text in texts], dtype=bool)
        nothing = {"", *DASHES, *self.empty_marks}
        blanks = np.array(
            [text in nothing or is_formula(text) or _NO_FIGURE.fullmatch(text) for text in texts],
            dtype=bool,
        )
        return numbers[index].reshape(block.shape), ~(numbers | blanks)[index].reshape(block.shape)

    def place(self, row: int, column: int | None = None) -> str:
        if self.name and column is not None:
            return f"cell {get_column_letter(column + 1)}{row + 1}"
        return f"{'row' if self.name else self.counted_in} {self.lines[row]}"

    def worksheets(self, rows: Ints, columns: Ints) -> Iterator[tuple["Sheet", Flags, Ints, Ints]]:
        """Yield each worksheet behind this sheet, which of these places it has, and where."""
        yield self, np.ones(len(rows), dtype=bool), rows, columns

    def hidden_among(self, rows: Ints, columns: Ints) -> str:
        """Name those that are hidden, as in "rows 4, 7 and column D"; "" if none is."""
        if self.is_hidden:
            return f"sheet '{self.name}'"
        numbers = [str(row + 1) for row in rows[np.isin(rows, self.hidden_rows)]]
        letters = [get_column_letter(at + 1) for at in self.hidden_columns if at in columns]
        named = [
            f"{noun}{'s' * (len(names) > 1)} {', '.join(names[:_MOST_NAMED])}"
            + f" ({len(names):,} in all)" * (len(names) > _MOST_NAMED)
            for noun, names in (("row", numbers), ("column", letters))
            if names
        ]
        return " and ".join(named)

    def error(
        self,
        cause: str,
        row: int | None = None,
        column: int | None = None,
        *,
        see: str | tuple[str, ...] = (),
    ) -> InputError:
        return SheetError(self, cause, row, column, see)


class SheetError(InputError):
    """A fault at a place in a sheet, which a preview can point at."""

    def __init__(
        self,
        sheet: Sheet,
        cause: str,
        row: int | None,
        column: int | None,
        see: str | tuple[str, ...],
    ) -> None:
        if sheet.name:
            place = "" if row is None else f", {sheet.place(row, column)}"
            super().__init__(f"sheet '{sheet.name}'{place}: {cause}", sheet.path, see=see)
        elif row and sheet.counted_in != "line":
            super().__init__(f"{sheet.place(row)}: {cause}", sheet.path, see=see)
        else:
            line = None if row is None or sheet.counted_in != "line" else int(sheet.lines[row])
            super().__init__(cause, sheet.path, line, see=see)
        self.sheet, self.row = sheet, row


def as_label(text: str) -> str:
    """A cell's text as a code or heading, without what only kept a spreadsheet from changing it."""
    text = tidy(text)
    if text.startswith(("=", "'")):
        return kept[1] if (kept := _KEPT_AS_TEXT.fullmatch(text)) else from_inert(text)
    return text


def is_formula(text: str) -> bool:
    return text.startswith("=") and not _KEPT_AS_TEXT.fullmatch(text)


def check_size(rows: int, columns: int, path: Path) -> None:
    """Refuse a sheet that is past the limits."""
    if columns > MAX_COLUMNS or rows * columns > MAX_FIELDS:
        raise InputError(
            f"the sheet has at least {rows:,} rows and {columns:,} columns; the limits are "
            f"{MAX_COLUMNS:,} columns and {MAX_FIELDS:,} fields",
            path,
        )


def build_sheet(path: Path, batches: Iterable[Sequence[Sequence[Content]]]) -> Sheet:
    """Return a sheet from batches of rows, in which a float is a number that a workbook holds."""
    pool: defaultdict[Content, int] = defaultdict(itertools.count(1).__next__, {"": 0})
    blocks, rows, width = [], 0, 1
    for batch in batches:
        lengths = np.fromiter(map(len, batch), np.int64, len(batch))
        rows, width = rows + len(batch), max(width, int(lengths.max()))
        check_size(rows, width, path)
        fields = map(pool.__getitem__, itertools.chain.from_iterable(batch))
        blocks.append((lengths, np.fromiter(fields, np.int32, int(lengths.sum()))))
    shown = {at: key.shown for key, at in pool.items() if isinstance(key, Formatted)}
    bare = {at: key.bare for key, at in pool.items() if isinstance(key, Styled) and key.bare}
    keys = [key.number if isinstance(key, Formatted) else key for key in pool]
    texts = [str(key) if isinstance(key, str) else f"{key:.15g}" for key in keys]
    typed = np.fromiter((np.nan if isinstance(key, str) else key for key in keys), float)
    spaces = np.array([text.isspace() for text in texts])
    cells, start = np.zeros((rows, width), dtype=np.int32), 0
    for lengths, positions in blocks:
        present = np.arange(width) < lengths[:, np.newaxis]
        cells[start : start + len(lengths)][present] = np.where(spaces[positions], 0, positions)
        start += len(lengths)
    every_length = np.concatenate([np.zeros(0, np.int64), *(lengths for lengths, _ in blocks)])
    lines = np.arange(1, rows + 1)
    return Sheet(path, texts, cells, typed, every_length, lines, shown=shown, bare=bare)


def with_line_numbers(sheet: Sheet) -> Sheet:
    """Return the sheet with its lines counted past the line breaks inside its fields."""
    breaks = np.array([text.count("\n") for text in sheet.texts], dtype=np.int32)
    extra = breaks[sheet.cells].sum(axis=1)
    return replace(sheet, lines=sheet.lines + np.cumsum(extra) - extra)
