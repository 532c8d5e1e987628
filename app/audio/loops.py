"""Measures the seam of a loop, and looks for loops whose seams are smooth."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from app.formats.progress import Progress, unwatched, watched
from app.formats.sound.pcm import Floats

Doubles = NDArray[np.float64]

SEAM_FRAMES = 64
PERFECT = -120.0  # decibels

_CONTEXT = 0.025  # seconds before each point, over which tone and level should match too
_ENDS = 32  # tried, to learn which lengths suit the sound
_LENGTHS_AN_END = 8
_REACH = 1 << 17  # frames by which a length may pass the shortest allowed
_SLIDE = 1 << 13  # frames that a loop is moved either way to find its best place
_AUDIBLE = 1e-5  # of the loudest power; what is quieter makes no loop
_OFFERED = 10


@dataclass(frozen=True)
class Candidate:
    start: int
    end: int
    seam: float  # in decibels; lower is smoother


def seam(audio: Floats, start: int, end: int) -> float:
    """How much the frames that lead up to the two points differ, against their own power.

    Where they agree, the jump cannot be heard. A loop too near the audio's start is judged by what follows.
    """
    start, end = (min(max(int(point), 0), len(audio)) for point in (start, end))
    before = min(SEAM_FRAMES, start, end)
    after = min(SEAM_FRAMES - before, len(audio) - max(start, end))
    if not before + after:
        return 0.0
    one, other = (audio[point - before : point + after].astype(np.float64) for point in (start, end))
    power = (one @ one + other @ other) / 2
    difference = (one - other) @ (one - other)
    return max(10 * math.log10(difference / power), PERFECT) if difference else PERFECT


def nearest_zero_crossing(audio: Floats, frame: int, reach: int = 4096) -> int:
    """The nearest frame at which the wave has risen through zero; two such points join in step."""
    first = max(frame - reach, 0)
    part = audio[first : max(frame + reach, 0)]
    rising = np.flatnonzero((part[:-1] < 0) & (part[1:] >= 0)) + first + 1
    return int(rising[np.abs(rising - frame).argmin()]) if len(rising) else frame


def find_loops(audio: Floats, rate: int, min_length: int, progress: Progress = unwatched) -> list[Candidate]:
    """The smoothest first, and no two nearly the same."""
    shortest = max(min_length, 2)
    longest = min(len(audio), shortest + _REACH)
    context = min(max(round(_CONTEXT * rate), SEAM_FRAMES), len(audio) - shortest)
    if context < 1 or longest < shortest:
        return []
    ends, floor = _ends(audio, shortest + context)
    matches: list[tuple[float, int, int]] = []
    for end in watched(ends, progress):
        for length in _likely_lengths(audio, end, context, shortest, min(longest, end - context)):
            mismatch, best_end = _best_place(audio, end, length, context, floor)
            if math.isfinite(mismatch):
                matches.append((mismatch, best_end - length, best_end))
    kept: list[Candidate] = []
    for _, start, end in sorted(matches):
        if len(kept) < _OFFERED and not any(_is_like(other, start, end) for other in kept):
            kept.append(Candidate(start, end, seam(audio, start, end)))
    return sorted(kept, key=lambda candidate: candidate.seam)


def _ends(audio: Floats, earliest: int) -> tuple[list[int], float]:
    """Frames spread over the audible part that follows the attack, and the power that counts as audible."""
    size = min(256, len(audio))
    blocks = audio[: len(audio) // size * size].reshape(-1, size)
    powers = np.einsum("ij,ij->i", blocks, blocks) / size
    floor = max(float(powers.max()) * _AUDIBLE, 1e-20)
    audible = np.flatnonzero(powers > floor)
    if not len(audible):
        return [], floor
    last = len(audio) if audible[-1] == len(powers) - 1 else (int(audible[-1]) + 1) * size
    first = max(earliest, last // 3)
    return sorted(set(np.linspace(first, max(last, first), _ENDS).astype(int).tolist())), floor


def _likely_lengths(audio: Floats, end: int, context: int, shortest: int, longest: int) -> list[int]:
    """The distances back from `end` at which the sound is most like what it is there."""
    pattern = audio[end - context : end].astype(np.float64)
    region = audio[end - longest - context : end - shortest].astype(np.float64)
    size = 1 << len(region).bit_length()
    spectrum = np.fft.rfft(region, size) * np.fft.rfft(pattern, size).conj()
    products = np.fft.irfft(spectrum)[: longest - shortest + 1]
    likeness = np.pad(
        products / (_sums(region**2, context) + pattern @ pattern + 1e-20), 1, constant_values=-1
    )
    inner = likeness[1:-1]
    peaks = np.flatnonzero((inner >= likeness[:-2]) & (inner > likeness[2:]))
    return [longest - int(peak) for peak in peaks[np.argsort(-inner[peaks])[:_LENGTHS_AN_END]]]


def _best_place(audio: Floats, near: int, length: int, context: int, floor: float) -> tuple[float, int]:
    """Slide a loop to where both its seam and its context match best. Returns the mismatch and the end."""
    slide = min(_SLIDE, len(audio) // _ENDS + 1)
    first, last = max(near - slide - context, length), min(near + slide, len(audio))
    late, early = (audio[first - back : last - back].astype(np.float64) for back in (0, length))
    errors, powers = (late - early) ** 2, (late**2 + early**2) / 2
    mismatch = np.ones(last - first - context + 1)
    for width in (min(SEAM_FRAMES, context), context):
        error, power = (_sums(values[context - width :], width) for values in (errors, powers))
        mismatch *= np.where(power > floor * width, error / (power + 1e-30) + 1e-12, np.inf)
    best = int(mismatch.argmin())
    return float(mismatch[best]), first + context + best


def _sums(values: Doubles, width: int) -> Doubles:
    totals = np.concatenate([[0], np.cumsum(values)])
    sums: Doubles = totals[width:] - totals[:-width]
    return sums


def _is_like(other: Candidate, start: int, end: int) -> bool:
    near = max((end - start) / 20, 2)
    return (
        abs(other.end - other.start - (end - start)) < near and abs(other.start - start) < (end - start) / 2
    )
