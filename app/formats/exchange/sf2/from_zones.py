"""What a SoundFont can hold of a zone, and that as its generators and modulators."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace

from app.formats.exchange.adsr import Adsr, Fall
from app.formats.exchange.approximation.abilities import Abilities
from app.formats.exchange.approximation.cells import Cell
from app.formats.exchange.approximation.nearest import Piece
from app.formats.exchange.sf2 import modulators as sources
from app.formats.exchange.sf2.generators import (
    BY_KEY,
    DEFAULTS,
    EMU_SCALE,
    FULL_FALL,
    LIMITS,
    LOOPS,
    LOOPS_UNTIL_RELEASE,
    OPEN_CUTOFF,
    PLAIN_Q,
    SWEEP_TIMES,
    VOLUME_TIMES,
    Gen,
    cents_of,
    resonance_gain,
    timecents_of,
)
from app.formats.exchange.sf2.modulators import FALLING, KEY, VELOCITY, Modulator
from app.formats.exchange.simplified_zones import (
    BENDS,
    decibels,
    tremolo_decibels,
    tremolo_gain,
    without_release_loop,
)
from app.formats.sound.instrument import (
    Envelope,
    FilterMode,
    Lfo,
    PanMode,
    Source,
    Sweep,
    Target,
    Waveform,
    Zone,
    velocity_curve,
)

ABILITIES = Abilities(
    Fall.DECIBELS,
    # A modulator makes the gain any power of the velocity, or of what the velocity lacks.
    [velocity_curve(way, steps / 20) for way in (1, -1) for steps in range(way < 0, 101)],
    lambda cents: 0 <= cents <= 1200 and cents == round(cents),
    filters=(FilterMode.LOW_PASS,),
    modulates=True,
)

_BRIEF = 0.02  # seconds; a time this short need not follow anything
_LOWEST_CUTOFF = 1500
_KEYS_TO_A_SIDE = 48
_SOURCES = {
    Source.BEND: sources.BENDER | sources.BIPOLAR,
    Source.MODULATION: sources.WHEEL,
    Source.AFTERTOUCH: sources.PRESSURE,
    Source.CONTROLLER: sources.CONTROLLER,
}
_TARGETS: dict[Target, tuple[Gen, Callable[[float], float]]] = {
    Target.PITCH: (Gen.FINE_TUNE, float),
    Target.CUTOFF: (Gen.CUTOFF, float),
    Target.LEVEL: (Gen.ATTENUATION, lambda share: -10 * decibels(max(1 + share, 0.01))),
    Target.LFO_RATE: (Gen.LFO_RATE, lambda octaves: 1200 * octaves),
    Target.LFO_PITCH: (Gen.LFO_TO_PITCH, float),
    Target.LFO_CUTOFF: (Gen.LFO_TO_CUTOFF, float),
    Target.LFO_LEVEL: (Gen.LFO_TO_VOLUME, lambda share: 10 * tremolo_decibels(share)),
}


def reduced(zone: Zone) -> Zone:
    """A fitted zone without all else that a SoundFont lacks. Its second LFO moves only the pitch."""
    moving = [lfo for lfo in zone.lfos if lfo.waveform not in BENDS]
    lfos = [_triangle(lfo) for lfo in moving[:1]]
    lfos += [replace(_triangle(lfo), cutoff=0, level=0) for lfo in moving[1:] if lfo.pitch][:1]
    routes = (r for r in zone.routes if r.source in _SOURCES.keys() - zone.ignores and r.target in _TARGETS)
    return replace(
        zone,
        sample=without_release_loop(zone.sample),
        tune=zone.tune + sum(lfo.offset * lfo.pitch for lfo in moving),
        random_tune=0,
        pan_mode=zone.pan_mode if zone.pan_mode in (PanMode.KEY_UP, PanMode.KEY_DOWN) else PanMode.FIXED,
        lfos=tuple(lfos),
        mono=False,
        bend_down=zone.bend_up,
        routes=tuple(routes),
    )


def _triangle(lfo: Lfo) -> Lfo:
    """A triangle stands for a sine so well that nobody is told."""
    waveform = Waveform.SINE if lfo.waveform is Waveform.SINE else Waveform.TRIANGLE
    # The format's LFO stands still during its delay, so after whole cycles it sets out in step.
    delay = lfo.delay + lfo.fade / 2
    delay = cycles / lfo.hertz if (cycles := round(delay * lfo.hertz)) > 2 else delay
    return Lfo(lfo.hertz, waveform, delay, pitch=lfo.pitch, cutoff=lfo.cutoff, level=lfo.level)


def stated_gain(zone: Zone) -> float:
    """The gain that a zone's attenuation has to give on its loudest key. Above 1 it cannot."""
    ends = Cell.of(zone).judged_keys
    decibels_by_key = max(
        zone.gain_by_key * (key - zone.amplitude.key_centre) / 12 for key in (ends[0], ends[-1])
    )
    return _middle_gain(zone) * math.pow(10, decibels_by_key / 20)


