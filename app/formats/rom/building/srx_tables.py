"""An SRX ROM's tables as listings, and writing them back with their entries in its directory."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import ClassVar

from app.formats.errors import Shortfall, WavebankError, require_room
from app.formats.item import Item
from app.formats.rom.building.tables import Listing, TableEditor, TableRow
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
from app.formats.rom.multisample import KEYS
from app.formats.rom.records import SRX_SAMPLE_SIZE, srx_multisample, srx_multisample_size
from app.formats.rom.srx_storage import MOST_PATCHES, TABLE_TYPES, SrxStorage
from app.formats.rom.synth import xv
from app.formats.rom.synth.models import Model
from app.formats.rom.synth.patches import Patch
from app.formats.rom.synth.xv import DRUM_TONE_SIZE, KIT_KEYS_AT, KIT_SIZE, PATCH_SIZE
from app.formats.schema.record import Record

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


class SrxListing(Listing):
    """What else the table holds besides its records is kept."""

    def __init__(self, entry: DirectoryEntry, table: Table | None, data: bytes) -> None:
        offset, stride = map(int, HEAD.unpack_from(data)[1:])
        stop = offset + stride * (len(table.rows) if table else 0)
        super().__init__(stride, [data[at : at + stride] for at in range(offset, stop, stride)])
        self.entry, self.table = entry, table
        self._head, self._tail = data[:offset], data[stop:]

    def data(self) -> bytes:
        return self._joined(self.records) + self._tail

    def _joined(self, rows: list[bytes]) -> bytes:
        return b"".join([len(rows).to_bytes(2), self._head[2:], *rows])

    @property
    def _rows_end(self) -> int:
        return len(self._head) + self.stride * len(self.records)


class MultisampleListing(SrxListing):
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

    def keep(self, kind: str, numbers: Sequence[int]) -> None:
        super().keep(kind, numbers)
        self.row_ends = [self.row_ends[number] for number in numbers]

    def data(self) -> bytes:
        rows, offset = [], self._rows_end
        for slot, record in enumerate(self.records):
            end = self.row_ends[slot] if slot < len(self.row_ends) else b""
            rows.append(super().fit(POINTER.pack(offset, len(record)) + end))
            offset += len(record)
        return self._joined(rows) + b"".join(self.records)


class KitListing(SrxListing):
    """A table of kits. In its records, a key holds the number of its tone from 1, in place of an offset."""

    def __init__(self, entry: DirectoryEntry, table: Table | None, data: bytes) -> None:
        super().__init__(entry, table, data)
        offsets = table.tones if table else ()
        self.tones = [data[offset : offset + DRUM_TONE_SIZE] for offset in offsets]
        numbers = {offset: number for number, offset in enumerate(offsets, 1)}
        self.records = [rekeyed(kit, numbers) for kit in self.records]

    def keep(self, kind: str, numbers: Sequence[int]) -> None:
        """A key cannot be empty, so those that lose their tone get a silent one."""
        super().keep(kind, numbers)
        if kind == "tone":
            moved = {old + 1: new + 1 for new, old in enumerate(numbers)}
            played = {number for kit in self.records for number in KEY_OFFSETS.unpack_from(kit, KIT_KEYS_AT)}
            if orphaned := played - {0, *moved}:
                moved |= dict.fromkeys(orphaned, self.include("tone", xv.silent_tone()) + 1)
            self.records[:] = [rekeyed(kit, moved) for kit in self.records]

    def data(self) -> bytes:
        offsets = {n + 1: self._rows_end + n * DRUM_TONE_SIZE for n in range(len(self.tones))}
        return self._joined([rekeyed(kit, offsets) for kit in self.records]) + b"".join(self.tones)


def with_keys(listing: Listing, kit: bytes, tones: Sequence[int | None]) -> bytes:
    """A kit for a listing, from its first part and the number of each key's tone. None is a silent key."""
    numbers = (listing.include("tone", xv.silent_tone()) if tone is None else tone for tone in tones)
    return kit[:KIT_KEYS_AT] + KEY_OFFSETS.pack(*(number + 1 for number in numbers)) + kit[KIT_SIZE:]


