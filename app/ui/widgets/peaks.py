"""Audio reduced for drawing: the lowest and highest value under each column of pixels, at any zoom."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from app.formats.progress import Progress, unwatched
from app.formats.sound.pcm import Audio, Floats, Pcm, to_floats

BLOCK = 256  # frames to an entry of the reduced copy
_CHUNK = 4096 * BLOCK


@dataclass(frozen=True, eq=False)
class Peaks:
    pcm: Pcm
    lows: Pcm
    highs: Pcm

    @staticmethod
    def of(audio: Audio, progress: Progress = unwatched) -> "Peaks":
        chunks = []
        for start in range(0, max(audio.frames, 1), _CHUNK):
            progress(start, audio.frames)
            chunks.append(audio.read(start, start + _CHUNK))
        pcm = np.concatenate(chunks)
        starts = np.arange(0, len(pcm), BLOCK)
        return Peaks(pcm, np.minimum.reduceat(pcm, starts), np.maximum.reduceat(pcm, starts))

    @cached_property
    def peak(self) -> float:
        return float(np.abs(to_floats(np.concatenate([self.lows, self.highs]))).max(initial=0))

    def frames(self, start: int, stop: int, beyond: float = 0) -> Floats:
        """A range of frames, with the value `beyond` where the audio has none."""
        window = np.full(stop - start, beyond, np.float32)
        part = to_floats(self.pcm[max(start, 0) : max(stop, 0)])
        window[max(-start, 0) :][: len(part)] = part
        return window

    def columns(self, first: float, last: float, width: int) -> tuple[Floats, Floats]:
        """The peaks of `width` columns from frame `first` to `last`; fewer if the audio ends before that."""
        edges = np.linspace(max(first, 0), last, width + 1)
        edges = edges[: np.searchsorted(edges, len(self.pcm)) + 1]
        if len(edges) < 2:
            return np.zeros(0, np.float32), np.zeros(0, np.float32)
        if edges[1] - edges[0] < 1:
            start, stop = int(edges[0]), int(edges[-1]) + 2
            line = np.interp(edges, np.arange(start, stop), self.frames(start, stop)).astype(np.float32)
            return np.minimum(line[:-1], line[1:]), np.maximum(line[:-1], line[1:])
        coarse = edges[1] - edges[0] >= 2 * BLOCK
        starts = (edges / (BLOCK if coarse else 1)).astype(np.intp)
        lows, highs = (self.lows, self.highs) if coarse else (self.pcm, self.pcm)
        return _reduced(np.minimum, lows, starts), _reduced(np.maximum, highs, starts)


def _reduced(extreme: np.ufunc, values: Pcm, edges: Pcm) -> Floats:
    """Each column takes in the first value of the next, so that the line has no gaps."""
    within = extreme.reduceat(values[: edges[-1] + 1], edges[:-1])
    return to_floats(extreme(within, values[np.minimum(edges[1:], len(values) - 1)]))
