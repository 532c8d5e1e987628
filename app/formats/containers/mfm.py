"""One side of one floppy cylinder as MFM cells: finding its sectors, and laying them out as Roland does."""

import binascii
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Cells = NDArray[np.uint8]  # one 0 or 1 each; a byte takes sixteen, clock and data in turn

SECTOR = 512
_SYNC = b"\xa1\xa1\xa1"
_SYNC_CELLS = np.unpackbits(np.frombuffer(b"\x44\x89" * 3, np.uint8))
# Sectors begin at any cell, so the sync is sought as five whole bytes in each of its eight alignments.
_SYNC_NEEDLES = [np.packbits(_SYNC_CELLS[skip : skip + 40]).tobytes() for skip in range(8)]
_ID_MARK = b"\xfe"
_DATA_MARKS = (b"\xfb", b"\xf8")
_ID_FIELD = 3 + 1 + 4 + 2
_DATA_FIELD = 3 + 1 + SECTOR + 2
_DATA_WITHIN = 64 * 16  # cells from an ID; a controller gives up on the data sooner than this
_GAP = b"\x4e"


class Sector(NamedTuple):
    number: int  # from 1
    data: bytes
    cell: int  # where its data field's sync begins


def read_sectors(cells: Cells) -> Iterator[Sector]:
    """The sectors of 512 bytes whose ID and data both pass their checksums."""
    number, id_cell = 0, -_DATA_WITHIN
    for cell in _syncs(cells):
        field = _decode(cells, cell, _ID_FIELD)
        if field[3:4] == _ID_MARK and _is_whole(field, _ID_FIELD) and field[7] == 2:
            number, id_cell = field[6], cell
        elif field[3:4] in _DATA_MARKS and cell - id_cell < _DATA_WITHIN:
            field = _decode(cells, cell, _DATA_FIELD)
            if _is_whole(field, _DATA_FIELD):
                yield Sector(number, field[4:-2], cell)


def rewrite_sector(cells: Cells, cell: int, data: bytes) -> None:
    """Change a sector's data and checksum in place, and the one clock cell after them that depends on it."""
    field = _with_checksum(_decode(cells, cell, 4) + data)
    end = cell + _DATA_FIELD * 16
    cells[cell + 64 : end] = _encode(field)[64:]
    if end + 1 < len(cells):
        cells[end] = not (cells[end - 1] or cells[end + 1])


def format_track(cylinder: int, side: int, sectors: Sequence[bytes], length: int) -> Cells:
    """A track of `length` bytes that holds these sectors."""
    track = bytearray(_GAP * 32)
    syncs = []
    for number in sector_order(cylinder, side, len(sectors)):
        identity = _ID_MARK + bytes([cylinder, side, number, 2])
        for field, gap in ((identity, 22), (_DATA_MARKS[0] + sectors[number - 1], 84)):
            syncs.append((len(track) + 12) * 16)
            track += bytes(12) + _with_checksum(_SYNC + field) + _GAP * gap
    cells = _encode(bytes(track.ljust(length, _GAP)))
    for cell in syncs:
        cells[cell : cell + len(_SYNC_CELLS)] = _SYNC_CELLS
    return cells


def sector_order(cylinder: int, side: int, count: int) -> list[int]:
    """The order under the head. Without it a sampler loads its system several times more slowly."""
    order = list(range(1, count + 1))
    if count == 9:
        skew = 2 * cylinder + side + 1
        order = [1, 6, 2, 7, 3, 8, 4, 9, 5] if cylinder < 8 else order
    else:
        skew = 6 * cylinder + 3 * side  # as FlashFloppy records it for Roland's high-density disks
    split = count - skew % count
    return order[split:] + order[:split]


def _syncs(cells: Cells) -> list[int]:
    packed = np.packbits(cells).tobytes()
    found = []
    for skip, needle in enumerate(_SYNC_NEEDLES):
        at = packed.find(needle, 1 if skip else 0)
        while at >= 0:
            found.append(at * 8 - skip)
            at = packed.find(needle, at + 1)
    return sorted(found)


def _decode(cells: Cells, cell: int, length: int) -> bytes:
    bits = cells[cell + 1 : cell + length * 16 : 2]
    return np.packbits(np.ascontiguousarray(bits)).tobytes()[: len(bits) // 8]


def _encode(data: bytes) -> Cells:
    bits = np.unpackbits(np.frombuffer(data, np.uint8))
    cells = np.empty(len(bits) * 2, np.uint8)
    cells[1::2] = bits
    cells[0::2] = (bits | np.roll(bits, 1)) ^ 1
    return cells


def _with_checksum(field: bytes) -> bytes:
    return field + binascii.crc_hqx(field, 0xFFFF).to_bytes(2, "big")


def _is_whole(field: bytes, length: int) -> bool:
    return len(field) == length and field.startswith(_SYNC) and binascii.crc_hqx(field, 0xFFFF) == 0
