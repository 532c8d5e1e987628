"""Archives of several files, zip and tar, as folders whose members are unpacked when they are opened."""

import bz2
import copy
import io
import lzma
import struct
import tarfile
import zipfile
import zlib
from abc import abstractmethod
from collections.abc import Hashable, Iterable
from itertools import islice
from pathlib import Path
from typing import IO, Any, cast

from app.formats.containers import archive
from app.formats.containers.archive import as_stream, reading, require_within
from app.formats.containers.base import Container
from app.formats.containers.folder import Folder, FolderEntry
from app.formats.errors import WavebankError

MOST_MEMBERS = 10_000

_ZIP = b"PK\x03\x04"
_TAR_AT, _TAR = 257, b"ustar"
_LZMA_HEADER = struct.Struct("<4xBI")  # the settings, and the size of the dictionary


def unwrap(inner: Container, limit: int) -> "Bundle | None":
    """The archive that this file is, if any. No member may unpack to more than `limit` bytes."""
    head = inner.head(_TAR_AT + len(_TAR))
    if head.startswith(_ZIP):
        return Zip(inner, limit)
    return Tar(inner, limit) if head[_TAR_AT:] == _TAR else None


class Bundle(Folder):
    kind: str  # as messages name it

    def __init__(self, entries: Iterable[FolderEntry], limit: int) -> None:
        super().__init__()
        listed = list(islice(entries, MOST_MEMBERS + 1))
        if len(listed) > MOST_MEMBERS:
            raise WavebankError(
                f"The {self.kind} file holds more than {MOST_MEMBERS:,} files. Unpack it first."
            )
        self._entries = {entry.path: entry for entry in listed if entry.size and not _is_litter(entry.path)}
        self._sorted = [self._entries[path] for path in sorted(self._entries)]
        self._limit = limit

    def entries(self) -> list[FolderEntry]:
        return self._sorted

    def beside(self, path: Path) -> list[FolderEntry]:
        return self.entries()

    def place_of(self, path: Path) -> Hashable:
        return None

    def head(self, path: Path, length: int) -> bytes:
        with reading(self.kind), self._stream(path) as stream:
            return stream.read(length)

    def open(self, path: Path) -> Container:
        if path not in self._entries:
            raise WavebankError(f"The {self.kind} file holds no {path.as_posix()!r}.")
        require_within(self._entries[path].size, self._limit)
        return archive.Unpacked(self.kind, lambda: self._stream(path), self._limit)

    @abstractmethod
    def _stream(self, path: Path) -> IO[bytes]: ...


class Zip(Bundle):
    kind = "zip"

    def __init__(self, inner: Container, limit: int) -> None:
        with reading(self.kind):
            self._zip = zipfile.ZipFile(as_stream(inner))
        self._members = {Path(info.filename.replace("\\", "/")): info for info in self._zip.infolist()}
        super().__init__((FolderEntry(path, m.file_size, m.CRC) for path, m in self._members.items()), limit)

    def _stream(self, path: Path) -> IO[bytes]:
        member = self._members[path]
        if member.flag_bits & 1:
            raise WavebankError("The zip file has a password. Unpack it first.")
        if member.compress_type in (zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA):
            return cast(IO[bytes], _Streamed(self._zip, member))
        return self._zip.open(member)


class _Streamed(io.RawIOBase):
    """A bzip2 or LZMA member. `zipfile` unpacks all that it has read of one, which can be gigabytes."""

    def __init__(self, owner: zipfile.ZipFile, member: zipfile.ZipInfo) -> None:
        as_stored = copy.copy(member)
        as_stored.compress_type, as_stored.file_size = zipfile.ZIP_STORED, member.compress_size
        del as_stored.CRC  # it is that of the unpacked bytes
        packed = owner.open(as_stored)
        self._unpacked: io.BufferedIOBase
        if member.compress_type == zipfile.ZIP_BZIP2:
            self._unpacked = bz2.BZ2File(packed)
        else:
            filters = [_lzma_filter(packed.read(_LZMA_HEADER.size), member.file_size)]
            self._unpacked = lzma.LZMAFile(packed, format=lzma.FORMAT_RAW, filters=filters)  # noqa: SIM115
        self._left, self._checksum, self._expected = member.file_size, 0, member.CRC

    def read(self, size: int = -1) -> bytes:
        length = self._left if size < 0 else min(size, self._left)  # an LZMA member may have no end mark
        data = self._unpacked.read(length)
        self._left, self._checksum = self._left - len(data), zlib.crc32(data, self._checksum)
        if len(data) < length or (not self._left and self._checksum != self._expected):
            raise zipfile.BadZipFile("a member fails its checksum")
        return data


def _lzma_filter(header: bytes, size: int) -> dict[str, Any]:
    settings, dictionary = _LZMA_HEADER.unpack(header)
    return {
        "id": lzma.FILTER_LZMA1,
        "dict_size": max(min(dictionary, size), 4096),
        "lc": settings % 9,
        "lp": settings // 9 % 5,
        "pb": settings // 45,
    }


class Tar(Bundle):
    kind = "tar"

    def __init__(self, inner: Container, limit: int) -> None:
        with reading(self.kind):
            self._tar = tarfile.open(fileobj=as_stream(inner), mode="r:")  # noqa: SIM115
            files = islice((member for member in self._tar if member.isfile()), MOST_MEMBERS + 1)
            self._members = {Path(member.name): member for member in files}
        version = object()  # with no checksum of a member, nothing that is known of another may be reused
        super().__init__((FolderEntry(path, m.size, version) for path, m in self._members.items()), limit)

    def _stream(self, path: Path) -> IO[bytes]:
        return cast(IO[bytes], self._tar.extractfile(self._members[path]))


def _is_litter(path: Path) -> bool:
    return "__MACOSX" in path.parts or path.name.startswith("._") or path.name == ".DS_Store"
