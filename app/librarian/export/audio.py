"""Planning an export of samples as WAV or FLAC files."""

from collections.abc import Iterable, Sequence
from functools import partial

from app.formats.errors import WavebankError
from app.formats.exchange.recording import Recording
from app.formats.exchange.trimming import trimmed
from app.formats.item import Item, reach
from app.formats.sound.sample import Sample, forward, unrolled
from app.formats.words import first_few
from app.librarian.export.options import Options
from app.librarian.export.selection import Selection
from app.librarian.export.writing import Output, Plan
from app.librarian.filenames import Namer, RelativePath


def plan_audio(plan: Plan, selection: Selection, options: Options, namer: Namer) -> None:
    joined: set[Item] = set()
    silent = []
    for item in _audio_items(selection):
        if item in joined:
            continue
        try:
            halves = _halves(item, options.mono)
        except WavebankError as error:
            plan.warnings.append(f"{item.title} was left out. {error}")
            continue
        if not halves:
            silent.append(item.title)
            continue
        joined.update(halves)
        samples = [exported_sample(half, options) for half in halves.values()]
        plan.warnings += damage(halves.values())
        name = selection.titles.of(item.id, recording_name(samples) or item.title)
        place = namer.claim(selection.folder, name, options.format.suffix)
        plan.outputs.append(audio_output(place, samples, options))
    plan.warnings += without_sound(silent)


def recording_name(halves: Sequence[Sample]) -> str:
    name, side = halves[0].name.strip(), halves[0].side
    return f"{name} {side}" if side and len(halves) == 1 else name


def audio_output(place: RelativePath, halves: Sequence[Sample], options: Options) -> Output:
    recording = Recording(halves, options.as_stored)
    write = partial(options.format.load_writer(), recording=recording)
    return Output(place, tuple(half.source for half in halves), recording.size, write)


def damage(samples: Iterable[Sample]) -> list[str]:
    return [f"{sample.name or sample.source}: {sample.damage}" for sample in samples if sample.damage]


def without_sound(titles: Sequence[str]) -> list[str]:
    return [f"Left out for having no audio on this image: {first_few(titles, 3)}."] if titles else []


def _audio_items(selection: Selection) -> list[Item]:
    """The sampled items that are picked or used. A sub-tone does not bring its parent."""
    found = (
        selection.items if selection.is_whole else reach(selection.items, lambda item: item.kind.has_audio)
    )
    return [item for item in found if item.kind.has_audio]


def _halves(item: Item, mono: bool) -> dict[Item, Sample]:
    """An item's sample, with its partner's if they can share a file; left first."""
    sample = item.sample()
    if not sample or not sample.audio.length:
        return {}
    partner = None if mono or not sample.side else item.partner()
    other = partner.sample() if partner else None
    if not partner or not other or other.rate != sample.rate:
        return {item: sample}
    return {item: sample, partner: other} if sample.side == "L" else {partner: other, item: sample}


def exported_sample(sample: Sample, options: Options) -> Sample:
    """The sample as its file holds it. No other player knows a ROM's way back through a ping-pong loop."""
    if sample.from_deltas and not options.as_stored:
        sample = forward(sample) if options.trim else unrolled(sample)
    return trimmed(sample, options.as_stored) if options.trim else sample
