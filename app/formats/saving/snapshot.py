"""An image's logical bytes in small packed pieces, and back, for keeping them outside their file."""

import zlib
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from app.formats.containers.base import CHUNK, Container, Write
from app.formats.containers.floppy_set import FloppySet, position_of
from app.formats.containers.memory import Memory
from app.formats.containers.views import Patched
from app.formats.saving.fingerprint import fingerprint


class Piece(NamedTuple):
    disk: int
    size: int  # of the whole disk
    offset: int
    data: bytes


def identity(container: Container) -> list[int]:
    """Equal for images of equal content, in whatever form they are stored."""
    return [fingerprint(disk) for disk in _disks(container).values()]


def pieces(container: Container) -> Iterator[Piece]:
    for index, disk in _disks(container).items():
        for number, chunk in enumerate(disk.chunks()):
            if not number or chunk != bytes(len(chunk)):
                yield Piece(index, disk.size, number * CHUNK, zlib.compress(chunk, 1))


def reassembled(parts: Sequence[Piece]) -> Container:
    disks: dict[int, Container] = {}
    for index, size in sorted({(part.disk, part.size) for part in parts}):
        writes = sorted(
            Write(part.offset, zlib.decompress(part.data)) for part in parts if part.disk == index
        )
        disks[index] = Patched(Memory(b"", size), writes)
    first = next(iter(disks.values()))
    if not (place := position_of(first)):
        return first
    floppies = FloppySet({index: disk for index, disk in disks.items() if index < place.disks}, place)
    floppies.spares |= {index: disk for index, disk in disks.items() if index >= place.disks}
    return floppies


def _disks(container: Container) -> dict[int, Container]:
    return container.disks | container.spares if isinstance(container, FloppySet) else {0: container}
