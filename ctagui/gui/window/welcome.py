"""What the window shows while no table is open."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtGui import QAction, QShowEvent
from PySide6.QtWidgets import (
    QFrame,
    QHBoxLayout,
    QPushButton,
    QScrollArea,
    QSizePolicy,
    QVBoxLayout,
    QWidget,
)

from ctagui.examples import EXAMPLES, Example
from ctagui.gui import preferences
from ctagui.gui.widgets import IconLabel, literal, plain_label, plain_tip

_WIDTH = 820
_RECENT_SHOWN = 5
_PURPOSE = (
    "Publish the closest table that still adds up, with every sensitive cell moved far enough "
    "from its true value."
)
_FORMATS = "Excel, CSV, microdata, tau-Argus and JJ files all open. You can also drop one here."


class _Card(QPushButton):
    def __init__(self, example: Example) -> None:
        super().__init__()
        self.setAccessibleName(example.name)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setProperty("role", "card")
        column, picture = QVBoxLayout(self), IconLabel(24)
        column.setContentsMargins(16, 14, 16, 14)
        column.addWidget(picture)
        picture.show_icon("table", "accent")
        column.addWidget(plain_label(example.name, "heading", wrap=True))
        column.addWidget(plain_label(example.summary, "muted", wrap=True))
        column.addStretch()
        self._column = column
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Minimum)

    def sizeHint(self) -> QSize:
        width = _WIDTH // len(EXAMPLES) - 20
        return QSize(width, self._column.totalHeightForWidth(width))


class Welcome(QScrollArea):
    """Ways to begin, the examples and the recent files.

    Signals:
        example_chosen(Example), file_chosen(Path): The user wants this opened.
    """

    example_chosen = Signal(object)
    file_chosen = Signal(object)

    def __init__(self, open_file: QAction, new_table: QAction, manual: QAction) -> None:
        super().__init__(widgetResizable=True)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.cards = [_Card(example) for example in EXAMPLES]
        self.recent = [QPushButton() for _ in range(_RECENT_SHOWN)]
        self._recent_heading = plain_label("Recent files", "heading")
        self._paths: list[Path] = []
        column = QVBoxLayout(page := QWidget())
        page.setFixedWidth(_WIDTH)
        column.setSpacing(10)
        column.addStretch(2)
        column.addLayout(_masthead())
        column.addSpacing(14)
        column.addLayout(self._beginnings(open_file, new_table, manual))
        column.addWidget(plain_label(_FORMATS, "muted", wrap=True))
        column.addSpacing(20)
        column.addWidget(plain_label("Or try an example with invented figures", "heading"))
        column.addLayout(self._examples())
        column.addSpacing(20)
        column.addWidget(self._recent_heading)
        column.addLayout(self._recent_links())
        column.addStretch(3)
        self.setWidget(page)
        self.setAlignment(Qt.AlignmentFlag.AlignHCenter)

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self.list_recent_files()

    def list_recent_files(self) -> None:
        self._paths = preferences.recent_files()[:_RECENT_SHOWN]
        self._recent_heading.setVisible(bool(self._paths))
        for place, button in enumerate(self.recent):
            button.setVisible(place < len(self._paths))
        for button, path in zip(self.recent, self._paths, strict=False):
            words = f"{path.name}  ·  {path.parent}"
            fitted = self.fontMetrics().elidedText(words, Qt.TextElideMode.ElideRight, _WIDTH - 60)
            button.setText(literal(fitted))
            button.setToolTip(plain_tip(str(path)))

    def _beginnings(self, open_file: QAction, new_table: QAction, manual: QAction) -> QHBoxLayout:
        line = QHBoxLayout()
        for text, role, action in (
            ("Open a file…", "primary", open_file),
            ("Type in a new table…", "secondary", new_table),
            ("Read the walk-through", "link", manual),
        ):
            line.addWidget(button := QPushButton(text))
            button.setMinimumHeight(34)
            button.setProperty("role", role)
            button.clicked.connect(action.trigger)
        line.addStretch()
        return line

    def _examples(self) -> QHBoxLayout:
        line = QHBoxLayout()
        line.setSpacing(14)
        for card, example in zip(self.cards, EXAMPLES, strict=True):
            card.clicked.connect(partial(self._choose_example, example))
            line.addWidget(card, 1)
        return line

    def _recent_links(self) -> QVBoxLayout:
        links = QVBoxLayout()
        links.setSpacing(0)
        for place, button in enumerate(self.recent):
            button.setProperty("role", "link")
            button.clicked.connect(partial(self._choose_recent, place))
            links.addWidget(button, alignment=Qt.AlignmentFlag.AlignLeft)
        return links

    def _choose_example(self, example: Example, _checked: bool = False) -> None:
        self.example_chosen.emit(example)

    def _choose_recent(self, place: int, _checked: bool = False) -> None:
        self.file_chosen.emit(self._paths[place])


def _masthead() -> QHBoxLayout:
    line, words, logo = QHBoxLayout(), QVBoxLayout(), IconLabel(64)
    words.setSpacing(0)
    words.addWidget(plain_label("ctagui", "title"))
    words.addWidget(plain_label(_PURPOSE, wrap=True))
    line.setSpacing(16)
    line.addWidget(logo)
    line.addLayout(words, 1)
    logo.show_icon("ctagui")
    return line
