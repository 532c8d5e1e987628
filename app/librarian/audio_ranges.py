"""Edits of a range of a sample's frames. A stereo partner keeps in step, and points move with the audio."""

import math
import zlib
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np

from app.formats.errors import WavebankError
from app.formats.item import Item
from app.formats.sound.pcm import Audio, Floats, Pcm
from app.formats.sound.sample import GUARD, Sample
from app.formats.words import counted
from app.librarian.adding import format_of
from app.librarian.conform import Conformer, Reduction
from app.librarian.sampled import (
    full_scale,
    picture_of,
    point_values,
    rework,
    rise,
    sample_of,
    shared_samples,
    sharers,
    stored_floats,
    worth_storing,
)

SHORTEST = 16  # frames that a sample must still play after an edit

T = TypeVar("T")
Clip = tuple[Sample, ...]  # one channel or two, with audio of their own
Moved = Callable[[int], int]  # from a point in the old audio to its place in the new


def with_side_effects(item: Item, edit: Callable[[Item], T]) -> tuple[T, list[str]]:
    """Make an edit. Beside its result comes a sentence if it changed what sub-tones or sub-samples play."""
    before = _played_by_others(item)
    result = edit(item)
    if not before or not (changed := len(before - _played_by_others(item))):
        return result, []
    return result, [f"Its wave is shared, so this also changed {counted(changed, 'other sound')}."]


def _played_by_others(item: Item) -> set[tuple[str, int]]:
    """The source, and a checksum of what it plays, of each other sample on the item's wave."""
    own = sample_of(item)
    stretches = {(each.source, each.start, each.end) for each in shared_samples(item)}
    others = stretches - {(own.source, own.start, own.end)}
    return {(source, zlib.crc32(own.audio.read(start, end).tobytes())) for source, start, end in others}


# Edits that move no frame


def silence(item: Item, frames: range) -> None:
    _scale(item, frames, lambda count: np.zeros(count, np.float32))


def fade_in(item: Item, frames: range) -> None:
    _scale(item, frames, rise)


def fade_out(item: Item, frames: range) -> None:
    _scale(item, frames, lambda count: rise(count)[::-1])


def amplify(item: Item, frames: range, decibels: float) -> None:
    """Change the range's level. A gain that would clip is refused."""
    if decibels > max(most := headroom(item, frames), 0):
        raise WavebankError(f"That would clip: the range has room for {max(most, 0):.1f} dB more.")
    _scale(item, frames, lambda count: np.full(count, 10 ** (decibels / 20), np.float32))


def headroom(item: Item, frames: range) -> float:
    """The decibels by which the range can be raised."""
    parts = (stored_floats(half)[frames.start : frames.stop] for half in item.halves())
    peak = max(float(np.abs(part).max(initial=0)) for part in parts)
    return 20 * math.log10(full_scale(item) / peak) if peak else math.inf


def reverse(item: Item, frames: range) -> None:
    def turn(half: Item, audio: Floats) -> None:
        part = audio[frames.start : frames.stop]
        part[:] = part[::-1].copy()

    rework(item, turn)


def _scale(item: Item, frames: range, gains: Callable[[int], Floats]) -> None:
    def multiply(half: Item, audio: Floats) -> None:
        part = audio[frames.start : frames.stop]
        part *= gains(len(part))

    rework(item, multiply)


# Edits that change the length. Each returns sentences on what else it changed.


def copy(item: Item, frames: range) -> Clip:
    """The range as samples that play once, and that outlive the image."""
    clip = []
    for sample in map(sample_of, item.halves()):
        pcm = sample.audio.read(frames.start, frames.stop).copy()
        audio = Audio.of(pcm, sample.audio.bits, sample.audio.emphasised)
        clip.append(replace(once(sample, range(len(pcm))), audio=audio))
    return tuple(clip)


def once(sample: Sample, frames: range) -> Sample:
    """The sample, playing only these frames, forward and once."""
    return replace(
        sample,
        start=frames.start,
        end=frames.stop,
        loop=None,
        release_loop=None,
        leaves_loop=False,
        reverse=False,
        from_deltas=False,
    )


def delete(item: Item, frames: range) -> list[str]:
    return _splice(item, frames, [sample_of(half).audio.read(0, 0) for half in item.halves()])


def paste(item: Item, frames: range, clip: Clip) -> list[str]:
    """Put the clip in place of the range, which may be empty. It is brought to the sample's rate."""
    sample, halves = sample_of(item), item.halves()
    form = replace(format_of(item.medium), rates=(sample.rate,), pairs=True)
    conformer = Conformer(form, reduction=Reduction(mono=len(halves) == 1))
    channels = [each.audio.read(each.start, each.end) for each in conformer.samples(clip)]
    if frames.start > sample.audio.length:  # what lies there only fills its last segment
        frames = range(sample.audio.length, sample.audio.length)
    return [*conformer.notes(), *_splice(item, frames, (channels * 2)[: len(halves)])]


def crop(item: Item, frames: range) -> list[str]:
    """Keep only the range."""

    def moved(point: int) -> int:
        return min(max(point - frames.start, 0), len(frames))

    kept = []
    for sample in map(sample_of, item.halves()):
        ends_in_loop = sample.loop is not None and sample.loop.end > frames.stop - GUARD
        kept.append(sample.audio.read(frames.start, frames.stop + GUARD * ends_in_loop))
    return _store(item, kept, moved)


def new_sample(item: Item, frames: range) -> Item:
    """A new sample, or pair, that plays the range. Where it can, it shares the wave and costs no memory."""
    if len(frames) < SHORTEST:
        raise WavebankError(f"A sample needs at least {SHORTEST} frames.")
    twin = item.medium.duplicate(item.halves())[0]
    shares = item in sharers(twin)
    for half in twin.halves():
        _play_once(half)
        # The old points may lie anywhere, so the new ones are stored together, unchecked against them.
        start, stop = frames.start, frames.stop
        points = point_values(half, {"start": start, "loop_start": start, "loop_end": stop, "end": stop})
        half.store(half.record.fitted(points))
    if not shares:
        crop(twin, frames)
    return twin


def _splice(item: Item, frames: range, inserted: Sequence[Pcm]) -> list[str]:
    start, stop, count = frames.start, frames.stop, len(inserted[0])
    appends = not frames and start >= sample_of(item).end  # then the end moves on, to take in what is new

    def moved(point: int) -> int:
        if point < start or (point == start and not appends):
            return point
        return point - len(frames) + count if point >= stop else min(point, start + count)

    olds = map(worth_storing, item.halves())
    spliced = [
        np.concatenate([old[:start], new, old[stop:]]) for old, new in zip(olds, inserted, strict=True)
    ]
    return _store(item, spliced, moved)


def _store(item: Item, channels: Sequence[Pcm], moved: Moved) -> list[str]:
    notes = []
    for half, pcm in zip(item.halves(), channels, strict=True):
        for sample in shared_samples(half):
            if moved(sample.end) - moved(sample.start) < min(SHORTEST, sample.end - sample.start):
                raise WavebankError(f"That would leave nothing of what {sample.name or half.title} plays.")
        for sharer in sharers(half):
            loop = sample_of(sharer).loop
            if loop and moved(loop.end) - moved(int(loop.start)) < min(SHORTEST, int(loop.end - loop.start)):
                _play_once(sharer)
                notes.append(f"The loop of {sharer.title} went with the audio, so it now plays once.")
        half.store_moved(pcm, moved)
    return notes


def _play_once(item: Item) -> None:
    if unlooped := picture_of(item).unlooped:
        item.set({unlooped[0]: unlooped[1]})
