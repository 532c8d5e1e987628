"""The History panel: the steps that the selected image has been through, each a click away."""

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QFrame, QStyledItemDelegate, QStyleOptionViewItem, QUndoView

from app.ui.common.indexes import Index
from app.ui.panels.panel import Panel
from app.ui.theme import colours, icon
from app.ui.workspace import Workspace

_MARGIN = 6  # pixels of a row's height


class _StepDelegate(QStyledItemDelegate):
    """Steps that have been undone are faint, and the saved step has its disk at the right."""

    def __init__(self, view: QUndoView) -> None:
        super().__init__(view)
        self._view = view

    def initStyleOption(self, option: QStyleOptionViewItem, index: Index) -> None:
        super().initStyleOption(option, index)
        option.decorationPosition = QStyleOptionViewItem.Position.Right
        if index.row() > self._view.currentIndex().row():
            palette = option.palette
            palette.setColor(QPalette.ColorRole.Text, colours().muted)
            option.palette = palette

    def sizeHint(self, option: QStyleOptionViewItem, index: Index) -> QSize:
        return QSize(0, self._view.fontMetrics().height() + _MARGIN)


class HistoryPanel(Panel):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__("History")
        self.steps = QUndoView(workspace.undo_group)
        self.steps.setAccessibleName("Steps")
        self.steps.setFrameShape(QFrame.Shape.NoFrame)
        self.steps.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.steps.setItemDelegate(_StepDelegate(self.steps))
        self.steps.setEmptyLabel("As it was opened")
        self.steps.setCleanIcon(icon("save"))
        self.steps.setIconSize(QSize(14, 14))
        workspace.undo_group.indexChanged.connect(self._repaint)
        self.body.addWidget(self.steps)

    def _repaint(self) -> None:
        self.steps.viewport().update()
