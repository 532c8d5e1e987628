"""Turns the neutral instrument into the values of S-5XX records: the way back through `to_instrument`."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from app.formats.s5xx import laws, to_instrument
from app.formats.s5xx.records.patch import KeyMode
from app.formats.s5xx.records.tone import MAX_FRAMES, Mode
from app.formats.sound.contours import Voice
from app.formats.sound.filter_fitting import cutoff_and_depth, shifted, velocity_as_sweep
from app.formats.sound.fitting import (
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
from app.formats.sound.instrument import Envelope, FilterMode, Shape, Stage, Waveform, Zone
from app.formats.sound.pcm import Pcm
from app.formats.sound.sample import Sample

Values = dict[str, float]

_CURVES = range(6)
_USUAL_HOLD = 0.7  # seconds
_HIGHEST_AUDIBLE = 15_000  # hertz, at the higher of the two rates


def wave(sample: Sample) -> Pcm:
    """Nothing plays after a loop here, but the audio there is kept for a later edit."""
    return with_guard(sample, 1)[:MAX_FRAMES]


def sample_values(sample: Sample, tune: float = 0) -> Values:
    """Whole semitones of the tuning go into the root key."""
    loop = None if sample.reverse else sample.loop
    mode = Mode.REVERSE if sample.reverse else Mode.ONE_SHOT
    if loop:
        mode = Mode.ALTERNATE if loop.ping_pong else Mode.FORWARD
    cents = sample.tune + tune
    root = min(max(sample.root_key - round(cents / 100), 11), 120)
    return {
        "rate": sample.rate,
        "root_key": root,
        "fine_tune": (cents + 100 * (root - sample.root_key)) / laws.FINE_TUNE_CENTS,
        "loop_mode": mode,
        "start": sample.start,
        "loop_start": loop.start if loop else sample.start,
        "loop_end": loop.end if loop else sample.end,
        "loop_tune": loop.tune / laws.LOOP_TUNE_CENTS if loop else 0,
    }


def _pitch_values(zone: Zone) -> Values:
    """The pitch follows the key wholly or not at all, so it is the zone's own on its middle key."""
    middle = middle_key(zone)
    if zone.key_follow > 50 or (zone.key_follow and zone.keys.low == zone.keys.high):
        return sample_values(
            zone.sample, zone.tune + (middle - zone.sample.root_key) * (zone.key_follow - 100)
        )
    cents = zone.cents(middle)
    shift = round(cents / 100)
    fine = (cents - 100 * shift) / laws.FINE_TUNE_CENTS
    return sample_values(replace(zone.sample, tune=0)) | {
        "pitch_follow": 0,
        "shift": shift,
        "fine_tune": fine,
    }


def _envelope_values(name: str, envelope: Envelope, let_go_at: float | None = None) -> Values:
    """The machine has rates, so a release lasts as long as it should only from one level: `let_go_at`."""
    release = fewer_stages(envelope.release, 2) or [Stage(0, 0)]
    attack = fewer_stages(envelope.attack, 8 - len(release)) or [Stage(0, envelope.start)]
    values: Values = {
        f"{name}_sustain": len(attack),
        f"{name}_end": len(attack) + len(release),
        f"{name}_velocity_rate": envelope.attack_by_velocity / laws.VELOCITY_HALVINGS,
        f"{name}_key_rate": envelope.time_by_key / laws.KEY_HALVINGS,
    }
    level, halvings = 0.0, min(max(envelope.attack_by_velocity, 0), 127 * laws.VELOCITY_HALVINGS)
    attack[0] = replace(attack[0], seconds=attack[0].seconds / 2**halvings)  # its time at velocity 127
    for number, stage in enumerate([*attack, *release], 1):
        level = let_go_at if let_go_at and number == len(attack) + 1 else level
        way = 1 if envelope.by_rate else abs(stage.level - level) or 1
        rate = nearest(to_instrument.TIMES[name], seconds_as(stage, Shape.LINEAR) / way, range(127, 0, -1))
        values |= {f"{name}_rate_{number}": rate, f"{name}_level_{number}": 127 * stage.level}
        level = stage.level
    return values


