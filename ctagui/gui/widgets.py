"""Small parts that several panels and dialogs use. None of them reads text as markup."""

import html
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any, TypeAlias, TypeVar

from PySide6.QtCore import (
    QAbstractTableModel,
    QEvent,
    QModelIndex,
    QObject,
    QPersistentModelIndex,
    QSize,
    Qt,
)
from PySide6.QtGui import QAction, QIcon, QKeySequence, QPainter, QPaintEvent, QShowEvent
from PySide6.QtWidgets import (
    QAbstractSpinBox,
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QDoubleSpinBox,
    QFrame,
    QHBoxLayout,
    QLabel,
    QLayout,
    QMessageBox,
    QScrollArea,
    QSplitter,
    QVBoxLayout,
    QWidget,
)

from ctagui.errors import OutputError
from ctagui.gui.messages import sentence
from ctagui.gui.numbers import format_number
from ctagui.gui.on_screen import keep_on_screen
from ctagui.gui.tab_order import tab_as_laid_out
from ctagui.gui.theme import icon
from ctagui.options import BY_FLAG

_LARGEST_INT = 2**31 - 1
Dialog = TypeVar("Dialog", bound=QDialog)
Index: TypeAlias = QModelIndex | QPersistentModelIndex


def plain_label(text: str = "", role: str = "", *, wrap: bool = False) -> QLabel:
    """Return a plain-text label in a role: title, heading, muted, good, warning or error."""
    label = QLabel()
    label.setTextFormat(Qt.TextFormat.PlainText)
    label.setText(text)
    label.setWordWrap(wrap)
    label.setProperty("role", role)
    return label


def set_role(widget: QWidget, role: str) -> None:
    if widget.property("role") != role:
        widget.setProperty("role", role)
        widget.style().unpolish(widget)
        widget.style().polish(widget)


def set_message(label: QLabel, text: str, role: str) -> None:
    label.setText(text)
    set_role(label, role)


def new_box(items: Mapping[Any, str] | None = None) -> QComboBox:
    """Return a drop-down list that keeps its width whatever it holds."""
    box = QComboBox(minimumContentsLength=12)
    box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    fill(box, items or {}, None)
    ignore_wheel(box)
    return box


class _WheelGuard(QObject):
    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() != QEvent.Type.Wheel:
            return False
        event.ignore()
        return True


def ignore_wheel(widget: QWidget) -> None:
    """Let the wheel scroll the page, and change no drop-down or number box in this widget."""
    for box in (widget, *widget.findChildren(QWidget)):
        if isinstance(box, QComboBox | QAbstractSpinBox) and not box.findChild(_WheelGuard):
            box.installEventFilter(_WheelGuard(box))
            if box.focusPolicy() == Qt.FocusPolicy.WheelFocus:
                box.setFocusPolicy(Qt.FocusPolicy.StrongFocus)


def fill(box: QComboBox, items: Mapping[Any, str], current: object) -> None:
    """Replace the items, given as {data: label}, and choose `current` or else the first."""
    box.clear()
    for key, label in items.items():
        box.addItem(label, key)
    box.setCurrentIndex(list(items).index(current) if current in items else 0)


def choice_labels(flag: str) -> dict[str, str]:
    """Return the choices that an option declares, as {value: label}."""
    return {value: choice.label for value, choice in BY_FLAG[flag].choices.items()}


def option_range(flag: str) -> tuple[int, int]:
    """Return the limits that an option declares, as whole numbers that a spin box can hold."""
    least, most = BY_FLAG[flag].limits or (0, _LARGEST_INT)
    return int(least), int(min(most, _LARGEST_INT))


def plain_tip(text: str) -> str:
    """Return text escaped for a tooltip, which Qt might otherwise read as markup."""
    return f"<p style='white-space:pre-wrap'>{html.escape(text)}</p>" if text else ""


def literal(text: str) -> str:
    """Return a name escaped for a menu or a button, where & would mark an access key."""
    return " ".join(text.replace("&", "&&").split())


def make_action(
    parent: QObject,
    text: str,
    slot: Callable[[], object],
    shortcut: str | QKeySequence.StandardKey | None = None,
    icon_name: str = "",
) -> QAction:
    action = QAction(text, parent)
    if isinstance(shortcut, str):
        action.setShortcut(QKeySequence(shortcut))
    elif shortcut is not None:
        action.setShortcuts(shortcut)
    if icon_name:
        action.setIcon(icon(icon_name))
    action.triggered.connect(lambda: slot())
    return action


def message_box(parent: QWidget | None, headline: str, detail: str = "") -> QMessageBox:
    """Return a box that deletes itself once closed. Show it with `open`, which does not block."""
    box = QMessageBox(parent)
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    box.setWindowTitle("ctagui")
    box.setIconPixmap(icon("warning", "warning").pixmap(36))
    box.setText(headline)
    box.setInformativeText(detail)
    for label in box.findChildren(QLabel):
        label.setTextFormat(Qt.TextFormat.PlainText)
    box.setTextFormat(Qt.TextFormat.PlainText)
    return box


def show_error(parent: QWidget | None, headline: str, error: object) -> None:
    message_box(parent, headline, sentence(error)).open()


