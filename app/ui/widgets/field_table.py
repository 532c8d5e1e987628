"""The view that edits a table of fields."""

from collections.abc import Hashable
from contextlib import suppress
from typing import Any

from PySide6.QtCore import QAbstractItemModel, QModelIndex, QPointF, QRectF, QSize, Qt, QTimer, Signal
from PySide6.QtGui import QAction, QContextMenuEvent, QKeyEvent, QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import (
    QComboBox,
    QMenu,
    QStyle,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QTableView,
    QWidget,
)

from app.formats.errors import WavebankError
from app.formats.schema.encodings import Value
from app.formats.schema.fields import Field, Switch
from app.ui import theme
from app.ui.common.indexes import Index
from app.ui.common.keys import ENTER
from app.ui.widgets.canvas import draw_change_mark, write
from app.ui.widgets.editor import Editor
from app.ui.widgets.editors import make_editor
from app.ui.widgets.field_models import FieldModel, Look
from app.ui.widgets.field_text import widest
from app.ui.widgets.tables import CalmTable

_PADDING = 24
_WIDEST_EDITOR = 260
_SELECTED, _FOCUSED = QStyle.StateFlag.State_Selected, QStyle.StateFlag.State_HasFocus


class CellDelegate(QStyledItemDelegate):
    """Opens the form's editors, which write by themselves and only when the user acts."""

    def __init__(self, table: "FieldTable") -> None:
        super().__init__(table)
        self._table = table

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        """Paint a cell in one call: the style would ask the model seven times for each."""
        table, area = self._table, QRectF(option.rect)
        colours = table.colours
        if option.state & _SELECTED:
            painter.fillRect(area, colours.selection)
        if option.state & _FOCUSED:
            painter.setPen(colours.accent)
            painter.drawRect(area.adjusted(0, 0, -1, -1))
        with suppress(WavebankError):  # an image that cannot be read leaves its cells blank
            table.paint_cell(painter, area, index, table.fields.look(index))

    def createEditor(self, parent: QWidget, option: QStyleOptionViewItem, index: Index) -> QWidget:
        model, targets = self._table.fields, self._table.targets(index)
        cell = model.cell(index)
        assert cell

        def store(value: Value, merge: Hashable | None) -> None:
            model.write(targets, value, merge)
            if isinstance(widget, QComboBox):
                self.closeEditor.emit(widget)

        widget = make_editor(cell.field, store, parent).widget
        if isinstance(widget, QComboBox):
            QTimer.singleShot(0, widget, widget.showPopup)
        return widget

    def setEditorData(self, editor: QWidget, index: Index) -> None:
        model = self._table.fields
        if isinstance(editor, Editor) and (cell := model.cell(index)) and (look := model.look(index)):
            medium = model.binding.items[cell.item or 0].medium
            editor.show_value(medium, look.value, look.limits)

    def setModelData(self, editor: QWidget, model: QAbstractItemModel, index: Index) -> None:
        if isinstance(editor, Editor):
            editor.commit()

    def updateEditorGeometry(self, editor: QWidget, option: QStyleOptionViewItem, index: Index) -> None:
        cell = self._table.visualRect(index)
        editor.setGeometry(cell.x(), cell.y(), min(cell.width(), _WIDEST_EDITOR), cell.height())


def _draw_lamp(painter: QPainter, area: QRectF, value: Value | None, colours: theme.Colours) -> None:
    """Lit if it is on, and half lit if it is mixed."""
    painter.fillRect(area, colours.accent if value else colours.muted)
    if not value:
        painter.fillRect(area.adjusted(1 if value == 0 else 5, 1, -1, -1), colours.base)


