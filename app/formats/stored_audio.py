"""What the sampled items of the disk families share: audio in extents, and the marks that it can earn."""

from collections.abc import Iterator, Sequence

import numpy as np

from app.formats.findings import Finding, Repair
from app.formats.image import Extent, Image, part_of
from app.formats.item import Item
from app.formats.sound.pcm import Audio, Pcm
from app.formats.words import first_few


def audio_16(image: Image, extents: Sequence[Extent], bits: int, emphasised: bool) -> Audio:
    """Little-endian 16-bit words."""

    def read(start: int, stop: int) -> Pcm:
        return np.frombuffer(image.gather(part_of(extents, 2 * start, 2 * stop)), "<i2")

    frames = sum(extent.length for extent in extents) // 2
    return Audio((tuple(extents), image.version(extents)), frames, bits, emphasised, read)


def up_to(audio: Audio, furthest: int) -> Audio:
    spare = max(audio.frames - furthest, 0)
    return Audio(audio.key, audio.frames, audio.bits, audio.emphasised, audio.reader, spare)


def missing_audio(image: Image, extents: Sequence[Extent]) -> str:
    """A sentence, if the container lacks any of these bytes."""
    reason = why_missing(image, extents)
    return f"Part of its audio is missing: {reason}." if reason else ""


def why_missing(image: Image, extents: Sequence[Extent]) -> str:
    """The reason that the container lacks some of these bytes, or nothing if it has them all."""
    if not image.container.gaps:
        return ""
    reasons = dict.fromkeys(
        gap.reason
        for gap in image.container.gaps
        for offset, length in extents
        if gap.start < offset + length and offset < gap.end
    )
    return first_few(list(reasons), 1)


def points_outside(
    item: Item, keys: Sequence[str], frames: int, in_force: Sequence[str]
) -> Iterator[Finding]:
    """Points past the audio. Only one that the loop mode uses is a fault."""
    record = item.record
    if outside := [key for key in keys if record.number(key) > frames]:
        labels = ", ".join(item.field(key).label.lower() for key in outside)
        # Points keep their order: each lands four frames, the shortest loop, before the next.
        order = sorted(outside, key=record.number, reverse=True)
        moved = {key: max(frames - 4 * (place + 1), 0) for place, key in enumerate(order)}
        repair = Repair(
            f"Move {labels} to the end of the audio.", lambda: item.store(item.record.updated(moved))
        )
        yield Finding(
            f"It claims more audio than the {frames:,} frames that it owns: {labels}.",
            fault=any(key in in_force for key in outside),
            item=item.id,
            repair=repair if frames else None,
        )
