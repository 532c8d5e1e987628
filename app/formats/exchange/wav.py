"""WAV files: writing them, and finding the audio, root key and loop in other programs' chunks."""

import os
import struct
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TypeVar

import numpy as np

from app.formats.errors import WavebankError
from app.formats.exchange.decoding import Stream, any_audio, plain_wav
from app.formats.exchange.file_view import FileView, Sliceable
from app.formats.exchange.metadata import Metadata, is_chunk_name, unknown_chunks
from app.formats.exchange.recording import Recording
from app.formats.sound.notes import note_name
from app.formats.sound.sample import Loop, Sample

View = TypeVar("View", bound=Sliceable)

_SAMPLER = struct.Struct("<9I")  # maker, product, period, note, fraction, two of SMPTE, loops, extra bytes
_LOOP = struct.Struct("<6I")  # id, type, first frame, last frame, fraction, count
_FORWARD, _ALTERNATING, _BACKWARD = range(3)
_WHOLE = 1 << 32
_STREAMED = 0x7FFF_0000  # sizes from here up stand for "unknown"
_HAS_ROOT = 2
_READ = (b"fmt ", b"data", b"ds64", b"smpl", b"inst", b"acid", b"WAVE")
# Text, markers, padding, overviews and programs' own notes.
_SOUNDLESS = (
    b"fact,LIST,list,cue ,bext,iXML,axml,_PMX,id3 ,ID3 ,cart,DISP,JUNK,junk,PAD ,FLLR,filr,PEAK,levl,"
    b"LGWV,ResU,minf,elm1,regn,umid,DGDA,ovwf,AFAn,AFmd,SAUR,CDif,strc,tlst,chan,chna,Fake,SMED,xtra,SyLp"
).split(b",")
_MOST_CHUNKS = 10_000
_CREATE = os.O_WRONLY | os.O_CREAT | os.O_TRUNC | getattr(os, "O_BINARY", 0)


def write_wav(path: Path, recording: Recording) -> None:
    """Write a WAV in few system calls: at each, an export's two threads hand the interpreter over."""
    file = os.open(path, _CREATE, 0o666)
    try:
        for parts in wav_parts(recording):
            _write(file, parts)
    finally:
        os.close(file)


def wav_parts(recording: Recording) -> Iterator[list[bytes | memoryview]]:
    """The file's bytes, a piece of audio at a time. Each list lasts until the next."""
    *head, tail = framing(recording)
    left = recording.size
    tail = bytes(left % 2) + tail
    for piece in recording.pieces():
        body = piece.data.cast("B") if recording.width == 2 else _top_bytes(piece)
        left -= len(body)
        yield [*head, body] if left else [*head, body, tail]
        head = []
    if head:
        yield [*head, tail]


def _write(file: int, parts: Sequence[bytes | memoryview]) -> None:
    done = os.writev(file, parts) if hasattr(os, "writev") else 0
    for part in parts:
        while done < len(part):
            done += os.write(file, part[done:])
        done -= len(part)


def framing(recording: Recording) -> list[bytes]:
    """All of the file but its audio: the header, `fmt `, the head of `data`, and `smpl`."""
    channels, rate, size = len(recording.halves), recording.sample.rate, recording.size
    frame = channels * recording.width
    form = chunk(b"fmt ", struct.pack("<HHIIHH", 1, channels, rate, rate * frame, frame, 8 * recording.width))
    sampler = chunk(b"smpl", _sampler(recording.sample))
    total = 4 + len(form) + 8 + size + size % 2 + len(sampler)
    return [struct.pack("<4sI4s", b"RIFF", total, b"WAVE"), form, struct.pack("<4sI", b"data", size), sampler]


def chunk(name: bytes, body: bytes | memoryview) -> bytes:
    return b"".join([name, struct.pack("<I", len(body)), body, bytes(len(body) % 2)])


def _top_bytes(piece: np.ndarray) -> bytes:
    return np.ndarray(piece.size, "V3", piece.data, offset=1, strides=4).tobytes()


