"""The tools that change a sample's audio or propose its loop and pitch. A stereo partner keeps in step."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from app.audio.loops import Candidate, find_loops
from app.audio.pitch import detect_pitch
from app.formats.errors import WavebankError
from app.formats.item import Item
from app.formats.pictures import WavePicture
from app.formats.progress import Progress, unwatched
from app.formats.schema.encodings import Value
from app.formats.schema.fields import Number
from app.formats.sound.notes import note_name
from app.formats.sound.pcm import Floats, to_floats, to_integers
from app.formats.sound.sample import GUARD, Sample

_SILENCE = 10 ** (-72 / 20)  # of the peak
_MARGIN = 32  # frames of silence that a trim leaves, and too few to be worth one


@dataclass(frozen=True)
class Proposal:
    description: str
    values: dict[str, Value]


def trim(item: Item) -> None:
    """Cut what is never played, and silence at either end. What a sub-tone or sub-sample plays stays."""
    halves = item.halves()
    kept = [_worth_keeping(half) for half in halves]
    first, last = min(span.start for span in kept), max(span.stop for span in kept)
    for half in halves:
        audio = _sample(half).audio
        if first or last < audio.length - _MARGIN:
            half.store_audio(audio.read(first, last), first)


def normalise(item: Item) -> None:
    """Bring the louder half to full scale, and the other with it."""
    spans = {half: _played(half) for half in item.halves()}
    peak = max(float(np.abs(_floats(half)[span]).max(initial=0)) for half, span in spans.items())
    if not peak:
        raise WavebankError(f"{item.title} is silent.")
    form, bits = item.medium.audio_format, _sample(item).audio.bits
    gain = ((form.ceiling if form else 1) - 2.0 ** (1 - bits)) / peak

    def amplify(half: Item, audio: Floats) -> None:
        audio[: max(spans[half].stop + GUARD, _sample(half).audio.length)] *= gain

    _rework(item, amplify)


def fade(item: Item, fade_in: int, fade_out: int) -> None:
    """Fade over this many frames after the start point, and before the end point."""

    def shape(half: Item, audio: Floats) -> None:
        played = audio[_sample(half).start : _sample(half).end]
        for part in (played[: max(fade_in, 0)], played[::-1][: max(fade_out, 0)]):
            part *= _rise(len(part))

    _rework(item, shape)


def reverse(item: Item) -> None:
    """Turn round what lies between its start and end points, which stay where they are."""

    def turn(half: Item, audio: Floats) -> None:
        played = audio[_sample(half).start : _sample(half).end]
        played[:] = played[::-1].copy()

    _rework(item, turn)


def crossfade(item: Item, frames: int) -> None:
    """Blend the loop's last frames into those that lead up to its start, over as many as there are."""
    sample = _sample(item)
    if sample.loop is None or sample.loop.ping_pong:
        raise WavebankError(f"{item.title} has no forward loop, so there is no seam to crossfade.")
    start, end = round(sample.loop.start), sample.loop.end
    if (length := min(frames, start, end - start)) < 2:
        raise WavebankError("A crossfade needs audio before the loop. Move the loop's start later.")

    def blend(half: Item, audio: Floats) -> None:
        audio[end - length : end] = _blended(audio[end - length : end], audio[start - length : start])
        # What runs on past the end must now follow from the frames before the start.
        after = audio[end : min(end + length, _played(half).stop)]
        if len(after) > GUARD:
            after[:] = _blended(audio[start : start + len(after)], after)
        else:
            guard = audio[end : end + GUARD]
            guard[:] = np.resize(audio[start:end], len(guard))

    _rework(item, blend)


def set_loop(item: Item, start: int, end: int) -> None:
    """Loop these frames forward. A mode that already does so stays."""
    for half in item.halves():
        sample, picture = _sample(half), _picture(half)
        frames = {"loop_start": start, "loop_end": end}
        values: dict[str, Value] = {}
        for marker in picture.markers:
            if marker.role in frames:
                values[marker.key] = frames[marker.role] - marker.bias
                values |= {marker.fraction: 0} if marker.fraction else {}
        if sample.loop is None or sample.loop.ping_pong or sample.reverse:
            values[picture.looped[0]] = picture.looped[1]
        half.set(values)


def loop_candidates(item: Item, min_length: int, progress: Progress = unwatched) -> list[Candidate]:
    """The smoothest first. They lie after its start point."""
    sample = _sample(item)
    found = find_loops(_heard(item)[sample.start :], sample.rate, min_length, progress=progress)
    return [replace(loop, start=loop.start + sample.start, end=loop.end + sample.start) for loop in found]


