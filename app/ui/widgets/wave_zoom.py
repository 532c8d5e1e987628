"""A waveform that zooms and scrolls, and the overview strip under it."""

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent, QMouseEvent, QWheelEvent

from app.ui import theme
from app.ui.widgets.canvas import small
from app.ui.widgets.peaks import Peaks
from app.ui.widgets.plot import Plot
from app.ui.widgets.ruler import Ruler
from app.ui.widgets.trace import Trace

_FEWEST_FRAMES = 12
_ZOOM_KEYS: dict[int, float] = {
    Qt.Key.Key_Plus: 0.5,
    Qt.Key.Key_Equal: 0.5,
    Qt.Key.Key_Minus: 2,
    Qt.Key.Key_0: 1e9,
}
_PAGE_KEYS: dict[int, float] = {Qt.Key.Key_PageUp: -0.8, Qt.Key.Key_PageDown: 0.8}


class ZoomingWave(Plot):
    """The wheel and the keys zoom and scroll. What the mouse's buttons do is left to a subclass."""

    def __init__(self, name: str, help: str) -> None:
        super().__init__(name, help)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.trace = Trace(self.box)
        self.frames = 0
        self.ruler = Ruler(self.box)
        self.ruler.setStyle(tickFont=small(self.font()), tickTextOffset=1, autoExpandTextSpace=False)
        self.ruler.setHeight(self.fontMetrics().height() + 4)
        self.grid.addItem(self.ruler, 1, 0)

    def restyle(self, colours: theme.Colours) -> None:
        super().restyle(colours)
        self.ruler.setPen(colours.border)
        self.ruler.setTextPen(colours.muted)

    @property
    def span(self) -> tuple[float, float]:
        first, last = self.box.viewRange()[0]
        return first, last

    def frame_under(self, event: QMouseEvent) -> int:
        """The boundary between frames that is nearest to the pointer."""
        return min(max(round(self.frame_at(event.position().x())), 0), self.frames)

    def look_at(self, first: float, last: float) -> None:
        total = max(self.frames, _FEWEST_FRAMES)
        length = min(max(last - first, _FEWEST_FRAMES), total)
        first = min(max((first + last - length) / 2, 0), total - length)
        self.box.setXRange(first, first + length)
        self.box.updateMatrix()  # left to the painting, this would ask for a second one

    def show_all(self) -> None:
        self.look_at(0, self.frames)

    def bring_into_view(self, frame: int) -> None:
        first, last = self.span
        if not first <= frame <= last:
            self.scroll_by(frame - (first + last) / 2)

    def zoom(self, factor: float, about: float | None = None) -> None:
        """Zoom, by default about the frame that is being worked on if that is in view, or else the middle."""
        first, last = self.span
        if about is None:
            about = self.worked_on() if first < self.worked_on() < last else (first + last) / 2
        factor = max(factor, _FEWEST_FRAMES / (last - first))
        self.look_at(about - (about - first) * factor, about + (last - about) * factor)

    def worked_on(self) -> int:
        return -1

    def scroll_by(self, frames: float) -> None:
        self.look_at(*(edge + frames for edge in self.span))

    def step_of(self, event: QKeyEvent) -> int:
        """The frames that an arrow key moves by: a pixel's worth, or ten with Shift."""
        first, last = self.span
        pixels = 10 if event.modifiers() & Qt.KeyboardModifier.ShiftModifier else 1
        return pixels * max(int((last - first) / self.box.width()), 1)

    def wheelEvent(self, event: QWheelEvent) -> None:
        turn, (first, last) = event.angleDelta(), self.span
        if abs(turn.x()) > abs(turn.y()) or event.modifiers() & Qt.KeyboardModifier.ShiftModifier:
            self.scroll_by((turn.x() or turn.y()) / -1200 * (last - first))
        else:
            self.zoom(1.5 ** (-turn.y() / 120), self.frame_at(event.position().x()))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        first, last = self.span
        if event.key() in _ZOOM_KEYS:
            self.zoom(_ZOOM_KEYS[event.key()])
        elif event.key() in _PAGE_KEYS:
            self.scroll_by(_PAGE_KEYS[event.key()] * (last - first))
        else:
            event.ignore()


class Overview(Plot):
    """The whole sample, dimmed where the waveform does not show it."""

    def __init__(self, view: ZoomingWave) -> None:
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
