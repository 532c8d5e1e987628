"""Encoding instruments into a board, as samples, multisamples and patches."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from string import ascii_uppercase

import numpy as np

from app.formats.medium import Added
from app.formats.names import fit_name
from app.formats.progress import Progress, watched
from app.formats.rom import from_instrument, laws
from app.formats.rom.building.composing import Composition, Tone, compose, drum_on
from app.formats.rom.building.new_sample import NewSample
from app.formats.rom.building.rewriting import no_room
from app.formats.rom.building.srx_tables import with_keys
from app.formats.rom.building.tables import TableEditor, TableRow
from app.formats.rom.dpcm import GROUP, GUARD
from app.formats.rom.from_instrument import Layer
from app.formats.rom.multisample import runs, with_runs
from app.formats.rom.records import NAME_LENGTH
from app.formats.rom.rom import WaveRom
from app.formats.rom.space import footprint
from app.formats.rom.synth import xv
from app.formats.rom.synth.models import Model, Part, WaveSet
from app.formats.rom.synth.tone_fitting import common_values
from app.formats.schema.fields import NO_LINK
from app.formats.schema.record import Record
from app.formats.sound.fitting import loudest
from app.formats.sound.instrument import Instrument, Zone
from app.formats.words import counted

_NO_PATCH = (
    "Layers became separate multisamples, numbered from the softest, and stereo halves end in L and R. "
    "This ROM gets no patch by itself: make one, and put them into it."
)


@dataclass(frozen=True)
class _Use:
    """A sample record to be. Zones that play the same audio at another pitch or level each need their own."""

    new_sample: NewSample
    cents: float
    gain: float


def add(
    editor: TableEditor, instruments: Sequence[Instrument], name: str, progress: Progress, top: str = "patch"
) -> Added:
    """`top` is the kind of the items that are reported as the new ones."""
    addition = Addition(editor, instruments)
    stored = [addition.include(instrument, instrument.name or name) for instrument in instruments]
    addition.store(progress)
    added = Added(losses=addition.losses)
    for rows in stored:
        items = {kind: [editor.item_at(kind, row) for row in own] for kind, own in rows.items()}
        added.players.append(items["kit"] or items["patch"] or items["multisample"])
        added.items += items[top]
    plain = sum(bool(rows["multisample"] and not rows["patch"]) for rows in stored)
    if plain and any(rows["patch"] for rows in stored):
        added.losses.append(f"The table of patches is full, so {counted(plain, 'instrument')} got none.")
    return added


def with_tone(
    model: Model, record: Record, part: Part, tone: Tone, wave_set: WaveSet, slots: Mapping[Layer, int]
) -> Record:
    """A plain record in which a part is set up anew as this tone."""
    initial = {field.key: model.layout.blank[field.key] for field in model.form.numbers[part.prefix].values()}
    record = model.form.with_values(record.updated(initial), tone.values, part.prefix)
    return model.with_waves(record, part, wave_set, [slots[half] for half in tone.halves])


def free_name(name: str, suffixes: Sequence[str], taken: set[str]) -> str:
    """A stem that makes a new name with each of the suffixes. Those names join `taken`."""
    room = NAME_LENGTH - max(map(len, suffixes), default=0)
    stem, number = fit_name(name, room), 1
    while not taken.isdisjoint(stem + suffix for suffix in suffixes):
        number += 1
        stem = f"{fit_name(name, room)[: room - len(str(number)) - 1].rstrip()} {number}"
    taken.update(stem + suffix for suffix in suffixes)
    return stem


class _StoredAudio:
    """Finds new audio among a ROM's samples. The encoder always gives the same deltas for the same audio."""

    def __init__(self, rom: WaveRom) -> None:
        self._waves = rom.waves
        self._found: dict[Hashable, int | None] = {}
        self._by_length: dict[int, set[int]] = {}
        for start, stop in rom.audio_spans().tolist():
            if start % GROUP == GUARD and stop <= rom.size:  # as `_encode` places them
                self._by_length.setdefault(stop - start, set()).add(start)

    def start_of(self, new_sample: NewSample) -> int | None:
        if new_sample.key not in self._found:
            starts = sorted(self._by_length.get(new_sample.frames, ()))
            deltas = new_sample.encoded(GUARD).deltas() if starts else ()
            same = (
                at
                for at in starts
                if np.array_equal(self._waves.deltas(range(at, at + new_sample.frames)), deltas)
            )
            self._found[new_sample.key] = next(same, None)
        return self._found[new_sample.key]


