"""How loud a recording is from moment to moment, before any envelope shapes it."""

from functools import lru_cache

import numpy as np

from app.formats.sound.contours import Doubles
from app.formats.sound.pcm import Audio, to_floats
from app.formats.sound.sample import Sample

STEP = 0.05  # seconds between the points of a decay


def decay_of(sample: Sample) -> Doubles:
    """The recording's level at each step up to its end or its loop's, as a share of its peak."""
    stop = sample.loop.end if sample.loop and not sample.reverse else sample.end
    levels = _decay(sample.audio, sample.start, stop, max(round(STEP * sample.rate), 1))
    return levels[::-1] if sample.reverse else levels


def levels_at(sample: Sample, times: Doubles) -> Doubles:
    """The same at these seconds of the recording. A loop holds its mean level, and else silence follows."""
    decay, after = decay_of(sample), 0.0
    if loop := sample.loop:
        first = min(max(int((loop.start - sample.start) / sample.rate / STEP), 0), len(decay) - 1)
        after = float(np.sqrt(np.mean(np.square(decay[first:]))))
    return np.interp(times / STEP - 0.5, np.arange(len(decay)), decay, right=after)


@lru_cache(maxsize=4096)
def _decay(audio: Audio, start: int, stop: int, step: int) -> Doubles:
    """A last step that is mostly padding would pass for a fade, so each counts only its own frames."""
    floats = to_floats(audio.read(start, stop))
    edges = np.arange(0, max(len(floats), 1), step)
    sums = np.add.reduceat(np.square(np.append(floats, np.float32(0))), edges)
    levels: Doubles = np.sqrt(sums / np.maximum(np.diff(edges, append=len(floats)), 1)) + 1e-12
    return levels / float(levels.max())
