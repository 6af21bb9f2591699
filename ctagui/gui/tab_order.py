"""Makes Tab follow the layout. Qt's own order is that in which the widgets were made."""

from collections.abc import Iterator
from itertools import pairwise

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFormLayout, QGridLayout, QLayout, QScrollArea, QSplitter, QWidget


def tab_as_laid_out(window: QWidget) -> None:
    for first, second in pairwise(fields_of(window)):
        QWidget.setTabOrder(first, second)


def fields_of(widget: QWidget) -> Iterator[QWidget]:
    """Yield the widgets in this one that Tab stops at, in reading order."""
    if widget.focusPolicy() & Qt.FocusPolicy.TabFocus and not widget.isWindow():
        yield widget
    if isinstance(widget, QScrollArea) and (inner := widget.widget()):
        yield from fields_of(inner)
    elif isinstance(widget, QSplitter):
        for part in filter(None, map(widget.widget, range(widget.count()))):
            yield from fields_of(part)
    elif (layout := widget.layout()) is not None:
        yield from _fields_in(layout)


def _fields_in(layout: QLayout) -> Iterator[QWidget]:
    places = list(range(layout.count()))
    if isinstance(layout, QGridLayout):
        places.sort(key=layout.getItemPosition)  # type: ignore[arg-type]
    elif isinstance(layout, QFormLayout):
        places.sort(key=lambda at: layout.getItemPosition(at)[0])  # type: ignore[index]
    for item in filter(None, map(layout.itemAt, places)):
        if (widget := item.widget()) is not None:
            yield from fields_of(widget)
        elif (inner := item.layout()) is not None:
            yield from _fields_in(inner)
