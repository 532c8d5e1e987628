"""A model of a plain player on a few notes, and the search for the settings that make it sound as asked."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from app.formats.exchange.adsr import Fall, held_levels, released_levels
from app.formats.exchange.approximation.envelopes import LONGEST
from app.formats.exchange.approximation.hearing import (
    DOWN,
    IS_HELD,
    MIDDLES,
    TIMES,
    TOP,
    UP,
    USUAL,
    windowed,
)
from app.formats.exchange.approximation.responses import Response
from app.formats.sound.contours import Doubles


class Settings(NamedTuple):
    """Each is a number, or an array for many settings at once. Slopes count from the middle note."""

    decibels: Any = 0
    decibels_by_octave: Any = 0
    attack: Any = 0
    hold: Any = 0
    decay: Any = 0
    sustain: Any = 1
    release: Any = 0
    halvings_by_octave: Any = 0
    cutoff: Any = TOP
    cutoff_by_key: Any = 0
    cutoff_by_velocity: Any = 0
    depth: Any = 0
    depth_by_velocity: Any = 0
    sweep_delay: Any = 0
    sweep_attack: Any = 0
    sweep_hold: Any = 0
    sweep_decay: Any = 0
    sweep_sustain: Any = 1
    sweep_release: Any = 0
    sweep_halvings_by_octave: Any = 0

    def without_click(self) -> "Settings":
        """A sweep that opens at once begins open: FluidSynth's filter cracks when it is thrown open."""
        wait = self.sweep_delay + self.sweep_attack
        if self.depth <= 0 or wait > _MOMENT:
            return self
        return self._replace(sweep_delay=0, sweep_attack=0, sweep_hold=self.sweep_hold + wait)

    def moved(self, keys: int, velocities: int) -> "Settings":
        """The same sound, counted from a note that lies so far from the middle one."""
        times = {
            f"{prefix}{stage}": getattr(self, f"{prefix}{stage}") * 2 ** (-halvings * keys / 12)
            for prefix, halvings in (("", self.halvings_by_octave), ("sweep_", self.sweep_halvings_by_octave))
            for stage in ("attack", "hold", "decay", "release")
        }
        return self._replace(
            decibels=self.decibels + self.decibels_by_octave * keys / 12,
            cutoff=self.cutoff + self.cutoff_by_key * keys + self.cutoff_by_velocity * velocities,
            depth=self.depth + self.depth_by_velocity * velocities,
            **times,
        )


_BOTTOM, _DEEPEST = 5140, 12_000  # cents: the lowest cutoff that players have, and their widest sweep
_TIME, _SHORT_TIME = (0, LONGEST, 0.3), (0, 16, 0.3)
# Each setting's least and greatest value, and a change that is plainly heard.
_LEAST, _MOST, _UNITS = np.array(
    Settings(
        *((-160, 6, 3), (-12, 12, 2), _TIME, _SHORT_TIME, _TIME, (0, 1, 0.3), _TIME, (-1.5, 1.5, 0.2)),
        *((_BOTTOM, TOP, 400), (-200, 200, 20), (-150, 150, 10), (-_DEEPEST, _DEEPEST, 600), (-120, 120, 10)),
        *(_SHORT_TIME, _TIME, _SHORT_TIME, _TIME, (0, 1, 0.1), _TIME, (-1.5, 1.5, 0.2)),
    )
).T
# The search moves the logarithms of these settings, plus so much that they can leave 0.
_OFFSETS = np.array(
    Settings(*[0] * len(Settings._fields))._replace(
        **dict.fromkeys(("attack", "sustain", "sweep_attack"), 0.02),
        **dict.fromkeys(("decay", "release", "sweep_decay", "sweep_release"), 0.01),
        **dict.fromkeys(("hold", "sweep_delay", "sweep_hold"), 0.1),
    )
)
_IS_LOGARITHMIC = _OFFSETS > 0
_DAMPINGS = np.array([0.003, 0.03, 0.3, 3])
_MOST_STEPS = 20
_SHORTEST, _MOMENT = 1e-3, 0.04  # seconds


