"""A panel whose contents take too long to work out on the GUI thread."""

from collections.abc import Callable
from typing import Any

from PySide6.QtCore import QTimer
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from ctagui.errors import CtaError
from ctagui.gui.background import run_in_background
from ctagui.gui.messages import sentence
from ctagui.gui.session import Session

# A worker slows painting down, so the frame that answers an edit goes first.
_PAUSE_MS = 20


class ComputedPanel(QWidget):
    """A panel that computes in the background, one task at a time, after each `refresh`.

    Unless it is `eager`, a hidden panel waits until it is shown.
    """

    eager = False

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        self._wanted, self._working = True, False
        self._pause = QTimer(self, singleShot=True, interval=_PAUSE_MS)
        self._pause.timeout.connect(self._work)

    @property
    def is_settled(self) -> bool:
        return not (self._wanted or self._working)

    def computation(self) -> Callable[[], Any]:
        """Return the function to run in the background. It may touch no widget or session."""
        raise NotImplementedError

    def present(self, result: Any) -> None:
        raise NotImplementedError

    def refresh(self) -> None:
        self._wanted = True
        self._pause.start()

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._pause.start()

    def _work(self) -> None:
        if self._wanted and not self._working and (self.eager or self.isVisible()):
            self._wanted, self._working = False, True
            run_in_background(self, self.computation(), self._done, self._failed)

    def _done(self, result: Any) -> None:
        self._working = False
        if self._wanted:
            self._work()
        else:
            self.present(result)

    def _failed(self, error: CtaError) -> None:
        self._working = False
        self.session.message.emit(sentence(error))
        self._work()
