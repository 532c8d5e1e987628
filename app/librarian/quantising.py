"""Rounding audio to a machine's bits, and keeping the result out of memory until it is stored."""

from functools import cache

import numpy as np

from app.formats.containers.spill import spill
from app.formats.sound.pcm import BLOCK, Audio, Floats, Pcm

_SPILLED_FROM = 1 << 16  # bytes
_DITHER_BLOCKS = 16  # after these the noise repeats, which takes over ten seconds


def quantised(signal: Floats, bits: int, scale: float = 1) -> Pcm:
    """The signal at the top of an int16 or int32, dithered only if bits are lost. It never wraps."""
    word, top = 16 if bits <= 16 else 32, 1 << bits - 1
    starts, factor = range(0, len(signal), BLOCK), np.float32(scale * top)
    blocks = (signal[start : start + BLOCK] * factor for start in starts)
    is_exact = all(np.array_equal(np.rint(block), block) and block.max() < top for block in blocks)
    pcm: Pcm = np.empty(len(signal), f"int{word}")
    for number, start in enumerate(starts):
        steps = signal[start : start + BLOCK] * factor
        if not is_exact:
            steps += _dither(number % _DITHER_BLOCKS)[: len(steps)]
        pcm[start : start + BLOCK] = np.rint(steps, out=steps).clip(-top, top - 1, out=steps)
    if word > bits:
        pcm <<= word - bits
    return pcm


@cache
def _dither(block: int) -> Floats:
    """Triangular noise. It is seeded, so that the same input gives the same bytes."""
    return np.random.default_rng(block).triangular(-1, 0, 1, BLOCK).astype(np.float32)


def spilled_audio(pcm: Pcm, bits: int, emphasised: bool) -> Audio:
    """The audio, read from a temporary file unless it is short."""
    if pcm.nbytes < _SPILLED_FROM:
        return Audio.of(pcm, bits, emphasised)
    stored, word = spill(pcm.tobytes()), pcm.dtype

    def read(start: int, stop: int) -> Pcm:
        return np.frombuffer(stored.read(start * word.itemsize, (stop - start) * word.itemsize), word)

    return Audio(stored, len(pcm), bits, emphasised, read)
