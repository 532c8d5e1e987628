"""What a ROM's numbers mean in sound, and how sure each law is.

Samples rest on sources that measured real ROMs. No source gives the curves of a patch, so those are guesses
that put a sound in the right region; a form shows them with "≈".
"""

import math

from app.formats.sound.instrument import FLAT, Curve, velocity_curve
from app.formats.words import cents_text, time_text

# Several sources agree, one by measuring; one other has 1,024 steps to the semitone.
CENTS_A_STEP = 0.1


def level_gain(level: int) -> float:
    """Documented for a sample's level; assumed for the levels of patches, tones and envelopes."""
    return (level / 127) ** 2


def gain_level(gain: float) -> int:
    return min(round(127 * math.sqrt(gain)), 127)


def wave_gain(code: int) -> float:
    """Documented by one source: −6, 0, +6 and +12 dB."""
    return 2.0 ** (code - 1)


def seconds(time: int) -> float:
    """A guess: an envelope stage or a delay, from nothing to about 20 s."""
    return 0.025 * (2 ** (min(time, 127) / 13) - 1)


def cutoff_hertz(cutoff: int) -> float:
    """A guess: even steps of pitch from 40 Hz to 18 kHz."""
    return 40 * 2 ** (cutoff * CUTOFF_CENTS / 1200)


CUTOFF_CENTS = 83  # one step of the guess above
SWEEP_CENTS = 2 * CUTOFF_CENTS  # a guess: an envelope's full depth sweeps the whole range


def resonance_q(resonance: int) -> float:
    """A guess: from flat to a peak of 20 dB."""
    return 0.707 * 2 ** (resonance / 33)


def lfo_hertz(rate: int) -> float:
    """A guess: from 0.05 to 20 Hz. Values above 127 are note lengths, and get a middling rate."""
    return 0.05 * 2 ** ((rate if rate <= 127 else 80) / 14.7)


def lfo_cents(depth: int) -> float:
    """A guess: fine near zero, and an octave at full depth."""
    return 1200 * depth * abs(depth) / 63**2


def velocity_factors(sense: int, curve: int) -> Curve:
    """A guess: one shape for all seven curves, which reaches silence at three quarters of the sense."""
    return velocity_curve(min(max(sense / 48, -1), 1), 1.5) if curve else FLAT


def show_level(level: int) -> str:
    return f"{20 * math.log10(level_gain(level)):.1f} dB" if level else "silent"


def show_tune(steps: int) -> str:
    return cents_text(steps * CENTS_A_STEP)


def show_time(time: int) -> str:
    return f"≈ {time_text(seconds(time))}" if time <= 127 else "a note length"


def show_cutoff(cutoff: int) -> str:
    return f"≈ {cutoff_hertz(cutoff):,.0f} Hz"


def show_lfo_rate(rate: int) -> str:
    return f"≈ {lfo_hertz(rate):.2g} Hz" if rate <= 127 else "a note length"
