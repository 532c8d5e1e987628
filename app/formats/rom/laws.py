"""What the numbers of a ROM's samples mean in sound. The sources measured real ROMs."""

import math

from app.formats.words import cents_text

# Several sources agree, one by measuring; one other has 1,024 steps to the semitone.
CENTS_A_STEP = 0.1


def level_gain(level: int) -> float:
    """The gain of a sample's level."""
    return (level / 127) ** 2


def gain_level(gain: float) -> int:
    return min(round(127 * math.sqrt(gain)), 127)


def show_level(level: int) -> str:
    return f"{20 * math.log10(level_gain(level)):.1f} dB" if level else "silent"


def show_tune(steps: int) -> str:
    return cents_text(steps * CENTS_A_STEP)
