"""File writes that have reached the disk when they return."""

import errno
import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from itertools import groupby
from pathlib import Path

from app.formats.containers.writes import Write

_CANNOT_SYNC = (errno.EINVAL, errno.ENOTSUP, errno.EBADF, errno.EACCES, errno.EPERM)


@contextmanager
def writing(path: Path, create: bool = False) -> Iterator[int]:
    """A file's descriptor. The file is synced if the block ends well."""
    flags = os.O_WRONLY | getattr(os, "O_BINARY", 0) | (os.O_CREAT | os.O_EXCL if create else 0)
    descriptor = os.open(path, flags, 0o666)
    try:
        yield descriptor
        _sync(descriptor)
    finally:
        os.close(descriptor)


def write_at(descriptor: int, offset: int, data: bytes) -> None:
    os.lseek(descriptor, offset, os.SEEK_SET)
    rest = memoryview(data)
    while rest:
        rest = rest[os.write(descriptor, rest) :]


def write_all(descriptor: int, chunks: Iterable[bytes]) -> None:
    """Fill a new file. Blanks are written too: SCSI emulators mishandle a hole on an exFAT card."""
    size = 0
    for chunk in chunks:
        write_at(descriptor, size, chunk)
        size += len(chunk)


def write_in_stages(descriptor: int, writes: Iterable[tuple[bool, Write]]) -> None:
    """Write audio and tables, each marked True if it is a table. One kind is synced before the other."""
    for number, (_, stage) in enumerate(groupby(writes, key=lambda marked: marked[0])):
        if number:
            _sync(descriptor)
        for _, write in stage:
            write_at(descriptor, *write)


def sync_files(paths: Iterable[Path]) -> None:
    for path in paths:
        with writing(path):
            sync_folder(path.parent)


def sync_folder(folder: Path) -> None:
    """Make new names in a folder last. Windows and some network drives have no way to ask for that."""
    try:
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
    except OSError as error:
        if error.errno not in _CANNOT_SYNC:
            raise


def _sync(descriptor: int) -> None:
    os.fsync(descriptor)
    if sys.platform == "darwin":  # there, fsync stops short of the drive's own cache
        import fcntl

        with suppress(OSError):
            fcntl.fcntl(descriptor, fcntl.F_FULLFSYNC)
