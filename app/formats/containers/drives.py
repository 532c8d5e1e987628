"""Hard disks and CDs inside a larger file: the drives on a card, a partition, or a disc after its pregap.

A SCSI2SD card has no table of its drives, so they are found by the signature in their first sector.
"""

import struct
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from app.formats.containers import cd, foreign, known_drives, partitions
from app.formats.containers.base import Container, Layer
from app.formats.containers.partitions import SECTOR
from app.formats.containers.views import Part
from app.formats.containers.wiring import HEAD, wiring_of
from app.formats.errors import WavebankError
from app.formats.hints import Hints
from app.formats.words import counted, size_text

FORM = "drives"  # of a file that is written with all its drives
REACH = 4 << 30  # every sector is looked at this far past a drive

_S7XX = tuple(bytes(4) + b"S770 MR25A\0" + bytes([media]) for media in (0x00, 0x20, 0x40))
_S550 = b"* ROLAND S-550 *"
_SECOND_WORDS = np.frombuffer(b"S770LAND", "<u4")
_OTHER_MEDIA = (b"S770", b"S550", b"S330", b"S-50", b"S-51", b"W-30")
_S7XX_TABLES = 0x2B5800
_LARGEST_S550_DISK = 80 << 20
_SOUND_DIRECTORY, _SOUND_ENTRY = 0x40, 0x41
_STEP = 4 << 20
# Past the reach, only the sectors around round offsets are looked at.
_ROUND, _AROUND = 64 << 20, 64 * SECTOR


class Place(NamedTuple):
    start: int
    end: int


class Drive(Part):
    """One of the drives in a file. No write can leave it."""

    def __init__(self, inner: Container, places: Sequence[Place], number: int) -> None:
        self.places, self.number, self.count = places, number, len(places)
        start, end = places[number - 1]
        if self.count > 1:
            description = f"drive {number} of {self.count}"
        else:
            description = (
                "after a pregap" if start == cd.PREGAP * cd.DATA else f"{size_text(start)} into the file"
            )
        super().__init__(inner, start, end, FORM if inner.form == "plain" else inner.form, description)


def select(inner: Container, hints: Hints) -> Container:
    """The drive that the hints pick. A file that is one disk from its first byte on is given as it is."""
    places = _places(inner, hints.drive_starts)
    if not 1 <= hints.drive <= max(len(places), 1):
        raise WavebankError(
            f"It has no drive {hints.drive}: it holds {counted(max(len(places), 1), 'drive')}."
        )
    if not places or (len(places) == 1 and places[0].start == 0):
        return inner
    return Drive(inner, places, hints.drive)


def on_file(container: Container) -> list[Container]:
    """All the drives of the file that this container is in. Closing it closes them all."""
    if not isinstance(container, Drive):
        return [container]
    return [Drive(container.inner, container.places, number + 1) for number in range(container.count)]


def hints_for_others(container: Container, hints: Hints) -> list[Hints]:
    """The hints that open the file's other drives without another search."""
    if not isinstance(container, Drive):
        return []
    starts = tuple(place.start for place in container.places)
    numbers = (number for number in range(1, container.count + 1) if number != container.number)
    return [replace(hints, drive=number, drive_starts=starts) for number in numbers]


def hints_after_save(before: Container, hints: Hints, size: int) -> Hints:
    """The hints that open this image again from the file of `size` bytes that it was just written to."""
    whole = before
    while isinstance(whole, Layer):
        whole = whole.inner
    if isinstance(before, Drive) and size == whole.size:
        return replace(hints, drive_starts=tuple(place.start for place in before.places))
    return replace(hints, drive=1, drive_starts=(0,))


def remember_after_save(container: Container) -> None:
    """Our own save gives the file a new date, but moves no drive."""
    if isinstance(container, Drive):
        known_drives.remember(container.inner, [place.start for place in container.places])
    else:
        known_drives.remember(container, [0])


def titled(name: str, container: Container) -> str:
    """A file's name, with the drive's number if the file holds several."""
    name = name or "Device"  # to pathlib, that of a Windows device is a drive's, and no file's
    if isinstance(container, Drive) and container.count > 1:
        return f"{name}, drive {container.number}"
    return name


