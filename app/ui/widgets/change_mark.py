"""The dot beside a field that differs from the saved file. A click puts the saved value back."""

from collections.abc import Callable

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QAbstractButton, QWidget

from app.ui.widgets.canvas import draw_change_mark

WIDTH = 12  # pixels


class ChangeMark(QAbstractButton):
    def __init__(self, parent: QWidget, title: str, revert: Callable[[], None]) -> None:
        super().__init__(parent)
        self.setAccessibleName(f"Revert {title}")
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)  # the Edit menu serves the keyboard
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.clicked.connect(lambda: revert())

    def stand_before(self, editor: QWidget) -> None:
        self.setGeometry(editor.x() - WIDTH, editor.y(), WIDTH, editor.height())

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            draw_change_mark(painter, QRectF(self.rect()).center())
