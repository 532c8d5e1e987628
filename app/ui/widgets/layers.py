"""Layers along the velocities or the keys, with their fades: a lane for each. Empty ones are folded away."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QMouseEvent, QPainter, QPen

from app.formats.arranging import Landing
from app.formats.pictures import Band, KeyRanges, VelocityLayers
from app.formats.schema.fields import NO_LINK, Link
from app.formats.sound.instrument import Span
from app.formats.sound.notes import note_name
from app.formats.sound.sample import Sample
from app.ui import theme
from app.ui.common.backlog import Backlog
from app.ui.widgets.bands import corners, draw_band, is_used, span_of
from app.ui.widgets.binding import Binding
from app.ui.widgets.canvas import Align, faded, write
from app.ui.widgets.diagram import Diagram, Handle, Travel
from app.ui.widgets.drop_target import DropTarget
from app.ui.widgets.field_text import link_text
from app.ui.widgets.outlines import Outlines
from app.ui.widgets.picker import pick_for
from app.ui.widgets.zone_blocks import wave_ink

_HELP = (
    "Drag a layer's corners for its range and its fades. Click to hear it. "
    "Double-click a lane, or drop a sound on it, to change what it plays."
)
_TALLEST = 130  # pixels
_GAP = 7


class _Scale(NamedTuple):
    title: str
    first: int
    marks: tuple[int, ...]
    text: Callable[[int], str]


_SCALES = {
    VelocityLayers: _Scale("Velocity layers", 1, (1, 32, 64, 96, 127), str),
    KeyRanges: _Scale("Key ranges", 0, (12, 36, 60, 84, 108), note_name),
}


class LayersView(Diagram[VelocityLayers | KeyRanges]):
    struck = Signal(int)  # at this velocity or key
    released = Signal()

    def __init__(self, binding: Binding, index: int, picture: VelocityLayers | KeyRanges) -> None:
        self._scale = _SCALES[type(picture)]
        super().__init__(binding, index, self._scale.title, _HELP)
        self.drops = DropTarget(self, binding, self._landing)
        self.backlog = Backlog(self)
        self.backlog.progressed.connect(self.update)
        self._outlines = Outlines(self.backlog)
        self._samples: dict[Band, Sample] = {}  # whose wave each layer shows

    def refresh(self) -> None:
        if not self.binding.session.is_dragging:
            self._samples = {}
            self.backlog.jobs = {band: partial(self._find_sample, band) for band in self.picture.bands}
            self.backlog.work()
        self.update()

    def _find_sample(self, band: Band) -> None:
        """Of a multisample, it is the one nearest to middle C."""
        link = self._link(band)
        played = self.binding.item.medium.get(link.target, self.binding.number(link.key)) if link else None
        if played and (instrument := played.instrument()) and instrument.zones:
            nearest = min(instrument.zones, key=lambda zone: max(zone.keys.low - 60, 60 - zone.keys.high))
            self._samples[band] = nearest.sample

    def lanes(self) -> list[tuple[Band, QRectF]]:
        """The layers that have something to play, and then the first empty one, as a strip that adds one."""
        area, record, strip = self.area(), self.binding.record(), self.fontMetrics().height() + 4 + _GAP
        empty = [band for band in self.picture.bands if self._is_empty(band)]
        bands = [*(band for band in self.picture.bands if band not in empty), *empty[:1]]
        used = sum(is_used(band, record) for band in bands)
        strip = min(strip, int(area.height() / max(len(bands), 1)))
        full = min((area.height() - strip * (len(bands) - used)) / max(used, 1), _TALLEST + _GAP)
        top, lanes = area.top() + 2, []
        for band in bands:
            height = full if is_used(band, record) else strip
            lanes.append((band, QRectF(area.left(), top, area.width(), max(height - _GAP, 4))))
            top += height
        return lanes

    def handles(self) -> list[Handle]:
        record, handles = self.binding.record(), []
        for band, lane in self.lanes():
            if is_used(band, record):
                span, step = span_of(band, record), (128 - self._scale.first) / lane.width()
                travels = _travels(band, span, step)
                points = corners(span, lane, self._scale.first, 127)
                handles += [Handle(at, travel) for at, travel in zip(points, travels, strict=True) if travel]
        return handles

    def draw(self, painter: QPainter) -> None:
        area, colours, record, scale = self.area(), theme.colours(), self.binding.record(), self._scale
        for mark in scale.marks:
            share = (mark - scale.first) / (127 - scale.first)
            self.scale_mark(painter, area.left() + share * area.width(), scale.text(mark))
        for band, lane in self.lanes():
            painter.fillRect(lane, faded(colours.grid, 120))
            if self._is_empty(band) and (link := self._link(band)):
                write(painter, lane, f"+ Add a {link.target}…", colours.accent, Align.AlignHCenter)
            elif not is_used(band, record):
                write(
                    painter,
                    lane,
                    f"{band.label} is off · click to turn it on",
                    colours.muted,
                    Align.AlignHCenter,
                )
            else:
                self._draw_layer(painter, band, corners(span_of(band, record), lane, scale.first, 127))
            if self.drops.landing and self.drops.landing.link == band.link:
                painter.setPen(QPen(colours.accent, 2))
                painter.setBrush(Qt.BrushStyle.NoBrush)
                painter.drawRect(lane)
        self.draw_handles(painter)
        self.backlog.resume()

    def _draw_layer(self, painter: QPainter, band: Band, points: list[QPointF]) -> None:
        """Its name stands over its wave, or beside it in a low lane."""
        colours, metrics, name = theme.colours(), painter.fontMetrics(), self._name(band)
        colour = colours.zone(self.picture.bands.index(band))
        draw_band(painter, points, faded(colour, 110))
        room = QRectF(QPointF(points[0].x(), points[1].y()), points[3]).adjusted(8, 2, -8, -2)
        if room.height() > 3 * metrics.height():
            line, wave = QRectF(room), room.adjusted(0, metrics.height() + 2, 0, 0)
            line.setHeight(metrics.height())
        else:
            line, wave = room, room.adjusted(max(metrics.horizontalAdvance(name) + 10, 130), 0, 0, 0)
        write(painter, line, name, colours.text)
        sample = self._samples.get(band)
        if sample and min(wave.width(), wave.height()) > 8 and (outline := self._outlines.get(sample)):
            outline.draw(painter, wave, wave_ink(colour))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        super().mousePressEvent(event)
        at, first = event.position(), self._scale.first
        if self.is_dragging or event.button() != Qt.MouseButton.LeftButton:
            return
        if (band := self._band_at(at)) and self._is_empty(band):
            self._pick(event)
        elif band and band.switch and not self.binding.number(band.switch):
            self.binding.set({band.switch: 1})
        else:
            share = (at.x() - self.area().left()) / self.area().width()
            self.struck.emit(min(max(round(first + (127 - first) * share), first), 127))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        super().mouseReleaseEvent(event)
        self.released.emit()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.released.emit()
        self._pick(event)

    def _pick(self, event: QMouseEvent) -> None:
        if (band := self._band_at(event.position())) and (link := self._link(band)):
            pick_for(self, self.binding, link, event.globalPosition().toPoint())

    def _landing(self, at: QPointF | None) -> Landing:
        band = self._band_at(at) if at else None
        return (
            Landing(self.binding.item, link=band.link) if band and band.link else Landing(self.binding.item)
        )

    def _is_empty(self, band: Band) -> bool:
        return band.link is not None and self.binding.number(band.link) == NO_LINK

    def _link(self, band: Band) -> Link | None:
        field = self.binding.record().layout.fields[band.link] if band.link else None
        return field if isinstance(field, Link) else None

    def _band_at(self, at: QPointF) -> Band | None:
        return next(
            (band for band, lane in self.lanes() if lane.top() - 4 <= at.y() <= lane.bottom() + 4), None
        )

    def _name(self, band: Band) -> str:
        if not (link := self._link(band)):
            return band.label
        played = link_text(self.binding.item.medium, link.target, self.binding.number(link.key))
        return f"{band.label}: {played}"


def _travels(band: Band, span: Span, step: float) -> list[Travel | None]:
    """What dragging each corner does, clockwise from the bottom left. A step is the values in one pixel."""

    def travel(key: str | None, per_pixel: float, **bounds: float) -> Travel | None:
        return Travel(key, per_pixel, **bounds) if key else None

    if band.fades_outside:
        low, high = span.low + span.fade_low, span.high - span.fade_high
        return [
            travel(band.fade_low, -step, high=low),
            travel(band.low, step, high=high),
            travel(band.high, step, low=low),
            travel(band.fade_high, step, high=127 - high),
        ]
    return [
        travel(band.low, step, high=span.high),
        travel(band.fade_low, step, high=span.high - span.low),
        travel(band.fade_high, -step, high=span.high - span.low),
        travel(band.high, step, low=span.low),
    ]
