"""The left side of the import dialog: every choice, each showing the guess until it is made."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QComboBox, QFormLayout, QLineEdit, QSpinBox, QWidget

from ctagui.formats.options import ReadOptions
from ctagui.formats.packed import content_suffix
from ctagui.formats.registry import WORKBOOK_SUFFIXES
from ctagui.formats.spreadsheet.attempt import Attempt
from ctagui.formats.spreadsheet.layout.layers import ALL_SHEETS
from ctagui.gui.dialogs.import_table.columns import ColumnRoles, Hierarchies
from ctagui.gui.messages import sentence
from ctagui.gui.widgets import choice_labels, fill, new_box, option_range, plain_label
from ctagui.options import BY_FLAG
from ctagui.text.notes import Note

_LAYOUTS = choice_labels("layout") | {"microdata": "A row for each respondent"}
_SEPARATORS = {",": "Comma", ";": "Semicolon", "\t": "Tab", "|": "Bar", " ": "Space"}
_GUESS: dict[str | None, str] = {None: "Guess"}
_ENCODINGS = _GUESS | {
    "utf-8": "UTF-8",
    "utf-16": "UTF-16",
    "cp1252": "Western (Windows)",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1254": "Turkish",
    "cp1257": "Baltic",
    "cp850": "Western (DOS)",
    "mac-roman": "Western (Mac)",
    "cp932": "Japanese",
    "gb18030": "Chinese",
}


class Choices(QWidget):
    """The form of reading options. Only those that the user has touched are set.

    Signals:
        changed(): The user has made a choice.
    """

    changed = Signal()

    def __init__(self, path: Path) -> None:
        super().__init__()
        self._form = form = QFormLayout(self)
        form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        self._picked: dict[QComboBox, str | None] = {}
        self._is_workbook = content_suffix(path) in WORKBOOK_SUFFIXES
        self._guessed_layout = "long"
        self._controls: dict[str, QWidget] = {}
        form.addRow(plain_label("Table", "heading"))
        self.sheet = self._add_box("sheet", "S", reshapes=True)
        self.table = new_box()
        self._add_labelled("&Which table", self.table)
        self.table.activated.connect(self._choose_table)
        self.cell_range = self._add_text("range", "R", "Where the table and its headings are", True)
        self.layout_kind = self._add_box("layout", "L", reshapes=True)
        self.header_rows = self._add_count("header-rows", "H")
        self.label_columns = self._add_count("label-columns", "c")
        self.measure = self._add_box("value", "V")
        self.omit = self._add_text("omit", "a", "Labels of rows or columns, with ; between them")
        self.keep = self._add_text(
            "keep", "K", "Labels of rows or columns that only look like percentages"
        )
        self.are_counts = QCheckBox("The values are c&ounts")
        self.are_counts.setToolTip(
            "Each value is a number of contributors, as the frequency rule needs"
        )
        self.are_counts.clicked.connect(self.changed)
        form.addRow("", self.are_counts)
        self.levels_sheet = self._add_box("levels-sheet", "f")
        self.levels_sheet.setToolTip("A sheet laid out like this one, with the protection levels")
        self.columns, self.hierarchies = ColumnRoles(), Hierarchies(path.parent)
        self._titles = {
            self.columns: self._add_section(BY_FLAG["dims"].label, self.columns),
            self.hierarchies: self._add_section(BY_FLAG["hierarchy"].label, self.hierarchies),
        }
        self._controls |= {
            "microdata": self.layout_kind,
            "dims": self.columns,
            "hierarchy": self.hierarchies,
        }
        self._add_section("Text and numbers")
        self.total = self._add_text("total", "T", "The code that totals have")
        self.empty = self._add_text("empty", "E", "Texts that stand for an empty cell: NA, ..")
        self.status_codes = self._add_box("status-codes", "u")
        self.decimal_mark = self._add_box("decimal-mark", "D")
        self.decimals = QSpinBox(minimum=-1, maximum=option_range("decimals")[1], value=-1)
        self.decimals.setSpecialValueText("As in the file")
        self.decimals.setToolTip(
            "The decimals to show and publish. The true values keep all theirs"
        )
        self._add_labelled("Dec&imals", self.decimals)
        self.separator = self._add_box("separator", "p", reshapes=True)
        self.encoding = self._add_box("encoding", "n", reshapes=True)
        self.total.setPlaceholderText("Total")
        self.empty.setPlaceholderText("A blank or a dash")
        fill(self.status_codes, _GUESS | choice_labels("status-codes"), None)
        fill(self.decimal_mark, _GUESS | choice_labels("decimal-mark"), None)
        fill(self.encoding, _ENCODINGS, None)
        self.columns.changed.connect(self.changed)
        self.hierarchies.changed.connect(self.changed)
        self._show_rows(is_grid=False, has_measures=False, sheets=0)

    def options(self) -> ReadOptions:
        """Return the chosen options. Raises InputError while they make no table."""
        picked, roles = self._picked.get, self.columns.choices()
        # Roles are those of the layout that they were chosen in.
        layout = picked(self.layout_kind) or (
            self._guessed_layout if roles or picked(self.measure) else None
        )
        if roles:
            self.hierarchies.keep_only(tuple(spec.partition("+")[0] for spec in roles["dims"]))
        chosen: dict[str, Any] = {
            "sheet": picked(self.sheet),
            "cell_range": self.cell_range.text().strip() or None,
            "layout": "long" if layout == "microdata" else layout,
            "microdata": layout == "microdata",
            "header_rows": self.header_rows.value() or None,
            "label_columns": self.label_columns.value() or None,
            "value": picked(self.measure),
            "frequency": "value" if self.are_counts.isChecked() else None,
            "omit": _items(self.omit, ";"),
            "keep": _items(self.keep, ";"),
            "levels_sheet": picked(self.levels_sheet),
            "total": self.total.text().strip() or None,
            "empty": _items(self.empty, ","),
            "status_codes": picked(self.status_codes),
            "decimal_mark": picked(self.decimal_mark),
            "separator": picked(self.separator),
            "encoding": picked(self.encoding),
        }
        return ReadOptions(**chosen | self.hierarchies.choices() | roles)

    def present(self, tried: Attempt) -> None:
        """Show what was guessed."""
        guesses, sheet = tried.guesses, tried.sheet
        choices, region = guesses.choices, guesses.region
        self._guessed_layout = "microdata" if choices.microdata else choices.layout or "long"
        fill(self.layout_kind, _LAYOUTS, self._guessed_layout)
        fill(self.separator, _SEPARATORS, sheet.separator if sheet else choices.separator)
        if sheet:
            names = {name: name for name in sheet.names}
            fill(self.sheet, names, sheet.name)
            names = {name: name for name in names if name not in (sheet.name, ALL_SHEETS)}
            fill(self.levels_sheet, {None: "No sheet", **names}, choices.levels_sheet)
        whole = {None: "Guess" if choices.value else "All columns"}
        fill(self.measure, whole | {name: name for name in guesses.measures}, choices.value)
        if not choices.cell_range:
            tables = {address: address for address in guesses.tables}
            ask = {"": "Choose one"} if tried.error and tables else {}
            fill(self.table, ask | tables, None)
        self.cell_range.setPlaceholderText(region.address if region else "A4:K90")
        for box, count in (
            (self.header_rows, region and len(region.header)),
            (self.label_columns, guesses.label_columns),
        ):
            box.setSpecialValueText(f"{count} (guessed)" if count and not box.value() else "Guess")
        self.columns.present(guesses)
        self.hierarchies.present(guesses)
        self._show_rows(choices.layout == "grid", bool(guesses.measures), self.sheet.count())

    def worded(self, text: str, see: Iterable[str]) -> str:
        """Return the text as a sentence that points to those answers that have a control shown."""
        shown = {flag for flag, control in self._controls.items() if not control.isHidden()}
        # Without a box of their own, the values are one of the columns' roles.
        flags = (answer.partition(" ")[0] for answer in see)
        answers = ("dims" if flag == "value" and flag not in shown else flag for flag in flags)
        return sentence(Note("", text, *answers), shown)

    def _show_rows(self, is_grid: bool, has_measures: bool, sheets: int) -> None:
        shown: dict[QWidget, bool] = {
            self.sheet: sheets > 1,
            self.table: self.table.count() > 1,
            self.label_columns: is_grid,
            self.are_counts: is_grid,
            self.keep: is_grid,
            self.measure: has_measures,
            self.levels_sheet: is_grid and sheets > 1,
            self.separator: not self._is_workbook,
            self.encoding: not self._is_workbook,
        }
        for rows, title in self._titles.items():
            shown[rows] = shown[title] = bool(rows.boxes)
        for widget, visible in shown.items():
            self._form.setRowVisible(widget, visible)

    def _reshape(self) -> None:
        """Clear the choices about the previous table, now that another is chosen."""
        self._picked.pop(self.measure, None)
        self._picked.pop(self.levels_sheet, None)
        self.are_counts.setChecked(False)
        self.columns.forget()
        self.hierarchies.forget()
        if self.sender() is self.sheet:
            self._picked.pop(self.layout_kind, None)
            for edit in (self.cell_range, self.omit, self.keep):
                edit.clear()
            self.header_rows.setValue(0)
        if self.sender() in (self.sheet, self.layout_kind):
            self.label_columns.setValue(0)
        self.changed.emit()

    def _choose_table(self) -> None:
        self.cell_range.setText(self.table.currentData())
        self._reshape()

    def _pick(self) -> None:
        if isinstance(box := self.sender(), QComboBox):
            self._picked[box] = box.currentData()

    def _add_option(self, flag: str, access_key: str, field: QWidget) -> None:
        self._controls[flag] = field
        self._add_labelled(BY_FLAG[flag].label.replace(access_key, f"&{access_key}", 1), field)

    def _add_labelled(self, label: str, field: QWidget) -> None:
        caption = plain_label(label)
        caption.setBuddy(field)
        caption.setMinimumWidth(120)
        self._form.addRow(caption, field)

    def _add_box(self, flag: str, key: str, reshapes: bool = False) -> QComboBox:
        self._add_option(flag, key, box := new_box())
        box.activated.connect(self._pick)
        box.activated.connect(self._reshape if reshapes else self.changed)
        return box

    def _add_text(self, flag: str, key: str, tip: str, reshapes: bool = False) -> QLineEdit:
        self._add_option(flag, key, edit := QLineEdit())
        edit.setToolTip(tip)
        edit.textEdited.connect(self._reshape if reshapes else self.changed)
        return edit

    def _add_count(self, flag: str, key: str) -> QSpinBox:
        self._add_option(flag, key, box := QSpinBox(maximum=20))
        box.setSpecialValueText("Guess")
        box.valueChanged.connect(self._reshape)
        return box

    def _add_section(self, title: str, rows: QWidget | None = None) -> QWidget:
        label = plain_label(title, "heading")
        label.setContentsMargins(0, 10, 0, 0)
        self._form.addRow(label)
        if rows:
            self._form.addRow(rows)
        return label


def _items(edit: QLineEdit, separator: str) -> tuple[str, ...]:
    return tuple(filter(None, map(str.strip, edit.text().split(separator))))
