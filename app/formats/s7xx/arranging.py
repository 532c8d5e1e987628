"""Arranging on an S-7XX: volumes hold performances, those patches, those partials, and those samples."""

from collections.abc import Mapping, Sequence
from typing import TypeVar

from app.formats.arranging import Landing
from app.formats.arranging.arranger import Arranger
from app.formats.arranging.origins import Stack
from app.formats.errors import Shortfall, WavebankError, require_room
from app.formats.item import Item
from app.formats.medium import Added
from app.formats.names import distinct_name
from app.formats.progress import Progress, unwatched
from app.formats.s7xx.composing import Composer
from app.formats.s7xx.drafts import Draft, layout_for
from app.formats.s7xx.items import Partial, Patch, Performance, Volume
from app.formats.s7xx.medium import S7xxMedium
from app.formats.s7xx.placing import Placing
from app.formats.s7xx.records import partial, patch, volume
from app.formats.s7xx.records.common import KEYS, NAME_LENGTH
from app.formats.s7xx.storage import CHILD
from app.formats.schema.fields import NO_LINK
from app.formats.sound.instrument import Instrument
from app.formats.sound.sample import PANS

T = TypeVar("T")

_COARSE = 48  # semitones either way, in a slot and in its partial
_CHANNELS = range(1, 17)
_SUB_SAMPLE_SIZE = 32


