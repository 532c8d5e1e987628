"""Where the focus goes once a field is confirmed, so that Space and the letter keys play again."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QApplication, QWidget

from app.ui.common.keys import ENTER

_RESUMING = (*ENTER, Qt.Key.Key_Up, Qt.Key.Key_Down, Qt.Key.Key_PageUp, Qt.Key.Key_PageDown, Qt.Key.Key_Minus)


class FocusRest(QWidget):
    """Holds the focus unseen. Tab goes on from the field; a digit, an arrow or Enter goes back into it."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setFixedSize(0, 0)
        self.field: QWidget = parent

    def relieve(self, field: QWidget) -> None:
        if field.hasFocus():
            self.field = field
            self.setAccessibleName(field.accessibleName())
            self.setFocus()

    def focusNextPrevChild(self, forward: bool) -> bool:
        self.field.setFocus()
        return self.field.focusNextPrevChild(forward)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() not in _RESUMING and not event.text().isdecimal():
            super().keyPressEvent(event)
            return
        self.field.setFocus(Qt.FocusReason.TabFocusReason)  # which selects its text
        if event.key() not in ENTER:
            QApplication.sendEvent(self.field, event)


def field_in_focus() -> QWidget | None:
    """The widget that has the focus, or the field that it has just left by Enter."""
    focus = QApplication.focusWidget()
    return focus.field if isinstance(focus, FocusRest) else focus
