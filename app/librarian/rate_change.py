"""Saving a sampler's memory: samples at another rate with the same pitch, and stereo pairs in mono."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from app.formats.errors import WavebankError
from app.formats.exchange.resampling import cents, resampled
from app.formats.item import Item
from app.formats.progress import Progress, unwatched, watched
from app.formats.schema.fields import Rate
from app.formats.sound.pcm import Audio, to_integers
from app.formats.sound.sample import GUARD, Loop, Sample
from app.formats.words import cents_text, first_few
from app.librarian.adding import format_of
from app.librarian.audio_tools import waves_of
from app.librarian.conform import Conformer
from app.librarian.editing import in_bulk
from app.librarian.footprints import LOOP_TOLERANCE, Footprint, footprint_of, saving_text
from app.librarian.sampled import (
    nearest_allowed,
    picture_of,
    sample_of,
    shared_samples,
    sharers,
    stored_floats,
    worth_storing,
)

_HIGHEST_ROOT = 127
_LONGEST_GUARD = 24  # frames
_RUN_ON = 1024  # frames of the loop that are laid after it while it is resampled


@dataclass(frozen=True)
class Change:
    before: Footprint  # of all the medium's audio
    after: Footprint
    notes: list[str]  # sentences on side effects

    @property
    def summary(self) -> str:
        return f"The audio now takes {saving_text(self.before, self.after)}."


def change(
    items: Sequence[Item],
    rate: int | None,
    mono: bool,
    progress: Progress = unwatched,
    *,
    keep_lower: bool = False,
) -> Change:
    """Bring the audio of these items, and of all that they use, to a rate, to mono, or to both.

    With `keep_lower`, no rate is raised.
    """
    if not (waves := waves_of(items)):
        raise WavebankError("There is no audio to resample.")
    pairs = [wave.halves() for wave in waves if mono and wave.partner()]
    notes = ["There is no stereo pair to make mono."] if mono and not pairs else []
    if notes and rate is None:
        raise WavebankError(notes[0])
    media = list(dict.fromkeys(wave.medium for wave in waves))
    before = footprint_of(media)
    with media[0].image.editing():
        notes += [] if rate is None else _resample_all(waves, rate, keep_lower, progress)
        _mix_down(pairs)  # last, since deleting the right halves may move slots
    return Change(before, footprint_of(media), notes)


def rates_for(item: Item) -> tuple[int, ...]:
    """The rates on offer, from the highest down. On a machine with one, root keys make up for the rest."""
    highest, *lower = sorted(format_of(item.medium).rates, reverse=True)
    return highest, *(lower or (highest * quarters // 4 for quarters in (3, 2, 1)))


def _resample_all(waves: Sequence[Item], rate: int, keep_lower: bool, progress: Progress) -> list[str]:
    for wave in waves:
        if rate not in (rates := rates_for(wave)):
            offered = ", ".join(map(str, rates))
            raise WavebankError(f"This {wave.medium.description} has no rate {rate}. It has {offered} Hz.")
    higher = [wave for wave in waves if sample_of(wave).rate > rate]
    lower = [wave for wave in waves if sample_of(wave).rate < rate and not keep_lower]
    due = higher + lower  # those that shrink go first, to make room for any that grow
    with in_bulk(due):
        notes = [note for wave in watched(due, progress) for note in _resample(wave, rate)]
    return list(dict.fromkeys(notes))


def _resample(item: Item, rate: int) -> list[str]:
    if not isinstance(item.layout.fields.get("rate"), Rate):
        return _resample_and_retune(item, rate)
    # One loop of a wave can be made exact. If only a sub-tone has one, it is that.
    item = next((sharer for sharer in sharers(item) if sample_of(sharer).loop), item)
    halves = item.halves()
    olds = tuple(map(_as_stored, halves))
    form = replace(format_of(item.medium), rates=(rate,), pairs=True, ping_pong=True, fractional_loops=False)
    news = Conformer(form).samples(tuple(resampled(old, rate, LOOP_TOLERANCE) for old in olds))
    notes = _other_loops(item)
    if abs(detuned := olds[0].tune - news[0].tune) > 2 * LOOP_TOLERANCE:
        notes.append(f"Before its very short loop, {item.title} is now off by {cents_text(detuned)}.")
    notes += _lost_level(item, olds[0], news[0])
    for half, old, new in zip(halves, olds, news, strict=True):
        before = {sharer: sample_of(sharer) for sharer in sharers(half)}
        kept = new.loop.end + GUARD if new.loop and _ends_with_its_loop(half) else None
        points = _NewPoints(old, new)
        half.store_moved(new.audio.read(0, kept), points)
        for sharer, sample in before.items():
            sharer.store(sharer.record.updated({"rate": rate}))
            _keep_loop_in_tune(sharer, sample)
            _keep_release_period(sharer, sample, points.ratio)
    return notes


def _resample_and_retune(item: Item, rate: int) -> list[str]:
    """For a machine with one rate, which makes up for a lower one by the sample's root key and tuning."""
    old = sample_of(item)
    if old.root_key + (cents(old.rate / rate) - old.tune) / 100 > _HIGHEST_ROOT:
        raise WavebankError(f"At {rate:,} Hz, {item.title} would need a root key above the highest.")
    [new] = Conformer(replace(format_of(item.medium), rates=(rate,))).samples((old,))
    raised = f"This machine plays everything at {old.rate:,} Hz, so root keys were raised to keep the pitch."
    return [raised, *_lost_level(item, old, new), *item.store_sample(new)]


