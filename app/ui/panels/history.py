"""The History panel: the steps that the selected image has been through, each a click away."""

from PySide6.QtWidgets import QFrame, QUndoView

from app.ui.panels.panel import Panel
from app.ui.theme import icon
from app.ui.workspace import Workspace


class HistoryPanel(Panel):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__("History")
        self.steps = QUndoView(workspace.undo_group)
        self.steps.setAccessibleName("Steps")
        self.steps.setFrameShape(QFrame.Shape.NoFrame)
        self.steps.setEmptyLabel("As it was opened")
        self.steps.setCleanIcon(icon("save"))
        self.body.addWidget(self.steps)
