"""WAV files: writing them, and finding the audio, root key and loop in other programs' chunks."""

import os
import struct
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

import numpy as np

from app.formats.errors import WavebankError
from app.formats.exchange.metadata import Metadata
from app.formats.exchange.recording import Recording
from app.formats.sound.sample import Loop, Sample

_SAMPLER = struct.Struct("<9I")  # maker, product, period, note, fraction, two of SMPTE, loops, extra bytes
_LOOP = struct.Struct("<6I")  # id, type, first frame, last frame, fraction, count
_FORWARD, _ALTERNATING, _BACKWARD = range(3)
_WHOLE = 1 << 32
_MOST_CHUNKS = 10_000
_CREATE = os.O_WRONLY | os.O_CREAT | os.O_TRUNC | getattr(os, "O_BINARY", 0)


def write_wav(path: Path, recording: Recording) -> None:
    """Write a WAV in few system calls: at each, an export's two threads hand the interpreter over."""
    *head, tail = framing(recording)
    left = recording.size
    tail = bytes(left % 2) + tail
    file = os.open(path, _CREATE, 0o666)
    try:
        for piece in recording.pieces():
            body = piece.data.cast("B") if recording.width == 2 else _top_bytes(piece)
            left -= len(body)
            _write(file, [*head, body] if left else [*head, body, tail])
            head = []
        if head:
            _write(file, [*head, tail])
    finally:
        os.close(file)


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


def read_wav(data: bytes) -> tuple[bytes, Metadata]:
    """The audio as a WAV with nothing unusual in it, and the metadata."""
    found: dict[bytes, memoryview] = {}
    for name, body in chunks(memoryview(data)[12:]):
        found.setdefault(name, body)
    for name in (b"fmt ", b"data"):
        if name not in found:
            raise WavebankError(f"It is a damaged WAV file: it has no {name.decode().strip()} chunk.")
    plain = b"WAVE" + chunk(b"fmt ", found[b"fmt "]) + chunk(b"data", found[b"data"])
    return chunk(b"RIFF", plain), riff_metadata(found)


def chunks(data: memoryview, order: str = "<") -> Iterator[tuple[bytes, memoryview]]:
    """The chunks of a RIFF or, big-endian, an AIFF file. One that claims too much gets what there is."""
    at, long_size = 0, None
    for _ in range(_MOST_CHUNKS):
        if at + 8 > len(data):
            return
        name, size = struct.unpack_from(f"{order}4sI", data, at)
        at += 8
        if name == b"data" and size == _WHOLE - 1:
            size = long_size or size
        elif name == b"data" and size == 0 and not _is_name(data[at : at + 4]):
            size = len(data) - at  # a recorder stopped before it wrote the size
        body = data[at : at + size]
        if name == b"ds64":
            long_size = int.from_bytes(body[8:16], "little")
        yield name, body
        at += size
        if size % 2 and not (_is_name(data[at : at + 4]) and not _is_name(data[at + 1 : at + 5])):
            at += 1  # some programs leave this padding out


def _is_name(four: memoryview) -> bool:
    return len(four) == 4 and all(chr(byte).isalnum() or byte in b" _" for byte in four) and max(four) < 128


def riff_metadata(found: Mapping[bytes, memoryview]) -> Metadata:
    pitch, loop, backward = None, None, False
    sampler, instrument = found.get(b"smpl", b""), found.get(b"inst", b"")
    if len(instrument) >= 2 and 0 < instrument[0] < 128:
        note, cents = struct.unpack_from("Bb", instrument)
        pitch = note - cents / 100
    if len(sampler) >= _SAMPLER.size:
        _, _, _, note, fraction, _, _, loops, _ = _SAMPLER.unpack_from(sampler)
        # Where both chunks name the same key, a program may have put the tuning in `inst` alone.
        if 0 < note < 128 and (fraction or pitch is None or note != instrument[0]):
            pitch = note + fraction / _WHOLE
        if loops and len(sampler) >= _SAMPLER.size + _LOOP.size:
            _, kind, first, last, _, _ = _LOOP.unpack_from(sampler, _SAMPLER.size)
            loop = Loop(first, last + 1, kind == _ALTERNATING) if last > first else None
            backward = kind == _BACKWARD
    return Metadata(pitch, loop, backward)
