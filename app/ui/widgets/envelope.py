"""An envelope with draggable points. A stage's width follows the sampler's number, not its time."""

from itertools import pairwise

from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QFontMetrics, QPainter

from app.formats.pictures import EnvelopePicture, FilterPicture
from app.formats.schema.record import Record
from app.formats.words import time_text
from app.ui import theme
from app.ui.widgets.binding import Binding
from app.ui.widgets.canvas import Align, faded, write
from app.ui.widgets.diagram import Diagram, Handle, Subject, Travel

_SHORTEST = 14  # pixels, so that a point can still be told from the one before
_LEAST_TRAVEL = 180  # pixels that the pointer takes for a time's whole range, however small the picture
_HELD = 0.16  # of the whole width
_HELP = "Drag a point: across for its time, up for its level. The grey band is where the key is held."


class EnvelopeView(Diagram[EnvelopePicture]):
    def __init__(self, binding: Binding, index: int, picture: EnvelopePicture) -> None:
        super().__init__(binding, index, picture.label, _HELP)
        self._scale = 1.0

    def handles(self) -> list[Handle]:
        return [point for point in self._points(self.picture, self.binding.record()) if point.keys]

    def why_unheard(self) -> str:
        picture = self.picture
        if picture.depth and not self.binding.number(picture.depth):
            return "Its depth is 0"
        filters = (each for each in self.binding.pictures() if isinstance(each, FilterPicture))
        is_idle = any(picture.label.startswith(each.label) and not each.filter for each in filters)
        return "Filter open" if is_idle else ""

    def counterpart(self, key: str, subject: Subject[EnvelopePicture]) -> str | None:
        """Envelopes differ in their numbers of points, so the first, held and last ones are matched."""
        own, other = self.picture, subject.picture
        number = next(n for n, point in enumerate(own.points) if key in (point.time, point.level))
        if own.sustain < number:
            match = len(other.points) - (len(own.points) - number)
            match = match if match > other.sustain else -1
        elif number == own.sustain > 1:
            match = other.sustain if other.sustain > 1 else -1
        else:
            match = number if number < max(other.sustain, 2) else -1
        if not 0 <= match < len(other.points):
            return None
        return other.points[match].time if key == own.points[number].time else other.points[match].level

    def times(self) -> list[str]:
        """How long each stage takes, as text."""
        picture = self.picture
        return ["≈" * (picture.is_guess and seconds > 0) + time_text(seconds) for seconds in picture.seconds]

    def draw(self, painter: QPainter) -> None:
        area, picture, colours = self.area(), self.picture, theme.colours()
        points = [point.at for point in self._points(picture, self.binding.record())]
        low, high = self._levels()
        for y in (area.top(), area.center().y(), area.bottom()):
            painter.fillRect(QRectF(area.left(), round(y), area.width(), 1), colours.grid)
        if 0 <= picture.sustain < len(points):
            band = QRectF(points[picture.sustain].x(), area.top(), area.width() * _HELD, area.height())
            painter.fillRect(band, faded(colours.grid, 110))
            write(
                painter,
                band.adjusted(0, band.height() / 2, 0, 0),
                "held",
                faded(colours.muted, 170),
                Align.AlignHCenter,
            )
        floor = area.bottom() + low / (high - low) * area.height()
        self.draw_curve(painter, self._with_hold(points, picture), floor)
        if saved := self.saved():
            self.draw_saved_curve(painter, self._with_hold([p.at for p in self._points(*saved)], saved[0]))
        self._draw_times(painter, points)
        self.draw_handles(painter)

    def time_labels(self, metrics: QFontMetrics) -> dict[int, QRectF]:
        """Where each stage's time is written: in one line, as near its stage as the others allow.

        Where there is no room for all, the shortest stages go without. The first always has its time.
        """
        seconds, middles, right = self.picture.seconds, self._middles(), self.width() - 3.0
        widths = {
            n: metrics.horizontalAdvance(text) + 7
            for n, text in enumerate(self.times())
            if seconds[n] or not n
        }
        while len(widths) > 1 and sum(widths.values()) > right - 3:
            del widths[min(filter(None, widths), key=seconds.__getitem__)]
        left, labels = 3.0, {}
        for stage, width in widths.items():
            left = max(left, middles[stage] - width / 2)
            labels[stage] = QRectF(left, self.area().bottom() + 6, width, metrics.height())
            left += width
        for label in reversed(labels.values()):
            label.moveRight(min(label.right(), right))
            right = label.left()
        return labels

    def _middles(self) -> list[float]:
        """The middle of each stage."""
        picture, held = self.picture, self.area().width() * _HELD
        edges = pairwise(point.at.x() for point in self._points(picture, self.binding.record()))
        return [(start + held * (n == picture.sustain) + end) / 2 for n, (start, end) in enumerate(edges)]

    def _draw_times(self, painter: QPainter, points: list[QPointF]) -> None:
        """A line drops from each point, so that the stages can be told apart."""
        colours, floor, texts = theme.colours(), self.area().bottom(), self.times()
        for point in points:
            painter.fillRect(
                QRectF(round(point.x()), point.y(), 1, floor - point.y()), faded(colours.muted, 45)
            )
        for stage, label in self.time_labels(painter.fontMetrics()).items():
            write(painter, label, texts[stage], colours.muted, Align.AlignHCenter)

    def _with_hold(self, points: list[QPointF], picture: EnvelopePicture) -> list[QPointF]:
        after = picture.sustain + 1
        held = [point + QPointF(self.area().width() * _HELD, 0) for point in points[picture.sustain : after]]
        return [*points[:after], *held, *points[after:]]

    def _points(self, picture: EnvelopePicture, record: Record) -> list[Handle]:
        area, (low, high), scale = self.area(), self._levels(), self._pixels_a_stage()
        x, points = area.left(), []
        for number, point in enumerate(picture.points):
            across = down = None
            if point.time:
                field = self.binding.number_field(point.time)
                x += _SHORTEST + self._length(point.time, record) * scale
                per_pixel = (field.high - field.low) / max(scale, _LEAST_TRAVEL)
                across = Travel(point.time, -per_pixel if picture.rates else per_pixel)
            if point.level:
                down = Travel(point.level, (low - high) / area.height())
            level = record.clamped(point.level) if point.level else 0
            y = area.bottom() - (level - low) / (high - low) * area.height()
            points.append(Handle(QPointF(x, y), across, down))
            x += area.width() * _HELD * (number == picture.sustain)
        return points

    def _length(self, key: str, record: Record) -> float:
        """The length of a stage, from 0 to 1."""
        field = self.binding.number_field(key)
        share = (record.clamped(key) - field.low) / (field.high - field.low)
        return 1 - share if self.picture.rates else share

    def _pixels_a_stage(self) -> float:
        """The width of the longest stage. The envelope is fitted to the view, but never during a drag."""
        if not self.is_dragging:
            record = self.binding.record()
            lengths = [self._length(point.time, record) for point in self.picture.points if point.time]
            room = self.area().width() * (1 - _HELD) - _SHORTEST * len(lengths)
            self._scale = max(room, 20) / max(1.15 * sum(lengths), 0.6)
        return self._scale

    def _levels(self) -> tuple[int, int]:
        fields = [self.binding.number_field(point.level) for point in self.picture.points if point.level]
        return min([0, *(field.low for field in fields)]), max([1, *(field.high for field in fields)])
