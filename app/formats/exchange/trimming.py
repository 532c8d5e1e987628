"""A sample cut down to what is heard of it."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from app.formats.exchange.recording import played_values
from app.formats.sound.pcm import Audio, Pcm
from app.formats.sound.sample import Sample, forward


def trimmed(sample: Sample, as_stored: bool = False) -> Sample:
    """The sample with audio that runs from its start point to its end, in the direction that it is played."""
    loop = sample.loop
    if sample.reverse or (loop and loop.start < sample.start):
        sample = forward(sample)
        loop = sample.loop
    start, end = sample.start, max(sample.end, loop.end) if loop else sample.end
    stretches = [range(start, end)]
    if loop and loop.start < start:  # play sets out inside the loop, so a whole pass follows the first
        stretches = [range(start, loop.end), range(int(loop.start), end)]
        start = int(loop.start) - len(stretches[0])
    audio = joined(sample.audio, stretches, as_stored)
    if loop:
        loop = replace(loop, start=loop.start - start, end=loop.end - start)
    release = sample.release_loop
    if release:
        release = replace(release, start=max(release.start - start, 0), end=release.end - start)
    return replace(sample, audio=audio, start=0, end=audio.frames, loop=loop, release_loop=release)


def joined(source: Audio, stretches: Sequence[range], as_stored: bool) -> Audio:
    """These stretches end to end. The pre-emphasis goes first, since its filter looks past their edges."""

    def read(start: int, stop: int) -> Pcm:
        parts = []
        for stretch in stretches:
            wanted = stretch[max(start, 0) : max(stop, 0)]
            parts.append(played_values(source, wanted.start, wanted.stop, as_stored))
            start, stop = start - len(stretch), stop - len(stretch)
        return np.concatenate(parts)

    key = (source.key, *stretches, as_stored)
    bits = 16 if source.bits <= 16 else 24
    return Audio(key, sum(map(len, stretches)), bits, source.emphasised and as_stored, read)
