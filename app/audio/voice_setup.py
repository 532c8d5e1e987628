"""What a zone means for one key and velocity, as the record that the kernel plays."""

import math
import random
from dataclasses import dataclass

from app.audio.kernel.records import MAX_LFOS, MAX_STAGES, SETUP, Record, blank, fill
from app.audio.play_path import describe_tape
from app.formats.sound.instrument import Envelope, Filter, Lfo, PanMode, Source, Stage, Sweep, Target, Zone
from app.formats.sound.pcm import Floats

HEADROOM = 0.5  # a full-scale note leaves room for a layer or a resonance before the limiter acts

_SHORTEST_RELEASE = 0.004  # seconds; anything quicker is a click
_SOURCES, _TARGETS = list(Source), list(Target)
_LFO_TARGETS = frozenset(_TARGETS[_TARGETS.index(Target.LFO_PITCH) :])


@dataclass(frozen=True)
class Strike:
    """All that is settled when a key goes down, so that an edit does not roll the dice again."""

    key: int
    velocity: int  # after the zone's velocity map
    picking: int  # the velocity that picks and fades the zones
    seed: int  # shared by the zones of a note, which keeps the halves of a stereo pair in tune
    turn: int  # counts the notes

    def chance(self, purpose: int) -> float:
        return random.Random(self.seed + purpose).uniform(-1, 1)


def voice_setup(zone: Zone, strike: Strike, audio: Floats) -> Record:
    key, setup = strike.key, blank(SETUP)
    describe_tape(setup["tape"], zone.sample, audio)
    fill(
        setup,
        rate=max(zone.sample.rate, 1),
        cents=zone.cents(key) + (zone.random_tune and zone.random_tune * strike.chance(0)),
        bend_up=zone.bend_up,
        bend_down=zone.bend_down,
        gain=_gain(zone, strike),
        pan=zone.pan + _moving_pan(zone.pan_mode, strike),
        delay=zone.delay,
        finishes_attack=zone.one_shot,
    )
    _envelope(setup["amplitude"], zone.amplitude, strike, _SHORTEST_RELEASE)
    if zone.pitch:
        setup["pitch_depth"] = _sweep(setup["pitch"], zone.pitch, strike)
    if zone.filter:
        _filter(setup, zone.filter, strike)
    setup["lfo_count"] = len(lfos := lfos_of(zone))
    for index, lfo in enumerate(lfos):
        _lfo(setup["lfos"][index], lfo, strike, index)
    for route in zone.routes:
        if route.source not in zone.ignores:
            setup["routes"][_SOURCES.index(route.source), _TARGETS.index(route.target)] += route.amount
    return setup


def lfos_of(zone: Zone) -> tuple[Lfo, ...]:
    if not zone.lfos and any(route.target in _LFO_TARGETS for route in zone.routes):
        return (Lfo(),)
    return zone.lfos[:MAX_LFOS]


def _gain(zone: Zone, strike: Strike) -> float:
    fades = zone.keys.gain(strike.key) * zone.velocities.gain(strike.picking)
    by_key = math.pow(10, zone.gain_by_key * _octaves(zone.amplitude, strike) / 20)
    return HEADROOM * zone.sample.gain * zone.gain * zone.velocity[strike.velocity] * fades * by_key


def _moving_pan(mode: PanMode, strike: Strike) -> float:
    match mode:
        case PanMode.RANDOM:
            return strike.chance(1)
        case PanMode.KEY_UP:
            return (strike.key - 60) / 48
        case PanMode.KEY_DOWN:
            return (60 - strike.key) / 48
        case PanMode.ALTERNATE:
            return 1 if strike.turn % 2 else -1
    return 0


def _octaves(envelope: Envelope, strike: Strike) -> float:
    return (strike.key - envelope.key_centre) / 12


def _envelope(record: Record, envelope: Envelope, strike: Strike, shortest_release: float = 0) -> None:
    attack, release = _fitted(envelope.attack), _fitted(envelope.release)
    stages = attack + release
    by_key = 2 ** -(envelope.time_by_key * _octaves(envelope, strike))
    seconds = [max(stage.seconds, 0) * by_key for stage in stages]
    if attack:
        seconds[0] *= 2 ** (envelope.attack_by_velocity * (64 - strike.velocity) / 63)
    seconds[len(attack) :] = (max(length, shortest_release) for length in seconds[len(attack) :])
    fill(record, start=envelope.start, by_rate=envelope.by_rate, release=len(attack), stages=len(stages))
    record["release_by_velocity"] = envelope.release_by_velocity
    record["seconds"][: len(stages)] = seconds
    record["levels"][: len(stages)] = [stage.level for stage in stages]
    record["shapes"][: len(stages)] = [stage.shape.value for stage in stages]


def _fitted(stages: tuple[Stage, ...]) -> tuple[Stage, ...]:
    """No sampler has more stages than fit. If a file does, its last level still counts."""
    return stages[:-1][: MAX_STAGES // 2 - 1] + stages[-1:]


def _sweep(record: Record, sweep: Sweep, strike: Strike) -> float:
    """Describe its envelope, and return its depth in cents."""
    _envelope(record, sweep.envelope, strike)
    by_key = math.pow(2, sweep.depth_by_key * _octaves(sweep.envelope, strike))
    return sweep.cents * sweep.velocity[strike.velocity] * by_key


def _filter(setup: Record, filter: Filter, strike: Strike) -> None:
    hertz, clock = max(filter.cutoff, 1), filter.clock or 0
    if clock:  # cents scale the coefficient, so the kernel gets the frequency that is in proportion to it
        hertz = clock / math.pi * math.sin(math.pi * min(hertz / clock, 0.5))
    fill(setup["filter"], mode=filter.mode.value, hertz=hertz, damping=1 / max(filter.q, 0.1), clock=clock)
    softness = 1 - filter.velocity[strike.velocity]
    by_key = filter.key_follow * (strike.key - filter.key_centre)
    setup["cutoff_cents"] = by_key - filter.velocity_cents * softness
    if filter.sweep:
        setup["cutoff_depth"] = _sweep(setup["cutoff"], filter.sweep, strike)


def _lfo(record: Record, lfo: Lfo, strike: Strike, index: int) -> None:
    fill(
        record,
        hertz=lfo.hertz * (1 + (lfo.detune and lfo.detune * strike.chance(2 + index))),
        waveform=lfo.waveform.value,
        delay=lfo.delay * 2 ** (lfo.delay_by_key * (60 - strike.key) / 12),
        fade=lfo.fade,
        offset=lfo.offset,
        pitch=lfo.pitch,
        cutoff=lfo.cutoff,
        level=lfo.level,
        pan=lfo.pan,
    )
