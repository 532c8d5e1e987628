"""Copying items of any wave ROM into an SRX ROM: audio and records bit for bit, but for their links."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Sequence

import numpy as np

from app.formats.errors import WavebankError
from app.formats.item import Item, reach
from app.formats.medium import Added
from app.formats.names import distinct_name
from app.formats.progress import Progress, watched
from app.formats.rom.building.adding import commit_if_room
from app.formats.rom.building.rewriting import copy_audio, shifted
from app.formats.rom.building.tables import KitListing, Listing, TableEditor, rekeyed
from app.formats.rom.dpcm import CELL
from app.formats.rom.multisample import Multisample, key_slots, runs, with_runs
from app.formats.rom.records import (
    JV_MULTISAMPLE,
    JV_RATE,
    NAME_LENGTH,
    ONE_SHOT,
    srx_multisample,
    srx_multisample_size,
)
from app.formats.rom.sample import RomSample
from app.formats.rom.space import footprint, merged
from app.formats.rom.srx_storage import SrxStorage
from app.formats.rom.store import RecordItem, RecordStore
from app.formats.rom.synth import xv
from app.formats.rom.synth.kits import SrxKit
from app.formats.rom.synth.patches import Patch
from app.formats.schema.fields import NO_LINK
from app.formats.schema.record import Record

TableRow = tuple[Listing, int]  # a number within a table; the slot is known only once all tables are written


def adopt(rom: SrxStorage, items: Sequence[Item], progress: Progress) -> Added:
    adoption = _Adoption(rom)
    wanted = [item for item in reach(items) if isinstance(item, RecordItem) and not item.kind.is_settings]
    for kind in ("sample", "multisample", "tone", "kit", "patch"):
        for item in wanted:
            if item.kind.key == kind:
                adoption.include(item)
    adoption.store(progress)
    brought = {used for item in adoption.places for used in item.uses()} - set(items)
    topmost = [item for item in wanted if item in adoption.places and item not in brought]
    arrived = (_item_at(rom, item.kind.key, adoption.places[item]) for item in topmost)
    return Added(list(dict.fromkeys(arrived)), adoption.losses)


def duplicate(rom: SrxStorage, items: Sequence[Item], progress: Progress) -> list[Item]:
    editor, places = TableEditor(rom), []
    taken = {kind: {item.name for item in rom.items(kind)} for kind in {item.kind.key for item in items}}
    names = [item.name and distinct_name(item.name, NAME_LENGTH, taken[item.kind.key]) for item in items]
    for item in items:
        listing, number = own_row(editor, item, "duplicated")
        records = records_of(item.kind.key, listing)
        records.append(records[number])
        places.append((item.kind.key, (listing, len(records) - 1)))
    editor.commit()
    twins = [_item_at(rom, *place) for place in places]
    with rom.editing_many():
        for twin, name in zip(watched(twins, progress), names, strict=True):
            if name:
                twin.set({"name": name})
    return twins


def own_row(editor: TableEditor, item: Item, verb: str) -> TableRow:
    if item.kind.is_settings or (isinstance(item, Patch) and not _is_decoded(item)):
        raise WavebankError(f"{item.title} cannot be {verb}: Wavebank does not know all that it refers to.")
    table, number = editor.rom.locate(item.kind.key, item.slot)
    return editor.of(table), number


def records_of(kind: str, listing: Listing) -> list[bytes]:
    return listing.tones if kind == "tone" and isinstance(listing, KitListing) else listing.records


def _is_decoded(item: Patch) -> bool:
    """Whether it has a form that SRX ROMs hold, and whose links are known."""
    return any(map(item.model.is_like, (xv.PATCH, xv.KIT, xv.DRUM_TONE)))


def _item_at(rom: SrxStorage, kind: str, place: TableRow) -> Item:
    listing, number = place
    table = next(table for table in rom.tables_of(kind) if table.entry.index == listing.entry.index)
    return rom.at(kind, rom.first_slot(kind, table) + number)


class _Adoption:
    def __init__(self, rom: SrxStorage) -> None:
        self.rom, self.editor = rom, TableEditor(rom)
        self.places: dict[Item, TableRow] = {}
        self.losses: list[str] = []
        self._new: dict[int, tuple[RomSample, Record]] = {}  # samples whose audio is still to be copied
        self._alike: dict[bytes, list[RomSample]] = {}
        for slot in rom.slots("sample"):
            own = RomSample(rom, slot)
            self._alike.setdefault(_without_address(own.record), []).append(own)

    def include(self, item: RecordItem) -> None:
        """What it uses has been included already."""
        if isinstance(item, RomSample):
            self._include_sample(item)
        elif isinstance(item, Multisample):
            self._put(item, self.editor.multisamples, self._multisample(item))
        elif isinstance(item, Patch) and _is_decoded(item):
            self._include_patch(item)
        elif isinstance(item, Patch):
            carried = "Only their multisamples were copied." if item.model.parts else "They were left out."
            self.losses.append(
                f"{item.model.name} {item.kind.plural.lower()} cannot be carried over. {carried}"
            )

    def _put(self, item: Item, listing: Listing, data: bytes) -> None:
        records = records_of(item.kind.key, listing)
        fitted = data if item.kind.key == "tone" else listing.fit(data)
        if fitted not in records:
            records.append(fitted)
        self.places[item] = listing, records.index(fitted)

    def _include_sample(self, item: RomSample) -> None:
        span, listing = item.points.span, self.editor.samples
        if not span:
            self.losses.append("Samples whose audio is not in their ROM were left out.")
            return
        record = self._sample(item)
        alike = self._alike.get(_without_address(record), [])
        deltas = item.medium.waves.deltas(span) if alike else ()
        twins = (own for own in alike if np.array_equal(self.rom.waves.deltas(own.points.span), deltas))
        if twin := next(twins, None):
            self.places[item] = listing, twin.slot
            return
        self.places[item] = listing, len(listing.records)
        self._new[len(listing.records)] = item, record
        listing.records.append(bytes(listing.stride))

    def _sample(self, item: RomSample) -> Record:
        """A sample's record in this ROM's form, claiming no more audio than the sample has."""
        old, layout = item.record, self.rom.sample_form.layout
        if "rate" in old:
            record = Record(layout, self.editor.samples.fit(old.data))
        else:
            record = layout.blank.updated(
                {"rate": JV_RATE, **{key: old[key] for key in old if key in layout.fields}}
            )
        # An idle loop point may be anywhere, and must not leave the address space when it moves.
        points = item.points
        loop, end = old.number("loop_start"), len(points.played) - 1
        if points.loop or 0 <= loop <= end + 1:
            return record.updated({"loop_end": end})
        return record.updated(
            {"loop_end": end, "loop_start": end, "loop_mode": old.number("loop_mode") | ONE_SHOT}
        )

    def _moved(self, source: RecordStore, kind: str, slot: int) -> int:
        place = self.places.get(source.at(kind, slot))
        return place[1] if place else NO_LINK

    def _multisample(self, item: Multisample) -> bytes:
        record = item.record
        if item.declaration is JV_MULTISAMPLE:
            ranges = runs(key_slots(record))
            record = with_runs(srx_multisample(srx_multisample_size(len(ranges))).blank, ranges)
            record = Record(record.layout, item.data[:NAME_LENGTH] + record.data[NAME_LENGTH:])
        if item.name != record["name"] and item.name:
            record = record.updated({"name": distinct_name(item.name, NAME_LENGTH, set())})
        return self._relinked(item, record).data

    def _relinked(self, item: RecordItem, record: Record) -> Record:
        links = record.layout.links
        return record.updated(
            {k.key: self._moved(item.medium, k.target, int(record.stored(k))) for k in links}
        )

    def _include_patch(self, item: Patch) -> None:
        kind, record = item.kind.key, item.record
        assert isinstance(item.medium, type(self.rom))  # no other holds patches of these forms
        source, _ = item.medium.locate(kind, item.slot)
        listing = self.editor.listing(kind, source.entry.version)
        if isinstance(item, SrxKit):
            first = item.medium.first_slot("tone", source)
            moved = (self._moved(item.medium, "tone", first + n) + 1 for n in range(len(source.tones)))
            self._put(item, listing, rekeyed(record.data, dict(zip(source.tones, moved, strict=True))))
            return
        own = (part for part in item.model.parts if item.medium.holds(item.model.wave_set(record, part)))
        boards = {f"{part.prefix}group_id": self.rom.number for part in own}
        self._put(item, listing, self._relinked(item, record).updated(boards).data)

    def store(self, progress: Progress) -> None:
        """Samples that share audio in their own ROM share it here too."""
        sources = {id(item.medium): item.medium for item, _ in self._new.values()}
        spans = {
            key: merged(item.points.span for item, _ in self._new.values() if id(item.medium) == key)
            for key in sources
        }
        pieces = sorted(
            ((key, span) for key in spans for span in spans[key]), key=lambda piece: -len(piece[1])
        )
        commit_if_room(self.editor, sum(footprint(len(span), span.start % CELL) for _, span in pieces))
        space, distances = self.rom.free_space(), {}
        for key, span in watched(pieces, progress):
            start = copy_audio(self.rom, space, sources[key].waves.read(span), span.start)
            distances[key, span] = start - span.start
        records = []
        for item, record in self._new.values():
            key = id(item.medium)
            piece = spans[key][
                bisect_right(spans[key], item.points.span.start, key=lambda span: span.start) - 1
            ]
            records.append(record.updated(shifted(record, distances[key, piece])).data)
        if records:
            self.rom.image.write(self.rom.sample_rows[min(self._new)].offset, b"".join(records))


def _without_address(record: Record) -> bytes:
    return record.updated(shifted(record, -record.number("address"))).data
