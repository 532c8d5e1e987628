"""An equaliser of two shelves as a curve, with a handle for each. It shows one row of its table."""

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QPainter, QPen, QPolygonF

from app.formats.pictures import EqCurve, EqPicture, Shelf
from app.formats.schema.record import Record
from app.ui import theme
from app.ui.widgets.binding import Binding
from app.ui.widgets.canvas import faded, write
from app.ui.widgets.diagram import Handle, Travel
from app.ui.widgets.response import HIGHEST, LOWEST, ResponseDiagram

_HELP = (
    "Drag a point: across for its frequency, up for its gain. Select a row of the table to see another "
    "output. The slopes are a guess, and Wavebank does not play the EQ."
)
_SWEEP = 0.45  # of the width, over which a frequency goes through all its steps


def shelves(curve: EqCurve, record: Record, hertz: NDArray[np.float64]) -> NDArray[np.float64]:
    """The gain in decibels. Each shelf has half of its own at its frequency."""
    low = record.clamped(curve.low.gain) / (1 + (hertz / curve.low.hertz) ** 2)
    high = record.clamped(curve.high.gain) / (1 + (curve.high.hertz / hertz) ** 2)
    return low + high


class EqView(ResponseDiagram[EqPicture]):
    decibels = (-15, 15)

    def __init__(self, binding: Binding, index: int, picture: EqPicture) -> None:
        super().__init__(binding, index, picture.group, _HELP)
        self.row = 0

    def show_row(self, row: int) -> None:
        self.row = max(row, 0)
        self.announce()

    def title(self) -> str:
        return f"{self.picture.group} · {self.picture.curves[self.row].label}"

    def handles(self) -> list[Handle]:
        curve = self.picture.curves[self.row]
        return [self._handle(curve.low), self._handle(curve.high)]

    def _handle(self, shelf: Shelf) -> Handle:
        area, frequency = self.area(), self.binding.number_field(shelf.frequency)
        at = QPointF(self.x_of(shelf.hertz), self.y_of(self.binding.record().clamped(shelf.gain)))
        across = Travel(shelf.frequency, (frequency.high - frequency.low) / (_SWEEP * area.width()))
        return Handle(at, across, Travel(shelf.gain, (self.decibels[0] - self.decibels[1]) / area.height()))

    def draw(self, painter: QPainter) -> None:
        area, colours, record = self.area(), theme.colours(), self.binding.record()
        for gain in (-12, -6, 6, 12):
            y = round(self.y_of(gain))
            painter.fillRect(QRectF(area.left(), y, area.width(), 1), colours.grid)
            write(painter, QRectF(area.left(), y - 14, 60, 14), f"{gain:+} dB", colours.muted)
        self.draw_scales(painter)
        painter.setPen(QPen(faded(colours.muted, 70), 1))
        for other in self.picture.curves:
            if record[other.low.gain] or record[other.high.gain]:
                painter.drawPolyline(QPolygonF(self._curve(other, record)))
        self.draw_curve(painter, self._curve(self.picture.curves[self.row], record), self.y_of(0))
        if saved := self.saved():
            self.draw_saved_curve(painter, self._curve(saved[0].curves[self.row], saved[1]))
        self.draw_handles(painter)

    def _curve(self, curve: EqCurve, record: Record) -> list[QPointF]:
        hertz = np.geomspace(LOWEST, HIGHEST, 80)
        return self.points(hertz, shelves(curve, record, hertz))
