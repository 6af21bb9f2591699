"""Paints the cells in sight, straight from the table's arrays."""

from itertools import islice

import numpy as np
from PySide6.QtCore import QRect, Qt
from PySide6.QtGui import QBrush, QFont, QPainter, QPen

from ctagui.arrays import Flags
from ctagui.gui.grid.model.figures import Show
from ctagui.gui.grid.model.state import GridState
from ctagui.gui.grid.paint import marks
from ctagui.gui.grid.paint.geometry import MARK, PADDING, Geometry
from ctagui.gui.numbers import MINUS, format_number
from ctagui.gui.theme import bold, colours
from ctagui.problem.problem import Status
from ctagui.report.step_cells import Part
from ctagui.table.cell_sums import Sum, sums_of
from ctagui.table.table import Table

_RIGHT = (Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter).value
_LISTED_SUMS = 4
_LISTED_TERMS = 12
_ELLIPSIS = "\N{HORIZONTAL ELLIPSIS}"


class CellPainter:
    """Paints the visible cells of one frame, in one pass for each kind of mark."""

    def __init__(
        self, painter: QPainter, state: GridState, geometry: Geometry, rows: range, columns: range
    ) -> None:
        self._painter, self._state, self._geometry = painter, state, geometry
        self._rows, self._columns, self._theme = rows, columns, colours()
        cells = state.layout.cells(np.array(rows), np.array(columns)).ravel()
        self._stored, self._has_keyboard = cells >= 0, cells == state.current
        self._all_xs = np.tile([geometry.column_left(column) for column in columns], len(rows))
        self._all_ys = np.repeat([geometry.row_top(row) for row in rows], len(columns))
        # The gaps of a sparse table have nothing to show, unless they are selected.
        self._cells, self._xs, self._ys = (
            each[self._stored] for each in (cells, self._all_xs, self._all_ys)
        )

    @property
    def selected(self) -> Flags:
        selected: Flags = self._has_keyboard.copy()
        if block := self._state.block:
            rows, columns = (
                [at in span for at in shown]
                for span, shown in zip(block, (self._rows, self._columns), strict=True)
            )
            selected |= np.outer(rows, columns).ravel().astype(bool)
        selected[self._stored] = self._state.selected[self._cells]
        return selected.reshape(len(self._rows), len(self._columns))

    def paint(self, font: QFont, focused: bool) -> None:
        self._paint_fills()
        self._paint_lines()
        self._paint_texts(font)
        self._painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        self._paint_marks()
        for rect in self._rects(self._has_keyboard, with_gaps=True):
            self._painter.setPen(QPen(self._theme.accent if focused else self._theme.muted, 2))
            self._painter.setBrush(Qt.BrushStyle.NoBrush)
            self._painter.drawRect(rect.adjusted(0, 0, -1, -1))

    def paint_sums(self, font: QFont, right: int) -> None:
        """Paint beside each cell of a list the sums that it belongs to."""
        left = self._geometry.column_left(1) + PADDING
        self._painter.setFont(font)
        self._painter.setPen(self._theme.muted)
        for cell, y in zip(self._cells.tolist(), self._ys.tolist(), strict=True):
            area = QRect(left, y, right - left, self._geometry.row_height)
            text = sums_in_words(self._state.session.table, cell)
            text = self._painter.fontMetrics().elidedText(
                text, Qt.TextElideMode.ElideRight, area.width()
            )
            self._painter.drawText(area, Qt.AlignmentFlag.AlignVCenter, text)

    def _rects(self, chosen: Flags, *, with_gaps: bool = False) -> list[QRect]:
        width, height = self._geometry.column_width, self._geometry.row_height
        xs, ys = (self._all_xs, self._all_ys) if with_gaps else (self._xs, self._ys)
        corners = zip(xs[chosen].tolist(), ys[chosen].tolist(), strict=True)
        return [QRect(x, y, width, height) for x, y in corners]

    def _changed(self) -> Flags:
        return self._state.shown.changed[self._cells] & self._state.shows_result

    def _paint_fills(self) -> None:
        painter, theme, figures = self._painter, self._theme, self._state.shown
        for chosen, colour in (
            (figures.table.total_levels[self._cells] >= 0, theme.total),
            (figures.status[self._cells] == Status.FROZEN, theme.frozen),
        ):
            for rect in self._rects(chosen):
                painter.fillRect(rect, colour)
        if self._state.shows_old_result:
            painter.fillRect(self._block(), QBrush(theme.line, Qt.BrushStyle.BDiagPattern))
        else:
            changed = self._changed()
            strengths = figures.strengths(self._cells[changed]).tolist()
            for rect, strength in zip(self._rects(changed), strengths, strict=True):
                painter.fillRect(rect, theme.change_fill(strength))
        if (parts := self._state.session.step_parts) is not None:
            for rect in self._rects(parts[self._cells] == Part.CURRENT):
                # Over the fill of a change the tint would turn muddy. The arrow stays.
                painter.fillRect(rect, theme.base)
                painter.fillRect(rect, theme.selection)
        for rect in self._rects(self.selected.ravel() & ~self._has_keyboard, with_gaps=True):
            painter.fillRect(rect, theme.selection)

    def _block(self) -> QRect:
        first = self._geometry.rect(self._rows[0], self._columns[0])
        return first.united(self._geometry.rect(self._rows[-1], self._columns[-1]))

    def _paint_lines(self) -> None:
        geometry, block, layout = self._geometry, self._block(), self._state.layout
        # A stronger line closes each category of an outer dimension.
        rows, columns = (
            axis.span(len(axis.outlines) - 2) if len(axis.outlines) > 1 else len(axis)
            for axis in (layout.rows, layout.columns)
        )
        for row in self._rows:
            colour = self._theme.line if (row + 1) % rows else self._theme.border
            self._painter.fillRect(
                block.left(), geometry.row_top(row + 1) - 1, block.width(), 1, colour
            )
        for column in self._columns:
            colour = self._theme.line if (column + 1) % columns else self._theme.border
            x = geometry.column_left(column + 1) - 1
            self._painter.fillRect(x, block.top(), 1, block.height(), colour)

    def _totals_on_show(self) -> Flags:
        """Return which visible cells are sums of other cells of the same layer."""
        layout, table = self._state.layout, self._state.shown.table
        if table.listed_sums is not None:
            return table.total_levels[self._cells] >= 0
        rows = layout.rows.is_leaf(np.array(self._rows))
        inner: Flags = np.outer(rows, layout.columns.is_leaf(np.array(self._columns))).ravel()
        return ~inner[self._stored]

    def _paint_texts(self, font: QFont) -> None:
        painter, state, cells = self._painter, self._state, self._cells
        font = QFont(font)
        font.setItalic(state.shows_old_result or state.shows_provisional)
        totals = self._totals_on_show()
        faint = np.full(len(cells), state.shows_old_result)
        if state.show in (Show.CHANGE, Show.PERCENT):
            faint |= ~self._changed()
        width, height = self._geometry.column_width - PADDING, self._geometry.row_height - 1
        for is_total in (False, True):
            painter.setFont(bold(font) if is_total else font)
            for is_faint in (False, True):
                painter.setPen(self._theme.muted if is_faint else self._theme.text)
                chosen = (totals == is_total) & (faint == is_faint)
                texts = state.shown.texts(cells[chosen], state.show)
                for x, y, text in zip(
                    self._xs[chosen].tolist(), self._ys[chosen].tolist(), texts, strict=True
                ):
                    painter.drawText(x, y, width, height, _RIGHT, text)

    def _paint_marks(self) -> None:
        painter, theme, state, cells = self._painter, self._theme, self._state, self._cells
        figures, middle = state.shown, self._geometry.row_height // 2
        changed, frozen = self._changed(), figures.status[cells] == Status.FROZEN
        for up, colour in ((True, theme.up), (False, theme.down)):
            for rect in self._rects(changed & ((figures.changes[cells] > 0) == up)):
                shade = theme.muted if state.shows_old_result else colour
                marks.draw_arrow(painter, rect.x() + 11, rect.y() + middle - 0.5, up, shade)
        if (parts := state.session.step_parts) is not None:
            for part in (Part.FIXED, Part.CURRENT, Part.RELAXED):
                chosen = (parts[cells] == part) & figures.sensitive[cells]
                marks.draw_parts(painter, self._rects(chosen), part)
        for rect in self._rects(frozen & ~changed):
            marks.draw_lock(painter, rect.x() + 10, rect.y() + middle)
        for rect in self._rects(figures.sensitive[cells]):
            marks.draw_outline(painter, rect, theme.sensitive)
        for rect in self._rects(state.links.shared[cells]):
            marks.draw_shared(painter, rect, theme.accent)
        for rect in self._rects(state.links.held[cells]):
            marks.draw_held(painter, rect, theme.muted)
        for rect in self._rects(figures.stale[cells]):
            marks.draw_corner(painter, rect, theme.warning)
        for rect in self._rects(
            state.highlighted[cells] | state.folds_hiding("highlighted").cells[cells]
        ):
            marks.draw_outline(painter, rect, theme.highlight, dashed=True)
        for rect in self._rects(state.folds_hiding("sensitive").cells[cells]):
            marks.draw_hidden_sensitive(
                painter, rect.x() + MARK + 5, rect.y() + middle - 4.5, theme.sensitive
            )
        if state.shows_result:
            for rect in self._rects(state.folds_hiding("changed").cells[cells]):
                marks.draw_diamond(painter, rect.x() + MARK + 5, rect.y() + middle + 4, theme.muted)