def propose_pitch(item: Item) -> Proposal | None:
    """The root key and tuning that make it play in tune. None if it has no clear pitch."""
    sample = _sample(item)
    if not (pitch := detect_pitch(_heard(item)[sample.start : sample.end], sample.rate)):
        return None
    root = _nearest(item, "root_key", pitch.root_key)
    values: dict[str, Value] = {"root_key": root}
    left = 100 * (root - pitch.root_key) - pitch.cents
    if tune := _picture(item).tune:
        key, step = tune
        values[key] = steps = _nearest(item, key, round(left / step))
        left -= steps * step
    description = f"{pitch.hertz:.1f} Hz: {note_name(pitch.root_key)}, {round(pitch.cents):+d} cents."
    if abs(left) >= 1:
        description += f" To be in tune, whatever plays it should add {left:+.0f} cents."
    return Proposal(description, values)


def _sample(item: Item) -> Sample:
    sample = item.sample()
    if sample is None or not sample.audio.frames:
        raise WavebankError(f"{item.title} has no audio.")
    return sample


def _picture(item: Item) -> WavePicture:
    for picture in item.pictures():
        if isinstance(picture, WavePicture):
            return picture
    raise WavebankError(f"{item.title} has no points that can be set.")


def _floats(item: Item) -> Floats:
    return to_floats(_sample(item).audio.read())


def _heard(item: Item) -> Floats:
    """The audio as it is played, with a pair mixed to one."""
    halves = [audio.played()[: audio.length] for audio in (_sample(half).audio for half in item.halves())]
    mixed: Floats = np.mean([half[: min(map(len, halves))] for half in halves], axis=0)
    return mixed


def _rework(item: Item, change: Callable[[Item, Floats], None]) -> None:
    """Let `change` work on a copy of each half's stored values. Frames that it leaves keep their bits."""
    for half in item.halves():
        before = _floats(half)
        change(half, after := before.copy())
        if not np.array_equal(before, after):
            half.store_audio(to_integers(after, _sample(half).audio.bits))


def _sharers(item: Item) -> Iterator[Sample]:
    """Every sample that plays its audio: its own, and those of sub-tones and sub-samples."""
    yield (own := _sample(item))
    for relative in {kin for owner in (item, *item.uses()) for kin in (owner, *owner.users())}:
        instrument = relative.instrument()
        samples = (zone.sample for zone in instrument.zones) if instrument else ()
        yield from (sample for sample in samples if sample.audio.key == own.audio.key)


def _played(item: Item) -> slice:
    points = [
        point for sample in _sharers(item) for point in (sample.start, sample.end, *_loop_points(sample))
    ]
    return slice(min(points), max(points))


def _loop_points(sample: Sample) -> list[int]:
    return [
        point for loop in (sample.loop, sample.release_loop) if loop for point in (int(loop.start), loop.end)
    ]


def _worth_keeping(item: Item) -> slice:
    span = _played(item)
    levels = np.abs(_floats(item)[span])
    if not len(levels):
        raise WavebankError(f"{item.title} has no audio between its points.")
    dither = 2.0 ** (1 - _sample(item).audio.bits)
    audible = levels > max(levels.max() * _SILENCE, dither)
    first = span.start + max(int(audible.argmax()) - _MARGIN, 0)
    last = span.stop - max(int(audible[::-1].argmax()) - _MARGIN, 0)
    loops = [point for sample in _sharers(item) for point in _loop_points(sample)]
    return slice(min([first, *loops]), max([last, *(point + GUARD for point in loops)]))


def _rise(frames: int) -> Floats:
    return (np.sin(np.linspace(0, np.pi / 2, frames)) ** 2).astype(np.float32)


def _blended(leaving: Floats, arriving: Floats) -> Floats:
    """Crossfade two stretches at an even level, whether they are alike or unrelated."""
    rise = _rise(len(leaving))
    likeness = max(leaving @ arriving / (np.linalg.norm(leaving) * np.linalg.norm(arriving) + 1e-20), 0)
    power = 1 - 2 * (1 - likeness) * rise * (1 - rise)
    return np.asarray((leaving * (1 - rise) + arriving * rise) / np.sqrt(power), np.float32)


def _nearest(item: Item, key: str, value: int) -> int:
    field = item.field(key)
    return min(max(value, field.low), field.high) if isinstance(field, Number) else value
