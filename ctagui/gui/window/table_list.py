"""The row of tabs that lists the project's tables."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import QPoint, QSignalBlocker, Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QHBoxLayout, QMenu, QTabBar, QToolButton, QWidget

from ctagui.gui.session import Session
from ctagui.gui.theme import icon
from ctagui.gui.widgets import literal, plain_tip


class TableList(QWidget):
    """A tab for each table, and the buttons that add and link them."""

    def __init__(self, session: Session, finish_editing: Callable[[], bool]) -> None:
        super().__init__()
        self._session, self._finish_editing = session, finish_editing
        self._menu = QMenu(self)
        self.tabs = QTabBar(expanding=False, drawBase=False, elideMode=Qt.TextElideMode.ElideNone)
        self.tabs.setAccessibleName("Tables")
        self.tabs.setProperty("role", "tables")
        self.tabs.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        self._line = QHBoxLayout(self)
        self._line.setContentsMargins(0, 0, 8, 0)
        self._line.addWidget(self.tabs)
        self.tabs.currentChanged.connect(self._show_table)
        self.tabs.customContextMenuRequested.connect(self._open_menu)
        session.modified_changed.connect(self._list_tables)

    def offer(self, adding: Sequence[QAction], links: QAction, on_tab: Sequence[QAction]) -> None:
        """Add the buttons and the tabs' context menu. A double click triggers `on_tab[0]`."""
        add, link = QToolButton(), QToolButton()
        add.setText("Add table")
        add.setIcon(icon("add"))
        add.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        add.setStyleSheet("QToolButton::menu-indicator { image: none }")
        add.addActions(list(adding))
        link.setDefaultAction(links)
        for button in (add, link):
            button.setAutoRaise(True)
            button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
            self._line.addWidget(button)
        self._line.addStretch()
        self._menu.addActions(list(on_tab))
        self.tabs.tabBarDoubleClicked.connect(lambda: on_tab[0].trigger())

    def step(self, step: int) -> None:
        if count := self.tabs.count():
            self.tabs.setCurrentIndex((self.tabs.currentIndex() + step) % count)

    def _open_menu(self, point: QPoint) -> None:
        if (index := self.tabs.tabAt(point)) >= 0:
            self.tabs.setCurrentIndex(index)
        self._menu.popup(self.tabs.mapToGlobal(point))

    def _show_table(self, index: int) -> None:
        if self._finish_editing():
            self._session.show_job(index)
        else:
            self._list_tables()

    def _list_tables(self) -> None:
        jobs, tabs = self._session.jobs, self.tabs
        with QSignalBlocker(tabs):
            while tabs.count() > len(jobs):
                tabs.removeTab(0)
            for index, job in enumerate(jobs):
                if index == tabs.count():
                    tabs.addTab("")
                tabs.setTabText(index, literal(job.name or f"Table {index + 1}"))
                safe = self._session.verdict(index).tone == "good"
                tabs.setTabIcon(index, icon("safe", "good") if safe else icon("table", "muted"))
                names = (dimension.name for dimension in job.table.dimensions)
                tabs.setTabToolTip(index, plain_tip(" by ".join(names)))
            tabs.setCurrentIndex(self._session.job_index)
