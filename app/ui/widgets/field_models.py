"""Models whose cells are fields: a table group of one item, or many items side by side."""

from collections.abc import Hashable, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from PySide6.QtCore import QAbstractTableModel, Qt

from app.formats.errors import WavebankError
from app.formats.item import Item
from app.formats.schema.encodings import Value
from app.formats.schema.fields import Field, Link, Switch, Text
from app.ui.common.indexes import ROOT, Index, Role
from app.ui.common.plain import plain_tooltip
from app.ui.widgets.binding import Binding
from app.ui.widgets.field_text import field_help, oddity, value_text

_FIXED = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable
_EDITABLE = _FIXED | Qt.ItemFlag.ItemIsEditable
_TURNED_FROM = 13  # columns, from which a table of a few rows reads better on its side


class Cell(NamedTuple):
    field: Field
    item: int | None = None  # its place among the binding's items; None for all of them


class Look(NamedTuple):
    field: Field
    value: Value | None
    limits: tuple[int, int]
    odd: str
    text: str
    is_changed: bool = False


class FieldModel(QAbstractTableModel):
    def __init__(self, binding: Binding, columns: Sequence[str]) -> None:
        super().__init__(binding)
        self.binding, self.columns = binding, columns

    def cell(self, index: Index) -> Cell | None:
        raise NotImplementedError

    def cells(self, index: Index) -> list[Cell]:
        """All that an edit at this place changes."""
        return [cell] if (cell := self.cell(index)) else []

    def reload(self) -> bool:
        """Bring the rows up to date, and say whether they are others now."""
        return False

    def row_title(self, row: int) -> str:
        raise NotImplementedError

    def fields_in(self, column: int) -> list[Field]:
        """The fields that decide how wide a column must be."""
        raise NotImplementedError

    def columnCount(self, parent: Index = ROOT) -> int:
        return len(self.columns)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        across = orientation == Qt.Orientation.Horizontal
        if role == Role.DisplayRole:
            with suppress(WavebankError):
                return self.columns[section] if across else self.row_title(section)
            return ""
        return None

    def flags(self, index: Index) -> Qt.ItemFlag:
        cell = self.cell(index)
        return _FIXED if cell is None or cell.field.read_only or isinstance(cell.field, Switch) else _EDITABLE

    def value(self, cell: Cell) -> Value | None:
        key = cell.field.key
        return self.binding.value(key) if cell.item is None else self.binding.record(cell.item)[key]

    def look(self, index: Index) -> Look | None:
        if not self.binding.items or (cell := self.cell(index)) is None:
            return None
        if cell.field.key not in self.binding.record(cell.item or 0):  # its page is hidden
            return None
        value, limits = self.value(cell), self.binding.limits(*cell)
        medium = self.binding.items[cell.item or 0].medium
        odd = oddity(medium, cell.field, value, limits)
        text = "⚠ " * bool(odd) + value_text(medium, cell.field, value)
        return Look(cell.field, value, limits, odd, text, any(map(self._is_changed, self.cells(index))))

    def _is_changed(self, cell: Cell) -> bool:
        changed = self.binding.changed_keys() if cell.item is None else self.binding.saved_values(cell.item)
        return cell.field.key in changed

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        is_asked = role in (Role.DisplayRole, Role.AccessibleTextRole, Role.ToolTipRole)
        if not is_asked or not (look := self.look(index)):
            return None
        if role == Role.ToolTipRole:
            return plain_tooltip(field_help(look.field, look.limits, look.odd) + self._saved_text(index))
        return look.text

    def _saved_text(self, index: Index) -> str:
        cell = self.cell(index)
        text = self.binding.saved_text(cell.field, cell.item) if cell and self._is_changed(cell) else ""
        return text and f"\n{text}"

    def revert_cells(self, indexes: Sequence[Index]) -> None:
        cells = [cell for index in indexes for cell in self.cells(index)]
        self.binding.revert(dict.fromkeys(cell.field.key for cell in cells), self._items_of(cells))

    def _items_of(self, cells: Sequence[Cell]) -> list[Item] | None:
        places = dict.fromkeys(cell.item for cell in cells)
        return [self.binding.items[place] for place in places if place is not None] or None

    def write(self, indexes: Sequence[Index], value: Value, merge: Hashable | None = None) -> None:
        cells = [cell for index in indexes for cell in self.cells(index)]
        self.binding.set({cell.field.key: value for cell in cells}, merge, self._items_of(cells))


