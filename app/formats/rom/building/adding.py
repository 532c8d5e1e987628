"""Encoding instruments into an SRX ROM, as samples and multisamples."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import dataclass

import numpy as np

from app.formats.errors import Shortfall, require_room
from app.formats.medium import Added
from app.formats.names import fit_name
from app.formats.progress import Progress, watched
from app.formats.rom import from_instrument, laws
from app.formats.rom.building.new_sample import NewSample
from app.formats.rom.building.rewriting import no_room
from app.formats.rom.building.tables import TableEditor
from app.formats.rom.dpcm import GROUP, GUARD
from app.formats.rom.multisample import runs, with_runs
from app.formats.rom.records import NAME_LENGTH, srx_multisample, srx_multisample_size
from app.formats.rom.space import footprint
from app.formats.rom.srx_storage import SrxStorage
from app.formats.schema.fields import NO_LINK
from app.formats.sound.fitting import loudest
from app.formats.sound.instrument import Instrument, Zone


@dataclass(frozen=True)
class _Use:
    """A sample record to be. Zones that play the same audio at another pitch or level each need their own."""

    new_sample: NewSample
    cents: float
    gain: float


def add(rom: SrxStorage, instruments: Sequence[Instrument], name: str, progress: Progress) -> Added:
    plan = _Plan(rom, loudest(instruments))
    for instrument in instruments:
        plan.include(instrument, instrument.name or name)
    plan.store(progress)
    return Added([rom.at("multisample", slot) for slot in plan.multisamples], plan.losses)


def commit_if_room(editor: TableEditor, audio: int) -> None:
    """`audio` is the footprint of what is to follow the tables."""
    demand = Shortfall("bytes of audio", audio + editor.growth(), editor.rom.free_space().free, is_audio=True)
    require_room(demand, *editor.slot_demands())
    editor.commit()


def free_name(name: str, suffixes: Sequence[str], taken: set[str]) -> str:
    """A stem that makes a new name with each of the suffixes. Those names join `taken`."""
    room = NAME_LENGTH - max(map(len, suffixes), default=0)
    stem, number = fit_name(name, room), 1
    while not taken.isdisjoint(stem + suffix for suffix in suffixes):
        number += 1
        stem = f"{fit_name(name, room)[: room - len(str(number)) - 1].rstrip()} {number}"
    taken.update(stem + suffix for suffix in suffixes)
    return stem


class _StoredAudio:
    """Finds a take among a ROM's samples. The encoder always gives the same deltas for the same audio."""

    def __init__(self, rom: SrxStorage) -> None:
        self._waves = rom.waves
        self._found: dict[Hashable, int | None] = {}
        self._by_length: dict[int, set[int]] = {}
        for start, stop in rom.audio_spans().tolist():
            if start % GROUP == GUARD and stop <= rom.size:  # as `_encode` places them
                self._by_length.setdefault(stop - start, set()).add(start)

    def start_of(self, new_sample: NewSample) -> int | None:
        if new_sample.key not in self._found:
            starts = sorted(self._by_length.get(new_sample.frames, ()))
            deltas = new_sample.encoded(GUARD).deltas() if starts else ()
            same = (
                at
                for at in starts
                if np.array_equal(self._waves.deltas(range(at, at + new_sample.frames)), deltas)
            )
            self._found[new_sample.key] = next(same, None)
        return self._found[new_sample.key]


class _Plan:
    def __init__(self, rom: SrxStorage, loudest_gain: float) -> None:
        self.rom, self.editor = rom, TableEditor(rom)
        self._loudest = loudest_gain  # a level can only turn a sample down
        self._stored = _StoredAudio(rom)
        self.multisamples: list[int] = []
        self.losses: list[str] = []
        self._names = {item.name for item in rom.items("multisample")}
        self._slots: dict[Hashable, int] = {}
        self._uses: dict[int, _Use] = {}

    def include(self, instrument: Instrument, name: str) -> None:
        layers = from_instrument.layers(instrument)
        if not layers:
            self.losses.append(f"{name} has nothing that sounds, and was left out.")
            return
        self.losses += from_instrument.losses(instrument, layers)
        slots = {id(zone): self._slot(zone) for zone in instrument.zones}
        maps = [runs([slots[id(zone)] if zone else NO_LINK for zone in layer.zones]) for layer in layers]
        suffixes, listed = [layer.suffix for layer in layers], self.editor.multisamples.records

        def named(stem: str) -> list[bytes]:
            blanks = (with_runs(srx_multisample(srx_multisample_size(len(m))).blank, m) for m in maps)
            return [
                each.updated({"name": stem + suffix}).data
                for each, suffix in zip(blanks, suffixes, strict=True)
            ]

        records = named(free_name(name, suffixes, set()))
        if not all(record in listed for record in records):
            records = named(free_name(name, suffixes, self._names))
            listed += records
        self.multisamples += map(listed.index, records)

    def _slot(self, zone: Zone) -> int:
        sample, middle = zone.sample, (zone.keys.low + zone.keys.high) // 2
        cents = zone.cents(middle) - 100 * (middle - sample.root_key) - sample.tune
        use = _Use(NewSample.of(sample), cents, sample.gain * zone.gain)
        key = (use.new_sample.key, self._record(use, 0, 1), use.gain)
        if key not in self._slots:
            records, start = self.editor.samples.records, self._stored.start_of(use.new_sample)
            if start is not None and (twin := self._record(use, start, use.gain / self._loudest)) in records:
                self._slots[key] = records.index(twin)
            else:
                self._slots[key], self._uses[len(records)] = len(records), use
                records.append(bytes(self.editor.samples.stride))
        return self._slots[key]

    def _record(self, use: _Use, start: int, gain: float) -> bytes:
        record = use.new_sample.record(self.rom.sample_form.layout.blank, start, use.cents)
        return record.updated({"level": laws.gain_level(gain)}).data

    def store(self, progress: Progress) -> None:
        new_samples = {use.new_sample.key: use.new_sample for use in self._uses.values()}
        starts = {
            key: start
            for key, new_sample in new_samples.items()
            if (start := self._stored.start_of(new_sample)) is not None
        }
        new = [new_sample for key, new_sample in new_samples.items() if key not in starts]
        commit_if_room(self.editor, sum(footprint(new_sample.frames, GUARD) for new_sample in new))
        starts |= self._encode(new, progress)
        gains = {slot: use.gain / new_samples[use.new_sample.key].scale for slot, use in self._uses.items()}
        top = max([self._loudest, *gains.values()])
        if records := [
            self._record(use, starts[use.new_sample.key], gains[slot] / top)
            for slot, use in self._uses.items()
        ]:
            self.rom.image.write(self.rom.sample_rows[min(self._uses)].offset, b"".join(records))
        self.losses += (loss for new_sample in new_samples.values() for loss in new_sample.losses)

    def _encode(self, new_samples: list[NewSample], progress: Progress) -> dict[Hashable, int]:
        """The longest go first, so that the short ones fill the ends of the blocks."""
        space, starts = self.rom.free_space(), {}
        for new_sample in sorted(new_samples, key=lambda new_sample: -new_sample.frames):
            if (start := space.take_for_audio(new_sample.frames, GUARD)) is None:
                raise no_room(space, footprint(new_sample.frames, GUARD))
            starts[new_sample.key] = start
        for new_sample in watched(new_samples, progress):
            self.rom.waves.write_guarded(starts[new_sample.key], new_sample.encoded(GUARD))
        return starts
