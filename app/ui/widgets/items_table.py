"""The table of several selected items, whose rows are played, dragged and deleted like the tree's."""

from collections.abc import Sequence

from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QAction

from app.formats.item import Item
from app.formats.schema.fields import Field
from app.ui.common.item_list import ItemList
from app.ui.widgets.binding import Binding
from app.ui.widgets.field_models import ItemsModel
from app.ui.widgets.field_table import FieldTable


class ItemsTable(ItemList, FieldTable):
    fields: ItemsModel

    def __init__(self, binding: Binding, fields: Sequence[Field]) -> None:
        super().__init__(ItemsModel(binding, fields), "Selected items")
        self.horizontalHeader().setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        self.setSortingEnabled(True)
        self.setDragDropMode(FieldTable.DragDropMode.DragOnly)
        titles = self.verticalHeader()
        titles.setToolTip("The slot. Double-click it to go to the item.")
        titles.sectionDoubleClicked.connect(lambda row: binding.navigate.emit(self.fields.item(row)))

    def selected_items(self) -> list[Item]:
        ranges = self.selectionModel().selection()
        spans = (ranges.at(n) for n in range(ranges.count()))
        rows = {row for span in spans for row in range(span.top(), span.bottom() + 1)}
        return [self.fields.item(row) for row in sorted(rows)]

    def rows_of(self, items: Sequence[Item]) -> list[int]:
        wanted = set(items)
        return [row for row in range(self.fields.rowCount()) if self.fields.item(row) in wanted]

    def item_at(self, position: QPoint) -> Item | None:
        index = self.indexAt(position)
        return self.fields.item(index.row()) if index.isValid() else None

    def own_actions(self) -> list[QAction]:
        return [self.revert_action()]
