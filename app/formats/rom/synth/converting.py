"""A patch or a kit's key of one synthesizer in the form of another, by way of the values that they share."""

import re
from dataclasses import dataclass, field

from app.formats.names import fit_name
from app.formats.rom.records import NAME_LENGTH
from app.formats.rom.synth.models import Model, Part, WaveSet
from app.formats.schema.record import Record

# No source says which numbers of these mean the same on two synthesizers.
_EFFECTS = re.compile(r"(reverb|chorus|efx|eq|echo|distortion|phaser|spectrum|enhancer)_|.*(_send|output)$")
_ROUTINGS = re.compile(r"(modulation|aftertouch|expression|controller)_")
_WAVE = ("on", "group", "group_id", "wave", "selected")
_COMMON = Part("", "")


@dataclass
class Conversion:
    """A new record, which takes over one part of the old after another. The caller gives the waves."""

    source: Model
    old: Record
    target: Model
    new: Record
    lost: dict[str, None] = field(default_factory=dict)  # the names of the settings that did not arrive

    @staticmethod
    def of(source: Model, old: Record, target: Model, wave_set: WaveSet, name: str) -> "Conversion":
        conversion = Conversion(source, old, target, target.blank(wave_set, fit_name(name, NAME_LENGTH)))
        if source.has_effects(old):
            conversion.lost["effects"] = None
        return conversion

    def carry(self, part: Part = _COMMON, to: Part = _COMMON, also: Part | None = None) -> None:
        """Give a part's values to another. `also` takes those that this one has no place for."""
        form = self.source.form
        values, initial = (form.values(record, part.prefix) for record in (self.old, form.layout.blank))
        if any(value for key, value in values.items() if _ROUTINGS.match(key) and "_sense_" in key):
            self.lost["controller routings"] = None
        wanted = {
            k: v for k, v in values.items() if not (_EFFECTS.match(k) or _ROUTINGS.match(k) or k in _WAVE)
        }
        self.new = self.target.form.with_values(self.new, wanted, to.prefix)
        arrived = self.target.form.values(self.new, to.prefix)
        if also:
            rest = {key: value for key, value in wanted.items() if key not in arrived}
            self.new = self.target.form.with_values(self.new, rest, also.prefix)
            arrived = self.target.form.values(self.new, also.prefix) | arrived
        for key, value in wanted.items():
            if _is_audible(key, value, arrived.get(key, initial.get(key, 0))):
                declared = form.numbers[part.prefix].get(key)
                self.lost[declared.label.lower() if declared else key.replace("_", " ")] = None


def _is_audible(key: str, wanted: float, got: float) -> bool:
    """Whether a difference is more than that between one synthesizer's steps and another's."""
    is_amount = not key.endswith(("_mode", "shape", "_key", "low_velocity", "high_velocity"))
    return abs(got - wanted) >= (max(abs(wanted) / 4, 1) if is_amount else 1)
