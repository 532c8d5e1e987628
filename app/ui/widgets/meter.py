"""Bars: a stereo level meter, and a gauge of the room that is used."""

import math

from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from app.ui import theme

_RANGE = 54  # decibels
_FALL = 0.05  # of the bar, at each reading


class Meter(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("Output level")
        self.setToolTip("Output level, left and right")
        self.setFixedHeight(9)
        self.shares = [0.0, 0.0]

    def show_levels(self, levels: tuple[float, float]) -> None:
        shares = [1 + 20 * math.log10(max(level, 1e-9)) / _RANGE for level in levels]
        self.shares = [min(max(new, old - _FALL, 0), 1) for new, old in zip(shares, self.shares, strict=True)]
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        colours = theme.colours()
        with QPainter(self) as painter:
            for top, share in zip((0, 5), self.shares, strict=True):
                painter.fillRect(QRectF(0, top, self.width(), 4), colours.border)
                colour = colours.warning if share > 0.97 else colours.accent
                painter.fillRect(QRectF(0, top, self.width() * share, 4), colour)


class Gauge(QWidget):
    def __init__(self, share: float) -> None:
        super().__init__()
        self.setFixedHeight(4)
        self._share = min(share, 1)

    def paintEvent(self, event: QPaintEvent) -> None:
        colours = theme.colours()
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), colours.border)
            colour = colours.warning if self._share > 0.95 else colours.accent
            painter.fillRect(0, 0, math.ceil(self.width() * self._share), self.height(), colour)
