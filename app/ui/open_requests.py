"""Files that the system asks us to open: on macOS, through Open With or a drop on the Dock."""

import sys
from pathlib import Path

from PySide6.QtCore import QObject, QTimer
from PySide6.QtWidgets import QApplication

from app.ui.jobs import dropping_files
from app.ui.workspace import Workspace

_GATHERING = 100  # milliseconds


class OpenRequests(QObject):
    """The files of one drop arrive singly. They are taken together, and wait for any dialog to close."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._workspace = workspace
        self._paths: list[Path] = []
        # While a program starts, Cocoa reports the words of its command line as such requests.
        self._echoes = {Path(word).absolute() for word in sys.orig_argv}
        self._timer = QTimer(self, singleShot=True, interval=_GATHERING)
        self._timer.timeout.connect(self._take)

    def add(self, path: Path) -> None:
        if path.absolute() not in self._echoes:
            self._paths.append(path)
            self._timer.start()

    def end_start_up(self) -> None:
        self._echoes.clear()

    def _take(self) -> None:
        if QApplication.activeModalWidget():
            self._timer.start()
        else:
            paths, self._paths = self._paths, []
            dropping_files.take(self._workspace, paths, None, None)
