"""Where one set of S-5XX sounds lies: a floppy's worth of patches, tones and two wave banks."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from app.formats.image import Extent, Image
from app.formats.medium import AudioFormat, Medium, Room, Vacancy, ZoneLimits
from app.formats.s5xx import laws, packing
from app.formats.s5xx.records import patch, settings, tone
from app.formats.schema.record import Layout, Record
from app.formats.sound.pcm import Audio, Pcm
from app.formats.stored_audio import audio_16

SEGMENT_FRAMES = 12_288
BANK_SEGMENTS = 18
BANKS, _ROM_BANKS = (0, 1), (2, 3)
TONES, ROM_TONES = 32, 64
PARAMETERS_SIZE = 0x2400
FLOPPY_PARAMETERS_AT = 0xFC00
FLOPPY_SIZE = 737_280
DISK_TYPE_AT = 0x0F  # in a floppy's header
BLOCK = 512
FIRST_AREA_BLOCK = 0x14F8  # of a hard disk; four system slots lie before it
AREA_SIZE = PARAMETERS_SIZE + 2 * 2 * BANK_SEGMENTS * SEGMENT_FRAMES
# Within a tone's first 16 bytes, which are read without making a record of them.
SUB_TONE_AT, _PLACE_IN_HEAD = 0x0A, slice(0x0D, 0x10)

AUDIO_FORMAT = AudioFormat(tone.RATES, 12, emphasised=False, max_frames=tone.MAX_FRAMES - 4, pans=False)

_SETTINGS, _TONES, _TONE_LIST = 0x1000, 0x1200, 0x2200
_ROM_TONES, _ROM_TONE_LIST = 0xD800, 0xF800


@dataclass(frozen=True)
class Model:
    machine: str
    packed: bool = True  # as on a floppy; an area has 16-bit words
    s50: bool = False
    rom_tones: bool = False

    def slot_label(self, kind: str, slot: int) -> str:
        """A patch's or a tone's number on the machine's screen. Most count in banks of eight."""
        letter, in_banks = kind[0].upper(), f"{slot // 8 + 1}{slot % 8 + 1}"
        if self.rom_tones or (self.s50 and kind == "patch"):
            return f"{letter}{slot + 1}"
        if self.machine != "S-550":
            return f"{letter}{in_banks}"
        if kind == "patch" and slot >= 16:  # the machine's other half, which is loaded from another disk
            return f"I{self.slot_label(kind, slot - 16)}"
        return f"I-{in_banks}"

    @property
    def settings_layout(self) -> Layout:
        return settings.layout(self.s50, tuple(self.slot_label("patch", slot) for slot in range(32)))

    @property
    def zone_limits(self) -> ZoneLimits:
        keys, layers = patch.keys(self.s50), len(patch.TABLES)
        return ZoneLimits(keys, layers, SEGMENT_FRAMES, laws.HIGHEST_INTERVAL)


class BankRange(NamedTuple):
    bank: int
    first_segment: int
    segments: int

    @staticmethod
    def of(record: Record) -> "BankRange":
        return BankRange(*map(record.number, tone.PLACE))

    @property
    def cells(self) -> set[tuple[int, int]]:
        stop = min(self.first_segment + self.segments, BANK_SEGMENTS)
        return {(self.bank, segment) for segment in range(self.first_segment, stop)}


