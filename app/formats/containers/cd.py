"""CD sectors as rippers store them: 2,048 bytes of data among sync, address, error codes and subchannels."""

from collections.abc import Sequence
from itertools import islice

import numpy as np

from app.formats.containers.base import Container, Layer, Write
from app.formats.containers.cd_codes import Sectors, seal
from app.formats.containers.views import Part, changed_sectors, described
from app.formats.errors import WavebankError

DATA = 2048
RAW = 2352
PREGAP = 150  # sectors
SYNC = b"\0" + b"\xff" * 10 + b"\0"

_SUBCHANNELS = (0, 96, 16)
_WITHOUT_HEADER = 2336  # mode 2, from its subheader on
_BATCH = 1024


def unwrap(inner: Container) -> Container | None:
    """A raw rip that came with no description."""
    head = inner.head(RAW + max(_SUBCHANNELS) + len(SYNC))
    if len(head) < RAW:
        return None
    if not head.startswith(SYNC):
        return None if any(head) else _after_blank_pregap(inner)
    stride = next((RAW + extra for extra in _SUBCHANNELS if head.startswith(SYNC, RAW + extra)), RAW)
    # Some rippers begin at address 00:00:00, two seconds before the first sector of data.
    start = PREGAP * stride if head[12:15] == bytes(3) and _is_pregap(inner, stride) else 0
    return track(inner, start, inner.size, stride, "raw", "")


def _after_blank_pregap(inner: Container) -> Container | None:
    """A drive cannot read a first track's pregap, so some rippers write zeros for it."""
    for stride in (RAW + extra for extra in _SUBCHANNELS):
        if inner.size >= (PREGAP + 1) * stride and inner.read(PREGAP * stride, len(SYNC)) == SYNC:
            return track(inner, PREGAP * stride, inner.size, stride, "raw", "")
    return None


def _is_pregap(inner: Container, stride: int) -> bool:
    if inner.size < (PREGAP + 1) * stride:
        return False
    return inner.read(PREGAP * stride + 12, 3) == b"\0\2\0" and not any(inner.read(24, DATA - 8))


def track(inner: Container, start: int, end: int, stride: int, form: str, description: str) -> Container:
    """The data of the track in this range of a rip, whose sectors are `stride` bytes apart."""
    part = Part(inner, start, end, form, description)
    if stride == DATA:
        return part
    if stride == _WITHOUT_HEADER:
        return CdSectors(part, stride, mode=2, skipped=RAW - stride)
    if stride - DATA in _SUBCHANNELS:
        return CdSectors(part, stride, mode=0, skipped=16)
    if stride - RAW not in _SUBCHANNELS:
        raise WavebankError(f"Its CD sectors are said to have {stride:,} bytes, which no ripper writes.")
    head = part.head(16)
    if len(head) < 16 or not head.startswith(SYNC):
        raise WavebankError("Its track does not begin with a CD sector of data. The rip may be cut short.")
    return CdSectors(part, stride, mode=2 if head[15] == 2 else 1, skipped=0)


class CdSectors(Layer):
    encodes_pages_apart = True  # a page is one sector

    def __init__(self, inner: Container, stride: int, mode: int, skipped: int) -> None:
        """`skipped` bytes of each sector's start are not stored. Mode 0 is data with no error codes."""
        super().__init__(inner)
        self.form = inner.form
        self.description = described(f"raw CD sectors of mode {mode}" if mode else "", inner)
        self.size = inner.size // stride * DATA
        self._stride, self._mode, self._skipped = stride, mode, skipped
        self._data_at = (24 if mode == 2 else 16) - skipped

    def read(self, offset: int, length: int) -> bytes:
        first, skip = divmod(offset, DATA)
        sectors = self._stored(first, -(-(skip + length) // DATA))
        return sectors[:, self._data_at : self._data_at + DATA].tobytes()[skip : skip + length]

    def _stored(self, first: int, count: int) -> Sectors:
        data = self.inner.read(first * self._stride, count * self._stride)
        return np.frombuffer(data, np.uint8).reshape(count, self._stride)

    def encode(self, writes: Sequence[Write]) -> list[Write]:
        changes = changed_sectors(self, writes, DATA)
        encoded: list[Write] = []
        while batch := dict(islice(changes, _BATCH)):
            encoded += map(Write, (number * self._stride for number in batch), self._sealed(batch))
        return encoded

    def _sealed(self, contents: dict[int, bytes]) -> list[bytes]:
        if not self._mode:
            return list(contents.values())
        sectors = np.zeros((len(contents), RAW), np.uint8)
        stored = sectors[:, self._skipped :]
        for row, (number, data) in zip(stored, contents.items(), strict=True):
            row[:] = self._stored(number, 1)[0, : len(row)]
            row[self._data_at : self._data_at + DATA] = np.frombuffer(data, np.uint8)
        seal(sectors, self._mode)
        return [row.tobytes() for row in stored]
