"""A table of parts, with each one's key range drawn in a column of its own and draggable there."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QMouseEvent, QPainter
from PySide6.QtWidgets import QStyleOptionViewItem

from app.formats.pictures import Band, Mixer
from app.formats.schema.fields import Field
from app.formats.sound.notes import note_name
from app.ui.common.indexes import Index, Role
from app.ui.widgets.bands import corners, draw_band, is_used, span_of
from app.ui.widgets.binding import Binding
from app.ui.widgets.canvas import Align, faded, small, write
from app.ui.widgets.field_models import GroupModel
from app.ui.widgets.field_table import CellDelegate, FieldTable

RANGE_COLUMN = 1
_NARROWEST_RANGE = 100
_HELP = "Drag either end of the range. The columns to the right take its keys and fades as numbers."


class _MixerModel(GroupModel):
    def __init__(self, binding: Binding, picture: Mixer, fields: Sequence[Field]) -> None:
        drawn = {key for b in picture.bands for key in (b.low, b.high, b.fade_low, b.fade_high)}
        super().__init__(binding, sorted(fields, key=lambda field: field.key in drawn), may_turn=False)
        self.columns = [*self.columns[:RANGE_COLUMN], "Key range", *self.columns[RANGE_COLUMN:]]

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        if role == Role.ToolTipRole and index.column() == RANGE_COLUMN:
            return _HELP
        return super().data(index, role)


class _Drag(NamedTuple):
    band: Band
    key: str
    lane: QRectF
    step: object


class MixerTable(FieldTable):
    def __init__(self, binding: Binding, picture: Mixer, fields: Sequence[Field]) -> None:
        model = _MixerModel(binding, picture, fields)
        super().__init__(model, picture.group)
        self.binding = binding
        by_row = {binding.item.field(band.low).row: band for band in picture.bands if band.low}
        self.bands = [by_row.get(row) for row in model.rows]
        ends = [binding.number_field(key) for band in picture.bands for key in (band.low, band.high) if key]
        self.keys = min(field.low for field in ends), max(field.high for field in ends)
        self.setItemDelegateForColumn(RANGE_COLUMN, _RangeDelegate(self))
        self.horizontalHeader().setStretchLastSection(False)
        self._drag: _Drag | None = None

    def updateGeometries(self) -> None:
        """The key ranges take the width that the numbers leave."""
        super().updateGeometries()
        numbers = self.horizontalHeader().length() - self.columnWidth(RANGE_COLUMN)
        self.setColumnWidth(RANGE_COLUMN, max(self.viewport().width() - numbers, _NARROWEST_RANGE))

    def lane(self, row: int) -> QRectF:
        return QRectF(self.visualRect(self.fields.index(row, RANGE_COLUMN))).adjusted(4, 3, -8, -3)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        super().mousePressEvent(event)
        index = self.indexAt(event.position().toPoint())
        is_left = event.button() == Qt.MouseButton.LeftButton
        if is_left and index.column() == RANGE_COLUMN and (band := self.bands[index.row()]):
            lane = self.lane(index.row())
            left, _, _, right = corners(span_of(band, self.binding.record()), lane, *self.keys)
            is_low = event.position().x() < (left.x() + right.x()) / 2
            self._drag = _Drag(band, str(band.low if is_low else band.high), lane, object())

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if not (drag := self._drag):
            super().mouseMoveEvent(event)
            return
        (first, last), span = self.keys, span_of(drag.band, self.binding.record())
        key = first + int((event.position().x() - drag.lane.left()) / drag.lane.width() * (last + 1 - first))
        key = min(key, span.high) if drag.key == drag.band.low else max(key, span.low)
        low, high = self.binding.limits(self.binding.number_field(drag.key))
        self.binding.set({drag.key: min(max(key, low), high)}, drag.step)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self._drag = None
        super().mouseReleaseEvent(event)


class _RangeDelegate(CellDelegate):
    def __init__(self, table: MixerTable) -> None:
        super().__init__(table)
        self._mixer = table

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        super().paint(painter, option, index)
        table, colours = self._mixer, self._mixer.colours
        if not (band := table.bands[index.row()]) or not table.binding.items:
            return
        record, lane, (first, last) = table.binding.record(), table.lane(index.row()), table.keys
        span, used = span_of(band, record), is_used(band, record)
        painter.save()
        for key in range(first + -first % 12, last + 1, 12):
            x = lane.left() + (key - first) * lane.width() / (last + 1 - first)
            painter.fillRect(QRectF(round(x), lane.top() - 3, 1, lane.height() + 6), colours.grid)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        points = corners(span, lane, first, last)
        draw_band(painter, points, colours.zone(index.row()) if used else faded(colours.muted, 24))
        if used:
            painter.setFont(small(table.font()))
            room = QRectF(points[0].x(), lane.top(), points[3].x() - points[0].x(), lane.height())
            write(
                painter,
                room,
                f"{note_name(span.low)}–{note_name(span.high)}",
                colours.text,
                Align.AlignHCenter,
            )
        painter.restore()
