"""Patches, and whatever else has parts that play multisamples: drum tones, and the kits of a JV."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from app.formats.findings import Finding
from app.formats.item import Kind
from app.formats.pictures import (
    Band,
    EnvelopePicture,
    EnvelopePoint,
    FilterPicture,
    Picture,
    VelocityLayers,
)
from app.formats.rom.multisample import Multisample
from app.formats.rom.rom import RomItem
from app.formats.rom.synth.models import WAVES, Model, Part
from app.formats.rom.to_instrument import Voice, on_key
from app.formats.schema.fields import NO_LINK, Link
from app.formats.schema.record import Layout, Record
from app.formats.sound.instrument import Instrument, Zone

KIT = Kind("kit", "Drum kit", "Drum kits", is_instrument=True, is_top=True)


class Patch(RomItem):
    kind = Kind("patch", "Patch", "Patches", is_instrument=True)

    @property
    def model(self) -> Model:
        return self.medium.model_at(self.kind.key, self.slot)

    @property
    def declaration(self) -> Layout:
        return self.model.layout_of(self.data, self.medium.number)

    @property
    def _plain(self) -> Record:
        """Enough for what is no wave, and quicker to get than `record`."""
        return Record(self.model.layout, self.data)

    @property
    def name(self) -> str:
        return str(self._plain.get("name", ""))

    def detail(self) -> str:
        record = self._plain
        category = record.get("category") and record.layout.fields["category"].show(record["category"])
        return f"{category} · {self.model.name}" if category else self.model.name

    def _sounding(self, record: Record) -> list[Part]:
        return [part for part in self.model.parts if record[f"{part.prefix}on"]]

    def links(self) -> list[tuple[Link, int]]:
        record = self.record
        return [link for part in self._sounding(record) for link in _waves(record, part)]

    def clear_links(self, keys: Iterable[str]) -> None:
        """A JV's wave cannot be off, so there its tone is."""
        record = self.record
        off = {link.key for link in record.layout.links if link.allows(NO_LINK)}
        values = {k if k in off else k.replace("wave", "on"): NO_LINK if k in off else 0 for k in keys}
        self.store(record.updated(values))

    def zones(self) -> list[Zone]:
        record = self.record
        zones = []
        for part in self._sounding(record):
            waves = [self.medium.get("multisample", slot) for _, slot in _waves(record, part)]
            for wave, side in zip(waves, (-1, 1) if len(waves) == 2 else (0,), strict=False):
                if isinstance(wave, Multisample):
                    for zone in Voice(record, part).zones(wave.zones(), side):
                        zone = replace(zone, source=wave.id, name=wave.title)
                        zones.append(zone if part.key is None else on_key(zone, part.key))
        return zones

    def instrument(self) -> Instrument:
        return Instrument(self.title, tuple(self.zones()), self.id, tuple(self.omissions()))

    def omissions(self) -> Iterator[str]:
        if not self.model.parts:
            yield f"Only the name of a {self.model.name} {self.kind.key} is decoded: it is silent."
            return
        yield from self.needs()
        yield from self._effects()

    def _effects(self) -> Iterator[str]:
        record = self._plain
        if any(record.get(f"{effect}_type") for effect in ("mfx", "chorus", "reverb")):
            yield "Its effects are left out."

    def needs(self) -> Iterator[str]:
        """Sentences on the parts whose waves lie outside this ROM."""
        record, parts = self._plain, dict[str, list[str]]()
        for part in self._sounding(record):
            can_be_off = part.prefix + WAVES[1] in record
            has_wave = not can_be_off or any(record[part.prefix + wave] for wave in WAVES)
            if has_wave and (place := self.model.elsewhere(record, part, self.medium.number)):
                parts.setdefault(place, []).append(part.label)
        for place, labels in parts.items():
            who = ", ".join(labels) if len(labels) <= 4 else f"{len(labels)} keys"
            yield f"{who} {'needs' if len(labels) == 1 else 'each need'} {place}, which is not in this ROM."

    def pictures(self) -> Sequence[Picture]:
        record = self.record
        voices = [Voice(record, part) for part in self.model.parts if part.key is None]
        if not voices:
            return []
        shapes = (shape for voice in voices if voice.get("on") for shape in _shapes(voice))
        return [VelocityLayers(tuple(map(_band, voices))), *dict.fromkeys(shapes)]

    def marks(self) -> list[Finding]:
        watched = [*self.medium.watched("multisample"), *self.extents()]
        own = super().marks

        def find() -> list[Finding]:
            return [*(Finding(need, fault=False, item=self.id) for need in self.needs()), *own()]

        return list(self.medium.cached(("marks", self.id), watched, find))


class JvKit(Patch):
    kind = KIT


class DrumTone(Patch):
    kind = Kind("tone", "Drum tone", "Drum tones")

    def detail(self) -> str:
        return ""


def _waves(record: Record, part: Part) -> list[tuple[Link, int]]:
    fields = (record.layout.fields.get(part.prefix + wave) for wave in WAVES)
    links = ((link, int(record.stored(link))) for link in fields if isinstance(link, Link))
    return [(link, slot) for link, slot in links if slot != NO_LINK]


def _band(voice: Voice) -> Band:
    prefix = voice.part.prefix
    is_linked = isinstance(voice.record.layout.fields[f"{prefix}wave"], Link)
    return Band(
        voice.part.label,
        f"{prefix}wave" if is_linked else None,
        f"{prefix}low_velocity",
        f"{prefix}high_velocity",
        switch=f"{prefix}on",
    )


def _shapes(voice: Voice) -> Iterator[Picture]:
    """A drum tone's waves share theirs."""
    owner = "" if voice.is_drum else f"{voice.part.label} "
    for name, label in (("tva", "TVA"), ("tvf", "TVF"), ("pitch", "Pitch")):
        if voice.key_of(f"{name}_time_1"):
            points = (
                EnvelopePoint(voice.key_of(f"{name}_time_{n}"), voice.key_of(f"{name}_level_{n}"))
                for n in range(5)
            )
            yield EnvelopePicture(f"{owner}{label} envelope", tuple(points), sustain=3)
    if (cutoff := voice.key_of("cutoff")) and (resonance := voice.key_of("resonance")):
        yield FilterPicture(f"{owner}TVF", cutoff, resonance, voice.filter())
