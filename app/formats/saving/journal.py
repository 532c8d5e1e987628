"""The rollback journal: what a save is about to change in which files, and the file that records it.

That file is a line of JSON, then each range's old and new bytes, then a CRC-32 of all this.
"""

import json
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from app.formats.errors import WavebankError

VERSION = 1
_LONGEST_HEADER = 1 << 26


class Range(NamedTuple):
    offset: int
    old: bytes
    new: bytes  # of another length only where a range is the whole file


@dataclass(frozen=True)
class Change:
    path: Path
    old_size: int | None  # None if the save creates the file
    new_size: int
    old_time: int  # of its last change, in nanoseconds
    fingerprint: int  # of the old file
    ranges: Sequence[Range]


def encode(changes: Sequence[Change]) -> Iterator[bytes]:
    header = {
        "version": VERSION,
        "paths": [str(change.path) for change in changes],  # every version has these two keys
        "changes": [
            [
                c.old_size,
                c.new_size,
                c.old_time,
                c.fingerprint,
                [(at, len(a), len(b)) for at, a, b in c.ranges],
            ]
            for c in changes
        ],
    }
    contents = (data for change in changes for _, old, new in change.ranges for data in (old, new))
    checksum = 0
    for part in (json.dumps(header).encode() + b"\n", *contents):
        checksum = zlib.crc32(part, checksum)
        yield part
    yield checksum.to_bytes(4, "little")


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
        data = self.path.read_bytes()
        if zlib.crc32(memoryview(data)[:-4]) != int.from_bytes(data[-4:], "little"):
            raise self._damaged()
        at, changes = len(self._line), []
        try:
            for path, (old_size, new_size, time, mark, spans) in zip(
                paths, self._header["changes"], strict=True
            ):
                ranges = []
                for offset, old, new in spans:
                    ranges.append(Range(offset, data[at : at + old], data[at + old : at + old + new]))
                    at += old + new
                changes.append(Change(path, old_size, new_size, time, mark, ranges))
        except (ValueError, KeyError, TypeError) as error:
            raise self._damaged() from error
        return changes

    def _damaged(self) -> WavebankError:
        return WavebankError(f"The journal {self.path} is damaged.")
