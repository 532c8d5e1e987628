"""A neutral sample brought into the shape of a ROM's: from frame 0 to an end that is also its loop's."""

import math
from collections.abc import Hashable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from app.formats.errors import WavebankError
from app.formats.rom import laws
from app.formats.rom.dpcm import FULL_SCALE, SHIFT, STEEPEST, Coded, Steps
from app.formats.rom.records import JV_RATE, ONE_SHOT, PING_PONG, REVERSE
from app.formats.rom.space import LONGEST
from app.formats.schema.record import Record
from app.formats.sound.pcm import Pcm, to_floats
from app.formats.sound.sample import Sample, forward

MAX_FRAMES = LONGEST - 1  # a loop from frame 0 gains a frame
_FINE_CENTS = 100  # what the fine tune can hold


@dataclass
class NewSample:
    sample: Sample  # with no way of playing that a ROM lacks
    losses: list[str] = field(default_factory=list)
    scale: float = 1  # by which `values` had to lower the audio

    @staticmethod
    def of(given: Sample) -> "NewSample":
        sample = given if given.from_deltas else forward(given)
        new_sample = NewSample(sample)
        if sample.leaves_loop or sample.release_loop:
            new_sample.losses.append(
                "A ROM's loop goes on through the release; audio after a loop is left out."
            )
        if sample.loop and sample.loop.start % 1:
            new_sample.losses.append("A ROM's loops are whole frames; the fraction went into the loop tune.")
        if not 0 < new_sample.frames <= LONGEST:
            raise WavebankError(
                f"{sample.name or 'The sample'} has {new_sample.frames:,} frames; "
                f"a ROM's sample has 1 to {MAX_FRAMES:,}."
            )
        return new_sample

    @cached_property
    def _stored(self) -> range:
        """The frames of the given audio that are kept."""
        sample, loop = self.sample, self.sample.loop
        return (
            range(min(sample.start, int(loop.start)), loop.end) if loop else range(sample.start, sample.end)
        )

    @property
    def _given_loop(self) -> int | None:
        return int(self.sample.loop.start) - self._stored.start if self.sample.loop else None

    @property
    def _turns(self) -> bool:
        """The decoder starts from zero, so a forward loop from frame 0 moves on by one frame."""
        return self._given_loop == 0 and not self.sample.from_deltas

    @property
    def loop(self) -> int | None:
        return 1 if self._turns else self._given_loop

    @property
    def frames(self) -> int:
        return len(self._stored) + self._turns

    @property
    def key(self) -> Hashable:
        """Equal for takes whose stored audio is the same."""
        return self.sample.audio.key, self._stored, self.loop

    def values(self) -> Steps:
        values = to_steps(self.sample.audio.read(self._stored.start, self._stored.stop))
        if self._turns:
            values = np.append(values, values[0])
        elif self.loop and not self.sample.from_deltas:
            # The way into the loop must be the way round it. This keeps the loop's own frames as they are.
            values[self.loop - 1] = values[-1]
        self.scale = headroom(values)
        if self.scale < 1:
            self.losses.append("Audio too steep for the ROM's deltas was stored at a lower level.")
        return scaled(values, self.scale)

    def encoded(self, phase: int) -> Coded:
        from app.formats.rom.building.encoder import encode

        return encode(self.values(), phase, self.loop).coded

    def record(self, old: Record, start: int, cents: float = 0) -> Record:
        """`old` with all that this sample says but for the level, and its pitch raised by `cents`."""
        sample, loop = self.sample, self.sample.loop
        mode = PING_PONG * loop.ping_pong if loop else ONE_SHOT | REVERSE * sample.reverse
        record = tuned(old, sample.root_key, sample.tune + cents, sample.rate)
        record = record.fitted({"loop_tune": self._loop_cents() / laws.CENTS_A_STEP, "loop_mode": mode})
        return placed(record, start, self.frames, self.loop)

    def _loop_cents(self) -> float:
        if not (loop := self.sample.loop):
            return 0
        return loop.tune + 1200 * float(np.log2((loop.end - int(loop.start)) / (loop.end - loop.start)))


def tuned(record: Record, root_key: int, cents: float, rate: int) -> Record:
    """A sample's record with this pitch. A JV's has no rate, so its root and fine tune make up for that."""
    if "rate" not in record:
        cents += 1200 * math.log2(rate / JV_RATE)
    semitones = round(cents / 100) if abs(cents) > _FINE_CENTS else 0
    root = min(max(root_key - semitones, 0), 127)
    fine_tune = (cents - 100 * (root_key - root)) / laws.CENTS_A_STEP
    return record.fitted({"root_key": root, "fine_tune": fine_tune, "rate": rate})


def to_steps(pcm: Pcm) -> Steps:
    """A new array of the values in steps of the 18-bit word."""
    if pcm.dtype == np.int32:
        return pcm.astype(np.int64) + (1 << SHIFT - 1) >> SHIFT
    return np.rint(np.clip(to_floats(pcm), -1, 1) * FULL_SCALE).astype(np.int64)


def headroom(values: Steps) -> float:
    """The factor, at most 1, that makes them no steeper than the deltas can follow."""
    return min(STEEPEST / max(int(np.abs(np.diff(values, prepend=0)).max()), 1), 1)


def scaled(values: Steps, factor: float) -> Steps:
    return values if factor >= 1 else (values * factor).astype(np.int64)


def placed(record: Record, start: int, frames: int, loop: int | None) -> Record:
    """A record with these points. An unused loop point lies where other builders put it on each board."""
    loop_start = max(frames - 1 - ("rate" in record), 0) if loop is None else loop
    return record.updated({"address": start, "loop_start": loop_start, "loop_end": frames - 1})
