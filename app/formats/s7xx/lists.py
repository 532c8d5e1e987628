"""A hard disk's lists: which entries are in use, and the links that thread them."""

from collections.abc import Collection, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from app.formats.s7xx.storage import KINDS

Entries = NDArray[Any]

ENTRY = np.dtype(
    [
        ("mark", "u1"),  # the name's first character
        ("name", "V15"),
        ("type", "u1"),
        ("unknown", "V1"),
        ("next", "<u2"),
        ("previous", "<u2"),
        ("rank", "<u2"),
        ("more", "V4"),
        ("first", "<u2"),
        ("segments", "<u2"),
    ]
)
_END_OF_LIST, _DELETED, _ERASED = 0x00, 0xFE, 0xFF
_LINK, _NO_LINK = 0x8000, 0xFFFF


def type_of(kind: str) -> int:
    return 0x40 + KINDS.index(kind)


def used(entries: Entries, count: int, entry_type: int) -> list[int]:
    """The slots in use. Entries past the end mark are free, unless the header counts them."""
    marks = entries["mark"]
    named = np.flatnonzero((marks != _END_OF_LIST) & (marks != _DELETED) & (marks != _ERASED))
    end = int(np.append(marks, _END_OF_LIST).argmin())
    before, after = named[named < end], named[named > end]
    after = after[entries["type"][after] == entry_type]
    slots: list[int] = np.concatenate([before, after[: max(count - len(before), 0)]]).tolist()
    return slots


def hides_entries(entries: Entries, slots: Sequence[int]) -> bool:
    return bool(slots) and bool((entries["mark"][: max(slots)] == _END_OF_LIST).any())


def closed(entries: Entries, slots: Sequence[int]) -> Entries:
    """The entries with no end mark before the last slot, and no stale one that would come back to life."""
    entries = entries.copy()
    marks, last = entries["mark"], max(slots, default=-1)
    free = np.ones(len(entries), bool)
    free[list(slots)] = False
    marks[: last + 1][free[: last + 1]] = _DELETED
    later = np.flatnonzero(marks[last + 1 :] != _DELETED)
    if len(later):
        marks[last + 1 + later[0]] = _END_OF_LIST
    return entries


def appended(entries: Entries, before: Sequence[int], new: Sequence[int], entry_type: int) -> Entries:
    """The entries with the new slots threaded on after the list's last one."""
    entries = closed(entries, [*before, *new])
    ends = [slot for slot in before if entries["next"][slot] == _NO_LINK]
    tail = max(ends, key=lambda slot: entries["rank"][slot], default=None)
    entries["type"][list(new)] = entry_type
    _thread(entries, new, first_rank=int(entries["rank"][list(before)].max()) + 1 if before else 0)
    if tail is not None:
        entries["next"][tail], entries["previous"][new[0]] = _LINK + new[0], _LINK + tail
    return entries


def without(entries: Entries, slots: Collection[int]) -> Entries:
    entries = entries.copy()
    for slot in slots:
        for toward, back in (("next", "previous"), ("previous", "next")):
            neighbour = int(entries[toward][slot]) - _LINK
            if 0 <= neighbour < len(entries) and entries[back][neighbour] == _LINK + slot:
                entries[back][neighbour] = entries[back][slot]
        entries[slot] = np.zeros((), ENTRY)
        entries["mark"][slot] = _DELETED
    return entries


def is_threaded(entries: Entries, slots: Sequence[int]) -> bool:
    """Whether the links run through every used slot once, both ways."""
    following, preceding = entries["next"].tolist(), entries["previous"].tolist()
    waiting, behind = set(slots), _NO_LINK
    link = next((_LINK + slot for slot in slots if preceding[slot] == _NO_LINK), _NO_LINK)
    while link - _LINK in waiting and preceding[link - _LINK] == behind:
        waiting.remove(link - _LINK)
        behind, link = link, following[link - _LINK]
    return not waiting and link == _NO_LINK


def rethreaded(entries: Entries, slots: Sequence[int]) -> Entries:
    entries = entries.copy()
    _thread(entries, slots, first_rank=0)
    return entries


def _thread(entries: Entries, slots: Sequence[int], first_rank: int) -> None:
    links = [_LINK + slot for slot in slots]
    entries["next"][list(slots)] = [*links[1:], _NO_LINK]
    entries["previous"][list(slots)] = [_NO_LINK, *links[:-1]]
    entries["rank"][list(slots)] = np.minimum(first_rank + np.arange(len(slots)), 0xFFFF)
