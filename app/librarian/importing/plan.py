"""An import described before it is kept: its keys, layers and rates, its size, its floppies and its losses.

A plan is no estimate. The import is made where it can be dropped again, and the plan tells what came of it.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from app.formats.containers.floppy_set import FloppySet
from app.formats.document import Document
from app.formats.medium import Medium, Room
from app.formats.sound.instrument import Instrument, Zone
from app.formats.sound.notes import note_name
from app.formats.words import counted, duration_text, size_text
from app.librarian.adding import Arrival, format_of
from app.librarian.sampler_memory import MOST_MEGABYTES, Load, load_of

_RESERVED_SEGMENTS = 2  # of a sampler's memory


@dataclass(frozen=True)
class Row:
    """One recording, and where an instrument plays it."""

    source: str
    name: str
    keys: str
    velocities: str
    root: str
    rate: int
    is_stereo: bool
    length: str

    @property
    def form(self) -> str:
        return f"{self.rate / 1000:g} kHz {'stereo' if self.is_stereo else 'mono'}, {self.length}"


def rows_of(instrument: Instrument, medium: Medium) -> list[Row]:
    """From low to high, and from soft to loud."""
    playable = medium.zone_limits.keys if medium.zone_limits else range(128)
    by_source: dict[str, list[Zone]] = {}
    for zone in sorted(instrument.zones, key=lambda zone: (zone.keys.low, zone.velocities.low)):
        by_source.setdefault(zone.source, []).append(zone)
    return [_row(source, zones, playable) for source, zones in by_source.items()]


def _row(source: str, zones: Sequence[Zone], playable: range) -> Row:
    sample = zones[0].sample
    ends = (min(z.keys.low for z in zones), max(z.keys.high for z in zones))
    keys = (note_name(min(max(key, playable[0]), playable[-1])) for key in ends)
    velocities = (max(min(z.velocities.low for z in zones), 1), max(z.velocities.high for z in zones))
    return Row(
        source,
        zones[0].name or sample.name,
        "–".join(dict.fromkeys(keys)),
        "–".join(dict.fromkeys(map(str, velocities))),
        note_name(sample.root_key),
        sample.rate,
        len({zone.sample.audio for zone in zones}) > 1 and len({zone.pan for zone in zones}) > 1,
        duration_text(sample.seconds) + ", looped" * bool(sample.loop),
    )


@dataclass(frozen=True)
class Usage:
    """How full a medium is."""

    audio: Room | None
    floppies: int  # 0 for anything but a set that can grow

    @staticmethod
    def of(document: Document, medium: Medium) -> "Usage":
        image, floppies = document.image, 0
        if isinstance(image.container, FloppySet):
            floppies = len(image.container.split(list(image.unsaved.writes())))
        return Usage(next((room for room in medium.room() if room.is_bytes), None), floppies)

    def frames_within(self, floppies: int, medium: Medium) -> int:
        """The audio that can be added to a set that is to have so many floppies."""
        if not (self.audio and self.floppies):
            return 0
        return max(_frames(self.audio.total * floppies // self.floppies - self.audio.used, medium), 0)


def frames_in_memory(medium: Medium, megabytes: int) -> int:
    """The audio that a sampler with this much memory loads."""
    segment = medium.zone_limits.segment_frames if medium.zone_limits else 0
    return _frames(megabytes << 20, medium) - _RESERVED_SEGMENTS * segment


def _frames(size: int, medium: Medium) -> int:
    return size * 8 // format_of(medium).bits


@dataclass(frozen=True)
class Plan:
    arrival: Arrival
    medium: Medium
    before: Usage
    after: Usage
    megabytes: int = MOST_MEGABYTES

    @property
    def adds_floppies(self) -> bool:
        return self.after.floppies > self.before.floppies

    @property
    def load(self) -> Load | None:
        return load_of(self.arrival.items, self.megabytes)

    def sizes(self) -> list[str]:
        """Sentences on the room that it takes: on the image, in floppies, and in the sampler's memory."""
        sentences = []
        if (before := self.before.audio) and (after := self.after.audio):
            taken, free = size_text(after.used - before.used), size_text(before.total - before.used)
            sentences.append(f"Its audio takes {taken}, where {free} were free.")
        if floppies := self.after.floppies:
            grown = f"grows from {counted(self.before.floppies, 'floppy', 'floppies')} to {floppies}"
            stays = f"stays at {counted(floppies, 'floppy', 'floppies')}"
            sentences.append(f"The image {grown if self.adds_floppies else stays}.")
        if load := self.load:
            sentences.append(
                f"It fits a sampler with {load.megabytes} MB." if load.fits else f"It {load.verdict}."
            )
        return sentences

    def lines(self) -> Iterator[str]:
        """All but the losses, as text."""
        for instrument in self.arrival.stored:
            rows = rows_of(instrument, self.medium)
            yield f"{instrument.name}: {counted(len(rows), 'recording')}"
            for row in rows:
                place = f"{row.keys:9} velocity {row.velocities:7}  root {row.root:4}"
                yield f"  {place} {row.form:34} {row.name}"
        yield from self.sizes()
