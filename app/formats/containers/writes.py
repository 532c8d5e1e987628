"""Changes to a container's bytes. Those of a large edit are loaded one at a time, as they are needed."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from typing import NamedTuple, overload

CHUNK = 1 << 20


class Write(NamedTuple):
    offset: int
    data: bytes


class LazyWrite(NamedTuple):
    """A write whose bytes are fetched when they are asked for."""

    offset: int
    length: int
    load: Callable[[], bytes]

    @staticmethod
    def of(offset: int, data: bytes) -> "LazyWrite":
        return LazyWrite(offset, len(data), lambda: data)

    @property
    def end(self) -> int:
        return self.offset + self.length

    def between(self, start: int, end: int) -> "LazyWrite":
        """The part of this write that lies between two offsets."""
        start, end = max(start, self.offset), min(end, self.end)
        return LazyWrite(start, end - start, lambda: self.load()[start - self.offset : end - self.offset])


class LazyWrites(Sequence[Write]):
    """Sorted writes that take no memory until one of them is looked at."""

    def __init__(self, parts: Iterable[LazyWrite]) -> None:
        self.parts = list(parts)

    def __len__(self) -> int:
        return len(self.parts)

    @overload
    def __getitem__(self, index: int) -> Write: ...
    @overload
    def __getitem__(self, index: slice) -> "LazyWrites": ...
    def __getitem__(self, index: int | slice) -> "Write | LazyWrites":
        if isinstance(index, slice):
            return LazyWrites(self.parts[index])
        return Write(self.parts[index].offset, self.parts[index].load())

    def batches(self) -> Iterator[list[Write]]:
        """The writes, loaded about a chunk at a time, for work that costs much to begin."""
        batch: list[Write] = []
        size = 0
        for write in self:
            batch.append(write)
            if (size := size + len(write.data)) >= CHUNK:
                yield batch
                batch, size = [], 0
        if batch:
            yield batch


def unloaded(writes: Sequence[Write]) -> list[LazyWrite]:
    """Any writes in the form that tells where they go without loading them."""
    return writes.parts if isinstance(writes, LazyWrites) else [LazyWrite.of(*write) for write in writes]


def joined(writes: Iterable[LazyWrite]) -> Iterator[LazyWrite]:
    """Neighbouring writes as one, up to about a chunk."""
    run: list[LazyWrite] = []
    for write in writes:
        if run and (write.offset != run[-1].end or write.offset - run[0].offset >= CHUNK):
            yield _as_one(run)
            run = []
        run.append(write)
    if run:
        yield _as_one(run)


def _as_one(run: Sequence[LazyWrite]) -> LazyWrite:
    return LazyWrite(run[0].offset, run[-1].end - run[0].offset, partial(_load_all, run))


def _load_all(run: Sequence[LazyWrite]) -> bytes:
    return b"".join([write.load() for write in run])
