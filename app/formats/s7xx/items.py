"""The S-7XX's volumes, performances, patches and partials, and a hard disk's label."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import groupby

from app.formats.findings import Finding, Repair
from app.formats.image import Extent
from app.formats.item import Item, Kind
from app.formats.pictures import (
    Band,
    Controls,
    EnvelopePicture,
    EnvelopePoint,
    EqCurve,
    EqPicture,
    FilterPicture,
    KeyMap,
    LfoPicture,
    Mixer,
    Picture,
    Shelf,
    VelocityLayers,
)
from app.formats.s7xx import laws, to_instrument
from app.formats.s7xx.records import partial, patch, performance, volume
from app.formats.s7xx.records.common import KEYS
from app.formats.s7xx.records.sample import PLAYBACK
from app.formats.s7xx.storage import SEGMENT_BYTES, Storage
from app.formats.schema.fields import NO_LINK, Link
from app.formats.schema.record import Layout, Record
from app.formats.sound.instrument import Instrument, Zone
from app.formats.sound.sample import Sample
from app.formats.words import size_text


class Listed(Item):
    """An item with parameters, and an entry in its kind's list."""

    medium: Storage

    @property
    def name(self) -> str:
        return self.medium.names(self.kind.key).get(self.slot, "")

    @property
    def slot_label(self) -> str:
        return str(self.slot + 1)

    def extents(self) -> Sequence[Extent]:
        kind = self.kind.key
        return [
            self.medium.record_extent(kind, self.slot),
            *self._apart(),
            self.medium.entry_extent(kind, self.slot),
        ]

    def _apart(self) -> list[Extent]:
        """The parts of its record that the S-760 keeps elsewhere."""
        return []

    def extension(self) -> bytes | None:
        """All that the S-760 adds to it, if it has any."""
        return None

    def keep_in_step(self, before: Record, keys: Iterable[str]) -> None:
        if any(isinstance(self.field(key), Link) for key in keys):
            self.medium.outdate_totals(self)

    def detail(self) -> str:
        segments = self.medium.segments_below(self.kind.key, self.slot)
        return size_text(segments * SEGMENT_BYTES) if segments else ""


class Label(Item):
    kind = Kind("disk", "Disk label", "Disk label", is_settings=True)
    layout = volume.LABEL

    def extents(self) -> Sequence[Extent]:
        return [Extent(0x100, 16)]


class Volume(Listed):
    kind = Kind("volume", "Volume", "Volumes")

    @property
    def layout(self) -> Layout:
        return volume.DISK if self.medium.on_disk else volume.FLOPPY

    def extents(self) -> Sequence[Extent]:
        return super().extents() if self.medium.on_disk else [self.medium.table_extent("volume")]

    def links(self) -> list[tuple[Link, int]]:
        """A floppy's list ends at its first gap."""
        links = super().links()
        if self.medium.on_disk:
            return links
        return [pair for pair, key in zip(links, volume.PERFORMANCES, strict=False) if pair[0].key == key]

    def clear_links(self, keys: Iterable[str]) -> None:
        gone = set(keys)
        self.list_performances([slot for link, slot in self.links() if link.key not in gone])

    def list_performances(self, slots: Sequence[int]) -> None:
        padded = [*slots, *[NO_LINK] * len(volume.PERFORMANCES)]
        self.store(self.record.updated(dict(zip(volume.PERFORMANCES, padded, strict=False))))
        self.medium.outdate_totals(self)

    def instrument(self) -> Instrument | None:
        """The volume's first performance, which is what plays once it is loaded."""
        return next((first.instrument() for first in self.uses()), None)

    def marks(self) -> list[Finding]:
        return [*super().marks(), *self._too_big(), *self._listed_past_gap()]

    def _too_big(self) -> Iterator[Finding]:
        memory, *slots = self.medium.memory_needed([self], 32)
        if memory.used > memory.total:
            yield Finding(
                f"It needs {size_text(memory.used)}; an S-760 holds 32 MB.", fault=False, item=self.id
            )
        for room in slots:
            if room.used > room.total:
                message = f"It has {room.used} {room.what}; the samplers hold {room.total}."
                yield Finding(message, fault=False, item=self.id)

    def _listed_past_gap(self) -> Iterator[Finding]:
        listed = dict.fromkeys(slot for _, slot in super().links() if self.medium.has("performance", slot))
        if listed.keys() - {slot for _, slot in self.links()}:
            repair = Repair("Close the gap.", lambda: self.list_performances(list(listed)))
            yield Finding(
                "Its list has a gap, and the sampler reads no further.",
                fault=False,
                item=self.id,
                repair=repair,
            )


