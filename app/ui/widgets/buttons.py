"""Buttons that leave the focus, and so Space, to the sound."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import (
    QMenu,
    QPushButton,
    QToolButton,
)

from app.ui import theme
from app.ui.common.keys import claims
from app.ui.common.plain import plain_caption, plain_tooltip
from app.ui.theme import icon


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


class PlayButton(Button):
    """Says Stop while its note is held."""

    def __init__(self, action: Callable[[], object], what: str) -> None:
        super().__init__("Play", action, "play")
        self.setAccessibleName("Play")
        self.setToolTip(f"Play {what}, or stop it (Space)")
        self.setFixedWidth(self.sizeHint().width())

    def show_playing(self, is_playing: bool) -> None:
        self.setText("Stop" if is_playing else "Play")
        self.setIcon(icon("stop" if is_playing else "play"))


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


def tool_button(action: QAction, with_text: bool = False) -> QToolButton:
    button = QToolButton(autoRaise=True)
    button.setDefaultAction(action)
    button.setAccessibleName(action.iconText())
    button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    if with_text:
        button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
    return button


def menu_button(icon: str, name: str, fill: Callable[[QMenu], None], with_text: bool = False) -> QToolButton:
    """A button whose menu is filled each time that it opens."""
    button = QToolButton(autoRaise=True, popupMode=QToolButton.ToolButtonPopupMode.InstantPopup)
    button.setIcon(theme.icon(icon))
    button.setText(name)
    button.setAccessibleName(name)
    button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    if with_text:
        button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        button.setStyleSheet("QToolButton::menu-indicator { subcontrol-position: right center; }")
    menu = QMenu(button)
    menu.aboutToShow.connect(menu.clear)
    menu.aboutToShow.connect(partial(fill, menu))
    button.setMenu(menu)
    return button
