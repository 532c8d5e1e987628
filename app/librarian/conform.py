"""Bringing instruments into the form that a medium stores: rate, emphasis, level, bits, stereo and loops."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from app.formats.errors import Shortfall, require_room
from app.formats.exchange.resampling import resampled, whole_loop
from app.formats.exchange.stereo import paired
from app.formats.medium import AudioFormat
from app.formats.progress import Progress, unwatched, watched
from app.formats.sound.instrument import Instrument, Zone
from app.formats.sound.pcm import EMPHASIS_REACH, Audio, Floats, add_emphasis, to_floats
from app.formats.sound.sample import GUARD, Sample, forward
from app.librarian.quantising import quantised, spilled_audio

Halves = tuple[Sample, ...]  # a mono sample, or the left and right of a pair

_MOST_GAIN = 2


@dataclass(frozen=True)
class Reduction:
    """What may be given up to save room."""

    rate: int | None = None  # the highest
    mono: bool = False

    def __str__(self) -> str:
        rate = f"rates were lowered to {self.rate:,} Hz at most" if self.rate else ""
        return " and ".join(filter(None, [rate, "stereo was mixed to mono" if self.mono else ""]))


def conform(
    instruments: Sequence[Instrument],
    audio_format: AudioFormat,
    *,
    as_stored: bool = False,
    reduction: Reduction = Reduction(),
    progress: Progress = unwatched,
) -> tuple[list[Instrument], list[str]]:
    """The instruments as `Medium.add` takes them, and sentences on what was changed.

    `as_stored` takes the values to have the medium's emphasis already.
    """
    conformer = Conformer(audio_format, as_stored, reduction)
    groups = [paired(instrument.zones) for instrument in instruments]
    conformer.prepare([pair for pairs in groups for pair in pairs], progress)
    conformed = [
        replace(instrument, zones=tuple(zone for pair in pairs for zone in conformer.zones(pair)))
        for instrument, pairs in zip(instruments, groups, strict=True)
    ]
    return conformed, conformer.notes()


class Conformer:
    """Converts each recording once, however many zones play it, and remembers what it did."""

    def __init__(
        self, form: AudioFormat, as_stored: bool = False, reduction: Reduction = Reduction()
    ) -> None:
        self._form, self._as_stored = form, as_stored
        self._rates = [rate for rate in sorted(form.rates) if rate <= (reduction.rate or rate)]
        self._is_lowering = bool(reduction.rate)  # whoever asked for that tells of it
        self._mono = reduction.mono or is_mono(form)
        self._boosts: dict[Audio, float] = {}
        self._converted: dict[Hashable, Halves] = {}
        self._changes: dict[str, list[str]] = {}
        self._headroom: list[tuple[str, float]] = []

    def prepare(self, pairs: Sequence[Sequence[Zone]], progress: Progress) -> None:
        """Convert all that these zones play.

        No machine can turn a quiet recording far up, so where a zone does that, the audio gets louder.
        """
        names: dict[Halves, str] = {}
        for pair in pairs:
            names.setdefault(_recordings(tuple(zone.sample for zone in pair)), pair[0].sample.name)
            if (
                gain := max(zone.gain * zone.sample.gain for zone in pair)
            ) > _MOST_GAIN and not self._as_stored:
                audio = pair[0].sample.audio
                self._boosts[audio] = max(self._boosts.get(audio, 1), gain)
        for recordings, name in watched(names.items(), progress):
            self._converted[recordings] = self._convert(recordings, name)

    def zones(self, pair: Sequence[Zone]) -> list[Zone]:
        halves = self.samples(tuple(zone.sample for zone in pair))
        if len(halves) < len(pair):
            return [replace(pair[0], sample=halves[0], pan=(pair[0].pan + pair[1].pan) / 2)]
        return [replace(zone, sample=half) for zone, half in zip(pair, halves, strict=True)]

    def samples(self, halves: Halves) -> Halves:
        """One for each that is given, or one for both if they are mixed down."""
        recordings = _recordings(halves)
        if recordings not in self._converted:
            self._converted[recordings] = self._convert(recordings, halves[0].name)
        return tuple(
            replace(
                new,
                name=f"{old.name} {new.side}" if new.side and not self._form.pairs else old.name,
                side=new.side if self._form.pairs else None,
                source=old.source,
                root_key=old.root_key,
                tune=old.tune + new.tune,
                gain=old.gain * new.gain,
            )
            for old, new in zip(halves, self._converted[recordings], strict=False)
        )

    def notes(self) -> list[str]:
        notes = [f"{_some(names)} {change}." for change, names in sorted(self._changes.items())]
        if self._headroom:
            names, scales = zip(*self._headroom, strict=True)
            most = f"{'up to ' * (len(names) > 1)}{max(-20 * math.log10(min(scales)), 0.1):.1f} dB"
            notes.append(f"{_some(names)} turned down by {most}, so as not to clip.")
        return notes

    def _convert(self, halves: Halves, name: str) -> Halves:
        boost = self._boosts.get(halves[0].audio, 1)
        halves = tuple(map(self._playable, halves))
        rate = rate_for(halves[0].rate, self._rates)
        longest = max(half.audio.length * rate // half.rate for half in halves)
        require_room(Shortfall(f"frames for {name!r} in one sample", longest, self._form.max_frames, True))
        if self._mono and len(halves) == 2:
            self._changes.setdefault("mixed to mono", []).append(name)
            halves = (_mixed(*halves),)
        if rate != halves[0].rate:
            if not self._is_lowering:
                self._changes.setdefault(f"resampled to {rate:,} Hz", []).append(name)
            halves = tuple(self._resampled(half, rate) for half in halves)
        if not self._form.fractional_loops:
            halves = tuple(map(_with_whole_loops, halves))
        return self._quantised(halves, name, boost)

    def _playable(self, sample: Sample) -> Sample:
        """The sample with reverse and ping-pong written out where the two machines do not agree on them."""
        frames = min(sample.audio.length + GUARD, sample.audio.frames)
        sample = replace(sample, audio=replace(sample.audio, frames=frames, spare=0))
        if sample.from_deltas or not self._form.ping_pong or (sample.reverse and sample.loop):
            sample = replace(forward(sample), from_deltas=False)
        return _with_emphasis(sample, self._form.emphasised) if self._as_stored else sample

    def _resampled(self, sample: Sample, rate: int) -> Sample:
        if not self._as_stored:
            return resampled(sample, rate)
        return _with_emphasis(resampled(_with_emphasis(sample, False), rate), self._form.emphasised)

    def _quantised(self, halves: Halves, name: str, boost: float) -> Halves:
        """Both halves change their level alike, by `boost` or as far as keeps them from clipping."""
        form = self._form
        signals = [_signal(half, form.emphasised) for half in halves]
        peak = max(float(max(signal.max(initial=0), -signal.min(initial=0))) for signal in signals)
        ceiling = 1 if self._as_stored else form.ceiling
        scale = boost if peak * boost <= ceiling else ceiling * (1 - 2.0 ** (2 - form.bits)) / peak
        if scale < 1:
            self._headroom.append((name, scale))
        stored = (
            spilled_audio(quantised(each, form.bits, scale), form.bits, form.emphasised) for each in signals
        )
        return tuple(
            replace(half, audio=audio, gain=1 / scale) for half, audio in zip(halves, stored, strict=True)
        )


def _recordings(halves: Halves) -> Halves:
    """The samples without all that conversion leaves as it is."""
    return tuple(replace(half, name="", source="", damage="", root_key=0, tune=0, gain=1) for half in halves)


def is_mono(form: AudioFormat) -> bool:
    """Whether stereo is always mixed down."""
    return not (form.pairs or form.pans)


def rate_for(rate: int, offered: Sequence[int]) -> int:
    """The lowest rate that loses nothing; failing that the highest, or a close one that divides it."""
    if higher := [each for each in offered if each >= rate]:
        return min(higher)
    top = max(offered)
    return max((each for each in offered if each > 0.9 * top and not rate % each), default=top)


def _signal(sample: Sample, emphasised: bool) -> Floats:
    """The sample's audio with or without the emphasis."""
    if not emphasised:
        return sample.audio.played()
    floats, loop = to_floats(sample.audio.read()), sample.loop
    if sample.audio.emphasised or not len(floats):
        return floats
    # Mirrored edges are what `remove_emphasis` undoes exactly. A loop at an edge has itself for a neighbour.
    reach, frames = EMPHASIS_REACH + GUARD, len(floats)
    padded = _mirrored(floats, reach)
    if loop and not loop.ping_pong:
        start = int(loop.start)
        cycle = floats[start : loop.end]
        if start == 0:
            padded[:reach] = cycle.take(range(-reach, 0), mode="wrap")
        if loop.end == frames:
            padded[-reach:] = np.resize(cycle, reach)
            frames += GUARD
    return add_emphasis(padded)[reach : reach + frames]


def _mirrored(floats: Floats, reach: int) -> Floats:
    if len(floats) < reach:
        return np.pad(floats, reach, mode="symmetric")
    return np.concatenate([floats[:reach][::-1], floats, floats[-reach:][::-1]])  # far quicker than `pad`


def _mixed(left: Sample, right: Sample) -> Sample:
    mix = np.zeros(max(left.audio.frames, right.audio.frames), np.float32)
    for half in (left, right):
        mix[: half.audio.frames] += to_floats(half.audio.read()) / 2
    return replace(left, audio=Audio.of(mix, emphasised=left.audio.emphasised), side=None)


def _with_emphasis(sample: Sample, emphasised: bool) -> Sample:
    return replace(sample, audio=replace(sample.audio, emphasised=emphasised))


def _with_whole_loops(sample: Sample) -> Sample:
    loop, release = (each and whole_loop(each) for each in (sample.loop, sample.release_loop))
    return replace(sample, loop=loop, release_loop=release)


def _some(names: Sequence[str]) -> str:
    return f"{names[0]!r} was" if len(names) == 1 else f"{len(names)} samples were"
