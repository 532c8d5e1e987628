"""What the audio tools ask of an item that has audio: its sample, its points, and who shares its wave."""

from collections.abc import Callable, Iterable, Iterator

import numpy as np

from app.formats.errors import WavebankError
from app.formats.item import Item
from app.formats.pictures import Role, WavePicture
from app.formats.schema.fields import Number
from app.formats.sound.pcm import Floats, Pcm, to_floats, to_integers
from app.formats.sound.sample import GUARD, Sample


def sample_of(item: Item) -> Sample:
    sample = item.sample()
    if sample is None or not sample.audio.frames:
        raise WavebankError(f"{item.title} has no audio.")
    return sample


def picture_of(item: Item) -> WavePicture:
    for picture in item.pictures():
        if isinstance(picture, WavePicture):
            return picture
    raise WavebankError(f"{item.title} has no points that can be set.")


def stored_floats(item: Item) -> Floats:
    return to_floats(sample_of(item).audio.read())


def heard(item: Item) -> Floats:
    """The audio as it is played, with a pair mixed to one."""
    halves = [audio.played()[: audio.length] for audio in (sample_of(half).audio for half in item.halves())]
    mixed: Floats = np.mean([half[: min(map(len, halves))] for half in halves], axis=0)
    return mixed


def worth_storing(item: Item) -> Pcm:
    """The stored values, less the silence that only fills its last segment."""
    pcm = sample_of(item).audio.read()
    sounding = np.flatnonzero(pcm)
    return pcm[: max(played_span(item).stop + GUARD, int(sounding[-1]) + 1 if len(sounding) else 0)]


def full_scale(item: Item) -> float:
    """The highest value that the item's medium can store."""
    form = item.medium.audio_format
    return float((form.ceiling if form else 1) - 2.0 ** (1 - sample_of(item).audio.bits))


def rework(item: Item, change: Callable[[Item, Floats], None]) -> None:
    """Let `change` work on a copy of each half's stored values. Frames that it leaves keep their bits."""
    for half in item.halves():
        before = stored_floats(half)
        change(half, after := before.copy())
        if not np.array_equal(before, after):
            half.store_audio(to_integers(after, sample_of(half).audio.bits))


def point_values(item: Item, frames: dict[Role, int]) -> dict[str, int]:
    """The values that put the item's markers on these whole frames."""
    values: dict[str, int] = {}
    for marker in picture_of(item).markers:
        if marker.role in frames:
            values[marker.key] = frames[marker.role] - marker.bias
            values |= {marker.fraction: 0} if marker.fraction else {}
    return values


def nearest_allowed(item: Item, key: str, value: int) -> int:
    field = item.field(key)
    return min(max(value, field.low), field.high) if isinstance(field, Number) else value


def rise(frames: int) -> Floats:
    """A smooth fade from 0 to 1."""
    return (np.sin(np.linspace(0, np.pi / 2, frames)) ** 2).astype(np.float32)


def with_own_audio(items: Iterable[Item]) -> list[Item]:
    """One item for each wave. A tool takes along a stereo partner and whatever shares the audio."""
    chosen, covered = [], set()
    for item in items:
        if (sample := item.sample()) and sample.audio.frames and sample.audio.key not in covered:
            chosen.append(item)
            covered |= {sample_of(half).audio.key for half in item.halves()}
    return chosen


# Sub-tones and sub-samples play an item's wave with points of their own.


def sharers(item: Item) -> list[Item]:
    """The items with audio that play this item's wave, itself first."""
    key = sample_of(item).audio.key
    return [kin for kin in _relatives(item) if (sample := kin.sample()) and sample.audio.key == key]


def shared_samples(item: Item) -> Iterator[Sample]:
    """Every sample that plays this item's wave: its own, and those of sub-tones and sub-samples."""
    yield (own := sample_of(item))
    for relative in _relatives(item):
        instrument = relative.instrument()
        samples = (zone.sample for zone in instrument.zones) if instrument else ()
        yield from (sample for sample in samples if sample.audio.key == own.audio.key)


def played_span(item: Item) -> slice:
    """The frames of the item's wave that anything plays."""
    points = [point for each in shared_samples(item) for point in (each.start, each.end, *loop_points(each))]
    return slice(min(points), max(points))


def loop_points(sample: Sample) -> list[int]:
    return [
        point for loop in (sample.loop, sample.release_loop) if loop for point in (int(loop.start), loop.end)
    ]


def _relatives(item: Item) -> list[Item]:
    return list(dict.fromkeys(kin for owner in (item, *item.uses()) for kin in (owner, *owner.users())))
