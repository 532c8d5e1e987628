"""Tables whose cells are fields: a table group of one item, or many items side by side."""

from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple

from PySide6.QtCore import QAbstractItemModel, QAbstractTableModel, QModelIndex, Qt, QTimer
from PySide6.QtGui import QKeyEvent, QMouseEvent
from PySide6.QtWidgets import (
    QComboBox,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QTableView,
    QWidget,
)

from app.formats.encodings import Value
from app.formats.fields import NO_LINK, Choice, Field, Link, Number, Switch, Text
from app.formats.item import Item
from app.ui import theme
from app.ui.widgets.editors import Editor, check_state, make_editor
from app.ui.widgets.picker import ROOT, Index
from app.ui.widgets.subject import Subject
from app.ui.widgets.wording import field_help, oddity, value_text

Role = Qt.ItemDataRole
_PADDING = 18
_TURNED_FROM = 13  # columns, from which a table of a few rows reads better on its side


class Cell(NamedTuple):
    field: Field
    item: int | None = None  # its place among the subject's items; None for all of them


class FieldModel(QAbstractTableModel):
    def __init__(self, subject: Subject, columns: Sequence[str]) -> None:
        super().__init__(subject)
        self.subject, self.columns = subject, columns

    def cell(self, index: Index) -> Cell | None:
        raise NotImplementedError

    def row_title(self, row: int) -> str:
        raise NotImplementedError

    def fields_in(self, column: int) -> list[Field]:
        """Those that decide how wide it must be."""
        raise NotImplementedError

    def columnCount(self, parent: Index = ROOT) -> int:
        return len(self.columns)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        across = orientation == Qt.Orientation.Horizontal
        if role == Role.DisplayRole:
            return self.columns[section] if across else self.row_title(section)
        return None

    def flags(self, index: Index) -> Qt.ItemFlag:
        flags = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable
        if (cell := self.cell(index)) is None or cell.field.read_only:
            return flags
        is_switch = isinstance(cell.field, Switch)
        return flags | (Qt.ItemFlag.ItemIsUserCheckable if is_switch else Qt.ItemFlag.ItemIsEditable)

    def value(self, cell: Cell) -> Value | None:
        key = cell.field.key
        return self.subject.value(key) if cell.item is None else self.subject.record(cell.item)[key]

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        if role not in _ANSWERED or not self.subject.items or (cell := self.cell(index)) is None:
            return None
        if cell.field.key not in self.subject.record(cell.item or 0):  # its page is hidden
            return None
        field, value = cell.field, self.value(cell)
        if role == Role.CheckStateRole:
            return check_state(value) if isinstance(field, Switch) else None
        medium, limits = self.subject.items[cell.item or 0].medium, self.subject.limits(*cell)
        odd = oddity(medium, field, value, limits)
        if role == Role.ToolTipRole:
            return theme.plain_tooltip(field_help(field, limits, odd))
        if role == Role.ForegroundRole:
            faint = value is None or field.read_only or (isinstance(field, Link) and value == NO_LINK)
            return theme.colours().warning if odd else theme.colours().muted if faint else None
        if role == Role.DisplayRole and isinstance(field, Switch) and not odd:
            return None
        return "⚠ " * bool(odd) + value_text(medium, field, value)

    def write(self, indexes: Sequence[Index], value: Value, merge: Hashable | None = None) -> None:
        cells = [cell for index in indexes if (cell := self.cell(index))]
        items = [self.subject.items[cell.item] for cell in cells if cell.item is not None]
        self.subject.set({cell.field.key: value for cell in cells}, merge, items or None)


_ANSWERED = {
    int(role)
    for role in (
        Role.DisplayRole,
        Role.AccessibleTextRole,
        Role.CheckStateRole,
        Role.ToolTipRole,
        Role.ForegroundRole,
    )
}


class GroupModel(FieldModel):
    """A table group: `Field.row` names the row, and the label the column."""

    def __init__(self, subject: Subject, fields: Sequence[Field], may_turn: bool = True) -> None:
        self.rows, columns = table_shape(fields, may_turn)
        turned = self.rows[0] != fields[0].row
        self._fields = {(f.label, f.row) if turned else (f.row, f.label): f for f in fields}
        super().__init__(subject, columns)

    def rowCount(self, parent: Index = ROOT) -> int:
        return len(self.rows)

    def row_title(self, row: int) -> str:
        return self.rows[row]

    def cell(self, index: Index) -> Cell | None:
        field = self._fields.get((self.rows[index.row()], self.columns[index.column()]))
        return Cell(field) if field else None

    def fields_in(self, column: int) -> list[Field]:
        by_label = {f.label: f for (_, title), f in self._fields.items() if title == self.columns[column]}
        return list(by_label.values())


