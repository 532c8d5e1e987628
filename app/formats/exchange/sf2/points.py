"""A sample's points in a SoundFont, and the frames that the format wants around a loop."""

import math
from dataclasses import replace

from app.formats.exchange.sf2.generators import COARSE_FRAMES, OFFSETS, Gen
from app.formats.exchange.trimming import joined
from app.formats.sound.sample import Loop, Sample

_GUARD = 8  # frames before a loop and after it, or a player may refuse the sample
_SHORTEST_LOOP = 32


def guarded(sample: Sample, as_stored: bool) -> Sample:
    """The same sound, with a loop that is long enough and keeps clear of both ends of the audio."""
    if (loop := sample.loop) is None:
        return sample
    start, period = int(loop.start), loop.end - int(loop.start)
    if start >= _GUARD and period >= _SHORTEST_LOOP and loop.end + _GUARD <= sample.audio.length:
        return sample
    first = max(start, _GUARD)
    beyond = first + period * math.ceil(_SHORTEST_LOOP / period)
    passes, rest = divmod(beyond + _GUARD - loop.end, period)
    cycle, tail = range(start, loop.end), range(loop.end, sample.end if sample.leaves_loop else 0)
    # A tail goes on from the loop's end, so only whole passes may come before it.
    audio = joined(
        sample.audio, [range(loop.end), *[cycle] * passes, cycle if tail else cycle[:rest], tail], as_stored
    )
    return replace(sample, audio=audio, loop=Loop(first, beyond), end=audio.length if tail else beyond)


def header_loop(sample: Sample) -> tuple[int, int]:
    if sample.loop:
        return int(sample.loop.start), sample.loop.end
    guard = _GUARD * (sample.audio.length >= 2 * _GUARD + _SHORTEST_LOOP)
    return guard, sample.audio.length - guard


def offsets(sample: Sample, loop: tuple[int, int]) -> dict[Gen, int]:
    """The generators that take a header's points, with this loop, to those of a sample that shares it."""
    moves = {Gen.START: sample.start}
    if sample.loop:
        moves |= {Gen.LOOP_START: int(sample.loop.start) - loop[0], Gen.LOOP_END: sample.loop.end - loop[1]}
    if not sample.loop or sample.leaves_loop:
        end = max(sample.end, sample.loop.end + _GUARD) if sample.loop else sample.end
        moves[Gen.END] = min(end - sample.audio.length, 0)
    steps = {OFFSETS[gen]: math.trunc(frames / COARSE_FRAMES) for gen, frames in moves.items()}
    steps |= {gen: frames - COARSE_FRAMES * steps[OFFSETS[gen]] for gen, frames in moves.items()}
    return {gen: value for gen, value in steps.items() if value}
