"""What the mouse, the keyboard and drops do on a key map."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import partial

from PySide6.QtCore import QEvent, QPoint, QPointF, Qt, Signal
from PySide6.QtGui import QContextMenuEvent, QKeyEvent, QKeySequence, QMouseEvent, QPainter, QPen
from PySide6.QtWidgets import QApplication, QMenu

from app.formats.arranging import Landing
from app.formats.item import Item
from app.formats.pictures import KeyMap
from app.formats.schema.fields import NO_LINK
from app.librarian import arranging
from app.ui import theme
from app.ui.common.keys import ARROWS, CLEARING, ENTER, claims, is_plain
from app.ui.common.plain import plain_caption
from app.ui.widgets.binding import Binding
from app.ui.widgets.canvas import faded
from app.ui.widgets.drop_target import DropTarget
from app.ui.widgets.key_map import Cell, KeyMapPicture
from app.ui.widgets.key_runs import keys_text, run_at, splits, with_split_moved
from app.ui.widgets.picker import Picker

Modifier = Qt.KeyboardModifier
_REACH = 5  # pixels to either side of an edge


@dataclass(frozen=True, eq=False)
class _SplitDrag:
    before: KeyMap
    split: int


@dataclass(frozen=True, eq=False)
class _ThresholdDrag:
    key: str


@dataclass
class _ZoneDrag:
    origin: QPointF
    keys: range
    to: range


@dataclass(frozen=True)
class _Sweep:
    first: int


class KeyMapEditor(KeyMapPicture):
    pointed = Signal(int)  # the key that the user has turned to

    def __init__(self, binding: Binding, indexes: Sequence[int]) -> None:
        super().__init__(binding, indexes)
        self.drops = DropTarget(self, binding, self._landing)
        self._drag: _SplitDrag | _ThresholdDrag | _ZoneDrag | _Sweep | None = None

    def caption(self) -> str:
        if isinstance(drag := self._drag, _ZoneDrag) and drag.to != drag.keys:
            return f"Move to {keys_text(drag.to)}"
        if isinstance(drag, _ThresholdDrag):
            return f"{self.binding.number_field(drag.key).title} {self.binding.number(drag.key)}"
        return f"Drop on {keys_text(self.drops.keys)}" if self.drops.keys else super().caption()

    def draw(self, painter: QPainter) -> None:
        super().draw(painter)
        accent = theme.colours().accent
        frame = QPen(accent, 2), faded(accent, 70)
        if isinstance(drag := self._drag, _ZoneDrag) and drag.to != drag.keys:
            self.draw_frame(painter, self.lane, drag.to, *frame)
        elif landing := self.drops.landing:
            lane = [each.layer for each in self.maps].index(landing.layer)
            self.draw_frame(painter, lane, self.drops.keys, *frame)

    # Mouse

    def mousePressEvent(self, event: QMouseEvent) -> None:
        at, is_left = event.position(), event.button() == Qt.MouseButton.LeftButton
        lane, key = self.lane_at(at), self.piano().key_at(at)
        self.lane = self.lane if lane is None else lane
        if is_left and (edge := self._edge_at(at)):
            self._drag = edge
            return
        run, is_selected = run_at(self.maps[self.lane], key), Cell(self.lane, key) in self.cells
        keys = run.keys if lane is not None and run.slot != NO_LINK else range(key, key + 1)
        if event.modifiers() & Modifier.ShiftModifier and self.cells:
            self.select(self.anchor, keys[-1] if key > self.anchor else keys[0])
        elif event.modifiers() & Modifier.ControlModifier:
            self.select(keys[0], keys[-1], adding=True)
        elif is_left and (lane is None or run.slot == NO_LINK):
            self._drag = _Sweep(key)
            if (
                lane is not None
            ):  # a click on the keyboard only plays, so the zones being shaped stay selected
                self.select(key, key)
        else:
            if is_selected:
                self.key = key
            else:
                self.select(keys[0], keys[-1])
            self._drag = _ZoneDrag(at, self.selection, self.selection) if is_left else None
        if is_left:
            self._point_at(key)
            self.struck.emit(key - self.maps[self.lane].shift, self.velocity_at(at))

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        at, piano = event.position(), self.piano()
        match drag := self._drag:
            case _SplitDrag(before, split):
                self._move_split(
                    before, split, piano.low + round((at.x() - piano.area.left()) / piano.step), drag
                )
            case _ThresholdDrag(key):
                lane = self.lanes()[self.lane]
                inside = QPointF(at.x(), min(max(at.y(), lane.top()), lane.bottom()))
                self.binding.set({key: self.velocity_at(inside)}, drag)
            case _ZoneDrag(origin, keys):
                way = at.x() - origin.x()
                is_meant = abs(way) >= min(QApplication.startDragDistance(), piano.step)
                drag.to = self._shifted(keys, round(way / piano.step) * is_meant)
                self.announce()
            case _Sweep(first) if first != piano.key_at(at) or Cell(self.lane, first) in self.cells:
                self.select(first, piano.key_at(at))
            case None:
                shapes = Qt.CursorShape
                cursors = {_SplitDrag: shapes.SplitHCursor, _ThresholdDrag: shapes.SplitVCursor}
                edge = self._edge_at(at)
                self.setCursor(cursors[type(edge)] if edge else shapes.ArrowCursor)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        drag, self._drag = self._drag, None
        self.released.emit()
        if isinstance(drag, _ZoneDrag) and drag.to != drag.keys:
            self._move_zones(drag.keys, drag.to)
        elif isinstance(drag, _ZoneDrag):
            run = run_at(self.maps[self.lane], self.piano().key_at(drag.origin))
            self.select(run.low, run.high)
        self.update()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if self.lane_at(event.position()) is None or event.modifiers():
            self.mousePressEvent(event)
        elif item := self._item_at_cursor():
            self.binding.navigate.emit(item)
        else:
            self._pick()

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        self._require_selection()
        keys, target, menu = keys_text(self.selection), self.maps[self.lane].target, QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        menu.addAction(f"Assign a {target} to {keys}…", self._pick)
        menu.addAction(theme.icon("import"), "Add Audio Files Here…", self.drops.choose_files)
        menu.addAction(theme.icon("paste"), "Paste Here", self.drops.paste)
        menu.addAction(
            f"Clear {keys if len(self.cells) == len(self.selection) else 'the Selection'}", self._clear
        )
        if item := self._item_at_cursor():
            menu.addSeparator()
            menu.addAction(plain_caption(f"Go to {item.title}"), partial(self.binding.navigate.emit, item))
        menu.popup(event.globalPos())

    def _edge_at(self, at: QPointF) -> _SplitDrag | _ThresholdDrag | None:
        piano, lane = self.piano(), self.lane_at(at)
        if lane is None:
            return None
        for number, key_map in enumerate(self.maps):
            if key_map.threshold and abs(self.lane_rect(number).bottom() - at.y()) < _REACH:
                return _ThresholdDrag(key_map.threshold)
        near = sorted((abs(piano.x(split) - at.x()), split) for split in splits(self.maps[lane]))
        width = len(run_at(self.maps[lane], piano.column_at(at.x())).keys) * piano.step
        is_near = near and near[0][0] <= min(_REACH, width / 6)  # most of a single key is for moving it
        return _SplitDrag(self.maps[lane], near[0][1]) if is_near else None

    # Keyboard

    def event(self, event: QEvent) -> bool:
        return claims(event, *CLEARING) or super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        right, down = ARROWS.get(event.key(), (0, 0))
        shifted = bool(event.modifiers() & Modifier.ShiftModifier)
        if right and event.modifiers() & Modifier.ControlModifier:
            self._nudge_edge(right, lower=shifted)
        elif right and event.modifiers() & Modifier.AltModifier:
            run = run_at(self.maps[self.lane], self.key)
            keys = self.selection if len(self.selection) > 1 or run.slot == NO_LINK else run.keys
            self._move_zones(keys, self._shifted(keys, right))
        elif right or down:
            self.lane = min(max(self.lane + down, 0), len(self.maps) - 1)
            self.select(self.anchor if shifted or down else self.key + right, self.key + right)
            self._point_at(self.key)
        elif event.matches(QKeySequence.StandardKey.SelectAll):
            self.set_cells(set())  # with nothing selected, the whole is shaped
        elif event.key() in ENTER:
            self._pick()
        elif is_plain(event, *CLEARING):
            self._clear()
        else:
            super().keyPressEvent(event)

    def _nudge_edge(self, step: int, lower: bool) -> None:
        key_map = self.maps[self.lane]
        run = run_at(key_map, self.key)
        if run.slot != NO_LINK:
            split = run.low if lower else run.high + 1
            rest = self._move_split(key_map, split, split + step, None)
            self.select(*((run.high, rest) if lower else (run.low, rest - 1)))

    def _point_at(self, key: int) -> None:
        self.bring_into_view(key)
        self.pointed.emit(key - self.maps[self.lane].shift)

    # Edits

    def _landing(self, at: QPointF | None) -> Landing:
        """The selected keys if the pointer is among them, and else the one key under it."""
        lane = self.lane if at is None or (over := self.lane_at(at)) is None else over
        key = self.key if at is None else self.piano().key_at(at)
        stretches = (keys for each, keys in self.selected_keys() if each == lane and key in keys)
        return Landing(
            self.binding.item, keys=next(stretches, range(key, key + 1)), layer=self.maps[lane].layer
        )

    def _item_at_cursor(self) -> Item | None:
        key_map = self.maps[self.lane]
        return self.binding.item.medium.get(key_map.target, run_at(key_map, self.key).slot)

    def _require_selection(self) -> None:
        if not self.cells:
            self.select(self.key, self.key)

    def _pick(self) -> None:
        self._require_selection()
        key_map = self.maps[self.lane]
        corner = QPoint(max(round(self.piano().x(self.selection.start)), 0), self.height())
        picker = Picker(self, self.binding.item.medium, key_map.target, self._fill)
        picker.open(self.mapToGlobal(corner), run_at(key_map, self.key).slot)

    def _clear(self) -> None:
        self._fill(NO_LINK)

    def _fill(self, slot: int) -> None:
        layers = [each.layer for each in self.maps]

        def fill(item: Item) -> None:
            for lane in {cell.lane for cell in self.cells}:
                item.assign_keys(layers[lane], {cell.key: slot for cell in self.cells if cell.lane == lane})

        self.binding.change("Clear keys" if slot == NO_LINK else "Assign keys", fill)
        self.announce()

    def _shifted(self, keys: range, by: int) -> range:
        low = min(max(keys.start + by, self.keys.start), self.keys.stop - len(keys))
        return range(low, low + len(keys))

    def _move_zones(self, keys: range, to: range) -> None:
        before = self.maps[self.lane]
        if to != keys:
            self.binding.change(
                "Move zone", lambda item: arranging.move_zones(item, before.layer, keys, to.start)
            )
        if self.maps[self.lane] != before:
            self.select(to[0], to[-1])
            self._point_at(self.key)

    def _move_split(self, before: KeyMap, split: int, to: int, step: Hashable | None) -> int:
        slots, rest = with_split_moved(before, split, to)
        key_map = self.maps[self.lane]
        present = dict(enumerate(key_map.slots, key_map.low))
        if changed := {key: slot for key, slot in slots.items() if present[key] != slot}:
            self.binding.change("Move split", lambda item: item.assign_keys(key_map.layer, changed), step)
        self.announce()
        return rest
