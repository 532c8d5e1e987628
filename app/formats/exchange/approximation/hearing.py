"""How loud and how bright a note is over time, worked out quickly enough to search for the nearest sound."""

import math
from collections.abc import Hashable
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np

from app.formats.errors import WavebankError
from app.formats.exchange.approximation.responses import ORDERS, Response
from app.formats.sound.contours import Doubles, Voice
from app.formats.sound.excerpts import Excerpt, Excerpts
from app.formats.sound.instrument import Envelope, Filter, FilterMode, Sweep
from app.formats.sound.pcm import Audio
from app.formats.sound.sample import Sample

TOP = 1200 * math.log2(20_000)  # cutoffs are in cents above 1 Hz
RANGE = 10 ** (-31 / 10)  # a note is followed down to this share of its peak's power


# A note is heard three times: held, and released early and late. Each hearing is cut into windows, which
# are heard as one level each, and is worked out at a few moments within them.
_HOLDS = (math.inf, 0.3, 2)
_WHILE_HELD = [
    (0, 0.02, 0.045, 0.07, 0.1),
    (0.1, 0.15, 0.2),
    (0.2, 0.25, 0.3),
    *pairwise(np.geomspace(0.3, 12, 22)),
]
_AFTERWARDS = [
    (0, 0.004, 0.01, 0.022, 0.042, 0.07, 0.1),
    (0.1, 0.15, 0.2),
    *pairwise(np.geomspace(0.2, 10, 10)),
]
_WINDOWS = [
    (hold, edges) for hold in _HOLDS for edges in (_AFTERWARDS if math.isfinite(hold) else _WHILE_HELD)
]
_FIRSTS = np.cumsum([0, *(len(edges) - 1 for _, edges in _WINDOWS[:-1])])
_RELEASED_AT, _SECONDS, _SHARES = np.array(
    [
        (hold, (a + b) / 2, (b - a) / (edges[-1] - edges[0]))
        for hold, edges in _WINDOWS
        for a, b in pairwise(edges)
    ]
).T

# For each moment: the seconds that the key has been down, those since it went up, and both together.
DOWN: Doubles = np.array(
    [at if math.isinf(hold) else hold for hold, at in zip(_RELEASED_AT, _SECONDS, strict=True)]
)
UP: Doubles = _SECONDS * np.isfinite(_RELEASED_AT)
TIMES: Doubles = DOWN + UP
# For each window: whether the key is still down, and the seconds since it went down or up.
IS_HELD = np.array([math.isinf(hold) for hold, _ in _WINDOWS])
MIDDLES: Doubles = np.array([(edges[0] + edges[-1]) / 2 for _, edges in _WINDOWS])
USUAL: Doubles = np.minimum(5 / MIDDLES, 1)  # how much each counts: few notes last very long

_HEARINGS = [(hold, TIMES[hold == _RELEASED_AT]) for hold in _HOLDS]


def windowed(values: Doubles) -> Doubles:
    """The mean of each window's moments, along the last axis."""
    means: Doubles = np.add.reduceat(values * _SHARES, _FIRSTS, axis=-1)
    return means


def at_moments(values: Doubles) -> Doubles:
    return np.repeat(values, np.diff([*_FIRSTS, len(TIMES)]))


@dataclass(frozen=True)
class Note(Voice):
    """A voice that can be followed through its release."""

    is_prompt: bool = False  # its zone's delay does not put off its release, as in every software sampler

    def amplitudes(self) -> Doubles:
        return np.concatenate([self.levels(times, self._released_at(hold)) for hold, times in _HEARINGS])

    def course(self, envelope: Envelope) -> Doubles:
        """A pitch or filter envelope's level at each moment."""
        holds = (math.inf if self.zone.one_shot else self._released_at(hold) for hold in _HOLDS)
        paths = zip(_HEARINGS, (self._path(envelope, hold) for hold in holds), strict=True)
        return np.concatenate([np.interp(times - self.zone.delay, *path) for (_, times), path in paths])

    def depth(self, sweep: Sweep) -> float:
        by_key = math.pow(2, sweep.depth_by_key * (self.key - sweep.envelope.key_centre) / 12)
        return sweep.cents * sweep.velocity[self.velocity] * by_key

    def shift(self, tvf: Filter) -> float:
        """The cents by which the key and the velocity move the cutoff."""
        softness = 1 - tvf.velocity[self.velocity]
        return tvf.key_follow * (self.key - tvf.key_centre) - tvf.velocity_cents * softness

    def shifts(self, tvf: Filter) -> Doubles:
        if tvf.sweep is None:
            return np.full(len(TIMES), self.shift(tvf))
        return self.shift(tvf) + self.depth(tvf.sweep) * self.course(tvf.sweep.envelope)

    def _released_at(self, hold: float) -> float:
        return max(hold - self.zone.delay * self.is_prompt, 0)


