"""HFE versions 1 and 3: the floppy tracks that Gotek and HxC drives play."""

import struct
from collections.abc import Sequence
from functools import cached_property
from itertools import groupby

import numpy as np
from numpy.typing import NDArray

from app.formats.containers import mfm
from app.formats.containers.base import Container, Gap, Layer, Write
from app.formats.containers.fillers import sector_gaps, sector_report
from app.formats.containers.mfm import SECTOR, Cells, Sector
from app.formats.containers.views import changed_sectors, described
from app.formats.errors import NotWritableError, WavebankError

DOUBLE_DENSITY = 737_280
HIGH_DENSITY = 1_474_560

_V1, _V3 = b"HXCPICFE", b"HXCHFEV3"
# Magic, revision, cylinders, sides, encoding, bit rate, rpm, interface, unused, block of the track table.
_HEADER = struct.Struct("<8sBBBBHHBBH")
_ENTRY = struct.Struct("<HH")  # a cylinder's first block, and its bytes on both sides
_BLOCK = 512
_HALF = 256  # each block has this much of side 0, then of side 1
_CYLINDERS = 80
_TRACKS = _CYLINDERS * 2
_GENERIC_SHUGART, _IBM_PC_HD = 7, 1
# Version 3's opcodes, as they are stored: least significant bit first.
_OPCODE = 0x0F
_SET_RATE, _SKIP_BITS, _WEAK = 0x4F, 0xCF, 0x2F


def unwrap(inner: Container) -> Container | None:
    return Hfe(inner) if inner.head(8) in (_V1, _V3) else None


