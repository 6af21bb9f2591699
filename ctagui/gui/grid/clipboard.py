"""Cells as tab-separated text, which Excel and LibreOffice both read and write."""

import csv
import io
import math
from dataclasses import dataclass

import numpy as np

from ctagui.arrays import Floats, Ints
from ctagui.errors import InputError
from ctagui.formats.escaping import inert
from ctagui.gui.grid.layout import Axis
from ctagui.gui.grid.state import GridState
from ctagui.gui.numbers import counted, parse_number
from ctagui.table import edits
from ctagui.table.table import Table


@dataclass(frozen=True, eq=False)
class Pasted:
    """The table after a paste, the cells that it covered, and what the user should know."""

    table: Table
    cells: Ints
    remarks: list[str]


def copied_text(state: GridState, with_headings: bool) -> str:
    """The rows and columns that cross the selection, as shown. Unselected cells are blank."""
    if state.shows_old_result:
        raise InputError("this result is out of date, so it cannot be copied. Protect again first")
    layout = state.layout
    rows, columns = _selected_lines(state)
    cells = layout.cells(rows, columns)
    chosen = state.selected[cells]
    texts = np.full(cells.shape, "", dtype=object)
    texts[chosen] = state.shown.texts(cells[chosen], state.show, grouped=False)
    lines = texts.tolist()
    if with_headings:
        beside = _captions(layout.rows, rows)
        above = _captions(layout.columns, columns) or [[inert(state.session.table.value_name)]]
        lines = [[""] * len(beside) + captions for captions in above] + [
            [captions[index] for captions in beside] + line for index, line in enumerate(lines)
        ]
    return "".join("\t".join(line) + "\n" for line in lines)


def pasted(state: GridState, text: str) -> Pasted:
    """Paste at the selection's first cell. One value fills the whole selection.

    Raises:
        InputError: The block does not fit or holds something other than numbers.
    """
    table, layout, fields = state.session.table, state.layout, _fields(text)
    height, width = len(fields), max(map(len, fields))
    if height == width == 1:
        cells = state.session.selection
        values = np.full(len(cells), _numbers(fields, 1)[0, 0])
    else:
        rows, columns = _selected_lines(state)
        rows = _target(layout.rows, int(rows[0]), height, "row")
        columns = _target(layout.columns, int(columns[0]), width, "column")
        cells, values = layout.cells(rows, columns).ravel(), _numbers(fields, width).ravel()
    inner = ~table.is_total[cells]
    if not inner.any():
        raise InputError("totals follow the cells beneath them, so nothing can be pasted there")
    table = edits.set_values(table, cells[inner], values[inner])
    wrong = ~inner & ~np.isnan(values) & (values != table.values[cells]) & (height * width > 1)
    remarks = []
    if wrong.any():
        remarks.append(
            "Pasted on a total but not the sum of its parts, and so left out: "
            f"{edits.name_cells(table, cells[wrong])}. Check that the block is in the right place."
        )
    return Pasted(table, cells, remarks)


def _selected_lines(state: GridState) -> tuple[Ints, Ints]:
    layout, cells = state.layout, state.session.selection
    cells = cells[layout.shows(cells)]
    if not cells.size:
        raise InputError("select some cells in the table first")
    rows, columns = (
        np.flatnonzero(np.bincount(a.positions(cells))) for a in (layout.rows, layout.columns)
    )
    return rows, columns


def _captions(axis: Axis, positions: Ints) -> list[list[str]]:
    """Tabs, line ends and quotes would let a label break out of its cell and become a formula."""
    return [
        [
            inert(" ".join(outline.dimension.caption(category).replace('"', "'").split()))
            for category in axis.categories(tier, positions).tolist()
        ]
        for tier, outline in enumerate(axis.outlines)
    ]


def _fields(text: str) -> list[list[str]]:
    try:
        fields = [
            line or [""] for line in csv.reader(io.StringIO(text, newline=""), delimiter="\t")
        ]
    except csv.Error:
        fields = []
    if not fields:
        raise InputError("the clipboard holds no cells")
    return fields


def _target(axis: Axis, first: int, count: int, noun: str) -> Ints:
    """The positions from `first` on. A block with one line for each inner line skips subtotals."""
    leaves = np.flatnonzero(axis.is_leaf(np.arange(len(axis))))
    if len(leaves) == count and leaves[0] == first:
        return leaves
    if first + count > len(axis):
        raise InputError(
            f"the clipboard has {counted(count, noun)}, "
            f"but from here the table has {counted(len(axis) - first, noun)}"
        )
    return np.arange(first, first + count)


def _numbers(fields: list[list[str]], width: int) -> Floats:
    numbers = np.full((len(fields), width), math.nan)
    for row, line in enumerate(fields):
        for column, field in enumerate(line):
            if field.strip():
                try:
                    numbers[row, column] = parse_number(field[:200])
                except InputError as error:
                    raise InputError(
                        f"nothing was pasted: in row {row + 1}, column {column + 1} "
                        f"of the clipboard, {error}"
                    ) from None
    return numbers
