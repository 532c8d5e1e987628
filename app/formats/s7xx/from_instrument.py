"""Turns the neutral instrument into the values of S-7XX records: the way back through `to_instrument`."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cache, lru_cache
from itertools import product

import numpy as np

from app.formats.s7xx import laws, to_instrument
from app.formats.s7xx.records.partial import FILTER_OFF
from app.formats.s7xx.records.sample import LOOP_GAP, SHORTEST_LOOP, Mode
from app.formats.s7xx.storage import TAIL_FRAMES
from app.formats.sound.filter_fitting import cutoff_and_depth, velocity_as_sweep
from app.formats.sound.fitting import (
    Curves,
    fewer_stages,
    level_of,
    lfo_onset,
    middle_key,
    nearest,
    nearest_curve,
    nearest_response,
    seconds_as,
    with_guard,
)
from app.formats.sound.instrument import Envelope, Shape, Stage, Zone
from app.formats.sound.sample import Sample

Values = dict[str, float]

_SIGNED = range(-63, 64)
_CURVE_SETTINGS = list(product((1, 0, 2, 3), sorted(range(-60, 61, 4), key=abs)))  # the plainest first
_FOLLOW_CENTS = 100 / 8
_CURVE_FOR_EXPONENTIAL = 1.05  # so much longer than one of equal area, it stays within 2.5 dB
_COARSE_LEVEL = 32  # below this, a step of level is over a quarter of a decibel
_PAN_CODES = {mode: code for code, mode in to_instrument.PAN_MODES.items()}


def sample_bytes(sample: Sample) -> bytes:
    return with_guard(sample, TAIL_FRAMES).astype("<i2").tobytes()


def _mode(sample: Sample) -> Mode:
    loop = sample.loop
    if sample.reverse:
        return Mode.REVERSE if loop else Mode.REVERSE_ONCE
    if loop is None:
        return Mode.ONE_SHOT
    if loop.ping_pong:
        return Mode.ALTERNATE
    if not sample.leaves_loop:
        return Mode.FORWARD
    return Mode.FORWARD_RELEASE if sample.release_loop else Mode.FORWARD_ONCE


def _split(point: float) -> tuple[int, int]:
    return divmod(round(point * 256), 256)


def sample_values(sample: Sample) -> Values:
    mode, loop, release = _mode(sample), sample.loop, sample.release_loop
    start, loop_start, end = sample.start, float(sample.start), sample.end
    if loop and mode == Mode.REVERSE:
        start, loop_start = int(loop.start), loop.end
    elif loop:
        loop_start, end = loop.start, loop.end
    # An unused release loop lies where the samplers put it, past the loop's end, and marks the audio's end.
    release_start = float(
        max(
            end + LOOP_GAP, (sample.end if mode == Mode.FORWARD_ONCE else sample.audio.length) - SHORTEST_LOOP
        )
    )
    release_end = int(release_start) + SHORTEST_LOOP
    if release and mode == Mode.FORWARD_RELEASE:
        release_start, release_end = release.start, release.end
    return {
        "loop_mode": mode,
        "start": start,
        **dict(zip(("loop_start", "loop_start_fine"), _split(loop_start), strict=True)),
        "loop_end": end,
        "loop_tune": loop.tune if loop else 0,
        **dict(zip(("release_start", "release_start_fine"), _split(release_start), strict=True)),
        "release_end": release_end,
        "release_tune": release.tune if release else 0,
        "root_key": sample.root_key,
        "rate": sample.rate,
    }


def _slot_values(number: int, zone: Zone, gain: float) -> Values:
    stored_root = min(max(zone.sample.root_key, 21), 108)
    follow = min(max(round(zone.key_follow / _FOLLOW_CENTS), -16), 16)
    middle = middle_key(zone)  # where the key follow is not the zone's own, this key stays in tune
    cents = zone.cents(middle) - (middle - stored_root) * follow * _FOLLOW_CENTS
    coarse = round(cents / 100)
    values: Values = {
        "key_follow": follow,
        "level": level_of(gain),
        "pan": _PAN_CODES.get(zone.pan_mode, min(max(32 * zone.pan, -32), 32)),
        "coarse_tune": coarse,
        "fine_tune": cents - 100 * coarse,
        "low_velocity": zone.velocities.low,
        "low_fade": zone.velocities.fade_low,
        "high_velocity": zone.velocities.high,
        "high_fade": zone.velocities.fade_high,
    }
    return {f"slot_{number}_{key}": value for key, value in values.items()}


def _three_stages(envelope: Envelope) -> list[Stage]:
    """The stages up to the sustain. Only the third is curved, so a curved decay goes there."""
    levels = (envelope.start, *(stage.level for stage in envelope.attack))
    moving = [s for s, before in zip(envelope.attack, levels, strict=False) if s.seconds or s.level != before]
    *first, last = fewer_stages(moving, 3) or [Stage(0, envelope.start)]
    if last.shape == Shape.LINEAR:
        return [*first, last, *[Stage(0, last.level)] * (2 - len(first))]
    before = first[-1].level if first else envelope.start
    if last.shape == Shape.EXPONENTIAL and len(first) < 2:
        # A line most of the way and then a curve follow it within 3 dB, down to 30 dB below.
        first.append(Stage(0.145 * last.seconds, last.level + 0.3 * (before - last.level)))
        last = Stage(0.55 * last.seconds, last.level, Shape.QUADRATIC)
    pause = Stage(0, first[-1].level if first else before)
    return [*first, *[pause] * (2 - len(first)), last]


@lru_cache(maxsize=256)
def _envelope_values(name: str, envelope: Envelope) -> Values:
    envelope = envelope.timed()
    stages = [*_three_stages(envelope), *(fewer_stages(envelope.release, 1) or [Stage(0, 0)])]
    values: Values = {
        f"{name}_time_velocity": envelope.attack_by_velocity / laws.VELOCITY_HALVINGS,
        f"{name}_release_velocity": envelope.release_by_velocity / laws.VELOCITY_HALVINGS,
        f"{name}_time_key_follow": envelope.time_by_key / laws.SHARE,
        f"{name}_key_point": envelope.key_centre,
    }
    for number, (stage, shape) in enumerate(zip(stages, to_instrument.SHAPES, strict=True), 1):
        longer = _CURVE_FOR_EXPONENTIAL if stage.shape is Shape.EXPONENTIAL else 1
        values[f"{name}_time_{number}"] = nearest(laws.seconds, longer * seconds_as(stage, shape))
        values[f"{name}_level_{number}"] = 127 * stage.level
    return values


@cache
def _velocity_curves() -> Curves:
    return np.array([laws.velocity(*setting) for setting in _CURVE_SETTINGS])


def _mix_values(zones: Sequence[Zone], loudest: float) -> Values:
    """The slots share one velocity curve. Very quiet ones get their precision from the partial's level."""
    index, gains = nearest_response(_velocity_curves(), zones, loudest)
    level = math.ceil(127 * max(gains)) if 0 < 127 * max(gains) < _COARSE_LEVEL else 127
    curve, sense = _CURVE_SETTINGS[index]
    values: Values = {"tva_curve": curve, "tva_curve_sense": sense, "level": level}
    for number, (zone, gain) in enumerate(zip(zones, gains, strict=True), 1):
        values |= _slot_values(number, zone, gain / laws.gain(level))
    return values


