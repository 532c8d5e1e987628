"""A stretch of a file that is sliced like bytes, and read only when its bytes are asked for."""

from dataclasses import dataclass
from typing import BinaryIO, Protocol, Self

from app.formats.errors import WavebankError

_MOST_BYTES = 1 << 24  # of metadata; more is damage


class Sliceable(Protocol):
    """A memoryview or a FileView."""

    def __len__(self) -> int: ...
    def __getitem__(self, part: slice, /) -> Self: ...
    def tobytes(self) -> bytes: ...


@dataclass(frozen=True)
class FileView:
    file: BinaryIO
    offset: int
    length: int

    @staticmethod
    def of(file: BinaryIO) -> "FileView":
        return FileView(file, 0, file.seek(0, 2))

    def __len__(self) -> int:
        return self.length

    def __getitem__(self, part: slice) -> "FileView":
        start, stop, _ = part.indices(self.length)
        return FileView(self.file, self.offset + start, max(stop - start, 0))

    def tobytes(self) -> bytes:
        if self.length > _MOST_BYTES:
            raise WavebankError(f"It is damaged: it claims {self.length:,} bytes for what takes a few.")
        self.file.seek(self.offset)
        return self.file.read(self.length)
