"""Long work on another thread."""

import threading
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any, ClassVar, Generic, TypeVar

from PySide6.QtCore import QEventLoop, QObject, Qt, QTimer, Signal

from app.formats.errors import CancelledError
from app.formats.progress import Progress

T = TypeVar("T")

_UNNOTICED = 0.02  # seconds for which the window may simply wait


class Task(QObject, Generic[T]):
    """Work that runs beside the window. Call `stop` before closing what it reads."""

    finished = Signal()  # on the window's thread
    _ended = Signal()
    # Qt crashes if the worker drops the last reference, and so destroys an object of the window's thread.
    _unfinished: ClassVar[set["Task[Any]"]] = set()

    def __init__(self, work: Callable[[Progress], T]) -> None:
        super().__init__()
        self.fraction: float | None = None
        self._cancelled = False
        self._outcome: Future[T] = Future()
        self._ended.connect(self._announce, Qt.ConnectionType.QueuedConnection)
        self._thread = threading.Thread(target=self._run, args=(work,))
        self._unfinished.add(self)
        self._thread.start()

    @property
    def is_done(self) -> bool:
        return self._outcome.done()

    @property
    def has_failed(self) -> bool:
        return self.is_done and self._outcome.exception() is not None

    def result(self) -> T:
        """What the work returned; or it raises what the work raised."""
        return self._outcome.result()

    def cancel(self) -> None:
        self._cancelled = True

    def stop(self) -> None:
        self.cancel()
        self._thread.join()

    def wait(self, milliseconds: int) -> bool:
        """Whether it ended in this time. The window is painted meanwhile, and input waits its turn."""
        self._thread.join(_UNNOTICED)
        if not self.is_done:
            loop, timer = QEventLoop(), QTimer()
            self.finished.connect(loop.quit)
            timer.timeout.connect(loop.quit)
            timer.start(milliseconds)
            loop.exec(QEventLoop.ProcessEventsFlag.ExcludeUserInputEvents)
            timer.stop()
        return self.is_done

    def _run(self, work: Callable[[Progress], T]) -> None:
        try:
            self._outcome.set_result(work(self._report))
        except BaseException as error:
            self._outcome.set_exception(error)
        self._ended.emit()

    def _announce(self) -> None:
        self._thread.join()
        QTimer.singleShot(0, lambda: self._unfinished.discard(self))
        self.finished.emit()

    def _report(self, done: int, total: int) -> None:
        if self._cancelled:
            raise CancelledError
        self.fraction = done / total if total else None
