"""The grid's actions, for the window's menus and for its own context menus."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np
from PySide6.QtCore import QMimeData, QObject, Qt
from PySide6.QtGui import QAction, QActionGroup, QGuiApplication, QKeySequence

from ctagui.arrays import Flags
from ctagui.errors import InputError
from ctagui.gui.grid.input.clipboard import copied, pasted
from ctagui.gui.grid.model.figures import Show
from ctagui.gui.grid.model.search import next_cell
from ctagui.gui.grid.model.state import GridState
from ctagui.gui.grid.model.status_edits import DIRECTION_WORDS, direct, mark
from ctagui.gui.grid.view import GridView
from ctagui.gui.messages import sentence
from ctagui.gui.numbers import counted, format_number
from ctagui.gui.widgets import make_action
from ctagui.problem.problem import Status
from ctagui.table.edit import cells as edits

_Keys = QKeySequence.StandardKey


class Commands(QObject):
    """Actions in groups. A refusal becomes a remark under the grid."""

    def __init__(self, state: GridState, view: GridView) -> None:
        super().__init__(view)
        self._state, self._session, self._view = state, state.session, view
        local, action = self._local_action, self._action
        self.clipboard = [
            local("Cu&t", self._cut, _Keys.Cut),
            local("&Copy", partial(self._copy, False), _Keys.Copy, "copy"),
            local("Copy with &headings", partial(self._copy, True), "Ctrl+Shift+C"),
            local("&Paste", self._paste, _Keys.Paste, "paste"),
            local("C&lear values", partial(self._clear, "Clear values"), _Keys.Delete),
            local("Edit &value", view.start_editing, "F2"),
        ]
        self.selecting = [
            local("Select &all in view", state.select_all, _Keys.SelectAll),
            action("Select all sensitive cells", self._select_sensitive, "Ctrl+Shift+A"),
        ]
        self.marking = [
            action("Mark &sensitive", partial(self._mark, Status.SENSITIVE), "Ctrl+M", "sensitive"),
            action("Mark &ordinary", partial(self._mark, Status.SAFE), "Ctrl+Shift+M"),
            action("Free&ze", partial(self._mark, Status.FROZEN), "Ctrl+L", "lock"),
        ]
        self.marking[0].setToolTip("Mark the selected cells as needing protection (Ctrl+M)")
        self.directions = [
            action(words, partial(direct, self._session, each))
            for each, words in DIRECTION_WORDS.items()
        ]
        self.shows = {
            show: action(show.value, partial(state.set_show, show), f"Ctrl+{number}")
            for number, show in enumerate(Show, 1)
        }
        group = QActionGroup(self)
        for each in self.shows.values():
            each.setCheckable(True)
            group.addAction(each)
        self.stepping = [
            action("Next sensitive cell", partial(self._step, "sensitive", False), "F7", "right"),
            action(
                "Previous sensitive cell",
                partial(self._step, "sensitive", True),
                "Shift+F7",
                "left",
            ),
            action("Next changed cell", partial(self._step, "changed", False), "F8"),
            action("Previous changed cell", partial(self._step, "changed", True), "Shift+F8"),
        ]
        for each in self.stepping:
            each.setToolTip(f"{each.text()} ({each.shortcut().toString()})")
        self.folding = [
            local("Fold row", partial(self._fold, True, True), "Alt+Shift+Left"),
            local("Unfold row", partial(self._fold, True, False), "Alt+Shift+Right"),
            local("Fold column", partial(self._fold, False, True), "Alt+Shift+Up"),
            local("Unfold column", partial(self._fold, False, False), "Alt+Shift+Down"),
        ]
        self.next_copy = action("Same cell in the next table", self._go_to_copy, "F6", "link")
        self.transpose = action("Swap rows and columns", self._transpose, "Ctrl+T", "swap")
        self.hide_empty = action("Hide &empty rows and columns", state.toggle_empty)
        self.hide_empty.setCheckable(True)
        state.changed.connect(self._refresh)
        self._refresh()

    def _action(
        self,
        text: str,
        slot: Callable[[], object],
        shortcut: str | _Keys | None = None,
        icon: str = "",
    ) -> QAction:
        def attempt() -> None:
            try:
                if self._view.editor.commit():
                    slot()
            except InputError as error:
                self._state.remark.emit(sentence(error))

        action = make_action(self, text, attempt, shortcut, icon)
        self._view.addAction(action)
        return action

    def _local_action(
        self, text: str, slot: Callable[[], object], shortcut: str | _Keys, icon: str = ""
    ) -> QAction:
        """Return an action whose shortcut works only while the grid has the focus."""
        action = self._action(text, slot, shortcut, icon)
        action.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
        return action

    def _refresh(self) -> None:
        for show, action in self.shows.items():
            action.setEnabled(show is Show.ORIGINAL or self._state.figures.run is not None)
        self.shows[self._state.show].setChecked(True)
        self.hide_empty.setChecked(self._state.hides_empty)
        self.next_copy.setEnabled(bool(self._state.links.shared.any()))
        self.transpose.setEnabled(self._session.table.listed_sums is None)

    def _copy(self, with_headings: bool) -> None:
        QGuiApplication.clipboard().setMimeData(copied(self._state, with_headings))
        secret = "" if self._state.show is Show.ADJUSTED else " These figures are confidential."
        self._session.message.emit(
            f"Copied {counted(len(self._session.selection), 'cell')}.{secret}"
        )

    def _cut(self) -> None:
        if self._state.shows_result:
            raise InputError("only true values can be cut. Show Original first")
        self._copy(with_headings=False)
        self._clear("Cut")

    def _paste(self) -> None:
        result = pasted(self._state, QGuiApplication.clipboard().mimeData() or QMimeData())
        self._session.go_to_cells(result.cells)
        self._state.edit_values("Paste", result.table, *result.remarks)

    def _clear(self, text: str) -> None:
        table, cells = self._session.table, self._session.selection
        inner = cells[~table.is_total[cells]]
        self._state.edit_values(
            text, edits.set_values(table, inner if inner.size else cells, math.nan)
        )

    def _mark(self, status: Status) -> None:
        self._state.remark.emit(mark(self._session, status))

    def _select_sensitive(self) -> None:
        cells = np.flatnonzero(self._state.figures.sensitive)
        if not cells.size:
            raise InputError("there are no sensitive cells")
        self._session.go_to_cells(cells)

    def _step(self, kind: str, backwards: bool) -> None:
        flags: Flags = getattr(self._state.shown, kind)
        if not (cells := np.flatnonzero(flags)).size:
            self._session.message.emit(f"There are no {kind} cells.")
            return
        cell, rank = next_cell(self._state.layout, cells, self._state.current, backwards)
        self._session.go_to(cell)
        self._session.message.emit(
            f"{kind.capitalize()} cell {format_number(rank)} of {format_number(len(cells))}"
        )

    def _go_to_copy(self) -> None:
        session, cell = self._session, self._session.current
        if not (copies := [] if cell is None else session.links.copies(cell)):
            raise InputError("no other table has this cell")
        later = (copy for copy in copies if copy[0] > session.job_index)
        session.go_to_copy(*next(later, copies[0]))

    def _fold(self, is_row: bool, fold: bool) -> None:
        """Fold the current category, or its parent if there is nothing in it to fold."""
        layout = self._state.layout
        if not (numbers := layout.row_dimensions if is_row else layout.column_dimensions):
            return
        outline = layout.outlines[numbers[-1]]
        category = layout.categories(self._state.current)[numbers[-1]]
        if fold and (not outline.can_fold(category) or outline.folded[category]):
            category = [*outline.ancestors(category), category][0]
        self._state.rearrange(layout.with_fold(numbers[-1], category, fold))

    def _transpose(self) -> None:
        self._state.rearrange(self._state.layout.transposed())
