"""Thinning out an instrument's zones: fewer recordings stretched over the same keys, or fewer drums."""

import itertools
import re
from collections.abc import Sequence

import numpy as np

from app.librarian.fitting.columns import Column
from app.librarian.fitting.layers import nearest_distinct

_BASIC_DRUMS = (36, 38, 42, 46, 49, 45, 51, 48, 41, 37, 39)  # on General MIDI's keys, the most needed first
_NUMBERING = re.compile(r"(?<![a-z])[a-g][#bs]?(?![a-z])|[\W\d_]")


def is_kit(columns: Sequence[Column]) -> bool:
    """Whether its keys play different things, so that none can stand in for its neighbour."""
    zones = [column.sounds[0][0] for column in columns]
    if 2 * sum(not zone.key_follow for zone in zones) > len(zones):
        return True
    if 2 * sum(zone.keys.high - zone.keys.low > 1 for zone in zones) >= len(zones):
        return False
    stems = {_NUMBERING.sub("", zone.sample.name.lower()) for zone in zones}
    return 2 * sum(zone.one_shot for zone in zones) > len(zones) or len(stems) > max(len(zones) / 3, 1)


def fewer_drums(columns: Sequence[Column], count: int) -> list[Column]:
    def rank(column: Column) -> tuple[int, bool, int]:
        basic = (place for place, key in enumerate(_BASIC_DRUMS) if key in column.keys)
        return next(basic, len(_BASIC_DRUMS)), column.keys[0] < min(_BASIC_DRUMS), column.keys[0]

    return sorted(sorted(columns, key=rank)[:count], key=lambda column: column.keys[0])


def stretched(columns: Sequence[Column], count: int, highest_interval: int | None) -> list[Column]:
    """So many of the columns, evenly spaced. Each key that sounded goes to the one whose root is nearest."""
    if count >= len(columns):
        return list(columns)
    ordered = sorted(columns, key=_root)
    roots = [_root(column) for column in ordered]
    targets = roots[0] + (roots[-1] - roots[0]) * (np.arange(count) + 0.5) / count
    kept = nearest_distinct(roots, targets.tolist())

    def player(key: int) -> int:
        reach = highest_interval or 128
        return min(kept, key=lambda index: (key - roots[index] > reach, abs(key - roots[index]), -index))

    keys = [key for column in columns for key in column.keys]
    # A key less its place in the list stays the same until there is a gap.
    runs = itertools.groupby(enumerate(keys), lambda each: (player(each[1]), each[1] - each[0]))
    found = ((index, [key for _, key in run]) for (index, _), run in runs)
    return [Column(range(run[0], run[-1] + 1), ordered[index].sounds) for index, run in found]


def mean_stretch(columns: Sequence[Column]) -> float:
    """The semitones by which its keys transpose their recordings, on average."""
    return float(np.mean([abs(key - root) for c in columns for root in [_root(c)] for key in c.keys]))


def _root(column: Column) -> float:
    """The key of the column's recording, or its own key nearest to that."""
    zone = column.sounds[0][0]
    root = zone.sample.root_key - (zone.tune + zone.sample.tune) / 100
    return min(max(root, column.keys[0]), column.keys[-1])
