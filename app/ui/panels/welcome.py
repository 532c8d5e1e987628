"""What the window shows while nothing is open."""

from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QHBoxLayout, QLabel, QVBoxLayout, QWidget

from app.ui.common.plain import plain_label, plain_tooltip
from app.ui.dialogs.about import TAGLINE
from app.ui.jobs import opening
from app.ui.theme import icon
from app.ui.widgets.buttons import Button
from app.ui.workspace import Workspace

_RECENT = 5
_CENTRE = Qt.AlignmentFlag.AlignHCenter


class Welcome(QWidget):
    demo_wanted = Signal()

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        emblem, name = QLabel(), plain_label("Wavebank", bold=True)
        emblem.setPixmap(icon("wavebank").pixmap(88))
        font = name.font()
        font.setPointSizeF(2.2 * font.pointSizeF())
        name.setFont(font)
        self.demo = Button("Play the Demo", self.demo_wanted.emit, "play")
        self.demo.setDefault(True)
        buttons = QHBoxLayout()
        buttons.setAlignment(_CENTRE)
        for button in (
            self.demo,
            Button("Open an Image…", partial(opening.open_chosen, workspace), "open"),
            Button("New Image…", partial(opening.new_image, workspace), "new"),
        ):
            button.setMinimumSize(160, 36)
            button.setAutoDefault(True)
            buttons.addWidget(button)
        self._recent = QVBoxLayout()
        self._recent.setSpacing(0)
        column = QVBoxLayout(self)
        column.setSpacing(10)
        column.addStretch(3)
        for label in (emblem, name, plain_label(TAGLINE, muted=True)):
            column.addWidget(label, alignment=_CENTRE)
        column.addSpacing(16)
        column.addLayout(buttons)
        hint = "Or drop a floppy, hard disk, CD or ROM image here, or audio files for a new one."
        column.addWidget(plain_label(hint, muted=True), alignment=_CENTRE)
        column.addSpacing(16)
        column.addLayout(self._recent)
        column.addStretch(4)
        workspace.recent_changed.connect(self._list_recent)
        self._list_recent()

    def _list_recent(self) -> None:
        while entry := self._recent.takeAt(0):
            if widget := entry.widget():
                widget.hide()
                widget.deleteLater()
        for path in self._workspace.settings.recent_files()[:_RECENT]:
            name = self.fontMetrics().elidedText(path.name, Qt.TextElideMode.ElideMiddle, 420)
            button = Button(name, partial(opening.open_path, self._workspace, path), "image")
            button.setFlat(True)
            button.setToolTip(plain_tooltip(str(path)))
            button.setCursor(Qt.CursorShape.PointingHandCursor)
            self._recent.addWidget(button, alignment=_CENTRE)
