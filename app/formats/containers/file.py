"""A file on disk, read on demand.

Never a memory map: that crashes the process when a card is pulled, and blocks replacing the file on Windows.
"""

import os
import threading
from collections.abc import Sequence
from pathlib import Path

from app.formats.containers.base import Container, FileWrites, Write
from app.formats.errors import WavebankError


class StoredFile(Container):
    form = "plain"
    description = ""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._lock = threading.Lock()
        try:
            self._file = path.open("rb", buffering=0)
            self.size = self._file.seek(0, os.SEEK_END)
        except OSError as error:
            raise WavebankError(f"It cannot be read: {error.strerror}.") from error

    def read(self, offset: int, length: int) -> bytes:
        try:
            data = self._read_at(offset, length)
        except OSError as error:
            raise WavebankError(f"{self.path.name} can no longer be read: {error.strerror}.") from error
        if len(data) < length:
            raise WavebankError(f"{self.path.name} has become shorter since it was opened.")
        return data

    def _read_at(self, offset: int, length: int) -> bytes:
        if hasattr(os, "pread"):
            return os.pread(self._file.fileno(), length, offset)
        with self._lock:
            self._file.seek(offset)
            return self._file.read(length)

    def store(self, writes: Sequence[Write]) -> list[FileWrites]:
        return [FileWrites(self.path, writes)]

    def close(self) -> None:
        self._file.close()
