"""The library's folders: which they are, and indexing them in the background."""

import itertools
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, QTimer, Signal

from app.formats.errors import CancelledError, WavebankError
from app.formats.progress import Progress, stage
from app.ui.common.tasks import Task
from app.ui.settings import Settings

if TYPE_CHECKING:
    from app.librarian.library import Hit, Library, Summary

_FIRST, _MORE = "library/folder", "library/more"
_WHILE_INDEXING = 1500  # milliseconds between looks at what has been indexed so far


class LibraryFolders(QObject):
    changed = Signal()  # the folders, or what is known of them

    def __init__(self, settings: Settings) -> None:
        super().__init__()
        self._settings = settings
        self.libraries: dict[Path, Library] = {}
        self.images: dict[Path, list[Hit]] = {}
        self.problems: dict[Path, str] = {}  # of whole folders, as one on a drive that is unplugged
        self.summaries: dict[Path, Summary] = {}
        self.indexing: Task[dict[Path, Summary | WavebankError]] | None = None
        self.was_stopped = False
        self._looks = QTimer(self, interval=_WHILE_INDEXING)
        self._looks.timeout.connect(self._read_images)

    @property
    def paths(self) -> list[Path]:
        keys = (f"{_MORE}/{number}" for number in itertools.count())
        more = itertools.takewhile(bool, map(self._settings.text, keys))
        return [Path(text) for text in (self._settings.text(_FIRST), *more) if text]

    def add(self, *folders: Path) -> None:
        self._remember([*self.paths, *(folder.resolve() for folder in folders)])
        self.update()

    def remove(self, folder: Path) -> None:
        """Take a folder out of the library. Its files stay as they are."""
        self.close()
        self._remember([path for path in self.paths if path != folder])
        self.update()

    def update(self) -> None:
        """Show what the indexes hold at once, and then look for new and changed images."""
        from app.librarian.library import Library

        self.stop()
        self.problems, self.was_stopped = {}, False
        for path in self.paths:
            try:
                if path not in self.libraries:
                    self.libraries[path] = Library(path)
            except WavebankError as error:
                self.problems[path] = str(error)
        if self.libraries:
            self.indexing = Task(partial(_update_all, dict(self.libraries)))
            self.indexing.finished.connect(self._conclude)
            self._looks.start()
        self._read_images()

    def stop(self) -> None:
        if self.indexing:
            self.indexing.stop()
            self._conclude()

    def close(self) -> None:
        self.stop()
        for library in self.libraries.values():
            library.close()
        self.libraries, self.images, self.summaries = {}, {}, {}

    def library_of(self, path: Path) -> "Library | None":
        return next((each for each in self.libraries.values() if path.is_relative_to(each.folder)), None)

    def _remember(self, paths: Sequence[Path]) -> None:
        self._settings.remove(_FIRST)
        self._settings.remove(_MORE)
        for number, path in enumerate(dict.fromkeys(paths)):
            self._settings.setValue(f"{_MORE}/{number - 1}" if number else _FIRST, str(path))

    def _conclude(self) -> None:
        if not self.indexing or not self.indexing.is_done:
            return
        task, self.indexing = self.indexing, None
        self._looks.stop()
        try:
            outcomes = task.result()
        except CancelledError:
            outcomes, self.was_stopped = {}, True
        for path, outcome in outcomes.items():
            if isinstance(outcome, WavebankError):
                self.problems[path] = str(outcome)
            else:
                self.summaries[path] = outcome
        self._read_images()

    def _read_images(self) -> None:
        for path, library in self.libraries.items():
            try:
                self.images[path] = library.images()
            except WavebankError as error:
                self.images[path], self.problems[path] = [], str(error)
        self.changed.emit()


def _update_all(
    libraries: "dict[Path, Library]", progress: Progress
) -> "dict[Path, Summary | WavebankError]":
    outcomes: dict[Path, Summary | WavebankError] = {}
    for done, (path, library) in enumerate(libraries.items()):
        try:
            outcomes[path] = library.update(stage(progress, done, len(libraries)))
        except CancelledError:
            raise
        except WavebankError as error:
            outcomes[path] = error
    return outcomes
