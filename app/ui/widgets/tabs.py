"""Flat tabs. Those of a page are underlined, and those inside one of its tabs are pills."""

from PySide6.QtCore import QRectF, QSize, Qt
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QTabBar

from app.ui import theme

_PADDING = 12  # pixels to either side of a title
_CENTRED = Qt.AlignmentFlag.AlignCenter.value | Qt.TextFlag.TextShowMnemonic.value


class Tabs(QTabBar):
    def __init__(self, name: str, is_inner: bool = False) -> None:
        super().__init__()
        self._is_inner = is_inner
        self.setAccessibleName(name)
        self.setExpanding(False)
        self.setDrawBase(False)
        self.setAutoHide(True)
        self.setAttribute(Qt.WidgetAttribute.WA_Hover)

    def tabSizeHint(self, index: int) -> QSize:
        metrics = self.fontMetrics()
        width = metrics.horizontalAdvance(self.tabText(index)) + 2 * _PADDING
        return QSize(width, metrics.height() + (7 if self._is_inner else 11))

    def paintEvent(self, event: QPaintEvent) -> None:
        colours = theme.colours()
        hovered = self.tabAt(self.mapFromGlobal(self.cursor().pos())) if self.underMouse() else -1
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            if not self._is_inner:
                painter.fillRect(0, self.height() - 1, self.width(), 1, colours.border)
            for index in range(self.count()):
                room, is_current = QRectF(self.tabRect(index)), index == self.currentIndex()
                if is_current:
                    self._mark(painter, room)
                painter.setPen(colours.text if is_current or index == hovered else colours.muted)
                painter.drawText(room, _CENTRED, self.tabText(index))

    def _mark(self, painter: QPainter, room: QRectF) -> None:
        colours = theme.colours()
        if self._is_inner or self.hasFocus():
            painter.setPen(
                colours.accent if self._is_inner and self.hasFocus() else Qt.GlobalColor.transparent
            )
            painter.setBrush(colours.selection)
            painter.drawRoundedRect(room.adjusted(0.5, 0.5, -0.5, -0.5), 4, 4)
        if not self._is_inner:
            painter.fillRect(room.adjusted(0, room.height() - 2, 0, 0), colours.accent)
