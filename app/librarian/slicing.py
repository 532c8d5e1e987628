"""Cutting a sample into slices, and making a patch with one slice on each key."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from app.audio.onsets import Hit, find_hits
from app.formats.errors import WavebankError
from app.formats.item import Item
from app.formats.medium import Added
from app.formats.names import without_id
from app.formats.progress import Progress, unwatched
from app.formats.sound.instrument import Envelope, Instrument, Span, Stage, Zone
from app.formats.sound.sample import PANS
from app.librarian.adding import format_of
from app.librarian.audio_ranges import SHORTEST, copy, once
from app.librarian.sampled import heard, sample_of

FIRST_KEY = 36  # C2
MOST_SLICES = 61  # to C7: five octaves, which every machine has
USUAL_SENSITIVITY = 0.5

_STEM_LENGTH = 5
_LEAD_IN = 0.02  # seconds; a first hit that comes sooner is the start itself
_RING_OUT = Envelope(release=(Stage(0.05, 0),))


def hits_of(item: Item) -> list[Hit]:
    """The candidates for cuts, between the item's start and end."""
    sample = sample_of(item)
    found = find_hits(heard(item)[sample.start : sample.end], sample.rate)
    latest = sample.end - sample.start - _LEAD_IN * sample.rate
    inside = (hit for hit in found if _LEAD_IN * sample.rate < hit.frame < latest)
    return [hit._replace(frame=hit.frame + sample.start) for hit in inside]


def cuts_at(
    hits: Sequence[Hit], sensitivity: float = USUAL_SENSITIVITY, most: int | None = None
) -> list[int]:
    """The cuts at the hits that are clear enough: few at a sensitivity of 0, and nearly all at 1.

    If they make more than `most` slices, the clearest are taken.
    """
    bar = 0.9 * 0.02**sensitivity
    clearest = sorted((hit for hit in hits if hit.strength >= bar), key=lambda hit: -hit.strength)
    return sorted({hit.frame for hit in clearest[: most and most - 1]})


def most_slices(item: Item) -> int:
    """How many slices there are keys and free slots for. It is at least 2, so that a refusal can say why."""
    sample, vacancy = sample_of(item), item.medium.vacancy()
    slots = vacancy.samples if vacancy else MOST_SLICES
    return max(min(MOST_SLICES, slots, (sample.end - sample.start) // SHORTEST), 2)


def even_cuts(item: Item, count: int) -> list[int]:
    sample = sample_of(item)
    return [sample.start + round((sample.end - sample.start) * part / count) for part in range(1, count)]


def slices(item: Item, cuts: Sequence[int]) -> list[range]:
    sample = sample_of(item)
    return [range(start, stop) for start, stop in pairwise([sample.start, *sorted(cuts), sample.end])]


def sliced(item: Item, cuts: Sequence[int], separate: bool = False) -> Instrument:
    """The slices on the keys from C2 up, each at the pitch that the item has on its root key."""
    halves = [sample_of(half) for half in item.halves()]
    stem, zones = _stem(item), []
    for number, frames in enumerate(slices(item, cuts)):
        key, name = FIRST_KEY + number, f"{stem} {number + 1:02}".strip()
        for piece in copy(item, frames) if separate else [once(half, frames) for half in halves]:
            side = piece.side if len(halves) == 2 else None
            sample = replace(piece, name=name, root_key=key, side=side)
            zone = Zone(sample, f"{key} {side}", name, name, Span(key, key), pan=PANS[side])
            zones.append(replace(zone, amplitude=_RING_OUT))
    return Instrument(f"{stem} Slices".strip(), tuple(zones))


def _stem(item: Item) -> str:
    """The beginning of the item's name, short enough for any machine to add a number. An ID stays."""
    name = sample_of(item).name
    id_length = len(name) - len(without_id(name)) if item.medium.has_name_ids else 0
    return name[: id_length + _STEM_LENGTH].strip()


def add_slices(
    item: Item, cuts: Sequence[int], progress: Progress = unwatched, *, separate: bool = False
) -> Added:
    """Add the slices' patch beside the item. Unless `separate`, they share its wave where a machine can."""
    format_of(item.medium)
    parts = slices(item, cuts)
    if len(parts) > MOST_SLICES:
        raise WavebankError(f"There are keys for {MOST_SLICES} slices, not {len(parts)}.")
    if min(map(len, parts)) < SHORTEST:
        raise WavebankError(f"{item.title} is too short for that: a slice needs {SHORTEST} frames.")
    medium, instrument = item.medium, sliced(item, cuts, separate)
    old_patches = set(medium.items("patch"))
    with medium.image.editing():
        added = medium.add([instrument], instrument.name, progress)
    # What a family reports as added may be the volume that it put the patch in, or the patch's multisamples.
    new_patches = [each for each in added.items if each.kind.key == "patch"]
    new_patches = new_patches or [patch for patch in medium.items("patch") if patch not in old_patches]
    return Added(new_patches or added.items, added.losses)
