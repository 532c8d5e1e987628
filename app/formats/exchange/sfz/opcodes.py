"""One region's opcodes, read as numbers and keys, and the envelopes, filter and LFOs that they describe."""

import math
import re
from collections.abc import Iterator, Mapping

import numpy as np

from app.formats.errors import WavebankError
from app.formats.exchange.sfz.writer import DECAY_DECIBELS, FILTERS, WAVES
from app.formats.sound.instrument import (
    FLAT,
    LINEAR,
    Curve,
    Envelope,
    Filter,
    Lfo,
    Shape,
    Stage,
    Sweep,
    Waveform,
    velocity_curve,
)
from app.formats.sound.notes import parse_note

_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?(?![\w,.])", re.IGNORECASE)
_MODES = {name[:3]: mode for mode, name in FILTERS.items()}
_WAVEFORMS = {number: waveform for waveform, number in WAVES.items()}
_SHORTEST_RELEASE = 0.01  # seconds; anything less clicks


class Opcodes:
    """Remembers which were asked for, so that the user can be told of the rest."""

    def __init__(self, values: Mapping[str, str]) -> None:
        self.values = values
        self.asked: set[str] = set()

    def text(self, key: str, default: str = "") -> str:
        self.asked.add(key)
        return self.values.get(key) or default

    def number(self, key: str, default: float = 0, low: float = -1e5, high: float = 1e5) -> float:
        if not (text := self.text(key)):
            return default
        if not (match := _NUMBER.match(text[:40].replace("−", "-"))):
            raise WavebankError(f"{key} is {text[:40]!r}, which is not a number such as 12 or -0.5.")
        return min(max(float(match[0]), low), high)

    def whole(self, key: str, default: int, low: int = 0, high: int = 127) -> int:
        return int(self.number(key, default, low, high))

    def key(self, key: str, default: int) -> int:
        """A number or a name. It may lie off the keyboard."""
        if not (words := self.text(key).replace("♯", "#").replace("♭", "b").split()):
            return default
        note = parse_note(words[0])
        if note is None and not _NUMBER.match(words[0]):
            raise WavebankError(f"{key} is {words[0][:40]!r}, which is not a key such as 60 or c#4.")
        shift = self.whole("note_offset", 0, -127) + 12 * self.whole("octave_offset", 0, -10, 10)
        return shift + (self.whole(key, default, -1, 255) if note is None else note)

    def numbered(self, prefix: str) -> Iterator[tuple[int, str]]:
        """The opcodes that are named by `prefix` and a controller's or velocity's number."""
        pattern = re.compile(rf"{prefix}([0-9]{{1,3}})")
        yield from ((int(match[1]), key) for key in self.values if (match := pattern.fullmatch(key)))


def envelope(opcodes: Opcodes, prefix: str, sustain: float) -> Envelope:
    delay, attack, hold, decay, release = (
        opcodes.number(f"{prefix}_{stage}", 0, 0, 100)
        for stage in ("delay", "attack", "hold", "decay", "release")
    )
    start = opcodes.number(f"{prefix}_start", 0, 0, 100) / 100
    level = opcodes.number(f"{prefix}_sustain", sustain, 0, 100) / 100
    stages = [Stage(delay, start)] * (delay > 0) + [Stage(attack, 1)]
    if level < 1:
        stages += [Stage(hold, 1)] * (hold > 0) + [_falling(decay, level)]
    return Envelope(tuple(stages), (_falling(max(release, _SHORTEST_RELEASE), 0),), start)


def _falling(seconds: float, level: float) -> Stage:
    return Stage(seconds * 60 / DECAY_DECIBELS, level, Shape.EXPONENTIAL)


def sweep(opcodes: Opcodes, prefix: str) -> Sweep | None:
    soft = opcodes.number(f"{prefix}_depth", 0, -12000, 12000)
    loud = soft + opcodes.number(f"{prefix}_vel2depth", 0, -12000, 12000)
    shape, cents = envelope(opcodes, prefix, sustain=0), max(soft, loud, key=abs)
    return Sweep(shape, cents, velocity_curve(min(max((loud - soft) / cents, -1), 1))) if cents else None


def velocity(opcodes: Opcodes) -> Curve:
    depth = opcodes.number("amp_veltrack", 100, -100, 100) / 100
    stated = {at: opcodes.number(key, 0, 0, 1) for at, key in opcodes.numbered("amp_velcurve_") if at < 128}
    if not stated:
        return velocity_curve(depth, 2)
    velocities, gains = zip(*sorted(({0: 0.0, 127: 1.0} | stated).items()), strict=True)
    curve = 1 - abs(depth) * (1 - np.interp(range(128), velocities, gains))
    return tuple(curve.tolist()[:: 1 if depth >= 0 else -1])


def filter_of(opcodes: Opcodes) -> Filter | None:
    mode, moved = _MODES.get(opcodes.text("fil_type", "lpf").lower()[:3]), sweep(opcodes, "fileg")
    by_velocity = opcodes.number("fil_veltrack", 0, -9600, 9600)
    q = 10 ** (opcodes.number("resonance", 0, 0, 40) / 20)
    follow, centre = opcodes.number("fil_keytrack", 0, -1200, 1200), opcodes.key("fil_keycenter", 60)
    if not opcodes.text("cutoff") or mode is None:
        return None
    cutoff = min(opcodes.number("cutoff", 0, 1, 20_000) * 2 ** (by_velocity / 1200), 20_000)
    return Filter(mode, cutoff, q, follow, centre, by_velocity, LINEAR if by_velocity else FLAT, moved)


def lfos(opcodes: Opcodes) -> tuple[Lfo, ...]:
    """The region's LFOs: those of SFZ 1, each with one target, then the numbered ones of SFZ 2."""
    found = []
    for prefix, target in (("pitchlfo", "pitch"), ("fillfo", "cutoff"), ("amplfo", "volume")):
        depths = {target: opcodes.number(f"{prefix}_depth", 0, -9600, 9600)}
        found.append(_lfo(opcodes, prefix, Waveform.SINE, depths))
    for prefix in ("lfo1", "lfo2", "lfo3"):
        targets = ("pitch", "cutoff", "volume", "pan")
        depths = {target: opcodes.number(f"{prefix}_{target}", 0, -9600, 9600) for target in targets}
        waveform = _WAVEFORMS.get(opcodes.whole(f"{prefix}_wave", 0, -1), Waveform.SQUARE)
        found.append(_lfo(opcodes, prefix, waveform, depths))
    return tuple(lfo for lfo in found if lfo.hertz and (lfo.pitch or lfo.cutoff or lfo.level or lfo.pan))


def _lfo(opcodes: Opcodes, prefix: str, waveform: Waveform, depths: Mapping[str, float]) -> Lfo:
    hertz, delay, fade = (opcodes.number(f"{prefix}_{key}", 0, 0, 100) for key in ("freq", "delay", "fade"))
    volume = depths.get("volume", 0)
    return Lfo(
        hertz,
        waveform,
        delay,
        fade,
        offset=opcodes.number(f"{prefix}_offset", 0, -1, 1),
        pitch=depths.get("pitch", 0),
        cutoff=depths.get("cutoff", 0),
        level=math.copysign(10 ** (min(abs(volume), 6) / 20) - 1, volume),
        pan=min(max(depths.get("pan", 0) / 100, -1), 1),
    )
