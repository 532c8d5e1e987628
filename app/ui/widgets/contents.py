"""A list of items with their sizes and marks. Activating one goes there."""

from collections.abc import Sequence
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPoint, Qt, Signal
from PySide6.QtGui import QAction, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QHBoxLayout, QTableView, QWidget

from app.formats.errors import WavebankError
from app.formats.findings import Finding
from app.formats.item import Item
from app.ui import theme
from app.ui.common.indexes import ROOT, Index, Role
from app.ui.common.item_list import ItemList
from app.ui.common.plain import plain_tooltip
from app.ui.widgets.buttons import Button
from app.ui.widgets.tables import CalmTable

_COLUMNS = {"Name": 26, "Place": 17, "Details": 24, "Remarks": 20}  # widths in digits


class _Model(QAbstractTableModel):
    def __init__(self, parent: QTableView) -> None:
        super().__init__(parent)
        self.items: Sequence[Item] = ()
        self.rows: dict[int, tuple[tuple[str, ...], list[Finding]]] = {}

    def rowCount(self, parent: Index = ROOT) -> int:
        return len(self.items)

    def columnCount(self, parent: Index = ROOT) -> int:
        return len(_COLUMNS)

    def flags(self, index: Index) -> Qt.ItemFlag:
        return super().flags(index) | Qt.ItemFlag.ItemIsDragEnabled

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        across = orientation == Qt.Orientation.Horizontal
        return list(_COLUMNS)[section] if across and role == Role.DisplayRole else None

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        if role not in (Role.DisplayRole, Role.DecorationRole, Role.ToolTipRole):
            return None
        texts, marks = self._row(index.row())
        if role == Role.DisplayRole:
            return texts[index.column()]
        if role == Role.ToolTipRole:
            return plain_tooltip("\n".join(mark.message for mark in marks) or "Double-click to go there.")
        if index.column() == len(texts) - 1 and marks:
            return theme.icon("fault" if any(mark.fault for mark in marks) else "oddity")
        return None if index.column() else theme.icon(self.items[index.row()].kind.key)

    def _row(self, row: int) -> tuple[tuple[str, ...], list[Finding]]:
        if row not in self.rows:
            try:
                self.rows[row] = _describe(self.items[row])
            except WavebankError as error:  # the file may be readable again at the next paint
                return ("", "", "", str(error)), []
        return self.rows[row]


def _describe(item: Item) -> tuple[tuple[str, ...], list[Finding]]:
    marks = item.marks()
    place = "Settings" if item.kind.is_settings else f"{item.kind.label} {item.slot_label}"
    return (item.title, place, item.detail(), " ".join(mark.message for mark in marks)), marks


class Contents(ItemList, CalmTable):
    navigate = Signal(object)

    def __init__(self) -> None:
        super().__init__("Contents")
        self._model = _Model(self)
        self._when_empty = ""
        self.setModel(self._model)
        self.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        self.setSelectionMode(QTableView.SelectionMode.ExtendedSelection)
        self.setDragDropMode(QTableView.DragDropMode.DragOnly)
        self.verticalHeader().hide()
        for column, digits in enumerate(_COLUMNS.values()):
            self.setColumnWidth(column, digits * self.fontMetrics().horizontalAdvance("0"))
        self.activated.connect(self._go)
        self._offers = QWidget(self.viewport())
        self._offer_row = QHBoxLayout(self._offers)

    def offer(self, actions: Sequence[QAction]) -> None:
        """While the list is empty, it shows a button for each of these actions that is enabled."""
        for action in actions:
            button = Button(action.text().replace("&", ""), action.trigger)
            button.setIcon(action.icon())
            action.enabledChanged.connect(button.setVisible)
            action.enabledChanged.connect(self._place_offers)
            self._offer_row.addWidget(button)
            button.setVisible(action.isEnabled())

    def selected_items(self) -> list[Item]:
        ranges = self.selectionModel().selection()
        spans = sorted((ranges.at(n).top(), ranges.at(n).bottom()) for n in range(ranges.count()))
        return list(dict.fromkeys(i for top, bottom in spans for i in self._model.items[top : bottom + 1]))

    def rows_of(self, items: Sequence[Item]) -> list[int]:
        wanted = set(items)
        return [row for row, item in enumerate(self._model.items) if item in wanted]

    def item_at(self, position: QPoint) -> Item | None:
        index = self.indexAt(position)
        return self._model.items[index.row()] if index.isValid() else None

    def show_items(self, items: Sequence[Item], when_empty: str = "") -> None:
        self._when_empty, self._model.rows = when_empty, {}
        if list(items) != list(self._model.items):
            chosen, row = self.selected_items(), self.currentIndex().row()
            self._model.beginResetModel()
            self._model.items = items
            self._model.endResetModel()
            if chosen and items and chosen[0].medium is items[0].medium and chosen[0].kind == items[0].kind:
                self.selectRow(min(row, len(items) - 1))  # after a delete, the row that took its place
        self._offers.setVisible(not items)
        self._place_offers()
        self.viewport().update()

    def keyboardSearch(self, search: str) -> None:
        """Letters play notes."""

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._place_offers()

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if not self._model.items:
            with QPainter(self.viewport()) as painter:
                painter.setPen(theme.colours().muted)
                flags = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
                painter.drawText(self.viewport().rect().adjusted(40, 0, -40, 0), flags, self._when_empty)

    def _place_offers(self) -> None:
        """The buttons stand under the sentence in the middle."""
        self._offers.adjustSize()
        middle = self.viewport().rect().center()
        self._offers.move(middle.x() - self._offers.width() // 2, middle.y() + self.fontMetrics().height())

    def _go(self, index: QModelIndex) -> None:
        self.navigate.emit(self._model.items[index.row()])
