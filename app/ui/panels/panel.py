"""The frame that the Check and Library panels share."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QHBoxLayout, QVBoxLayout, QWidget

from app.ui.common.plain import plain_label
from app.ui.widgets.buttons import IconButton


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
