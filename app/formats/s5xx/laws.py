"""How the S-5XX's numbers become seconds, hertz and cents, and how sure each law is.

None was measured on hardware. "Read" means read from the S-550's system program.
"""

import math

import numpy as np

from app.formats.sound.instrument import FLAT, Curve, velocity_curve

# Read.
FINE_TUNE_CENTS = 100 / 128
LOOP_TUNE_CENTS = 100 / 64
MASTER_TUNE_CENTS = 100 / 256
CUTOFF_KEY_CENTS = 100 / 64
CUTOFF_CENTS = 100
HIGHEST_INTERVAL = 24  # semitones above the root; higher notes are silent

_TVF_STEPS = {0: 14, 16: 40, 32: 152, 48: 585, 64: 2227, 80: 7351, 96: 21100, 112: 51000, 127: 65535}
_LOG_STEPS = np.interp(range(128), list(_TVF_STEPS), np.log(list(_TVF_STEPS.values()))).tolist()


def tvf_seconds(rate: int) -> float:
    """A full sweep. The steps were read; that one comes every 10 ms is likely."""
    return 0.01 * 65535 / math.exp(_LOG_STEPS[max(rate, 1)])


def tva_seconds(rate: int) -> float:
    """A full sweep. The slope was read, and the scale is a guess."""
    return 0.29 * 2 ** ((64 - max(rate, 1)) / 8)


def gain(level: int) -> float:
    """Read: levels multiply linearly."""
    return level / 127


def resonance(value: int) -> float:
    """Q. Read, roughly."""
    return 2 ** (value / 24)


def cutoff(value: int) -> float:
    """A semitone a step was read. Where the scale begins is a guess."""
    return min(32.7 * 2 ** (value / 12), 20_000)


def tva_velocity(curve: int) -> Curve:
    """Read: curve 0 is straight. The bend of the others is a guess."""
    return velocity_curve(1, 1 + curve / 4)


def tvf_velocity(curve: int) -> Curve:
    """Read: curve 0 ignores velocity. The others are a guess."""
    return velocity_curve(1, (1 + curve) / 3) if curve else FLAT


# All that follows is a guess.


def lfo_rate(value: int) -> float:
    return 5.5 * 2 ** ((value - 88) / 16)


def lfo_delay(value: int) -> float:
    """Read: it is silent for the first half of this, and fades in over the second."""
    return 8 * (value / 127) ** 2


def vibrato(depth: int) -> float:
    """Cents."""
    return 2.4 * depth


WHEEL_VIBRATO_CENTS = 50
LFO_CUTOFF_CENTS = 25
VELOCITY_HALVINGS = 2 / 127
KEY_HALVINGS = 1 / 127
