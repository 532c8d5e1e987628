"""Zones reduced to what an ordinary software sampler has, for SFZ and SF2 alike."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

from app.formats.exchange.resampling import cents, retuned, whole_loop
from app.formats.sound.instrument import Envelope, Filter, Shape, Span, Stage, Sweep, Waveform, Zone
from app.formats.sound.sample import forward

BENDS = {Waveform.BEND_UP: -1, Waveform.BEND_DOWN: 1}  # where each begins

_FOR_EVER = 100  # seconds
_NEAR = 0.1  # a stage counts as over when this share of its way is left
# The share of a stage's time after which it has gone all but a given share of its way.
_TIME_UNTIL: dict[Shape, Callable[[float], float]] = {
    Shape.LINEAR: lambda left: 1 - left,
    Shape.QUADRATIC: lambda left: 1 - math.sqrt(left),
    Shape.EXPONENTIAL: lambda left: min(-math.log10(max(left, 1e-9)) / 3, 1),
}


@dataclass(frozen=True)
class Adsr:
    """Runs from `base` to `base + depth` and back. Decay and release are the seconds to fall by 20 dB."""

    delay: float
    attack: float
    hold: float
    decay: float
    sustain: float
    release: float
    base: float
    depth: float


def plain_zones(zones: Sequence[Zone], as_stored: bool) -> list[Zone]:
    """Simplify zones to forward loops on whole frames, no velocity map, and no gain above 1."""
    plain = [
        _forward(_bent(each), as_stored)
        for zone in zones
        for each in _unmapped(zone)
        if zone.sample.audio.length
    ]
    loudest = max([1, *(zone.gain * zone.sample.gain for zone in plain)])
    return [replace(zone, gain=zone.gain / loudest) for zone in plain]


def _forward(zone: Zone, as_stored: bool) -> Zone:
    sample = forward(zone.sample)
    sample = sample if as_stored else retuned(sample)
    if sample.loop is None:
        return replace(zone, sample=sample)
    loop = whole_loop(sample.loop)
    return replace(zone, sample=replace(sample, loop=replace(loop, tune=0)), tune=zone.tune + loop.tune)


def _bent(zone: Zone) -> Zone:
    """An LFO that bends the pitch once, as a pitch envelope. If there is one already, only its end counts."""
    lfo = next((lfo for lfo in zone.lfos if lfo.waveform in BENDS and lfo.pitch), None)
    if lfo is None:
        return zone
    lfos = tuple(replace(each, pitch=0) if each is lfo else each for each in zone.lfos)
    glide = Envelope((Stage(1 / max(lfo.hertz, 0.01), 0),), (), start=BENDS[lfo.waveform])
    pitch = zone.pitch if zone.pitch and zone.pitch.cents else Sweep(glide, lfo.pitch)
    return replace(zone, lfos=lfos, pitch=pitch, tune=zone.tune + lfo.offset * lfo.pitch)


def _unmapped(zone: Zone) -> Iterator[Zone]:
    """The zone in terms of the velocity that is played, if any reaches it."""
    table, span = zone.velocity_map, zone.velocities
    if table is None:
        yield zone
    elif played := [velocity for velocity in range(1, 128) if table[velocity] in span]:
        full = [velocity for velocity in played if span.gain(table[velocity]) == 1] or played
        velocities = Span(played[0], played[-1], full[0] - played[0], played[-1] - full[-1])
        curve = tuple(zone.velocity[mapped] for mapped in table)
        yield replace(zone, velocities=velocities, velocity=curve, velocity_map=None)


def adsr(envelope: Envelope, zone: Zone, from_zero: bool = False) -> Adsr:
    """The nearest simple envelope, timed for the middle of the zone's keys. What it holds at is exact."""
    envelope = envelope.timed()
    stages = (Stage(0, envelope.start), *envelope.attack)
    start, held = 0 if from_zero else envelope.start, stages[-1].level
    top = max(range(len(stages)), key=lambda index: abs(stages[index].level - start))
    peak = stages[top].level
    base = start if min(start, peak) <= held <= max(start, peak) else held
    first = next((index for index, stage in enumerate(stages) if stage.level != start), top)
    last = next((index for index in range(top, len(stages)) if stages[index].level != peak), len(stages))
    octaves = ((zone.keys.low + zone.keys.high) / 2 - envelope.key_centre) / 12
    speed = 2 ** (envelope.time_by_key * octaves)
    end = envelope.release[-1].level if envelope.release else held
    release = _seconds_to_settle(envelope.release, held if held != end else peak, end)
    return Adsr(
        delay=sum(stage.seconds for stage in stages[:first]) / speed,
        attack=sum(stage.seconds for stage in stages[first : top + 1]) / speed,
        hold=sum(stage.seconds for stage in stages[top + 1 : last]) / speed if held != peak else 0,
        decay=_seconds_to_settle(stages[last:], peak, held) / speed,
        sustain=(held - base) / (peak - base) if peak != base else 1,
        release=release / speed if envelope.release else _FOR_EVER,
        base=base,
        depth=peak - base,
    )


def _seconds_to_settle(stages: Sequence[Stage], level: float, end: float) -> float:
    """Until the stages first come near the level where they end."""
    near, seconds = end + _NEAR * (level - end), 0.0
    for stage in stages:
        if (level - near) * (stage.level - near) < 0:
            return seconds + stage.seconds * _TIME_UNTIL[stage.shape](
                (near - stage.level) / (level - stage.level)
            )
        seconds, level = seconds + stage.seconds, stage.level
    return seconds


def pitch_sweep(zone: Zone) -> Adsr | None:
    """A zone's pitch envelope, in cents."""
    return _in_cents(zone.pitch, zone) if zone.pitch and zone.pitch.cents else None


def filter_sweep(zone: Zone, filter: Filter) -> tuple[float, Adsr | None]:
    """The cutoff in hertz where the sweep begins, and the sweep in cents from there."""
    if not filter.sweep or not filter.sweep.cents:
        return _corner(filter, 0), None
    sweep = _in_cents(filter.sweep, zone)
    low, held = (_corner(filter, sweep.base + sweep.depth * share) for share in (0, sweep.sustain))
    # The peak may lie above what can be heard: cutting it down would close the filter too early.
    depth = max(sweep.depth, cents(held / low), key=abs)
    return low, replace(sweep, base=0, depth=depth, sustain=cents(held / low) / depth) if depth else None


def _in_cents(sweep: Sweep, zone: Zone) -> Adsr:
    shape, scale = adsr(sweep.envelope, zone), sweep.cents * max(sweep.velocity)
    return replace(shape, base=shape.base * scale, depth=shape.depth * scale)


def _corner(filter: Filter, shift: float) -> float:
    factor = 2 ** (shift / 1200)
    if filter.clock is None:
        return min(max(filter.cutoff * factor, 1), 20_000)
    coefficient = min(2 * math.sin(math.pi * filter.cutoff / filter.clock) * factor, 1)
    return max(replace(filter, cutoff=filter.clock / math.pi * math.asin(coefficient / 2)).corner(), 1)


def decibels(gain: float) -> float:
    return 20 * math.log10(max(gain, 1e-7))
