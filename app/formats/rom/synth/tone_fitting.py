"""The shared values of a tone that sounds most like a zone: the way back through `to_instrument`."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cache, lru_cache
from itertools import product

import numpy as np

from app.formats.rom.synth import laws
from app.formats.rom.synth.models import Model
from app.formats.rom.synth.terms import Values
from app.formats.rom.to_instrument import CENTRE, FILTERS, LFOS, WAVEFORMS, amplitude_stage
from app.formats.sound.filter_fitting import shifted, velocity_as_sweep
from app.formats.sound.fitting import fewer_stages, nearest, nearest_curve, seconds_as
from app.formats.sound.instrument import (
    Curve,
    Envelope,
    Filter,
    Lfo,
    PanMode,
    Shape,
    Span,
    Stage,
    Sweep,
    Zone,
)

_SIGNED = sorted(range(-63, 64), key=abs)
_RESPONSES = list(product(sorted(range(-62, 63, 2), key=abs), range(1, 8)))  # sense and curve, plainest first
_FILTER_MODES = {mode: code for code, mode in FILTERS.items()}
_OPEN = 88  # the cutoff from which the filter opens no further
_LONGEST = 127
_DEEPEST_SWEEP = 63 * laws.SWEEP_CENTS
# Two straight lines along a shape: the share of its time up to the knee, of its way left there, and of its
# time after that.
_KNEES = {
    Shape.LINEAR: (0.66, 0.34, 0.3),
    Shape.QUADRATIC: (0.4, 0.34, 0.4),
    Shape.EXPONENTIAL: (0.2, 0.2, 0.3),
}
_FLOOR = 0.01  # gains below this, 40 dB down, all count as this


def tone_values(zone: Zone, model: Model) -> Values:
    """All but the wave, the ranges and the response to velocity. Pitch and level are the samples' own."""
    values = _amplitude(zone) | {
        "pan": 64 * zone.pan,
        "random_pan": 63 * (zone.pan_mode is PanMode.RANDOM),
        "alternate_pan": 63 * (zone.pan_mode is PanMode.ALTERNATE),
        "pan_follow": {PanMode.KEY_UP: 10, PanMode.KEY_DOWN: -10}.get(zone.pan_mode, 0),
        "random_pitch": 2 * zone.random_tune,
        "delay": min(zone.delay / laws.DELAY_STEP, _LONGEST),
    }
    is_xv = any("tvf_level_0" in numbers for numbers in model.form.numbers.values())
    if zone.pitch:
        values |= _pitch(zone.pitch, is_xv)
    if zone.filter:
        values |= _filter(zone.filter, is_xv)
    for prefix, lfo in zip(LFOS, zone.lfos, strict=False):
        values |= {prefix + key: value for key, value in _lfo(lfo).items()}
    return values


def common_values(zones: list[Zone]) -> Values:
    """The shared values of the patch itself. It is monophonic if every note stops all others."""
    groups = {zone.group for zone in zones}
    return {
        "bend_up": zones[0].bend_up / 100,
        "bend_down": zones[0].bend_down / 100,
        "poly": len(groups) > 1 or groups == {0},
    }


def velocity_values(zone: Zone, played: Span, model: Model) -> Values:
    """The range of velocities, and the level across it."""
    (sense, curve), gain = _level_response(zone.velocity, played.low, played.high)
    level = {"tva_velocity": sense, "tva_curve": curve, "level": nearest(laws.tone_gain, gain)}
    return level | range_values(played, model)


def range_values(played: Span, model: Model) -> Values:
    """The fades lie outside the range. A JV-80 has none, and switches in their middle."""
    share = 1 if model.has("velocity_fade_low") else 1 / 2
    return {
        "low_velocity": max(played.low + math.floor(share * played.fade_low), 1),
        "high_velocity": played.high - math.ceil(share * played.fade_high),
        "velocity_fade_low": played.fade_low,
        "velocity_fade_high": played.fade_high,
    }


