"""A number line with a sensitive cell's protection interval, its true and its adjusted value."""

from dataclasses import dataclass

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QWidget

from ctagui.gui.grid.model.figures import Figures
from ctagui.gui.grid.paint import marks
from ctagui.gui.numbers import format_number
from ctagui.gui.theme import blend, colours
from ctagui.gui.widgets import plain_tip
from ctagui.problem.decimals import exact
from ctagui.table.table import Direction

_BAND = 12
_GAP = 8
# The share of the line left free at each end.
_MARGIN = 0.12


@dataclass(frozen=True)
class Interval:
    """A protection interval: safe values are `low` or less, or `high` or more.

    Attributes:
        decimals: Those of the figures on screen. The ends are labelled with up to two more.
    """

    true: float
    adjusted: float | None
    low: float
    high: float
    may_fall: bool
    may_rise: bool
    decimals: int

    def label(self, value: float, more: int = 0) -> str:
        return format_number(round(value, self.decimals + more))

    def __str__(self) -> str:
        ways = [f"{format_number(self.low)} or less"] * self.may_fall
        ways += [f"{format_number(self.high)} or more"] * self.may_rise
        if not ways:
            return "Its levels, bounds and direction leave no value that would protect it."
        return f"To be protected it must be published as {', or '.join(ways)}."


def interval_of(figures: Figures, cell: int) -> Interval | None:
    table = figures.table
    if not figures.sensitive[cell]:
        return None
    true, direction = float(table.values[cell]), table.directions[cell]
    low = float(exact(true) - exact(table.lpl[cell]))
    high = float(exact(true) + exact(table.upl[cell]))
    lower, upper = figures.bounds
    return Interval(
        true,
        float(figures.adjusted[cell]) if figures.has_result else None,
        low,
        high,
        may_fall=bool(lower[cell] <= low < true and direction != Direction.UP),
        may_rise=bool(true < high <= upper[cell] and direction != Direction.DOWN),
        decimals=figures.shown_decimals(max(figures.decimals, table.policy.decimals or 0)),
    )


class IntervalDrawing(QWidget):
    """Draws a protection interval, hatching a side that the cell may not move to."""

    def __init__(self) -> None:
        super().__init__()
        self.shown: Interval | None = None
        self.setAccessibleName("Protection interval")
        self.setFixedHeight(2 * self.fontMetrics().height() + _BAND + 10)

    def show_interval(self, interval: Interval | None) -> None:
        self.shown = interval
        self.setVisible(interval is not None)
        self.setAccessibleDescription(str(interval or ""))
        self.setToolTip(plain_tip(str(interval or "")))
        self.update()

    def x_of(self, value: float) -> float:
        shown = self.shown
        assert shown is not None
        reach = [shown.low, shown.high, shown.true if shown.adjusted is None else shown.adjusted]
        span = max(reach) - min(reach)
        share = (value - min(reach)) / span if span else 0.5
        return self.width() * (_MARGIN + (1 - 2 * _MARGIN) * share)

    def paintEvent(self, event: QPaintEvent) -> None:
        if (shown := self.shown) is None:
            return
        theme, middle = colours(), self.height() / 2
        low, high, true = map(self.x_of, (shown.low, shown.high, shown.true))

        def band(left: float, right: float) -> QRectF:
            return QRectF(left, middle - _BAND / 2, right - left, _BAND)

        with QPainter(self) as painter:
            hatch = QBrush(theme.muted, Qt.BrushStyle.BDiagPattern)
            for is_open, side in (
                (shown.may_fall, band(0, low)),
                (shown.may_rise, band(high, self.width())),
            ):
                if is_open:
                    painter.fillRect(side.adjusted(0, _BAND / 2 - 1, 0, 1 - _BAND / 2), theme.good)
                else:
                    painter.fillRect(side, hatch)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(QPen(theme.sensitive, 1.5))
            painter.setBrush(blend(theme.base, theme.sensitive, 0.16))
            painter.drawRoundedRect(band(low, high), 2, 2)
            painter.setPen(QPen(theme.text, 1.5))
            painter.setBrush(theme.base)
            painter.drawEllipse(QPointF(true, middle), 3.5, 3.5)
            above = [(true, f"true {shown.label(shown.true)}", theme.text)]
            if shown.adjusted is not None:
                x, rose = self.x_of(shown.adjusted), shown.adjusted > shown.true
                colour = theme.up if rose else theme.down
                marks.draw_diamond(painter, x, middle, colour, reach=_BAND / 2 + 1)
                above.append((x, f"adjusted {shown.label(shown.adjusted)}", colour))
            both = "  ".join(text for _, text, _ in above)
            if self.fontMetrics().horizontalAdvance(both) + _GAP > self.width():
                # The panel gives these two numbers as well, so long ones can be left out here.
                above = [(x, text.split()[0], colour) for x, text, colour in above]
            below = [
                (low, shown.label(shown.low, 2), theme.sensitive),
                (high, shown.label(shown.high, 2), theme.sensitive),
            ]
            self._write(painter, above, 0)
            self._write(painter, below, self.height() - self.fontMetrics().height())

    def _write(self, painter: QPainter, labels: list[tuple[float, str, QColor]], top: int) -> None:
        """Draw each label over its point, or as near as the edges and its neighbour allow."""
        labels, metrics = sorted(labels, key=lambda label: label[0]), self.fontMetrics()
        widths = [metrics.horizontalAdvance(text) + _GAP for _, text, _ in labels]
        free = 0.0
        for index, (x, text, colour) in enumerate(labels):
            latest = self.width() + _GAP - sum(widths[index:])
            left = max(free, min(x - (widths[index] - _GAP) / 2, latest))
            painter.setPen(colour)
            painter.drawText(QPointF(left, top + metrics.ascent()), text)
            free = left + widths[index]
