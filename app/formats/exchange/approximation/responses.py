"""What an ordinary filter makes of a recording: at each cutoff, and as the recording goes on."""

from dataclasses import dataclass

import numpy as np

from app.formats.errors import WavebankError
from app.formats.exchange.recording import played_values
from app.formats.sound.contours import Doubles
from app.formats.sound.instrument import FilterMode
from app.formats.sound.sample import Sample

ORDERS = {FilterMode.LOW_PASS: 0, FilterMode.BAND_PASS: 1, FilterMode.HIGH_PASS: 2}

_CUTOFFS = np.arange(2400.0, 24_001, 100)  # cents above 1 Hz
_BANDS = 20 * 2 ** (np.arange(124) / 12)  # hertz
_PLACES = np.array([0.03, 0.1, 0.2, 0.4, 0.8, 1.6, 4])  # the seconds at which a recording is looked at
_WIDTH = 0.14  # seconds


@dataclass(frozen=True)
class Response:
    """The recording is played at its own pitch. Another pitch is the same as another cutoff."""

    shares: Doubles  # for each place and cutoff, the logarithm of the share of the power that passes
    treble: Doubles  # for each cutoff, in decibels: a spectrum twice as high has 6 more

    @staticmethod
    def of(sample: Sample, mode: FilterMode, q: float) -> "Response":
        x = (_BANDS / np.exp2(_CUTOFFS[:, None] / 1200)) ** 2
        passed = x ** ORDERS[mode] / ((1 - x) ** 2 + x / max(q, 0.1) ** 2)
        spectra = np.array([_spectrum(sample, place) for place in _PLACES]) + 1e-20
        shares = np.einsum("pb,cb->pc", spectra / spectra.sum(axis=1, keepdims=True), passed)
        opening = passed * spectra[:3].sum(axis=0)
        return Response(
            np.log(shares), 10 * np.log10((opening * _BANDS**2).sum(axis=1) / opening.sum(axis=1))
        )

    def passed(self, cutoffs: Doubles, played: Doubles) -> Doubles:
        """The share of the power, when so many seconds of the recording have been played."""
        place, onward = np.divmod(
            np.interp(played, _PLACES, np.linspace(0, len(_PLACES) - 1.001, len(_PLACES))), 1
        )
        steps = ((cutoffs - _CUTOFFS[0]) / 100).clip(0, len(_CUTOFFS) - 1.001) + place * len(_CUTOFFS)
        below = steps.astype(int)
        early, late = (
            (low := self.shares.take(index)) + (self.shares.take(index + 1) - low) * (steps - below)
            for index in (below, below + len(_CUTOFFS))
        )
        shares: Doubles = np.exp(early + (late - early) * onward)
        return shares

    def brightness(self, cutoffs: Doubles) -> Doubles:
        return np.interp(cutoffs, _CUTOFFS, self.treble)


def _spectrum(sample: Sample, seconds: float) -> Doubles:
    """The power in each band around this time. Audio that cannot be read is reported when it is written."""
    count, loop = max(round(_WIDTH * sample.rate), 4), sample.loop
    first = sample.start + round(seconds * sample.rate) - count // 2
    frames = (first if loop else min(first, sample.end - count // 2)) + np.arange(count)
    if loop:
        frames = np.where(
            frames < loop.end, frames, (frames - loop.end) % (loop.end - int(loop.start)) + int(loop.start)
        )
    is_there = (frames < (loop.end if loop else sample.end)) & (
        frames >= min(sample.start, loop.start if loop else sample.start)
    )
    signal = np.zeros(count)
    try:
        if len(wanted := frames[is_there]):
            values = played_values(sample.audio, int(wanted.min()), int(wanted.max()) + 1, as_stored=False)
            signal[is_there] = values.take(wanted - wanted.min(), mode="clip") if len(values) else 0
    except WavebankError:
        return np.zeros(len(_BANDS))
    powers = np.abs(np.fft.rfft((signal - signal.mean()) * np.hanning(count)))[2:] ** 2
    hertz = np.arange(2, len(powers) + 2) * sample.rate / count
    bands = np.rint(12 * np.log2(hertz / _BANDS[0])).clip(0, len(_BANDS) - 1).astype(int)
    return np.bincount(bands, powers, len(_BANDS)).astype(np.float64)
