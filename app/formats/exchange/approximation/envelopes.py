"""Finds the plain envelope that comes nearest to a course of levels or of cents."""

import itertools
import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np

from app.formats.exchange.adsr import Adsr, Fall, held_levels, released_levels
from app.formats.exchange.approximation.hearing import DOWN, UP
from app.formats.sound.contours import Doubles
from app.formats.sound.instrument import Envelope, Shape, Stage

LONGEST = 60  # seconds

_NEAR = 0.1  # a stage counts as over when this share of its way is left
_LEVEL_ENOUGH = 0.85  # of the peak
# The share of a stage's time after which it has gone all but a given share of its way.
_TIME_UNTIL: dict[Shape, Callable[[float], float]] = {
    Shape.LINEAR: lambda left: 1 - left,
    Shape.QUADRATIC: lambda left: 1 - math.sqrt(left),
    Shape.EXPONENTIAL: lambda left: min(-math.log10(max(left, 1e-9)) / 3, 1),
}
# The search moves the logarithms of an attack, a hold, a decay and a sustain, within these limits.
_LOWEST, _HIGHEST = np.log([1e-3, 1e-3, 5e-3, 1e-3]), np.log([LONGEST, 16, LONGEST, 1])
_MOVES = np.array(sorted(itertools.product((0, -1, 1), repeat=4), key=np.count_nonzero))
_STARTS = np.log(
    list(itertools.product((1e-3, 0.1, 0.5, 3), (1e-3, 0.3), np.geomspace(0.1, 40, 7), (1e-3, 0.2, 0.6)))
)
_RELEASES = np.geomspace(0.005, LONGEST, 48)


def on_note(envelope: Envelope, key: float, velocity: float) -> Envelope:
    """The envelope with the times that it has on this note, whatever note is played."""
    if not (envelope.time_by_key or envelope.attack_by_velocity):
        return envelope
    stretch = math.pow(2, -envelope.time_by_key * (key - envelope.key_centre) / 12)
    first = math.pow(2, envelope.attack_by_velocity * (64 - velocity) / 63)
    attack = [
        replace(s, seconds=s.seconds * stretch * (1 if i else first)) for i, s in enumerate(envelope.attack)
    ]
    release = (replace(stage, seconds=stage.seconds * stretch) for stage in envelope.release)
    return replace(
        envelope, attack=tuple(attack), release=tuple(release), time_by_key=0, attack_by_velocity=0
    )


@lru_cache(maxsize=256)
def outline(envelope: Envelope, fall: Fall) -> tuple[Adsr, float]:
    """An amplitude envelope's plain form as its stages suggest it, and its peak."""
    envelope = envelope.timed()
    stages = (Stage(0, envelope.start), *envelope.attack)
    top = max(range(len(stages)), key=lambda index: stages[index].level)
    peak, held = max(stages[top].level, 1e-6), max(stages[-1].level, 0)
    first = next((index for index, stage in enumerate(stages) if stage.level > 0), top)
    last = next((i for i in range(top, len(stages)) if stages[i].level < _LEVEL_ENOUGH * peak), len(stages))
    sustain = min(held / peak, 1)
    decay = _seconds_to_settle(stages[last:] or stages[top + 1 :], peak, held)
    release = _seconds_to_settle(envelope.release, held or peak, 0) if envelope.release else LONGEST
    if fall is Fall.DECIBELS:
        settled = sustain + _NEAR * (1 - sustain)
        decay, release = -3 * decay / math.log10(settled) if settled < 1 else 0, 3 * release
    else:
        decay, release = (seconds / _TIME_UNTIL[Shape.QUADRATIC](_NEAR) for seconds in (decay, release))
    delay, attack, hold = (
        sum(stage.seconds for stage in part)
        for part in (stages[:first], stages[first : top + 1], stages[top + 1 : last])
    )
    hold *= last < len(stages) and fall is Fall.DECIBELS
    return Adsr(delay, attack, hold, min(decay, LONGEST), sustain, min(release, LONGEST), fall), peak


def _seconds_to_settle(stages: Sequence[Stage], level: float, end: float) -> float:
    """The seconds until the stages first come near the level where they end."""
    near, seconds = end + _NEAR * (level - end), 0.0
    for stage in stages:
        if (level - near) * (stage.level - near) < 0:
            left = (near - stage.level) / (level - stage.level)
            return seconds + stage.seconds * _TIME_UNTIL[stage.shape](left)
        seconds, level = seconds + stage.seconds, stage.level
    return seconds


def nearest_course(
    fall: Fall, delay: float, costs: Callable[[Doubles], Doubles], finest: float
) -> tuple[Adsr, Doubles]:
    """The envelope of least cost while the key is down, and its level at each moment.

    `costs` is given a row of levels for each envelope that is tried. From the best of a few, the search moves
    to the best neighbour in ever smaller steps, down to the share `finest` of each setting.
    """
    times = np.maximum(DOWN - delay, 0)

    def best_of(logarithms: Doubles) -> int:
        attack, hold, decay, sustain = np.exp(logarithms).T[:, :, None]
        return int(
            costs(held_levels(fall, times, attack, hold * (fall is not Fall.CURVED), decay, sustain)).argmin()
        )

    best, step = _STARTS[best_of(_STARTS)], 0.5
    for _ in range(round(1 / finest)):
        neighbours = (best + step * _MOVES * (1.5, 1.5, 1, 1)).clip(_LOWEST, _HIGHEST)
        index = best_of(neighbours)
        best, step = neighbours[index], step if index else step / 2.5
        if step < finest:
            break
    attack, hold, decay, sustain = (np.exp(best) * (best > _LOWEST + 1e-9)).tolist()
    shape = Adsr(0, attack, hold * (fall is not Fall.CURVED), decay, sustain, 0, fall)
    return shape, held_levels(fall, times, max(attack, 1e-3), shape.hold, max(decay, 1e-3), sustain)


def nearest_sweep(cents: Doubles, weights: Doubles, delay: float, finest: float) -> tuple[Adsr, float, float]:
    """The shape, the base and the depth that follow these cents from moment to moment."""
    pulls = weights * (UP == 0) / weights[UP == 0].sum()
    mean = cents @ pulls

    def fitted(levels: Doubles) -> tuple[Doubles, Doubles]:
        means = (levels * pulls).sum(axis=-1, keepdims=True)
        spread = (levels - means) * pulls
        depths = (spread * cents).sum(axis=-1, keepdims=True) / (
            (spread * levels).sum(axis=-1, keepdims=True) + 1e-9
        )
        depths = depths.clip(-12_000, 12_000)
        return mean - depths * means, depths

    def costs(levels: Doubles) -> Doubles:
        bases, depths = fitted(levels)
        errors: Doubles = ((bases + depths * levels - cents) ** 2 * pulls).sum(axis=1)
        return errors

    shape, levels = nearest_course(Fall.SWEEP, delay, costs, finest)
    [base], [depth] = fitted(levels)
    misses = base + depth * released_levels(Fall.SWEEP, levels, UP / _RELEASES[:, None]) - cents
    release = _RELEASES[(misses**2 * weights).sum(axis=1).argmin()]
    return replace(shape, release=float(release)), float(base), float(depth)
