"""Small pictures of a sample's wave, for zones and layers."""

from collections.abc import Hashable
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QImage, QPainter

from app.formats.sound.pcm import Floats, to_floats
from app.formats.sound.sample import Sample
from app.ui.common.backlog import Backlog

_COLUMNS = 384
_READ_WHOLE = 1 << 20  # frames; of a longer sample, only the start of each column is read
_GLIMPSE = 1024
_LONGEST_CYCLE = 0.025  # seconds; columns that saw parts of a cycle would make a false pattern
_FEW_CYCLES = 6  # up to which the wave itself is drawn
_PEAK_SHADE = 0.5  # of the body's
_MOST_KEPT = 1024


@dataclass(frozen=True, eq=False)
class Outline:
    """The lowest, highest and RMS values along the part that is played, with the peak at full scale."""

    lows: Floats
    highs: Floats
    body: Floats

    @staticmethod
    def of(sample: Sample) -> "Outline":
        if sample.end - sample.start <= _READ_WHOLE:
            pcm = sample.audio.read(sample.start, sample.end)
        else:
            starts = np.linspace(sample.start, sample.end - _GLIMPSE, _COLUMNS, dtype=int).tolist()
            pcm = np.concatenate([sample.audio.read(start, start + _GLIMPSE) for start in starts])
        wave = to_floats(pcm[::-1] if sample.reverse else pcm) if len(pcm) else np.zeros(1, np.float32)
        columns, cycles = _starts(len(wave), _COLUMNS), len(wave) / (sample.rate * _LONGEST_CYCLE)
        lows, highs = np.minimum.reduceat(wave, columns), np.maximum.reduceat(wave, columns)
        following = wave[np.append(columns[1:], len(wave) - 1)]  # each column joins the next
        lows, highs = np.minimum(lows, following), np.maximum(highs, following)
        power = np.add.reduceat(wave * wave, columns) * min(_COLUMNS / len(wave), 1)
        if cycles > _FEW_CYCLES:
            span = int(np.ceil(_COLUMNS / cycles))
            lows, highs = _around(lows, span).min(axis=1), _around(highs, span).max(axis=1)
            lows, highs, power = (_around(each, span).mean(axis=1) for each in (lows, highs, power))
            power = _around(power, span + 1).mean(axis=1)
        else:
            power = np.ones(_COLUMNS) * np.abs(wave).max() ** 2  # a line is all body
        peak = max(float(-lows.min()), float(highs.max()), 1e-6)
        return Outline(*((each / peak).astype(np.float32) for each in (lows, highs, np.sqrt(power))))

    def draw(self, painter: QPainter, area: QRectF, colour: QColor) -> None:
        """The wave from left to right, on whole pixels."""
        ratio, area = painter.device().devicePixelRatioF(), QRectF(area.toRect())
        width, height = int(area.width() * ratio), int(area.height() * ratio)
        columns = _starts(_COLUMNS, width)
        lows, highs = np.minimum.reduceat(self.lows, columns), np.maximum.reduceat(self.highs, columns)
        peaks, body = _covered(lows, highs, height), _covered(-self.body[columns], self.body[columns], height)
        shade = peaks * (_PEAK_SHADE + (1 - _PEAK_SHADE) * body)
        pixels = (shade * colour.alpha()).astype(np.uint32) << 24 | colour.rgb() & 0xFFFFFF
        painter.drawImage(area, QImage(pixels.tobytes(), width, height, QImage.Format.Format_ARGB32).copy())


class Outlines:
    """The outlines that a picture has asked for. Each is read between frames."""

    def __init__(self, backlog: Backlog) -> None:
        self._backlog = backlog
        self._known: dict[Hashable, Outline | None] = {}

    def get(self, sample: Sample, in_use: int = 0) -> Outline | None:
        """None until it has been read. At least `in_use` outlines are kept."""
        if (key := (sample.audio.key, sample.start, sample.end, sample.reverse)) not in self._known:
            self._backlog.add(key, partial(self._read, key, sample, in_use))
        return self._known.get(key)

    def _read(self, key: Hashable, sample: Sample, in_use: int) -> None:
        if len(self._known) >= max(_MOST_KEPT, 2 * in_use):
            del self._known[next(iter(self._known))]
        self._known[key] = None  # audio that cannot be read is not tried again
        self._known[key] = Outline.of(sample)


def _starts(length: int, parts: int) -> np.ndarray:
    return np.arange(parts) * length // parts


def _around(values: np.ndarray, span: int) -> np.ndarray:
    """A row for each value, with this many of its neighbours."""
    return sliding_window_view(np.pad(values, (span // 2, (span - 1) // 2), "reflect"), span)


def _covered(lows: Floats, highs: Floats, height: int) -> Floats:
    """How much of each pixel lies between the lows and the highs."""
    middle, rows = height / 2, np.arange(height, dtype=np.float32)[:, np.newaxis]
    tops, bottoms = middle - middle * highs - 0.5, middle - middle * lows + 0.5
    covered: Floats = np.clip(np.minimum(rows + 1, bottoms) - np.maximum(rows, tops), 0, 1)
    return covered
