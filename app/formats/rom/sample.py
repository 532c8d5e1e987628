"""A ROM's sample: its points, its decoded audio, and whether its loop drifts."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from app.formats.findings import Finding, Repair
from app.formats.item import Kind
from app.formats.pictures import Controls, Marker, Picture, WavePicture
from app.formats.rom import laws
from app.formats.rom.building import rewriting
from app.formats.rom.building.new_sample import NewSample
from app.formats.rom.dpcm import BITS, FULL_SCALE
from app.formats.rom.points import Points
from app.formats.rom.records import ONE_SHOT, PLAYS_ONCE, REVERSE, TUNE_REACH, Numbers
from app.formats.rom.rom import RomItem
from app.formats.schema.fields import Number
from app.formats.schema.record import Layout, Record
from app.formats.sound.notes import note_name
from app.formats.sound.pcm import Audio, Pcm
from app.formats.sound.sample import Loop, Sample
from app.formats.words import duration_text


class RomSample(RomItem):
    kind = Kind("sample", "Sample", "Samples", has_audio=True)

    @property
    def declaration(self) -> Layout:
        return self.medium.sample_form.layout

    @property
    def name(self) -> str:
        return ""

    @property
    def title(self) -> str:
        return self._title(self.numbers)

    def _title(self, numbers: Numbers) -> str:
        """Samples have no names, so it borrows that of its first multisample."""
        owner = self.medium.owners().get(self.slot)
        return f"{owner} {note_name(numbers.root)}" if owner else f"Sample {self.slot}"

    @property
    def numbers(self) -> Numbers:
        table = self.medium.sample_numbers()
        if not 0 <= self.slot < len(table):
            raise self._gone()
        return Numbers(*table[self.slot].tolist())

    @property
    def points(self) -> Points:
        return Points.of(self.numbers, self.medium.waves)

    def limits(self, field: Number, record: Record) -> tuple[int, int]:
        start, end = record.number("address"), record.number("loop_end")
        area = self.medium.waves.area(start + end if field.key == "address" else start)
        if field.key == "address":
            return area.start, min(start + end, area.stop - 1)
        if field.key == "loop_start":
            return area.start - start, end
        if field.key == "loop_end":
            loop = 0 if record.number("loop_mode") & PLAYS_ONCE else record.number("loop_start")
            return max(loop, 0), area.stop - 1 - start
        return super().limits(field, record)

    def sample(self) -> Sample:
        numbers = self.numbers
        points = Points.of(numbers, self.medium.waves)
        return Sample(
            self._title(numbers),
            self._audio(points),
            numbers.rate,
            min(numbers.root, 127),
            0,
            points.frames,
            _loop(points, _cents(numbers.loop_tune)),
            reverse=bool(numbers.mode & REVERSE),
            tune=_cents(numbers.fine_tune),
            gain=laws.level_gain(numbers.level),
            from_deltas=True,
            source=self.id,
            damage=_damage(numbers, points),
        )

    def _audio(self, points: Points) -> Audio:
        """The audio, with its tail as spare frames so that an end which was moved in can move out again."""
        waves = self.medium.waves
        spare = self.medium.tail(points.played) if points.played and not points.lead else 0
        if not points.lead:
            points = Points(range(points.played.start, points.played.stop + spare), range(0), False)
        key = (waves.image.version(waves.extents(points.span) if points.span else ()), waves.base, points)
        return Audio(key, points.frames, BITS, True, lambda a, b: points.decode(waves, b)[a:], spare)

    def detail(self) -> str:
        return duration_text(len(self.points.played) / self.numbers.rate)

    def pictures(self) -> Sequence[Picture]:
        looped = self.numbers.is_looped
        markers = [Marker("loop_start", "loop_start", 0, looped), Marker("loop_end", "loop_end", 1, looped)]
        if not looped:
            markers.append(Marker("end", "loop_end", 1))
        tune = ("fine_tune", laws.CENTS_A_STEP)
        return [
            WavePicture(tuple(markers), ("loop_mode", 0), tune, unlooped=("loop_mode", ONE_SHOT)),
            Controls("level", None, ("root_key", "fine_tune")),
        ]

    def store_moved(self, pcm: Pcm, moved: Callable[[int], int]) -> None:
        self.require_editable()
        rewriting.store_values(self, pcm, moved)

    def store_sample(self, sample: Sample) -> list[str]:
        self.require_editable()
        new_sample = NewSample.of(replace(sample, gain=1))
        rewriting.store_new_sample(self, new_sample)
        return new_sample.losses

    def marks(self) -> list[Finding]:
        numbers = self.numbers
        points = Points.of(numbers, self.medium.waves)
        return [*self._misplaced(numbers, points), *self._drifting(numbers, points), *super().marks()]

    def _misplaced(self, numbers: Numbers, points: Points) -> Iterator[Finding]:
        last = len(points.played) - 1
        if damage := _damage(numbers, points):
            repair = self._setting(f"End it at frame {last:,}.", loop_end=last) if points.played else None
            yield Finding(damage, fault=True, item=self.id, repair=repair)
        elif numbers.is_looped and not points.loop:
            repair = self._setting("Turn the loop off.", loop_mode=ONE_SHOT, loop_start=last)
            yield Finding("Its loop starts outside its audio.", fault=True, item=self.id, repair=repair)
        elif points.lead:
            yield Finding(
                f"Its loop begins {len(points.lead):,} frames before its start.", fault=False, item=self.id
            )

    def _setting(self, description: str, **values: int) -> Repair | None:
        return self._repair(description, lambda: self.store(self.record.updated(values)))

    def _repair(self, description: str, apply: Callable[[], None]) -> Repair | None:
        """A doubtful dump has to be read again: mending it would only hide that."""
        return None if self.medium.why_read_only or self.medium.doubt() else Repair(description, apply)

    def _drifting(self, numbers: Numbers, points: Points) -> Iterator[Finding]:
        waves, loop = self.medium.waves, points.loop
        if not loop:
            return
        drift = self.medium.cached(("drift", loop), waves.extents(loop), lambda: waves.drift(loop))
        if not drift:
            return
        speed = abs(drift) * numbers.rate / len(loop)
        fault = points.drifts_audibly(drift, numbers.rate)
        outcome = (
            f"reaching full scale after {FULL_SCALE / speed:,.1f} s" if fault else "too slowly to be heard"
        )
        message = f"Its loop sums to {drift:+,}, not zero: on hardware a held note drifts, {outcome}."
        repair = self._repair(
            "Rebalance the loop's deltas to sum to zero.", lambda: rewriting.rebalance(self)
        )
        yield Finding(message, fault=fault, item=self.id, repair=repair)


def _damage(numbers: Numbers, points: Points) -> str:
    if not points.played:
        return "Its start and end enclose none of the ROM's audio."
    is_cut = numbers.end >= points.played.stop
    return "It runs past the end of its block, where its audio stops." if is_cut else ""


def _cents(steps: int) -> float:
    return min(steps, TUNE_REACH) * laws.CENTS_A_STEP


def _loop(points: Points, tune: float) -> Loop | None:
    if points.lead:
        return Loop(0, points.frames, tune=tune)
    if points.loop:
        return Loop(points.loop.start - points.played.start, points.frames, points.ping_pong, tune)
    return None
