"""The Qt application: its name and theme, and what happens once the window is on screen."""

import gc
import sys
import threading
from collections.abc import Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import QEvent, Qt, QTimer
from PySide6.QtGui import QFileOpenEvent
from PySide6.QtWidgets import QApplication

from app import __version__
from app.formats.families import blanks
from app.ui.faults import FaultCatcher
from app.ui.jobs.opening import open_paths
from app.ui.open_requests import OpenRequests
from app.ui.settings import Settings
from app.ui.theme import apply_theme, icon
from app.ui.window import MainWindow

_SETTLED = 300  # milliseconds


class Application(QApplication):
    _requests: OpenRequests | None = None  # events arrive while the window is being built

    def __init__(self) -> None:
        if sys.platform == "win32":
            from app.desktop.windows import claim_taskbar_identity

            claim_taskbar_identity()
        super().__init__(["wavebank"])
        self.setApplicationName("Wavebank")
        self.setApplicationVersion(__version__)
        self.setDesktopFileName("wavebank")
        self.setWindowIcon(icon("wavebank"))
        # Painting calls into Python many times, and beside a busy task each call waits this long.
        sys.setswitchinterval(0.0005)
        self._settings = Settings()
        self._apply_theme()
        self.styleHints().colorSchemeChanged.connect(self._apply_theme)
        self.window = MainWindow(self._settings)
        FaultCatcher(self.window.workspace).install()
        self._requests = OpenRequests(self.window.workspace)
        self.applicationStateChanged.connect(self._notice_return)

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QFileOpenEvent) and event.file() and self._requests:
            self._requests.add(Path(event.file()))
            return True
        return super().event(event)

    def start(self, paths: Sequence[Path]) -> None:
        self.window.show()
        self.window.welcome.demo.setFocus()
        QTimer.singleShot(0, self.window, partial(self._open, paths))

    def _open(self, paths: Sequence[Path]) -> None:
        open_paths(self.window.workspace, paths)
        self.window.autosave.offer_recovered()
        QTimer.singleShot(_SETTLED, self.window, self._warm_up)

    def _warm_up(self) -> None:
        """Load the formats and the sound engine while the user is still looking for a file."""
        gc.freeze()  # a search for garbage stops every thread, so spare it what stays and keep it short
        gc.set_threshold(5000)
        threading.Thread(target=blanks).start()
        self.window.audition.player.start()
        if self._requests:
            self._requests.end_start_up()

    def _notice_return(self, state: Qt.ApplicationState) -> None:
        """The user may have been in the system's sound settings."""
        if state == Qt.ApplicationState.ApplicationActive:
            self.window.audition.player.follow_default()

    def _apply_theme(self) -> None:
        apply_theme(self._settings.text("theme"))
