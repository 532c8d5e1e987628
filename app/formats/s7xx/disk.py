"""An S-7XX hard disk or CD: fixed tables, linked lists, and audio found through the FAT."""

import struct
from collections import deque
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from types import MappingProxyType
from typing import Any

import numpy as np
from numpy.typing import NDArray

from app.formats.errors import require_room
from app.formats.findings import Finding
from app.formats.image import Extent, Image
from app.formats.item import Item
from app.formats.s7xx import checks, fat, header, lists, system
from app.formats.s7xx.fat import Fat
from app.formats.s7xx.items import Label, Partial, Patch, Performance, Volume
from app.formats.s7xx.medium import S7xxMedium
from app.formats.s7xx.records import partial, patch, performance
from app.formats.s7xx.sample_item import SampleItem
from app.formats.s7xx.storage import KINDS, SEGMENT_BYTES, audio_shortfall, segments_for
from app.formats.schema.record import Record
from app.formats.system_program import SystemProgram
from app.formats.words import size_text

LISTS = dict(zip(KINDS, (0xA0800, 0xA1800, 0xA5800, 0xAD800, 0xCD800), strict=True))
TABLES = dict(zip(KINDS, (0x10D800, 0x115800, 0x155800, 0x1D5800, 0x255800), strict=True))
SECTORS_AT = 0x110
MAX_LAST_SECTOR = 0x1214D4

