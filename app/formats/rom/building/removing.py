"""Deleting items from a board. Its tables have no holes, so later items move down."""

from collections.abc import Collection, Mapping, Sequence

import numpy as np

from app.formats.item import Item
from app.formats.progress import Progress, watched
from app.formats.rom.building.copying import own_row
from app.formats.rom.building.rewriting import release
from app.formats.rom.building.tables import Listing, TableEditor
from app.formats.rom.rom import WaveRom
from app.formats.rom.sample import RomSample
from app.formats.rom.space import merged
from app.formats.rom.synth.patches import Patch
from app.formats.schema.fields import NO_LINK
from app.formats.schema.record import Record


def remove(editor: TableEditor, items: Sequence[Item], progress: Progress) -> None:
    if waves := {item.slot for item in items if item.kind.key == "multisample"}:
        kept = [] if editor.keeps_numbers else _others(editor.multisamples.records, waves)
        _relink_waves(editor.rom, dict.fromkeys(waves, NO_LINK) | _moves(kept))
    gone: dict[tuple[str, Listing], set[int]] = {}
    for item in items:
        listing, number = own_row(editor, item, "deleted")
        gone.setdefault((item.kind.key, listing), set()).add(number)
    _release_audio(editor.rom, [item.slot for item in items if item.kind.key == "sample"], progress)
    # Kits go before their tones, and samples are unlinked while the multisamples still have their numbers.
    for kind in ("sample", "multisample", "patch", "kit", "tone"):
        for listing, numbers in ((key[1], numbers) for key, numbers in gone.items() if key[0] == kind):
            _drop(editor, kind, listing, numbers)
    editor.commit()


def _others(records: Sequence[bytes], numbers: Collection[int]) -> list[int]:
    return [number for number in range(len(records)) if number not in numbers]


def _moves(kept: Sequence[int]) -> dict[int, int]:
    return {old: new for new, old in enumerate(kept)}


def _drop(editor: TableEditor, kind: str, listing: Listing, numbers: set[int]) -> None:
    if kind == "multisample" and editor.keeps_numbers:
        for number in numbers:
            listing.records[number] = editor.deleted
        return
    listing.keep(kind, kept := _others(listing.of_kind(kind), numbers))
    if kind == "sample":
        _relink_samples(editor, _moves(kept))


def _relink_waves(rom: WaveRom, moves: Mapping[int, int]) -> None:
    """This reaches tones that are switched off too."""
    for user in (item for kind in ("patch", "kit", "tone") for item in rom.items(kind)):
        assert isinstance(user, Patch)
        record = user.record
        waves = {link.key: record.number(link.key) for link in record.layout.links if link.target != "tone"}
        if slots := {key: moves[slot] for key, slot in waves.items() if moves.get(slot, slot) != slot}:
            user.store(user.model.relinked(record, slots))


def _release_audio(rom: WaveRom, slots: Collection[int], progress: Progress) -> None:
    others = np.delete(rom.audio_spans(), list(slots), axis=0)
    spans = merged(RomSample(rom, slot).points.span for slot in slots)
    for span in watched(spans, progress):
        release(rom, span, others)


def _relink_samples(editor: TableEditor, moves: Mapping[int, int]) -> None:
    records = editor.multisamples.records
    for slot, data in enumerate(records):
        record = Record(editor.rom.multisample_layout(len(data)), data)
        links = record.layout.links
        records[slot] = record.updated({k.key: moves.get(int(record.stored(k)), NO_LINK) for k in links}).data
