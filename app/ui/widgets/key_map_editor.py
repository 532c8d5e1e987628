"""What the mouse, the keyboard and drops do on a key map."""

from collections.abc import Hashable, Mapping, Sequence
from functools import partial
from typing import NamedTuple

from PySide6.QtCore import QEvent, QPoint, QPointF, Qt, Signal
from PySide6.QtGui import (
    QContextMenuEvent,
    QDragEnterEvent,
    QDragLeaveEvent,
    QDragMoveEvent,
    QDropEvent,
    QKeyEvent,
    QMouseEvent,
)
from PySide6.QtWidgets import QMenu

from app.formats.item import Item
from app.formats.pictures import KeyMap
from app.formats.schema.fields import NO_LINK
from app.ui.common.keys import ARROWS, ENTER, claims
from app.ui.common.mime import dragged_items
from app.ui.common.plain import plain_caption
from app.ui.widgets.binding import Binding
from app.ui.widgets.key_map import KeyMapPicture, keys_text
from app.ui.widgets.key_runs import run_at, splits, with_split_moved
from app.ui.widgets.picker import Picker

Modifier = Qt.KeyboardModifier
_CLEARING = (Qt.Key.Key_Delete, Qt.Key.Key_Backspace)


class _SplitDrag(NamedTuple):
    before: KeyMap
    split: int
    step: object


