"""What the items ask of an S-7XX floppy or hard disk, and all that is the same on both."""

from abc import abstractmethod
from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cached_property
from itertools import pairwise
from typing import ClassVar, TypeVar

import numpy as np

from app.formats.errors import Shortfall
from app.formats.image import Extent
from app.formats.item import Item
from app.formats.medium import AudioFormat, Medium, Room, Vacancy, ZoneLimits
from app.formats.s7xx import header
from app.formats.s7xx.records.common import KEYS, Name
from app.formats.s7xx.records.partial import SLOTS
from app.formats.s7xx.records.sample import MAX_POINT, RATES
from app.formats.s7xx.to_instrument import split_name
from app.formats.schema.record import Record

SEGMENT_BYTES = 9216
SEGMENT_KILOBYTES = SEGMENT_BYTES // 1024
SEGMENT_FRAMES = SEGMENT_BYTES // 2
RAM_SLOTS = {"performance": 64, "patch": 128, "partial": 255, "sample": 512}
TAIL_FRAMES = 18  # after the loop end: the release loop and the interpolator's reach

KINDS = ("volume", "performance", "patch", "partial", "sample")
CHILD = dict(pairwise(KINDS))
PARENT = {child: parent for parent, child in CHILD.items()}

T = TypeVar("T")


def ram_segments(megabytes: int) -> int:
    """The segments in a sampler's memory. 32 MB are known to give 3,638, two fewer than they could."""
    return (megabytes << 20) // SEGMENT_BYTES - 2


RAM_SEGMENTS = ram_segments(32)


def audio_shortfall(needed: int, free: int) -> Shortfall:
    """A demand for so many segments, in the words of a refusal."""
    return Shortfall("KB of audio", needed * SEGMENT_KILOBYTES, free * SEGMENT_KILOBYTES, is_audio=True)


