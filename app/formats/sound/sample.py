"""A recording with its points, rate and root key, in terms that belong to no family."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from functools import cache
from typing import Literal

import numpy as np

from app.formats.sound.pcm import Audio, Pcm

Side = Literal["L", "R"]
PANS: dict[Side | None, int] = {"L": -1, "R": 1, None: 0}
GUARD = 4  # frames after a loop's end, which an interpolator reads


@dataclass(frozen=True)
class Loop:
    """Frames `start` up to but not including `end`. The period is end − start, or twice that in ping-pong."""

    start: float
    end: int
    ping_pong: bool = False
    tune: float = 0  # cents, once it has begun to repeat


@dataclass(frozen=True)
class Sample:
    """Plays `start` up to but not including `end`, or the same frames downward if `reverse`.

    A loop goes on through the release, unless `leaves_loop`: then play runs on from where it is at
    note-off, into `release_loop` if there is one, or else to `end`. All points lie within the audio.
    """

    name: str  # without any mark of its stereo side
    audio: Audio
    rate: int
    root_key: int
    start: int
    end: int
    loop: Loop | None = None
    leaves_loop: bool = False
    release_loop: Loop | None = None
    reverse: bool = False
    tune: float = 0  # cents that are added in play
    gain: float = 1
    side: Side | None = None
    from_deltas: bool = False  # a ROM's: going backwards still adds the deltas, which inverts the wave
    source: str = ""  # the id of its item
    damage: str = ""  # a sentence, if part of its audio is not there

    @property
    def seconds(self) -> float:
        return (self.end - self.start) / self.rate


def clamp_loop(start: float, end: int, frames: int, ping_pong: bool = False, tune: float = 0) -> Loop | None:
    """The loop cut to the audio that there is; None if less than a frame remains."""
    start, end = max(start, 0), min(end, frames)
    return Loop(start, end, ping_pong, tune) if end - start >= 1 else None


def forward(sample: Sample) -> Sample:
    """The same sound with neither reverse play nor ping-pong, for players that lack them or differ."""
    return unrolled(_turned_round(sample)) if sample.reverse else unrolled(sample)


def unrolled(sample: Sample) -> Sample:
    """A ping-pong loop written out as a forward one of twice the length. Earlier frames keep their places."""
    loop = sample.loop
    if loop is None or not loop.ping_pong:
        return sample
    start, end = int(loop.start), loop.end

    def frames() -> Pcm:
        pcm = sample.audio.read(0, end + 1)
        if sample.from_deltas:
            back = _deltas_backward(pcm, start, end, from_value=pcm[end - 1])
        else:  # it turns on the frames at both points, and plays each once
            back = np.pad(pcm, (0, end + 1 - len(pcm)), mode="edge")[end:start:-1]
        whole = np.concatenate([pcm[:end], back])
        return np.concatenate([whole, whole[start:].take(range(GUARD), mode="wrap")])

    length = 2 * end - start
    audio = _derived(sample.audio, ("unrolled", start, end), length + GUARD, frames)
    return replace(sample, audio=audio, end=length, loop=Loop(start, length, tune=loop.tune))


def _turned_round(sample: Sample) -> Sample:
    start, end, loop = sample.start, sample.end, sample.loop

    def frames() -> Pcm:
        pcm = sample.audio.read(0, end)
        return _deltas_backward(pcm, start, end, from_value=0) if sample.from_deltas else pcm[start:][::-1]

    if loop:
        loop = replace(loop, start=end - loop.end, end=end - int(loop.start))
    audio = _derived(sample.audio, ("reversed", start, end), end - start, frames)
    return replace(sample, audio=audio, start=0, end=end - start, loop=loop, reverse=False)


def _deltas_backward(pcm: Pcm, start: int, end: int, from_value: int) -> Pcm:
    """Add the deltas of frames end − 1 down to start. Like the chip's accumulator, the word wraps."""
    deltas = np.diff(pcm[:end], prepend=np.zeros(1, pcm.dtype))[start:]
    summed: Pcm = np.cumsum(deltas[::-1], dtype=pcm.dtype) + from_value
    return summed


def _derived(source: Audio, how: Hashable, length: int, frames: Callable[[], Pcm]) -> Audio:
    whole = cache(frames)
    return replace(source, key=(source.key, how), frames=length, spare=0, reader=lambda a, b: whole()[a:b])