def one_of_several(container: Container) -> str:
    """A sentence if the file holds other drives than this one."""
    if isinstance(container, Drive) and container.count > 1:
        return f"It holds {container.count} drives, and only drive {container.number} was opened."
    return ""


def _places(inner: Container, known: Sequence[int]) -> list[Place]:
    if inner.size < _S7XX_TABLES or not _may_hold_drives(inner):
        return []
    table = partitions.read(inner)
    starts = [start for start in known or known_drives.recall(inner) if _length_at(inner, start)]
    if not starts:
        starts = list(_search(inner, table))
        known_drives.remember(inner, starts)
    if starts == [cd.PREGAP * cd.DATA]:
        return [Place(starts[0], inner.size)]
    places = []
    for start, following in pairwise([*starts, inner.size]):
        ends = [following, *(part.end for part in table if part.start == start)]
        places.append(Place(start, min(start + _room_at(inner, start), *ends)))
    return places


def _may_hold_drives(inner: Container) -> bool:
    """Spare the search for floppies, ROMs, and the other files that lie in a library."""
    head = inner.head(SECTOR)
    if head.startswith((*_S7XX, _S550)):
        return True
    if head[4:8] in _OTHER_MEDIA or wiring_of(head[:HEAD]):
        return False
    return (inner.size % SECTOR == 0 or not any(head)) and not foreign.by_name(inner)


def _search(inner: Container, table: Sequence[partitions.Partition]) -> Iterator[int]:
    """Each drive is jumped over, since stale first sectors may lie inside it.

    So is a computer's file system: an image file in there may be in pieces.
    """
    taken = [part for part in table if part.is_for_computers or _length_at(inner, part.start)]
    at = 0
    for part in [*taken, partitions.Partition(inner.size, inner.size, True)]:
        while (start := _next_start(inner, at, part.start)) is not None:
            yield start
            at = start + _length_at(inner, start)
        if part.is_for_computers:
            at = max(at, part.end)
        else:
            yield part.start
            at = part.start + _length_at(inner, part.start)


def _next_start(inner: Container, after: int, end: int) -> int | None:
    first_round = after + REACH - (after + REACH) % _ROUND
    near = ((at, _STEP) for at in range(after, min(after + REACH, end), _STEP))
    far = ((at - _AROUND, 2 * _AROUND) for at in range(first_round + _ROUND, end, _ROUND))
    for stretches in ([(after, SECTOR)], near, far):
        for at, length in stretches:
            if (length := min(length, end - at) // SECTOR * SECTOR) <= 0 or inner.is_hole(at, length):
                continue
            words = np.frombuffer(inner.read(at, length), "<u4")[1 :: SECTOR // 4]
            for sector in np.flatnonzero(np.isin(words, _SECOND_WORDS)).tolist():
                if _length_at(inner, start := at + int(sector) * SECTOR):
                    return start
    return None


def _length_at(inner: Container, start: int) -> int:
    """The least that the file system which begins here takes up, or 0 if none begins here."""
    if not 0 <= start <= inner.size - SECTOR:
        return 0
    first = inner.read(start, SECTOR)
    if first.startswith(_S7XX):
        return max(int.from_bytes(first[0x110:0x113], "little") * SECTOR, _S7XX_TABLES)
    return _s550_length(inner, start, first) if first.startswith(_S550) else 0


def _room_at(inner: Container, start: int) -> int:
    """The most that a drive may take up. A sampler stores its last sector's number, and an S-550 no size."""
    if inner.read(start, len(_S550)) == _S550:
        return max(_length_at(inner, start), _LARGEST_S550_DISK)
    return _length_at(inner, start) + SECTOR


def _s550_length(inner: Container, start: int, first: bytes) -> int:
    for block, blocks, kind in struct.iter_unpack(">16xIIB7x", first[0x20:]):
        if kind == _SOUND_DIRECTORY and blocks <= 512 and start + (block + blocks) * SECTOR <= inner.size:
            entries = struct.iter_unpack(">48xIIB7x", inner.read(start + block * SECTOR, blocks * SECTOR))
            ends = (area + length for area, length, entry in entries if entry == _SOUND_ENTRY)
            return int(max([block + blocks, *ends])) * SECTOR
    return 0
