"""The frame of an SVD file: a directory of chunks, each of which is a table of records. It is big-endian."""

import struct
from collections.abc import Iterator
from dataclasses import dataclass

from app.formats.errors import WavebankError
from app.formats.image import Extent, Image

_MARK, _VERSION = b"SVD", b"1"
_HEAD = struct.Struct(">H3sc10x")  # the length of the rest of the header, the mark, the version
_ENTRY = struct.Struct(">4s4sII")  # tag, model, offset, size
_TABLE = struct.Struct(">III4x")  # count, stride, offset of the first record from the chunk


@dataclass(frozen=True)
class Chunk:
    tag: str  # what it holds: "PATa"
    model: str  # whose form its records have: "XV88"
    place: Extent
    stride: int = 0
    offsets: range = range(0)  # of the records that the file holds whole
    damage: str = ""  # the end of a sentence


def is_svd(image: Image) -> bool:
    """Whether it is an SVD file of any synthesizer."""
    if image.size < _HEAD.size:
        return False
    _, mark, version = _HEAD.unpack(image.read(0, _HEAD.size))
    return bool(mark == _MARK and version.isdigit())


def read_chunks(image: Image) -> list[Chunk]:
    rest, _, version = _HEAD.unpack(image.read(0, _HEAD.size))
    if version != _VERSION:
        raise WavebankError(
            f"It is an SVD file of version {version.decode()}. "
            "Wavebank opens version 1, which the XV-3080, the XV-5080 and the first Fantom save."
        )
    header = Extent(0, rest + 2)
    count, odd = divmod(header.length - _HEAD.size, _ENTRY.size)
    if count < 1 or odd or header.length > image.size:
        raise WavebankError("It is an SVD file whose list of contents is damaged or cut off.")
    return list(_chunks(image, header))


def _chunks(image: Image, header: Extent) -> Iterator[Chunk]:
    entries = list(_ENTRY.iter_unpack(image.read(_HEAD.size, header.length - _HEAD.size)))
    taken = [header]
    for tag, model, offset, size in entries:
        place = Extent(offset, size)
        if any(offset < other.offset + other.length and other.offset < offset + size for other in taken):
            yield Chunk(_text(tag), _text(model), place, damage="overlaps another part of the file")
        else:
            taken.append(place)
            yield _table(image, _text(tag), _text(model), place)


def _table(image: Image, tag: str, model: str, place: Extent) -> Chunk:
    if place.offset + _TABLE.size > image.size:
        return Chunk(tag, model, place, damage="lies past the end of the file")
    count, stride, first = _TABLE.unpack(image.read(place.offset, _TABLE.size))
    if first < _TABLE.size or first + count * stride > place.length or (count and not stride):
        return Chunk(tag, model, place, damage=f"has no room for its {count:,} records of {stride:,} bytes")
    start = place.offset + first
    whole = min(count, max(image.size - start, 0) // stride) if count else 0
    damage = f"is cut off after {whole:,} of its {count:,} records" if whole < count else ""
    return Chunk(tag, model, place, stride, range(start, start + whole * stride, stride or 1), damage)


def _text(code: bytes) -> str:
    return "".join(chr(byte) if 32 <= byte < 127 else "?" for byte in code)
