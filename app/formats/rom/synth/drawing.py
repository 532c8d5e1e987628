"""The pictures of a patch, a drum tone or a JV's kit."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

from app.formats.pictures import (
    Band,
    Controls,
    EnvelopePicture,
    EnvelopePoint,
    FilterPicture,
    KeyRanges,
    LfoPicture,
    Picture,
    RowPictures,
    VelocityLayers,
)
from app.formats.rom.synth import laws, terms
from app.formats.rom.synth.models import Model, Part
from app.formats.rom.to_instrument import LFOS, Voicing
from app.formats.schema.fields import Link, Number
from app.formats.schema.record import Record

KEYS_GROUP = "Keys"

_ENVELOPES = {"TVA": "tva", "TVF": "tvf", "Pitch": "pitch"}


def patch_pictures(model: Model, record: Record) -> list[Picture]:
    """The ranges of all parts, and the shapes of those that are on. A drum tone's waves share theirs."""
    parts = [_Drawn(model, record, part) for part in model.parts]
    ranges: list[Picture] = [VelocityLayers(tuple(part.velocities() for part in parts))]
    if model.has("low_key"):
        ranges.append(KeyRanges(tuple(part.keys() for part in parts)))
    if not model.has("tva_time_1"):
        return [*ranges, *parts[0].shapes("")]
    sounding = (part for part in parts if record[f"{part.part.prefix}on"])
    return [*ranges, *(shape for part in sounding for shape in part.shapes(f"{part.part.label} "))]


def kit_pictures(model: Model, record: Record) -> list[Picture]:
    """A JV's kit has a table for each envelope, with a row for each key."""
    parts = {part.label: part for part in model.parts}

    def table(label: str) -> RowPictures:
        return RowPictures(label, lambda row: list(_Drawn(model, record, parts[row]).section(label, "")))

    def controls(row: str) -> list[Picture]:
        level, pan, *tuning = (parts[row].prefix + key for key in ("level", "pan", "note", "fine_tune"))
        return [Controls(level, pan, tuple(tuning))]

    return [RowPictures(KEYS_GROUP, controls), *map(table, _ENVELOPES)]


@dataclass(frozen=True)
class _Drawn:
    model: Model
    record: Record
    part: Part

    @cached_property
    def _voicing(self) -> Voicing:
        return Voicing.of(self.model, self.record, self.part)

    def _field(self, key: str) -> Number | None:
        """The part's own field, or else the one that all parts share."""
        numbers = self.model.form.numbers
        return numbers[self.part.prefix].get(key) or numbers[""].get(key)

    def _key(self, key: str) -> str | None:
        return field.key if (field := self._field(key)) else None

    def _band(self, what: str) -> Band:
        wave = f"{self.part.prefix}wave"
        return Band(
            self.part.label,
            wave if isinstance(self.record.layout.fields[wave], Link) else None,
            self._key(f"low_{what}"),
            self._key(f"high_{what}"),
            self._key(f"{what}_fade_low"),
            self._key(f"{what}_fade_high"),
            switch=self._key("on"),
            level=self._key("level"),
            pan=self._key("pan"),
            fades_outside=True,
        )

    def keys(self) -> Band:
        return self._band("key")

    def velocities(self) -> Band:
        """A JD-990's tone has one point, and sounds above it, below it or everywhere."""
        if not (point := self._key("velocity_point")):
            return self._band("velocity")
        side = self.record[f"{self.part.prefix}velocity_range"]
        low, high = (point if side == each else None for each in (terms.ABOVE, terms.BELOW))
        return replace(self._band("velocity"), low=low, high=high)

    def shapes(self, owner: str) -> Iterator[Picture]:
        for label in _ENVELOPES:
            yield from self.section(label, owner)
        for number, prefix in enumerate(LFOS, 1):
            if rate := self._key(f"{prefix}rate"):
                yield LfoPicture(f"{owner}LFO {number}", rate, self._voicing.lfo(prefix))

    def section(self, label: str, owner: str) -> Iterator[Picture]:
        name = _ENVELOPES[label]
        yield self._envelope(name, f"{owner}{label} envelope")
        if name == "tvf":
            yield self._filter(f"{owner}TVF")

    def _envelope(self, name: str, label: str) -> EnvelopePicture:
        points, seconds = [EnvelopePoint(None, self._key(f"{name}_level_0"))], []
        for number in range(1, 5):
            if time := self._key(f"{name}_time_{number}"):
                points.append(EnvelopePoint(time, self._key(f"{name}_level_{number}")))
                seconds.append(laws.rise_seconds(self._voicing.get(f"{name}_time_{number}")))
        return EnvelopePicture(
            label,
            tuple(points),
            sustain=len(points) - 2,
            seconds=tuple(seconds),
            is_guess=not self.model.is_measured,
            depth=self._key(f"{name}_depth"),
        )

    def _filter(self, label: str) -> FilterPicture:
        mode, cutoff, resonance = map(self._field, ("filter_mode", "cutoff", "resonance"))
        assert mode and cutoff and resonance
        low_pass = terms.stored_value(mode, self.model.form.scales.get(mode.key, 1), terms.LOW_PASS)
        return FilterPicture(label, cutoff.key, resonance.key, self._voicing.filter(), (mode.key, low_pass))
