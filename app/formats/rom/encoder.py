"""Values into deltas: quantised against the decoder's running value, with loops that sum to exactly zero.

This module imports numba, so import it late.
"""

from dataclasses import dataclass

import numpy as np
from numba import njit
from numpy.typing import NDArray

from app.formats.errors import WavebankError
from app.formats.rom.dpcm import FREE, FULL_SCALE, GROUP, MAX_EXPONENT, Coded, Exponents, groups

Steps = NDArray[np.int64]  # values in steps of the 18-bit word
Mantissas = NDArray[np.int8]


@dataclass(frozen=True)
class Encoded:
    coded: Coded
    strained: bool  # somewhere the deltas could not keep up with the values


def encode(
    values: Steps, phase: int, loop: int | None = None, fixed: Exponents | None = None, initial: int = 0
) -> Encoded:
    """`loop` is the index where a loop to the end begins; a ramp across it takes out what it would drift.

    `fixed` dictates exponents, and `initial` is the decoder's value before the first delta.
    """
    count = groups(range(phase, phase + len(values)))
    fixed = np.full(count, FREE, np.int8) if fixed is None else np.minimum(fixed, MAX_EXPONENT)
    mantissas, exponents = np.empty(len(values), np.int8), np.empty(count, np.int8)
    start = len(values) if loop is None else loop
    # Only a loop with a few fine deltas among coarse ones needs a second round, with those coarser too.
    for finest in range(MAX_EXPONENT + 1):
        strained = _quantise(values, phase, start, initial, fixed, finest, mantissas, exponents)
        if _balance(phase, start, mantissas, exponents):
            return Encoded(Coded(phase, mantissas, exponents), strained)
    raise WavebankError("The loop cannot be balanced where it lies. Make it longer.")


@njit(cache=True, nogil=True)  # type: ignore[untyped-decorator]
def _quantise(
    values: Steps,
    phase: int,
    loop: int,
    running: int,
    fixed: Exponents,
    finest: int,
    mantissas: Mantissas,
    exponents: Exponents,
) -> bool:
    strained = False
    slope = 0.0
    for group in range(len(exponents)):
        first, stop = max(group * GROUP - phase, 0), min((group + 1) * GROUP - phase, len(values))
        if fixed[group] == FREE:
            exponent = max(_least_exponent(values, first, stop), finest if stop > loop else 0)
        else:
            exponent = fixed[group]
        while True:
            value, clipped = running, False
            for at in range(first, stop):
                if at == loop:
                    slope = (values[-1] - value) / (len(values) - loop)
                wanted = values[at] - int(slope * (at - loop + 1)) if at >= loop else values[at]
                nearest = _nearest(wanted, value, exponent)
                mantissa = min(max(nearest, -128), 127)
                clipped |= mantissa != nearest
                mantissas[at] = mantissa
                value += mantissa << exponent
            if not clipped or exponent == MAX_EXPONENT or fixed[group] != FREE:
                break
            exponent += 1
        running, exponents[group] = value, exponent
        strained |= clipped
    return strained


@njit(cache=True, inline="always")  # type: ignore[untyped-decorator]
def _least_exponent(values: Steps, first: int, stop: int) -> int:
    """A lower bound, by the differences within the group."""
    widest = 0
    for at in range(first + 1, stop):
        widest = max(widest, abs(values[at] - values[at - 1]))
    exponent = 0
    while widest > 128 << exponent and exponent < MAX_EXPONENT:
        exponent += 1
    return exponent


@njit(cache=True, inline="always")  # type: ignore[untyped-decorator]
def _nearest(wanted: int, value: int, exponent: int) -> int:
    """The mantissa that comes closest without wrapping the word."""
    half = 1 << exponent >> 1
    return (min(max(wanted, half - FULL_SCALE), FULL_SCALE - 1 - half) - value + half) >> exponent


@njit(cache=True, nogil=True)  # type: ignore[untyped-decorator]
def _balance(phase: int, loop: int, mantissas: Mantissas, exponents: Exponents) -> bool:
    """Cancel the loop's sum from its end backwards, each delta taking what its step can express.

    The sum is a multiple of the finest step, and the error left in coarser groups is below half of theirs.
    """
    rest = 0
    for at in range(loop, len(mantissas)):
        rest += int(mantissas[at]) << exponents[(at + phase) // GROUP]
    at = len(mantissas) - 1
    while rest and at >= loop:
        exponent, old = int(exponents[(at + phase) // GROUP]), int(mantissas[at])
        new = min(max(old - ((rest + (1 << exponent >> 1)) >> exponent), -128), 127)
        mantissas[at] = new
        rest += new - old << exponent
        at -= 1
    return rest == 0