def _sampler(sample: Sample) -> bytes:
    # The chunk states the recording's own pitch, upward from a key. One that is tuned up in play is flat.
    pitch = min(max(sample.root_key - sample.tune / 100, 0), 127)
    note, fraction = divmod(round(pitch * _WHOLE), _WHOLE)
    loop = sample.loop
    head = _SAMPLER.pack(0, 0, round(1e9 / sample.rate), note, fraction, 0, 0, loop is not None, 0)
    if loop is None:
        return head
    kind = _ALTERNATING if loop.ping_pong else _BACKWARD if sample.reverse else _FORWARD
    return head + _LOOP.pack(0, kind, int(loop.start), loop.end - 1, 0, 0)


def read_wav(path: Path, data: FileView) -> tuple[Stream, Metadata]:
    found: dict[bytes, FileView] = {}
    for name, body in chunks(data[12:]):
        found.setdefault(name, body)
    for name in (b"fmt ", b"data"):
        if name not in found:
            raise WavebankError(f"It is a damaged WAV file: it has no {name.decode().strip()} chunk.")
    audio = found[b"data"]
    stream = plain_wav(path, found[b"fmt "][:40].tobytes(), audio.offset, len(audio)) or any_audio(path)
    stated = int.from_bytes(data[audio.offset - data.offset - 4 :][:4].tobytes(), "little")
    return replace(stream, is_cut=len(audio) + 16 < stated < _STREAMED), riff_metadata(found)


def chunks(data: View, order: str = "<") -> Iterator[tuple[bytes, View]]:
    """The chunks of a RIFF or, big-endian, an AIFF file. One that claims too much gets what there is."""

    def is_name(at: int) -> bool:
        return is_chunk_name(data[at : at + 4].tobytes())

    at, long_size = 0, None
    for _ in range(_MOST_CHUNKS):
        if len(head := data[at : at + 8].tobytes()) < 8:
            return
        name, size = struct.unpack(f"{order}4sI", head)
        at += 8
        if name == b"data" and size == _WHOLE - 1:
            size = long_size or size
        elif name == b"data" and size == 0 and not is_name(at):
            size = len(data) - at  # a recorder stopped before it wrote the size
        body = data[at : at + size]
        if name == b"ds64":
            long_size = int.from_bytes(body[8:16].tobytes(), "little")
        yield name, body
        at += size
        if size % 2 and not (is_name(at) and not is_name(at + 1)):
            at += 1  # some programs leave this padding out


def riff_metadata(found: Mapping[bytes, Sliceable]) -> Metadata:
    pitch, loop, backward = None, None, False
    sampler, instrument, acid = (
        found[name][:256].tobytes() if name in found else b"" for name in (b"smpl", b"inst", b"acid")
    )
    unused = list(unknown_chunks(found, (*_READ, *_SOUNDLESS)))
    if len(acid) >= 6 and acid[0] & _HAS_ROOT and 0 < acid[4] < 128:
        unused.append(f"the key that it states as an ACID loop, {note_name(acid[4])[:-1]}, was not used")
    if len(instrument) >= 3:
        note, cents, decibels = struct.unpack_from("Bbb", instrument)
        pitch = note - cents / 100 if 0 < note < 128 else None
        unused += [f"its gain of {decibels:+} dB was not applied"] * bool(decibels)
    if len(sampler) >= _SAMPLER.size:
        _, _, _, note, fraction, _, _, loops, _ = _SAMPLER.unpack_from(sampler)
        # Where both chunks name the same key, a program may have put the tuning in `inst` alone.
        if 0 < note < 128 and (fraction or pitch is None or note != instrument[0]):
            pitch = note + fraction / _WHOLE
        if loops and len(sampler) >= _SAMPLER.size + _LOOP.size:
            _, kind, first, last, _, count = _LOOP.unpack_from(sampler, _SAMPLER.size)
            loop = Loop(first, last + 1, kind == _ALTERNATING) if last > first else None
            backward = kind == _BACKWARD
            unused += ["only the first of its loops was taken"] * (loops > 1)
            unused += ["its loop repeats without end, not a set number of times"] * bool(loop and count)
    return Metadata(pitch, loop, backward, tuple(unused))
