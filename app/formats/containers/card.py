"""The Integra-7's SD card: no file system, only 4-byte reversed ROMs that are found by their signature."""

import re
from collections.abc import Sequence

from app.formats.containers.base import Container
from app.formats.containers.rom_forms import CARD, REVERSED, Dump
from app.formats.containers.wiring import WIDE

ROM_SIZE = 32 << 20

# The ten bytes that every SRX-like ROM has in its first 32, from the third on, in the card's order.
_SIGNATURE = re.compile(rb"\xeb\xa4..\x29\xe9.{6}\x1c\xe3..\x2a\x69.{10}\x9b\x64", re.DOTALL)
_LEAD, _HEAD = 2, 32
_STEP = 1 << 20
_REACH = 4 * ROM_SIZE  # how far the next ROM is searched for; a card ends in gigabytes of nothing
_DISK_MARKS = re.compile(rb"ROLAND|S7\d0 ", re.IGNORECASE)


class Card(Dump):
    """The whole card, with each ROM's bytes in their plain order."""

    def __init__(self, inner: Container, roms: Sequence[range]) -> None:
        super().__init__(inner, REVERSED, WIDE, roms)
        self.form, self.description = CARD, ""
        self.roms = roms


def unwrap(inner: Container) -> Container | None:
    # A sampler's disk names itself in its first sector, which spares it the search.
    if inner.size <= ROM_SIZE or _DISK_MARKS.search(inner.read(0, 512)):
        return None
    roms: list[range] = []
    while (start := _next_rom(inner, roms[-1].stop if roms else 0)) is not None:
        roms.append(range(start, start + min(ROM_SIZE, (inner.size - start) // 4 * 4)))
    is_lone_rom = len(roms) == 1 and roms[0].start == 0
    return Card(inner, roms) if roms and not is_lone_rom else None


def _next_rom(inner: Container, after: int) -> int | None:
    end = inner.size - _HEAD
    near = ((at, _STEP) for at in range(after, min(after + _REACH, end), _STEP))
    far = ((at, 0) for at in range(after + _REACH, end, ROM_SIZE))  # past blank places in the row
    for places in ([(after, 0)] if after < end else [], near, far):
        for at, length in places:
            data = inner.read(at, min(length + _HEAD, inner.size - at))
            if 0xEB in data and (found := _SIGNATURE.search(data, _LEAD)):  # the first test is far quicker
                return at + found.start() - _LEAD
    return None
