"""Tables of parts or layers with faders for level and pan. A mixer also draws each part's key range."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QMouseEvent, QPainter

from app.formats.pictures import Band, Mixer
from app.formats.schema.fields import Field, Number
from app.ui.common.indexes import Index, Role
from app.ui.widgets.bands import corners, draw_band, is_used, span_of
from app.ui.widgets.binding import Binding
from app.ui.widgets.canvas import Align, faded, small, write
from app.ui.widgets.faders import draw_fader, pan_text, usual_value
from app.ui.widgets.field_models import Look
from app.ui.widgets.key_runs import keys_text
from app.ui.widgets.link_table import LinkTable
from app.ui.widgets.row_models import LinkRowsModel

_RANGE = "Key range"
_NARROWEST_RANGE = 190  # pixels
_REACH = 7  # to either side of a fader's cap
_HELP = "Drag either end of the range. The columns to the right take its keys and fades as numbers."


@dataclass(frozen=True, eq=False)
class _FaderDrag:
    field: Number
    origin: float
    per_pixel: float
    starts: dict[str, int]  # of the selected faders, which move together


@dataclass(frozen=True, eq=False)
class _RangeDrag:
    band: Band
    key: str
    lane: QRectF


class FaderTable(LinkTable):
    track_width = 52  # pixels

    def __init__(self, model: LinkRowsModel, name: str, bands: Sequence[Band]) -> None:
        super().__init__(model, name)
        self._pans = {band.pan for band in bands}
        self._faders = self._pans | {band.level for band in bands}
        self._fader_drag: _FaderDrag | None = None
        for column in range(len(model.columns)):
            if any(field.key in self._faders for field in model.fields_in(column)):
                self.widen(column, self.track_width + self.fontMetrics().horizontalAdvance("Centre") + 24)

    def track(self, index: Index) -> QRectF:
        cell = QRectF(self.visualRect(index))
        return QRectF(cell.left() + 7, cell.top(), self.track_width, cell.height())

    def paint_cell(self, painter: QPainter, area: QRectF, index: Index, look: Look | None) -> None:
        if look and isinstance(field := look.field, Number) and field.key in self._faders:
            value = self.binding.number(field.key)
            draw_fader(painter, self.track(index), field, value)
            area = area.adjusted(self.track_width + 11, 0, 0, 0)
            look = look._replace(text=pan_text(field, value)) if field.key in self._pans else look
        super().paint_cell(painter, area, index, look)

    def _fader_at(self, at: QPointF) -> tuple[Index, Number] | None:
        index = self.indexAt(at.toPoint())
        cell = self.fields.cell(index) if index.isValid() else None
        if cell and cell.field.key in self._faders and at.x() <= self.track(index).right() + _REACH:
            return index, self.binding.number_field(cell.field.key)
        return None

    def mousePressEvent(self, event: QMouseEvent) -> None:
        at = event.position()
        if (
            event.button() != Qt.MouseButton.LeftButton
            or event.modifiers()
            or not (hit := self._fader_at(at))
        ):
            super().mousePressEvent(event)
            return
        index, field = hit
        if not self.selectionModel().isSelected(index):
            self.setCurrentIndex(index)
        keys = [cell.field.key for target in self.targets(index) for cell in self.fields.cells(target)]
        values = {key: self.binding.number(key) for key in keys}
        starts = {key: 0 if value in field.names else value for key, value in values.items()}
        self._fader_drag = _FaderDrag(field, at.x(), (field.high - field.low) / self.track_width, starts)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if not (drag := self._fader_drag):
            super().mouseMoveEvent(event)
            return
        steps, field = round((event.position().x() - drag.origin) * min(drag.per_pixel, 1)), drag.field
        moved = {key: min(max(start + steps, field.low), field.high) for key, start in drag.starts.items()}
        self.binding.set(moved, drag)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if self._fader_drag:
            self._fader_drag = None
        else:
            super().mouseReleaseEvent(event)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if hit := self._fader_at(event.position()):
            self.fields.write(self.targets(hit[0]), usual_value(hit[1]))
        else:
            super().mouseDoubleClickEvent(event)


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
    track_width = 108

    def __init__(self, binding: Binding, picture: Mixer, fields: Sequence[Field]) -> None:
        super().__init__(_MixerModel(binding, picture, fields), picture.group, picture.bands)
        self._bands = {band.link: band for band in picture.bands}
        ends = [binding.number_field(key) for band in picture.bands for key in (band.low, band.high) if key]
        self.keys = min(field.low for field in ends), max(field.high for field in ends)
        self.horizontalHeader().setStretchLastSection(False)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 13)
        self._range_drag: _RangeDrag | None = None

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
            painter, points, faded(colours.zone(self.binding.number(str(band.link))), 170 if used else 40)
        )
        if span.low <= span.high:
            painter.setFont(small(self.font()))
            room = QRectF(points[0].x(), lane.top(), points[3].x() - points[0].x(), lane.height())
            is_changed = not self.binding.saved_values().keys().isdisjoint((band.low, band.high))
            ink = colours.changed if is_changed else colours.text if used else colours.muted
            write(painter, room, keys_text(range(span.low, span.high + 1)), ink, Align.AlignHCenter)
        painter.restore()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        super().mousePressEvent(event)
        index = self.indexAt(event.position().toPoint())
        if event.button() == Qt.MouseButton.LeftButton and (band := self._band(index)):
            lane = self.lane(index.row())
            left, _, _, right = corners(span_of(band, self.binding.record()), lane, *self.keys)
            key = band.low if event.position().x() < (left.x() + right.x()) / 2 else band.high
            self._range_drag = _RangeDrag(band, key, lane) if key else None

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if not (drag := self._range_drag):
            super().mouseMoveEvent(event)
            return
        (first, last), span = self.keys, span_of(drag.band, self.binding.record())
        key = first + int((event.position().x() - drag.lane.left()) / drag.lane.width() * (last + 1 - first))
        key = min(key, span.high) if drag.key == drag.band.low else max(key, span.low)
        low, high = self.binding.limits(self.binding.number_field(drag.key))
        self.binding.set({drag.key: min(max(key, low), high)}, drag)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self._range_drag = None
        super().mouseReleaseEvent(event)
