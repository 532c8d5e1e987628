"""A range of keys or velocities with its fades, drawn as a trapezium."""

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPolygonF

from app.formats.pictures import Band
from app.formats.schema.fields import NO_LINK
from app.formats.schema.record import Record
from app.formats.sound.instrument import Span


def span_of(band: Band, record: Record) -> Span:
    fade_low, fade_high = (record.clamped(key) if key else 0 for key in (band.fade_low, band.fade_high))
    low, high = record.clamped(band.low) if band.low else 0, record.clamped(band.high) if band.high else 127
    if band.fades_outside:
        fade_low, fade_high = min(fade_low, low), min(fade_high, 127 - high)
        low, high = low - fade_low, high + fade_high
    return Span(low, high, fade_low, fade_high)


def is_used(band: Band, record: Record) -> bool:
    is_on = band.switch is None or bool(record[band.switch])
    return is_on and (band.link is None or record[band.link] != NO_LINK)


def corners(span: Span, lane: QRectF, first: int, last: int) -> list[QPointF]:
    """A band's corners, clockwise from the bottom left, in a lane of the values from `first` to `last`."""

    def x(edge: int) -> float:
        inside = min(max(edge, span.low), max(span.high + 1, span.low))
        return lane.left() + (max(inside, first) - first) * lane.width() / (last + 1 - first)

    return [
        QPointF(x(span.low), lane.bottom()),
        QPointF(x(span.low + span.fade_low), lane.top()),
        QPointF(x(span.high + 1 - span.fade_high), lane.top()),
        QPointF(x(span.high + 1), lane.bottom()),
    ]


def draw_band(painter: QPainter, points: list[QPointF], colour: QColor) -> None:
    left, rise, fall, right = points
    if rise.x() > fall.x():  # the fades overlap, and meet below full level
        share = (right.x() - left.x()) / (rise.x() - left.x() + right.x() - fall.x())
        rise = fall = left + (rise - left) * share
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(colour)
    painter.drawPolygon(QPolygonF([left, rise, fall, right]))
