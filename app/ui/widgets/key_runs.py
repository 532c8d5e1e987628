"""A key map as runs of keys that play the same item, and what moving a split point does to it."""

from itertools import groupby
from typing import NamedTuple

from app.formats.pictures import KeyMap
from app.formats.schema.fields import NO_LINK
from app.formats.sound.notes import note_name


class Run(NamedTuple):
    low: int
    high: int
    slot: int

    @property
    def keys(self) -> range:
        return range(self.low, self.high + 1)


def runs(key_map: KeyMap) -> list[Run]:
    found, low = [], key_map.low
    for slot, keys in groupby(key_map.slots):
        count = len(list(keys))
        found.append(Run(low, low + count - 1, slot))
        low += count
    return found


def run_at(key_map: KeyMap, key: int) -> Run:
    """The nearest one, for a key beyond the map."""
    found = runs(key_map)
    return next((run for run in found if key <= run.high), found[-1])


def splits(key_map: KeyMap) -> list[int]:
    """The edges of its zones. A split is numbered like the key above it."""
    return sorted({edge for run in runs(key_map) if run.slot != NO_LINK for edge in (run.low, run.high + 1)})


def with_split_moved(key_map: KeyMap, split: int, to: int) -> tuple[dict[int, int], int]:
    """The slot of every key, and where the split came to rest: a zone keeps at least one key."""
    found = runs(key_map)
    below = next((run for run in found if run.high == split - 1), Run(split, split - 1, NO_LINK))
    above = next((run for run in found if run.low == split), Run(split, split - 1, NO_LINK))
    to = min(max(to, below.low + (below.slot != NO_LINK)), above.high + (above.slot == NO_LINK))
    slots = dict(enumerate(key_map.slots, key_map.low))
    slots |= dict.fromkeys(range(split, to), below.slot) | dict.fromkeys(range(to, split), above.slot)
    return slots, to


def keys_text(keys: range) -> str:
    return note_name(keys[0]) + f"–{note_name(keys[-1])}" * (len(keys) > 1)
