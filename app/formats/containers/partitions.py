"""A PC's partition table (MBR), and which partitions hold a computer's file system."""

import struct
from typing import NamedTuple

from app.formats.containers.base import Container

SECTOR = 512

_BOOT_MARK = b"\x55\xaa"
_ENTRIES = slice(446, 510)
_ENTRY = struct.Struct("<B3xB3xII")  # whether it boots, its type, its first sector and its sectors
_FAT_SIZE = struct.Struct("<11xH6xH11xI")


class Partition(NamedTuple):
    start: int
    end: int
    is_for_computers: bool  # by its content, since a sampler leaves the type as it was


def read(disk: Container) -> list[Partition]:
    """The partitions in their order on the disk. A file system that has no table counts as one."""
    first = disk.head(SECTOR)
    if not has_boot_mark(first):
        return []
    if _is_file_system(first):
        return [Partition(0, min(_stated_size(first) or disk.size, disk.size), True)]
    found: dict[int, Partition] = {}
    for boots, kind, sector, sectors in _ENTRY.iter_unpack(first[_ENTRIES]):
        start, end = sector * SECTOR, min((sector + sectors) * SECTOR, disk.size)
        if boots in (0, 0x80) and kind and 0 < start <= end - SECTOR:
            found[start] = Partition(start, end, _is_file_system(disk.read(start, SECTOR)))
    return sorted(found.values())


def has_boot_mark(sector: bytes) -> bool:
    return sector[510:SECTOR] == _BOOT_MARK


def _is_file_system(sector: bytes) -> bool:
    is_named = sector[3:8] in (b"EXFAT", b"NTFS ") or b"FAT" in (sector[0x36:0x39], sector[0x52:0x55])
    return is_named and has_boot_mark(sector)


def _stated_size(sector: bytes) -> int:
    """The bytes that a FAT file system takes, or 0 for exFAT and NTFS, which leave these fields empty."""
    sector_size, few_sectors, many_sectors = _FAT_SIZE.unpack_from(sector)
    return int(sector_size * (few_sectors or many_sectors) // SECTOR * SECTOR)
