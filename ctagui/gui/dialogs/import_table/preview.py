"""The two views of the import dialog: the file as it is, and the table that it gives."""

from typing import Any

import numpy as np
from openpyxl.utils import get_column_letter
from PySide6.QtCore import Qt
from PySide6.QtGui import QFont
from PySide6.QtWidgets import QAbstractItemView, QTableView

from ctagui.formats.spreadsheet.guesses import Guesses
from ctagui.formats.spreadsheet.source.sheet import Sheet
from ctagui.gui.numbers import format_number
from ctagui.gui.theme import blend, bold, colours
from ctagui.gui.widgets import Index, ShapedModel, plain_tip
from ctagui.problem.problem import Status
from ctagui.report.publication.layout import Layout
from ctagui.table.table import Table

Role = Qt.ItemDataRole
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
_LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
_WIDEST = 260
_FITTED_COLUMNS = 40
_MOST_DECIMALS = 6


class SheetModel(ShapedModel):
    """The file's cells, with headings tinted and unused cells faded."""

    def __init__(self, sheet: Sheet, guesses: Guesses, wrong_row: int | None) -> None:
        super().__init__()
        self._sheet, self.shape, region = sheet, sheet.cells.shape, guesses.region
        self._header = set(region.header.tolist()) if region else set()
        self._rows, self._columns = (np.full(size, region is None) for size in self.shape)
        if region:
            self._rows[region.header] = self._rows[region.body] = True
            self._columns[region.columns] = True
            self._columns[guesses.unused] = False
        self.wrong_row = wrong_row

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        row, column, theme = index.row(), index.column(), colours()
        if not index.isValid():
            return None
        text = self._sheet.texts[self._sheet.cells[row, column]][:500].replace("\n", " ")
        if role == Role.DisplayRole:
            return text
        if role == Role.ToolTipRole and len(text) > 25:
            return plain_tip(text)
        if role == Role.ForegroundRole and not (self._rows[row] and self._columns[column]):
            return blend(theme.muted, theme.base, 0.3)
        if role == Role.BackgroundRole and row == self.wrong_row:
            return blend(theme.base, theme.error, 0.2)
        if role == Role.BackgroundRole and row in self._header and self._columns[column]:
            return theme.selection
        return None

    def headerData(
        self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole
    ) -> Any:
        if role != Role.DisplayRole:
            return None
        if orientation == Qt.Orientation.Horizontal:
            return get_column_letter(section + 1)
        return str(self._sheet.lines[section])


class TableModel(ShapedModel):
    """The first layer of the table. Its first column has the row labels."""

    def __init__(self, table: Table, decimals: int | None = None) -> None:
        super().__init__()
        self._decimals = min(table.decimals, _MOST_DECIMALS if decimals is None else decimals)
        self._table, layout = table, Layout.usual(table)
        categories, positions = next(layout.layers(table))
        self._cells = table.cells_at(positions)
        self._down = table.dimensions[layout.down]
        self._across = None if layout.across is None else table.dimensions[layout.across]
        self.shape = (self._cells.shape[0], self._cells.shape[1] + 1)
        layered = (table.dimensions[axis] for axis in layout.layer_axes(table))
        self.layer = ", ".join(
            f"{dimension.name}: {dimension.caption(category)}"
            for dimension, category in zip(layered, categories, strict=True)
        )

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        if not index.isValid():
            return None
        table, category = self._table, int(self._down.outline[index.row()])
        is_label = index.column() == 0
        cell = self._cells[index.row(), index.column() - 1]
        status = table.status[cell] if cell >= 0 else Status.EMPTY
        sensitive = not is_label and status == Status.SENSITIVE
        if role == Role.DisplayRole and is_label:
            return "    " * self._down.depths[category] + self._down.caption(category)[:500]
        if role == Role.DisplayRole and status != Status.EMPTY:
            number = format_number(table.values[cell], self._decimals)
            return f"\u25c6 {number}" if sensitive else number
        if role == Role.TextAlignmentRole:
            return _LEFT if is_label else _RIGHT
        if role == Role.ForegroundRole and sensitive:
            return colours().sensitive
        if role == Role.FontRole and not self._down.is_leaf[category]:
            return bold(QFont())
        return None

    def headerData(
        self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole
    ) -> Any:
        if orientation != Qt.Orientation.Horizontal:
            return None
        if role == Role.TextAlignmentRole:
            return _RIGHT if section else _LEFT
        if role != Role.DisplayRole:
            return None
        if section == 0:
            return self._down.name
        if self._across is None:
            return self._table.value_name
        return self._across.caption(int(self._across.outline[section - 1]))


class Preview(QTableView):
    def __init__(self, name: str) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setWordWrap(False)
        self.setTabKeyNavigation(False)
        self.setSelectionMode(QAbstractItemView.SelectionMode.NoSelection)
        self.setHorizontalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 8)
        self.horizontalHeader().setResizeContentsPrecision(40)
        self.horizontalHeader().setTextElideMode(Qt.TextElideMode.ElideRight)
        self._shown: ShapedModel | None = None

    def present(self, model: ShapedModel | None) -> None:
        places = [
            (bar, bar.value()) for bar in (self.horizontalScrollBar(), self.verticalScrollBar())
        ]
        same = model and self._shown and model.shape == self._shown.shape
        self.setModel(model)
        self._shown = model
        for column in range(min(model.shape[1], _FITTED_COLUMNS) if model else 0):
            hint = self.horizontalHeader().sectionSizeHint(column)
            contents = self.sizeHintForColumn(column) + 12
            width = min(max(contents, hint, 56), _WIDEST // 2 if column else _WIDEST)
            # Text may be cut short, but not the table's figures.
            is_figures = column and isinstance(model, TableModel)
            self.setColumnWidth(column, max(width, contents) if is_figures else width)
        self.doItemsLayout()
        for bar, place in places:
            bar.setValue(place if same else 0)
