"""How much room audio takes on its medium, now and after a change of rate."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from app.formats.exchange.resampling import repeats_for
from app.formats.item import Item
from app.formats.medium import Medium
from app.formats.words import counted, size_text
from app.librarian.sampled import sample_of

LOOP_TOLERANCE = 1  # cents; a loop is written out several times only if whole frames detune it by more

_GUARD_FRAMES = 24  # the most that a machine stores after a sample's end


@dataclass(frozen=True)
class Footprint:
    size: int  # bytes of audio
    floppies: int | None  # those of the whole set, if the medium is one


def footprint_of(media: Sequence[Medium]) -> Footprint:
    """The room that all the audio of these media takes."""
    size = sum(room.used for medium in media for room in medium.room() if room.is_bytes)
    return Footprint(size, media[0].floppies_for(size))


def saving_text(before: Footprint, after: Footprint) -> str:
    """The difference in words: "1.1 MB instead of 2.1 MB, on 1 floppy instead of 2"."""
    if before.size == after.size:
        return f"{size_text(before.size)}, as before"
    now, then, change = size_text(after.size), size_text(before.size), abs(before.size - after.size)
    amount = size_text(change) if change >= 1024 else counted(change, "byte")
    difference = f"{amount} {'saved' if after.size < before.size else 'more'}"
    text = f"{now} ({difference})" if now == then else f"{now} instead of {then} ({difference})"
    if after.floppies is None or after.floppies == before.floppies == 1:
        return text
    floppies = counted(after.floppies, "floppy", "floppies")
    if after.floppies == before.floppies:
        return f"{text}, still on {floppies}"
    return f"{text}, on {floppies} instead of {before.floppies}"


class Forecast:
    """The room that some waves would take at each rate, found without resampling them."""

    def __init__(self, waves: Iterable[Item]) -> None:
        self._waves = [[_Recording(half) for half in wave.halves()] for wave in waves]
        self._medium = self._waves[0][0].medium
        self._others = footprint_of([self._medium]).size - self._size(None, False, False)

    def at(self, rate: int | None = None, mono: bool = False, keep_lower: bool = False) -> Footprint:
        """The footprint after `rate_change.change` with these arguments. By default it is the present one."""
        size = self._size(rate, mono, keep_lower)
        return Footprint(size, self._medium.floppies_for(self._others + size))

    def _size(self, rate: int | None, mono: bool, keep_lower: bool) -> int:
        recordings = (half for halves in self._waves for half in halves[: 1 if mono else 2])
        return sum(
            each.size_at(min(rate, each.rate) if keep_lower else rate) if rate else each.size_at(each.rate)
            for each in recordings
        )


class _Recording:
    """What decides the size of one mono wave."""

    def __init__(self, item: Item) -> None:
        sample, limits = sample_of(item), item.medium.zone_limits
        self.medium, self.rate = item.medium, sample.rate
        self._allotted = sample.audio.frames
        self._segment = limits.segment_frames if limits else 1
        self._frame_bytes = 1 if sample.from_deltas else sample.audio.bits / 8
        # Sound after the end point is kept, but not the silence that fills the last segment.
        after_end = np.flatnonzero(sample.audio.read(sample.end))
        self._frames = sample.end + (int(after_end[-1]) + 1 if len(after_end) else 0)
        loop = sample.loop
        self._period = round(loop.end - loop.start) if loop and not loop.ping_pong else 0

    def size_at(self, rate: int) -> int:
        frames, ratio = self._allotted, rate / self.rate
        if rate != self.rate:
            repeats = repeats_for(self._period * ratio, LOOP_TOLERANCE) if self._period else 1
            needed = (self._frames + (repeats - 1) * self._period) * ratio + _GUARD_FRAMES
            frames = math.ceil(needed / self._segment) * self._segment
        return round(frames * self._frame_bytes)
