"""Which keys of a key map go to the sounds that arrive on it, and where a moved zone leaves the others."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from app.formats.arranging.origins import Origin, is_kit, keys_by_slot, origin_in
from app.formats.item import Item
from app.formats.pictures import KeyMap

_FIRST_DRUM = 36


class Share(NamedTuple):
    keys: Sequence[int]
    semitones: int = 0  # by which the sound must be tuned, to keep its pitch on them


class Move(NamedTuple):
    slot: int
    keys: Sequence[int]
    distance: int


def compass(key_map: KeyMap) -> range:
    return range(key_map.low, key_map.low + len(key_map.slots))


def shares(item: Item, key_map: KeyMap, origins: Sequence[Origin], keys: range | None) -> list[Share]:
    """A share for each sound, which is empty if there is no room for it. `keys` are those that it fell on."""
    taken = {
        key: slot
        for key, slot in enumerate(key_map.slots, key_map.low)
        if item.medium.has(key_map.target, slot)  # the S-5XX silences a key with an empty tone
    }
    are_drums = any(origin.is_drum for origin in origins)
    if not all(origin.keys for origin in origins):
        are_drums |= len({origin.key for origin in origins}) < len(origins)
    if keys is not None and len(keys) > 1:
        room = [key for key in keys if key in compass(key_map)]
        if len(origins) == 1:
            return [_at_own_pitch(origins[0], room) if are_drums else Share(room)]
        return _key_by_key(origins, keys.start, key_map) if are_drums else _divided(origins, room)
    are_drums |= is_kit([own for own in keys_by_slot(key_map).values() if own[0] in taken])
    if keys:
        if are_drums:
            return _key_by_key(origins, keys.start, key_map)
        return _divided(origins, _room_at(keys.start, key_map, taken))
    free = [key for key in compass(key_map) if key not in taken]
    if are_drums:
        return _on_free_keys(origins, free)
    if any(origin.is_silent for origin in origins):
        return _divided(origins, free)
    return _divided(origins, _won_keys(item, key_map, origins, taken))


def _at_own_pitch(origin: Origin, keys: Sequence[int]) -> Share:
    return Share(keys, origin.key - keys[0] if keys and origin.key not in keys else 0)


def _key_by_key(origins: Sequence[Origin], first: int, key_map: KeyMap) -> list[Share]:
    """One key each, from the first up. A whole kit keeps its order and its gaps."""
    if all(origin.keys for origin in origins):
        distance = first - origins[0].keys[0]
        moved = ([key + distance for key in origin.keys] for origin in origins)
        return [Share([key for key in keys if key in compass(key_map)], -distance) for keys in moved]
    return [
        _at_own_pitch(origin, [key] if key in compass(key_map) else [])
        for key, origin in enumerate(origins, first)
    ]


def _on_free_keys(origins: Sequence[Origin], free: Sequence[int]) -> list[Share]:
    """A kit's drums stay on their keys where those are free. The others take the free keys from C2 up."""
    kept = [origin.keys if set(origin.keys) <= set(free) else () for origin in origins]
    spare = sorted(set(free).difference(*kept), key=lambda key: (key < _FIRST_DRUM, abs(key - _FIRST_DRUM)))
    found = []
    for origin, keys in zip(origins, kept, strict=True):
        found.append(_at_own_pitch(origin, keys or spare[:1]))
        spare = spare if keys else spare[1:]
    return found


def _room_at(key: int, key_map: KeyMap, taken: Mapping[int, int]) -> range:
    """All the free keys around a free key; or else a zone from this key up, which splits it there."""
    low = high = key
    while high + 1 in compass(key_map) and taken.get(high + 1) == taken.get(key):
        high += 1
    while key not in taken and low - 1 in compass(key_map) and low - 1 not in taken:
        low -= 1
    return range(low, high + 1)


def _won_keys(item: Item, key_map: KeyMap, origins: Sequence[Origin], taken: Mapping[int, int]) -> list[int]:
    """The free keys, and those that lie nearer to a newcomer's root than to that of their present sound."""
    roots = {s: origin_in(item.medium.at(key_map.target, s).instrument()).key for s in set(taken.values())}
    return [
        key
        for key in compass(key_map)
        if key not in taken or any(abs(key - o.key) < abs(key - roots[taken[key]]) for o in origins)
    ]


def _divided(origins: Sequence[Origin], room: Sequence[int]) -> list[Share]:
    """The zones of a whole key map keep their keys. Other sounds each take those nearest to their root."""
    if all(origin.keys for origin in origins):
        return [Share([key for key in origin.keys if key in room]) for origin in origins]
    owners = {key: min(origins, key=lambda origin: (abs(key - origin.key), origin.key)) for key in room}
    return [Share([key for key in room if owners[key] is origin]) for origin in origins]


def moves(key_map: KeyMap, keys: range, to: int) -> list[Move]:
    """What goes where, when these keys move so that the lowest is `to`.

    Zones that are wholly covered go to the keys that fall free. Those that are partly covered lose that part.
    """
    distance = to - keys.start
    covered = [key + distance for key in keys if key + distance not in keys]
    back = -distance if abs(distance) >= len(keys) else len(keys) * (-1 if distance > 0 else 1)
    found = []
    for slot, own in keys_by_slot(key_map).items():
        if moving := [key for key in own if key in keys]:
            found.append(Move(slot, moving, distance))
        for run in _runs([key for key in own if key not in keys]):
            if set(run) <= set(covered):
                found.append(Move(slot, run, back))
    return found


def _runs(keys: Sequence[int]) -> list[list[int]]:
    runs: list[list[int]] = []
    for key in keys:
        if runs and runs[-1][-1] == key - 1:
            runs[-1].append(key)
        else:
            runs.append([key])
    return runs
