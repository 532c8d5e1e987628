"""Telling a dump that was read through crossed address lines from a ROM with a few loops that drift.

Roland balanced nearly every loop. Where the audio lies at other addresses than the tables say, none balances.
"""

from __future__ import annotations

from itertools import combinations
from typing import TYPE_CHECKING

import numpy as np

from app.formats.rom.points import Points
from app.formats.rom.records import PLAYS_ONCE, Numbers

if TYPE_CHECKING:
    from app.formats.rom.rom import WaveRom

_FIRST_LOOK, _SECOND_LOOK = 12, 60  # loops, from all over the ROM
_FEWEST = 4  # that drift; fewer say nothing about the dump
_UPPER_LINES = range(15, 25)  # crossing lower ones garbles the header, and the file does not open


def doubt(rom: WaveRom) -> str:
    """A warning if the dump is doubtful."""
    if not any(_drifting(rom, _FIRST_LOOK).values()):
        return ""
    tried = _drifting(rom, _SECOND_LOOK)
    failed = {loop for loop, drifts in tried.items() if drifts}
    if len(failed) < _FEWEST or not (2 * len(failed) > len(tried) or _follow_two_lines(failed, set(tried))):
        return ""
    return (
        f"This dump is doubtful: {len(failed)} of the {len(tried)} loops that were tried do not balance, "
        "as when address lines are crossed or loose. Its audio may be noise. "
        "Check the wiring and read the ROM again."
    )


def _drifting(rom: WaveRom, count: int) -> dict[range, bool]:
    """Whether each of some loops drifts audibly.

    A sample that was edited since opening does not count. Nor does silence, which balances wherever it lies.
    """
    table, found = rom.sample_numbers(), {}
    looped = np.flatnonzero(table[:, Numbers._fields.index("mode")] & PLAYS_ONCE == 0)
    for slot in looped[:: len(looped) // count + 1].tolist():
        numbers, extent = Numbers(*table[slot].tolist()), rom.sample_rows[slot]
        points = Points.of(numbers, rom.waves)
        if points.loop and rom.tables.read(*extent) == rom.tables.container.read(*extent):
            drift = rom.waves.drift(points.loop)
            if drift or rom.waves.deltas(points.loop).any():
                found[points.loop] = points.drifts_audibly(drift, numbers.rate)
    return found


def _follow_two_lines(failed: set[range], tried: set[range]) -> bool:
    """Two crossed lines move only half of the addresses. This is whether just the loops there fail."""

    def is_moved(loop: range, one: int, other: int) -> bool:
        return any((at >> one ^ at >> other) & 1 for at in (*loop[:: 1 << _UPPER_LINES.start], loop[-1]))

    moves = ({loop for loop in tried if is_moved(loop, *lines)} for lines in combinations(_UPPER_LINES, 2))
    return 4 * len(failed) > len(tried) and any(
        failed <= moved and 5 * len(failed) >= 4 * len(moved) for moved in moves
    )
