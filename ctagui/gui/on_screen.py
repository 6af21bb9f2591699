"""Keeps a dialog's buttons in reach on a small screen."""

from PySide6.QtCore import QEvent, QObject, QSize, Qt
from PySide6.QtWidgets import QWidget

_FRAME = QSize(16, 40)


def keep_on_screen(dialog: QWidget) -> None:
    """Shrink a dialog that was given too large a size, and move it up when it grows too far."""
    if dialog.testAttribute(Qt.WidgetAttribute.WA_Resized):
        dialog.resize(dialog.size().boundedTo(dialog.screen().availableSize() - _FRAME))
    dialog.installEventFilter(_Lifter(dialog))


class _Lifter(QObject):
    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Resize and isinstance(watched, QWidget):
            frame, room = watched.frameGeometry(), watched.screen().availableGeometry()
            if watched.isVisible() and frame.bottom() > room.bottom():
                watched.move(frame.x(), max(room.top(), room.bottom() + 1 - frame.height()))
        return False
