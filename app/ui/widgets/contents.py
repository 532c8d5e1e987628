"""A list of items with their sizes and marks. Activating one goes there."""

from collections.abc import Sequence
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, Qt, Signal
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QTableView

from app.formats.findings import Finding
from app.formats.item import Item
from app.ui import theme
from app.ui.common.indexes import ROOT, Index, Role
from app.ui.common.plain import plain_tooltip
from app.ui.widgets.tables import CalmTable

_COLUMNS = {"Name": 26, "Destination": 17, "Details": 24, "Remarks": 20}  # widths in digits


class _Model(QAbstractTableModel):
    def __init__(self, parent: QTableView) -> None:
        super().__init__(parent)
        self.items: Sequence[Item] = ()
        self.rows: dict[int, tuple[tuple[str, ...], list[Finding]]] = {}

    def rowCount(self, parent: Index = ROOT) -> int:
        return len(self.items)

    def columnCount(self, parent: Index = ROOT) -> int:
        return len(_COLUMNS)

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
            item = self.items[row]
            marks = item.marks()
            place = "Settings" if item.kind.is_settings else f"{item.kind.label} {item.slot}"
            self.rows[row] = (item.title, place, item.detail(), " ".join(m.message for m in marks)), marks
        return self.rows[row]


class Contents(CalmTable):
    navigate = Signal(object)

    def __init__(self) -> None:
        super().__init__("Contents")
        self._model = _Model(self)
        self._when_empty = ""
        self.setModel(self._model)
        self.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        self.setSelectionMode(QTableView.SelectionMode.SingleSelection)
        self.verticalHeader().hide()
        for column, digits in enumerate(_COLUMNS.values()):
            self.setColumnWidth(column, digits * self.fontMetrics().horizontalAdvance("0"))
        self.activated.connect(self._go)

    def show_items(self, items: Sequence[Item], when_empty: str = "") -> None:
        self._when_empty, self._model.rows = when_empty, {}
        if list(items) != list(self._model.items):
            self._model.beginResetModel()
            self._model.items = items
            self._model.endResetModel()
        self.viewport().update()

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if not self._model.items:
            with QPainter(self.viewport()) as painter:
                painter.setPen(theme.colours().muted)
                flags = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
                painter.drawText(self.viewport().rect().adjusted(40, 0, -40, 0), flags, self._when_empty)

    def _go(self, index: QModelIndex) -> None:
        self.navigate.emit(self._model.items[index.row()])
