"""Patches, and whatever else has parts that play multisamples: drum tones, and the kits of a JV."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

from app.formats.errors import WavebankError
from app.formats.findings import Finding
from app.formats.item import Item, Kind
from app.formats.pictures import Controls, KeyMap, Picture
from app.formats.rom.multisample import Multisample
from app.formats.rom.rom import WaveRom
from app.formats.rom.store import RecordItem
from app.formats.rom.synth import drawing
from app.formats.rom.synth.drawing import KEYS_GROUP
from app.formats.rom.synth.models import WAVES, Model, Part, WaveSet
from app.formats.rom.to_instrument import Voicing, on_key
from app.formats.schema.fields import NO_LINK, Link
from app.formats.schema.record import Layout, Record
from app.formats.sound.instrument import Instrument, Zone
from app.formats.words import first_few

KIT = Kind("kit", "Drum kit", "Drum kits", is_instrument=True, is_top=True)


class Patch(RecordItem):
    kind = Kind("patch", "Patch", "Patches", is_instrument=True)

    @property
    def model(self) -> Model:
        return self.medium.model_at(self.kind.key, self.slot)

    @property
    def declaration(self) -> Layout:
        return self.model.layout_of(self.data, self.medium.holds)

    @property
    def plain(self) -> Record:
        """The record with every wave a plain number. It is quicker to get than `record`."""
        return Record(self.model.layout, self.data)

    @property
    def name(self) -> str:
        return str(self.plain.get("name", ""))

    def detail(self) -> str:
        record = self.plain
        category = record.get("category") and record.layout.fields["category"].show(record["category"])
        return f"{category} · {self.model.name}" if category else self.model.name

    # Waves

    def waves(self) -> Iterator[tuple[Part, WaveSet, list[int]]]:
        """Each part that is on and has a wave, with the slots of its multisamples in whichever ROM."""
        model, record = self.model, self.plain
        for part in model.parts:
            if record[f"{part.prefix}on"] and (slots := model.wave_slots(record.data, part)):
                yield part, model.wave_set(record, part), slots

    def links(self) -> list[tuple[Link, int]]:
        record = self.record
        keys = (
            part.prefix + wave for part in self.model.parts if record[f"{part.prefix}on"] for wave in WAVES
        )
        links = (link for key in keys if isinstance(link := record.layout.fields.get(key), Link))
        return [(link, slot) for link in links if (slot := record.number(link.key)) != NO_LINK]

    def clear_links(self, keys: Iterable[str]) -> None:
        self.store(self.model.relinked(self.record, dict.fromkeys(keys, NO_LINK)))

    def play(self, number: int, multisamples: Sequence[Item]) -> None:
        """Make a part, counted from 0, play a multisample of this ROM, or a left and a right one, or none."""
        model, record = self.model, self.plain
        if not isinstance(self.medium, WaveRom) or not model.parts:
            raise WavebankError(f"{self.title} cannot be given another wave here.")
        part = model.parts[number]
        if not multisamples:
            self.store(record.updated({f"{part.prefix}on": 0}))
            return
        if len(multisamples) > 1 + model.has(WAVES[1]):
            raise WavebankError(f"One tone of a {model.name} cannot play {len(multisamples)} waves.")
        if not record[f"{part.prefix}on"] and not record[f"{part.prefix}level"]:  # it was never set up
            fields = model.form.numbers[part.prefix].values()
            record = record.updated({field.key: model.layout.blank[field.key] for field in fields})
        slots = [item.slot for item in multisamples]
        changed = model.with_waves(record, part, self.medium.wave_set, slots)
        if changed.data != self.data and (drum := _drum_note(multisamples[0])) is not None:
            changed = changed.fitted({f"{part.prefix}note": drum} | ({} if number else {"note": drum}))
        self.store(changed)

    # Sound

    def zones(self) -> list[Zone]:
        model, record = self.model, self.plain
        zones: list[Zone] = []
        for part, wave_set, slots in self.waves():
            if not (rom := self.medium.rom_of(wave_set)):
                continue
            voicing = Voicing.of(model, record, part)
            for slot, side in zip(slots, (-1, 1) if len(slots) == 2 else (0,), strict=True):
                if isinstance(wave := rom.get("multisample", slot), Multisample):
                    zones += self._zones_of(voicing, wave, side)
        return zones

    def _zones_of(self, voicing: Voicing, wave: Multisample, side: int) -> Iterator[Zone]:
        """The ids of another ROM's items would mean nothing here."""
        for zone in voicing.zones(wave.zones(), side):
            if wave.medium is self.medium:
                zone = replace(zone, source=wave.id, name=wave.title)
            else:
                zone = replace(zone, sample=replace(zone.sample, source=""), source=self.id, name=wave.title)
            yield zone if voicing.part.key is None else on_key(zone, voicing.part.key)

    def instrument(self) -> Instrument:
        return Instrument(self.title, tuple(self.zones()), self.id, tuple(self.omissions()))

    def omissions(self) -> Iterator[str]:
        if not self.model.is_decoded:
            yield f"Only the name of this {self.model.name} {self.kind.key} is decoded: it is silent."
            return
        yield from self.needs()
        if self.model.has_effects(self.plain):
            yield "Its effects are left out."
        if unplayed := list(dict.fromkeys(self.unplayed())):
            yield f"Wavebank does not play these of its settings: {', '.join(unplayed)}."

    def unplayed(self) -> Iterator[str]:
        model, record = self.model, self.plain
        return (name for part, *_ in self.waves() for name in Voicing.of(model, record, part).unplayed())

    def needs(self) -> Iterator[str]:
        """Sentences on the parts whose waves are in no ROM that is open."""
        parts: dict[str, list[str]] = {}
        where = (
            "is not in this ROM" if isinstance(self.medium, WaveRom) else "sounds when its ROM is open too"
        )
        for part, wave_set, slots in self.waves():
            if not (rom := self.medium.rom_of(wave_set)):
                parts.setdefault(f"{wave_set}, which {where}", []).append(part.label)
            elif rom is not self.medium and not all(rom.has("multisample", slot) for slot in slots):
                parts.setdefault(f"{wave_set}, which the open ROM lacks", []).append(part.label)
        for place, labels in parts.items():
            who = first_few(labels, 4) if len(labels) <= 4 else f"{len(labels)} keys"
            yield f"{who} {'needs' if len(labels) == 1 else 'each need'} {place}."

    def pictures(self) -> Sequence[Picture]:
        return drawing.patch_pictures(self.model, self.record) if self.model.parts else []

    def marks(self) -> list[Finding]:
        watched = [*self.medium.watched("multisample"), *self.extents()]
        own = self.medium.cached(("marks", self.id), watched, super().marks)
        return [*(Finding(need, fault=False, item=self.id) for need in self.needs()), *own]


