"""New S-7XX floppies and hard disks, laid out as the samplers format them."""

from functools import partial

import numpy as np

from app.formats.containers.memory import Memory
from app.formats.errors import WavebankError
from app.formats.family import Blank
from app.formats.s7xx import fat, header
from app.formats.s7xx.disk import LISTS, MAX_LAST_SECTOR, TABLES

_MAX_MEGABYTES = 4096
_SIZES = (20, 40, 80, 100, 230, 540, 578)
_ADVICE = (
    "It has no system program. Start the sampler from its system floppy or from another disk, "
    "or copy the program here from an image of your own system disk."
)


def _floppy(s760: bool, high_density: bool, megabytes: int) -> Memory:
    system = ("S-760 Sound Disk", "2.24") if s760 else ("SYS-772 Sound Disk", "2.25")
    first_sector = header.make(header.FRESH_HD if high_density else header.FRESH_DD, *system).ljust(
        512, b"\xff"
    )
    return Memory(first_sector.ljust(1_474_560 if high_density else 737_280, b"\x0f"))


def _disk(s760: bool, megabytes: int) -> Memory:
    least = 4 if s760 else 3
    if not least <= megabytes <= _MAX_MEGABYTES:
        raise WavebankError(
            f"This hard disk takes {least} to {_MAX_MEGABYTES} MB, of which it uses up to 578."
        )
    last_sector = min(2048 * megabytes - 1, MAX_LAST_SECTOR)
    system = ("S-760 System Disk", "2.24") if s760 else ("SYS-772 HardDisk Sys", "2.25")
    contents = b"ID0:Formatted   " + last_sector.to_bytes(4, "little") + bytes(10)
    front = (header.make(0, *system).ljust(0x100, b"\xff") + contents).ljust(0x800, b"\xff")
    no_system = (b"\xff\xff" if s760 else b"\xcf\x23") * 0x40000
    lists = bytes(TABLES["volume"] - LISTS["volume"])
    end = fat.address(fat.FIRST + fat.S760_RESERVED * s760)
    return Memory((front + no_system + _fat(s760, last_sector) + lists).ljust(end, b"\xff"), megabytes << 20)


def _fat(s760: bool, last_sector: int) -> bytes:
    entries = np.full(0x10000, fat.BEYOND, "<u2")
    segments = min((last_sector - fat.AUDIO_AT // 512) // 18, fat.LAST - 1)
    entries[fat.FIRST : fat.FIRST + segments] = fat.FREE
    if s760:
        entries[fat.FIRST : fat.EXTENDED_PARTIALS_SEGMENT] = fat.SYSTEM
        entries[fat.EXTENDED_PARTIALS_SEGMENT : fat.FIRST + fat.S760_RESERVED] = fat.EXTENDED_PARTIALS
        entries[0xFFFE] = 0xFFFE  # the version flag
    entries[:2] = 0xFFFA, segments - fat.S760_RESERVED * s760
    return entries.tobytes()


BLANKS = {
    "s760-disk": Blank(
        "S-760 hard disk",
        ".img",
        partial(_disk, True),
        _SIZES,
        80,
        _ADVICE,
        "S-760 system floppy or hard disk",
    ),
    "s770-disk": Blank(
        "S-770 hard disk", ".img", partial(_disk, False), _SIZES, 80, _ADVICE, "S-770 hard disk"
    ),
    "s760-floppy": Blank("S-760 HD floppy", ".img", partial(_floppy, True, True)),
    "s760-floppy-dd": Blank("S-760 DD floppy", ".img", partial(_floppy, True, False)),
    "s770-floppy": Blank("S-770 HD floppy", ".img", partial(_floppy, False, True)),
    "s770-floppy-dd": Blank("S-770 DD floppy", ".img", partial(_floppy, False, False)),
}
