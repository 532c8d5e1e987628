"""Items on their way to an S-7XX medium, and copies of those that are on one."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import partial as bind

from app.formats.item import Item
from app.formats.names import distinct_name
from app.formats.s7xx.items import Listed
from app.formats.s7xx.records import partial, patch, performance, sample, volume
from app.formats.s7xx.records.common import NAME_LENGTH
from app.formats.s7xx.storage import Storage, segments_for
from app.formats.s7xx.to_instrument import split_name
from app.formats.schema.fields import NO_LINK
from app.formats.schema.record import Layout, Record

# The bytes at the front of a record that floppies and hard disks have alike.
BODY_SIZES = {"volume": 32, "performance": 256, "patch": 256, "partial": 128, "sample": 48}


@dataclass(eq=False)
class Draft:
    kind: str
    record: Record  # in the layout of wherever it comes from
    links: dict[str, Draft] = field(default_factory=dict)
    extension: bytes | None = None
    segments: int = 0
    audio: Callable[[], bytes] = bytes
    made: bool = False  # by us, and no copy
    aliases: tuple[str, ...] = ()  # other names that it would have had, had they been free

    @property
    def name(self) -> str:
        return str(self.record["name"])


def layout_for(kind: str, on_disk: bool, extended: bool = False) -> Layout:
    if kind == "performance":
        return performance.layout(on_disk, extended)
    if kind in ("patch", "partial"):
        return patch.layout(on_disk) if kind == "patch" else partial.layout(on_disk)
    module = volume if kind == "volume" else sample
    layout: Layout = module.DISK if on_disk else module.FLOPPY
    return layout


def lifted(item: Item) -> Draft:
    """One item as a draft, without its links."""
    assert isinstance(item, Listed)
    draft = Draft(item.kind.key, item.record, extension=item.extension())
    if item.kind.has_audio:
        extents = item.medium.audio_extents(item.slot)
        draft.segments = segments_for(sum(extent.length for extent in extents))
        draft.audio = bind(item.medium.image.gather, extents)
    return draft


def copies(items: Sequence[Item]) -> list[Draft]:
    """Drafts of these items and all below them. A link to an empty slot is dropped."""
    made: dict[Item, Draft] = {}

    def copy(item: Item) -> Draft:
        if item not in made:
            made[item] = lifted(item)
            targets = ((link.key, item.medium.get(link.target, slot)) for link, slot in item.links())
            made[item].links = {key: copy(target) for key, target in targets if target}
        return made[item]

    return [copy(item) for item in items]


def twins(medium: Storage, items: Iterable[Item]) -> tuple[list[Draft], dict[Draft, int]]:
    """Drafts of these items under new names, and the slots of the drafts that they link to."""
    taken: dict[tuple[str, str | None], set[str]] = {}
    for kind in BODY_SIZES:
        for stem, side in map(split_name, medium.names(kind).values()):
            taken.setdefault((kind, side), set()).add(stem)
    drafts, used = [], dict[Item, Draft]()
    for item in items:
        draft, (stem, side) = lifted(item), split_name(item.name)
        # Both halves of a pair take the same number, as long as both are duplicated.
        stem = distinct_name(stem, NAME_LENGTH - 2 * bool(side), taken[draft.kind, side])
        draft.record = draft.record.updated({"name": f"{stem:14}={side}" if side else stem})
        for link, slot in item.links():
            if target := medium.get(link.target, slot):
                draft.links[link.key] = used[target] = used.get(target) or lifted(target)
        drafts.append(draft)
    return drafts, {draft: target.slot for target, draft in used.items()}


def unlinked(record: Record) -> dict[str, int]:
    return dict.fromkeys((link.key for link in record.layout.links), NO_LINK)
