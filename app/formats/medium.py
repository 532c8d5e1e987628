"""A disk, an area or a ROM: numbered slots of items, over an image's bytes."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Hashable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, TypeVar, cast

from app.formats.containers.base import Container
from app.formats.errors import WavebankError
from app.formats.findings import Finding
from app.formats.hints import WantedFile
from app.formats.image import Extent, Image
from app.formats.item import Item, Kind
from app.formats.names import without_id
from app.formats.progress import Progress, unwatched, watched
from app.formats.sound.instrument import Instrument
from app.formats.system_program import SystemProgram
from app.formats.words import first_few

T = TypeVar("T")


@dataclass(frozen=True)
class AudioFormat:
    """What a medium can store. The librarian brings a sample into this form before it is added."""

    rates: tuple[int, ...]
    bits: int
    emphasised: bool
    max_frames: int
    pairs: bool = False  # else a stereo sample arrives as two unlinked ones, or mixed down if not `pans`
    pans: bool = True
    ping_pong: bool = True  # in the ordinary way; where not, such loops arrive unrolled
    fractional_loops: bool = False
    ceiling: float = 1  # the share of full scale that stored values may reach


@dataclass(frozen=True)
class ZoneLimits:
    """How many zones the machine can play, and where. The free slots and audio are in `Medium.vacancy`."""

    keys: range
    layers: int  # zones on one key; a stereo pair is two
    segment_frames: int  # audio takes whole segments of this many frames
    highest_interval: int | None = None  # notes more semitones than this above a root key are silent


@dataclass(frozen=True)
class Vacancy:
    """The most that one more `Medium.add` can take."""

    frames: int
    samples: int


@dataclass(frozen=True)
class Room:
    what: str  # "samples", "audio"
    used: int
    total: int
    is_bytes: bool = False


@dataclass
class Added:
    items: list[Item] = field(default_factory=list)  # the topmost of what arrived
    losses: list[str] = field(default_factory=list)  # sentences on what could not be carried
    # For each instrument that `add` was given, the items that together play it; none if it was left out.
    players: list[list[Item]] = field(default_factory=list)


class Medium(ABC):
    """A disk, an area or a ROM. It holds nothing that an edit could outdate, except through `cached`."""

    format: str  # as `list` prints it: "s7xx-disk"
    family: str  # media of one family exchange raw records
    item_types: Sequence[type[Item]]  # from the top of the tree down
    audio_format: AudioFormat | None = None  # None if it takes no new sounds
    has_name_ids = False  # its names can begin with a three-character ID and a colon

    def __init__(self, image: Image, prefix: str = "") -> None:
        self.image = image
        self.prefix = prefix  # of its items' ids: "area:2/"
        self._cache: dict[Hashable, tuple[int, int, object, Any]] = {}

    @property
    @abstractmethod
    def description(self) -> str:
        """The kind of medium, as its owner would say it: "S-760 hard disk"."""

    @property
    def label(self) -> str:
        """The name stored on it, if any."""
        return ""

    def warnings(self) -> list[str]:
        """What the user should know about it as a whole. Reads no audio and no item."""
        return []

    def wanted_files(self) -> list[WantedFile]:
        return []

    def as_floppy(self) -> Container | None:
        """The floppy that holds the same sounds, if this is an area in a file of its own."""
        return None

    def save_order(self) -> Sequence[Extent]:
        """All that is not audio, in the order in which a save in place writes it once the audio is safe."""
        return ()

    def cached(
        self,
        key: Hashable,
        extents: Sequence[Extent],
        compute: Callable[[], T],
        basis: Callable[[], object] | None = None,
    ) -> T:
        """`compute()`, remembered until a byte of these extents changes.

        `basis` gives quickly all that it depends on in them, and so keeps it through other changes there.
        """
        revision = self.image.revision
        seen, version, known, value = self._cache.get(key, (None, None, None, None))
        if seen != revision:
            if (current := self.image.version(extents)) != version:
                before, known = known, basis() if basis else current
                value = value if known == before else compute()
            self._cache[key] = (revision, current, known, value)
        return cast(T, value)

    @contextmanager
    def editing_many(self) -> Iterator[None]:
        """A block that changes only fields and audio. What concerns all the items is then done once."""
        yield

    # Finding items

    @property
    def kinds(self) -> list[Kind]:
        return [item_type.kind for item_type in self.item_types]

    @abstractmethod
    def slots(self, kind: str) -> Collection[int]:
        """The used slots of one of its kinds, ascending. Quick to ask again, and quick for `in`."""

    def has(self, kind: str, slot: int) -> bool:
        return kind in self._types and slot in self.slots(kind)

    def at(self, kind: str, slot: int) -> Item:
        """The view of a slot, used or not."""
        return self._types[kind](self, slot)

    def get(self, kind: str, slot: int) -> Item | None:
        return self.at(kind, slot) if self.has(kind, slot) else None

    def items(self, kind: str | None = None) -> list[Item]:
        """The items of one kind, or of all kinds but the settings."""
        kinds = [k.key for k in self.kinds if (k.key == kind if kind else not k.is_settings)]
        return [self.at(key, slot) for key in kinds for slot in self.slots(key)]

    def settings(self) -> list[Item]:
        return [item for kind in self.kinds if kind.is_settings for item in self.items(kind.key)]

    def walk(self) -> Iterator[Item]:
        """The medium's items, and those of the media inside them."""
        for item in self.items():
            yield item
            if inner := item.contents():
                yield from inner.walk()

    def by_id(self, item_id: str) -> Item | None:
        head, nested, _ = item_id.removeprefix(self.prefix).partition("/")
        kind, _, slot = head.partition(":")
        item = self.get(kind, int(slot)) if slot.isdecimal() and len(slot) < 10 else None
        if item is None or not nested:
            return item
        inner = item.contents()
        return inner.by_id(item_id) if inner else None

    def find(self, text: str, kind: str | None = None) -> Item:
        """The item with this id, or the only one with this name, which may leave out an S-7XX's ID."""
        item = self.by_id(text)
        if item and kind in (None, item.kind.key):
            return item
        candidates = self.items(kind) if kind else list(self.walk())
        named = [item for item in candidates if item.name == text]
        if not named and self.has_name_ids and text.strip():
            named = [item for item in candidates if without_id(item.name).split() == text.split()]
        if len(named) == 1:
            return named[0]
        if named:
            ids = first_few([item.id for item in named], 8)
            raise WavebankError(f"{len(named)} items are named {text!r}. Give one of their ids: {ids}.")
        raise WavebankError(f"There is no {kind or 'item'} {text!r}. `wavebank list` shows what there is.")

    def find_all(self, texts: Sequence[str]) -> list[Item]:
        """No texts mean everything."""
        return [self.find(text) for text in texts] or self.items()

    def users(self, item: Item) -> list[Item]:
        """The items that use this one."""
        index = self.cached("users", [Extent(0, self.image.size)], self._index_users)
        return list(index.get(item, ()))

    def _index_users(self) -> dict[Item, list[Item]]:
        index: dict[Item, list[Item]] = {}
        for user in self.items():
            for used in user.uses():
                index.setdefault(used, []).append(user)
        return index

    @cached_property
    def _types(self) -> dict[str, type[Item]]:
        return {item_type.kind.key: item_type for item_type in self.item_types}

    # The sampler that loads it

    @property
    def zone_limits(self) -> ZoneLimits | None:
        """The limits on the instruments that `add` can store whole, if the machine has any."""
        return None

    def memory_needed(self, items: Sequence[Item], megabytes: int) -> list[Room]:
        """The memory, and then the slots, that these items take in a sampler with so many megabytes.

        The list is empty for a machine that can always load them.
        """
        return []

    def loaded_together(self) -> list[list[Item]]:
        """The sets of items that the sampler loads in one go, where memory could be too small for one."""
        return []

    @property
    def takes_system(self) -> bool:
        """Whether the medium has a place for a system program."""
        return False

    def system_title(self) -> str:
        """The name of the system program on it, as in "S-760 system 2.24", or nothing."""
        return ""

    def require_suitable(self, program: SystemProgram) -> None:
        """Refuse a system program that is for another machine or another kind of disk."""
        raise program.refusal(self.description, "it has no place for a system program.")

    def install_system(self, program: SystemProgram) -> None:
        """Write a system program, and leave the sounds as they are."""
        self.require_suitable(program)

    # Rearranging. Each of these runs inside `Image.editing`, so an error leaves no trace.

    def room(self) -> list[Room]:
        return []

    def floppies_for(self, audio_bytes: int) -> int | None:
        """The number of disks that so much audio takes, if the medium is a floppy that can become a set."""
        return None

    @property
    def shares_audio(self) -> bool:
        """Whether several sounds can each play their own stretch of one stored recording."""
        return False

    def vacancy(self) -> Vacancy | None:
        return None

    def add(self, instruments: Sequence[Instrument], name: str, progress: Progress = unwatched) -> Added:
        """Store instruments whose samples are in its `audio_format`, with all that the machine needs to load
        them. Samples with equal audio keys and points are stored once. NoRoomError gives the whole shortfall.
        """
        raise WavebankError(f"Sounds cannot be added to this {self.description}.")

    def adopt(self, items: Sequence[Item], progress: Progress = unwatched) -> Added:
        """Copy items of its own family with all that they use, bit for bit, reusing what is already here."""
        raise WavebankError(f"Sounds cannot be copied to this {self.description}.")

    def duplicate(self, items: Sequence[Item], progress: Progress = unwatched) -> list[Item]:
        """A twin of each, which shares what the original uses."""
        raise WavebankError(f"{items[0].title} cannot be duplicated.")

    def remove(self, items: Sequence[Item], progress: Progress = unwatched) -> None:
        """Delete its items and clear every link to them. Where a format allows no holes, slots move."""
        raise WavebankError(f"Nothing can be deleted from this {self.description}.")

    def check(self, progress: Progress = unwatched) -> list[Finding]:
        """Every item's marks. A family adds what only a look at the whole medium shows."""
        items = [*self.settings(), *self.items()]
        findings = []
        for item in watched(items, progress):
            inner = item.contents()
            findings += item.marks() + (inner.check() if inner else [])
        return findings