def _middle_gain(zone: Zone) -> float:
    resonance = resonance_gain(max(zone.filter.q, PLAIN_Q)) if zone.filter else 1
    return zone.gain * zone.sample.gain * tremolo_gain(zone) / resonance


@dataclass
class Split:
    """One zone of a SoundFont instrument, without its sample and its points."""

    generators: dict[Gen, int] = field(default_factory=dict)
    modulators: dict[tuple[int, int, int], Modulator] = field(default_factory=dict)

    def state(self, gen: Gen, value: float) -> float:
        """Give a generator as much of a value as it can have, and return that."""
        low, high = (_LOWEST_CUTOFF, OPEN_CUTOFF) if gen is Gen.CUTOFF else LIMITS.get(gen, (-32768, 32767))
        if (word := min(max(round(value), low), high)) != DEFAULTS.get(gen, 0):
            self.generators[gen] = word
        return word

    def modulate(self, source: int, target: int, amount: float) -> None:
        before = self.modulators.get((source, target, 0), Modulator(source, target, 0))
        self.modulators[before.identity] = before._replace(
            amount=min(max(round(before.amount + amount), -32768), 32767)
        )

    def follow(self, source: int, target: Gen, at_bottom: float, at_top: float) -> None:
        """Add a straight line over the keys or the velocities.

        It takes two modulators, so that a player which knows none is left with the middle note's value.
        """
        for way, amount in ((FALLING, at_bottom), (0, at_top)):
            if round(amount):
                self.modulate(source | way, target, amount)


def split_of(piece: Piece) -> Split:
    zone, split = piece.zone, Split()
    split.generators[Gen.KEYS] = zone.keys.low | zone.keys.high << 8
    split.generators[Gen.VELOCITIES] = zone.velocities.low | zone.velocities.high << 8
    split.state(
        Gen.MODE, 0 if not zone.sample.loop else LOOPS_UNTIL_RELEASE if zone.sample.leaves_loop else LOOPS
    )
    split.state(Gen.EXCLUSIVE, zone.group and (zone.group + 16 * zone.part) % 127 + 1)
    for part in (_pitch, _level, _filter, _lfos, _controls):
        part(split, zone)
    _envelopes(split, piece)
    return split


def _by_key(split: Split, gen: Gen, centre: int, for_each_key: float) -> None:
    split.follow(KEY, gen, -for_each_key * centre, for_each_key * (127 - centre))


def _by_velocity(split: Split, gen: Gen, zone: Zone, at_bottom: float, at_top: float) -> None:
    middle = at_bottom + (at_top - at_bottom) * (zone.velocities.low + zone.velocities.high) / 254
    stated = split.state(gen, middle)
    split.follow(VELOCITY, gen, at_bottom - stated, at_top - stated)


def _depth(split: Split, gen: Gen, zone: Zone, sweep: Sweep | None) -> None:
    if sweep:
        _by_velocity(split, gen, zone, sweep.cents * sweep.velocity[0], sweep.cents * sweep.velocity[127])


def _pitch(split: Split, zone: Zone) -> None:
    root = min(max(zone.sample.root_key, 0), 127)
    tune = round(zone.cents(root))
    split.state(Gen.ROOT_KEY, root)
    split.state(Gen.FINE_TUNE, tune - 100 * split.state(Gen.COARSE_TUNE, math.trunc(tune / 100)))
    split.state(Gen.KEY_FOLLOW, zone.key_follow)
    _depth(split, Gen.SWEEP_TO_PITCH, zone, zone.pitch)


def _level(split: Split, zone: Zone) -> None:
    centibels = -10 * decibels(_middle_gain(zone))
    rest = centibels - EMU_SCALE * split.state(Gen.ATTENUATION, centibels / EMU_SCALE)
    split.follow(KEY, Gen.ATTENUATION, rest, rest)
    _by_key(split, Gen.ATTENUATION, zone.amplitude.key_centre, -zone.gain_by_key / 1.2)
    curve, rising = zone.velocity, sources.VELOCITY_TO_LEVEL.source
    if curve[127] >= curve[0]:
        split.modulate(rising, Gen.ATTENUATION, 480 * math.log(curve[64]) / math.log(64 / 127))
    else:
        split.modulate(rising, Gen.ATTENUATION, 0)
        split.modulate(rising ^ FALLING, Gen.ATTENUATION, 480 * math.log(curve[63]) / math.log(64 / 127))
    split.state(Gen.PAN, 500 * zone.pan)
    way = {PanMode.KEY_UP: 1, PanMode.KEY_DOWN: -1}.get(zone.pan_mode, 0)
    _by_key(split, Gen.PAN, 60, way * 500 / _KEYS_TO_A_SIDE)


