"""The part of the export dialog that describes one kind of file and offers its options."""

from PySide6.QtCore import QSignalBlocker
from PySide6.QtGui import QFontDatabase
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QFormLayout,
    QLineEdit,
    QPlainTextEdit,
    QVBoxLayout,
    QWidget,
)

from ctagui.formats.argus import outputs as argus
from ctagui.formats.spreadsheet.placement import input_with_layout
from ctagui.gui.background import Task, run_in_background
from ctagui.gui.messages import sentence
from ctagui.gui.numbers import counted
from ctagui.gui.widgets import choice_labels, literal, new_box, plain_label, set_role
from ctagui.project.captions import Captions
from ctagui.project.concerns import is_unchecked
from ctagui.project.job import Job
from ctagui.project.run import Run
from ctagui.report.export import DISSEMINATION, Format, Style
from ctagui.report.publication.delimited import CsvStyle, first_lines
from ctagui.report.publication.layout import Layout
from ctagui.report.usefulness import accuracy_paragraph

_ABOUT = {
    Format.WORKBOOK: "Ready to read and print, with indented hierarchies and bold totals.",
    Format.CSV: "Codes and adjusted values, for a database or another program.",
    Format.ODS: "For LibreOffice and the like, with indented hierarchies and bold totals.",
    Format.PX: "For PxWeb and PxEdit, with codes, labels and hierarchies.",
    Format.JSON_STAT: "Version 2.0, with codes, labels and hierarchies. Every cell has the status "
    "E, for estimated.",
    Format.SDMX: "Version 2.0, with a name beside each code. Every cell has the status E, for "
    "estimated.",
    Format.ARGUS: "Output types 1 to 3, for programs that expect tau-Argus's files.",
    Format.AUDIT_WORKBOOK: "A summary of the run, every sensitive or changed cell with its true "
    "value, and the table with the changes highlighted.",
    Format.HTML_REPORT: "One page to sign off from: the settings, the audit's verdict, the "
    "quality measures and plots. It opens in any browser, with no network.",
    Format.JSON_REPORT: "The figures of the run, for scripts.",
    Format.SOL: "Each cell's true and adjusted value, as UPC's CTA package writes them.",
    Format.ARGUS_WITH_STATUS: "Output types 2 and 3 with AS+: each cell's adjusted value, true "
    "value and status.",
    Format.JJ: "The table before protection, with its levels, bounds, weights and sums, for "
    "other disclosure control programs.",
    Format.TAB: "The table before protection, for tau-Argus to open. Its metadata (.rda), "
    "hierarchies and labels are written beside it.",
}
_WITH_NOTES = (Format.WORKBOOK, Format.ODS, Format.PX, Format.JSON_STAT)
_PUBLIC = "For publication: no mark in it shows which cells were changed."
_IN_DOUBT = "Meant for publication, but see the concerns below before you publish it."
_CONFIDENTIAL = (
    "Confidential: it reveals true values or how they were protected. Do not publish it."
)
_PREVIEW_LINES = 30


