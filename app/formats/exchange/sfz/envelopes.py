"""A region's envelopes: the three of SFZ 1, and the numbered ones of SFZ 2 with any points."""

import math
import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from app.formats.exchange.adsr import decibel_fall
from app.formats.exchange.sfz.opcodes import DISPUTED, NO_EFFECT, Opcodes
from app.formats.exchange.sfz.writer import DECAY_DECIBELS
from app.formats.sound.instrument import Envelope, Shape, Span, Stage, Sweep, velocity_curve

_SHORTEST_RELEASE = 0.01  # seconds; anything less clicks
_MOST_POINTS = 32
_BENT_STEPS = (0.125, 0.25, 0.5, 0.75, 1)  # at which a curved stage is followed by straight ones


def amplitude(opcodes: Opcodes, keys: Span) -> Envelope:
    """A numbered envelope can take the place of `ampeg`, or shape the level where that does nothing."""
    plain = partial(_adsr, prefix="ampeg", sustain=100)
    for prefix in numbered(opcodes, "eg"):
        if opcodes.number(f"{prefix}_ampeg"):
            plain(opcodes)
            return _following(partial(_points, prefix=prefix), opcodes, keys)
    return _following(plain, opcodes, keys)


def sweep(opcodes: Opcodes, keys: Span, old_prefix: str, target: str) -> Sweep | None:
    """The deepest of the envelopes that move the pitch or the cutoff."""
    options = [(f"{old_prefix}_depth", partial(_adsr, prefix=old_prefix, sustain=0))]
    options += [(f"{prefix}_{target}", partial(_points, prefix=prefix)) for prefix in numbered(opcodes, "eg")]
    found = []
    for name, shape in options:
        soft, loud = (opcodes.at(velocity=velocity).number(name, 0, -12000, 12000) for velocity in (0, 127))
        loud += opcodes.number(name.replace("_depth", "_vel2depth"), 0, -12000, 12000) * ("_depth" in name)
        envelope = _following(shape, opcodes, keys)
        if cents := max(soft, loud, key=abs):
            if name.startswith(old_prefix) and not opcodes.setting(f"{old_prefix}_sustain"):
                opcodes.remark(DISPUTED, name)  # it falls back to nothing here, and stays up in sfizz
            if soft * loud < 0:
                opcodes.remark("Velocity no longer turns an envelope upside down", name)
            found.append(
                (name, Sweep(envelope, cents, velocity_curve(min(max((loud - soft) / cents, -1), 1))))
            )
    found.sort(key=lambda each: -abs(each[1].cents))
    for name, _ in found[1:]:
        opcodes.remark(NO_EFFECT, name)
    return found[0][1] if found else None


def numbered(opcodes: Opcodes, kind: str) -> list[str]:
    """The prefixes of the file's numbered envelopes or LFOs, such as "eg1"."""

    def prefixes() -> list[str]:
        matches = (re.match(rf"{kind}(\d{{1,2}})_", name) for name in opcodes.ledger.score.names)
        return [f"{kind}{number}" for number in sorted({int(match[1]) for match in matches if match})]

    return opcodes.ledger.cached(kind, prefixes)


def _following(shape: Callable[[Opcodes], Envelope], opcodes: Opcodes, keys: Span) -> Envelope:
    """The envelope of a region's middle note, with times that follow the key where the region's do."""
    envelope = shape(opcodes)
    if keys.low == keys.high or not opcodes.ledger.remarks:
        return envelope
    low, high = (sum(s.seconds for s in shape(opcodes.at(note=key)).attack) for key in (keys.low, keys.high))
    if not (low and high) or low == high:
        return envelope
    halvings = 12 * math.log2(low / high) / (keys.high - keys.low)
    return replace(envelope, time_by_key=halvings, key_centre=opcodes.note)


def _adsr(opcodes: Opcodes, prefix: str, sustain: float) -> Envelope:
    def value(name: str, default: float = 0) -> float:
        by_velocity = opcodes.tracked(f"{prefix}_vel2{name}") * opcodes.velocity / 127
        return min(max(opcodes.number(f"{prefix}_{name}", default) + by_velocity, 0), 100)

    delay, attack, hold, decay, release = map(value, ("delay", "attack", "hold", "decay", "release"))
    start, level = value("start") / 100, value("sustain", sustain) / 100
    stages = [Stage(delay, start)] * (delay > 0) + [Stage(attack * (1 - start), 1)]
    if level < 1:
        stages += [Stage(hold, 1)] * (hold > 0) + _falling(decay, level)
    return Envelope(tuple(stages), tuple(_falling(max(release, _SHORTEST_RELEASE), 0)), start)


def _falling(seconds: float, level: float) -> list[Stage]:
    return decibel_fall(seconds * 60 / DECAY_DECIBELS, level)


def _points(opcodes: Opcodes, prefix: str) -> Envelope:
    stated = (opcodes.numbered(f"{prefix}_{what}") for what in ("time", "level"))
    count = min(max((number + 1 for numbers in stated for number in numbers), default=0), _MOST_POINTS)
    held = opcodes.whole(f"{prefix}_sustain", 0)
    attack: list[Stage] = []
    release: list[Stage] = []
    before = 0.0
    for number in range(count):
        seconds = opcodes.number(f"{prefix}_time{number}", 0, 0, 100)
        level = opcodes.number(f"{prefix}_level{number}", 0, -1, 1)
        bend = opcodes.number(f"{prefix}_shape{number}", 0, -100, 100)
        (attack if number <= held else release).extend(_bent(seconds, before, level, bend))
        before = level
    if held >= count:  # with nowhere to wait, it ends after its last point
        attack.append(Stage(0, 0))
    if not release or release[-1].level:
        release.append(Stage(_SHORTEST_RELEASE, 0))
    start = attack.pop(0).level if len(attack) > 1 and not attack[0].seconds else 0
    return Envelope(tuple(attack), tuple(release), start)


def _bent(seconds: float, before: float, level: float, bend: float) -> list[Stage]:
    """A positive bend sets out slowly, and a negative one quickly."""
    if abs(bend) < 0.1 or not seconds or level == before:
        return [Stage(seconds, level)]
    if abs(bend + 1) < 0.25:
        return [Stage(seconds, level, Shape.QUADRATIC)]
    if bend < -4:  # (1 − t)^n is close to an exponential, and both are over when 60 dB remain
        return [Stage(seconds * math.log(1000) / (2 - bend), level, Shape.EXPONENTIAL)]
    stages, done = [], 0.0
    for step in _BENT_STEPS if bend < 0 else (0.25, 0.5, 0.75, 0.875, 1):
        share = step ** (1 + bend) if bend > 0 else 1 - (1 - step) ** (1 - bend)
        stages.append(Stage(seconds * (step - done), before + share * (level - before)))
        done = step
    return stages
