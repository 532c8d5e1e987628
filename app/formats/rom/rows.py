"""A table of records of one size."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from app.formats.image import Extent, Image
from app.formats.schema.encodings import Int


@dataclass(frozen=True, eq=False)
class Rows(Mapping[int, Extent]):
    """Where each record lies in the image, by its number."""

    offset: int = 0
    count: int = 0
    stride: int = 1

    def __getitem__(self, number: int) -> Extent:
        if not 0 <= number < self.count:
            raise KeyError(number)
        return Extent(self.offset + number * self.stride, self.stride)

    def __iter__(self) -> Iterator[int]:
        return iter(range(self.count))

    def __len__(self) -> int:
        return self.count

    @property
    def extent(self) -> Extent:
        return Extent(self.offset, self.count * self.stride)

    def records(self, image: Image) -> list[bytes]:
        data = image.read(*self.extent)
        return [data[at : at + self.stride] for at in range(0, len(data), self.stride)]

    def columns(self, image: Image, numbers: Sequence[Int]) -> NDArray[np.int64]:
        """Some unsigned big-endian numbers of every record, as a row for each record."""
        table = np.frombuffer(image.read(*self.extent), np.uint8).reshape(self.count, self.stride)

        def column(number: Int) -> NDArray[np.int64]:
            weights = 256 ** np.arange(number.size, dtype=np.int64)[::-1]
            word: NDArray[np.int64] = table[:, number.offset : number.offset + number.size] @ weights
            return (word >> number.shift) % (1 << (number.width or 8 * number.size)) + number.bias

        return np.stack(list(map(column, numbers)), axis=1)
