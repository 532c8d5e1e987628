"""How a sound was played where it comes from, which decides the keys that it takes and its pitch there."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from app.formats.item import Item
from app.formats.pictures import KeyMap
from app.formats.schema.fields import NO_LINK
from app.formats.sound.instrument import Instrument
from app.formats.sound.notes import parse_note

Stack = tuple[Item, ...]  # what one key plays: an item for each layer of key maps

_MIDDLE_C = 60
_NOTE = re.compile(r"(?<![A-Za-z])[A-G][#b]?-?\d(?!\d)")


@dataclass(frozen=True)
class Origin:
    key: int = _MIDDLE_C  # on which it has its own pitch
    is_drum: bool = True  # it wants one key, and the same pitch on any
    keys: tuple[int, ...] = ()  # that it had, if it comes as one zone of a whole key map
    is_silent: bool = False  # it is empty so far, and so takes no keys from others


@dataclass(frozen=True)
class Sound:
    """A zone on its way to a key map."""

    stack: Stack
    origin: Origin


def key_maps(item: Item) -> list[KeyMap]:
    return [picture for picture in item.pictures() if isinstance(picture, KeyMap)]


def keys_by_slot(key_map: KeyMap) -> dict[int, list[int]]:
    keys: dict[int, list[int]] = {}
    for key, slot in enumerate(key_map.slots, key_map.low):
        if slot != NO_LINK:
            keys.setdefault(slot, []).append(key)
    return keys


def is_kit(zones: Sequence[Sequence[int]]) -> bool:
    """Whether most of these zones have a single key."""
    return 2 * sum(len(keys) == 1 for keys in zones) > len(zones)


def origin_in(instrument: Instrument | None) -> Origin:
    """A sound counts as a drum unless it loops or has a note in its name."""
    if not (instrument and instrument.zones):
        return Origin(is_drum=False, is_silent=True)
    zone = instrument.zones[0]
    if not zone.key_follow:
        return Origin(zone.sample.root_key)
    names = "" if zone.sample.from_deltas else f"{instrument.name} {zone.sample.name}"  # a ROM's all have one
    is_pitched = zone.sample.loop or _NOTE.search(names)
    return Origin(zone.sample.root_key - round(zone.tune / zone.key_follow), not is_pitched)


def origin_of_name(name: str) -> Origin:
    keys = [key for note in _NOTE.findall(name) if (key := parse_note(note)) is not None]
    return Origin(keys[-1], is_drum=False) if keys else Origin()


def origin_of(item: Item) -> Origin:
    """A key map that plays the item beside others says more than the item itself."""
    origin = origin_in(item.instrument())
    for user in () if origin.is_silent else item.users():
        for zones in map(keys_by_slot, key_maps(user)):
            if len(keys := zones.get(item.slot, [])) == 1:
                return Origin(keys[0], origin.is_drum)
            if keys and len(zones) > 1:
                return origin if is_kit(list(zones.values())) else replace(origin, is_drum=False)
    return origin


def sounds_among(items: Sequence[Item]) -> list[Sound]:
    """A stereo pair is one sound, which its left half stands for."""
    return [sound for item in dict.fromkeys(item.halves()[0] for item in items) for sound in _sounds_of(item)]


def _sounds_of(item: Item) -> list[Sound]:
    """The zones of an item that has key maps, or else the item itself."""
    if not (maps := [key_map for key_map in key_maps(item) if key_map.active]):
        return [Sound((item,), origin_of(item))]
    stacks = {}
    for key, slots in enumerate(zip(*(key_map.slots for key_map in maps), strict=True), maps[0].low):
        if stack := tuple(filter(None, (item.medium.get(maps[0].target, slot) for slot in slots))):
            stacks[key] = stack
    return sounds_on(stacks)


def sounds_on(stacks: Mapping[int, Stack], source: Instrument | None = None) -> list[Sound]:
    """The zones of a key map, from the lowest up. A lone one is a sound like any other.

    The `source` that they were stored from says on which key a lone one has its own pitch. The stored root
    key may not, since a machine with one rate moves it to make up for another. Likewise the stored name may
    have lost the note that shows it to be pitched.
    """
    zones: dict[Stack, list[int]] = {}
    for key in sorted(stacks):
        zones.setdefault(stacks[key], []).append(key)
    if len(zones) == 1:
        [stack] = zones
        origin = origin_of(stack[0])
        if source:
            given = origin_in(source)
            origin = replace(origin, key=given.key, is_drum=origin.is_drum and given.is_drum)
        return [Sound(stack, origin)]
    are_drums = is_kit(list(zones.values()))
    sounds = []
    for stack, keys in zones.items():
        own_key = keys[0] if are_drums else origin_in(stack[0].instrument()).key
        sounds.append(Sound(stack, Origin(own_key, are_drums, tuple(keys))))
    return sounds
