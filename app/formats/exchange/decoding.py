"""Decodes any stretch of an audio file when it is asked for. Nothing stays open, and nothing is kept.

The decoders get the file itself and never a Python callback, in which an error would look like its end.
"""

import os
import struct
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from app.formats.errors import WavebankError
from app.formats.sound.pcm import Floats, to_floats

MOST_FRAMES = 1 << 26  # the longest sample of any of the machines, were it recorded at 192 kHz

_BLOCK = 1 << 19  # values
_FORM = struct.Struct("<HHIIHH")  # encoding, channels, rate, bytes a second, bytes a frame, bits
_INTEGERS, _FLOATS, _EXTENSIBLE = 1, 3, 0xFFFE
_WORDS = {(_INTEGERS, 2): "<i2", (_INTEGERS, 4): "<i4", (_FLOATS, 4): "<f4", (_FLOATS, 8): "<f8"}

Blocks = Callable[[int, int], Iterator[Any]]  # arrays of frames by channels, from one frame up to another


@dataclass(frozen=True)
class Stream:
    rate: int
    channels: int
    frames: int
    blocks: Blocks
    is_cut: bool = False  # the file states more frames than it has

    def read(self, channel: int, start: int, stop: int) -> Floats:
        """One channel's frames. Floats hold 24 bits exactly."""
        floats, at = np.empty(stop - start, np.float32), 0
        try:
            for block in self.blocks(start, stop) if stop > start else ():
                floats[at : at + len(block)] = _as_floats(block[:, channel])
                at += len(block)
        except OSError as error:
            raise WavebankError(f"It cannot be read: {error.strerror}.") from error
        if at < len(floats):
            raise WavebankError(f"Its audio ends at frame {start + at:,} of {self.frames:,}.")
        return floats


def _as_floats(values: Any) -> Floats:
    if values.dtype.kind != "f":
        return to_floats(values)
    return to_floats(np.nan_to_num(values, posinf=0, neginf=0).clip(-(1 << 24), 1 << 24))


def plain_wav(path: Path, form: bytes, offset: int, size: int) -> Stream | None:
    """A WAV's plain integers or floats, wherever its chunks lie. None for any other encoding."""
    if len(form) < _FORM.size:
        return None
    encoding, channels, rate, _, _, bits = _FORM.unpack_from(form)
    if encoding == _EXTENSIBLE:
        encoding = int.from_bytes(form[24:26], "little")
    width = (bits + 7) // 8
    if not channels or not ((encoding, width) in _WORDS or (encoding == _INTEGERS and width in (1, 3))):
        return None
    step = max(_BLOCK // channels, 1)

    def blocks(start: int, stop: int) -> Iterator[Any]:
        with path.open("rb") as file:
            file.seek(offset + start * channels * width)
            for first in range(start, stop, step):
                data = file.read(min(step, stop - first) * channels * width)
                count = len(data) // (channels * width) * channels
                yield _values(data, count, encoding, width).reshape(-1, channels)

    return Stream(rate, channels, size // (channels * width), blocks)


def _values(data: bytes, count: int, encoding: int, width: int) -> Any:
    if width == 1:
        return (np.frombuffer(data, np.uint8, count) ^ 0x80).view(np.int8)
    if width == 3:  # each word is read with the byte before it, which is then cleared
        return np.ndarray(count, "<i4", b"\0" + data, strides=3) & -256
    return np.frombuffer(data, _WORDS[encoding, width], count)


def any_audio(path: Path) -> Stream:
    """Whatever libsndfile decodes."""
    with _sound_file(path) as file:
        return _counted(Stream(file.samplerate, file.channels, file.frames, partial(_sound_blocks, path)))


@contextmanager
def _sound_file(path: Path) -> Iterator[Any]:
    import soundfile

    # By its descriptor, a file is known by its content alone. Windows' libraries do not share descriptors.
    source = os.open(path, os.O_RDONLY) if os.name == "posix" else path
    try:
        with soundfile.SoundFile(source) as file:
            yield file
    except soundfile.LibsndfileError as error:
        raise WavebankError(f"Its audio cannot be decoded: {error.error_string}") from error


def _sound_blocks(path: Path, start: int, stop: int) -> Iterator[Any]:
    with _sound_file(path) as file:
        at = file.seek(start) if start and file.seekable() else 0
        while len(block := file.read(min(_BLOCK // file.channels, stop - at), "float32", always_2d=True)):
            yield block[max(start - at, 0) :]
            at += len(block)


def any_flac(path: Path) -> Stream:
    """A FLAC of any width, through libFLAC itself: libsndfile takes three widths, and needs the length."""
    with _flac_file(path) as file:
        return _counted(
            Stream(file.sample_rate, file.channels, file.total_samples, partial(_flac_blocks, path))
        )


@contextmanager
def _flac_file(path: Path) -> Iterator[Any]:
    import plibflac

    try:
        with path.open("rb") as source, plibflac.Decoder(source) as file:
            yield file
    except plibflac.Error as error:
        raise WavebankError("Its audio cannot be decoded: the FLAC is damaged or cut short.") from error


def _flac_blocks(path: Path, start: int, stop: int) -> Iterator[Any]:
    with _flac_file(path) as file:
        at = start if file.total_samples else 0
        if at:
            file.seek(at)
        while at < stop and (channels := file.read(min(_BLOCK // 8, stop - at))):
            block = np.stack(channels, axis=1).astype(np.int32) << 32 - file.bits_per_sample
            yield block[max(start - at, 0) :]
            at += len(block)


def _counted(stream: Stream) -> Stream:
    """The stream with its true length: the stated one if its last frame is there, or else what decodes."""
    try:
        if 0 < stream.frames <= MOST_FRAMES:
            stream.read(0, stream.frames - 1, stream.frames)
            return stream
    except WavebankError:
        pass
    frames = sum(map(len, stream.blocks(0, MOST_FRAMES + 1)))
    return replace(stream, frames=frames, is_cut=frames < stream.frames <= MOST_FRAMES)
