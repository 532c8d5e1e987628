"""The filter's response, with one handle for cutoff and resonance."""

import math

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QPainter

from app.formats.pictures import FilterPicture
from app.formats.sound.instrument import Filter, FilterMode
from app.ui import theme
from app.ui.widgets.binding import Binding
from app.ui.widgets.canvas import Align, write
from app.ui.widgets.diagram import Diagram, Handle, Travel

_LOWEST, _HIGHEST = 10.0, 20_000.0  # hertz
_FLOOR, _CEILING = -42.0, 36.0  # decibels
_MARKS = {100: "100 Hz", 1000: "1 kHz", 10_000: "10 kHz"}
_MODES = {
    FilterMode.LOW_PASS: "Low-pass",
    FilterMode.BAND_PASS: "Band-pass",
    FilterMode.HIGH_PASS: "High-pass",
}


def response(design: Filter, hertz: NDArray[np.float64]) -> NDArray[np.float64]:
    """The filter's gain in decibels."""
    if design.clock:
        delay = np.exp(-2j * np.pi * np.minimum(hertz / design.clock, 0.5))
        s = (1 - delay) / (2 * math.sin(math.pi * design.cutoff / design.clock))
    else:
        delay, s = np.ones(len(hertz), complex), 1j * hertz / design.cutoff
    order = {FilterMode.LOW_PASS: 0, FilterMode.BAND_PASS: 1, FilterMode.HIGH_PASS: 2}[design.mode]
    gain: NDArray[np.float64] = 20 * np.log10(np.abs(s**order / (s * s + delay * (s / design.q + 1))))
    return gain


class FilterView(Diagram[FilterPicture]):
    def __init__(self, binding: Binding, index: int, picture: FilterPicture) -> None:
        super().__init__(
            binding, index, picture.label, "Drag the point: across for cutoff, up for resonance."
        )

    def title(self) -> str:
        design = self.picture.filter
        return f"{self.picture.label} · {_MODES[design.mode]}" if design else self.picture.label

    def handles(self) -> list[Handle]:
        picture, area = self.picture, self.area()
        if not (design := picture.filter):
            return []
        cutoff, resonance = map(self.binding.number_field, (picture.cutoff, picture.resonance))
        at = QPointF(self._x(design.cutoff), self._y(20 * math.log10(design.q)))
        across = Travel(cutoff.key, (cutoff.high - cutoff.low) / area.width())
        down = Travel(resonance.key, (resonance.low - resonance.high) / area.height())
        return [Handle(at, across, down)]

    def draw(self, painter: QPainter) -> None:
        area, colours = self.area(), theme.colours()
        for mark, text in _MARKS.items():
            self.scale_mark(painter, self._x(mark), text)
        painter.fillRect(QRectF(area.left(), round(self._y(0)), area.width(), 1), colours.border)
        if not (design := self.picture.filter):
            upper = QRectF(area.topLeft(), QPointF(area.right(), self._y(0)))
            write(painter, upper, "The filter is off", colours.muted, Align.AlignHCenter)
            return
        hertz = np.sort(np.append(np.geomspace(_LOWEST, _HIGHEST, 160), design.cutoff))
        points = [
            QPointF(self._x(f), self._y(db)) for f, db in zip(hertz, response(design, hertz), strict=True)
        ]
        self.draw_curve(painter, points, area.bottom())
        self.draw_handles(painter)

    def _x(self, hertz: float) -> float:
        area = self.area()
        share = math.log(hertz / _LOWEST) / math.log(_HIGHEST / _LOWEST)
        return area.left() + min(max(share, 0), 1) * area.width()

    def _y(self, decibels: float) -> float:
        area = self.area()
        share = (decibels - _FLOOR) / (_CEILING - _FLOOR)
        return area.bottom() - min(max(share, 0), 1) * area.height()
