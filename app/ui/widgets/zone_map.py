"""Zones over keys and velocities, above a keyboard that zooms and scrolls. It needs only an instrument."""

from collections.abc import Hashable, Iterable, Mapping
from functools import partial

from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QKeyEvent, QMouseEvent, QPainter, QPen, QPixmap, QResizeEvent, QWheelEvent
from PySide6.QtWidgets import QScrollBar

from app.formats.sound.instrument import Instrument, Span
from app.ui import theme
from app.ui.common.backlog import Backlog
from app.ui.widgets.buttons import IconButton
from app.ui.widgets.canvas import MARGIN, Align, Canvas, faded, small, write
from app.ui.widgets.outlines import Outlines
from app.ui.widgets.piano import PIANO_KEYS, Piano, is_black
from app.ui.widgets.zone_blocks import SHADE, Block, blocks_of, render

ZOOM_HELP = "The wheel, + and − zoom, and 0 shows all the keys. Shift+wheel scrolls."
USUAL_VELOCITY = 100

_GUTTER = 30  # pixels for the scale of velocities
_BAR = 11  # the height of the scroll bar
_BUTTON = 22
_FEWEST_KEYS = 12
_FEWEST_AT_FIRST = 25
_RENDERED_IN_A_FRAME = 12  # blocks
_ZOOM = 1.4
_BAR_STYLE = """
    QScrollBar { background: transparent; border: none; }
    QScrollBar::handle { background: #808a939e; border-radius: 2px; margin: 3px 0; min-width: 24px; }
    QScrollBar::handle:hover { background: #8a939e; }
    QScrollBar::add-line, QScrollBar::sub-line { width: 0; }
    QScrollBar::add-page, QScrollBar::sub-page { background: none; }
"""
_ZOOM_KEYS: dict[int, float] = {Qt.Key.Key_Plus: _ZOOM, Qt.Key.Key_Equal: _ZOOM, Qt.Key.Key_Minus: 1 / _ZOOM}


