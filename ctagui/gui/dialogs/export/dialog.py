"""The export dialog, which writes the chosen file in the background."""

import os
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QCheckBox,
    QDialog,
    QFileDialog,
    QHBoxLayout,
    QLabel,
    QLineEdit,
    QMessageBox,
    QProgressBar,
    QPushButton,
    QRadioButton,
    QVBoxLayout,
    QWidget,
)

from ctagui.errors import CtaError, OutputError
from ctagui.gui.background import run_in_background
from ctagui.gui.dialogs.export.options import ExportOptions
from ctagui.gui.messages import sentence
from ctagui.gui.preferences import last_folder
from ctagui.gui.session import Session
from ctagui.gui.verdicts import named_concerns, prepared, with_concerns_accepted
from ctagui.gui.widgets import (
    DialogButtons,
    message_box,
    new_box,
    plain_label,
    scrolling,
    set_message,
)
from ctagui.project.project import Project
from ctagui.project.run_notes import broken_rounding
from ctagui.report.export import Export, Format, check_exports
from ctagui.report.publication.layout import Layout
from ctagui.text.lists import listed

# What follows the table's name in the file name that is offered.
_ENDINGS = {
    Format.WORKBOOK: "protected",
    Format.CSV: "protected",
    Format.ODS: "protected",
    Format.PX: "protected",
    Format.JSON_STAT: "protected",
    Format.SDMX: "protected",
    Format.ARGUS: "protected-argus",
    Format.AUDIT_WORKBOOK: "audit-confidential",
    Format.HTML_REPORT: "report-confidential",
    Format.JSON_REPORT: "report-confidential",
    Format.SOL: "confidential",
    Format.ARGUS_WITH_STATUS: "status-confidential",
    Format.JJ: "confidential",
    Format.TAB: "confidential",
}
_SUFFIXES = {format_.suffix for format_ in Format}
_LEAST_WIDTH, _LEAST_HEIGHT = 760, 120


