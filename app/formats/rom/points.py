"""The addresses that a sample record names, and the frames that the chip plays by them."""

from dataclasses import dataclass

import numpy as np

from app.formats.rom.dpcm import FULL_SCALE, Values, Waves
from app.formats.rom.records import PING_PONG, Numbers

# A held note's offset is heard as a thump at its release. Below this, which takes ten seconds to reach 1 %
# of full scale, a drift is an oddity, as on the few unbalanced loops that Roland shipped.
_HARMLESS_STEPS_A_SECOND = FULL_SCALE / 100 / 10


@dataclass(frozen=True)
class Points:
    played: range  # start to end, cut to the audio of the start's block
    loop: range  # empty if it has none, or none that lies in that audio
    ping_pong: bool

    @staticmethod
    def of(numbers: Numbers, waves: Waves) -> "Points":
        start, area = numbers.start, waves.area(numbers.start)
        stop = min(numbers.end + 1, area.stop) if start in area else start
        repeats = numbers.is_looped and numbers.loop in area and stop > start
        loop = range(numbers.loop, stop) if repeats else range(0)
        return Points(range(start, stop), loop, bool(numbers.mode & PING_PONG))

    @property
    def lead(self) -> range:
        """The part of the loop that lies before the start."""
        return range(self.loop.start, self.played.start) if self.loop else range(0)

    @property
    def span(self) -> range:
        """All the addresses that it reads."""
        return self.loop if self.lead else self.played

    @property
    def frames(self) -> int:
        """How many `decode` gives."""
        return len(self.loop) * (1 + self.ping_pong) if self.lead else len(self.played)

    def drifts_audibly(self, drift: int, rate: int) -> bool:
        """`drift` is what the loop's deltas add up to."""
        return abs(drift) * rate / len(self.loop) > _HARMLESS_STEPS_A_SECOND

    def decode(self, waves: Waves, stop: int) -> Values:
        """The first values from the start on.

        A loop that begins before the start is followed once round, and all the frames then loop forward.
        """
        if not self.lead:
            deltas = waves.deltas(self.played[:stop])
        else:
            loop = waves.deltas(self.loop)
            way_back = [loop[::-1]] if self.ping_pong else []
            deltas = np.concatenate([loop[len(self.lead) :], *way_back, loop[: len(self.lead)]])[:stop]
        return deltas.cumsum(out=deltas)
