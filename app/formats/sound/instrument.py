"""The neutral instrument: zones in seconds, hertz and cents.

Playing, exporting, importing and copying between families speak only this.
"""

import math
from dataclasses import KW_ONLY, dataclass, replace
from enum import Enum, auto
from functools import lru_cache

from app.formats.sound.sample import PANS, Sample

# One factor for each velocity, 0 to 127.
Curve = tuple[float, ...]


@lru_cache(maxsize=1024)
def velocity_curve(depth: float = 1, power: float = 1) -> Curve:
    """Falls from 1 by up to `depth`: toward soft notes, or toward loud ones if it is negative."""
    falling = [1 - abs(depth) * (1 - (velocity / 127) ** power) for velocity in range(128)]
    return tuple(falling if depth >= 0 else reversed(falling))


FLAT = velocity_curve(0)
LINEAR = velocity_curve(1)


@dataclass(frozen=True)
class Span:
    """Keys or velocities, inclusive. The fades lie inside it."""

    low: int = 0
    high: int = 127
    fade_low: int = 0
    fade_high: int = 0
    _: KW_ONLY
    equal_power: bool = False  # the fades follow a square root, as SFZ's do by default

    def __contains__(self, value: int) -> bool:
        return self.low <= value <= self.high

    def gain(self, value: int) -> float:
        if value not in self:
            return 0
        rising = (value - self.low + 1) / (self.fade_low + 1)
        falling = (self.high - value + 1) / (self.fade_high + 1)
        share = min(rising, 1) * min(falling, 1)
        return math.sqrt(share) if self.equal_power else share


class Shape(Enum):
    LINEAR = auto()
    QUADRATIC = auto()  # what remains of the way is (1 − t)²
    EXPONENTIAL = auto()  # what remains falls by 60 dB over the stage


@dataclass(frozen=True)
class Stage:
    seconds: float
    level: float  # 0 to 1; a pitch envelope's may go down to −1
    shape: Shape = Shape.LINEAR


@dataclass(frozen=True)
class Envelope:
    """A level that goes from `start` through `attack`, holds until note-off, and goes through `release`."""

    attack: tuple[Stage, ...] = (Stage(0, 1),)
    release: tuple[Stage, ...] = (Stage(0.01, 0),)
    start: float = 0
    by_rate: bool = False  # a stage's seconds are those of a sweep from 0 to 1; a shorter way takes less
    # Times are halved this often: the first stage's at velocity 127 against 64,
    attack_by_velocity: float = 0
    # the release's likewise, by the note-off's velocity,
    release_by_velocity: float = 0
    # and those of all stages for each octave above `key_centre`.
    time_by_key: float = 0
    key_centre: int = 60

    def timed(self) -> "Envelope":
        """The envelope with durations for rates. If it holds at zero, the release is timed from its peak."""
        if not self.by_rate:
            return self
        peak = max((stage.level for stage in self.attack), default=self.start)
        held = self.attack[-1].level if self.attack else self.start
        attack, release = _timed(self.attack, self.start), _timed(self.release, held or peak)
        return replace(self, attack=attack, release=release, by_rate=False)


def _timed(stages: tuple[Stage, ...], level: float) -> tuple[Stage, ...]:
    levels = [level, *(stage.level for stage in stages)]
    return tuple(
        replace(stage, seconds=stage.seconds * abs(stage.level - before))
        for stage, before in zip(stages, levels, strict=False)
    )


@dataclass(frozen=True)
class Sweep:
    """An envelope that moves pitch or cutoff, by `cents` × level × the velocity's factor."""

    envelope: Envelope
    cents: float
    velocity: Curve = FLAT
    depth_by_key: float = 0  # doublings of the depth for each octave above the envelope's key centre


class FilterMode(Enum):
    LOW_PASS = auto()
    BAND_PASS = auto()
    HIGH_PASS = auto()


@dataclass(frozen=True)
class Filter:
    """Two poles, 12 dB an octave. The band-pass peaks at `q`, like the others."""

    mode: FilterMode
    cutoff: float  # hertz, at `key_centre` and velocity 127
    q: float = 1
    key_follow: float = 0  # cents a key
    key_centre: int = 60
    velocity_cents: float = 0  # the cutoff falls by this × (1 − the velocity's factor)
    velocity: Curve = FLAT
    sweep: Sweep | None = None
    # If set, it is a Chamberlin filter run at this rate, with coefficient c = 2 sin(π cutoff / clock).
    # Cents scale c, which stops at 1. There, with a q of 1, the low-pass is flat.
    clock: float | None = None

    def corner(self) -> float:
        """The cutoff of an ordinary two-pole filter that sounds most like this one."""
        if self.clock is None:
            return self.cutoff
        coefficient = 2 * math.sin(math.pi * self.cutoff / self.clock)
        return min(self.cutoff / math.sqrt(max(1 - coefficient / self.q, 0.1)), 20_000)


