"""Small controls that the window's panels share."""

from collections.abc import Callable

from PySide6.QtCore import QEvent, Qt, Signal
from PySide6.QtGui import QFocusEvent, QKeyEvent
from PySide6.QtWidgets import QHBoxLayout, QLineEdit, QPushButton, QToolButton, QVBoxLayout, QWidget

from app.ui.theme import icon, plain_caption, plain_label, plain_tooltip


def claims(event: QEvent, key: Qt.Key) -> bool:
    """Take a key back from the window's shortcuts, if this event offers it."""
    if event.type() == QEvent.Type.ShortcutOverride and isinstance(event, QKeyEvent) and event.key() == key:
        event.accept()
        return True
    return False


class Button(QPushButton):
    """A click leaves the focus where it was, so Space goes on playing. Reached by Tab, Space presses it."""

    def __init__(self, text: str, action: Callable[[], object], symbol: str = "") -> None:
        super().__init__(plain_caption(text))
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.setAutoDefault(False)
        if symbol:
            self.setIcon(icon(symbol))
        self.clicked.connect(lambda: action())

    def event(self, event: QEvent) -> bool:
        return claims(event, Qt.Key.Key_Space) or super().event(event)


class IconButton(QToolButton):
    def __init__(self, symbol: str, name: str, action: Callable[[], object]) -> None:
        super().__init__()
        self.setIcon(icon(symbol))
        self.setAutoRaise(True)
        self.setAccessibleName(name)
        self.setToolTip(plain_tooltip(name))
        self.clicked.connect(lambda: action())

    def event(self, event: QEvent) -> bool:
        return claims(event, Qt.Key.Key_Space) or super().event(event)


class SearchField(QLineEdit):
    focused = Signal()
    descended = Signal()  # Down or Enter: on to the results

    def __init__(self, name: str) -> None:
        super().__init__()
        self.setPlaceholderText(name)
        self.setAccessibleName(name)
        self.setClearButtonEnabled(True)
        self.addAction(icon("search"), QLineEdit.ActionPosition.LeadingPosition)
        for button, label in zip(self.findChildren(QToolButton), ("Clear", name), strict=True):
            button.setAccessibleName(label)

    def padded(self) -> QHBoxLayout:
        row = QHBoxLayout()
        row.setContentsMargins(6, 2, 6, 6)
        row.addWidget(self)
        return row

    def activate(self) -> None:
        self.setFocus()
        self.selectAll()

    def event(self, event: QEvent) -> bool:
        return (bool(self.text()) and claims(event, Qt.Key.Key_Escape)) or super().event(event)

    def focusInEvent(self, event: QFocusEvent) -> None:
        super().focusInEvent(event)
        self.focused.emit()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Down, Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self.descended.emit()
        elif event.key() == Qt.Key.Key_Escape:
            self.clear()
        else:
            super().keyPressEvent(event)


class Panel(QWidget):
    """A titled pane below the tree, hidden until it is wanted."""

    closed = Signal()

    def __init__(self, title: str) -> None:
        super().__init__()
        self.setAccessibleName(title)
        self.header = QHBoxLayout()
        self.header.setContentsMargins(8, 2, 4, 2)
        self.header.addWidget(plain_label(title, bold=True), 1)
        self.header.addWidget(IconButton("close", f"Close {title}", self._close))
        self.body = QVBoxLayout(self)
        self.body.setContentsMargins(0, 0, 0, 0)
        self.body.setSpacing(0)
        self.body.addLayout(self.header)
        self.hide()

    def add_tool(self, button: QWidget) -> None:
        self.header.insertWidget(self.header.count() - 1, button)

    def _close(self) -> None:
        self.hide()
        self.closed.emit()
