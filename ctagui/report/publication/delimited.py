"""The publication as CSV: codes and adjusted values, nothing else."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice, product
from pathlib import Path

import numpy as np

from ctagui.arrays import Flags, Floats, Ints
from ctagui.errors import InputError
from ctagui.formats.atomic import CHUNK, replacing
from ctagui.formats.escaping import inert
from ctagui.formats.options import DECIMAL_MARKS, LAYOUTS
from ctagui.problem.problem import Status
from ctagui.project.run import Run
from ctagui.report.publication.layout import Layout
from ctagui.table.dimension import Dimension
from ctagui.text.number_format import format_column

SEPARATORS = (",", ";", "\t", "|")
_PREVIEW_WIDTH = 300

# Every separator is quoted, not only the one in use, since a reader has to guess which that is.
_NEEDS_QUOTES = re.compile(r'[,;\t|"\r\n]|^\s|\s$')


@dataclass(frozen=True)
class CsvStyle:
    """The form of a CSV file: a cross table with `grid`, else a line for each cell."""

    grid: bool = False
    separator: str = ","
    decimal_mark: str = "."

    def __post_init__(self) -> None:
        if self.separator not in SEPARATORS:
            raise InputError(f"the separator must be , ; | or tab, not '{self.separator}'")
        if self.decimal_mark not in DECIMAL_MARKS:
            raise InputError(f"the decimal mark must be . or , and not '{self.decimal_mark}'")
        if self.separator == self.decimal_mark:
            raise InputError("a decimal comma needs another separator, such as a semicolon")

    @classmethod
    def named(cls, layout: str, separator: str | None, decimal_mark: str) -> "CsvStyle":
        """The style from a user's words. A decimal comma goes with a semicolon unless told."""
        if layout not in LAYOUTS:
            raise InputError(f"the layout must be long, grid or input, not '{layout}'")
        separator = separator or (";" if decimal_mark == "," else ",")
        return cls(layout == "grid", "\t" if separator == "tab" else separator, decimal_mark)


def write_csv(run: Run, path: Path, style: CsvStyle, layout: Layout) -> None:
    with replacing(path) as file:
        for text in _pieces(run, style, layout):
            file.write(text.encode("utf-8", "replace"))


def first_lines(run: Run, style: CsvStyle, layout: Layout, count: int) -> str:
    """The top left corner of the file, for a preview."""
    lines = "".join(islice(_pieces(run, style, layout), 2)).split("\n", count)[:count]
    return "\n".join(line[:_PREVIEW_WIDTH] for line in lines).rstrip("\n")


def _pieces(run: Run, style: CsvStyle, layout: Layout) -> Iterator[str]:
    """The file in pieces of whole lines. Only a cell that is empty in the input is left blank."""
    table, values, decimals = run.table, run.audited_values(), run.problem.decimals
    names = [dimension.name for dimension in table.dimensions]
    axes = list(range(len(names)))
    if table.stored is not None:
        yield from _sparse_pieces(run, style)
        return
    if style.grid and layout.across is not None:
        axes = [*layout.layer_axes(table), layout.down]
        header = [*(names[axis] for axis in axes), *_codes(table.dimensions[layout.across])]
        width, order = table.shape[layout.across], [*axes, layout.across]
    else:
        header, width, order = [*names, table.value_name], 1, axes
    join = style.separator.join
    yield join(_fields(header)) + "\n"
    outlines = np.ix_(*(dimension.outline for dimension in table.dimensions))
    rows = np.arange(len(table)).reshape(table.shape)[outlines].transpose(order).reshape(-1, width)
    keys = map(join, product(*(_fields(_codes(table.dimensions[axis])) for axis in axes)))
    blank, step = table.status == Status.EMPTY, max(CHUNK // width, 1)
    for start in range(0, len(rows), step):
        texts = _numbers(rows[start : start + step].ravel(), values, blank, decimals, style)
        lines = zip(islice(keys, step), *[iter(texts)] * width, strict=True)
        yield "\n".join(map(join, lines)) + "\n"


def _sparse_pieces(run: Run, style: CsvStyle) -> Iterator[str]:
    """A line for each cell that is not empty."""
    table, values, join = run.table, run.audited_values(), style.separator.join
    if style.grid:
        table.refuse_if_sparse("only the long layout can be written")
    yield join(_fields([*(d.name for d in table.dimensions), table.value_name])) + "\n"
    blank, codes = table.status == Status.EMPTY, [_fields(d.codes) for d in table.dimensions]
    ranks = [
        np.argsort(d.outline)[at]
        for d, at in zip(table.dimensions, table.categories_of(), strict=True)
    ]
    order = np.lexsort(ranks[::-1])
    order = order[~blank[order]]
    for start in range(0, len(order), CHUNK):
        cells = order[start : start + CHUNK]
        columns = [
            map(texts.__getitem__, at.tolist())
            for texts, at in zip(codes, table.categories_of(cells), strict=True)
        ]
        numbers = _numbers(cells, values, blank, run.problem.decimals, style)
        yield "".join(join(line) + "\n" for line in zip(*columns, numbers, strict=True))


def _numbers(
    cells: Ints, values: Floats, blank: Flags, decimals: int, style: CsvStyle
) -> list[str]:
    texts = format_column(values[cells].tolist(), decimals)
    return [
        "" if is_blank else text.replace(".", style.decimal_mark)
        for text, is_blank in zip(texts, blank[cells].tolist(), strict=True)
    ]


def _codes(dimension: Dimension) -> list[str]:
    return [dimension.codes[category] for category in dimension.outline.tolist()]


def _fields(labels: Iterable[str]) -> list[str]:
    return [
        '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text
        for text in map(inert, labels)
    ]
