"""An S-5XX tone: an original with a wave of its own, a sub-tone that shares one, or a W-30's ROM tone."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from app.formats.errors import WavebankError
from app.formats.findings import Finding, Repair
from app.formats.image import Extent
from app.formats.item import Item, Kind
from app.formats.pictures import (
    Controls,
    EnvelopePicture,
    EnvelopePoint,
    FilterPicture,
    LfoPicture,
    Marker,
    Picture,
    WavePicture,
)
from app.formats.s5xx import banks, from_instrument, laws, to_instrument
from app.formats.s5xx.records import tone
from app.formats.s5xx.records.tone import PLACE, POINTS, Mode, Sort
from app.formats.s5xx.storage import SEGMENT_FRAMES, SUB_TONE_AT, TONES, BankRange, Storage, segments_for
from app.formats.schema.encodings import Value
from app.formats.schema.fields import Link, Number
from app.formats.schema.record import Layout, Record
from app.formats.sound.fitting import long_enough
from app.formats.sound.instrument import Instrument, Zone
from app.formats.sound.pcm import Pcm
from app.formats.sound.sample import Sample
from app.formats.stored_audio import missing_audio, points_outside

NEEDS_ROM = "It plays a wave from the W-30's ROM, so it needs that ROM to sound."

_SHARED = (*PLACE, "rate")  # a sub-tone's copies of its source's fields


class Tone(Item):
    kind = Kind("tone", "Tone", "Tones", has_audio=True, is_instrument=True)
    medium: Storage

    @property
    def sort(self) -> Sort:
        if self.slot >= TONES:
            return Sort.ROM
        return Sort.SUB if self.medium.head("tone", self.slot)[SUB_TONE_AT] else Sort.ORIGINAL

    @property
    def layout(self) -> Layout:
        return tone.layout(self.sort)

    def extents(self) -> Sequence[Extent]:
        return self.medium.extents("tone", self.slot)

    @property
    def slot_label(self) -> str:
        return self.medium.model.slot_label("tone", self.slot)

    @property
    def place(self) -> BankRange:
        return BankRange.of(self.record)

    def links(self) -> list[tuple[Link, int]]:
        return [(link, slot) for link, slot in super().links() if slot != self.slot]

    def original(self) -> "Tone | None":
        """The tone that owns its wave."""
        owner = self.slot if self.sort == Sort.ORIGINAL else self.record.number("source")
        return Tone(self.medium, owner) if self.sort != Sort.ROM and owner in self.medium.owners() else None

    def sharers(self) -> list["Tone"]:
        """All the tones that play its wave, itself among them."""
        place, tones = (
            self.place,
            (Tone(self.medium, slot) for slot in self.medium.slots("tone") if slot < TONES),
        )
        return [other for other in tones if other.place == place]

    def limits(self, field: Number, record: Record) -> tuple[int, int]:
        if field.key not in POINTS:
            return super().limits(field, record)
        frames = field.high if self.sort == Sort.ROM else self.medium.wave(BankRange.of(record)).frames
        if field.key == "loop_end":
            return min(max(record.number("start"), record.number("loop_start")) + 4, frames), frames
        return 0, max(min(record.number("loop_end"), frames) - 4, 0)

    def keep_in_step(self, before: Record, keys: Iterable[str]) -> None:
        keys = set(keys)
        if "source" in keys:
            self.follow_source()
        if "rate" in keys:
            for user in self.users():
                if isinstance(user, Tone):
                    user.store(user.record.updated({"rate": self.record["rate"]}))

    def follow_source(self) -> None:
        if not (source := self.original()):
            raise WavebankError("A sub-tone's source must be an original tone, with a wave of its own.")
        shared = self.record.updated({key: source.record[key] for key in _SHARED})
        self.store(_moved(shared, _unmoved, self.medium.wave(source.place).frames))

    def clear_links(self, keys: Iterable[str]) -> None:
        """Clear links. A sub-tone without its source becomes an original, or joins one with the same wave."""
        owner = next((other for other in self.sharers() if other.sort == Sort.ORIGINAL), None)
        values: dict[str, Value] = {"source": owner.slot} if owner else {"source": self.slot, "sub_tone": 0}
        self.store(self.record.updated(values))

    def sample(self) -> Sample | None:
        if self.sort == Sort.ROM:
            return None
        sample = to_instrument.sample(self.record, self.title, self.medium.wave(self.place), self.id)
        return replace(sample, damage=self._damage())

    def _damage(self) -> str:
        place = self.place
        if (there := self.medium.wave(place).frames // SEGMENT_FRAMES) < place.segments:
            return f"Only {there} of its {place.segments} segments are there: the file or bank ends early."
        return missing_audio(self.medium.image, [self.medium.wave_extent(place)])

    def zone(self) -> Zone | None:
        if not (sample := self.sample()):
            return None
        master_tune = self.medium.at("settings", 0).record.clamped("master_tune")
        return to_instrument.zone(self.record, sample, master_tune, self.medium.model.s50)

    def instrument(self) -> Instrument:
        zone = self.zone()
        return Instrument(
            self.title, (zone,) if zone else (), self.id, () if zone else (f"{self.title}: {NEEDS_ROM}",)
        )

    def detail(self) -> str:
        return {Sort.ORIGINAL: "", Sort.SUB: "sub · ", Sort.ROM: "ROM"}[self.sort] + super().detail()

    def pictures(self) -> Sequence[Picture]:
        record = self.record
        looped = record["loop_mode"] in (Mode.FORWARD, Mode.ALTERNATE)
        markers = (
            Marker("start", "start"),
            Marker("loop_start", "loop_start", active=looped),
            Marker("loop_end", "loop_end"),
        )
        wave = WavePicture(
            markers,
            ("loop_mode", Mode.FORWARD),
            ("fine_tune", laws.FINE_TUNE_CENTS),
            unlooped=("loop_mode", Mode.ONE_SHOT),
        )
        tvf: list[Picture] = [
            _envelope_picture(record, "tvf"),
            FilterPicture("TVF", "cutoff", "resonance", to_instrument.tvf(record), ("filter_on", 1)),
        ]
        return [
            *([] if self.sort == Sort.ROM else [wave]),
            _envelope_picture(record, "tva"),
            *([] if self.medium.model.s50 else tvf),
            LfoPicture("LFO", "lfo_rate", to_instrument.lfo_of(record, self.medium.model.s50)),
            Controls("level", None, ("root_key", "fine_tune")),
        ]

    def marks(self) -> list[Finding]:
        if self.sort == Sort.ROM:
            return [Finding(NEEDS_ROM, fault=False, item=self.id)]
        if damage := self._damage():
            return [Finding(damage, fault=True, item=self.id), *super().marks()]
        in_force = (
            POINTS if self.record["loop_mode"] in (Mode.FORWARD, Mode.ALTERNATE) else ("start", "loop_end")
        )
        frames = self.medium.wave(self.place).frames
        return [*points_outside(self, POINTS, frames, in_force), *self._out_of_step(), *super().marks()]

    def _out_of_step(self) -> Iterator[Finding]:
        source, record = self.original(), self.record
        if source and any(record[key] != source.record[key] for key in _SHARED):
            repair = Repair("Take the source tone's wave and rate.", self.follow_source)
            yield Finding(
                f"Its wave or rate is not that of its source, tone {source.slot}.",
                fault=True,
                item=self.id,
                repair=repair,
            )

    def store_audio(self, pcm: Pcm) -> None:
        if not (sample := self.sample()):
            raise WavebankError(NEEDS_ROM)
        if len(pcm) == sample.audio.length:  # changed in place: the spare frames stay
            pcm = np.concatenate([pcm, sample.audio.read(len(pcm))])
        super().store_audio(pcm)

    def store_moved(self, pcm: Pcm, moved: Callable[[int], int]) -> None:
        if self.sort == Sort.ROM:
            raise WavebankError(NEEDS_ROM)
        place, size = self.place, segments_for(len(pcm))
        self._move(
            self.sharers(), pcm, moved, place._replace(segments=size) if size <= len(place.cells) else None
        )

    def take_own_wave(self) -> None:
        """Leave segments that another original owns too."""
        pcm, followers = self.medium.wave(self.place).read(), [u for u in self.users() if isinstance(u, Tone)]
        self._move([self, *followers], pcm, _unmoved)

    def _move(
        self, tones: Sequence["Tone"], pcm: Pcm, moved: Callable[[int], int], place: BankRange | None = None
    ) -> None:
        """Give these tones a new wave, in this place or wherever there is room."""
        if place is None:
            for each in tones:  # they hold no segments while room is found
                each.store(each.record.updated({"segments": 0}))
            place = banks.allocate(self.medium, {self: segments_for(len(pcm))})[self]
        self.medium.write_wave(place, pcm)
        for each in tones:
            each.store(_moved(each.record.updated(place._asdict()), moved, len(pcm)))

    def store_sample(self, sample: Sample) -> list[str]:
        sample = long_enough(sample, tone.SHORTEST)
        self.store_moved(from_instrument.wave(sample), _unmoved)
        self.store(self.record.fitted(from_instrument.sample_values(sample)))
        others = [other for other in self.sharers() if other != self]
        for other in others:
            other.store(other.record.updated({"rate": sample.rate}))
        return [f"{other.title} shares the wave, and keeps its own points." for other in others]


def _unmoved(point: int) -> int:
    return point


def _moved(record: Record, moved: Callable[[int], int], frames: int) -> Record:
    """A tone's record with its points moved, and kept within a wave of so many frames."""
    start, loop_start, end = (moved(record.number(key)) for key in POINTS)
    end = max(min(end, frames), 4)
    return record.fitted(
        {"start": min(start, end - 4), "loop_start": min(loop_start, end - 4), "loop_end": end}
    )


def _envelope_picture(record: Record, name: str) -> EnvelopePicture:
    held, last = to_instrument.held_and_last(record, name)
    points = (EnvelopePoint(f"{name}_rate_{n}", f"{name}_level_{n}") for n in range(1, last + 1))
    levels = [0, *(record.clamped(f"{name}_level_{n}") for n in range(1, last + 1))]
    seconds = tuple(
        to_instrument.TIMES[name](record.clamped(f"{name}_rate_{n}")) * abs(levels[n] - levels[n - 1]) / 127
        for n in range(1, last + 1)
    )
    return EnvelopePicture(
        f"{name.upper()} Envelope",
        (EnvelopePoint(None, None), *points),
        held,
        rates=True,
        seconds=seconds,
        depth="tvf_depth" if name == "tvf" else None,
    )
