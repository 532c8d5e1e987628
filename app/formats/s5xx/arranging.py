"""Arranging on an S-5XX: the parts play patches, patches hold tones, and a CD's groups hold areas."""

from collections.abc import Sequence
from types import MappingProxyType

from app.formats.arranging import Landing
from app.formats.arranging.arranger import Arranger
from app.formats.arranging.origins import Stack
from app.formats.errors import WavebankError
from app.formats.image import Image
from app.formats.item import Item
from app.formats.medium import Added, Medium
from app.formats.names import distinct_name
from app.formats.progress import Progress, unwatched
from app.formats.s5xx import floppy, placing
from app.formats.s5xx.disk import Area, Group
from app.formats.s5xx.drafts import Drafts
from app.formats.s5xx.items import Patch, Settings
from app.formats.s5xx.medium import Sounds
from app.formats.s5xx.placing import Placing
from app.formats.s5xx.records import patch, settings
from app.formats.s5xx.storage import ROM_TONES, TONES
from app.formats.s5xx.tone_item import Tone
from app.formats.sound.instrument import Instrument


class SoundsArranger(Arranger):
    holds = MappingProxyType({"settings": "patch", "patch": "tone"})
    creatable = (Patch.kind,)
    medium: Sounds

    def create(self, kind: str, name: str) -> Item:
        medium = self.medium
        medium.prepare()
        free = distinct_name(name, patch.NAME_LENGTH, {item.name for item in medium.items("patch")})
        slot = placing.claim(medium, "patch")
        medium.store_in("patch", slot, medium.patch_layout.blank.updated({"name": free}))
        return medium.at("patch", slot)

    def store(self, instruments: Sequence[Instrument], name: str, kind: str, progress: Progress) -> Added:
        return self.medium.add(instruments, name, progress)

    def store_zones(
        self, instruments: Sequence[Instrument], landing: Landing, progress: Progress
    ) -> tuple[list[dict[int, Stack]], list[str]]:
        """An empty patch takes on the key mode that the first instrument's layers need."""
        medium, drafts = self.medium, Drafts(self.medium)
        drafts.compose(instruments)
        patches, drafts.patches, drafts.players = drafts.patches, [], []
        if patches and not landing.item.uses():
            landing.item.set({key: patches[0].record[key] for key in ("key_mode", "threshold")})
        losses = Placing(medium, drafts).run().losses
        stored = {}
        for draft in drafts.tones.values():  # now that all are there, placing one again only finds it
            drafts.picked = [draft]
            stored[draft] = Placing(medium, drafts).run().items[0]
        maps = []
        for each in patches:
            keys = patch.keys(medium.model.s50)
            layers = {k: [each.links.get(patch.tone_key(table, k)) for table in patch.TABLES] for k in keys}
            maps.append({k: tuple(stored[d] for d in some if d) for k, some in layers.items() if any(some)})
        return maps, losses

    def transpose(self, item: Item, semitones: int) -> None:
        item.set({"root_key": item.record.number("root_key") - semitones})

    def link_keys(self, item: Item) -> list[str]:
        return _references(item, "patch") if isinstance(item, Settings) else super().link_keys(item)

    def free_links(self, item: Item) -> list[str]:
        """A part always names a slot. It is free if that is empty, or if the part is off."""
        record = item.record
        return [
            key
            for key in self.link_keys(item)
            if record[_channel_key(key)] == settings.OFF or not self.medium.has("patch", record.number(key))
        ]

    def link_all(self, children: Sequence[Item], landing: Landing) -> None:
        """A new patch may have gone into the slot that a free part names, and then needs no other."""
        if landing.link is None:
            item = landing.item
            played = {item.record[key] for key in {*self.link_keys(item)} - {*self.free_links(item)}}
            children = [child for child in children if child.slot not in played]
        super().link_all(children, landing)

    def link(self, item: Item, key: str, child: Item) -> None:
        """A part that is off gets a MIDI channel of its own."""
        channels = {item.record[_channel_key(each)] for each in self.link_keys(item)}
        if item.record[_channel_key(key)] == settings.OFF:
            item.set({_channel_key(key): next(n for n in range(1, settings.OFF) if n not in channels)})
        item.set({key: child.slot})

    def slots_for(self, item: Item) -> range:
        if isinstance(item, Tone) and item.slot >= TONES:
            return range(TONES, TONES + ROM_TONES)
        return range(self.medium.capacity.get(item.kind.key, 0))

    def move_to_slot(self, item: Item, slot: int) -> Item:
        """Links to the other slot change too, even if it is empty, so that all sounds as it did."""
        medium, kind = self.medium, item.kind.key
        if slot not in self.slots_for(item):
            raise WavebankError(f"There is no slot {slot} for {item.title}.")
        record, other = item.record, medium.get(kind, slot)
        if other:
            medium.store_in(kind, item.slot, other.record)
        else:
            medium.clear(kind, item.slot)
        medium.store_in(kind, slot, record)
        swapped = {item.slot: slot, slot: item.slot}
        for user in [*medium.settings(), *medium.items()]:
            record = user.record
            values = {key: record.number(key) for key in _references(user, kind)}
            user.store(record.updated({key: swapped[old] for key, old in values.items() if old in swapped}))
        return medium.at(kind, slot)


def _channel_key(patch_key: str) -> str:
    return f"{patch_key.removesuffix('patch')}channel"


def _references(item: Item, kind: str) -> list[str]:
    """The item's fields that name a slot of this kind. An original tone names itself as its source."""
    if item.kind.is_settings:
        return [key for key in item.record if key.startswith("part_") and key.endswith(f"_{kind}")]
    if kind != "tone":
        return []
    if isinstance(item, Tone):
        return ["source"] if item.slot < TONES else []
    return [link.key for link in item.layout.links]


class DiskArranger(Arranger):
    creatable = (Patch.kind,)

    def create(self, kind: str, name: str) -> Item:
        """A patch that is made on the disk itself begins the next empty area."""
        sounds = floppy.sounds_on(Image(floppy.blank("S-550")))
        area = self.medium.adopt([SoundsArranger(sounds).create(kind, name)]).items[0]
        assert isinstance(area, Area)
        return area.contents().items("patch")[0]

    def takes(self, landing: Landing, item: Item) -> bool:
        return isinstance(landing.item, Group) and self.medium.get("area", item.slot) == item

    def has_room(self, landing: Landing, items: Sequence[Item]) -> bool:
        return not set(items) <= set(landing.item.uses())

    def put(self, items: Sequence[Item], landing: Landing, progress: Progress = unwatched) -> Added:
        """An area belongs to one group, so it leaves the one that it was in."""
        for item in items:
            if not self.takes(landing, item):
                raise WavebankError(f"{landing.item.title} cannot take in {item.title}.")
            item.store(item.record.updated({"group": landing.item.slot}))
        return Added(list(items))


def arranger(medium: Medium) -> Arranger:
    return SoundsArranger(medium) if isinstance(medium, Sounds) else DiskArranger(medium)
