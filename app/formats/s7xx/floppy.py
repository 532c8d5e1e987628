"""An S-7XX floppy, or a set of them seen as one long floppy.

The samplers write a floppy whole, so its lists have no holes and its audio no gaps. Deleting keeps it so.
"""

import zlib
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import pairwise
from types import MappingProxyType

from app.formats.errors import WavebankError, require_room
from app.formats.findings import Finding, Repair
from app.formats.image import Extent
from app.formats.item import Item
from app.formats.medium import Room
from app.formats.s7xx import header, size_tables
from app.formats.s7xx.items import Partial, Patch, Performance, Volume
from app.formats.s7xx.medium import S7xxMedium
from app.formats.s7xx.sample_item import SampleItem
from app.formats.s7xx.storage import KINDS, PARENT, RAM_SEGMENTS, SEGMENT_BYTES, audio_shortfall, segments_for
from app.formats.schema.fields import NO_LINK
from app.formats.schema.record import Record
from app.formats.system_program import SystemProgram

AUDIO_AT = 0x1F800

_SECTOR = 512
_LISTS = dict(zip(KINDS, (0x180, 0x1200, 0x1600, 0x1E00, 0x2E00), strict=True))
_TABLES = {
    "volume": Extent(0x180, 96),
    "performance": Extent(0x4E00, 64 * 256),
    "patch": Extent(0x8E00, 128 * 256),
    "partial": Extent(0x10E00, 256 * 128),
    "sample": Extent(0x18E00, 52 * _SECTOR),
}
_SLOTS = dict(zip(KINDS, (1, 64, 128, 256, 512), strict=True))
_EXTENSIONS = {"performance": 0x1F800, "partial": 0x21800}
_EXTENSION_FLAG_AT, _EXTENDED, _EXTENSION_SEGMENTS = 0x1FF, b"\xfe", 5
_SET_AT = 0x100  # this disk's index, the number of further disks, the ID
_FRESH_SECTOR = b"\x0f" * _SECTOR
_UNUSED_MARKS = (0x00, 0x0F, 0xFE, 0xFF)
_S770_RAM_SEGMENTS = 2048  # 18 MB


