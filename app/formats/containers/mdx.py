"""DAEMON Tools' MDX: a disc in blocks, each deflated or stored, with no index that we can read."""

import zlib
from collections.abc import Sequence
from functools import lru_cache

from app.formats.containers import cd
from app.formats.containers.archive import MOST_BYTES
from app.formats.containers.base import Container, Layer, Write
from app.formats.containers.mds import MAGIC
from app.formats.containers.views import described
from app.formats.errors import NotWritableError, WavebankError

_PAYLOAD = 0x40
_USUAL_BLOCK = 32_768
_BLOCK_SIZES = range(cd.DATA, 1 << 18)
_WITH_SUBCHANNELS = cd.DATA + 96


def unwrap(inner: Container) -> Container | None:
    header = inner.head(_PAYLOAD)
    if len(header) < _PAYLOAD or not header.startswith(MAGIC) or header[len(MAGIC)] == 1:
        return None
    end = int.from_bytes(header[0x30:0x38], "little")
    if end <= _PAYLOAD:
        raise WavebankError(
            "It is an MDS or MDX file that holds no disc. If there is an MDF file, open that."
        )
    blocks = Blocks(inner, min(end, inner.size))
    has_subchannels = blocks.block_size % cd.DATA and not blocks.block_size % _WITH_SUBCHANNELS
    stride = _WITH_SUBCHANNELS if has_subchannels else cd.DATA
    return cd.unwrap(blocks) or cd.track(blocks, 0, blocks.size - blocks.size % stride, stride, "mdx", "")


class Blocks(Layer):
    form = "mdx"

    def __init__(self, inner: Container, end: int) -> None:
        super().__init__(inner)
        self.description = described("MDX", inner)
        self._end = end
        first, _ = self._inflate(_PAYLOAD, _BLOCK_SIZES.stop)
        self.block_size = len(first) if len(first) in _BLOCK_SIZES else _USUAL_BLOCK
        self._starts: list[int] = []
        self._block = lru_cache(maxsize=16)(self._decode)
        self.size, at = 0, _PAYLOAD
        while at < end:  # only inflating a block shows where the next begins
            self._starts.append(at)
            data, length = self._decode(at)
            self.size, at = self.size + len(data), at + length
            if self.size > MOST_BYTES // 4:
                raise WavebankError("It is an MDX file that unpacks to more than 1,024 MB, so it is no CD.")

    def read(self, offset: int, length: int) -> bytes:
        first, skip = divmod(offset, self.block_size)
        starts = self._starts[first : -(-(offset + length) // self.block_size)]
        data = b"".join(self._block(start)[0] for start in starts)[skip : skip + length]
        if len(data) < length:
            raise WavebankError("The MDX file has changed since it was opened.")
        return data

    def _decode(self, at: int) -> tuple[bytes, int]:
        """A block's contents, and its length in the file."""
        data, length = self._inflate(at, self.block_size)
        if len(data) == self.block_size or (data and at + length == self._end):
            return data, length
        length = min(self.block_size, self._end - at)
        return self.inner.read(at, length), length

    def _inflate(self, at: int, most: int) -> tuple[bytes, int]:
        """Nothing unless it ends cleanly and shrank: audio can pass for the start of a deflated stream."""
        stored = self.inner.read(at, max(min(most, self._end - at), 0))
        inflater = zlib.decompressobj(-zlib.MAX_WBITS)
        try:
            data = inflater.decompress(stored, most + 1)
        except zlib.error:
            return b"", 0
        length = len(stored) - len(inflater.unused_data)
        return (data, length) if inflater.eof and length < len(data) <= most else (b"", 0)

    def encode(self, writes: Sequence[Write]) -> list[Write]:
        raise NotWritableError("An MDX file cannot be written back. Save it as a plain image.")
