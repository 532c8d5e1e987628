"""The table that chains a hard disk's audio segments."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from app.formats.image import Extent, Image
from app.formats.s7xx.storage import SEGMENT_BYTES

TABLE = Extent(0x80800, 0x20000)
AUDIO_AT = 0x2B5800
FIRST, LAST = 2, 0xFFF5
FREE, END = 0, 0xFFF8  # 0xFFF7 marks a bad segment
SYSTEM, EXTENDED_PARTIALS, BEYOND = 0xFFFE, 0xFFFD, 0xFFFF  # on entries that belong to no chain
EXTENDED_PARTIALS_SEGMENT = 59
S760_RESERVED = 114

_NEXT = np.arange(1, LAST + 2, dtype=np.uint16).data


def address(segment: int) -> int:
    return AUDIO_AT + SEGMENT_BYTES * (segment - FIRST)


def extents(segments: Iterable[int], size: int) -> list[Extent]:
    """Neighbouring segments as one extent each, up to the first byte that the file lacks."""
    if isinstance(segments, range) and address(segments.stop) <= size:
        return [Extent(address(segments.start), len(segments) * SEGMENT_BYTES)]
    runs: list[list[int]] = []
    for segment in segments:
        if runs and runs[-1][1] == segment:
            runs[-1][1] += 1
        else:
            runs.append([segment, segment + 1])
    found = []
    for first, stop in runs:
        if address(first) < size:
            found.append(Extent(address(first), (min(address(stop), size) - address(first)) & ~1))
        if address(stop) > size:
            break
    return found


class Fat:
    def __init__(self, image: Image) -> None:
        self._image = image
        self._array = np.frombuffer(image.read(*TABLE), "<u2")
        self.entries = self._array.astype(np.uint16).data

    @property
    def stored_free(self) -> int:
        return self.entries[1]

    def count_free(self) -> int:
        return int(np.count_nonzero(self._array[FIRST : LAST + 1] == FREE))

    def usable(self) -> list[int]:
        """The free segments that lie within the file."""
        stop = min(FIRST + (self._image.size - AUDIO_AT) // SEGMENT_BYTES, LAST + 1)
        free: list[int] = (np.flatnonzero(self._array[FIRST:stop] == FREE) + FIRST).tolist()
        return free

    def is_chained(self, segment: int) -> bool:
        """Whether its entry goes on to another segment or ends a chain."""
        entry = self.entries[segment]
        return FIRST <= entry <= LAST or entry >= END

    def is_entered(self, segments: Collection[int], firsts: NDArray[np.uint16]) -> bool:
        """Whether one of these first segments, or an entry outside the segments, leads into them."""
        inside = np.zeros(1 << 16, bool)
        inside[list(segments)] = True
        return bool(inside[firsts].any() or (inside[self._array] & ~inside)[FIRST:].any())

    def lost(self, owned: Collection[int]) -> list[int]:
        """Segments in a chain that belongs to no sample. The reserved marks and BEYOND end no such chain."""
        entries = self._array[FIRST : LAST + 1]
        linked = ((entries >= FIRST) & (entries <= LAST)) | (entries == END)
        return [segment for segment in (np.flatnonzero(linked) + FIRST).tolist() if segment not in owned]

    def chain(self, segment: int, limit: int) -> Sequence[int]:
        """Ends at the end mark, or where the chain goes astray or comes round."""
        entries, last = self.entries, segment + limit - 1
        if FIRST <= segment <= last <= LAST and entries[segment:last] == _NEXT[segment:last]:
            return range(segment, last + 1)  # as nearly all are
        seen: dict[int, None] = {}
        for _ in range(limit):
            if not FIRST <= segment <= LAST or segment in seen:
                break
            seen[segment] = None
            segment = entries[segment]
        return list(seen)

    def write(self, entries: Mapping[int, int]) -> None:
        """Change entries and the free count. This view is out of date afterwards."""
        array = self._array.copy()
        array[list(entries)] = list(entries.values())
        array[1] = np.count_nonzero(array[FIRST : LAST + 1] == FREE)
        low, high = min(entries, default=1), max(entries, default=1)
        self._image.write(TABLE.offset + 2, array[1:2].tobytes())
        self._image.write(TABLE.offset + 2 * low, array[low : high + 1].tobytes())


def links(segments: Sequence[int]) -> dict[int, int]:
    """The entries that make these segments one chain."""
    return dict(pairwise([*segments, END]))
