"""Stores drafts in a set of S-5XX sounds, reusing the tones and patches that are already there."""

from __future__ import annotations

import numpy as np

from app.formats.errors import NoRoomError, Shortfall, require_room
from app.formats.item import Item
from app.formats.medium import Added
from app.formats.s5xx import banks
from app.formats.s5xx.drafts import Drafts, PatchDraft, ToneDraft, filled
from app.formats.s5xx.items import Patch
from app.formats.s5xx.records import patch, tone
from app.formats.s5xx.storage import ROM_TONES, SEGMENT_FRAMES, TONES, BankRange, Storage
from app.formats.s5xx.tone_item import Tone
from app.formats.schema.fields import NO_LINK
from app.formats.schema.record import Record

_UNPLACED = {"source": 0, "sub_tone": 0, "bank": 0, "first_segment": 0, "segments": 0}


class Placing:
    def __init__(self, medium: Storage, drafts: Drafts) -> None:
        self._medium = medium
        self._drafts = drafts

    def run(self) -> Added:
        medium = self._medium
        medium.prepare()
        there = [Tone(medium, slot) for slot in medium.slots("tone")]
        waves = {t: filled(medium.wave(t.place).read()) if t.slot < TONES else None for t in there}
        drafts = list(self._drafts.tones.values())
        slots = {draft: twin.slot for draft in drafts if (twin := _twin_tone(draft, waves))}
        new = [draft for draft in drafts if draft not in slots]
        patches = {draft: self._twin_patch(draft, slots) for draft in self._drafts.patches}
        originals = {
            ToneDraft(t.record, wave): t.slot for t, wave in waves.items() if t.sort == tone.Sort.ORIGINAL
        }
        self._store_tones(new, slots, originals, new_patches=sum(slot is None for slot in patches.values()))
        stored = {
            draft: medium.at("patch", self._store_patch(draft, slots) if slot is None else slot)
            for draft, slot in patches.items()
        }
        items = [*stored.values(), *(medium.at("tone", slots[draft]) for draft in self._drafts.picked)]
        players = [[stored[draft]] if draft else [] for draft in self._drafts.players]
        return Added(list(dict.fromkeys(items)), list(dict.fromkeys(self._drafts.losses)), players)

    def _store_tones(
        self, new: list[ToneDraft], slots: dict[ToneDraft, int], there: dict[ToneDraft, int], new_patches: int
    ) -> None:
        """A tone whose wave is here already becomes a sub-tone, unless it is the copy of an original."""
        medium, originals, sources = self._medium, list[ToneDraft](), dict[ToneDraft, ToneDraft]()
        for draft in new:
            owners = reversed([*there, *originals]) if draft.is_sub else ()
            if source := next((o for o in owners if draft.can_play(o.wave or b"", o.record["rate"])), None):
                sources[draft] = source
            elif draft.wave is not None:
                originals.append(draft)
        places = self._make_room(new, originals, new_patches)
        for draft in new:
            slots[draft] = slot = claim(medium, "tone", in_rom=draft.wave is None)
            values: dict[str, int] = {}
            if draft in places:
                medium.write_wave(places[draft], np.frombuffer(draft.wave or b"", np.int16))
                values = {"source": slot, "sub_tone": 0, **places[draft]._asdict()}
            elif draft in sources:
                owner = Tone(medium, (there | slots)[sources[draft]])
                values = {"source": owner.slot, "sub_tone": 1, **owner.place._asdict()}
            medium.store_in("tone", slot, draft.record.updated(values))

    def _make_room(
        self, new: list[ToneDraft], originals: list[ToneDraft], new_patches: int
    ) -> dict[ToneDraft, BankRange]:
        medium, in_rom = self._medium, sum(draft.wave is None for draft in new)
        demands = [
            Shortfall("tone slots", len(new) - in_rom, len(_free(medium, "tone", False))),
            Shortfall("ROM tone slots", in_rom, len(_free(medium, "tone", True))),
            Shortfall("patch slots", new_patches, len(_free(medium, "patch", False))),
        ]
        places: dict[ToneDraft, BankRange] = {}
        try:
            places = banks.allocate(
                medium, {d: len(d.wave or b"") // (2 * SEGMENT_FRAMES) for d in originals}
            )
        except NoRoomError as error:
            demands[:0] = error.shortfalls
        require_room(*demands)
        return places

    def _linked(self, draft: PatchDraft, slots: dict[ToneDraft, int]) -> Record:
        record = draft.record
        links = {
            link.key: slots[draft.links[link.key]] if link.key in draft.links else NO_LINK
            for link in record.layout.links
        }
        return record.updated({key: slot for key, slot in links.items() if record[key] != slot})

    def _twin_patch(self, draft: PatchDraft, slots: dict[ToneDraft, int]) -> int | None:
        if not slots.keys() >= set(draft.links.values()):
            return None
        wanted = self._linked(draft, slots)
        return next((item.slot for item in self._medium.items("patch") if _plays_as(item, wanted)), None)

    def _store_patch(self, draft: PatchDraft, slots: dict[ToneDraft, int]) -> int:
        slot = claim(self._medium, "patch")
        self._medium.store_in("patch", slot, self._linked(draft, slots))
        return slot


def _plays_as(item: Item, wanted: Record) -> bool:
    """Whether a patch equals this record, but for links that make no sound."""
    record = item.record
    if record["name"] != wanted["name"]:
        return False
    played = {link.key: slot for link, slot in item.links() if item.medium.has("tone", slot)}
    tables = ("1", "2") if record["key_mode"] in patch.TWO_TABLES else ("1",)
    links = {link.key for link in record.layout.links}
    same_links = all(played.get(key, NO_LINK) == wanted[key] for key in links if key.endswith(tables))
    return same_links and all(record[key] == wanted[key] for key in record if key not in links)


def _twin_tone(draft: ToneDraft, waves: dict[Tone, bytes | None]) -> Tone | None:
    """A tone that has the draft's parameters and its audio."""
    wanted = _substance(draft.record, draft.wave)
    for item, wave in waves.items():
        record = item.record
        has_audio = draft.wave is None if wave is None else draft.can_play(wave, record["rate"])
        if has_audio and _substance(record, wave) == wanted:
            return item
    return None


def _substance(record: Record, wave: bytes | None) -> bytes:
    """A tone's parameters without its place. A ROM tone has no wave, and its place is its sound."""
    return (record if wave is None else record.updated(_UNPLACED)).data[: tone.SIZE]


def _free(medium: Storage, kind: str, in_rom: bool) -> list[int]:
    slots = (
        range(TONES, TONES + ROM_TONES * medium.model.rom_tones) if in_rom else range(medium.capacity[kind])
    )
    return [slot for slot in slots if not medium.has(kind, slot)]


def claim(medium: Storage, kind: str, in_rom: bool = False) -> int:
    """A free slot. Keys that still point at it would pick up the new tone, so such a slot comes last."""
    free = _free(medium, kind, in_rom)
    require_room(Shortfall(f"{kind} slots", 1, len(free)))
    if kind == "patch":
        return free[0]
    named = {slot for item in medium.items("patch") for _, slot in item.links()}
    slot = min(free, key=named.__contains__)
    unlink(medium, {slot}, only_played=True)
    return slot


def unlink(medium: Storage, tones: set[int], only_played: bool = False) -> None:
    for item in medium.items():
        links = item.all_links() if isinstance(item, Patch) and not only_played else item.links()
        if keys := [link.key for link, slot in links if slot in tones]:
            item.clear_links(keys)
