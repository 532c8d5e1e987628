"""Where a preset's zone meets an instrument's: the sum of their generators and modulators on each note."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from app.formats.exchange.sf2.generators import BY_KEY, DEFAULTS, EMU_SCALE, INSTRUMENT_ONLY, LIMITS, Gen
from app.formats.exchange.sf2.modulators import DEFAULT_MODULATORS, OLD_VELOCITY_TO_CUTOFF, Modulator
from app.formats.exchange.sf2.tables import Bag
from app.formats.sound.contours import Doubles

_UNLIMITED = (-math.inf, math.inf)


@dataclass(frozen=True)
class Region:
    keys: range
    velocities: range
    generators: Mapping[int, int]
    modulators: Mapping[int, Sequence[Modulator]]  # by their target

    @staticmethod
    def of(outer: Bag, inner: Bag) -> "Region":
        """An instrument's values take the place of the defaults, and a preset's are added to that."""
        generators = {**DEFAULTS, **inner.generators}
        for number, amount in outer.generators.items():
            if number not in INSTRUMENT_ONLY:
                generators[number] = generators.get(number, 0) + amount
        own = {each.identity: each for each in DEFAULT_MODULATORS} | dict(inner.modulators)
        modulators: dict[int, list[Modulator]] = {}
        for each in (*own.values(), *outer.modulators.values()):
            if each.amount and each.is_understood and each.identity != OLD_VELOCITY_TO_CUTOFF.identity:
                modulators.setdefault(each.target, []).append(each)
        keys, velocities = (
            range(max(one.start, other.start), min(one.stop, other.stop))
            for one, other in ((outer.span(which), inner.span(which)) for which in (Gen.KEYS, Gen.VELOCITIES))
        )
        return Region(keys, velocities, generators, modulators)

    @property
    def middle_key(self) -> int:
        return self.keys[len(self.keys) // 2]

    @property
    def middle_velocity(self) -> int:
        return self.velocities[len(self.velocities) // 2]

    def stated(self, gen: Gen) -> int:
        return self.generators.get(gen, 0)

    def sounding_key(self, key: int) -> int:
        return fixed if 0 <= (fixed := self.stated(Gen.FIXED_KEY)) < 128 else key

    def value(self, gen: Gen, key: int | None = None, velocity: int | None = None) -> float:
        """A generator's value on a note, which by default is the middle one."""
        low, high = LIMITS.get(gen, _UNLIMITED)
        total = self._sum(gen, key, self.middle_velocity if velocity is None else velocity)
        return min(max(float(total), low), high)

    def by_velocity(self, gen: Gen) -> Doubles:
        """A generator's value on the middle key, at each velocity from 0 to 127."""
        values: Doubles = np.zeros(128) + self._sum(gen, None, slice(128))
        return values.clip(*LIMITS.get(gen, _UNLIMITED))

    def for_each_key(self, gen: Gen) -> float:
        """How much a generator rises from one key to the next."""
        low, high = self.keys[0], self.keys[-1]
        return (self.value(gen, high) - self.value(gen, low)) / (high - low) if high > low else 0

    def _sum(self, gen: Gen, key: int | None, velocity: int | slice) -> float | Doubles:
        total: float | Doubles = self.stated(gen) * (EMU_SCALE if gen is Gen.ATTENUATION else 1)
        if gen not in BY_KEY and gen not in self.modulators:
            return total
        key = self.sounding_key(self.middle_key if key is None else key)
        if 0 < (fixed := self.stated(Gen.FIXED_VELOCITY)) < 128:
            velocity = fixed
        if gen in BY_KEY:
            total = total + self._sum(BY_KEY[gen], key, velocity) * (60 - key)
        for each in self.modulators.get(gen, ()):
            total = total + each.output(key, velocity)
        return total
