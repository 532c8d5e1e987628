"""Waiting for a task, with a progress bar and Cancel."""

from collections.abc import Callable
from typing import Any, TypeVar

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication, QDialog, QDialogButtonBox, QProgressBar, QVBoxLayout, QWidget

from app.formats.errors import WavebankError
from app.formats.progress import Progress
from app.ui.common.messages import show_refusal
from app.ui.common.plain import plain_label
from app.ui.common.tasks import Task
from app.ui.theme import colours

T = TypeVar("T")

_BEFORE_DIALOG = 350  # milliseconds
_STEPS = 1000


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