def _tvf_values(zone: Zone, root: float) -> Values:
    tvf = zone.filter
    if tvf is None or tvf.mode != FilterMode.LOW_PASS:
        return {"filter_on": 0}
    is_still = not (tvf.sweep or tvf.key_follow or tvf.velocity_cents or any(o.cutoff for o in zone.lfos))
    if is_still and tvf.corner() >= _HIGHEST_AUDIBLE:
        return {"filter_on": 0}
    resonance = nearest(laws.resonance, tvf.q)
    wanted = velocity_as_sweep(shifted(tvf, (root - tvf.key_centre) * tvf.key_follow))
    cutoff, cents = cutoff_and_depth(wanted, laws.cutoff, laws.resonance(resonance), laws.CLOCK)
    values: Values = {
        "cutoff": cutoff,
        "resonance": resonance,
        "cutoff_key_follow": tvf.key_follow / laws.CUTOFF_KEY_CENTS,
    }
    if sweep := wanted.sweep:
        steps, response = cents / laws.CUTOFF_CENTS, sweep.velocity
        if not tvf.sweep:  # velocity moves only half of the depth, so the other half is taken off the cutoff
            values["cutoff"], steps = cutoff - steps, steps / laws.TVF_VELOCITY_REACH
            response = tuple(1 - laws.TVF_VELOCITY_REACH * (1 - factor) for factor in response)
        values |= _envelope_values("tvf", sweep.envelope) | {
            "tvf_depth": abs(steps),
            "tvf_polarity": steps < 0,
            "tvf_curve": nearest_curve(laws.tvf_velocity, response, _CURVES),
        }
    return values


def _lfo_values(zone: Zone) -> Values:
    if not zone.lfos:
        return {}
    lfo = zone.lfos[0]
    return {
        "lfo_rate": nearest(laws.lfo_rate, lfo.hertz),
        "lfo_mode": lfo.waveform == Waveform.BEND_UP and lfo.offset == 1,
        "lfo_key_sync": lfo.key_sync,
        "lfo_delay": nearest(laws.lfo_delay, lfo_onset(lfo, laws.LFO_SILENT_SHARE)),
        "lfo_polarity": (lfo.pitch or lfo.cutoff or -lfo.level) < 0,
        "lfo_pitch": abs(lfo.pitch) / laws.VIBRATO_CENTS,
        "lfo_cutoff": abs(lfo.cutoff) / laws.LFO_CUTOFF_CENTS,
        "lfo_level": nearest(lambda depth: laws.tremolo(depth)[1], -abs(lfo.level)),
    }


def _level_values(zone: Zone, scale: float) -> Values:
    """A tone has no level by key, so it takes that of its middle key. An X-Fade turns a curve round."""
    octaves = ((zone.keys.low + zone.keys.high) / 2 - zone.amplitude.key_centre) / 12
    rising = max(zone.velocity, zone.velocity[::-1], key=lambda curve: curve[127])
    wanted = replace(zone, gain=zone.gain * 10 ** (zone.gain_by_key * octaves / 20), velocity=rising)
    curve, [gain] = nearest_response([laws.tva_velocity(curve) for curve in _CURVES], [wanted], scale)
    return {"tva_curve": curve, "level": level_of(gain)}


def tone_values(zone: Zone, loudest: float, s50: bool = False) -> Values:
    amplitude = zone.amplitude
    if zone.one_shot:  # there is no such switch, but a release can be too slow to hear
        amplitude = replace(amplitude, release=(Stage(60, 0),))
    [level] = Voice(replace(zone, delay=0), middle_key(zone), 64).levels(np.array([_USUAL_HOLD]))
    let_go_at = max(float(level), 0.1) if level < 0.9 and len(amplitude.attack) > 1 else None
    values = _pitch_values(zone) | _envelope_values("tva", amplitude, let_go_at) | _lfo_values(zone)
    under_tremolo = 1 if s50 else laws.tremolo(int(values.get("lfo_level", 0)))[0]
    return values | _tvf_values(zone, values["root_key"]) | _level_values(zone, loudest * under_tremolo)


def softest_and_loudest(layer: Sequence[Zone]) -> list[Zone]:
    """The two zones of a key that its two tables take."""
    ordered = sorted(layer, key=lambda zone: (zone.velocities.low, zone.velocity[127] > zone.velocity[1]))
    return ordered if len(ordered) <= 2 else [ordered[0], ordered[-1]]


def patch_values(layers: Sequence[Sequence[Zone]]) -> Values:
    values: Values = {"bend_range": layers[0][0].bend_up / 100, "key_mode": KeyMode.NORMAL}
    if pair := next((layer for layer in layers if len(layer) == 2), None):
        soft, loud = pair
        if soft.velocities.high < 127:
            threshold = (soft.velocities.high + loud.velocities.low + 1) // 2
            values |= {"key_mode": KeyMode.SWITCH, "threshold": threshold}
        else:
            values["key_mode"] = KeyMode.CROSSFADE if soft.velocity[1] > soft.velocity[127] else KeyMode.MIX
    return values
