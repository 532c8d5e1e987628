"""An instrument's layers dealt out to the tones of a patch."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby, pairwise
from string import ascii_uppercase

import numpy as np

from app.formats.arranging.origins import origin_in
from app.formats.rom.from_instrument import Layer, has_splits
from app.formats.rom.multisample import KEYS
from app.formats.rom.synth.models import Model
from app.formats.rom.synth.terms import Values
from app.formats.rom.synth.tone_fitting import range_values, tone_values, velocity_values
from app.formats.rom.to_instrument import CENTRE
from app.formats.sound.instrument import Instrument, Span, Zone
from app.formats.sound.sample import PANS

Halves = tuple[Layer, ...]  # a mono layer, or a left and a right one

_USUAL_VELOCITY = 100
_WORTH_A_TONE = 8  # steps by which the values of some keys differ from those of the rest


@dataclass(frozen=True)
class Tone:
    halves: Halves
    values: Values


@dataclass
class Composition:
    multisamples: list[Layer]
    tones: list[Tone] = field(default_factory=list)  # more than one patch has, if a drum set needs them
    losses: list[str] = field(default_factory=list)
    are_drums: bool = False


@dataclass(frozen=True)
class _Piece:
    """Some keys of a layer, which one tone plays, or one for each side."""

    halves: Halves
    velocities: Span
    keys: range = range(KEYS)

    def zones(self) -> list[Zone]:
        """The zone of each key that sounds. The left stands for both sides."""
        return [zone for zone in self.halves[0].zones[self.keys.start : self.keys.stop] if zone]


def compose(name: str, layers: Sequence[Layer], model: Model, most_ranges: int, room: int) -> Composition:
    """Fit the layers to `room` tones, whose multisamples have `most_ranges` key ranges each."""
    stack = _stack(layers)
    width = 1 if model.has("wave_right") else max(map(len, stack))
    places, are_drums = max(room // width, 1), _are_drums(layers)
    # Drums give up velocity layers before keys; a pitched sound can stretch its samples instead.
    needed = max(len(_cut(_Piece(halves, Span()), most_ranges)) for halves in stack) if are_drums else 1
    kept = _spread(stack, max(places // needed, 1))
    losses = []
    if len(kept) < len(stack):
        losses.append(f"{name}: its patch has room for {len(kept)} of its {len(stack)} layers.")
    pieces = []
    for whole in kept:
        thinned = whole if are_drums else _thinned(whole, places // len(kept), most_ranges)
        if thinned is not whole:
            losses.append(
                f"{name}: a multisample has {most_ranges} key ranges, so fewer samples cover the keys."
            )
        pieces += _cut(thinned, most_ranges)
    voicer = _Voicer(model, are_drums)
    pieces = voicer.divided(pieces, places)
    if model.has("low_key"):
        return Composition(
            list(layers), [voicer.tone(piece, piece.halves) for piece in pieces], losses, are_drums
        )
    tones = [tone for piece in pieces for tone in voicer.mono_tones(piece, _letter(piece, pieces))]
    return Composition([half for tone in tones for half in tone.halves], tones, losses, are_drums)


def drum_on(key: int, layers: Sequence[Layer], model: Model, room: int) -> list[Tone]:
    """What a kit's key plays: up to `room` waves. Each has the shared values and its own range."""
    distinct = {id(zone): halves for halves in reversed(_stack(layers)) if (zone := halves[0].zones[key])}
    keys = range(key, key + 1)
    own = {tuple(half.cut_to(keys, "") for half in halves): halves for halves in reversed(distinct.values())}
    if not own:
        return []
    pieces = _spread(list(own), room)
    loudest = pieces[-1].zones()[0]
    shared = tone_values(loudest, model) | {
        "note": key,
        "sustain": not loudest.one_shot,
        "assign": loudest.mono,
    }
    shared |= velocity_values(loudest, Span(pieces[0].velocities.low, pieces[-1].velocities.high), model)
    shared |= {"pan": 64 * _balance(pieces[-1], loudest), "mute_group": loudest.group}
    if loudest.one_shot and shared["tva_level_3"] == shared["tva_level_2"]:  # it runs on without a sustain
        shared["tva_time_3"] = 127
    return [Tone(own[piece.halves], shared | range_values(piece.velocities, model)) for piece in pieces]


