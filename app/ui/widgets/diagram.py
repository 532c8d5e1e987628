"""A picture with handles that stand for fields: dragged with the mouse, or moved by Tab and the arrows."""

import math
from dataclasses import dataclass
from typing import TypeVar

from PySide6.QtCore import QEvent, QLineF, QPointF, Qt
from PySide6.QtGui import QFocusEvent, QKeyEvent, QMouseEvent, QPainter, QPen, QPolygonF

from app.ui import theme
from app.ui.common.keys import ARROWS
from app.ui.widgets.binding import Binding
from app.ui.widgets.canvas import ItemCanvas, faded

P = TypeVar("P")

_REACH = 12  # pixels
_KEYS = "Tab goes from point to point, and the arrows move it; with Shift, by ten."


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


@dataclass(frozen=True)
class _Drag:
    handle: Handle
    origin: QPointF
    values: dict[str, int]


class Diagram(ItemCanvas[P]):
    def __init__(self, binding: Binding, index: int, name: str, help: str) -> None:
        super().__init__(binding, index, name, f"{help}\n{_KEYS}")
        self.current = 0
        self._hovered: int | None = None
        self._drag: _Drag | None = None
        self._step = object()  # edits with one token are one undo step

    @property
    def is_dragging(self) -> bool:
        return self._drag is not None

    def handles(self) -> list[Handle]:
        raise NotImplementedError

    def caption(self) -> str:
        shown = self._hovered if self._hovered is not None else self.current if self.hasFocus() else None
        if shown is None or shown >= len(handles := self.handles()):
            return ""
        fields = map(self.binding.number_field, handles[shown].keys)
        return "    ".join(f"{f.title} {f.show(self.binding.number(f.key))}" for f in fields)

    def draw_curve(self, painter: QPainter, points: list[QPointF], floor: float) -> None:
        accent = theme.colours().accent
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(faded(accent, 40))
        ends = [QPointF(points[-1].x(), floor), QPointF(points[0].x(), floor)]
        painter.drawPolygon(QPolygonF([*points, *ends]))
        painter.setPen(QPen(accent, 1.8))
        painter.drawPolyline(QPolygonF(points))

    def draw_handles(self, painter: QPainter) -> None:
        colours = theme.colours()
        painter.setPen(QPen(colours.accent, 1.6))
        for number, handle in enumerate(self.handles()):
            lit = number == self._hovered or (number == self.current and self.hasFocus())
            painter.setBrush(colours.accent if lit else colours.canvas)
            painter.drawEllipse(handle.at, 3.8 + lit, 3.8 + lit)

    def handle_at(self, at: QPointF) -> int | None:
        near = [(QLineF(handle.at, at).length(), number) for number, handle in enumerate(self.handles())]
        return min(near)[1] if near and min(near)[0] <= _REACH else None

    def mousePressEvent(self, event: QMouseEvent) -> None:
        number = self.handle_at(event.position())
        if number is not None and event.button() == Qt.MouseButton.LeftButton:
            handle = self.handles()[number]
            self._choose(number)
            self._drag = _Drag(handle, event.position(), {k: self.binding.number(k) for k in handle.keys})

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if drag := self._drag:
            way = event.position() - drag.origin
            moves = [(drag.handle.across, way.x()), (drag.handle.down, way.y())]
            self._move({t: drag.values[t.key] + pixels * t.per_pixel for t, pixels in moves if t})
        elif (hovered := self.handle_at(event.position())) != self._hovered:
            self._hovered = hovered
            self.setCursor(Qt.CursorShape.ArrowCursor if hovered is None else Qt.CursorShape.SizeAllCursor)
            self.update()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self._drag, self._step = None, object()
        self.update()

    def leaveEvent(self, event: QEvent) -> None:
        self._hovered = None
        self.update()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        handles = self.handles()
        if event.key() not in ARROWS or self.current >= len(handles):
            super().keyPressEvent(event)
            return
        handle, (right, down) = handles[self.current], ARROWS[event.key()]
        if travel := handle.across if right else handle.down:
            size = 10 if event.modifiers() & Qt.KeyboardModifier.ShiftModifier else 1
            step = math.copysign(size, (right + down) * travel.per_pixel)
            self._move({travel: self.binding.number(travel.key) + step})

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
        self.current, self._step = number, object()
        self.announce()

    def _move(self, wanted: dict[Travel, float]) -> None:
        values = {}
        for travel, value in wanted.items():
            if round(value) != self.binding.number(travel.key):  # one that stays may stay out of range
                low, high = self.binding.limits(self.binding.number_field(travel.key))
                values[travel.key] = round(min(max(value, low, travel.low), high, travel.high))
        self.binding.set(values, self._step)
        self.announce()
