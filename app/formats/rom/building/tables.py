"""An SRX ROM's tables as lists of records that can grow and shrink, and writing them back."""

from __future__ import annotations

from dataclasses import replace

from app.formats.errors import NoRoomError, Shortfall, WavebankError, require_room
from app.formats.rom.directory import (
    COUNT_AT,
    DELETED,
    ENTRIES_AT,
    ENTRY,
    ENTRY_SIZE,
    HEAD,
    KEY_OFFSETS,
    MAX_ENTRIES,
    MOST,
    POINTER,
    DirectoryEntry,
    Table,
    Type,
)
from app.formats.rom.records import SRX_SAMPLE_SIZE
from app.formats.rom.srx_storage import SrxStorage
from app.formats.rom.synth.xv import DRUM_TONE_SIZE, KIT_KEYS_AT, KIT_SIZE, PATCH_SIZE

VERSIONS = {Type.SAMPLE: 4, Type.MULTISAMPLE: 3}
_STRIDES = {
    Type.SAMPLE: SRX_SAMPLE_SIZE,
    Type.MULTISAMPLE: POINTER.size,
    Type.PATCH: PATCH_SIZE,
    Type.KIT: KIT_SIZE,
}


def empty_table(kind: Type) -> bytes:
    bank_select = bytes(4) if kind in (Type.PATCH, Type.KIT) else b""
    return HEAD.pack(0, HEAD.size + len(bank_select), _STRIDES[kind]) + bank_select


class Listing:
    """The records of one table. What else the table holds is kept."""

    def __init__(self, entry: DirectoryEntry, table: Table | None, data: bytes) -> None:
        self.entry, self.table = entry, table
        offset, self.stride = map(int, HEAD.unpack_from(data)[1:])
        stop = offset + self.stride * (len(table.rows) if table else 0)
        self._head, self._tail = data[:offset], data[stop:]
        self.records = [data[at : at + self.stride] for at in range(offset, stop, self.stride)]

    def fit(self, record: bytes) -> bytes:
        """A record from a table with another stride."""
        return record[: self.stride].ljust(self.stride, b"\0")

    def data(self) -> bytes:
        return self._joined(self.records) + self._tail

    def _joined(self, rows: list[bytes]) -> bytes:
        return b"".join([len(rows).to_bytes(2), self._head[2:], *rows])

    @property
    def _rows_end(self) -> int:
        return len(self._head) + self.stride * len(self.records)


class MultisampleListing(Listing):
    """The table of multisamples, whose records are the definitions and whose rows point at them."""

    def __init__(self, entry: DirectoryEntry, table: Table | None, data: bytes) -> None:
        super().__init__(entry, table, data)
        self.row_ends = [row[POINTER.size :] for row in self.records]
        for slot, row in enumerate(self.records):
            offset, length = POINTER.unpack_from(row)
            self.records[slot] = (
                data[offset : offset + length] if table and slot in table.multisamples else DELETED
            )

    def fit(self, record: bytes) -> bytes:
        return record

    def data(self) -> bytes:
        rows, offset = [], self._rows_end
        for slot, record in enumerate(self.records):
            end = self.row_ends[slot] if slot < len(self.row_ends) else b""
            rows.append(super().fit(POINTER.pack(offset, len(record)) + end))
            offset += len(record)
        return self._joined(rows) + b"".join(self.records)


class KitListing(Listing):
    """A table of kits. In its records, a key holds the number of its tone from 1, in place of an offset."""

    def __init__(self, entry: DirectoryEntry, table: Table | None, data: bytes) -> None:
        super().__init__(entry, table, data)
        offsets = table.tones if table else ()
        self.tones = [data[offset : offset + DRUM_TONE_SIZE] for offset in offsets]
        numbers = {offset: number for number, offset in enumerate(offsets, 1)}
        self.records = [rekeyed(kit, numbers) for kit in self.records]

    def data(self) -> bytes:
        offsets = {n + 1: self._rows_end + n * DRUM_TONE_SIZE for n in range(len(self.tones))}
        return self._joined([rekeyed(kit, offsets) for kit in self.records]) + b"".join(self.tones)


