"""What a save changes in one file: each range with its old and new bytes, in the order of writing."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import NamedTuple

from app.formats.containers.base import Container
from app.formats.containers.file import StoredFile
from app.formats.containers.writes import CHUNK, LazyWrite, Write, joined, unloaded
from app.formats.saving.fingerprint import fingerprint


@dataclass(frozen=True)
class Output:
    """One file that a save writes."""

    path: Path
    content: Container  # all that the file is to hold
    patch: Sequence[Write] | None = None  # how that differs from what it holds now, where this is known
    is_new: bool = False  # then a file of this name is a stranger's
    tables: Sequence[range] = ()  # the places that are written after the audio, in their order
    tables_first: bool = False  # as when a save is undone, so that audio is unlisted before it goes
    drive: range | None = None  # where the image lies in a file that holds several
    time: int | None = None  # the time of last change that the file is to have, in nanoseconds


class Range(NamedTuple):
    old: LazyWrite
    new: LazyWrite  # of another length only at the end of a file that changes its size
    is_table: bool = False
    is_summed: bool = False  # then `new` loads the sums of its sectors, and not its bytes

    @property
    def offset(self) -> int:
        return self.old.offset


@dataclass(frozen=True)
class Change:
    path: Path
    old_size: int | None  # None if the save creates the file
    new_size: int
    old_time: int  # of its last change, in nanoseconds
    fingerprint: int  # of the old file
    ranges: Sequence[Range]


def change_of(output: Output) -> Change:
    """The change that writing this output makes. Its old bytes can be loaded only until it is written."""
    path, size = output.path, output.content.size
    if not path.exists():
        return Change(path, None, size, 0, 0, list(_whole(output, 0)))
    with closing(StoredFile(path)) as file:
        if output.patch is None:
            ranges = list(_whole(output, file.size))
        else:
            ranges = [
                Range(_present(path, new.offset, new.length), new, is_table)
                for new, is_table in _ordered(output, output.patch)
            ]
        return Change(path, file.size, size, path.stat().st_mtime_ns, fingerprint(file), ranges)


def _whole(output: Output, old_size: int) -> Iterator[Range]:
    """The file from its end to its start, where a floppy has its tables."""
    content = output.content
    for at in reversed(range(0, max(old_size, content.size), CHUNK)):
        old, new = (min(max(size - at, 0), CHUNK) for size in (old_size, content.size))
        load = partial(content.read, at, new) if new else bytes
        yield Range(_present(output.path, at, old), LazyWrite(at, new, load))


def _ordered(output: Output, patch: Sequence[Write]) -> list[tuple[LazyWrite, bool]]:
    """The patch, cut at the edges of the tables, with whether each part lies in one."""
    edges = sorted({edge for table in output.tables for edge in (table.start, table.stop)})
    table_after = {
        edge: number
        for number, table in enumerate(output.tables)
        for edge in edges[bisect_left(edges, table.start) : bisect_left(edges, table.stop)]
    }
    audio: list[LazyWrite] = []
    tables: list[list[LazyWrite]] = [[] for _ in output.tables]
    for write in unloaded(patch):
        first, last = bisect_right(edges, write.offset), bisect_left(edges, write.end)
        cuts = [write.offset, *edges[first:last], write.end]
        for index in range(len(cuts) - 1):
            number = table_after.get(edges[first + index - 1]) if first + index else None
            (audio if number is None else tables[number]).append(write.between(*cuts[index : index + 2]))
    of_audio = [(write, False) for write in joined(audio)]
    of_tables = [(write, True) for table in tables for write in joined(table)]
    return of_tables + of_audio if output.tables_first else of_audio + of_tables


def _present(path: Path, offset: int, length: int) -> LazyWrite:
    return LazyWrite(offset, length, partial(read_part, path, offset, length) if length else bytes)


def read_part(path: Path, offset: int, length: int) -> bytes:
    """A range of a file that is not kept open, since Windows would then neither replace nor remove it."""
    with closing(StoredFile(path)) as file:
        return file.read(offset, length)
