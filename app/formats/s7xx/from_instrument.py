"""Turns the neutral instrument into the values of S-7XX records: the way back through `to_instrument`."""

from collections.abc import Sequence
from functools import lru_cache
from itertools import product

from app.formats.s7xx import laws, to_instrument
from app.formats.s7xx.records.partial import FILTER_OFF
from app.formats.s7xx.records.sample import Mode
from app.formats.s7xx.storage import TAIL_FRAMES
from app.formats.sound.fitting import (
    fewer_stages,
    nearest,
    nearest_curve,
    seconds_as,
    unsupported,
    with_guard,
)
from app.formats.sound.instrument import Curve, Envelope, Stage, Zone
from app.formats.sound.sample import Sample

Values = dict[str, float]

_SIGNED = range(-63, 64)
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
        max(end + 10, (sample.end if mode == Mode.FORWARD_ONCE else sample.audio.length) - 4)
    )
    release_end = int(release_start) + 4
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


def _slot_values(number: int, zone: Zone, loudest: float) -> Values:
    stored_root = min(max(zone.sample.root_key, 21), 108)
    cents = zone.cents(stored_root)
    coarse = round(cents / 100)
    values: Values = {
        "key_follow": zone.key_follow * 8 / 100,
        "level": 127 * zone.gain * zone.sample.gain / loudest,
        "pan": _PAN_CODES.get(zone.pan_mode, min(max(32 * zone.pan, -32), 32)),
        "coarse_tune": coarse,
        "fine_tune": cents - 100 * coarse,
        "low_velocity": zone.velocities.low,
        "low_fade": zone.velocities.fade_low,
        "high_velocity": zone.velocities.high,
        "high_fade": zone.velocities.fade_high,
    }
    return {f"slot_{number}_{key}": value for key, value in values.items()}


def _envelope_values(name: str, envelope: Envelope) -> Values:
    envelope = envelope.timed()
    attack = fewer_stages(envelope.attack, 3) or [Stage(0, envelope.start)]
    attack += [Stage(0, attack[-1].level)] * (3 - len(attack))
    stages = [*attack, *(fewer_stages(envelope.release, 1) or [Stage(0, 0)])]
    values: Values = {
        f"{name}_time_velocity": envelope.attack_by_velocity / laws.VELOCITY_HALVINGS,
        f"{name}_release_velocity": envelope.release_by_velocity / laws.VELOCITY_HALVINGS,
        f"{name}_time_key_follow": envelope.time_by_key / laws.SHARE,
        f"{name}_key_point": envelope.key_centre,
    }
    for number, (stage, shape) in enumerate(zip(stages, to_instrument.SHAPES, strict=True), 1):
        values[f"{name}_time_{number}"] = nearest(laws.seconds, seconds_as(stage, shape))
        values[f"{name}_level_{number}"] = 127 * stage.level
    return values


@lru_cache(maxsize=256)
def _velocity_values(curve: Curve) -> Values:
    settings = product(range(4), sorted(range(-60, 61, 4), key=abs))
    number, sense = nearest_curve(lambda setting: laws.velocity(*setting), curve, settings)
    return {"tva_curve": number, "tva_curve_sense": sense}


def _tvf_values(zone: Zone) -> Values:
    """The TVF's envelope also moves the pitch, so the filter's wins where a zone has both."""
    tvf = zone.filter
    cutoff_sweep = tvf.sweep if tvf else None
    values: Values = {"filter_mode": FILTER_OFF}
    if sweep := cutoff_sweep or zone.pitch:
        values |= _envelope_values("tvf", sweep.envelope)
        values["tvf_velocity_sense"] = (sweep.velocity[127] - sweep.velocity[0]) / laws.SHARE
        values["pitch_depth"] = 0 if cutoff_sweep else sweep.cents / laws.PITCH_SWEEP_CENTS
    if tvf:
        values |= {
            "filter_mode": to_instrument.FILTER_MODES.index(tvf.mode),
            "cutoff": nearest(laws.cutoff, tvf.cutoff),
            "resonance": nearest(laws.resonance, tvf.q),
            "cutoff_key_follow": tvf.key_follow / laws.CUTOFF_KEY_CENTS,
            "tvf_key_point": tvf.key_centre,
            "tvf_depth": cutoff_sweep.cents / laws.cutoff_sweep(1) if cutoff_sweep else 0,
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
        "lfo_delay": nearest(laws.seconds, 2 * lfo.delay + lfo.fade),
        "lfo_pitch": nearest(laws.vibrato, lfo.pitch, _SIGNED),
        "lfo_cutoff": lfo.cutoff / laws.LFO_CUTOFF_CENTS,
        "lfo_level": lfo.level / laws.SHARE,
        "lfo_pan": lfo.pan / laws.SHARE,
    }


def partial_values(zones: Sequence[Zone], loudest: float) -> Values:
    """Up to four zones. They share the envelopes, filter and LFO of the first."""
    first = zones[0]
    values = _envelope_values("tva", first.amplitude) | _tvf_values(first) | _lfo_values(first)
    values |= _velocity_values(first.velocity) | {
        "level_key_follow": first.gain_by_key / laws.LEVEL_KEY_DECIBELS
    }
    for number, zone in enumerate(zones, 1):
        values |= _slot_values(number, zone, loudest)
    return values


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


def losses(layers: Sequence[Sequence[Zone]]) -> list[str]:
    """What of these stacks of zones no partial can hold."""
    lost = unsupported(
        (zone for layer in layers for zone in layer),
        {
            "a second LFO": lambda z: any(
                lfo.pitch or lfo.cutoff or lfo.level or lfo.pan for lfo in z.lfos[1:]
            ),
            "a pitch envelope beside the filter's": lambda z: z.pitch and z.filter and z.filter.sweep,
            "velocity on the cutoff": lambda z: z.filter and z.filter.velocity_cents,
            "envelope stages beyond four": lambda z: (
                len(z.amplitude.attack) > 3 or len(z.amplitude.release) > 1
            ),
            "key fades": lambda z: z.keys.fade_low or z.keys.fade_high,
            "delayed zones": lambda z: z.delay,
        },
    )
    if any(len(layer) > 4 for layer in layers):
        lost.append("layers beyond four on a key")
    if any(len({(z.amplitude, z.filter, z.velocity) for z in layer}) > 1 for layer in layers):
        lost.append("separate envelopes, filters and velocity curves for the layers of one key")
    return lost
