"""Images inside gz, bz2, xz and lzma files. They are unpacked once, and never written back."""

import bz2
import io
import lzma
import re
import struct
import tarfile
import tempfile
import threading
import zipfile
import zlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from itertools import accumulate
from typing import IO, Any, cast

from zlib_ng import gzip_ng, zlib_ng

from app.formats.containers.base import CHUNK, Container, FileWrites, Write
from app.formats.containers.file import SMALL
from app.formats.containers.foreign import is_apple_image
from app.formats.containers.xz import declared_size
from app.formats.errors import NotWritableError, WavebankError

MOST_BYTES = 4 << 30  # above the image of any card or hard disk that these machines can use

_GZIP, _XZ = b"\x1f\x8b\x08", b"\xfd7zXZ\0"
_BZIP2 = re.compile(rb"BZh[1-9]1AY&SY")
# The usual settings, a dictionary of 64 KB or more, and a size that is unknown or below 4 GB.
_LZMA = re.compile(rb"\x5d\0\0(?!\0\0).[\0-\x10](\xff{8}|.{4}\0{4})", re.DOTALL)
_BEST_DEFLATION = 1032
_BAD_PACKING = (
    zlib.error,
    cast(type[Exception], zlib_ng.error),
    lzma.LZMAError,
    zipfile.BadZipFile,
    tarfile.TarError,
)
_DAMAGE = (OSError, EOFError, ValueError, OverflowError, struct.error, *_BAD_PACKING)


def unwrap(inner: Container, limit: int) -> Container | None:
    """What a gz, bz2, xz or lzma file holds."""
    head = inner.head(13)
    if head.startswith(_GZIP):
        return _gunzipped(inner, limit)
    if _BZIP2.match(head) and not is_apple_image(inner):
        return Unpacked("bz2", lambda: cast(IO[bytes], bz2.open(as_stream(inner))), limit)
    if head.startswith(_XZ) and not is_apple_image(inner):
        require_within(declared_size(inner), limit)
        return Unpacked("xz", lambda: lzma.open(as_stream(inner)), limit)
    if _LZMA.match(head):
        return Unpacked("lzma", lambda: lzma.open(as_stream(inner), format=lzma.FORMAT_ALONE), limit)
    return None


def _gunzipped(inner: Container, limit: int) -> Container:
    """Unpack a gz file. It states its size modulo 4 GB, so one that could pass the limit is measured.

    zlib-ng does that in about a second, where zlib takes many.
    """

    def opener() -> IO[bytes]:
        return cast(IO[bytes], gzip_ng.open(as_stream(inner)))

    if inner.size * _BEST_DEFLATION > limit:
        for size in accumulate(map(len, _unpack("gz", opener))):
            require_within(size, limit)
    return Unpacked("gz", opener, limit)


class Unpacked(Container):
    """Small contents stay in memory; large ones go to a temporary file that has no name.

    It needs the archive no longer, and leaves it to the caller to close.
    """

    form = "plain"

    def __init__(self, kind: str, opener: Callable[[], IO[bytes]], limit: int) -> None:
        self.description = f"in {'an' if kind in ('xz', 'lzma') else 'a'} {kind} file"
        self._lock = threading.Lock()
        self._store = tempfile.SpooledTemporaryFile(SMALL)  # noqa: SIM115
        self.size = 0
        try:
            for chunk in _unpack(kind, opener):
                require_within(self.size + len(chunk), limit)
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


def as_stream(container: Container) -> IO[bytes]:
    return _Reader(container)  # type: ignore[return-value]


def _unpack(kind: str, opener: Callable[[], IO[bytes]]) -> Iterator[bytes]:
    with reading(kind), opener() as stream:
        while chunk := stream.read(CHUNK):
            yield chunk


@contextmanager
def reading(kind: str) -> Iterator[None]:
    """Turn an unpacker's errors into refusals."""
    try:
        yield
    except (NotImplementedError, MemoryError) as error:
        raise WavebankError(
            f"The {kind} file is packed in a way that Wavebank cannot undo. Unpack it first."
        ) from error
    except _DAMAGE as error:
        raise WavebankError(f"The {kind} file is damaged or cut short ({error}).") from error


def require_within(size: int, limit: int) -> None:
    if size > limit:
        raise WavebankError(f"It unpacks to more than {limit >> 20:,} MB, which is Wavebank's limit.")
