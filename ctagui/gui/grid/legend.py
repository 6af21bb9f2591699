"""The line under the grid that explains its signs."""

from collections.abc import Callable

from PySide6.QtCore import QRect, QSize, Qt
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from ctagui.gui.grid import marks
from ctagui.gui.grid.figures import FULL_FILL
from ctagui.gui.grid.state import GridState
from ctagui.gui.numbers import format_percent
from ctagui.gui.theme import colours

_SWATCH = QSize(24, 18)
_GAP = 14


class Legend(QWidget):
    """Lists only the signs that can appear in the present view."""

    def __init__(self, state: GridState) -> None:
        super().__init__()
        self._state = state
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.setFixedHeight(max(_SWATCH.height(), self.fontMetrics().height()) + 9)
        self.setToolTip(
            f"The fill deepens with the change, up to {format_percent(FULL_FILL, 0)} of the true "
            "value. Totals are bold."
        )
        state.changed.connect(self.update)
        state.session.highlight_changed.connect(self.update)

    def entries(self) -> dict[str, Callable[[QPainter, QRect], None]]:
        state, theme = self._state, colours()
        entries: dict[str, Callable[[QPainter, QRect], None]] = {
            "Sensitive": lambda p, r: marks.draw_outline(
                p, r.adjusted(-2, -2, 3, 3), theme.sensitive
            ),
            "Frozen": _draw_frozen,
        }
        if state.shows_result and not state.shows_old_result:
            entries["Raised"] = lambda p, r: _draw_change(p, r, 1)
            entries["Lowered"] = lambda p, r: _draw_change(p, r, -1)
        if state.session.highlighted.size:
            entries["Needs attention"] = lambda p, r: marks.draw_outline(
                p, r, theme.highlight, dashed=True
            )
        if state.shown.stale.any():
            entries["Not checked by the rules"] = _draw_stale
        if state.layout.has_folds:
            entries["Sensitive inside"] = lambda p, r: marks.draw_hidden_sensitive(
                p, r.right() - 4, r.center().y() + 1, theme.sensitive
            )
            if state.shows_result:
                entries["Changed inside"] = lambda p, r: marks.draw_diamond(
                    p, r.right() - 4, r.center().y() + 1, theme.muted
                )
        return entries

    def paintEvent(self, event: QPaintEvent) -> None:
        x, theme = 8, colours()
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            for text, draw in self.entries().items():
                draw(
                    painter,
                    QRect(x, (self.height() - _SWATCH.height() + 1) // 2, *_SWATCH.toTuple()),
                )
                x += _SWATCH.width() + 5
                width = self.fontMetrics().horizontalAdvance(text) + _GAP
                painter.setPen(theme.muted)
                painter.drawText(
                    QRect(x, 1, width, self.height()), Qt.AlignmentFlag.AlignVCenter, text
                )
                x += width


def _draw_frozen(painter: QPainter, rect: QRect) -> None:
    painter.fillRect(rect, colours().frozen)
    marks.draw_lock(painter, rect.center().x(), rect.center().y() + 1)


def _draw_stale(painter: QPainter, rect: QRect) -> None:
    painter.fillRect(rect, colours().base)
    marks.draw_corner(painter, rect, colours().warning)


def _draw_change(painter: QPainter, rect: QRect, sign: int) -> None:
    theme, step = colours(), rect.width() // 3
    for index, strength in enumerate((0.1, 0.5, 1)):
        painter.fillRect(rect.adjusted(index * step, 0, 0, 0), theme.change_fill(sign * strength))
    middle = rect.center()
    marks.draw_arrow(
        painter, middle.x() + 1, middle.y() + 1, sign > 0, theme.up if sign > 0 else theme.down
    )