def _stack(layers: Sequence[Layer]) -> list[Halves]:
    return [tuple(halves) for _, halves in groupby(layers, lambda layer: (layer.number, layer.letter))]


def _distinct(zones: Sequence[Zone | None]) -> list[Zone]:
    return list({id(zone): zone for zone in zones if zone}.values())


def _are_drums(layers: Sequence[Layer]) -> bool:
    zones = _distinct([zone for layer in layers for zone in layer.zones])
    singles = (zone for zone in zones if zone.keys.low == zone.keys.high)
    return 2 * sum(zone.one_shot or origin_in(Instrument("", (zone,))).is_drum for zone in singles) > len(
        zones
    )


def _spread(stack: Sequence[Halves], count: int) -> list[_Piece]:
    """So many of the layers, from the softest to the loudest. They take over the velocities of the rest."""
    piles = (
        [halves[0].zones[key] for halves in stack]
        for key in sorted(range(KEYS), key=lambda k: abs(k - CENTRE))
    )
    fullest = max(piles, key=lambda pile: len(_distinct(pile)))
    zones = [zone or _distinct(halves[0].zones)[0] for zone, halves in zip(fullest, stack, strict=True)]
    spans = [zone.velocities for zone in zones]
    if count >= len(stack) or not has_splits(zones):
        return list(map(_Piece, stack, spans))[:count]
    usual = max(number for number, span in enumerate(spans) if span.low <= _USUAL_VELOCITY or not number)
    chosen = np.linspace(0, len(stack) - 1, count).round().astype(int).tolist() if count > 1 else [usual]
    between = (spans[(soft + loud + 1) // 2].low for soft, loud in pairwise(chosen))
    edges = [spans[0].low, *between, max(span.high for span in spans) + 1]
    return [
        _Piece(stack[n], Span(low, stop - 1))
        for n, (low, stop) in zip(chosen, pairwise(edges), strict=True)
        if stop > low
    ]


def _cut(piece: _Piece, most_ranges: int) -> list[_Piece]:
    """The piece in as few parts as multisamples can hold. Silent keys take a range too."""
    under = [tuple(id(half.zones[key]) for half in piece.halves) for key in range(KEYS)]
    starts = [key for key in range(KEYS) if not key or under[key] != under[key - 1]]
    cuts = [0]
    while len(starts) + (len(cuts) > 1) > most_ranges:
        starts = starts[most_ranges - 1 - (len(cuts) > 1) :]
        cuts.append(starts[0])
    parts = (replace(piece, keys=range(*ends)) for ends in pairwise([*cuts, KEYS]))
    return [part for part in parts if part.zones()]


def _thinned(piece: _Piece, count: int, most_ranges: int) -> _Piece:
    """The piece with as many of its zones as `count` multisamples hold. Each key plays the nearest."""
    zones = piece.halves[0].zones
    keys = [key for key in range(KEYS) if zones[key]]
    runs = (list(run) for _, run in groupby(keys, lambda key: id(zones[key])))
    sounding, compass = [run[len(run) // 2] for run in runs], range(keys[0], keys[-1] + 1)
    thinned, kept = piece, len(sounding) + 1
    while len(_cut(thinned, most_ranges)) > count:
        kept -= 1
        chosen = [sounding[n] for n in np.linspace(0, len(sounding) - 1, kept).round().astype(int)]
        sources = [
            min(chosen, key=lambda own: abs(own - key)) if key in compass else key for key in range(KEYS)
        ]
        halves = (replace(half, zones=[half.zones[key] for key in sources]) for half in piece.halves)
        thinned = replace(piece, halves=tuple(halves))
    return thinned


def _letter(piece: _Piece, pieces: Sequence[_Piece]) -> str:
    """What tells the multisamples of one layer apart, from the lowest keys up."""
    starts = sorted(other.keys.start for other in pieces if other.halves is piece.halves)
    return ascii_uppercase[starts.index(piece.keys.start)] if len(starts) > 1 else ""


class _Voicer:
    """Finds the values of a tone, whose zones may each want others."""

    def __init__(self, model: Model, are_drums: bool) -> None:
        self._model, self._are_drums = model, are_drums
        self._wanted: dict[int, Values] = {}

    def _values(self, zone: Zone) -> Values:
        if id(zone) not in self._wanted:
            self._wanted[id(zone)] = tone_values(zone, self._model)
        return self._wanted[id(zone)]

    def _misses(self, zones: Sequence[Zone]) -> np.typing.NDArray[np.float64]:
        """How many steps each zone lies from the middle of them all."""
        rows = [self._values(zone) for zone in zones]
        keys = set().union(*rows)
        table = np.array([[row.get(key, 0) for key in keys] for row in rows], float)
        return np.asarray(np.abs(table - np.median(table, axis=0)).sum(axis=1))

    def divided(self, pieces: list[_Piece], places: int) -> list[_Piece]:
        """Spare tones go to the stretches of keys that differ most from their neighbours."""
        while len(pieces) < places:
            gain, key, number = max((*self._best_cut(piece), n) for n, piece in enumerate(pieces))
            if gain < _WORTH_A_TONE:
                break
            piece = pieces[number]
            parts = (range(piece.keys.start, key), range(key, piece.keys.stop))
            pieces[number : number + 1] = [replace(piece, keys=keys) for keys in parts]
        return pieces

    def _best_cut(self, piece: _Piece) -> tuple[float, int]:
        """The steps that a cut saves at most, and the first key above it."""
        under = piece.halves[0].zones
        firsts = {id(zone): (key, zone) for key in reversed(piece.keys) if (zone := under[key])}
        keys, zones = zip(*sorted(firsts.values(), key=lambda first: first[0]), strict=True)
        whole = self._misses(zones).sum()
        changes = (n for n in range(1, len(zones)) if self._values(zones[n]) != self._values(zones[n - 1]))
        cuts = (
            (whole - self._misses(zones[:n]).sum() - self._misses(zones[n:]).sum(), keys[n]) for n in changes
        )
        return max(cuts, default=(0, 0))

    def tone(self, piece: _Piece, halves: Halves) -> Tone:
        """The most typical zone sets the tone. Among drums the longest does, so that none is cut short."""
        zones = _distinct(piece.zones())
        zone = zones[int(self._misses(zones).argmin())]
        pan = _balance(piece, zone)
        if self._are_drums:
            zone = max(zones, key=lambda each: _length(self._values(each)))
        values = self._values(zone) | velocity_values(zone, piece.velocities, self._model)
        side = PANS[halves[0].side] if len(halves) == 1 else 0
        keys = {"low_key": piece.keys.start, "high_key": piece.keys[-1]}
        return Tone(halves, values | keys | {"pan": 64 * min(max(pan + side, -1), 1)})

    def mono_tones(self, piece: _Piece, letter: str) -> list[Tone]:
        """A JV-80's tone has one wave and no key range, so it gets a multisample of just its keys."""
        return [self.tone(piece, (half.cut_to(piece.keys, letter),)) for half in piece.halves]


def _length(values: Values) -> tuple[float, float]:
    return values["tva_level_3"], sum(values[f"tva_time_{number}"] for number in (2, 3, 4))


def _balance(piece: _Piece, zone: Zone) -> float:
    """The pan of a zone, or that of the middle between it and its other half."""
    key = next(key for key in piece.keys if piece.halves[0].zones[key] is zone)
    pans = [other.pan for half in piece.halves if (other := half.zones[key])]
    return sum(pans) / len(pans) if len(pans) > 1 or not piece.halves[0].side else 0
