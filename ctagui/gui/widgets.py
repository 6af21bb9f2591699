"""Small parts that several panels and dialogs use. None of them reads text as markup."""

import html
from collections.abc import Callable, Iterable
from pathlib import Path

from PySide6.QtCore import QObject, QSize, Qt
from PySide6.QtGui import QAction, QKeySequence, QPainter, QPaintEvent
from PySide6.QtWidgets import QLabel, QMessageBox, QWidget

from ctagui.errors import OutputError
from ctagui.gui.theme import icon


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
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setText(f"{headline}\n\n{detail}" if detail else headline)
    return box


def show_error(parent: QWidget | None, headline: str, error: object) -> None:
    message_box(parent, headline, sentence(error)).open()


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