def open_dialog(dialog: Dialog, on_accept: Callable[[Dialog], object] | None = None) -> None:
    """Show a modal dialog without blocking, and delete it once it is closed."""
    if on_accept is not None:
        dialog.accepted.connect(lambda: on_accept(dialog))
    dialog.finished.connect(dialog.deleteLater)
    ignore_wheel(dialog)
    tab_as_laid_out(dialog)
    keep_on_screen(dialog)
    dialog.open()


def flush_column(owner: QWidget, *parts: QWidget | QLayout) -> None:
    """Stack the parts in `owner` from edge to edge. The last one takes the spare height."""
    column = QVBoxLayout(owner)
    column.setContentsMargins(0, 0, 0, 0)
    column.setSpacing(0)
    for part in parts:
        add = column.addLayout if isinstance(part, QLayout) else column.addWidget
        add(part, int(part is parts[-1]))  # type: ignore[arg-type]


def panel_bar(*parts: QWidget, wide: QWidget) -> QHBoxLayout:
    """Return the bar at the top of a panel. `wide` takes the spare width."""
    line = QHBoxLayout()
    line.setContentsMargins(12, 3, 8, 3)
    line.setSpacing(10)
    line.addStrut(wide.fontMetrics().height() + 11)
    for part in parts:
        line.addWidget(part, int(part is wide))
    return line


def scrolling(widget: QWidget) -> QScrollArea:
    """Return an area without a frame in which the widget scrolls up and down."""
    area = QScrollArea(widgetResizable=True)
    area.setFrameShape(QFrame.Shape.NoFrame)
    area.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    area.setWidget(widget)
    return area


def side_by_side(shares: dict[QWidget, int]) -> QSplitter:
    """Return a splitter of the widgets, each with its percentage of the width."""
    splitter = QSplitter(childrenCollapsible=False, handleWidth=1)
    for widget in shares:
        splitter.addWidget(widget)
    splitter.setSizes([100 * share for share in shares.values()])
    return splitter


def with_suffix(chosen: Path, suffix: str, others: Iterable[str] = ()) -> Path:
    """Return a save dialog's path, with `suffix` added unless it has that or one of `others`.

    Raises:
        OutputError: The longer name is taken, and the dialog never asked about replacing it.
    """
    if chosen.suffix.lower() in (suffix, *others):
        return chosen
    path = chosen.with_name(chosen.name + suffix)
    if path.exists():
        raise OutputError(f"{path.name} already exists; choose it by its full name to replace it")
    return path


class DialogButtons(QDialogButtonBox):
    """Cancel, and the `main` button that says `verb` and accepts the dialog or calls `act`."""

    def __init__(self, dialog: QDialog, verb: str, act: Callable[[], object] | None = None) -> None:
        super().__init__(self.StandardButton.Cancel)
        self.main = self.addButton(verb, self.ButtonRole.AcceptRole)
        set_role(self.main, "primary")
        self.main.setDefault(True)
        self.accepted.connect(act or dialog.accept)
        self.rejected.connect(dialog.reject)

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        # Qt forgets a default button that was chosen before it was in its dialog.
        self.main.setDefault(True)


class DecimalBox(QDoubleSpinBox):
    """A spin box that shows only the decimals that its value has."""

    def textFromValue(self, value: float) -> str:
        return format_number(value, grouped=False)


class ShapedModel(QAbstractTableModel):
    """A table model with as many rows and columns as its `shape` says."""

    shape: tuple[int, ...] = (0, 0)

    def rowCount(self, parent: Index | None = None) -> int:
        return 0 if parent and parent.isValid() else self.shape[0]

    def columnCount(self, parent: Index | None = None) -> int:
        return 0 if parent and parent.isValid() else self.shape[1]


class ElidedLabel(QLabel):
    """One line of plain text that gives way, with an ellipsis, rather than widen the window."""

    def __init__(self, role: str = "") -> None:
        super().__init__()
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setProperty("role", role)

    def minimumSizeHint(self) -> QSize:
        return QSize(40, super().minimumSizeHint().height())

    def paintEvent(self, event: QPaintEvent) -> None:
        room = self.contentsRect()
        text = self.fontMetrics().elidedText(self.text(), Qt.TextElideMode.ElideRight, room.width())
        with QPainter(self) as painter:
            painter.drawText(room, self.alignment().value, text)


class LinkLabel(QLabel):
    """Rich text whose links call `follow`, by mouse or keyboard. The owner escapes all names."""

    def __init__(self, name: str, follow: Callable[[str], object]) -> None:
        super().__init__()
        self.setTextFormat(Qt.TextFormat.RichText)
        self.setWordWrap(True)
        flags = Qt.TextInteractionFlag
        self.setTextInteractionFlags(flags.LinksAccessibleByMouse | flags.LinksAccessibleByKeyboard)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.NoContextMenu)
        self.setAccessibleName(name)
        # Following a link replaces the text, which must wait until the click has been handled.
        self.linkActivated.connect(follow, Qt.ConnectionType.QueuedConnection)


class IconLabel(QWidget):
    """An icon that follows the theme."""

    def __init__(self, size: int = 16) -> None:
        super().__init__()
        self.setFixedSize(size, size)
        self._icon = QIcon()

    def show_icon(self, name: str, colour: str = "text") -> None:
        self._icon = icon(name, colour) if name else QIcon()
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            self._icon.paint(painter, self.rect())
