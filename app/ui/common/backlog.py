"""Small jobs that a picture does between frames, so that it is drawn first and filled in afterwards."""

import time
from collections.abc import Callable, Hashable
from contextlib import suppress

from PySide6.QtCore import QTimer, Signal
from PySide6.QtWidgets import QWidget

from app.formats.errors import WavebankError

_SLICE = 0.005  # seconds of work at a time


class Backlog(QTimer):
    """Works only while its widget can be painted: at other times the image may be closed or being saved."""

    progressed = Signal()

    def __init__(self, widget: QWidget) -> None:
        super().__init__(widget, singleShot=True)
        self._widget = widget
        self.jobs: dict[Hashable, Callable[[], object]] = {}
        self.timeout.connect(self._go_on)

    def add(self, key: Hashable, job: Callable[[], object]) -> None:
        self.jobs[key] = job
        self.resume()

    def resume(self) -> None:
        if self.jobs and not self.isActive():
            self.start(1)

    def work(self) -> None:
        """Do one slice of the jobs now. A job that cannot read the image leaves its part undrawn."""
        end = time.perf_counter() + _SLICE
        while self.jobs and time.perf_counter() < end:
            with suppress(WavebankError):
                self.jobs.pop(next(iter(self.jobs)))()

    def _go_on(self) -> None:
        if self._widget.isVisible() and self._widget.updatesEnabled():
            self.work()
            self.progressed.emit()
            self.resume()
