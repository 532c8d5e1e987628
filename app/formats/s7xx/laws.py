"""How the S-7XX's numbers become seconds, hertz and cents, and how sure each law is."""

import math

import numpy as np

from app.formats.sound.filter_fitting import clocked_hertz
from app.formats.sound.instrument import FLAT, Curve, velocity_curve
from app.formats.words import time_text

CLOCK = 44100  # the rate that the filter's figures are given for

# Measured: traced in the S-760's system, and timed on hardware from 16 to 56.
_TIMES = {40: 0.72, 48: 0.98, 56: 1.30, 72: 2.78, 80: 4.38, 96: 7.6}
_LOG_TIMES = np.interp(range(97), list(_TIMES), np.log(list(_TIMES.values()))).tolist()


def seconds(value: int) -> float:
    """An envelope time. Measured from 8 to 96 for the TVF; inferred beyond, and for the TVA."""
    if value <= 4:
        return 0.002 * max(value, 0)
    if value <= 40:
        return 0.02 * (value - 4)
    return math.exp(_LOG_TIMES[value]) if value <= 96 else 7.6 * 2 ** ((min(value, 127) - 96) / 20)


def describe_time(value: int, envelope: str) -> str:
    """The time in words, marked where it is inferred."""
    text = time_text(seconds(value))
    return text if value == 0 or (envelope == "tvf" and 5 <= value <= 96) else f"≈ {text}"


def cutoff(value: int) -> float:
    """Good: inferred from the coefficients that the system gives the chip."""
    return clocked_hertz(2 ** ((min(max(value, 0), 127) - 127) / 12), CLOCK)


def resonance(value: int) -> float:
    """Q. Measured at 0 and 64."""
    return 2 ** (min(max(value, 0), 127) / 11.45)


def cutoff_sweep(depth: int) -> float:
    """Cents at full level. Good: a step of level is depth / 63.5 semitones."""
    return 127 * 100 * depth / 63.5


def key_follow(value: int) -> float:
    """Cents a key. One source."""
    return 100 * value / 8


def pan(*stages: int) -> float:
    """Two sources: the stages add, and the sum is clamped."""
    return min(max(sum(stages), -32), 32) / 32


def lfo_delay(value: int) -> float:
    """The seconds until the LFO has its full depth. Inferred: it fits the manual's 0.01 to 22 s."""
    return 0.01 * 2 ** (value / 11.45)


# One source: the S-760's EQ frequencies, from -12 to 12.
EQ_REACH = 12
_EQ_HERTZ: dict[str, tuple[int, ...]] = {
    "low": (16, 20, 24, 28, 32, 36, 40, 48, 56, 64, 72, 80, 120, *range(160, 601, 40)),
    "high": (750, 1000, 1300, 1500, 1800, 2000, 2300, 2500, 3000, 3500, *range(4000, 18001, 1000)),
}


def eq_hertz(band: str, value: int) -> int:
    return _EQ_HERTZ[band][value + EQ_REACH]


# All that follows is a guess: no source gives these scales.


def gain(level: int) -> float:
    return level / 127


def lfo_rate(value: int) -> float:
    return 25 * 2 ** ((value - 127) / 11.45)


def velocity(curve: int, sense: int, depth: float = 1) -> Curve:
    """The first curve ignores velocity; the others are straight, late and early, and `sense` bends them."""
    if curve == 0:
        return FLAT
    return velocity_curve(depth, {1: 1, 2: 2, 3: 0.5}[curve] * 2 ** (sense / 32))


def channel_velocities(curve: int) -> tuple[int, ...] | None:
    """A performance's velocity curves run from a soft touch to a hard one."""
    if curve == 0:
        return None
    return tuple(max(round(127 * factor), 1) for factor in velocity_curve(1, 2 ** ((curve - 4) / 3)))


def vibrato(depth: int) -> float:
    """Cents."""
    return 300 * depth * abs(depth) / 63**2


LFO_SILENT_SHARE = 0.25  # of its delay, as on the S-5XX; it fades in over the rest

# What one step of a ±63 parameter is worth.
SHARE = 1 / 63
PITCH_SWEEP_CENTS = 1200 / 63
CUTOFF_CENTS = 100
CUTOFF_KEY_CENTS = 100 / 32
LFO_CUTOFF_CENTS = 3600 / 63
LFO_RATE_OCTAVES = 1 / 11.45
VELOCITY_HALVINGS = 2 / 63
LEVEL_KEY_DECIBELS = 6 / 63
MIX_VELOCITIES = 2
# And one step of a parameter that runs to 127.
ANALOG_FEEL_CENTS = 0.2
LFO_DETUNE = 0.25 / 127