@dataclass(frozen=True)
class Trial:
    """Some notes as they were asked for, and what of them the settings do not change. Each has a row."""

    fall: Fall
    powers: Doubles  # in each window
    floors: Doubles  # below which a note's power is not heard
    cutoffs: Doubles  # at each moment
    response: Response | None  # that of the player's filter, if it has one
    keys: Doubles  # from the middle one, like the velocities
    velocities: Doubles
    gains: Doubles
    attack_factors: Doubles
    cents: Doubles  # from the recording's own pitch
    seconds: Doubles  # until the recording is over
    delay: float
    is_one_shot: bool
    decibels_by_octave: float

    def levels(self, settings: Settings) -> Doubles:
        """The amplitude envelope at each moment."""
        shape = settings.attack * self.attack_factors, settings.hold, settings.decay, settings.sustain
        return self._course(self.fall, 0, *shape, settings.release, settings.halvings_by_octave)

    def filtered(self, settings: Settings) -> tuple[Doubles, Doubles]:
        """The power at each moment, were the amplitude envelope open; and the cutoff."""
        decibels = settings.decibels + settings.decibels_by_octave * self.keys / 12
        played = TIMES - self.delay
        powers = self.gains**2 * 10 ** (decibels / 10) * (played < self.seconds)
        if self.response is None:
            return powers, self.cutoffs
        cutoffs = (
            settings.cutoff
            + settings.cutoff_by_key * self.keys
            + settings.cutoff_by_velocity * self.velocities
        )
        if np.any(settings.depth):
            depths = (settings.depth + settings.depth_by_velocity * self.velocities).clip(-_DEEPEST, _DEEPEST)
            cutoffs = cutoffs + depths * self._course(Fall.SWEEP, *settings[-7:])
        cutoffs = (cutoffs + np.zeros(len(TIMES))).clip(_BOTTOM, TOP)
        return powers * self.response.passed(
            cutoffs - self.cents, played * np.exp2(self.cents / 1200)
        ), cutoffs

    def heard(self, settings: Settings) -> tuple[Doubles, Doubles]:
        """The power in each window, and the decibels by which the note is too bright there."""
        powers, cutoffs = self.filtered(settings)
        powers = windowed(powers * self.levels(settings) ** 2)
        if self.response is None:
            return powers, np.zeros_like(powers)
        was, now = (self.response.brightness(each - self.cents) for each in (self.cutoffs, cutoffs))
        return powers, windowed(now - was)

    def _course(
        self,
        fall: Fall,
        delay: Any,
        attack: Any,
        hold: Any,
        decay: Any,
        sustain: Any,
        release: Any,
        halvings: Any,
    ) -> Doubles:
        speeds = np.exp2(halvings * self.keys / 12)
        down = np.maximum((TIMES if self.is_one_shot else DOWN) - self.delay - delay, 0) * speeds
        levels = held_levels(
            fall, down, np.maximum(attack, _SHORTEST), hold, np.maximum(decay, _SHORTEST), sustain
        )
        return (
            levels
            if self.is_one_shot
            else released_levels(fall, levels, UP * (speeds / np.maximum(release, _SHORTEST)))
        )


def polished(trial: Trial, start: Settings, free: list[int]) -> Settings:
    """The nearest settings that can be reached from `start` by changing those with these indices.

    It is Levenberg and Marquardt's method. Large errors count for more than their square, and the level for
    more than the brightness. A gain above the zone's own costs much: all other zones would have to give way.
    """
    floors = trial.floors * np.where(IS_HELD, 0.5, 2.5)  # the end of a release matters less than its outset
    tails = trial.floors / 1000
    shares = np.sqrt(trial.powers / (trial.powers.max(axis=1, keepdims=True) + 100 * floors))
    shares *= np.where(IS_HELD & (MIDDLES < 0.5), 2, 1)  # a sound is known by its opening

    def residuals(places: Doubles) -> Doubles:
        settings = Settings(*_values(places).T[:, :, None, None])
        powers, brightness = trial.heard(settings)
        raised = (
            settings.decibels + (settings.decibels_by_octave - trial.decibels_by_octave) * trial.keys / 12
        )
        errors = 10 * np.log10((powers + floors) / (trial.powers + floors)) * USUAL
        parts = [errors * (1 + np.abs(errors)), 20 * np.maximum(raised - 1, 0)]
        # A tail that is too quiet to count must not be cut off either.
        parts.append(np.log((powers + tails) / (trial.powers + tails))[..., IS_HELD] * USUAL[IS_HELD])
        parts += [brightness * shares] if trial.response else []
        return np.concatenate(parts, axis=2).reshape(len(places), -1)

    lowest, highest = _places(_LEAST), _places(_MOST)
    place = _places(np.array(start, float).clip(_LEAST, _MOST))
    nudges = 0.01 * np.eye(len(place), dtype=float)[free]
    for _ in range(_MOST_STEPS):
        signs = np.where(place[free] > highest[free] - 0.01, -1, 1)[:, None]
        rows = residuals(np.concatenate([[place], place + signs * nudges]))
        own, slopes = rows[0], (rows[1:] - rows[0]) * signs / 0.01
        # A setting that pushes against its limit stays there.
        pulls = (slopes * own).sum(axis=1)
        slopes[
            ((place[free] <= lowest[free]) & (pulls > 0)) | ((place[free] >= highest[free]) & (pulls < 0))
        ] = 0
        normal, pulls = np.einsum("in,jn->ij", slopes, slopes), (slopes * own).sum(axis=1)
        dampings = _DAMPINGS[:, None, None] * (np.diag(np.diag(normal) / 10 + np.trace(normal) / 300 + 1))
        moves = np.linalg.solve(normal + dampings, -pulls[None, :, None])[..., 0].clip(-3, 3)
        tried = (place + 100 * np.einsum("di,ij->dj", moves, nudges)).clip(lowest, highest)
        costs, before = (residuals(tried) ** 2).sum(axis=1), float((own**2).sum())
        if costs.min() < before:
            place = tried[costs.argmin()]
        if not math.isfinite(before) or costs.min() > 0.94 * before or costs.min() < 0.1 * len(own):
            break
    found = _values(place).tolist()
    return Settings(*(found[index] if index in free else value for index, value in enumerate(start)))


def _places(values: Doubles) -> Doubles:
    places: Doubles = np.where(_IS_LOGARITHMIC, np.log(np.abs(values) + _OFFSETS + 1e-30), values) / _UNITS
    return places


def _values(places: Doubles) -> Doubles:
    scaled = places * _UNITS
    values: Doubles = np.where(
        _IS_LOGARITHMIC, np.maximum(np.exp(scaled * _IS_LOGARITHMIC) - _OFFSETS, 0), scaled
    )
    return values
