"""Fits zones to a player that has plain envelopes, in as many pieces as it takes to sound the same."""

import math
from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass, replace
from functools import cache
from operator import attrgetter

import numpy as np

from app.formats.exchange.approximation.abilities import Abilities
from app.formats.exchange.approximation.cells import Cell
from app.formats.exchange.approximation.hearing import IS_HELD, MIDDLES, USUAL, Hearing, Note
from app.formats.exchange.approximation.losses import colour_gaps, level_gaps, other_gaps, worst_of
from app.formats.exchange.approximation.nearest import CLOSE_ENOUGH, Asked, Nearest, Piece
from app.formats.sound.aspects import Gap
from app.formats.sound.contours import Doubles
from app.formats.sound.instrument import Zone
from app.formats.sound.pcm import Audio
from app.formats.sound.sample import Loop, Sample

_MOST_HALVINGS = 4
_WIDEST = 30  # keys
_MIDDLE = 4  # of a cell's nine notes
_INAUDIBLE = 10**-4.6  # of the power of a zone's loudest note
_ANY_SAMPLE = Sample("", Audio.of(np.zeros(2, np.float32)), 1, 60, 0, 2, Loop(0, 2))
# These are chosen for each piece, with its gain and its tuning. All else of a zone stays as it is.
_FITTED = (
    *("keys", "velocities", "key_follow", "gain_by_key", "velocity"),
    *("amplitude", "pitch", "filter", "delay", "one_shot"),
)
_fitted = attrgetter(*_FITTED)
_others = attrgetter(
    *("lfos", "routes", "ignores", "controller", "pan", "pan_mode", "random_tune", "mono", "group"),
    *("bend_up", "bend_down", "sample.leaves_loop"),
)


@dataclass(frozen=True)
class _Fit:
    nearest: Nearest
    misses: Doubles  # for each of its notes, all that smaller pieces might mend, in decibels or their like

    @property
    def worst(self) -> float:
        return float(np.abs(self.misses).max())