class Performance(Listed):
    kind = Kind("performance", "Performance", "Performances", is_instrument=True)

    @property
    def layout(self) -> Layout:
        return performance.layout(self.medium.on_disk, self.extension() is not None)

    def _apart(self) -> list[Extent]:
        at = self.medium.extension_at("performance", self.slot)
        return [] if at is None or self.medium.on_disk or self.extension() is None else [Extent(at, 128)]

    def extension(self) -> bytes | None:
        if (at := self.medium.extension_at("performance", self.slot)) is None:
            return None
        flagged = self.medium.image.read(at - 1, 129)
        unwritten = flagged[1 : 1 + performance.EXTRA_SIZE] in (b"\x0f" * 100, b"\xff" * 100)
        return None if (flagged[0] if self.medium.on_disk else unwritten) else flagged[1:]

    def instrument(self) -> Instrument:
        record = self.record
        zones: list[Zone] = []
        for number in performance.PARTS:
            played = self.medium.get("patch", record.number(f"part_{number}_patch"))
            if isinstance(played, Patch) and record[f"part_{number}_on"]:
                pan = record.clamped(key) if (key := f"part_{number}_pan") in record else 0
                zones += to_instrument.in_part(played.zones(pan), record, number)
        return Instrument(self.title, tuple(zones), self.id)

    def pictures(self) -> Sequence[Picture]:
        keys = ("patch", "low_key", "high_key", "low_fade", "high_fade", "on", "level")
        record, is_extended = self.record, self.extension() is not None
        bands = (
            Band(
                f"Part {n}",
                *(f"part_{n}_{key}" for key in ((*keys, "pan") if is_extended else keys)),
            )
            for n in performance.PARTS
        )
        mixer = Mixer(performance.PARTS_GROUP, tuple(bands))
        if not is_extended:
            return [mixer]
        curves = (
            EqCurve(f"Output {n}", _shelf(record, n, "low"), _shelf(record, n, "high"))
            for n in performance.EQ_OUTPUTS
        )
        return [mixer, EqPicture(performance.EQ_GROUP, tuple(curves))]


class Patch(Listed):
    kind = Kind("patch", "Patch", "Patches", is_instrument=True)

    @property
    def layout(self) -> Layout:
        return patch.layout(self.medium.on_disk)

    def zones(self, part_pan: int = 0) -> tuple[Zone, ...]:
        """They are kept until the image changes, since an export asks for them again in each performance."""
        everything = [Extent(0, self.medium.image.size)]
        return self.medium.cached(
            ("zones", self.slot, part_pan), everything, lambda: tuple(self._zones(part_pan))
        )

    def _zones(self, part_pan: int) -> Iterator[Zone]:
        record = self.record
        voiced: dict[int, list[Zone]] = {}
        runs = groupby(
            KEYS, lambda key: (record.number(patch.partial_key(key)), record.clamped(patch.assign_key(key)))
        )
        for (slot, assign), run in runs:
            keys = list(run)
            if slot not in voiced:
                played = self.medium.get("partial", slot)
                voiced[slot] = played.zones(record, part_pan) if isinstance(played, Partial) else []
            yield from (to_instrument.on_keys(zone, keys[0], keys[-1], assign) for zone in voiced[slot])

    def instrument(self) -> Instrument:
        return Instrument(self.title, self.zones(), self.id)

    def pictures(self) -> Sequence[Picture]:
        record = self.record
        slots = tuple(record.number(patch.partial_key(key)) for key in KEYS)
        return [KeyMap("Partials", "partial", KEYS.start, slots, groups=(patch.SPLIT_GROUP,))]

    def assign_keys(self, layer: int, slots: Mapping[int, int]) -> None:
        self.set({patch.partial_key(key): slot for key, slot in slots.items()})


