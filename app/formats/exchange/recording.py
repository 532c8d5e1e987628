"""What an audio file holds: a sample or a stereo pair, streamed as interleaved integers."""

import threading
from collections.abc import Iterator, Sequence

import numpy as np

from app.formats.sound.pcm import CENTRE_TAP, SIDE_TAP, Audio, Pcm, remove_emphasis, to_floats, to_integers
from app.formats.sound.sample import Sample

_PIECE = 1 << 17  # frames: small enough for the processor's cache, large enough to hide Python's own time


class Recording:
    """The first half gives the rate, the root key and the loop."""

    __slots__ = ("as_stored", "frames", "halves", "sample", "size", "width")

    def __init__(self, halves: Sequence[Sample], as_stored: bool = False) -> None:
        self.halves, self.sample, self.as_stored = tuple(halves), halves[0], as_stored
        self.frames = max([half.audio.length for half in halves])
        self.width = 2 if self.sample.audio.bits <= 16 else 3  # the bytes of one value
        self.size = self.frames * self.width * len(halves)

    def pieces(self) -> Iterator[Pcm]:
        """Arrays of frames, by channels if it has two: int16, or int32 with 24 bits on top.

        Each lasts until the next.
        """
        word = np.int16 if self.width == 2 else np.int32
        for start in range(0, self.frames, _PIECE):
            stop = min(start + _PIECE, self.frames)
            if len(self.halves) == 1:
                yield np.ascontiguousarray(_values(self.sample.audio, start, stop, self.as_stored), word)
                continue
            piece: Pcm = np.ndarray((stop - start, 2), word, _scratch.piece)
            for index, half in enumerate(self.halves):
                values = _values(half.audio, start, stop, self.as_stored)
                piece[: len(values), index], piece[len(values) :, index] = values, 0
            yield piece


def played_values(audio: Audio, start: int, stop: int, as_stored: bool) -> Pcm:
    """These frames as a file holds them: int16, or int32 with 24 bits on top."""
    word = np.int16 if audio.bits <= 16 else np.int32
    pieces = (_values(audio, at, min(at + _PIECE, stop), as_stored) for at in range(start, stop, _PIECE))
    return np.concatenate([np.empty(0, word), *(piece.astype(word) for piece in pieces)])


def _values(audio: Audio, start: int, stop: int, as_stored: bool) -> Pcm:
    """Whole numbers, though perhaps in floats, for at most a piece. They last until the next call."""
    bits = 16 if audio.bits <= 16 else 24
    stop = min(stop, audio.length)
    if as_stored or not audio.emphasised or start >= stop:
        pcm = audio.read(start, stop)
        return to_integers(pcm, bits) if pcm.dtype.kind == "f" else pcm
    pcm = audio.read(start - 1, min(stop + 1, audio.length))
    edges = start == 0, stop == audio.length
    if pcm.dtype == np.int16:
        return _sixteen_played(pcm, *edges)
    played = remove_emphasis(to_floats(pcm))
    return to_integers(played[1 - edges[0] : len(played) - 1 + edges[1]], bits)


class _Scratch(threading.local):
    """Fresh arrays of this size would cost more in page faults than the sums done in them."""

    def __init__(self) -> None:
        self.stored, self.played = np.empty((2, _PIECE + 2), np.float32)
        self.piece = np.empty((_PIECE, 2), np.int32)


_scratch = _Scratch()


def _sixteen_played(pcm: Pcm, at_start: bool, at_end: bool) -> Pcm:
    """`remove_emphasis`, several times as fast. Its outer frames are mere neighbours, except at an edge.

    The taps are positive and sum to one, so nothing can clip.
    """
    stored = _scratch.stored[: len(pcm) + at_start + at_end]
    stored[at_start : at_start + len(pcm)] = pcm
    stored[0], stored[-1] = pcm[0], pcm[-1]
    played = np.add(stored[:-2], stored[2:], out=_scratch.played[: len(stored) - 2])
    played *= SIDE_TAP / CENTRE_TAP
    played += stored[1:-1]
    played *= CENTRE_TAP
    rounded: Pcm = np.rint(played, out=played)
    return rounded
