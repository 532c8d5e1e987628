"""Sub-samples on their way to a medium that has no place for them. Each becomes a sample of its own."""

from collections.abc import Hashable, Iterable, Iterator

from app.formats.s7xx.drafts import Draft
from app.formats.s7xx.records import partial
from app.formats.s7xx.records.common import NAME_LENGTH
from app.formats.s7xx.records.sample import PLAYBACK
from app.formats.s7xx.sample_item import moved_points, points_in_force
from app.formats.s7xx.storage import TAIL_FRAMES, segments_for
from app.formats.s7xx.to_instrument import split_name
from app.formats.schema.record import Record


def make_samples(tops: Iterable[Draft]) -> None:
    """Link each slot that has a sub-sample to a new sample, which holds just the stretch that it plays."""
    made: dict[Hashable, Draft] = {}
    for draft in dict.fromkeys(_partials(tops)):
        if draft.extension is None:
            continue
        flags = {f"slot_{number}_sub_sample": 0 for number in partial.SLOTS}
        for number in partial.SLOTS:
            link, size = f"slot_{number}_sample", partial.SUB_SAMPLE_SIZE
            if draft.record[f"slot_{number}_sub_sample"] == 1 and link in draft.links:
                key = draft.links[link], draft.extension[size * (number - 1) : size * number]
                draft.links[link] = made.get(key) or made.setdefault(key, _own_sample(*key, draft.name))
        draft.record, draft.extension = draft.record.updated(flags), None


def _partials(drafts: Iterable[Draft]) -> Iterator[Draft]:
    for draft in dict.fromkeys(drafts):
        yield from [draft] if draft.kind == "partial" else _partials(draft.links.values())


def _own_sample(original: Draft, sub_sample: bytes, name: str) -> Draft:
    data = bytearray(original.record.data)
    data[PLAYBACK] = sub_sample
    record = Record(original.record.layout, bytes(data))
    points = [record.number(key) for key in points_in_force(record)]
    first, frames = min(points), max(points) - min(points)
    size = 2 * (frames + TAIL_FRAMES)
    if side := split_name(original.name)[1]:
        name = f"{name[: NAME_LENGTH - 2]}={side}"
    return Draft(
        "sample",
        moved_points(record, "", lambda point: point - first, frames).updated({"name": name}),
        segments=segments_for(size),
        audio=lambda: original.audio()[2 * first : 2 * first + size].ljust(size, b"\0"),
    )