class GroupModel(FieldModel):
    """A table group: `Field.row` names the row, and the label the column."""

    def __init__(self, binding: Binding, fields: Sequence[Field], may_turn: bool = True) -> None:
        self.rows, columns = table_shape(fields, may_turn)
        turned = self.rows[0] != fields[0].row
        self._fields = {(f.label, f.row) if turned else (f.row, f.label): f for f in fields}
        super().__init__(binding, columns)

    def rowCount(self, parent: Index = ROOT) -> int:
        return len(self.rows)

    def row_title(self, row: int) -> str:
        return self.rows[row]

    def cell(self, index: Index) -> Cell | None:
        field = self._fields.get((self.rows[index.row()], self.columns[index.column()]))
        return Cell(field) if field else None

    def fields_in(self, column: int) -> list[Field]:
        fields = (f for (_, title), f in self._fields.items() if title == self.columns[column])
        return list({(f.label, type(f)): f for f in fields}.values())


def table_shape(fields: Sequence[Field], may_turn: bool = True) -> tuple[list[str], list[str]]:
    """The titles of a table group's rows and columns, as it is shown."""
    rows, columns = list(dict.fromkeys(f.row for f in fields)), list(dict.fromkeys(f.label for f in fields))
    turned = may_turn and len(columns) >= _TURNED_FROM and len(rows) <= 8
    return (columns, rows) if turned else (rows, columns)


class ItemsModel(FieldModel):
    """A row for each of the binding's items, in an order of its own."""

    def __init__(self, binding: Binding, fields: Sequence[Field]) -> None:
        labels = [field.label for field in fields]
        super().__init__(binding, [f.label if labels.count(f.label) == 1 else _placed(f) for f in fields])
        self._fields = fields
        self._items: list[Item] = []
        self._order: list[int] = []

    def reload(self) -> bool:
        """Whether the binding has other items now. An edit leaves the rows where they are."""
        if self._items is self.binding.items:
            return False
        self.beginResetModel()
        self._items, self._order = self.binding.items, list(range(len(self.binding.items)))
        self.endResetModel()
        return True

    def rowCount(self, parent: Index = ROOT) -> int:
        return len(self._order)

    def flags(self, index: Index) -> Qt.ItemFlag:
        """A row is dragged by its first cell. Elsewhere a drag selects cells."""
        flags = super().flags(index)
        return flags if index.column() else flags | Qt.ItemFlag.ItemIsDragEnabled

    def item(self, row: int) -> Item:
        return self._items[self._order[row]]

    def row_title(self, row: int) -> str:
        item = self.item(row)
        return item.slot_label if "name" in item.layout.fields else f"{item.slot_label} · {item.title}"

    def cell(self, index: Index) -> Cell | None:
        is_current = self._items is self.binding.items
        return Cell(self._fields[index.column()], self._order[index.row()]) if is_current else None

    def fields_in(self, column: int) -> list[Field]:
        return [self._fields[column]]

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        if column < 0:
            return
        field = self._fields[column]

        def rank(place: int) -> Value:
            value = self.binding.record(place)[field.key]
            if isinstance(field, Link | Text):
                return value_text(self.binding.items[place].medium, field, value).casefold()
            return value

        self.beginResetModel()
        self._order.sort(key=rank, reverse=order == Qt.SortOrder.DescendingOrder)
        self.endResetModel()


def _placed(field: Field) -> str:
    return f"{field.group}: {field.label}"
