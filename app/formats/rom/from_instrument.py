"""An instrument's zones sorted into multisamples, which are mono and have one sample under each key."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from app.formats.rom.multisample import KEYS
from app.formats.sound.instrument import Instrument, Zone
from app.formats.sound.sample import Side


@dataclass(frozen=True, eq=False)
class Layer:
    zones: Sequence[Zone | None]  # by key
    number: int = 0  # from the softest; 0 if it is the only one
    side: Side | None = None
    letter: str = ""  # if it is one of several that share the keys of a layer

    @property
    def suffix(self) -> str:
        """The end of its name: " 2 L"."""
        return "".join(f" {word}" for word in (f"{self.number or ''}{self.letter}", self.side) if word)

    def cut_to(self, keys: range, letter: str) -> "Layer":
        zones = [zone if key in keys else None for key, zone in enumerate(self.zones)]
        return replace(self, zones=zones, letter=letter)


def layers(instrument: Instrument) -> list[Layer]:
    """The layers from soft to loud, left before right. A stereo instrument's mono zone is on both sides."""
    sides = _sides(instrument.zones)
    halves: tuple[Side | None, ...] = ("L", "R") if any(sides) else (None,)
    stacks = {
        side: _stacked([zone for zone, own in zip(instrument.zones, sides, strict=True) if own in (side, "")])
        for side in halves
    }
    is_layered = max(map(len, stacks.values())) > 1
    found = [
        Layer(zones, number * is_layered, side)
        for side, stack in stacks.items()
        for number, zones in enumerate(stack, 1)
    ]
    return sorted(found, key=lambda layer: layer.number)


def _sides(zones: Sequence[Zone]) -> list[str]:
    """Halves that have lost their link on the way still have its mark at the end of their names."""
    names = {zone.sample.name for zone in zones}

    def side(zone: Zone) -> str:
        stem, _, mark = zone.sample.name.rpartition(" ")
        is_half = mark in ("L", "R") and {f"{stem} L", f"{stem} R"} <= names
        return zone.sample.side or (mark if is_half else "")

    return list(map(side, zones))


def _stacked(zones: list[Zone]) -> list[list[Zone | None]]:
    piles: list[list[Zone]] = [[] for _ in range(KEYS)]
    for zone in sorted(zones, key=lambda zone: zone.velocities.low):
        for pile in piles[max(zone.keys.low, 0) : zone.keys.high + 1]:
            pile.append(zone)
    # A key with fewer velocity splits than the others goes on with its loudest, so that each layer is whole.
    fills = has_splits(zones)
    return [
        [pile[min(depth, len(pile) - 1)] if depth < len(pile) or (pile and fills) else None for pile in piles]
        for depth in range(max(map(len, piles)))
    ]


def has_splits(zones: Sequence[Zone]) -> bool:
    return any(zone.velocities.low > 1 or zone.velocities.high < 127 for zone in zones)
