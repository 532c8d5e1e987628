"""An envelope with draggable points. A stage's width follows the sampler's number, not its seconds."""

from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QPainter

from app.formats.pictures import EnvelopePicture
from app.ui import theme
from app.ui.widgets.binding import Binding
from app.ui.widgets.canvas import faded
from app.ui.widgets.diagram import Diagram, Handle, Travel

_SHORTEST = 9  # pixels, so that a point can still be told from the one before
_HELD = 0.2  # of the whole width


class EnvelopeView(Diagram[EnvelopePicture]):
    def __init__(self, binding: Binding, index: int, picture: EnvelopePicture) -> None:
        super().__init__(
            binding, index, picture.label, "Drag a point: across for its time, up for its level."
        )
        self._scale = 1.0

    def handles(self) -> list[Handle]:
        return [point for point in self._points() if point.keys]

    def draw(self, painter: QPainter) -> None:
        area, sustain, colours = self.area(), self.picture.sustain, theme.colours()
        corners = [point.at for point in self._points()]
        low, high = self._levels()
        floor = area.bottom() + low / (high - low) * area.height()
        for y in (area.top(), area.center().y(), area.bottom()):
            painter.fillRect(QRectF(area.left(), round(y), area.width(), 1), colours.grid)
        if 0 <= sustain < len(corners):
            held = corners[sustain]
            corners.insert(sustain + 1, held + QPointF(area.width() * _HELD, 0))
            band = QRectF(held.x(), area.top(), area.width() * _HELD, area.height())
            painter.fillRect(band, faded(colours.grid, 110))
            self.scale_mark(painter, band.right(), "Key off")
        self.draw_curve(painter, corners, floor)
        self.draw_handles(painter)

    def _points(self) -> list[Handle]:
        area, picture, record = self.area(), self.picture, self.binding.record()
        (low, high), scale = self._levels(), self._pixels_a_stage()
        x, points = area.left(), []
        for number, point in enumerate(picture.points):
            across = down = None
            if point.time:
                field = self.binding.number_field(point.time)
                x += _SHORTEST + self._length(point.time) * scale
                across = Travel(point.time, (field.high - field.low) / (-scale if picture.rates else scale))
            if point.level:
                down = Travel(point.level, (low - high) / area.height())
            level = record.clamped(point.level) if point.level else 0
            y = area.bottom() - (level - low) / (high - low) * area.height()
            points.append(Handle(QPointF(x, y), across, down))
            x += area.width() * _HELD * (number == picture.sustain)
        return points

    def _length(self, key: str) -> float:
        """The length of a stage, from 0 to 1."""
        field = self.binding.number_field(key)
        share = (self.binding.record().clamped(key) - field.low) / (field.high - field.low)
        return 1 - share if self.picture.rates else share

    def _pixels_a_stage(self) -> float:
        """The width of the longest stage. The envelope is fitted to the view, but never during a drag."""
        if not self.is_dragging:
            lengths = [self._length(point.time) for point in self.picture.points if point.time]
            room = self.area().width() * (1 - _HELD) - _SHORTEST * len(lengths)
            self._scale = max(room, 20) / max(1.15 * sum(lengths), 0.6)
        return self._scale

    def _levels(self) -> tuple[int, int]:
        fields = [self.binding.number_field(point.level) for point in self.picture.points if point.level]
        return min([0, *(field.low for field in fields)]), max([1, *(field.high for field in fields)])
