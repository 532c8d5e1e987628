"""SoundFont 2's generators: their numbers, defaults, limits and units."""

import math
from enum import IntEnum


class Gen(IntEnum):
    START = 0
    END = 1
    LOOP_START = 2
    LOOP_END = 3
    START_COARSE = 4
    LFO_TO_PITCH = 5
    VIBRATO_TO_PITCH = 6
    SWEEP_TO_PITCH = 7
    CUTOFF = 8
    RESONANCE = 9
    LFO_TO_CUTOFF = 10
    SWEEP_TO_CUTOFF = 11
    END_COARSE = 12
    LFO_TO_VOLUME = 13
    CHORUS = 15
    REVERB = 16
    PAN = 17
    LFO_DELAY = 21
    LFO_RATE = 22
    VIBRATO_DELAY = 23
    VIBRATO_RATE = 24
    SWEEP_DELAY = 25
    SWEEP_ATTACK = 26
    SWEEP_HOLD = 27
    SWEEP_DECAY = 28
    SWEEP_SUSTAIN = 29
    SWEEP_RELEASE = 30
    KEY_TO_SWEEP_HOLD = 31
    KEY_TO_SWEEP_DECAY = 32
    VOLUME_DELAY = 33
    VOLUME_ATTACK = 34
    VOLUME_HOLD = 35
    VOLUME_DECAY = 36
    VOLUME_SUSTAIN = 37
    VOLUME_RELEASE = 38
    KEY_TO_VOLUME_HOLD = 39
    KEY_TO_VOLUME_DECAY = 40
    INSTRUMENT = 41
    KEYS = 43
    VELOCITIES = 44
    LOOP_START_COARSE = 45
    FIXED_KEY = 46
    FIXED_VELOCITY = 47
    ATTENUATION = 48
    LOOP_END_COARSE = 50
    COARSE_TUNE = 51
    FINE_TUNE = 52
    SAMPLE = 53
    MODE = 54
    KEY_FOLLOW = 56
    EXCLUSIVE = 57
    ROOT_KEY = 58


KNOWN = frozenset(Gen)
COARSE_FRAMES = 32768
LOOPS, LOOPS_UNTIL_RELEASE = 1, 3  # the modes
FULL_FALL = 96  # decibels: the volume envelope's decay and release are stated as the time of such a fall
EMU_SCALE = 0.4  # players apply only this share of a zone's attenuation, as the first sound cards did
OPEN_CUTOFF = 13500
PLAIN_Q = math.sqrt(0.5)  # that of a filter whose resonance is 0

SWEEP_TIMES = (Gen.SWEEP_DELAY, Gen.SWEEP_ATTACK, Gen.SWEEP_HOLD, Gen.SWEEP_DECAY, Gen.SWEEP_RELEASE)
VOLUME_TIMES = (Gen.VOLUME_DELAY, Gen.VOLUME_ATTACK, Gen.VOLUME_HOLD, Gen.VOLUME_DECAY, Gen.VOLUME_RELEASE)
TIMES = (*SWEEP_TIMES, *VOLUME_TIMES, Gen.LFO_DELAY, Gen.VIBRATO_DELAY)
# The generators that shorten these times by so many timecents for each key above 60.
BY_KEY = {
    Gen.SWEEP_HOLD: Gen.KEY_TO_SWEEP_HOLD,
    Gen.SWEEP_DECAY: Gen.KEY_TO_SWEEP_DECAY,
    Gen.VOLUME_HOLD: Gen.KEY_TO_VOLUME_HOLD,
    Gen.VOLUME_DECAY: Gen.KEY_TO_VOLUME_DECAY,
}
# Each of a sample's points has a fine and a coarse offset.
OFFSETS = {
    Gen.START: Gen.START_COARSE,
    Gen.END: Gen.END_COARSE,
    Gen.LOOP_START: Gen.LOOP_START_COARSE,
    Gen.LOOP_END: Gen.LOOP_END_COARSE,
}
# A preset cannot add to these.
INSTRUMENT_ONLY = frozenset(
    {*OFFSETS, *OFFSETS.values(), Gen.FIXED_KEY, Gen.FIXED_VELOCITY, Gen.MODE, Gen.EXCLUSIVE, Gen.ROOT_KEY}
)
# Any other default is 0.
DEFAULTS: dict[int, int] = {
    **dict.fromkeys(TIMES, -12000),
    **dict.fromkeys((Gen.FIXED_KEY, Gen.FIXED_VELOCITY, Gen.ROOT_KEY), -1),
    Gen.CUTOFF: OPEN_CUTOFF,
    Gen.KEY_FOLLOW: 100,
}
_DEPTHS = (Gen.LFO_TO_PITCH, Gen.VIBRATO_TO_PITCH, Gen.SWEEP_TO_PITCH, Gen.LFO_TO_CUTOFF, Gen.SWEEP_TO_CUTOFF)
LIMITS: dict[int, tuple[int, int]] = {
    **dict.fromkeys(TIMES, (-12000, 8000)),
    **dict.fromkeys((Gen.SWEEP_DELAY, Gen.SWEEP_HOLD, Gen.VOLUME_DELAY, Gen.VOLUME_HOLD), (-12000, 5000)),
    **dict.fromkeys((Gen.LFO_RATE, Gen.VIBRATO_RATE), (-16000, 4500)),
    **dict.fromkeys(_DEPTHS, (-12000, 12000)),
    **dict.fromkeys((Gen.SWEEP_SUSTAIN, Gen.VOLUME_SUSTAIN), (0, 1000)),
    Gen.CUTOFF: (-6000, 27000),  # only its sum with the envelope has to lie within the filter's range
    Gen.RESONANCE: (0, 960),
    Gen.LFO_TO_VOLUME: (-960, 960),
    Gen.PAN: (-500, 500),
    Gen.ATTENUATION: (0, 1440),
    Gen.COARSE_TUNE: (-120, 120),
    Gen.KEY_FOLLOW: (-1200, 1200),
}

_LOWEST_HERTZ = 8.176  # where absolute cents begin


def seconds_of(timecents: float) -> float:
    return math.pow(2, timecents / 1200) if timecents > -11900 else 0


def timecents_of(seconds: float) -> float:
    return 1200 * math.log2(max(seconds, 2**-10))


def hertz_of(cents: float) -> float:
    return _LOWEST_HERTZ * math.pow(2, cents / 1200)


def cents_of(hertz: float) -> float:
    return 1200 * math.log2(max(hertz, 0.001) / _LOWEST_HERTZ)


def resonance_gain(q: float) -> float:
    """A player turns a voice down by half the height of its resonance."""
    return math.sqrt(PLAIN_Q / q)
