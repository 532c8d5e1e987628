"""Measures by which two players' takes of the same notes are compared."""

import numpy as np

from app.librarian.rendering import RATE
from tests.sounds import cents, hertz

WINDOW = 0.1  # seconds

_LAGS = (
    -0.003,
    0,
    0.004,
    0.009,
)  # seconds: a player works in blocks, so its edges come a little early or late


def levels(take):
    """The decibels of each window, both sides together, without what is too low to hear."""
    size = round(WINDOW * RATE)
    windows = take[: len(take) // size * size].reshape(-1, size, 2).astype(float)
    return 10 * np.log10(windows.var(1).mean(1) + 1e-14)


def level_errors(own, theirs, offset=0.0, below_note=30, below_all=45):
    """How much louder `theirs` is, less `offset`: a row for each note, and a column for each window.

    Whatever lies so far below its note's peak, or below the loudest note's, counts as that much.
    """
    ours = np.array([levels(take) for take in own])
    floors = np.maximum(ours.max(1, keepdims=True) - below_note, ours.max() - below_all)
    others = np.array([[levels(_earlier(take, lag)) for take in theirs] for lag in _LAGS])
    errors = np.maximum(others - offset, floors) - np.maximum(ours, floors)
    return np.clip(0, errors.min(0), errors.max(0))


def _earlier(take, seconds):
    frames = round(seconds * RATE)
    padded = np.pad(take, [(max(-frames, 0), 0), (0, 0)])[max(frames, 0) :]
    return np.concatenate([padded, take[len(take) - max(frames, 0) :]])[: len(take)]


def offset_between(own, theirs):
    """The decibels by which one player is louder on the whole."""
    ours, others = (np.array([levels(take) for take in takes]) for takes in (own, theirs))
    loud = ours > ours.max() - 20
    return float(np.median((others - ours)[loud]))


def pitch_error(own, theirs, start, stop):
    """The cents by which the strongest partial of one take is higher in the other, between two times."""
    ours, others = (take[round(start * RATE) : round(stop * RATE)].sum(1) for take in (own, theirs))
    near = hertz(ours, RATE)
    return cents(hertz(others, RATE, near) / near)


def balance(take):
    """The decibels by which the right side is the louder, up to 20."""
    left, right = (take.astype(float) ** 2).sum(0) + 1e-14
    return 10 * np.log10((right + left / 100) / (left + right / 100))
