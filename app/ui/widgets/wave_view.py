"""The waveform of a sample's page: its markers, its playheads, and the range that is selected."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from PySide6.QtCore import QPointF, Qt, Signal
from PySide6.QtGui import QFocusEvent, QKeyEvent, QMouseEvent
from PySide6.QtWidgets import QApplication

from app.formats.pictures import Role
from app.ui.common.keys import ARROWS
from app.ui.widgets.canvas import small
from app.ui.widgets.markers import FLAGS, REACH, Markers
from app.ui.widgets.wave_zoom import ZoomingWave

_HELP = (
    "Drag a marker or its flag to move it, and drag elsewhere to select a range. The wheel zooms.\n"
    "Up and Down choose a marker, Left and Right move it. + and − zoom, and Page Up and Down scroll."
)


class _HeldMarker(NamedTuple):
    role: Role
    offset: float  # frames from the marker to the pointer


class _HeldEdge(NamedTuple):
    anchor: int  # the range's other end


class _HeldRange(NamedTuple):
    at: QPointF


class _HeldWave(NamedTuple):
    frame: float


class WaveView(ZoomingWave):
    dragged = Signal(str, int)  # a marker's role, and the frame that it was taken to
    nudged = Signal(str, int)  # its role, and by how many frames
    let_go = Signal()
    selected = Signal(object)  # a range of frames; an empty one is a cursor, to paste at
    range_dragged = Signal()  # the selected range is being dragged away
    ruler_clicked = Signal()

    def __init__(self) -> None:
        super().__init__("Waveform", _HELP)
        self.markers = Markers(self.trace, small(self.font()))
        self.current: Role = "start"
        self.snap: Callable[[int], int] = lambda frame: frame
        self._held: _HeldMarker | _HeldEdge | _HeldRange | _HeldWave | None = None

    # What it shows

    def show_points(self, points: Mapping[Role, int], played: range) -> None:
        self.trace.points, self.trace.lit = points, played
        self.trace.update()

    def show_playheads(self, frames: Sequence[float]) -> None:
        if frames != self.markers.playheads:
            self.markers.playheads = frames
            self.trace.update()

    def show_selection(self, frames: range | None) -> None:
        self.markers.selection = frames
        self.trace.update()

    def worked_on(self) -> int:
        return self.trace.points.get(self.current, -1)

    # Mouse

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.MiddleButton:
            self._held = _HeldWave(self.frame_at(event.position().x()))
        elif event.button() != Qt.MouseButton.LeftButton or not self.frames:
            return
        elif event.position().y() > self.box.height():
            self.ruler_clicked.emit()
        else:
            self._held = self._take_hold(event)
            self._choose(self._held.role if isinstance(self._held, _HeldMarker) else self.current)
            if isinstance(self._held, _HeldEdge):
                self._select_to(self._held.anchor, event)

    def _take_hold(self, event: QMouseEvent) -> _HeldMarker | _HeldEdge | _HeldRange:
        """What a press here would take: a marker, an end of the range, the range, or a new range's end."""
        at, frame, selection = event.position(), self.frame_under(event), self.markers.selection
        extends = event.modifiers() & Qt.KeyboardModifier.ShiftModifier
        if not extends and (role := self.markers.at(at)):
            return _HeldMarker(role, self.frame_at(at.x()) - self.trace.points[role])
        if selection is not None:
            near, far = sorted((selection.start, selection.stop), key=lambda edge: abs(edge - frame))
            if extends or (selection and abs(self.trace.x_of(near) - at.x()) <= REACH):
                return _HeldEdge(far)
            if frame in selection:
                return _HeldRange(at)
        return _HeldEdge(self.snap(frame))

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        frame = self.frame_at(event.position().x())
        match self._held:
            case _HeldMarker(role, offset):
                self.dragged.emit(role, round(frame - offset))
            case _HeldEdge(anchor):
                self._select_to(anchor, event)
            case _HeldWave(taken):
                self.scroll_by(taken - frame)
            case _HeldRange(at):
                if (event.position() - at).manhattanLength() >= QApplication.startDragDistance():
                    self._held = None
                    self.range_dragged.emit()
            case None:
                self.viewport().setCursor(self._cursor_for(event))

    def _cursor_for(self, event: QMouseEvent) -> Qt.CursorShape:
        if event.position().y() > self.box.height():
            return Qt.CursorShape.PointingHandCursor
        held, selection = self._take_hold(event), self.markers.selection
        if isinstance(held, _HeldRange):
            return Qt.CursorShape.OpenHandCursor
        is_edge = (
            isinstance(held, _HeldEdge) and selection and held.anchor in (selection.start, selection.stop)
        )
        is_sideways = is_edge or isinstance(held, _HeldMarker)
        return Qt.CursorShape.SplitHCursor if is_sideways else Qt.CursorShape.IBeamCursor

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if isinstance(self._held, _HeldRange):  # a mere click in the range puts the cursor there
            self._select_to(self.snap(self.frame_under(event)), event)
        self._held = None
        self.let_go.emit()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        """Select what lies between the markers on either side."""
        if self.markers.at(event.position()) or event.position().y() > self.box.height():
            self.mousePressEvent(event)
        elif event.button() == Qt.MouseButton.LeftButton:
            frame, points = self.frame_under(event), self.trace.points.values()
            start = max((point for point in points if point <= frame), default=0)
            stop = min((point for point in points if point > frame), default=self.frames)
            self.selected.emit(range(start, min(stop, self.frames)))

    def _select_to(self, anchor: int, event: QMouseEvent) -> None:
        start, stop = sorted((anchor, self.snap(self.frame_under(event))))
        self.selected.emit(range(max(start, 0), min(stop, self.frames)))

    # Keys

    def keyPressEvent(self, event: QKeyEvent) -> None:
        right, down = ARROWS.get(event.key(), (0, 0))
        roles = [role for role in FLAGS if role in self.trace.points]
        if down and roles:
            place = roles.index(self.current) + down if self.current in roles else 0
            self._choose(roles[place % len(roles)])
            self.bring_into_view(self.worked_on())
        elif right and event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            self._move_range_end(right * self.step_of(event))
        elif right and self.current in roles:
            self.nudged.emit(self.current, right * self.step_of(event))
            self.bring_into_view(self.worked_on())
        elif event.text() in ("[", "]") and self.current in roles:
            self._end_range_at_marker(is_start=event.text() == "[")
        else:
            super().keyPressEvent(event)

    def _end_range_at_marker(self, is_start: bool) -> None:
        marker, old = min(self.worked_on(), self.frames), self.markers.selection
        start, stop = (marker, marker) if old is None else (old.start, old.stop)
        self.selected.emit(
            range(marker, max(stop, marker)) if is_start else range(min(start, marker), marker)
        )

    def _move_range_end(self, frames: int) -> None:
        if (old := self.markers.selection) is not None:
            self.selected.emit(range(old.start, min(max(old.stop + frames, old.start), self.frames)))

    def focusInEvent(self, event: QFocusEvent) -> None:
        self._show_choice()

    def focusOutEvent(self, event: QFocusEvent) -> None:
        self._show_choice()
        self.let_go.emit()

    def _choose(self, role: Role) -> None:
        self.current = role
        self.setAccessibleDescription(f"{self.markers.label(role)} marker")
        self._show_choice()
        self.let_go.emit()

    def _show_choice(self) -> None:
        self.markers.chosen = self.current if self.hasFocus() else None
        self.trace.update()
