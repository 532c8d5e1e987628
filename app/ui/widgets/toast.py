"""A page's passing message."""

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QLabel, QWidget

from app.ui import theme

_SHOWN_FOR = 8000  # milliseconds


class Toast(QLabel):
    """A passing message that floats beside the page's tabs, so that nothing under the pointer moves."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, wordWrap=True, textFormat=Qt.TextFormat.PlainText)
        self.setAccessibleName("Message")
        self.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self._timer = QTimer(self, singleShot=True, interval=_SHOWN_FOR)
        self._timer.timeout.connect(self.hide)
        self.hide()

    def tell(self, text: str) -> None:
        colours, parent = theme.colours(), self.parentWidget()
        assert parent
        self.setStyleSheet(
            f"background: {colours.base.name()}; color: {colours.text.name()}; padding: 4px 8px;"
            f"border: 1px solid {colours.warning.name()}; border-radius: 4px"
        )
        self.setText(text)
        width = min(self.fontMetrics().horizontalAdvance(text) + 40, parent.width() - 48)
        height = self.heightForWidth(width)
        self.setGeometry(parent.width() - width - 12, 3 * self.fontMetrics().height() + 2, width, height)
        self.show()
        self.raise_()
        self._timer.start()
