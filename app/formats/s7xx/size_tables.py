"""A floppy's four tables of sizes, from which the sampler tells what an item will take before it loads it.

An entry is the number of segments in the different samples that the item of that slot reaches.
"""

from collections.abc import Iterator

import numpy as np

from app.formats.findings import Finding, Repair
from app.formats.s7xx.storage import Storage
from app.formats.words import counted

_TABLES = {"performance": (0x200, 64), "patch": (0x600, 128), "partial": (0xA00, 256), "sample": (0xE00, 512)}
_VOLUME_TOTAL_AT = 0x110
_UNUSED = 0xFFFF


def write(floppy: Storage) -> None:
    """Bring the four tables and the volume's total up to date."""
    for kind, (offset, _) in _TABLES.items():
        floppy.image.write(offset, np.array(_sizes(floppy, kind), "<u2").tobytes())
    floppy.image.write(_VOLUME_TOTAL_AT, _volume_total(floppy))


def check(floppy: Storage) -> Iterator[Finding]:
    """A missing size or a sample's wrong one is a fault. The samplers themselves let the sums go stale."""
    wrong, is_fault = 0, False
    for kind, (offset, count) in _TABLES.items():
        stored = np.frombuffer(floppy.image.read(offset, 2 * count), "<u2").tolist()
        for size, right in zip(stored, _sizes(floppy, kind), strict=True):
            if size != right:
                wrong += 1
                is_fault |= right != _UNUSED and (size == _UNUSED or kind == "sample")
    if floppy.has("volume", 0):
        wrong += floppy.image.read(_VOLUME_TOTAL_AT, 2) != _volume_total(floppy)
    if wrong:
        yield Finding(
            f"The floppy's size tables are wrong for {counted(wrong, 'item')}. "
            "A sampler may go by them to see whether it has room.",
            fault=is_fault,
            repair=Repair("Write the size of every item.", lambda: write(floppy)),
        )


def _sizes(floppy: Storage, kind: str) -> list[int]:
    used = floppy.slots(kind)
    return [_size(floppy, kind, slot) if slot in used else _UNUSED for slot in range(_TABLES[kind][1])]


def _size(floppy: Storage, kind: str, slot: int) -> int:
    return min(floppy.segments_below(kind, slot), _UNUSED - 1)


def _volume_total(floppy: Storage) -> bytes:
    return (_size(floppy, "volume", 0) if floppy.has("volume", 0) else 0).to_bytes(2, "little")
