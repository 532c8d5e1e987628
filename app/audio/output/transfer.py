"""Carries an instrument to the sound process. Each audio goes once, through a small shared buffer.

The process copies it out, so the window can free the buffer at once, and a crash of either leaks nothing.
"""

import copyreg
import io
import itertools
import pickle
import shutil
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from contextlib import closing, suppress
from multiprocessing.shared_memory import SharedMemory
from pathlib import Path
from typing import Any

import numpy as np

from app.audio.output.messages import Delivery, Load, Piece
from app.formats.errors import WavebankError
from app.formats.sound.instrument import Instrument, Zone
from app.formats.sound.pcm import Audio, Floats, to_floats

BUFFER_FRAMES = 1 << 19
SPARE_FRAMES = 1 << 24  # of earlier instruments, kept in case the user goes back
MAX_FRAMES = 1 << 29

_ZONES_AT_ONCE = 16


class Shipper:
    """The window's side. `deliver` sends a message, and waits to hear whether it could be taken."""

    def __init__(self, deliver: Callable[[Delivery], bool]) -> None:
        self._deliver = deliver
        self._shipped: dict[Hashable, tuple[int, int]] = {}  # handle and frames, the last used last
        self._handles = itertools.count()
        self._can_share = True

    def ship(self, instrument: Instrument) -> Iterator[Load | None]:
        """Yields None between deliveries, where the caller may do other things or give up, then the load."""
        needed = {zone.sample.audio.key: zone.sample.audio for zone in instrument.zones}
        if sum(audio.frames for audio in needed.values()) > MAX_FRAMES:
            raise WavebankError("It has more audio than can be played at once.")
        missing = {next(self._handles): audio for key, audio in needed.items() if key not in self._shipped}
        for pieces in _batches(missing):
            self._send(pieces, [_read(missing[piece.handle], piece) for piece in pieces])
            for piece in pieces:
                if piece.start + piece.count == piece.frames:
                    self._shipped[missing[piece.handle].key] = (piece.handle, piece.frames)
            yield None
        self._keep(needed)
        zones = instrument.zones
        packed = [self._pack(zones[at : at + _ZONES_AT_ONCE]) for at in range(0, len(zones), _ZONES_AT_ONCE)]
        yield Load(instrument.source, tuple(packed), frozenset(h for h, _ in self._shipped.values()))

    def _send(self, pieces: tuple[Piece, ...], parts: list[Floats]) -> None:
        size = 4 * sum(map(len, parts))
        if self._can_share and (memory := _shared_memory(size)):
            try:
                np.concatenate(parts, out=np.ndarray(size // 4, np.float32, memory.buf))
                self._can_share = self._deliver(Delivery(pieces, memory.name))
            finally:
                memory.close()
                with suppress(OSError):
                    memory.unlink()
            if self._can_share:
                return
        self._deliver(Delivery(pieces, b"".join(part.tobytes() for part in parts)))

    def _keep(self, needed: Iterable[Hashable]) -> None:
        kept = {key: self._shipped.pop(key) for key in needed}
        spare = sum(frames for _, frames in self._shipped.values())
        while spare > SPARE_FRAMES:
            spare -= self._shipped.pop(next(iter(self._shipped)))[1]
        self._shipped |= kept

    def _pack(self, zones: Sequence[Zone]) -> bytes:
        def by_handle(audio: Audio) -> Any:
            return Audio, (self._shipped[audio.key][0], audio.frames, audio.bits, audio.emphasised, None)

        pickler = pickle.Pickler(file := io.BytesIO())
        pickler.dispatch_table = copyreg.dispatch_table | {Audio: by_handle}
        pickler.dump(zones)
        return file.getvalue()


class Store:
    """The sound process's side."""

    def __init__(self) -> None:
        self._audio: dict[Hashable, Floats] = {}

    def read(self, audio: Audio) -> Floats:
        return self._audio[audio.key]

    def take(self, delivery: Delivery) -> bool:
        if isinstance(delivery.data, bytes):
            self._copy(delivery.pieces, delivery.data)
            return True
        try:
            memory = SharedMemory(delivery.data)
        except OSError:
            return False
        with closing(memory):
            self._copy(delivery.pieces, memory.buf)
        return True

    def unpack(self, load: Load) -> Instrument:
        self._audio = {handle: self._audio[handle] for handle in load.handles}
        return Instrument(
            "", tuple(zone for packed in load.zones for zone in pickle.loads(packed)), load.source
        )

    def _copy(self, pieces: Iterable[Piece], buffer: Any) -> None:
        offset = 0
        for piece in pieces:
            if piece.start == 0:
                self._audio[piece.handle] = np.empty(piece.frames, np.float32)
            part = self._audio[piece.handle][piece.start : piece.start + piece.count]
            part[:] = np.frombuffer(buffer, np.float32, piece.count, offset)
            offset += part.nbytes


def _batches(audios: dict[int, Audio]) -> Iterator[tuple[Piece, ...]]:
    batch: list[Piece] = []
    room = BUFFER_FRAMES
    for handle, audio in audios.items():
        for start in range(0, max(audio.frames, 1), BUFFER_FRAMES):
            count = min(audio.frames - start, BUFFER_FRAMES)
            if count > room:
                yield tuple(batch)
                batch, room = [], BUFFER_FRAMES
            batch.append(Piece(handle, audio.frames, start, count))
            room -= count
    if batch:
        yield tuple(batch)


def _read(audio: Audio, piece: Piece) -> Floats:
    floats = to_floats(audio.read(piece.start, piece.start + piece.count))
    return floats if len(floats) == piece.count else np.pad(floats, (0, piece.count - len(floats)))


def _shared_memory(size: int) -> SharedMemory | None:
    """A shared block, if one can be had. Linux grants more than it has, and kills whoever writes to it."""
    try:
        if not size or (Path("/dev/shm").is_dir() and shutil.disk_usage("/dev/shm").free < 4 * size):
            return None
        return SharedMemory(create=True, size=size)
    except OSError:
        return None
