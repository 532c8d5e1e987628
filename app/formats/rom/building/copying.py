"""Copying items into a board: audio and records bit for bit, but for their links."""

from bisect import bisect_right
from collections.abc import Sequence

import numpy as np

from app.formats.errors import WavebankError
from app.formats.item import Item, reach
from app.formats.medium import Added
from app.formats.names import distinct_name
from app.formats.progress import Progress, watched
from app.formats.rom import laws
from app.formats.rom.building.new_sample import tuned
from app.formats.rom.building.patch_copying import PatchCopier
from app.formats.rom.building.rewriting import copy_audio, shifted
from app.formats.rom.building.tables import TableEditor, TableRow
from app.formats.rom.dpcm import CELL
from app.formats.rom.multisample import Multisample, key_slots, runs, with_runs
from app.formats.rom.records import JV_MULTISAMPLE, JV_RATE, NAME_LENGTH, ONE_SHOT
from app.formats.rom.sample import RomSample
from app.formats.rom.space import footprint, merged
from app.formats.rom.store import RecordItem
from app.formats.rom.synth.patches import Patch
from app.formats.schema.fields import NO_LINK
from app.formats.schema.record import Record

_RETUNED = (
    "An SR-JV80 has one rate, 32 kHz. Samples at another kept their bits, and got a root key and a fine tune "
    "that make up for it: each key has its pitch, but an exported file plays at another speed."
)


def adopt(editor: TableEditor, items: Sequence[Item], progress: Progress) -> Added:
    adoption = _Adoption(editor)
    patches = PatchCopier(editor, adoption.rows)
    wanted = [item for item in reach(items) if isinstance(item, RecordItem) and not item.kind.is_settings]
    for kind in ("sample", "multisample", "tone", "kit", "patch"):
        for item in (item for item in wanted if item.kind.key == kind):
            if isinstance(item, Patch):
                patches.include(item)
            else:
                adoption.include(item)
    adoption.store(progress)
    brought = {used for item in adoption.rows for used in item.uses()} - set(items)
    topmost = [item for item in wanted if item in adoption.rows and item not in brought]
    arrived = list(dict.fromkeys(editor.item_at(item.kind.key, adoption.rows[item]) for item in topmost))
    losses = [*adoption.losses, *patches.losses(arrived), *editor.cautions()]
    return Added(arrived, list(dict.fromkeys(losses)))


def duplicate(editor: TableEditor, items: Sequence[Item], progress: Progress) -> list[Item]:
    rom, rows = editor.rom, []
    taken = {kind: {item.name for item in rom.items(kind)} for kind in {item.kind.key for item in items}}
    names = [item.name and distinct_name(item.name, NAME_LENGTH, taken[item.kind.key]) for item in items]
    for item in items:
        kind, (listing, number) = item.kind.key, own_row(editor, item, "duplicated")
        rows.append((kind, (listing, listing.append(kind, listing.of_kind(kind)[number]))))
    editor.commit()
    twins = [editor.item_at(*row) for row in rows]
    with rom.editing_many():
        for twin, name in zip(watched(twins, progress), names, strict=True):
            if name:
                twin.set({"name": name})
    return twins


def own_row(editor: TableEditor, item: Item, verb: str) -> TableRow:
    if item.kind.is_settings or (isinstance(item, Patch) and not item.model.is_decoded):
        raise WavebankError(f"{item.title} cannot be {verb}: Wavebank does not know all that it refers to.")
    return editor.row_of(item)


class _Adoption:
    """The samples and multisamples on their way."""

    def __init__(self, editor: TableEditor) -> None:
        self.rom, self.editor = editor.rom, editor
        self.rows: dict[Item, TableRow] = {}
        self.losses: list[str] = []
        self._new: dict[int, tuple[RomSample, Record]] = {}  # samples whose audio is still to be copied
        self._alike: dict[bytes, list[RomSample]] = {}
        for slot in self.rom.slots("sample"):
            own = RomSample(self.rom, slot)
            self._alike.setdefault(_without_address(own.record), []).append(own)

    def include(self, item: RecordItem) -> None:
        """What it uses has been included already."""
        if isinstance(item, RomSample):
            self._include_sample(item)
        elif isinstance(item, Multisample):
            listing = self.editor.multisamples
            self.rows[item] = listing, listing.include("multisample", self._multisample(item))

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
            self.rows[item] = listing, twin.slot
            return
        self.rows[item] = listing, len(listing.records)
        self._new[len(listing.records)] = item, record
        listing.records.append(bytes(listing.stride))

    def _sample(self, item: RomSample) -> Record:
        """A sample's record in this ROM's form, claiming no more audio than the sample has."""
        old, layout = item.record, self.rom.sample_form.layout
        if ("rate" in old) == ("rate" in layout.fields):
            record = Record(layout, self.editor.samples.fit(old.data))
        else:
            numbers, shared = item.numbers, {key: old[key] for key in old if key in layout.fields}
            record = layout.blank.updated(shared).fitted({"rate": numbers.rate})
            if "rate" in old and numbers.rate != JV_RATE:
                self.losses.append(_RETUNED)
                record = tuned(record, numbers.root, numbers.fine_tune * laws.CENTS_A_STEP, numbers.rate)
        # An idle loop point may be anywhere, and must not leave the address space when it moves.
        points = item.points
        loop, end = old.number("loop_start"), len(points.played) - 1
        if points.loop or 0 <= loop <= end + 1:
            return record.updated({"loop_end": end})
        return record.updated(
            {"loop_end": end, "loop_start": end, "loop_mode": old.number("loop_mode") | ONE_SHOT}
        )

    def _multisample(self, item: Multisample) -> bytes:
        record, ranges = item.record, runs(key_slots(item.record))
        blank = self.editor.blank_multisample(len(ranges))
        if len(ranges) > len(blank.layout.links):
            raise WavebankError(
                f"{item.title} has {len(ranges)} key ranges; here it can have {self.editor.most_ranges}."
            )
        if (item.declaration is JV_MULTISAMPLE) != (blank.layout is JV_MULTISAMPLE):
            record = Record(
                blank.layout, item.data[:NAME_LENGTH] + with_runs(blank, ranges).data[NAME_LENGTH:]
            )
        if item.name != record["name"] and item.name:
            record = record.updated({"name": distinct_name(item.name, NAME_LENGTH, set())})
        rows = {
            k.key: self.rows.get(item.medium.at("sample", record.number(k.key))) for k in record.layout.links
        }
        return record.updated({key: row[1] if row else NO_LINK for key, row in rows.items()}).data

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
        self.editor.commit_if_room(sum(footprint(len(span), span.start % CELL) for _, span in pieces))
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
