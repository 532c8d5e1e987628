"""Compares two neutral instruments note by note, and tells what a listener would hear of the difference.

It knows no machine and no format, so nothing that one of them drops can go unnoticed.
"""

import itertools
import math
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from app.formats.exchange.stereo import paired
from app.formats.sound.aspects import DECIBELS, Aspect, Gap, level_gap, pan_gaps, sound_gaps
from app.formats.sound.contours import Voice
from app.formats.sound.excerpts import Excerpt, Excerpts, likeness
from app.formats.sound.instrument import Instrument, Span, Zone
from app.formats.sound.notes import note_name
from app.formats.words import counted, first_few

PIANO = Span(21, 108)

_RANGE = 40  # decibels below an instrument's loudest note, down to which notes are compared
_MASKED = 15  # decibels below its note, at which a layer is not missed
_OVERALL = 6  # decibels by which a whole instrument may be louder or quieter, as machines are
_VELOCITIES = (12, 24, 48, 80)  # tried besides the ends of each layer
_SILENT = "some notes are silent"

Notes = NDArray[np.bool_]  # a row for each key, and a column for each velocity


@dataclass(frozen=True)
class Difference:
    instrument: str
    aspect: Aspect
    size: float
    words: str  # on the worst of its notes
    notes: Notes = field(compare=False, repr=False)
    where: str  # "keys C2–G3, velocities 1–40"; empty if it is everywhere

    @property
    def keys(self) -> set[int]:
        return next(_keys_and_velocities(self.notes))

    def __str__(self) -> str:
        return f"{self.instrument}: {self.words}{f' ({self.where})' if self.where else ''}."


def differences(asked: Instrument, got: Instrument, excerpts: Excerpts | None = None) -> list[Difference]:
    """What differs audibly, with one entry for each aspect. It reads the first moments of each sample."""
    return _Comparison(asked, got, excerpts or Excerpts()).run()


def silence(instrument: str, keys: Sequence[int]) -> Difference:
    """The difference that these keys do not sound."""
    notes, everywhere = np.zeros((2, 128, 128), bool)
    notes[list(keys), 1:] = everywhere[:, 1:] = True
    return Difference(instrument, Aspect.SILENCE, 1, _SILENT, notes, _where(notes, everywhere))


def is_silent(instrument: Instrument) -> bool:
    """Whether no note of it can be heard. This reads no audio."""
    return not any(map(_sounds, instrument.zones))


