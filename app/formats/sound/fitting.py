"""Helps a family fit a neutral zone to the coarser parameters that its machine has."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from app.formats.sound.instrument import Curve, Instrument, Lfo, Shape, Stage, Zone
from app.formats.sound.pcm import Audio, Pcm
from app.formats.sound.sample import Sample, forward

T = TypeVar("T")
Curves = Sequence[Curve] | NDArray[np.float64]

# The area under what remains of a stage: stages of equal area sound about equally long.
_AREAS = {Shape.LINEAR: 1 / 2, Shape.QUADRATIC: 1 / 3, Shape.EXPONENTIAL: 1 / math.log(1000)}
_SOFTEST = 0.01  # velocity factors below this, 40 dB down, all count as this


def nearest(law: Callable[[int], float], wanted: float, values: Iterable[int] = range(128)) -> int:
    """The inverse of a law."""
    return min(values, key=lambda value: abs(law(value) - wanted))


def nearest_curve(law: Callable[[T], Curve], wanted: Curve, settings: Iterable[T]) -> T:
    return min(settings, key=lambda setting: math.dist(law(setting)[7::12], wanted[7::12]))


def nearest_response(curves: Curves, zones: Sequence[Zone], scale: float) -> tuple[int, list[float]]:
    """The index of the one velocity curve, and a gain up to 1 for each zone, that come closest to the zones.

    Each zone counts in decibels over its own velocities, and more where it is loud. `scale` divides gains.
    """
    offered = np.log(np.maximum(curves, _SOFTEST))
    errors, gains = np.zeros(len(curves)), []
    for zone in zones:
        played = slice(
            max(min(zone.velocities.low, 127), 1), max(zone.velocities.high, zone.velocities.low, 1) + 1
        )
        factors = np.maximum(zone.velocity[played], _SOFTEST)
        gain = zone.gain * zone.sample.gain / scale
        misses = np.log(factors * max(gain, 1e-9)) - offered[:, played]
        weights = factors / factors.sum()
        best = np.minimum(misses @ weights, 0)
        errors += (misses - best[:, None]) ** 2 @ weights * len(factors)
        gains.append(np.exp(best) * (gain > 0))
    index = int(errors.round(9).argmin())
    return index, [float(each[index]) for each in gains]


def level_of(gain: float) -> int:
    """A level from 0 to 127 that multiplies linearly. Only silence gets 0."""
    return min(max(round(127 * gain), gain > 0), 127)


def seconds_as(stage: Stage, shape: Shape) -> float:
    return stage.seconds * _AREAS[stage.shape] / _AREAS[shape]


def fewer_stages(stages: Sequence[Stage], count: int) -> list[Stage]:
    """Reduce stages to `count`, by merging the shortest neighbours. The attack stays while it can."""
    kept = list(stages)
    while len(kept) > count:
        first = min(range(count > 1, len(kept) - 1), key=lambda i: kept[i].seconds + kept[i + 1].seconds)
        earlier, later = kept[first : first + 2]
        kept[first : first + 2] = [replace(later, seconds=seconds_as(earlier, later.shape) + later.seconds)]
    return kept


def lfo_onset(lfo: Lfo, silent_share: float) -> float:
    """The machine's delay that reaches half the depth as soon. It is silent for a share, then fades in."""
    return (lfo.delay + lfo.fade / 2) / ((1 + silent_share) / 2)


def loudest(instruments: Iterable[Instrument]) -> float:
    """What to divide gains by, on a machine that can only turn a sample down."""
    return max([1, *(zone.gain * zone.sample.gain for i in instruments for zone in i.zones)])


def middle_key(zone: Zone) -> int:
    return (zone.keys.low + zone.keys.high) // 2


def zones_by_key(instrument: Instrument, keys: range) -> dict[int, tuple[int, ...]]:
    """The indices of the zones of each key that sounds."""
    layers = {key: tuple(i for i, zone in enumerate(instrument.zones) if key in zone.keys) for key in keys}
    return {key: indices for key, indices in layers.items() if indices}


def long_enough(sample: Sample, frames: int) -> Sample:
    """The same sound, with at least so many frames from its start and from its loop's start to its end.

    A loop gets there by more periods, and a sound that ends by silence.
    """
    loop = sample.loop
    spans = [sample.end - sample.start, *([loop.end - loop.start] if loop else [])]
    if min(spans) >= frames:
        return sample
    sample = forward(sample)
    if loop := sample.loop:
        first = int(loop.start)
        cycle = sample.audio.read(first, loop.end)
        periods = math.ceil((frames + max(sample.start - first, 0)) / len(cycle))
        tail = sample.audio.read(loop.end, sample.end)
        pcm = np.concatenate([sample.audio.read(0, first), np.tile(cycle, periods), tail])
        loop = replace(loop, start=first, end=first + periods * len(cycle))
    else:
        pcm = np.pad(sample.audio.read(0, sample.end), (0, sample.start + frames - sample.end))
    audio = Audio.of(pcm, sample.audio.bits, sample.audio.emphasised)
    return replace(sample, audio=audio, end=len(pcm), loop=loop, release_loop=None)


def with_guard(sample: Sample, frames: int) -> Pcm:
    """A sample's stored values and `frames` more for the interpolator: its loop's next, or silence."""
    loops = [loop for loop in (sample.loop, sample.release_loop) if loop]
    pcm = sample.audio.read(0, max(sample.audio.length, sample.end, *(loop.end for loop in loops)))
    for loop in loops:
        if loop.end == len(pcm) and loop.ping_pong:  # it turns on the frame at its end
            return np.pad(pcm, (0, frames), mode="symmetric")
        if loop.end == len(pcm) and not sample.reverse:
            return np.concatenate([pcm, pcm[int(loop.start) :].take(range(frames), mode="wrap")])
    return np.pad(pcm, (0, frames))
