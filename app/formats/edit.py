"""One undo step: the pages of an image that it changed, with their bytes before and after."""

from __future__ import annotations

from collections.abc import Iterator, KeysView, Mapping
from functools import partial
from itertools import groupby
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from app.formats.containers.spill import Spilled, spill
from app.formats.containers.writes import CHUNK, LazyWrite, LazyWrites, Write

PAGE = 2048  # every table and audio area of the disk formats begins on such a boundary

_FEWEST_SPILLED = 4  # neighbouring pages; fewer are a table's, and are read and changed again and again


class Page(NamedTuple):
    before: bytes
    after: bytes


class _Stretch(NamedTuple):
    """Neighbouring pages that have been spilled to disk. All of them share this one object."""

    first: int
    data: Spilled


# Where a page's bytes are, and those of a changed page before and after.
_Source = bytes | _Stretch
_Sources = tuple[_Source, _Source]


class Run(NamedTuple):
    """Neighbouring changed pages that can be read in one go."""

    numbers: range
    sources: _Sources

    def before(self) -> bytes:
        return _read(self.sources[0], self.numbers)

    def after(self) -> bytes:
        return _read(self.sources[1], self.numbers)


class Edit:
    """The changed pages of one undo step. It is false if it changed nothing."""

    def __init__(self, pages: Mapping[int, _Sources] | None = None) -> None:
        self._pages = dict(pages or {})

    @staticmethod
    def between(first: int, old: bytes, new: bytes, may_spill: bool = False) -> Edit:
        """The edit that turns these old bytes into the new. Both begin with the page numbered `first`."""
        edit = Edit()
        offsets = range(0, len(old), PAGE)
        for differs, group in groupby(offsets, lambda at: old[at : at + PAGE] != new[at : at + PAGE]):
            if not differs:
                continue
            run = list(group)
            numbers = range(first + run[0] // PAGE, first + run[-1] // PAGE + 1)
            if may_spill and len(run) >= _FEWEST_SPILLED:
                before, after = (_kept(data[run[0] : run[-1] + PAGE], numbers) for data in (old, new))
                edit._pages.update(dict.fromkeys(numbers, (before, after)))
            else:
                for number, at in zip(numbers, run, strict=True):
                    edit._pages[number] = (old[at : at + PAGE], new[at : at + PAGE])
        return edit

    def __bool__(self) -> bool:
        return bool(self._pages)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Edit) and self.pages == other.pages

    @property
    def numbers(self) -> KeysView[int]:
        return self._pages.keys()

    @property
    def pages(self) -> dict[int, Page]:
        """Every changed page by its number, in memory. `runs` suits an edit of any size."""
        return {number: _page(number, sources) for number, sources in self._pages.items()}

    def copy(self) -> Edit:
        return Edit(self._pages)

    def add(self, later: Edit) -> None:
        """Take in a later edit. A page that it gives its first bytes again is no longer changed."""
        twice = {number: self._pages[number][0] for number in self.numbers & later.numbers}
        self._pages.update(later._pages)
        for number, before in twice.items():
            after, page = later._pages[number][1], range(number, number + 1)
            if before == after or _read(before, page) == _read(after, page):
                del self._pages[number]
            else:
                self._pages[number] = (before, after)

    def then(self, later: Edit) -> Edit:
        """Merge this edit and a later one into a single step."""
        merged = self.copy()
        merged.add(later)
        return merged

    def since(self, earlier: Edit) -> Edit:
        """The pages that have joined this edit or changed again since `earlier` was copied from it."""
        return Edit({n: sources for n, sources in self._pages.items() if sources != earlier._pages.get(n)})

    def reversed(self) -> Edit:
        twin = Edit()
        for (before, after), numbers in groupby(self._pages, self._pages.__getitem__):
            twin._pages.update(dict.fromkeys(numbers, (after, before)))
        return twin

    def runs(self, within: range | None = None) -> Iterator[Run]:
        """The changed pages in order, all or those with these numbers, at most a chunk at a time."""
        pages = self._pages
        numbers = sorted(pages) if within is None else filter(pages.__contains__, within)
        start = stop = -1
        for number in numbers:
            if number != stop or pages[number] != pages[start] or (stop - start) * PAGE >= CHUNK:
                if start < stop:
                    yield Run(range(start, stop), pages[start])
                start = number
            stop = number + 1
        if start < stop:
            yield Run(range(start, stop), pages[start])

    def writes(self) -> list[Write] | LazyWrites:
        """The changes in order: one write a run, from its first changed byte to its last."""
        writes = LazyWrites(map(_write, self.runs()))
        return writes if len(self._pages) * PAGE > CHUNK else list(writes)


def _kept(data: bytes, numbers: range) -> _Source:
    """Pages that are all alike, as blank ones are, need only one of them. Others go to disk."""
    page = data[:PAGE]
    is_repeated = data.startswith(page, PAGE) and data == page * len(numbers)
    return page if is_repeated else _Stretch(numbers.start, spill(data))


def _read(source: _Source, numbers: range) -> bytes:
    if isinstance(source, bytes):
        return source * len(numbers)
    return source.data.read((numbers.start - source.first) * PAGE, len(numbers) * PAGE)


def _page(number: int, sources: _Sources) -> Page:
    run = Run(range(number, number + 1), sources)
    return Page(run.before(), run.after())


def _write(run: Run) -> LazyWrite:
    first, last = run.numbers[0], run.numbers[-1]
    start = int(_differences(first, run.sources)[0])
    stop = (last - first) * PAGE + int(_differences(last, run.sources)[-1]) + 1
    return LazyWrite(first * PAGE + start, stop - start, partial(_trimmed, run, start, stop))


def _differences(number: int, sources: _Sources) -> NDArray[np.intp]:
    before, after = _page(number, sources)
    return np.flatnonzero(np.frombuffer(before, np.uint8) != np.frombuffer(after, np.uint8))


def _trimmed(run: Run, start: int, stop: int) -> bytes:
    return run.after()[start:stop]
