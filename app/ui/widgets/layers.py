"""Velocity layers with their fades: a lane for each sample."""

from functools import partial

from PySide6.QtCore import QRectF, Signal
from PySide6.QtGui import QDragEnterEvent, QDragMoveEvent, QDropEvent, QMouseEvent, QPainter

from app.formats.item import Item
from app.formats.pictures import Band, VelocityLayers
from app.formats.schema.fields import Link
from app.ui import theme
from app.ui.common.mime import dragged_items
from app.ui.widgets.bands import corners, draw_band, is_used, span_of
from app.ui.widgets.binding import Binding
from app.ui.widgets.canvas import Align, faded, write
from app.ui.widgets.diagram import Diagram, Handle, Travel
from app.ui.widgets.field_text import link_text
from app.ui.widgets.picker import Picker

_HELP = (
    "Drag the lower corners for a layer's range and the upper ones for its fades. "
    "Click to hear that velocity. Double-click a lane, or drop an item on it, to change what it plays."
)


class LayersView(Diagram[VelocityLayers]):
    struck = Signal(int)  # with this velocity
    released = Signal()

    def __init__(self, binding: Binding, index: int) -> None:
        super().__init__(binding, index, "Velocity layers", _HELP)
        self.setAcceptDrops(True)

    def lanes(self) -> list[tuple[Band, QRectF]]:
        area, bands = self.area(), self.picture.bands
        height = area.height() / max(len(bands), 1)
        lane = QRectF(area.left(), area.top() + 2, area.width(), max(height - 7, 4))
        return [(band, lane.translated(0, number * height)) for number, band in enumerate(bands)]

    def handles(self) -> list[Handle]:
        record, handles = self.binding.record(), []
        for band, lane in self.lanes():
            if is_used(band, record):
                span, step = span_of(band, record), 127 / lane.width()
                width = span.high - span.low
                travels = (
                    Travel(band.low, step, high=span.high) if band.low else None,
                    Travel(band.fade_low, step, high=width) if band.fade_low else None,
                    Travel(band.fade_high, -step, high=width) if band.fade_high else None,
                    Travel(band.high, step, low=span.low) if band.high else None,
                )
                handles += [
                    Handle(at, t) for at, t in zip(corners(span, lane, 1, 127), travels, strict=True) if t
                ]
        return handles

    def draw(self, painter: QPainter) -> None:
        area, colours, record = self.area(), theme.colours(), self.binding.record()
        for velocity in (1, 32, 64, 96, 127):
            self.scale_mark(painter, area.left() + (velocity - 1) / 126 * area.width(), str(velocity))
        for number, (band, lane) in enumerate(self.lanes()):
            painter.fillRect(lane, faded(colours.grid, 120))
            if not is_used(band, record):
                write(painter, lane, f"{band.label}: Off", colours.muted, Align.AlignHCenter)
                continue
            points = corners(span_of(band, record), lane, 1, 127)
            draw_band(painter, points, colours.zone(number))
            text = QRectF(points[0].x(), lane.top(), points[3].x() - points[0].x(), lane.height())
            write(painter, text, self._name(band), colours.text, Align.AlignHCenter)
        self.draw_handles(painter)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        super().mousePressEvent(event)
        if self.handle_at(event.position()) is None:
            share = (event.position().x() - self.area().left()) / self.area().width()
            self.struck.emit(min(max(round(1 + 126 * share), 1), 127))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        super().mouseReleaseEvent(event)
        self.released.emit()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if link := self._link_at(event.position().y()):
            self.released.emit()
            picker = Picker(self, self.binding.item.medium, link.target, partial(self._assign, link))
            picker.open(event.globalPosition().toPoint(), self.binding.number(link.key))

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        event.setAccepted(bool(dragged_items(event.mimeData())))

    def dragMoveEvent(self, event: QDragMoveEvent) -> None:
        event.setAccepted(self._dropped(event) is not None)

    def dropEvent(self, event: QDropEvent) -> None:
        if dropped := self._dropped(event):
            self._assign(dropped[0], dropped[1].slot)
            event.accept()

    def _dropped(self, event: QDropEvent) -> tuple[Link, Item] | None:
        if not (link := self._link_at(event.position().y())):
            return None
        items = self.binding.linkable(dragged_items(event.mimeData()), link.target)
        return (link, items[0]) if items else None

    def _assign(self, link: Link, slot: int) -> None:
        self.binding.set({link.key: slot})

    def _link(self, band: Band) -> Link | None:
        field = self.binding.item.field(band.link) if band.link else None
        return field if isinstance(field, Link) else None

    def _link_at(self, y: float) -> Link | None:
        hit = [band for band, lane in self.lanes() if lane.top() - 4 <= y <= lane.bottom() + 4]
        return self._link(hit[0]) if hit else None

    def _name(self, band: Band) -> str:
        if not (link := self._link(band)):
            return band.label
        played = link_text(self.binding.item.medium, link.target, self.binding.number(link.key))
        return f"{band.label}: {played}"
