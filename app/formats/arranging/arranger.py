"""The rules of arranging that all families share. A family's subclass says what holds what, and stores it."""

from collections.abc import Collection, Mapping, Sequence
from types import MappingProxyType

from app.formats.arranging.keys import Share, compass, moves, shares
from app.formats.arranging.landing import Landing
from app.formats.arranging.origins import (
    Origin,
    Sound,
    Stack,
    is_kit,
    key_maps,
    keys_by_slot,
    origin_of,
    sounds_among,
    sounds_on,
)
from app.formats.errors import FieldError, Shortfall, WavebankError, require_room
from app.formats.item import Item, Kind
from app.formats.medium import Added, Medium
from app.formats.pictures import KeyMap
from app.formats.progress import Progress, unwatched, watched
from app.formats.schema.fields import NO_LINK
from app.formats.sound.instrument import Instrument
from app.formats.words import first_few


class Arranger:
    """As it stands, this suits a medium on which nothing can be arranged. Edits run in `Image.editing`."""

    holds: Mapping[str, str] = MappingProxyType({})  # for each kind that takes things in, the kind below it
    creatable: Sequence[Kind] = ()  # the kinds of which an empty one can be made, from the top down

    def __init__(self, medium: Medium) -> None:
        self.medium = medium

    # What a family supplies

    def create(self, kind: str, name: str) -> Item:
        """An empty item of a creatable kind, under this name or the nearest that is free."""
        raise NotImplementedError

    def store(self, instruments: Sequence[Instrument], name: str, kind: str, progress: Progress) -> Added:
        """`Medium.add`, but with items of this kind at the top."""
        raise NotImplementedError

    def store_zones(
        self, instruments: Sequence[Instrument], landing: Landing, progress: Progress
    ) -> tuple[list[dict[int, Stack]], list[str]]:
        """Store what lies below a key map. Returns each instrument's items by key, and what was lost."""
        raise NotImplementedError

    def transpose(self, item: Item, semitones: int) -> None:
        """Tune an item that key maps play."""
        raise NotImplementedError

    def link(self, item: Item, key: str, child: Item) -> None:
        """Fill a part, layer or row, with whatever else it takes to make it sound."""
        item.set({key: child.slot})

    def move_link(self, item: Item, key: str, to: str) -> None:
        """Move a part, layer or row with all its settings to the place of another. Those between shift."""
        raise WavebankError(f"The order within {item.title} cannot be changed.")

    def is_ordered(self, item: Item) -> bool:
        """Whether `move_link` works on it."""
        return False

    def slots_for(self, item: Item) -> range:
        """The slots that `move_to_slot` takes."""
        return range(0)

    def move_to_slot(self, item: Item, slot: int) -> Item:
        """Move an item with all links to it. An item that is in that slot changes places with it."""
        raise WavebankError(f"{item.title} cannot be moved to another slot.")

    def move_key_settings(self, item: Item, sources: Mapping[int, int]) -> None:
        """Give each of these keys what another key had besides its sound."""

    def is_cheap_twin(self, item: Item) -> bool:
        """Whether a duplicate of it takes no room for audio."""
        return True

    # What can go where

    def kinds_below(self, kind: str) -> list[str]:
        return [self.holds[kind], *self.kinds_below(self.holds[kind])] if kind in self.holds else []

    def takes(self, landing: Landing, item: Item) -> bool:
        """Whether an item of any medium can go there. A whole key map goes into another only on its keys."""
        below = self.kinds_below(landing.item.kind.key)
        if not below or item == landing.item or item.kind.is_settings:
            return False
        if landing.keys is not None and key_maps(item):
            return True
        if item.is_native_to(self.medium):
            return item.kind.key in below
        is_one_sound = item.kind.has_audio or (not item.kind.is_instrument and bool(item.pictures()))
        holds_instruments = any(kind.is_instrument for kind in self.medium.kinds if kind.key in below)
        return is_one_sound or (holds_instruments and not key_maps(landing.item))

    def link_keys(self, item: Item) -> list[str]:
        """The fields of its parts, layers or rows. An item with a key map has none."""
        child = None if key_maps(item) else self.holds.get(item.kind.key)
        return [link.key for link in item.layout.links if link.target == child]

    def free_links(self, item: Item) -> list[str]:
        used = {link.key for link, slot in item.links() if self.medium.has(link.target, slot)}
        return [key for key in self.link_keys(item) if key not in used]

    def has_room(self, landing: Landing, items: Sequence[Item]) -> bool:
        """Whether anything of these items would find a key or a link. Without items, whether any is free."""
        if not key_maps(landing.item):
            return landing.link is not None or bool(self.free_links(landing.item))
        if landing.keys:
            return landing.keys.start in compass(_key_map(landing.item, landing.layer))
        origins = [sound.origin for sound in sounds_among(items)] or [Origin()]
        return any(share.keys for share in self.shares(origins, landing))

    def shares(self, origins: Sequence[Origin], landing: Landing) -> list[Share]:
        return shares(landing.item, _key_map(landing.item, landing.layer), origins, landing.keys)

    # Putting things in

    def put(self, items: Sequence[Item], landing: Landing, progress: Progress = unwatched) -> Added:
        """Link items of this family into another, with the levels between made as they are needed."""
        target = landing.item
        for item in items:
            if not self.takes(landing, item):
                raise WavebankError(f"The {_named(item)} cannot go into the {_named(target)}.")
        if key_maps(target):
            added = self._put_on_keys(sounds_among(items), landing, progress)
            added.losses += [
                f"Only the zones of {item.title} came, without its own level, tuning and key modes."
                for item in items
                if key_maps(item)
            ]
            return added
        own = self._owned(items, progress)
        kind = self.holds[target.kind.key]
        children = [item for item in own.items if item.kind.key == kind]
        if lower := [item for item in own.items if item.kind.key != kind]:
            wrapped = self._wrapped(lower, kind)
            children, own.losses = children + wrapped.items, own.losses + wrapped.losses
        self.link_all(children, landing)
        return Added(children, own.losses)

    def add(
        self, instruments: Sequence[Instrument], name: str, landing: Landing, progress: Progress
    ) -> Added:
        target = landing.item
        if target.kind.key not in self.holds:
            raise WavebankError(f"The {_named(target)} cannot take in other sounds.")
        if not key_maps(target):
            stored = self.store(instruments, name, self.holds[target.kind.key], progress)
            self.link_all(stored.items, landing)
            return stored
        maps, losses = self.store_zones(instruments, landing, progress)
        if any(zone.group or zone.mono for instrument in instruments for zone in instrument.zones):
            losses.append(f"Mono and exclusive groups are left behind: {target.title} keeps its own.")
        sources = instruments if len(instruments) == len(maps) else [None] * len(maps)
        sounds = [s for stacks, source in zip(maps, sources, strict=True) for s in sounds_on(stacks, source)]
        added = self._put_on_keys(sounds, landing, unwatched)
        return Added(added.items, [*losses, *added.losses])

    def link_all(self, children: Sequence[Item], landing: Landing) -> None:
        """The first takes the landing's link, and the others the free ones after it."""
        target, keys = landing.item, self.link_keys(landing.item)
        free = self.free_links(target)
        if landing.link is not None:
            later = keys[keys.index(landing.link) :]
            free = [landing.link, *sorted(set(free) - {landing.link}, key=[*later, *keys].index)]
        require_room(Shortfall(f"places in {target.title}", len(children), len(free)))
        for key, child in zip(free, children, strict=False):
            self.link(target, key, child)

    def _owned(self, items: Sequence[Item], progress: Progress = unwatched) -> Added:
        """The items on this medium, where those of another are copied to."""
        if all(self.medium.get(item.kind.key, item.slot) == item for item in items):
            return Added(list(items))
        return self.medium.adopt(items, progress)

    def _wrapped(self, items: Sequence[Item], kind: str) -> Added:
        """A new item of a higher kind that holds these. A lone sound takes its whole keyboard."""
        sample = items[0].sample()
        made = self.create(kind, sample.name if sample else items[0].title)
        maps = key_maps(made)
        keys = compass(maps[0]) if maps and len(sounds_among(items)) == 1 else None
        return Added([made], self.put(items, Landing(made, keys)).losses)

    def _put_on_keys(self, sounds: Sequence[Sound], landing: Landing, progress: Progress) -> Added:
        target, added = landing.item, Added()
        if not sounds:
            raise WavebankError(f"There is no sound to put on the keys of {target.title}.")
        planned = list(zip(sounds, self.shares([s.origin for s in sounds], landing), strict=True))
        if not any(share.keys for _, share in planned):
            raise WavebankError(
                f"{target.title} has no free keys for it. Drop it on the key that it should take."
            )
        maps = key_maps(target)
        layers = [m.layer for m in maps if m.layer == landing.layer or (m.active and not landing.layer)]
        for sound, share in watched([pair for pair in planned if pair[1].keys], progress):
            # On a key that the user chose, a single sound leaves the other layer alone.
            stack = sound.stack if landing.keys and len(sound.stack) == 1 else sound.stack * len(layers)
            for layer, item in zip(layers, stack, strict=False):
                self._put_on_share(item, Landing(target, layer=layer), share, added)
            if len(set(sound.stack)) > len(layers):
                added.losses.append(f"{sound.stack[-1].title} is a second layer, which has no place there.")
        if left := [sound.stack[0].title for sound, share in planned if not share.keys]:
            added.losses.append(f"No keys of {target.title} were left for {first_few(left, 6)}.")
        if not _key_map(target, landing.layer).active:
            added.losses.append(f"The key mode of {target.title} does not play this layer yet.")
        return Added(list(dict.fromkeys(added.items)), list(dict.fromkeys(added.losses)))

    def _put_on_share(self, item: Item, landing: Landing, share: Share, added: Added) -> None:
        target, kind = landing.item, self.holds[landing.item.kind.key]
        own = self._owned(item.halves())
        added.losses += own.losses
        if not own.items:
            return
        child = own.items[0] if own.items[0].kind.key == kind else self._wrapped(own.items, kind).items[0]
        child = self._tuned(child, share.semitones, landing, share.keys)
        target.assign_keys(landing.layer, dict.fromkeys(share.keys, child.slot))
        added.items.append(child)

    def _tuned(self, child: Item, semitones: int, landing: Landing, keys: Collection[int]) -> Item:
        """The item at another pitch. If anything but these keys plays it, that is a twin of it."""
        instrument = child.instrument()
        if not (semitones and instrument and any(zone.key_follow for zone in instrument.zones)):
            return child
        is_shared = any(
            user != landing.item or key_map.layer != landing.layer or key not in keys
            for user in child.users()
            for key_map in key_maps(user)
            for key in keys_by_slot(key_map).get(child.slot, ())
            if key_map.active
        )
        tuned = self.medium.duplicate([child])[0] if is_shared else child
        try:
            self.transpose(tuned, semitones)
        except FieldError as error:
            raise WavebankError(
                f"{child.title} cannot keep its pitch there: it cannot be tuned by {semitones:+} semitones."
            ) from error
        return tuned

    # Moving and taking out

    def move_zones(self, item: Item, layer: int, keys: range, to: int) -> None:
        """A drum sounds the same on its new keys. A pitched zone stays in tune, and so is not retuned."""
        key_map = _key_map(item, layer)
        if not {*keys, to, to + len(keys) - 1} <= set(compass(key_map)):
            raise WavebankError("The zones would go past the end of the keyboard.")
        slots = dict.fromkeys([*keys, *range(to, to + len(keys))], NO_LINK)
        planned = moves(key_map, keys, to)
        self.move_key_settings(item, {key + move.distance: key for move in planned for key in move.keys})
        are_drums = is_kit(list(keys_by_slot(key_map).values()))
        for move in planned:
            if child := self.medium.get(key_map.target, move.slot):
                is_drum = are_drums or len(move.keys) == 1 or origin_of(child).is_drum
                semitones = -move.distance if is_drum else 0
                child = self._tuned(child, semitones, Landing(item, layer=layer), move.keys)
                slots |= {key + move.distance: child.slot for key in move.keys}
        item.assign_keys(layer, slots)

    def replace_children(self, item: Item, slots: Mapping[int, int]) -> None:
        """Turn the links to some slots into links to others, or with NO_LINK, off."""
        for key_map in key_maps(item):
            keys = enumerate(key_map.slots, key_map.low)
            item.assign_keys(key_map.layer, {key: slots[slot] for key, slot in keys if slot in slots})
        own = self.link_keys(item)
        item.set({link.key: slots[slot] for link, slot in item.links() if link.key in own and slot in slots})

    def own_children(self, item: Item) -> list[Item]:
        """What a duplicate can take along: all that the item links to, short of copying audio."""
        return [used for used in item.uses() if item.kind.key in self.holds and self.is_cheap_twin(used)]


def _key_map(item: Item, layer: int) -> KeyMap:
    if found := [key_map for key_map in key_maps(item) if key_map.layer == layer]:
        return found[0]
    raise WavebankError(f"{item.title} has no such key map.")


def _named(item: Item) -> str:
    return f"{item.kind.label.lower()} “{item.title}”"
