"""Copies and pastes cells, as the tab-separated text that Excel and LibreOffice both use."""

import csv
import io
import math
from collections import defaultdict
from dataclasses import dataclass
from functools import partial
from itertools import product

import numpy as np
from PySide6.QtCore import QMimeData, QStringListModel

from ctagui.arrays import Floats, Ints
from ctagui.errors import InputError
from ctagui.formats.escaping import from_inert, inert
from ctagui.gui.grid.input.clipboard_html import as_html, exact_values
from ctagui.gui.grid.model.layout import Axis, Layout
from ctagui.gui.grid.model.state import GridState
from ctagui.gui.numbers import counted, parse_number
from ctagui.limits import MAX_CELLS
from ctagui.table.edit import cells as edits
from ctagui.table.table import Table
from ctagui.text.number_parser import is_number

_MOST_CELLS_AS_HTML = 100_000
# What an accounting format shows for 0.
_ZERO_SIGNS = " -\N{EN DASH}$€£¥"


@dataclass(frozen=True, eq=False)
class Pasted:
    """The table after a paste, the cells that it covered, and what the user should know."""

    table: Table
    cells: Ints
    remarks: list[str]


def copied(state: GridState, with_headings: bool) -> QMimeData:
    """Return the selection's rows and columns as text and as HTML. Unselected cells are blank."""
    if state.shows_old_result:
        raise InputError("this result is out of date, so it cannot be copied. Protect again first")
    if state.shows_provisional:
        raise InputError(
            "these figures are provisional. Wait for the run, or stop it, to copy them"
        )
    layout = state.layout
    rows, columns = _selected_lines(state)
    cells = layout.cells(rows, columns)
    chosen = (cells >= 0) & state.selected[cells.clip(0)]
    texts = np.full(cells.shape, "", dtype=object)
    texts[chosen] = state.shown.texts(cells[chosen], state.show, grouped=False)
    lines, above, beside = texts.tolist(), [], []
    if with_headings:
        beside = _captions(layout.rows, rows)
        above = _captions(layout.columns, columns) or [[inert(state.session.table.value_name)]]
        lines = [[""] * len(beside) + captions for captions in above] + [
            [captions[index] for captions in beside] + line for index, line in enumerate(lines)
        ]
    data = new_mime_data()
    data.setText("".join("\t".join(line) + "\n" for line in lines))
    if cells.size <= _MOST_CELLS_AS_HTML:
        data.setHtml(as_html(lines, len(above), len(beside)))
    return data


def new_mime_data() -> QMimeData:
    """Return an empty one made by Qt. One made by Python crashes at exit if it is still in use."""
    model = QStringListModel([""])
    data = model.mimeData([model.index(0)])
    data.clear()
    return data


def pasted(state: GridState, data: QMimeData) -> Pasted:
    """Paste where the block's headings say, or else at the selection. One value fills that.

    Raises:
        InputError: The block does not fit or holds something other than numbers.
    """
    table, layout, fields = state.session.table, state.layout, _fields(data.text())
    height, width = len(fields), len(fields[0])
    numbers = partial(_numbers, fields, exact_values(data.html(), height, width))
    if height == width == 1:
        cells = state.session.selection
        values = np.full(len(cells), numbers()[0, 0])
    elif _has_headings(layout, fields):
        rows = _named(layout.rows, [line[0] for line in fields[1:]])
        columns = _named(layout.columns, fields[0][1:])
        starts = layout.with_category(np.array([layout.cell(0, 0)]), layout.row_dimensions[0], rows)
        cells = layout.with_category(starts[:, None], layout.column_dimensions[0], columns).ravel()
        values = numbers(skip=1).ravel()
    else:
        rows, columns = _selected_lines(state)
        rows = _target(layout.rows, int(rows[0]), height, "row")
        columns = _target(layout.columns, int(columns[0]), width, "column")
        cells, values = layout.cells(rows, columns).ravel(), numbers().ravel()
    if (is_gap := cells < 0).any():
        if not np.isnan(values[is_gap]).all():
            table.refuse_if_sparse("an empty cell cannot be given a value")
        cells, values = cells[~is_gap], values[~is_gap]
    inner = ~table.is_total[cells]
    if not inner.any():
        raise InputError("totals follow the cells beneath them, so nothing can be pasted there")
    table = edits.set_values(table, cells[inner], values[inner])
    wrong = ~inner & ~np.isnan(values) & (values != table.values[cells]) & (height * width > 1)
    remarks = []
    if wrong.any():
        remarks.append(
            "Pasted on a total but not the sum of its parts, and so left out: "
            f"{table.cell_names(cells[wrong])}. Check that the block is in the right place."
        )
    return Pasted(table, cells, remarks)


