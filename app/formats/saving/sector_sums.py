"""A checksum for each sector of a range, by which a journal knows long stretches of audio without a copy."""

import hashlib

import numpy as np
from numpy.typing import NDArray

SECTOR = 512

_WEIGHTS = np.frombuffer(hashlib.shake_128(b"Wavebank").digest(SECTOR), "<u8") | np.uint64(1)


def sums(offset: int, data: bytes) -> NDArray[np.uint64]:
    """One sum for each of the file's sectors that these bytes touch when they lie at this offset."""
    padded = b"".join((bytes(offset % SECTOR), data, bytes(-(offset + len(data)) % SECTOR)))
    found: NDArray[np.uint64] = np.frombuffer(padded, "<u8").reshape(-1, SECTOR // 8) @ _WEIGHTS
    return found


def size_of_sums(offset: int, length: int) -> int:
    return 8 * -(-(offset % SECTOR + length) // SECTOR)
