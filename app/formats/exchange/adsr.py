"""The envelope that software samplers have: delay, attack, hold, decay, sustain and release."""

import math
from dataclasses import dataclass
from enum import Enum, auto
from typing import Any

import numpy as np

from app.formats.sound.contours import Doubles
from app.formats.sound.instrument import Envelope, Shape, Stage

_TINY_WAY = 1e-3  # a stage that is timed by its rate has to go somewhere
_CONVEX_CORNERS = (0.025, 0.1, 0.35, 1)  # the shares of a convex attack's time at which straight stages meet


class Fall(Enum):
    """The way down, and what the seconds of a decay or a release mean."""

    DECIBELS = auto()  # so many decibels a second, timed for 60 dB
    CURVED = auto()  # quickly at first, timed for the way to the next level
    SWEEP = auto()  # straight, timed for the way from 1 to 0, after a convex attack: SF2's second envelope


@dataclass(frozen=True)
class Adsr:
    delay: float
    attack: float
    hold: float
    decay: float
    sustain: float
    release: float
    fall: Fall

    def envelope(self) -> Envelope:
        if self.fall is Fall.SWEEP:
            return self._by_rate()
        stages = [Stage(self.delay, 0)] * (self.delay > 0) + [Stage(self.attack, 1)]
        if self.sustain < 1:
            stages += [Stage(self.hold, 1)] * (self.hold > 0) + self._falling(self.decay, self.sustain)
        return Envelope(tuple(stages), tuple(self._falling(self.release, 0)))

    def _falling(self, seconds: float, level: float) -> list[Stage]:
        if self.fall is Fall.CURVED:
            return [Stage(seconds, level, Shape.QUADRATIC)]
        return decibel_fall(seconds, level)

    def _by_rate(self) -> Envelope:
        stages = [Stage(self.delay / _TINY_WAY, _TINY_WAY)] * (self.delay > 0)
        done, level = 0.0, 0.0
        for share in _CONVEX_CORNERS if self.attack > 0.02 else [1]:
            reached = float(_convex(share))
            stages.append(Stage(self.attack * (share - done) / (reached - level), reached))
            done, level = share, reached
        if self.sustain < 1:
            stages += [Stage(self.hold / _TINY_WAY, 1 - _TINY_WAY)] * (self.hold > 0)
            stages.append(Stage(self.decay, self.sustain))
        return Envelope(tuple(stages), (Stage(self.release, 0),), by_rate=True)


def decibel_fall(seconds: float, level: float) -> list[Stage]:
    """Stages that fall from 1 by 60 dB in so many seconds, and stop short at `level`."""
    if level < 0.005:
        return [Stage(seconds, level, Shape.EXPONENTIAL)]
    seconds *= -math.log10(level) / 3
    if level < 0.15:
        return [Stage(seconds * share, level**reached) for share, reached in _steps(level)]
    return [Stage(seconds, level, Shape.QUADRATIC if level < 0.25 else Shape.LINEAR)]


def _steps(level: float) -> list[tuple[float, float]]:
    """Straight steps of at most 12 dB stay within 2 dB of the fall."""
    count = math.ceil(-20 * math.log10(level) / 12)
    return [(1 / count, (step + 1) / count) for step in range(count)]


def _convex(shares: Any) -> Doubles:
    """SF2's convex curve, which rises as the decibels of a square do over a range of 96."""
    levels: Doubles = np.maximum(
        1 + 40 / 96 * np.log10(np.maximum(shares, 1e-9)), np.minimum(15 * shares, 0.12)
    )
    return levels


def held_levels(fall: Fall, times: Doubles, attack: Any, hold: Any, decay: Any, sustain: Any) -> Doubles:
    """The levels of many envelopes at once: the times and their settings are arrays that broadcast."""
    rise, gone = np.minimum(times / attack, 1), np.maximum(times - attack - hold, 0) / decay
    if fall is Fall.DECIBELS:
        fallen = np.maximum(np.exp(-math.log(1000) * gone), sustain)
    elif fall is Fall.CURVED:
        fallen = sustain + (1 - sustain) * np.maximum(1 - gone, 0) ** 2
    else:
        rise, fallen = _convex(rise), np.maximum(1 - gone, sustain)
    levels: Doubles = rise * fallen
    return levels


def released_levels(fall: Fall, levels: Doubles, gone: Doubles) -> Doubles:
    """What is left of these levels when so many times the release's seconds have gone by."""
    if fall is Fall.SWEEP:
        return np.maximum(levels - gone, 0)
    return levels * (
        np.exp(-math.log(1000) * gone) if fall is Fall.DECIBELS else np.maximum(1 - gone, 0) ** 2
    )
