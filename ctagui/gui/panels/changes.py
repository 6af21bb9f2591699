"""The changed cells as a list that can be sorted and filtered."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QLineEdit

from ctagui.arrays import Flags, Floats, Ints
from ctagui.gui.grid.model.figures import Figures, figures_of
from ctagui.gui.numbers import counted, format_change, format_number, format_percent
from ctagui.gui.panels.common.computed import ComputedPanel
from ctagui.gui.panels.common.list_view import Column, ListView, Row
from ctagui.gui.panels.common.out_of_date import OutOfDate
from ctagui.gui.session import NO_CELLS, Session
from ctagui.gui.widgets import ElidedLabel, flush_column, panel_bar
from ctagui.problem.problem import Status
from ctagui.problem.quality import cell_changes
from ctagui.project.run import Run
from ctagui.table.table import Table

_COLUMNS = (
    Column("Cell", numeric=False),
    Column("Kind", numeric=False),
    Column("True"),
    Column("Adjusted"),
    Column("Change", "Sorted by the size of the change, whatever its sign"),
    Column("Change %", "Sorted by the size of the change, whatever its sign"),
)
_KINDS = ("Inner cell", "Total", "Sensitive", "Sensitive total")
# Each filter with the kinds that it lets through. The last also asks for the grid's selection.
_FILTERS = {
    "All changed cells": (0, 1, 2, 3),
    "Sensitive cells": (2, 3),
    "Other cells": (0, 1),
    "Totals": (1, 3),
    "In the grid's selection": (0, 1, 2, 3),
}


@dataclass(frozen=True)
class _Query:
    kinds: tuple[int, ...]
    words: list[str]
    within: Ints | None
    column: int
    descending: bool


@dataclass(frozen=True, eq=False)
class _Changes:
    run: Run
    adjusted: Floats
    changes: Floats
    relative: Floats
    kinds: Ints
    cells: Ints

    def row(self, figures: Figures, at: int) -> Row:
        cell, problem = int(self.cells[at]), self.run.problem
        true, change = float(problem.values[cell]), float(self.changes[cell])
        decimals = figures.shown_decimals(problem.decimals)
        texts = (
            self.run.table.cell_name(cell),
            _KINDS[self.kinds[cell]],
            format_number(true, figures.shown_decimals(self.run.table.decimals)),
            format_number(self.adjusted[cell], decimals),
            format_change(change, decimals),
            format_percent(self.relative[cell], signed=True) if true else "from 0",
        )
        return Row(texts, cell, *(("raised", "up") if change > 0 else ("lowered", "down")))


class ChangesPanel(ComputedPanel):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._cells = NO_CELLS
        self._choosing = False
        self.kind = QComboBox()
        self.kind.setAccessibleName("Which changes to list")
        self.kind.addItems(list(_FILTERS))
        self.words = QLineEdit(placeholderText="Filter by code or label", clearButtonEnabled=True)
        self.words.setFixedWidth(240)
        self.count = ElidedLabel("muted")
        self.listing = ListView("Changed cells", _COLUMNS, wide=range(1, len(_COLUMNS)))
        self.listing.horizontalHeader().setSortIndicator(5, Qt.SortOrder.DescendingOrder)
        self.listing.setSortingEnabled(True)
        self.listing.horizontalHeader().setSortIndicatorShown(False)
        self.listing.horizontalHeader().setMinimumSectionSize(90)
        self.out_of_date = OutOfDate(session, self)
        top = panel_bar(self.kind, self.words, self.count, self.out_of_date, wide=self.count)
        flush_column(self, top, self.listing)
        self.listing.cell_chosen.connect(self._go_to)
        self.listing.horizontalHeader().sortIndicatorChanged.connect(self.refresh)
        self.kind.currentIndexChanged.connect(self.refresh)
        self.words.textChanged.connect(self.refresh)
        session.run_changed.connect(self.refresh)
        session.decimals_changed.connect(self.refresh)
        session.selection_changed.connect(self._follow_grid)

    def computation(self) -> Callable[[], _Changes | None]:
        header = self.listing.horizontalHeader()
        query = _Query(
            _FILTERS[self.kind.currentText()],
            self.words.text().casefold().replace("/", " ").split(),
            self.session.selection if self._follows_selection else None,
            header.sortIndicatorSection(),
            header.sortIndicatorOrder() == Qt.SortOrder.DescendingOrder,
        )
        return partial(_find_changes, self.session.run, query)

    def present(self, found: _Changes | None) -> None:
        if found is None:
            self._cells = NO_CELLS
            self.count.clear()
            self.listing.placeholder = "Protect the table to see which cells change."
            self.listing.show_rows([])
            return
        self._cells, changed = found.cells, int(np.count_nonzero(found.changes))
        part = "" if len(found.cells) == changed else f"{format_number(len(found.cells), 0)} of "
        self.count.setText(part + counted(changed, "changed cell"))
        self.listing.placeholder = "No changed cell matches." if changed else "No cell changed."
        self.listing.show_lazily(len(found.cells), partial(found.row, figures_of(self.session)))
        self.listing.setColumnWidth(0, max(self.listing.columnWidth(0), self.width() // 4))
        self._select_current()

    @property
    def _follows_selection(self) -> bool:
        return self.kind.currentIndex() == len(_FILTERS) - 1

    def _go_to(self, cell: int) -> None:
        # The jump selects one cell, which must not shrink the list that it was made from.
        self._choosing = True
        self.session.go_to(cell)
        self._choosing = False

    def _follow_grid(self) -> None:
        if self._follows_selection and not self._choosing:
            self.refresh()
        elif self.isVisible():
            self._select_current()

    def _select_current(self) -> None:
        rows = np.flatnonzero(self._cells == self.session.current)
        if rows.size:
            self.listing.setCurrentIndex(self.listing.rows.index(int(rows[0]), 0))
        else:
            self.listing.clearSelection()


def _find_changes(run: Run | None, query: _Query) -> _Changes | None:
    if run is None or run.adjusted is None:
        return None
    table, changes = run.table, cell_changes(run.problem, run.adjusted)
    kinds = table.is_total + 2 * (table.status == Status.SENSITIVE)
    cells = np.flatnonzero((changes != 0) & np.isin(kinds, query.kinds))
    if query.within is not None:
        cells = cells[np.isin(cells, query.within)]
    for word in query.words:
        cells = cells[_mention(table, cells, word)]
    cells = cells[np.argsort(_reading_order(table, cells))]
    true, sizes = table.values[cells], np.abs(changes[cells])
    relative = run.relative_changes
    shares = np.nan_to_num(np.abs(relative[cells]), nan=np.inf)
    keys = (np.arange(len(cells)), kinds[cells], true, run.adjusted[cells], sizes, shares)
    key = keys[query.column]
    order = np.argsort(-key if query.descending else key, kind="stable")
    return _Changes(run, run.adjusted, changes, relative, kinds, cells[order])


def _mention(table: Table, cells: Ints, word: str) -> Flags:
    found = np.zeros(len(cells), dtype=bool)
    for dimension, at in zip(table.dimensions, table.categories_of(cells), strict=True):
        names = zip(dimension.codes, dimension.labels, strict=True)
        found |= np.array([word in f"{code} {label}".casefold() for code, label in names])[at]
    return found


def _reading_order(table: Table, cells: Ints) -> Ints:
    categories = zip(table.dimensions, table.categories_of(cells), strict=True)
    places = [np.argsort(dimension.outline)[at] for dimension, at in categories]
    return np.asarray(np.ravel_multi_index(places, table.shape))
