"""The size that an xz file declares, by which one past the limit is refused unread."""

import zlib

from app.formats.containers.base import CHUNK, Container

_FRAME = 12  # the bytes of a stream's header, and of its footer


def declared_size(inner: Container) -> int:
    """The sum in the indexes that end an xz file's streams, as far back as they can be trusted."""
    end, total = inner.size, 0
    while end >= 2 * _FRAME and (index := _index(inner, end)):
        numbers, number, shift = [], 0, 0
        for byte in index[1:-4]:  # a count, then each block's packed and unpacked size, seven bits a byte
            number, shift = number | (byte & 0x7F) << shift, min(shift + 7, 63)
            if byte < 0x80:
                numbers.append(number)
                number = shift = 0
        total += sum(numbers[2::2])
        end -= 2 * _FRAME + len(index) + sum(packed + -packed % 4 for packed in numbers[1::2])
    return total


def _index(inner: Container, end: int) -> bytes | None:
    footer = inner.read(end - _FRAME, _FRAME)
    length = (int.from_bytes(footer[4:8], "little") + 1) * 4
    if footer[10:] != b"YZ" or length > min(end - _FRAME, CHUNK):
        return None
    index = inner.read(end - _FRAME - length, length)
    return index if zlib.crc32(index[:-4]) == int.from_bytes(index[-4:], "little") else None