def _filter(split: Split, zone: Zone) -> None:
    split.modulate(sources.VELOCITY_TO_CUTOFF.source, Gen.CUTOFF, 0)  # by default, soft notes are duller
    if tvf := zone.filter:
        loud = cents_of(tvf.cutoff)
        _by_velocity(split, Gen.CUTOFF, zone, loud - tvf.velocity_cents, loud)
        _by_key(split, Gen.CUTOFF, tvf.key_centre, tvf.key_follow)
        split.state(Gen.RESONANCE, 10 * decibels(tvf.q / PLAIN_Q))
        _depth(split, Gen.SWEEP_TO_CUTOFF, zone, tvf.sweep)


def _envelopes(split: Split, piece: Piece) -> None:
    zone, shape = piece.zone, piece.amplitude
    falls = {name: getattr(shape, name) * FULL_FALL / 60 for name in ("decay", "release")}
    _times(split, VOLUME_TIMES, replace(shape, delay=zone.delay, **falls), zone.amplitude)
    split.state(Gen.VOLUME_SUSTAIN, -decibels(shape.sustain) * 1000 / FULL_FALL)
    if shape.attack * 2 ** abs(halvings := zone.amplitude.attack_by_velocity) > _BRIEF:
        split.follow(VELOCITY, Gen.VOLUME_ATTACK, 1200 * halvings * 64 / 63, -1200 * halvings)
    if piece.sweep and (sweep := (zone.filter and zone.filter.sweep) or zone.pitch):
        _times(split, SWEEP_TIMES, replace(piece.sweep, delay=zone.delay + piece.sweep.delay), sweep.envelope)
        split.state(Gen.SWEEP_SUSTAIN, 1000 * (1 - piece.sweep.sustain))


def _times(split: Split, gens: tuple[Gen, ...], shape: Adsr, envelope: Envelope) -> None:
    hold, decay = (shape.hold, shape.decay) if shape.sustain < 1 else (0, 0)
    for gen, seconds in zip(gens, (shape.delay, shape.attack, hold, decay, shape.release), strict=True):
        timecents = timecents_of(seconds)
        shorter = 100 * envelope.time_by_key if seconds > _BRIEF and gen is not gens[0] else 0
        if gen in BY_KEY:
            timecents += split.state(BY_KEY[gen], shorter) * (envelope.key_centre - 60)
            rest = timecents - split.state(gen, timecents)
            split.follow(KEY, gen, rest, rest)
        else:
            split.state(gen, timecents)
            _by_key(split, gen, envelope.key_centre, -shorter)


def _lfos(split: Split, zone: Zone) -> None:
    """Where there is one LFO, the vibrato's runs at its rate without a delay, for the controllers."""
    first, second = (*zone.lfos, Lfo())[0], zone.lfos[1] if len(zone.lfos) > 1 else None
    split.state(Gen.LFO_TO_PITCH, first.pitch)
    split.state(Gen.LFO_TO_CUTOFF, first.cutoff if zone.filter else 0)
    split.state(Gen.LFO_TO_VOLUME, 10 * tremolo_decibels(first.level))
    split.state(Gen.LFO_RATE, cents_of(first.hertz))
    split.state(Gen.VIBRATO_RATE, cents_of((second or first).hertz))
    if first.pitch or first.cutoff or first.level:
        split.state(Gen.LFO_DELAY, timecents_of(zone.delay + first.delay))
    if second:
        split.state(Gen.VIBRATO_TO_PITCH, second.pitch)
        split.state(Gen.VIBRATO_DELAY, timecents_of(zone.delay + second.delay))


def _controls(split: Split, zone: Zone) -> None:
    for default in (sources.WHEEL_TO_VIBRATO, sources.PRESSURE_TO_VIBRATO):
        split.modulate(default.source, default.target, 0)
    if zone.bend_up != Zone.bend_up:  # the default bend cannot be replaced, only added to
        split.modulate(_SOURCES[Source.BEND], Gen.FINE_TUNE, zone.bend_up - Zone.bend_up)
    for route in zone.routes:
        source = _SOURCES[route.source] | zone.controller * (route.source is Source.CONTROLLER)
        gen, unit = _TARGETS[route.target]
        for target in _lfo_targets(gen, has_one_lfo=len(zone.lfos) < 2):
            split.modulate(source, target, unit(route.amount))


def _lfo_targets(gen: Gen, has_one_lfo: bool) -> Iterator[Gen]:
    yield Gen.VIBRATO_TO_PITCH if has_one_lfo and gen is Gen.LFO_TO_PITCH else gen
    if has_one_lfo and gen is Gen.LFO_RATE:
        yield Gen.VIBRATO_RATE
