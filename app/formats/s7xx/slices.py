"""Slices: samples that play different stretches of one recording, which must not be stored once for each."""

import hashlib
from collections.abc import Hashable, Iterable
from dataclasses import replace
from itertools import pairwise

import numpy as np

from app.formats.s7xx.sample_item import SampleItem
from app.formats.s7xx.storage import Storage
from app.formats.sound.pcm import Audio
from app.formats.sound.sample import Loop, Sample


def slices_among(samples: Iterable[Sample]) -> set[Sample]:
    """The samples that share their recording with others, where no two of them play the same frames."""
    by_recording: dict[Hashable, list[Sample]] = {}
    digests: dict[Hashable, bytes] = {}
    for sample in dict.fromkeys(samples):
        audio = sample.audio
        if (sample.start > 0 or sample.end < audio.length) and _loops_inside(sample):
            if audio.key not in digests:
                digests[audio.key] = hashlib.sha1(audio.read(0, audio.length).tobytes()).digest()
            by_recording.setdefault((digests[audio.key], sample.side), []).append(sample)
    return {sample for group in by_recording.values() if _lie_apart(group) for sample in group}


def _loops_inside(sample: Sample) -> bool:
    loops = filter(None, (sample.loop, sample.release_loop))
    return all(sample.start <= loop.start and loop.end <= sample.end for loop in loops)


def _lie_apart(samples: Iterable[Sample]) -> bool:
    stretches = sorted({(sample.start, sample.end) for sample in samples})
    return len(stretches) > 1 and all(end <= start for (_, end), (start, _) in pairwise(stretches))


def original_of(sample: Sample, medium: Storage) -> SampleItem | None:
    """The item that a slice was cut from, if it is on this medium and the medium can hold sub-samples."""
    item = medium.by_id(sample.source)
    if not isinstance(item, SampleItem) or not medium.shares_audio:
        return None
    is_same = np.array_equal(
        item.audio().read(sample.start, sample.end), sample.audio.read(sample.start, sample.end)
    )
    return item if is_same and item.record["rate"] == sample.rate else None


def cut_out(sample: Sample) -> Sample:
    """A slice with only its own stretch of the recording."""
    source, first = sample.audio, sample.start
    frames = sample.end - first

    def moved(loop: Loop | None) -> Loop | None:
        return loop and replace(loop, start=loop.start - first, end=loop.end - first)

    audio = Audio(
        (source.key, "cut", first, frames),
        frames,
        source.bits,
        source.emphasised,
        lambda start, stop: source.read(first + start, first + stop),
    )
    return replace(
        sample,
        audio=audio,
        start=0,
        end=frames,
        loop=moved(sample.loop),
        release_loop=moved(sample.release_loop),
    )
