"""An XV's drum kit, whose 88 keys each play a drum tone. On an SRX board the kits of a table share those."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache

from app.formats.pictures import KeyMap, Picture
from app.formats.rom.records import big
from app.formats.rom.srx_storage import SrxStorage
from app.formats.rom.synth import laws
from app.formats.rom.synth.drawing import KEYS_GROUP
from app.formats.rom.synth.models import padded
from app.formats.rom.synth.patches import KIT, DrumTone, Patch
from app.formats.rom.synth.xv import KIT_KEYS, KIT_KEYS_AT, KIT_SIZE
from app.formats.rom.to_instrument import on_key
from app.formats.schema.encodings import Coded
from app.formats.schema.fields import NO_LINK, Link
from app.formats.schema.record import Layout, group
from app.formats.sound.instrument import Zone
from app.formats.sound.notes import note_name


class XvKit(Patch):
    kind = KIT

    @abstractmethod
    def key_slots(self) -> list[int]:
        """The drum tone of each key, or NO_LINK. The list is empty where only the kit's name is decoded."""

    def tones(self) -> dict[int, DrumTone]:
        """The drum tone of each key that has one."""
        keys = zip(KIT_KEYS, self.key_slots(), strict=False)
        return {
            key: tone for key, slot in keys if isinstance(tone := self.medium.get("tone", slot), DrumTone)
        }

    def zones(self) -> list[Zone]:
        gain, tones = laws.patch_gain(int(self.plain.get("level", 0))), self.tones()
        sounds = {tone: tone.zones() for tone in set(tones.values())}
        return [
            replace(on_key(zone, key), gain=zone.gain * gain, source=tone.id, name=tone.title)
            for key, tone in tones.items()
            for zone in sounds[tone]
        ]

    def omissions(self) -> Iterator[str]:
        if count := sum(any(tone.needs()) for tone in self.tones().values()):
            yield f"{count} of its keys need a synthesizer's internal waves or another board's."
        yield from super().omissions()

    def unplayed(self) -> Iterator[str]:
        return (name for tone in dict.fromkeys(self.tones().values()) for name in tone.unplayed())

    def pictures(self) -> Sequence[Picture]:
        """A key whose tone has no wave counts as empty."""
        sounding = {tone.slot for tone in set(self.tones().values()) if any(tone.waves())}
        slots = tuple(slot if slot in sounding else NO_LINK for slot in self.key_slots())
        return [KeyMap(KEYS_GROUP, "tone", KIT_KEYS.start, slots, groups=(KEYS_GROUP,))] if slots else []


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
    return padded(Layout(KIT_SIZE, head.entries, group(KEYS_GROUP, *links)), size)


class LinkedKit(XvKit):
    """A kit whose keys link to the drum tones of its table."""

    medium: SrxStorage

    @property
    def declaration(self) -> Layout:
        if not self.model.is_decoded:
            return super().declaration
        table, _ = self.medium.locate("kit", self.slot)
        first = self.medium.first_slot("tone", table)
        return _with_keys(self.model.layout, table.tones, first, self.extent.length)

    def key_slots(self) -> list[int]:
        record = self.record
        return [int(record.stored(link)) for link in record.layout.links]

    def links(self) -> list[tuple[Link, int]]:
        return [pair for pair in zip(self.layout.links, self.key_slots(), strict=True) if pair[1] != NO_LINK]
