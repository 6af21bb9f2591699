"""Entries, the result of every layout: each has a code per axis and some numbers."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from ctagui.arrays import Flags, Ints
from ctagui.errors import InputError
from ctagui.formats.spreadsheet.source.sheet import Sheet, as_label
from ctagui.formats.text import tidy


@dataclass(frozen=True, eq=False)
class Axis:
    """A dimension as the sheet shows it, before its hierarchy is settled.

    Attributes:
        codes: In the order of their first entries; "" where the sheet has a blank.
        which: For each entry, a position in `codes`.
        indents: The spaces in front of each code that has any.
        bold: The codes that are set in bold type.
        parent_of: Where the sheet has a column per level. "" is the total.
        total: The code that the file declares to be the total.
    """

    name: str
    codes: list[str]
    which: Ints
    indents: Mapping[str, int] = field(default_factory=dict)
    labels: Mapping[str, str] = field(default_factory=dict)
    parent_of: Mapping[str, str] | None = None
    total: str | None = None
    bold: frozenset[str] = frozenset()

    def having(self, codes: Iterable[str]) -> Flags:
        """Return the entries with any of these codes."""
        wanted = set(codes)
        return np.array([code in wanted for code in self.codes], dtype=bool)[self.which]

    def at(self, entries: Ints | Flags) -> "Axis":
        """Return the axis of these entries only."""
        kept, which = in_order_seen(self.which[entries])
        return replace(self, codes=[self.codes[position] for position in kept], which=which)

    def recoded(self, codes: Sequence[str]) -> "Axis":
        """Return the axis with a new code for each old one. Equal ones are merged."""
        positions: dict[str, int] = {}
        merged = [positions.setdefault(code, len(positions)) for code in codes]
        return replace(self, codes=list(positions), which=np.array(merged, np.int64)[self.which])


@dataclass(frozen=True, eq=False)
class Field:
    """Where on a sheet each entry has one kind of figure."""

    sheet: Sheet
    rows: Ints
    columns: Ints

    def distinct(self) -> tuple[Ints, Ints]:
        """The positions of its different texts in the sheet's, and each entry's among those."""
        return in_order_seen(self.sheet.cells[self.rows, self.columns].astype(np.int64))

    def at(self, entries: Flags) -> "Field":
        return Field(self.sheet, self.rows[entries], self.columns[entries])

    def error(self, cause: str, entry: int, *see: str) -> InputError:
        return self.sheet.error(cause, int(self.rows[entry]), int(self.columns[entry]), see=see)

    def place(self, entry: int) -> str:
        return self.sheet.place(int(self.rows[entry]), int(self.columns[entry]))

    def refuse(self, wrong: Flags, cause: str, *see: str) -> None:
        if wrong.any():
            raise self.error(cause, int(wrong.argmax()), *see)


@dataclass(frozen=True, eq=False)
class Entries:
    """Cells or records. `fields` go by the names of ReadOptions, but for top1, top2 and so on.

    `label_columns` are the sheet's columns that the codes and labels come from.
    """

    axes: list[Axis]
    fields: dict[str, Field]
    value_name: str
    origin: Field
    label_columns: Ints


def read_axis(name: str, source: Field) -> Axis:
    positions, which = source.distinct()
    texts = [source.sheet.as_shown(position) for position in positions.tolist()]
    codes = [as_label(text) for text in texts]
    spaces = (len(text) - len(text.lstrip()) for text in texts)
    indents = {code: count for code, count in zip(codes, spaces, strict=True) if count}
    return Axis(tidy(name), codes, which, indents).recoded(codes)


def in_order_seen(numbers: Ints) -> tuple[Ints, Ints]:
    """The different numbers in the order they first occur, and each one's position among them."""
    if numbers.size and numbers.max() > 20 * len(numbers):
        distinct, ranks = np.unique(numbers, return_inverse=True)
        seen, which = in_order_seen(ranks)
        return distinct[seen], which
    first = np.full(numbers.max(initial=0) + 1, len(numbers))
    np.minimum.at(first, numbers, np.arange(len(numbers)))
    seen = numbers[np.sort(first[first < len(numbers)])]
    first[seen] = np.arange(len(seen))
    return seen, first[numbers]


def combinations(axes: Sequence[Axis], count: int) -> Ints:
    """For each of `count` entries a number from 0 up, shared by those with the same codes."""
    keys = np.zeros(count, dtype=np.int64)
    for axis in axes:
        keys = in_order_seen(keys * len(axis.codes) + axis.which)[1]
    return keys


def identify_rows(axes: Sequence[Axis], count: int) -> bool:
    return int(combinations(axes, count).max(initial=-1)) + 1 == count


def first_entries(keys: Ints) -> Ints:
    return np.unique(keys, return_index=True)[1]
