"""Copying patches, kits and drum tones into a board, in their own form or else in one that the board has."""

from collections.abc import Iterator, Sequence

from app.formats.item import Item, reach
from app.formats.rom.building.srx_tables import with_keys
from app.formats.rom.building.tables import Listing, TableEditor, TableRow
from app.formats.rom.synth import xv
from app.formats.rom.synth.converting import Conversion
from app.formats.rom.synth.kits import XvKit
from app.formats.rom.synth.models import Home, Model, Part, WaveSet
from app.formats.rom.synth.patches import Patch
from app.formats.schema.fields import NO_LINK
from app.formats.words import first_few


class PatchCopier:
    def __init__(self, editor: TableEditor, rows: dict[Item, TableRow]) -> None:
        """`rows` says where the items that were copied so far lie, and gains those that are included."""
        self._editor, self._rows, self._own_waves = editor, rows, editor.rom.wave_set
        self._left_out: dict[str, None] = {}
        self._lost: dict[tuple[str, str], dict[str, None]] = {}  # settings, by the two models

    def include(self, item: Patch) -> None:
        """What it uses has been included already."""
        if not item.model.is_decoded:
            self._left_out[f"{item.model.name} {item.kind.plural.lower()}"] = None
            return
        kind, model = item.kind.key, self._editor.model_for(item)
        listing = self._editor.listing(kind, model)
        if isinstance(item, XvKit):
            tones = item.tones()
            numbers = [self._rows[tones[key]][1] if key in tones else None for key in xv.KIT_KEYS]
            data = with_keys(listing, item.data, numbers)
        elif kind == "tone" or item.model.is_like(model):
            data = self._relinked(item)
        elif model.is_like(xv.KIT):
            data = self._as_xv_kit(item, listing)
        else:
            data = self._converted(item, model)
        self._rows[item] = listing, listing.include(kind, data)

    def losses(self, arrived: Sequence[Item]) -> Iterator[str]:
        """Sentences on what was not carried over, once the tables are written."""
        for what in self._left_out:
            yield f"{what} cannot be carried over. They were left out."
        for (source, target), lost in self._lost.items():
            without = f" Left behind: {first_few(list(lost), 12)}." if lost else ""
            yield f"Sounds of the {source} were put into the form of the {target}.{without}"
        rom = self._editor.rom
        patches = (item for item in reach(arrived) if isinstance(item, Patch))
        if names := [p.title for p in patches if not all(rom.has(k.target, slot) for k, slot in p.links())]:
            yield f"This board lacks waves that are named by {first_few(names, 4)}. Those tones are silent."

    def _moved(self, item: Patch, slot: int) -> int:
        row = self._rows.get(item.medium.at("multisample", slot)) if slot != NO_LINK else None
        return row[1] if row else NO_LINK

    def _relinked(self, item: Patch) -> bytes:
        """The record as it is, but that the waves which came along are named as this board's."""
        model, record = item.model, item.record
        moved = {link.key: self._moved(item, record.number(link.key)) for link in record.layout.links}
        own = [part for part in model.parts if item.medium.holds(model.wave_set(record, part))]
        return model.with_home(model.relinked(record, moved), own, self._own_waves).data

    def _converted(self, item: Patch, model: Model) -> bytes:
        conversion = Conversion.of(item.model, item.plain, model, self._own_waves, item.title)
        conversion.carry()
        by_key = {part.key or part.prefix: part for part in model.parts}
        for part, wave_set, slots in item.waves():
            if to := by_key.get(part.key or part.prefix):
                conversion.carry(part, to)
                self._give_wave(conversion, to, item, wave_set, slots)
            else:
                conversion.lost[part.label.lower()] = None
        return self._finished(conversion)

    def _as_xv_kit(self, item: Patch, listing: Listing) -> bytes:
        """Each key of a JV's kit becomes a drum tone."""
        tones, first = {}, xv.DRUM_TONE.parts[0]
        for part, wave_set, slots in item.waves():
            wave = item.medium.get("multisample", slots[0]) if item.medium.holds(wave_set) else None
            name = wave.title if wave else part.label
            conversion = Conversion.of(item.model, item.plain, xv.DRUM_TONE, self._own_waves, name)
            conversion.carry(part, also=first)
            self._give_wave(conversion, first, item, wave_set, slots)
            tones[part.key] = listing.include("tone", self._finished(conversion))
        head = Conversion.of(item.model, item.plain, xv.KIT, self._own_waves, item.title).new
        return with_keys(listing, head.data, [tones.get(key) for key in xv.KIT_KEYS])

    def _give_wave(
        self, conversion: Conversion, part: Part, item: Patch, wave_set: WaveSet, slots: Sequence[int]
    ) -> None:
        """A wave that did not come along is named as before, if the number means the same to both models."""
        model = conversion.target
        if item.medium.holds(wave_set):
            wave_set, slots = self._own_waves, [self._moved(item, slot) for slot in slots]
        elif wave_set.home is Home.INTERNAL or wave_set.home not in model.homes:
            conversion.lost[f"tones that play {wave_set}"] = None
            return
        if NO_LINK not in slots:
            conversion.new = model.with_waves(conversion.new, part, wave_set, slots)

    def _finished(self, conversion: Conversion) -> bytes:
        self._lost.setdefault((conversion.source.name, conversion.target.name), {}).update(conversion.lost)
        return conversion.new.data
