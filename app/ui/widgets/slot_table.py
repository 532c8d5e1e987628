"""A table of parts that are always there, each of which names a slot and takes a drop."""

from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QPainter, QPaintEvent, QPen

from app.formats.arranging import Landing
from app.ui.widgets.drop_target import DropTarget
from app.ui.widgets.field_models import GroupModel
from app.ui.widgets.field_table import FieldTable


class SlotTable(FieldTable):
    def __init__(self, model: GroupModel, name: str, keys: list[str]) -> None:
        """`keys` are those of the rows' fields that name the slots."""
        super().__init__(model, name)
        self._keys = keys
        self.drops = DropTarget(self, model.binding, self._landing)

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if (landing := self.drops.landing) and landing.link:
            row = self._keys.index(landing.link)
            line = QRectF(0, self.rowViewportPosition(row), self.viewport().width(), self.rowHeight(row))
            with QPainter(self.viewport()) as painter:
                painter.setPen(QPen(self.colours.accent, 2))
                painter.drawRect(line.adjusted(1, 1, -1, -1))

    def _landing(self, at: QPointF | None) -> Landing | None:
        row = self.currentIndex().row() if at is None else self.rowAt(round(at.y()))
        return Landing(self.fields.binding.item, link=self._keys[row]) if row >= 0 else None
