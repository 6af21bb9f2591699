"""The manual window, which shows the pages under docs/."""

import re
from collections.abc import Iterator
from itertools import product
from pathlib import Path

from PySide6.QtCore import QEvent, Qt, QUrl
from PySide6.QtGui import (
    QDesktopServices,
    QImage,
    QKeySequence,
    QResizeEvent,
    QTextBlock,
    QTextCharFormat,
    QTextCursor,
    QTextDocument,
    QTextFormat,
    QTextTable,
)
from PySide6.QtWidgets import (
    QFrame,
    QLineEdit,
    QListWidget,
    QTextBrowser,
    QToolBar,
    QWidget,
)

from ctagui.gui.theme import colours
from ctagui.gui.widgets import flush_column, make_action, side_by_side
from ctagui.shipped import DOCS

# The order to read them in. Any other page follows.
_ORDER = (
    *("walk-through", "editing", "formats", "rules", "releases", "tau-argus", "dissemination"),
    *("outputs", "protection", "command-line", "python-api", "installing", "methods", "benchmarks"),
    *("glossary", "architecture"),
)
_MARGIN = 24


def pages() -> dict[Path, str]:
    """Return the title of each page, in reading order."""
    paths = sorted(
        DOCS.glob("*.md"), key=lambda path: ((*_ORDER, path.stem).index(path.stem), path)
    )
    return {path: path.read_text("utf-8").partition("\n")[0].strip("# ") for path in paths}


def anchor_of(heading: str) -> str:
    """Return the anchor by which a Markdown link refers to this heading."""
    return re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-")


class Page(QTextBrowser):
    """A Markdown viewer that adds anchors, spacing and scaled pictures to Qt's."""

    def __init__(self) -> None:
        super().__init__(openLinks=False)
        self.setAccessibleName("Manual")
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)
        self._pictures: list[tuple[QTextCursor, QImage]] = []
        self.anchorClicked.connect(self.follow)
        self.sourceChanged.connect(self._style)

    def follow(self, link: QUrl) -> None:
        target = self.source().resolved(link)
        if not target.isLocalFile():
            QDesktopServices.openUrl(target)
        elif Path(target.toLocalFile()).suffix == ".md" and Path(target.toLocalFile()).is_file():
            self.setSource(target)
            self.scrollToAnchor(target.fragment())

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._fit_pictures()

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.PaletteChange and self.source().isValid():
            self._style()

    def _style(self) -> None:
        document, self._pictures = self.document(), []
        (whole := QTextCursor(document)).beginEditBlock()
        document.setDocumentMargin(_MARGIN)
        document.setIndentWidth(22)
        for frame in document.rootFrame().childFrames():
            if isinstance(frame, QTextTable):
                _style_table(frame)
        block = document.begin()
        while block.isValid():
            self._style_block(block)
            block = block.next()
        whole.endEditBlock()
        self._fit_pictures()

    def _style_block(self, block: QTextBlock) -> None:
        cursor, style = QTextCursor(block), block.blockFormat()
        if style.hasProperty(QTextFormat.Property.BlockCodeLanguage):
            style.setBackground(colours().header)
            style.setNonBreakableLines(False)
        elif cursor.currentTable() is None:
            style.setTopMargin(22 if style.headingLevel() else 4 if block.textList() else 10)
            style.setBottomMargin(4 if block.textList() else 10)
        cursor.setBlockFormat(style)
        for piece in list(_pieces(block)):
            given, extra = piece.charFormat(), QTextCharFormat()
            if given.isImageFormat():
                self._pictures.append((piece, QImage(str(DOCS / given.toImageFormat().name()))))
            elif given.anchorHref():
                extra.setForeground(colours().accent)
            elif style.headingLevel():
                extra.setAnchor(True)
                extra.setAnchorNames([anchor_of(block.text())])
            piece.mergeCharFormat(extra)

    def _fit_pictures(self) -> None:
        room, sharpness = self.viewport().width() - 2 * _MARGIN - 2, self.devicePixelRatioF()
        for piece, picture in self._pictures:
            style, width = piece.charFormat().toImageFormat(), min(picture.width(), room)
            # Qt would scale it without smoothing, which makes small print unreadable.
            smooth = Qt.TransformationMode.SmoothTransformation
            scaled = picture.scaledToWidth(round(width * sharpness), smooth)
            kind = QTextDocument.ResourceType.ImageResource
            address = self.document().baseUrl().resolved(QUrl(style.name()))
            self.document().addResource(kind, address, scaled)
            style.setWidth(width)
            piece.setCharFormat(style)