def segments_for(frames: int) -> int:
    return max(-(-frames // SEGMENT_FRAMES), 1)


class Storage(Medium):
    family = "s5xx"
    audio_format = AUDIO_FORMAT

    def __init__(self, image: Image, model: Model, base: int, prefix: str = "") -> None:
        super().__init__(image, prefix)
        self.format = "s5xx-floppy" if model.packed else "s5xx-area"
        self.model = model
        self.base = base
        self.capacity = {"patch": 8 if model.s50 else 16, "tone": TONES}
        self._segment_bytes = SEGMENT_FRAMES * 3 // 2 if model.packed else SEGMENT_FRAMES * 2

    @property
    def zone_limits(self) -> ZoneLimits:
        return self.model.zone_limits

    @property
    def patch_layout(self) -> Layout:
        return patch.layout(self.model.s50, TONES + ROM_TONES * self.model.rom_tones)

    @property
    def parameters(self) -> list[Extent]:
        rom = [Extent(_ROM_TONES, FLOPPY_PARAMETERS_AT - _ROM_TONES)] if self.model.rom_tones else []
        return [Extent(self.base, PARAMETERS_SIZE), *rom]

    def extents(self, kind: str, slot: int) -> list[Extent]:
        if kind == "patch":
            size = 512 if self.model.s50 else 256
            return [Extent(self.base + size * slot, size)]
        if kind != "tone":
            return [Extent(self.base + _SETTINGS, 512)]
        table, entries = (
            (self.base + _TONES, self.base + _TONE_LIST) if slot < TONES else (_ROM_TONES, _ROM_TONE_LIST)
        )
        index = slot if slot < TONES else slot - TONES
        return [Extent(table + tone.SIZE * index, tone.SIZE), Extent(entries + 16 * index, 16)]

    def head(self, kind: str, slot: int) -> bytes:
        return self.image.read(self.extents(kind, slot)[0].offset, 16)

    def slots(self, kind: str) -> Collection[int]:
        if kind not in self.capacity:
            return (0,)
        count = self.capacity[kind] + ROM_TONES * (kind == "tone" and self.model.rom_tones)
        return self.cached(kind, self.parameters, lambda: [n for n in range(count) if self._is_used(kind, n)])

    def _is_used(self, kind: str, slot: int) -> bool:
        head = self.head(kind, slot)
        if kind == "patch":
            name = head[: patch.NAME_LENGTH]
            return bool(name.strip(b" \0")) and (
                name[0] < 0x80 or len(set(name)) > 1
            )  # not a formatter's filler
        place = BankRange(*head[_PLACE_IN_HEAD])
        return place.segments > 0 and place.bank in (BANKS if slot < TONES else _ROM_BANKS)

    def owners(self) -> dict[int, BankRange]:
        """The original tones, which alone own segments."""
        heads = {slot: self.head("tone", slot) for slot in self.slots("tone") if slot < TONES}
        return {
            slot: BankRange(*head[_PLACE_IN_HEAD]) for slot, head in heads.items() if not head[SUB_TONE_AT]
        }

    def taken(self) -> set[tuple[int, int]]:
        """Also what a sub-tone without its source still plays."""
        heads = (self.head("tone", slot) for slot in self.slots("tone") if slot < TONES)
        return {cell for head in heads for cell in BankRange(*head[_PLACE_IN_HEAD]).cells}

    def taken_in_file(self) -> set[tuple[int, int]]:
        """The segments that the file's own tones play. A save that is cut off must not have spoilt them."""
        if self.model.packed:  # a floppy is replaced whole
            return set()
        return type(self)(Image(self.image.container), self.model, self.base).taken()

    def room(self) -> list[Room]:
        size = SEGMENT_FRAMES * 3 // 2
        return [
            Room("audio", len(self.taken()) * size, 2 * BANK_SEGMENTS * size, is_bytes=True),
            Room("tones", sum(slot < TONES for slot in self.slots("tone")), TONES),
            Room("patches", len(self.slots("patch")), self.capacity["patch"]),
        ]

    @property
    def shares_audio(self) -> bool:
        return True

    def vacancy(self) -> Vacancy:
        audio, tones, _ = self.room()
        return Vacancy((audio.total - audio.used) // 3 * 2, tones.total - tones.used)

    def save_order(self) -> list[Extent]:
        return self.parameters

    # Audio

    def wave_extent(self, place: BankRange) -> Extent:
        """Cut to the bank, and to the file."""
        offset = (
            self.base
            + PARAMETERS_SIZE
            + (place.bank * BANK_SEGMENTS + place.first_segment) * self._segment_bytes
        )
        length = min(len(place.cells) * self._segment_bytes, max(self.image.size - offset, 0))
        return Extent(min(offset, self.image.size), length - length % 6)

    def wave(self, place: BankRange) -> Audio:
        image, extent = self.image, self.wave_extent(place)
        if not self.model.packed:
            return audio_16(image, [extent], 12, emphasised=False)

        def read(start: int, stop: int) -> Pcm:
            data = image.read(extent.offset + start // 2 * 3, ((stop + 1) // 2 - start // 2) * 3)
            return packing.unpack(data)[start % 2 :][: stop - start]

        return Audio((extent, image.version([extent])), extent.length // 3 * 2, 12, False, read)

    def write_wave(self, place: BankRange, pcm: Pcm) -> None:
        """Silence fills the last segment."""
        whole = np.pad(pcm, (0, place.segments * SEGMENT_FRAMES - len(pcm)))
        data = packing.pack(whole) if self.model.packed else (whole & ~0xF).astype("<i2").tobytes()
        self.image.write(self.wave_extent(place).offset, data)

    def store_in(self, kind: str, slot: int, record: Record) -> None:
        self.image.scatter(self.extents(kind, slot), record.data)

    def clear(self, kind: str, slot: int) -> None:
        """Empty a slot as the sampler does."""
        if kind == "patch":
            blank = self.patch_layout.blank
            values = dict.fromkeys((link.key for link in blank.layout.links), 0)
            if self.model.rom_tones:
                values |= patch.W30_EMPTY
            self.store_in(kind, slot, blank.updated(values))
        else:
            self.store_in(kind, slot, tone.empty(slot, on_w30=self.model.rom_tones, in_rom=slot >= TONES))

    @property
    def new_settings(self) -> Record:
        return self.model.settings_layout.blank.updated(settings.W30 if self.model.rom_tones else {})

    @property
    def was_never_saved(self) -> bool:
        """Whether the settings are as a W-30 formats them: zero, even the table of program numbers."""
        record = self.at("settings", 0).record
        has_no_programs = not self.model.s50 and all(record[key] == 1 for key in settings.PROGRAM_KEYS)
        return has_no_programs and any(record[key] == 0 for key in settings.LEVEL_KEYS)

    def prepare(self) -> None:
        """Fill in what the machine's first save would, on a disk that it has only formatted."""
        if not self.was_never_saved:
            return
        stored, new = self.image.gather(self.extents("settings", 0)), self.new_settings
        self.image.scatter(
            self.extents("settings", 0), bytes(a or b for a, b in zip(stored, new.data, strict=True))
        )
        for kind, count in self.capacity.items():
            for slot in range(count):
                if not any(self.image.gather(self.extents(kind, slot))):
                    self.clear(kind, slot)