class Hfe(Layer):
    """Decodes a track when it is first read, so that looking at a disk's header costs little."""

    form = "hfe"

    def __init__(self, inner: Container) -> None:
        self.inner = inner
        if inner.size < _BLOCK:
            raise WavebankError("It is an HFE file that is cut short inside its header.")
        magic, _, cylinders, self._sides, _, rate, _, _, _, table = _HEADER.unpack(inner.head(_HEADER.size))
        self._has_opcodes = magic == _V3
        self.description = described("HFE v3" if self._has_opcodes else "HFE", inner)
        length = min(cylinders, _CYLINDERS) * _ENTRY.size
        if table * _BLOCK + length > inner.size:
            raise WavebankError("It is an HFE file whose track table lies beyond its end.")
        self._table: list[tuple[int, int]] = list(_ENTRY.iter_unpack(inner.read(table * _BLOCK, length)))
        self._decoded: dict[int, dict[int, Sector]] = {}
        numbers = next(filter(None, map(self._sectors, range(_TRACKS))), None)
        if numbers is None:
            raise WavebankError("It is an HFE file of an unformatted disk, or of one that no Roland wrote.")
        self._per_track = 18 if max(numbers) > 11 or (rate >= 400 and len(numbers) < 9) else 9
        self.size = _TRACKS * self._per_track * SECTOR

    def read(self, offset: int, length: int) -> bytes:
        first, skip = divmod(offset, SECTOR)
        sectors = map(self._sector, range(first, (offset + length + SECTOR - 1) // SECTOR))
        return b"".join(sector.data if sector else bytes(SECTOR) for sector in sectors)[skip : skip + length]

    @cached_property
    def _unreadable(self) -> list[int]:
        return [number for number in range(self.size // SECTOR) if not self._sector(number)]

    @cached_property
    def gaps(self) -> Sequence[Gap]:  # type: ignore[override]
        return sector_gaps(self._unreadable)

    @cached_property
    def warnings(self) -> Sequence[str]:  # type: ignore[override]
        if not self._unreadable:
            return self.inner.warnings
        return [
            *self.inner.warnings,
            f"{sector_report(self._unreadable, self.size // SECTOR)}. Zeros stand in.",
        ]

    def encode(self, writes: Sequence[Write]) -> list[Write]:
        changes = changed_sectors(self, writes, SECTOR)
        by_track = groupby(changes, lambda change: change[0] // self._per_track)
        return sorted(write for track, sectors in by_track for write in self._rewrite(track, dict(sectors)))

    def _rewrite(self, track: int, contents: dict[int, bytes]) -> list[Write]:
        stored = self._stored(track)
        bits = np.unpackbits(stored, bitorder="little")
        is_cell = self._cell_mask(stored)
        cells = bits[is_cell]
        for number, data in contents.items():
            if not (sector := self._sector(number)):
                raise NotWritableError(
                    f"An edit falls in an unreadable sector (cylinder {track // 2}, side {track % 2}). "
                    "Save it under another name: that copy has every sector."
                )
            mfm.rewrite_sector(cells, sector.cell, data)
        bits[is_cell] = cells
        changed = np.packbits(bits, bitorder="little")
        start = self._table[track // 2][0] * _BLOCK + track % 2 * _HALF
        halves = np.unique(np.flatnonzero(changed != stored) // _HALF).tolist()
        return [Write(start + n * _BLOCK, changed[n * _HALF : (n + 1) * _HALF].tobytes()) for n in halves]

    def _sector(self, number: int) -> Sector | None:
        track, index = divmod(number, self._per_track)
        return self._sectors(track).get(index + 1)

    def _sectors(self, track: int) -> dict[int, Sector]:
        if track not in self._decoded:
            found = list(mfm.read_sectors(self._cells(self._stored(track))))
            self._decoded[track] = {sector.number: sector for sector in reversed(found)}
        return self._decoded[track]

    def _stored(self, track: int) -> NDArray[np.uint8]:
        """One side's bytes, as far as the file has them."""
        cylinder, side = divmod(track, 2)
        block, length = (
            self._table[cylinder] if cylinder < len(self._table) and side < self._sides else (0, 0)
        )
        start = min(block * _BLOCK, self.inner.size)
        data = self.inner.read(start, min(length + -length % _BLOCK, self.inner.size - start))
        halves = (data[at : at + _HALF] for at in range(side * _HALF, len(data), _BLOCK))
        return np.frombuffer(b"".join(halves)[: length // 2], np.uint8)

    def _cells(self, stored: NDArray[np.uint8]) -> Cells:
        bits = np.unpackbits(stored, bitorder="little")
        return bits[self._cell_mask(stored)] if self._has_opcodes else bits

    def _cell_mask(self, stored: NDArray[np.uint8]) -> NDArray[np.bool_]:
        """Which stored bits are cells of the track, and not opcodes or their operands."""
        mask = np.ones(len(stored) * 8, np.bool_)
        free = 0
        for at in np.flatnonzero(stored & _OPCODE == _OPCODE).tolist() if self._has_opcodes else ():
            if at < free or stored[at] == _WEAK:  # a weak byte takes the room of eight cells
                continue
            free = at + (2 if stored[at] in (_SET_RATE, _SKIP_BITS) else 1)
            mask[at * 8 : free * 8] = False
            if stored[at] == _SKIP_BITS and free < len(stored):
                skipped = int(f"{stored[at + 1]:08b}"[::-1], 2) & 7
                mask[free * 8 : free * 8 + skipped] = False
                free += 1
        return mask


def encode(plain: bytes) -> bytes:
    """A version 1 file of a whole floppy."""
    density = len(plain) // DOUBLE_DENSITY
    side_bytes = 12_504 * density  # one turn at 300 rpm, as in files from real disks
    blocks = -(-side_bytes // _HALF)
    interface = _GENERIC_SHUGART if density == 1 else _IBM_PC_HD
    header = _HEADER.pack(_V1, 0, _CYLINDERS, 2, 0, 250 * density, 0, interface, 1, 1)
    table = b"".join(_ENTRY.pack(2 + cylinder * blocks, side_bytes * 2) for cylinder in range(_CYLINDERS))
    body = np.empty((_CYLINDERS, blocks, 2, _HALF), np.uint8)
    length = len(plain) // _TRACKS
    for track in range(_TRACKS):
        cylinder, side = divmod(track, 2)
        sectors = [plain[at : at + SECTOR] for at in range(track * length, (track + 1) * length, SECTOR)]
        cells = mfm.format_track(cylinder, side, sectors, blocks * _HALF // 2)
        body[cylinder, :, side] = np.packbits(cells, bitorder="little").reshape(blocks, _HALF)
    return header.ljust(_BLOCK, b"\xff") + table.ljust(_BLOCK, b"\xff") + body.tobytes()