def _selected_lines(state: GridState) -> tuple[Ints, Ints]:
    layout, cells = state.layout, state.session.selection
    if (block := state.block) and len(block[0]) * len(block[1]) > MAX_CELLS:
        raise InputError(f"that is over {counted(MAX_CELLS, 'cell')}, with the empty ones")
    cells = cells[layout.shows(cells)]
    if not (cells.size or block):
        raise InputError("select some cells in the table first")
    rows, columns = (
        np.union1d(axis.positions(cells), np.arange(span.start, span.stop))
        for axis, span in zip((layout.rows, layout.columns), block or (range(0),) * 2, strict=True)
    )
    return rows, columns


def _captions(axis: Axis, positions: Ints) -> list[list[str]]:
    return [
        [
            inert(_heading(outline.dimension.caption(category)))
            for category in axis.categories(tier, positions).tolist()
        ]
        for tier, outline in enumerate(axis.outlines)
    ]


def _heading(label: str) -> str:
    """Return a label without the tabs, line ends and quotes that could start a formula."""
    return " ".join(label.replace('"', "'").split())


def _fields(text: str) -> list[list[str]]:
    try:
        fields = [
            line or [""] for line in csv.reader(io.StringIO(text, newline=""), delimiter="\t")
        ]
    except csv.Error:
        fields = []
    if not fields:
        raise InputError("the clipboard holds no cells")
    width = max(map(len, fields))
    return [line + [""] * (width - len(line)) for line in fields]


def _has_headings(layout: Layout, fields: list[list[str]]) -> bool:
    """Return whether the block has headings. One that could be all numbers has none."""
    simple = len(layout.row_dimensions) == len(layout.column_dimensions) == 1
    above, beside = fields[0][1:], [line[0] for line in fields[1:]]
    if not (simple and above and beside) or _is_value(fields[0][0].strip() or "corner"):
        return False
    return all(map(str.strip, above + beside)) and not all(map(_is_value, fields[0] + beside))


def _is_value(field: str) -> bool:
    return not field.strip() or is_number(field[:200])


def _named(axis: Axis, headings: list[str]) -> Ints:
    """Return the category that each heading names, by code or label."""
    dimension = axis.outlines[0].dimension
    found: dict[int, None] = {}
    known = defaultdict(set)
    for names in (dimension.codes, dimension.labels):
        for category, name in enumerate(names):
            known[_heading(name).casefold()].add(category)
    for heading in headings:
        name = from_inert(" ".join(heading.split()))
        matches = known[_heading(name).casefold()]
        if len(matches) != 1:
            amount = "more than one" if matches else "no"
            raise InputError(
                f"nothing was pasted: {dimension.name} has {amount} category '{name[:60]}'"
            )
        if (category := min(matches)) in found:
            raise InputError(f"nothing was pasted: the clipboard has '{name[:60]}' twice")
        found[category] = None
    return np.array(list(found), dtype=np.int64)


def _target(axis: Axis, first: int, count: int, noun: str) -> Ints:
    """Return the positions to paste into, skipping subtotals if the block fits the leaves."""
    leaves = np.flatnonzero(axis.is_leaf(np.arange(len(axis))))
    if len(leaves) == count and leaves[0] == first:
        return leaves
    if first + count > len(axis):
        raise InputError(
            f"the clipboard has {counted(count, noun)}, "
            f"but from here the table has {counted(len(axis) - first, noun)}"
        )
    return np.arange(first, first + count)


def _numbers(fields: list[list[str]], exact: dict[tuple[int, int], float], skip: int = 0) -> Floats:
    """Return the values, after `skip` rows and columns of headings."""
    numbers = np.empty((len(fields), len(fields[0])))
    for row, column in product(range(skip, len(fields)), range(skip, len(fields[0]))):
        field = fields[row][column]
        # A date or a percentage has an exact value too, but is no figure for a table.
        if (row, column) in exact and _is_value(field.strip(_ZERO_SIGNS)):
            numbers[row, column] = exact[row, column]
            continue
        try:
            numbers[row, column] = _value(field)
        except InputError as error:
            place = f"row {row + 1}, column {column + 1} of the clipboard"
            raise InputError(f"nothing was pasted: in {place}, {error}") from None
    return numbers[skip:, skip:]


def _value(field: str) -> float:
    return parse_number(field[:200]) if field.strip() else math.nan
