"""The room in a ROM that nothing claims, and placing audio and tables in it."""

from collections.abc import Iterable, Iterator

import numpy as np
from numpy.typing import NDArray

from app.formats.image import Extent
from app.formats.rom.dpcm import AUDIO_START, BLOCK, CELL, GUARD, Waves

Spans = NDArray[np.int64]  # one row of start and stop each

LONGEST = BLOCK - AUDIO_START - 2 * GUARD  # the frames of a sample that fills a block


class Space:
    """Free ranges of addresses, ascending. Each is whole cells, and so has its exponent bytes to itself."""

    def __init__(self, gaps: Iterable[range]) -> None:
        self._gaps = list(gaps)

    @staticmethod
    def between(audio: Spans, tables: Iterable[range], size: int) -> "Space":
        size -= size % CELL
        heads = [(block, block + AUDIO_START) for block in range(0, size, BLOCK)]
        held = [(span.start, span.stop) for table in tables for span in (table, *_scaled_by(table, size))]
        claims = np.concatenate([audio + np.array([-GUARD, GUARD]), [*heads, *held, (size, size)]])
        claims = np.clip(claims[claims[:, 0].argsort()], 0, size)
        starts = -(-np.maximum.accumulate(claims[:-1, 1]) // CELL) * CELL
        stops = claims[1:, 0] // CELL * CELL
        free = stops > starts
        return Space(map(range, starts[free].tolist(), stops[free].tolist()))

    def blank_part(self, waves: Waves) -> "Space":
        """The space less the cells that hold anything, for a ROM in which not all claims can be known."""
        gaps: list[range] = []
        for gap in self._gaps:
            extent = Extent(waves.base + gap.start, len(gap))
            cells = np.frombuffer(waves.image.read(*extent), np.uint64).reshape(-1, CELL // 8)
            blank = ~cells.any(axis=1) | ~(~cells).any(axis=1)
            edges = np.flatnonzero(np.diff(blank, prepend=False, append=False)) * CELL + gap.start
            gaps += map(range, edges[0::2].tolist(), edges[1::2].tolist())
        return Space(gaps)

    @property
    def free(self) -> int:
        return sum(map(len, self._gaps))

    @property
    def widest(self) -> int:
        return max(map(len, self._gaps), default=0)

    def take_for_audio(self, frames: int, phase: int) -> int | None:
        """The lowest address that lies `phase` bytes into a cell and has room, guards included."""
        needed = footprint(frames, phase)
        for number, gap in enumerate(self._gaps):
            if len(gap) >= needed:
                self._gaps[number] = gap[needed:]
                return gap.start + _lead(phase)
        return None

    def take_for_table(self, length: int) -> int | None:
        """The highest address with room."""
        needed = length + -length % CELL
        for number, gap in reversed(list(enumerate(self._gaps))):
            if len(gap) >= needed:
                self._gaps[number] = gap[:-needed]
                return gap.stop - needed
        return None


def footprint(frames: int, phase: int) -> int:
    """The bytes that audio takes out of the free space."""
    length = _lead(phase) + frames + GUARD
    return length + -length % CELL


def _lead(phase: int) -> int:
    return phase if phase >= GUARD else phase + CELL


def _scaled_by(table: range, size: int) -> Iterator[range]:
    """The audio addresses whose exponents would lie inside a table, since tables ignore the blocks."""
    for block in range(table.start - table.start % BLOCK, min(table.stop, size), BLOCK):
        first, stop = max(table.start - block, 0), min(table.stop - block, AUDIO_START)
        if first < stop:
            yield range(block + first * CELL, block + stop * CELL)


def merged(spans: Iterable[range]) -> list[range]:
    """The same addresses in ascending spans that do not overlap."""
    joined: list[range] = []
    for span in sorted(filter(None, spans), key=lambda span: span.start):
        if joined and span.start < joined[-1].stop:
            joined[-1] = range(joined[-1].start, max(joined[-1].stop, span.stop))
        else:
            joined.append(span)
    return joined


def overlapping(span: range, others: Spans) -> NDArray[np.intp]:
    """The rows that share an address with it."""
    return np.flatnonzero((others[:, 0] < span.stop) & (others[:, 1] > span.start))


def unshared(span: range, others: Spans) -> Iterator[range]:
    """The parts of it that none of the others cover."""
    at = span.start
    for other in merged(range(*row) for row in others[overlapping(span, others)].tolist()):
        yield range(at, other.start)
        at = other.stop
    yield range(at, span.stop)