def _drum_note(multisample: Item) -> int | None:
    """The note at which a multisample of one sample has its own pitch."""
    samples = [sample for item in multisample.uses() if (sample := item.sample())]
    return samples[0].root_key if len(samples) == 1 else None


class JvKit(Patch):
    """A kit of a JV, whose parts are its keys."""

    kind = KIT

    def pictures(self) -> Sequence[Picture]:
        model = self.model
        own = {part: slots[0] for part, wave_set, slots in self.waves() if self.medium.holds(wave_set)}
        slots = tuple(own.get(part, NO_LINK) for part in model.parts)
        keys = KeyMap(KEYS_GROUP, "multisample", model.parts[0].key or 0, slots, groups=(KEYS_GROUP,))
        return [
            *([keys] if isinstance(self.medium, WaveRom) else []),
            *drawing.kit_pictures(model, self.record),
        ]

    def assign_keys(self, layer: int, slots: Mapping[int, int]) -> None:
        numbers = {part.key: number for number, part in enumerate(self.model.parts)}
        with self.medium.image.editing():
            for key, slot in slots.items():
                if key not in numbers or (slot != NO_LINK and not self.medium.has("multisample", slot)):
                    raise WavebankError(f"Multisample {slot} cannot be put on key {key} of this kit.")
                self.play(numbers[key], [] if slot == NO_LINK else [self.medium.at("multisample", slot)])


class DrumTone(Patch):
    kind = Kind("tone", "Drum tone", "Drum tones")

    def detail(self) -> str:
        return ""

    def pictures(self) -> Sequence[Picture]:
        return [*super().pictures(), Controls("level", "pan", ("note", "fine_tune"))]
