"""How the S-5XX's numbers become seconds, hertz and cents, and how sure each law is.

Only the filter was measured on hardware. "Read" means read from the S-550's system program.
"""

import math

import numpy as np

from app.formats.sound.filter_fitting import clocked_hertz
from app.formats.sound.instrument import FLAT, Curve, velocity_curve

CLOCK = 30000  # the rate at which the filter runs

# Read.
FINE_TUNE_CENTS = 100 / 128
LOOP_TUNE_CENTS = 100 / 64
MASTER_TUNE_CENTS = 100 / 256
CUTOFF_KEY_CENTS = 100 / 64
CUTOFF_CENTS = 100
VIBRATO_CENTS = 1.17
LFO_CUTOFF_CENTS = 37.5
LFO_SILENT_SHARE = 0.25  # of its delay; it fades in over the rest
TVF_VELOCITY_REACH = 0.5  # the softest note still has the other half of the envelope's depth
HIGHEST_INTERVAL = 24  # semitones above the root; higher notes are silent

_TVF_STEPS = {0: 14, 16: 40, 32: 152, 48: 585, 64: 2227, 80: 7351, 96: 21100, 112: 51000, 127: 65535}
_LOG_STEPS = np.interp(range(128), list(_TVF_STEPS), np.log(list(_TVF_STEPS.values()))).tolist()


def tvf_seconds(rate: int) -> float:
    """A full sweep. The steps were read; that one comes every 10 ms is likely."""
    return 0.01 * 65535 / math.exp(_LOG_STEPS[max(rate, 1)])


def tva_seconds(rate: int) -> float:
    """A full sweep, as an emulation of the sound chip times it."""
    octave, step = divmod(max(rate, 1), 8)
    return 557 / ((8 + step) << octave)


def gain(level: int) -> float:
    """Read: levels multiply linearly."""
    return level / 127


def resonance(value: int) -> float:
    """Q. Measured, with the cutoff."""
    return 2 ** (value / 24)


def cutoff(value: int) -> float:
    """Measured: a model with this law is within 1.6 dB of a real S-330."""
    return clocked_hertz(0.9326 * 2 ** ((value - 127) / 12), CLOCK)


def tva_velocity(curve: int) -> Curve:
    """Read: curve 0 is straight. The bend of the others is a guess."""
    return velocity_curve(1, 1 + curve / 4)


def tvf_velocity(curve: int) -> Curve:
    """Read: curve 0 ignores velocity, and the others reach down to half. Their bend is a guess."""
    return velocity_curve(TVF_VELOCITY_REACH, (1 + curve) / 3) if curve else FLAT


def tremolo(depth: int) -> tuple[float, float]:
    """Read: the mean gain, and the share by which the LFO swings that. A rising LFO lowers the level."""
    mean = 1 - 0.5 * depth / 256
    return mean, -0.375 * depth / 256 / mean


# Inferred from the S-760's table, whose steps these two seem to share.


def lfo_rate(value: int) -> float:
    return 50 * 2 ** ((value - 127) / 11.45)


def lfo_delay(value: int) -> float:
    """The seconds until the LFO has its full depth."""
    return 0.01 * 2 ** (value / 11.45)


# All that follows is a guess.

WHEEL_VIBRATO_CENTS = 50
VELOCITY_HALVINGS = 2 / 127
KEY_HALVINGS = 1 / 127
