"""A performance's parts: their faders, and their key ranges with the zones of their patches."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import Any

from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QMouseEvent, QPainter

from app.formats.pictures import Band, KeyMap, Mixer
from app.formats.schema.fields import NO_LINK, Field, Link
from app.formats.sound.instrument import Span
from app.ui.common.backlog import Backlog
from app.ui.common.indexes import Index, Role
from app.ui.widgets.bands import corners, draw_band, is_used, span_of
from app.ui.widgets.binding import Binding
from app.ui.widgets.canvas import Align, faded, small, write
from app.ui.widgets.fader_table import FaderTable
from app.ui.widgets.field_models import Look
from app.ui.widgets.key_runs import keys_text, runs
from app.ui.widgets.row_models import LinkRowsModel
from app.ui.widgets.zone_blocks import wave_ink

_RANGE = "Key range"
_NARROWEST_RANGE = 190  # pixels
_STRIP = 3  # the height of a patch's zones
_REACH = 7  # to either side of a range's end
_HELP = (
    "Click to hear the part, with those that share its channel. Drag either end of the range. "
    "The columns to the right take its keys and fades as numbers."
)


@dataclass(frozen=True, eq=False)
class _RangeDrag:
    band: Band
    key: str
    lane: QRectF


class _MixerModel(LinkRowsModel):
    """The columns go from the patch through the faders to the key range, and then its numbers follow."""

    def __init__(self, binding: Binding, picture: Mixer, fields: Sequence[Field]) -> None:
        drawn = {key for b in picture.bands for key in (b.low, b.high, b.fade_low, b.fade_high)}
        super().__init__(binding, sorted(fields, key=lambda field: field.key in drawn))
        self.range_column = len({field.label for field in fields if field.key not in drawn})
        self.columns = [*self.columns[: self.range_column], _RANGE, *self.columns[self.range_column :]]

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        if role == Role.ToolTipRole and index.column() == self.range_column:
            return _HELP
        return super().data(index, role)


class MixerTable(FaderTable):
    fields: _MixerModel
    track_width = 96
    struck = Signal(int, int)  # the part, counted from 0, and the key
    released = Signal()

    def __init__(self, binding: Binding, picture: Mixer, fields: Sequence[Field]) -> None:
        super().__init__(_MixerModel(binding, picture, fields), picture.group, picture.bands)
        self._bands = {band.link: band for band in picture.bands}
        ends = [binding.number_field(key) for band in picture.bands for key in (band.low, band.high) if key]
        self.keys = min(field.low for field in ends), max(field.high for field in ends)
        self.horizontalHeader().setStretchLastSection(False)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 17)
        self.setMouseTracking(True)
        self._range_drag: _RangeDrag | None = None
        self._zones: dict[Band, tuple[range, ...]] = {}  # of each part's patch
        self._backlog = Backlog(self)
        self._backlog.progressed.connect(self.viewport().update)

    def refresh(self) -> None:
        super().refresh()
        if not self.binding.session.is_dragging:
            self._zones, self._backlog.jobs = {}, {}
            for row in self.fields.rows:
                self._backlog.add(row, partial(self._read_zones, self.fields.links[row]))
            self._backlog.work()

    def _read_zones(self, link: Link) -> None:
        patch = self.binding.item.medium.get(link.target, self.binding.number(link.key))
        maps = [each for each in (patch.pictures() if patch else ()) if isinstance(each, KeyMap)]
        self._zones[self._bands[link.key]] = tuple(
            run.keys for each in maps for run in runs(each) if run.slot != NO_LINK
        )

    def updateGeometries(self) -> None:
        """The key ranges take the width that the numbers leave, or push their own numbers out of view."""
        super().updateGeometries()
        if not self.model():  # it is still being made
            return
        column, header, width = self.fields.range_column, self.horizontalHeader(), self.viewport().width()
        left = width - header.length() + self.columnWidth(column)
        before = width - header.sectionPosition(column)
        self.setColumnWidth(column, left if left >= _NARROWEST_RANGE else max(before, _NARROWEST_RANGE))

    def lane(self, row: int) -> QRectF:
        return QRectF(self.visualRect(self.fields.index(row, self.fields.range_column))).adjusted(
            4, 4, -8, -4
        )

    def _band(self, index: Index) -> Band | None:
        model = self.fields
        if index.column() != model.range_column or model.is_adding(index.row()):
            return None
        return self._bands.get(model.links[model.rows[index.row()]].key)

    def paint_cell(self, painter: QPainter, area: QRectF, index: Index, look: Look | None) -> None:
        if not (band := self._band(index)) or not self.binding.items:
            super().paint_cell(painter, area, index, look)
            return
        record, lane, colours = self.binding.record(), self.lane(index.row()), self.colours
        span, (first, last) = span_of(band, record), self.keys
        for key in range(first + -first % 12, last + 1, 12):
            x = lane.left() + (key - first) * lane.width() / (last + 1 - first)
            painter.fillRect(QRectF(round(x), area.top(), 1, area.height()), colours.grid)
        painter.save()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        points, used = corners(span, lane, first, last), is_used(band, record)
        draw_band(
            painter, points, faded(colours.zone(self.binding.number(str(band.link))), 110 if used else 30)
        )
        if span.low <= span.high:
            self._draw_zones(painter, band, lane, span)
            painter.setFont(small(self.font()))
            room = QRectF(points[0].x(), lane.top(), points[3].x() - points[0].x(), lane.height() - _STRIP)
            is_changed = not self.binding.saved_values().keys().isdisjoint((band.low, band.high))
            ink = colours.changed if is_changed else colours.text if used else colours.muted
            write(painter, room, keys_text(range(span.low, span.high + 1)), ink, Align.AlignHCenter)
        painter.restore()

    def _draw_zones(self, painter: QPainter, band: Band, lane: QRectF, span: Span) -> None:
        """A strip along the foot of the range shows the keys on which its patch has zones."""
        self._backlog.resume()
        colour = wave_ink(self.colours.zone(self.binding.number(str(band.link))))
        first, last = self.keys
        step = lane.width() / (last + 1 - first)
        painter.save()
        painter.translate(lane.left() - first * step, lane.bottom() - _STRIP)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(colour)
        painter.drawRects(_strip(self._zones.get(band, ()), span, step))
        painter.restore()

    def _end_at(self, at: QPointF) -> _RangeDrag | None:
        index = self.indexAt(at.toPoint())
        if not (band := self._band(index)):
            return None
        lane = self.lane(index.row())
        left, _, _, right = corners(span_of(band, self.binding.record()), lane, *self.keys)
        key, end = (band.low, left) if at.x() < (left.x() + right.x()) / 2 else (band.high, right)
        return _RangeDrag(band, key, lane) if key and abs(end.x() - at.x()) <= _REACH else None

    def _key_at(self, x: float, lane: QRectF) -> int:
        first, last = self.keys
        return min(max(first + int((x - lane.left()) / lane.width() * (last + 1 - first)), first), last)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        super().mousePressEvent(event)
        at = event.position()
        index = self.indexAt(at.toPoint())
        if event.button() == Qt.MouseButton.LeftButton and self._band(index):
            self._range_drag = self._end_at(at)
            if not self._range_drag:
                part = list(self.fields.links).index(self.fields.rows[index.row()])
                self.struck.emit(part, self._key_at(at.x(), self.lane(index.row())))

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if drag := self._range_drag:
            key, span = (
                self._key_at(event.position().x(), drag.lane),
                span_of(drag.band, self.binding.record()),
            )
            key = min(key, span.high) if drag.key == drag.band.low else max(key, span.low)
            low, high = self.binding.limits(self.binding.number_field(drag.key))
            self.binding.set({drag.key: min(max(key, low), high)}, drag)
        elif event.buttons() or self._fader_drag:
            super().mouseMoveEvent(event)
        else:
            shapes = Qt.CursorShape
            self.viewport().setCursor(
                shapes.SplitHCursor if self._end_at(event.position()) else shapes.ArrowCursor
            )

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self._range_drag = None
        self.released.emit()
        super().mouseReleaseEvent(event)


@lru_cache(maxsize=64)
def _strip(zones: tuple[range, ...], within: Span, step: float) -> list[QRectF]:
    """A rectangle for each zone's keys within a range, where a key is `step` pixels wide."""
    cuts = (range(max(keys.start, within.low), min(keys.stop, within.high + 1)) for keys in zones)
    return [QRectF(keys.start * step, 0, max(len(keys) * step - 1, 1), _STRIP) for keys in cuts if keys]
