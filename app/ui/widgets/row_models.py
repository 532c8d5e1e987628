"""Table groups that show fewer rows than they have: only the parts in use, or one row for a zone's keys."""

from collections.abc import Hashable, Sequence
from itertools import groupby

from app.formats.errors import WavebankError
from app.formats.pictures import KeyMap
from app.formats.schema.encodings import Int, Value
from app.formats.schema.fields import NO_LINK, Field, Link, Note
from app.ui.common.indexes import ROOT, Index
from app.ui.widgets.binding import Binding
from app.ui.widgets.field_models import Cell, GroupModel, Look

_ENDS = ("Lower", "Upper")


class LinkRowsModel(GroupModel):
    """Each row has a link. Those whose link is off are folded away behind a last row that adds one."""

    def __init__(self, binding: Binding, fields: Sequence[Field]) -> None:
        super().__init__(binding, fields, may_turn=False)
        self.links = {field.row: field for field in fields if isinstance(field, Link)}
        self.free: Link | None = None  # of the first empty row

    def reload(self) -> bool:
        record = self.binding.record()
        used = [row for row, link in self.links.items() if record[link.key] != NO_LINK]
        free = next((link for row, link in self.links.items() if row not in used), None)
        if (used, free) == (self.rows, self.free):
            return False
        self.beginResetModel()
        self.rows, self.free = used, free
        self.endResetModel()
        return True

    def rowCount(self, parent: Index = ROOT) -> int:
        return len(self.rows) + bool(self.free)

    def is_adding(self, row: int) -> bool:
        return row == len(self.rows)

    def link(self, row: int) -> Link | None:
        """The link of a row. Beyond the rows in use, it is that of the first empty one."""
        return self.links[self.rows[row]] if 0 <= row < len(self.rows) else self.free

    def row_title(self, row: int) -> str:
        return "" if self.is_adding(row) else super().row_title(row)

    def cell(self, index: Index) -> Cell | None:
        return None if self.is_adding(index.row()) else super().cell(index)


class RangeRowsModel(GroupModel):
    """Key ranges that follow one another, without the unused ones after the last that is in use."""

    def __init__(self, binding: Binding, fields: Sequence[Field]) -> None:
        super().__init__(binding, fields, may_turn=False)
        self._all = self.rows

    def reload(self) -> bool:
        used = {link.row for link, _ in self.binding.item.links()}
        rows = self._all[: max((n for n, row in enumerate(self._all, 1) if row in used), default=0) + 1]
        if rows == self.rows:
            return False
        self.beginResetModel()
        self.rows = rows
        self.endResetModel()
        return True


class ZoneRowsModel(GroupModel):
    """The group has a row for each key. Neighbours with the same values are shown and edited as one zone."""

    def __init__(self, binding: Binding, fields: Sequence[Field], key_map: KeyMap) -> None:
        super().__init__(binding, fields, may_turn=False)
        self._by_key = {
            key: [field for field in fields if field.row == row]
            for key, row in enumerate(self.rows, key_map.low)
        }
        low, high = min(self._by_key), max(self._by_key)
        self._ends = [Note(end, end, Int(0), low, high, group=fields[0].group) for end in _ENDS]
        self.columns = [*_ENDS, *self.columns]
        self.zones: list[range] = []
        self.rows = []

    def reload(self) -> bool:
        record, zones = self.binding.record(), []
        for _, found in groupby(self._by_key, lambda key: [record[f.key] for f in self._by_key[key]]):
            low, *rest = found
            if any(isinstance(f, Link) and record[f.key] != NO_LINK for f in self._by_key[low]):
                zones.append(range(low, low + len(rest) + 1))
        is_reset = len(zones) != len(self.zones)
        if is_reset:
            self.beginResetModel()
        self.zones, self.rows = zones, [self._by_key[zone[0]][0].row for zone in zones]
        if is_reset:
            self.endResetModel()
        return is_reset

    def row_title(self, row: int) -> str:
        return f"Zone {row + 1}"

    def fields_in(self, column: int) -> list[Field]:
        return [self._ends[column]] if column < len(_ENDS) else super().fields_in(column)

    def cell(self, index: Index) -> Cell | None:
        return Cell(self._ends[index.column()]) if index.column() < len(_ENDS) else super().cell(index)

    def cells(self, index: Index) -> list[Cell]:
        column = index.column() - len(_ENDS)
        return [Cell(self._by_key[key][column]) for key in self.zones[index.row()]] if column >= 0 else []

    def look(self, index: Index) -> Look | None:
        if index.column() >= len(_ENDS):
            return super().look(index)
        end, key = self._ends[index.column()], self.zones[index.row()][-index.column()]
        return Look(end, key, (end.low, end.high), "", end.show(key))

    def write(self, indexes: Sequence[Index], value: Value, merge: Hashable | None = None) -> None:
        first = indexes[0]
        if first.column() >= len(_ENDS):
            super().write(indexes, value, merge)
            return
        zone, end = self.zones[first.row()], self._ends[first.column()]
        low, high = (zone[0], end.high) if first.column() else (end.low, zone[-1])
        with self.binding.telling_refusals():
            key = int(end.parse(value))
            if not low <= key <= high:
                raise WavebankError(
                    f"{end.label} cannot be {end.show(key)}: it takes {end.show(low)} to {end.show(high)}."
                )
            self._resize(zone, range(zone[0], key + 1) if first.column() else range(key, zone.stop), merge)

    def _resize(self, zone: range, keys: range, merge: Hashable | None) -> None:
        """Keys that the zone gives up go to its neighbour on that side."""
        record, values = self.binding.record(), {}
        for key in set(zone) ^ set(keys):
            source = zone[0] if key in keys else zone[0] - 1 if key < keys[0] else zone.stop
            for column, field in enumerate(self._by_key[key]):
                if source in self._by_key:
                    values[field.key] = record[self._by_key[source][column].key]
                elif isinstance(field, Link):
                    values[field.key] = NO_LINK
        self.binding.set_each("Move split", lambda _: values, merge)
