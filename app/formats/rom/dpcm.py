"""A ROM's audio: signed 8-bit deltas, each 16 of them scaled by an exponent at the head of their block."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from app.formats.image import Extent, Image

BLOCK = 1 << 20
AUDIO_START = 0x8000  # in each block, after its header and exponents
GROUP = 16  # deltas to an exponent, counted by address and not from a sample's start
CELL = 2 * GROUP  # deltas to an exponent byte
GUARD = 8  # zero bytes on each side of a sample, which the interpolator reads
MAX_EXPONENT = 10
BITS = 18
SHIFT = 32 - BITS  # at the top of an int32, a sum wraps as the chip's does
FULL_SCALE = 1 << BITS - 1
STEEPEST = 127 << MAX_EXPONENT
FREE = -1  # in place of an exponent that the encoder may choose

# The chip takes the deltas under a higher exponent as zero.
_STEPS = np.array(
    [1 << exponent + SHIFT if exponent <= MAX_EXPONENT else 0 for exponent in range(16)], np.int32
)

_NIBBLES = np.array([(byte & 15, byte >> 4) for byte in range(256)], np.int8).view(np.uint16).ravel()

Values = NDArray[np.int32]
Steps = NDArray[np.int64]  # values in steps of the 18-bit word
Exponents = NDArray[np.int8]


@dataclass(frozen=True)
class Coded:
    """Deltas that begin `phase` bytes into a group, with an exponent for each group that they touch."""

    phase: int
    mantissas: NDArray[np.int8]
    exponents: Exponents

    def deltas(self) -> Values:
        steps = _STEPS.take(self.exponents).repeat(GROUP)[self.phase : self.phase + len(self.mantissas)]
        steps *= self.mantissas
        return steps


def groups(span: range) -> int:
    """How many exponents these addresses come under."""
    return (span.stop - 1) // GROUP - span.start // GROUP + 1


def exponent_address(address: int) -> int:
    return address - address % BLOCK + address % BLOCK // CELL


@dataclass(frozen=True)
class Waves:
    """The audio of the ROM that lies at `base`. A span is a range of addresses within one block."""

    image: Image
    base: int
    size: int

    def area(self, address: int) -> range:
        """The addresses that can hold audio in the block of this one."""
        block = address - address % BLOCK
        return range(block + AUDIO_START, min(block + BLOCK, self.size))

    def extents(self, span: range) -> list[Extent]:
        """Where its deltas and its exponents lie."""
        first, last = exponent_address(span.start), exponent_address(span.stop - 1)
        return [Extent(self.base + span.start, len(span)), Extent(self.base + first, last - first + 1)]

    def read(self, span: range) -> Coded:
        mantissas = np.frombuffer(self.image.read(self.base + span.start, len(span)), np.int8)
        nibbles, own = self._nibbles(span)
        return Coded(span.start % GROUP, mantissas, nibbles[own])

    def deltas(self, span: range) -> Values:
        return self.read(span).deltas() if span else np.zeros(0, np.int32)

    def drift(self, span: range) -> int:
        """What its deltas add up to, in steps of the 18-bit word."""
        return int(self.deltas(span).sum(dtype=np.int32)) >> SHIFT

    def shared_exponents(self, span: range) -> Exponents:
        """The exponents at its two ends if they also scale a neighbour's deltas; FREE for all the rest."""
        fixed = np.full(groups(span), FREE, np.int8)
        before = range(span.start - span.start % GROUP, span.start)
        after = range(span.stop, min(span.stop + -span.stop % GROUP, self.size))
        for place, beside in ((0, before), (-1, after)):
            if self.deltas(beside).any():
                fixed[place] = self.read(beside).exponents[0]
        return fixed

    def write(self, start: int, coded: Coded) -> None:
        span = range(start, start + len(coded.mantissas))
        deltas, exponents = self.extents(span)
        nibbles, own = self._nibbles(span)
        nibbles[own] = coded.exponents
        self.image.write(exponents.offset, (nibbles[0::2] | nibbles[1::2] << 4).tobytes())
        self.image.write(deltas.offset, coded.mantissas.tobytes())

    def erase(self, span: range) -> None:
        if span:
            kept = np.maximum(self.shared_exponents(span), 0)
            self.write(span.start, Coded(span.start % GROUP, np.zeros(len(span), np.int8), kept))

    def write_guarded(self, start: int, coded: Coded) -> None:
        """Write into free space, which need not be blank."""
        stop = start + len(coded.mantissas)
        for guard in (start - GUARD, stop):
            self.image.write(self.base + guard, bytes(GUARD))
        self.write(start, coded)

    def _nibbles(self, span: range) -> tuple[Exponents, slice]:
        """Both halves of each exponent byte that it touches, and which of them are its own."""
        packed = np.frombuffer(self.image.read(*self.extents(span)[1]), np.uint8)
        nibbles = _NIBBLES.take(packed).view(np.int8)
        skip = span.start // GROUP % 2
        return nibbles, slice(skip, skip + groups(span))
