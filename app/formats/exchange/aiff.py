"""The root key and loop of an AIFF file, from its INST and MARK chunks."""

import struct

from app.formats.exchange.file_view import FileView
from app.formats.exchange.metadata import Metadata, unknown_chunks
from app.formats.exchange.wav import chunks
from app.formats.sound.sample import Loop

# Key, cents to add in play, decibels, the sustain loop's mode and markers, and the release loop's mode.
_INSTRUMENT = struct.Struct(">Bb4xhHHHH")
_MARKER = struct.Struct(">HIB")  # id, position, length of its name
_FORWARD, _ALTERNATING = 1, 2
_READ = (b"COMM", b"SSND", b"INST", b"MARK")
# Text, padding, overviews and programs' own notes.
_SOUNDLESS = (
    b"FVER,NAME,AUTH,ANNO,COMT,APPL,AESD,ID3 ,PEAK,CHAN,FLLR,LGWV,ResU,basc,trns,cate,"
    b"minf,elm1,regn,ovwf,umid,DGDA"
).split(b",")


def aiff_metadata(data: FileView) -> Metadata:
    found = dict(chunks(data[12:], ">"))
    unused = unknown_chunks(found, (*_READ, *_SOUNDLESS))
    if len(instrument := found.get(b"INST", data[:0]).tobytes()) < _INSTRUMENT.size:
        return Metadata(unused=unused)
    note, cents, decibels, mode, first, last, release_mode = _INSTRUMENT.unpack_from(instrument)
    markers = _markers(found.get(b"MARK", data[:0]).tobytes())
    looped = mode in (_FORWARD, _ALTERNATING) and first in markers and last in markers
    # A marker stands between two frames, so the second is the loop's exclusive end.
    loop = Loop(markers[first], markers[last], mode == _ALTERNATING) if looped else None
    unused += ("its release loop was left out",) * (release_mode in (_FORWARD, _ALTERNATING))
    unused += (f"its gain of {decibels:+} dB was not applied",) * bool(decibels)
    return Metadata(note - cents / 100 if 0 < note < 128 else None, loop, unused=unused)


def _markers(body: bytes) -> dict[int, int]:
    markers, at = {}, 2
    while at + _MARKER.size <= len(body):
        marker, position, length = _MARKER.unpack_from(body, at)
        markers[marker] = position
        at += _MARKER.size + (length | 1)
    return markers
