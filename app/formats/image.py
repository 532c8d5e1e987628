"""An open image: a container's bytes plus the changes that are not saved yet."""

import itertools
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

from app.formats.containers.base import Container
from app.formats.edit import PAGE, Edit
from app.formats.errors import WavebankError

__all__ = ["PAGE", "Edit", "Extent", "Image", "part_of"]

# Changes go to disk once this many bytes are unsaved, and so does any single write of this length.
_MOST_IN_MEMORY = 8 << 20
_LONG_WRITE = 1 << 20

_serials = itertools.count(1)


class Extent(NamedTuple):
    offset: int
    length: int


class Image:
    """A medium's logical bytes: those of its container, with the unsaved changes laid over them."""

    def __init__(self, container: Container) -> None:
        self.container = container
        self.unsaved = Edit()
        self.revision = self._origin = next(_serials)
        self._versions: dict[int, int] = {}
        self._recording: list[Edit] = []

    @property
    def size(self) -> int:
        return self.container.size

    def read(self, offset: int, length: int) -> bytes:
        self._require_inside(offset, length)
        runs = list(self.unsaved.runs(numbers := _page_numbers(offset, length))) if self.unsaved else []
        if not runs:
            return self.container.read(offset, length)
        if sum(len(run.numbers) for run in runs) == len(numbers):
            skip = offset % PAGE
            return b"".join([run.after() for run in runs])[skip : skip + length]
        data = bytearray(self.container.read(offset, length))
        for run in runs:
            at = run.numbers.start * PAGE - offset
            part = run.after()[max(-at, 0) : length - at]
            data[max(at, 0) : max(at, 0) + len(part)] = part
        return bytes(data)

    def write(self, offset: int, data: bytes) -> None:
        self._require_inside(offset, len(data))
        if not data:
            return
        skip = offset % PAGE
        first = offset - skip
        numbers = _page_numbers(offset, len(data))
        old = self.read(first, min(len(numbers) * PAGE, self.size - first))
        new = old[:skip] + data + old[skip + len(data) :]
        may_spill = len(data) >= _LONG_WRITE or len(self.unsaved.numbers) * PAGE >= _MOST_IN_MEMORY
        self.apply(Edit.between(numbers.start, old, new, may_spill))

    def gather(self, extents: Iterable[Extent]) -> bytes:
        return b"".join([self.read(offset, length) for offset, length in extents])

    def scatter(self, extents: Iterable[Extent], data: bytes) -> None:
        """Write `data` across the extents, in their order."""
        at = 0
        for offset, length in extents:
            self.write(offset, data[at : at + length])
            at += length

    def apply(self, edit: Edit) -> None:
        """Redo an edit, or undo one by its reverse."""
        if edit:
            self.revision = next(_serials)
            self._versions.update(dict.fromkeys(edit.numbers, self.revision))
            for log in (self.unsaved, *self._recording):
                log.add(edit)

    @contextmanager
    def editing(self) -> Iterator[Edit]:
        """Gather the writes inside into one edit. If the block raises, they are all taken back."""
        edit = Edit()
        self._recording.append(edit)
        try:
            yield edit
        except BaseException:
            self.apply(edit.reversed())
            raise
        finally:
            self._recording.pop()

    def version(self, extents: Iterable[Extent]) -> int:
        """A number that changes when these bytes do, and that only this image and its forks give."""
        newest, versions = self._origin, self._versions
        for extent in extents if versions else ():
            if extent == (0, self.size):
                return self.revision
            numbers = _page_numbers(*extent)
            candidates = numbers if len(numbers) < len(versions) else filter(numbers.__contains__, versions)
            newest = max([newest, *filter(None, map(versions.get, candidates))])
        return newest

    def fork(self) -> "Image":
        """A cheap copy whose edits are its own, for work on another thread."""
        twin = Image(self.container)
        twin.unsaved = self.unsaved.copy()
        twin.revision, twin._origin, twin._versions = self.revision, self._origin, dict(self._versions)
        return twin

    def mark_saved(self, container: Container) -> None:
        """Go on with a container that now holds all the changes."""
        self.container, self.unsaved = container, Edit()

    def _require_inside(self, offset: int, length: int) -> None:
        if offset < 0 or length < 0 or offset + length > self.size:
            raise WavebankError(
                f"The image is cut short or damaged: it has {self.size:,} bytes, "
                f"but refers to {length:,} bytes at {offset:,}."
            )


def part_of(extents: Iterable[Extent], start: int, stop: int) -> list[Extent]:
    """Where bytes `start` to `stop` of the extents, laid end to end, are."""
    parts = []
    for offset, length in extents:
        if start < length and stop > 0:
            parts.append(Extent(offset + max(start, 0), min(stop, length) - max(start, 0)))
        start, stop = start - length, stop - length
    return parts


def _page_numbers(offset: int, length: int) -> range:
    return range(offset // PAGE, (offset + length + PAGE - 1) // PAGE)
