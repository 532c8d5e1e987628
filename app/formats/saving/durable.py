"""File writes that have reached the disk when they return."""

import errno
import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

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
    """Fill a new file. Blank stretches are left as holes, where the file system has those."""
    size = 0
    for chunk in chunks:
        if chunk != bytes(len(chunk)):
            write_at(descriptor, size, chunk)
        size += len(chunk)
    os.ftruncate(descriptor, size)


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
