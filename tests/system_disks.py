"""Stand-ins for system disks: seeded noise at the places where the machines keep their programs."""

import numpy as np

from tests.builders import stocked
from tests.differences import contents

S760_AREAS = (slice(0x800, 0x80800), slice(0x2B5800, 0x331800))
S550_DISK_AREAS = (slice(0x200, 0x400), slice(0x100 * 512, 0x14F8 * 512))


def noise(size, seed=0):
    return np.random.default_rng(seed).bytes(size)


def _written(path, data):
    path.write_bytes(data)
    return path


def _with_noise(kind, areas):
    data = bytearray(contents(stocked(kind)))
    for seed, area in enumerate(areas):
        data[area] = noise(area.stop - area.start, seed)
    return data


def s760_floppy(folder, media=0x50):
    header = bytes(4) + b"S770 MR25A\0" + bytes([media]) + b" " * 15 + b"\0 S-760 System Disk    Ver. 2.11\0"
    return _written(folder / "S-760 system.img", header + noise(1_474_560 - len(header)))


def s7xx_disk(folder, machine):
    is_s760 = machine == "S-760"
    data = _with_noise("s760-disk" if is_s760 else "s770-disk", S760_AREAS if is_s760 else S760_AREAS[:1])
    data[0x0F], data[0x3B:0x3F] = 0x40 if is_s760 else 0x20, b"2.19"
    return _written(folder / f"{machine} system disk.img", data)


def s5xx_floppy(folder, machine="S-550"):
    data = _with_noise(f"{machine.lower().replace('-', '')}-floppy", [slice(0x1400, 0xFC00)])
    data[0x20:0x3F] = f"{machine} System   Ver. 1.12".encode().ljust(31)
    return _written(folder / f"{machine} system.img", data)


def s550_disk(folder):
    data = _with_noise("s550-disk", S550_DISK_AREAS)
    data[0x200:0x230] = b"S-550 System Ver. 1.02".ljust(48)
    return _written(folder / "S-550 system disk.img", data)
