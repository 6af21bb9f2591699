"""The import dialog: the guessed options, controls to correct them, and a live preview."""

from collections.abc import Sequence
from pathlib import Path
from typing import cast

import numpy as np
from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import (
    QApplication,
    QDialog,
    QHBoxLayout,
    QLayout,
    QVBoxLayout,
    QWidget,
)

from ctagui.errors import CtaError, InputError
from ctagui.formats.options import ReadOptions
from ctagui.formats.spreadsheet.attempt import Attempt, attempt
from ctagui.formats.spreadsheet.source.sheet import SheetError
from ctagui.gui.background import Task, run_in_background
from ctagui.gui.dialogs.import_table.options import Choices
from ctagui.gui.dialogs.import_table.preview import Preview, SheetModel, TableModel
from ctagui.gui.messages import sentence
from ctagui.gui.numbers import counted, format_number, format_shape
from ctagui.gui.tab_order import tab_as_laid_out
from ctagui.gui.widgets import DialogButtons, ElidedLabel, plain_label, scrolling, set_message
from ctagui.problem.problem import Status
from ctagui.project.job import Job
from ctagui.project.table_options import with_options
from ctagui.table.dimension import Dimension
from ctagui.text.notes import Note

_TYPING_PAUSE_MS = 150
_USUAL_DECIMALS = 3
_ABOUT_TOTALS = ("added-total", "suspected-subtotal")
_RECORD_FLAGS = {"sample-weight", "holding"}


def read_if_clean(path: Path) -> Job | None:
    """Return the file's table, or None if the dialog must ask. Safe off the GUI thread.

    Raises:
        InputError: No choice could help, as with a file that is missing, empty or damaged.
    """
    tried = attempt(path, ReadOptions())
    if tried.error and tried.sheet is None and not tried.error.see:
        raise tried.error
    return None if tried.guesses.doubtful else tried.job


