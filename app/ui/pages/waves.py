"""Reads the audio that the waveform draws: at once if it is short, and else on another thread."""

from collections.abc import Hashable, Sequence

from PySide6.QtCore import QObject, Signal

from app.formats.document import Document
from app.formats.errors import WavebankError
from app.formats.item import Item
from app.formats.progress import Progress, unwatched
from app.ui.common.tasks import Task
from app.ui.session import Session, found_in
from app.ui.widgets.peaks import Peaks

_AT_ONCE = 400_000  # frames
_PATIENCE = 100  # milliseconds


class Waves(QObject):
    """Holds the channels of one item: the one on show."""

    arrived = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.channels: list[Peaks] = []
        self.message = ""  # why there are none
        self._keys: list[Hashable] | None = None
        self._task: Task[list[Peaks]] | None = None

    def request(self, session: Session, halves: Sequence[Item]) -> None:
        audios = [sample.audio for half in halves if (sample := half.sample())]
        keys: list[Hashable] = [(audio.key, audio.frames) for audio in audios]
        if keys == self._keys:
            return
        self.abandon()
        self._keys, self.channels, self.message = keys, [], "It has no audio."
        if (frames := sum(audio.frames for audio in audios)) > _AT_ONCE:
            fork = session.document.fork()
            self.message = "Reading the audio…"
            self._task = Task(lambda progress: _read(fork, halves, progress))
            self._task.finished.connect(self._collect)
        elif frames:
            try:
                self.channels = _read(session.document, halves, unwatched)
            except WavebankError as error:
                self._fail(error)

    def finish(self) -> None:
        """Wait for the reading, as before the file is replaced."""
        while self._task:
            self._task.wait(_PATIENCE)
            self._collect()

    def abandon(self) -> None:
        if self._task:
            self._task.stop()
            self._task, self._keys = None, None

    def _collect(self) -> None:
        if (task := self._task) and task.is_done:
            task.stop()
            self._task = None
            try:
                self.channels = task.result()
            except WavebankError as error:
                self._fail(error)
            self.arrived.emit()

    def _fail(self, error: WavebankError) -> None:
        self.message = f"The audio cannot be read. {error}"


def _read(document: Document, halves: Sequence[Item], progress: Progress) -> list[Peaks]:
    return [
        Peaks.of(sample.audio, progress) for half in found_in(document, halves) if (sample := half.sample())
    ]
