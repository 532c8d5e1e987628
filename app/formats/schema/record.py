"""A record's declaration, and its bytes seen through that declaration."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache, reduce
from operator import or_

from app.formats.schema.encodings import Encoding, Value
from app.formats.schema.fields import Field, Link, Number
from app.formats.schema.ranges import RangeCheck


@dataclass(eq=False)
class Copy:
    """Bytes that must agree with other fields. They are rewritten when one of those is set."""

    label: str
    encoding: Encoding
    of: tuple[str, ...]
    derive: Callable[["Record"], Value] | None = None  # without it, the value of the one field
    checked: bool = True  # False where real disks commonly disagree and nothing reads the copy
    base: int = 0

    def expected(self, record: "Record") -> Value:
        return self.derive(record) if self.derive else record[self.of[0]]


Declaration = Field | Copy


def group(name: str, *entries: Declaration) -> list[Declaration]:
    """Put entries under a heading of the form."""
    for entry in entries:
        if isinstance(entry, Field) and not entry.group:
            entry.group = name
    return list(entries)


class Layout:
    """The fields and copies of a record, which between them cover each of its bits once.

    Retired fields lie over those. They are in `known`, but not in `fields`.
    """

    def __init__(self, size: int, *groups: Iterable[Declaration]) -> None:
        self.size = size
        self.entries = [entry for entries in groups for entry in entries]
        declared = [entry for entry in self.entries if isinstance(entry, Field)]
        self.fields = {field.key: field for field in declared if not field.is_retired}
        self.known = self.fields | {field.key: field for field in declared if field.is_retired}
        self.copies = [entry for entry in self.entries if isinstance(entry, Copy)]
        self.links = [field for field in self.fields.values() if isinstance(field, Link)]

    def __add__(self, other: "Layout") -> "Layout":
        """One record out of two parts that lie apart in the image."""
        moved = [replace(entry, base=entry.base + self.size) for entry in other.entries]
        return Layout(self.size + other.size, self.entries, moved)

    @cached_property
    def range_check(self) -> RangeCheck:
        return RangeCheck(self.fields.values())

    @cached_property
    def blank(self) -> "Record":
        """A record with every field at its default, or zero."""
        empty = Record(self, bytes(self.size))
        defaults = {key: empty[key] if f.default is None else f.default for key, f in self.fields.items()}
        return empty.updated(defaults)


@lru_cache(maxsize=256)
def locked(layout: Layout, keys: frozenset[str] | None = None) -> Layout:
    """The same declaration, in which these fields cannot be set, or else none can."""

    def lock(entry: Declaration) -> Declaration:
        if isinstance(entry, Field) and (keys is None or entry.key in keys):
            return replace(entry, read_only=True)
        return entry

    return Layout(layout.size, map(lock, layout.entries))


class Record(Mapping[str, Value]):
    """An unchanging view. Reading never clamps: a value out of range comes back as it is stored."""

    def __init__(self, layout: Layout, data: bytes) -> None:
        self.layout = layout
        self.data = data
        self._view = memoryview(data)
        self._numbers: dict[str, int] = {}  # those that have been read

    def __getitem__(self, key: str) -> Value:
        return self.stored(self.layout.known[key])

    def __contains__(self, key: object) -> bool:
        return key in self.layout.fields

    def __iter__(self) -> Iterator[str]:
        return iter(self.layout.fields)

    def __len__(self) -> int:
        return len(self.layout.fields)

    def stored(self, entry: Declaration) -> Value:
        return entry.encoding.read(self._view[entry.base :] if entry.base else self._view)

    def plain(self) -> dict[str, Value]:
        """All its values as the commands print them."""
        return {key: field.plain(self.stored(field)) for key, field in self.layout.known.items()}

    def number(self, key: str) -> int:
        if (value := self._numbers.get(key)) is None:
            self._numbers[key] = value = int(self.stored(self.layout.known[key]))
        return value

    def clamped(self, key: str) -> int:
        """A number forced into its range, for the laws that turn it into sound."""
        return self._clamp(key, self.number(key))

    def updated(self, values: Mapping[str, Value]) -> "Record":
        """A record with these values, and their copies in step. Nothing is validated."""
        data = bytearray(self.data)
        view = memoryview(data)
        for key, value in values.items():
            field = self.layout.known[key]
            field.encoding.write(view[field.base :], value)
        changed = Record(self.layout, bytes(data))
        keys = self.touched(values, changed)
        return changed.refreshed(copy for copy in self.layout.copies if not keys.isdisjoint(copy.of))

    def touched(self, keys: Iterable[str], changed: "Record") -> set[str]:
        """The keys that were set, with those of the fields that a retired one among them has changed."""
        touched = set(keys)
        if touched <= self.layout.fields.keys():
            return touched
        return touched | {key for key in self if self[key] != changed[key]}

    def fitted(self, values: Mapping[str, float]) -> "Record":
        """`updated`, with each number rounded into its field's range. Keys that it lacks are passed over."""
        return self.updated({key: self._clamp(key, round(v)) for key, v in values.items() if key in self})

    def refreshed(self, copies: Iterable[Copy]) -> "Record":
        data = bytearray(self.data)
        view = memoryview(data)
        for copy in copies:
            copy.encoding.write(view[copy.base :], copy.expected(self))
        return Record(self.layout, bytes(data))

    def stale(self) -> list[Copy]:
        return [
            copy for copy in self.layout.copies if copy.checked and self.stored(copy) != copy.expected(self)
        ]

    def out_of_range(self) -> dict[Number, Value]:
        """The numbers that their fields do not allow, links aside."""
        return {field: self.stored(field) for field in self.layout.range_check.outliers(self.data)}

    def _clamp(self, key: str, value: int) -> int:
        field = self.layout.fields[key]
        if isinstance(field, Number) and not field.allows(value):
            return min(max(value, field.low), field.high)
        return value


def shared_values(records: Iterable[Record]) -> dict[str, Value]:
    """The values that all of them have alike."""
    by_layout: dict[Layout, list[Record]] = {}
    for record in records:
        by_layout.setdefault(record.layout, []).append(record)
    first, *others = (dict(_shared_in_layout(group)) for group in by_layout.values())
    return {key: value for key, value in first.items() if all(other.get(key) == value for other in others)}


def _shared_in_layout(records: Sequence[Record]) -> Iterator[tuple[str, Value]]:
    """Reading every field of thousands is slow, so the bits that vary say where to look."""
    first = records[0]
    bits = int.from_bytes(first.data, "little")
    varying = reduce(or_, (int.from_bytes(record.data, "little") ^ bits for record in records))
    # Flipping them also shows a value that rests on another field's bits, as a loop does on its start.
    flipped = Record(first.layout, (bits ^ varying).to_bytes(len(first.data), "little"))
    for key, field in first.layout.fields.items():
        value, own = first.stored(field), varying >> 8 * field.base
        may_vary = flipped.stored(field) != value or any(own >> bit & 1 for bit in field.encoding.bits())
        if not may_vary or all(record.stored(field) == value for record in records):
            yield key, value
