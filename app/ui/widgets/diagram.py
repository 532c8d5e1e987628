"""A picture with handles that stand for fields: dragged with the mouse, or moved by Tab and the arrows.

Where the binding has several items, the picture is the first one's, and a move changes all by as much.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import islice
from typing import Generic, NamedTuple, TypeVar, cast

from PySide6.QtCore import QEvent, QLineF, QPointF, QRectF, Qt, QTimer
from PySide6.QtGui import QContextMenuEvent, QFocusEvent, QKeyEvent, QMouseEvent, QPainter, QPen, QPolygonF
from PySide6.QtWidgets import QMenu

from app.formats.item import Item
from app.formats.pictures import shape_of
from app.formats.schema.fields import Number
from app.formats.schema.record import Record
from app.formats.words import first_few
from app.ui import theme
from app.ui.common.keys import ARROWS
from app.ui.common.plain import plain_caption
from app.ui.widgets.binding import Binding
from app.ui.widgets.canvas import ItemCanvas, faded

P = TypeVar("P")

_REACH = 12  # pixels
_PAUSE = 50  # milliseconds without a move, after which the items that lag behind catch up
_AT_ONCE = 6  # items that a drag changes in one frame; the others follow in the next frames
_KEYS = (
    "With Shift, a drag keeps to one direction. "
    "Tab goes from point to point, and the arrows move it; with Shift, by ten."
)


@dataclass(frozen=True)
class Travel:
    """What moving a handle rightward, or downward, does to a field."""

    key: str
    per_pixel: float
    low: float = -math.inf  # bounds beside the field's own
    high: float = math.inf


@dataclass(frozen=True)
class Handle:
    at: QPointF
    across: Travel | None = None
    down: Travel | None = None

    @property
    def keys(self) -> list[str]:
        return [travel.key for travel in (self.across, self.down) if travel]


class Subject(NamedTuple, Generic[P]):
    """One of the items that a move changes, as it was when the move began."""

    item: Item
    picture: P
    record: Record


@dataclass(frozen=True)
class _Drag(Generic[P]):
    handle: Handle
    origin: QPointF
    subjects: list[Subject[P]]


@dataclass(frozen=True)
class _Move(Generic[P]):
    label: str  # of the undo step
    subjects: list[Subject[P]]
    steps: Mapping[str, int]  # by the keys of the first subject


class Diagram(ItemCanvas[P]):
    def __init__(self, binding: Binding, index: int, name: str, help: str) -> None:
        super().__init__(binding, index, name, f"{help}\n{_KEYS}")
        self.current = 0
        self._hovered: int | None = None
        self._is_keyed = False  # the keyboard was used on it last, not the mouse
        self._drag: _Drag[P] | None = None
        self._step = object()  # edits with one token are one undo step
        self._last: _Move[P] | None = None
        self._due: dict[Item, Subject[P]] = {}  # those that lag behind the last move, the furthest first
        self._following = QTimer(self, singleShot=True, interval=_PAUSE)
        self._following.timeout.connect(self._store)

    @property
    def is_dragging(self) -> bool:
        return self._drag is not None

    def handles(self) -> list[Handle]:
        raise NotImplementedError

    def keys(self) -> list[str]:
        """The fields that it draws."""
        return [key for handle in self.handles() for key in handle.keys]

    def counterpart(self, key: str, subject: Subject[P]) -> str | None:
        """The field of another item that does what this field of the first one does."""
        return key if key in subject.record else None

    def prepared(self, subject: Subject[P]) -> Mapping[str, int]:
        """The values that an item needs before a move can be heard, such as a filter's switch."""
        return {}

    def is_changed(self) -> bool:
        return not self.binding.saved_values().keys().isdisjoint(self.keys())

    def saved(self) -> tuple[P, Record] | None:
        """The picture as it is in the saved file, if that differs."""
        twin = self.binding.twin() if self.is_changed() else None
        picture = self._picture_of(twin) if twin else None
        return (picture, twin.record) if twin and picture else None

    def _picture_of(self, item: Item) -> P | None:
        shape = shape_of(self.binding.pictures()[self._index])
        return next(
            (cast(P, each) for each in self.binding.pictures_of(item) if shape_of(each) == shape), None
        )

    def caption(self) -> str:
        return self.why_unheard()

    def description(self) -> str:
        return ", ".join(self.readings(self.current))

    def readings(self, number: int) -> list[str]:
        """The values that a handle stands for."""
        keys = [key for handle in self.handles()[number : number + 1] for key in handle.keys]
        return [
            f"{f.title} {f.show(self.binding.number(f.key))}" for f in map(self.binding.number_field, keys)
        ]

    def why_unheard(self) -> str:
        """A few words, if what it shows has no effect on the sound. It is drawn in grey then."""
        return ""

    def draw_curve(self, painter: QPainter, points: list[QPointF], floor: float) -> None:
        colours = theme.colours()
        ink, shade = (faded(colours.muted, 150), 18) if self.why_unheard() else (colours.accent, 40)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(faded(ink, shade))
        ends = [QPointF(points[-1].x(), floor), QPointF(points[0].x(), floor)]
        painter.drawPolygon(QPolygonF([*points, *ends]))
        painter.setPen(QPen(ink, 1.8))
        painter.drawPolyline(QPolygonF(points))

    def draw_saved_curve(self, painter: QPainter, points: list[QPointF]) -> None:
        painter.setPen(QPen(faded(theme.colours().changed, 170), 1.2, Qt.PenStyle.DashLine))
        painter.setClipRect(self.area().adjusted(-2, -2, 2, 2))
        painter.drawPolyline(QPolygonF(points))
        painter.setClipping(False)

    def draw_handles(self, painter: QPainter) -> None:
        colours = theme.colours()
        painter.setPen(QPen(colours.accent, 1.6))
        for number, handle in enumerate(handles := self.handles()):
            lit = self.is_lit(number)
            painter.setBrush(colours.accent if lit else colours.canvas)
            painter.drawEllipse(handle.at, 3.8 + lit, 3.8 + lit)
        shown = self.current if self._drag or (self._is_keyed and self.hasFocus()) else self._hovered
        if shown is not None and shown < len(handles):
            self._draw_readings(painter, handles[shown].at, "\n".join(self.readings(shown)))

    def _draw_readings(self, painter: QPainter, at: QPointF, text: str) -> None:
        """In a box over the handle, or under one that is near the top."""
        colours = theme.colours()
        box = QRectF(QPointF(), painter.fontMetrics().size(0, text)).adjusted(-5, -2, 5, 2)
        box.moveLeft(max(min(at.x() - box.width() / 2, self.width() - box.width() - 3), 3))
        above = at.y() - box.height() - 10
        box.moveTop(above if above > self.area().top() - 10 else at.y() + 20)
        painter.setPen(colours.border)
        painter.setBrush(faded(colours.base, 235))
        painter.drawRoundedRect(box, 3, 3)
        painter.setPen(colours.text)
        painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text)

    def is_lit(self, number: int) -> bool:
        return number == self._hovered or (number == self.current and self.hasFocus())

    def handle_at(self, at: QPointF) -> int | None:
        near = [(QLineF(handle.at, at).length(), number) for number, handle in enumerate(self.handles())]
        return min(near)[1] if near and min(near)[0] <= _REACH else None

    def mousePressEvent(self, event: QMouseEvent) -> None:
        number = self.handle_at(event.position())
        if number is not None and event.button() == Qt.MouseButton.LeftButton:
            handle = self.handles()[number]
            self._choose(number)
            self._is_keyed = False
            self._drag = _Drag(handle, event.position(), self._subjects())

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if drag := self._drag:
            way = event.position() - drag.origin
            if event.modifiers() & Qt.KeyboardModifier.ShiftModifier:
                way = QPointF(way.x(), 0) if abs(way.x()) > abs(way.y()) else QPointF(0, way.y())
            moves = [(drag.handle.across, way.x()), (drag.handle.down, way.y())]
            self._move(drag.subjects, {t: round(pixels * t.per_pixel) for t, pixels in moves if t})
        elif (hovered := self.handle_at(event.position())) != self._hovered:
            self._hovered = hovered
            self.setCursor(Qt.CursorShape.ArrowCursor if hovered is None else Qt.CursorShape.SizeAllCursor)
            self.update()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self._drag = None
        self._end_move()
        self._step = object()
        self.update()

    def leaveEvent(self, event: QEvent) -> None:
        self._hovered = None
        self.update()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        handles = self.handles()
        if event.key() not in ARROWS or self.current >= len(handles):
            super().keyPressEvent(event)
            return
        self._is_keyed = True
        handle, (right, down) = handles[self.current], ARROWS[event.key()]
        if travel := handle.across if right else handle.down:
            size = 10 if event.modifiers() & Qt.KeyboardModifier.ShiftModifier else 1
            self._move(self._subjects(), {travel: size if (right + down) * travel.per_pixel > 0 else -size})
            self._end_move()

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        revert = menu.addAction(plain_caption(f"Revert {self.accessibleName()}"), self.revert)
        revert.setEnabled(bool(self.revertible()))
        menu.popup(event.globalPos())

    def revertible(self) -> list[str]:
        """The changed fields that it draws, or would draw for another of the items."""
        changed, subjects = self.binding.changed_keys(), self._subjects()
        own = (self.counterpart(key, subject) for subject in subjects for key in self.keys())
        return [key for key in dict.fromkeys(own) if key and key in changed]

    def revert(self) -> None:
        self.binding.revert(self.revertible())

    def focusInEvent(self, event: QFocusEvent) -> None:
        if event.reason() in (Qt.FocusReason.TabFocusReason, Qt.FocusReason.BacktabFocusReason):
            backward = event.reason() == Qt.FocusReason.BacktabFocusReason
            self._choose(max(len(self.handles()) - 1, 0) * backward)
        super().focusInEvent(event)

    def focusNextPrevChild(self, forward: bool) -> bool:
        number = self.current + (1 if forward else -1)
        if not 0 <= number < len(self.handles()):
            return super().focusNextPrevChild(forward)
        self._choose(number)
        return True

    def _choose(self, number: int) -> None:
        self.current, self._step, self._is_keyed = number, object(), True
        self.announce()

    def _subjects(self) -> list[Subject[P]]:
        pictures = ((item, self._picture_of(item)) for item in self.binding.items)
        return [Subject(item, picture, item.record) for item, picture in pictures if picture]

    def _move(self, subjects: list[Subject[P]], steps: Mapping[Travel, int]) -> None:
        """Change each item's fields by these steps, as far as the first item's can go."""
        first = subjects[0]
        possible = {}
        for travel, step in steps.items():
            start = self._start(first, travel.key)
            low, high = self.binding.limits(self.binding.number_field(travel.key), 0)
            possible[travel.key] = (
                step and round(min(max(start + step, low, travel.low), high, travel.high)) - start
            )
        fields = [self.binding.number_field(key) for key in possible]
        label = f"Change {fields[0].title if len(fields) == 1 else self.accessibleName()}"
        self._last = _Move(label, subjects, possible)
        self._due = {first.item: first, **self._due, **{subject.item: subject for subject in subjects}}
        self._store()
        self.announce()

    def _store(self) -> None:
        """Bring the items that are due up to the last move: in a drag, only as many as a frame allows."""
        items = list(islice(self._due, _AT_ONCE if self._drag else None))
        subjects = [self._due.pop(item) for item in items]
        if (move := self._last) and items and set(items) <= set(self.binding.items):
            values = {subject.item: dict(self._moved(subject, move.steps)) for subject in subjects}
            self.binding.set_each(move.label, values.__getitem__, self._step, items)
        if self._due:
            self._following.start()

    def _end_move(self) -> None:
        """Store what is still due, and name the items that could not follow all the way."""
        self._store()
        move, self._last = self._last, None
        if move and (shortfall := " ".join(self._shortfalls(move))):
            self.binding.notice.emit(shortfall)

    def _shortfalls(self, move: _Move[P]) -> Iterator[str]:
        for first_key, step in move.steps.items():
            keys = ((subject, self.counterpart(first_key, subject)) for subject in move.subjects if step)
            stopped = [
                subject.item.title
                for subject, key in keys
                if key and dict(self._moved(subject, move.steps))[key] != self._start(subject, key) + step
            ]
            if stopped:
                label = self.binding.number_field(first_key).label
                yield f"{label} has reached its limit in {first_few(stopped, 3)}."

    def _start(self, subject: Subject[P], key: str) -> int:
        return self.prepared(subject).get(key, subject.record.number(key))

    def _moved(self, subject: Subject[P], steps: Mapping[str, int]) -> Iterator[tuple[str, int]]:
        """A value that is not moved stays as it was, even if it is out of range."""
        for needed, value in self.prepared(subject).items():
            yield needed, value if any(steps.values()) else subject.record.number(needed)
        for first_key, step in steps.items():
            if (key := self.counterpart(first_key, subject)) and (step or key not in self.prepared(subject)):
                field, start = cast(Number, subject.record.layout.fields[key]), self._start(subject, key)
                is_special = not field.low <= start <= field.high and start in field.names  # such as "Random"
                stays = not step or (is_special and subject.item != self.binding.item)
                yield key, start if stays else min(max(start + step, field.low), field.high)