class ZoneMap(Canvas):
    struck = Signal(int, int)  # key, velocity
    released = Signal()

    def __init__(self, name: str = "Zones", help: str = "Click to hear: the higher, the louder.") -> None:
        super().__init__(name, f"{help}\n{ZOOM_HELP}")
        self.setMinimumSize(320, 170)
        self.blocks: list[Block] = []
        self.keys = self.shown = range(128)  # all that there are, and those in view
        self.sounding: set[int] = set()
        self.backlog = Backlog(self)
        self.backlog.progressed.connect(self.update)
        self._outlines = Outlines(self.backlog)
        self._renderings: dict[Hashable, tuple[QPixmap | None, int]] = {}  # each with its number of waves
        self._turned = 0  # of the wheel, and not yet a whole step
        self._bar = QScrollBar(Qt.Orientation.Horizontal, self)
        self._bar.setStyleSheet(_BAR_STYLE)
        self._bar.setAccessibleName("Keys in view")
        self._bar.valueChanged.connect(lambda low: self.show_keys(low, len(self.shown)))
        self._buttons = [
            IconButton("zoom-out", "Zoom out", partial(self.zoom, 1 / _ZOOM)),
            IconButton("zoom-in", "Zoom in", partial(self.zoom, _ZOOM)),
            IconButton("zoom-fit", "Show all the keys", self.show_all),
        ]
        for button in self._buttons:
            button.setParent(self)
            button.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.corner = _BUTTON * len(self._buttons)
        self.show_all()

    def show_instrument(self, instrument: Instrument | None) -> None:
        self.backlog.jobs.clear()
        self.blocks = blocks_of(instrument.zones if instrument else ())
        self.fit()

    def caption(self) -> str:
        return "Click to hear it, or play the letter keys"

    def show_notes(self, keys: set[int]) -> None:
        self.sounding = keys
        self.update()

    # Which keys are in view

    def show_keys(self, low: float, count: int) -> None:
        count = min(max(count, _FEWEST_KEYS), len(self.keys))
        start = min(max(round(low), self.keys.start), self.keys.stop - count)
        self.shown = range(start, start + count)
        self._bar.blockSignals(True)
        self._bar.setRange(self.keys.start, self.keys.stop - count)
        self._bar.setPageStep(count)
        self._bar.setValue(start)
        self._bar.blockSignals(False)
        self._bar.setVisible(self.shown != self.keys)
        self.update()

    def show_all(self) -> None:
        self.show_keys(0, len(self.keys))

    def fit(self) -> None:
        """Show the zones with some free keys on either side. One that runs off a piano is cut there."""
        ends = [end for block in self.blocks for end in (block.keys[0], block.keys[-1])] or PIANO_KEYS
        inner = [block.keys for block in self.blocks if len(block.keys) < _FEWEST_KEYS]
        low = min([max(min(ends) - 3, PIANO_KEYS[0]), *(keys[0] for keys in inner)])
        high = max([min(max(ends) + 3, PIANO_KEYS[-1]), *(keys[-1] for keys in inner)])
        count = max(high + 1 - low, _FEWEST_AT_FIRST)
        self.show_keys((low + high + 1 - count) / 2, count)

    def zoom(self, factor: float, x: float | None = None) -> None:
        """The key at `x` stays where it is; without one, the key that the user is working on."""
        piano = self.piano()
        x = piano.x(self.centre() + 0.5) if x is None else x
        share = min(max((x - piano.area.left()) / piano.area.width(), 0), 1)
        count = min(max(round(len(self.shown) / factor), _FEWEST_KEYS), len(self.keys))
        self.show_keys(self.shown.start + share * (len(self.shown) - count), count)

    def centre(self) -> int:
        return self.shown[len(self.shown) // 2]

    def bring_into_view(self, key: int) -> None:
        if key not in self.shown:
            self.show_keys(key if key < self.shown.start else key + 1 - len(self.shown), len(self.shown))

    # Where things lie

    def piano(self) -> Piano:
        height = min(max(self.height() * 0.16, 32), 56)
        area = QRectF(_GUTTER, self.height() - height - _BAR - 2, self.width() - _GUTTER - MARGIN, height)
        return Piano(area, self.shown[0], self.shown[-1])

    def area(self) -> QRectF:
        keys, top = self.piano().area, self.fontMetrics().height() + 12
        return QRectF(keys.left(), top, keys.width(), keys.top() - top - 3)

    def lanes(self) -> list[QRectF]:
        """The room of each lane, which has all the velocities."""
        return [self.area()]

    def velocity_at(self, at: QPointF) -> int:
        for lane in self.lanes():
            if lane.top() <= at.y() <= lane.bottom():
                return min(max(round(128 * (lane.bottom() - at.y()) / lane.height()), 1), 127)
        return USUAL_VELOCITY

    @staticmethod
    def place(piano: Piano, lane: QRectF, keys: range, velocities: Span) -> QRectF:
        """The part of a block that is in view, on whole pixels."""
        left, right = (
            round(piano.x(max(keys.start, piano.low))),
            round(piano.x(min(keys.stop, piano.high + 1))),
        )
        low = velocities.low if velocities.low > 1 else 0
        top, bottom = (
            round(lane.bottom() - lane.height() * edge / 128) for edge in (velocities.high + 1, low)
        )
        return QRectF(left, top, right - left - 1, max(bottom - top - 1, 1))

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._bar.setGeometry(_GUTTER, self.height() - _BAR - 1, self.width() - _GUTTER - MARGIN, _BAR)
        for number, button in enumerate(self._buttons):
            button.setGeometry(self.width() - self.corner - 6 + _BUTTON * number, 3, _BUTTON, _BUTTON)

    # Drawing

    def draw(self, painter: QPainter) -> None:
        piano, lanes = self.piano(), self.lanes()
        self._draw_grid(painter, piano, lanes)
        self._draw_blocks(painter, piano, lanes)
        piano.draw(painter, {**self.lit_keys(), **dict.fromkeys(self.sounding, theme.colours().playhead)})
        self._draw_roots(painter, piano, self.rooted())
        self.backlog.resume()

    def opacity(self, block: Block) -> float:
        return 1

    def lit_keys(self) -> Mapping[int, QColor]:
        return {}

    def rooted(self) -> Iterable[Block]:
        """The blocks whose roots are marked on the keys."""
        return (block for block in self.blocks if block.face.root in block.keys)

    def _draw_grid(self, painter: QPainter, piano: Piano, lanes: list[QRectF]) -> None:
        colours, area = theme.colours(), self.area()
        stripe, line = faded(colours.grid, 110), painter.fontMetrics().height()
        for key in filter(is_black, self.shown):
            painter.fillRect(QRectF(round(piano.x(key)), area.top(), int(piano.step), area.height()), stripe)
        for lane in (lane for number, lane in enumerate(lanes) if lane not in lanes[:number]):
            if lane.height() < 4 * line:
                continue
            for velocity, share in ((127, 0), (64, 0.5), (1, 1)):
                y = lane.top() + share * (lane.height() - 1)
                painter.fillRect(QRectF(lane.left(), round(y), lane.width(), 1), colours.grid)
                label = QRectF(0, y - share * line, _GUTTER - 5, line)
                write(painter, label, str(velocity), colours.muted, Align.AlignRight)

    def _draw_roots(self, painter: QPainter, piano: Piano, blocks: Iterable[Block]) -> None:
        colours, radius = theme.colours(), min(piano.step * 0.28, 4)
        painter.setPen(QPen(colours.canvas, 0.5))
        for root, colour in {block.face.root: block.face.colour for block in blocks}.items():
            if root is not None and root in self.shown:
                painter.setBrush(colours.zone(colour))
                painter.drawEllipse(QPointF(piano.x(root + 0.5), piano.area.top() + 8), radius, radius)

    def _draw_blocks(self, painter: QPainter, piano: Piano, lanes: list[QRectF]) -> None:
        """A block is rendered again only when it changes, and only so many in a frame: the others follow."""
        kept, self._renderings, spare = self._renderings, {}, _RENDERED_IN_A_FRAME
        colours, ratio = theme.colours(), self.devicePixelRatioF()
        for block in self.blocks:
            if (room := self.place(piano, lanes[block.lane], block.keys, block.velocities)).width() <= 0:
                continue
            found = (self._outlines.get(sample, 2 * len(self.blocks)) for sample in block.face.samples)
            outlines, size = [outline for outline in found if outline], room.size().toSize()
            look = (block.face, len(block.keys), size.width(), size.height(), ratio, colours is theme.DARK)
            pixmap, waves = self._renderings.get(look) or kept.get(look, (None, -1))
            if waves != len(outlines) and (spare := spare - 1) >= 0:
                pixmap, waves = render(block, outlines, size, small(self.font()), ratio), len(outlines)
            self._renderings[look] = pixmap, waves
            painter.setOpacity(self.opacity(block))
            if pixmap:
                painter.drawPixmap(room.topLeft(), pixmap)
            else:
                painter.fillRect(room, faded(colours.zone(block.face.colour), SHADE))
        painter.setOpacity(1)
        if spare < 0:
            self.backlog.add("blocks", self.update)

    # Mouse and keys

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self.struck.emit(self.piano().key_at(event.position()), self.velocity_at(event.position()))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self.released.emit()

    def wheelEvent(self, event: QWheelEvent) -> None:
        turn = event.angleDelta()
        is_across = abs(turn.x()) > abs(turn.y())
        self._turned += turn.x() if is_across else turn.y()
        steps = int(self._turned / 60)  # a touchpad turns by far less than a wheel's notch of 120
        self._turned -= 60 * steps
        if is_across or event.modifiers() & Qt.KeyboardModifier.ShiftModifier:
            self.show_keys(self.shown.start - 2 * steps, len(self.shown))
        elif steps:
            self.zoom(_ZOOM ** (steps / 3), event.position().x())

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in _ZOOM_KEYS:
            self.zoom(_ZOOM_KEYS[event.key()])
        elif event.key() == Qt.Key.Key_0:
            self.show_all()
        else:
            super().keyPressEvent(event)
