"""Arranging on a board: patches and kits hold multisamples, and those hold samples."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from types import MappingProxyType

from app.formats.arranging import Landing
from app.formats.arranging.arranger import Arranger
from app.formats.arranging.keys import Share
from app.formats.arranging.origins import Origin, Stack, key_maps
from app.formats.errors import Shortfall, require_room
from app.formats.item import Item
from app.formats.medium import Added, Medium
from app.formats.names import distinct_name
from app.formats.progress import Progress
from app.formats.rom import from_instrument
from app.formats.rom.board import Board
from app.formats.rom.building.adding import Addition, with_tone
from app.formats.rom.building.srx_tables import with_keys
from app.formats.rom.from_instrument import Layer
from app.formats.rom.multisample import KEYS, Multisample
from app.formats.rom.records import NAME_LENGTH
from app.formats.rom.synth import xv
from app.formats.rom.synth.models import WAVES, Part
from app.formats.rom.synth.patches import KIT, JvKit, Patch
from app.formats.sound.instrument import Instrument, Span, Zone


class BoardArranger(Arranger):
    creatable = (Patch.kind, KIT, Multisample.kind)
    medium: Board

    def __init__(self, medium: Board) -> None:
        super().__init__(medium)
        drums = {"kit": "tone", "tone": "multisample"} if "tone" in medium.editor().models else {}
        self.holds = MappingProxyType(
            {"patch": "multisample", "kit": "multisample", "multisample": "sample"} | drums
        )

    def create(self, kind: str, name: str) -> Item:
        editor, rom = self.medium.editor(), self.medium
        free = distinct_name(name, NAME_LENGTH, {item.name for item in rom.items(kind)})
        listing = editor.listing(kind)
        if model := editor.models.get(kind):
            data = model.blank(rom.wave_set, free).data
            data = with_keys(listing, data, [None] * len(xv.KIT_KEYS)) if model is xv.KIT else data
        else:
            data = editor.blank_multisample(1).updated({"name": free}).data
        row = listing, listing.append(kind, data if kind == "tone" else listing.fit(data))
        editor.commit()
        return editor.item_at(kind, row)

    # Sounds from files and from other families

    def add(
        self, instruments: Sequence[Instrument], name: str, landing: Landing, progress: Progress
    ) -> Added:
        """In a patch, they become tones with their own envelopes and ranges."""
        patch = landing.item
        if not isinstance(patch, Patch) or key_maps(patch) or not patch.model.parts:
            return super().add(instruments, name, landing, progress)
        addition, model = Addition(self.medium.editor(), instruments), patch.model
        parts, record, tones = self._open_parts(patch, landing), patch.plain, []
        slots: dict[Layer, int] = {}
        for instrument in instruments:
            own_name, room = instrument.name or name, max(len(parts) // len(instruments), 1)
            composition = addition.compose(instrument, own_name, model, room)
            slots |= addition.multisamples(composition.multisamples, own_name)
            tones += composition.tones
        require_room(Shortfall(f"places in {patch.title}", len(tones), len(parts)))
        addition.store(progress)
        for part, tone in zip(parts, tones, strict=False):
            record = with_tone(model, record, part, tone, self.medium.wave_set, slots)
        patch.store(record)
        return Added([self.medium.at("multisample", slot) for slot in slots.values()], addition.losses)

    def store_zones(
        self, instruments: Sequence[Instrument], landing: Landing, progress: Progress
    ) -> tuple[list[dict[int, Stack]], list[str]]:
        """A key has one sample, so it gets that of the loudest layer. In a kit it is a multisample."""
        addition, is_kit = Addition(self.medium.editor(), instruments), landing.item.kind is KIT
        kind = "multisample" if is_kit else "sample"
        maps: list[dict[int, Stack]] = []
        for instrument in instruments:
            layers = from_instrument.layers(instrument)
            zones = max(layers, key=lambda layer: layer.number).zones if layers else ()
            distinct = {id(zone): zone for zone in zones if zone}
            slots = {
                key: _as_drum(addition, z) if is_kit else addition.sample(z) for key, z in distinct.items()
            }
            maps.append({key: (self.medium.at(kind, slots[id(z)]),) for key, z in enumerate(zones) if z})
            if len(layers) > 1:
                addition.losses.append(
                    f"A key of {landing.item.title} plays one mono sample, so only the loudest layer's "
                    f"left side of {instrument.name} came. A patch takes them all."
                )
        addition.store(progress)
        return maps, addition.losses

    def shares(self, origins: Sequence[Origin], landing: Landing) -> list[Share]:
        """Whatever goes into a kit is a drum there."""
        is_kit = landing.item.kind is KIT
        return super().shares([replace(o, is_drum=True) if is_kit else o for o in origins], landing)

    def transpose(self, item: Item, semitones: int) -> None:
        item.set({"root_key": item.record.number("root_key") - semitones})

    def _tuned(self, child: Item, semitones: int, landing: Landing, keys: Collection[int]) -> Item:
        """A drum has the same pitch on any key of a kit."""
        return child if landing.item.kind is KIT else super()._tuned(child, semitones, landing, keys)

    def is_cheap_twin(self, item: Item) -> bool:
        return not item.kind.has_audio

    def move_key_settings(self, item: Item, sources: Mapping[int, int]) -> None:
        if isinstance(item, JvKit):
            parts = {part.key: part for part in item.model.parts}
            _copy_parts(item, {parts[new]: parts[old] for new, old in sources.items()})

    # Tones

    def link_keys(self, item: Item) -> list[str]:
        has_tones = isinstance(item, Patch) and item.kind is not KIT
        return list(_parts(item)) if has_tones else []

    def free_links(self, item: Item) -> list[str]:
        """A tone that plays a wave of the synthesizer is in use, though it links to nothing."""
        used = [part for part, *_ in item.waves()] if isinstance(item, Patch) else []
        return [key for key in self.link_keys(item) if _parts(item)[key] not in used]

    def _open_parts(self, patch: Patch, landing: Landing) -> list[Part]:
        keys = [*filter(None, [landing.link]), *self.free_links(patch)]
        return list(dict.fromkeys(_part_of(patch, key) for key in keys))

    def link_all(self, children: Sequence[Item], landing: Landing) -> None:
        """Multisamples that are named as left and right share a tone, or else are panned apart."""
        patch = landing.item
        assert isinstance(patch, Patch)
        is_stereo, parts = patch.model.has(WAVES[1]), self._open_parts(patch, landing)
        pairs = _pairs(children)
        tones = pairs if is_stereo else [[half] for pair in pairs for half in pair]
        require_room(Shortfall(f"places in {patch.title}", len(tones), len(parts)))
        pans = (
            {}
            if is_stereo
            else {half: pan for p in pairs if p[1:] for half, pan in zip(p, (-64, 63), strict=True)}
        )
        for part, waves in zip(parts, tones, strict=False):
            patch.play(patch.model.parts.index(part), waves)
            if waves[0] in pans:
                patch.store(patch.model.form.with_values(patch.plain, {"pan": pans[waves[0]]}, part.prefix))

    def replace_children(self, item: Item, slots: Mapping[int, int]) -> None:
        if not isinstance(item, Patch) or key_maps(item):
            super().replace_children(item, slots)
            return
        moved = {link.key: slots[slot] for link, slot in item.links() if slot in slots}
        item.store(item.model.relinked(item.record, moved))

    def is_ordered(self, item: Item) -> bool:
        return bool(self.link_keys(item))

    def move_link(self, item: Item, key: str, to: str) -> None:
        if not (isinstance(item, Patch) and self.is_ordered(item)):
            super().move_link(item, key, to)
            return
        order = list(item.model.parts)
        old, new = (order.index(_part_of(item, each)) for each in (key, to))
        order.insert(new, order.pop(old))
        _copy_parts(item, dict(zip(item.model.parts, order, strict=True)))


def arranger(medium: Medium) -> Arranger:
    return BoardArranger(medium) if isinstance(medium, Board) else Arranger(medium)


def _parts(item: Item) -> dict[str, Part]:
    """The tones of a patch, by the keys of their waves."""
    return {part.prefix + WAVES[0]: part for part in item.model.parts} if isinstance(item, Patch) else {}


def _part_of(item: Item, key: str) -> Part:
    return _parts(item)[key.removesuffix("_right")]


def _copy_parts(patch: Patch, sources: Mapping[Part, Part]) -> None:
    """Give each of these parts all the values that another had."""
    record, numbers = patch.plain, patch.model.form.numbers
    values = {
        new.prefix + key: record[field.key]
        for new, old in sources.items()
        for key, field in numbers[old.prefix].items()
    }
    patch.store(record.updated(values))


def _pairs(multisamples: Sequence[Item]) -> list[list[Item]]:
    rights = {item.name[:-1]: item for item in multisamples if item.name.endswith(" R")}
    partners = {
        item: rights[item.name[:-1]]
        for item in multisamples
        if item.name.endswith(" L") and item.name[:-1] in rights
    }
    return [
        [item, partners[item]] if item in partners else [item]
        for item in multisamples
        if item not in partners.values()
    ]


def _as_drum(addition: Addition, zone: Zone) -> int:
    """The slot of a multisample that has a zone's sample alone, with the zone's pitch on the root key."""
    root = zone.sample.root_key
    cents = zone.cents(zone.keys.low if zone.keys.low == zone.keys.high else root) - zone.sample.tune
    layer = Layer([replace(zone, keys=Span(), key_follow=100, tune=cents)] * KEYS)
    return addition.multisamples([layer], zone.sample.name or zone.name)[layer]
