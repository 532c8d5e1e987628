"""The tools that change a sample's audio or propose its loop and pitch. A stereo partner keeps in step."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from app.audio.loops import Candidate, find_loops
from app.audio.pitch import detect_pitch
from app.formats.errors import WavebankError
from app.formats.item import Item, reach
from app.formats.progress import Progress, unwatched
from app.formats.schema.encodings import Value
from app.formats.sound.notes import note_name
from app.formats.sound.pcm import Floats
from app.formats.sound.sample import GUARD, Sample
from app.librarian import audio_ranges
from app.librarian.sampled import (
    full_scale,
    heard,
    loop_points,
    nearest_allowed,
    picture_of,
    played_span,
    point_values,
    rework,
    rise,
    sample_of,
    shared_samples,
    stored_floats,
    with_own_audio,
)

_SILENCE = 10 ** (-72 / 20)  # of the peak
_MARGIN = 32  # frames of silence that a trim leaves, and too few to be worth one


@dataclass(frozen=True)
class Proposal:
    description: str
    values: dict[str, Value]


def waves_of(items: Iterable[Item]) -> list[Item]:
    """One item for each wave, or stereo pair, that these items have or use."""
    return with_own_audio(reach(items, lambda item: item.kind.has_audio))


def trim(item: Item) -> None:
    """Cut what is never played, and silence at either end. What a sub-tone or sub-sample plays stays."""
    halves = item.halves()
    kept = [_worth_keeping(half) for half in halves]
    first, last = min(span.start for span in kept), max(span.stop for span in kept)
    for half in halves:
        audio = sample_of(half).audio
        if first or last < audio.length - _MARGIN:
            half.store_moved(audio.read(first, last), lambda point: point - first)


def normalise(item: Item) -> None:
    """Bring the louder half to full scale, and the other with it."""
    spans = {half: played_span(half) for half in item.halves()}
    peak = max(float(np.abs(stored_floats(half)[span]).max(initial=0)) for half, span in spans.items())
    if not peak:
        raise WavebankError(f"{item.title} is silent.")
    gain = full_scale(item) / peak

    def amplify(half: Item, audio: Floats) -> None:
        audio[: max(spans[half].stop + GUARD, sample_of(half).audio.length)] *= gain

    rework(item, amplify)


def fade(item: Item, fade_in: int, fade_out: int) -> None:
    """Fade over this many frames after the start point, and before the end point."""
    sample = sample_of(item)
    played = range(sample.start, sample.end)
    audio_ranges.fade_in(item, played[: max(fade_in, 0)])
    audio_ranges.fade_out(item, played[max(len(played) - fade_out, 0) :])


def reverse(item: Item) -> None:
    """Turn round what lies between its start and end points, which stay where they are."""
    sample = sample_of(item)
    audio_ranges.reverse(item, range(sample.start, sample.end))


def crossfade(item: Item, frames: int) -> None:
    """Blend the loop's last frames into those that lead up to its start, over as many as there are."""
    sample = sample_of(item)
    if sample.loop is None or (length := min(frames, longest_crossfade(sample))) < 2:
        raise WavebankError(why_no_crossfade(sample))
    start, end = round(sample.loop.start), sample.loop.end

    def blend(half: Item, audio: Floats) -> None:
        audio[end - length : end] = _blended(audio[end - length : end], audio[start - length : start])
        # What runs on past the end must now follow from the frames before the start.
        after = audio[end : min(end + length, played_span(half).stop)]
        if len(after) > GUARD:
            after[:] = _blended(audio[start : start + len(after)], after)
        else:
            guard = audio[end : end + GUARD]
            guard[:] = np.resize(audio[start:end], len(guard))

    rework(item, blend)


def longest_crossfade(sample: Sample) -> int:
    """The frames that a crossfade can take: those before the loop, and no more than the loop has."""
    loop = sample.loop
    return min(round(loop.start), loop.end - round(loop.start)) if loop and not loop.ping_pong else 0


def why_no_crossfade(sample: Sample) -> str:
    if sample.loop is None or sample.loop.ping_pong:
        return f"{sample.name} has no forward loop, so there is no seam to crossfade."
    if sample.loop.end - sample.loop.start < sample.loop.start:
        return "The loop is too short for a crossfade."
    return "A crossfade needs audio before the loop. Move the loop's start later."


def set_loop(item: Item, start: int, end: int) -> None:
    """Loop these frames forward. A mode that already does so stays, and the old loop's tuning goes."""
    for half in item.halves():
        sample, looped = sample_of(half), picture_of(half).looped
        values = point_values(half, {"loop_start": start, "loop_end": end})
        if sample.start >= end:
            values |= point_values(half, {"start": start})
        if sample.loop is None or sample.loop.ping_pong or sample.reverse:
            values[looped[0]] = looped[1]
        if "loop_tune" in half.record:
            values["loop_tune"] = 0
        half.set(values)


def loop_candidates(item: Item, min_length: int, progress: Progress = unwatched) -> list[Candidate]:
    """The smoothest first. They lie after its start point."""
    sample = sample_of(item)
    found = find_loops(heard(item)[sample.start :], sample.rate, min_length, progress=progress)
    return [replace(loop, start=loop.start + sample.start, end=loop.end + sample.start) for loop in found]


def propose_pitch(item: Item) -> Proposal | None:
    """The root key and tuning that make it play in tune. None if it has no clear pitch."""
    sample = sample_of(item)
    if not (pitch := detect_pitch(heard(item)[sample.start : sample.end], sample.rate)):
        return None
    root = nearest_allowed(item, "root_key", pitch.root_key)
    values: dict[str, Value] = {"root_key": root}
    left = 100 * (root - pitch.root_key) - pitch.cents
    if tune := picture_of(item).tune:
        key, step = tune
        values[key] = steps = nearest_allowed(item, key, round(left / step))
        left -= steps * step
    description = f"{pitch.hertz:.1f} Hz: {note_name(pitch.root_key)}, {round(pitch.cents):+d} cents."
    if abs(left) >= 1:
        description += f" To be in tune, whatever plays it should add {left:+.0f} cents."
    return Proposal(description, values)


def _worth_keeping(item: Item) -> slice:
    span = played_span(item)
    levels = np.abs(stored_floats(item)[span])
    if not len(levels):
        raise WavebankError(f"{item.title} has no audio between its points.")
    dither = 2.0 ** (1 - sample_of(item).audio.bits)
    audible = levels > max(levels.max() * _SILENCE, dither)
    first = span.start + max(int(audible.argmax()) - _MARGIN, 0)
    last = span.stop - max(int(audible[::-1].argmax()) - _MARGIN, 0)
    loops = [point for sample in shared_samples(item) for point in loop_points(sample)]
    return slice(min([first, *loops]), max([last, *(point + GUARD for point in loops)]))


def _blended(leaving: Floats, arriving: Floats) -> Floats:
    """Crossfade two stretches at an even level, whether they are alike or unrelated."""
    share = rise(len(leaving))
    likeness = max(leaving @ arriving / (np.linalg.norm(leaving) * np.linalg.norm(arriving) + 1e-20), 0)
    power = 1 - 2 * (1 - likeness) * share * (1 - share)
    return np.asarray((leaving * (1 - share) + arriving * share) / np.sqrt(power), np.float32)
