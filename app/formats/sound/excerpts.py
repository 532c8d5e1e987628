"""Tells recordings apart by their first moments, whatever their rate, level and emphasis."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from app.formats.sound.pcm import Floats, remove_emphasis, to_floats
from app.formats.sound.sample import Sample

SECONDS = 0.2
BANDS = 25 * 2 ** (np.arange(60) / 6)  # hertz

_SWELL = 4  # so many excerpts may pass before a bowed or blown note is at its loudest
_SHAPE_BINS = round(4000 * SECONDS)  # every rate holds what lies below 4 kHz
_AUDIBLE = 1e-3  # of full scale; the loudness of anything less is mostly that of its dither


@dataclass(frozen=True, eq=False)
class Excerpt:
    spectrum: NDArray[np.complex64]  # its low end, with the phases, which tell one take from another
    powers: NDArray[np.float64]  # in each of the bands
    loudness: float  # the root mean square where it has swelled; 0 if it is too quiet to tell

    @property
    def is_telling(self) -> bool:
        """False for silence, and for a sound that is all treble."""
        return bool(np.linalg.norm(self.spectrum) > _AUDIBLE)

    @staticmethod
    def of(sample: Sample) -> "Excerpt":
        longer = _opening(sample).reshape(_SWELL, -1)
        window, bands = _analysis(longer.shape[1])
        whole = np.fft.rfft(longer[0] * window)
        spectrum = np.zeros(_SHAPE_BINS, np.complex64)
        spectrum[: len(whole) - 1] = whole[1 : _SHAPE_BINS + 1]
        powers = np.bincount(bands, whole.real[1:] ** 2 + whole.imag[1:] ** 2, len(BANDS)).astype(np.float64)
        variances = [row @ row / len(row) - (row.sum() / len(row)) ** 2 for row in longer]
        loudness = math.sqrt(max(*variances, 0))
        return Excerpt(spectrum, powers, loudness if loudness > _AUDIBLE else 0)


@lru_cache(maxsize=32)
def _analysis(frames: int) -> tuple[Floats, NDArray[np.intp]]:
    """The window for an excerpt of so many frames, and the band of each of its frequencies."""
    hertz = np.arange(1, frames // 2 + 1) / SECONDS
    bands = np.clip(np.rint(6 * np.log2(hertz / BANDS[0])), 0, len(BANDS) - 1).astype(np.intp)
    return (np.hanning(frames) ** 0.25 / frames).astype(np.float32), bands


class Excerpts:
    """Reads each excerpt once."""

    def __init__(self) -> None:
        self._known: dict[Hashable, Excerpt] = {}

    def __getitem__(self, sample: Sample) -> Excerpt:
        key = (sample.audio, sample.rate, sample.end if sample.reverse else sample.start, sample.reverse)
        if key not in self._known:
            self._known[key] = Excerpt.of(sample)
        return self._known[key]


def likeness(originals: Sequence[Sequence[Excerpt]], others: Sequence[Excerpt]) -> Floats:
    """How like each original, in a row, each other excerpt is, from 0 to 1.

    An original is one excerpt, or the two of a stereo pair. Then either half counts, and so does their mix.
    """
    columns = _normalised([other.spectrum for other in others]).conj().T
    forms = (
        [halves[0].spectrum for halves in originals],
        [halves[-1].spectrum for halves in originals],
        [halves[0].spectrum + halves[-1].spectrum for halves in originals],
    )
    best: Floats = np.max([np.abs(_normalised(rows) @ columns) for rows in forms], axis=0)
    return best


def _normalised(spectra: Sequence[NDArray[np.complex64]]) -> NDArray[np.complex64]:
    rows = np.array(spectra, np.complex64).reshape(-1, _SHAPE_BINS)
    rows /= np.linalg.norm(rows, axis=1, keepdims=True) + 1e-20
    return rows


def _opening(sample: Sample) -> Floats:
    """The first moments as they are played: backward if need be, and round a short loop."""
    frames, loop = _SWELL * max(round(SECONDS * sample.rate), 2), sample.loop
    if sample.reverse:
        signal = _played(sample, max(sample.end - frames, sample.start), sample.end)[::-1]
    else:
        signal = _played(sample, sample.start, min(sample.start + frames, loop.end if loop else sample.end))
    if loop and len(signal) < frames and len(cycle := _played(sample, int(loop.start), loop.end)):
        if loop.ping_pong:
            cycle = np.concatenate([cycle[::-1], cycle])
        cycle = cycle[::-1] if sample.reverse else cycle
        signal = np.concatenate([signal, np.resize(cycle, frames - len(signal))])
    return signal if len(signal) == frames else np.pad(signal, (0, frames - len(signal)))


def _played(sample: Sample, start: int, stop: int) -> Floats:
    floats = to_floats(sample.audio.read(start, stop))
    return remove_emphasis(floats) if sample.audio.emphasised else floats
