"""The SQLite file behind a library. All that it holds can be read again from the images."""

import os
import sqlite3
import threading
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from operator import itemgetter
from pathlib import Path
from typing import NamedTuple

from app.formats.errors import WavebankError

VERSION = 2

# An image's names are the lines of one text: a search scans a few megabytes, not 200,000 rows.
_FIRST_SCHEMA = """
CREATE TABLE IF NOT EXISTS files (path BLOB PRIMARY KEY, stamp TEXT, owner BLOB, problem TEXT);
CREATE TABLE IF NOT EXISTS images (
    owner BLOB, member TEXT, label TEXT, folded TEXT, entries TEXT, floppy_set BLOB
);
CREATE INDEX IF NOT EXISTS files_by_owner ON files (owner);
CREATE INDEX IF NOT EXISTS images_by_owner ON images (owner);
"""
# What version 1 lists can be searched until it has been read again. What it refused may open now.
_TO_SECOND = """
ALTER TABLE images ADD COLUMN drive INTEGER DEFAULT 1;
ALTER TABLE images ADD COLUMN description TEXT DEFAULT '';
ALTER TABLE images ADD COLUMN kinds TEXT DEFAULT '';
ALTER TABLE files ADD COLUMN is_loss INTEGER DEFAULT 0;
ALTER TABLE files ADD COLUMN is_due INTEGER DEFAULT 1;
"""
_MIGRATIONS = (_FIRST_SCHEMA, _TO_SECOND)  # each leads from the version that is its index to the next
_IMAGE = "coalesce(floppy_set, rowid)"
_ALL_COLUMNS = "member, label, folded, entries, floppy_set, drive, description, kinds"
_HEAD_COLUMNS = "member, label, '', '', floppy_set, drive, description, kinds"


class Listing(NamedTuple):
    """One image."""

    member: str | None  # of an archive
    label: str
    folded: str  # what is searched, a line for each entry
    entries: str  # an id, a kind and a name on each line, with tabs between
    floppy_set: bytes | None  # the same for each disk of a set whose disks are packed one by one
    drive: int
    description: str  # of its medium, which begins with the machine
    kinds: str  # those of its entries, with spaces between


class Known(NamedTuple):
    stamp: str
    owner: Path  # the file that it is opened by: itself, a cue sheet, or another disk of its set
    problem: str
    is_loss: bool
    is_due: bool


@dataclass(frozen=True)
class Reading:
    """What came of opening one file."""

    owner: Path
    stamps: dict[Path, str]  # of all the files that were read for it
    listings: Sequence[Listing] = ()
    problem: str = ""
    is_loss: bool = False  # the problem keeps an image out of the library, and not just some other file
    is_due: bool = False  # the problem may pass, so it is read again though it has not changed


