"""Letting a benchmark's window run, as while its user looks at it."""

import time
from collections.abc import Callable

from PySide6.QtWidgets import QApplication


def idle(seconds: float, is_busy: Callable[[], bool] = lambda: False) -> None:
    until = time.perf_counter() + seconds
    while time.perf_counter() < until or is_busy():
        QApplication.processEvents()
        time.sleep(0.002)
