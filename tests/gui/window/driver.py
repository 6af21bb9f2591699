"""The main window as a user meets it: its buttons, message boxes and file choosers."""

import psutil
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFileDialog, QMessageBox, QToolBar

from ctagui.gui.window.main import MainWindow
from ctagui.project.job import Job
from ctagui.project.project import Project

# Long enough for the first compilation on a busy computer. Only a failing test waits it out.
PATIENCE_MS = 120_000
CSV = """Region,Size,value,status,lpl,upl
North,Small,120,u,18,18
North,Large,560,s,,
South,Small,310,s,,
South,Large,880,s,,
"""


def solver_processes():
    return psutil.Process().children(recursive=True)


class Driver:
    def __init__(self, qtbot, monkeypatch):
        self.qtbot, self._monkeypatch = qtbot, monkeypatch
        self.window = MainWindow()
        self.session, self.bench = self.window.session, self.window.bench
        self.do, self.status = self.window.commands, self.window.status
        self.window.showNormal()
        self.window.resize(1366, 740)
        self.window.activateWindow()

    def wait(self, condition):
        self.qtbot.waitUntil(lambda: bool(condition()), timeout=PATIENCE_MS)

    def show(self, table, **job):
        self.session.open(Project((Job(table, **job),)))
        self.settle(self.bench.problems)

    def open(self, path):
        self.choose_file(path)
        self.do.open.trigger()
        self.wait(lambda: self.session.source == path)

    def choose_file(self, path):
        """The answer to the system's file chooser; None cancels it."""
        self.choose_files(path)
        for chooser in ("getOpenFileName", "getSaveFileName"):
            self._monkeypatch.setattr(QFileDialog, chooser, lambda *_, **__: (str(path or ""), ""))

    def choose_files(self, *paths):
        names = [str(path) for path in paths if path]
        self._monkeypatch.setattr(QFileDialog, "getOpenFileNames", lambda *_: (names, ""))

    def click(self, widget):
        self.qtbot.mouseClick(widget, Qt.MouseButton.LeftButton)

    def press(self, action):
        self.click(self.window.findChild(QToolBar).widgetForAction(action))

    def click_row(self, listing, row, column=0, modifier=Qt.KeyboardModifier.NoModifier):
        listing.scrollTo(index := listing.rows.index(row, column))
        point = listing.visualRect(index).center()
        self.qtbot.mouseClick(listing.viewport(), Qt.MouseButton.LeftButton, modifier, point)

    def protect(self):
        self.press(self.do.protect)
        self.finish_run()

    def finish_run(self):
        self.wait(lambda: not self.window.protection.is_running)
        self.settle(self.bench.problems)

    def settle(self, panel):
        self.wait(lambda: panel.is_settled)

    def look_at(self, panel):
        self.bench.bring_up(panel)
        self.settle(panel)
        return panel

    def showing(self, kind):
        return [child for child in self.window.findChildren(kind) if child.isVisible()]

    def dialog(self, kind):
        self.wait(lambda: self.showing(kind))
        return self.showing(kind)[-1]

    def answer(self, button):
        """Click that button of the message box, and return what the box said."""
        box = self.dialog(QMessageBox)
        text = f"{box.text()} {box.informativeText()}"
        buttons = {b.text().replace("&", ""): b for b in box.buttons()}
        self.click(buttons[button])
        return text


def texts(listing, column=0):
    rows = listing.rows
    return [rows.index(row, column).data() for row in range(rows.rowCount())]
