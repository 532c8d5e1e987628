"""Telling whether a file is as before a recorded save, as after it, half way, or something else."""

from contextlib import closing
from enum import Enum, auto

import numpy as np

from app.formats.containers.base import Container
from app.formats.containers.file import StoredFile
from app.formats.containers.views import Patched
from app.formats.containers.writes import LazyWrites
from app.formats.saving.changes import Change, Range
from app.formats.saving.fingerprint import fingerprint
from app.formats.saving.sector_sums import sums

_MOST_CUT_SECTORS = 2  # a save may stop inside one sector, and its rollback inside another


class State(Enum):
    OLD = auto()
    NEW = auto()
    TORN = auto()
    FOREIGN = auto()  # another file, or one that something else has written since


def state_of(change: Change) -> State:
    if change.path.is_symlink():
        return State.FOREIGN
    if not change.path.exists():
        return State.OLD if change.old_size is None else State.FOREIGN
    with closing(StoredFile(change.path)) as file:
        low, high = sorted((change.old_size or 0, change.new_size))
        if not low <= file.size <= high:
            return State.FOREIGN
        if (
            low == high == change.old_size
            and fingerprint(Patched(file, old_bytes(change))) != change.fingerprint
        ):
            return State.FOREIGN
        if all(_is_new(present(file, span), span) for span in change.ranges):
            return State.NEW
        if change.old_size is None:  # new files appear whole or not at all
            return State.FOREIGN
        if all(present(file, span) == span.old.load() for span in change.ranges):
            return State.OLD
        strays = {True: 0, False: 0}
        for span in change.ranges:
            strays[span.is_summed] += _strays(present(file, span), span)
    return State.TORN if strays[True] <= _MOST_CUT_SECTORS and not strays[False] else State.FOREIGN


def old_bytes(change: Change) -> LazyWrites:
    """The writes that take a change back."""
    return LazyWrites(
        sorted((span.old for span in change.ranges if span.old.length), key=lambda old: old.offset)
    )


def present(file: Container, span: Range) -> bytes:
    """The bytes that a file now has in a range."""
    length = min(max(span.old.length, span.new.length), file.size - span.offset)
    return file.read(span.offset, max(length, 0))


def _is_new(found: bytes, span: Range) -> bool:
    if len(found) != span.new.length:
        return False
    return (sums(span.offset, found).astype("<u8").tobytes() if span.is_summed else found) == span.new.load()


def _strays(found: bytes, span: Range) -> int:
    """How many bytes are neither the old nor the new ones. In a summed range, how many sectors."""
    old = span.old.load()[: len(found)].ljust(len(found), b"\0")
    if span.is_summed:
        now, before = sums(span.offset, found), sums(span.offset, old)
        after = np.frombuffer(span.new.load()[: now.nbytes].ljust(now.nbytes, b"\0"), "<u8")
        return int(np.count_nonzero((now != before) & (now != after)))
    new = span.new.load()[: len(found)].ljust(len(found), b"\0")
    here, was, will = (np.frombuffer(data, np.uint8) for data in (found, old, new))
    return int(np.count_nonzero((here != was) & (here != will)))
