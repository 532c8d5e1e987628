"""Tones and patches on their way to a set of S-5XX sounds: copied from another, or made from instruments."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from app.formats.item import Item
from app.formats.names import fit_name
from app.formats.s5xx import from_instrument
from app.formats.s5xx.items import Patch
from app.formats.s5xx.records import patch, tone
from app.formats.s5xx.storage import SEGMENT_FRAMES, Storage, segments_for
from app.formats.s5xx.tone_item import NEEDS_ROM, Tone
from app.formats.schema.encodings import Value
from app.formats.schema.record import Layout, Record
from app.formats.sound.fitting import long_enough, loudest, zones_by_key
from app.formats.sound.instrument import Instrument, Zone
from app.formats.sound.pcm import Pcm


@dataclass(eq=False)
class ToneDraft:
    record: Record
    wave: bytes | None  # int16 values that fill whole segments; None for a ROM tone
    is_sub: bool = False  # it may share a wave that is there already
    needed: int | None = None  # the frames of the wave that matter to it, if not all

    def can_play(self, wave: bytes, rate: Value) -> bool:
        """Whether another tone's wave holds all that this one needs."""
        if self.wave is None or rate != self.record["rate"]:
            return False
        return wave == self.wave if self.needed is None else wave.startswith(self.wave[: 2 * self.needed])


@dataclass(eq=False)
class PatchDraft:
    record: Record
    links: dict[str, ToneDraft] = field(default_factory=dict)


def filled(pcm: Pcm) -> bytes:
    return np.pad(pcm, (0, segments_for(len(pcm)) * SEGMENT_FRAMES - len(pcm))).astype(np.int16).tobytes()


def converted(record: Record, layout: Layout) -> Record:
    """A patch or the settings for another machine: the S-50's records differ from the others'."""
    if record.layout.fields.keys() == layout.fields.keys():
        return Record(layout, record.data)
    shared = {
        key: value for key, value in record.items() if key in layout.fields and not key.startswith("bytes_")
    }
    texts = {key: str(shared.pop(key)) for key, value in list(shared.items()) if isinstance(value, str)}
    fitted = layout.blank.fitted({key: int(value) for key, value in shared.items()})
    return fitted.updated(
        {key: "".join(c if c.isascii() else "?" for c in text) for key, text in texts.items()}
    )


class Drafts:
    """All that arrives together."""

    def __init__(self, medium: Storage) -> None:
        self._medium = medium
        self.tones: dict[Hashable, ToneDraft] = {}
        self.patches: list[PatchDraft] = []
        self.picked: list[ToneDraft] = []
        self.players: list[PatchDraft | None] = []  # one for each instrument that was composed
        self.losses: list[str] = []

    def copy(self, item: Item) -> None:
        if isinstance(item, Tone):
            self.picked += filter(None, [self._copy_tone(item)])
        elif isinstance(item, Patch):
            draft = PatchDraft(converted(item.record, self._medium.patch_layout))
            for tone_item in item.uses():
                assert isinstance(tone_item, Tone)
                self._copy_tone(tone_item)
            for link, slot in item.all_links():  # a table that is not played keeps the tones that come anyway
                if link.key in draft.record and (target := self.tones.get(item.medium.at("tone", slot))):
                    draft.links[link.key] = target
            self.patches.append(draft)

    def _copy_tone(self, item: Tone) -> ToneDraft | None:
        if item.sort == tone.Sort.ROM and not self._medium.model.rom_tones:
            self.losses.append(f"{item.title} stays behind. {NEEDS_ROM}")
            return None
        if item not in self.tones:
            if (source := item.original()) and source != item:
                self._copy_tone(source)
            wave = None if item.sort == tone.Sort.ROM else filled(item.medium.wave(item.place).read())
            self.tones[item] = ToneDraft(item.record, wave, item.sort == tone.Sort.SUB)
        return self.tones[item]

    def compose(self, instruments: Sequence[Instrument]) -> None:
        scale, keys = loudest(instruments), patch.keys(self._medium.model.s50)
        for instrument in instruments:
            stacks = {
                key: [instrument.zones[i] for i in some]
                for key, some in zones_by_key(instrument, keys).items()
            }
            self.players.append(self._compose_patch(instrument.name, stacks, scale) if stacks else None)

    def _compose_patch(self, name: str, stacks: dict[int, list[Zone]], scale: float) -> PatchDraft:
        pairs = {key: from_instrument.softest_and_loudest(zones) for key, zones in stacks.items()}
        values = from_instrument.patch_values(list(pairs.values()))
        record = self._medium.patch_layout.blank.fitted(values)
        draft = PatchDraft(record.updated({"name": fit_name(name, patch.NAME_LENGTH)}))
        tones = {id(zone): zone for zones in pairs.values() for zone in zones}
        drafts = {identity: self._compose_tone(zone, scale) for identity, zone in tones.items()}
        for key, zones in pairs.items():
            # A key with one zone must sound on both sides of a switch or a fade.
            both = values["key_mode"] in (patch.KeyMode.SWITCH, patch.KeyMode.CROSSFADE)
            for table, zone in zip(patch.TABLES, zones * 2 if both else zones, strict=False):
                draft.links[patch.tone_key(table, key)] = drafts[id(zone)]
        self.patches.append(draft)
        return draft

    def _compose_tone(self, zone: Zone, scale: float) -> ToneDraft:
        zone = replace(zone, sample=long_enough(zone.sample, tone.SHORTEST))
        values = from_instrument.tone_values(zone, scale, self._medium.model.s50)
        record = tone.layout(tone.Sort.ORIGINAL).blank.fitted(values)
        key = (zone.sample.audio.key, record.data)
        if key not in self.tones:
            named = record.updated({"name": fit_name(zone.sample.name, tone.NAME_LENGTH)})
            sample = zone.sample
            # The frame after a loop's end is played too.
            needed = max(sample.audio.length, sample.end, sample.loop.end + 1 if sample.loop else 0)
            self.tones[key] = ToneDraft(
                named, filled(from_instrument.wave(sample)), is_sub=True, needed=needed
            )
        return self.tones[key]
