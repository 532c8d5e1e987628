"""Finds the pitch of a recording, by McLeod's normalised autocorrelation."""

import math
from dataclasses import dataclass

import numpy as np

from app.audio.loops import Doubles
from app.formats.sound.pcm import Floats

_LOWEST, _HIGHEST = 25, 5000  # hertz
_WINDOW = 0.16  # seconds
_WINDOWS = 15
_FINE = 8  # lags to a frame: a high note's period is only a few frames
_ROUGHLY = 3, 2  # windows, and lags to a frame
_CLEAR = 0.6  # how like itself a sound must be to have a pitch
_NEARLY = 0.93  # a shorter period wins if it is this nearly as good as the best
_AGREEING = 50  # cents


@dataclass(frozen=True)
class Pitch:
    hertz: float

    @property
    def root_key(self) -> int:
        return round(self._key)

    @property
    def cents(self) -> float:
        """The cents by which the recording is sharp of its root key."""
        return 100 * (self._key - self.root_key)

    @property
    def _key(self) -> float:
        return 69 + 12 * math.log2(self.hertz / 440)


def detect_pitch(audio: Floats, rate: int, roughly: bool = False) -> Pitch | None:
    """What most of its louder windows agree on. None for noise or silence.

    `roughly` tells the note but not its cents, in a twentieth of the time.
    """
    count, fine = _ROUGHLY if roughly else (_WINDOWS, _FINE)
    width = min(round(_WINDOW * rate), len(audio))
    if width < 16:
        return None
    starts = sorted(set(np.linspace(0, len(audio) - width, count).astype(int).tolist()))
    windows = [audio[start : start + width].astype(np.float64) for start in starts]
    loudest = max(window.std() for window in windows)
    heard = [window - window.mean() for window in windows if window.std() > max(loudest / 30, 1e-7)]
    periods = [period for window in heard if (period := _period(window, rate, fine))]
    if not periods or len(periods) < len(heard) / 3:
        return None
    cents = 1200 * np.log2(periods)
    agreeing = np.abs(cents[:, None] - cents) < _AGREEING
    return Pitch(rate / float(np.median(np.array(periods)[agreeing[agreeing.sum(axis=1).argmax()]])))


def _period(window: Doubles, rate: int, fine: int) -> float | None:
    likeness = _likeness(window, fine)
    inner = likeness[1:-1]
    peaks = np.flatnonzero((inner >= likeness[:-2]) & (inner > likeness[2:])) + 1
    peaks = peaks[peaks > (likeness < 0).argmax()]  # those before are only the slope down from no lag at all
    possible = peaks[(peaks >= fine * rate / _HIGHEST) & (peaks <= fine * rate / _LOWEST)]
    if not len(possible) or (best := likeness[possible].max()) < _CLEAR:
        return None
    period = _summit(likeness, int(possible[(likeness[possible] >= _NEARLY * best).argmax()]))
    # The peak many periods away gives the period that many times as exactly.
    cycles = 2
    while (cycles + 0.25) * period < len(likeness) - 1:
        near = peaks[np.abs(peaks - cycles * period) < period / 8]
        if not len(near) or likeness[near].max() < _CLEAR:
            break
        period = _summit(likeness, int(near[likeness[near].argmax()])) / cycles
        cycles *= 2
    return period / fine


def _likeness(window: Doubles, fine: int) -> Doubles:
    """How like itself the window is at each lag up to half its length, from −1 to 1."""
    size, lags = 1 << (2 * len(window)).bit_length(), np.arange(len(window) // 2 * fine) / fine
    products = np.fft.irfft(np.abs(np.fft.rfft(window, size)) ** 2, size * fine)[: len(lags)] * fine
    energy = np.concatenate([[0], np.cumsum(window**2)])
    overlapping = energy[::-1] + energy[-1] - energy
    likeness: Doubles = 2 * products / (np.interp(lags, np.arange(len(energy)), overlapping) + 1e-30)
    return likeness


def _summit(values: Doubles, peak: int) -> float:
    before, at, after = values[peak - 1 : peak + 2]
    return float(peak + (before - after) / (2 * (before - 2 * at + after)))