class FieldTable(CalmTable):
    """An edit goes to every selected cell of the same parameter, as one undo step."""

    row_chosen = Signal(int)

    def __init__(self, model: FieldModel, name: str) -> None:
        super().__init__(name)
        self.fields, self.group = model, name
        self.colours = theme.colours()
        self._revert = QAction(theme.icon("undo"), "Revert These Values", self)
        self._revert.triggered.connect(self.revert)
        self.setModel(model)
        self.setItemDelegate(CellDelegate(self))
        self.setEditTriggers(self.editTriggers() | QTableView.EditTrigger.SelectedClicked)
        metrics, self._width = self.fontMetrics(), 0
        for column, title in enumerate(model.columns):
            values = [widest(field, metrics) + _PADDING for field in model.fields_in(column)]
            width = max([metrics.horizontalAdvance(title) + _PADDING * 2 // 3, *values])
            self.setColumnWidth(column, width)
            self._width += width  # not the column's own, as the last one stretches

    def currentChanged(self, current: Index, previous: Index) -> None:
        super().currentChanged(current, previous)
        if current.isValid() and current.row() != previous.row():
            self.row_chosen.emit(current.row())

    def widen(self, column: int, width: int) -> None:
        self._width += width - self.columnWidth(column)
        self.setColumnWidth(column, width)

    def paint_cell(self, painter: QPainter, area: QRectF, index: Index, look: Look | None) -> None:
        if not look:
            return
        colours, area = self.colours, area.adjusted(4, 0, -2, 0)
        if isinstance(look.field, Switch):
            _draw_lamp(painter, QRectF(area.left(), area.center().y() - 5, 10, 10), look.value, colours)
            area.adjust(16, 0, 0, 0)
        is_faint = look.value is None or look.field.read_only or look.text == "Off"
        ink = colours.changed if look.is_changed else colours.muted if is_faint else colours.text
        write(painter, area, look.text, colours.warning if look.odd else ink)
        if look.is_changed:
            x = min(area.left() + painter.fontMetrics().horizontalAdvance(look.text) + 7, area.right() - 2)
            draw_change_mark(painter, QPointF(x, area.center().y()))

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.fill_menu(menu)
        menu.popup(event.globalPos())

    def fill_menu(self, menu: QMenu) -> None:
        menu.addAction(self.revert_action())

    def revert_action(self) -> QAction:
        looks = map(self.fields.look, self.selectedIndexes())
        self._revert.setEnabled(any(look and look.is_changed for look in looks))
        return self._revert

    def revert(self) -> None:
        self.fields.revert_cells(self.selectedIndexes())

    def paintEvent(self, event: QPaintEvent) -> None:
        self.colours = theme.colours()
        super().paintEvent(event)

    def edit(self, index: Index, *how: Any) -> bool:  # type: ignore[override]
        """A click on a selected cell opens its editor a moment later, when another page may be on show."""
        return self.isVisible() and bool(super().edit(index, *how))

    def sizeHint(self) -> QSize:
        """All its rows and columns."""
        rows, frame = self.verticalHeader(), 2 * self.frameWidth()
        height = rows.length() + self.horizontalHeader().sizeHint().height() + frame
        return QSize(self._width + rows.sizeHint().width() + frame, height)

    def height_for(self, width: int) -> int:
        """The height that the table needs to stand in a form that scrolls."""
        size = self.sizeHint()
        return size.height() + self.horizontalScrollBar().sizeHint().height() * (size.width() > width)

    def refresh(self) -> None:
        if self.fields.reload():
            self.horizontalHeader().setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        if editor := self.indexWidget(self.currentIndex()):
            self.itemDelegate().setEditorData(editor, self.currentIndex())
        self.viewport().update()

    def targets(self, index: Index) -> list[Index]:
        cell = self.fields.cell(index)
        if cell is None or not self.selectionModel().isSelected(index):
            return [index]
        others = ((other, self.fields.cell(other)) for other in self.selectedIndexes())
        return [other for other, found in others if found and _alike(found.field, cell.field)]

    def mousePressEvent(self, event: QMouseEvent) -> None:
        at = event.position().toPoint()
        index = self.indexAt(at)
        on_box = at.x() - self.visualRect(index).left() < self.rowHeight(0)
        plain = event.button() == Qt.MouseButton.LeftButton and not event.modifiers()
        if not (plain and on_box and self._toggle(index)) or not self.selectionModel().isSelected(index):
            super().mousePressEvent(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        index = self.currentIndex()
        if event.key() not in (*ENTER, Qt.Key.Key_Space):
            super().keyPressEvent(event)
        elif not self._toggle(index) and self.state() != QTableView.State.EditingState:
            self.edit(index, QTableView.EditTrigger.EditKeyPressed, event)

    def _toggle(self, index: QModelIndex) -> bool:
        cell = self.fields.cell(index) if index.isValid() else None
        if cell is None or not isinstance(cell.field, Switch) or cell.field.read_only:
            return False
        self.fields.write(self.targets(index), 0 if self.fields.value(cell) == 1 else 1)
        return True


def _alike(one: Field, other: Field) -> bool:
    return (one.group, one.label) == (other.group, other.label)