class Floppy(S7xxMedium):
    format = "s7xx-floppy"
    item_types = (Volume, Performance, Patch, Partial, SampleItem)
    on_disk = False
    capacity = MappingProxyType(_SLOTS | {"partial": 255})  # a patch cannot name the 256th
    counts_at = 0x106
    _has_gaps = (
        False  # while many are edited: whether a sample has shrunk, and those after it are yet to move
    )

    @property
    def description(self) -> str:
        machine = (
            "S-760" if self.is_s760 else "DJ-70" if header.media(self.image) == header.DJ_70 else "S-770"
        )
        return f"{machine} {'DD' if self._per_disk == 66 else 'HD'} floppy"

    @property
    def label(self) -> str:
        return self.names("volume").get(0, "")

    def warnings(self) -> list[str]:
        if not self._is_fresh and self.image.read(_SET_AT + 1, 1) == b"\xff":
            return ["The sampler did not finish saving this disk, so parts of it may be missing."]
        return []

    def require_suitable(self, program: SystemProgram) -> None:
        raise program.refusal(
            self.description, "an S-7XX floppy holds either the system or sounds. Use a hard disk."
        )

    def loaded_together(self) -> list[list[Item]]:
        return [items] if (items := self.items()) else []

    @property
    def _is_fresh(self) -> bool:
        """Formatted, and never saved to."""
        return header.media(self.image) in header.FRESH_FLOPPIES

    @property
    def _per_disk(self) -> int:
        by_media = header.SEGMENTS_BY_MEDIA.get(header.media(self.image), 146)
        return {737_280: 66, 1_474_560: 146}.get(self.image.container.disk_size, by_media)

    @property
    def _is_extended(self) -> bool:
        return self.is_s760 if self._is_fresh else self.image.read(_EXTENSION_FLAG_AT, 1) == _EXTENDED

    # Where things lie

    def list_extent(self, kind: str) -> Extent:
        return Extent(_LISTS[kind], 16 * _SLOTS[kind])

    def table_extent(self, kind: str) -> Extent:
        return _TABLES[kind]

    def record_extent(self, kind: str, slot: int) -> Extent:
        offset, length = _TABLES[kind]
        if kind == "sample":  # ten to a sector
            return Extent(offset + _SECTOR * (slot // 10) + 48 * (slot % 10), 48)
        return Extent(offset + length // _SLOTS[kind] * slot, length // _SLOTS[kind])

    def extension_at(self, kind: str, slot: int) -> int | None:
        return _EXTENSIONS[kind] + 128 * slot if kind in _EXTENSIONS and self._is_extended else None

    def save_order(self) -> list[Extent]:
        extensions = [Extent(AUDIO_AT, self._first_segment * SEGMENT_BYTES)] if self._is_extended else []
        return [*extensions, Extent(0, AUDIO_AT)]

    def slots(self, kind: str) -> Collection[int]:
        def read() -> dict[int, None]:
            marks = b"" if self._is_fresh else self.list_bytes(kind)[::16]
            counted = kind != "volume" or self.stored_count(kind) > 0
            return dict.fromkeys(
                slot for slot, mark in enumerate(marks) if counted and mark not in _UNUSED_MARKS
            )

        return self.cached(("slots", kind), self._listing[kind], read)

    def stored_count(self, kind: str) -> int:
        return 0 if self._is_fresh else super().stored_count(kind)

    def _places(self) -> dict[int, range]:
        """Each sample's segments, counted through the whole set."""

        def read() -> dict[int, range]:
            places, per_disk = {}, self._per_disk
            for item in self.items("sample"):
                value = item.record.number
                first = value("disk") * per_disk + value("first_segment")
                places[item.slot] = range(first, first + value("segments"))
            return places

        return self.cached("places", [*self._listing["sample"], _TABLES["sample"]], read)

    def segment_counts(self) -> dict[int, int]:
        return {slot: len(place) for slot, place in self._places().items()}

    def audio_extents(self, slot: int) -> list[Extent]:
        place = self._places().get(slot, range(0))
        further = self.image.read(_SET_AT + 1, 1)[0]
        end = min(self.image.size, _address((further + 1 if further < 0xFF else 1) * self._per_disk))
        start, stop = _address(place.start), min(_address(place.stop), end)
        return [Extent(start, stop - start & ~1)] if start < stop else []

    @property
    def _first_segment(self) -> int:
        return _EXTENSION_SEGMENTS if self._is_extended else 0

    @property
    def _end_segment(self) -> int:
        return max([self._first_segment, *(place.stop for place in self._places().values())])

    def free_segments(self) -> int:
        """A set grows by whole disks, up to what the sampler's memory can hold."""
        memory = RAM_SEGMENTS if self.is_s760 else _S770_RAM_SEGMENTS
        limit = min(self._first_segment + memory, (self.image.size - AUDIO_AT) // SEGMENT_BYTES)
        return max(limit - self._end_segment, 0)

    def room(self) -> list[Room]:
        end, disks = self._end_segment, self._disks_for(self._end_segment)
        used, total = end - self._first_segment, disks * self._per_disk - self._first_segment
        what = "audio" if disks == 1 else f"audio on {disks} disks"
        return [Room(what, used * SEGMENT_BYTES, total * SEGMENT_BYTES, is_bytes=True), *super().room()[1:]]

    def floppies_for(self, audio_bytes: int) -> int:
        return self._disks_for(self._first_segment + audio_bytes // SEGMENT_BYTES)

    def _disks_for(self, segments: int) -> int:
        return max(-(-segments // self._per_disk), 1)

    # Changing it

    def prepare(self) -> None:
        """Turn a freshly formatted disk into a sound disk, as the first save on a sampler does."""
        if self._is_fresh:
            extended, write = self._is_extended, self.image.write
            write(header.MEDIA_AT, bytes([header.FRESH_FLOPPIES[header.media(self.image)]]))
            write(_SET_AT, bytes(0x12))
            write(_LISTS["volume"], bytes(32))
            write(_EXTENSION_FLAG_AT, _EXTENDED if extended else b"\xff")
            write(0x200, b"\xff" * 0x1000 + bytes(0x3C00))

    def claim_slots(self, kind: str, count: int) -> list[int]:
        claimed = [slot for slot in range(self.capacity[kind]) if not self.has(kind, slot)][:count]
        self.clear_links_to(kind, claimed)  # else a dangling link would pick up the new item
        return claimed

    def enter(self, kind: str, records: Mapping[int, Record]) -> None:
        count = len(self.slots(kind)) + len(records)
        for slot, record in records.items():
            if kind == "sample":
                self._clear_fresh_sector(self.record_extent(kind, slot).offset)
            self.image.scatter(self._stored_extents(kind, slot), record.data)
        self.write_count(kind, count)

    def _clear_fresh_sector(self, offset: int) -> None:
        """The sampler saves whole sectors, so none of the format's filler stays beside a sample's record."""
        start = offset - offset % _SECTOR
        if self.image.read(start, _SECTOR) == _FRESH_SECTOR:
            self.image.write(start, bytes(_SECTOR))

    def _stored_extents(self, kind: str, slot: int) -> list[Extent]:
        record = self.record_extent(kind, slot)
        return [record] if kind == "volume" else [record, self.entry_extent(kind, slot)]

    @contextmanager
    def editing_many(self) -> Iterator[None]:
        self._has_gaps = False
        with super().editing_many():
            yield
            if self._has_gaps:
                self._lay_out({})

    def write_audio(self, audio: Iterable[tuple[int, bytes]]) -> None:
        new, places = dict(audio), self._places()
        if self._outdated is not None and all(self._can_stay(places[s], data) for s, data in new.items()):
            self._require_whole_set()
            for slot, data in new.items():
                self._place(slot, places[slot].start, segments_for(len(data)), data)
            self._has_gaps = True
            return
        was_empty = self._end_segment == self._first_segment
        self._lay_out(new)
        if was_empty:  # the ID that tells this set's disks from those of another
            self.image.write(
                _SET_AT + 2, zlib.crc32(self.image.read(0x180, AUDIO_AT + 0x10000)).to_bytes(4, "little")
            )

    def _can_stay(self, place: range, data: bytes) -> bool:
        """Whether new audio fits a sample's place, and no other sample of a damaged disk lies there too."""
        sharing = (
            other
            for other in self._places().values()
            if other.start < place.stop and place.start < other.stop
        )
        is_inside = self._first_segment <= place.start and _address(place.stop) <= self.image.size
        return segments_for(len(data)) <= len(place) and is_inside and len(list(sharing)) == 1

    def _lay_out(self, new: Mapping[int, bytes]) -> None:
        """Put the samples end to end in their present order, with new ones last."""
        places = self._places()
        sizes = {
            slot: segments_for(len(new[slot])) if slot in new else len(place)
            for slot, place in places.items()
        }
        claimed = sum(map(len, places.values()))
        spare = self.free_segments() + self._end_segment - self._first_segment - claimed
        growth = sum(sizes.values()) - claimed
        require_room(audio_shortfall(max(growth, 0), max(spare, 0)))
        if _address(self._first_segment + claimed + growth) > self.image.size:
            raise WavebankError("Its samples claim more audio than a set holds. Delete the damaged ones.")
        moves, segment = {}, self._first_segment
        for slot in sorted(places, key=lambda slot: (not places[slot], places[slot].start, slot)):
            if slot in new or places[slot].start != segment:
                moves[slot] = (
                    segment,
                    new[slot] if slot in new else self.image.gather(self.audio_extents(slot)),
                )
            segment += sizes[slot]
        self._require_whole_set()
        for slot, (first, data) in moves.items():
            self._place(slot, first, sizes[slot], data)
        self.image.write(_SET_AT + 1, bytes([self._disks_for(segment) - 1]))

    def _place(self, slot: int, first: int, segments: int, data: bytes) -> None:
        self.image.write(_address(first), data.ljust(segments * SEGMENT_BYTES, b"\0"))
        item, (disk, on_disk) = self.at("sample", slot), divmod(first, self._per_disk)
        item.store(item.record.updated({"disk": disk, "first_segment": on_disk, "segments": segments}))

    def _require_whole_set(self) -> None:
        for gap in self.image.container.gaps:
            if gap.end - gap.start > SEGMENT_BYTES:
                raise WavebankError(f"Audio cannot be added or moved while {gap.reason}.")

    def release(self, kind: str, slots: Collection[int]) -> None:
        before = list(self.slots(kind))
        moved = {old: new for new, old in enumerate(slot for slot in before if slot not in slots)}
        for old, new in moved.items():
            self.image.scatter(self._all_extents(kind, new), self.image.gather(self._all_extents(kind, old)))
        for slot in before:
            if slot >= len(moved):
                self.image.write(self.entry_extent(kind, slot).offset, bytes(16))
        self.write_count(kind, len(moved))
        if kind == "volume":
            self.image.write(_LISTS[kind] + 0x20, b"\xff" * 64)
        for user in self.items(PARENT[kind]) if kind in PARENT else ():
            relinked = {
                link.key: moved.get(slot, NO_LINK) for link, slot in user.links() if moved.get(slot) != slot
            }
            user.store(user.record.updated(relinked))
        if kind == "sample":
            self._lay_out({})
        self.refresh_totals([])

    def _all_extents(self, kind: str, slot: int) -> list[Extent]:
        at = self.extension_at(kind, slot)
        return [*self._stored_extents(kind, slot), *([] if at is None else [Extent(at, 128)])]

    def refresh_totals(self, items: Sequence[Item]) -> None:
        size_tables.write(self)

    def _check_storage(self) -> Iterator[Finding]:
        yield from super()._check_storage()
        if not self._is_fresh:
            yield from size_tables.check(self)
        places = sorted(
            ((place, slot) for slot, place in self._places().items() if place), key=lambda p: p[0].start
        )
        for (earlier, other), (later, slot) in pairwise(places):
            if later.start < earlier.stop:
                repair = Repair(
                    "Give each sample its own copy of the shared audio.", lambda: self._lay_out({})
                )
                yield Finding(
                    f"It shares segments with sample {other}.",
                    fault=True,
                    item=f"sample:{slot}",
                    repair=repair,
                )


def _address(segment: int) -> int:
    return AUDIO_AT + SEGMENT_BYTES * segment
