"""Small labels and buttons. Their text is never read as markup."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QSize, Qt, QTimer
from PySide6.QtGui import QAction, QPainter, QPaintEvent, QPalette
from PySide6.QtWidgets import QLabel, QMenu, QToolButton, QWidget

from app.ui import theme

_NOTICE_TIME = 8000  # milliseconds


def tool_button(action: QAction, with_text: bool = False) -> QToolButton:
    button = QToolButton(autoRaise=True)
    button.setDefaultAction(action)
    button.setAccessibleName(action.iconText())
    button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    if with_text:
        button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
    return button


def menu_button(icon: str, name: str, fill: Callable[[QMenu], None]) -> QToolButton:
    """Its menu is filled each time that it opens."""
    button = QToolButton(autoRaise=True, popupMode=QToolButton.ToolButtonPopupMode.InstantPopup)
    button.setIcon(theme.icon(icon))
    button.setText(name)
    button.setAccessibleName(name)
    button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    menu = QMenu(button)
    menu.aboutToShow.connect(menu.clear)
    menu.aboutToShow.connect(partial(fill, menu))
    button.setMenu(menu)
    return button


class ElidedLabel(QLabel):
    """One line that gives way to its neighbours, with the whole text as its tooltip."""

    def __init__(self, muted: bool = False) -> None:
        super().__init__()
        self.setTextFormat(Qt.TextFormat.PlainText)
        if muted:
            self.setForegroundRole(QPalette.ColorRole.PlaceholderText)

    def setText(self, text: str) -> None:
        super().setText(text)
        self.setToolTip(theme.plain_tooltip(text))

    def minimumSizeHint(self) -> QSize:
        return QSize(0, self.fontMetrics().height())

    def paintEvent(self, event: QPaintEvent) -> None:
        text = self.fontMetrics().elidedText(self.text(), Qt.TextElideMode.ElideRight, self.width() + 1)
        with QPainter(self) as painter:
            painter.setPen(self.palette().color(self.foregroundRole()))
            painter.drawText(self.rect(), self.alignment(), text)


class Notice(QLabel):
    """A passing message that floats over the foot of its parent, so that nothing under the pointer moves."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, wordWrap=True, textFormat=Qt.TextFormat.PlainText)
        self.setAccessibleName("Message")
        self.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self._timer = QTimer(self, singleShot=True, interval=_NOTICE_TIME)
        self._timer.timeout.connect(self.hide)
        self.hide()

    def tell(self, text: str) -> None:
        colours, parent = theme.colours(), self.parentWidget()
        assert parent
        self.setStyleSheet(
            f"background: {colours.base.name()}; color: {colours.text.name()}; padding: 8px;"
            f"border: 1px solid {colours.warning.name()}; border-radius: 4px"
        )
        self.setText(text)
        width = min(self.fontMetrics().horizontalAdvance(text) + 40, parent.width() - 48)
        height = self.heightForWidth(width)
        self.setGeometry((parent.width() - width) // 2, parent.height() - height - 10, width, height)
        self.show()
        self.raise_()
        self._timer.start()
