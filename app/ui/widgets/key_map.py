"""An item's key maps as zones, with a lane for each map: what they look like, and which keys are selected."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import groupby
from typing import NamedTuple, cast

from PySide6.QtCore import QPointF, QRectF, Signal
from PySide6.QtGui import QColor, QPainter, QPen

from app.formats.item import Item
from app.formats.pictures import KeyMap, RowPictures
from app.formats.schema.fields import NO_LINK
from app.formats.sound.instrument import Span
from app.formats.sound.notes import note_name
from app.formats.words import counted
from app.ui import theme
from app.ui.widgets.binding import Binding
from app.ui.widgets.canvas import Align, faded, write
from app.ui.widgets.field_text import link_text
from app.ui.widgets.key_runs import Run, keys_text, run_at, runs
from app.ui.widgets.zone_blocks import Block, Face, blocks_of
from app.ui.widgets.zone_map import ZoneMap

_HELP = (
    "Click a zone to hear and select it; with Ctrl or Shift, several. Drag it to other keys, "
    "or drag its edge. Drop sounds or audio files on a key. Drag across the keys to select them.\n"
    "Arrows move, Shift selects, Enter assigns, Delete clears. Alt+Left and Right move the zone. "
    "Ctrl+Left and Right move its upper edge; with Shift, its lower one."
)
_UNPLAYED_LANE = 20  # pixels


class Cell(NamedTuple):
    lane: int
    key: int


class KeyMapPicture(ZoneMap):
    selected = Signal()

    def __init__(self, binding: Binding, indexes: Sequence[int]) -> None:
        super().__init__("Key map", _HELP)
        self.binding, self._indexes = binding, indexes
        self.is_kit = any(isinstance(each, RowPictures) for each in binding.pictures())  # each key is tuned
        self.cells: set[Cell] = set()  # the selection
        self.lane = 0
        self.anchor = self.key = 60
        self._item: Item | None = None
        self._record = b""  # the item's, when its zones were laid out
        self._looks: dict[int, list[Block]] = {}  # of the item in each slot, across all the keys
        self._is_laid_out = False
        self.backlog.progressed.connect(self._lay_out_if_due)

    @property
    def maps(self) -> list[KeyMap]:
        return [cast(KeyMap, self.binding.pictures()[index]) for index in self._indexes]

    def is_ready(self) -> bool:
        return bool(self.binding.items) and self.binding.item == self._item

    def refresh(self) -> None:
        """What lies under the keys is read again a few at a time, and not at all during a drag."""
        is_another, record = self.binding.item != self._item, self.binding.record().data
        if self.binding.session.is_dragging and not is_another and record == self._record:
            return
        maps, self._record = self.maps, record
        if is_another:
            self._item, self._looks, self.cells, self.lane = self.binding.item, {}, set(), 0
            self.keys = range(min(m.low for m in maps), max(m.low + len(m.slots) for m in maps))
        if is_another or not self.binding.session.is_dragging:
            slots = dict.fromkeys(slot for each in maps for slot in each.slots if slot != NO_LINK)
            self.backlog.jobs = {slot: partial(self._read_look, slot) for slot in slots}
            self.backlog.work()
        self._lay_out()
        if is_another:
            self.fit()
        self.update()

    def show_notes(self, keys: set[int]) -> None:
        shift = self.maps[0].shift if self.isVisible() and self.is_ready() else 0
        super().show_notes({key + shift for key in keys})

    # The selection

    def select(self, anchor: int, key: int, adding: bool = False) -> None:
        self.anchor, self.key = (min(max(each, self.keys[0]), self.keys[-1]) for each in (anchor, key))
        cells = {
            Cell(self.lane, each)
            for each in range(min(self.anchor, self.key), max(self.anchor, self.key) + 1)
        }
        if adding:
            cells = self.cells - cells if cells <= self.cells else self.cells | cells
        self.set_cells(cells)

    def set_cells(self, cells: set[Cell]) -> None:
        if cells != self.cells:
            self.cells = cells
            self.selected.emit()
        self.announce()

    def selected_keys(self) -> Iterator[tuple[int, range]]:
        """Each unbroken stretch of the selection, with its lane."""
        for (lane, _), found in groupby(
            enumerate(sorted(self.cells)), lambda at: (at[1].lane, at[1].key - at[0])
        ):
            keys = [cell.key for _, cell in found]
            yield lane, range(keys[0], keys[-1] + 1)

    @property
    def selection(self) -> range:
        """The selected keys around the cursor, or else the key at the cursor."""
        stretches = (keys for lane, keys in self.selected_keys() if lane == self.lane and self.key in keys)
        return next(stretches, range(self.key, self.key + 1))

    def selected_items(self) -> list[Item]:
        maps = self.maps
        return self._items(maps[lane].slots[key - maps[lane].low] for lane, key in sorted(self.cells))

    def played_items(self) -> list[Item]:
        """All the items under the keys. The one nearest to middle C comes first."""
        found = (run for each in self.maps if each.active for run in runs(each))
        return self._items(
            run.slot for run in sorted(found, key=lambda run: max(run.low - 60, 60 - run.high))
        )

    def _items(self, slots: Iterable[int]) -> list[Item]:
        medium, kind = self.binding.item.medium, self.maps[0].target
        return [item for slot in dict.fromkeys(slots) if (item := medium.get(kind, slot))]

    def centre(self) -> int:
        return self.selection[len(self.selection) // 2] if self.cells else super().centre()

    # Where things lie

    def lanes(self) -> list[QRectF]:
        """A map with a threshold shares the lane before it, and one that is not played is a strip."""
        area, maps = self.area(), self.maps
        strips = sum(not each.active for each in maps)
        full = (area.height() - strips * _UNPLAYED_LANE) / sum(m.active and not m.threshold for m in maps)
        lanes: list[QRectF] = []
        for each in maps:
            top = lanes[-1].bottom() + 3 if lanes else area.top()
            height = (full if each.active else _UNPLAYED_LANE) - 3 * bool(lanes)
            lanes.append(lanes[-1] if each.threshold else QRectF(area.left(), top, area.width(), height))
        return lanes

    def velocities(self, lane: int) -> Span:
        own, following = ([each.threshold for each in self.maps] + [None])[lane : lane + 2]
        record = self.binding.record()
        return Span(record.clamped(own) if own else 0, record.clamped(following) - 1 if following else 127)

    def lane_rect(self, lane: int, keys: range | None = None) -> QRectF:
        return self.place(self.piano(), self.lanes()[lane], keys or self.keys, self.velocities(lane))

    def lane_at(self, at: QPointF) -> int | None:
        """The nearest lane, or None on the keyboard."""
        if at.y() >= self.piano().area.top():
            return None
        rects = [self.lane_rect(lane) for lane in range(len(self._indexes))]
        return min(range(len(rects)), key=lambda n: max(rects[n].top() - at.y(), at.y() - rects[n].bottom()))

    # The blocks

    def _read_look(self, slot: int) -> None:
        if not (item := self.binding.item.medium.get(self.maps[0].target, slot)):
            self._looks.pop(slot, None)
            return
        instrument, saved = item.instrument(), self.binding.saved
        blocks = blocks_of(instrument.zones if instrument else ())
        is_changed = bool(saved and saved.has_changed(item))
        is_layered = len({block.velocities for block in blocks}) > 1
        looks = []
        for block in blocks or [Block(self.keys, Span(), Face("", slot))]:
            name = block.face.name if is_layered else item.title
            root = None if self.is_kit else block.face.root
            looks.append(
                replace(
                    block, face=replace(block.face, name=name, colour=slot, root=root, is_changed=is_changed)
                )
            )
        self._looks[slot], self._is_laid_out = looks, False

    def _lay_out_if_due(self) -> None:
        if not self._is_laid_out and self.is_ready():
            self._lay_out()

    def _lay_out(self) -> None:
        self._is_laid_out, self.blocks = True, []
        for lane, key_map in enumerate(self.maps):
            within = self.velocities(lane)
            for run in runs(key_map):
                if run.slot != NO_LINK:
                    self.blocks += self._blocks(key_map, run, lane, within)

    def _blocks(self, key_map: KeyMap, run: Run, lane: int, within: Span) -> Iterator[Block]:
        """The item's blocks, cut to these keys. The nearest stand in if none of them reaches so far."""
        medium = self.binding.item.medium
        if not (looks := self._looks.get(run.slot)):
            is_missing = not medium.has(key_map.target, run.slot)
            name = link_text(medium, key_map.target, run.slot) if is_missing else ""
            looks = [Block(run.keys, Span(), Face(name, run.slot, is_missing=is_missing))]
        nearest = min(looks, key=lambda look: max(look.keys[0] - run.low, run.low - look.keys[-1])).keys
        for look in looks:
            velocities = Span(max(look.velocities.low, within.low), min(look.velocities.high, within.high))
            if look.keys == nearest and velocities.low <= velocities.high:
                yield Block(run.keys, velocities, look.face, lane)

    # Drawing

    def title(self) -> str:
        played = [each for each in self.maps if each.active]
        if len(played) == 1:
            return "Zones"
        return "Zones: " + " over ".join(
            each.label for each in (played[::-1] if played[-1].threshold else played)
        )

    def is_changed(self) -> bool:
        return bool(self._changed_keys())

    def _changed_keys(self) -> list[str]:
        fields = self.binding.item.layout.fields
        return [key for key in self.binding.saved_values() if fields[key].group in self.maps[0].groups]

    def revert(self) -> None:
        """Put the zones back on the keys that they have in the saved file."""
        if (saved := self.binding.saved) and self.is_changed():
            self.binding.change("Revert Zones", saved.revert_keys)

    def caption(self) -> str:
        key_map, stretches = self.maps[self.lane], list(self.selected_keys())
        if not stretches:
            return "Click a zone to hear it · drag it or its edge · drop sounds on the keys"
        items, lane = self.selected_items(), f"{key_map.label} · " * (len(self._indexes) > 1)
        if len(stretches) > 1 or len(items) > 1:
            keys = {cell.key for cell in self.cells}
            return f"{counted(len(keys), 'key')} · {counted(len(items), key_map.target)}"
        what = items[0].title if items else self._name(run_at(key_map, self.key).slot)
        roots = dict.fromkeys(block.face.root for block in self._selected_blocks())
        root = ", ".join(note_name(root) for root in roots if root is not None)
        return f"{lane}{keys_text(stretches[0][1])} · {what}" + f" · root {root}" * bool(root)

    def _name(self, slot: int) -> str:
        return link_text(self.binding.item.medium, self.maps[0].target, slot)

    def _selected_blocks(self) -> list[Block]:
        return [b for b in self.blocks if any(Cell(b.lane, key) in self.cells for key in b.keys)]

    def rooted(self) -> Iterable[Block]:
        return self._selected_blocks() or [b for b in super().rooted() if self.maps[b.lane].active]

    def opacity(self, block: Block) -> float:
        return 1 if self.maps[block.lane].active else 0.35

    def lit_keys(self) -> Mapping[int, QColor]:
        return dict.fromkeys((cell.key for cell in self.cells), theme.colours().selected_key)

    def draw(self, painter: QPainter) -> None:
        super().draw(painter)
        colours = theme.colours()
        for lane, key_map in enumerate(self.maps):
            if not key_map.active:
                self._draw_note(painter, lane, f"{key_map.label}: not played in this key mode")
            elif all(slot == NO_LINK for slot in key_map.slots):
                self._draw_note(painter, lane, f"Drop audio files, or a {key_map.target}, on the keys")
        for lane, keys in self.selected_keys():
            self.draw_frame(painter, lane, keys, QPen(colours.text, 1.4), faded(colours.text, 14))

    def _draw_note(self, painter: QPainter, lane: int, text: str) -> None:
        colours, metrics = theme.colours(), painter.fontMetrics()
        label = QRectF(0, 0, metrics.horizontalAdvance(text) + 16, metrics.height() + 2)
        label.moveCenter(self.lane_rect(lane).center())
        painter.fillRect(label, colours.canvas)
        write(painter, label, text, colours.muted, Align.AlignHCenter)

    def draw_frame(self, painter: QPainter, lane: int, keys: range, pen: QPen, fill: QColor) -> None:
        if keys and (frame := self.lane_rect(lane, keys)).width() > 0:
            painter.setPen(pen)
            painter.setBrush(fill)
            painter.drawRoundedRect(frame, 2, 2)
