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

VERSION = 1

# An image's names are the lines of one text: a search scans a few megabytes, not 200,000 rows.
_SCHEMA = f"""
CREATE TABLE IF NOT EXISTS files (path BLOB PRIMARY KEY, stamp TEXT, owner BLOB, problem TEXT);
CREATE TABLE IF NOT EXISTS images (
    owner BLOB, member TEXT, label TEXT, folded TEXT, entries TEXT, floppy_set BLOB
);
CREATE INDEX IF NOT EXISTS files_by_owner ON files (owner);
CREATE INDEX IF NOT EXISTS images_by_owner ON images (owner);
PRAGMA user_version = {VERSION};
"""
_IMAGE = "coalesce(floppy_set, rowid)"


class Listing(NamedTuple):
    """One image."""

    member: str | None  # of an archive
    label: str
    folded: str  # what is searched, a line for each entry
    entries: str  # an id, a kind and a name on each line, with tabs between
    floppy_set: bytes | None  # the same for each disk of a set whose disks are packed one by one


class Known(NamedTuple):
    stamp: str
    owner: Path  # the file that it is opened by: itself, a cue sheet, or another disk of its set
    problem: str


@dataclass(frozen=True)
class Reading:
    """What came of opening one file."""

    owner: Path
    stamps: dict[Path, str]  # of all the files that were read for it
    listings: Sequence[Listing] = ()
    problem: str = ""


class Index:
    """Safe on any thread."""

    def __init__(self, path: Path) -> None:
        self._lock = threading.Lock()
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            self._database = _connect(path) or _start_again(path)
        except (OSError, sqlite3.Error) as error:
            raise WavebankError(f"The library's index cannot be kept in {path.parent}: {error}.") from error

    def files(self) -> dict[Path, Known]:
        with self._transaction() as database:
            rows = database.execute("SELECT path, stamp, owner, problem FROM files")
            return {
                decoded_path(path): Known(stamp, decoded_path(owner), problem)
                for path, stamp, owner, problem in rows
            }

    def image_count(self) -> int:
        with self._transaction() as database:
            return int(database.execute(f"SELECT count(DISTINCT {_IMAGE}) FROM images").fetchone()[0])

    def forget(self, owners: Iterable[Path]) -> None:
        with self._transaction() as database:
            _delete(database, owners)

    def store(self, readings: Iterable[Reading]) -> None:
        """Each takes the place of whatever was read from any of its files."""
        with self._transaction() as database:
            for reading in readings:
                owner = bytes(reading.owner)
                _delete(database, reading.stamps)
                files = [
                    (bytes(path), stamp, owner, reading.problem) for path, stamp in reading.stamps.items()
                ]
                database.executemany("INSERT OR REPLACE INTO files VALUES (?, ?, ?, ?)", files)
                images = [(owner, *listing) for listing in reading.listings]
                database.executemany("INSERT INTO images VALUES (?, ?, ?, ?, ?, ?)", images)

    def holding(self, words: Sequence[str]) -> Iterator[tuple[bytes, Listing]]:
        """The images that have all these words somewhere, in order of their encoded paths."""
        tests = " AND ".join(["instr(folded, ?)"] * len(words))
        with self._transaction() as database:
            rows = database.execute(f"SELECT {_IMAGE}, * FROM images WHERE {tests}", words).fetchall()
        seen = set()
        for image, owner, *listing in sorted(rows, key=itemgetter(1)):
            if image not in seen:
                seen.add(image)
                yield owner, Listing(*listing)

    def close(self) -> None:
        with self._lock:
            self._database.close()

    @contextmanager
    def _transaction(self) -> Iterator[sqlite3.Connection]:
        try:
            with self._lock, self._database:
                yield self._database
        except sqlite3.Error as error:
            raise WavebankError(f"The library's index cannot be used: {error}.") from error


def _connect(path: Path) -> sqlite3.Connection | None:
    """Connect to an index. A file that is damaged, or of another version, gives None."""
    database = sqlite3.connect(path, timeout=30, check_same_thread=False)
    try:
        version = database.execute("PRAGMA user_version").fetchone()[0]
        if version in (0, VERSION) and database.execute("PRAGMA quick_check").fetchone()[0] == "ok":
            database.executescript(f"PRAGMA synchronous = OFF; {'' if version else _SCHEMA}")
            return database
    except sqlite3.OperationalError:  # busy or forbidden, which says nothing against the file
        database.close()
        raise
    except sqlite3.DatabaseError:
        pass
    database.close()
    return None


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