def _style_table(table: QTextTable) -> None:
    style = table.format()
    style.setBorder(0)
    style.setCellSpacing(0)
    style.setCellPadding(6)
    style.setTopMargin(10)
    table.setFormat(style)
    for row, column in product(range(table.rows()), range(table.columns())):
        cell = table.cellAt(row, column)
        look = cell.format().toTableCellFormat()
        look.setBottomBorder(1)
        look.setBottomBorderStyle(style.BorderStyle.BorderStyle_Solid)
        look.setBottomBorderBrush(colours().line if row else colours().border)
        cell.setFormat(look)


def _pieces(block: QTextBlock) -> Iterator[QTextCursor]:
    """Yield a cursor that selects each run of one format."""
    for run in block.textFormats():
        cursor = QTextCursor(block)
        cursor.setPosition(block.position() + run.start)
        cursor.setPosition(cursor.position() + run.length, QTextCursor.MoveMode.KeepAnchor)
        yield cursor


class Manual(QWidget):
    """The list of pages and the open page, in a window of their own."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, Qt.WindowType.Window)
        self.setWindowTitle("ctagui manual")
        self._pages = pages()
        self.page, self.contents = Page(), QListWidget()
        self.contents.setAccessibleName("Pages")
        self.contents.setWordWrap(True)
        self.contents.setTextElideMode(Qt.TextElideMode.ElideNone)
        self.contents.setProperty("role", "contents")
        self.contents.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.contents.addItems(list(self._pages.values()))
        self.words = QLineEdit(placeholderText="Find on this page", clearButtonEnabled=True)
        self.words.setMaximumWidth(240)
        keys, bar = QKeySequence.StandardKey, QToolBar()
        back = make_action(self, "Back", self.page.backward, keys.Back, "left")
        forward = make_action(self, "Forward", self.page.forward, keys.Forward, "right")
        bar.addActions([back, forward])
        bar.addWidget(self.words)
        self.addAction(make_action(self, "Find", self.words.setFocus, keys.Find))
        self.addAction(make_action(self, "Close", self.close, keys.Close))
        flush_column(self, bar, side_by_side({self.contents: 21, self.page: 79}))
        self.page.backwardAvailable.connect(back.setEnabled)
        self.page.forwardAvailable.connect(forward.setEnabled)
        self.page.sourceChanged.connect(self._mark_page)
        self.contents.currentRowChanged.connect(self._turn_to)
        self.words.returnPressed.connect(self._find_next)
        self.contents.setCurrentRow(0)
        self.page.setFocus()
        self.resize(self.screen().availableSize().boundedTo(parent.size()) * 0.88)

    def _turn_to(self, row: int) -> None:
        if (path := list(self._pages)[row]) != Path(self.page.source().toLocalFile()):
            self.page.setSource(QUrl.fromLocalFile(path))

    def _mark_page(self, source: QUrl) -> None:
        if (path := Path(source.toLocalFile())) in self._pages:
            self.contents.setCurrentRow(list(self._pages).index(path))

    def _find_next(self) -> None:
        if not self.page.find(self.words.text()):
            self.page.moveCursor(QTextCursor.MoveOperation.Start)
            self.page.find(self.words.text())
