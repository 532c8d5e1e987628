"""Deleting items from an SRX ROM. Its tables have no holes, so later items move down."""

from __future__ import annotations

from collections.abc import Collection, Sequence

import numpy as np

from app.formats.item import Item
from app.formats.progress import Progress, watched
from app.formats.rom.building.copying import own_row, records_of
from app.formats.rom.building.rewriting import release
from app.formats.rom.building.tables import KitListing, Listing, TableEditor, rekeyed
from app.formats.rom.directory import DELETED, KEY_OFFSETS, Type
from app.formats.rom.records import srx_multisample
from app.formats.rom.sample import RomSample
from app.formats.rom.space import merged
from app.formats.rom.srx_storage import SrxStorage
from app.formats.rom.synth.xv import DRUM_TONE, KIT_KEYS_AT
from app.formats.schema.fields import NO_LINK
from app.formats.schema.record import Record


def remove(rom: SrxStorage, items: Sequence[Item], progress: Progress) -> None:
    editor = TableEditor(rom)
    _unlink_waves(rom, {item.slot for item in items if item.kind.key == "multisample"})
    gone: dict[tuple[str, Listing], set[int]] = {}
    for item in items:
        listing, number = own_row(editor, item, "deleted")
        gone.setdefault((item.kind.key, listing), set()).add(number)
    _release_audio(rom, [item.slot for item in items if item.kind.key == "sample"], progress)
    # Kits go before their tones, and samples are unlinked while the multisamples still have their numbers.
    for kind in ("sample", "multisample", "patch", "kit", "tone"):
        for listing, numbers in ((key[1], numbers) for key, numbers in gone.items() if key[0] == kind):
            _drop(editor, kind, listing, numbers)
    editor.commit()


def _drop(editor: TableEditor, kind: str, listing: Listing, numbers: set[int]) -> None:
    records = records_of(kind, listing)
    if kind == "multisample" and _has_fixed_numbers(editor.rom):
        records[:] = [DELETED if number in numbers else record for number, record in enumerate(records)]
        return
    kept = [number for number in range(len(records)) if number not in numbers]
    records[:] = [records[number] for number in kept]
    if kind == "sample":
        _renumber_samples(editor, kept)
    elif kind == "multisample":
        ends = editor.multisamples.row_ends
        ends[:] = [ends[number] for number in kept]
    elif kind == "tone" and isinstance(listing, KitListing):
        _renumber_tones(listing, kept)


def _has_fixed_numbers(rom: SrxStorage) -> bool:
    """Whether anything names its multisamples by number: its own patches, or those of a plug-in."""
    own = (Type.SAMPLE, Type.MULTISAMPLE)
    return rom.is_nameless or any(entry.is_used and entry.type not in own for entry in rom.entries)


def _unlink_waves(rom: SrxStorage, slots: Collection[int]) -> None:
    """Also in tones that are switched off."""
    for user in (*rom.items("patch"), *rom.items("tone")) if slots else ():
        record = user.record
        if keys := [link.key for link in record.layout.links if record.stored(link) in slots]:
            user.clear_links(keys)


def _release_audio(rom: SrxStorage, slots: Collection[int], progress: Progress) -> None:
    others = np.delete(rom.audio_spans(), list(slots), axis=0)
    spans = merged(RomSample(rom, slot).points.span for slot in slots)
    for span in watched(spans, progress):
        release(rom, span, others)


def _renumber_samples(editor: TableEditor, kept: list[int]) -> None:
    moved = {old: new for new, old in enumerate(kept)}
    records = editor.multisamples.records
    for slot, data in enumerate(records):
        record = Record(srx_multisample(len(data)), data)
        links = record.layout.links
        records[slot] = record.updated({k.key: moved.get(int(record.stored(k)), NO_LINK) for k in links}).data


def _renumber_tones(listing: KitListing, kept: list[int]) -> None:
    """A key cannot be empty, so those that lose their tone get a silent one."""
    moved = {old + 1: new + 1 for new, old in enumerate(kept)}
    played = {number for kit in listing.records for number in KEY_OFFSETS.unpack_from(kit, KIT_KEYS_AT)}
    if orphaned := played - {0, *moved}:
        silent = DRUM_TONE.layout.blank.updated({"name": "Silence"}).data
        if silent not in listing.tones:
            listing.tones.append(silent)
        moved |= dict.fromkeys(orphaned, listing.tones.index(silent) + 1)
    listing.records[:] = [rekeyed(kit, moved) for kit in listing.records]
