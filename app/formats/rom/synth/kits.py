"""An SRX drum kit: 88 keys that point at drum tones, which the kits of a table share."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache

from app.formats.errors import WavebankError
from app.formats.pictures import KeyMap, Picture
from app.formats.rom import laws
from app.formats.rom.records import big
from app.formats.rom.srx_storage import SrxStorage
from app.formats.rom.synth.models import padded
from app.formats.rom.synth.patches import KIT, DrumTone, Patch
from app.formats.rom.synth.xv_models import KIT_KEYS, KIT_KEYS_AT, KIT_SIZE, has_keys
from app.formats.rom.to_instrument import on_key
from app.formats.schema.encodings import Coded
from app.formats.schema.fields import NO_LINK, Link
from app.formats.schema.record import Layout, group
from app.formats.sound.instrument import Zone
from app.formats.sound.notes import note_name

_KEYS = "Keys"


@lru_cache(maxsize=16)
def _with_keys(head: Layout, offsets: tuple[int, ...], first: int, size: int) -> Layout:
    """`offsets` are those of the table's tones, whose slots count on from `first`."""
    slots = {0: NO_LINK} | {offset: first + number for number, offset in enumerate(offsets)}
    links = (
        Link(
            f"key_{key}",
            "Drum tone",
            Coded(big(KIT_KEYS_AT + 4 * number, 4), slots),
            first,
            first + len(offsets) - 1,
            target="tone",
            row=note_name(key),
        )
        for number, key in enumerate(KIT_KEYS)
    )
    return padded(Layout(KIT_SIZE, head.entries, group(_KEYS, *links)), size)


class SrxKit(Patch):
    kind = KIT
    medium: SrxStorage

    @property
    def declaration(self) -> Layout:
        if not has_keys(self.model):
            return super().declaration
        table, _ = self.medium.locate("kit", self.slot)
        first = self.medium.first_slot("tone", table)
        return _with_keys(self.model.layout, table.tones, first, self.extent.length)

    def _key_slots(self) -> list[int]:
        record = self.record
        return [int(record.stored(link)) for link in record.layout.links]

    def links(self) -> list[tuple[Link, int]]:
        return [pair for pair in zip(self.layout.links, self._key_slots(), strict=True) if pair[1] != NO_LINK]

    def _tones(self) -> Iterator[tuple[int, DrumTone]]:
        for key, slot in zip(KIT_KEYS, self._key_slots(), strict=False):
            if slot != NO_LINK:
                yield key, DrumTone(self.medium, slot)

    def zones(self) -> list[Zone]:
        gain = laws.level_gain(int(self.record.get("level", 0)))
        sounds = {tone: tone.zones() for tone in {tone for _, tone in self._tones()}}
        return [
            replace(on_key(zone, key), gain=zone.gain * gain, source=tone.id, name=tone.title)
            for key, tone in self._tones()
            for zone in sounds[tone]
        ]

    def omissions(self) -> Iterator[str]:
        if not has_keys(self.model):
            yield from super().omissions()
            return
        if count := sum(any(tone.needs()) for _, tone in self._tones()):
            yield f"{count} of its keys need a synthesizer's internal waves or another board's."
        yield from self._effects()

    def pictures(self) -> Sequence[Picture]:
        slots = tuple(self._key_slots())
        return [KeyMap(_KEYS, "tone", KIT_KEYS.start, slots, groups=(_KEYS,))] if slots else []

    def assign_keys(self, layer: int, slots: Mapping[int, int]) -> None:
        if NO_LINK in slots.values():
            raise WavebankError("Each key of a kit has a drum tone. Give it one whose waves are off.")
        self.set({f"key_{key}": slot for key, slot in slots.items()})
