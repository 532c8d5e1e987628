"""Small pictures of a sample's wave, for the zones of a key map."""

from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np
from PySide6.QtGui import QColor, QImage

from app.formats.sound.pcm import Floats, to_floats
from app.formats.sound.sample import Sample

_COLUMNS = 384
_READ_WHOLE = 1 << 20  # frames; of a longer sample, only the start of each column is read
_GLIMPSE = 1024


def outline_key(sample: Sample) -> Hashable:
    return sample.audio.key, sample.start, sample.end, sample.reverse


@dataclass(frozen=True, eq=False)
class Outline:
    """The lowest and highest values along the part that is played, with the peak at full scale."""

    lows: Floats
    highs: Floats

    @staticmethod
    def of(sample: Sample) -> "Outline":
        if sample.end - sample.start <= _READ_WHOLE:
            pcm = sample.audio.read(sample.start, sample.end)
        else:
            starts = np.linspace(sample.start, sample.end - _GLIMPSE, _COLUMNS, dtype=int).tolist()
            pcm = np.concatenate([sample.audio.read(start, start + _GLIMPSE) for start in starts])
        if not len(pcm):
            pcm = np.zeros(1, np.float32)
        pcm, columns = pcm[::-1] if sample.reverse else pcm, _starts(len(pcm), _COLUMNS)
        lows, highs = (to_floats(extreme.reduceat(pcm, columns)) for extreme in (np.minimum, np.maximum))
        peak = max(float(-lows.min()), float(highs.max()), 1e-6)
        return Outline(lows / peak, highs / peak)

    def image(self, width: int, height: int, colour: QColor) -> QImage:
        """The wave from left to right, on a clear ground."""
        columns, middle = _starts(_COLUMNS, width), height / 2
        tops = middle - middle * np.maximum.reduceat(self.highs, columns) - 0.5
        bottoms = middle - middle * np.minimum.reduceat(self.lows, columns) + 0.5
        rows = np.arange(height, dtype=np.float32)[:, np.newaxis]
        covered = np.clip(np.minimum(rows + 1, bottoms) - np.maximum(rows, tops), 0, 1)
        pixels = (covered * colour.alpha()).astype(np.uint32) << 24 | colour.rgb() & 0xFFFFFF
        return QImage(pixels.tobytes(), width, height, QImage.Format.Format_ARGB32).copy()


def _starts(length: int, parts: int) -> np.ndarray:
    return np.arange(parts) * length // parts
