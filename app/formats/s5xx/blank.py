"""The kinds of new S-5XX image."""

import struct

from app.formats.containers.memory import Memory
from app.formats.errors import WavebankError
from app.formats.family import Blank
from app.formats.s5xx import floppy
from app.formats.s5xx.disk import MAGIC, SOUND_DIRECTORY, SOUND_ENTRY
from app.formats.s5xx.storage import AREA_SIZE, BLOCK, FIRST_AREA_BLOCK

_AREAS = {20: 16, 40: 32, 60: 48, 80: 64}  # by megabytes
_ADVICE = (
    "It has no system program. Start the sampler from its system disk and then load this one, "
    "or copy the program here from an image of your own system disk."
)


def _hard_disk(megabytes: int) -> Memory:
    if megabytes not in _AREAS:
        raise WavebankError("An S-550 hard disk has 20, 40, 60 or 80 MB.")
    blocks = AREA_SIZE // BLOCK
    roots = [(b"System Directory", 1, 1, 0x20), (b"Sound Directory ", 2, 8, SOUND_DIRECTORY)]
    first = MAGIC + b"\xff" * 9 + b"\x03" + b"\xff" * 6
    first += b"".join(struct.pack(">16sIIB", *root).ljust(32, b"\xff") for root in roots)
    directory = b"".join(
        struct.pack(">48sIIB", b" " * 48, FIRST_AREA_BLOCK + area * blocks, blocks, SOUND_ENTRY).ljust(
            64, b"\xff"
        )
        for area in range(_AREAS[megabytes])
    )
    return Memory((first.ljust(2 * BLOCK, b"\xff") + directory).ljust(10 * BLOCK, b"\xff"), megabytes << 20)


def _floppy(machine: str, takes_system: bool = True) -> Blank:
    advice, source = (_ADVICE, f"{machine} system floppy") if takes_system else ("", "")
    return Blank(
        f"{machine} floppy", ".img", lambda _: floppy.blank(machine), advice=advice, system_source=source
    )


BLANKS = {
    "s550-floppy": _floppy("S-550"),
    "s330-floppy": _floppy("S-330"),
    "s50-floppy": _floppy("S-50"),
    "w30-floppy": _floppy("W-30", takes_system=False),
    "s550-disk": Blank("S-550 hard disk", ".img", _hard_disk, tuple(_AREAS), 80, _ADVICE, "S-550 hard disk"),
}
