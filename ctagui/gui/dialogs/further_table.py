"""The dialog that makes one more table from the microdata of the table in view."""

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QDialog,
    QFormLayout,
    QLineEdit,
    QListWidget,
    QListWidgetItem,
    QVBoxLayout,
    QWidget,
)

from ctagui.errors import CtaError
from ctagui.formats.further_table import further_table, microdata_file, variables_in
from ctagui.gui.background import Task, run_in_background
from ctagui.gui.dialogs.file_field import FileField
from ctagui.gui.messages import sentence
from ctagui.gui.widgets import DialogButtons, plain_label, set_message
from ctagui.project.job import Job

_ADVICE = "Tick the variables. For a hierarchy, join its columns with a slash: Region/District."


class FurtherTableDialog(QDialog):
    """Makes `job`, set on acceptance. `jobs` are the tables of those records, the model first."""

    def __init__(self, jobs: Sequence[Job], parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.setWindowTitle("Add a table from the microdata")
        self.resize(560, 440)
        self.job: Job | None = None
        self._jobs = jobs
        self._task: Task | None = None
        self.data_file = FileField("Microdata", "*")
        self.variables, self.dims = QListWidget(), QLineEdit()
        self.message = plain_label(wrap=True)
        buttons = DialogButtons(self, "Add table")
        self.add_button = buttons.main
        rules = f", with the rules of {jobs[0].name}" if jobs[0].rules else ""
        lead = f"The new table gives {jobs[0].table.value_name}{rules}."
        column, form = QVBoxLayout(self), QFormLayout()
        form.addRow("Microdata", self.data_file.line)
        form.addRow("&Variables", self.variables)
        form.addRow("Table &by", self.dims)
        column.addWidget(plain_label(lead, wrap=True))
        column.addLayout(form)
        column.addWidget(self.message)
        column.addWidget(buttons)
        self.data_file.setText(str(microdata_file(jobs[0]) or ""))
        self.data_file.textChanged.connect(self._list_variables)
        self.variables.itemChanged.connect(self._ticked)
        self.dims.textChanged.connect(self._offer)
        self.variables.setFocus()
        self._list_variables()

    def accept(self) -> None:
        """Tabulate, and close if that succeeds."""
        if self.add_button.isEnabled() and (path := self.data_file.path()):
            jobs, dims = self._jobs, self._chosen()
            self._say("Tabulating…", "muted")
            self._task = run_in_background(
                self, lambda: further_table(path, jobs, dims), self._made, self._failed
            )

    def reject(self) -> None:
        self._say("", "")
        super().reject()

    def _chosen(self) -> list[str]:
        return [name.strip() for name in self.dims.text().split(",") if name.strip()]

    def _list_variables(self) -> None:
        self.variables.clear()
        if (path := self.data_file.path()) is None:
            self._say("Choose the file of microdata. A project does not hold them.", "warning")
            return
        jobs = self._jobs
        self._say("Reading…", "muted")
        self._task = run_in_background(
            self, lambda: variables_in(path, jobs), self._show_variables, self._failed
        )

    def _show_variables(self, names: list[str]) -> None:
        for name in names:
            item = QListWidgetItem(name)
            item.setCheckState(Qt.CheckState.Unchecked)
            self.variables.addItem(item)
        self._offer()

    def _ticked(self, item: QListWidgetItem) -> None:
        others = [name for name in self._chosen() if name != item.text()]
        is_ticked = item.checkState() == Qt.CheckState.Checked
        self.dims.setText(", ".join(others + [item.text()] * is_ticked))

    def _offer(self) -> None:
        if self.variables.count():
            self._say(_ADVICE, "muted", can_add=bool(self._chosen()))

    def _made(self, job: Job) -> None:
        self.job = job
        super().accept()

    def _failed(self, error: CtaError) -> None:
        self._say(sentence(error), "error", can_add=bool(self._chosen()))

    def _say(self, text: str, role: str, *, can_add: bool = False) -> None:
        if self._task:  # The choices have changed since it began.
            self._task.cancel()
        set_message(self.message, text, role)
        self.add_button.setEnabled(can_add)