class ExportDialog(QDialog):
    """Writes all the tables, or the one in view. It stays open if that fails, and says why."""

    def __init__(
        self, session: Session, parent: QWidget | None = None, layout: Layout | None = None
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle("Export")
        self._session, self._is_writing = session, False
        is_sparse = any(job.table.stored is not None for job in session.jobs)
        self._format = Format.CSV if is_sparse else Format.WORKBOOK
        self.scope = new_box({True: f"All {len(session.jobs)} tables", False: "This table only"})
        self.scope.setAccessibleName("Which tables")
        self.lock = QCheckBox("&Mark as published, so that later tables keep these figures")
        self._giveaway = ""
        self._may_replace: set[Path] = set()
        self._folder = self._opened()[0].parent if self._opened() else last_folder()
        self.choices = {
            format_: QRadioButton(f"{format_.title} ({format_.suffix})") for format_ in _ENDINGS
        }
        self.options = ExportOptions(session.job, layout)
        self.path, self.browse = QLineEdit(), QPushButton("&Browse…")
        self.browse.setAutoDefault(False)
        self.message, self._busy = plain_label(wrap=True), QProgressBar(maximum=0)
        self.concerns = plain_label(role="warning", wrap=True)
        self._concerns_area = scrolling(self.concerns)
        self._concerns_area.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.acceptance = QCheckBox("&Publish in spite of this, and record my choice")
        self._buttons = DialogButtons(self, "Export", self._export)
        self.export_button = self._buttons.main
        self._lay_out()

        for choice in self.choices.values():
            choice.toggled.connect(self._format_chosen)
        self.scope.currentIndexChanged.connect(self._scope_chosen)
        self.path.textChanged.connect(self._reset_form)
        self.acceptance.toggled.connect(self._reset_form)
        self.browse.clicked.connect(self._browse)
        session.run_changed.connect(self._offer_formats)
        session.table_changed.connect(self._offer_formats)
        self._offer_formats()
        # Tall enough for every format. They scroll only on a screen that is too low for that.
        rest = self.minimumSizeHint().height() - _LEAST_HEIGHT
        self.resize(800, rest + self._kinds.sizeHint().height())

    def done(self, result: int) -> None:
        # Closed during a write, the dialog could not say that it had failed.
        if self._is_writing:
            return
        if self.options.captions() != self._session.job.captions:
            self._session.keep_records(self._captioned())
        super().done(result)

    def _lay_out(self) -> None:
        kinds = self._kinds = QVBoxLayout()
        kinds.addWidget(self.scope)
        self.scope.setHidden(not self._session.jobs[1:])
        kinds.addSpacing(8 * bool(self._session.jobs[1:]))
        self._concerns_area.setFixedHeight(5 * self.fontMetrics().lineSpacing())
        for heading, confidential in (("For publication", False), ("Confidential", True)):
            kinds.addWidget(plain_label(heading, "heading"))
            for format_, choice in self.choices.items():
                if format_.is_confidential == confidential:
                    kinds.addWidget(choice)
            kinds.addSpacing(10)
        kinds.addStretch()
        sides = QHBoxLayout(choosing := QWidget())
        sides.setContentsMargins(0, 0, 0, 0)
        sides.addLayout(kinds)
        sides.addSpacing(24)
        sides.addWidget(self.options, 1)
        place, label = QHBoxLayout(), QLabel()
        self._place_label = label
        label.setBuddy(self.path)
        for widget in (label, self.path, self.browse):
            place.addWidget(widget)
        self._body = QWidget()
        body = QVBoxLayout(self._body)
        body.setContentsMargins(0, 0, 0, 0)
        body.addWidget(area := scrolling(choosing), 1)
        area.setMinimumSize(_LEAST_WIDTH, _LEAST_HEIGHT)
        body.addWidget(self._concerns_area)
        body.addWidget(self.acceptance)
        body.addWidget(self.lock)
        body.addLayout(place)
        foot = QHBoxLayout()
        foot.addWidget(self.message, 1)
        foot.addWidget(self._buttons)
        whole = QVBoxLayout(self)
        whole.addWidget(self._body, 1)
        whole.addWidget(self._busy)
        whole.addLayout(foot)
        self._busy.setTextVisible(False)
        self._busy.hide()

    def _indices(self) -> list[int]:
        session = self._session
        return list(range(len(session.jobs))) if self.scope.currentData() else [session.job_index]

    def _is_folder(self) -> bool:
        return len(self._indices()) > 1 and not self._format.holds_several

    def _captioned(self) -> Project:
        """Return the project with the typed captions. Linked tables share all but the title."""
        project, index = self._session.project, self._session.job_index
        old, new = vars(self._session.job.captions), vars(self.options.captions())
        changed = {name: text for name, text in new.items() if text != old[name]}
        for at in set(self._indices()) & set(project.group_of(index)):
            own = changed if at == index else changed | {"title": None}
            project = project.with_job(at, project.jobs[at].with_captions(**own))
        return project

    def _scope_chosen(self) -> None:
        self._format_chosen(True)
        self._offer_formats()

    def _opened(self) -> list[Path]:
        return [path for path in (self._session.project_file, self._session.source) if path]

    def _offer_formats(self) -> None:
        runs = [self._session.jobs[index].current_run for index in self._indices()]
        is_safe = all(run and run.status == "safe" for run in runs)
        self._giveaway = self._find_giveaway()
        met = {"table": True, "run": all(runs), "safe run": is_safe}
        for format_, choice in self.choices.items():
            choice.setEnabled(met[format_.needs])
        self.acceptance.setChecked(False)
        # Even when it cannot be written: a confidential file is only ever the user's own choice.
        self.choices[self._format].setChecked(True)
        self._reset_form()

    def _find_giveaway(self) -> str:
        """Return the first note on figures that show that they were changed, or ""."""
        jobs = [self._session.jobs[index] for index in self._indices()]
        for job in jobs:
            if job.current_run and (notes := broken_rounding(job.current_run)):
                return f"{job.name}: {notes[0]}" if jobs[1:] else notes[0]
        return ""

    def _format_chosen(self, checked: bool) -> None:
        if not checked:
            return
        self._format = next(f for f, choice in self.choices.items() if choice.isChecked())
        session, for_all = self._session, len(self._indices()) > 1
        self.options.show_format(self._format, session.job.current_run, for_all=for_all)
        self._place_label.setText("&Folder" if self._is_folder() else "&File")
        self.lock.setHidden(self._format.is_confidential)
        # Always a new name: one typed for a publication must not end up on a confidential file.
        if self.path.text().strip():
            self._folder = self._typed_path().parent
        whole = self._opened()[0].stem if self._opened() else "release"
        name = f"{whole if for_all else session.job.file_stem}-{_ENDINGS[self._format]}"
        suffix = "" if self._is_folder() else self._format.suffix
        self.path.setText(str(self._folder / f"{name}{suffix}"))
        self._reset_form()

    def _reset_form(self) -> None:
        if self._is_writing:
            return
        self._may_replace.clear()
        is_offered = self.choices[self._format].isEnabled()
        concerns = self._concerns_to_accept() if is_offered else []
        self.concerns.setText("\n".join(map(sentence, concerns)))
        self.options.show_notice(bool(concerns), self._giveaway)
        for widget in (self._concerns_area, self.acceptance):
            widget.setVisible(bool(concerns))
        is_accepted = not concerns or self.acceptance.isChecked()
        self.export_button.setEnabled(is_offered and is_accepted and bool(self.path.text().strip()))
        set_message(self.message, self._caveat(), "warning")

    def _concerns_to_accept(self) -> list[str]:
        if self._format.is_confidential:
            return []
        return named_concerns(self._session.project, self._indices())

    def _caveat(self) -> str:
        jobs = [self._session.jobs[index] for index in self._indices()]
        for job in jobs:
            name, run = job.name if jobs[1:] else "the table", job.shown_run
            if run is None:
                return f"There is nothing to publish yet: protect {name} first."
            if not job.is_current(run):
                return f"The result is out of date, as {name} has changed. Protect it again."
            if run.status != "safe":
                return "There is nothing to publish: the run found no safe table."
        return ""

    def _typed_path(self) -> Path:
        text = self.path.text().strip().strip('"').replace("\0", "")
        return self._folder / (Path.home() / text[2:] if text.startswith("~/") else text)

    def _target(self) -> Path:
        path, suffix = self._typed_path(), self._format.suffix
        if path.name.lower().endswith(suffix) or self._is_folder():
            return path
        if path.suffix.lower() in _SUFFIXES or os.path.isdir(path):  # noqa: PTH112 (never raises)
            raise OutputError(f"give the file a name that ends in {suffix}")
        return path.with_name(path.name + suffix)

    def _browse(self) -> None:
        if self._is_folder():
            start = str(self._typed_path().parent)
            if name := QFileDialog.getExistingDirectory(self, "Export", start):
                self.path.setText(name)
            return
        format_ = self._format
        kind = f"{'Confidential: ' * format_.is_confidential}{format_.title} (*{format_.suffix})"
        name, _ = QFileDialog.getSaveFileName(self, "Export", str(self._typed_path()), kind)
        if name:
            self.path.setText(name)
            self._may_replace = {Path(name)}

    def _export(self) -> None:
        if not self.export_button.isEnabled():
            return
        project, indices = self._captioned(), self._indices()
        try:
            export = Export(
                self._target(), self._format, self.options.file_style(), self._is_folder()
            )
        except CtaError as error:
            set_message(self.message, sentence(error), "error")
            return
        allowed, opened = set(self._may_replace), self._opened()
        self._set_writing(True)
        set_message(self.message, f"Writing {export.path.name}…", "muted")
        locks = self.lock.isChecked() and not self._format.is_confidential

        def write() -> list[Path] | Project:
            if taken := _write_unless_taken(export, project, indices, opened, allowed):
                return taken
            return prepared(project.marked_as_published(indices)) if locks else project

        def finish(result: list[Path] | Project) -> None:
            if isinstance(result, list):
                self._ask_to_replace(result)
            else:
                self._written(export, result if locks else None)

        run_in_background(self, write, finish, self._failed)

    def _set_writing(self, is_writing: bool) -> None:
        self._is_writing = is_writing
        self._busy.setVisible(is_writing)
        self._body.setEnabled(not is_writing)
        self._buttons.setEnabled(not is_writing)

    def _ask_to_replace(self, taken: list[Path]) -> None:
        self._set_writing(False)
        set_message(self.message, "", "")
        verb = "exists" if len(taken) == 1 else "exist"
        box = message_box(self, f"{listed(path.name for path in taken)} already {verb}.")
        replace_button = box.addButton("&Replace", QMessageBox.ButtonRole.AcceptRole)
        box.setDefaultButton(box.addButton(QMessageBox.StandardButton.Cancel))

        def go_ahead() -> None:
            self._may_replace.update(taken)
            self._export()

        replace_button.clicked.connect(go_ahead)
        box.open()

    def _failed(self, error: CtaError) -> None:
        self._set_writing(False)
        set_message(self.message, sentence(error), "error")
        self.path.setFocus()

    def _written(self, export: Export, locked: Project | None) -> None:
        self._set_writing(False)
        if self._concerns_to_accept():
            self._session.keep_records(
                with_concerns_accepted(self._session.project, self._indices())
            )
        if locked is not None:
            self._session.edit_project("Mark as published", locked)
        warning = ", which is confidential" if export.format.is_confidential else ""
        self._session.message.emit(f"Exported to {export.path}{warning}")
        self.accept()


def _write_unless_taken(
    export: Export, project: Project, indices: list[int], inputs: list[Path], may_replace: set[Path]
) -> list[Path]:
    """Write the export, unless it would replace files: then return those."""
    jobs = [project.jobs[index] for index in indices]
    check_exports(
        [export], jobs, [*inputs, *(path for job in project.jobs for path in job.sources)]
    )
    taken = [path for path in export.files(jobs) if path.exists() and path not in may_replace]
    if not taken:
        export.write(project, {index: project.jobs[index].current_run for index in indices})
    return taken
