"""Finds the way of saving room that is heard least, among all those that save enough.

A way is a rate, stereo or mono, a number of layers, a share of the zones and a longest length. Its size is
worked out from the lengths alone. Its harm is the sum of a figure for each of the five, in which 1 is about
what a careful listener notices. The figures are our own judgement, scaled by what the audio holds.
"""

import heapq
import itertools
import math
from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from app.formats.exchange.stereo import paired
from app.formats.medium import AudioFormat, Vacancy, ZoneLimits
from app.formats.progress import Progress, unwatched, watched
from app.formats.sound.contours import Doubles
from app.formats.sound.decay import STEP, decay_of
from app.formats.sound.excerpts import BANDS, Excerpts
from app.formats.sound.instrument import Instrument
from app.formats.words import counted, time_text
from app.librarian.conform import Halves, Reduction, is_mono, rate_for
from app.librarian.fitting import spacing, tails
from app.librarian.fitting.columns import Column, Sound, columns_of, rebuilt
from app.librarian.fitting.layers import Spreader

NO_LIMITS = ZoneLimits(range(128), 128, 1)

_SHARES = tuple(0.8**step for step in range(21))  # of the zones
_SPARE_FRAMES = 32  # what the machines add after a sample's end
_SHORTEST = 0.1  # seconds

_MONO_HARM = 1.5
_RATE_HARM = 1.2  # for each halving that loses any treble at all
_FAINT_TREBLE = 10 ** (-50 / 20)
_TREBLE_HARM = 12  # times the root of the share of the power that is lost
_LAYER_HARM = 3  # for one layer in place of very many
_STRETCH_HARM = 0.9  # for each semitone by which the average key is further from its recording
_DRUM_HARM = 25  # for all of a kit's drums
_TAIL_HARM = 7  # times the root of the share of the power that is lost
_BREVITY_HARM = 0.8  # divided by the seconds that are kept


@dataclass(frozen=True)
class Fitted:
    instruments: list[Instrument]
    reduction: Reduction
    size: Vacancy  # about what they will take
    clauses: list[str]  # on what was given up


@dataclass(frozen=True)
class _Layout:
    """The instruments with some of their layers and zones."""

    columns: list[list[Column]]
    mono: bool
    harm: float


@dataclass(frozen=True)
class _Way:
    layout: _Layout
    rate: int
    length: int  # the most of one sample, as an index of the lengths that are tried
    size: Vacancy
    harm: float


def within_layers(
    instrument: Instrument, form: AudioFormat, limits: ZoneLimits, excerpts: Excerpts
) -> Instrument:
    """The instrument with no more layers on a key than the machine plays, and no zones beyond its keys."""
    columns, spreader = columns_of(instrument, limits.keys), Spreader(excerpts, limits.layers)
    spread = [spreader.spread(column, is_mono(form)) for column in columns]
    if any(new is not old for new, old in zip(spread, columns, strict=True)):
        return rebuilt(instrument, spread)
    played = {id(zone) for column in columns for sound in column.sounds for zone in sound}
    return replace(instrument, zones=tuple(zone for zone in instrument.zones if id(zone) in played))


def stored_frames(instruments: Sequence[Instrument], form: AudioFormat, limits: ZoneLimits) -> int:
    """The frames that the instruments take as they are, in whole segments."""
    sounds = {_recording(sound): sound for each in instruments for sound in paired(each.zones)}.values()
    halves = (zone.sample for sound in sounds for zone in (sound[:1] if is_mono(form) else sound))
    lengths = (half.audio.length * rate_for(half.rate, form.rates) / half.rate for half in halves)
    segment = limits.segment_frames
    return sum(math.ceil((length + _SPARE_FRAMES) / segment) * segment for length in lengths)