def rekeyed(kit: bytes, new: dict[int, int]) -> bytes:
    """A kit with what each key holds replaced; by zero, if `new` lacks it."""
    keys = KEY_OFFSETS.pack(*(new.get(old, 0) for old in KEY_OFFSETS.unpack_from(kit, KIT_KEYS_AT)))
    return kit[:KIT_KEYS_AT] + keys + kit[KIT_KEYS_AT + len(keys) :]


_LISTINGS = {Type.MULTISAMPLE: MultisampleListing, Type.KIT: KitListing}


def _version(kind: str, model: Model) -> int:
    """A model that is no table's own, as a drum tone's is, stands for the XV-3080."""
    models = xv.PATCHES if kind == "patch" else xv.KITS
    return next((version for version, each in models.items() if each is model), min(models))


class SrxEditor(TableEditor):
    rom: SrxStorage
    models: ClassVar = {"patch": xv.PATCH, "kit": xv.KIT, "tone": xv.DRUM_TONE}
    most_ranges = KEYS
    deleted = DELETED

    def __init__(self, rom: SrxStorage) -> None:
        self.rom, self._is_home_made = rom, rom.is_home_made
        self._listings: dict[int, SrxListing] = {}

    @property
    def makes_patches(self) -> bool:
        """Roland's boards have a table for each synthesizer, and those are left in step with each other."""
        return self._is_home_made and len(self.listing("patch").records) < MOST_PATCHES

    @property
    def keeps_numbers(self) -> bool:
        rom, waves = self.rom, (Type.SAMPLE, Type.MULTISAMPLE)
        others = [entry.model for entry in rom.entries if entry.is_used and entry.type not in waves]
        if self._is_home_made and len(others) == len(rom.tables_of("patch") + rom.tables_of("kit")):
            return not all(model and model.is_decoded for model in others)
        return rom.is_nameless or bool(others)

    def row_of(self, item: Item) -> TableRow:
        table, number = self.rom.locate(item.kind.key, item.slot)
        return self._of(table), number

    def item_at(self, kind: str, row: TableRow) -> Item:
        listing, number = row
        table = next(t for t in self.rom.tables_of(kind) if self._listings.get(t.entry.index) is listing)
        return self.rom.at(kind, self.rom.first_slot(kind, table) + number)

    def blank_multisample(self, ranges: int) -> Record:
        return srx_multisample(srx_multisample_size(ranges)).blank

    def model_for(self, patch: Patch) -> Model:
        """A drum tone belongs to the table of its kits."""
        if patch.kind.key == "tone" and isinstance(patch.medium, SrxStorage):
            return patch.medium.locate("tone", patch.slot)[0].entry.model or xv.KIT
        own = self.models[patch.kind.key]
        return patch.model if patch.model.is_like(own) else own

    def cautions(self) -> list[str]:
        return list(self.rom.passed_limits())

    def listing(self, kind: str, model: Model | None = None) -> Listing:
        table_type = TABLE_TYPES[kind]
        version = _version(kind, model or self.models[kind]) if kind in self.models else None

        def matches(entry: DirectoryEntry) -> bool:
            return entry.type == table_type and version in (None, entry.version)

        if table := next((each for each in self.rom.tables_of(kind) if matches(each.entry)), None):
            return self._of(table)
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

    def _of(self, table: Table) -> Listing:
        if table.entry.index in self._listings:
            return self._listings[table.entry.index]
        entry = replace(table.entry, length=min(table.entry.length, self.rom.place.stop - table.offset))
        return self._open(entry, table, self.rom.image.read(table.offset, entry.length))

    def _open(self, entry: DirectoryEntry, table: Table | None, data: bytes) -> Listing:
        listing = _LISTINGS.get(Type(entry.type), SrxListing)(entry, table, data)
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
            self._enter(replace(entry, pointer=self._place(data, space), length=len(data)))

    def _enter(self, entry: DirectoryEntry) -> None:
        rom = self.rom
        stored = ENTRY.pack(entry.type, entry.version, entry.pointer, entry.length)
        if entry.index >= len(rom.entries):
            rom.image.write(rom.base + COUNT_AT, (entry.index + 1).to_bytes(2))
        rom.image.write(rom.base + ENTRIES_AT + ENTRY_SIZE * entry.index, stored)
