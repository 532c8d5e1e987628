"""Keeping unsaved edits through a crash, and offering them at the next start.

Each edited document has an SQLite file in the user's folder with its changed pages. Unless the image is a
large file, that also holds the image itself, so that the edits outlive whatever happens to the original.
"""

import json
import secrets
import sqlite3
import threading
import zlib
from collections.abc import Iterator
from contextlib import AbstractContextManager, closing, contextmanager, suppress
from dataclasses import asdict
from datetime import datetime
from pathlib import Path
from typing import Any

from app.formats.containers.base import Container
from app.formats.containers.drives import Drive
from app.formats.containers.file import SMALL
from app.formats.containers.writes import LazyWrite, joined
from app.formats.document import Document
from app.formats.edit import Run
from app.formats.errors import WavebankError
from app.formats.hints import Hints
from app.formats.image import PAGE, Edit, Image
from app.formats.progress import Progress, unwatched, watched
from app.formats.saving.locks import Lock
from app.formats.saving.snapshot import Piece, identity, pieces, reassembled
from app.paths import data_folder

VERSION = 1
_SUFFIX = ".recovery"
_TABLES = (
    "CREATE TABLE about (json TEXT)",
    "CREATE TABLE base (disk INTEGER, size INTEGER, offset INTEGER, data BLOB)",
    "CREATE TABLE pages (number INTEGER PRIMARY KEY, before INTEGER, after BLOB)",
    f"PRAGMA user_version = {VERSION}",
)


def _folder() -> Path:
    return data_folder() / "recovery"


class Recovery:
    """The record of one open document. It is locked, so that no other running copy takes it for lost."""

    def __init__(self, document: Document) -> None:
        self._document = document
        self._file = _folder() / f"{secrets.token_hex(8)}{_SUFFIX}"
        self._lock = Lock(self._file.with_suffix(".lock"))
        self._turn = threading.Lock()
        self._container: Container | None = None  # the one that the record is about, if there is a record
        self._recorded = Edit()
        self._revision = 0

    def update(self, snapshot: Document | None = None, progress: Progress = unwatched) -> None:
        """Record what has changed since last time. On another thread, pass a fork of the document."""
        snapshot = snapshot or self._document
        image = snapshot.image
        with self._turn:
            if image.container is not self._document.image.container or image.revision < self._revision:
                return  # a save or a later update has overtaken this snapshot
            if not image.unsaved:
                self._remove()
            elif image.revision > self._revision:
                with _explained("Unsaved edits cannot be kept safe from a crash"):
                    self._write(snapshot, progress)
            self._revision = image.revision

    def discard(self) -> None:
        """The present edits were saved, or given up. Later ones are recorded again."""
        with self._turn:
            self._revision = self._document.image.revision
            self._remove()

    def _write(self, document: Document, progress: Progress) -> None:
        container, unsaved = document.image.container, document.image.unsaved.copy()
        if container is not self._container or not self._file.exists():
            self._remove()
            self._file.parent.mkdir(parents=True, exist_ok=True)
            self._lock.acquire()
        with closing(sqlite3.connect(self._file)) as database, database:
            database.execute("BEGIN")
            if not self._container:
                _begin(database, document)
            undone = self._recorded.numbers - unsaved.numbers
            database.executemany("DELETE FROM pages WHERE number = ?", ((number,) for number in undone))
            for run in watched(list(unsaved.since(self._recorded).runs()), progress):
                database.executemany("REPLACE INTO pages VALUES (?, ?, ?)", _rows(run))
        self._container, self._recorded = container, unsaved

    def _remove(self) -> None:
        _delete(self._file)
        self._lock.release()
        self._container, self._recorded = None, Edit()


def _rows(run: Run) -> Iterator[tuple[int, int, bytes]]:
    before, after = run.before(), run.after()
    for number, at in zip(run.numbers, range(0, len(after), PAGE), strict=True):
        yield number, zlib.crc32(before[at : at + PAGE]), after[at : at + PAGE]


def _begin(database: sqlite3.Connection, document: Document) -> None:
    container = document.image.container
    for statement in _TABLES:
        database.execute(statement)
    path = document.path.absolute() if document.path else None
    about = {
        "path": path,
        "hints": asdict(document.hints),
        "identity": identity(container),
        "description": document.medium.description,
    }
    database.execute("INSERT INTO about VALUES (?)", [json.dumps(about, default=str)])
    if not path or container.size <= SMALL:
        database.executemany("INSERT INTO base VALUES (?, ?, ?, ?)", pieces(container))