class Economy:
    """The ways in which some instruments can be made smaller."""

    def __init__(
        self,
        instruments: Sequence[Instrument],
        form: AudioFormat,
        limits: ZoneLimits,
        excerpts: Excerpts,
        progress: Progress = unwatched,
    ) -> None:
        self._instruments, self._form, self._limits, self._excerpts = instruments, form, limits, excerpts
        self._spreader = Spreader(excerpts, limits.layers)
        self._columns = [columns_of(instrument, limits.keys) for instrument in instruments]
        self._kits = [bool(columns) and spacing.is_kit(columns) for columns in self._columns]
        self._rates = sorted(form.rates, reverse=True)
        self._lengths = self._longest_frames()
        self._tables: dict[Hashable, Doubles] = {}
        self._whole = [[self._spreader.spread(c, is_mono(form)) for c in each] for each in self._columns]
        for sound in watched(list(_recordings(self._whole).values()), progress):
            self._table(sound)
        self._layouts = list(self._all_layouts())

    def fitted(self, budget: Vacancy, progress: Progress = unwatched) -> Fitted | None:
        """The least harmful way that stays within the budget, if there is one."""
        ways = filter(None, (self._best_for(layout, budget) for layout in self._layouts))
        if not (way := min(ways, key=lambda each: each.harm, default=None)):
            return None
        lengths, frames = self._with_the_rest_spent(way, budget)
        columns, cuts = self._shortened(way, lengths, progress)
        instruments = list(map(rebuilt, self._instruments, columns))
        sounds = _recordings(way.layout.columns).values()
        is_lowered = any(self._rate(s, way.rate) < self._rate(s, self._rates[0]) for s in sounds)
        mono = way.layout.mono and not is_mono(self._form) and any(len(sound) > 1 for sound in sounds)
        reduction = Reduction(way.rate if is_lowered else None, mono)
        clauses = [*self._layout_clauses(way.layout), str(reduction), *_cut_clauses(cuts)]
        return Fitted(instruments, reduction, replace(way.size, frames=frames), list(filter(None, clauses)))

    def _longest_frames(self) -> list[int]:
        """The lengths that are tried for a sample. Each fills its last segment."""
        segment, most = self._limits.segment_frames, self._form.max_frames
        wanted = np.geomspace(most, _SHORTEST * self._rates[-1], 64)
        lengths = {max(int(frames) // segment, 1) * segment - _SPARE_FRAMES for frames in wanted + 4}
        return sorted((min(frames, most) for frames in lengths), reverse=True)

    def _rate(self, sound: Sound, highest: int) -> int:
        return rate_for(sound[0].sample.rate, [rate for rate in self._rates if rate <= highest])

    def _table(self, sound: Sound) -> Doubles:
        """The frames of one half, and the harm, for each rate and each length."""
        if (key := _recording(sound)) in self._tables:
            return self._tables[key]
        sample, segment = sound[0].sample, self._limits.segment_frames
        rates = np.array([self._rate(sound, highest) for highest in self._rates])[:, None]
        needed = tails.needed_seconds(sample)
        seconds = np.minimum(np.array(self._lengths) / rates, needed)
        frames = np.ceil((seconds * rates + _SPARE_FRAMES - 1) / segment) * segment
        powers = np.square(decay_of(sample))
        remaining = 1 - np.concatenate([[0], np.cumsum(powers)]) / powers.sum()
        lost = np.maximum(np.interp(seconds / STEP, np.arange(len(remaining)), remaining), 0)
        brevity = (1 / seconds - 1 / needed) * np.minimum(10 * np.sqrt(lost) + 0.05, 1)
        bands = self._excerpts[sample].powers + 1e-20
        treble = np.array([[bands[rate / 2 < BANDS].sum() / bands.sum()] for rate in rates[:, 0]])
        halvings = np.log2(np.maximum(min(rates.max(), sample.rate, 40_000) / rates, 1))
        harm = _TAIL_HARM * np.sqrt(lost) + _BREVITY_HARM * brevity + 1e-3 * (rates < rates.max())
        dulling = np.sqrt(np.maximum(treble - treble[0], 0))
        harm += _RATE_HARM * halvings * np.clip(dulling / _FAINT_TREBLE, 0.1, 1) + _TREBLE_HARM * dulling
        self._tables[key] = np.array([frames, harm])
        return self._tables[key]

    def _all_layouts(self) -> Iterator[_Layout]:
        sounds = _recordings(self._columns).values()
        stereo = 0 if is_mono(self._form) else sum(len(sound) > 1 for sound in sounds) / max(len(sounds), 1)
        for mono in (False, True) if stereo else (is_mono(self._form),):
            for most in range(max(min(_depth(self._columns), self._limits.layers, 8), 1), 0, -1):
                spread = [[self._spreader.spread(c, mono, most) for c in each] for each in self._columns]
                if most > max(_depth(spread), 1):
                    continue
                harm = _MONO_HARM * stereo * mono + _LAYER_HARM * (
                    _sparseness(spread) - _sparseness(self._whole)
                )
                for counts in dict.fromkeys(
                    tuple(math.ceil(share * len(each)) for each in spread) for share in _SHARES
                ):
                    thinned = list(map(self._thinned, spread, counts, self._kits))
                    harms = [each_harm for _, each_harm in thinned]
                    yield _Layout([columns for columns, _ in thinned], mono, harm + sum(harms) / len(harms))

    def _thinned(self, columns: list[Column], count: int, is_kit: bool) -> tuple[list[Column], float]:
        if count == len(columns):
            return columns, 0
        if is_kit:
            return spacing.fewer_drums(columns, count), _DRUM_HARM * (1 - count / len(columns))
        kept = spacing.stretched(columns, count, self._limits.highest_interval)
        return kept, _STRETCH_HARM * max(spacing.mean_stretch(kept) - spacing.mean_stretch(columns), 0.05)

    def _best_for(self, layout: _Layout, budget: Vacancy) -> _Way | None:
        sounds = list(_recordings(layout.columns).values())
        widths = np.array([1 if layout.mono else len(sound) for sound in sounds])
        if not sounds or widths.sum() > budget.samples:
            return None
        tables = np.array([self._table(sound) for sound in sounds])
        frames = np.tensordot(widths, tables[:, 0], 1)
        harms = np.where(frames <= budget.frames, tables[:, 1].mean(axis=0), np.inf)
        rate, length = np.unravel_index(harms.argmin(), harms.shape)
        if np.isinf(harm := float(harms[rate, length])):
            return None
        size = Vacancy(int(frames[rate, length]), int(widths.sum()))
        return _Way(layout, self._rates[rate], int(length), size, layout.harm + harm)

    def _with_the_rest_spent(self, way: _Way, budget: Vacancy) -> tuple[dict[Hashable, int], int]:
        """The most frames of each recording, and the frames of all.

        One length for all leaves room over. That goes step by step to the recording that gains most by it.
        """
        sounds, rate = _recordings(way.layout.columns), self._rates.index(way.rate)
        tables = [self._table(sound)[:, rate] for sound in sounds.values()]
        widths = [1 if way.layout.mono else len(sound) for sound in sounds.values()]
        lengths, total = [way.length] * len(sounds), way.size.frames
        offers: list[tuple[float, int, int]] = []

        def offer(index: int) -> None:
            (frames, harms), at = tables[index], lengths[index]
            if at and (cost := widths[index] * int(frames[at - 1] - frames[at])):
                heapq.heappush(offers, ((harms[at - 1] - harms[at]) / cost, index, cost))

        for index in range(len(sounds)):
            offer(index)
        while offers:
            _, index, cost = heapq.heappop(offers)
            if total + cost <= budget.frames:
                lengths[index], total = lengths[index] - 1, total + cost
                offer(index)
        return {key: self._lengths[at] for key, at in zip(sounds, lengths, strict=True)}, total

    def _shortened(
        self, way: _Way, lengths: Mapping[Hashable, int], progress: Progress
    ) -> tuple[list[list[Column]], list[tuple[Halves, Halves]]]:
        """The way's columns with their tails cut, and each recording before and after."""
        may_loop = {
            _recording(sound): not (is_kit or sound[0].one_shot)
            for columns, is_kit in zip(way.layout.columns, self._kits, strict=True)
            for sound in _sounds([columns])
        }
        cuts, changes = {}, []
        for key, sound in watched(_recordings(way.layout.columns).items(), progress):
            halves, rate = tuple(zone.sample for zone in sound), self._rate(sound, way.rate)
            seconds = min(lengths[key] / rate, tails.needed_seconds(halves[0]) + 1 / halves[0].rate)
            cuts[key] = tails.cut(halves, seconds, rate, may_loop[key])
            changes.append((halves, cuts[key].halves))
        made = {id(s): tails.with_cut(s, cuts[_recording(s)]) for s in _sounds(way.layout.columns)}
        return [
            [replace(column, sounds=tuple(made[id(sound)] for sound in column.sounds)) for column in columns]
            for columns in way.layout.columns
        ], changes

    def _layout_clauses(self, layout: _Layout) -> Iterator[str]:
        before, after = _depth(self._columns), _depth(layout.columns)
        if after < before:
            yield f"a key has {counted(after, 'layer')} in place of {before}"
        before, after = len(_recordings(self._columns)), len(_recordings(layout.columns))
        if after < before:
            yield f"{after} of {before} recordings were kept"


def _cut_clauses(changes: Sequence[tuple[Halves, Halves]]) -> Iterator[str]:
    shortened = [new[0] for old, new in changes if new[0].seconds < 0.99 * old[0].seconds]
    for how, is_looped in (("a loop", True), ("a fade", False)):
        if seconds := [sample.seconds for sample in shortened if bool(sample.loop) == is_looped]:
            count = f"{counted(len(seconds), 'recording')} {'ends' if len(seconds) == 1 else 'end'}"
            yield f"{count} in {how} after {time_text(max(seconds))} at most"


def _recording(sound: Sound) -> Hashable:
    sample = sound[0].sample
    points = sample.rate, sample.start, sample.end, sample.loop, sample.leaves_loop, sample.reverse
    return tuple(zone.sample.audio.key for zone in sound), points


def _sounds(instruments: Sequence[Sequence[Column]]) -> Iterator[Sound]:
    return (sound for column in itertools.chain(*instruments) for sound in column.sounds)


def _recordings(instruments: Sequence[Sequence[Column]]) -> dict[Hashable, Sound]:
    return {_recording(sound): sound for sound in {id(s): s for s in _sounds(instruments)}.values()}


def _depth(instruments: Sequence[Sequence[Column]]) -> int:
    return max((len(column.sounds) for column in itertools.chain(*instruments)), default=0)


def _sparseness(instruments: Sequence[Sequence[Column]]) -> float:
    """One over the number of layers, on average."""
    depths = [max(len(column.sounds), 1) for column in itertools.chain(*instruments)]
    return sum(1 / depth for depth in depths) / max(len(depths), 1)