class ImportDialog(QDialog):
    """Imports a sheet into `job`, set on acceptance. `known` are last period's dimensions."""

    def __init__(
        self, path: Path, parent: QWidget | None = None, known: Sequence[Dimension] = ()
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle(f"Import {path.name}")
        self.resize(1120, 680)
        self.job: Job | None = None
        self._path, self._known = path, known
        self._tried: Attempt | None = None
        self._task: Task | None = None
        self._outdated = False
        self._pause = QTimer(self, singleShot=True, interval=_TYPING_PAUSE_MS)
        self.choices = Choices(path)
        self.file_view, self.table_view = Preview("The file"), Preview("The table")
        self.table_view.verticalHeader().hide()
        self._layer = ElidedLabel("muted")
        self.message, self.notes = plain_label(wrap=True), plain_label(role="muted", wrap=True)
        self.message.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.unapplied = plain_label(role="warning", wrap=True)
        buttons = DialogButtons(self, "Open table")
        self.open_button = buttons.main
        self._arrange(buttons)
        self.choices.changed.connect(self._choice_made)
        self.choices.decimals.valueChanged.connect(self._show_table)
        self._pause.timeout.connect(self._read)
        self._choice_made()

    @property
    def is_busy(self) -> bool:
        return self._outdated or self._task is not None

    def accept(self) -> None:
        if self._tried and self.open_button.isEnabled():
            job, decimals = self._tried.job, self.choices.decimals.value()
            self.job = with_options(job, decimals=decimals) if job and decimals >= 0 else job
            super().accept()

    def done(self, result: int) -> None:
        self._pause.stop()
        if self._task:
            self._task.cancel()
        super().done(result)

    def _arrange(self, buttons: DialogButtons) -> None:
        left, said = scrolling(self.choices), QWidget()
        self._left = left
        cast(QApplication, QApplication.instance()).focusChanged.connect(self._scroll_to_focus)
        left.setFixedWidth(self.fontMetrics().averageCharWidth() * 32 + 190)
        words = QVBoxLayout(said)
        words.setContentsMargins(0, 0, 0, 0)
        words.addWidget(self.message)
        words.addWidget(self.unapplied)
        words.addWidget(self.notes)
        words.addStretch()
        remarks = scrolling(said)
        remarks.setFixedHeight(self.fontMetrics().lineSpacing() * 6 + 6)
        right = QVBoxLayout()
        right.addLayout(_titled("The file", plain_label("What is faded is left out", "muted")))
        right.addWidget(self.file_view, 1)
        right.addLayout(_titled("The table that it gives", self._layer))
        right.addWidget(self.table_view, 1)
        right.addWidget(remarks)
        right.addWidget(buttons)
        whole = QHBoxLayout(self)
        whole.setContentsMargins(2, 2, 12, 12)
        whole.addWidget(left)
        whole.addLayout(right, 1)

    def _scroll_to_focus(self) -> None:
        """Qt scrolls to a field that Tab reaches, but not to one that its access key does."""
        if (field := self.focusWidget()) and self.choices.isAncestorOf(field):
            self._left.ensureWidgetVisible(field, 0, field.height())

    def _choice_made(self) -> None:
        self._outdated = True
        self.open_button.setEnabled(False)
        self._say("Reading\N{HORIZONTAL ELLIPSIS}", "muted")
        self._pause.start()

    def _read(self) -> None:
        """Read the file in the background, unless a read is already in progress."""
        if self._task is not None:
            return
        self._outdated, path, earlier = False, self._path, self._tried
        try:
            options = self.choices.options()
        except InputError as error:
            self.table_view.present(None)
            self._say(sentence(error), "warning")
        else:
            self._task = run_in_background(
                self,
                lambda: attempt(path, options, earlier, self._known),
                self._present,
                self._failed,
            )

    def _failed(self, error: CtaError) -> None:
        self._task = None
        self._say(sentence(error), "error")
        if self._outdated:
            self._pause.start()

    def _present(self, tried: Attempt) -> None:
        self._task, self._tried = None, tried
        if self._outdated:
            self._pause.start()
            return
        self.choices.present(tried)
        tab_as_laid_out(self)
        error, job = tried.error, tried.job
        row = error.row if isinstance(error, SheetError) and error.sheet is tried.sheet else None
        model = SheetModel(tried.sheet, tried.guesses, row) if tried.sheet else None
        self.file_view.present(model)
        if model and model.wrong_row is not None:
            self.file_view.scrollTo(model.index(model.wrong_row, 0))
        self.open_button.setEnabled(job is not None)
        if job is not None:
            self._say(_summary(job, tried), "warning" if tried.wrong_sums else "good")
        elif error is not None:
            self._say(self._explain(error), "error")
        self._show_table()

    def _show_table(self) -> None:
        job = self._tried.job if self._tried and self.open_button.isEnabled() else None
        decimals = self.choices.decimals.value()
        table = TableModel(job.table, decimals if decimals >= 0 else None) if job else None
        self.table_view.present(table)
        self._layer.setText(table.layer if table else "")
        if job is not None:
            self._list_notes([*(_about_decimals(job) if decimals < 0 else ()), *job.notes])

    def _list_notes(self, notes: Sequence[str]) -> None:
        """List the notes. One on unused weights or holdings stands out, as figures hang on it."""
        grave = [n for n in notes if isinstance(n, Note) and _RECORD_FLAGS.intersection(n.see)]
        rest = [note for note in notes if note not in grave]
        # Only a few lines are in sight, and a wrong total does the most harm.
        rest.sort(key=lambda note: getattr(note, "kind", "") not in _ABOUT_TOTALS)
        for label, listed in ((self.unapplied, grave), (self.notes, rest)):
            parts = ((n.text, n.see) if isinstance(n, Note) else (n, ()) for n in listed)
            label.setText("\n".join(self.choices.worded(*part) for part in parts))
        if grave:
            self.unapplied.setText(f"{self.unapplied.text()} Give it its role under “Columns”.")
        self.unapplied.setVisible(bool(grave))

    def _explain(self, error: InputError) -> str:
        """Return the error without the file's name, pointing to the control that answers it."""
        cause = error.text.removeprefix(self._path.name).lstrip(",: ")
        if "range" in error.see and self.choices.table.currentData() == "":
            return f"{sentence(cause)} See “Which table”."
        return self.choices.worded(cause, error.see)

    def _say(self, text: str, role: str) -> None:
        set_message(self.message, text, role)
        self._list_notes(())


def _about_decimals(job: Job) -> list[str]:
    if (decimals := job.table.decimals) <= _USUAL_DECIMALS:
        return []
    return [f"The figures have {decimals} decimals. To show and publish fewer, see “Decimals”."]


def _summary(job: Job, tried: Attempt) -> str:
    table, wrong_sums = job.table, tried.wrong_sums
    cells = format_shape(table.shape)
    if table.stored is not None:
        cells += f", of which {format_number(len(table))} are not empty"
    count = int(np.count_nonzero(table.status == Status.SENSITIVE))
    marked = f"{format_number(count)} sensitive" if count else "none marked sensitive yet"
    if wrong_sums:
        return (
            f"{cells}, {marked}. {counted(wrong_sums, 'total')} differ{'s' * (wrong_sums == 1)} "
            "from the sum of the parts. Check the hierarchies, or open the table and see Problems."
        )
    return f"{cells}, {marked}. The totals add up{', apart from rounding' * tried.is_rounded}."


def _titled(title: str, remark: QWidget) -> QLayout:
    line = QHBoxLayout()
    line.setContentsMargins(0, 8, 0, 0)
    line.setSpacing(12)
    line.addWidget(plain_label(title, "heading"))
    line.addWidget(remark, 1)
    return line
