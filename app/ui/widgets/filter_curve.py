"""The filter's response, with one handle for cutoff and resonance."""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QPainter, QPen, QPolygonF

from app.formats.pictures import EnvelopePicture, FilterPicture
from app.formats.sound.instrument import Filter, FilterMode
from app.ui import theme
from app.ui.widgets.binding import Binding
from app.ui.widgets.canvas import faded
from app.ui.widgets.diagram import Handle, Subject, Travel
from app.ui.widgets.response import HIGHEST, LOWEST, ResponseDiagram

_HELP = (
    "Drag the point: across for cutoff, up for resonance. "
    "The envelope moves it as far as the dotted curve, whose own point is the envelope's depth."
)
_MODES = {
    FilterMode.LOW_PASS: "Low-pass",
    FilterMode.BAND_PASS: "Band-pass",
    FilterMode.HIGH_PASS: "High-pass",
}


def response(design: Filter, hertz: NDArray[np.float64]) -> NDArray[np.float64]:
    """The filter's gain in decibels."""
    if design.clock:
        delay = np.exp(-2j * np.pi * np.minimum(hertz / design.clock, 0.5))
        s = (1 - delay) / (2 * math.sin(math.pi * design.cutoff / design.clock))
    else:
        delay, s = np.ones(len(hertz), complex), 1j * hertz / design.cutoff
    order = {FilterMode.LOW_PASS: 0, FilterMode.BAND_PASS: 1, FilterMode.HIGH_PASS: 2}[design.mode]
    gain: NDArray[np.float64] = 20 * np.log10(np.abs(s**order / (s * s + delay * (s / design.q + 1))))
    return gain


def swept(design: Filter) -> Filter:
    """The filter at the furthest point that its envelope takes it to."""
    if not design.sweep:
        return design
    envelope = design.sweep.envelope
    peak = max([envelope.start, *(stage.level for stage in (*envelope.attack, *envelope.release))], key=abs)
    if not (cents := design.sweep.cents * peak):
        return design
    return replace(design, cutoff=min(max(design.cutoff * 2 ** (cents / 1200), LOWEST), HIGHEST))


class FilterView(ResponseDiagram[FilterPicture]):
    decibels = (-42, 36)

    def __init__(self, binding: Binding, index: int, picture: FilterPicture) -> None:
        super().__init__(binding, index, picture.label, _HELP)

    def title(self) -> str:
        design = self.picture.filter
        return f"{self.picture.label} · {_MODES[design.mode]}" if design else self.picture.label

    def why_unheard(self) -> str:
        return "" if self.picture.filter else "Open: drag to close it"

    def keys(self) -> list[str]:
        picture = self.picture
        switch = picture.low_pass[0] if picture.low_pass else None
        return list(filter(None, (picture.cutoff, picture.resonance, switch, self._depth())))

    def _depth(self) -> str | None:
        """The key of how far the filter's envelope moves its cutoff."""
        envelopes = (each for each in self.binding.pictures() if isinstance(each, EnvelopePicture))
        return next((each.depth for each in envelopes if each.label.startswith(self.picture.label)), None)

    def prepared(self, subject: Subject[FilterPicture]) -> Mapping[str, int]:
        """A filter that is off becomes a low-pass that is wide open, which is where its handle is drawn.

        Its envelope, which was never heard, would hold it open, so that loses its depth.
        """
        picture = subject.picture
        if picture.filter or not picture.low_pass:
            return {}
        cutoff, resonance = map(self.binding.number_field, (picture.cutoff, picture.resonance))
        values = dict([picture.low_pass, (cutoff.key, cutoff.high), (resonance.key, resonance.low)])
        return values | ({depth: 0} if (depth := self._depth()) else {})

    def handles(self) -> list[Handle]:
        picture, area, design = self.picture, self.area(), self.picture.filter
        if not design and not picture.low_pass:
            return []
        cutoff, resonance = map(self.binding.number_field, (picture.cutoff, picture.resonance))
        hertz, q = (design.cutoff, design.q) if design else (HIGHEST, 1)
        across = Travel(cutoff.key, (cutoff.high - cutoff.low) / area.width())
        down = Travel(resonance.key, (resonance.low - resonance.high) / area.height())
        y = self.y_of(20 * math.log10(q))
        handles = [Handle(QPointF(self.x_of(hertz), y), across, down)]
        if design and (key := self._depth()) and (reach := swept(design).cutoff) != hertz:
            per_pixel = self.binding.number_field(key).high / area.width()
            is_inverted = (reach > hertz) != (self.binding.number(key) > 0)
            handles.append(
                Handle(QPointF(self.x_of(reach), y), Travel(key, -per_pixel if is_inverted else per_pixel))
            )
        return handles

    def draw(self, painter: QPainter) -> None:
        self.draw_scales(painter)
        if (design := self.picture.filter) and (furthest := swept(design)) != design:
            accent, reach = theme.colours().accent, self._curve(furthest)
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(faded(accent, 16))
            painter.drawPolygon(QPolygonF([*reach, *reversed(self._curve(design))]))
            painter.setPen(QPen(faded(accent, 170), 1.2, Qt.PenStyle.DotLine))
            painter.drawPolyline(QPolygonF(reach))
        self.draw_curve(painter, self._curve(self.picture.filter), self.area().bottom())
        if saved := self.saved():
            before = saved[0].filter
            for then, now in ((before, design), (before and swept(before), design and swept(design))):
                if self._curve(then) != self._curve(now):
                    self.draw_saved_curve(painter, self._curve(then))
        self.draw_handles(painter)

    def _curve(self, design: Filter | None) -> list[QPointF]:
        if not design:
            return [QPointF(self.x_of(hertz), self.y_of(0)) for hertz in (LOWEST, HIGHEST)]
        hertz = np.sort(np.append(np.geomspace(LOWEST, HIGHEST, 100), design.cutoff))
        return self.points(hertz, response(design, hertz))
