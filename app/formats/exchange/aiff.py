"""The root key and loop of an AIFF file, from its INST and MARK chunks."""

import struct

from app.formats.exchange.metadata import Metadata
from app.formats.exchange.wav import chunks
from app.formats.sound.sample import Loop

_INSTRUMENT = struct.Struct(">Bb6xHHH")  # key, cents to add in play, then the sustain loop's mode and markers
_MARKER = struct.Struct(">HIB")  # id, position, length of its name
_FORWARD, _ALTERNATING = 1, 2


def aiff_metadata(data: bytes) -> Metadata:
    found = dict(chunks(memoryview(data)[12:], ">"))
    if len(instrument := found.get(b"INST", b"")) < _INSTRUMENT.size:
        return Metadata()
    note, cents, mode, first, last = _INSTRUMENT.unpack_from(instrument)
    markers = _markers(bytes(found.get(b"MARK", b"")))
    looped = mode in (_FORWARD, _ALTERNATING) and first in markers and last in markers
    # A marker stands between two frames, so the second is the loop's exclusive end.
    loop = Loop(markers[first], markers[last], mode == _ALTERNATING) if looped else None
    return Metadata(note - cents / 100 if 0 < note < 128 else None, loop)


def _markers(body: bytes) -> dict[int, int]:
    markers, at = {}, 2
    while at + _MARKER.size <= len(body):
        marker, position, length = _MARKER.unpack_from(body, at)
        markers[marker] = position
        at += _MARKER.size + (length | 1)
    return markers
