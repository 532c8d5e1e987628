"""The computer's keyboard as a piano. It keeps out of the way wherever text is typed."""

from collections.abc import Collection

from PySide6.QtCore import QEvent, QObject, Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QAbstractSpinBox, QApplication, QLineEdit, QPlainTextEdit, QTextEdit, QWidget

NOTES = "AWSEDFTGYHUJKOLP"  # two rows, laid out like white and black keys
_STEPS = {ord(letter): step for step, letter in enumerate(NOTES)}
_OCTAVES = {ord("Z"): -12, ord("X"): 12}
_OCTAVE_BASES = range(12, 109, 12)
_TYPED_IN = (QLineEdit, QAbstractSpinBox, QTextEdit, QPlainTextEdit)
_VELOCITY = 100


class TypingKeys(QObject):
    """Watches only the widget that has the focus: an application-wide filter would slow every event."""

    struck = Signal(int, int)  # key, velocity
    released = Signal(int)
    moved = Signal()

    def __init__(self, owner: QWidget) -> None:
        super().__init__(owner)
        self._owner = owner
        self.chosen = self.base = 60  # the user's octave, and the one that is played
        self._held: dict[int, int] = {}
        application = QApplication.instance()
        assert isinstance(application, QApplication)
        application.focusChanged.connect(self._follow_focus)

    @property
    def keys(self) -> range:
        return range(self.base, self.base + len(NOTES))

    def move_to(self, base: int) -> None:
        self.chosen = self.base = min(max(base // 12 * 12, _OCTAVE_BASES[0]), _OCTAVE_BASES[-1])
        self.moved.emit()

    def reach(self, playable: Collection[int]) -> None:
        """Where the user's octave has nothing to play, as on a drum kit, go to the one that has the most."""

        def count(base: int) -> int:
            return sum(key in playable for key in range(base, base + len(NOTES)))

        octaves = sorted(_OCTAVE_BASES, key=lambda base: abs(base - self.chosen))
        self.base = self.chosen if count(self.chosen) else max(octaves, key=count)
        self.moved.emit()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if not isinstance(event, QKeyEvent) or event.type() == QEvent.Type.ShortcutOverride:
            return False
        code = event.key()
        if event.type() == QEvent.Type.KeyRelease:
            if code in self._held and not event.isAutoRepeat():
                self.released.emit(self._held.pop(code))
            return False
        if event.modifiers() != Qt.KeyboardModifier.NoModifier or code not in _STEPS | _OCTAVES:
            return False
        if code in _OCTAVES and not event.isAutoRepeat():
            self.move_to(self.base + _OCTAVES[code])
        elif code in _STEPS and code not in self._held:
            self._held[code] = self.base + _STEPS[code]
            self.struck.emit(self._held[code], _VELOCITY)
        return True

    def _follow_focus(self, old: QWidget | None, new: QWidget | None) -> None:
        if old:
            old.removeEventFilter(self)
        if new and new.window() is self._owner.window() and not isinstance(new, _TYPED_IN):
            new.installEventFilter(self)
            return
        while self._held:  # their release would never reach us
            self.released.emit(self._held.popitem()[1])
