"""The grid as a Qt item model, which is what screen readers read."""

from typing import Any

import numpy as np
from PySide6.QtCore import Qt

from ctagui.gui.grid.model.state import GridState
from ctagui.gui.widgets import Index, ShapedModel
from ctagui.report import wording
from ctagui.table.dimension import Dimension

_Role = Qt.ItemDataRole
_TEXT_ROLES = (_Role.DisplayRole, _Role.AccessibleTextRole)


class GridModel(ShapedModel):
    """The rows and columns on show. It copies no array, and edits go through the session."""

    def __init__(self, state: GridState) -> None:
        super().__init__(state)
        self._state = state
        self._take_state()
        state.changed.connect(self._refresh)

    def data(self, index: Index, role: int = _Role.DisplayRole) -> Any:
        if not index.isValid() or role not in (*_TEXT_ROLES, _Role.AccessibleDescriptionRole):
            return None
        cell, figures = self._layout.cell(index.row(), index.column()), self._figures
        if cell < 0:
            name = " / ".join(
                map(Dimension.caption, self._layout.dimensions, self._layout.categories(cell))
            )
            return {_Role.DisplayRole: "", _Role.AccessibleTextRole: "empty"}.get(_Role(role), name)
        if role == _Role.AccessibleDescriptionRole:
            return figures.table.cell_name(cell)
        text = figures.text(cell, self._show)
        if role == _Role.DisplayRole:
            return text
        status = wording.status(figures.status[cell], figures.table.reasons[cell])
        return ", ".join(filter(None, [text, status, *self._links.words(cell)]))

    def headerData(
        self, section: int, orientation: Qt.Orientation, role: int = _Role.DisplayRole
    ) -> Any:
        axis = self._layout.rows if orientation == Qt.Orientation.Vertical else self._layout.columns
        if role not in _TEXT_ROLES or not 0 <= section < len(axis):
            return None
        captions = [
            outline.dimension.caption(int(axis.categories(tier, np.array([section]))[0]))
            for tier, outline in enumerate(axis.outlines)
        ]
        return " / ".join(captions) or self._figures.table.value_name

    def _refresh(self) -> None:
        # A reset would make a screen reader lose its place, so only a new layout causes one.
        if self._state.layout is self._layout:
            self._take_state()
            last = self.index(self.shape[0] - 1, self.shape[1] - 1)
            self.dataChanged.emit(self.index(0, 0), last)
            return
        self.beginResetModel()
        self._take_state()
        self.endResetModel()

    def _take_state(self) -> None:
        """Keep the state as of the last signal, since Qt may ask while it is being replaced."""
        state = self._state
        self._layout, self._figures, self._show = state.layout, state.shown, state.show
        self._links = state.links
        self.shape = (len(state.layout.rows), len(state.layout.columns))