class Recovered:
    """Edits that a program left behind when it died."""

    def __init__(self, file: Path, about: dict[str, Any]) -> None:
        self._file = file
        self._identity = about["identity"]
        self.hints = _hints(about["hints"])
        self.path = Path(about["path"]) if about["path"] else None
        self.title: str = self.path.name if self.path else f"a new {about['description']}"
        self.when = datetime.fromtimestamp(file.stat().st_mtime)

    def restore(self) -> tuple[Document, Edit]:
        """The image as it was, and the edit to apply. If its file has changed, the document has no file."""
        with _explained("The edits cannot be restored"), _connected(self._file) as database:
            document = self._reopen(database)
            try:
                return document, _edit(database, document.image)
            except BaseException:
                document.close()
                raise

    def _reopen(self, database: sqlite3.Connection) -> Document:
        problem = "It has changed since, and they would not fit it."
        try:
            if self.path:
                document = Document.open(self.path, self.hints)
                if self._fits(document.image.container):
                    return document
                document.close()
        except WavebankError as error:
            problem = str(error)
        if base := [Piece(*row) for row in database.execute("SELECT * FROM base")]:
            return Document(Image(reassembled(base)), None, self.hints)
        raise WavebankError(f"The edits of {self.path} cannot be restored. {problem}")

    def _fits(self, container: Container) -> bool:
        """Release 0.1.0 took a card with several drives for one long first drive."""
        if identity(container) == self._identity:
            return True
        return (
            isinstance(container, Drive)
            and not container.start
            and identity(container.inner) == self._identity
        )

    def discard(self) -> None:
        _delete(self._file)


def pending() -> list[Recovered]:
    """The records of no running program, oldest first. Those of a newer version are left for it."""
    found = []
    for file in sorted(_folder().glob(f"*{_SUFFIX}")):
        lock = Lock(file.with_suffix(".lock"))
        with suppress(OSError, sqlite3.Error, ValueError, KeyError, TypeError):
            if lock.acquire() and (about := _about(file)):
                found.append(Recovered(file, about))
        lock.release()
    return sorted(found, key=lambda recovered: recovered.when)


def _about(file: Path) -> dict[str, Any] | None:
    with _connected(file) as database:
        (version,) = database.execute("PRAGMA user_version").fetchone()
        if version == VERSION:
            return dict(json.loads(database.execute("SELECT json FROM about").fetchone()[0]))
    if not file.stat().st_size:  # killed before its first write had ended
        _delete(file)
    return None


def _edit(database: sqlite3.Connection, image: Image) -> Edit:
    rows = database.execute("SELECT number, before, after FROM pages ORDER BY number")
    with (fork := image.fork()).editing() as edit:
        for write in joined(_checked(image, *row) for row in rows):
            fork.write(write.offset, write.load())
    return edit


def _checked(image: Image, number: int, checksum: int, after: bytes) -> LazyWrite:
    if zlib.crc32(image.read(number * PAGE, len(after))) != checksum:
        raise WavebankError("The edits cannot be restored: the image has changed under them.")
    return LazyWrite.of(number * PAGE, after)


def _hints(stored: dict[str, Any]) -> Hints:
    rom, names = (Path(stored[key]) if stored[key] else None for key in ("program_rom", "names"))
    return Hints(
        stored["member"], tuple(map(Path, stored["disks"])), rom, names, drive=stored.get("drive", 1)
    )


def _connected(file: Path) -> AbstractContextManager[sqlite3.Connection]:
    return closing(sqlite3.connect(f"{file.absolute().as_uri()}?mode=rw", uri=True))


def _delete(file: Path) -> None:
    for path in (file, file.with_name(f"{file.name}-journal")):
        with suppress(OSError):
            path.unlink()


@contextmanager
def _explained(what: str) -> Iterator[None]:
    try:
        yield
    except (OSError, sqlite3.Error, zlib.error) as error:
        raise WavebankError(f"{what}: {getattr(error, 'strerror', None) or error}.") from error
