"""Telling an image from others by its content, quickly."""

import zlib
from collections.abc import Iterable

from app.formats.containers.base import Container
from app.formats.containers.file import SMALL

_TABLES = 5 << 20  # a hard disk's or a CD's lists, records and allocation table lie within this
_PROBES = 64
_PROBE = 4096


def fingerprint(container: Container) -> int:
    """A checksum of all of a small image; of a large one's tables, and of places spread over the rest."""
    size = container.size
    if size <= SMALL:
        parts = container.chunks()
    else:
        places = [(0, _TABLES), *((size * n // _PROBES - _PROBE, _PROBE) for n in range(1, _PROBES + 1))]
        parts = (container.read(offset, min(length, size)) for offset, length in places)
    return checksum(size, parts)


def checksum(size: int, parts: Iterable[bytes]) -> int:
    found = size & 0xFFFFFFFF
    for part in parts:
        found = zlib.crc32(part, found)
    return found
