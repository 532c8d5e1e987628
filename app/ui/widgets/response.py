"""The axes of a frequency response, which a filter and an equaliser are both drawn on."""

import math
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QPainter

from app.ui import theme
from app.ui.widgets.diagram import Diagram

P = TypeVar("P")

LOWEST, HIGHEST = 10.0, 20_000.0  # hertz

_MARKS = {100: "100 Hz", 1000: "1 kHz", 10_000: "10 kHz"}


class ResponseDiagram(Diagram[P]):
    decibels: tuple[float, float]  # at the foot and at the top

    def x_of(self, hertz: float) -> float:
        area = self.area()
        share = math.log(hertz / LOWEST) / math.log(HIGHEST / LOWEST)
        return area.left() + min(max(share, 0), 1) * area.width()

    def y_of(self, gain: float) -> float:
        area, (floor, ceiling) = self.area(), self.decibels
        return area.bottom() - min(max((gain - floor) / (ceiling - floor), 0), 1) * area.height()

    def points(self, hertz: NDArray[np.float64], gains: NDArray[np.float64]) -> list[QPointF]:
        area = self.area()
        xs = np.interp(np.log(hertz), np.log([LOWEST, HIGHEST]), [area.left(), area.right()])
        ys = np.interp(gains, self.decibels, [area.bottom(), area.top()])
        return list(map(QPointF, xs.tolist(), ys.tolist()))

    def draw_scales(self, painter: QPainter) -> None:
        area = self.area()
        for mark, text in _MARKS.items():
            self.scale_mark(painter, self.x_of(mark), text)
        painter.fillRect(QRectF(area.left(), round(self.y_of(0)), area.width(), 1), theme.colours().border)
