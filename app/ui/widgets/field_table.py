"""The view that edits a table of fields."""

from collections.abc import Hashable

from PySide6.QtCore import QAbstractItemModel, QModelIndex, QSize, Qt, QTimer
from PySide6.QtGui import QKeyEvent, QMouseEvent
from PySide6.QtWidgets import (
    QComboBox,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QTableView,
    QWidget,
)

from app.formats.encodings import Value
from app.formats.fields import Field, Switch
from app.ui.widgets.editor import Editor
from app.ui.widgets.editors import make_editor
from app.ui.widgets.field_models import FieldModel
from app.ui.widgets.picker import Index
from app.ui.widgets.tables import CalmTable
from app.ui.widgets.wording import widest

_PADDING = 24
_WIDEST_EDITOR = 260


class _Delegate(QStyledItemDelegate):
    """Opens the form's editors, which write by themselves and only when the user acts."""

    def __init__(self, table: "FieldTable") -> None:
        super().__init__(table)
        self._table = table

    def createEditor(self, parent: QWidget, option: QStyleOptionViewItem, index: Index) -> QWidget:
        model, targets = self._table.fields, self._table.targets(index)
        cell = model.cell(index)
        assert cell

        def write(value: Value, merge: Hashable | None) -> None:
            model.write(targets, value, merge)
            if isinstance(widget, QComboBox):
                self.closeEditor.emit(widget)

        widget = make_editor(cell.field, write, parent).widget
        if isinstance(widget, QComboBox):
            QTimer.singleShot(0, widget, widget.showPopup)
        return widget

    def setEditorData(self, editor: QWidget, index: Index) -> None:
        model = self._table.fields
        if isinstance(editor, Editor) and (cell := model.cell(index)):
            medium = model.subject.items[cell.item or 0].medium
            editor.show_value(medium, model.value(cell), model.subject.limits(*cell))

    def setModelData(self, editor: QWidget, model: QAbstractItemModel, index: Index) -> None:
        if isinstance(editor, Editor):
            editor.commit()

    def updateEditorGeometry(self, editor: QWidget, option: QStyleOptionViewItem, index: Index) -> None:
        cell = self._table.visualRect(index)
        editor.setGeometry(cell.x(), cell.y(), min(cell.width(), _WIDEST_EDITOR), cell.height())

    def editorEvent(self, *_: object) -> bool:
        return False  # the table works the switches, for all the selected cells at once


class FieldTable(CalmTable):
    """An edit goes to every selected cell of the same parameter, as one undo step."""

    def __init__(self, model: FieldModel, name: str) -> None:
        super().__init__(name)
        self.fields, self.group = model, name
        self.setModel(model)
        self.setItemDelegate(_Delegate(self))
        self.setEditTriggers(self.editTriggers() | QTableView.EditTrigger.SelectedClicked)
        metrics = self.fontMetrics()
        for column, title in enumerate(model.columns):
            values = [
                widest(field, metrics) + _PADDING + 6 * isinstance(field, Switch)
                for field in model.fields_in(column)
            ]
            self.setColumnWidth(column, max([metrics.horizontalAdvance(title) + _PADDING * 2 // 3, *values]))
        self._width = sum(map(self.columnWidth, range(len(model.columns))))

    def sizeHint(self) -> QSize:
        """All its rows and columns."""
        rows, frame = self.verticalHeader(), 2 * self.frameWidth()
        height = rows.length() + self.horizontalHeader().sizeHint().height() + frame
        return QSize(self._width + rows.sizeHint().width() + frame, height)

    def height_for(self, width: int) -> int:
        """For standing in a form that scrolls."""
        size = self.sizeHint()
        return size.height() + self.horizontalScrollBar().sizeHint().height() * (size.width() > width)

    def refresh(self) -> None:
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
        if event.key() not in (Qt.Key.Key_Return, Qt.Key.Key_Enter, Qt.Key.Key_Space):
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
