"""The grid with the cell panel beside it and the tabs of results under it."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QSplitter, QTabWidget, QWidget

from ctagui.gui import preferences
from ctagui.gui.grid.pane import GridPane
from ctagui.gui.numbers import format_number
from ctagui.gui.panels.cell.panel import CellPanel
from ctagui.gui.panels.changes import ChangesPanel
from ctagui.gui.panels.concerns import ConcernsPanel
from ctagui.gui.panels.history import HistoryPanel
from ctagui.gui.panels.notes import NotesPanel
from ctagui.gui.panels.outsider.panel import OutsiderPanel
from ctagui.gui.panels.problems.panel import ProblemsPanel
from ctagui.gui.panels.quality.panel import QualityPanel
from ctagui.gui.panels.run.panel import RunPanel
from ctagui.gui.protection import Protection
from ctagui.gui.session import Session
from ctagui.gui.tab_order import fields_of
from ctagui.gui.theme import icon
from ctagui.gui.widgets import flush_column
from ctagui.gui.window.table_list import TableList

_CELL_PANEL_WIDTH = 310
_RESULTS_HEIGHT = 260


class Workbench(QWidget):
    """Brings a tab to the front when it has news: a run, a new problem, a reader's notes."""

    def __init__(self, session: Session, protection: Protection) -> None:
        super().__init__()
        self._session, self._was_blocked = session, False
        self.grid, self.cell = GridPane(session), CellPanel(session)
        self.run, self.changes = RunPanel(session, protection), ChangesPanel(session)
        self.quality, self.history = QualityPanel(session), HistoryPanel(session)
        self.problems, self.notes = ProblemsPanel(session), NotesPanel(session)
        self.concerns, self.outsider = ConcernsPanel(session), OutsiderPanel(session)
        self.table_list = TableList(session, self.finish_editing)
        self.tables = self.table_list.tabs
        self.results = QTabWidget()
        self.results.setProperty("role", "pane")
        for name in ("run", "changes", "quality", "history", "problems", "concerns", "notes"):
            self.results.addTab(getattr(self, name), name.capitalize())
        self.results.insertTab(self.results.indexOf(self.history), self.outsider, "Outsider's view")
        self._splitters = {
            "beside": _split(Qt.Orientation.Horizontal, self.grid, self.cell, _CELL_PANEL_WIDTH)
        }
        # On a low screen the grid must keep some rows.
        results_height = min(_RESULTS_HEIGHT, (self.screen().availableSize().height() - 240) // 2)
        self._splitters["under"] = _split(
            Qt.Orientation.Vertical, self._splitters["beside"], self.results, results_height
        )
        self._first_layout = {name: each.saveState() for name, each in self._splitters.items()}
        for name, splitter in self._splitters.items():
            splitter.restoreState(preferences.layout_state(name))
        flush_column(self, self.table_list, self._splitters["under"])
        self.setFocusProxy(self.grid)
        protection.started.connect(self._show_run)
        self.problems.diagnosed.connect(self._flag_problems)
        self.notes.changed.connect(self._flag_notes)
        self.concerns.changed.connect(self._flag_concerns)
        protection.finished.connect(self._show_concerns)
        self._flag_notes()
        self._flag_concerns()

    def finish_editing(self) -> bool:
        """Take in whatever is still being typed. False if it is refused and stays in its box."""
        return self.grid.finish_editing() and self.cell.finish_editing()

    def bring_up(self, panel: QWidget) -> None:
        self.results.setCurrentWidget(panel)
        self.results.show()

    def focus_on(self, part: QWidget) -> None:
        """Show the grid, the cell panel or a tab of results, and give it the keyboard."""
        tabs, fallback = self.results, part
        if (at := tabs.indexOf(part)) >= 0:
            if not tabs.isTabVisible(at):
                return
            self.bring_up(part)
            fallback = tabs
        part.show()
        usable = (field for field in fields_of(part) if field.isVisible() and field.isEnabled())
        first = part.focusProxy() or next(usable, fallback)
        first.setFocus(Qt.FocusReason.TabFocusReason)

    def remember_layout(self) -> None:
        for name, splitter in self._splitters.items():
            preferences.remember_layout(name, splitter.saveState())

    def reset_layout(self) -> None:
        for name, splitter in self._splitters.items():
            splitter.restoreState(self._first_layout[name])
        self.cell.show()
        self.results.show()

    def _show_run(self) -> None:
        self._was_blocked = False
        self.results.setCurrentWidget(self.run)

    def _flag_problems(self) -> None:
        blocked, tab = self.problems.is_blocking, self.results.indexOf(self.problems)
        self.results.setTabIcon(tab, icon("warning", "error") if blocked else QIcon())
        if blocked and not self._was_blocked:
            self.bring_up(self.problems)
        self._was_blocked = blocked

    def _show_concerns(self) -> None:
        run = self._session.job.current_run
        if run is not None and run.status == "safe" and self.concerns.concerns:
            self.bring_up(self.concerns)

    def _flag_concerns(self) -> None:
        self._show_count(self.concerns, "Concerns", len(self.concerns.concerns))
        self.results.setTabIcon(self.results.indexOf(self.concerns), icon("warning", "warning"))

    def _show_count(self, panel: QWidget, title: str, count: int) -> None:
        """Put the count in the panel's tab, which is hidden while it is 0."""
        if not count and self.results.currentWidget() is panel:
            self.results.setCurrentWidget(self.run)
        self.results.setTabText(self.results.indexOf(panel), f"{title} ({format_number(count)})")
        self.results.setTabVisible(self.results.indexOf(panel), count > 0)

    def _flag_notes(self) -> None:
        self._show_count(self.notes, "Notes", self.notes.count)
        if self._session.job.notes and not self._session.run_is_current:
            self.bring_up(self.notes)


def _split(orientation: Qt.Orientation, main: QWidget, side: QWidget, size: int) -> QSplitter:
    """Return a splitter in which `side` keeps its size as the window grows."""
    splitter = QSplitter(orientation, childrenCollapsible=False, handleWidth=1)
    splitter.addWidget(main)
    splitter.addWidget(side)
    splitter.setStretchFactor(0, 1)
    splitter.setStretchFactor(1, 0)
    splitter.setSizes([size, size])
    return splitter