def _lost_level(item: Item, old: Sample, new: Sample) -> list[str]:
    if (gain := new.gain / old.gain) > 1.01:
        return [f"{item.title} was turned down by {20 * np.log10(gain):.1f} dB, so as not to clip."]
    return []


def _as_stored(item: Item) -> Sample:
    """The item's sample with all the audio that is worth keeping, in the direction that it is stored in."""
    sample = sample_of(item)
    pcm, loop = worth_storing(item), sample.loop
    if loop and _ends_with_its_loop(item):
        pcm = np.concatenate([pcm[: loop.end], np.resize(pcm[int(loop.start) : loop.end], _RUN_ON)])
    audio = Audio.of(pcm, sample.audio.bits, sample.audio.emphasised)
    return replace(sample, audio=audio, reverse=False, from_deltas=False)


def _ends_with_its_loop(item: Item) -> bool:
    """Whether only a few guard frames, or none, follow a forward loop. The filters need more to go on."""
    loop = sample_of(item).loop
    return loop is not None and not loop.ping_pong and len(worth_storing(item)) <= loop.end + _LONGEST_GUARD


class _NewPoints:
    """Where a point of a sample lies after resampling, which may have repeated a short loop a few times."""

    def __init__(self, old: Sample, new: Sample) -> None:
        self.ratio = new.rate / old.rate * 2 ** ((new.tune - old.tune) / 1200)
        self._loops = (old.loop, new.loop) if old.loop and new.loop else None

    def __call__(self, point: int) -> int:
        if self._loops:
            old, new = self._loops
            if point >= old.end:
                return new.end + round((point - old.end) * self.ratio)
            if point == int(old.start):
                return int(new.start)
        return round(point * self.ratio)


def _other_loops(item: Item) -> list[str]:
    own = sample_of(item).loop

    def differs(loop: Loop | None) -> bool:
        return loop is not None and (own is None or (loop.start, loop.end) != (own.start, own.end))

    if names := list(dict.fromkeys(each.name for each in shared_samples(item) if differs(each.loop))):
        return [f"Listen to the seam of {first_few(names, 3)}: it loops other frames of {item.title}'s wave."]
    return []


def _keep_loop_in_tune(item: Item, old: Sample) -> None:
    """A loop on whole frames is a little longer or shorter than it was. Its tuning makes up for that."""
    fractions = {marker.fraction: 0 for marker in picture_of(item).markers if marker.fraction}
    item.store(item.record.updated(fractions))
    new = sample_of(item)
    if not old.loop or not new.loop or "loop_tune" not in item.record:
        return
    stretch = ((new.loop.end - new.loop.start) / new.rate) / ((old.loop.end - old.loop.start) / old.rate)
    wanted = old.loop.tune + cents(stretch / max(round(stretch), 1))
    tune = picture_of(item).tune
    steps = round((wanted - new.loop.tune) / (tune[1] if tune else 1))
    value = nearest_allowed(item, "loop_tune", item.record.number("loop_tune") + steps)
    item.store(item.record.updated({"loop_tune": value}))


def _keep_release_period(item: Item, old: Sample, ratio: float) -> None:
    """Start a release loop between two frames, so that it still holds the same stretch of the wave."""
    if not old.release_loop or not (new := sample_of(item).release_loop):
        return
    marker = next(marker for marker in picture_of(item).markers if marker.role == "release_start")
    start = max(new.end - (old.release_loop.end - old.release_loop.start) * ratio, 0)
    whole, fraction = divmod(round(256 * start), 256)
    values = {marker.key: whole - marker.bias} | ({marker.fraction: fraction} if marker.fraction else {})
    item.store(item.record.fitted(values))


def _mix_down(pairs: Sequence[Sequence[Item]]) -> None:
    """Mix each stereo pair into its left half, which then also plays wherever the right one did."""
    for left, right in pairs:
        sample, mix, other = sample_of(left), stored_floats(left).copy(), stored_floats(right)
        mix[: len(other)] += other[: len(mix)]
        for user in right.users():
            links = (
                link for link, slot in user.links() if (link.target, slot) == (right.kind.key, right.slot)
            )
            user.set({link.key: left.slot for link in links})
        left.store_audio(to_integers(mix * np.float32(0.5), sample.audio.bits))
        left.set({"name": sample.name})
    for medium in dict.fromkeys(right.medium for _, right in pairs):
        medium.remove([right for _, right in pairs if right.medium is medium])
