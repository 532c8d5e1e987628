"""The on-screen keyboard: the zones of what is selected, and the notes that are held."""

from itertools import groupby

from PySide6.QtCore import QEvent, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QFocusEvent, QHelpEvent, QKeyEvent, QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QSizePolicy, QToolTip, QWidget

from app.formats.sound.instrument import Instrument, Zone
from app.formats.sound.notes import note_name
from app.formats.words import first_few
from app.ui import theme
from app.ui.common.keys import ARROWS, ENTER
from app.ui.common.plain import plain_tooltip
from app.ui.widgets.piano import PIANO_KEYS, Piano
from app.ui.widgets.zone_blocks import colour_number

LOWEST, HIGHEST = PIANO_KEYS[0], PIANO_KEYS[-1]
_STRIP = 6  # the height of the zones over the keys


class Keyboard(QWidget):
    struck = Signal(int, int)  # key, velocity
    released = Signal(int)

    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("Keyboard")
        self.setAccessibleDescription("Left and Right choose a key, and Enter plays it.")
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        self.setMinimumWidth(360)
        self.setFixedHeight(56)
        self.zones: dict[int, list[Zone]] = {}
        self.sounding: set[int] = set()
        self.typed = range(0)  # the keys that the computer's keyboard plays
        self._held: int | None = None
        self._cursor = 60

    def show_instrument(self, instrument: Instrument | None) -> None:
        before = list(map(self._source, range(128)))
        self.zones = {}
        for zone in instrument.zones if instrument else ():
            for key in range(zone.keys.low, zone.keys.high + 1):
                self.zones.setdefault(key, []).append(zone)
        if before != list(map(self._source, range(128))):
            self.update()

    def show_notes(self, keys: set[int]) -> None:
        self.sounding = keys
        self.update()

    def piano(self) -> Piano:
        return Piano(QRectF(self.rect()).adjusted(0, _STRIP + 2, -1, -4), LOWEST, HIGHEST)

    def paintEvent(self, event: QPaintEvent) -> None:
        colours, piano = theme.colours(), self.piano()
        with QPainter(self) as painter:
            painter.fillRect(QRectF(0, 0, self.width(), _STRIP), colours.grid)
            for source, group in groupby(range(LOWEST, HIGHEST + 1), self._source):
                keys = list(group)
                if source is not None:
                    colour = colours.zone(colour_number(source))
                    painter.fillRect(QRectF(piano.x(keys[0]), 0, len(keys) * piano.step - 1, _STRIP), colour)
            cursor = {self._cursor: colours.zone(0)} if self.hasFocus() else {}
            piano.draw(painter, cursor | dict.fromkeys(self.sounding, colours.playhead))
            reach = QRectF(piano.x(self.typed.start), self.height() - 2, len(self.typed) * piano.step, 2)
            painter.fillRect(reach, colours.accent)

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent):
            key = self.piano().key_at(QPointF(event.pos()))
            names = list(dict.fromkeys(zone.name for zone in self.zones.get(key, ())))
            what = first_few(names, 4) or "no zone"
            tip = f"{note_name(key)} · {what}\nClick nearer the front of a key to play louder."
            QToolTip.showText(event.globalPos(), plain_tooltip(tip), self)
            return True
        return super().event(event)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self._press(event.position())

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._held not in (None, self.piano().key_at(event.position())):
            self._press(event.position())

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self._let_go()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in ARROWS:
            right, down = ARROWS[event.key()]
            self._cursor = min(max(self._cursor + right - 12 * down, LOWEST), HIGHEST)
            self.update()
        elif event.key() not in ENTER:
            super().keyPressEvent(event)
        elif not event.isAutoRepeat():
            self._strike(self._cursor, 100)

    def keyReleaseEvent(self, event: QKeyEvent) -> None:
        if event.key() in ENTER and not event.isAutoRepeat():
            self._let_go()

    def focusOutEvent(self, event: QFocusEvent) -> None:
        self._let_go()
        super().focusOutEvent(event)

    def _source(self, key: int) -> str | None:
        return self.zones[key][0].source if key in self.zones else None

    def _press(self, at: QPointF) -> None:
        key = self.piano().key_at(at)
        face = self.piano().rect(key)
        self._strike(key, min(max(round(135 * (at.y() - face.top()) / face.height()), 1), 127))

    def _strike(self, key: int, velocity: int) -> None:
        self._let_go()
        self._held = key
        self.struck.emit(key, velocity)

    def _let_go(self) -> None:
        if self._held is not None:
            self.released.emit(self._held)
            self._held = None
