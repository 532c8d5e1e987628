"""An instrument's zones sorted into multisamples, which are mono and have one sample under each key."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from app.formats.rom.multisample import KEYS
from app.formats.sound.instrument import Envelope, Instrument, Span, Zone
from app.formats.sound.sample import Side

_SHORT_RELEASE = 0.25  # seconds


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


def _is_shaped(envelope: Envelope) -> bool:
    """More than the gate with a short release that a bare audio file is given."""
    return (
        envelope.attack != Envelope().attack
        or sum(stage.seconds for stage in envelope.release) > _SHORT_RELEASE
    )


def losses(instrument: Instrument, made: Sequence[Layer]) -> Iterator[str]:
    """Sentences on what the multisamples lack, where no patch is made for them."""
    zones = instrument.zones
    sides = _sides(zones)
    if any(sides):
        yield "A ROM has no stereo pairs: the halves became multisamples whose names end in L and R."
    if len(made) > 1 + any(sides):
        yield "Layers became separate multisamples, numbered from the softest; a patch must combine them."
    lost = {
        "velocity ranges": has_splits(zones),
        "pan": any(zone.pan and not side for zone, side in zip(zones, sides, strict=True)),
        "envelopes": any(_is_shaped(zone.amplitude) or zone.pitch for zone in zones),
        "filters": any(zone.filter for zone in zones),
        "LFOs": any(zone.lfos for zone in zones),
        "key follow": any(zone.key_follow != 100 and zone.keys.low < zone.keys.high for zone in zones),
        "key fades": any(zone.keys != Span(zone.keys.low, zone.keys.high) for zone in zones),
        "exclusive groups": any(zone.group for zone in zones),
    }
    if names := [name for name, is_lost in lost.items() if is_lost]:
        yield f"A multisample holds only keys, tuning and level. Left behind: {', '.join(names)}."
