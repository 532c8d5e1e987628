"""SoundFont 2's modulators, which add a curve of a key, a velocity or a controller to a generator."""

from functools import cache
from typing import NamedTuple

import numpy as np

from app.formats.exchange.sf2.generators import KNOWN, Gen
from app.formats.sound.contours import Doubles

# A source's low byte says what it follows, and the bits above that give its curve.
NOTHING, VELOCITY, KEY, KEY_PRESSURE, PRESSURE, BENDER, BEND_RANGE = 0, 2, 3, 10, 13, 14, 16
CONTROLLER = 0x80  # plus its number
FALLING, BIPOLAR = 0x100, 0x200
CONCAVE, CONVEX, SWITCH = 0x400, 0x800, 0xC00

WHEEL = CONTROLLER | 1

_ABSOLUTE = 2  # the one transform that there is
_OTHER_INPUTS = (NOTHING, VELOCITY, KEY, KEY_PRESSURE, PRESSURE, BENDER, BEND_RANGE)
# Where the controls stand that do not rest at 0. The volume is all the way up.
_AT_REST = {
    BENDER: 64,
    BEND_RANGE: 2,
    **{CONTROLLER | number: 127 for number in (7, 11)},
    **{CONTROLLER | number: 64 for number in (8, 10, *range(70, 80))},
}


class Modulator(NamedTuple):
    source: int
    target: int  # a generator, or with its top bit another modulator
    amount: float
    scale: int = NOTHING  # a second source, which multiplies the first
    transform: int = 0

    @property
    def identity(self) -> tuple[int, int, int]:
        """A modulator takes the place of an earlier one with the same identity."""
        return self.source, self.target, self.scale

    @property
    def inputs(self) -> tuple[int, int]:
        return self.source & 0xFF, self.scale & 0xFF

    @property
    def is_understood(self) -> bool:
        is_known = all(each & CONTROLLER or each in _OTHER_INPUTS for each in self.inputs)
        return is_known and max(self.source, self.scale) < 2 * CONVEX and self.target in KNOWN

    def output(self, key: int, velocity: int | slice, raised: int | None = None) -> Doubles:
        """What it adds on a note, or for a slice of velocities. The control `raised` is all the way up."""
        positions = {KEY: key, VELOCITY: velocity, raised: 127}
        first, second = (
            _curve(source)[positions.get(source & 0xFF, _AT_REST.get(source & 0xFF, 0))]
            for source in (self.source, self.scale)
        )
        product: Doubles = self.amount * first * second * (self.inputs[0] != NOTHING)
        return abs(product) if self.transform == _ABSOLUTE else product


VELOCITY_TO_LEVEL = Modulator(VELOCITY | FALLING | CONCAVE, Gen.ATTENUATION, 960)
# The format's two versions disagree on this default. FluidSynth leaves it out, and so does the reader.
VELOCITY_TO_CUTOFF = Modulator(VELOCITY | FALLING, Gen.CUTOFF, -2400)
OLD_VELOCITY_TO_CUTOFF = VELOCITY_TO_CUTOFF._replace(scale=VELOCITY | SWITCH)
WHEEL_TO_VIBRATO = Modulator(WHEEL, Gen.VIBRATO_TO_PITCH, 50)
PRESSURE_TO_VIBRATO = Modulator(PRESSURE, Gen.VIBRATO_TO_PITCH, 50)
BENDER_TO_PITCH = Modulator(BENDER | BIPOLAR, Gen.FINE_TUNE, 12700, BEND_RANGE)
DEFAULT_MODULATORS = (VELOCITY_TO_LEVEL, WHEEL_TO_VIBRATO, PRESSURE_TO_VIBRATO, BENDER_TO_PITCH)
# The defaults for volume, expression, pan, reverb and chorus, which belong to a MIDI channel, not to a sound.
CHANNEL_CONTROLS = frozenset(
    {
        (CONTROLLER | 7, Gen.ATTENUATION),
        (CONTROLLER | 11, Gen.ATTENUATION),
        (CONTROLLER | 10, Gen.PAN),
        (CONTROLLER | 91, Gen.REVERB),
        (CONTROLLER | 93, Gen.CHORUS),
    }
)


@cache
def _curve(source: int) -> Doubles:
    """A source's value at each position from 0 to 127."""
    if source & 0xFF == NOTHING:
        return np.ones(128)
    positions = np.arange(128.0)
    # A bipolar source has its middle at 64.
    shares = np.interp(positions, (0, 64, 127), (0, 0.5, 1)) if source & BIPOLAR else positions / 127
    shares = 1 - shares if source & FALLING else shares
    shape = source & SWITCH
    if shape == SWITCH:
        return np.where(shares >= 0.5, 1.0, -1.0 if source & BIPOLAR else 0.0)
    signed = 2 * shares - 1 if source & BIPOLAR else shares
    size = np.abs(signed)
    size = _concave(size) if shape == CONCAVE else 1 - _concave(1 - size) if shape == CONVEX else size
    curve: Doubles = np.copysign(size, signed)
    return curve


def _concave(shares: Doubles) -> Doubles:
    """The curve with which 96 dB of attenuation make the gain the square of what remains."""
    curve: Doubles = np.minimum(-40 / 96 * np.log10(np.maximum(1 - shares, 1e-9)), 1)
    return curve
