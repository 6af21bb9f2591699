"""The window's own actions, and when each can be used."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QObject
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMessageBox, QWidget

from ctagui.gui.dialogs.export.dialog import ExportDialog
from ctagui.gui.dialogs.hierarchy.dialog import HierarchyDialog
from ctagui.gui.dialogs.manual import Manual
from ctagui.gui.dialogs.policy import PolicyDialog
from ctagui.gui.dialogs.rules.dialog import RulesDialog
from ctagui.gui.dialogs.settings import SettingsDialog
from ctagui.gui.protection import Protection
from ctagui.gui.session import Session
from ctagui.gui.theme import icon
from ctagui.gui.widgets import make_action, message_box, open_dialog, set_role
from ctagui.gui.window.batch_outputs import BatchOutputs
from ctagui.gui.window.copy_command import CopyCommand
from ctagui.gui.window.opener import Opener
from ctagui.gui.window.saver import Saver
from ctagui.gui.window.table_commands import TableCommands
from ctagui.gui.window.workbench import Workbench
from ctagui.project.concerns import is_unchecked
from ctagui.report.publication.layout import Layout
from ctagui.version import __version__

_Keys = QKeySequence.StandardKey
_ABOUT = (
    "Protects statistical tables by controlled tabular adjustment.\n"
    "Free software under the MIT licence. It never uses the network."
)
_UNMARKED = (
    "Protecting now would leave every value as it is. Let your office's rules find the "
    "sensitive cells, or mark them by hand."
)


class Commands(QObject):
    def __init__(
        self,
        window: QWidget,
        session: Session,
        protection: Protection,
        bench: Workbench,
        opener: Opener,
        saver: Saver,
    ) -> None:
        super().__init__(window)
        self._window, self._session, self._protection = window, session, protection
        self._bench, self._opener = bench, opener
        self._on_tables: list[QAction] = []
        always, on_table = partial(make_action, self), self._table_action

        self.new = always("&New table…", opener.new_table, _Keys.New, "new")
        self.open = always("&Open…", opener.choose_files, _Keys.Open, "open")
        self.import_ = always("&Import with options…", opener.choose_file_to_import, "Ctrl+I")
        self.next_period = on_table("&Load next period…", opener.choose_next_period)
        self.save = on_table("&Save", saver.save, _Keys.Save, "save")
        self.save_as = on_table("Save &as…", saver.save_as, "Ctrl+Shift+S")
        self.export = on_table("&Export…", self._export, "Ctrl+E", "export")
        self.close = on_table("&Close", opener.close_table, _Keys.Close)
        self.quit = always("&Quit", window.close, "Ctrl+Q")
        self.quit.setMenuRole(QAction.MenuRole.QuitRole)

        tables, outputs = TableCommands(window, session, opener), BatchOutputs(window, session)
        self.add_file = on_table("Add table from a &file…", opener.choose_files_to_add)
        self.add_tabulation = on_table("Add table from the &microdata…", tables.add_from_microdata)
        self.adding = [self.add_file, self.add_tabulation]
        self.rename = on_table("Re&name table…", tables.rename)
        self.remove = on_table("&Remove table", tables.remove)
        self.links = on_table("&Links and earlier publications…", tables.edit_links, None, "link")
        self.links.setIconText("Links…")
        self.publish = on_table("Mark as &published", tables.mark_as_published)
        self.write_outputs = on_table("&Write the batch job's outputs…", outputs.ask)
        bench.table_list.offer(self.adding, self.links, [self.rename, self.remove])

        self.undo = _undo_action(
            session.undo_stack.createUndoAction(self, "&Undo"), "Undo", _Keys.Undo
        )
        self.redo = _undo_action(
            session.undo_stack.createRedoAction(self, "&Redo"), "Redo", _Keys.Redo
        )
        self.categories = on_table("Cate&gories…", self._edit_categories, None, "hierarchy")
        self.rules = on_table("Sensitivity &rules…", self._choose_rules, None, "rules")
        self.rules.setIconText("Rules…")
        self.policy = on_table("&What may change…", self._choose_policy, None, "settings")
        self.settings = on_table("Run s&ettings…", self._choose_settings, "Ctrl+,", "clock")
        self.settings.setMenuRole(QAction.MenuRole.NoRole)
        self.protect = on_table("&Protect", self._protect)
        self.protect.setShortcuts([QKeySequence("F5"), QKeySequence("Ctrl+R")])
        self.afresh = on_table("Protect from s&cratch", partial(self._protect, True), "Ctrl+F5")
        self.copy_command = on_table("Copy as co&mmand", CopyCommand(window, session, saver).start)
        self.stop = always("&Stop", self._stop, "Shift+F5", "stop")

        self.manual = always("&Manual", self._show_manual, "F1", "help")
        self.about = always("&About ctagui", self._show_about)
        self._explain()
        for signal in (session.modified_changed, protection.started, protection.ended, opener.busy):
            signal.connect(self._enable)
        self._enable()

    def _table_action(
        self, text: str, slot: Callable[[], object], keys: str | _Keys | None = None, icon: str = ""
    ) -> QAction:
        """Return an action on the open table, which first commits a value being typed."""

        def act() -> None:
            if self._bench.finish_editing():
                slot()

        self._on_tables.append(make_action(self, text, act, keys, icon))
        return self._on_tables[-1]

    def _explain(self) -> None:
        for action, words in {
            self.open: "Open a table, microdata or a project",
            self.save: "Save the project, which is confidential",
            self.next_period: "Put new data under the same hierarchies, rules and settings",
            self.categories: "Add, rename, move, merge and remove categories",
            self.rules: "Find the sensitive cells by your office's rules",
            self.policy: "Choose the aim and the decimals, keep totals, and cap the changes",
            self.settings: "The time limit, the method and the solver",
            self.protect: "Find a safe table, starting from the last one if any",
            self.links: "See and change which cells the tables share, and what was published",
            self.stop: "Stop, and keep the best safe table so far",
            self.export: "Write the table for publication, or the confidential reports",
        }.items():
            keys = action.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
            action.setToolTip(f"{words} ({keys})" if keys else words)

    def _enable(self) -> None:
        # A dialog opened on a table that is about to be replaced would act on its successor.
        is_open = bool(self._session.jobs) and not self._opener.is_busy
        running = self._protection.is_running
        for action in self._on_tables:
            action.setEnabled(is_open)
        for action in (self.protect, self.afresh, self.export, self.write_outputs):
            action.setEnabled(is_open and not running)
        self.categories.setEnabled(is_open and self._session.table.listed_sums is None)
        session = self._session
        self.add_tabulation.setEnabled(is_open and session.table.contributions is not None)
        self.remove.setEnabled(is_open and bool(session.jobs[1:]))
        self.publish.setEnabled(is_open and not running and bool(session.project.safe_indices()))
        self.write_outputs.setVisible(session.batch is not None)
        self.stop.setEnabled(running or self._opener.is_busy)

    def _stop(self) -> None:
        if self._opener.is_busy:
            self._opener.cancel()
        else:
            self._protection.stop()

    def _protect(self, from_scratch: bool = False) -> None:
        start = partial(self._protection.start, from_scratch=from_scratch)
        jobs, groups = self._session.jobs, self._session.project.groups
        unchecked = [group for group in groups if all(is_unchecked(jobs[at]) for at in group)]
        if not unchecked:
            start()
            return
        if self._session.job_index not in unchecked[0]:
            self._session.show_job(unchecked[0][0])
        self._offer_rules(start, f" in {self._session.job.name}" if groups[1:] else "")

    def _offer_rules(self, protect_anyway: Callable[[], object], where: str) -> None:
        box = message_box(self._window, f"No cell{where} is marked sensitive.", _UNMARKED)
        rules = box.addButton("Choose &rules…", QMessageBox.ButtonRole.AcceptRole)
        anyway = box.addButton("&Protect anyway", QMessageBox.ButtonRole.DestructiveRole)
        box.addButton(QMessageBox.StandardButton.Cancel)
        box.setDefaultButton(rules)
        set_role(rules, "primary")
        rules.clicked.connect(self._choose_rules)
        anyway.clicked.connect(lambda: protect_anyway())
        box.open()

    def _export(self) -> None:
        view = self._bench.grid.state.layout
        rows, columns = view.row_dimensions, view.column_dimensions
        layout = Layout(rows[-1], columns[-1]) if rows and columns else None
        open_dialog(ExportDialog(self._session, self._window, layout))

    def _edit_categories(self) -> None:
        open_dialog(HierarchyDialog(self._session, self._window))

    def _choose_policy(self) -> None:
        open_dialog(PolicyDialog(self._session, self._window))

    def _choose_rules(self) -> None:
        project, given = self._session.project, self._session.job
        linked = [
            job for job in project.release_of(self._session.job_index).jobs if job is not given
        ]

        def apply(dialog: RulesDialog) -> None:
            ruled = {job.identity: job for job in dialog.jobs()}
            after = project.with_each_job(lambda job: ruled.get(job.identity, job)).linked()
            pairs = zip(project.jobs, after.jobs, strict=True)
            if any((old.table, old.rules) != (new.table, new.rules) for old, new in pairs):
                self._session.edit_project("Apply rules", after)

        open_dialog(RulesDialog(given, self._window, linked), apply)

    def _choose_settings(self) -> None:
        dialog = SettingsDialog(self._session.job.settings, self._window)
        open_dialog(dialog, lambda done: self._session.set_settings(done.settings()))

    def _show_manual(self) -> None:
        manual = self._window.findChild(Manual) or Manual(self._window)
        manual.show()
        manual.raise_()
        manual.activateWindow()

    def _show_about(self) -> None:
        box = message_box(self._window, f"ctagui {__version__}", _ABOUT)
        box.setIconPixmap(icon("ctagui").pixmap(56))
        box.open()


def _undo_action(action: QAction, word: str, keys: _Keys) -> QAction:
    """Give an undo or redo action its icon, keys and a fixed text for the toolbar."""
    action.setIconText(word)
    action.setIcon(icon(word.lower()))
    action.setShortcuts(keys)
    return action
