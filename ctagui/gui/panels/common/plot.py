"""What every plot shares: the theme, the locale's numbers, and saving as a picture."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import QBuffer, QEvent, QRectF, Qt
from PySide6.QtGui import (
    QColor,
    QFontMetrics,
    QGuiApplication,
    QImage,
    QPaintDevice,
    QPainter,
    QResizeEvent,
    QShowEvent,
)
from PySide6.QtSvg import QSvgGenerator
from PySide6.QtWidgets import QFileDialog, QToolButton, QVBoxLayout, QWidget

from ctagui.errors import OutputError
from ctagui.formats.atomic import replacing
from ctagui.gui.numbers import LOCAL
from ctagui.gui.preferences import last_folder
from ctagui.gui.theme import Colours, colours
from ctagui.gui.widgets import make_action, show_error, with_suffix

_PNG_SCALE = 3
_FILTERS = {"PNG picture (*.png)": ".png", "SVG drawing (*.svg)": ".svg"}


class _Axis(pg.AxisItem):  # type: ignore[misc]
    unit = ""

    def tickValues(self, low: float, high: float, size: float) -> list[tuple[float, list[float]]]:
        """Leave out ticks whose labels would lie on one another in a low plot."""
        line = QFontMetrics(self.font()).height()
        return [
            (spacing, values[:: math.ceil(line * abs(high - low) / (spacing * size)) or 1])
            for spacing, values in (super().tickValues(low, high, size) if size > 0 else ())
        ]

    def tickStrings(self, values: Sequence[float], scale: float, spacing: float) -> list[str]:
        return [LOCAL.short(value) + self.unit for value in values]


class Plot(QWidget):
    """A themed plot. Subclasses add their items to `chart` in `draw`."""

    def __init__(self, name: str, bottom: str, left: str) -> None:
        super().__init__()
        self._name, self._labels = name, {"bottom": bottom, "left": left}
        self._theme: Colours | None = None
        axes = {side: _Axis(side, maxTickLength=0) for side in self._labels}
        self.view = pg.PlotWidget(self, axisItems=axes, enableMenu=False)
        self.view.setAccessibleName(name)
        self.view.setAntialiasing(True)
        self.chart = self.view.getPlotItem()
        # pyqtgraph builds this menu even when it is turned off, and gives it no owner.
        self.chart.ctrlMenu.setParent(self, Qt.WindowType.Popup)
        self.chart.hideButtons()
        self.chart.setMouseEnabled(False, False)
        self.chart.layout.setContentsMargins(4, 8, 30, 2)
        for axis in axes.values():
            axis.enableAutoSIPrefix(False)
            axis.setStyle(maxTickLevel=0, tickTextOffset=4)
        self.save_action = make_action(self, "Save plot…", self._ask_to_save, None, "picture")
        self.save_action.setToolTip("Save this plot as PNG or SVG (confidential)")
        self.addAction(self.save_action)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self._save_button = QToolButton(self, autoRaise=True)
        self._save_button.setDefaultAction(self.save_action)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.view)
        self._save_button.adjustSize()
        self.setMinimumWidth(190)

    def draw(self) -> None:
        raise NotImplementedError

    def redraw(self) -> None:
        if (theme := colours()) is not self._theme:
            self._take_theme(theme)
        self.chart.clear()
        self.draw()

    def _take_theme(self, theme: Colours) -> None:
        self._theme = theme
        self.view.setBackground(theme.base)
        for side, text in self._labels.items():
            axis = self.chart.getAxis(side)
            axis.setPen(theme.border)
            axis.setTextPen(theme.muted)
            axis.setLabel(text, color=theme.muted.name())

    def save(self, path: Path) -> None:
        """Write the plot as it is shown: SVG if the name says so, else PNG."""
        size, buffer = self.view.size(), QBuffer()
        buffer.open(QBuffer.OpenModeFlag.WriteOnly)
        if path.suffix.lower() == ".svg":
            drawing = QSvgGenerator()
            drawing.setOutputDevice(buffer)
            drawing.setSize(size)
            drawing.setViewBox(self.view.rect())
            drawing.setResolution(self.logicalDpiX())
            drawing.setTitle(self._name)
            drawing.setDescription("")
            self._paint_on(drawing, 1)
        else:
            picture = QImage(size * _PNG_SCALE, QImage.Format.Format_RGB32)
            self._paint_on(picture, _PNG_SCALE)
            picture.save(buffer, "PNG")  # type: ignore[call-overload]
        with replacing(path) as file:
            file.write(buffer.data().data())

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange and self.isVisible():
            self.redraw()
        super().changeEvent(event)

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self.redraw()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._save_button.move(self.width() - self._save_button.sizeHint().width() - 2, 2)

    def _paint_on(self, device: QPaintDevice, scale: int) -> None:
        # Export mode draws symbols as shapes, where the screen gets cached bitmaps.
        items = [item for item in self.view.scene().items() if hasattr(item, "setExportMode")]
        target = QRectF(0, 0, self.view.width() * scale, self.view.height() * scale)
        for item in items:
            item.setExportMode(True, {"antialias": True, "resolutionScale": scale})
        with QPainter(device) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.fillRect(target, colours().base)
            self.view.scene().render(painter, target, self.view.sceneRect())
        for item in items:
            item.setExportMode(False)

    def _ask_to_save(self) -> None:
        name, kind = QFileDialog.getSaveFileName(
            self, "Save plot (confidential)", str(last_folder() / self._name), ";;".join(_FILTERS)
        )
        if name:
            try:
                self.save(with_suffix(Path(name), _FILTERS.get(kind, ".png"), _FILTERS.values()))
            except OutputError as error:
                show_error(self, "The plot was not saved.", error)


def pen(colour: QColor, width: float = 1, style: Qt.PenStyle = Qt.PenStyle.SolidLine) -> Any:
    """Return a pyqtgraph pen, with its width scaled to the screen's pixel ratio."""
    sharpness = QGuiApplication.primaryScreen().devicePixelRatio()
    return pg.mkPen(colour, width=width * sharpness, style=style)


def translucent(colour: QColor, alpha: int) -> QColor:
    return QColor(colour.red(), colour.green(), colour.blue(), alpha)
