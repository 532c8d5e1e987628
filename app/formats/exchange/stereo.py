"""Finding the stereo pairs among an instrument's zones."""

from collections.abc import Hashable, Sequence

from app.formats.sound.instrument import Zone


def paired(zones: Sequence[Zone]) -> list[tuple[Zone, ...]]:
    """The zones in their order: (left, right) where two play the halves of one recording, else alone."""
    groups: list[tuple[Zone, ...]] = []
    waiting: dict[Hashable, list[int]] = {}
    for zone in zones:
        side, place = zone.sample.side, _place(zone)
        if side and (others := waiting.get((place, "R" if side == "L" else "L"))):
            at = others.pop(0)
            groups[at] = (zone, *groups[at]) if side == "L" else (*groups[at], zone)
        else:
            waiting.setdefault((place, side), []).append(len(groups))
            groups.append((zone,))
    return groups


def _place(zone: Zone) -> Hashable:
    return zone.keys, zone.velocities, zone.part, zone.sample.name, zone.sample.rate
