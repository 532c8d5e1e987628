"""Cue sheets: which file holds a CD's data track, where, and in what kind of sectors."""

import re
import unicodedata
from dataclasses import dataclass
from pathlib import Path

from app.formats.containers import cd
from app.formats.containers.base import Container
from app.formats.containers.folder import Folder
from app.formats.errors import WavebankError
from app.formats.files import wide_encoding

LARGEST = 1 << 16  # a sheet for 99 tracks with titles has a quarter of this

_FILE = re.compile(r"FILE\s+(?:[\"“„'](.*)[\"”“'].*|(.*?\S)(?:\s+(?:BINARY|MOTOROLA|WAVE|AIFF|MP3))?)", re.I)
_TRACK = re.compile(r"TRACK\s+\d+\s+(AUDIO|CDG|(?:MODE\d|CDI)\s*/\s*(\d{4}))", re.I)
_INDEX = re.compile(r"INDEX\s+(\d{1,2})\s+(\d{1,3}):(\d{1,2}):(\d{1,2})", re.I)
# A sheet does not name its code page. Each reading is tried until one names a file that is there.
_CODE_PAGES = ("utf-8-sig", "cp1252", "cp932", "cp1251", "cp1250", "cp850", "mac-roman", "gbk")
_LONGEST_LINE = 1024


@dataclass
class Track:
    file: str
    is_data: bool
    stride: int
    first: int | None = None  # the sector of its earliest index, counted from the start of its file
    start: int = 0  # that of index 1


@dataclass(frozen=True)
class Sheet:
    """The first data track of a cue sheet."""

    file: Path
    start: int
    end: int | None
    stride: int

    def open(self, inner: Container) -> Container:
        # Sheets are often copied from another disc, so what the file itself shows comes first.
        if self.start == 0 and self.end is None:
            if raw := cd.unwrap(inner):
                return raw
            if self.stride in (cd.DATA, cd.RAW):
                return inner
        return cd.track(inner, self.start, self.end or inner.size, self.stride, "cue", "with a cue sheet")


def read(container: Container, path: Path, folder: Folder) -> Sheet | None:
    """Read a cue sheet. Any other file gives None."""
    readings = (
        [_tracks(text) for text in _readings(container.head(LARGEST))] if container.size <= LARGEST else []
    )
    if not readings or not readings[0]:
        return None
    tracks = readings[0]
    index = next((index for index, track in enumerate(tracks) if track.is_data), None)
    if index is None:
        raise WavebankError("It is the cue sheet of an audio CD, which has no track of data.")
    names = [reading[index].file for reading in readings if len(reading) == len(tracks)]
    names = [unicodedata.normalize(form, name) for name in names for form in ("NFC", "NFD", "NFKC")]
    if len({track.file for track in tracks}) == 1:  # people rename both files and leave the text
        names += [path.stem + suffix for suffix in (".bin", ".img", ".iso", "")]
    if not (file := folder.find(path, *names)):
        raise WavebankError(f"The cue sheet names the file {tracks[index].file!r}, which is not beside it.")
    return _sheet(file, tracks, index)


def _sheet(file: Path, tracks: list[Track], index: int) -> Sheet:
    data = tracks[index]
    offset, sector, stride = 0, 0, 0
    for track in (track for track in tracks[: index + 1] if track.file == data.file):
        offset += max((track.first or 0) - sector, 0) * (stride or track.stride)
        sector, stride = track.first or 0, track.stride
    later = [track.first for track in tracks[index + 1 :] if track.file == data.file and track.first]
    end = offset + (later[0] - sector) * stride if later and later[0] > data.start else None
    return Sheet(file, offset + max(data.start - sector, 0) * stride, end, stride)


def _readings(data: bytes) -> list[str]:
    encodings = [wide] if (wide := wide_encoding(data)) else _CODE_PAGES
    return list(dict.fromkeys(data.decode(encoding, "replace") for encoding in encodings))


def _tracks(text: str) -> list[Track]:
    tracks: list[Track] = []
    file = None
    for line in (line[:_LONGEST_LINE].strip(" \t\0\x1a\ufeff\xa0") for line in re.split("[\r\n]", text)):
        if match := _FILE.fullmatch(line):
            file = match[1] or match[2] or ""
        elif file is not None and (match := _TRACK.match(line)):
            tracks.append(Track(file, bool(match[2]), int(match[2] or cd.RAW)))
        elif tracks and (match := _INDEX.match(line)):
            number, minutes, seconds, frames = map(int, match.groups())
            track, sector = tracks[-1], (minutes * 60 + seconds) * 75 + frames
            if number <= 1 and (track.first is None or track.file != file):
                track.file, track.first = file or "", sector
            if number == 1:
                track.start = sector
    return tracks
