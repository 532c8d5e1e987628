"""What a patch's numbers mean in sound.

The laws were measured on the JV-880's firmware in an emulator, by Michi71. The other synthesizers borrow
them. What nobody has measured is called a guess here, and a form shows it with "≈".
"""

import math
from collections.abc import Mapping
from functools import cache

import numpy as np

from app.formats.sound.instrument import FLAT, Curve
from app.formats.words import time_text

CLOCK = 32000  # hertz, of the filter
SWEEP_CENTS = 1200 * 127 / 1016  # what one step of the filter envelope's depth gives at its full level
CUTOFF_VELOCITY_CENTS = 75  # a guess, for each step of the sense
LFO_CUTOFF_CENTS = 75  # a guess, for each step of the depth
TIME_HALVINGS = 1 / 16  # a guess, for each step of a time's velocity sense
FULL_SENSE = 32  # the velocity sense at which the softest note has none of an envelope's depth
FALL_TO_STAGE = 60 / 40  # an exponential stage lasts for 60 dB, and a fall is timed over 40
DELAY_STEP = 0.016  # seconds
_NOTE_LENGTH = 0.25  # seconds, in place of a time or a rate that follows the tempo

_RISE = {0: 0.010, 4: 0.033, 8: 0.049, 16: 0.118, 32: 0.334, 48: 0.772, 64: 1.69, 80: 3.58, 96: 7.41}
_RISE |= {112: 15.4, 127: 30.6}  # the last is extrapolated, as is the last fall
_FALL = {0: 0.0055, 4: 0.028, 8: 0.044, 16: 0.097, 32: 0.289, 48: 0.674, 64: 1.45, 80: 3.07, 96: 6.37}
_FALL |= {112: 13.3, 127: 26.5}
_LEVELS = (16, 32, 48, 64, 80, 96, 112, 127)
_ENVELOPE_DECIBELS = (-38.6, -30.1, -24.1, -18.9, -13.8, -9.1, -4.3, 0)
_PATCH_DECIBELS = (-35.4, -25.9, -19.9, -15.0, -10.8, -7.1, -3.4, 0)
_TONE_DECIBELS = (-29.2, -20.6, -16.4, -11.8, -8.6, -5.3, -2.1, 0)
_COEFFICIENTS = {0: 1 / 128, 32: 33 / 128, 48: 0.406, 64: 0.617, 80: 0.891, 88: 1}
_VELOCITY_LOSS = {0: 0, 864: 5.2, 1512: 10, 2160: 15, 3000: 22.8, 3800: 36.8, 4000: 46, 4120: 60}
# What each of the seven curves makes of the velocities 32, 64 and 96.
_CURVES = (
    (32, 64, 96),
    (14, 30, 65),
    (9, 12, 30),
    (66, 95, 114),
    (96, 112, 120),
    (12, 65, 120),
    (55, 64, 73),
)
_VIBRATO_CENTS = {0: 0, 8: 26, 16: 56, 24: 108, 32: 175, 40: 259, 48: 361, 56: 481, 63: 598}
_TREMOLO_DECIBELS = 0.3  # from crest to trough, for each step of the depth


def _between(points: Mapping[int, float], value: float) -> float:
    return float(np.interp(value, list(points), list(points.values())))


def _time(points: Mapping[int, float], value: float) -> float:
    return math.exp(_between({at: math.log(seconds) for at, seconds in points.items()}, value))


@cache
def rise_seconds(time: float) -> float:
    """The length of an envelope's stage. A rise is a straight line."""
    return _time(_RISE, time)


@cache
def fall_seconds(time: float) -> float:
    """The time in which a stage that ends in silence falls by 40 dB. It is a straight line in decibels."""
    return _time(_FALL, time)


def _gain(decibels: tuple[float, ...], level: float) -> float:
    """Below the lowest level that was measured, the gain goes straight to zero."""
    measured = _between(dict(zip(_LEVELS, decibels, strict=True)), level)
    return math.pow(10, measured / 20) * min(level / _LEVELS[0], 1)


@cache
def envelope_gain(level: float) -> float:
    return _gain(_ENVELOPE_DECIBELS, level)


@cache
def patch_gain(level: float) -> float:
    return _gain(_PATCH_DECIBELS, level)


@cache
def tone_gain(level: float) -> float:
    return _gain(_TONE_DECIBELS, level)


def wave_gain(code: float) -> float:
    """The gain of the four settings −6, 0, +6 and +12 dB."""
    return math.pow(2, code - 1)


@cache
def cutoff_hertz(cutoff: float) -> float:
    """The cutoff of the clocked filter. At its highest, from 88 up, the low-pass is open."""
    return CLOCK / math.pi * math.asin(_between(_COEFFICIENTS, cutoff) / 2)


def resonance_q(resonance: float) -> float:
    """The Q in the JV-80's hard mode. Its soft mode halves the value."""
    return math.pow(4, resonance / 63.5)


def delay_seconds(time: float) -> float:
    return DELAY_STEP * time if time <= 127 else _NOTE_LENGTH


def lfo_hertz(rate: float) -> float:
    return 0.122 * math.pow(2, rate / 18.2) if rate <= 127 else 1 / _NOTE_LENGTH


def lfo_delay(time: float) -> float:
    return 0.0323 * math.pow(2, time / 12) if time else 0


def lfo_fade(time: float) -> float:
    return 0.0175 * math.pow(2, time / 10.5) if time else 0


@cache
def lfo_cents(depth: float) -> float:
    return math.copysign(_between(_VIBRATO_CENTS, abs(depth)), depth)


def lfo_level(depth: float) -> float:
    """The share by which the gain swings to either side."""
    ratio = math.pow(10, _TREMOLO_DECIBELS * depth / 20)
    return (ratio - 1) / (ratio + 1)


def _softness(sense: float, curve: int) -> np.typing.NDArray[np.float64]:
    """The sense times the way from each velocity to the one with full effect, along curve 1 to 7."""
    bent = np.interp(range(128), (0, 32, 64, 96, 127), (0, *_CURVES[curve - 1], 127))
    return np.asarray(abs(sense) * (127 - bent if sense > 0 else bent))


@cache
def level_by_velocity(sense: float, curve: int) -> Curve:
    """The gain at each velocity. Curve 0 is the XV's, and ignores the velocity."""
    if not (sense and curve):
        return FLAT
    loss = np.interp(
        _softness(sense, curve), list(_VELOCITY_LOSS), list(_VELOCITY_LOSS.values()), right=np.inf
    )
    return tuple((10 ** (-loss / 20)).tolist())


@cache
def depth_by_velocity(sense: float, curve: int) -> Curve:
    """The share of an envelope's depth at each velocity."""
    if not (sense and curve):
        return FLAT
    return tuple(np.maximum(1 - _softness(sense, curve) / (FULL_SENSE * 127), 0).tolist())


def show_time(time: float) -> str:
    return time_text(rise_seconds(time))


def show_delay(time: float) -> str:
    return time_text(delay_seconds(time)) if time <= 127 else "a note length"


def show_cutoff(cutoff: float) -> str:
    return f"{cutoff_hertz(cutoff):,.0f} Hz" if cutoff < max(_COEFFICIENTS) else "open"


def show_lfo_rate(rate: float) -> str:
    return f"{lfo_hertz(rate):.2g} Hz" if rate <= 127 else "a note length"


def show_lfo_delay(time: float) -> str:
    return time_text(lfo_delay(time))


def show_lfo_fade(time: float) -> str:
    return time_text(lfo_fade(time))
