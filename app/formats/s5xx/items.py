"""An S-5XX patch, and the settings that are saved beside the sounds."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import groupby

from app.formats.errors import WavebankError
from app.formats.findings import Finding
from app.formats.image import Extent
from app.formats.item import Item, Kind
from app.formats.pictures import KeyMap, Picture
from app.formats.s5xx import to_instrument
from app.formats.s5xx.records import patch
from app.formats.s5xx.storage import SEGMENT_FRAMES, Storage
from app.formats.s5xx.tone_item import NEEDS_ROM, Tone
from app.formats.schema.fields import Link
from app.formats.schema.record import Layout, Record
from app.formats.sound.instrument import Instrument, Span, Zone
from app.formats.words import size_text


class Settings(Item):
    kind = Kind("settings", "Label, function and MIDI", "Settings", is_settings=True)
    medium: Storage

    @property
    def layout(self) -> Layout:
        return self.medium.model.settings_layout

    def extents(self) -> Sequence[Extent]:
        return self.medium.extents("settings", 0)


class Patch(Item):
    kind = Kind("patch", "Patch", "Patches", is_instrument=True)
    medium: Storage

    @property
    def layout(self) -> Layout:
        return self.medium.patch_layout

    def extents(self) -> Sequence[Extent]:
        return self.medium.extents("patch", self.slot)

    @property
    def slot_label(self) -> str:
        return self.medium.model.slot_label("patch", self.slot)

    def keep_in_step(self, before: Record, keys: Iterable[str]) -> None:
        if not self.name.strip():
            raise WavebankError("A patch needs a name: a slot without one counts as empty.")

    def _tables(self) -> tuple[int, ...]:
        """The tables of tones that the patch's key mode plays."""
        return patch.TABLES if self.record["key_mode"] in patch.TWO_TABLES else patch.TABLES[:1]

    def all_links(self) -> list[tuple[Link, int]]:
        """Also those of a table that its key mode does not play."""
        return super().links()

    def links(self) -> list[tuple[Link, int]]:
        played = tuple(map(str, self._tables()))
        return [(link, slot) for link, slot in self.all_links() if link.key.endswith(played)]

    def _tones(self, table: int) -> tuple[int, ...]:
        record = self.record
        return tuple(record.number(patch.tone_key(table, key)) for key in patch.keys(self.medium.model.s50))

    def _zones(self) -> Iterator[Zone]:
        record, s50 = self.record, self.medium.model.s50
        for table in self._tables():
            key = patch.keys(s50).start
            for slot, run in groupby(self._tones(table)):
                keys = Span(key, key + len(list(run)) - 1)
                key = keys.high + 1
                tone = self.medium.get("tone", slot)
                if isinstance(tone, Tone) and (alone := tone.zone()):
                    yield from to_instrument.in_patch(
                        alone, record, table, keys, s50 or bool(tone.record["aftertouch"])
                    )

    def instrument(self) -> Instrument:
        silent = tuple(f"{tone.title}: {NEEDS_ROM}" for tone in self.uses() if not tone.sample())
        return Instrument(self.title, tuple(self._zones()), self.id, silent)

    def pictures(self) -> Sequence[Picture]:
        record, low, played = self.record, patch.keys(self.medium.model.s50).start, self._tables()
        switches = record["key_mode"] == patch.KeyMode.SWITCH
        return [
            KeyMap(
                label,
                "tone",
                low,
                self._tones(table),
                table - 1,
                table in played,
                (patch.SPLIT_GROUP,),
                threshold="threshold" if switches and table == 2 else None,
                shift=12 * record.clamped("octave_shift"),
            )
            for table, label in zip(patch.TABLES, ("1st Tone", "2nd Tone"), strict=True)
        ]

    def assign_keys(self, layer: int, slots: Mapping[int, int]) -> None:
        self.set({patch.tone_key(layer + 1, key): slot for key, slot in slots.items()})

    def detail(self) -> str:
        cells = {
            cell
            for tone in self.uses()
            if isinstance(tone, Tone) and tone.sample()
            for cell in tone.place.cells
        }
        return size_text(len(cells) * SEGMENT_FRAMES * 3 // 2) if cells else ""

    def marks(self) -> list[Finding]:
        """The samplers leave keys on empty tones as a matter of course: that is how a key is silenced."""
        return [replace(mark, fault=False) for mark in super().marks()]
