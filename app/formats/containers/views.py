"""Other ways to look at a container's bytes: a part of them, or all of them with changes laid over."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Sequence

from app.formats.containers.base import Container, FileWrites, Layer, Write
from app.formats.containers.writes import LazyWrites, unloaded
from app.formats.errors import NotWritableError


class Part(Layer):
    """A range of another container, such as one track of a CD. It ends early if that is cut short."""

    def __init__(self, inner: Container, start: int, end: int, form: str, description: str) -> None:
        super().__init__(inner)
        self.form = form
        self.description = described(description, inner)
        self.start = min(start, inner.size)
        self.size = max(min(end, inner.size) - self.start, 0)

    def read(self, offset: int, length: int) -> bytes:
        return self.inner.read(self.start + offset, length)

    def encode(self, writes: Sequence[Write]) -> list[Write]:
        return [Write(self.start + offset, data) for offset, data in writes]

    def inner_writes(self, writes: Sequence[Write]) -> Sequence[Write]:
        if not isinstance(writes, LazyWrites):
            return self.encode(writes)
        return LazyWrites(part._replace(offset=self.start + part.offset) for part in writes.parts)


class Patched(Container):
    """What a container would hold after these sorted writes."""

    form = "plain"
    description = ""

    def __init__(self, base: Container, writes: Sequence[Write]) -> None:
        self.base = base
        self.writes = writes
        self.size = base.size
        self._starts = [write.offset for write in unloaded(writes)]

    def read(self, offset: int, length: int) -> bytes:
        first = max(bisect_right(self._starts, offset) - 1, 0)
        last = bisect_left(self._starts, offset + length)
        data = self.base.read(offset, length)
        return overlaid(data, within(self.writes[first:last], offset, offset + length))

    def store(self, writes: Sequence[Write]) -> list[FileWrites]:
        raise NotWritableError("This image has no file of its own.")

    def close(self) -> None:
        """The base belongs to whoever made it."""


def described(description: str, inner: Container) -> str:
    return ", ".join(filter(None, (description, inner.description)))


def within(writes: Iterable[Write], start: int, end: int) -> list[Write]:
    """The parts of these writes that fall in a range, counted from its start."""
    return [
        Write(max(offset - start, 0), data[max(start - offset, 0) : end - offset])
        for offset, data in writes
        if offset < end and offset + len(data) > start
    ]


def overlaid(data: bytes, writes: Sequence[Write]) -> bytes:
    if not writes:
        return data
    changed = bytearray(data)
    for offset, part in writes:
        changed[offset : offset + len(part)] = part
    return bytes(changed)


def changed_sectors(base: Container, writes: Sequence[Write], size: int) -> Iterator[tuple[int, bytes]]:
    """The number and the new contents of each sector that these writes change."""
    patched = Patched(base, writes)
    touched = (range(offset // size, (offset + len(data) - 1) // size + 1) for offset, data in writes)
    for number in sorted({number for numbers in touched for number in numbers}):
        if (data := patched.read(number * size, size)) != base.read(number * size, size):
            yield number, data
