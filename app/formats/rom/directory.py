"""The directory in an SRX ROM's header, and reading the tables that it points to if they make sense."""

import struct
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from enum import IntEnum

from app.formats.image import Extent, Image
from app.formats.rom.multisample import has_name
from app.formats.rom.records import SRX_MULTISAMPLE_HEAD, SRX_SAMPLE_SIZE, srx_multisample_size
from app.formats.rom.rows import Rows
from app.formats.rom.synth import xv
from app.formats.rom.synth.models import Model
from app.formats.schema.record import Record

HEADER_SIZE = 0x400
COUNT_AT, ENTRIES_AT, ENTRY_SIZE = 0x42, 0x80, 16
MAX_ENTRIES = (0x3FC - ENTRIES_AT) // ENTRY_SIZE
ENTRY = struct.Struct(">HHII")  # type, version, pointer, length
HEAD = struct.Struct(">H2xII")  # count, offset of the rows, their stride
POINTER = struct.Struct(">II")  # offset and length of a multisample
KEY_OFFSETS = struct.Struct(f">{len(xv.KIT_KEYS)}I")


class Type(IntEnum):
    SAMPLE = 1
    MULTISAMPLE = 2
    PATCH = 4
    KIT = 5


# Far above any real board, and low enough that a false count costs little.
MOST = {Type.SAMPLE: 32767, Type.MULTISAMPLE: 8192, Type.PATCH: 2048, Type.KIT: 256}
_LONGEST_ROW = 4096
_LONGEST_MULTISAMPLE = srx_multisample_size(256)
_MOST_TONES = 8192

# Kept in the place of a deleted multisample, so that later ones keep the numbers by which patches name them.
DELETED = b"(deleted)   " + bytes(4) + b"\x7f\x00\xff\xff"


@dataclass(frozen=True)
class DirectoryEntry:
    index: int
    type: int
    version: int
    pointer: int
    length: int

    @property
    def is_used(self) -> bool:
        return bool(self.pointer and self.length)

    @property
    def span(self) -> range:
        """The addresses that its table may take up, whichever way an odd pointer is meant."""
        return range(self.pointer & ~1, self.pointer + self.length)

    @property
    def model(self) -> Model | None:
        models: dict[int, Mapping[int, Model]] = {Type.PATCH: xv.PATCHES, Type.KIT: xv.KITS}
        return models.get(self.type, {}).get(self.version)

    @property
    def is_known(self) -> bool:
        return self.type in (Type.SAMPLE, Type.MULTISAMPLE) or self.model is not None


@dataclass(frozen=True)
class Table:
    entry: DirectoryEntry
    offset: int  # of its head, in the image
    count: int  # as its head says
    rows: Rows
    multisamples: Mapping[int, Extent] = field(default_factory=dict)
    damaged: tuple[int, ...] = ()  # multisamples whose pointers lead nowhere
    is_nameless: bool = False
    tones: tuple[int, ...] = ()  # the offsets of a kit table's drum tones, from its head


def read_entries(header: bytes) -> list[DirectoryEntry]:
    count = min(int.from_bytes(header[COUNT_AT : COUNT_AT + 2]), MAX_ENTRIES)
    return [
        DirectoryEntry(index, *ENTRY.unpack_from(header, ENTRIES_AT + ENTRY_SIZE * index))
        for index in range(count)
    ]


def read_table(image: Image, place: range, entry: DirectoryEntry) -> Table | None:
    """Read a table, if it makes sense. An odd pointer is tried as it is, and then rounded down."""
    starts = dict.fromkeys((entry.pointer, entry.pointer & ~1))
    heads = (_read_head(image, place, entry, start) for start in starts if start + HEAD.size <= len(place))
    # One byte late, a head can read as that of an empty table; and one that is cut short is a last resort.
    for table in sorted(filter(None, heads), key=lambda t: (len(t.rows) < t.count, not t.count)):
        if checked := _checked(image, table, min(entry.length, place.stop - table.offset)):
            return checked
    return None


def stated_count(image: Image, place: range, entry: DirectoryEntry) -> int | None:
    start = entry.span.start
    return int.from_bytes(image.read(place.start + start, 2)) if start + 2 <= len(place) else None


def _read_head(image: Image, place: range, entry: DirectoryEntry, start: int) -> Table | None:
    count, offset, stride = HEAD.unpack(image.read(place.start + start, HEAD.size))
    length = min(entry.length, len(place) - start)
    if not (HEAD.size <= offset <= length and _least_stride(entry) <= stride <= _LONGEST_ROW):
        return None
    rows = Rows(place.start + start + offset, min(count, (length - offset) // stride), stride)
    return Table(entry, place.start + start, count, rows) if len(rows) <= MOST[Type(entry.type)] else None


def _has_keys(model: Model) -> bool:
    return model.is_like(xv.KIT)


def _least_stride(entry: DirectoryEntry) -> int:
    if not (model := entry.model):
        return SRX_SAMPLE_SIZE if entry.type == Type.SAMPLE else POINTER.size
    return xv.KIT_SIZE if _has_keys(model) else model.size


def _checked(image: Image, table: Table, length: int) -> Table | None:
    if table.entry.type == Type.MULTISAMPLE:
        return _with_multisamples(table, image.read(table.offset, length))
    if not (model := table.entry.model):
        return table
    records = table.rows.records(image)
    # Control codes show as their pictures, which are no ASCII; but zeros show as spaces, like an empty name.
    readable = sum(
        record[0] > 0 and str(Record(model.layout, record)["name"]).isascii() for record in records
    )
    if len(records) < table.count or 2 * readable < len(records):
        return None
    return _with_tones(table, records, length) if _has_keys(model) else table


def _with_multisamples(table: Table, data: bytes) -> Table:
    found, damaged, named = {}, [], 0
    for slot, row in table.rows.items():
        offset, length = POINTER.unpack_from(data, row.offset - table.offset)
        record = data[offset : offset + min(length, _LONGEST_MULTISAMPLE)]
        if offset < HEAD.size or length < SRX_MULTISAMPLE_HEAD or len(record) < length:
            damaged.append(slot)
        elif record != DELETED:
            found[slot] = Extent(table.offset + offset, length)
            named += has_name(record)
    return replace(table, multisamples=found, damaged=tuple(damaged), is_nameless=2 * named < len(found))


def _with_tones(table: Table, kits: list[bytes], length: int) -> Table | None:
    """Where the tones lie end to end, those that no key plays are found too."""
    size = xv.DRUM_TONE_SIZE
    room = range(sum(table.rows.extent) - table.offset, length - size + 1)
    played = {at for kit in kits for at in KEY_OFFSETS.unpack_from(kit, xv.KIT_KEYS_AT) if at}
    if not all(offset in room for offset in played):
        return None
    row = room[(min(played, default=room.start) - room.start) % size :: size]
    tones = row if len(row) <= _MOST_TONES and all(offset in row for offset in played) else sorted(played)
    return replace(table, tones=tuple(tones))
