"""A SoundFont's presets as neutral instruments, with an account of all that it says beyond them."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from app.formats.errors import WavebankError
from app.formats.exchange.audio_files import RATES
from app.formats.exchange.file_view import FileView
from app.formats.exchange.reading import Preset, ReadInstruments
from app.formats.exchange.sf2.generators import KNOWN
from app.formats.exchange.sf2.regions import Region
from app.formats.exchange.sf2.tables import (
    IN_ROM,
    LEFT,
    RIGHT,
    Bag,
    Header,
    PresetEntry,
    Tables,
    is_soundfont,
    read_tables,
)
from app.formats.exchange.sf2.to_zones import Remark, zones
from app.formats.exchange.stereo import paired
from app.formats.files import naming
from app.formats.progress import Progress, unwatched, watched
from app.formats.sound.instrument import Instrument, Zone
from app.formats.sound.pcm import Audio, Floats, to_floats
from app.formats.sound.sample import Loop, Sample, Side
from app.formats.words import first_few

_MOST_ZONES = 200_000  # of one import: no machine holds as many
_MIDDLE_C = 60
_SIDE_MARK = re.compile(r"[ _.-]*(\(?(left|right)\)?|\([LR]\)|[LR])$", re.IGNORECASE)


def is_sf2(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            return is_soundfont(file.read(12))
    except OSError:
        return False


def read_sf2(path: Path, progress: Progress = unwatched, presets: Sequence[Preset] = ()) -> ReadInstruments:
    """These presets, or all of them. Errors name the file, also those that only reading its audio meets."""
    with naming(path):
        try:
            with path.open("rb") as file:
                tables = read_tables(FileView.of(file))
            status = path.stat()
        except OSError as error:
            raise WavebankError(f"It cannot be read: {error.strerror}.") from error
        reader = _Reader(path, tables, (status.st_size, status.st_mtime_ns))
        made = [reader.instrument(preset) for preset in watched(_chosen(tables.presets, presets), progress)]
        if not any(instrument.zones for instrument in made):
            raise WavebankError(" ".join(["It has no preset that can be played.", *reader.notes()]))
    instruments = tuple(instrument for instrument in made if instrument.zones)
    return ReadInstruments(instruments, frozenset({path.resolve()}), tuple(reader.notes()))


def _chosen(entries: Sequence[PresetEntry], wanted: Sequence[Preset]) -> Sequence[PresetEntry]:
    offered = {(entry.bank, entry.program): entry for entry in reversed(entries)}
    for bank, program in wanted:
        if (bank, program) not in offered:
            names = [f"{entry.bank}:{entry.program} {entry.name}" for entry in entries]
            raise WavebankError(f"It has no preset {bank}:{program}. It has {first_few(names, 8) or 'none'}.")
    return [offered[preset] for preset in dict.fromkeys(wanted)] or entries


class _Reader:
    def __init__(self, path: Path, tables: Tables, version: tuple[int, int]) -> None:
        self._path, self._tables, self._version = path, tables, version
        self._remarks: dict[str, dict[str, None]] = {}  # the names of the presets that each is about
        self._room = _MOST_ZONES

    def instrument(self, preset: PresetEntry) -> Instrument:
        name = preset.name or f"Preset {preset.bank}-{preset.program}"

        def remark(clause: str) -> None:
            self._remarks.setdefault(clause, {})[name] = None

        found = [zone for outer in preset.bags for zone in self._zones(outer, remark)]
        if not found:
            remark("presets without sound were left out")
        return Instrument(name, tuple(_with_pairs(found)))

    def notes(self) -> list[str]:
        clauses = (f"{clause} ({first_few(list(names), 3)})" for clause, names in self._remarks.items())
        return [f"{self._path.name}: {clause}." for clause in (*self._tables.unused, *clauses)]

    def _zones(self, outer: Bag, remark: Remark) -> Iterator[Zone]:
        if outer.plays >= len(self._tables.instruments):
            remark("zones whose instrument is missing were left out")
            return
        for inner in self._tables.instruments[outer.plays]:
            region = Region.of(outer, inner)
            self._spend()
            if not (region.keys and region.velocities and region.velocities[-1]):
                continue
            if unknown := sorted(
                number for number, value in region.generators.items() if value and number not in KNOWN
            ):
                remark(f"generators of an unknown kind were passed over: {first_few(unknown, 4)}")
            modulators = (*outer.modulators.values(), *inner.modulators.values())
            if any(each.amount and not each.is_understood for each in modulators):
                remark("modulators that are linked, or of an unknown kind, were passed over")
            if whole := self._sample(inner.plays, remark):
                for zone in zones(region, whole, remark):
                    self._spend()
                    yield zone

    def _spend(self) -> None:
        self._room -= 1
        if self._room < 0:
            raise WavebankError("It has more zones than any of the machines holds. Import fewer presets.")

    def _sample(self, index: int, remark: Remark) -> Sample | None:
        """All of a sample, with its header's loop wherever that lies."""
        headers = self._tables.headers
        header = headers[index] if index < len(headers) else None
        if header and header.kind & IN_ROM:
            remark("zones that play a sound card's ROM were left out")
            return None
        if not header or not header.start < header.end <= self._tables.frames or header.rate not in RATES:
            remark("zones whose sample is missing or damaged were left out")
            return None
        frames, key = (
            header.end - header.start,
            (self._path.absolute(), self._version, header.start, header.end),
        )
        side: Side | None = "L" if header.kind & LEFT else "R" if header.kind & RIGHT else None
        return Sample(
            header.name or f"Sample {index}",
            Audio(key, frames, 32, False, partial(self._read, header)),
            header.rate,
            header.root_key if header.root_key < 128 else _MIDDLE_C,
            0,
            frames,
            Loop(header.loop_start - header.start, header.loop_end - header.start),
            tune=header.correction,
            side=side,
        )

    def _read(self, header: Header, start: int, stop: int) -> Floats:
        first, count, tables = header.start + start, stop - start, self._tables
        floats = to_floats(np.frombuffer(self._bytes(tables.words_at + 2 * first, 2 * count), "<i2"))
        if tables.low_bytes_at is not None:
            low_bytes = np.frombuffer(self._bytes(tables.low_bytes_at + first, count), np.uint8)
            floats += low_bytes * np.float32(2**-23)
        return floats

    def _bytes(self, offset: int, size: int) -> bytes:
        try:
            with self._path.open("rb") as file:
                file.seek(offset)
                data = file.read(size)
        except OSError as error:
            raise WavebankError(f"{self._path.name}: It cannot be read: {error.strerror}.") from error
        if len(data) < size:
            raise WavebankError(f"{self._path.name}: It has become shorter since it was opened.")
        return data


def _with_pairs(found: Sequence[Zone]) -> Iterator[Zone]:
    """The zones with ids. A left and a right one on the same notes are a pair, and share one name."""
    nameless = [replace(zone, sample=replace(zone.sample, name="")) for zone in found]
    for index, halves in enumerate(paired(nameless)):
        name = halves[0].name if len(halves) == 1 else _SIDE_MARK.sub("", halves[0].name) or halves[0].name
        for half in halves:
            side = half.sample.side if len(halves) == 2 else None
            sample = replace(half.sample, name=name, side=side)
            yield replace(half, sample=sample, id=f"{index}{side or ''}", name=name)
