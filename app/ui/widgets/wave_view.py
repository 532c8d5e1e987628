"""The zoomable waveform with its markers and playheads, and the overview strip under it."""

from collections.abc import Mapping, Sequence

import pyqtgraph as pg
from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QFocusEvent, QKeyEvent, QMouseEvent, QWheelEvent

from app.formats.pictures import Role
from app.ui import theme
from app.ui.common.keys import ARROWS
from app.ui.widgets.canvas import small
from app.ui.widgets.markers import FLAGS, Markers
from app.ui.widgets.peaks import Peaks
from app.ui.widgets.plot import Plot
from app.ui.widgets.trace import Trace

_FEWEST_FRAMES = 12
_ZOOM_KEYS: dict[int, float] = {
    Qt.Key.Key_Plus: 0.5,
    Qt.Key.Key_Equal: 0.5,
    Qt.Key.Key_Minus: 2,
    Qt.Key.Key_0: 1e9,
}
_PAGE_KEYS: dict[int, float] = {Qt.Key.Key_PageUp: -0.8, Qt.Key.Key_PageDown: 0.8}
_HELP = (
    "Drag a marker or its flag. The wheel zooms, a drag elsewhere scrolls, a double click shows all.\n"
    "Up and Down choose a marker, Left and Right move it. + and − zoom, and Page Up and Down scroll."
)


class _FrameAxis(pg.AxisItem):  # type: ignore[misc]
    def tickSpacing(self, low: float, high: float, size: float) -> list[tuple[float, float]]:
        least = max((high - low) * 90 / max(size, 1), 1)
        steps = (digit * 10**power for power in range(10) for digit in (1, 2, 5))
        return [(next(step for step in steps if step >= least), 0)]

    def tickStrings(self, values: Sequence[float], *_: float) -> list[str]:
        return [f"{value:,.0f}" for value in values]


class WaveView(Plot):
    dragged = Signal(str, int)  # a marker's role, and the frame that it was taken to
    nudged = Signal(str, int)  # its role, and by how many frames
    let_go = Signal()

    def __init__(self) -> None:
        super().__init__("Waveform", _HELP)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.trace = Trace(self.box)
        self.markers = Markers(self.trace, small(self.font()))
        self.frames = 0
        self.current: Role = "start"
        self._axis = _FrameAxis("bottom", linkView=self.box, maxTickLength=3)
        self._axis.setStyle(tickFont=small(self.font()), tickTextOffset=1, autoExpandTextSpace=False)
        self._axis.enableAutoSIPrefix(False)
        self._axis.setHeight(self.fontMetrics().height() + 4)
        self.grid.addItem(self._axis, 1, 0)
        self._held: tuple[Role | None, float] | None = None  # a marker or the wave, and where it was taken

    def restyle(self, colours: theme.Colours) -> None:
        super().restyle(colours)
        self._axis.setPen(colours.border)
        self._axis.setTextPen(colours.muted)

    # What it shows

    def show_points(self, points: Mapping[Role, int], played: range) -> None:
        self.trace.points, self.trace.lit = points, played
        self.trace.update()

    def show_playheads(self, frames: Sequence[float]) -> None:
        if frames != self.markers.playheads:
            self.markers.playheads = frames
            self.trace.update()

    @property
    def span(self) -> tuple[float, float]:
        first, last = self.box.viewRange()[0]
        return first, last

    def look_at(self, first: float, last: float) -> None:
        total = max(self.frames, _FEWEST_FRAMES)
        length = min(max(last - first, _FEWEST_FRAMES), total)
        first = min(max((first + last - length) / 2, 0), total - length)
        self.box.setXRange(first, first + length)
        self.box.updateMatrix()  # left to the painting, this would ask for a second one

    def show_all(self) -> None:
        self.look_at(0, self.frames)

    def zoom(self, factor: float, about: float | None = None) -> None:
        """Zoom, by default about the chosen marker if that is in view, or else about the middle."""
        first, last = self.span
        if about is None:
            marker = self.trace.points.get(self.current, -1)
            about = marker if first < marker < last else (first + last) / 2
        factor = max(factor, _FEWEST_FRAMES / (last - first))
        self.look_at(about - (about - first) * factor, about + (last - about) * factor)

    def scroll_by(self, frames: float) -> None:
        self.look_at(*(edge + frames for edge in self.span))

    # Mouse and keys

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            role, frame = self.markers.at(event.position()), self.frame_at(event.position().x())
            self._held = (role, frame - self.trace.points[role]) if role else (None, frame)
            self._choose(role or self.current)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        frame, shapes = self.frame_at(event.position().x()), Qt.CursorShape
        if self._held is None:
            self.viewport().setCursor(
                shapes.SplitHCursor if self.markers.at(event.position()) else shapes.ArrowCursor
            )
        elif role := self._held[0]:
            self.dragged.emit(role, round(frame - self._held[1]))
        else:
            self.scroll_by(self._held[1] - frame)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self._held = None
        self.let_go.emit()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if self.markers.at(event.position()):
            self.mousePressEvent(event)
        else:
            self.show_all()

    def wheelEvent(self, event: QWheelEvent) -> None:
        turn, (first, last) = event.angleDelta(), self.span
        if abs(turn.x()) > abs(turn.y()) or event.modifiers() & Qt.KeyboardModifier.ShiftModifier:
            self.scroll_by((turn.x() or turn.y()) / -1200 * (last - first))
        else:
            self.zoom(1.5 ** (-turn.y() / 120), self.frame_at(event.position().x()))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        (right, down), (first, last) = ARROWS.get(event.key(), (0, 0)), self.span
        roles = [role for role in FLAGS if role in self.trace.points]
        if down and roles:
            place = roles.index(self.current) + down if self.current in roles else 0
            self._choose(roles[place % len(roles)])
            self._follow_marker()
        elif right and self.current in roles:
            size = 10 if event.modifiers() & Qt.KeyboardModifier.ShiftModifier else 1
            self.nudged.emit(self.current, right * size * max(int((last - first) / self.box.width()), 1))
            self._follow_marker()
        elif event.key() in _ZOOM_KEYS:
            self.zoom(_ZOOM_KEYS[event.key()])
        elif event.key() in _PAGE_KEYS:
            self.scroll_by(_PAGE_KEYS[event.key()] * (last - first))
        else:
            event.ignore()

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

    def _follow_marker(self) -> None:
        (first, last), frame = self.span, self.trace.points[self.current]
        if not first <= frame <= last:
            self.scroll_by(frame - (first + last) / 2)


class Overview(Plot):
    """The whole sample, dimmed where the waveform does not show it."""

    def __init__(self, view: WaveView) -> None:
        super().__init__("Overview", "The whole sample. Click or drag to scroll the waveform.")
        self.setFixedHeight(30)
        self.trace = Trace(self.box)
        self._view = view
        view.box.sigXRangeChanged.connect(self._follow)

    def show_audio(self, channels: Sequence[Peaks]) -> None:
        self.trace.channels = channels[:1]
        self.trace.gain = 1 / max([1e-4, *(peaks.peak for peaks in channels[:1])])
        self.box.setXRange(0, max(self._view.frames, 1))
        self._follow()

    def _follow(self) -> None:
        first, last = self._view.span
        self.trace.lit = range(int(first), int(last) + 1)
        self.trace.update()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.mouseMoveEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if event.buttons() & Qt.MouseButton.LeftButton:
            self._view.scroll_by(self.frame_at(event.position().x()) - sum(self._view.span) / 2)

    def wheelEvent(self, event: QWheelEvent) -> None:
        self._view.zoom(1.5 ** (-event.angleDelta().y() / 120))
