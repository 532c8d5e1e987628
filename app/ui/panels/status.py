"""The status bar: what the current image is, how much of it is used, and whether a sampler can load it."""

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QSizePolicy, QStatusBar

from app.formats.errors import WavebankError
from app.ui.common.plain import plain_label, plain_tooltip
from app.ui.panels.memory_fit import MemoryFit
from app.ui.selection import Destination
from app.ui.widgets.labels import ElidedLabel
from app.ui.words import room_left, room_used
from app.ui.workspace import Workspace

_MESSAGE_TIME = 6000  # milliseconds


class StatusBar(QStatusBar):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self.room = plain_label(muted=True)
        self.room.setAccessibleName("Room on the image")
        self.room.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.room.setIndent(6)
        self.news = ElidedLabel()
        self.news.setAccessibleName("Last message")
        self.news.setMaximumWidth(520)
        self.memory = MemoryFit(workspace)
        self.addWidget(self.room, 1)
        self.addPermanentWidget(self.news)
        self.addPermanentWidget(self.memory)
        self.setSizeGripEnabled(False)
        self._expiry = QTimer(self, singleShot=True, interval=_MESSAGE_TIME)
        self._expiry.timeout.connect(self.news.clear)
        self._pause = QTimer(self, singleShot=True, interval=40)  # so that a drag does not count at each step
        self._pause.timeout.connect(self._show_room)
        workspace.changed.connect(self._pause.start)
        workspace.status.connect(self.tell)

    def tell(self, message: str) -> None:
        self.news.setText(f"{message}  ")
        self._expiry.start()

    def _show_room(self) -> None:
        if self._workspace.is_writing:
            return
        place = self._workspace.selection.place
        try:
            text, tip = _room_of(place) if place else ("", "")
            self.memory.refresh()
        except WavebankError as error:
            text, tip = str(error), ""
            self.memory.hide()
        self.room.setText(text)
        self.room.setToolTip(plain_tooltip(tip))


def _room_of(place: Destination) -> tuple[str, str]:
    document = place.session.document
    inner = place.holder.contents() if place.holder else None
    rooms = [room for room in (inner or document.medium).room() if room.total > 1]
    line = " · ".join([inner.description if inner else document.description, *map(room_used, rooms)])
    return line, "\n".join(map(room_left, rooms))
