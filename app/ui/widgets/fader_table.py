"""A table of parts or layers, with faders for level and pan."""

from collections.abc import Sequence
from dataclasses import dataclass

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QMouseEvent, QPainter

from app.formats.pictures import Band
from app.formats.schema.fields import Number
from app.ui.common.indexes import Index
from app.ui.widgets.faders import draw_fader, pan_text, usual_value
from app.ui.widgets.field_models import Look
from app.ui.widgets.link_table import LinkTable
from app.ui.widgets.row_models import LinkRowsModel

_REACH = 7  # pixels to either side of a fader's cap


@dataclass(frozen=True, eq=False)
class _FaderDrag:
    field: Number
    origin: float
    per_pixel: float
    starts: dict[str, int]  # of the selected faders, which move together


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

    def refresh(self) -> None:
        if self._fader_drag:  # only the selected faders move
            self.viewport().update(self.visualRegionForSelection(self.selectionModel().selection()))
        else:
            super().refresh()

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
