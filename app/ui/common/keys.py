"""The keys that several controls answer to."""

from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QKeyEvent

ENTER = (Qt.Key.Key_Return, Qt.Key.Key_Enter)
CLEARING = (Qt.Key.Key_Delete, Qt.Key.Key_Backspace)
# A step to the right, and a step down.
ARROWS: dict[int, tuple[int, int]] = {
    Qt.Key.Key_Left: (-1, 0),
    Qt.Key.Key_Right: (1, 0),
    Qt.Key.Key_Up: (0, -1),
    Qt.Key.Key_Down: (0, 1),
}


def is_plain(event: QEvent, *keys: Qt.Key) -> bool:
    """Whether the event is for one of these keys, and not for a shortcut of Ctrl and that key."""
    return (
        isinstance(event, QKeyEvent)
        and event.key() in keys
        and not event.modifiers() & Qt.KeyboardModifier.ControlModifier
    )


def claims(event: QEvent, *keys: Qt.Key) -> bool:
    """Take one of these keys back from the window's shortcuts, if this event offers it without Ctrl."""
    if event.type() == QEvent.Type.ShortcutOverride and is_plain(event, *keys):
        event.accept()
        return True
    return False
