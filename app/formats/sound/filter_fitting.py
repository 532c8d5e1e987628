"""Fits a neutral filter to the clocked one of the S-5XX and S-7XX, whose settings are a semitone apart."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from app.formats.sound.fitting import nearest
from app.formats.sound.instrument import FLAT, Envelope, Filter, FilterMode, Stage, Sweep

_HIGHEST = 127
_FREQUENCIES = np.geomspace(3, 12_000, 288)  # two to a semitone
_FLOOR = -24  # decibels
_HELD = Envelope((Stage(0, 1),), (Stage(0, 1),), start=1)


def clocked_hertz(coefficient: float, clock: float) -> float:
    """The cutoff of a Chamberlin filter."""
    return clock / math.pi * math.asin(min(coefficient, 1) / 2)


def shifted(tvf: Filter, cents: float) -> Filter:
    """The filter as it stands when its cutoff has been moved by so many cents."""
    factor = 2 ** (cents / 1200)
    if tvf.clock is None:
        return replace(tvf, cutoff=tvf.cutoff * factor)
    coefficient = 2 * math.sin(math.pi * tvf.cutoff / tvf.clock)
    return replace(tvf, cutoff=clocked_hertz(coefficient * factor, tvf.clock))


def cutoff_and_depth(
    wanted: Filter, law: Callable[[int], float], q: float, clock: float
) -> tuple[int, float]:
    """The cutoff setting that sounds most like a filter, and the cents by which its sweep must move that.

    Toward the top of its range a clocked low-pass opens faster than its nominal frequency rises.
    """

    def setting(cents: float) -> int:
        moved = shifted(wanted, cents)
        if wanted.mode != FilterMode.LOW_PASS or wanted.clock == clock:
            return nearest(lambda value: math.log(law(value)), math.log(max(moved.cutoff, 1)))
        misses = _offered(law, q, clock) - _low_pass(moved.cutoff, moved.q, moved.clock)
        return int(np.square(misses).sum(axis=1).argmin())

    cutoff, cents = setting(0), wanted.sweep.cents if wanted.sweep else 0
    if cents and wanted.clock is None and 0 < (peak := setting(cents)) < _HIGHEST:
        cents = 100 * (peak - cutoff)
    return cutoff, cents


@lru_cache(maxsize=16)
def _offered(law: Callable[[int], float], q: float, clock: float) -> NDArray[np.float64]:
    return np.array([_low_pass(law(value), q, clock) for value in range(_HIGHEST + 1)])


def _low_pass(cutoff: float, q: float, clock: float | None) -> NDArray[np.float64]:
    """The decibels of a two-pole low-pass at the frequencies that count, as far down as they count."""
    damping, cutoff = 1 / max(q, 0.1), max(cutoff, 1)
    if clock:
        half_coefficient = math.sin(math.pi * cutoff / clock)
        ratio, loss = np.sin(np.pi * _FREQUENCIES / clock) / half_coefficient, 2 * half_coefficient * damping
    else:
        ratio, loss = _FREQUENCIES / cutoff, 0
    attenuation = 1 + (damping**2 - 2 + loss) * ratio**2 + (1 - loss) * ratio**4
    decibels: NDArray[np.float64] = np.maximum(-10 * np.log10(np.maximum(attenuation, 1e-9)), _FLOOR)
    return decibels


def velocity_as_sweep(tvf: Filter) -> Filter:
    """The same filter for a machine on which velocity reaches the cutoff only through the envelope.

    The envelope is then held at its top. A filter that has a sweep already stays as it is.
    """
    lowest, highest = min(tvf.velocity), max(tvf.velocity)
    if tvf.sweep or not tvf.velocity_cents or lowest == highest:
        return tvf
    curve = tuple((factor - lowest) / (highest - lowest) for factor in tvf.velocity)
    return replace(
        shifted(tvf, -tvf.velocity_cents * (1 - lowest)),
        velocity_cents=0,
        velocity=FLAT,
        sweep=Sweep(_HELD, tvf.velocity_cents * (highest - lowest), curve),
    )