def rekeyed(kit: bytes, new: dict[int, int]) -> bytes:
    """A kit with what each key holds replaced; by zero, if `new` lacks it."""
    keys = KEY_OFFSETS.pack(*(new.get(old, 0) for old in KEY_OFFSETS.unpack_from(kit, KIT_KEYS_AT)))
    return kit[:KIT_KEYS_AT] + keys + kit[KIT_KEYS_AT + len(keys) :]


_LISTINGS = {Type.MULTISAMPLE: MultisampleListing, Type.KIT: KitListing}


class TableEditor:
    """An edit of a ROM's tables. Only the tables that were asked for are written back."""

    def __init__(self, rom: SrxStorage) -> None:
        self.rom = rom
        self._listings: dict[int, Listing] = {}

    @property
    def samples(self) -> Listing:
        return self.listing("sample")

    @property
    def multisamples(self) -> MultisampleListing:
        listing = self.listing("multisample")
        assert isinstance(listing, MultisampleListing)
        return listing

    def listing(self, kind: str, version: int | None = None) -> Listing:
        """The table of a kind, for patches and kits of one synthesizer's version. It is made if need be."""
        table_type = Type["KIT" if kind == "tone" else kind.upper()]

        def matches(entry: DirectoryEntry) -> bool:
            return entry.type == table_type and version in (None, entry.version)

        if table := next((each for each in self.rom.tables_of(kind) if matches(each.entry)), None):
            return self.of(table)
        if drafted := next((each for each in self._listings.values() if matches(each.entry)), None):
            return drafted
        entries = [entry for entry in self.rom.entries if matches(entry)]
        if any(entry.is_used for entry in entries):
            raise WavebankError(f"The ROM's {kind} table cannot be decoded, so it is not changed.")
        index = max([len(self.rom.entries), *(index + 1 for index in self._listings)])
        entry = (
            entries[0]
            if entries
            else DirectoryEntry(index, table_type, version or VERSIONS[table_type], 0, 0)
        )
        return self._open(replace(entry, length=0), None, empty_table(table_type))

    def of(self, table: Table) -> Listing:
        if table.entry.index in self._listings:
            return self._listings[table.entry.index]
        entry = replace(table.entry, length=min(table.entry.length, self.rom.place.stop - table.offset))
        return self._open(entry, table, self.rom.image.read(table.offset, entry.length))

    def _open(self, entry: DirectoryEntry, table: Table | None, data: bytes) -> Listing:
        listing = _LISTINGS.get(Type(entry.type), Listing)(entry, table, data)
        self._listings[entry.index] = listing
        return listing

    def slot_demands(self) -> list[Shortfall]:
        demands = []
        for listing in self._listings.values():
            kind, held = Type(listing.entry.type), len(listing.table.rows) if listing.table else 0
            demands.append(
                Shortfall(f"{kind.name.lower()} slots", len(listing.records) - held, MOST[kind] - held)
            )
        held = len(self.rom.entries)
        return [
            *demands,
            Shortfall("tables", sum(index >= held for index in self._listings), MAX_ENTRIES - held),
        ]

    def growth(self) -> int:
        return sum(max(len(each.data()) - each.entry.length, 0) for each in self._listings.values())

    def commit(self) -> None:
        """A table stays where it is unless it has grown; then it moves to the highest free addresses."""
        require_room(*self.slot_demands())
        rom, moving = self.rom, []
        for listing in self._listings.values():
            data, entry = listing.data(), listing.entry
            stays = len(data) <= entry.length
            if listing.table:
                rom.image.write(listing.table.offset, (data if stays else b"").ljust(entry.length, b"\0"))
            self._enter(replace(entry, length=len(data) if stays else 0))
            if not stays:
                moving.append((data, entry))
        space = rom.free_space()
        for data, entry in sorted(moving, key=lambda move: -len(move[0])):
            if (address := space.take_for_table(len(data))) is None:
                raise NoRoomError([Shortfall("bytes in one piece for a table", len(data), space.widest)])
            rom.image.write(rom.base + address, data)
            self._enter(replace(entry, pointer=address, length=len(data)))

    def _enter(self, entry: DirectoryEntry) -> None:
        rom = self.rom
        stored = ENTRY.pack(entry.type, entry.version, entry.pointer, entry.length)
        if entry.index >= len(rom.entries):
            rom.image.write(rom.base + COUNT_AT, (entry.index + 1).to_bytes(2))
        rom.image.write(rom.base + ENTRIES_AT + ENTRY_SIZE * entry.index, stored)
