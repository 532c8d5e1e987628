"""Some of a zone's keys and velocities, and the ordinary filter that follows the zone's own across them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise, starmap

from app.formats.exchange.approximation.hearing import Note, corners
from app.formats.sound.instrument import FLAT, LINEAR, Curve, Envelope, Filter, Span, Sweep, Zone

_PLAYED_KEYS = range(21, 109)  # a piano's


@dataclass(frozen=True)
class Cell:
    """Its outer notes may be too far out or too soft to count. What is judged lies within them."""

    keys: range
    velocities: range
    judged_keys: range
    judged_velocities: range

    @staticmethod
    def of(zone: Zone) -> "Cell":
        keys, velocities = (range(span.low, span.high + 1) for span in (zone.keys, zone.velocities))
        played = range(max(keys.start, _PLAYED_KEYS.start), min(keys.stop, _PLAYED_KEYS.stop))
        least = max(zone.velocity) / 50
        soft = next((v for v in velocities if v and zone.velocity[v] >= least), velocities[-1])
        loud = next((v for v in reversed(velocities) if zone.velocity[v] >= least), velocities[-1])
        return Cell(keys, velocities, played or keys, range(soft, max(loud, soft) + 1))

    @property
    def key(self) -> int:
        return self.judged_keys[len(self.judged_keys) // 2]

    @property
    def velocity(self) -> int:
        return self.judged_velocities[len(self.judged_velocities) // 2]

    @property
    def is_bare(self) -> bool:
        """Whether it is a lone tone's, spread over all the keys, of which few were meant to be played."""
        return not self.keys.start and len(self.keys) > 48

    @property
    def spans(self) -> tuple[Span, Span]:
        return Span(self.keys[0], self.keys[-1]), Span(self.velocities[0], self.velocities[-1])

    def by_keys(self, count: int) -> list["Cell"]:
        parts = _parts(self.keys, self.judged_keys, count)
        return [replace(self, keys=whole, judged_keys=judged) for whole, judged in parts]

    def by_velocities(self, count: int) -> list["Cell"]:
        parts = _parts(self.velocities, self.judged_velocities, count)
        return [replace(self, velocities=whole, judged_velocities=judged) for whole, judged in parts]

    def each_key(self) -> list["Cell"]:
        return replace(self, judged_keys=self.keys).by_keys(len(self.keys))

    def at_fades(self, zone: Zone) -> list["Cell"]:
        """The cell, cut where the zone's fades begin and end, and at the steep end of each."""
        keys, velocities = (
            _cut(whole, judged, _fade_edges(span))
            for whole, judged, span in (
                (self.keys, self.judged_keys, zone.keys),
                (self.velocities, self.judged_velocities, zone.velocities),
            )
        )
        return [Cell(own[0], other[0], own[1], other[1]) for own in keys for other in velocities]

    def line(self, curve: Sequence[float]) -> tuple[float, float]:
        """A straight line along a velocity curve: its value at the middle velocity, and its slope."""
        soft, loud = self.judged_velocities[0], self.judged_velocities[-1]
        slope = (curve[loud] - curve[soft]) / (loud - soft) if loud > soft else 0
        return (curve[self.velocity] + curve[soft] + slope * (self.velocity - soft)) / 2, slope


def _parts(whole: range, judged: range, count: int) -> list[tuple[range, range]]:
    count = min(max(count, 1), len(judged))
    return _cut(whole, judged, {judged.start + len(judged) * step // count for step in range(count)})


def _cut(whole: range, judged: range, at: set[int]) -> list[tuple[range, range]]:
    inner = sorted(edge for edge in at if edge in judged[1:])
    wholes, judgeds = (starmap(range, pairwise([each.start, *inner, each.stop])) for each in (whole, judged))
    return list(zip(wholes, judgeds, strict=True))


def _fade_edges(span: Span) -> set[int]:
    beyond = span.high + 1
    return {
        edge
        for part in (1, 3)
        for edge in (span.low + span.fade_low // part, beyond - span.fade_high // part)
    }


def straight_sweep(sweep: Sweep, cell: Cell, envelope: Envelope, cents: float) -> Sweep:
    """A sweep of so many cents on the cell's middle note, which follows the velocity in a straight line."""
    middle, slope = _growth(sweep, cell)
    curve: Curve = tuple(middle + slope * (each - cell.velocity) for each in range(128)) if slope else FLAT
    return Sweep(envelope, cents, curve)


def ordinary_filter(zone: Zone, tvf: Filter, cell: Cell, cutoff: float, sweep: Sweep | None) -> Filter:
    """A filter that rests at `cutoff`, in cents, on the cell's middle note, and follows in straight lines."""
    middle, slope = cell.line(tvf.velocity)
    cents, slope = (
        cutoff + tvf.velocity_cents * (middle - tvf.velocity[cell.velocity]),
        tvf.velocity_cents * slope,
    )
    if tvf.sweep:  # a part of the way up its sweep, the cutoff follows the velocity as the sweep does
        way = cutoff - float(corners(tvf, Note(zone, cell.key, cell.velocity).shift(tvf)))
        share, growth = _growth(tvf.sweep, cell)
        cents, slope = cents + way * (share - 1), slope + way * growth
    hertz = math.pow(2, (cents + slope * (127 - cell.velocity)) / 1200)
    return Filter(
        tvf.mode, hertz, tvf.q, tvf.key_follow, cell.key, 127 * slope, LINEAR if slope else FLAT, sweep
    )


def _growth(sweep: Sweep, cell: Cell) -> tuple[float, float]:
    """The line along a sweep's velocity curve, as shares of its depth on the middle note."""
    own = sweep.velocity[cell.velocity]
    middle, slope = cell.line(sweep.velocity)
    return (middle / own, slope / own) if slope and abs(own) > 0.01 else (1, 0)