class KeyMapEditor(KeyMapPicture):
    struck = Signal(int)
    released = Signal()
    pointed = Signal(int)  # the key that the selection has moved to
    navigate = Signal(object)

    def __init__(self, binding: Binding, indexes: Sequence[int]) -> None:
        super().__init__(binding, indexes)
        self.setAcceptDrops(True)
        self._shown: Item | None = None
        self._drag: _SplitDrag | None = None
        self._sweeping = False

    def refresh(self) -> None:
        if self.binding.item != self._shown:
            self._shown, self.has_selection, self.lane = self.binding.item, False, 0
        self.update()

    def select(self, anchor: int, key: int) -> None:
        key_map = self.maps[self.lane]
        top = key_map.low + len(key_map.slots) - 1
        self.anchor, self.key = (min(max(each, key_map.low), top) for each in (anchor, key))
        self.has_selection = True
        self.pointed.emit(self.key)
        self.announce()

    # Mouse

    def mousePressEvent(self, event: QMouseEvent) -> None:
        at, is_left = event.position(), event.button() == Qt.MouseButton.LeftButton
        lane = self.lane_at(at)
        key = self.piano().key_at(at)
        if not is_left and self.has_selection and key in self.selection and lane in (None, self.lane):
            return
        self.lane = self.lane if lane is None else lane
        if is_left and (split := self._split_at(at)) is not None:
            self._drag = _SplitDrag(self.maps[self.lane], split, object())
            return
        if event.modifiers() & Modifier.ShiftModifier and self.has_selection:
            self.select(self.anchor, key)
        elif lane is not None and (run := run_at(self.maps[lane], key)).slot != NO_LINK:
            self.select(run.low, run.high)
        else:
            self.select(key, key)
            self._sweeping = is_left
        if is_left:
            self.struck.emit(key)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        at, piano = event.position(), self.piano()
        if drag := self._drag:
            to = piano.low + round((at.x() - piano.area.left()) / piano.step)
            self._move_split(drag.before, drag.split, to, drag.step)
        elif self._sweeping:
            self.select(self.anchor, piano.key_at(at))
        else:
            shapes = Qt.CursorShape
            self.setCursor(shapes.ArrowCursor if self._split_at(at) is None else shapes.SplitHCursor)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self._drag, self._sweeping = None, False
        self.released.emit()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if self.lane_at(event.position()) is None:
            self.mousePressEvent(event)
        elif item := self._selected_item():
            self.navigate.emit(item)
        else:
            self._pick()

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        self.select(self.anchor, self.key)
        keys, menu = keys_text(self.selection), QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        menu.addAction(f"Assign a {self.maps[self.lane].target} to {keys}…", self._pick)
        menu.addAction(f"Clear {keys}", partial(self._fill, NO_LINK))
        if item := self._selected_item():
            menu.addAction(plain_caption(f"Go to {item.title}"), partial(self.navigate.emit, item))
        menu.popup(event.globalPos())

    def _split_at(self, at: QPointF) -> int | None:
        piano, lane = self.piano(), self.lane_at(at)
        if lane is None:
            return None
        near = sorted((abs(piano.x(split) - at.x()), split) for split in splits(self.maps[lane]))
        return near[0][1] if near and near[0][0] <= min(5, piano.step / 3) else None

    # Keyboard

    def event(self, event: QEvent) -> bool:
        return claims(event, *_CLEARING) or super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        right, down = ARROWS.get(event.key(), (0, 0))
        shifted = bool(event.modifiers() & Modifier.ShiftModifier)
        if right and event.modifiers() & Modifier.ControlModifier:
            self._nudge_edge(right, lower=shifted)
        elif right or down:
            self.lane = min(max(self.lane + down, 0), len(self.maps) - 1)
            self.select(self.anchor if shifted or down else self.key + right, self.key + right)
        elif event.key() in ENTER:
            self._pick()
        elif event.key() in _CLEARING and self.has_selection:
            self._fill(NO_LINK)
        else:
            super().keyPressEvent(event)

    def _nudge_edge(self, step: int, lower: bool) -> None:
        key_map = self.maps[self.lane]
        run = run_at(key_map, self.key)
        if run.slot != NO_LINK:
            split = run.low if lower else run.high + 1
            rest = self._move_split(key_map, split, split + step, None)
            self.select(*((run.high, rest) if lower else (run.low, rest - 1)))

    # Drops

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        event.setAccepted(bool(dragged_items(event.mimeData())))

    def dragMoveEvent(self, event: QDragMoveEvent) -> None:
        lane, slots = self._dropped(event)
        self.landing = (lane, range(min(slots), max(slots) + 1)) if slots else None
        event.setAccepted(bool(slots))
        self.update()

    def dragLeaveEvent(self, event: QDragLeaveEvent) -> None:
        self.landing = None
        self.update()

    def dropEvent(self, event: QDropEvent) -> None:
        self.landing = None
        lane, slots = self._dropped(event)
        if slots:
            self.lane = lane
            self._assign("Assign keys", slots)
            self.select(min(slots), max(slots))
            event.accept()

    def _dropped(self, event: QDropEvent) -> tuple[int, dict[int, int]]:
        """One item fills the selection, zone or key that it falls on; several take a key each."""
        over = self.lane_at(event.position())
        lane = self.lane if over is None else over
        key_map, key = self.maps[lane], self.piano().key_at(event.position())
        items = self.binding.linkable(dragged_items(event.mimeData()), key_map.target)
        if len(items) != 1:
            keys = range(key, key_map.low + len(key_map.slots))
            return lane, {each: item.slot for each, item in zip(keys, items, strict=False)}
        if self.has_selection and lane == self.lane and key in self.selection:
            return lane, dict.fromkeys(self.selection, items[0].slot)
        return lane, dict.fromkeys([key] if over is None else run_at(key_map, key).keys, items[0].slot)

    # Edits

    def _selected_item(self) -> Item | None:
        key_map = self.maps[self.lane]
        return self.binding.item.medium.get(key_map.target, run_at(key_map, self.key).slot)

    def _pick(self) -> None:
        self.select(self.anchor, self.key)
        key_map = self.maps[self.lane]
        corner = QPoint(round(self.piano().x(self.selection.start)), self.height())
        picker = Picker(self, self.binding.item.medium, key_map.target, self._fill)
        picker.open(self.mapToGlobal(corner), run_at(key_map, self.key).slot)

    def _fill(self, slot: int) -> None:
        self._assign("Clear keys" if slot == NO_LINK else "Assign keys", dict.fromkeys(self.selection, slot))

    def _move_split(self, before: KeyMap, split: int, to: int, step: Hashable | None) -> int:
        slots, rest = with_split_moved(before, split, to)
        self._assign("Move split", slots, step)
        self.select(rest, rest)
        return rest

    def _assign(self, label: str, slots: Mapping[int, int], step: Hashable | None = None) -> None:
        key_map = self.maps[self.lane]
        present = dict(enumerate(key_map.slots, key_map.low))
        if changed := {key: slot for key, slot in slots.items() if present.get(key, slot) != slot}:
            self.binding.change(label, lambda item: item.assign_keys(key_map.layer, changed), step)
        self.announce()
