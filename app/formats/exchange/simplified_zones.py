"""Zones in the simpler terms of a software sampler, as far as that changes nothing that is heard."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from app.formats.exchange.approximation.cells import Cell
from app.formats.exchange.approximation.envelopes import on_note
from app.formats.exchange.resampling import retuned, whole_loop
from app.formats.exchange.stereo import paired
from app.formats.exchange.trimming import trimmed
from app.formats.sound.filter_fitting import shifted
from app.formats.sound.instrument import (
    Curve,
    Envelope,
    FilterMode,
    Lfo,
    Span,
    Stage,
    Sweep,
    Target,
    Waveform,
    Zone,
)
from app.formats.sound.sample import Sample, forward

BENDS = {Waveform.BEND_UP: -1, Waveform.BEND_DOWN: 1}  # where each begins
STEREO_GAIN = math.sqrt(0.5)  # each side of a stereo file is as loud as that of a centred mono one

_MAPPED_STEPS = 6
_DEEPEST_TREMOLO = 0.9
_OPEN = 15_000  # hertz


@dataclass(frozen=True)
class Region:
    zone: Zone
    halves: tuple[Sample, ...]  # what its file holds


def plain_zones(zones: Sequence[Zone], as_stored: bool, trim: bool = False) -> list[Zone]:
    """Simplify zones to forward loops on whole frames, no velocity map, and no gain above 1."""
    plain = [
        _forward(_bent(_without_open_filter(each)), as_stored, trim)
        for zone in zones
        if zone.sample.audio.length and zone.keys.low <= zone.keys.high
        for each in _unmapped(zone)
    ]
    loudest = max([1, *(zone.gain * zone.sample.gain for zone in plain)])
    return plain if loudest == 1 else [replace(zone, gain=zone.gain / loudest) for zone in plain]


def regions(zones: Sequence[Zone], mono: bool) -> Iterator[Region]:
    """One for each plain zone; one for two that play a stereo pair alike."""
    for pair in paired(zones):
        if len(pair) == 2 and not mono and _play_alike(*pair):
            left, right = pair
            yield Region(replace(left, pan=0, gain=left.gain / STEREO_GAIN), (left.sample, right.sample))
        else:
            yield from (Region(zone, (zone.sample,)) for zone in pair)


def without_release_loop(sample: Sample) -> Sample:
    """No player has a second loop, so the first goes on."""
    return replace(sample, release_loop=None, leaves_loop=False) if sample.release_loop else sample


def unmodulated(zone: Zone) -> Zone:
    """The zone for a player that has no LFO, no controllers and no chance, and bends by a whole tone."""
    tune = zone.tune + sum(lfo.offset * lfo.pitch for lfo in zone.lfos)
    lacking = ("lfos", "routes", "random_tune", "pan_mode", "mono", "bend_up", "bend_down")
    return replace(zone, tune=tune, **{name: getattr(Zone, name) for name in lacking})


def decibels(gain: float) -> float:
    return 20 * math.log10(max(gain, 1e-7))


def tremolo_decibels(share: float) -> float:
    """The decibels up and down that make the level swing by this share."""
    return 20 / math.log(10) * math.atanh(min(max(share, -_DEEPEST_TREMOLO), _DEEPEST_TREMOLO))


def tremolo_gain(zone: Zone) -> float:
    """The gain that makes up for a tremolo in decibels, which swings about a higher level."""
    return math.prod(1 / math.cosh(tremolo_decibels(lfo.level) * math.log(10) / 20) for lfo in zone.lfos)


def _play_alike(left: Zone, right: Zone) -> bool:
    sample = replace(right.sample, audio=left.sample.audio, side="L", source=left.sample.source)
    mirrored = replace(right, sample=sample, id=left.id, source=left.source, name=left.name, pan=-right.pan)
    return left.pan == -1 and mirrored == left


def _forward(zone: Zone, as_stored: bool, trim: bool) -> Zone:
    sample, tune = forward(zone.sample), zone.tune
    sample = sample if as_stored else retuned(sample)
    if sample.loop and (sample.loop.tune or sample.loop.start % 1):
        loop = whole_loop(sample.loop)
        sample, tune = replace(sample, loop=replace(loop, tune=0)), tune + loop.tune
    sample = trimmed(sample, as_stored) if trim else sample
    return zone if sample is zone.sample else replace(zone, sample=sample, tune=tune)


def _without_open_filter(zone: Zone) -> Zone:
    """A low-pass that never closes, and has no resonance, does nothing."""
    tvf = zone.filter
    if tvf is None or tvf.mode is not FilterMode.LOW_PASS or tvf.q > 1.05 or tvf.velocity_cents:
        return zone
    is_routed = any(route.target in (Target.CUTOFF, Target.LFO_CUTOFF) for route in zone.routes)
    if is_routed or any(lfo.cutoff for lfo in zone.lfos) or (tvf.sweep and tvf.sweep.cents < 0):
        return zone
    lowest = min(tvf.key_follow * (key - tvf.key_centre) for key in (zone.keys.low, zone.keys.high))
    return replace(zone, filter=None) if shifted(tvf, min(lowest, 9600)).corner() > _OPEN else zone


def _bent(zone: Zone) -> Zone:
    """An LFO that bends the pitch once, as a pitch envelope. If there is one already, only its end counts."""
    lfo = next((lfo for lfo in zone.lfos if lfo.waveform in BENDS and lfo.pitch), None)
    if lfo is None:
        return zone
    if zone.pitch and zone.pitch.cents:
        offsets = tuple(replace(each, offset=0) if each is lfo else each for each in zone.lfos)
        return replace(zone, lfos=offsets, tune=zone.tune + lfo.offset * lfo.pitch)
    lfos = tuple(replace(each, pitch=0) if each is lfo else each for each in zone.lfos)
    return replace(zone, lfos=lfos, pitch=Sweep(_glide(lfo), 2 * lfo.pitch))


def _glide(lfo: Lfo) -> Envelope:
    """Half the course of an LFO that bends once: with its offset, the whole can reach 2."""
    turn, grown = 1 / max(lfo.hertz, 0.01), lfo.delay + lfo.fade
    times = np.unique([0, turn, max(lfo.delay - 1e-3, 0), *np.linspace(lfo.delay, grown, 5)])
    swings = np.interp(times, (0, turn), (BENDS[lfo.waveform], 0)) + lfo.offset
    levels = (swings * np.interp(times, (lfo.delay - 1e-3, grown), (0, 1)) / 2).tolist()
    return Envelope(tuple(map(Stage, np.diff(times).tolist(), levels[1:])), (), start=levels[0])


def _unmapped(zone: Zone) -> Iterator[Zone]:
    """The zone in terms of the velocity that is played, if any reaches it."""
    table, span = zone.velocity_map, zone.velocities
    if table is None:
        yield from [zone] * (max(span.low, 1) <= span.high)
        return
    if not (played := [velocity for velocity in range(1, 128) if table[velocity] in span]):
        return

    def mapped(curve: Curve) -> Curve:
        return tuple(curve[velocity] for velocity in table)

    def sweep_of(sweep: Sweep | None, velocity: int) -> Sweep | None:
        return sweep and replace(
            sweep, velocity=mapped(sweep.velocity), envelope=timed(sweep.envelope, velocity)
        )

    def timed(envelope: Envelope, velocity: int) -> Envelope:
        return replace(
            on_note(envelope, envelope.key_centre, table[velocity]), time_by_key=envelope.time_by_key
        )

    tvf = zone.filter
    faded = tuple(
        factor * span.gain(min(max(v, span.low), span.high)) for v, factor in enumerate(zone.velocity)
    )
    zone = replace(zone, velocities=Span(played[0], played[-1]), velocity=mapped(faded), velocity_map=None)
    envelopes = (zone.amplitude, *(sweep.envelope for sweep in (zone.pitch, tvf and tvf.sweep) if sweep))
    steps = _MAPPED_STEPS if any(envelope.attack_by_velocity for envelope in envelopes) else 1
    for cell in Cell.of(zone).by_velocities(steps):
        yield replace(
            zone,
            velocities=cell.spans[1],
            amplitude=timed(zone.amplitude, cell.velocity),
            pitch=sweep_of(zone.pitch, cell.velocity),
            filter=tvf
            and replace(tvf, velocity=mapped(tvf.velocity), sweep=sweep_of(tvf.sweep, cell.velocity)),
        )
