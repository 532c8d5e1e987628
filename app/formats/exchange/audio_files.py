"""Reading an audio file into samples, with its root key, tuning and loop. The audio is read when needed."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from app.formats.errors import WavebankError
from app.formats.exchange.aiff import aiff_metadata
from app.formats.exchange.decoding import MOST_FRAMES, Stream, any_audio
from app.formats.exchange.file_view import FileView
from app.formats.exchange.flac import read_flac
from app.formats.exchange.metadata import Metadata
from app.formats.exchange.wav import read_wav
from app.formats.files import naming
from app.formats.sound.pcm import Audio, Floats
from app.formats.sound.sample import Sample, Side, clamp_loop
from app.formats.words import first_few

RATES = range(1000, 768_001)

_WAVS = (b"RIFF", b"RF64", b"BW64")
_OTHERS = (b"fLaC", b"OggS", b"caff", b"riff", b"RIFX")
_MIDDLE_C = 60


@dataclass(frozen=True)
class AudioFile:
    halves: tuple[Sample, ...]  # one, or left and right
    has_root: bool  # else the root key is a stand-in
    notes: tuple[str, ...] = ()  # sentences on what of the file was left behind


def is_audio(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            file.seek(_tag_length(file.read(10)))
            return _is_audio(file.read(12))
    except OSError:
        return False


def read_audio(path: Path) -> AudioFile:
    """Errors name the file, also those that only reading its audio meets."""
    with naming(path):
        stream, metadata, version = _open(path)
    frames, stated = stream.frames, metadata.loop
    loop = stated and clamp_loop(stated.start, stated.end, frames, stated.ping_pong)
    pitch = _MIDDLE_C if metadata.pitch is None else metadata.pitch
    root = min(math.ceil(pitch - 0.5), 127)
    sides: tuple[Side | None, ...] = (None,) if stream.channels == 1 else ("L", "R")

    def read(channel: int, start: int, stop: int) -> Floats:
        with naming(path):
            return stream.read(channel, start, stop)

    halves = tuple(
        Sample(
            path.stem,
            Audio((path.absolute(), version, channel), frames, 32, False, partial(read, channel)),
            stream.rate,
            root,
            0,
            frames,
            loop,
            tune=round(100 * (root - pitch), 3),
            side=side,
        )
        for channel, side in enumerate(sides)
    )
    changes = {
        f"only the first two of its {stream.channels} channels were taken": stream.channels > 2,
        "the file is cut short": stream.is_cut,
        "its loop lies outside its audio, and was left out": stated and not loop,
        "its backward loop runs forward now": metadata.backward and loop,
    }
    clauses = [*(clause for clause, applies in changes.items() if applies), *metadata.unused]
    return AudioFile(halves, metadata.pitch is not None, tuple(f"{path.name}: {c}." for c in clauses))


def notes_of(files: Iterable[AudioFile]) -> list[str]:
    """The files' notes. Those that say the same of several files become one."""
    names: dict[str, list[str]] = {}
    for note in (note for file in files for note in file.notes):
        name, _, clause = note.rpartition(": ")
        names.setdefault(clause, []).append(name)
    return [f"{first_few(each, 1)}: {clause}" for clause, each in names.items()]


def _is_audio(head: bytes) -> bool:
    if head[:4] in _WAVS:
        return head[8:12] == b"WAVE"
    return head[8:12] in (b"AIFF", b"AIFC") if head[:4] == b"FORM" else head[:4] in _OTHERS


def _tag_length(head: bytes) -> int:
    """The length of the ID3 tag that some taggers put before the file proper."""
    if head[:3] != b"ID3":
        return 0
    return 10 + sum((byte & 0x7F) << shift for byte, shift in zip(head[6:10], (21, 14, 7, 0), strict=False))


def _open(path: Path) -> tuple[Stream, Metadata, tuple[int, int]]:
    """The last part, the file's size and date, changes when its content does."""
    try:
        if path.exists() and not path.is_file():
            raise WavebankError("It is not a file.")
        with path.open("rb") as file:
            stream, metadata = _unwrap(path, FileView.of(file))
        status = path.stat()
    except OSError as error:
        raise WavebankError(f"It cannot be read: {error.strerror}.") from error
    if stream.rate not in RATES:
        raise WavebankError(f"It claims a rate of {stream.rate:,} Hz, which cannot be right.")
    if stream.frames > MOST_FRAMES:
        raise WavebankError(f"It has more than {MOST_FRAMES:,} frames, more than any of the machines holds.")
    if not stream.frames:
        raise WavebankError("It holds no audio.")
    return stream, metadata, (status.st_size, status.st_mtime_ns)


def _unwrap(path: Path, data: FileView) -> tuple[Stream, Metadata]:
    data = data[_tag_length(data[:10].tobytes()) :]
    if not _is_audio(head := data[:12].tobytes()):
        raise WavebankError("It is not a WAV, AIFF or FLAC file." if head else "The file is empty.")
    if head[:4] in _WAVS:
        return read_wav(path, data)
    if head[:4] == b"fLaC":
        return read_flac(path, data)
    return any_audio(path), aiff_metadata(data) if head[:4] == b"FORM" else Metadata()
