"""Opening the demo: its first image at once, so that it can sound, and the others beside the window."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, QTimer

from app.formats.document import Document
from app.formats.errors import WavebankError
from app.formats.progress import Progress
from app.paths import demo_images
from app.ui.common.messages import show_refusal
from app.ui.common.tasks import Task
from app.ui.common.waiting import wait_for
from app.ui.workspace import Workspace

_HEAD_START = 400  # milliseconds in which the first note has the processor to itself


class Demo(QObject):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._workspace = workspace
        self._waiting: list[Path] = []
        self._task: Task[Document] | None = None
        self._timer = QTimer(self, singleShot=True, interval=_HEAD_START)
        self._timer.timeout.connect(self._go_on)

    def open(self) -> bool:
        """Select an instrument of the first image. The answer is False if that could not be opened."""
        workspace = self._workspace
        first, *others = demo_images()
        if not (session := workspace.session_at(first)):
            try:
                document = wait_for(workspace.window, "Opening the demo", partial(_read, first))
            except WavebankError as error:
                show_refusal(workspace.window, "Open the demo", error)
                return False
            session = workspace.add(document, is_shown=False)
        medium = session.document.medium
        kind = [kind for kind in medium.kinds if kind.is_instrument][-1]
        workspace.reveal.emit(medium.items(kind.key)[:1] or [session])
        self._waiting = others
        self._timer.start()
        return True

    def stop(self) -> None:
        """Give up the images that are not open yet."""
        self._timer.stop()
        self._waiting = []
        if task := self._task:
            self._task = None
            task.stop()
            if not task.has_failed:
                task.result().close()

    def _go_on(self) -> None:
        workspace = self._workspace
        if workspace.is_writing:  # the tree must not be read now
            self._timer.start()
            return
        if self._task and self._task.is_done:
            task, self._task = self._task, None
            try:
                workspace.add(task.result(), is_shown=False)
            except WavebankError as error:
                workspace.status.emit(f"A part of the demo cannot be opened: {error}")
        self._waiting = [path for path in self._waiting if not workspace.session_at(path)]
        if self._waiting and not self._task:
            self._task = Task(partial(_read, self._waiting.pop(0)))
            self._task.finished.connect(self._go_on)


def _read(path: Path, progress: Progress) -> Document:
    return Document.open(path, progress=progress)
