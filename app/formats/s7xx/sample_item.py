"""An S-7XX sample: its audio, its stereo partner, and new audio in its place."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace

from app.formats.findings import Finding, Repair
from app.formats.image import Extent, part_of
from app.formats.item import Item, Kind
from app.formats.pictures import Marker, Picture, Role, WavePicture
from app.formats.s7xx import to_instrument
from app.formats.s7xx.from_instrument import sample_bytes, sample_values
from app.formats.s7xx.items import Listed
from app.formats.s7xx.records import sample as records
from app.formats.s7xx.records.partial import SLOTS
from app.formats.s7xx.records.sample import LOOP_GAP, MINIMUMS, POINTS, SHORTEST_LOOP, Mode
from app.formats.s7xx.storage import SEGMENT_BYTES, TAIL_FRAMES
from app.formats.schema.encodings import Value
from app.formats.schema.fields import ADVANCED, Number
from app.formats.schema.record import Layout, Record
from app.formats.sound.fitting import long_enough
from app.formats.sound.pcm import Audio, Pcm
from app.formats.sound.sample import Sample
from app.formats.stored_audio import audio_16, missing_audio, points_outside

_ROLES: tuple[Role, ...] = ("start", "loop_start", "loop_end", "release_start", "release_end")
_FRACTIONS = {"loop_start": "loop_start_fine", "release_start": "release_start_fine"}
_IN_FORCE: dict[int, Sequence[str]] = {
    Mode.FORWARD_RELEASE: POINTS,
    Mode.FORWARD_ONCE: ("start", "loop_start", "loop_end", "release_end"),
    Mode.ONE_SHOT: ("start", "loop_end"),
    Mode.REVERSE_ONCE: ("start", "loop_end"),
}


class SampleItem(Listed):
    kind = Kind("sample", "Sample", "Samples", has_audio=True)

    @property
    def layout(self) -> Layout:
        return records.DISK if self.medium.on_disk else records.FLOPPY

    def audio(self) -> Audio:
        return audio_16(self.medium.image, self.medium.audio_extents(self.slot), 16, emphasised=True)

    def sample(self) -> Sample:
        record, extents = self.record, self.medium.audio_extents(self.slot)
        audio = audio_16(self.medium.image, extents, 16, emphasised=True)
        sample = to_instrument.sample(record, self.title, audio, self.id)
        damage = self._damage(record, extents)
        return replace(sample, damage=damage) if damage else sample

    def _damage(self, record: Record, extents: Sequence[Extent]) -> str:
        owned, claimed = sum(extent.length for extent in extents) // SEGMENT_BYTES, record.number("segments")
        if owned < claimed:
            return f"Only {owned:,} of its {claimed:,} segments are there: the file or its chain ends early."
        return missing_audio(self.medium.image, extents)

    def partner(self) -> Item | None:
        other = self.medium.get("sample", self.medium.partners().get(self.slot, -1))
        return other if other and other.record["rate"] == self.record["rate"] else None

    def paired(self, values: Mapping[str, Value]) -> dict[Item, Mapping[str, Value]]:
        if not (partner := self.partner()):
            return {self: values}
        shared = {key: value for key, value in values.items() if self.field(key).group != ADVANCED}
        halves: dict[Item, Mapping[str, Value]] = {self: values, partner: shared}
        if "name" not in values:
            return halves
        stem, _ = to_instrument.split_name(str(self.field("name").parse(values["name"])))
        return {half: {**own, "name": stem + half.name[-2:]} for half, own in halves.items()}  # with its side

    def detail(self) -> str:
        return Item.detail(self)

    def limits(self, field: Number, record: Record) -> tuple[int, int]:
        if field.key not in POINTS:
            return super().limits(field, record)
        value, frames = record.number, min(self.audio().frames, field.high)
        low, high = {
            "start": (0, value("loop_end") - 1),
            "loop_start": (0, value("loop_end") - 1),
            "loop_end": (max(value("start"), value("loop_start")) + 1, frames),
            "release_start": (0, value("release_end") - 1),
            "release_end": (value("release_start") + 1, frames),
        }[field.key]
        high = min(max(high, 0), frames)
        return min(low, high), high

    def pictures(self) -> Sequence[Picture]:
        in_force = points_in_force(self.record)
        markers = tuple(
            Marker(role, role, active=role in in_force, fraction=_FRACTIONS.get(role)) for role in _ROLES
        )
        return [
            WavePicture(markers, looped=("loop_mode", Mode.FORWARD), unlooped=("loop_mode", Mode.ONE_SHOT))
        ]

    def marks(self) -> list[Finding]:
        if damage := self._damage(self.record, self.medium.audio_extents(self.slot)):
            return [Finding(damage, fault=True, item=self.id), *super().marks()]
        outside = points_outside(self, POINTS, self.audio().frames, points_in_force(self.record))
        return [*outside, *self._points_too_low(), *super().marks()]

    def _points_too_low(self) -> Iterator[Finding]:
        record = self.record
        if raised := {key: least for key, least in MINIMUMS.items() if record.number(key) < least}:
            labels = ", ".join(f"{self.field(key).label.lower()} {least}" for key, least in raised.items())
            repair = Repair("Raise them to that.", lambda: self.store(self.record.updated(raised)))
            yield Finding(
                f"It has points below the least that the samplers allow: {labels}.",
                fault=False,
                item=self.id,
                repair=repair,
            )

    def store(self, record: Record) -> None:
        """Write the record. Sub-samples that played at the sample's old rate take its new one."""
        old_rate = self.record["rate"]
        super().store(record)
        for user, prefix in self._sub_samples() if record["rate"] != old_rate else ():
            if user.record[f"{prefix}rate"] == old_rate:
                user.store(user.record.updated({f"{prefix}rate": record["rate"]}))

    def store_audio(self, pcm: Pcm) -> None:
        data = pcm.astype("<i2").tobytes()
        if self.sample().audio.length <= len(pcm) <= self.audio().frames and self._fills(len(data)):
            self.medium.image.scatter(part_of(self.medium.audio_extents(self.slot), 0, len(data)), data)
        else:
            super().store_audio(pcm)

    def store_moved(self, pcm: Pcm, moved: Callable[[int], int]) -> None:
        self.medium.write_audio([(self.slot, pcm.astype("<i2").tobytes() + bytes(2 * TAIL_FRAMES))])
        self.store(moved_points(self.record, "", moved, len(pcm)))
        self._move_sub_samples(moved, len(pcm))

    def _fills(self, size: int) -> bool:
        """Whether new audio reaches into the last segment, so that none falls free."""
        return size + 2 * TAIL_FRAMES > (self.record.number("segments") - 1) * SEGMENT_BYTES

    def store_sample(self, sample: Sample) -> list[str]:
        sample = long_enough(sample, SHORTEST_LOOP)
        self.medium.write_audio([(self.slot, sample_bytes(sample))])
        self.store(self.record.fitted(sample_values(sample)))
        self._move_sub_samples(lambda point: point, sample.audio.length)
        if abs(sample.tune) < 0.5:
            return []
        return [f"An S-7XX sample has no tuning of its own: add {sample.tune:+.0f} cents in its partials."]

    def _move_sub_samples(self, moved: Callable[[int], int], frames: int) -> None:
        for user, prefix in self._sub_samples():
            user.store(moved_points(user.record, prefix, moved, frames))
        self.medium.outdate_totals(self)

    def _sub_samples(self) -> Iterator[tuple[Item, str]]:
        """Each partial that has a sub-sample of this sample, with the beginning of that one's keys."""
        for user in self.users():
            record = user.record
            for number in SLOTS:
                if f"sub_{number}_start" in record and record[f"slot_{number}_sample"] == self.slot:
                    yield user, f"sub_{number}_"


def points_in_force(record: Record) -> Sequence[str]:
    """The points that a sample's loop mode plays."""
    return _IN_FORCE.get(record.number("loop_mode"), POINTS[:3])


def moved_points(record: Record, prefix: str, moved: Callable[[int], int], frames: int) -> Record:
    """A sample's record with its points moved, and kept within audio of so many frames and its tail."""
    start, loop_start, end, release_start, release_end = (
        moved(record.number(prefix + key)) for key in POINTS
    )
    end = max(min(end, frames), SHORTEST_LOOP)
    release_end = max(min(release_end, frames + LOOP_GAP + SHORTEST_LOOP), MINIMUMS["release_end"])
    if "release_end" not in _IN_FORCE.get(record.number(f"{prefix}loop_mode"), ()):
        release_start = max(release_start, end + LOOP_GAP)
        release_end = max(release_end, end + LOOP_GAP + SHORTEST_LOOP)
    points = (
        min(start, end - 1),
        min(loop_start, end - SHORTEST_LOOP),
        end,
        max(min(release_start, release_end - SHORTEST_LOOP), MINIMUMS["release_start"]),
        release_end,
    )
    return record.fitted({prefix + key: point for key, point in zip(POINTS, points, strict=True)})