class Addition:
    """Instruments on their way into a board's tables. Their audio follows at `store`."""

    def __init__(self, editor: TableEditor, instruments: Sequence[Instrument]) -> None:
        self.rom, self.editor = editor.rom, editor
        self.losses: list[str] = []
        self._loudest = loudest(instruments)  # a level can only turn a sample down
        self._stored = _StoredAudio(self.rom)
        self._names = {
            kind: {item.name for item in self.rom.items(kind)} for kind in ("multisample", "patch", "kit")
        }
        self._slots: dict[Hashable, int] = {}
        self._uses: dict[int, _Use] = {}

    def include(self, instrument: Instrument, name: str) -> dict[str, list[TableRow]]:
        """The rows of an instrument's multisamples, patches and kit, by their kinds."""
        editor = self.editor
        composition = self.compose(instrument, name, editor.models["patch"] if editor.makes_patches else None)
        slots = self.multisamples(composition.multisamples, name)
        return {
            "multisample": [(editor.multisamples, slot) for slot in slots.values()],
            "patch": self._patches(composition.tones, slots, name),
            "kit": self._kit(slots, name) if composition.are_drums else [],
        }

    def compose(self, instrument: Instrument, name: str, model: Model | None, room: int = 0) -> Composition:
        """The multisamples of an instrument; with a model also its tones, `room` of them or else four."""
        if not (layers := from_instrument.layers(instrument)):
            composition = Composition([], losses=[f"{name} has nothing that sounds, and was left out."])
        elif model:
            composition = compose(name, layers, model, self.editor.most_ranges, room or len(model.parts))
        else:
            composition = Composition(layers, losses=[_NO_PATCH] if len(layers) > 1 else [])
        played = {id(zone) for layer in composition.multisamples for zone in layer.zones}
        for zone in (zone for zone in instrument.zones if id(zone) in played):
            self.sample(zone)  # so that they lie in the instrument's own order
        self.losses += composition.losses
        return composition

    def multisamples(self, layers: Sequence[Layer], name: str) -> dict[Layer, int]:
        """The slot of each layer's multisample."""
        zones = {id(zone): zone for layer in layers for zone in layer.zones if zone}
        slots = {key: self.sample(zone) for key, zone in zones.items()}
        maps = (runs([slots[id(zone)] if zone else NO_LINK for zone in layer.zones]) for layer in layers)
        records = [with_runs(self.editor.blank_multisample(len(ranges)), ranges) for ranges in maps]
        rows = self._named("multisample", records, name, [layer.suffix for layer in layers])
        return {layer: slot for layer, (_, slot) in zip(layers, rows, strict=True)}

    def _patches(self, tones: Sequence[Tone], slots: Mapping[Layer, int], name: str) -> list[TableRow]:
        model, wave_set, records = self.editor.models["patch"], self.rom.wave_set, []
        for first in range(0, len(tones), len(model.parts)):
            zones = [zone for tone in tones for zone in tone.halves[0].zones if zone]
            record = model.form.with_values(model.blank(wave_set, ""), common_values(zones))
            for part, tone in zip(model.parts, tones[first:], strict=False):
                record = with_tone(model, record, part, tone, wave_set, slots)
            records.append(record)
        if len(records) == 1:
            return self._named("patch", records, name, [""])
        if records:
            self.losses.append(f"{name}: its keys took {len(records)} patches. Layer them in a performance.")
        return self._named(
            "patch", records, name, [f" {letter}" for letter in ascii_uppercase[: len(records)]]
        )

    def _kit(self, slots: Mapping[Layer, int], name: str) -> list[TableRow]:
        """Drums also get an XV's kit, in which each keeps its own settings. It shares the patch's waves."""
        model, layers = self.editor.models.get("tone"), list(slots)
        keys = {key for layer in layers for key, zone in enumerate(layer.zones) if zone}
        if not model or not keys <= set(xv.KIT_KEYS):
            return []
        listing, wave_set, numbers = self.editor.listing("kit"), self.rom.wave_set, {}
        for key in sorted(keys):
            if not (tones := drum_on(key, layers, model, len(model.parts))):
                continue
            zone = tones[-1].halves[0].zones[key]
            title = fit_name(zone.name or zone.sample.name.removesuffix(" L") if zone else name, NAME_LENGTH)
            record = model.form.with_values(model.blank(wave_set, title), tones[-1].values | {"level": 127})
            for part, tone in zip(model.parts, tones, strict=False):
                record = with_tone(
                    model, record, part, replace(tone, values=tone.values | {"pan": 0}), wave_set, slots
                )
            numbers[key] = listing.include("tone", record.data)
        head = self.editor.models["kit"].blank(wave_set, "")
        data = with_keys(listing, head.data, [numbers.get(key) for key in xv.KIT_KEYS])
        return self._named("kit", [Record(head.layout, data)], name, [""])

    def _named(
        self, kind: str, records: Sequence[Record], name: str, suffixes: Sequence[str]
    ) -> list[TableRow]:
        """List records under a name of their own, unless the very same are there already."""
        if not records:
            return []
        listing = self.editor.listing(kind)

        def named(stem: str) -> list[bytes]:
            pairs = zip(records, suffixes, strict=True)
            return [listing.fit(record.updated({"name": stem + suffix}).data) for record, suffix in pairs]

        listed = named(free_name(name, suffixes, set()))
        if not all(record in listing.records for record in listed):
            listed = named(free_name(name, suffixes, self._names[kind]))
        return [(listing, listing.include(kind, record)) for record in listed]

    def sample(self, zone: Zone) -> int:
        """The slot of the sample that plays at a zone's pitch and level."""
        sample, middle = zone.sample, (zone.keys.low + zone.keys.high) // 2
        cents = zone.cents(middle) - 100 * (middle - sample.root_key) - sample.tune
        use = _Use(NewSample.of(sample), cents, sample.gain * zone.gain)
        key = (use.new_sample.key, self._record(use, 0, 1), use.gain)
        if key not in self._slots:
            records, start = self.editor.samples.records, self._stored.start_of(use.new_sample)
            if start is not None and (twin := self._record(use, start, use.gain / self._loudest)) in records:
                self._slots[key] = records.index(twin)
            else:
                self._slots[key], self._uses[len(records)] = len(records), use
                records.append(bytes(self.editor.samples.stride))
        return self._slots[key]

    def _record(self, use: _Use, start: int, gain: float) -> bytes:
        record = use.new_sample.record(self.rom.sample_form.layout.blank, start, use.cents)
        return record.updated({"level": laws.gain_level(gain)}).data

    def store(self, progress: Progress) -> None:
        new_samples = {use.new_sample.key: use.new_sample for use in self._uses.values()}
        starts = {
            key: start
            for key, new_sample in new_samples.items()
            if (start := self._stored.start_of(new_sample)) is not None
        }
        new = [new_sample for key, new_sample in new_samples.items() if key not in starts]
        self.editor.commit_if_room(sum(footprint(new_sample.frames, GUARD) for new_sample in new))
        starts |= self._encode(new, progress)
        gains = {slot: use.gain / new_samples[use.new_sample.key].scale for slot, use in self._uses.items()}
        top = max([self._loudest, *gains.values()])
        if records := [
            self._record(use, starts[use.new_sample.key], gains[slot] / top)
            for slot, use in self._uses.items()
        ]:
            self.rom.image.write(self.rom.sample_rows[min(self._uses)].offset, b"".join(records))
        self.losses += (loss for new_sample in new_samples.values() for loss in new_sample.losses)
        self.losses = list(dict.fromkeys([*self.losses, *self.editor.cautions()]))

    def _encode(self, new_samples: list[NewSample], progress: Progress) -> dict[Hashable, int]:
        """The longest go first, so that the short ones fill the ends of the blocks."""
        space, starts = self.rom.free_space(), {}
        for new_sample in sorted(new_samples, key=lambda new_sample: -new_sample.frames):
            if (start := space.take_for_audio(new_sample.frames, GUARD)) is None:
                raise no_room(space, footprint(new_sample.frames, GUARD))
            starts[new_sample.key] = start
        for new_sample in watched(new_samples, progress):
            self.rom.waves.write_guarded(starts[new_sample.key], new_sample.encoded(GUARD))
        return starts