class Fitter:
    """Fits each sound once, however many zones have it."""

    def __init__(self, hearing: Hearing) -> None:
        self._hearing = hearing
        self._known: dict[Hashable, tuple[Zone, list[_Fit], dict[Hashable, tuple[Gap, ...]]]] = {}

    def pieces(
        self, zone: Zone, abilities: Abilities, reduced: Callable[[Zone], Zone]
    ) -> tuple[list[Piece], tuple[Gap, ...]]:
        """The pieces and how they differ. `reduced` takes from a zone all else that the player lacks."""
        is_own = zone.filter or zone.one_shot or not abilities.follows(zone.key_follow)  # its sample counts
        # Detuned copies of one sound share a fit, so that their filters keep them in step.
        sample, tune = (replace(zone.sample, gain=1), round(zone.tune, -2)) if is_own else (_ANY_SAMPLE, 0)
        if (key := (sample, tune, _fitted(zone), abilities)) not in self._known:
            sound = Zone(sample, tune=tune, **dict(zip(_FITTED, _fitted(zone), strict=True)))
            self._known[key] = sound, _Search(self._hearing, sound, abilities).fits(), {}
        sound, fits, gaps = self._known[key]
        pieces = []
        for fit in fits:
            piece = fit.nearest.piece
            own = piece.zone
            fitted = dict(zip(_FITTED, _fitted(own), strict=True))
            whole = replace(zone, gain=zone.gain * own.gain, tune=zone.tune + own.tune - sound.tune, **fitted)
            pieces.append(Piece(reduced(whole), piece.amplitude, piece.sweep))
        if (rest := (_others(zone), _others(pieces[0].zone), zone.sample.release_loop is None)) not in gaps:
            gaps[rest] = worst_of(self._gaps(zone, fits, pieces))
        return pieces, gaps[rest]

    def _gaps(self, zone: Zone, fits: list[_Fit], pieces: list[Piece]) -> Iterator[Gap]:
        for fit in fits:
            for errors, colour in zip(fit.nearest.errors, fit.nearest.colours, strict=True):
                yield from level_gaps(errors)
                yield from colour_gaps(colour)
        worst = max(range(len(fits)), key=lambda index: fits[index].worst)
        for index, row in {
            (worst, int(np.abs(fits[worst].misses).max(axis=1).argmax())),
            (len(fits) // 2, _MIDDLE),
        }:
            got = pieces[index].zone
            # A filter that the player has was judged with the envelope that makes up for it.
            got = replace(got, filter=got.filter and zone.filter)
            yield from other_gaps(self._hearing, zone, got, *fits[index].nearest.notes[row])


class _Search:
    """Halves a zone's keys or velocities for as long as that brings its pieces nearer."""

    def __init__(self, hearing: Hearing, zone: Zone, abilities: Abilities) -> None:
        self._abilities, self._whole = abilities, Cell.of(zone)
        heard = cache(lambda key, velocity: hearing.heard(Note(zone, key, velocity)))
        played = self._whole.judged_velocities
        loudest = max(
            heard(self._whole.key, each)[0].max() for each in (played[0], self._whole.velocity, played[-1])
        )
        response = hearing.response(zone.sample, zone.filter) if zone.filter else None
        self._asked = Asked(zone, heard, max(_INAUDIBLE * loudest, 1e-20), response)

    def fits(self) -> list[_Fit]:
        """A cell is tried on nine notes only, so it must not be very wide, or reach into a fade."""
        zone, abilities = self._asked.zone, self._abilities
        cells, halvings = [self._whole], _MOST_HALVINGS
        if not abilities.follows(zone.key_follow):
            cells, halvings = self._whole.each_key(), 1
        elif zone.filter and zone.filter.mode in abilities.filters:
            is_bare = self._whole.is_bare
            cells = self._whole.by_keys(math.ceil(len(self._whole.judged_keys) / (_WIDEST * (1 + is_bare))))
            halvings *= not is_bare
        if not abilities.has_fades or len(cells) > 1:
            cells = [part for cell in cells for part in cell.at_fades(zone)]
        halvings -= halvings > 1 and len(cells) > 2
        return [
            fit for cell in cells for fit in self._refined(self._fit(cell, is_quick=not halvings), halvings)
        ]

    def _refined(self, fit: _Fit, halvings: int) -> list[_Fit]:
        if fit.worst <= CLOSE_ENOUGH or not halvings:
            return [fit]
        by_keys, by_velocities = (np.ptp(fit.misses.reshape(3, 3, -1), axis=axis).max() for axis in (0, 1))
        if max(by_keys, by_velocities) < CLOSE_ENOUGH / 2:
            return [fit]
        whole = fit.nearest.cell
        cells = whole.by_keys(2) if by_keys > by_velocities else whole.by_velocities(2)
        halves = [self._fit(cell, fit.nearest) for cell in cells]
        if min(half.worst for half in halves) > fit.worst - 0.3:
            return [fit]
        return [each for half in halves for each in self._refined(half, halvings - 1)]

    def _fit(self, cell: Cell, wider: Nearest | None = None, is_quick: bool = False) -> _Fit:
        nearest = Nearest(self._asked, self._abilities, cell, wider, is_quick)
        # Where the envelope is not the zone's to choose, only the opening's level can be mended.
        levels = nearest.errors[:, 1:2] if self._abilities.only_envelope else nearest.errors * USUAL
        pitches = [self._pitch_error(nearest.piece.zone, *note) for note in nearest.notes]
        misses = np.column_stack([levels, nearest.colours, pitches])
        return _Fit(nearest, misses)

    def _pitch_error(self, got: Zone, key: int, velocity: int) -> float:
        """The cents by which a note is off when its pitch envelope has come to rest."""
        if not self._asked.zone.pitch:
            return 0
        notes, late = (Note(zone, key, velocity) for zone in (self._asked.zone, got)), MIDDLES[IS_HELD][-1:]
        was, now = (note.cents + float(note.swept(note.zone.pitch, late)[0]) for note in notes)
        return now - was