def table_shape(fields: Sequence[Field], may_turn: bool = True) -> tuple[list[str], list[str]]:
    """The titles of a table group's rows and columns, as it is shown."""
    rows, columns = list(dict.fromkeys(f.row for f in fields)), list(dict.fromkeys(f.label for f in fields))
    turned = may_turn and len(columns) >= _TURNED_FROM and len(rows) <= 8
    return (columns, rows) if turned else (rows, columns)


class ItemsModel(FieldModel):
    """A row for each of the subject's items, in an order of its own."""

    def __init__(self, subject: Subject, fields: Sequence[Field]) -> None:
        labels = [field.label for field in fields]
        super().__init__(subject, [f.label if labels.count(f.label) == 1 else _placed(f) for f in fields])
        self._fields = fields
        self._items: list[Item] = []
        self._order: list[int] = []

    def reload(self) -> bool:
        """Whether the subject has other items now. An edit leaves the rows where they are."""
        if self._items is self.subject.items:
            return False
        self.beginResetModel()
        self._items, self._order = self.subject.items, list(range(len(self.subject.items)))
        self.endResetModel()
        return True

    def rowCount(self, parent: Index = ROOT) -> int:
        return len(self._order)

    def item(self, row: int) -> Item:
        return self._items[self._order[row]]

    def row_title(self, row: int) -> str:
        return str(self.item(row).slot)

    def cell(self, index: Index) -> Cell | None:
        is_current = self._items is self.subject.items
        return Cell(self._fields[index.column()], self._order[index.row()]) if is_current else None

    def fields_in(self, column: int) -> list[Field]:
        return [self._fields[column]]

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        if column < 0:
            return
        field = self._fields[column]

        def rank(place: int) -> Value:
            value = self.subject.record(place)[field.key]
            if isinstance(field, Link | Text):
                return value_text(self.subject.items[place].medium, field, value).casefold()
            return value

        self.beginResetModel()
        self._order.sort(key=rank, reverse=order == Qt.SortOrder.DescendingOrder)
        self.endResetModel()


def _placed(field: Field) -> str:
    return f"{field.group}: {field.label}"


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

    def editorEvent(self, *_: object) -> bool:
        return False  # the table works the switches, for all the selected cells at once


class FieldTable(QTableView):
    """An edit goes to every selected cell of the same parameter, as one undo step."""

    def __init__(self, model: FieldModel, name: str) -> None:
        super().__init__()
        self.fields = model
        self.setModel(model)
        self.setItemDelegate(_Delegate(self))
        self.setEditTriggers(self.editTriggers() | QTableView.EditTrigger.SelectedClicked)
        calm_table(self, name)
        for column, title in enumerate(model.columns):
            texts = [title, *(text for field in model.fields_in(column) for text in _long_texts(field))]
            self.setColumnWidth(column, max(map(self.fontMetrics().horizontalAdvance, texts)) + _PADDING)

    def fit_rows(self, width: int) -> None:
        """Be as tall as its rows, to stand in a form that scrolls."""
        rows, columns = self.verticalHeader(), self.horizontalHeader()
        too_wide = columns.length() + rows.sizeHint().width() + 2 * self.frameWidth() > width
        bar = self.horizontalScrollBar().sizeHint().height() * too_wide
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setFixedHeight(rows.length() + columns.sizeHint().height() + 2 * self.frameWidth() + bar)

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


def calm_table(table: QTableView, name: str) -> None:
    table.setAccessibleName(name)
    table.setAlternatingRowColors(True)
    table.setShowGrid(False)
    table.setWordWrap(False)
    table.setTabKeyNavigation(False)
    table.setCornerButtonEnabled(False)
    table.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
    table.verticalHeader().setDefaultSectionSize(table.fontMetrics().height() + 9)
    table.verticalHeader().setSectionResizeMode(table.verticalHeader().ResizeMode.Fixed)
    table.horizontalHeader().setDefaultAlignment(Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter)
    for header in (table.horizontalHeader(), table.verticalHeader()):
        header.setHighlightSections(False)


def _alike(one: Field, other: Field) -> bool:
    return (one.group, one.label) == (other.group, other.label)


def _long_texts(field: Field) -> list[str]:
    """Its widest values, with room for the editor's arrows."""
    if isinstance(field, Switch):
        return ["000"]
    if isinstance(field, Choice):
        return [f"{name}0" for name in field.names.values()]
    if isinstance(field, Number) and not isinstance(field, Link):
        values = (field.low, field.low + 1, (field.low + field.high) // 2, field.high, *field.names)
        return [f"{field.show(value)}0" for value in values]
    return ["0" * 17]