class Waveform(Enum):
    SINE = auto()
    TRIANGLE = auto()
    SAW_UP = auto()
    SAW_DOWN = auto()
    SQUARE = auto()
    RANDOM = auto()
    BEND_UP = auto()  # once from −1 to 0, and stays
    BEND_DOWN = auto()  # once from 1 to 0, and stays


@dataclass(frozen=True)
class Lfo:
    """Swings from −1 to 1, plus `offset`. It is silent for `delay`, then grows over `fade`."""

    hertz: float = 5
    waveform: Waveform = Waveform.SINE
    delay: float = 0
    fade: float = 0
    delay_by_key: float = 0  # halvings for each octave above key 60
    key_sync: bool = True
    detune: float = 0  # each note's rate differs at random by up to this share
    offset: float = 0
    pitch: float = 0  # cents
    cutoff: float = 0  # cents
    level: float = 0  # the gain is 1 + level × swing
    pan: float = 0


class Source(Enum):
    BEND = auto()  # −1 to 1; the others 0 to 1
    MODULATION = auto()
    AFTERTOUCH = auto()
    CONTROLLER = auto()  # the zone's `controller`
    HOLD = auto()
    VOLUME = auto()
    PAN = auto()


class Target(Enum):
    PITCH = auto()  # cents
    CUTOFF = auto()  # cents
    LEVEL = auto()  # the gain is 1 + amount × source
    VELOCITY_MIX = auto()  # steps added to the velocity that picks and fades the zones
    LFO_RATE = auto()  # octaves; this and the rest act on the zone's first LFO
    LFO_PITCH = auto()
    LFO_CUTOFF = auto()
    LFO_LEVEL = auto()
    LFO_PAN = auto()


@dataclass(frozen=True)
class Route:
    source: Source
    target: Target
    amount: float


class PanMode(Enum):
    FIXED = auto()
    RANDOM = auto()
    KEY_UP = auto()  # low keys left, high keys right
    KEY_DOWN = auto()
    ALTERNATE = auto()


@dataclass(frozen=True)
class Zone:
    """One sample on some keys and velocities.

    It sounds (key − sample.root_key) × key_follow + tune + sample.tune cents from the stored pitch,
    at sample.gain × gain × the velocity's factor × both fades.
    """

    sample: Sample
    id: str = ""  # the same before and after an edit, and unique among the zones of one key
    source: str = ""  # the id of the item that a keyboard shows it as: a partial, a tone, a sample
    name: str = ""  # that item's name
    keys: Span = Span()
    velocities: Span = Span()
    tune: float = 0
    key_follow: float = 100
    random_tune: float = 0  # cents, either way
    gain: float = 1
    gain_by_key: float = 0  # decibels for each octave above the amplitude envelope's key centre
    velocity: Curve = LINEAR
    pan: float = 0  # −1 to 1, by sine and cosine; a `pan_mode` adds to it
    pan_mode: PanMode = PanMode.FIXED
    amplitude: Envelope = Envelope()
    pitch: Sweep | None = None
    filter: Filter | None = None
    lfos: tuple[Lfo, ...] = ()
    delay: float = 0
    one_shot: bool = False  # note-off is ignored
    mono: bool = False  # a new note stops the earlier ones of the same key
    group: int = 0  # if set, a new note stops all earlier ones of this group and part
    bend_up: float = 200
    bend_down: float = 200
    routes: tuple[Route, ...] = ()
    controller: int = 2
    part: int = 0
    channel: int | None = None  # 0 to 15; None answers on every channel
    ignores: frozenset[Source] = frozenset()
    velocity_map: tuple[int, ...] | None = None  # a performance's curve, applied before all else

    def cents(self, key: int) -> float:
        return (key - self.sample.root_key) * self.key_follow + self.tune + self.sample.tune


@dataclass(frozen=True)
class Instrument:
    name: str
    zones: tuple[Zone, ...]
    source: str = ""  # the id of its item
    omissions: tuple[str, ...] = ()  # sentences on what of the item is not in the zones

    @staticmethod
    def of_sample(sample: Sample, partner: Sample | None = None) -> "Instrument":
        """A bare sample, or a stereo pair, across the keyboard."""
        halves = (sample, partner) if partner else (sample,)
        zones = tuple(
            Zone(half, half.source, half.source, half.name, pan=PANS[half.side] if partner else 0)
            for half in halves
        )
        return Instrument(sample.name, zones, sample.source)