def _sounds(zone: Zone) -> bool:
    velocities = range(max(zone.velocities.low, 1), zone.velocities.high + 1)
    if not velocities or zone.sample.end <= zone.sample.start:
        return False
    loudest = max(velocities, key=zone.velocity.__getitem__)
    voice = Voice(zone, (zone.keys.low + zone.keys.high) // 2, loudest)
    return bool(voice.gain * voice.levels(zone.delay + np.geomspace(0.003, 30, 40)).max() > 1e-5)


def report(found: Iterable[Difference]) -> list[str]:
    """A sentence for each aspect. Of several instruments it tells the worst, and names the others."""
    by_aspect: dict[Aspect, list[Difference]] = {}
    for difference in sorted(found, key=lambda each: (each.aspect.value, -each.size, -int(each.notes.sum()))):
        by_aspect.setdefault(difference.aspect, []).append(difference)
    sentences = []
    for worst, *others in by_aspect.values():
        names = first_few([other.instrument for other in others], 3)
        sentences.append(f"{worst} The like goes for {names}." if others else str(worst))
    return sentences


@dataclass(frozen=True)
class _Cell:
    """Notes on which each instrument plays the same zones."""

    keys: range
    velocities: range
    asked: Sequence[int]  # the indices of its sounds, each a zone or a stereo pair
    got: Sequence[int]  # the indices of its zones

    def probes(self, is_even: bool) -> Iterator[tuple[int, int]]:
        """A zone changes steadily from key to key, so the ends tell the worst."""
        inner = (velocity for velocity in _VELOCITIES if velocity in self.velocities)
        softer = () if is_even else (self.velocities[0], *inner)
        return itertools.product({self.keys[0], self.keys[-1]}, {*softer, self.velocities[-1]})


@dataclass(frozen=True)
class _Note:
    """One note of a cell: each sound that was asked for, with the voices that play its recording now."""

    cell: _Cell
    sounds: Sequence[tuple[list[Voice], list[Voice]]]
    strangers: list[Voice]  # the voices that play other recordings
    was: float  # the power of all that was asked for
    now: float


class _Comparison:
    def __init__(self, asked: Instrument, got: Instrument, excerpts: Excerpts) -> None:
        self._name = asked.name
        self._sounds, self._zones = paired(asked.zones), got.zones
        self._excerpts = excerpts
        self._gaps: dict[Aspect, Gap] = {}
        self._cells: dict[Aspect, dict[int, _Cell]] = {}
        self._known: dict[Hashable, list[Gap]] = {}
        self._is_like = self._resemblances()

    def run(self) -> list[Difference]:
        notes = [
            self._note(cell, *probe)
            for cell in self._all_cells()
            for probe in cell.probes(self._is_even(cell))
        ]
        floor = max((note.was for note in notes), default=0) * 10 ** (-_RANGE / 10)
        both = [note for note in notes if note.was > floor and note.now]
        ratio = float(np.median([note.now / note.was for note in both])) if both else 1
        for note in notes:
            if max(note.was, note.now / ratio) > floor:
                self._keep(note.cell, self._note_gaps(note, ratio, floor))
        self._compare_chokes(notes)
        if abs(overall := 10 * math.log10(ratio)) > _OVERALL:
            words = f"all of it is {abs(overall):.0f} dB {'louder' if overall > 0 else 'quieter'}"
            for note in both:
                self._keep(note.cell, [Gap(Aspect.VOLUME, abs(overall), words)])
        everywhere = _notes_of({id(note.cell): note.cell for note in both}.values())
        return [self._difference(self._gaps[aspect], everywhere) for aspect in Aspect if aspect in self._gaps]

    def _resemblances(self) -> list[set[int]]:
        """For each zone that was got, the sounds whose recording it may be playing."""
        if not (self._sounds and self._zones):
            return [set() for _ in self._zones]
        originals = [[self._excerpts[zone.sample] for zone in sound] for sound in self._sounds]
        distinct = list(dict.fromkeys(self._excerpts[zone.sample] for zone in self._zones))
        found = {}
        for excerpt, column in zip(distinct, likeness(originals, distinct).T, strict=True):
            least = max(column.max() - 0.02, 0.5) if excerpt.is_telling else 0
            found[excerpt] = set(np.flatnonzero(column >= least).tolist())
        return [found[self._excerpts[zone.sample]] for zone in self._zones]

    def _all_cells(self) -> Iterator[_Cell]:
        asked = [(_meant_keys(sound[0].keys), _played_velocities(sound[0])) for sound in self._sounds]
        got = [(range(z.keys.low, z.keys.high + 1), _played_velocities(z)) for z in self._zones]
        edges = [range(PIANO.low, PIANO.high + 1), *(keys for keys, _ in (*asked, *got))]
        for keys in _pieces([*edges, *_fades(self._sounds, self._zones, "keys")]):
            here = [[i for i, (own, _) in enumerate(side) if keys[0] in own] for side in (asked, got)]
            if not here[0] and keys[0] not in PIANO:
                continue
            ranges = [side[i][1] for side, indices in zip((asked, got), here, strict=True) for i in indices]
            fades = _fades(
                [self._sounds[i] for i in here[0]], [self._zones[i] for i in here[1]], "velocities"
            )
            for velocities in _pieces([*ranges, *fades]):
                if velocities[0]:
                    yield _Cell(
                        keys,
                        velocities,
                        [i for i in here[0] if velocities[0] in asked[i][1]],
                        [i for i in here[1] if velocities[0] in got[i][1]],
                    )

    def _is_even(self, cell: _Cell) -> bool:
        """Whether velocity does nothing but raise all its zones alike, so that the loudest note tells all."""
        zones = [*(self._sounds[index][0] for index in cell.asked), *map(self._zones.__getitem__, cell.got)]
        curve = zones[0].velocity if zones else ()
        return all(
            zone.velocity == curve
            and curve[cell.velocities[-1]] >= curve[cell.velocities[0]]
            and not (zone.velocities.fade_low or zone.velocities.fade_high or zone.velocity_map)
            and not _is_shaped_by_velocity(zone)
            for zone in zones
        )

    def _note(self, cell: _Cell, key: int, velocity: int) -> _Note:
        sounds: dict[int, tuple[list[Voice], list[Voice]]] = {
            index: ([Voice.of(zone, key, velocity) for zone in self._sounds[index]], [])
            for index in cell.asked
        }
        voices, strangers = [Voice.of(self._zones[index], key, velocity) for index in cell.got], []
        for index, voice in zip(cell.got, voices, strict=True):
            if options := [sound for number, sound in sounds.items() if number in self._is_like[index]]:
                min(options, key=lambda sound: _distance(voice, *sound))[1].append(voice)
            else:
                strangers.append(voice)
        asked = [voice for halves, _ in sounds.values() for voice in halves]
        return _Note(cell, list(sounds.values()), strangers, self._power(asked), self._power(voices))

    def _power(self, voices: Iterable[Voice]) -> float:
        return sum(
            (voice.gain * (self._excerpts[voice.zone.sample].loudness or 1e-3)) ** 2 for voice in voices
        )

    def _note_gaps(self, note: _Note, ratio: float, floor: float) -> Iterator[Gap]:
        if not note.now:
            yield Gap(Aspect.SILENCE, 1, _SILENT)
            return
        if not note.was:
            yield Gap(Aspect.ADDED, 1, "notes that were silent now sound")
            return
        masked = note.was * 10 ** (-_MASKED / 10)
        heard = [(asked, got) for asked, got in note.sounds if self._power(asked) > masked]
        is_missing = any(not got for _, got in heard)
        if self._power(note.strangers) / ratio > masked:
            words = (
                "the sample of another key or layer stands in" if is_missing else "another sample joins in"
            )
            yield Gap(Aspect.RECORDING, is_missing, words)
        elif is_missing:
            yield Gap(Aspect.LAYER, 1, "a layer is missing")

        def error(was: float, now: float) -> float:
            return 10 * math.log10(max(now / ratio, floor) / max(was, floor))

        whole = error(note.was, note.now)
        if abs(whole) > DECIBELS:
            yield level_gap(whole)
        for asked, got in heard:
            if got:
                own = whole if note.strangers or is_missing else error(self._power(asked), self._power(got))
                if abs(own) > DECIBELS:
                    yield level_gap(own)
                if not note.strangers:  # one of them may be the other half of this pair
                    yield from pan_gaps(asked, got)
                excerpt = self._excerpts[asked[0].zone.sample]
                for voice in got:
                    half = min(asked, key=lambda each: abs(each.pan - voice.pan))
                    yield from self._sound_gaps(half, voice, excerpt, own * (abs(own) <= DECIBELS))

    def _sound_gaps(self, asked: Voice, got: Voice, excerpt: Excerpt, level_error: float) -> list[Gap]:
        """Most zones have one shape at every velocity, so this is worked out once for each key."""
        shaping = [voice.velocity for voice in (asked, got) if _is_shaped_by_velocity(voice.zone)]
        level_error = round(2 * level_error) / 2
        key = (id(asked.zone), id(got.zone), asked.key, level_error, *shaping)
        if key not in self._known:
            self._known[key] = list(sound_gaps(asked, got, excerpt, level_error))
        return self._known[key]

    def _compare_chokes(self, notes: Sequence[_Note]) -> None:
        """Groups may have other numbers, so what counts is which keys stop a key."""
        pairs = [(note.cell, asked[0], got[0]) for note in notes for asked, got in note.sounds if got]
        members: dict[tuple[int, int, int], set[int]] = {}
        for cell, *voices in pairs:
            for side, voice in enumerate(voices):
                if voice.zone.group:
                    members.setdefault((side, voice.zone.part, voice.zone.group), set()).update(cell.keys)
        for cell, *voices in pairs:
            was, now = (
                members.get(
                    (side, voice.zone.part, voice.zone.group), {voice.key} if voice.zone.mono else set()
                )
                for side, voice in enumerate(voices)
            )
            if was != now:
                words = "notes no longer cut each other off" if was - now else "notes now cut each other off"
                if was - now == {voices[0].key}:
                    words = "a repeated note no longer cuts off the one before"
                self._keep(cell, [Gap(Aspect.CHOKE, len(was ^ now), words)])

    def _keep(self, cell: _Cell, gaps: Iterable[Gap]) -> None:
        for gap in gaps:
            self._cells.setdefault(gap.aspect, {})[id(cell)] = cell
            if gap.size > self._gaps.setdefault(gap.aspect, gap).size:
                self._gaps[gap.aspect] = gap

    def _difference(self, gap: Gap, everywhere: Notes) -> Difference:
        notes = _notes_of(self._cells[gap.aspect].values())
        return Difference(self._name, gap.aspect, gap.size, gap.words, notes, _where(notes, everywhere))


def _is_shaped_by_velocity(zone: Zone) -> bool:
    return bool(zone.filter or zone.pitch or zone.amplitude.attack_by_velocity)


def _distance(voice: Voice, asked: Sequence[Voice], taken: Sequence[Voice]) -> tuple[bool, float]:
    """Of two sounds with one recording, a voice stands for the one that is still free and most like it."""
    gaps = (abs(each.cents - voice.cents) / 10 + abs(each.pan - voice.pan) for each in asked)
    return len(taken) >= len(asked), min(gaps) + abs(
        math.log((asked[0].gain + 1e-6) / (voice.gain + 1e-6))
    ) / 100


def _meant_keys(keys: Span) -> range:
    """A zone that runs to an end of MIDI's range means "all the way", and is judged on a piano's keys."""
    if keys.high < PIANO.low or keys.low > PIANO.high:
        return range(keys.low, keys.high + 1)
    return range(keys.low or PIANO.low, (PIANO.high if keys.high == 127 else keys.high) + 1)


def _played_velocities(zone: Zone) -> range:
    if zone.velocity_map is None:
        return range(max(zone.velocities.low, 1), zone.velocities.high + 1)
    played = [velocity for velocity in range(1, 128) if zone.velocity_map[velocity] in zone.velocities]
    return range(played[0], played[-1] + 1) if played else range(0)


def _fades(sounds: Sequence[Sequence[Zone]], zones: Sequence[Zone], what: str) -> Iterator[range]:
    """The halves of each fade, so that it is tried along its way."""
    for zone in (*(sound[0] for sound in sounds), *zones):
        span: Span = getattr(zone, what)
        if span.fade_low:
            yield range(span.low + span.fade_low // 2, span.low + span.fade_low)
        if span.fade_high:
            yield range(span.high + 1 - span.fade_high, span.high + 1 - span.fade_high // 2)


def _pieces(ranges: Iterable[range]) -> list[range]:
    """The stretches between all the ends of these ranges."""
    edges = sorted({min(max(edge, 0), 128) for each in ranges for edge in (each.start, each.stop)})
    return list(itertools.starmap(range, itertools.pairwise(edges)))


def _notes_of(cells: Iterable[_Cell]) -> Notes:
    notes = np.zeros((128, 128), bool)
    for cell in cells:
        notes[cell.keys.start : cell.keys.stop, cell.velocities.start : cell.velocities.stop] = True
    return notes


def _keys_and_velocities(notes: Notes) -> Iterator[set[int]]:
    return (set(np.flatnonzero(notes.any(axis=axis)).tolist()) for axis in (1, 0))


def _where(notes: Notes, everywhere: Notes) -> str:
    places = []
    (keys, velocities), (all_keys, all_velocities) = map(_keys_and_velocities, (notes, everywhere))
    if keys != all_keys:
        runs = [_run_text(note_name(low), note_name(high)) for low, high in _runs(keys)]
        named = f"{'key' if len(keys) == 1 else 'keys'} {', '.join(runs)}"
        spread = f"{counted(len(keys), 'key')} from {note_name(min(keys))} to {note_name(max(keys))}"
        places.append(named if len(runs) <= 3 else spread)
    if not velocities >= all_velocities and len(_runs(velocities)) <= 3:
        runs = [_run_text(str(low), str(high)) for low, high in _runs(velocities)]
        places.append(f"{'velocity' if len(velocities) == 1 else 'velocities'} {', '.join(runs)}")
    if not places and (share := notes.sum() / (notes | everywhere).sum()) < 0.9:
        places.append(f"{max(share, 0.01):.0%} of the notes")
    return "; ".join(places)


def _runs(values: set[int]) -> list[tuple[int, int]]:
    lows, highs = (sorted(value for value in values if value + step not in values) for step in (-1, 1))
    return list(zip(lows, highs, strict=True))


def _run_text(low: str, high: str) -> str:
    return low if low == high else f"{low}–{high}"