def segments_for(size: int) -> int:
    return max(-(-size // SEGMENT_BYTES), 1)


class Storage(Medium):
    family = "s7xx"
    audio_format = AudioFormat(RATES, 16, True, MAX_POINT - TAIL_FRAMES, pairs=True, fractional_loops=True)
    has_name_ids = True
    on_disk: ClassVar[bool]
    capacity: ClassVar[Mapping[str, int]]
    counts_at: ClassVar[int]
    _outdated: list[Item] | None = None  # while many are edited: those whose totals are yet to be redone

    @property
    def is_s760(self) -> bool:
        has_its_system = header.media(self.image) == header.DISK_WITH_S760_SYSTEM
        return has_its_system or b"S-760" in self.image.read(*header.TEXT)

    @property
    def zone_limits(self) -> ZoneLimits:
        return ZoneLimits(KEYS, len(SLOTS), SEGMENT_FRAMES)

    # Where things lie

    @abstractmethod
    def list_extent(self, kind: str) -> Extent: ...

    @abstractmethod
    def table_extent(self, kind: str) -> Extent:
        """All the records of a kind."""

    def entry_extent(self, kind: str, slot: int) -> Extent:
        size = 32 if self.on_disk else 16
        return Extent(self.list_extent(kind).offset + size * slot, size)

    @abstractmethod
    def record_extent(self, kind: str, slot: int) -> Extent: ...

    @abstractmethod
    def extension_at(self, kind: str, slot: int) -> int | None:
        """Where the S-760's addition to a performance or partial goes, if this medium has room for it."""

    @abstractmethod
    def audio_extents(self, slot: int) -> list[Extent]:
        """The extents of as much of a sample's audio as it owns and the file holds."""

    # Names and relations

    def list_bytes(self, kind: str) -> bytes:
        extent = self.list_extent(kind)
        return self.cached(("list", kind), [extent], lambda: self.image.read(*extent))

    def names(self, kind: str) -> dict[int, str]:
        def read() -> dict[int, str]:
            entries, size = memoryview(self.list_bytes(kind)), 32 if self.on_disk else 16
            return {slot: Name().read(entries[size * slot : size * slot + 16]) for slot in self.slots(kind)}

        return self.cached(("names", kind), self._listing[kind], read, lambda: self._name_bytes(kind))

    def _name_bytes(self, kind: str) -> object:
        entries = np.frombuffer(self.list_bytes(kind), "V16")
        return self.slots(kind), entries[:: 2 if self.on_disk else 1].tobytes()

    @cached_property
    def _listing(self) -> dict[str, list[Extent]]:
        """The bytes that decide which slots of each kind are used."""
        return {kind: [self.list_extent(kind), Extent(self.counts_at, 2 * len(KINDS))] for kind in KINDS}

    def partners(self) -> dict[int, int]:
        """Stereo halves by name. Halves whose name occurs twice pair off in the order of their slots."""

        def pair() -> dict[int, int]:
            halves: dict[tuple[str, str | None], list[int]] = {}
            for slot, name in self.names("sample").items():
                halves.setdefault(split_name(name), []).append(slot)
            pairs: dict[int, int] = {}
            for (stem, side), lefts in halves.items():
                if side == "L":
                    pairs.update(zip(lefts, halves.get((stem, "R"), ()), strict=False))
            return pairs | {right: left for left, right in pairs.items()}

        return self.cached("partners", self._listing["sample"], pair, lambda: self.names("sample"))

    def targets(self, kind: str) -> dict[int, set[int]]:
        """The slots, empty ones too, that each used slot of a kind above the samples links to."""
        return self._from_links(("targets", kind), kind, lambda: self._read_targets(kind))

    def _from_links(self, key: Hashable, kind: str, compute: Callable[[], T]) -> T:
        """Cached through changes of names and segment totals, which share the list with the used slots."""
        table = self.table_extent(kind)
        extents = [*self._listing[kind], table]
        return self.cached(key, extents, compute, lambda: (self.slots(kind), self.image.version([table])))

    def _read_targets(self, kind: str) -> dict[int, set[int]]:
        return {item.slot: {slot for _, slot in item.links()} for item in self.items(kind)}

    def referrers(self, kind: str) -> dict[int, list[int]]:
        """The slots of the kind above that link to each slot of this kind."""
        if kind not in PARENT:
            return {}
        parent = PARENT[kind]

        def invert() -> dict[int, list[int]]:
            index: dict[int, list[int]] = {}
            for user, slots in self.targets(parent).items():
                for slot in slots:
                    index.setdefault(slot, []).append(user)
            return index

        return self._from_links(("referrers", kind), parent, invert)

    def users(self, item: Item) -> list[Item]:
        kind = item.kind.key
        return [self.at(PARENT[kind], slot) for slot in self.referrers(kind).get(item.slot, ())]

    def below(self, kind: str, slot: int, lower: str) -> set[int]:
        """The used slots of a lower kind that an item reaches."""
        slots = {slot}
        while kind != lower:
            slots, kind = self._children(kind, slots), CHILD[kind]
        return slots

    def _children(self, kind: str, slots: Iterable[int]) -> set[int]:
        targets, used = self.targets(kind), self.slots(CHILD[kind])
        return {target for each in slots for target in targets.get(each, ()) if target in used}

    def reached(self, items: Sequence[Item]) -> dict[str, set[int]]:
        """The slots of these items and of all that they use, by kind."""
        slots = {kind: {item.slot for item in items if item.kind.key == kind} for kind in KINDS}
        for kind, child in CHILD.items():
            slots[child] |= self._children(kind, slots[kind])
        return slots

    def memory_needed(self, items: Sequence[Item], megabytes: int) -> list[Room]:
        loaded = self.reached(items)
        if not any(loaded.values()):
            return []
        counts = self.segment_counts()
        segments = sum(counts.get(slot, 0) for slot in loaded["sample"])
        memory = Room(
            "memory", segments * SEGMENT_BYTES, ram_segments(megabytes) * SEGMENT_BYTES, is_bytes=True
        )
        kinds = [kind for kind in reversed(self.kinds) if kind.key in RAM_SLOTS]
        return [memory, *(Room(k.plural.lower(), len(loaded[k.key]), RAM_SLOTS[k.key]) for k in kinds)]

    @abstractmethod
    def segment_counts(self) -> dict[int, int]:
        """What each sample's record claims."""

    def segments_below(self, kind: str, slot: int) -> int:
        counts = self.segment_counts()
        return sum(counts[sample] for sample in self.below(kind, slot, "sample"))

    # Counts and room

    def stored_count(self, kind: str) -> int:
        return int.from_bytes(self.image.read(self.counts_at + 2 * KINDS.index(kind), 2), "little")

    def write_count(self, kind: str, count: int) -> None:
        self.image.write(self.counts_at + 2 * KINDS.index(kind), count.to_bytes(2, "little"))

    def room(self) -> list[Room]:
        used = sum(self.segment_counts().values())
        audio = Room(
            "audio", used * SEGMENT_BYTES, (used + self.free_segments()) * SEGMENT_BYTES, is_bytes=True
        )
        kinds = [kind for kind in reversed(self.kinds) if not kind.is_settings]
        return [audio, *(Room(k.plural.lower(), len(self.slots(k.key)), self.capacity[k.key]) for k in kinds)]

    @property
    def shares_audio(self) -> bool:
        """Sub-samples lie in the S-760's extended partials."""
        return self.extension_at("partial", 0) is not None

    def vacancy(self) -> Vacancy:
        free_slots = min(self.capacity[kind] - len(self.slots(kind)) for kind in ("partial", "sample"))
        return Vacancy(self.free_segments() * SEGMENT_FRAMES, max(free_slots, 0))

    @abstractmethod
    def free_segments(self) -> int: ...

    # Changing it

    @abstractmethod
    def claim_slots(self, kind: str, count: int) -> list[int]:
        """Free slots, made ready for `enter`."""

    @abstractmethod
    def enter(self, kind: str, records: Mapping[int, Record]) -> None:
        """Store new records in claimed slots, and keep the list and its count right."""

    @abstractmethod
    def write_audio(self, audio: Iterable[tuple[int, bytes]]) -> None:
        """Give these samples these bytes, in as many segments as they need."""

    @contextmanager
    def editing_many(self) -> Iterator[None]:
        self._outdated = outdated = list[Item]()
        try:
            yield
        finally:
            self._outdated = None
        if outdated:
            self.refresh_totals(outdated)

    def outdate_totals(self, item: Item) -> None:
        if self._outdated is None:
            self.refresh_totals([item])
        else:
            self._outdated.append(item)

    def clear_links_to(self, kind: str, slots: Collection[int]) -> list[Item]:
        """Turn off every link to these slots, and return the items that had one."""
        referrers = self.referrers(kind)
        users = [
            self.at(PARENT[kind], user) for user in {u for slot in slots for u in referrers.get(slot, ())}
        ]
        for user in users:
            user.clear_links([link.key for link, slot in user.links() if slot in slots])
        return users

    @abstractmethod
    def release(self, kind: str, slots: Collection[int]) -> None:
        """Empty slots that nothing links to any more, and free their audio."""

    @abstractmethod
    def refresh_totals(self, items: Sequence[Item]) -> None:
        """Bring up to date the segment totals of these items and of all above them."""
