"""The window with the demo open, and the means to pose it."""

import time
from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QTimer
from PySide6.QtGui import QPixmap
from PySide6.QtWidgets import QApplication, QDialog, QWidget

from app.audio.player import Player, State
from app.formats.item import Item
from app.paths import demo_images
from app.ui.common.waiting import ProgressDialog
from app.ui.jobs.opening import open_path
from app.ui.playback.audition import Audition
from app.ui.session import Session
from app.ui.settings import Settings
from app.ui.window import MainWindow

_PATIENCE = 30  # seconds


class _SilentPlayer(Player):
    def start(self) -> None:
        self.state = State(ready=True)


class Studio:
    """`folder` is an empty folder for the files that a scene needs."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.window = MainWindow(Settings(), Audition(make_player=_SilentPlayer))
        self.workspace = self.window.workspace
        self.window.audition.player.start()
        self.window.resize(1280, 720)
        self.window.show()

    def open(self, path: Path) -> Session:
        session = open_path(self.workspace, path)
        assert session is not None
        return session

    def demo(self, machine: str = "S-760") -> Session:
        """Open the demo image for "S-760", "S-550" or "SRX"."""
        return self.open(next(path for path in demo_images() if machine in path.name))

    def show(self, kind: str, name: str, machine: str = "S-760") -> Item:
        """Select an item of the demo."""
        item = self.demo(machine).document.medium.find(name, kind)
        self.workspace.reveal.emit([item])
        self.wait()
        return item

    def wait(self, seconds: float = 0.5) -> None:
        """Let the window lay itself out and finish its background work."""
        end = time.monotonic() + seconds
        while time.monotonic() < end:
            QApplication.processEvents()
            time.sleep(0.005)

    def picture(self, widget: QWidget | None = None) -> QPixmap:
        """Photograph a part of the window, or all of it."""
        self.wait()
        return (widget or self.window).grab()

    def dialog(self, opener: Callable[[], object], pose: Callable[[QDialog], object] = id) -> QPixmap:
        """Photograph the dialog that `opener` brings up, once `pose` has filled it in, and cancel it."""
        taken: list[QPixmap] = []

        def look() -> None:
            dialog = QApplication.activeModalWidget()
            if isinstance(dialog, QDialog) and not isinstance(dialog, ProgressDialog):
                watch.stop()
                try:
                    pose(dialog)
                    taken.append(self.picture(dialog))
                finally:
                    dialog.reject()

        watch = QTimer(interval=20)
        watch.timeout.connect(look)
        watch.start()
        opener()
        end = time.monotonic() + _PATIENCE
        while watch.isActive() and time.monotonic() < end:
            self.wait(0.05)
        return taken[0]

    def close(self) -> None:
        """Close the window without a question about the scene's edits."""
        for session in list(self.workspace.sessions):
            self.workspace.remove(session)
        self.window.close()
        self.window.deleteLater()
