"""What an LFO does after a key goes down: its delay, its fade and its waveform."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QPainter, QPen, QPolygonF

from app.formats.pictures import LfoPicture
from app.formats.sound.instrument import Lfo, Waveform
from app.formats.words import time_text
from app.ui import theme
from app.ui.widgets.binding import Binding
from app.ui.widgets.canvas import ItemCanvas

Doubles = NDArray[np.float64]

_CYCLES = 4  # that are shown at full depth, at least
_SPANS = (0.5, 1, 2, 4, 8, 20, 40, 80, 200, 400)  # seconds
# From the cycles that have passed to the swing.
_SHAPES: dict[Waveform, Callable[[Doubles], Doubles]] = {
    Waveform.SINE: lambda cycles: np.sin(2 * np.pi * cycles),
    Waveform.TRIANGLE: lambda cycles: 1 - abs(4 * ((cycles + 0.25) % 1) - 2),
    Waveform.SAW_UP: lambda cycles: 2 * (cycles % 1) - 1,
    Waveform.SAW_DOWN: lambda cycles: 1 - 2 * (cycles % 1),
    Waveform.SQUARE: lambda cycles: np.where(cycles % 1 < 0.5, 1.0, -1.0),
    Waveform.RANDOM: lambda cycles: np.sin(1000 * np.floor(cycles + 1) ** 2),
    Waveform.BEND_UP: lambda cycles: np.minimum(cycles, 1) - 1,
    Waveform.BEND_DOWN: lambda cycles: 1 - np.minimum(cycles, 1),
}


def swing(lfo: Lfo, seconds: Doubles) -> Doubles:
    depth = np.clip((seconds - lfo.delay) / max(lfo.fade, 1e-9), 0, 1)
    return depth * (_SHAPES[lfo.waveform](seconds * lfo.hertz) + lfo.offset)


class LfoView(ItemCanvas[LfoPicture]):
    def __init__(self, binding: Binding, index: int, picture: LfoPicture) -> None:
        super().__init__(binding, index, picture.label, "The LFO from the moment that a key goes down.")
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)

    def caption(self) -> str:
        lfo = self.picture.lfo
        depths = {"pitch": lfo.pitch, "TVF": lfo.cutoff, "TVA": lfo.level, "pan": lfo.pan}
        moved = ", ".join(target for target, depth in depths.items() if depth)
        return f"Moves {moved}" if moved else "Its depths are 0, so only a controller brings it in"

    def draw(self, painter: QPainter) -> None:
        area, colours, lfo = self.area(), theme.colours(), self.picture.lfo
        needed = lfo.delay + lfo.fade + _CYCLES / lfo.hertz
        span = next((span for span in _SPANS if span >= needed), _SPANS[-1])
        for share in (0, 0.25, 0.5, 0.75, 1):
            self.scale_mark(painter, area.left() + share * area.width(), time_text(share * span))
        painter.fillRect(QRectF(area.left(), round(area.center().y()), area.width(), 1), colours.border)
        shares = np.linspace(0, 1, max(round(area.width()), 2))
        heights = area.center().y() - swing(lfo, shares * span) * 0.45 * area.height() / (1 + abs(lfo.offset))
        painter.setPen(QPen(colours.accent, 1.8))
        painter.drawPolyline(QPolygonF(list(map(QPointF, area.left() + shares * area.width(), heights))))
