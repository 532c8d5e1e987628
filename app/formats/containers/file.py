"""A file on disk, read on demand, that knows whether something else has written it since.

Never a memory map: that crashes the process when a card is pulled, and blocks replacing the file on Windows.
"""

import errno
import io
import os
import stat
import sys
import threading
import weakref
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from app.formats.containers.base import Container, FileWrites, Write
from app.formats.containers.writes import unloaded
from app.formats.errors import WavebankError
from app.formats.files import is_same_file
from app.formats.progress import Progress

SMALL = 40 << 20  # floppies and ROMs: held in memory while open, and replaced whole when saved

# The open files of which only one drive is in use, and where that lies.
_drives: "weakref.WeakKeyDictionary[StoredFile, range]" = weakref.WeakKeyDictionary()
_drives_lock = threading.Lock()


class Source(Container):
    """A file or a device: the container that all others read from in the end."""

    form = "plain"
    _progress: Progress | None = None

    @contextmanager
    def watched(self, progress: Progress) -> Iterator[None]:
        """Report how far it has been read, as while an archive is unpacked or drives are searched for."""
        self._progress = progress
        try:
            yield
        finally:
            self._progress = None

    def _report(self, offset: int) -> None:
        if progress := self._progress:
            progress(offset, self.size)


class StoredFile(Source):
    description = ""

    def __init__(self, path: Path) -> None:
        self.path = path.absolute()
        self._lock = threading.Lock()
        self._held: bytes | None = None
        self._closed = False
        try:
            self._file = _open(path)
            self.size = self._file.seek(0, os.SEEK_END)
            self._stamp = _stamp(os.fstat(self._file.fileno()))
        except OSError as error:
            raise WavebankError(f"It cannot be read: {error.strerror}.") from error

    @property
    def files(self) -> Sequence["StoredFile"]:
        return (self,)

    @property
    def stamp(self) -> tuple[int, int]:
        """The size and the date that the file had when it was opened."""
        return self._stamp

    def hold(self) -> None:
        """Take a small file into memory, so that nothing that happens to it can spoil the open image."""
        if self.size <= SMALL and self._held is None:
            self._held = self.read(0, self.size)
            self.release()

    def confine(self, drive: range) -> None:
        """Only these bytes belong to the open image, so our own saves of the others do not disturb it."""
        with _drives_lock:
            _drives[self] = drive

    def follow(self) -> None:
        """Go on with the file as it is now, after another of its drives has been saved."""
        with suppress(WavebankError):  # then it stays disturbed
            now = StoredFile(self.path)
            if self.is_held:
                now.hold()
            with self._lock:
                before, self._file, self._stamp, self._held = self._file, now._file, now._stamp, now._held
            before.close()

    def read(self, offset: int, length: int) -> bytes:
        if self._held is not None:
            return self._held[offset : offset + length]
        self._report(offset)
        try:
            data = self._read_at(offset, length)
        except (OSError, ValueError):  # the handle was released, or its card was pulled
            data = self._read_afresh(offset, length)
        if len(data) < length:
            raise WavebankError(f"{self.path.name} has become shorter since it was opened.")
        return data

    def is_hole(self, offset: int, length: int) -> bool:
        if self.is_held or not hasattr(os, "SEEK_DATA"):
            return False
        try:
            return os.lseek(self._file.fileno(), offset, os.SEEK_DATA) >= offset + length
        except (OSError, ValueError) as error:
            return isinstance(error, OSError) and error.errno == errno.ENXIO  # no data follows

    def _read_at(self, offset: int, length: int) -> bytes:
        if sys.platform != "win32" and hasattr(os, "pread"):
            return os.pread(self._file.fileno(), length, offset)
        with self._lock:
            self._file.seek(offset)
            return self._file.read(length)

    def _read_afresh(self, offset: int, length: int) -> bytes:
        if self._closed:
            raise WavebankError(f"{self.path.name} has been closed.")
        try:
            if _stamp(self.path.stat()) != self._stamp:
                raise WavebankError(f"{self.path.name} has changed on disk since it was opened.")
            with self._lock:
                self._file.close()
                self._file = _open(self.path)
            return self._read_at(offset, length)
        except OSError as error:
            raise WavebankError(f"{self.path.name} can no longer be read: {error.strerror}.") from error

    def disturbance(self) -> str:
        """A sentence if what is at its path now is not what was opened."""
        try:
            status = self.path.stat()
            if self._held is not None:
                same = status.st_size == self.size and self.path.read_bytes() == self._held
            else:
                own = self._own_status()
                same = _stamp(status) == self._stamp and (own is None or os.path.samestat(status, own))
        except OSError as error:
            return f"{self.path.name} can no longer be found or read: {error.strerror}."
        if status.st_size < self.size:
            return f"{self.path.name} has become shorter since it was opened."
        return "" if same else f"{self.path.name} has changed on disk since it was opened."

    @property
    def is_held(self) -> bool:
        return self._held is not None

    @property
    def is_intact(self) -> bool:
        """Whether reads still give what was opened. They do after the file was deleted or replaced whole."""
        own = self._own_status()
        return own is None or _stamp(own) == self._stamp

    def _own_status(self) -> os.stat_result | None:
        try:
            return os.fstat(self._file.fileno())
        except (OSError, ValueError):
            return None

    def store(self, writes: Sequence[Write]) -> list[FileWrites]:
        return [FileWrites(self.path, writes)]

    def release(self) -> None:
        """Let go of the file until the next read. Windows replaces no file that is open."""
        with self._lock:
            self._file.close()

    def close(self) -> None:
        self._closed = True
        with _drives_lock:
            _drives.pop(self, None)
        self.release()


def undisturbed_by(path: Path, patch: Sequence[Write] | None) -> list[StoredFile]:
    """The open drives of a file that are up to date, and that this patch of it would not touch."""
    with _drives_lock:
        drives = [(file, drive) for file, drive in _drives.items() if is_same_file(file.path, path)]
    return [
        file
        for file, drive in drives
        if patch is not None
        and not any(write.offset < drive.stop and drive.start < write.end for write in unloaded(patch))
        and not file.disturbance()
    ]


def _open(path: Path) -> io.FileIO:
    mode = path.stat().st_mode
    if stat.S_ISDIR(mode):
        raise WavebankError("It is a folder, not an image.")
    if not stat.S_ISREG(mode):  # opening a pipe would wait for ever
        raise WavebankError("It is not an ordinary file.")
    return path.open("rb", buffering=0)


def _stamp(status: os.stat_result) -> tuple[int, int]:
    return status.st_size, status.st_mtime_ns