_RECORD_SIZES = dict(zip(KINDS, (256, 512, 512, 128, 48), strict=True))
# Which 16-bit words of a record are links.
_LINK_WORDS = {
    "volume": slice(0x10, 0x50),
    "performance": slice(performance.DISK_LINKS // 2, performance.DISK_LINKS // 2 + 32),
    "patch": slice(patch.DISK_LINKS // 2, patch.DISK_LINKS // 2 + 88),
    "partial": slice(0x08, 0x28, 8),
}


class Disk(S7xxMedium):
    format = "s7xx-disk"
    item_types = (Label, Volume, Performance, Patch, Partial, SampleItem)
    on_disk = True
    capacity = MappingProxyType(dict(zip(KINDS, (128, 512, 1024, 4096, 8192), strict=True)))
    counts_at = 0x114

    @property
    def description(self) -> str:
        has_s770_system = header.media(self.image) == header.DISK_WITH_S770_SYSTEM
        is_s770 = has_s770_system or b"SYS-772" in self.image.read(*header.TEXT)
        machine = "S-760" if self.is_s760 else "S-770" if is_s770 else "S-7XX"
        return f"{machine} hard disk or CD"

    @property
    def label(self) -> str:
        return self.at("disk", 0).name

    def warnings(self) -> list[str]:
        # Samplers store the last sector's number here, and other programs the count.
        sectors = int.from_bytes(self.image.read(SECTORS_AT, 3), "little")
        missing = 512 * sectors - self.image.size
        if missing > 0:
            return [
                f"The file is {size_text(missing)} shorter than its file system, so audio may be missing."
            ]
        if missing < -2048 and sectors < MAX_LAST_SECTOR:
            return [
                f"The file is {size_text(-missing)} longer than its file system. The rest is kept as it is."
            ]
        return []

    @property
    def takes_system(self) -> bool:
        return True

    def system_title(self) -> str:
        return system.title(self.image)

    def require_suitable(self, program: SystemProgram) -> None:
        system.require_suitable(self.image, program, self.description)

    def install_system(self, program: SystemProgram) -> None:
        self.require_suitable(program)
        system.install(self.image, program)

    def loaded_together(self) -> list[list[Item]]:
        """Each volume, and each performance or patch that nothing uses."""
        return [[item] for kind in KINDS[:3] for item in self.items(kind) if not item.users()]

    def list_extent(self, kind: str) -> Extent:
        return Extent(LISTS[kind], 32 * self.capacity[kind])

    def table_extent(self, kind: str) -> Extent:
        return Extent(TABLES[kind], _RECORD_SIZES[kind] * self.capacity[kind])

    def record_extent(self, kind: str, slot: int) -> Extent:
        return Extent(TABLES[kind] + _RECORD_SIZES[kind] * slot, _RECORD_SIZES[kind])

    def extension_at(self, kind: str, slot: int) -> int | None:
        if kind == "performance":
            return self.record_extent(kind, slot).offset + performance.DISK_EXTRA
        at = fat.address(fat.EXTENDED_PARTIALS_SEGMENT)
        reserved = self.fat.entries[fat.EXTENDED_PARTIALS_SEGMENT] == fat.EXTENDED_PARTIALS
        there = kind == "partial" and reserved and at + 128 * self.capacity[kind] <= self.image.size
        return at + 128 * slot if there else None

    def save_order(self) -> list[Extent]:
        at = self.extension_at("partial", 0)
        return [
            *([] if at is None else [Extent(at, partial.SIZE * self.capacity["partial"])]),
            *map(self.table_extent, reversed(KINDS)),
            fat.TABLE,
            *map(self.list_extent, reversed(KINDS)),
            Extent(0, 512),
        ]

    @property
    def fat(self) -> Fat:
        return self.cached("fat", [fat.TABLE], lambda: Fat(self.image))

    def entries(self, kind: str) -> NDArray[Any]:
        return np.frombuffer(self.list_bytes(kind), lists.ENTRY)

    def slots(self, kind: str) -> Collection[int]:
        if kind == "disk":
            return (0,)

        def read() -> dict[int, None]:
            return dict.fromkeys(lists.used(self.entries(kind), self.stored_count(kind), lists.type_of(kind)))

        def basis() -> object:
            entries = self.entries(kind)
            return self.stored_count(kind), entries["mark"].tobytes(), entries["type"].tobytes()

        return self.cached(("slots", kind), self._listing[kind], read, basis)

    def _read_targets(self, kind: str) -> dict[int, set[int]]:
        slots = list(self.slots(kind))
        table = np.frombuffer(self.image.read(*self.table_extent(kind)), "<u2").reshape(
            self.capacity[kind], -1
        )
        rows = table[slots, _LINK_WORDS[kind]].tolist()
        return {slot: set(row) - {0xFFFF} for slot, row in zip(slots, rows, strict=True)}

    def segment_counts(self) -> dict[int, int]:
        def read() -> dict[int, int]:
            slots = list(self.slots("sample"))
            return dict(zip(slots, self.entries("sample")["segments"][slots].tolist(), strict=True))

        return self.cached("segments", self._listing["sample"], read)

    def chain(self, slot: int) -> Sequence[int]:
        """A sample's segments, as far as its count goes."""
        entry = self.image.read(*self.entry_extent("sample", slot))
        return self.fat.chain(*struct.unpack_from("<HH", entry, 0x1C))

    def audio_extents(self, slot: int) -> list[Extent]:
        known: dict[int, list[Extent]] = self.cached("audio", [fat.TABLE, *self._listing["sample"]], dict)
        if slot not in known:
            known[slot] = fat.extents(self.chain(slot), self.image.size)
        return known[slot]

    def free_segments(self) -> int:
        return len(self.fat.usable())

    def claim_slots(self, kind: str, count: int) -> list[int]:
        """A dangling link would pick up the new item, so the slots that one names come last."""
        used, named = self.slots(kind), self.referrers(kind)
        free = [slot for slot in range(self.capacity[kind]) if slot not in used]
        claimed = sorted(sorted(free, key=named.__contains__)[:count])
        self.clear_links_to(kind, claimed)
        return claimed

    def enter(self, kind: str, records: Mapping[int, Record]) -> None:
        before = list(self.slots(kind))
        for slot, record in records.items():
            self.image.scatter([self.record_extent(kind, slot), self.entry_extent(kind, slot)], record.data)
        self.write_entries(
            kind, lists.appended(self.entries(kind), before, list(records), lists.type_of(kind))
        )
        self.write_count(kind, len(before) + len(records))

    def write_entries(self, kind: str, entries: NDArray[Any]) -> None:
        self.image.write(LISTS[kind], entries.tobytes())

    def write_audio(self, audio: Iterable[tuple[int, bytes]]) -> None:
        table = self.fat
        changes: dict[int, int] = {}
        # A save that is cut off must not have overwritten audio that the file's old tables still list.
        free_in_file = set(Fat(Image(self.image.container)).usable())
        free = deque(sorted(table.usable(), key=lambda segment: segment not in free_in_file))
        for slot, data in audio:
            own, count = self._own_segments([slot]), segments_for(len(data))
            require_room(audio_shortfall(count, len(own) + len(free)))
            chain = own[:count] + [free.popleft() for _ in range(count - len(own))]
            changes |= dict.fromkeys(own[count:], fat.FREE) | fat.links(chain)
            self.image.scatter(fat.extents(chain, self.image.size), data.ljust(count * SEGMENT_BYTES, b"\0"))
            item = self.at("sample", slot)
            item.store(item.record.updated({"first_segment": chain[0], "segments": count}))
        table.write(changes)

    def _own_segments(self, slots: Collection[int]) -> list[int]:
        """The segments of these samples that are sound, and that no other sample runs through."""
        table = self.fat
        segments = dict.fromkeys(s for slot in slots for s in self.chain(slot) if table.is_chained(s))
        if not segments:
            return []
        is_entered = table.is_entered(segments, np.delete(self.entries("sample")["first"], list(slots)))
        others = (slot for slot in self.slots("sample") if slot not in slots)
        shared = {s for slot in others for s in self.chain(slot)} if is_entered else ()
        return [s for s in segments if s not in shared and fat.address(s + 1) <= self.image.size]

    def release(self, kind: str, slots: Collection[int]) -> None:
        if kind == "sample":
            self.fat.write(dict.fromkeys(self._own_segments(slots), fat.FREE))
        remaining = [slot for slot in self.slots(kind) if slot not in slots]
        self.write_entries(kind, lists.without(self.entries(kind), slots))
        for slot in slots:
            offset, length = self.record_extent(kind, slot)
            self.image.write(offset, b"\xff" * length)
        self.write_count(kind, len(remaining))

    def refresh_totals(self, items: Sequence[Item]) -> None:
        above: set[int] = set()
        for kind in reversed(KINDS):
            slots = above | {item.slot for item in items if item.kind.key == kind}
            if slots and kind != "sample":
                entries = self.entries(kind).copy()
                entries["segments"][list(slots)] = [self.total(kind, slot) for slot in slots]
                self.write_entries(kind, entries)
            above = {user for slot in slots for user in self.referrers(kind).get(slot, ())}

    def total(self, kind: str, slot: int) -> int:
        return min(self.segments_below(kind, slot), 0xFFFF)

    def _check_storage(self) -> Iterator[Finding]:
        yield from super()._check_storage()
        yield from checks.check(self)
