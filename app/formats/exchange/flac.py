"""FLAC files, with the root key and loop kept both as a WAV's chunks and as tags."""

import io
import re
import struct
from dataclasses import replace
from pathlib import Path

from app.formats.errors import WavebankError
from app.formats.exchange.decoding import Stream, any_audio, any_flac
from app.formats.exchange.file_view import FileView
from app.formats.exchange.metadata import Metadata
from app.formats.exchange.recording import Recording
from app.formats.exchange.wav import View, framing, riff_metadata
from app.formats.guarded_file import GuardedFile
from app.formats.sound.sample import Loop, Sample
from app.interruptions import safe_point

_STREAM_INFO, _APPLICATION, _TAGS = 0, 2, 4
_LAST = 0x80
_MOST_BLOCKS = 10_000
_TAG = re.compile(rb"(LOOP_?(?:START|LENGTH|END)|ROOTKEY)=(\d{1,10})", re.IGNORECASE)


def write_flac(path: Path, recording: Recording) -> None:
    encoded = _encode(recording)
    found, audio_at = _blocks(encoded)
    # One chunk a block, as `flac --keep-foreign-metadata` stores and restores them.
    blocks = [
        (_STREAM_INFO, bytes(dict(found)[_STREAM_INFO])),
        (_TAGS, _tags(recording.sample)),
        *((_APPLICATION, b"riff" + part) for part in framing(recording)),
    ]
    with path.open("wb") as file:
        file.write(b"fLaC")
        for index, (kind, body) in enumerate(blocks, 1):
            file.write(bytes([kind | _LAST * (index == len(blocks))]) + len(body).to_bytes(3, "big") + body)
        file.write(encoded[audio_at:])


def read_flac(path: Path, data: FileView) -> tuple[Stream, Metadata]:
    try:
        stream = any_audio(path)
    except WavebankError:
        stream = any_flac(path)
    return stream, _metadata(data)


def _metadata(data: FileView) -> Metadata:
    found, _ = _blocks(data)
    foreign = {
        body[4:8].tobytes(): body[12:]
        for kind, body in found
        if kind == _APPLICATION and body[:4].tobytes() == b"riff" and body[4:8].tobytes() != b"RIFF"
    }
    metadata = riff_metadata(foreign)
    tags = _numeric_tags(dict(found).get(_TAGS, data[:0]).tobytes())
    if metadata.pitch is None and 0 < tags.get("ROOTKEY", 0) < 128:
        metadata = replace(metadata, pitch=tags["ROOTKEY"])
    if metadata.loop is None and (start := tags.get("LOOPSTART")) is not None:
        end = start + tags["LOOPLENGTH"] if "LOOPLENGTH" in tags else tags.get("LOOPEND", 1 << 32)
        metadata = replace(metadata, loop=Loop(start, end))
    return metadata


def _encode(recording: Recording) -> memoryview:
    import soundfile

    buffer = io.BytesIO()
    guarded, form = GuardedFile(buffer), (recording.sample.rate, len(recording.halves))
    subtype = f"PCM_{8 * recording.width}"
    with guarded.calling(), soundfile.SoundFile(guarded, "w", *form, subtype, format="FLAC") as encoder:
        for piece in recording.pieces():
            safe_point()
            encoder.write(piece)
    return buffer.getbuffer()


def _blocks(data: View) -> tuple[list[tuple[int, View]], int]:
    """The metadata blocks with their types, and where the audio begins."""
    found: list[tuple[int, View]] = []
    at, kind = 4, 0
    while not kind & _LAST and at + 4 <= len(data) and len(found) < _MOST_BLOCKS:
        kind, size = divmod(int.from_bytes(data[at : at + 4].tobytes(), "big"), 1 << 24)
        found.append((kind & ~_LAST, data[at + 4 : at + 4 + size]))
        at += 4 + size
    return found, at


def _tags(sample: Sample) -> bytes:
    tags = [f"TITLE={sample.name}", f"ROOTKEY={sample.root_key}"]
    if loop := sample.loop:
        tags += [f"LOOPSTART={int(loop.start)}", f"LOOPLENGTH={loop.end - int(loop.start)}"]
    return _counted("Wavebank") + struct.pack("<I", len(tags)) + b"".join(map(_counted, tags))


def _counted(text: str) -> bytes:
    data = text.encode(errors="replace")
    return struct.pack("<I", len(data)) + data


def _numeric_tags(body: bytes) -> dict[str, int]:
    tags, at = {}, 8 + int.from_bytes(body[:4], "little")
    while length := int.from_bytes(body[at : at + 4], "little"):
        if match := _TAG.fullmatch(body[at + 4 : at + 4 + length]):
            tags[match[1].decode().upper().replace("_", "")] = int(match[2])
        at += 4 + length
    return tags
