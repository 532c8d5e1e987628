"""The choices and parameters that several synthesizers have alike. A mapping gives shared values."""

from collections.abc import Iterable

from app.formats.rom.synth import terms
from app.formats.rom.synth.packing import Packer


def percentages(values: Iterable[int], step: float = 0.1) -> dict[str, float]:
    """`step` is the shared value of one per cent."""
    return {f"{value:+} %" if value else "0 %": value * step for value in values}


def in_cents(values: Iterable[int]) -> dict[str, float]:
    return {f"{cents} cents": cents for cents in values}


_EITHER_WAY = (-100, -70, -50, -40, -30, -20, -10, 0, 10, 20, 30, 40, 50, 70, 100)
FOLLOWS = percentages(_EITHER_WAY)
TIME_SENSES = percentages(_EITHER_WAY, 0.63)
WIDE_FOLLOWS = percentages((-100, -70, -50, -30, -10, 0, 10, 20, 30, 40, 50, 70, 100, 120, 150, 200))
RANDOM_CENTS = (*range(10), *range(10, 100, 10), *range(100, 1201, 100))  # of the JV-1080 and the XV
LFO_OFFSETS = ("-100 %", "-50 %", "0 %", "+50 %", "+100 %")
FIRST_LFO_SHAPES = {
    "Triangle": terms.TRIANGLE,
    "Sine": terms.SINE,
    "Saw": terms.SAW_UP,
    "Square": terms.SQUARE,
}
LFO_SHAPES = FIRST_LFO_SHAPES | {
    "Trapezoid": terms.TRAPEZOID,
    "Sample and hold": terms.HELD,
    "Random": terms.RANDOM,
    "Chaos": terms.CHAOS,
}
FADE_MODES = ("On, in", "On, out", "Off, in", "Off, out")
REVERBS = ("Room 1", "Room 2", "Stage 1", "Stage 2", "Hall 1", "Hall 2", "Delay", "Pan delay")
TONE_TARGETS = ("Pitch", "Cutoff", "Resonance", "Level")
LFO_TARGETS = tuple(f"{what} LFO {number}" for what in ("Pitch", "TVF", "TVA") for number in (1, 2))
RATE_TARGETS = ("LFO 1 rate", "LFO 2 rate")
BANDS = (200, 250, 315, 400, 500, 630, 800, 1000, 1250, 1600, 2000, 2500, 3150, 4000, 5000, 6300, 8000)


def in_hertz(values: Iterable[int]) -> list[str]:
    return [f"{hertz} Hz" for hertz in values]


def wave_gain(p: Packer) -> None:
    p.choice("gain", "Wave gain", 2, ("-6 dB", "0 dB", "+6 dB", "+12 dB"))


def pan_spread(p: Packer) -> None:
    p.number("random_pan", "Random pan depth", 6)
    p.centred("alternate_pan", "Alternate pan depth")


def portamento(p: Packer) -> None:
    p.switch("portamento", "Portamento")
    p.choice("portamento_mode", "Portamento mode", 1, ("Normal", "Legato"))
    p.choice("portamento_type", "Portamento type", 1, ("Rate", "Time"))
    p.choice("portamento_start", "Portamento start", 1, ("Pitch", "Note"))
    p.number("portamento_time", "Portamento time")


def structures(p: Packer) -> None:
    p.section("Structure")
    for pair in ("12", "34"):
        tones = " and ".join(pair)
        p.number(f"structure_{pair}", f"Structure of {tones}", 4, low=1, high=10, bias=1)
        p.choice(f"booster_{pair}", f"Booster of {tones}", 2, ("0 dB", "+6 dB", "+12 dB", "+18 dB"))