class ExportOptions(QWidget):
    """Shows the options of the format that `show_format` was last given."""

    def __init__(self, job: Job, layout: Layout | None = None) -> None:
        super().__init__()
        self._table, self._format = job.table, Format.WORKBOOK
        self._run: Run | None = None
        self._previewing: Task | None = None
        self._previewed: object = None
        self.heading, self.about = plain_label(role="heading"), plain_label(wrap=True)
        self.notice, self.extent = plain_label(wrap=True), plain_label(role="muted")
        self.title, self.units = QLineEdit(job.captions.title), QLineEdit(job.captions.units)
        self.units.setPlaceholderText("Such as: thousands of euros")
        # The default footnote claims a protection, so it is left out where nothing is marked.
        self._hides_footnote = is_unchecked(job) and job.captions.footnote == Captions.footnote
        self._is_for_all = False
        self.footnote = QPlainTextEdit("" if self._hides_footnote else job.captions.footnote)
        self.footnote.setTabChangesFocus(True)
        self.footnote.setFixedHeight(4 * self.fontMetrics().lineSpacing())
        self.accuracy = QCheckBox("Add a paragraph on &accuracy to the footnote")
        self.accuracy.setChecked(job.captions.accuracy)
        self.accuracy_text = QPlainTextEdit(readOnly=True, tabChangesFocus=True)
        self.accuracy_text.setAccessibleName("The paragraph on accuracy")
        self.accuracy_text.setMinimumHeight(4 * self.fontMetrics().lineSpacing())
        self.accuracy.toggled.connect(self._refresh)
        source = input_with_layout(job)
        self._has_own_layout = source is not None
        self.like_input = QCheckBox(f"&Keep the layout of {literal(source.name) if source else ''}")
        self.like_input.setToolTip("A new workbook with its rows, columns, headings and formats")
        self.like_input.toggled.connect(self._refresh)
        self.shape = new_box({False: "Long: one cell to a line", True: "Grid: a cross table"})
        self.rows, self.columns = new_box(), new_box()
        usual = layout or Layout.usual(job.table)
        for box, axis in ((self.rows, usual.down), (self.columns, usual.across)):
            box.addItems([dimension.name for dimension in job.table.dimensions])
            box.setCurrentIndex(axis or 0)
        self._axes = (self.rows.currentIndex(), self.columns.currentIndex())
        self.separator = new_box({",": "Comma", ";": "Semicolon", "\t": "Tab", "|": "Bar"})
        self.decimal_mark = new_box(choice_labels("decimal-mark"))
        self.argus_kind = QComboBox()
        self.headings, self.quotes = QCheckBox("&Heading line"), QCheckBox("&Quote the codes")
        self.skip_empty = QCheckBox("Leave out &empty cells")
        self.headings.setChecked(True)
        self.quotes.setChecked(True)
        self.preview = QPlainTextEdit(readOnly=True, tabChangesFocus=True)
        self.preview.setLineWrapMode(QPlainTextEdit.LineWrapMode.NoWrap)
        self.preview.setFont(QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont))
        self.preview.setAccessibleName("The first lines of the file")
        self._lay_out()
        for box in (self.shape, self.rows, self.columns, self.argus_kind):
            box.currentIndexChanged.connect(self._refresh)
        self.separator.currentIndexChanged.connect(self._separator_changed)
        self.decimal_mark.currentIndexChanged.connect(self._decimal_mark_changed)

    def show_format(self, format_: Format, run: Run | None, *, for_all: bool = False) -> None:
        """`for_all` says that several tables are written, each in its usual layout."""
        self._format, self._run, self._is_for_all = format_, run, for_all
        self.heading.setText(format_.title)
        self.about.setText(_ABOUT[format_])
        kinds = {"3: codes and values": argus.CODE_VALUE, "2: for a pivot table": argus.PIVOT}
        self.argus_kind.clear()
        for text, kind in (kinds | {"1: grid": argus.GRID}).items():
            if text in kinds or format_ is Format.ARGUS:
                self.argus_kind.addItem(text, kind)
        self._refresh()

    def show_notice(self, has_concerns: bool, giveaway: str) -> None:
        """`giveaway` says how the figures themselves show which were changed, if they do."""
        doubt = f"{_IN_DOUBT * has_concerns} {giveaway}".strip()
        doubt = _CONFIDENTIAL if self._format.is_confidential else doubt
        self.notice.setText(doubt or _PUBLIC)
        set_role(self.notice, "warning" if doubt else "good")

    def captions(self) -> Captions:
        footnote = self.footnote.toPlainText() or Captions.footnote * self._hides_footnote
        return Captions(self.title.text(), self.units.text(), footnote, self.accuracy.isChecked())

    def file_style(self) -> Style:
        csv = CsvStyle(
            self.shape.currentData(), self.separator.currentData(), self.decimal_mark.currentData()
        )
        boxes = {"FL": self.headings, "QU": self.quotes, "SE": self.skip_empty}
        options = frozenset(name for name, box in boxes.items() if box.isChecked())
        if self._offers_own_layout and self.like_input.isChecked():
            return Style(like_input=True)
        axes = self._layout()
        down, across = (None, None) if self._is_for_all else (axes.down, axes.across)
        return Style(csv, down, across, self.argus_kind.currentData(), options)

    @property
    def _offers_own_layout(self) -> bool:
        return self._has_own_layout and self._format is Format.WORKBOOK

    def _layout(self) -> Layout:
        return Layout(*self._axes) if len(self._table.shape) > 1 else Layout.usual(self._table)

    def _lay_out(self) -> None:
        self._form = QFormLayout()
        self._form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        for label, widget in (
            ("&Title", self.title),
            ("&Units", self.units),
            ("Foot&note", self.footnote),
            ("", self.accuracy),
            ("", self.accuracy_text),
            ("", self.like_input),
            ("&Layout", self.shape),
            ("&Rows", self.rows),
            ("&Columns", self.columns),
            ("", self.extent),
            ("&Separator", self.separator),
            ("&Decimal mark", self.decimal_mark),
            ("T&ype", self.argus_kind),
            *(("", box) for box in (self.headings, self.quotes, self.skip_empty)),
        ):
            self._form.addRow(label, widget)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        for text in (self.heading, self.about, self.notice):
            column.addWidget(text)
        column.addSpacing(6)
        column.addLayout(self._form)
        column.addWidget(self.preview, 100)
        column.addStretch(1)

    def _separator_changed(self) -> None:
        if self.separator.currentData() == ",":
            self.decimal_mark.setCurrentIndex(self.decimal_mark.findData("."))
        self._refresh()

    def _decimal_mark_changed(self) -> None:
        if self.decimal_mark.currentData() == self.separator.currentData():
            self.separator.setCurrentIndex(self.separator.findData(";"))
        self._refresh()

    def _refresh(self) -> None:
        self._keep_axes_apart()
        format_, layout = self._format, self._layout()
        is_csv, is_book = format_ is Format.CSV, format_.suffix in (".xlsx", ".ods")
        is_argus = format_ in (Format.ARGUS, Format.ARGUS_WITH_STATUS)
        can_cross = layout.across is not None and self._table.stored is None
        kind = self.argus_kind.currentData()
        is_one, run = not self._is_for_all, self._run
        is_stated = self.accuracy.isChecked() and format_ in _WITH_NOTES
        stated = accuracy_paragraph(run) if is_stated and run and run.status == "safe" else ""
        self.accuracy_text.setPlainText(stated)
        can_cross &= not (self._offers_own_layout and self.like_input.isChecked())
        is_grid = is_one and can_cross and (is_book or (is_csv and self.shape.currentData()))
        for widgets, shown in (
            ([self.title], is_one and (is_book or format_ in (Format.HTML_REPORT, *DISSEMINATION))),
            ([self.units, self.footnote, self.accuracy], format_ in _WITH_NOTES),
            ([self.accuracy_text], bool(stated)),
            ([self.like_input], self._offers_own_layout),
            ([self.shape], is_csv and can_cross),
            ([self.rows, self.columns], is_grid),
            ([self.extent], is_one and is_book and can_cross),
            ([self.separator, self.decimal_mark], is_csv),
            ([self.argus_kind, self.quotes], is_argus),
            ([self.headings], is_argus and kind == argus.CODE_VALUE),
            ([self.skip_empty], is_argus and kind != argus.GRID),
        ):
            for widget in widgets:
                self._form.setRowVisible(widget, shown)
        if can_cross:
            sheets = counted(layout.layer_count(self._table), "sheet")
            rows, columns = (self._table.shape[axis] for axis in self._axes)
            self.extent.setText(f"{sheets} of {counted(rows, 'row')}, {counted(columns, 'column')}")
        self.preview.setVisible(is_csv)
        if is_csv:
            self._start_preview()

    def _keep_axes_apart(self) -> None:
        """Swap the axes if one was given the other's dimension."""
        before, chosen = self._axes, (self.rows.currentIndex(), self.columns.currentIndex())
        self._axes = (before[1], before[0]) if chosen[0] == chosen[1] else chosen
        for box, axis in zip((self.rows, self.columns), self._axes, strict=True):
            with QSignalBlocker(box):
                box.setCurrentIndex(axis)

    def _start_preview(self) -> None:
        run, csv = self._run, self.file_style().csv
        layout = Layout.usual(self._table) if self._is_for_all else self._layout()
        if (run, csv, layout) == self._previewed:
            return
        self._previewed = run, csv, layout
        if self._previewing:
            self._previewing.cancel()
        if run is None:
            return
        self._previewing = run_in_background(
            self,
            lambda: first_lines(run, csv, layout, _PREVIEW_LINES),
            self.preview.setPlainText,
            lambda error: self.preview.setPlainText(sentence(error)),
        )
