"""Writing instruments as the presets of a SoundFont 2 file."""

import struct
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import BinaryIO

import numpy as np

from app.formats.errors import WavebankError
from app.formats.exchange.recording import Recording
from app.formats.exchange.sf2.from_zones import ABILITIES, Split, reduced, split_of, stated_gain
from app.formats.exchange.sf2.generators import Gen
from app.formats.exchange.sf2.points import guarded, header_loop, offsets
from app.formats.exchange.sf2.tables import ENTRIES, MONO
from app.formats.exchange.simplified_zones import decibels, without_release_loop
from app.formats.exchange.wav import chunk
from app.formats.exchange.writers import BankWriter, Content
from app.formats.names import distinct_name, fit_name
from app.formats.sound.aspects import DECIBELS, Aspect, Gap
from app.formats.sound.instrument import Instrument
from app.formats.sound.sample import Sample

_MOST_ENTRIES = 0xFFFF  # the tables refer to each other by 16-bit numbers
_MOST_FRAMES = 1 << 29  # a gigabyte, which players still load
_SILENCE = 46  # frames that the format asks for after each sample
_NAME = 19
_RANGES = (Gen.KEYS, Gen.VELOCITIES)


class Sf2Writer(BankWriter):
    def bank(self, name: str) -> "Bank":
        return Bank(name, self)

    def splits(self, instrument: Instrument) -> list[tuple[Sample, Split]]:
        """A SoundFont can only turn a sample down, so all zones make room for the loudest."""
        fitted = []
        for zone in instrument.zones:
            pieces = self.pieces(instrument, zone, ABILITIES, reduced)
            sample = guarded(without_release_loop(zone.sample), self.as_stored)
            fitted += [(sample, piece) for piece in pieces]
        loudest = max([1, *(stated_gain(piece.zone) for _, piece in fitted)])
        if (lowered := decibels(loudest)) > DECIBELS:
            self.note(instrument, [Gap(Aspect.VOLUME, lowered, f"all of it is {lowered:.0f} dB quieter")])
        self.note_channels(instrument)
        return [
            (sample, split_of(replace(piece, zone=replace(piece.zone, gain=piece.zone.gain / loudest))))
            for sample, piece in fitted
        ]


@dataclass(frozen=True)
class _Stored:
    index: int
    start: int
    recording: Recording
    loop: tuple[int, int]


class Bank:
    """Presets in the order added. Each recording is stored once."""

    def __init__(self, name: str, writer: Sf2Writer) -> None:
        self.name = name
        self.frames = 0
        self._writer = writer
        self._names: list[str] = []
        self._splits: list[list[Split]] = []
        self._stored: dict[Hashable, _Stored] = {}
        self._generators = self._modulators = 0

    def add(self, instrument: Instrument) -> bool:
        new: dict[Hashable, _Stored] = {}
        frames, splits = self.frames, []
        for sample, split in self._writer.splits(instrument):
            key = sample.audio, sample.rate
            if not (stored := self._stored.get(key) or new.get(key)):
                recording = Recording((sample,), self._writer.as_stored)
                stored = new[key] = _Stored(
                    len(self._stored) + len(new), frames, recording, header_loop(sample)
                )
                frames += recording.frames + _SILENCE
            split.generators |= offsets(sample, stored.loop) | {Gen.SAMPLE: stored.index}
            splits.append(split)
        splits = _under_global_zone(splits)
        generators = self._generators + sum(len(split.generators) for split in splits)
        modulators = self._modulators + sum(len(split.modulators) for split in splits)
        if max(generators, modulators) > _MOST_ENTRIES or frames > _MOST_FRAMES:
            return False
        self._stored |= new
        self._names.append(instrument.name)
        self._splits.append(splits)
        self.frames, self._generators, self._modulators = frames, generators, modulators
        return True

    def content(self, warn: Callable[[str], None]) -> Content:
        return Content(2 * self.frames, partial(self.write, warn=warn))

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
        count, taken = len(self._names), set[str]()
        names = [distinct_name(name, _NAME, taken).encode() for name in self._names]
        firsts: list[int] = []
        bags: list[tuple[int, int]] = []
        generators: list[tuple[int, int]] = []
        modulators: list[Sequence[object]] = []
        for splits in self._splits:
            firsts.append(len(bags))
            for split in splits:
                bags.append((len(generators), len(modulators)))
                generators += split.generators.items()
                modulators += split.modulators.values()
        presets = [(name, index % 128, index // 128, index) for index, name in enumerate(names)]
        tables = [
            _table(b"phdr", [*presets, (b"EOP", 0, 0, count)]),
            _table(b"pbag", ((index, 0) for index in range(count + 1))),
            _table(b"pmod", [[0] * 5]),
            _table(b"pgen", [*((Gen.INSTRUMENT, index) for index in range(count)), (0, 0)]),
            _table(b"inst", zip([*names, b"EOI"], [*firsts, len(bags)], strict=True)),
            _table(b"ibag", [*bags, (len(generators), len(modulators))]),
            _table(b"imod", [*modulators, [0] * 5]),
            _table(b"igen", [*generators, (0, 0)]),
            _table(b"shdr", [*self._headers(), (b"EOS", *[0] * 8)]),
        ]
        return chunk(b"LIST", b"pdta" + b"".join(tables))

    def _headers(self) -> Iterator[tuple[object, ...]]:
        taken: set[str] = set()
        for stored in self._stored.values():
            sample = stored.recording.sample
            name = distinct_name(f"{sample.name} {sample.side or ''}", _NAME, taken).encode()
            points = (stored.start + point for point in (0, stored.recording.frames, *stored.loop))
            yield name, *points, sample.rate, min(max(sample.root_key, 0), 127), 0, MONO


def _under_global_zone(splits: list[Split]) -> list[Split]:
    """The splits after a global zone with the commonest value of what all of them state, to save entries."""
    if len(splits) < 2:
        return splits
    shared = Split()
    for gen in splits[0].generators:
        if gen not in (*_RANGES, Gen.SAMPLE) and all(gen in split.generators for split in splits):
            [(shared.generators[gen], _)] = Counter(split.generators[gen] for split in splits).most_common(1)
    for key in splits[0].modulators:
        if all(key in split.modulators for split in splits):
            [(shared.modulators[key], _)] = Counter(split.modulators[key] for split in splits).most_common(1)
    own = (
        Split(
            {gen: value for gen, value in split.generators.items() if shared.generators.get(gen) != value},
            {key: each for key, each in split.modulators.items() if shared.modulators.get(key) != each},
        )
        for split in splits
    )
    return [shared, *own]


def _table(name: bytes, rows: Iterable[Sequence[object]]) -> bytes:
    return chunk(name, b"".join(ENTRIES[name].pack(*row) for row in rows))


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