@cache
def _level_curves() -> np.typing.NDArray[np.float64]:
    return np.array([laws.level_by_velocity(*response) for response in _RESPONSES])


@lru_cache(maxsize=256)
def _level_response(wanted: Curve, low: int, high: int) -> tuple[tuple[int, int], float]:
    """The sense and curve, and a gain up to 1, whose worst miss in decibels is least on these velocities."""
    played = slice(min(max(low, 1), high), high + 1)
    misses = np.log(np.maximum(wanted[played], _FLOOR) / np.maximum(_level_curves()[:, played], _FLOOR))
    gains = np.minimum((misses.max(axis=1) + misses.min(axis=1)) / 2, 0)
    best = int((np.abs(misses - gains[:, None]).max(axis=1) - gains / 4).argmin())
    return _RESPONSES[best], math.exp(gains[best])


def _amplitude(zone: Zone) -> Values:
    """A patch's tone always heeds note-off, so a sound that should play out gets a release that lets it."""
    envelope = zone.amplitude.timed()
    if zone.one_shot and not zone.sample.loop:
        dies_away = envelope.attack and not envelope.attack[-1].level
        envelope = replace(envelope, release=envelope.attack[-1:] if dies_away else (Stage(math.inf, 0),))
    return dict(_amplitude_envelope(envelope))


@lru_cache(maxsize=256)
def _amplitude_envelope(envelope: Envelope) -> Values:
    def time(stage: Stage, before: float) -> int:
        wanted = seconds_as(stage, amplitude_stage(0, before, stage.level).shape)
        return _nearest_time(lambda value: amplitude_stage(value, before, stage.level).seconds, wanted)

    ending = replace(
        envelope, release=(replace(fewer_stages(envelope.release or (Stage(0, 0),), 1)[0], level=0),)
    )
    return _envelope("tva", ending, False, lambda level: nearest(laws.envelope_gain, level), time)


def _nearest_time(law: Callable[[int], float], seconds: float) -> int:
    return nearest(lambda value: math.log(law(value)), math.log(min(max(seconds, law(0)), law(_LONGEST))))


def _straight_time(stage: Stage, before: float) -> int:
    return _nearest_time(laws.rise_seconds, seconds_as(stage, Shape.LINEAR))


def _in_two(stage: Stage, before: float, curves_to_silence: bool) -> list[Stage]:
    """A stage whose shape the machines lack, as two that follow it more closely than one would."""
    is_curved = curves_to_silence and not stage.level
    if before == stage.level or stage.shape is (Shape.EXPONENTIAL if is_curved else Shape.LINEAR):
        return [stage]
    share, remaining, rest = _KNEES[stage.shape]
    knee = Stage(share * stage.seconds, stage.level + remaining * (before - stage.level))
    return [knee, Stage(rest * stage.seconds, stage.level)]


def _envelope(
    name: str,
    envelope: Envelope,
    has_start: bool,
    level: Callable[[float], float],
    time: Callable[[Stage, float], int] = _straight_time,
) -> Values:
    """Three stages lead to the sustain, and one is the release. Without a start, the first leaves zero."""
    envelope = envelope.timed()
    start = envelope.start if has_start else 0
    given = [Stage(0, envelope.start), *envelope.attack]
    moving = [
        s
        for s, before in zip(given, [start, *(s.level for s in given)], strict=False)
        if s.seconds or s.level != before
    ]
    attack = fewer_stages(moving, 3) or [Stage(0, start)]
    if len(attack) < 3:
        before = attack[-2].level if len(attack) > 1 else start
        attack[-1:] = _in_two(attack[-1], before, curves_to_silence=name == "tva")
    release = fewer_stages(envelope.release, 1) or [Stage(0, attack[-1].level)]
    stages = [*attack, *[Stage(0, attack[-1].level)] * (3 - len(attack)), *release]
    values = {
        f"{name}_level_0": level(start),
        f"{name}_time_1_velocity": envelope.attack_by_velocity / laws.TIME_HALVINGS,
        f"{name}_time_4_velocity": envelope.release_by_velocity / laws.TIME_HALVINGS,
        f"{name}_time_follow": 10 * envelope.time_by_key,
    }
    for number, (stage, before) in enumerate(
        zip(stages, [start, *(s.level for s in stages)], strict=False), 1
    ):
        values |= {f"{name}_time_{number}": time(stage, before), f"{name}_level_{number}": level(stage.level)}
    return values


