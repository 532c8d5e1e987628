"""Nero's NRG: sectors, followed by big-endian chunks that say where the tracks are."""

import struct
from collections.abc import Iterator

from app.formats.containers import cd
from app.formats.containers.base import Container
from app.formats.errors import WavebankError

_LARGEST_FOOTER = 1 << 20
_AUDIO_MODES = (0x07, 0x10)
_DISC_AT_ONCE = {b"DAOX": struct.Struct(">12xHB3x8xQQ"), b"DAOI": struct.Struct(">12xHB3x4xII")}
_DISC_HEADER = 22
_TRACK_AT_ONCE = {b"ETN2": struct.Struct(">QQI12x"), b"ETNF": struct.Struct(">III8x")}
_STRIDE_OF_MODE = {0x00: 2048, 0x02: 2048, 0x03: 2336, 0x05: 2352, 0x06: 2352, 0x0F: 2448, 0x11: 2448}


def unwrap(inner: Container) -> Container | None:
    tail = inner.read(inner.size - 12, 12) if inner.size >= 12 else b""
    if tail[:4] != b"NER5" and tail[4:8] != b"NERO":
        return None
    footer = int.from_bytes(tail[4:] if tail[:4] == b"NER5" else tail[8:], "big")
    if not 0 < inner.size - footer <= _LARGEST_FOOTER:
        raise WavebankError("It is an NRG file whose list of tracks is damaged.")
    for start, end, stride in _data_tracks(inner.read(footer, inner.size - footer)):
        return cd.track(inner, start, min(end, footer), stride, "nrg", "NRG")
    raise WavebankError("It is an NRG file with no track of data.")


def _data_tracks(footer: bytes) -> Iterator[tuple[int, int, int]]:
    at = 0
    while at + 8 <= len(footer):
        name, length = struct.unpack_from(">4sI", footer, at)
        body = footer[at + 8 : at + 8 + length]
        at += 8 + length
        if layout := _DISC_AT_ONCE.get(name):
            for stride, mode, start, end in _rows(layout, body[_DISC_HEADER:]):
                if mode not in _AUDIO_MODES:
                    yield start, end, stride
        elif layout := _TRACK_AT_ONCE.get(name):
            for start, size, mode in _rows(layout, body):
                if mode in _STRIDE_OF_MODE:
                    yield start, start + size, _STRIDE_OF_MODE[mode]


def _rows(layout: struct.Struct, body: bytes) -> Iterator[tuple[int, ...]]:
    return layout.iter_unpack(body[: len(body) - len(body) % layout.size])
