"""An SR-JV80 board's tables as listings, and writing them back with their entries in the blocks' headers."""

from dataclasses import replace
from typing import ClassVar

from app.formats.errors import Shortfall, WavebankError, require_room
from app.formats.item import Item
from app.formats.rom.building.tables import Listing, TableEditor, TableRow
from app.formats.rom.dpcm import BLOCK
from app.formats.rom.header import JV_HEADER
from app.formats.rom.jv_storage import DELETED, ENTRY_COUNT, KINDS, MODELS, WAVE_TYPES, HeaderEntry, JvStorage
from app.formats.rom.records import JV_MULTISAMPLE
from app.formats.rom.rom import WaveRom
from app.formats.rom.synth import jv80
from app.formats.rom.synth.models import Model
from app.formats.rom.synth.patches import Patch
from app.formats.schema.record import Record

MOST = {"sample": 32767, "multisample": 255, "patch": 256, "kit": 256}
NEXT_AT, NEXT_STEP, NO_NEXT = 0x44, 0x10, 0x08  # a header names the next block that declares tables

_PLACES = {kind: place for place, kind in KINDS.items()}
_FOLLOW_PATCHES = (_PLACES["kit"], ENTRY_COUNT - 1)  # while unused, these entries repeat the patches' address


def is_jv(model: Model) -> bool:
    """Whether SR-JV80 boards have tables in this form."""
    return any(model.is_like(each) for models in MODELS.values() for each in models.values())


class JvListing(Listing):
    def __init__(self, entry: HeaderEntry, records: list[bytes]) -> None:
        super().__init__(entry.stride, records)
        self.entry = entry

    def append(self, kind: str, record: bytes) -> int:
        """A full table takes a new multisample in the place of a deleted one."""
        if kind != "multisample" or len(self.records) < MOST[kind] or DELETED not in self.records:
            return super().append(kind, record)
        self.records[number := self.records.index(DELETED)] = record
        return number


