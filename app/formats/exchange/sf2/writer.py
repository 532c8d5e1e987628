"""Writing instruments as the presets of a SoundFont 2 file."""

import struct
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

import numpy as np

from app.formats.errors import WavebankError
from app.formats.exchange.recording import Recording
from app.formats.exchange.sf2.zones import Gen, Split, header_loop, point_offsets, splits
from app.formats.exchange.wav import chunk
from app.formats.names import distinct_name, fit_name
from app.formats.sound.instrument import Instrument, Zone

_MOST_ENTRIES = 0xFFFF  # the tables refer to each other by 16-bit numbers
_MOST_FRAMES = 1 << 29  # a gigabyte, which players still load
_SILENCE = 46  # frames that the format asks for after each sample
_OVERHEAD = 5  # generators of a split that depend on the bank: its sample, and four loop offsets
_NAME = 19


@dataclass(frozen=True)
class _Stored:
    index: int
    start: int
    recording: Recording
    loop: tuple[int, int]


class Bank:
    """Presets in the order added. Each recording is stored once."""

    def __init__(self, name: str, as_stored: bool) -> None:
        self.name = name
        self.instruments: list[Instrument] = []
        self.frames = 0
        self._as_stored = as_stored
        self._splits: list[list[tuple[Zone, Split]]] = []
        self._stored: dict[Hashable, _Stored] = {}
        self._generators = 0

    def add(self, instrument: Instrument) -> bool:
        """Take an instrument of plain zones, unless the bank would pass the format's limits."""
        parts = [(zone, split) for zone in instrument.zones for split in splits(zone)]
        generators = self._generators + sum(len(split.generators) + _OVERHEAD for _, split in parts)
        new = {_key(zone): zone for zone in instrument.zones if _key(zone) not in self._stored}
        frames = sum(zone.sample.audio.length + _SILENCE for zone in new.values())
        if generators > _MOST_ENTRIES or self.frames + frames > _MOST_FRAMES:
            return False
        for key, zone in new.items():
            recording = Recording((zone.sample,), self._as_stored)
            self._stored[key] = _Stored(len(self._stored), self.frames, recording, header_loop(zone))
            self.frames += recording.frames + _SILENCE
        self.instruments.append(instrument)
        self._splits.append(parts)
        self._generators = generators
        return True

    def write(self, path: Path, warn: Callable[[str], None]) -> None:
        is_deep = any(stored.recording.width == 3 for stored in self._stored.values())
        low_bytes = bytearray(self.frames + self.frames % 2 if is_deep else 0)
        info, tables = self._info(is_deep), self._tables()
        audio = 12 + 2 * self.frames + (8 + len(low_bytes) if is_deep else 0)
        with path.open("wb") as file:
            file.write(struct.pack("<4sI4s", b"RIFF", 12 + len(info) + audio + len(tables), b"sfbk") + info)
            file.write(struct.pack("<4sI4s4sI", b"LIST", audio, b"sdta", b"smpl", 2 * self.frames))
            for stored in self._stored.values():
                _write_audio(file, stored, low_bytes, warn)
            file.write((chunk(b"sm24", bytes(low_bytes)) if is_deep else b"") + tables)

    def _info(self, is_deep: bool) -> bytes:
        texts = {b"isng": "EMU8000", b"INAM": fit_name(self.name, 255), b"ISFT": "Wavebank"}
        ended = (chunk(key, text.encode() + bytes(2 - len(text) % 2)) for key, text in texts.items())
        return chunk(
            b"LIST", b"".join([b"INFO", chunk(b"ifil", struct.pack("<HH", 2, 4 if is_deep else 1)), *ended])
        )

    def _tables(self) -> bytes:
        """Each preset is one instrument. Every table closes with an entry that marks its end."""
        count, taken = len(self.instruments), set[str]()
        names = [distinct_name(instrument.name, _NAME, taken).encode() for instrument in self.instruments]
        firsts: list[int] = []
        bags: list[tuple[int, int]] = []
        generators: list[tuple[int, int]] = []
        modulators: list[tuple[int, int, int]] = []
        for parts in self._splits:
            firsts.append(len(bags))
            for zone, split in parts:
                bags.append((len(generators), len(modulators)))
                stored = self._stored[_key(zone)]
                generators += [
                    *split.generators,
                    *point_offsets(zone, stored.loop),
                    (Gen.SAMPLE, stored.index),
                ]
                modulators += split.modulators
        presets = [(name, index % 128, index // 128, index) for index, name in enumerate(names)]
        tables = [
            _table(b"phdr", "20sHHH12x", [*presets, (b"EOP", 0, 0, count)]),
            _table(b"pbag", "H2x", ((index,) for index in range(count + 1))),
            chunk(b"pmod", bytes(10)),
            _table(b"pgen", "HH", [*((Gen.INSTRUMENT, index) for index in range(count)), (0, 0)]),
            _table(b"inst", "20sH", zip([*names, b"EOI"], [*firsts, len(bags)], strict=True)),
            _table(b"ibag", "HH", [*bags, (len(generators), len(modulators))]),
            _table(b"imod", "HHh4x", [*modulators, (0, 0, 0)]),
            _table(b"igen", "HH", ((gen, value & 0xFFFF) for gen, value in [*generators, (0, 0)])),
            _table(b"shdr", "20s5IB3xH", [*self._headers(), (b"EOS", *[0] * 7)]),
        ]
        return chunk(b"LIST", b"pdta" + b"".join(tables))

    def _headers(self) -> Iterator[tuple[object, ...]]:
        taken: set[str] = set()
        for stored in self._stored.values():
            sample, mono = stored.recording.sample, 1
            name = distinct_name(f"{sample.name} {sample.side or ''}", _NAME, taken).encode()
            points = (stored.start + point for point in (0, stored.recording.frames, *stored.loop))
            yield name, *points, sample.rate, min(max(sample.root_key, 0), 127), mono


def _key(zone: Zone) -> Hashable:
    return zone.sample.audio, zone.sample.rate


def _table(name: bytes, entry: str, rows: Iterable[Sequence[object]]) -> bytes:
    return chunk(name, b"".join(struct.pack(f"<{entry}", *row) for row in rows))


def _write_audio(file: BinaryIO, stored: _Stored, low_bytes: bytearray, warn: Callable[[str], None]) -> None:
    at = stored.start
    try:
        for piece in stored.recording.pieces():
            if piece.dtype == np.int32:
                low_bytes[at : at + len(piece)] = (piece >> 8).astype(np.uint8).tobytes()
            file.write(piece.data if piece.dtype == np.int16 else (piece >> 16).astype(np.int16).data)
            at += len(piece)
    except WavebankError as error:
        warn(f"{stored.recording.sample.name} is silent in part or in whole. {error}")
    file.write(bytes(2 * (stored.start + stored.recording.frames + _SILENCE - at)))
