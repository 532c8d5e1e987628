"""Reading an audio file into samples, with its root key, tuning and loop."""

import io
import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from app.formats.errors import WavebankError
from app.formats.exchange.aiff import aiff_metadata
from app.formats.exchange.flac import flac_metadata
from app.formats.exchange.metadata import Metadata
from app.formats.exchange.wav import read_wav
from app.formats.files import naming, read_whole
from app.formats.sound.pcm import Audio, Floats
from app.formats.sound.sample import Sample, Side, clamp_loop

MOST_BYTES = 1 << 30
MOST_FRAMES = 1 << 26  # the longest sample of any of the machines, were it recorded at 192 kHz
RATES = range(1000, 768_001)

_WAVS = (b"RIFF", b"RF64", b"BW64")
_OTHERS = (b"fLaC", b"OggS", b"caff", b"riff", b"RIFX")
_BLOCK = 1 << 20  # values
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
    """Errors name the file."""
    with naming(path):
        data, metadata = _unwrap(read_whole(path, MOST_BYTES))
        frames, rate, channels = _decode(data)
    loop = metadata.loop and clamp_loop(
        metadata.loop.start, metadata.loop.end, len(frames), metadata.loop.ping_pong
    )
    pitch = _MIDDLE_C if metadata.pitch is None else metadata.pitch
    root = min(math.ceil(pitch - 0.5), 127)
    sides: tuple[Side | None, ...] = (None,) if channels == 1 else ("L", "R")
    halves = tuple(
        Sample(
            path.stem,
            Audio.of(np.ascontiguousarray(frames[:, index])),
            rate,
            root,
            0,
            len(frames),
            loop,
            tune=round(100 * (root - pitch), 3),
            side=side,
        )
        for index, side in enumerate(sides)
    )
    notes = {
        f"only the first two of its {channels} channels were taken": channels > 2,
        "its loop lies outside its audio, and was left out": metadata.loop and not loop,
        "its backward loop runs forward now": metadata.backward and loop,
    }
    return AudioFile(
        halves, metadata.pitch is not None, tuple(f"{path.name}: {n}." for n in notes if notes[n])
    )


def _is_audio(head: bytes) -> bool:
    if head[:4] in _WAVS:
        return head[8:12] == b"WAVE"
    return head[8:12] in (b"AIFF", b"AIFC") if head[:4] == b"FORM" else head[:4] in _OTHERS


def _tag_length(head: bytes) -> int:
    """The length of the ID3 tag that some taggers put before the file proper."""
    if head[:3] != b"ID3":
        return 0
    return 10 + sum((byte & 0x7F) << shift for byte, shift in zip(head[6:10], (21, 14, 7, 0), strict=False))


def _unwrap(data: bytes) -> tuple[bytes, Metadata]:
    data = data[_tag_length(data[:10]) :]
    if not _is_audio(data[:12]):
        raise WavebankError("It is not a WAV, AIFF or FLAC file." if data else "The file is empty.")
    if data[:4] in _WAVS:
        return read_wav(data)
    if data[:4] == b"FORM":
        return data, aiff_metadata(data)
    return data, flac_metadata(data) if data[:4] == b"fLaC" else Metadata()


class _Bytes(io.BytesIO):
    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        """A damaged file sends the decoder to any offset, from where no exception can be raised."""
        origin = (0, self.tell(), self.getbuffer().nbytes if whence == io.SEEK_END else 0)[whence]
        return super().seek(min(max(origin + offset, 0), 1 << 62))


def _decode(data: bytes) -> tuple[Floats, int, int]:
    """The first two channels, the rate, and how many channels there were. Floats hold 24 bits exactly."""
    import soundfile

    try:
        with soundfile.SoundFile(_Bytes(data)) as file:
            if file.samplerate not in RATES:
                raise WavebankError(f"It claims a rate of {file.samplerate:,} Hz, which cannot be right.")
            return _frames(file), file.samplerate, file.channels
    except soundfile.LibsndfileError as error:
        raise WavebankError(f"Its audio cannot be decoded: {error.error_string}") from error


def _frames(file: Any) -> Floats:
    """Read in blocks, since the stated length may be false."""
    blocks, count = [], 0
    while len(block := file.read(_BLOCK // file.channels, "float32", always_2d=True)):
        blocks.append(np.nan_to_num(block[:, :2], posinf=0, neginf=0).clip(-(1 << 24), 1 << 24))
        if (count := count + len(block)) > MOST_FRAMES:
            raise WavebankError(
                f"It has more than {MOST_FRAMES:,} frames, more than any of the machines holds."
            )
    if not blocks:
        raise WavebankError("It holds no audio.")
    return np.concatenate(blocks)
