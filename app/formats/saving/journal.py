"""The file that records what a save changes. It is the rollback journal, and later the earlier version.

It is a line of JSON, then the ranges, then a CRC-32 of all this. A range is a short head, its old bytes and
its new bytes. Old bytes that are all alike are stored as one, and new audio only as the sums of its sectors.
Version 1 listed the ranges in the JSON, and stored all their bytes.
"""

import json
import os
import struct
import zlib
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any, BinaryIO

from app.formats.containers.writes import CHUNK, LazyWrite
from app.formats.errors import WavebankError
from app.formats.progress import Progress, unwatched, watched
from app.formats.saving.changes import Change, Range, read_part
from app.formats.saving.sector_sums import size_of_sums, sums

VERSION = 2
_LONGEST_HEADER = _LONGEST_RANGE = 1 << 26
_LONGEST_UNSUMMED = 4096
# The offset, the old and new length, and whether it is a table, is summed, and has old bytes all alike.
_HEAD = struct.Struct("<QII???")
_CRC_SIZE = 4


def encode(changes: Sequence[Change], progress: Progress = unwatched) -> Iterator[bytes]:
    header = {
        "version": VERSION,
        "paths": [str(change.path) for change in changes],  # every version has these two keys
        "changes": [[c.old_size, c.new_size, c.old_time, c.fingerprint, len(c.ranges)] for c in changes],
    }
    line = json.dumps(header).encode() + b"\n"
    checksum = zlib.crc32(line)
    yield line
    for span in watched([span for change in changes for span in change.ranges], progress):
        part = _encoded(span)
        checksum = zlib.crc32(part, checksum)
        yield part
    yield checksum.to_bytes(_CRC_SIZE, "little")


def _encoded(span: Range) -> bytes:
    old, new = span.old.load(), span.new.load()
    is_summed = len(new) > _LONGEST_UNSUMMED and not span.is_table
    is_alike = bool(old) and old == old[:1] * len(old)
    head = _HEAD.pack(span.offset, len(old), len(new), span.is_table, is_summed, is_alike)
    kept = sums(span.offset, new).astype("<u8").tobytes() if is_summed else new
    return b"".join((head, old[:1] if is_alike else old, kept))


class Journal:
    """A journal on disk. Its header is read at once, and its changes when they are asked for."""

    def __init__(self, path: Path) -> None:
        self.path = path
        with path.open("rb") as file:
            self._line = file.readline(_LONGEST_HEADER)
        try:
            self._header: dict[str, Any] = json.loads(self._line)
            self.is_newer = bool(self._header["version"] > VERSION)
            # Either slash, since the card may have come from a computer of another kind.
            self.names = [name.replace("\\", "/").rpartition("/")[2] for name in self._header["paths"]]
            self.paths = [Path(name) for name in self._header["paths"]]
        except (ValueError, KeyError, TypeError, AttributeError, RecursionError) as error:
            raise self._damaged() from error
        if not self.names or any(name in ("", ".", "..") or "\0" in name for name in self.names):
            raise self._damaged()

    def changes(self, paths: Sequence[Path]) -> list[Change]:
        """The journal's changes, for its files in the places where they are now."""
        with self.path.open("rb") as file:
            self._verify(file)
            file.seek(len(self._line))
            try:
                return [
                    Change(path, old_size, new_size, time, mark, list(self._ranges(file, listed)))
                    for path, (old_size, new_size, time, mark, listed) in zip(
                        paths, self._header["changes"], strict=True
                    )
                ]
            except (ValueError, KeyError, TypeError, struct.error) as error:
                raise self._damaged() from error

    def _verify(self, file: BinaryIO) -> None:
        checksum, end = 0, os.fstat(file.fileno()).st_size - _CRC_SIZE
        for at in range(0, end, CHUNK):
            checksum = zlib.crc32(file.read(min(CHUNK, end - at)), checksum)
        if checksum != int.from_bytes(file.read(), "little"):
            raise self._damaged()

    def _ranges(self, file: BinaryIO, listed: Any) -> Iterator[Range]:
        if self._header["version"] == 1:
            for offset, old, new in listed:
                yield Range(self._next(file, offset, old, old), self._next(file, offset, new, new))
            return
        for _ in range(listed):
            offset, old, new, is_table, is_summed, is_alike = _HEAD.unpack(file.read(_HEAD.size))
            if max(old, new) > _LONGEST_RANGE:
                raise self._damaged()
            if is_alike:
                before = LazyWrite(offset, old, partial(bytes.__mul__, file.read(1), old))
            else:
                before = self._next(file, offset, old, old)
            after = self._next(file, offset, new, size_of_sums(offset, new) if is_summed else new)
            yield Range(before, after, is_table, is_summed)

    def _next(self, file: BinaryIO, offset: int, length: int, stored: int) -> LazyWrite:
        """Step over the next `stored` bytes of the journal, and give the write that loads them."""
        position = file.seek(stored, os.SEEK_CUR) - stored
        return LazyWrite(offset, length, partial(read_part, self.path, position, stored))

    def _damaged(self) -> WavebankError:
        return WavebankError(f"The journal {self.path} is damaged.")
