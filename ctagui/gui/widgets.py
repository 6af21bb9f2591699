"""Small parts that several panels and dialogs use. None of them reads text as markup."""

import html
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TypeVar

from PySide6.QtCore import QObject, QSize, Qt
from PySide6.QtGui import QAction, QIcon, QKeySequence, QPainter, QPaintEvent
from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QHBoxLayout,
    QLabel,
    QLayout,
    QMessageBox,
    QSplitter,
    QVBoxLayout,
    QWidget,
)

from ctagui.errors import OutputError
from ctagui.gui.theme import icon

Dialog = TypeVar("Dialog", bound=QDialog)


def plain_label(text: str = "", role: str = "", *, wrap: bool = False) -> QLabel:
    """A label in one of the style sheet's roles: title, heading, muted, good, warning or error."""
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


def plain_tip(text: str) -> str:
    """Text for a tooltip, which Qt would otherwise guess the format of."""
    return f"<p style='white-space:pre-wrap'>{html.escape(text)}</p>" if text else ""


def literal(text: str) -> str:
    """A name for a menu or a button, where & would mark a shortcut key."""
    return " ".join(text.replace("&", "&&").split())


def sentence(text: object) -> str:
    """An error's message, begun with a capital unless it opens with a file's name."""
    words = str(text)
    if "." not in words.partition(":")[0].partition(",")[0] or ":" not in words:
        words = words[:1].upper() + words[1:]
    return words if words.endswith((".", "?")) else words + "."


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
    """A box that deletes itself once closed. Show it with `open`, which does not block."""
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
    """The line at the top of a panel, equally high in all of them. `wide` takes the spare width."""
    line = QHBoxLayout()
    line.setContentsMargins(12, 3, 8, 3)
    line.setSpacing(10)
    line.addStrut(wide.fontMetrics().height() + 11)
    for part in parts:
        line.addWidget(part, int(part is wide))
    return line


def side_by_side(shares: dict[QWidget, int]) -> QSplitter:
    """The widgets in a splitter, each with its percentage of the width."""
    splitter = QSplitter(childrenCollapsible=False, handleWidth=1)
    for widget in shares:
        splitter.addWidget(widget)
    splitter.setSizes([100 * share for share in shares.values()])
    return splitter


def with_suffix(chosen: Path, suffix: str, others: Iterable[str] = ()) -> Path:
    """The path from a save dialog, with `suffix` added unless it has that or one of `others`.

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
