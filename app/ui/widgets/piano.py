"""A row of piano keys in which every semitone is equally wide at the top, so that zones line up over it."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache

from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QColor, QPainter

from app.formats.sound.notes import note_name
from app.ui import theme
from app.ui.widgets.canvas import Align

PIANO_KEYS = range(21, 109)

_BLACK = {1, 3, 6, 8, 10}
# The fronts of the white keys, in semitones: three share the first five, and four the other seven.
_FRONTS = {
    **{key: (n * 5 / 3, 5 / 3) for n, key in enumerate((0, 2, 4))},
    **{key: (5 + n * 7 / 4, 7 / 4) for n, key in enumerate((5, 7, 9, 11))},
}
_BLACK_LENGTH = 0.6


def is_black(key: int) -> bool:
    return key % 12 in _BLACK


@dataclass(frozen=True)
class Piano:
    area: QRectF
    low: int
    high: int

    @property
    def step(self) -> float:
        return self.area.width() / (self.high + 1 - self.low)

    def x(self, key: float) -> float:
        """The left edge of its column."""
        return self.area.left() + (key - self.low) * self.step

    def column_at(self, x: float) -> int:
        return min(max(self.low + int((x - self.area.left()) // self.step), self.low), self.high)

    def key_at(self, at: QPointF) -> int:
        key = self.column_at(at.x())
        if is_black(key) and at.y() > self.rect(key).bottom():
            key += 1 if at.x() > self.rect(key - 1).right() else -1
        return min(max(key, self.low), self.high)

    def rect(self, key: int) -> QRectF:
        area = self.area
        if is_black(key):
            return QRectF(self.x(key), area.top(), self.step, area.height() * _BLACK_LENGTH)
        left, width = _FRONTS[key % 12]
        return QRectF(self.x(key - key % 12 + left), area.top(), width * self.step, area.height()) & area

    def draw(self, painter: QPainter, lit: Mapping[int, QColor]) -> None:
        is_dark = theme.colours() is theme.DARK
        white, black = (
            QColor("#c3c8cf" if is_dark else "#ffffff"),
            QColor("#1b1d21" if is_dark else "#39404a"),
        )
        painter.save()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
        painter.fillRect(self.area.adjusted(0, 0, 1, 0), QColor("#6b727c" if is_dark else "#b4bbc4"))
        for key, face in _faces(
            self.area.x(), self.area.y(), self.area.width(), self.area.height(), self.low, self.high
        ):
            painter.fillRect(face, lit.get(key, black if is_black(key) else white))
        self._name_octaves(painter, black)
        painter.restore()

    def _name_octaves(self, painter: QPainter, colour: QColor) -> None:
        font = painter.font()
        font.setPixelSize(min(max(round(self.step * 1.1), 7), 10))
        painter.setFont(font)
        painter.setPen(colour)
        for key in range(self.low + -self.low % 12, self.high, 12):
            front = self.rect(key).adjusted(-8, 0, 9, -2)
            painter.drawText(front, Align.AlignHCenter | Align.AlignBottom, note_name(key))


@lru_cache(maxsize=8)
def _faces(x: float, y: float, width: float, height: float, low: int, high: int) -> list[tuple[int, QRectF]]:
    """The keys' faces, in the order of drawing."""
    piano = Piano(QRectF(x, y, width, height), low, high)
    keys = sorted(
        range(low - is_black(low), high + 1 + is_black(high)), key=is_black
    )  # a white key reaches under a black
    return [
        (key, piano.rect(key) if is_black(key) else piano.rect(key).adjusted(1, 1, 0, -1)) for key in keys
    ]
