"""Long work on another thread, with progress and cancel."""

import threading
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any, ClassVar, Generic, TypeVar

from PySide6.QtCore import QEventLoop, QObject, Qt, QTimer, Signal
from PySide6.QtWidgets import QApplication, QDialog, QDialogButtonBox, QProgressBar, QVBoxLayout, QWidget

from app.formats.errors import CancelledError, WavebankError
from app.formats.progress import Progress
from app.ui.messages import show_error
from app.ui.theme import colours, plain_label

T = TypeVar("T")

_UNNOTICED = 0.02  # seconds for which the window may simply wait
_BEFORE_DIALOG = 350  # milliseconds
_STEPS = 1000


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


class TaskBar(QProgressBar):
    """Shows while the task that it follows runs."""

    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("Progress")
        self.setTextVisible(False)
        self.setFixedHeight(8)
        self._task: Task[Any] | None = None
        self._timer = QTimer(self, interval=50)
        self._timer.timeout.connect(self._show_progress)
        self.hide()

    def follow(self, task: Task[Any]) -> None:
        self.setStyleSheet(
            f"QProgressBar {{ border: none; background: {colours().border.name()}; }}"
            f"QProgressBar::chunk {{ background: {colours().accent.name()}; }}"
        )
        self._task = task
        self._timer.start()
        self._show_progress()

    def _show_progress(self) -> None:
        if self._task is None or self._task.is_done:
            self._timer.stop()
            self.hide()
            return
        fraction = self._task.fraction
        self.setMaximum(0 if fraction is None else _STEPS)
        self.setValue(round((fraction or 0) * _STEPS))
        self.show()


class ProgressDialog(QDialog):
    """Stays until the work has really ended, also after Cancel."""

    def __init__(self, parent: QWidget | None, label: str, task: Task[Any]) -> None:
        super().__init__(parent)
        self.setWindowTitle("Wavebank")
        self.setMinimumWidth(380)
        self._task = task
        self._label = plain_label(f"{label.rstrip('…')}…", wrap=True)
        bar = TaskBar()
        buttons = QDialogButtonBox()
        buttons.addButton("Cancel", QDialogButtonBox.ButtonRole.RejectRole)
        buttons.rejected.connect(self.reject)
        layout = QVBoxLayout(self)
        layout.setSpacing(12)
        for widget in (self._label, bar, buttons):
            layout.addWidget(widget)
        bar.follow(task)
        task.finished.connect(self.accept)

    def reject(self) -> None:
        self._label.setText("Cancelling…")
        self._task.cancel()


def finish(parent: QWidget | None, label: str, task: Task[T]) -> T:
    """Wait for a task with the window alive but closed to input, so that nothing changes under the work."""
    if not task.wait(_BEFORE_DIALOG):
        dialog = ProgressDialog(parent or QApplication.activeWindow(), label, task)
        dialog.exec()
        dialog.deleteLater()
    task.stop()
    return task.result()


def wait_for(parent: QWidget | None, label: str, work: Callable[[Progress], T]) -> T:
    """`work`'s result. Its errors, and CancelledError, are the caller's to handle."""
    return finish(parent, label, Task(work))


def run_task(
    parent: QWidget | None, label: str, work: Callable[[Progress], T], then: Callable[[T], object]
) -> None:
    """Hand `work`'s result to `then`, on the window's thread. A refusal is shown instead."""
    try:
        result = wait_for(parent, label, work)
    except WavebankError as error:
        show_refusal(parent, label, error)
    else:
        then(result)


def show_refusal(parent: QWidget | None, label: str, error: WavebankError) -> None:
    if not isinstance(error, CancelledError):
        show_error(parent, f"{label.rstrip('…')}: not done", error)
