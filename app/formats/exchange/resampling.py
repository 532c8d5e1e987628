"""Changing a sample's rate so that its loop stays seamless and in tune."""

import math
from dataclasses import replace
from functools import lru_cache

import numpy as np

from app.formats.sound.pcm import Audio, Floats, to_integers
from app.formats.sound.sample import GUARD, Loop, Sample

_CLOSE_ENOUGH = 0.2  # cents
_REACH = 512  # frames, at the lower of the two rates, within which the resampler's ringing dies away


def cents(ratio: float) -> float:
    return 1200 * math.log2(ratio)


def whole_loop(loop: Loop) -> Loop:
    """The loop on whole frames. Its tuning makes up for the change of its period."""
    start = min(round(loop.start), loop.end - 1)
    return replace(loop, start=start, tune=loop.tune + cents((loop.end - start) / (loop.end - loop.start)))


def resampled(sample: Sample, rate: int, tolerance: float = _CLOSE_ENOUGH) -> Sample:
    """The sample as it is played, in floats at another rate, with a tuning of `tolerance` cents at most."""
    floats, ratio = sample.audio.played(), rate / sample.rate
    if sample.loop is None:
        return _scaled(sample, _resample(floats, ratio), rate, ratio)
    loop = whole_loop(sample.loop)
    start, period = int(loop.start), loop.end - int(loop.start)
    # A ping-pong loop has no seam, and cannot be repeated.
    repeats = 1 if loop.ping_pong else repeats_for(period * ratio, tolerance)
    length = max(round(repeats * period * ratio), 1)
    ratio = length / (repeats * period)
    lengthened = np.concatenate(
        [floats[:start], np.tile(floats[start : loop.end], repeats), floats[loop.end :]]
    )
    first = round(start * ratio)
    result = _resample(lengthened, ratio)
    result = np.pad(result, (0, max(first + length - len(result), 0)))
    if not loop.ping_pong:
        result[first : first + length] = _steady(floats, loop, ratio, first, length)
    scaled = _scaled(_moved(sample, loop.end, (repeats - 1) * period), result, rate, ratio)
    end = max(scaled.end, first + length) if sample.end >= loop.end else scaled.end
    return replace(scaled, end=end, loop=replace(loop, start=first, end=first + length))


def retuned(sample: Sample) -> Sample:
    """A forward loop's tuning and fraction written into the audio, for players that have neither.

    The first pass stays as it is. A copy of the loop at its own pitch follows, and that one repeats.
    """
    if sample.loop is None or abs((loop := whole_loop(sample.loop)).tune) <= _CLOSE_ENOUGH:
        return sample
    period = loop.end - int(loop.start)
    tuned = period * 2 ** (-loop.tune / 1200)
    repeats = repeats_for(tuned)
    length = round(repeats * tuned)
    tail = max(sample.end - loop.end, 0) if sample.leaves_loop else 0
    recipe = (sample.audio, loop, length / (repeats * period), length, tail)
    end = loop.end + length + tail
    bits = 16 if sample.audio.bits <= 16 else 24
    audio = Audio(recipe, end + GUARD, bits, False, lambda a, b: to_integers(_with_copy(*recipe)[a:b], bits))
    return replace(sample, audio=audio, end=end, loop=Loop(loop.end, loop.end + length))


@lru_cache(maxsize=4)  # two threads may each be reading a stereo pair, piece by piece
def _with_copy(audio: Audio, loop: Loop, ratio: float, length: int, tail: int) -> Floats:
    floats = audio.played()
    cycle = floats[int(loop.start) : loop.end]
    steady = _steady(cycle, Loop(0, len(cycle)), ratio, 0, length)
    after = np.pad(floats[loop.end : loop.end + tail], (0, GUARD)) if tail else np.resize(steady, GUARD)
    return np.concatenate([floats[: loop.end], steady, after])


def repeats_for(period: float, tolerance: float = _CLOSE_ENOUGH) -> int:
    """How many periods come within `tolerance` cents of a whole number of frames."""
    repeats = 1
    while abs(cents(max(round(repeats * period), 1) / (repeats * period))) > tolerance:
        repeats += 1
    return repeats


def _steady(floats: Floats, loop: Loop, ratio: float, first: int, length: int) -> Floats:
    """The loop's new frames, taken from a later pass, where nothing but the loop itself rings into them."""
    reach = math.ceil(_REACH * max(ratio, 1))
    at = first + math.ceil(reach / length) * length
    start, frames = int(loop.start), math.ceil((at + length + reach) / ratio)
    held = np.concatenate([floats[:start], np.resize(floats[start : loop.end], frames - start)])
    return _resample(held, ratio)[at : at + length]


def _resample(floats: Floats, ratio: float) -> Floats:
    import soxr

    result: Floats = soxr.resample(np.ascontiguousarray(floats), 1, ratio, "VHQ")
    return result if len(result) else np.zeros(1, np.float32)


def _moved(sample: Sample, beyond: int, by: int) -> Sample:
    """The end and the release loop, after `by` frames have been put in at `beyond`."""
    release = sample.release_loop
    if release and release.end >= beyond:
        release = replace(release, start=release.start + by, end=release.end + by)
    return replace(sample, end=sample.end + by * (sample.end >= beyond), release_loop=release)


def _scaled(sample: Sample, floats: Floats, rate: int, ratio: float) -> Sample:
    """New audio, with the points to match. The tuning makes up for a ratio that is not that of the rates."""
    end = min(max(round(sample.end * ratio), 1), len(floats))
    if release := sample.release_loop:
        last = min(max(round(release.end * ratio), 1), len(floats))
        period = max((release.end - release.start) * ratio, 1)
        release = replace(release, start=max(last - period, 0), end=last)
    return replace(
        sample,
        audio=Audio.of(floats),
        rate=rate,
        start=min(round(sample.start * ratio), end - 1),
        end=end,
        release_loop=release,
        tune=sample.tune + round(cents(ratio * sample.rate / rate), 6),
    )
