"""The look that all the tables of a page share."""

from PySide6.QtCore import QRect, QRectF, Qt
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QHeaderView, QTableView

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

    def paintSection(self, painter: QPainter, rect: QRect, row: int) -> None:
        painter.fillRect(rect, self.palette().alternateBase() if row % 2 else self.palette().base())
        title = str(self.model().headerData(row, self.orientation()))
        write(painter, QRectF(rect).adjusted(4, 0, 0, 0), title, theme.colours().muted)


class CalmTable(QTableView):
    def __init__(self, name: str) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setAlternatingRowColors(True)
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.setTabKeyNavigation(False)
        self.setCornerButtonEnabled(False)
        self.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        rows = _RowTitles(Qt.Orientation.Vertical, self)
        self.setVerticalHeader(rows)
        rows.setSectionsClickable(True)
        rows.setDefaultSectionSize(self.fontMetrics().height() + 8)
        rows.setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        columns = self.horizontalHeader()
        columns.setDefaultAlignment(Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter)
        columns.setHighlightSections(False)
        columns.setStretchLastSection(True)
