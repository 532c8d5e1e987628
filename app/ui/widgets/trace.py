"""The waveform in a pyqtgraph view: a lane for each channel, with the played part and the loops shaded."""

from collections.abc import Hashable, Mapping, Sequence

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QPen, QPolygonF
from PySide6.QtWidgets import QGraphicsItem

from app.formats.pictures import Role
from app.formats.sound.pcm import Floats, Pcm
from app.ui import theme
from app.ui.widgets.canvas import Align, faded, small, write
from app.ui.widgets.peaks import Peaks

_DOTS_FROM = 5  # pixels to a frame
_HEADROOM = 0.94


class Trace(QGraphicsItem):
    """Drawn as pixels, not as a path: a dense path takes too long for Qt to fill at every frame."""

    def __init__(self, box: pg.ViewBox) -> None:
        super().__init__(box)
        self.setFlag(QGraphicsItem.GraphicsItemFlag.ItemClipsChildrenToShape)
        self._box = box
        self.channels: Sequence[Peaks] = ()
        self.points: Mapping[Role, int] = {}
        self.lit: range | None = None  # the rest is dimmed
        self.gain = 1.0
        self.message = ""  # in place of the audio
        self._cached: tuple[Hashable, list[QImage]] = (None, [])
        box.sigResized.connect(lambda: self.prepareGeometryChange())

    def boundingRect(self) -> QRectF:
        return QRectF(0, 0, self._box.width(), self._box.height())

    def x_of(self, frame: float) -> float:
        first, last = self._box.viewRange()[0]
        return float((frame - first) / (last - first) * self._box.width())

    def pixel_of(self, frame: float) -> int:
        """The column of a frame, kept near enough to the view for Qt to draw there."""
        return round(min(max(self.x_of(frame), -1000), 1 << 14))

    def paint(self, painter: QPainter, *_: object) -> None:
        colours, whole, points = theme.colours(), self.boundingRect(), self.points
        if not self.channels:
            write(painter, whole, self.message, colours.muted, Align.AlignHCenter)
            return
        self._shade(painter, points.get("loop_start"), points.get("loop_end"), faded(colours.loop, 22))
        self._shade(
            painter, points.get("release_start"), points.get("release_end"), faded(colours.release_loop, 22)
        )
        height = whole.height() / len(self.channels)
        lanes = [QRectF(0, n * height, whole.width(), height) for n in range(len(self.channels))]
        for lane in lanes:
            painter.fillRect(QRectF(0, round(lane.center().y()), lane.width(), 1), colours.border)
        if self.x_of(1) - self.x_of(0) >= _DOTS_FROM:
            for lane, peaks in zip(lanes, self.channels, strict=True):
                self._draw_frames(painter, lane, peaks)
        else:
            for lane, image in zip(lanes, self._images(painter, lanes[0]), strict=True):
                painter.drawImage(lane.topLeft(), image)
        if self.lit is not None:
            self._shade(painter, 0, self.lit.start, faded(colours.window, 190))
            self._shade(painter, self.lit.stop, len(self.channels[0].pcm), faded(colours.window, 190))
        if len(lanes) == 2 and height > 40:
            painter.setFont(small(painter.font()))
            for lane, side in zip(lanes, "LR", strict=True):
                write(painter, QRectF(6, lane.bottom() - 18, 20, 18), side, colours.muted)

    def _shade(self, painter: QPainter, start: int | None, end: int | None, colour: QColor) -> None:
        if start is not None and end is not None and start < end:
            whole = self.boundingRect()
            left, right = (min(max(self.x_of(frame), 0), whole.width()) for frame in (start, end))
            painter.fillRect(QRectF(left, 0, right - left, whole.height()), colour)

    def _images(self, painter: QPainter, lane: QRectF) -> list[QImage]:
        scale, colour = painter.device().devicePixelRatioF(), theme.colours().waveform.rgba()
        width, height = max(round(lane.width() * scale), 1), max(round(lane.height() * scale), 1)
        first, last = self._box.viewRange()[0]
        key = (*self.channels, first, last, width, height, colour, self.gain)
        if key != self._cached[0]:
            images = []
            for peaks in self.channels:
                top, bottom = (self._rows(edge, height) for edge in peaks.columns(first, last, width)[::-1])
                rows = np.arange(height, dtype=np.int16)[:, None]
                inside = (rows >= top) & (rows < bottom + round(scale))
                columns = inside.shape[1]
                image = QImage(inside.data, columns, height, columns, QImage.Format.Format_Indexed8)
                image.setColorTable([0, colour])
                images.append(image.convertToFormat(QImage.Format.Format_ARGB32_Premultiplied))
                images[-1].setDevicePixelRatio(scale)
            self._cached = key, images
        return self._cached[1]

    def _rows(self, values: Floats, height: int) -> Pcm:
        rows: Pcm = np.rint((1 - values * self.gain * _HEADROOM) * height / 2).astype(np.int16)
        return rows

    def _draw_frames(self, painter: QPainter, lane: QRectF, peaks: Peaks) -> None:
        first, last = self._box.viewRange()[0]
        start, stop = int(first), max(min(int(last) + 2, len(peaks.pcm)), int(first))
        heights = lane.center().y() - peaks.frames(start, stop) * self.gain * _HEADROOM * lane.height() / 2
        left, step = self.x_of(start), self.x_of(start + 1) - self.x_of(start)
        line = QPolygonF([QPointF(left + n * step, y) for n, y in enumerate(heights.tolist())])
        colour = theme.colours().waveform
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(QPen(colour, 0))
        painter.drawPolyline(line)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
        painter.setPen(QPen(colour, 3, c=Qt.PenCapStyle.SquareCap))
        painter.drawPoints(line)
