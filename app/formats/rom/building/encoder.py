"""Values into deltas: quantised against the decoder's running value, with loops that sum to exactly zero.

This module imports numba, so import it late.
"""

from dataclasses import dataclass

import numpy as np
from numba import njit
from numpy.typing import NDArray

from app.formats.errors import WavebankError
from app.formats.rom.dpcm import FREE, FULL_SCALE, GROUP, MAX_EXPONENT, Coded, Exponents, Steps, groups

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
    coded = Coded(phase, np.empty(len(values), np.int8), np.empty(count, np.int8))
    start = len(values) if loop is None else loop
    if loop is not None and (drift := values[-1] - (values[loop - 1] if loop else initial)):
        ramp = np.arange(1, len(values) - loop + 1) * drift // (len(values) - loop)
        values = np.concatenate([values[:loop], values[loop:] - ramp])
    # Only a loop with a few fine deltas among coarse ones needs a second round, with those coarser too.
    for finest in range(MAX_EXPONENT + 1):
        strained = _quantise(values, phase, start, initial, fixed, finest, coded.mantissas, coded.exponents)
        if _balance(phase, start, initial, coded.mantissas, coded.exponents):
            return Encoded(coded, strained)
    raise WavebankError("The loop cannot be balanced where it lies. Make it longer, or the sample quieter.")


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
    strained, entry = False, 0
    last = len(values) - 1 if loop < len(values) else -1  # which aims at the value that entered the loop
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
                    entry = value
                nearest = _nearest(entry if at == last else values[at], value, exponent)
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
    """The mantissa that comes closest. It stays clear of wrapping by what rounding and balancing may add."""
    half = 1 << exponent >> 1
    ceiling = FULL_SCALE - 1 - 2 * half
    return (min(max(wanted, -1 - ceiling), ceiling) - value + half) >> exponent


@njit(cache=True, nogil=True)  # type: ignore[untyped-decorator]
def _balance(phase: int, loop: int, running: int, mantissas: Mantissas, exponents: Exponents) -> bool:
    """Cancel the loop's sum, which is a multiple of its finest step. False if that fails or wraps."""
    rest = 0
    for at in range(loop, len(mantissas)):
        rest += int(mantissas[at]) << exponents[(at + phase) // GROUP]
    if not rest:
        return True
    for attempt in range(3):
        rest = _absorb(rest, attempt, phase, loop, mantissas, exponents)
    for at in range(len(mantissas)):
        running += int(mantissas[at]) << exponents[(at + phase) // GROUP]
        if at >= loop and not -FULL_SCALE <= running < FULL_SCALE:
            return False
    return rest == 0


@njit(cache=True, nogil=True)  # type: ignore[untyped-decorator]
def _absorb(
    rest: int, attempt: int, phase: int, loop: int, mantissas: Mantissas, exponents: Exponents
) -> int:
    """Spread a loop's drift over its deltas, from the end backwards. Returns what they could not take.

    The first attempt rounds, which leaves coarse groups an error below half their step. It fails only where
    the fine deltas are at their limit: then a coarse one overshoots, and the fine ones new_sample that back.
    """
    for at in range(len(mantissas) - 1, loop - 1, -1):
        step, old = 1 << int(exponents[(at + phase) // GROUP]), int(mantissas[at])
        sign = 1 if rest > 0 else -1
        slack = (step // 2, step - 1, 0)[attempt]
        new = min(max(old - sign * ((abs(rest) + slack) // step), -128), 127)
        mantissas[at] = new
        rest += (new - old) * step
        if not rest or (attempt == 1 and rest * sign < 0):
            break
    return rest
