"""Keeps the bytes of large edits in nameless temporary files, which go when nothing refers to them."""

import tempfile
import threading
import weakref
from contextlib import suppress
from dataclasses import dataclass
from typing import IO

from app.formats.errors import WavebankError
from app.paths import data_folder

_FULL = 256 << 20  # a file's space comes back only whole, so a new one is begun past this size


class _SpillFile:
    def __init__(self) -> None:
        self.size = 0
        self._turn = threading.Lock()
        self._file = _temporary_file()
        weakref.finalize(self, self._file.close)

    def append(self, data: bytes) -> int:
        """Store the bytes, and return their position."""
        with self._turn:
            position, rest = self._file.seek(self.size), memoryview(data)
            while rest:
                rest = rest[self._file.write(rest) :]
            self.size += len(data)
            return position

    def read(self, position: int, length: int) -> bytes:
        with self._turn:
            self._file.seek(position)
            return self._file.read(length)


@dataclass(frozen=True, eq=False, slots=True)
class Spilled:
    """Bytes that have left memory."""

    file: _SpillFile
    position: int
    length: int

    def read(self, start: int = 0, length: int | None = None) -> bytes:
        rest = self.length - start
        try:
            return self.file.read(self.position + start, rest if length is None else min(length, rest))
        except OSError as error:
            raise WavebankError(f"The temporary file of a large edit is lost: {error.strerror}.") from error


_filling: "weakref.WeakSet[_SpillFile]" = weakref.WeakSet()  # at most one
_choosing = threading.Lock()


def spill(data: bytes) -> Spilled:
    try:
        with _choosing:
            if not (file := next((file for file in _filling if file.size < _FULL), None)):
                _filling.clear()
                _filling.add(file := _SpillFile())
        return Spilled(file, file.append(data), len(data))
    except OSError as error:
        raise WavebankError(
            f"A large edit needs room in {data_folder()} until it is saved: {error.strerror}."
        ) from error


def _temporary_file() -> IO[bytes]:
    """A file in the data folder if that can be written, since the temporary folder may itself be memory."""
    with suppress(OSError):
        data_folder().mkdir(parents=True, exist_ok=True)
        return tempfile.TemporaryFile(buffering=0, dir=data_folder())
    return tempfile.TemporaryFile(buffering=0)
