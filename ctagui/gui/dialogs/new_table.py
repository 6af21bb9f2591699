"""The dialog that starts an empty table from lists of categories."""

from dataclasses import replace

from PySide6.QtCore import Signal
from PySide6.QtWidgets import (
    QDialog,
    QFrame,
    QHBoxLayout,
    QLineEdit,
    QPlainTextEdit,
    QPushButton,
    QScrollArea,
    QVBoxLayout,
    QWidget,
)

from ctagui.errors import InputError
from ctagui.gui.messages import sentence
from ctagui.gui.numbers import format_shape
from ctagui.gui.tab_order import tab_as_laid_out
from ctagui.gui.theme import icon
from ctagui.gui.widgets import DialogButtons, plain_label, set_message
from ctagui.limits import MAX_DIMENSIONS, check_shape
from ctagui.table.dimension import Dimension
from ctagui.table.outline_text import parse_outline
from ctagui.table.table import Table

_EXAMPLES = (
    ("Rows", "Region", "North\n    Hill\n    Lake\nSouth"),
    ("Columns", "Size", "Small\nMedium\nLarge"),
    ("Layers", "Year", "2024\n2025"),
)
_BOX_WIDTH = 170


class DimensionBox(QWidget):
    """One dimension's name and categories. It is left out while both are blank."""

    changed = Signal()

    def __init__(self, number: int) -> None:
        super().__init__()
        place, name, categories = _EXAMPLES[min(number, len(_EXAMPLES) - 1)]
        self._fallback = f"Dimension {number + 1}"
        self.name = QLineEdit(placeholderText=f"Name, such as {name}")
        self.name.setAccessibleName(f"Name of dimension {number + 1}")
        self.categories = QPlainTextEdit(tabChangesFocus=True)
        self.categories.setPlaceholderText(f"Categories, such as\n\n{categories}")
        self.categories.setAccessibleName(f"Categories of dimension {number + 1}")
        self.categories.setLineWrapMode(QPlainTextEdit.LineWrapMode.NoWrap)
        self.categories.setTabStopDistance(self.fontMetrics().horizontalAdvance(" " * 4))
        self.setMinimumWidth(_BOX_WIDTH)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        for widget in (plain_label(place, "heading"), self.name, self.categories):
            column.addWidget(widget)
        self.name.textChanged.connect(self.changed)
        self.categories.textChanged.connect(self.changed)

    def dimension(self) -> Dimension | None:
        name, text = self.name.text().strip(), self.categories.toPlainText()
        return parse_outline(name or self._fallback, text) if name or text.strip() else None


class NewTableDialog(QDialog):
    """Asks for dimensions and categories, and sets `table` once accepted."""

    table: Table

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.setWindowTitle("New table")
        self.boxes: list[DimensionBox] = []
        self._row = QHBoxLayout(page := QWidget())
        self._row.setContentsMargins(0, 0, 0, 0)
        self._row.setSpacing(12)
        self._scroller = QScrollArea(widgetResizable=True)
        self._scroller.setFrameShape(QFrame.Shape.NoFrame)
        self._scroller.setFocusPolicy(page.focusPolicy())
        self._scroller.setWidget(page)
        bar = self._scroller.horizontalScrollBar()
        bar.rangeChanged.connect(lambda _, last: bar.setValue(last))
        self.value_name = QLineEdit(placeholderText="Such as Turnover")
        self.value_name.setAccessibleName("Name of the values")
        self.add_button = QPushButton(icon("add"), "&Add a dimension", autoDefault=False)
        self.summary = plain_label(wrap=True)
        self.buttons = DialogButtons(self, "Create")
        self.create_button = self.buttons.main
        self._arrange()
        self.add_button.clicked.connect(self._add_box)
        self.value_name.textChanged.connect(self._check)
        self._add_box()
        self._add_box()
        self.boxes[0].name.setFocus()
        self.resize(600, 440)

    def accept(self) -> None:
        if self._check():
            self.table = replace(Table.blank(self._dimensions()), value_name=self._value_name())
            super().accept()

    def _arrange(self) -> None:
        hint = (
            "Type or paste the categories, one on each line. Indent a line with spaces to put it "
            "under the one above. Totals are added for you."
        )
        values, footer, column = QHBoxLayout(), QHBoxLayout(), QVBoxLayout(self)
        values.addWidget(plain_label("The values are"))
        values.addWidget(self.value_name)
        values.addStretch()
        values.addWidget(self.add_button)
        footer.addWidget(self.summary, 1)
        footer.addWidget(self.buttons)
        column.setSpacing(10)
        column.addWidget(plain_label(hint, "muted", wrap=True))
        column.addWidget(self._scroller, 1)
        column.addLayout(values)
        column.addLayout(footer)

    def _add_box(self) -> None:
        self.boxes.append(box := DimensionBox(len(self.boxes)))
        self._row.addWidget(box)
        box.changed.connect(self._check)
        tab_as_laid_out(self)
        box.show()
        box.name.setFocus()
        self.add_button.setEnabled(len(self.boxes) < MAX_DIMENSIONS)
        self._check()

    def _value_name(self) -> str:
        return self.value_name.text().strip() or Table.value_name

    def _dimensions(self) -> list[Dimension]:
        dimensions = [each for box in self.boxes if (each := box.dimension()) is not None]
        names = [self._value_name(), *(dimension.name for dimension in dimensions)]
        for index, name in enumerate(names):
            if name.casefold() in map(str.casefold, names[:index]):
                raise InputError(f"the name '{name}' is used twice")
        check_shape([len(dimension) for dimension in dimensions])
        return dimensions

    def _check(self) -> bool:
        """Say what the table would be, or what is wrong; True if it can be made."""
        try:
            dimensions = self._dimensions()
        except InputError as error:
            text, role, ready = sentence(error), "error", False
        else:
            shape, role = [len(dimension) for dimension in dimensions], "muted"
            ready = min(shape, default=0) > 1
            if ready:
                text = f"{format_shape(shape)} with totals"
            else:
                text = f"{dimensions[shape.index(1)].name} has no categories yet" if shape else ""
        set_message(self.summary, text, role)
        self.create_button.setEnabled(ready)
        return ready
