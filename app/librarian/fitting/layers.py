"""Choosing among the layers of a key, where there are more than a machine or its memory can take."""

import itertools
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from app.formats.sound.contours import Doubles
from app.formats.sound.excerpts import Excerpts
from app.formats.sound.instrument import Span
from app.librarian.fitting.columns import Column, Sound

_PLAYED = (12, 127)  # the velocities over which the layers are spread; softer notes are rare and faint
_BESIDE = 0.25  # a voice with less than this share of the loudest one's level gives way to velocity layers


class Spreader:
    """Keeps layers from all over the velocities, and lets each stand in for its neighbours at their level."""

    def __init__(self, excerpts: Excerpts, slots: int) -> None:
        """`slots` is the number of zones that the machine plays on one key."""
        self._excerpts, self._slots = excerpts, slots
        self._stand_ins: dict[Hashable, tuple[Sound, Sound]] = {}

    def spread(self, column: Column, mono: bool, most: int = 128) -> Column:
        """The column with no more sounds than `most`, and than fit the slots."""
        widths = [1 if mono else len(sound) for sound in column.sounds]
        if len(widths) <= most and sum(widths) <= self._slots:
            return column
        places = max(min(most, self._slots // max(widths)), 1)
        key = column.keys[len(column.keys) // 2]
        levels = np.array([self._levels(sound, key) for sound in column.sounds])
        voices = list(itertools.islice(_voices(levels), places + 1))
        peaks = [levels[members].max() for members in voices]
        beside = sum(peak >= _BESIDE * peaks[0] for peak in peaks[1 : (places + 1) // 2 + (places == 2)])
        kept: list[Sound] = []
        for number, members in enumerate(voices):
            if (count := places - len(kept) - max(beside - number, 0)) > 0:
                kept += self._thinned([column.sounds[index] for index in members], levels[members], count)
        return replace(column, sounds=tuple(kept))

    def _loudness(self, sound: Sound) -> float:
        heard = (
            zone.gain * zone.sample.gain * (self._excerpts[zone.sample].loudness or 1e-3) for zone in sound
        )
        return float(np.sqrt(np.mean(np.square(list(heard)))))

    def _levels(self, sound: Sound, key: int) -> Doubles:
        """How loud the sound is at each velocity."""
        zone = sound[0]
        fades = [zone.velocities.gain(velocity) for velocity in range(128)]
        levels: Doubles = (
            np.multiply(fades, zone.velocity) * (zone.keys.gain(key) or 1) * self._loudness(sound)
        )
        levels[0] = 0
        return levels

    def _thinned(self, sounds: Sequence[Sound], levels: Doubles, count: int) -> Iterator[Sound]:
        """So many of the layers of one voice, which together cover all its velocities."""
        heard = np.flatnonzero(levels.any(axis=0))
        leading = levels.argmax(axis=0)[heard]
        own = {int(index): heard[leading == index] for index in dict.fromkeys(leading)}
        kept = list(own)
        if len(kept) > count:
            low, high = max(_PLAYED[0], heard[0]), min(_PLAYED[1], heard[-1])
            # A lone layer is played mostly at the velocity of an ordinary touch.
            shares = (np.arange(count) + 0.5) / count if count > 1 else np.array([0.7])
            centres = [float(own[index].mean()) for index in kept]
            kept = [kept[at] for at in nearest_distinct(centres, (low + (high - low) * shares).tolist())]
        tops = [int(own[below][-1] + own[above][0]) // 2 for below, above in itertools.pairwise(kept)]
        edges = [int(heard[0]) - 1, *sorted(tops), int(heard[-1])]
        whole = np.sqrt(np.square(levels).sum(axis=0))
        for index, (below, top) in zip(kept, itertools.pairwise(edges), strict=True):
            if top > below:
                yield self._stand_in(sounds[index], Span(below + 1 if below else 0, top), whole)

    def _stand_in(self, sound: Sound, velocities: Span, wanted: Doubles) -> Sound:
        """The sound on these velocities, with the curve that gives it the wanted levels."""
        key = (id(sound), velocities, wanted.tobytes())
        if key not in self._stand_ins:
            curve, gain = tuple((wanted / wanted.max()).tolist()), float(wanted.max()) / self._loudness(sound)
            halves = (replace(z, velocities=velocities, velocity=curve, gain=z.gain * gain) for z in sound)
            self._stand_ins[key] = sound, tuple(halves)  # the original is held, so that its id stays its own
        return self._stand_ins[key][1]


def _voices(levels: Doubles) -> Iterator[list[int]]:
    """The layers sorted into voices, loudest first. Voices sound together; the layers of one take turns."""
    left = levels.copy()
    while left.any():
        members = sorted(set(left.argmax(axis=0)[left.any(axis=0)].tolist()))
        left[members] = 0
        yield members


def nearest_distinct(places: Sequence[float], targets: Sequence[float]) -> list[int]:
    """For each of the rising targets, the index of a place near it. The indices rise too."""
    chosen: list[int] = []
    for number, target in enumerate(targets):
        free = range(chosen[-1] + 1 if chosen else 0, len(places) - (len(targets) - number) + 1)
        chosen.append(min(free, key=lambda index: abs(places[index] - target)))
    return chosen
