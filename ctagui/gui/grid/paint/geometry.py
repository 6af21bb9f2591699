"""Sizes and places in pixels. Rows are all alike, and so are columns."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from PySide6.QtCore import QPoint, QRect
from PySide6.QtGui import QFont, QFontMetrics

from ctagui.gui.grid.model.layout import Layout, Outline
from ctagui.gui.theme import bold
from ctagui.table.dimension import Dimension

PADDING = 8
INDENT = 14
# Room for a fold's chevron, or for a cell's mark.
MARK = 16
_DEEPEST_BAND = 4
_WIDEST_CAPTION = 130
_WIDEST_ROW_HEADER = 320
_MEASURED_CAPTIONS = 400


@dataclass(frozen=True)
class Geometry:
    """The grid's measures, and how far it is scrolled.

    Attributes:
        tier_widths: The width of the row header for each dimension on the rows.
        tier_bands: How many lines the column header has for each dimension on the columns.
        last_band: The height of the column header's last line, where long captions wrap.
    """

    row_height: int
    column_width: int
    tier_widths: tuple[int, ...]
    tier_bands: tuple[int, ...]
    last_band: int
    x: int = 0
    y: int = 0

    @property
    def left(self) -> int:
        return sum(self.tier_widths)

    @property
    def top(self) -> int:
        return (sum(self.tier_bands) - 1) * self.row_height + self.last_band

    def row_top(self, row: int) -> int:
        return self.top + row * self.row_height - self.y

    def column_left(self, column: int) -> int:
        return self.left + column * self.column_width - self.x

    def rect(self, row: int, column: int) -> QRect:
        return QRect(
            self.column_left(column), self.row_top(row), self.column_width, self.row_height
        )

    def position(self, point: QPoint) -> tuple[int, int]:
        """Return the row and column under a point; either may lie outside the table."""
        return (
            (point.y() - self.top + self.y) // self.row_height,
            (point.x() - self.left + self.x) // self.column_width,
        )

    def in_sight(self, layout: Layout, area: QRect) -> tuple[range, range]:
        row, column = self.position(QPoint(self.left, self.top))
        last_row, last_column = self.position(area.bottomRight())
        return (
            range(row, min(last_row + 1, len(layout.rows))),
            range(column, min(last_column + 1, len(layout.columns))),
        )


@dataclass(frozen=True)
class Widths:
    """Widths that the user has dragged to, in place of the measured ones."""

    column: int | None = None
    row_header: int | None = None


def band(outline: Outline, category: int) -> int:
    """Return the header line of a column's category. The total shares the first."""
    return min(max(int(outline.dimension.depths[category]), 1), _DEEPEST_BAND) - 1


def measure(
    layout: Layout, font: QFont, widest_text: str, value_name: str, widths: Widths, room: int
) -> Geometry:
    """Fit columns to the widest number, and headers to their captions within `room` pixels."""
    metrics = QFontMetrics(bold(font))
    row_height = metrics.height() + 8
    numbers = metrics.horizontalAdvance(widest_text) + MARK + 2 * PADDING
    captions = metrics.horizontalAdvance(value_name)
    if layout.columns.outlines:
        captions = _caption_width(layout.columns.outlines[-1], metrics, indent=0)
    captions += MARK + 2 * PADDING
    column_width = max(numbers, widths.column or min(captions, _WIDEST_CAPTION))
    most = max(80, min(_WIDEST_ROW_HEADER, room * 2 // 5 // max(1, len(layout.rows.outlines))))
    tiers = [
        min(most, max(96, _caption_width(outline, metrics, INDENT) + 2 * MARK + PADDING))
        for outline in layout.rows.outlines
    ] or [min(most, metrics.horizontalAdvance(value_name) + 2 * PADDING + MARK)]
    if widths.row_header is not None:
        tiers[-1] = max(48, widths.row_header - sum(tiers[:-1]))
    bands = [min(max(outline.depth, 1), _DEEPEST_BAND) for outline in layout.columns.outlines]
    last_band = row_height + metrics.lineSpacing() * (captions > column_width)
    return Geometry(row_height, column_width, tuple(tiers), tuple(bands or [1]), last_band)


def _caption_width(outline: Outline, metrics: QFontMetrics, indent: int) -> int:
    """Return the widest caption's width, folded ones included."""
    captions = _longest_captions(outline.dimension, indent)
    return max(metrics.horizontalAdvance(text) + depth for text, depth in captions)


@lru_cache(maxsize=16)
def _longest_captions(dimension: Dimension, indent: int) -> list[tuple[str, int]]:
    """Return the captions that may be the widest, with their indents; sampled if there are many."""
    sample = np.linspace(0, len(dimension) - 1, min(len(dimension), _MEASURED_CAPTIONS))
    captions = [
        (dimension.caption(category)[:100], indent * int(dimension.depths[category]))
        for category in sample.astype(int).tolist()
    ]
    captions.sort(key=lambda each: len(each[0]) * 7 + each[1])
    return captions[-20:]
