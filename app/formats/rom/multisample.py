"""A multisample: ranges of keys, each up to a top key, with a sample or none."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby
from typing import NamedTuple

from app.formats.errors import WavebankError
from app.formats.findings import Finding
from app.formats.item import Kind
from app.formats.pictures import KeyMap, Picture
from app.formats.rom.records import KEY_RANGES, NAME_LENGTH, NO_SAMPLE, range_offsets, range_sample, top_key
from app.formats.rom.rom import RomItem
from app.formats.schema.encodings import decode_text
from app.formats.schema.fields import NO_LINK, Link, Number
from app.formats.schema.record import Layout, Record
from app.formats.sound.instrument import Instrument, Span, Zone
from app.formats.words import counted

KEYS = 128


class KeyRange(NamedTuple):
    number: int  # from 1
    low: int
    high: int
    sample: int


def key_ranges(record: Record) -> Iterator[KeyRange]:
    """The key ranges in force: a key plays the first range that reaches up to it."""
    low = 0
    for number, (top, at) in enumerate(range_offsets(record.layout), 1):
        if (high := min(record.data[top], KEYS - 1)) >= low:
            sample = int.from_bytes(record.data[at : at + 2])
            yield KeyRange(number, low, high, NO_LINK if sample == NO_SAMPLE else sample)
            low = high + 1
        if low == KEYS:
            return


def key_slots(record: Record) -> list[int]:
    """The sample under each key."""
    slots = [each.sample for each in key_ranges(record) for _ in range(each.low, each.high + 1)]
    return slots + [NO_LINK] * (KEYS - len(slots))


def runs(slots: Sequence[int]) -> list[tuple[int, int]]:
    """The top key and the sample of each range that puts these samples under the keys."""
    return [(max(keys), slot) for slot, keys in groupby(range(KEYS), slots.__getitem__)]


def with_runs(record: Record, ranges: Sequence[tuple[int, int]]) -> Record:
    """Any further ranges of the record are turned off."""
    values: dict[str, int] = {}
    for number in range(1, len(record.layout.links) + 1):
        top, sample = ranges[number - 1] if number <= len(ranges) else (KEYS - 1, NO_LINK)
        values |= {top_key(number): top, range_sample(number): sample}
    return record.updated(values)


class Multisample(RomItem):
    kind = Kind("multisample", "Multisample", "Multisamples", is_instrument=True)

    @property
    def declaration(self) -> Layout:
        return self.medium.multisample_layout(self.extent.length)

    @property
    def name(self) -> str:
        stored = self.medium.tables.read(self.extent.offset, NAME_LENGTH)
        return decode_text(stored) if has_name(stored) else self.medium.given_name(self.slot)

    def limits(self, field: Number, record: Record) -> tuple[int, int]:
        """A top key stays between its neighbours, if those are in order."""
        keys = [top_key(number) for number in range(1, len(record.layout.links) + 1)]
        if field.key not in keys:
            return super().limits(field, record)
        tops = [0, *(record.clamped(key) for key in keys), KEYS - 1]
        below, _, above = tops[keys.index(field.key) :][:3]
        return (below, above) if below <= above else (0, KEYS - 1)

    def links(self) -> list[tuple[Link, int]]:
        record = self.record
        links = record.layout.links
        return [
            (links[each.number - 1], each.sample) for each in key_ranges(record) if each.sample != NO_LINK
        ]

    def zones(self) -> list[Zone]:
        zones = []
        for each in key_ranges(self.record):
            item = self.medium.get("sample", each.sample)
            if item and (sample := item.sample()) and sample.end:
                zones.append(Zone(sample, item.id, item.id, sample.name, Span(each.low, each.high)))
        return zones

    def instrument(self) -> Instrument:
        return Instrument(self.title, tuple(self.zones()), self.id)

    def pictures(self) -> Sequence[Picture]:
        return [KeyMap("Keys", "sample", 0, tuple(key_slots(self.record)), groups=(KEY_RANGES,))]

    def assign_keys(self, layer: int, slots: Mapping[int, int]) -> None:
        self.require_editable()
        for key, slot in slots.items():
            if not 0 <= key < KEYS or (slot != NO_LINK and not self.medium.has("sample", slot)):
                raise WavebankError(f"Sample {slot} cannot be put on key {key}: one of them does not exist.")
        before = key_slots(self.record)
        if (after := [slots.get(key, slot) for key, slot in enumerate(before)]) != before:
            self.store_runs(runs(after))

    def store_runs(self, ranges: Sequence[tuple[int, int]]) -> None:
        if len(ranges) > (most := len(self.layout.links)):
            raise WavebankError(f"That takes {len(ranges)} key ranges; a multisample here has {most}.")
        self.store(with_runs(self.record, ranges))

    def detail(self) -> str:
        return counted(len(self.links()), "range")

    def marks(self) -> list[Finding]:
        watched = [*self.medium.watched(), *self.extents()]
        key = ("marks", self.id, len(self.medium.sample_rows))
        return list(self.medium.cached(key, watched, super().marks))


def has_name(record: bytes) -> bool:
    """Roland Cloud's ROMs leave the names blank."""
    return bool(record[:NAME_LENGTH].strip(b" \0\xff"))
