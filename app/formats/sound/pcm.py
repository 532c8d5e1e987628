"""Mono audio that is read only when asked for, and the pre-emphasis that some machines store it with."""

import itertools
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

# int16 or int32 with the stored bits at the top of the word, or float32 with full scale at 1.
Pcm = NDArray[Any]
Floats = NDArray[np.float32]

# The chips interpolate with a low-pass that has these taps at unity pitch; the stored audio makes up for it.
SIDE_TAP = 0.174
CENTRE_TAP = 1 - 2 * SIDE_TAP
EMPHASIS_REACH = 15  # frames to either side, beyond which the inverse's taps are below 24 bits

BLOCK = 1 << 15  # frames that are worked on at a time, so that they stay in the processor's cache

_serials = itertools.count()


@dataclass(frozen=True)
class Audio:
    key: Hashable  # equal keys mean equal content, so caches may hold on to it
    frames: int
    bits: int  # 12, 16, 18 or 24 for integers, 32 for floats
    emphasised: bool
    reader: Callable[[int, int], Pcm] = field(compare=False, repr=False)
    spare: int = 0  # frames past the furthest point that only fill its segments; exports leave them out

    @property
    def length(self) -> int:
        return self.frames - self.spare

    @staticmethod
    def of(pcm: Pcm, bits: int = 32, emphasised: bool = False) -> "Audio":
        return Audio(("array", next(_serials)), len(pcm), bits, emphasised, lambda a, b: pcm[a:b])

    def read(self, start: int = 0, stop: int | None = None) -> Pcm:
        """The stored values of as many of these frames as there are. Do not write to the result."""
        stop = self.frames if stop is None else min(max(stop, 0), self.frames)
        return self.reader(min(max(start, 0), stop), stop)

    def played(self) -> Floats:
        """All of it as the machine plays it."""
        floats = to_floats(self.read())
        return remove_emphasis(floats) if self.emphasised else floats


def to_floats(pcm: Pcm) -> Floats:
    if pcm.dtype.kind == "f":
        return pcm.astype(np.float32, copy=False)
    floats: Floats = np.multiply(pcm, 2.0 ** (1 - 8 * pcm.itemsize), dtype=np.float32)
    return floats


def to_integers(floats: Floats, bits: int) -> Pcm:
    """Round to `bits` at the top of an int16 or int32. It clips, and never wraps."""
    scaled = floats.astype(np.float64) * (1 << bits - 1)
    word = 16 if bits <= 16 else 32
    steps = np.clip(np.rint(scaled), -(1 << bits - 1), (1 << bits - 1) - 1)
    integers: Pcm = steps.astype(f"int{word}") << word - bits
    return integers


def remove_emphasis(floats: Floats) -> Floats:
    if not len(floats):
        return floats
    # The order of these sums decides the last bit of every export, which must stay as it was released.
    sides = np.concatenate([floats[:1], floats, floats[-1:]]) * np.float32(SIDE_TAP)
    played = floats * np.float32(CENTRE_TAP)
    played += sides[:-2]
    played += sides[2:]
    return played.astype(np.float32, copy=False)


def add_emphasis(floats: Floats) -> Floats:
    """The inverse of `remove_emphasis`. It adds up to 10.3 dB, so the result may pass full scale.

    Three taps with the opposite sign leave three weaker taps, twice as far apart. After four such steps,
    what remains is below 24 bits.
    """
    emphasised = np.empty(len(floats), np.float32)
    padded = np.concatenate([floats[:1].repeat(EMPHASIS_REACH), floats, floats[-1:].repeat(EMPHASIS_REACH)])
    for start in range(0, len(floats), BLOCK):
        block, side, gain = padded[start : start + BLOCK + 2 * EMPHASIS_REACH], SIDE_TAP / CENTRE_TAP, 1.0
        for step in (1, 2, 4, 8):
            sides = block[: -2 * step] + block[2 * step :]
            sides *= -side
            block = np.add(sides, block[step:-step], out=sides)
            gain /= 1 - 2 * side**2
            side = -(side**2) / (1 - 2 * side**2)
        np.multiply(block, gain / CENTRE_TAP, out=emphasised[start : start + BLOCK])
    return emphasised