@lru_cache(maxsize=256)
def _depth_response(curve: Curve, has_curves: bool = True) -> tuple[int, int]:
    offered = [response for response in _RESPONSES if has_curves or response[1] == 1]
    return nearest_curve(lambda response: laws.depth_by_velocity(*response), curve, offered)


def _pitch(sweep: Sweep, has_start: bool) -> Values:
    """The depth is in whole semitones, so the levels take the rest."""
    depth = min(max(math.ceil(abs(sweep.cents) / 100), 1), 12)
    scale = 63 * sweep.cents / (100 * depth)
    values = _envelope("pitch", sweep.envelope, has_start, lambda level: scale * level)
    return values | {"pitch_depth": depth, "pitch_velocity": _depth_response(sweep.velocity, False)[0]}


@lru_cache(maxsize=256)
def _filter(given: Filter, is_xv: bool) -> Values:
    tvf = given if is_xv and given.sweep else velocity_as_sweep(given)
    tvf = shifted(tvf, tvf.key_follow * (CENTRE - tvf.key_centre))

    def corner(cutoff: int) -> float:
        return 1200 * math.log2(replace(tvf, cutoff=laws.cutoff_hertz(cutoff), clock=laws.CLOCK).corner())

    wanted = 1200 * math.log2(max(tvf.corner(), 1))
    cutoff = nearest(corner, wanted, range(_OPEN + 1))
    values: Values = {
        "filter_mode": _FILTER_MODES[tvf.mode],
        "cutoff": 127 if cutoff == _OPEN else cutoff,
        "resonance": nearest(laws.resonance_q, tvf.q),
        "cutoff_follow": tvf.key_follow / 10,
        "cutoff_velocity": tvf.velocity_cents
        * (tvf.velocity[127] - tvf.velocity[0])
        / laws.CUTOFF_VELOCITY_CENTS,
    }
    if sweep := tvf.sweep:
        sense, curve = _depth_response(sweep.velocity)
        # The lowest cutoffs lie far apart, so the depth takes up what the nearest one misses.
        cents = sweep.cents + (wanted - corner(cutoff) if cutoff < _OPEN else 0)
        scale = 127 * max(abs(cents) / _DEEPEST_SWEEP, 1)
        values |= _envelope("tvf", sweep.envelope, is_xv, lambda level: scale * level)
        values |= {"tvf_depth": cents / laws.SWEEP_CENTS, "tvf_velocity": sense, "tvf_curve": curve}
    return values


@lru_cache(maxsize=256)
def _lfo(lfo: Lfo) -> Values:
    return {
        "shape": WAVEFORMS.index(lfo.waveform),
        "rate": nearest(laws.lfo_hertz, lfo.hertz),
        "delay": nearest(laws.lfo_delay, lfo.delay),
        "fade": nearest(laws.lfo_fade, lfo.fade),
        "delay_follow": 10 * lfo.delay_by_key,
        "key_trigger": lfo.key_sync,
        "detune": 254 * lfo.detune,
        "offset": 2 * (lfo.offset + 1),
        "pitch": nearest(laws.lfo_cents, lfo.pitch, _SIGNED),
        "tvf": lfo.cutoff / laws.LFO_CUTOFF_CENTS,
        "tva": nearest(laws.lfo_level, lfo.level, _SIGNED),
        "pan": 63 * lfo.pan,
    }