class Index:
    """Safe on any thread."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._lock = threading.Lock()
        self._database, self._status = _open(path)

    def start_again_if_deleted(self) -> None:
        with self._lock:
            if self._is_deleted():
                self._go_on_with(*_open(self._path))

    def files(self) -> dict[Path, Known]:
        with self._transaction() as database:
            rows = database.execute("SELECT path, stamp, owner, problem, is_loss, is_due FROM files")
            return {
                decoded_path(path): Known(stamp, decoded_path(owner), *rest)
                for path, stamp, owner, *rest in rows
            }

    def image_count(self) -> int:
        with self._transaction() as database:
            return int(database.execute(f"SELECT count(DISTINCT {_IMAGE}) FROM images").fetchone()[0])

    def forget(self, owners: Iterable[Path]) -> None:
        with self._transaction(writes=True) as database:
            _delete(database, owners)

    def store(self, readings: Iterable[Reading]) -> None:
        """Each takes the place of whatever was read from any of its files."""
        with self._transaction(writes=True) as database:
            for reading in readings:
                owner = bytes(reading.owner)
                _delete(database, reading.stamps)
                outcome = (owner, reading.problem, reading.is_loss, reading.is_due)
                files = [(bytes(path), stamp, *outcome) for path, stamp in reading.stamps.items()]
                database.executemany("INSERT OR REPLACE INTO files VALUES (?, ?, ?, ?, ?, ?)", files)
                images = [(owner, *listing) for listing in reading.listings]
                database.executemany("INSERT INTO images VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)", images)

    def holding(self, words: Sequence[str]) -> Iterator[tuple[bytes, Listing]]:
        """The images that have all these words somewhere, in order of their encoded paths."""
        return self._images(_ALL_COLUMNS, " AND ".join(["instr(folded, ?)"] * len(words)), words)

    def heads(self) -> Iterator[tuple[bytes, Listing]]:
        """All the images, without their entries."""
        return self._images(_HEAD_COLUMNS, "1", ())

    def listing(self, owner: Path, member: str | None, drive: int) -> Listing | None:
        found = self._images(
            _ALL_COLUMNS, "owner = ? AND member IS ? AND drive = ?", (bytes(owner), member, drive)
        )
        return next((listing for _, listing in found), None)

    def close(self) -> None:
        with self._lock:
            self._database.close()

    def _images(self, columns: str, test: str, values: Sequence[object]) -> Iterator[tuple[bytes, Listing]]:
        with self._transaction() as database:
            query = f"SELECT {_IMAGE}, owner, {columns} FROM images WHERE {test}"
            rows = database.execute(query, values).fetchall()
        seen = set()
        for image, owner, *listing in sorted(rows, key=itemgetter(1)):
            if image not in seen:
                seen.add(image)
                yield owner, Listing(*listing)

    @contextmanager
    def _transaction(self, writes: bool = False) -> Iterator[sqlite3.Connection]:
        """SQLite goes on reading a file that has been deleted, but writes no more to it."""
        try:
            with self._lock:
                if writes and self._is_deleted():
                    database, status = _open(self._path)
                    self._database.backup(database)
                    self._go_on_with(database, status)
                with self._database:
                    yield self._database
        except sqlite3.Error as error:
            raise WavebankError(f"The library's index cannot be used: {error}.") from error

    def _is_deleted(self) -> bool:
        try:
            return not os.path.samestat(self._path.stat(), self._status)
        except OSError:
            return True

    def _go_on_with(self, database: sqlite3.Connection, status: os.stat_result) -> None:
        self._database.close()
        self._database, self._status = database, status


def _open(path: Path) -> tuple[sqlite3.Connection, os.stat_result]:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        return _connect(path) or _start_again(path), path.stat()
    except (OSError, sqlite3.Error) as error:
        raise WavebankError(f"The library's index cannot be kept in {path.parent}: {error}.") from error


def _connect(path: Path) -> sqlite3.Connection | None:
    """Connect to an index, and bring it up to date. A file that is damaged, or newer, gives None."""
    database = sqlite3.connect(path, timeout=30, check_same_thread=False)
    try:
        if (
            0 <= _version(database) <= VERSION
            and database.execute("PRAGMA quick_check").fetchone()[0] == "ok"
        ):
            database.execute("PRAGMA synchronous = OFF")
            if _version(database) < VERSION:
                _migrate(database)
            return database
    except sqlite3.OperationalError:  # busy or forbidden, which says nothing against the file
        database.close()
        raise
    except sqlite3.DatabaseError:
        pass
    database.close()
    return None


def _version(database: sqlite3.Connection) -> int:
    return int(database.execute("PRAGMA user_version").fetchone()[0])


def _migrate(database: sqlite3.Connection) -> None:
    with database:
        database.execute("BEGIN IMMEDIATE")  # another running copy may be about to do the same
        for statement in "".join(_MIGRATIONS[_version(database) :]).split(";"):
            database.execute(statement)
        database.execute(f"PRAGMA user_version = {VERSION}")


def _start_again(path: Path) -> sqlite3.Connection:
    path.replace(path.with_suffix(f".{os.urandom(4).hex()}.aside"))
    if not (database := _connect(path)):
        raise sqlite3.DatabaseError("a new file is unreadable")
    return database


def _delete(database: sqlite3.Connection, owners: Iterable[Path]) -> None:
    keys = [(bytes(owner),) for owner in owners]
    for table in ("files", "images"):
        database.executemany(f"DELETE FROM {table} WHERE owner = ?", keys)


def decoded_path(stored: bytes) -> Path:
    return Path(os.fsdecode(stored))
