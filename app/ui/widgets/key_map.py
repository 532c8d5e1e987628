"""A keyboard with a lane of zones for each key map: what it looks like, and which keys are selected."""

from collections.abc import Sequence
from typing import cast

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QPainter, QPen

from app.formats.pictures import KeyMap
from app.formats.schema.fields import NO_LINK
from app.formats.sound.notes import note_name
from app.ui import theme
from app.ui.widgets.binding import Binding
from app.ui.widgets.canvas import MARGIN, Align, Canvas, faded, write
from app.ui.widgets.field_text import link_text
from app.ui.widgets.key_runs import Run, runs
from app.ui.widgets.piano import Piano

_HELP = (
    "Click to hear. Drag a zone's edge to move the split. Drag across the keys to select them, then "
    "right-click to assign; or drop an item from the tree on a zone, a key or the selection.\n"
    "Arrows move, Shift selects, Enter assigns, Delete clears. "
    "Ctrl+Left and Right move the zone's upper edge; with Shift, its lower one."
)


class KeyMapPicture(Canvas):
    def __init__(self, binding: Binding, indexes: Sequence[int]) -> None:
        super().__init__("Key map", _HELP)
        self.binding, self._indexes = binding, indexes
        self.setMinimumHeight(100 + 30 * len(indexes))
        self.lane = 0
        self.anchor = self.key = 60
        self.has_selection = False
        self.landing: tuple[int, range] | None = None  # the lane and keys that a drop would fill
        self.sounding: set[int] = set()

    @property
    def maps(self) -> list[KeyMap]:
        return [cast(KeyMap, self.binding.pictures()[index]) for index in self._indexes]

    @property
    def selection(self) -> range:
        return range(min(self.anchor, self.key), max(self.anchor, self.key) + 1)

    def is_ready(self) -> bool:
        return bool(self.binding.items)

    def show_notes(self, keys: set[int]) -> None:
        self.sounding = keys
        self.update()

    def piano(self) -> Piano:
        height = min(max(self.height() * 0.26, 36), 60)
        area = QRectF(MARGIN, self.height() - height - 10, self.width() - 2 * MARGIN, height)
        return Piano(area, min(m.low for m in self.maps), max(m.low + len(m.slots) for m in self.maps) - 1)

    def lane_rect(self, lane: int) -> QRectF:
        area = self.area()
        height = (self.piano().area.top() - area.top() + 4) / len(self._indexes)
        return QRectF(area.left(), area.top() - 4 + lane * height, area.width(), height - 4)

    def lane_at(self, at: QPointF) -> int | None:
        lanes = range(len(self._indexes))
        return next((lane for lane in lanes if at.y() < self.lane_rect(lane).bottom() + 3), None)

    def title(self) -> str:
        return "Key map" + f": {' over '.join(each.label for each in self.maps)}" * (len(self._indexes) > 1)

    def caption(self) -> str:
        key_map, keys = self.maps[self.lane], self.selection
        if not self.has_selection:
            return f"Click to hear · drag a split · drop a {key_map.target} on the keys"
        slots = {slot for key, slot in enumerate(key_map.slots, key_map.low) if key in keys}
        what = self._name(key_map, slots.pop()) if len(slots) == 1 else "Several"
        lane = f"{key_map.label} · " * (len(self._indexes) > 1)
        return f"{lane}{keys_text(keys)} · {what}"

    def draw(self, painter: QPainter) -> None:
        colours, piano = theme.colours(), self.piano()
        for lane, key_map in enumerate(self.maps):
            self._draw_lane(painter, piano, self.lane_rect(lane), key_map)
        marked = self.landing or ((self.lane, self.selection) if self.has_selection else None)
        lit = dict.fromkeys(marked[1] if marked else (), colours.zone(0))
        piano.draw(painter, lit | dict.fromkeys(self.sounding, colours.playhead))
        if marked:
            painter.setPen(QPen(colours.text, 1.5))
            painter.setBrush(Qt.BrushStyle.NoBrush)
            painter.drawRoundedRect(_block(piano, self.lane_rect(marked[0]), marked[1]), 3, 3)

    def _draw_lane(self, painter: QPainter, piano: Piano, lane: QRectF, key_map: KeyMap) -> None:
        colours = theme.colours()
        painter.fillRect(lane, faded(colours.grid, 120))
        zones = [run for run in runs(key_map) if run.slot != NO_LINK]
        painter.setOpacity(1 if key_map.active else 0.3)
        for run in zones:
            self._draw_zone(painter, _block(piano, lane, run.keys), key_map, run)
        painter.setOpacity(1)
        note = "" if key_map.active else "not played in this key mode"
        if note := note or ("" if zones else f"no {key_map.target} on any key"):
            line = QRectF(lane.left() + 6, lane.top() + 2, lane.width() - 12, self.fontMetrics().height())
            write(painter, line, f"{key_map.label}: {note}", colours.text)

    def _draw_zone(self, painter: QPainter, block: QRectF, key_map: KeyMap, run: Run) -> None:
        colours, metrics = theme.colours(), painter.fontMetrics()
        exists = self.binding.item.medium.has(key_map.target, run.slot)
        painter.setPen(Qt.PenStyle.NoPen if exists else QPen(colours.fault, 1, Qt.PenStyle.DashLine))
        painter.setBrush(colours.zone(run.slot) if exists else faded(colours.fault, 40))
        painter.drawRoundedRect(block, 3, 3)
        name, room = self._name(key_map, run.slot), block.adjusted(3, 3, -3, -3)
        if not key_map.active:
            room.setTop(room.top() + metrics.height())
        wrapped = Align.AlignCenter | Qt.TextFlag.TextWordWrap
        needed = painter.boundingRect(room, wrapped, name)
        if needed.width() <= room.width() and needed.height() <= room.height():
            painter.setPen(colours.text)
            painter.drawText(room, wrapped, name)
        elif room.width() >= room.height():
            write(painter, room, name, colours.text, Align.AlignHCenter)
        elif block.width() >= metrics.capHeight():
            painter.save()
            painter.translate(block.left(), room.bottom())
            painter.rotate(-90)
            write(painter, QRectF(0, -4, room.height(), block.width() + 8), name, colours.text)
            painter.restore()

    def _name(self, key_map: KeyMap, slot: int) -> str:
        return link_text(self.binding.item.medium, key_map.target, slot)


def _block(piano: Piano, lane: QRectF, keys: range) -> QRectF:
    return QRectF(piano.x(keys.start) + 0.5, lane.top(), len(keys) * piano.step - 1, lane.height())


def keys_text(keys: range) -> str:
    return note_name(keys[0]) + f"–{note_name(keys[-1])}" * (len(keys) > 1)
