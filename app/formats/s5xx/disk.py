"""An S-550 or W-30 hard disk or CD: a directory of areas, each a floppy's worth of sounds."""

import struct
from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from functools import cache
from typing import NamedTuple

from app.formats.containers.base import Container
from app.formats.errors import Shortfall, WavebankError, require_room
from app.formats.findings import Finding
from app.formats.image import Extent, Image
from app.formats.item import Item, Kind
from app.formats.medium import Added, Medium, Room, Vacancy, ZoneLimits
from app.formats.names import fit_name
from app.formats.progress import Progress, unwatched, watched
from app.formats.s5xx import floppy, system
from app.formats.s5xx.medium import Sounds
from app.formats.s5xx.storage import (
    AREA_SIZE,
    AUDIO_FORMAT,
    BANK_SEGMENTS,
    BLOCK,
    FIRST_AREA_BLOCK,
    PARAMETERS_SIZE,
    SEGMENT_FRAMES,
    TONES,
    Model,
)
from app.formats.schema.encodings import Chars, Int, decode_text
from app.formats.schema.fields import ADVANCED, Number, Text, unknown
from app.formats.schema.record import Layout, group
from app.formats.sound.instrument import Instrument
from app.formats.system_program import SystemProgram

MAGIC = b"* ROLAND S-550 *"
SOUND_DIRECTORY, SOUND_ENTRY, GROUP_LIST = 0x40, 0x41, 0x48
AREA_MODEL = Model("S-550", packed=False)

_MOST_ENTRIES = 4096  # a CD holds fewer than 800 areas


def _kept(key: str, label: str, encoding: Int) -> Number:
    return Number(key, label, encoding, 0, (1 << 8 * encoding.size) - 1, group=ADVANCED, read_only=True)


@cache
def entry_layout(on_cd: bool) -> Layout:
    """Roland's CDs end a name with the ID of the floppy that it came from."""
    texts = [Text("name", "Name", Chars(0, 32), 32), Text("origin", "Source Disk", Chars(32, 16), 16)]
    return Layout(
        64,
        group("Name", *(texts if on_cd else [Text("name", "Name", Chars(0, 48), 48)])),
        [
            _kept("first_block", "First block", Int(0x30, 4, "big")),
            _kept("blocks", "Blocks", Int(0x34, 4, "big")),
            _kept("type", "Entry type", Int(0x38)),
            _kept("group", "Group", Int(0x39)),
            unknown(0x3A, 6),
        ],
    )


class Table(NamedTuple):
    offset: int
    entries: int


class Area(Item):
    kind = Kind("area", "Area", "Areas", is_container=True)
    medium: "Disk"

    @property
    def layout(self) -> Layout:
        return entry_layout(self.medium.is_cd)

    def extents(self) -> Sequence[Extent]:
        return [Extent(self.medium.directory.offset + 64 * self.slot, 64)]

    @property
    def slot_label(self) -> str:
        return str(self.slot + 1)

    def contents(self) -> Sounds:
        return self.medium.sounds[self.slot]

    def detail(self) -> str:
        """A hard disk's areas are H11 to H88 on the sampler."""
        return "" if self.medium.is_cd else f"H{self.slot // 8 + 1}{self.slot % 8 + 1}"

    def marks(self) -> list[Finding]:
        cut = self.contents().base + AREA_SIZE > self.medium.image.size
        return [Finding("The file ends inside this area.", fault=True, item=self.id)] if cut else []

    def extract(self) -> Container:
        return floppy.holding(self.contents())

    def replace_with(self, medium: Medium) -> None:
        if not isinstance(medium, Sounds):
            raise WavebankError(
                f"An area takes an S-5XX floppy, and this is {medium.description}. Copy its sounds."
            )
        self.contents().mirror(medium)
        self.name_after_label()

    def name_after_label(self) -> None:
        label = "".join(line.ljust(12) for line in self.contents().label_lines()[:4])
        self.medium.image.write(self.extents()[0].offset, label.encode("ascii", "replace"))


class LoneArea(Sounds):
    """One area in a file of its own, behind a 16-byte header, as sampler_file_manager saves it."""

    def __init__(self, image: Image, model: Model = AREA_MODEL, base: int = 16) -> None:
        super().__init__(image, model, base)

    def as_floppy(self) -> Container:
        return floppy.holding(self)


class Group(Item):
    kind = Kind("group", "Group", "Groups")
    layout = Layout(32, group("Name", Text("name", "Name", Chars(0, 32), 32)))
    medium: "Disk"

    def extents(self) -> Sequence[Extent]:
        return [Extent(self.medium.groups.offset + 32 * self.slot, 32)]

    def uses(self) -> list[Item]:
        return [area for area in self.medium.items("area") if area.record["group"] == self.slot]


