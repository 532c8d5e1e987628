"""What every container offers: logical bytes to read, and the file writes that store a change."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from app.formats.containers.spill import spill
from app.formats.containers.writes import CHUNK, LazyWrite, LazyWrites, Write, joined, unloaded

if TYPE_CHECKING:
    from app.formats.containers.file import StoredFile

__all__ = ["CHUNK", "Container", "FileWrites", "Gap", "Layer", "Write"]


@dataclass(frozen=True)
class FileWrites:
    path: Path
    writes: Sequence[Write]


@dataclass(frozen=True)
class Gap:
    """Logical bytes that are not there, as in an unreadable sector or a missing disk. They read as zero."""

    start: int
    end: int
    reason: str  # completes "Part of its audio is missing: ..."


class Container(ABC):
    form: str  # its name on the command line: "plain", "hfe", "scrambled"
    description: str  # for people; empty for a plain file
    size: int
    warnings: Sequence[str] = ()
    gaps: Sequence[Gap] = ()
    first_form = "plain"  # the form that is offered first while it has no file that can be written

    @property
    def disk_size(self) -> int:
        """The size of one disk, where the logical bytes run across several."""
        return self.size

    @property
    def files(self) -> Sequence[StoredFile]:
        """The files that its bytes come from."""
        return ()

    def head(self, length: int) -> bytes:
        """The container's first bytes, or all of them if it is shorter."""
        return self.read(0, min(length, self.size))

    def is_hole(self, offset: int, length: int) -> bool:
        """Whether these bytes are known to be zeros without reading them."""
        return False

    def chunks(self) -> Iterator[bytes]:
        """All its bytes, a little at a time."""
        return (self.read(at, min(CHUNK, self.size - at)) for at in range(0, self.size, CHUNK))

    @abstractmethod
    def read(self, offset: int, length: int) -> bytes:
        """Exactly `length` bytes from within `size`, or a WavebankError. Safe on any thread."""

    @abstractmethod
    def store(self, writes: Sequence[Write]) -> list[FileWrites]:
        """What to write to which files for these sorted logical changes; NotWritableError if none can be."""

    @abstractmethod
    def close(self) -> None: ...


class Layer(Container):
    """A container that decodes another one."""

    encodes_pages_apart = False  # whether no inner byte depends on two pages of the logical bytes

    def __init__(self, inner: Container) -> None:
        self.inner = inner
        self.size = inner.size
        self.warnings = inner.warnings

    @property
    def files(self) -> Sequence[StoredFile]:
        return self.inner.files

    @abstractmethod
    def encode(self, writes: Sequence[Write]) -> list[Write]:
        """The sorted changes to the inner bytes that store these logical ones."""

    def inner_writes(self, writes: Sequence[Write]) -> Sequence[Write]:
        """`encode`, for an edit of any size."""
        if not (isinstance(writes, LazyWrites) and self.encodes_pages_apart):
            return self.encode(list(writes))
        encoded = (joined(unloaded(self.encode(batch))) for batch in writes.batches())
        return LazyWrites(
            LazyWrite(part.offset, part.length, spill(part.load()).read)
            for parts in encoded
            for part in parts
        )

    def store(self, writes: Sequence[Write]) -> list[FileWrites]:
        return self.inner.store(self.inner_writes(writes))

    def close(self) -> None:
        self.inner.close()
