"""The heading of a group of parameters, with the button that opens its menu."""

from PySide6.QtCore import QPoint, QRectF, Qt, Signal
from PySide6.QtGui import QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QMenu, QToolButton, QWidget

from app.ui import theme
from app.ui.common.plain import plain_tooltip
from app.ui.widgets.canvas import write

_BUTTON = 24


class Heading(QWidget):
    menu_wanted = Signal(str, QMenu)  # to be filled for this group

    def __init__(self, group: str, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.group = group
        self.setAccessibleName(group)
        self.setFixedHeight(self.fontMetrics().height() + 3)
        self.button = QToolButton(self, autoRaise=True)
        self.button.setText("⋯")
        self.button.setAccessibleName(f"Copy or paste {group}")
        self.button.setToolTip(plain_tooltip(f"Copy or paste {group}"))
        self.button.setFocusPolicy(Qt.FocusPolicy.NoFocus)  # the Edit menu serves the keyboard
        self.button.clicked.connect(self._show_menu)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.button.setGeometry(self.width() - _BUTTON, 0, _BUTTON, self.height())

    def paintEvent(self, event: QPaintEvent) -> None:
        font = self.font()
        font.setBold(True)
        with QPainter(self) as painter:
            painter.setFont(font)
            left = painter.fontMetrics().horizontalAdvance(self.group) + 8
            right = self.width() - _BUTTON * self.button.isVisible()
            painter.fillRect(left, self.height() // 2, max(right - left, 0), 1, theme.colours().border)
            write(
                painter, QRectF(self.rect()).adjusted(0, 0, -_BUTTON, 0), self.group, theme.colours().accent
            )

    def _show_menu(self) -> None:
        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.menu_wanted.emit(self.group, menu)
        menu.popup(self.button.mapToGlobal(QPoint(0, self.button.height())))
