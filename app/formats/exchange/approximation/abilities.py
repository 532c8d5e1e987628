"""What a player can do with a zone, and what it has only once for a whole instrument."""

from collections import Counter
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from app.formats.exchange.adsr import Adsr, Fall
from app.formats.exchange.approximation.cells import Cell
from app.formats.exchange.approximation.envelopes import on_note, outline
from app.formats.sound.contours import Doubles
from app.formats.sound.instrument import FLAT, Curve, Envelope, FilterMode, Zone


@dataclass(frozen=True, eq=False)
class Abilities:
    """What a player can do with a zone's level, pitch and filter."""

    fall: Fall
    curves: Sequence[Curve]  # its answers to the velocity
    follows: Callable[[float], bool]  # whether it can go so many cents from key to key
    filters: Collection[FilterMode] = ()
    modulates: bool = False  # it has a second envelope, and its times and filter can follow key and velocity
    has_fades: bool = False
    has_one_shots: bool = False
    only_envelope: Adsr | None = None  # that of all zones, if they cannot have their own

    @cached_property
    def decibels(self) -> Doubles:
        decibels: Doubles = 20 * np.log10(np.maximum(self.curves, 1e-5))
        return decibels


def shared_abilities(
    zones: Sequence[Zone], envelope: Adsr, follows: Callable[[float], bool], **more: bool
) -> Abilities:
    """The abilities of a player whose zones share an envelope, and the commonest rising velocity curve."""
    curves = Counter[Curve]({FLAT: 0})
    for zone in zones:
        curves[zone.velocity] += _notes(zone) * (zone.velocity[127] > zone.velocity[0])
    return _abilities(curves.most_common(1)[0][0], envelope, follows, **more)


@lru_cache(maxsize=256)  # instruments whose abilities are one object share the work of fitting
def _abilities(curve: Curve, envelope: Adsr, follows: Callable[[float], bool], **more: bool) -> Abilities:
    return Abilities(envelope.fall, [curve], follows, (), only_envelope=envelope, **more)


def commonest_envelope(zones: Sequence[Zone], fall: Fall) -> Adsr:
    envelopes = Counter[Envelope]()
    for zone in zones:
        envelopes[zone.amplitude] += _notes(zone)
    [(envelope, _)] = envelopes.most_common(1)
    cell = Cell.of(next(zone for zone in zones if zone.amplitude == envelope))
    return outline(on_note(envelope, cell.key, cell.velocity), fall)[0]


def _notes(zone: Zone) -> int:
    cell = Cell.of(zone)
    return len(cell.judged_keys) * len(cell.velocities)
