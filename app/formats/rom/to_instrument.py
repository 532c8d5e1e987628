"""One part of a patch, a kit or a drum tone, turned into zones."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import groupby

from app.formats.rom.multisample import KEYS
from app.formats.rom.synth import laws, terms
from app.formats.rom.synth.models import Model, Part
from app.formats.rom.synth.terms import Values
from app.formats.schema.record import Record
from app.formats.sound.instrument import (
    Envelope,
    Filter,
    FilterMode,
    Lfo,
    PanMode,
    Shape,
    Span,
    Stage,
    Sweep,
    Waveform,
    Zone,
)

CENTRE = 60  # key follows turn about this key, and a drum has its own pitch on it

FILTERS = {
    terms.LOW_PASS: FilterMode.LOW_PASS,
    terms.BAND_PASS: FilterMode.BAND_PASS,
    terms.HIGH_PASS: FilterMode.HIGH_PASS,
}
WAVEFORMS = (
    Waveform.SINE, Waveform.TRIANGLE, Waveform.SAW_UP, Waveform.SAW_DOWN, Waveform.SQUARE, Waveform.RANDOM,
    Waveform.BEND_UP, Waveform.BEND_DOWN, Waveform.TRIANGLE, Waveform.RANDOM, Waveform.RANDOM,
)  # fmt: skip
LFOS = ("lfo_1_", "lfo_2_")
_WITHOUT_RESONANCE = (terms.LOW_PASS_2, terms.LOW_PASS_3)


@dataclass(frozen=True)
class Voicing:
    """A part's shared values. Where its model lacks one, the default leaves the wave as it is."""

    part: Part
    own: Values
    common: Values

    @staticmethod
    def of(model: Model, record: Record, part: Part) -> "Voicing":
        return Voicing(part, model.form.values(record, part.prefix), model.form.values(record))

    def get(self, key: str, default: float = 0) -> float:
        """The part's own value, or else the one that all parts share."""
        return self.own.get(key, self.common.get(key, default))

    def _sum(self, key: str) -> float:
        return self.own.get(key, 0) + self.common.get(key, 0)

    @property
    def is_drum(self) -> bool:
        return "note" in self.own or "note" in self.common

    def zones(self, wave: list[Zone], side: int) -> Iterator[Zone]:
        """`wave` is a multisample's zones, and `side` is −1 or 1 for the halves of a stereo wave."""
        velocities = self._span("velocity") if self.get("velocity_control", 1) else Span()
        if not wave or velocities.low > velocities.high or self._begins_at_key_off("delay_mode"):
            return
        shaped = replace(self._shaped(wave[0], side), velocities=velocities)
        under = {key: zone for zone in wave for key in range(zone.keys.low, zone.keys.high + 1)}
        keys = self._span("key")
        for source, run in groupby(range(keys.low, keys.high + 1), lambda key: self._pick(under, key)):
            if source:
                low, *_, high = 2 * list(run)
                fades = keys.fade_low * (low == keys.low), keys.fade_high * (high == keys.high)
                yield replace(
                    shaped,
                    sample=source.sample,
                    id=f"{self.part.prefix}{side}",
                    keys=Span(low, high, *(min(fade, high - low) for fade in fades)),
                    tune=shaped.tune + (CENTRE - source.sample.root_key) * (100 - shaped.key_follow),
                )

    def unplayed(self) -> Iterator[str]:
        """The names of the settings in use that the zones leave out."""
        fade_modes = [int(self.get(f"{lfo}fade_mode")) for lfo in LFOS if self._is_swinging(lfo)]
        in_use = {
            "FXM": self.get("fxm") or self.get("fxm_amount"),
            "structures": any(
                self.get(f"{key}_{n}") > 1 for key in ("structure", "pairing") for n in (12, 34)
            ),
            "the peaking filter": self.get("filter_mode") == terms.PEAKING,
            "level by key": self.get("level_follow") or self.get("bias_level"),
            "pan by key": self.get("pan_follow"),
            "portamento": self.get("portamento"),
            "tones that begin at key-off": self._begins_at_key_off("delay_mode"),
            "LFOs that fade out or begin at key-off": any(fade_modes),
        }
        return (name for name, value in in_use.items() if value)

    def _begins_at_key_off(self, mode: str) -> bool:
        return bool(int(self.get(mode)) & terms.AT_KEY_OFF)

    def _pick(self, under: dict[int, Zone], key: int) -> Zone | None:
        """The synthesizer picks the sample by the pitch that will sound, not by the key."""
        follow = 0 if self.is_drum else self.get("pitch_follow", 10) / 10
        return under.get(min(max(CENTRE + round((key - CENTRE) * follow + self._semitones()), 0), KEYS - 1))

    def _semitones(self) -> float:
        return self._sum("coarse_tune") + 12 * self.get("octave_shift") + self.get("note", CENTRE) - CENTRE

    def _span(self, what: str) -> Span:
        """The record's fades lie outside its range."""
        low, high = int(self.get(f"low_{what}")), int(self.get(f"high_{what}", 127))
        first = max(low - int(self.get(f"{what}_fade_low")), 0)
        last = min(high + int(self.get(f"{what}_fade_high")), 127)
        return Span(first, last, low - first, last - high)

    def _shaped(self, zone: Zone, side: int) -> Zone:
        levels = laws.tone_gain(self.own.get("level", 127)) * laws.patch_gain(self.common.get("level", 127))
        sustains = bool(self.get("sustain", 1))
        sense = self.get("tva_velocity") + self.get("velocity_offset")
        return replace(
            zone,
            tune=100 * self._semitones() + self._sum("fine_tune"),
            key_follow=round(10 * self.get("pitch_follow", 10)),
            random_tune=self.get("random_pitch") / 2,
            gain=laws.wave_gain(self.get("gain", 1)) * levels,
            velocity=laws.level_by_velocity(sense, int(self.get("tva_curve", 1))),
            pan=min(max(side + self._sum("pan") / 64, -1), 1),
            pan_mode=self._pan_mode(),
            amplitude=self.amplitude() if sustains else _without_sustain(self.amplitude()),
            pitch=self._sweep("pitch", 100),
            filter=self.filter(),
            lfos=tuple(self.lfo(prefix) for prefix in LFOS if self._is_heard(prefix)),
            delay=laws.delay_seconds(self.get("delay")),
            one_shot=self.is_drum and not sustains,
            mono=bool(self.get("assign")),
            group=int(self.get("mute_group") or not self.get("poly", 1)),
            bend_up=100 * self.get("bend_up", self.get("bend", 2)) * self.get("receive_bend", 1),
            bend_down=100 * self.get("bend_down", self.get("bend", 2)) * self.get("receive_bend", 1),
        )

    def _pan_mode(self) -> PanMode:
        for key, mode in (("random_pan", PanMode.RANDOM), ("alternate_pan", PanMode.ALTERNATE)):
            if abs(self.get(key)) > 32 and self.get(f"{key}_on", 1):
                return mode
        return PanMode.FIXED

    def amplitude(self) -> Envelope:
        return self._envelope("tva", laws.envelope_gain, amplitude_stage)

    def envelope(self, name: str) -> Envelope:
        """The envelope "tva", "tvf" or "pitch"."""
        if name == "tva":
            return self.amplitude()
        full = 63 if name == "pitch" else 127
        return self._envelope(
            name, lambda level: level / full, lambda time, _, to: Stage(laws.rise_seconds(time), to)
        )

    def _envelope(
        self, name: str, level: Callable[[float], float], stage: Callable[[float, float, float], Stage]
    ) -> Envelope:
        times = [self.get(f"{name}_time_{number}") for number in range(1, 5)]
        if name != "pitch":
            times[0] = max(times[0] + self.get("attack_offset"), 0)
            times[3] = max(times[3] + self.get("release_offset"), 0)
        levels = [level(self.get(f"{name}_level_{number}")) for number in range(5)]
        *attack, release = map(stage, times, levels, levels[1:])
        return Envelope(
            tuple(attack),
            (release,),
            levels[0],
            attack_by_velocity=self.get(f"{name}_time_1_velocity") * laws.TIME_HALVINGS,
            release_by_velocity=self.get(f"{name}_time_4_velocity") * laws.TIME_HALVINGS,
            time_by_key=self.get(f"{name}_time_follow") / 10,
        )

    def _sweep(self, name: str, cents: float) -> Sweep | None:
        if not (depth := self.get(f"{name}_depth")):
            return None
        velocity = laws.depth_by_velocity(self.get(f"{name}_velocity"), int(self.get(f"{name}_curve", 1)))
        return Sweep(self.envelope(name), depth * cents, velocity)

    def filter(self) -> Filter | None:
        kind = int(self.get("filter_mode"))
        if kind not in (*FILTERS, *_WITHOUT_RESONANCE):
            return None
        cutoff, resonance = (
            min(max(self.get(key) + self.get(f"{key}_offset"), 0), 127) for key in ("cutoff", "resonance")
        )
        sense, curve = self.get("cutoff_velocity"), int(self.get("cutoff_curve"))
        return Filter(
            FILTERS.get(kind, FilterMode.LOW_PASS),
            laws.cutoff_hertz(cutoff),
            laws.resonance_q(resonance if kind in FILTERS else 0),
            key_follow=round(10 * self.get("cutoff_follow")),
            velocity_cents=abs(sense) * laws.CUTOFF_VELOCITY_CENTS if curve else 0,
            velocity=laws.depth_by_velocity(math.copysign(laws.FULL_SENSE, sense) if sense else 0, curve),
            sweep=self._sweep("tvf", laws.SWEEP_CENTS),
            clock=laws.CLOCK,
        )

    def _is_swinging(self, prefix: str) -> bool:
        return any(self.get(prefix + key) for key in ("pitch", "tvf", "tva", "pan"))

    def _is_heard(self, prefix: str) -> bool:
        """An LFO that fades out would go on for ever here. It is left out, as is one that awaits key-off."""
        return self._is_swinging(prefix) and not self.get(f"{prefix}fade_mode")

    def lfo(self, prefix: str) -> Lfo:
        return Lfo(
            laws.lfo_hertz(self.get(f"{prefix}rate")),
            WAVEFORMS[int(self.get(f"{prefix}shape"))],
            delay=laws.lfo_delay(self.get(f"{prefix}delay")),
            fade=laws.lfo_fade(self.get(f"{prefix}fade")),
            delay_by_key=self.get(f"{prefix}delay_follow") / 10,
            key_sync=bool(self.get(f"{prefix}key_trigger")),
            detune=self.get(f"{prefix}detune") / 254,
            offset=self.get(f"{prefix}offset") / 2 - 1,
            pitch=laws.lfo_cents(self.get(f"{prefix}pitch")),
            cutoff=self.get(f"{prefix}tvf") * laws.LFO_CUTOFF_CENTS,
            level=laws.lfo_level(self.get(f"{prefix}tva")),
            pan=self.get(f"{prefix}pan") / 63,
        )


def amplitude_stage(time: float, before: float, after: float) -> Stage:
    """A fall is straight in decibels. To a level above silence, it gets the shape that comes nearest."""
    if not after:
        return Stage(laws.FALL_TO_STAGE * laws.fall_seconds(time), 0, Shape.EXPONENTIAL)
    return Stage(laws.rise_seconds(time), after, Shape.QUADRATIC if before > 3 * after else Shape.LINEAR)


def _without_sustain(envelope: Envelope) -> Envelope:
    return replace(envelope, attack=envelope.attack + envelope.release)


def on_key(zone: Zone, key: int) -> Zone:
    """A drum's zone on one key of a kit, at the drum's own pitch."""
    return replace(zone, keys=Span(key, key), tune=zone.tune + 100 * (CENTRE - key))
