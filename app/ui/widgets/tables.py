"""The look that all the tables of a page share."""

from PySide6.QtCore import QRect, QRectF, QSize, Qt
from PySide6.QtGui import QPainter, QPaintEvent, QPalette
from PySide6.QtWidgets import QAbstractButton, QHeaderView, QTableView

from app.ui import theme
from app.ui.widgets.canvas import write


class _RowTitles(QHeaderView):
    """Plain text on the table's stripes, where the style would draw a column of buttons."""

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        with QPainter(self.viewport()) as painter:  # below the last row
            painter.fillRect(
                self.rect().adjusted(0, self.length() - self.offset(), 0, 0), self.palette().base()
            )

    def sizeHint(self) -> QSize:
        return super().sizeHint() + QSize(10, 0)

    def paintSection(self, painter: QPainter, rect: QRect, row: int) -> None:
        painter.fillRect(rect, self.palette().alternateBase() if row % 2 else self.palette().base())
        title = str(self.model().headerData(row, self.orientation()))
        write(painter, QRectF(rect).adjusted(4, 0, 0, 0), title, theme.colours().muted)


class ColumnTitles(QHeaderView):
    """Plain text over a line."""

    def paintSection(self, painter: QPainter, rect: QRect, column: int) -> None:
        colours, title = theme.colours(), str(self.model().headerData(column, self.orientation()))
        painter.fillRect(rect, self.palette().base())
        painter.fillRect(rect.adjusted(0, rect.height() - 1, 0, 0), colours.border)
        if self.isSortIndicatorShown() and column == self.sortIndicatorSection():
            title += " ▴" if self.sortIndicatorOrder() == Qt.SortOrder.AscendingOrder else " ▾"
        write(painter, QRectF(rect).adjusted(4, 0, 0, 0), title, colours.muted)

    def sizeHint(self) -> QSize:
        return QSize(0, self.fontMetrics().height() + 8)


class CalmTable(QTableView):
    def __init__(self, name: str) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setAlternatingRowColors(True)
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.setTabKeyNavigation(False)
        self.setCornerButtonEnabled(False)
        self.setBackgroundRole(QPalette.ColorRole.Base)
        self.setAutoFillBackground(True)
        if corner := self.findChild(QAbstractButton):
            corner.setMaximumHeight(0)  # the style would draw it as a button
        self.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        rows = _RowTitles(Qt.Orientation.Vertical, self)
        self.setVerticalHeader(rows)
        rows.setSectionsClickable(True)
        rows.setDefaultSectionSize(self.fontMetrics().height() + 8)
        rows.setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        columns = ColumnTitles(Qt.Orientation.Horizontal, self)
        self.setHorizontalHeader(columns)
        columns.setSectionsClickable(True)
        columns.setStretchLastSection(True)
