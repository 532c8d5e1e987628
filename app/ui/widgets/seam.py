"""A close-up of a loop's seam: the end of the loop running into its start."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtGui import QWheelEvent

from app.formats.sound.pcm import Floats
from app.ui import theme
from app.ui.widgets.canvas import faded, small
from app.ui.widgets.peaks import Peaks
from app.ui.widgets.plot import Plot

_HELP = (
    "The loop's end runs into its start at the line. The faint curves are the audio that the loop skips: "
    "where they lie on the strong one, it is smooth. The wheel zooms."
)


class SeamView(Plot):
    def __init__(self) -> None:
        super().__init__("Loop seam", _HELP)
        self.setMinimumWidth(120)
        self._reach = 48  # frames to either side
        self._channels: list[Peaks] = []
        self._loop: tuple[int, int] | None = None
        self._shown: object = None
        self.heard = [pg.PlotCurveItem(antialias=True) for _ in "LR"]
        self._skipped = [pg.PlotCurveItem(antialias=True) for _ in "LR"]
        self._join = pg.PlotCurveItem(np.zeros(2), np.array([-1.0, 1.0]))
        self._title = pg.TextItem()
        self._title.setFont(small(self.font()))
        self._title.setParentItem(self.box)
        for item in (self._join, *self._skipped, *self.heard):
            self.box.addItem(item, ignoreBounds=True)

    def restyle(self, colours: theme.Colours) -> None:
        super().restyle(colours)
        width = self.devicePixelRatioF()  # these pens count the screen's own pixels
        self._join.setPen(colours.loop, width=width)
        self._title.setColor(colours.muted)
        for heard, skipped in zip(self.heard, self._skipped, strict=True):
            heard.setPen(colours.waveform, width=width)
            skipped.setPen(faded(colours.muted, 110), width=width)

    def show_loop(self, channels: list[Peaks], loop: tuple[int, int] | None, title: str = "Seam") -> None:
        if (channels, loop, title) == self._shown:
            return
        self._shown = channels, loop, title
        self._channels, self._loop = channels, loop if channels else None
        self._title.setText(title)
        self._join.setVisible(self._loop is not None)
        self._redraw()

    def _redraw(self) -> None:
        reach = self._reach
        self.box.setXRange(-reach, reach - 1)
        for lane, curves in enumerate(zip(self.heard, self._skipped, strict=True)):
            shown = self._loop is not None and lane < len(self._channels)
            for curve in curves:
                curve.setVisible(shown)
            if shown:
                count = len(self._channels)
                for curve, values in zip(curves, self._curves(self._channels[lane]), strict=True):
                    heights = (values + count - 1 - 2 * lane) / count
                    curve.setData(np.arange(-reach, reach), heights, connect="finite")

    def _curves(self, peaks: Peaks) -> Floats:
        """What is heard and what is skipped, scaled to fill the lane."""
        assert self._loop
        reach = self._reach
        start, end = (peaks.frames(point - reach, point + reach, np.nan) for point in self._loop)
        both = np.array([np.r_[end[:reach], start[reach:]], np.r_[start[:reach], end[reach:]]])
        scaled: Floats = both * (0.8 / max(np.abs(np.nan_to_num(both)).max(), 1e-4))
        return scaled

    def wheelEvent(self, event: QWheelEvent) -> None:
        self._reach = min(max(round(self._reach * 1.5 ** (-event.angleDelta().y() / 120)), 6), 512)
        self._redraw()
