"""One part of a patch, a kit or a drum tone, turned into zones."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import groupby

from app.formats.rom import laws
from app.formats.rom.multisample import KEYS
from app.formats.rom.synth.models import Part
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

# The peaking filter has no counterpart, and is left open.
_FILTERS = {1: FilterMode.LOW_PASS, 2: FilterMode.BAND_PASS, 3: FilterMode.HIGH_PASS}
_WITHOUT_RESONANCE = (5, 6)
_WAVEFORMS = (
    Waveform.SINE, Waveform.TRIANGLE, Waveform.SAW_UP, Waveform.SAW_DOWN, Waveform.SQUARE, Waveform.RANDOM,
    Waveform.BEND_UP, Waveform.BEND_DOWN, Waveform.TRIANGLE, Waveform.RANDOM, Waveform.RANDOM,
)  # fmt: skip
_SHORTEST_RELEASE = 0.005


@dataclass(frozen=True)
class Voice:
    """A part's values. Where its form lacks one, a default stands in that leaves the wave as it is."""

    record: Record
    part: Part

    def key_of(self, key: str) -> str | None:
        """The part's own field, or else the one that all parts share."""
        return next((each for each in (self.part.prefix + key, key) if each in self.record), None)

    def get(self, key: str, default: int = 0) -> int:
        return self.record.clamped(found) if (found := self.key_of(key)) else default

    def _both(self, key: str) -> list[int]:
        return [self.record.clamped(each) for each in (self.part.prefix + key, key) if each in self.record]

    @property
    def is_drum(self) -> bool:
        return self.key_of("note") is not None

    def zones(self, wave: list[Zone], side: int) -> Iterator[Zone]:
        """`wave` is a multisample's zones, and `side` is −1 or 1 for the halves of a stereo wave."""
        if not wave:
            return
        shaped = self._shaped(wave[0], side)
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

    def _pick(self, under: dict[int, Zone], key: int) -> Zone | None:
        """The synthesizer picks the sample by the pitch that will sound, not by the key."""
        follow = 0 if self.is_drum else self.get("pitch_follow", 10) / 10
        return under.get(min(max(CENTRE + round((key - CENTRE) * follow) + self._semitones(), 0), KEYS - 1))

    def _semitones(self) -> int:
        return (
            sum(self._both("coarse_tune")) + 12 * self.get("octave_shift") + self.get("note", CENTRE) - CENTRE
        )

    def _span(self, what: str) -> Span:
        """The record's fades lie outside its range."""
        low, high = self.get(f"low_{what}"), self.get(f"high_{what}", 127)
        first = max(low - self.get(f"{what}_fade_low"), 0)
        last = min(high + self.get(f"{what}_fade_high"), 127)
        return Span(first, last, low - first, last - high)

    def _shaped(self, zone: Zone, side: int) -> Zone:
        gain = laws.wave_gain(self.get("gain", 1))
        for level in self._both("level"):
            gain *= laws.level_gain(level)
        pans = self._both("pan")
        is_random = 64 in pans or (self.get("random_pan") > 32 and self.get("random_pan_on", 1))
        sustains = self.get("sustain", not self.is_drum)
        sense = self.get("tva_velocity", 32) + self.get("velocity_offset")
        return replace(
            zone,
            velocities=self._span("velocity") if self.get("velocity_control", 1) else Span(),
            tune=100 * self._semitones() + sum(self._both("fine_tune")),
            key_follow=10 * self.get("pitch_follow", 10),
            gain=gain,
            velocity=laws.velocity_factors(sense, self.get("tva_curve", 1)),
            pan=min(max(side + sum(pan for pan in pans if pan != 64) / 64, -1), 1),
            pan_mode=PanMode.RANDOM if is_random else PanMode.FIXED,
            amplitude=self._amplitude(bool(sustains)),
            pitch=self._sweep("pitch", 100, lambda level: level / 63),
            filter=self.filter(),
            lfos=tuple(filter(None, map(self._lfo, ("lfo_1_", "lfo_2_")))),
            delay=laws.seconds(self.get("delay")),
            one_shot=self.is_drum and not sustains,
            mono=bool(self.get("assign")),
            group=self.get("mute_group") or int(not self.get("poly", 1)),
            bend_up=100 * self.get("bend_up", self.get("bend", 2)),
            bend_down=100 * self.get("bend_down", self.get("bend", 2)),
        )

    def _envelope(self, name: str, level: Callable[[int], float], shape: Shape = Shape.LINEAR) -> Envelope:
        times = [self.get(f"{name}_time_{number}") for number in range(1, 5)]
        if name != "pitch":
            times[0] = max(times[0] + self.get("attack_offset"), 0)
            times[3] = max(times[3] + self.get("release_offset"), 0)
        start, *levels = (level(self.get(f"{name}_level_{number}")) for number in range(5))
        stages = [Stage(laws.seconds(time), to, shape) for time, to in zip(times, levels, strict=True)]
        return Envelope(
            (replace(stages[0], shape=Shape.LINEAR), *stages[1:3]),
            (replace(stages[3], seconds=max(stages[3].seconds, _SHORTEST_RELEASE)),),
            start,
            attack_by_velocity=self.get(f"{name}_time_1_velocity") / 16,
            release_by_velocity=self.get(f"{name}_time_4_velocity") / 16,
            time_by_key=self.get(f"{name}_time_follow") / 10,
        )

    def _amplitude(self, sustains: bool) -> Envelope:
        envelope = self._envelope("tva", laws.level_gain, Shape.QUADRATIC)
        return envelope if sustains else replace(envelope, attack=envelope.attack + envelope.release)

    def _sweep(self, name: str, cents: float, level: Callable[[int], float]) -> Sweep | None:
        if not (depth := self.get(f"{name}_depth")):
            return None
        velocity = laws.velocity_factors(self.get(f"{name}_velocity"), self.get(f"{name}_curve", 1))
        return Sweep(self._envelope(name, level), depth * cents, velocity)

    def filter(self) -> Filter | None:
        kind = self.get("filter_mode")
        if kind not in (*_FILTERS, *_WITHOUT_RESONANCE):
            return None
        cutoff, resonance = (
            min(max(self.get(key) + self.get(f"{key}_offset"), 0), 127) for key in ("cutoff", "resonance")
        )
        sense, curve = self.get("cutoff_velocity"), self.get("cutoff_curve")
        return Filter(
            _FILTERS.get(kind, FilterMode.LOW_PASS),
            laws.cutoff_hertz(cutoff),
            laws.resonance_q(resonance if kind in _FILTERS else 0),
            key_follow=10 * self.get("cutoff_follow"),
            velocity_cents=48 * laws.CUTOFF_CENTS if sense and curve else 0,
            velocity=laws.velocity_factors(sense, curve),
            sweep=self._sweep("tvf", laws.SWEEP_CENTS, lambda level: level / 127),
        )

    def _lfo(self, prefix: str) -> Lfo | None:
        pitch, cutoff, level, pan = (self.get(prefix + key) for key in ("pitch", "tvf", "tva", "pan"))
        if not (pitch or cutoff or level or pan):
            return None
        return Lfo(
            laws.lfo_hertz(self.get(f"{prefix}rate")),
            _WAVEFORMS[self.get(f"{prefix}shape")],
            delay=laws.seconds(self.get(f"{prefix}delay")),
            fade=laws.seconds(self.get(f"{prefix}fade")),
            delay_by_key=self.get(f"{prefix}delay_follow") / 10,
            key_sync=bool(self.get(f"{prefix}key_trigger")),
            detune=self.get(f"{prefix}detune") / 254,
            offset=self.get(f"{prefix}offset") / 2 - 1,
            pitch=laws.lfo_cents(pitch),
            cutoff=cutoff * laws.CUTOFF_CENTS,
            level=level / 63,
            pan=pan / 63,
        )


def on_key(zone: Zone, key: int) -> Zone:
    """A drum's zone on one key of a kit, at the drum's own pitch."""
    return replace(zone, keys=Span(key, key), tune=zone.tune + 100 * (CENTRE - key))