def _tvf_values(zone: Zone) -> Values:
    """The TVF's envelope also moves the pitch, so the filter's wins where the two differ."""
    tvf = zone.filter if zone.pitch or not zone.filter else velocity_as_sweep(zone.filter)
    cutoff_sweep = tvf.sweep if tvf else None
    values: Values = {"filter_mode": FILTER_OFF}
    if sweep := cutoff_sweep or zone.pitch:
        depth = sweep.velocity[127] - sweep.velocity[0]
        values |= _envelope_values("tvf", sweep.envelope) | {
            "tvf_velocity_sense": depth / laws.SHARE,
            "tvf_curve": nearest_curve(
                lambda curve: laws.velocity(curve, 0, depth), sweep.velocity, (1, 2, 3)
            ),
            "tvf_depth_key_follow": sweep.depth_by_key / laws.SHARE,
        }
        if zone.pitch and zone.pitch.envelope == sweep.envelope:
            values["pitch_depth"] = zone.pitch.cents / laws.PITCH_SWEEP_CENTS
    if tvf:
        resonance = nearest(laws.resonance, tvf.q)
        cutoff, cents = cutoff_and_depth(tvf, laws.cutoff, laws.resonance(resonance), laws.CLOCK)
        values |= {
            "filter_mode": to_instrument.FILTER_MODES.index(tvf.mode),
            "cutoff": cutoff,
            "resonance": resonance,
            "cutoff_key_follow": tvf.key_follow / laws.CUTOFF_KEY_CENTS,
            "tvf_key_point": tvf.key_centre,
            "tvf_depth": cents / laws.cutoff_sweep(1),
        }
    return values


def _lfo_values(zone: Zone) -> Values:
    if not zone.lfos:
        return {}
    lfo = zone.lfos[0]
    return {
        "lfo_waveform": to_instrument.WAVEFORMS.index(lfo.waveform),
        "lfo_rate": nearest(laws.lfo_rate, lfo.hertz),
        "lfo_key_sync": lfo.key_sync,
        "lfo_delay": nearest(laws.lfo_delay, lfo_onset(lfo, laws.LFO_SILENT_SHARE)),
        "lfo_delay_key_follow": lfo.delay_by_key / laws.SHARE,
        "lfo_detune": lfo.detune / laws.LFO_DETUNE,
        "lfo_pitch": nearest(laws.vibrato, lfo.pitch, _SIGNED),
        "lfo_cutoff": lfo.cutoff / laws.LFO_CUTOFF_CENTS,
        "lfo_level": lfo.level / laws.SHARE,
        "lfo_pan": lfo.pan / laws.SHARE,
    }


def partial_values(zones: Sequence[Zone], loudest: float, in_one_shot_patch: bool = False) -> Values:
    """Up to four zones. They share the envelopes, filter and LFO of the first."""
    first, amplitude = zones[0], zones[0].amplitude
    if first.one_shot and not (in_one_shot_patch or first.sample.loop):
        amplitude = replace(
            amplitude, release=(Stage(60, 0),)
        )  # the slowest release stands in for the switch
    values = _envelope_values("tva", amplitude) | _tvf_values(first) | _lfo_values(first)
    return (
        values
        | _mix_values(zones, loudest)
        | {"level_key_follow": first.gain_by_key / laws.LEVEL_KEY_DECIBELS}
    )


def patch_values(zones: Sequence[Zone]) -> Values:
    first = zones[0]
    values: Values = {
        "bend_up": first.bend_up / 100,
        "bend_down": first.bend_down / 100,
        "controller": first.controller,
        "one_shot": all(zone.one_shot for zone in zones),
    }
    for source_key, source in to_instrument.SOURCES.items():
        for target_key, (target, law) in to_instrument.TARGETS.items():
            amount = sum(r.amount for r in first.routes if (r.source, r.target) == (source, target))
            if first.routes:  # without any, a new patch's vibrato on the wheel stays
                values[f"{source_key}_{target_key}"] = nearest(law, amount, _SIGNED) if amount else 0
    return values
