"""The error codes of a raw CD sector, as ECMA-130 defines them: a CRC and two Reed-Solomon parities."""

from functools import cache

import numpy as np
from numpy.typing import NDArray

Sectors = NDArray[np.uint8]  # one row of 2,352 bytes each

_HEADER, _P_PARITY, _Q_PARITY, _END = 12, 2076, 2248, 2352


def seal(sectors: Sectors, mode: int) -> None:
    """Renew the codes of sectors of mode 1, or of mode 2 in form 1."""
    start, end = (0, 2064) if mode == 1 else (16, 2072)
    sectors[:, end : end + 4] = _crc(sectors[:, start:end]).astype("<u4")[:, None].view(np.uint8)
    covered = np.ascontiguousarray(sectors[:, _HEADER:].T)
    if mode == 2:  # its parity leaves the address out
        covered[:4] = 0
    p_length, q_length = _P_PARITY - _HEADER, _Q_PARITY - _HEADER
    covered[p_length:q_length] = _parity(covered, np.arange(p_length).reshape(24, 86))
    words = (np.arange(43)[:, None] * 44 + np.arange(26) * 43) % (q_length // 2)
    covered[q_length:] = _parity(covered, (words[:, :, None] * 2 + np.arange(2)).reshape(43, 52))
    sectors[:, _P_PARITY:_END] = covered[p_length:].T


def _crc(rows: Sectors) -> NDArray[np.uint32]:
    table = _crc_table()
    crc = np.zeros(len(rows), np.uint32)
    for column in np.ascontiguousarray(rows.T):
        crc = table.take(crc.astype(np.uint8) ^ column) ^ (crc >> 8)
    return crc


def _parity(columns: Sectors, steps: NDArray[np.integer]) -> Sectors:
    """The two parity bytes of each code word, whose bytes are named by one column of `steps`."""
    weighted = np.zeros((steps.shape[1], columns.shape[1]), np.uint8)
    total = weighted.copy()
    for step in steps:
        total ^= columns[step]
        weighted = _doubled(weighted ^ columns[step])
    every = np.arange(256, dtype=np.uint8)
    third = np.argsort(_doubled(every) ^ every).astype(np.uint8)
    first = third[_doubled(weighted) ^ total]
    return np.concatenate([first, first ^ total])


def _doubled(values: Sectors) -> Sectors:
    """Times two in the field of x⁸ + x⁴ + x³ + x² + 1."""
    return np.asarray((values << 1) ^ (values >> 7) * np.uint8(0x1D), np.uint8)


@cache
def _crc_table() -> NDArray[np.uint32]:
    table = np.arange(256, dtype=np.uint32)
    for _ in range(8):
        table = ((table >> 1) ^ (table & 1) * np.uint32(0xD8018001)).astype(np.uint32)
    return table
