"""A dimension as a tree. It only asks for changes: the table decides, and the tree is refilled."""

from collections.abc import Collection

from PySide6.QtCore import QItemSelectionModel, QModelIndex, Qt, Signal
from PySide6.QtGui import QDropEvent
from PySide6.QtWidgets import QAbstractItemView, QTreeWidget, QTreeWidgetItem

from ctagui.gui.grid.geometry import bold
from ctagui.table.dimension import Dimension

_CATEGORY = Qt.ItemDataRole.UserRole
_Drop = QAbstractItemView.DropIndicatorPosition


class CategoryTree(QTreeWidget):
    """Codes and labels, editable in place.

    Signals:
        renamed(str, str, str): A code, its new code and its label.
        dropped(str, object): The selection was dropped under this code, before that one or None.
    """

    renamed = Signal(str, str, str)
    dropped = Signal(str, object)

    def __init__(self) -> None:
        super().__init__()
        self._dimension = Dimension.flat("", [])
        self.items_by_code: dict[str, QTreeWidgetItem] = {}
        self.setAccessibleName("Categories")
        self.setHeaderLabels(["Code", "Label"])
        self.setColumnWidth(0, 210)
        self.setUniformRowHeights(True)
        self.setSelectionMode(QAbstractItemView.SelectionMode.ExtendedSelection)
        self.setDragDropMode(QAbstractItemView.DragDropMode.InternalMove)
        self.setExpandsOnDoubleClick(False)
        self.setStyleSheet("QTreeView::item { padding: 2px 0 }")
        self.itemChanged.connect(self._report_renaming)

    def fill(self, dimension: Dimension) -> None:
        """Show a dimension, keeping the folds, the selection and the place that still apply."""
        items, chosen = self.items_by_code, self.chosen()
        folded = {
            code for code, item in items.items() if item.childCount() and not item.isExpanded()
        }
        place = self.verticalScrollBar().value()
        self.items_by_code = {}
        self.clear()
        self._dimension, tops, font = dimension, [], bold(self.font())
        for category in dimension.outline.tolist():
            code, parent = dimension.codes[category], dimension.parents[category]
            self.items_by_code[code] = item = QTreeWidgetItem([code, dimension.labels[category]])
            item.setData(0, _CATEGORY, category)
            item.setFlags(item.flags() | Qt.ItemFlag.ItemIsEditable)
            if not dimension.is_leaf[category]:
                item.setFont(0, font)
            if parent < 0:
                tops.append(item)
            else:
                self.items_by_code[dimension.codes[parent]].addChild(item)
        self.addTopLevelItems(tops)
        self.expandAll()
        for code in folded & self.items_by_code.keys():
            self.items_by_code[code].setExpanded(False)
        self.doItemsLayout()
        self.verticalScrollBar().setValue(place)
        self.choose(chosen)

    def chosen(self) -> list[str]:
        """The selected codes in the order of the dimension."""
        categories = sorted(item.data(0, _CATEGORY) for item in self.selectedItems())
        return [self._dimension.codes[category] for category in categories]

    def choose(self, codes: Collection[str]) -> None:
        self.clearSelection()
        items = [self.items_by_code[code] for code in codes if code in self.items_by_code]
        for item in items:
            item.setSelected(True)
        if items:
            self.setCurrentItem(items[0], 0, QItemSelectionModel.SelectionFlag.NoUpdate)
            self.scrollToItem(items[0])

    def dropEvent(self, event: QDropEvent) -> None:
        # Qt would move the items itself, and then remove those that were dragged.
        event.setDropAction(Qt.DropAction.IgnoreAction)
        event.ignore()
        self.setState(QAbstractItemView.State.NoState)
        self.viewport().update()
        target, where = self.indexAt(event.position().toPoint()), self.dropIndicatorPosition()
        if not target.isValid():
            return
        target = target.siblingAtColumn(0)
        if where == _Drop.OnItem or not target.parent().isValid():
            self.dropped.emit(self._code(target), None)
        else:
            before = target.siblingAtRow(target.row() + (where == _Drop.BelowItem))
            self.dropped.emit(self._code(target.parent()), self._code(before))

    def _code(self, index: QModelIndex) -> str | None:
        return self._dimension.codes[index.data(_CATEGORY)] if index.isValid() else None

    def _report_renaming(self, item: QTreeWidgetItem) -> None:
        self.renamed.emit(
            self._dimension.codes[item.data(0, _CATEGORY)], item.text(0), item.text(1)
        )
