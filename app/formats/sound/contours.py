"""What a zone does to one note, worked out without playing it: its level, pitch and filter over time."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from app.formats.sound.instrument import Envelope, FilterMode, PanMode, Shape, Stage, Sweep, Zone

Doubles = NDArray[np.float64]

_STEPS = np.linspace(0, 1, 25)[1:]
_REMAINING = {
    Shape.LINEAR: 1 - _STEPS,
    Shape.QUADRATIC: (1 - _STEPS) ** 2,
    Shape.EXPONENTIAL: np.where(_STEPS < 1, 1000.0**-_STEPS, 0),
}
_KEYS_TO_A_SIDE = 48


@dataclass(frozen=True)
class Voice:
    """A zone as one key and velocity play it."""

    zone: Zone
    key: int
    velocity: int  # after the zone's velocity map

    @staticmethod
    def of(zone: Zone, key: int, velocity: int) -> "Voice":
        return Voice(zone, key, zone.velocity_map[velocity] if zone.velocity_map else velocity)

    @property
    def gain(self) -> float:
        zone = self.zone
        fades = zone.keys.gain(self.key) * zone.velocities.gain(self.velocity)
        by_key = math.pow(10, zone.gain_by_key * (self.key - zone.amplitude.key_centre) / 12 / 20)
        return zone.sample.gain * zone.gain * zone.velocity[self.velocity] * fades * by_key

    @property
    def pan(self) -> float:
        by_key = {PanMode.KEY_UP: 1, PanMode.KEY_DOWN: -1}.get(self.zone.pan_mode, 0)
        return min(max(self.zone.pan + by_key * (self.key - 60) / _KEYS_TO_A_SIDE, -1), 1)

    @property
    def cents(self) -> float:
        return self.zone.cents(self.key)

    @property
    def speed(self) -> float:
        """How much faster than it was recorded the sample plays."""
        return math.pow(2, min(max(self.cents / 1200, -20), 20))

    @property
    def seconds(self) -> float:
        """How long the sample lasts while the key is down."""
        sample = self.zone.sample
        return math.inf if sample.loop else sample.seconds / self.speed

    def levels(self, times: Doubles, released_at: float = math.inf) -> Doubles:
        """The amplitude envelope at these times after the note began."""
        zone = self.zone
        if zone.one_shot:
            attack = self._path(zone.amplitude, math.inf)[0][-1]
            released_at = max(released_at, attack) if zone.sample.loop else math.inf
        return np.interp(times - zone.delay, *self._path(zone.amplitude, released_at), left=0)

    def swept(self, sweep: Sweep | None, times: Doubles) -> Doubles:
        """The cents that a pitch or filter envelope adds at these times, while the key is down."""
        if sweep is None:
            return np.zeros(len(times))
        by_key = math.pow(2, sweep.depth_by_key * (self.key - sweep.envelope.key_centre) / 12)
        levels = np.interp(times - self.zone.delay, *self._path(sweep.envelope, math.inf))
        return sweep.cents * sweep.velocity[self.velocity] * by_key * levels

    def passed(self, hertz: Doubles, times: Doubles) -> Doubles:
        """The share of the power that the filter lets through: a row for each time."""
        if (tvf := self.zone.filter) is None:
            return np.ones((len(times), len(hertz)))
        cents = tvf.key_follow * (self.key - tvf.key_centre) + self.swept(tvf.sweep, times)
        cents -= tvf.velocity_cents * (1 - tvf.velocity[self.velocity])
        factor = 2 ** (np.clip(cents, -24_000, 24_000)[:, None] / 1200)
        damping, loss = np.full_like(factor, 1 / max(tvf.q, 0.1)), np.zeros_like(factor)
        if tvf.clock:
            coefficient = np.minimum(2 * math.sin(math.pi * min(tvf.cutoff / tvf.clock, 0.5)) * factor, 1)
            damping = np.minimum(damping, 1 / coefficient)
            loss = coefficient * damping
            x = (2 * np.sin(np.pi * np.minimum(hertz / tvf.clock, 0.5)) / coefficient) ** 2
        else:
            x = (hertz / np.minimum(tvf.cutoff * factor, 22_000)) ** 2
        order = {FilterMode.LOW_PASS: 0, FilterMode.BAND_PASS: 1, FilterMode.HIGH_PASS: 2}[tvf.mode]
        shares: Doubles = x**order / np.maximum(1 + (damping**2 - 2 + loss) * x + (1 - loss) * x**2, 1e-9)
        return shares

    def _path(self, envelope: Envelope, released_at: float) -> tuple[Doubles, Doubles]:
        by_key = math.pow(2, -envelope.time_by_key * (self.key - envelope.key_centre) / 12)
        by_velocity = math.pow(2, envelope.attack_by_velocity * (64 - self.velocity) / 63)
        return _path(envelope, by_key, by_velocity, released_at)


@lru_cache(maxsize=1024)
def _path(envelope: Envelope, stretch: float, first: float, released_at: float) -> tuple[Doubles, Doubles]:
    """The times and levels of points along an envelope. `first` stretches its first stage once more."""
    times, levels = [0.0], [envelope.start]

    def go(stage: Stage, factor: float) -> None:
        way = abs(stage.level - levels[-1]) if envelope.by_rate else 1
        times.extend(times[-1] + max(stage.seconds * factor * way, 1e-6) * _STEPS)
        levels.extend(stage.level + (levels[-1] - stage.level) * _REMAINING[stage.shape])

    for index, stage in enumerate(envelope.attack):
        go(stage, stretch * (first if index == 0 else 1))
    if math.isfinite(released_at):
        level, before = float(np.interp(released_at, times, levels)), int(np.searchsorted(times, released_at))
        times[before:], levels[before:] = [released_at], [level]
        for stage in envelope.release:
            go(stage, stretch)
    return np.array(times), np.array(levels)
