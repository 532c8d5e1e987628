"""Alcohol's MDS: a small description of the tracks in the MDF file beside it."""

import struct
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from app.formats.containers import cd
from app.formats.containers.base import Container
from app.formats.containers.folder import Folder
from app.formats.errors import WavebankError

MAGIC = b"MEDIA DESCRIPTOR"

_LARGEST = 1 << 20
_SESSION_AT = 0x50
_SESSION = struct.Struct("<10xB9xI")  # the number of its track blocks, and where they are
# Mode, track number, where its lengths are, bytes a sector, offset in the MDF, where its file is named.
_TRACK = struct.Struct("<B3xB7xIH22xQ4xI24x")
_AUDIO = 1


@dataclass(frozen=True)
class Descriptor:
    file: Path
    start: int = 0
    sectors: int = 0  # or 0 for all
    stride: int = 0  # or 0 if only the file can tell

    def open(self, inner: Container) -> Container:
        if not self.stride:
            return cd.unwrap(inner) or inner
        end = self.start + self.sectors * self.stride if self.sectors else inner.size
        return cd.track(inner, self.start, end, self.stride, "mdf", "MDS/MDF")


def read(container: Container, path: Path, folder: Folder) -> Descriptor | None:
    """Read an MDS file. Any other file gives None."""
    if container.head(len(MAGIC) + 1) != MAGIC + b"\1":
        return None
    start, sectors, stride, name = 0, 0, 0, ""
    with suppress(struct.error):
        start, sectors, stride, name = _first_data_track(container.head(_LARGEST))
    if not (file := folder.find(path, name.replace("*", path.stem), f"{path.stem}.mdf")):
        raise WavebankError(
            f"It is an MDS file, and {path.stem}.mdf, which holds the disc, is not beside it."
        )
    return Descriptor(file, start, sectors, stride)


def _first_data_track(data: bytes) -> tuple[int, int, int, str]:
    count, blocks = _SESSION.unpack_from(data, _word(data, _SESSION_AT))
    for block in range(blocks, blocks + count * _TRACK.size, _TRACK.size):
        mode, number, lengths, stride, start, footer = _TRACK.unpack_from(data, block)
        if 1 <= number <= 99 and mode & 7 != _AUDIO:
            sectors = _word(data, lengths + 4) if 0 < lengths <= len(data) - 8 else 0
            return start, sectors, stride, _file_name(data, footer) if footer else ""
    return 0, 0, 0, ""


def _file_name(data: bytes, footer: int) -> str:
    at, is_wide = _word(data, footer), _word(data, footer + 4)
    return data[at : at + 520].decode("utf-16-le" if is_wide else "cp1252", "replace").partition("\0")[0]


def _word(data: bytes, at: int) -> int:
    return int(struct.unpack_from("<I", data, at)[0])