class JvEditor(TableEditor):
    rom: JvStorage
    models: ClassVar = {"patch": jv80.PATCH, "kit": jv80.KIT}
    most_ranges = len(JV_MULTISAMPLE.links)
    deleted = DELETED
    makes_patches = True

    def __init__(self, rom: JvStorage) -> None:
        self.rom = rom
        self._listings: dict[tuple[int, int], JvListing] = {}  # by block and place

    @property
    def keeps_numbers(self) -> bool:
        """The patches that the owner of a real board has made are in the synthesizer."""
        return not self.rom.knows_every_table()

    def listing(self, kind: str, model: Model | None = None) -> Listing:
        if kind in WAVE_TYPES:
            table_type = WAVE_TYPES[kind]
        else:
            table_type = next(key for key, m in MODELS[kind].items() if m.is_like(model or self.models[kind]))
        known = [*self.rom.tables_of(kind), *(listing.entry for listing in self._listings.values())]
        entry = next((e for e in known if (e.kind, e.type) == (kind, table_type)), None)
        return self._of(entry or self._vacant(kind, table_type))

    def _vacant(self, kind: str, table_type: int) -> HeaderEntry:
        """An entry for a new table. A JV-880 reads only the first block's, which are kept for its forms."""
        entries = [entry for entry in self.rom.entries if entry.kind == kind]
        if any(entry.is_used and (entry.type == table_type or kind in WAVE_TYPES) for entry in entries):
            raise WavebankError(f"The board's {kind} table cannot be decoded, so it is not changed.")
        free = [e for e in entries if not e.is_used and (e.block, e.place) not in self._listings]
        if kind in MODELS and MODELS[kind][table_type] is not self.models[kind]:
            free = sorted((e for e in free if e.block), key=lambda entry: entry.type != table_type)
        if not free:
            raise WavebankError(f"The board's headers have no place for another table of {kind} records.")
        return replace(free[0], type=table_type, count=0)

    def _of(self, entry: HeaderEntry) -> JvListing:
        if (key := (entry.block, entry.place)) not in self._listings:
            others = (table.span for table in self.rom.declared if table.stride and table != entry)
            if any(max(span.start, entry.span.start) < min(span.stop, entry.span.stop) for span in others):
                raise WavebankError(f"The board's {entry.kind} table overlaps another, so it is not changed.")
            records = entry.rows.records(self.rom.image) if entry.count else []
            self._listings[key] = JvListing(entry, records)
        return self._listings[key]

    def row_of(self, item: Item) -> TableRow:
        table, number = self.rom.locate(item.kind.key, item.slot)
        return self._of(table), number

    def item_at(self, kind: str, row: TableRow) -> Item:
        listing, slot = row
        for table in self.rom.tables_of(kind):
            if self._listings.get((table.block, table.place)) is listing:
                break
            slot += table.count
        return self.rom.at(kind, slot)

    def blank_multisample(self, ranges: int) -> Record:
        return JV_MULTISAMPLE.blank

    def model_for(self, patch: Patch) -> Model:
        """Every synthesizer reads the JV-80's form. A patch from a file keeps its own, to lose nothing."""
        model, kind = patch.model, patch.kind.key
        if not is_jv(model):
            raise WavebankError(f"{patch.title} is for an {model.name}. It can go only into an SRX ROM.")
        has_table = any(table.model and table.model.is_like(model) for table in self.rom.tables_of(kind))
        return model if has_table or not isinstance(patch.medium, WaveRom) else self.models[kind]

    def cautions(self) -> list[str]:
        grown = {each.entry.model for each in self._listings.values() if len(each.records) > each.entry.count}
        cautions = []
        for kind, models in MODELS.items():
            first, *later = models.values()
            held = [table.model for table in self.rom.tables_of(kind)]
            if not grown.isdisjoint(held[:-1]):
                cautions.append(f"Each {kind} of the board's later tables now has a higher number in its id.")
            for model in (model for model in later if model in held):
                if model in grown and not (self.rom.wave_set.number and self._had(model)):
                    cautions.append(
                        f"A JV-880 does not list the {model.name} table, and how a board states the number "
                        f"that a {model.name} {kind} names is not known."
                    )
                if (first in grown and model not in grown) or (first in held and not self._had(model)):
                    cautions.append(
                        f"A {model.name} lists only the board's own {model.name} table, "
                        f"and so does not show a JV-80 {kind}."
                    )
        return cautions

    def _had(self, model: Model) -> bool:
        return all(each.entry.count for each in self._listings.values() if each.entry.model is model)

    def slot_demands(self) -> list[Shortfall]:
        return [
            Shortfall(
                f"{entry.kind} slots", len(each.records) - entry.count, max(MOST[entry.kind] - entry.count, 0)
            )
            for each in self._listings.values()
            if (entry := each.entry)
        ]

    def growth(self) -> int:
        return sum(max(len(each.data()) - len(each.entry.span), 0) for each in self._listings.values())

    def commit(self) -> None:
        require_room(*self.slot_demands())
        before, moving = self.rom.entries, []
        for listing in self._listings.values():
            data, entry = listing.data(), listing.entry
            stays = len(data) <= len(entry.span)
            if entry.count:
                self.rom.image.write(entry.address, (data if stays else b"").ljust(len(entry.span), b"\0"))
                self._enter(entry, before, len(listing.records) if stays else 0, entry.address)
            if not stays:
                moving.append(listing)
        space = self.rom.free_space()
        for listing in sorted(moving, key=lambda listing: listing.entry.place):
            self._enter(listing.entry, before, len(listing.records), self._place(listing.data(), space))
            if not listing.entry.count:
                self._chain(listing.entry.block)

    def _enter(self, entry: HeaderEntry, before: list[HeaderEntry], count: int, address: int) -> None:
        """Give a table its count and address, also in the entries that repeat them."""
        taken = self._listings.keys()
        for other in (other for other in before if (other.block, other.place) not in taken):
            repeats = entry.count and other.address == entry.address
            follows = entry.kind == "patch" and other.block == entry.block and other.place in _FOLLOW_PATCHES
            if repeats or (follows and not other.count and other.address in (0, entry.address)):
                is_twin = other.is_used and other.place == entry.place
                self._write(replace(other, count=count if is_twin else other.count, address=address))
        self._write(replace(entry, count=count, address=address))

    def _write(self, entry: HeaderEntry) -> None:
        at = entry.block + JV_HEADER.size
        for value, size in ((entry.type, 1), (entry.count, 2), (entry.address, 4)):
            self.rom.image.write(at + size * entry.place, value.to_bytes(size))
            at += size * ENTRY_COUNT

    def _chain(self, block: int) -> None:
        """Put a block's header among those that a synthesizer follows from the first."""
        image, earlier = self.rom.image, 0
        while earlier < (following := image.read(earlier + NEXT_AT, 1)[0] // NEXT_STEP * BLOCK) <= block:
            earlier = following
        if earlier != block:
            onward = following // BLOCK * NEXT_STEP if following > block else NO_NEXT
            image.write(block + NEXT_AT, bytes([onward]))
            image.write(earlier + NEXT_AT, bytes([block // BLOCK * NEXT_STEP % 256]))
