"""A waveform with the cuts between its slices, to drag, add and remove."""

from bisect import bisect_right
from collections.abc import Sequence

from PySide6.QtCore import QRectF, Qt, Signal
from PySide6.QtGui import QKeyEvent, QMouseEvent, QPainter
from PySide6.QtWidgets import QGraphicsItem

from app.formats.sound.notes import note_name
from app.librarian.audio_ranges import SHORTEST
from app.librarian.slicing import FIRST_KEY
from app.ui import theme
from app.ui.common.keys import ARROWS
from app.ui.widgets.canvas import faded, small, write
from app.ui.widgets.markers import REACH
from app.ui.widgets.wave_zoom import ZoomingWave

HELP = (
    "Click a slice to hear it. Drag a cut to move it. Double-click to add a cut, or on one to remove it. "
    "Left and Right choose a slice; with Ctrl they move its cut, and Delete removes that."
)


class SliceView(ZoomingWave):
    edited = Signal()
    struck = Signal(int)  # the number of a slice, from 0

    def __init__(self, played: range, most_slices: int) -> None:
        super().__init__("Slices", HELP)
        self.trace.lit = self._played = played
        self._most_slices = most_slices
        self.cuts: list[int] = []
        self.chosen = 0
        self.playheads: Sequence[float] = ()
        self._is_dragging = False
        self._overlay = _Cuts(self)

    @property
    def edges(self) -> list[int]:
        return [self._played.start, *self.cuts, self._played.stop]

    def show_cuts(self, cuts: Sequence[int]) -> None:
        self.cuts, self.chosen = list(cuts), min(self.chosen, len(cuts))
        self.trace.update()
        self.edited.emit()

    def worked_on(self) -> int:
        return self.edges[self.chosen]

    def _slice_whose_cut_is_at(self, x: float) -> int | None:
        distances = ((abs(self.trace.x_of(cut) - x), number) for number, cut in enumerate(self.cuts, 1))
        away, number = min(distances, default=(REACH + 1, 0))
        return number if away <= REACH else None

    def _choose(self, number: int) -> None:
        self.chosen = min(max(number, 0), len(self.cuts))
        self.trace.update()
        self.struck.emit(self.chosen)

    def _add_cut(self, frame: int) -> None:
        has_room = frame in self._played and all(abs(frame - edge) >= SHORTEST for edge in self.edges)
        if has_room and len(self.cuts) + 1 < self._most_slices:
            self.show_cuts(sorted([*self.cuts, frame]))
            self._choose(self.edges.index(frame))

    def _move_cut(self, frame: int) -> None:
        """Move the cut that the chosen slice begins at. The first slice has none."""
        if number := self.chosen:
            frame = min(max(frame, self.edges[number - 1] + SHORTEST), self.edges[number + 1] - SHORTEST)
            self.show_cuts([*self.cuts[: number - 1], frame, *self.cuts[number:]])

    def _remove_cut(self, number: int) -> None:
        if number:
            self.chosen = number - 1
            self.show_cuts([*self.cuts[: number - 1], *self.cuts[number:]])

    def mousePressEvent(self, event: QMouseEvent) -> None:
        number = self._slice_whose_cut_is_at(event.position().x())
        if event.button() == Qt.MouseButton.RightButton:
            self._remove_cut(number or 0)
        elif number:
            self.chosen, self._is_dragging = number, True
        else:
            self._choose(bisect_right(self.cuts, self.frame_under(event)))

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._is_dragging:
            self._move_cut(self.frame_under(event))
        else:
            is_on_cut, shapes = self._slice_whose_cut_is_at(event.position().x()), Qt.CursorShape
            self.viewport().setCursor(shapes.SplitHCursor if is_on_cut else shapes.PointingHandCursor)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if self._is_dragging:
            self._is_dragging = False
            self._choose(self.chosen)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if number := self._slice_whose_cut_is_at(event.position().x()):
            self._remove_cut(number)
        else:
            self._add_cut(self.frame_under(event))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        right, _ = ARROWS.get(event.key(), (0, 0))
        if right and event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            self._move_cut(self.worked_on() + right * self.step_of(event))
        elif right or event.key() == Qt.Key.Key_Space:
            self._choose(self.chosen + right)
            self.bring_into_view(self.worked_on())
        elif event.key() in (Qt.Key.Key_Delete, Qt.Key.Key_Backspace):
            self._remove_cut(self.chosen)
        elif event.key() == Qt.Key.Key_Insert or event.text() == "/":
            self._add_cut(sum(self.edges[self.chosen : self.chosen + 2]) // 2)
        else:
            super().keyPressEvent(event)


class _Cuts(QGraphicsItem):
    """The cuts over the waveform, with each slice's key."""

    def __init__(self, view: SliceView) -> None:
        super().__init__(view.trace)
        self._view = view

    def boundingRect(self) -> QRectF:
        return QRectF(0, 0, 1 << 14, 1 << 14)  # whatever the view's size

    def paint(self, painter: QPainter, *_: object) -> None:
        view, colours = self._view, theme.colours()
        height = view.trace.boundingRect().height()
        xs = [view.trace.pixel_of(edge) for edge in view.edges]
        painter.setFont(small(view.font()))
        for number, left in enumerate(xs[:-1]):
            lane = QRectF(left, 0, xs[number + 1] - left, height)
            painter.fillRect(lane, faded(colours.zone(number), 110 if number == view.chosen else 30))
            painter.fillRect(QRectF(left, 0, 1, height), colours.marker)
            key = note_name(FIRST_KEY + number)
            if painter.fontMetrics().horizontalAdvance(key) + 4 <= lane.width():
                write(painter, QRectF(left + 3, 2, lane.width() - 3, 16), key, colours.text)
        for frame in view.playheads:
            painter.fillRect(QRectF(view.trace.pixel_of(frame), 0, 1, height), colours.playhead)