class Disk(Medium):
    """No edit changes where its tables and areas lie, so those are read once."""

    family = "s5xx"
    audio_format = AUDIO_FORMAT

    def __init__(self, image: Image) -> None:
        super().__init__(image)
        first = image.read(0, BLOCK)
        self.is_cd = first[0x3B:0x40] != b"\xff" * 5
        self.format = "s5xx-cd" if self.is_cd else "s5xx-disk"
        self.item_types = (Group, Area) if self.is_cd else (Area,)
        self.directory = self._table(first, SOUND_DIRECTORY, 64)
        self.groups = self._table(first, GROUP_LIST, 32)
        entries = struct.iter_unpack(
            ">48xI4xB7x", image.read(self.directory.offset, 64 * self.directory.entries)
        )
        self._bases = {
            slot: BLOCK * block for slot, (block, kind) in enumerate(entries) if kind == SOUND_ENTRY
        }
        self.sounds = {
            slot: Sounds(image, AREA_MODEL, base, f"area:{slot}/")
            for slot, base in self._bases.items()
            if base + PARAMETERS_SIZE <= image.size
        }

    def _table(self, first: bytes, wanted: int, entry_size: int) -> Table:
        """The first root entry of a type. Names vary, and home-made CDs have a second list of groups."""
        for block, blocks, kind, count in struct.iter_unpack(
            ">16xIIBH5x", first[0x100 if self.is_cd else 0x20 :]
        ):
            if kind == wanted and BLOCK * block < self.image.size:
                there = min(BLOCK * blocks, self.image.size - BLOCK * block) // entry_size
                return Table(BLOCK * block, min(count, there, _MOST_ENTRIES))
        if wanted == SOUND_DIRECTORY:
            raise WavebankError(
                "It is an S-550 hard disk or CD that is cut short or damaged: it has no directory."
            )
        return Table(0, 0)

    @property
    def description(self) -> str:
        return "S-550 or W-30 CD" if self.is_cd else "S-550 or W-30 hard disk"

    @property
    def label(self) -> str:
        return " ".join(decode_text(self.image.read(0x20, 32)).split()) if self.is_cd else ""

    def warnings(self) -> list[str]:
        lost = len(self._bases) - len(self.sounds)
        return (
            [f"The file is shorter than its file system: {lost} of its areas lie past its end."]
            if lost
            else []
        )

    @property
    def zone_limits(self) -> ZoneLimits:
        return AREA_MODEL.zone_limits

    @property
    def takes_system(self) -> bool:
        """A CD has sounds where a hard disk has its program, and so might a home-made disk."""
        is_clear = all(base >= FIRST_AREA_BLOCK * BLOCK for base in self._bases.values())
        return (
            not self.is_cd
            and is_clear
            and system.leaves_room(self.directory.offset, 64 * self.directory.entries)
        )

    def system_title(self) -> str:
        if not self.takes_system:
            return ""
        return self.cached("system", system.DISK_EXTENTS, lambda: system.title_on_disk(self.image))

    def require_suitable(self, program: SystemProgram) -> None:
        if not self.takes_system:
            super().require_suitable(program)
        system.require_for_disk(program, self.description)

    def install_system(self, program: SystemProgram) -> None:
        self.require_suitable(program)
        system.install(self.image, program)

    def slots(self, kind: str) -> Collection[int]:
        """Formatting makes every entry, so an area counts by what it holds."""
        if kind == "group":
            return range(self.groups.entries)
        extents = [Extent(sounds.base, PARAMETERS_SIZE) for sounds in self.sounds.values()]
        return self.cached(
            "areas", extents, lambda: {n: None for n, s in self.sounds.items() if not s.is_empty}
        )

    def room(self) -> list[Room]:
        return [Room("areas", len(self.slots("area")), len(self.sounds))]

    def vacancy(self) -> Vacancy:
        """Each addition gets an area of its own."""
        return Vacancy(2 * BANK_SEGMENTS * SEGMENT_FRAMES, TONES) if self._free_areas() else Vacancy(0, 0)

    def save_order(self) -> list[Extent]:
        of_areas = (extent for sounds in self.sounds.values() for extent in sounds.save_order())
        return [*of_areas, Extent(self.directory.offset, 64 * self.directory.entries)]

    def _free_areas(self) -> list[int]:
        return [n for n, s in self.sounds.items() if s.is_empty and s.base + AREA_SIZE <= self.image.size]

    def _into_free_area(self, fill: Callable[[Sounds], Added]) -> Added:
        free = self._free_areas()
        require_room(Shortfall("empty area", 1, len(free)))
        area = Area(self, free[0])
        area.contents().initialise()
        added = fill(area.contents())
        area.name_after_label()
        return replace(added, items=[area])

    def add(self, instruments: Sequence[Instrument], name: str, progress: Progress = unwatched) -> Added:
        return self._into_free_area(lambda sounds: sounds.add(instruments, name, progress))

    def adopt(self, items: Sequence[Item], progress: Progress = unwatched) -> Added:
        added = self._into_free_area(lambda sounds: sounds.adopt(items, progress))
        if not added.items[0].name:
            added.items[0].set({"name": fit_name(items[0].title, 32)})
        return added

    def duplicate(self, items: Sequence[Item], progress: Progress = unwatched) -> list[Item]:
        areas = [item for item in items if isinstance(item, Area)]
        if len(areas) < len(items):
            raise WavebankError("A CD's groups cannot be duplicated. Duplicate their areas.")
        return [self.adopt(area.contents().items()).items[0] for area in watched(areas, progress)]

    def remove(self, items: Sequence[Item], progress: Progress = unwatched) -> None:
        for item in watched(items, progress):
            if not isinstance(item, Area):
                raise WavebankError("A CD's groups cannot be deleted. Delete their areas.")
            item.contents().initialise()
            item.name_after_label()
