"""The sums that a cell belongs to and the sensitive cells in them, each a link into the grid."""

import html
from itertools import islice

import numpy as np
from PySide6.QtCore import QEvent, QSize

from ctagui.arrays import Ints
from ctagui.gui.grid.model.figures import Figures, Show
from ctagui.gui.numbers import counted, format_number
from ctagui.gui.session import Session
from ctagui.gui.theme import colours
from ctagui.gui.widgets import LinkLabel
from ctagui.table.cell_sums import Sum, sums_of

_LISTED_SUMS = 20
_LISTED_CELLS = 6
_LONGEST_NAME = 80


class SumLinks(LinkLabel):
    """Rich text in which every label is escaped. `links` has the cells behind each link."""

    def __init__(self, session: Session) -> None:
        super().__init__("Sums that the cell belongs to", self._follow)
        self._session = session
        self._shown: tuple[Figures, int | None] | None = None
        self.links: list[Ints] = []

    def show_sums(self, figures: Figures, cell: int | None) -> None:
        self._shown, self.links, rows = (figures, cell), [], []
        if cell is not None:
            sums = sums_of(figures.table, cell)
            rows = [self._sum(figures, cell, each) for each in islice(sums, _LISTED_SUMS)]
            if next(sums, None):
                rows.append(_row(_muted(f"Only the first {_LISTED_SUMS} sums are listed")))
        self.setText(f"<table width='100%' cellspacing='0'>{''.join(rows)}</table>")
        self.setVisible(bool(rows))

    def sizeHint(self) -> QSize:
        """The panel asks for the height at its own width. QLabel would try several widths first."""
        return QSize(0, 0)

    def minimumSizeHint(self) -> QSize:
        return self.sizeHint()

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.PaletteChange and self._shown is not None:
            self.show_sums(*self._shown)

    def _sum(self, figures: Figures, cell: int, each: Sum) -> str:
        table, along = figures.table, ""
        if each.axis is not None:
            along = f" by {html.escape(table.dimensions[each.axis].name[:_LONGEST_NAME])}"

        def link(other: int) -> str:
            """Return a link to a cell, named by the category in which it differs."""
            name = table.cell_name(other)
            if each.axis is not None:
                name = table.dimensions[each.axis].caption(table.categories(other)[each.axis])
            square = f"<span style='color:{colours().sensitive.name()}'>\N{WHITE SQUARE}</span> "
            mark = square if figures.sensitive[other] else ""
            return mark + self._link(np.array([other]), name[:_LONGEST_NAME])

        if each.total is None or each.total == cell:
            words = "In a sum" if each.total is None else "Total"
            parts = self._link(each.parts, counted(len(each.parts), "part"))
            rows = [_row(f"<b>{words}{along}</b> of {parts}", top=8)]
        else:
            heading = f"<b>Sum{along}:</b> {link(each.total)}"
            rows = [_row(heading, _figure(figures, each.total), top=8)]
        others = each.parts[figures.sensitive[each.parts] & (each.parts != cell)]
        others = others[np.argsort(-np.abs(figures.changes[others]), kind="stable")]
        rows += [_row(link(one), _figure(figures, one)) for one in others[:_LISTED_CELLS].tolist()]
        if len(others) > _LISTED_CELLS:
            count = format_number(len(others), 0)
            rows.append(_row(self._link(others, f"Select all {count} sensitive cells")))
        return "".join(rows)

    def _link(self, cells: Ints, text: str) -> str:
        self.links.append(cells)
        style = f"color:{colours().accent.name()}; text-decoration:none"
        return f"<a href='{len(self.links) - 1}' style='{style}'>{html.escape(text)}</a>"

    def _follow(self, link: str) -> None:
        if int(link) < len(self.links):
            self._session.go_to_cells(self.links[int(link)])


def _figure(figures: Figures, cell: int) -> str:
    """Return the cell's change, or its true value while there is no result."""
    if not figures.has_result:
        return _muted(figures.text(cell, Show.ORIGINAL))
    if not figures.changed[cell]:
        return _muted("unchanged")
    colour = colours().up if figures.changes[cell] > 0 else colours().down
    change = figures.text(cell, Show.CHANGE)
    return f"<span style='color:{colour.name()}'>{change}</span>"


def _muted(text: str) -> str:
    return f"<span style='color:{colours().muted.name()}'>{text}</span>"


def _row(left: str, right: str = "", top: int = 2) -> str:
    if not right:
        return f"<tr><td colspan='2' style='padding-top:{top}px'>{left}</td></tr>"
    return (
        f"<tr><td style='padding-top:{top}px'>{left}</td>"
        f"<td align='right' style='padding:{top}px 0 0 8px; white-space:nowrap'>{right}</td></tr>"
    )
