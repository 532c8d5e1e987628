"""The markers, the playheads and the selected range over a waveform."""

from collections.abc import Sequence

from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QColor, QFont, QFontMetrics, QPainter
from PySide6.QtWidgets import QGraphicsItem

from app.formats.pictures import Role
from app.ui import theme
from app.ui.widgets.canvas import Align, faded
from app.ui.widgets.trace import Trace

# Each flag has a height of its own, so that markers on the same frame can be told apart and taken.
FLAGS: dict[Role, tuple[str, int]] = {
    "start": ("Start", 0),
    "loop_start": ("Loop start", 1),
    "loop_end": ("Loop end", -2),
    "release_start": ("Release start", 2),
    "release_end": ("Release end", -3),
    "end": ("End", -1),
}
REACH = 6  # pixels


class Markers(QGraphicsItem):
    """One item for them all: pyqtgraph's labelled lines would take half of each frame's time."""

    def __init__(self, trace: Trace, font: QFont) -> None:
        super().__init__(trace)
        self._trace, self._font, self._metrics = trace, font, QFontMetrics(font)
        self.chosen: Role | None = None
        self.selection: range | None = None
        self.playheads: Sequence[float] = ()

    def boundingRect(self) -> QRectF:
        return QRectF(0, 0, 1 << 14, 1 << 14)  # whatever the view's size

    def label(self, role: Role) -> str:
        is_plain_end = role == "loop_end" and not self._trace.points.keys() & {"loop_start", "end"}
        return FLAGS["end" if is_plain_end else role][0]

    def flag(self, role: Role) -> QRectF:
        whole, x, row = (
            self._trace.boundingRect(),
            self._trace.pixel_of(self._trace.points[role]),
            FLAGS[role][1],
        )
        width, height = self._metrics.horizontalAdvance(self.label(role)) + 8, self._metrics.height() + 2
        top = row * (height + 2) + (2 if row >= 0 else whole.height())
        return QRectF(x if x < whole.width() / 2 else x - width, top, width, height)

    def at(self, point: QPointF) -> Role | None:
        hits = []
        for role, frame in self._trace.points.items():
            flag, away = self.flag(role), abs(self._trace.pixel_of(frame) - point.x())
            if flag.contains(point) or away <= REACH:
                hits.append((not flag.contains(point), away // 3, abs(flag.center().y() - point.y()), role))
        return min(hits)[-1] if hits else None

    def paint(self, painter: QPainter, *_: object) -> None:
        colours, height = theme.colours(), self._trace.boundingRect().height()
        if self.selection is not None:
            self._paint_selection(painter, self.selection, height)
        for frame in self.playheads:
            painter.fillRect(QRectF(self._trace.pixel_of(frame), 0, 1, height), colours.playhead)
        for role, frame in self._trace.points.items():
            painter.fillRect(
                QRectF(self._trace.pixel_of(frame), 0, 1 + (role == self.chosen), height), self._colour(role)
            )
        painter.setFont(self._font)
        for role in self._trace.points:
            colour, flag = self._colour(role), self.flag(role)
            painter.setPen(colour)
            painter.setBrush(colour if role == self.chosen else faded(colours.canvas, 225))
            painter.drawRect(flag)
            painter.setPen(colours.canvas if role == self.chosen else colour)
            painter.drawText(flag, Align.AlignCenter, self.label(role))

    def _paint_selection(self, painter: QPainter, frames: range, height: float) -> None:
        left, right = map(self._trace.pixel_of, (frames.start, frames.stop))
        accent = theme.colours().accent
        painter.fillRect(QRectF(left, 0, right - left, height), faded(accent, 60))
        for edge in (left, right):
            painter.fillRect(QRectF(edge, 0, 1, height), accent)

    def _colour(self, role: Role) -> QColor:
        colours = theme.colours()
        by_word = {"Loop": colours.loop, "Release": colours.release_loop}
        return by_word.get(self.label(role).split()[0], colours.marker)
