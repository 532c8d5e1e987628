"""Reads Standard MIDI Files: the channel messages of all tracks, each with its time in seconds.

mido is not used here: it refuses unknown chunks, and misplays SMPTE time and unknown meta events.
"""

import heapq
import struct
from collections.abc import Iterator, Sequence
from operator import itemgetter
from pathlib import Path

from app.formats.errors import WavebankError
from app.formats.files import naming, read_whole

_LARGEST = 16 << 20
_CHUNK = struct.Struct(">4sI")
_HEADER = struct.Struct(">HHH")  # the format, the number of tracks, and the division of time
_HEADER_PLACES = (0, 20, 128)  # also inside a RIFF file (.rmi), or behind a MacBinary header
_PATTERNS = 2  # the format whose tracks play one after another
_META, _SYSTEM_EXCLUSIVE = 0xFF, (0xF0, 0xF7)
_TEMPO, _END_OF_TRACK = b"\xff\x51", b"\xff\x2f"
_DEFAULT_TEMPO = 500_000  # microseconds a beat
_DATA_BYTES = {0xC0: 1, 0xD0: 1, 0xF1: 1, 0xF2: 2, 0xF3: 1}
_CUT_SHORT = "it is cut short"


class MidiFile:
    """Keeps the tracks as they are stored, so that a long file takes little memory."""

    def __init__(self, path: Path) -> None:
        with naming(path):
            data = read_whole(path, _LARGEST)
        try:
            self._format, self._division, self._tracks = _split(data)
            self.seconds = max((seconds for seconds, _ in self._events()), default=0.0)
        except _UnplayableError as error:
            raise WavebankError(f"{path} is not a MIDI file that can be played: {error}.") from error

    def messages(self) -> Iterator[tuple[float, bytes]]:
        """The channel messages, in the order of their times."""
        return ((seconds, event) for seconds, event in self._events() if event[0] < 0xF0)

    def _events(self) -> Iterator[tuple[float, bytes]]:
        songs = [[track] for track in self._tracks] if self._format == _PATTERNS else [self._tracks]
        seconds = 0.0
        for tracks in songs:
            since, since_tick, tick_length = seconds, 0, self._tick_length(_DEFAULT_TEMPO)
            for tick, event in heapq.merge(*map(_track_events, tracks), key=itemgetter(0)):
                seconds = since + (tick - since_tick) * tick_length
                if event.startswith(_TEMPO) and len(event) >= 5:
                    since, since_tick = seconds, tick
                    tick_length = self._tick_length(int.from_bytes(event[2:5], "big"))
                yield seconds, event

    def _tick_length(self, tempo: int) -> float:
        """SMPTE time counts frames a second and ticks a frame, whatever the tempo."""
        if self._division < 0x8000:
            return tempo / 1e6 / self._division
        frames, ticks = 256 - (self._division >> 8), self._division & 0xFF
        return 1 / (30_000 / 1001 if frames == 29 else frames) / ticks


class _UnplayableError(Exception):
    """Its text completes a sentence."""


def _split(data: bytes) -> tuple[int, int, Sequence[bytes]]:
    """A file's format, its division of time, and its tracks."""
    start = next((at for at in _HEADER_PLACES if data.startswith(b"MThd", at)), None)
    if start is None:
        raise _UnplayableError("it does not begin with MThd")
    chunks = _chunks(data, start)
    if len(header := next(chunks)[1]) < _HEADER.size:
        raise _UnplayableError(_CUT_SHORT)
    form, count, division = _HEADER.unpack_from(header)
    if not division & (0xFF if division >= 0x8000 else 0x7FFF):
        raise _UnplayableError("its ticks have no length")
    tracks = (body for name, body in chunks if name == b"MTrk")
    return form, division, [next(tracks) for _ in range(count)]


def _chunks(data: bytes, at: int) -> Iterator[tuple[bytes, bytes]]:
    """To ask for a chunk that is not there, or not whole, is an error."""
    while at + _CHUNK.size <= len(data):
        name, length = _CHUNK.unpack_from(data, at)
        at += _CHUNK.size + length
        if at <= len(data):
            yield name, data[at - length : at]
    raise _UnplayableError(_CUT_SHORT)


def _track_events(track: bytes) -> Iterator[tuple[int, bytes]]:
    """Each event with its tick. A meta event is given as FF, its type and its data."""
    at = tick = running = 0
    while at < len(track):
        delta, at = _number(track, at)
        tick += delta
        status = _taken(track, at, 1)[0]
        if status >= 0x80:
            at += 1
        elif not (status := running):
            raise _UnplayableError("a track begins in the middle of a message")
        head = bytes([status])
        if status == _META:
            head, at = head + _taken(track, at, 1), at + 1
        if status == _META or status in _SYSTEM_EXCLUSIVE:
            length, at = _number(track, at)
            body = _taken(track, at, length)
        else:
            running = status if status < 0xF0 else running
            length = _DATA_BYTES.get(status & 0xF0, 2) if status < 0xF0 else _DATA_BYTES.get(status, 0)
            body = bytes(min(value, 127) for value in _taken(track, at, length))
        at += length
        yield tick, head + body
        if head == _END_OF_TRACK:
            return


def _number(track: bytes, at: int) -> tuple[int, int]:
    """A number of seven bits a byte, and where it ends."""
    number = 0
    for end, byte in enumerate(track[at : at + 5], at + 1):
        number = number << 7 | byte & 0x7F
        if byte < 0x80:
            return number, end
    raise _UnplayableError("a track is damaged or cut short")


def _taken(track: bytes, at: int, length: int) -> bytes:
    if at + length > len(track):
        raise _UnplayableError(_CUT_SHORT)
    return track[at : at + length]
