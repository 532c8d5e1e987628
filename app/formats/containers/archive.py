"""Images inside zip, gz and xz files. They are unpacked once, and never written back."""

import io
import lzma
import struct
import tempfile
import threading
import zipfile
import zlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from itertools import accumulate
from pathlib import Path
from typing import IO, Any, cast

from zlib_ng import gzip_ng, zlib_ng

from app.formats.containers.base import CHUNK, Container, FileWrites, Write
from app.formats.containers.file import SMALL
from app.formats.containers.folder import Folder, FolderEntry
from app.formats.containers.xz import declared_size
from app.formats.errors import NotWritableError, WavebankError

MOST_BYTES = 4 << 30  # above the image of any card or hard disk that these machines can use
MOST_MEMBERS = 10_000

_ZIP, _GZIP, _XZ = b"PK\x03\x04", b"\x1f\x8b\x08", b"\xfd7zXZ\0"
_BEST_DEFLATION = 1032
_UNSUPPORTED = {b"Rar!\x1a\x07": "RAR", b"7z\xbc\xaf\x27\x1c": "7-Zip"}
_BAD_PACKING = (zlib.error, cast(type[Exception], zlib_ng.error), lzma.LZMAError, zipfile.BadZipFile)
_DAMAGE = (OSError, EOFError, ValueError, OverflowError, struct.error, *_BAD_PACKING)


def is_zip(inner: Container) -> bool:
    return inner.head(4) == _ZIP


def unwrap(inner: Container, limit: int) -> Container | None:
    """What a gz or xz file holds."""
    head = inner.head(6)
    if head in _UNSUPPORTED:
        raise WavebankError(
            f"It is a {_UNSUPPORTED[head]} archive. Unpack it first; zip, gz and xz open as they are."
        )
    if head.startswith(_GZIP):
        return _gunzipped(inner, limit)
    if head == _XZ:
        _require_within(declared_size(inner), limit)
        return Unpacked("xz", lambda: lzma.open(_stream(inner)), limit)
    return None


def _gunzipped(inner: Container, limit: int) -> Container:
    """Unpack a gz file. It states its size modulo 4 GB, so one that could pass the limit is measured.

    zlib-ng does that in about a second, where zlib takes many.
    """

    def opener() -> IO[bytes]:
        return cast(IO[bytes], gzip_ng.open(_stream(inner)))

    if inner.size * _BEST_DEFLATION > limit:
        for size in accumulate(map(len, _unpack("gz", opener))):
            _require_within(size, limit)
    return Unpacked("gz", opener, limit)


class Unpacked(Container):
    """Small contents stay in memory; large ones go to a temporary file that has no name.

    It needs the archive no longer, and leaves it to the caller to close.
    """

    form = "plain"

    def __init__(self, kind: str, opener: Callable[[], IO[bytes]], limit: int) -> None:
        self.description = f"in {'an' if kind == 'xz' else 'a'} {kind} file"
        self._lock = threading.Lock()
        self._store = tempfile.SpooledTemporaryFile(SMALL)  # noqa: SIM115
        self.size = 0
        try:
            for chunk in _unpack(kind, opener):
                _require_within(self.size + len(chunk), limit)
                self._append(chunk)
        except BaseException:
            self._store.close()
            raise

    def _append(self, chunk: bytes) -> None:
        try:
            # Most of a big image is often blank, and a hole in the temporary file takes no room.
            skipped = len(chunk) - 1 if self.size > SMALL and chunk == bytes(len(chunk)) else 0
            self._store.seek(self.size + skipped)
            self._store.write(chunk[skipped:])
        except OSError as error:
            raise WavebankError(
                f"It cannot be unpacked to the temporary folder: {error.strerror}."
            ) from error
        self.size += len(chunk)

    def read(self, offset: int, length: int) -> bytes:
        with self._lock:
            if self._store.closed:
                raise WavebankError("The image has been closed.")
            self._store.seek(offset)
            return self._store.read(length)

    def store(self, writes: Sequence[Write]) -> list[FileWrites]:
        raise NotWritableError(
            f"An image {self.description} cannot be written back. Save it as a plain image."
        )

    def close(self) -> None:
        with self._lock:
            self._store.close()


class ZipFolder(Folder):
    def __init__(self, inner: Container, limit: int) -> None:
        self._limit = limit
        with _reading("zip"):
            self._zip = zipfile.ZipFile(_stream(inner))
        if len(self._zip.infolist()) > MOST_MEMBERS:
            raise WavebankError(f"The zip file holds more than {MOST_MEMBERS:,} files. Unpack it first.")
        named = ((Path(info.filename.replace("\\", "/")), info) for info in self._zip.infolist())
        self._members = {path: info for path, info in named if info.file_size and not _is_litter(path)}

    def entries(self) -> list[FolderEntry]:
        return [FolderEntry(path, info.file_size, info.CRC) for path, info in sorted(self._members.items())]

    def beside(self, path: Path) -> list[FolderEntry]:
        return self.entries()

    def head(self, path: Path, length: int) -> bytes:
        with _reading("zip"), self._stream(path) as stream:
            return stream.read(length)

    def open(self, path: Path) -> Container:
        if path not in self._members:
            raise WavebankError(f"The zip file holds no {path.as_posix()!r}.")
        _require_within(self._members[path].file_size, self._limit)
        return Unpacked("zip", lambda: self._stream(path), self._limit)

    def _stream(self, path: Path) -> IO[bytes]:
        if self._members[path].flag_bits & 1:
            raise WavebankError("The zip file has a password. Unpack it first.")
        return self._zip.open(self._members[path])


class _Reader(io.RawIOBase):
    """A container as the file object that the standard library's unpackers want."""

    def __init__(self, container: Container) -> None:
        self._container = container
        self._at = 0

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        at = offset + (0, self._at, self._container.size)[whence]
        if at < 0:
            raise OSError("a position before the start")
        self._at = at
        return at

    def read(self, size: int = -1) -> bytes:
        left = max(self._container.size - self._at, 0)
        length = left if size < 0 else min(size, left)
        data = self._container.read(self._at, length) if length else b""
        self._at += length
        return data

    def readinto(self, buffer: Any) -> int:
        data = self.read(len(buffer))
        buffer[: len(data)] = data
        return len(data)


def _stream(container: Container) -> IO[bytes]:
    return _Reader(container)  # type: ignore[return-value]


def _unpack(kind: str, opener: Callable[[], IO[bytes]]) -> Iterator[bytes]:
    with _reading(kind), opener() as stream:
        while chunk := stream.read(CHUNK):
            yield chunk


@contextmanager
def _reading(kind: str) -> Iterator[None]:
    try:
        yield
    except (NotImplementedError, MemoryError) as error:
        raise WavebankError(
            f"The {kind} file is packed in a way that Wavebank cannot undo. Unpack it first."
        ) from error
    except _DAMAGE as error:
        raise WavebankError(f"The {kind} file is damaged or cut short ({error}).") from error


def _require_within(size: int, limit: int) -> None:
    if size > limit:
        raise WavebankError(f"It unpacks to more than {limit >> 20:,} MB, which is Wavebank's limit.")


def _is_litter(path: Path) -> bool:
    return "__MACOSX" in path.parts or path.name.startswith("._") or path.name == ".DS_Store"