class Partial(Listed):
    kind = Kind("partial", "Partial", "Partials")

    @property
    def layout(self) -> Layout:
        return partial.layout(self.medium.on_disk, tuple(self._sub_samples()))

    def _sub_samples(self) -> dict[int, Extent]:
        """The slots that have their own copy of the sample's points."""
        if (at := self.medium.extension_at("partial", self.slot)) is None:
            return {}
        own = self.medium.record_extent("partial", self.slot).offset
        flags = self.medium.image.read(own + partial.SUB_SAMPLE_FLAGS, len(partial.SLOTS))
        size = partial.SUB_SAMPLE_SIZE
        return {n: Extent(at + size * (n - 1), size) for n in partial.SLOTS if flags[n - 1] == 1}

    def _apart(self) -> list[Extent]:
        return list(self._sub_samples().values())

    def extension(self) -> bytes | None:
        at = self.medium.extension_at("partial", self.slot)
        return self.medium.image.read(at, 128) if at is not None and self._sub_samples() else None

    def keep_in_step(self, before: Record, keys: Iterable[str]) -> None:
        """A sub-sample begins as a copy of its sample."""
        keys = list(keys)
        super().keep_in_step(before, keys)
        for number, extent in self._sub_samples().items():
            source = self.medium.get("sample", self.record.number(f"slot_{number}_sample"))
            if source and {f"slot_{number}_sub_sample", f"slot_{number}_sample"}.intersection(keys):
                self.medium.image.write(extent.offset, source.record.data[PLAYBACK])

    def zones(self, in_patch: Record, part_pan: int = 0) -> list[Zone]:
        record = self.record
        samples: dict[int, Sample] = {}
        for number in partial.SLOTS:
            item = self.medium.get("sample", record.number(f"slot_{number}_sample"))
            if item and (sample := item.sample()):
                if f"sub_{number}_start" in record:
                    sample = to_instrument.sample(record, item.name, sample.audio, item.id, f"sub_{number}_")
                samples[number] = sample
        return list(to_instrument.zones(record, samples, in_patch, self.id, part_pan))

    def instrument(self) -> Instrument:
        return Instrument(self.title, tuple(self.zones(patch.layout(False).blank)), self.id)

    def pictures(self) -> Sequence[Picture]:
        record, keys = self.record, ("sample", "low_velocity", "high_velocity", "low_fade", "high_fade")
        bands = (
            replace(
                Band(f"Slot {n}", *(f"slot_{n}_{key}" for key in keys)),
                level=f"slot_{n}_level",
                pan=f"slot_{n}_pan",
            )
            for n in partial.SLOTS
        )
        tvf = to_instrument.tvf(record, patch.layout(False).blank)
        return [
            VelocityLayers(tuple(bands)),
            _envelope_picture(record, "tva", None),
            _envelope_picture(record, "tvf", "tvf_level_4"),
            FilterPicture("TVF", "cutoff", "resonance", tvf, low_pass=("filter_mode", 0)),
            LfoPicture("LFO", "lfo_rate", to_instrument.lfo_of(record)),
            Controls("level", "pan", ("coarse_tune", "fine_tune")),
        ]


def _shelf(record: Record, output: int, band: str) -> Shelf:
    frequency = f"eq_{output}_{band}_frequency"
    return Shelf(f"eq_{output}_{band}_gain", frequency, laws.eq_hertz(band, record.clamped(frequency)))


def _envelope_picture(record: Record, name: str, rest: str | None) -> EnvelopePicture:
    held = (EnvelopePoint(f"{name}_time_{n}", f"{name}_level_{n}") for n in (1, 2, 3))
    return EnvelopePicture(
        f"{name.upper()} Envelope",
        (EnvelopePoint(None, rest), *held, EnvelopePoint(f"{name}_time_4", rest)),
        sustain=3,
        seconds=tuple(laws.seconds(record.clamped(f"{name}_time_{n}")) for n in (1, 2, 3, 4)),
        is_guess=name != "tvf",
        depth="tvf_depth" if name == "tvf" else None,
    )