def sums_in_words(table: Table, cell: int) -> str:
    """Return a cell's sums as text, as in "= cell 1 + cell 2;   part of cell 9"."""
    sums = list(islice(sums_of(table, cell), _LISTED_SUMS + 1))
    own, above = [], []
    for each in sums[:_LISTED_SUMS]:
        if each.total is None:
            own.append(f"0 = {_terms(table, each)}")
        elif each.total == cell:
            own.append(f"= {_terms(table, each)}")
        else:
            above.append(table.cell_name(each.total))
    parts = own + (["part of " + ", ".join(above)] if above else [])
    return ";   ".join(parts + [_ELLIPSIS] * (len(sums) > _LISTED_SUMS))


def _terms(table: Table, each: Sum) -> str:
    terms = [
        f"{'+' if factor > 0 else MINUS} "
        + ("" if abs(factor) == 1 else f"{format_number(abs(factor))} * ")
        + table.cell_name(part)
        for part, factor in islice(zip(each.parts, each.factors, strict=True), _LISTED_TERMS)
    ]
    if len(each.parts) > _LISTED_TERMS:
        terms.append(f"+ {_ELLIPSIS}")
    if each.constant or not terms:
        terms.append(f"{MINUS if each.constant < 0 else '+'} {format_number(abs(each.constant))}")
    return " ".join(terms).removeprefix("+ ")
