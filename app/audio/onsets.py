"""Finds where the hits of a drum break or a phrase begin, by the rise of its spectrum."""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from app.formats.sound.pcm import Floats

_WINDOW, _HOP = 0.0232, 0.0029  # seconds
_CLOSEST = 0.04  # seconds; two hits that are nearer than this are a flam
_FLOOR = 10 ** (-60 / 20)  # of the loudest band; a rise from below it counts as a rise from there
_CLEAR_RISE = 10.0  # decibels; a drone must not make hits of its ripples for want of real ones
_BANDS = 40
_CHUNK = 2048  # spectra at a time


class Hit(NamedTuple):
    frame: int
    strength: float  # 0 to 1, against the recording's clearest hits


def find_hits(audio: Floats, rate: int) -> list[Hit]:
    """Every candidate, however weak, in order. The caller sets the bar."""
    window, hop = max(round(_WINDOW * rate), 16), max(round(_HOP * rate), 1)
    if len(audio) < window or not audio.any():
        return []
    rises = _rises(_band_levels(audio, window, hop))
    reach = round(_CLOSEST / _HOP)
    around = sliding_window_view(np.pad(rises, reach), 2 * reach + 1)
    heights = rises - np.median(around, axis=1)
    peaks = np.flatnonzero((around.argmax(axis=1) == reach) & (heights > 0))
    # The first hit rises out of silence, and would dwarf the others.
    clearest = max(float(np.quantile(heights[peaks], 0.9)) if len(peaks) else 0, _CLEAR_RISE)
    return [
        Hit(_attack_near(audio, int(peak) * hop, window, rate), min(float(heights[peak]) / clearest, 1))
        for peak in peaks
    ]


def _band_levels(audio: Floats, window: int, hop: int) -> Floats:
    """The level of each band in decibels, for the window that ends at each multiple of `hop`."""
    stretches = sliding_window_view(np.pad(audio, (window, 0)), window)[::hop]
    taper = np.hanning(window).astype(np.float32)
    edges = np.unique(np.geomspace(1, window // 2, _BANDS).astype(int))
    powers = np.concatenate(
        [
            np.add.reduceat(np.abs(np.fft.rfft(stretches[at : at + _CHUNK] * taper)) ** 2, edges, axis=1)
            for at in range(0, len(stretches), _CHUNK)
        ]
    )
    levels: Floats = 10 * np.log10(powers + powers.max() * _FLOOR**2 + 1e-30)
    return levels


def _rises(levels: Floats) -> Floats:
    """The mean rise of the bands over their recent peaks, which a beating or rattling tail does not pass."""
    padded = np.pad(levels, ((8, 0), (0, 0)), mode="edge")
    recent = sliding_window_view(padded, 6, axis=0).max(axis=2)[: len(levels)]
    rises: Floats = np.maximum(levels - recent, 0).mean(axis=1)
    return rises


def _attack_near(audio: Floats, window_end: int, window: int, rate: int) -> int:
    """The frame in a window at which the wave grows most, moved back to a quiet one just before it."""
    span = max(rate // 300, 2)
    first = max(window_end - window - span, 0)
    # Differences stress the attack's high frequencies over a low tail that it lands on.
    slopes = np.diff(
        audio[first : window_end + span].astype(np.float64), prepend=audio[first] if first else 0
    )
    energy = np.cumsum(np.pad(slopes**2, (span + 1, span)))
    sums = energy[span:] - energy[:-span]
    before, after = sums[: len(slopes)], sums[span : span + len(slopes)]
    growth = (after - before) / (before + 0.004 * after.max() + 1e-30)
    skipped = min(span, len(growth) - 1) if first else 0
    attack = first + skipped + int(growth[skipped:].argmax())
    lead_in = max(attack - rate // 1000, 0)
    return lead_in + int(np.abs(audio[lead_in : attack + 1]).argmin())