class S7xxArranger(Arranger):
    holds = CHILD
    creatable = (Volume.kind, Performance.kind, Patch.kind, Partial.kind)
    medium: S7xxMedium

    def create(self, kind: str, name: str) -> Item:
        medium = self.medium
        if kind == "volume" and not medium.on_disk and medium.has("volume", 0):
            raise WavebankError(f"A floppy holds one volume, and this one has “{medium.label}”.")
        free = distinct_name(name.replace("=", "-"), NAME_LENGTH, set(medium.names(kind).values()))
        draft = Draft(kind, layout_for(kind, on_disk=False).blank.updated({"name": free}), made=True)
        medium.prepare()
        return Placing(medium, [draft]).run(unwatched, reuse=False).items[0]

    def store(self, instruments: Sequence[Instrument], name: str, kind: str, progress: Progress) -> Added:
        composer, placing, added = self._composed(instruments, name, kind, progress)
        if kind in ("performance", "patch"):
            added.players = [[placing.item_of(draft)] if draft else [] for draft in composer.patches]
        return added

    def store_zones(
        self, instruments: Sequence[Instrument], landing: Landing, progress: Progress
    ) -> tuple[list[dict[int, Stack]], list[str]]:
        """An empty patch becomes a one-shot patch if its first sounds need that."""
        target, was_empty = landing.item, not landing.item.uses()
        composer, placing, added = self._composed(instruments, target.title, "partial", progress)
        patches = list(filter(None, composer.patches))
        if any(each.record["one_shot"] for each in patches) and not target.record["one_shot"]:
            if was_empty:
                target.set({"one_shot": 1})
            else:
                added.losses.append(f"{target.title} is no one-shot patch, so these sounds end at note-off.")
        maps: list[dict[int, Stack]] = [
            {key: (placing.item_of(d),) for key in KEYS if (d := each.links.get(patch.partial_key(key)))}
            for each in patches
        ]
        return maps, added.losses

    def _composed(
        self, instruments: Sequence[Instrument], name: str, kind: str, progress: Progress
    ) -> tuple[Composer, Placing, Added]:
        """Compose whole volumes, and store them only from this kind down."""
        self.medium.prepare()
        composer = Composer(self.medium)
        drafts = composer.volumes(instruments, name)
        if not drafts:
            raise WavebankError(f"{name} has no sound on the S-7XX's keys, A0 to C8.")
        while drafts[0].kind != kind:
            drafts = _below(drafts)
        placing = Placing(self.medium, drafts)
        added = placing.run(progress)
        return composer, placing, Added(added.items, [*composer.losses, *added.losses])

    def transpose(self, item: Item, semitones: int) -> None:
        """Each slot moves by its own key follow. The partial's tuning takes what a slot's cannot."""
        record = item.record
        wanted = {}  # in cents
        for link, _ in item.links():
            slot = link.key.removesuffix("sample")
            present = 100 * record.number(f"{slot}coarse_tune") + record.number(f"{slot}fine_tune")
            wanted[slot] = present + round(100 * semitones * record.number(f"{slot}key_follow") / 8)
        furthest = round(max(wanted.values(), key=abs) / 100)
        shared = furthest - max(min(furthest, _COARSE), -_COARSE)
        values = {"coarse_tune": record.number("coarse_tune") + shared}
        for slot, cents in wanted.items():
            coarse = round(cents / 100)
            values |= {f"{slot}coarse_tune": coarse - shared, f"{slot}fine_tune": cents - 100 * coarse}
        item.set(values)

    def move_key_settings(self, item: Item, sources: Mapping[int, int]) -> None:
        """An exclusive group goes with its drum, and a key that is left falls back to Poly."""
        record = item.record
        left = {patch.assign_key(old): 0 for old in sources.values()}
        moved = {patch.assign_key(new): record.number(patch.assign_key(old)) for new, old in sources.items()}
        item.store(record.updated(left | moved))

    def is_cheap_twin(self, item: Item) -> bool:
        return not item.kind.has_audio

    # Parts, layers and rows

    def has_room(self, landing: Landing, items: Sequence[Item]) -> bool:
        """A volume lists a performance only once."""
        is_listed = isinstance(landing.item, Volume) and items and set(items) <= set(landing.item.uses())
        return (landing.link is not None or not is_listed) and super().has_room(landing, items)

    def link_all(self, children: Sequence[Item], landing: Landing) -> None:
        if not isinstance(target := landing.item, Volume):
            super().link_all(children, landing)
            return
        listed, slots = [slot for _, slot in target.links()], [child.slot for child in children]
        if landing.link is None:
            self._list(target, list(dict.fromkeys([*listed, *slots])))
        else:
            others = [slot for slot in listed if slot not in slots]
            at = volume.PERFORMANCES.index(landing.link)
            self._list(target, [*others[:at], *slots, *others[at:]])

    def link(self, item: Item, key: str, child: Item) -> None:
        was_free = key in self.free_links(item)
        item.set({key: child.slot})
        row = key.removesuffix(child.kind.key)
        if isinstance(item, Performance) and was_free:
            item.set({f"{row}on": 1, f"{row}channel": _free_channel(item, row)})
        elif (sample := child.sample()) and child.partner():
            item.set({f"{row}pan": 32 * PANS[sample.side]})

    def replace_children(self, item: Item, slots: Mapping[int, int]) -> None:
        if isinstance(item, Volume):
            listed = (slots.get(slot, slot) for _, slot in item.links())
            self._list(item, list(dict.fromkeys(slot for slot in listed if slot != NO_LINK)))
        else:
            super().replace_children(item, slots)

    def _list(self, item: Volume, slots: Sequence[int]) -> None:
        require_room(Shortfall(f"places in {item.title}", len(slots), len(volume.PERFORMANCES)))
        item.list_performances(slots)
        self.medium.outdate_totals(item)

    def is_ordered(self, item: Item) -> bool:
        return isinstance(item, Volume | Performance | Partial)

    def move_link(self, item: Item, key: str, to: str) -> None:
        if not self.is_ordered(item):
            super().move_link(item, key, to)
        keys, record = self.link_keys(item), item.record
        order = _moved(keys, keys.index(key), keys.index(to))
        if isinstance(item, Volume):
            item.list_performances([slot for old in order if (slot := record.number(old)) != NO_LINK])
            return
        sub_samples = item.extension() if isinstance(item, Partial) else None
        child = CHILD[item.kind.key]
        rows = {
            old.removesuffix(child): new.removesuffix(child) for old, new in zip(order, keys, strict=True)
        }
        values = {
            new + field.removeprefix(old): record[field]
            for old, new in rows.items()
            for field in record
            if old != new and field.startswith(old)
        }
        item.store(record.updated(values))
        if sub_samples and (at := self.medium.extension_at("partial", item.slot)) is not None:
            blocks = [sub_samples[_SUB_SAMPLE_SIZE * (n - 1) : _SUB_SAMPLE_SIZE * n] for n in partial.SLOTS]
            self.medium.image.write(at, b"".join(blocks[keys.index(old)] for old in order))


def arranger(medium: S7xxMedium) -> Arranger:
    return S7xxArranger(medium)


def _below(drafts: Sequence[Draft]) -> list[Draft]:
    return list(dict.fromkeys(child for draft in drafts for child in draft.links.values()))


def _moved(things: Sequence[T], index: int, to: int) -> list[T]:
    others = [*things[:index], *things[index + 1 :]]
    return [*others[:to], things[index], *others[to:]]


def _free_channel(performance: Item, row: str) -> int:
    """The part's own channel if no other part plays on it, or else the first that is free."""
    record = performance.record
    rows = {link.key.removesuffix("patch") for link, _ in performance.links()} - {row}
    used = {record.number(f"{other}channel") for other in rows if record[f"{other}on"]}
    own = record.number(f"{row}channel")
    return next((channel for channel in (own, *_CHANNELS) if channel not in used), own)
