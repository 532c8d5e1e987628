"""An open image: a container's bytes plus the changes that are not saved yet."""

import itertools
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from app.formats.containers.base import Container, Write
from app.formats.errors import WavebankError

PAGE = 2048  # every table and audio area of the disk formats begins on such a boundary

_serials = itertools.count(1)


class Extent(NamedTuple):
    offset: int
    length: int


class Page(NamedTuple):
    before: bytes
    after: bytes


@dataclass
class Edit:
    """One undo step: the pages that it changed, by number. False if it changed nothing."""

    pages: dict[int, Page] = field(default_factory=dict)

    def __bool__(self) -> bool:
        return bool(self.pages)

    def note(self, number: int, page: Page) -> None:
        """Add a later change of one page."""
        before = self.pages.get(number, page).before
        if before == page.after:
            self.pages.pop(number, None)
        else:
            self.pages[number] = Page(before, page.after)

    def then(self, later: "Edit") -> "Edit":
        """Merge this edit and a later one into a single step."""
        merged = Edit(dict(self.pages))
        for number, page in later.pages.items():
            merged.note(number, page)
        return merged

    def reversed(self) -> "Edit":
        return Edit({number: Page(page.after, page.before) for number, page in self.pages.items()})

    def writes(self) -> list[Write]:
        """The changes in order: one write a page, from its first changed byte to its last."""
        writes = []
        for number, (before, after) in sorted(self.pages.items()):
            changed = np.flatnonzero(np.frombuffer(before, np.uint8) != np.frombuffer(after, np.uint8))
            first, last = int(changed[0]), int(changed[-1])
            writes.append(Write(number * PAGE + first, after[first : last + 1]))
        return writes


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
        if not (pages := self.unsaved.pages):
            return self.container.read(offset, length)
        numbers = _page_numbers(offset, length)
        changed = {number: page.after for number in numbers if (page := pages.get(number))}
        if not changed:
            return self.container.read(offset, length)
        if len(changed) == len(numbers):
            skip = offset % PAGE
            return b"".join(changed.values())[skip : skip + length]
        data = bytearray(self.container.read(offset, length))
        for number, page_bytes in changed.items():
            at = number * PAGE - offset
            part = page_bytes[max(-at, 0) : length - at]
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
        edit, before = Edit(), b""
        for number, at in zip(numbers, range(0, len(old), PAGE), strict=True):
            if old[at : at + PAGE] != before:  # runs of blank pages share one object
                before = old[at : at + PAGE]
            edit.note(number, Page(before, new[at : at + PAGE]))
        self.apply(edit)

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
        for number, page in edit.pages.items():
            self._versions[number] = self.revision
            for log in (self.unsaved, *self._recording):
                log.note(number, page)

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
            numbers = _page_numbers(*extent)
            candidates = numbers if len(numbers) < len(versions) else filter(numbers.__contains__, versions)
            newest = max([newest, *filter(None, map(versions.get, candidates))])
        return newest

    def fork(self) -> "Image":
        """A cheap copy whose edits are its own, for work on another thread."""
        twin = Image(self.container)
        twin.unsaved = Edit(dict(self.unsaved.pages))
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