def corners(tvf: Filter, shifts: Any) -> Doubles:
    """The cutoffs of the ordinary filter that sounds most like this one, when it is moved by these cents."""
    cents: Doubles = 1200 * math.log2(max(tvf.cutoff, 1)) + np.asarray(shifts, float)
    if tvf.clock:
        coefficients = _coefficients(tvf, tvf.clock, shifts)
        hertz = tvf.clock / math.pi * np.arcsin(coefficients / 2)
        cents = 1200 * np.log2(hertz / np.sqrt(_leading_term(tvf, coefficients)))
    return np.minimum(cents, TOP)


def lift(tvf: Filter, shifts: Any) -> Doubles:
    """The gain that a clocked band-pass or high-pass has over the ordinary one at its corner."""
    if not tvf.clock:
        return np.ones(np.shape(shifts))
    return _leading_term(tvf, _coefficients(tvf, tvf.clock, shifts)) ** (-ORDERS[tvf.mode] / 4)


def _coefficients(tvf: Filter, clock: float, shifts: Any) -> Doubles:
    own = 2 * math.sin(math.pi * min(max(tvf.cutoff, 1) / clock, 0.5))
    coefficients: Doubles = np.minimum(own * np.exp2(np.clip(shifts, -24_000, 24_000) / 1200), 1)
    return coefficients


def _leading_term(tvf: Filter, coefficients: Doubles) -> Doubles:
    """The factor of the response's highest power, which is 1 in an ordinary filter."""
    return np.maximum(1 - coefficients / max(tvf.q, 0.1), 0.1)


def decibel_errors(asked: Doubles, got: Doubles, floor: float | Doubles) -> Doubles:
    errors: Doubles = 10 * np.log10(np.maximum(got, floor) / np.maximum(asked, floor))
    return errors


class Hearing:
    """Knows the spectrum of each recording that a filter acts on."""

    def __init__(self) -> None:
        self._excerpts = Excerpts()
        self._responses: dict[Hashable, Response] = {}

    def excerpt(self, sample: Sample) -> Excerpt:
        """Audio that cannot be read counts as silence here. Writing it will tell the user."""
        try:
            return self._excerpts[sample]
        except WavebankError:
            return self._excerpts[replace(sample, audio=Audio.of(np.zeros(1, np.float32)), loop=None)]

    def heard(self, note: Note) -> tuple[Doubles, Doubles]:
        """The note's power in each window, were its recording steady; and its cutoff at each moment."""
        zone, cutoffs = note.zone, np.full(len(TIMES), TOP)
        played = TIMES - zone.delay
        powers = (note.gain * note.amplitudes()) ** 2 * (played < note.seconds)
        if tvf := zone.filter:
            cutoffs = corners(tvf, shifts := note.shifts(tvf))
            powers *= self.response(zone.sample, tvf).passed(cutoffs - note.cents, played * note.speed)
            powers *= 1 if tvf.mode is FilterMode.LOW_PASS else lift(tvf, shifts) ** 2
        return windowed(powers), cutoffs

    def response(self, sample: Sample, tvf: Filter) -> Response:
        if (
            key := (sample.audio, sample.rate, sample.start, sample.loop, tvf.mode, tvf.q)
        ) not in self._responses:
            self._responses[key] = Response.of(sample, tvf.mode, tvf.q)
        return self._responses[key]
