"""Writing zones as the text of an SFZ file."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from app.formats.exchange.simplified_zones import Adsr, adsr, decibels, filter_sweep, pitch_sweep
from app.formats.exchange.stereo import paired
from app.formats.sound.instrument import (
    FilterMode,
    Lfo,
    PanMode,
    Source,
    Span,
    Sweep,
    Target,
    Waveform,
    Zone,
)
from app.formats.sound.sample import Sample

Opcodes = dict[str, float | str]

# Decay and release are exponential, and their stated time is that of a fall by 78 dB.
DECAY_DECIBELS = 78
STEREO_GAIN = math.sqrt(0.5)  # each side of a stereo file is as loud as that of a centred mono one
FILTERS = {FilterMode.LOW_PASS: "lpf_2p", FilterMode.BAND_PASS: "bpf_2p", FilterMode.HIGH_PASS: "hpf_2p"}
WAVES = {
    Waveform.TRIANGLE: 0,
    Waveform.SINE: 1,
    Waveform.SQUARE: 3,
    Waveform.SAW_UP: 6,
    Waveform.SAW_DOWN: 7,
    Waveform.RANDOM: 12,
}

_SYNTAX = re.compile(r"[=$]|(?<!\S)#")  # a path cannot be quoted, so these would end it or be expanded
_CURVE_POINTS = (1, *range(8, 127, 8), 127)


@dataclass(frozen=True)
class Region:
    zone: Zone
    halves: tuple[Sample, ...]  # what its file holds


def regions(zones: Sequence[Zone], mono: bool) -> Iterator[Region]:
    """One for each plain zone; one for two that play a stereo pair alike."""
    for pair in paired(zones):
        if len(pair) == 2 and not mono and _play_alike(*pair):
            yield Region(
                replace(pair[0], pan=0, gain=pair[0].gain / STEREO_GAIN), (pair[0].sample, pair[1].sample)
            )
        else:
            yield from (Region(zone, (zone.sample,)) for zone in pair)


def path_text(name: str) -> str:
    """A file's or folder's name without what SFZ would take for its own syntax."""
    return _SYNTAX.sub("_", name)


def sfz_text(name: str, placed: Sequence[tuple[Region, str]]) -> str:
    """`placed` gives each region the path of its file."""
    many_channels = len({region.zone.channel for region, _ in placed}) > 1
    # While sfizz streams a file, a note that it renders quickly can end before its loop has been read.
    lines = [_comment(name), "<control> hint_ram_based=1"]
    for region, path in placed:
        zone = region.zone
        rows = [
            _ranges(zone, many_channels),
            _points(zone),
            _pitch(zone),
            _level(zone),
            _velocity(zone),
            _filter(zone),
            *(_lfo(number, lfo, zone) for number, lfo in enumerate(zone.lfos, 1)),
        ]
        lines += ["", _comment(zone.name or zone.sample.name), "<region>", f"sample={path}"]
        lines += [" ".join(f"{key}={_text(value)}" for key, value in row.items()) for row in rows if row]
    return "\n".join([*lines, ""])


def _play_alike(left: Zone, right: Zone) -> bool:
    sample = replace(right.sample, audio=left.sample.audio, side="L", source=left.sample.source)
    mirrored = replace(right, sample=sample, id=left.id, source=left.source, name=left.name, pan=-right.pan)
    return left.pan == -1 and mirrored == left


def _comment(text: str) -> str:
    """Some players look for headers and opcodes even here."""
    return "// " + "".join(
        char if char.isprintable() and char not in "<>=*$\\" else " " for char in path_text(text)
    )


def _text(value: float | str) -> str:
    return value if isinstance(value, str) else f"{round(value, 4) + 0:.4f}".rstrip("0").rstrip(".")


def _unless_zero(opcodes: dict[str, float]) -> Opcodes:
    return {key: value for key, value in opcodes.items() if round(value, 4)}


def _ranges(zone: Zone, many_channels: bool) -> Opcodes:
    keys, velocities = zone.keys, zone.velocities
    opcodes: Opcodes = {"lokey": keys.low, "hikey": keys.high}
    opcodes |= {"lovel": max(velocities.low, 1), "hivel": velocities.high}
    opcodes |= _fades(keys, "key") | _fades(velocities, "vel")
    if many_channels and zone.channel is not None:
        opcodes |= {"lochan": zone.channel + 1, "hichan": zone.channel + 1}
    if zone.group:
        opcodes |= dict.fromkeys(("group", "off_by"), 1000 * zone.part + zone.group)
    return opcodes | _unless_zero({"note_polyphony": int(zone.mono), "delay": zone.delay})


def _fades(span: Span, what: str) -> Opcodes:
    opcodes: Opcodes = {}
    if span.fade_low:
        opcodes |= {
            f"xfin_lo{what}": max(span.low - 1, 0),
            f"xfin_hi{what}": min(span.low + span.fade_low, 127),
        }
    if span.fade_high:
        opcodes |= {
            f"xfout_lo{what}": max(span.high - span.fade_high, 0),
            f"xfout_hi{what}": min(span.high + 1, 127),
        }
    return opcodes and opcodes | {f"xf_{what}curve": "gain"}


def _points(zone: Zone) -> Opcodes:
    sample, loop = zone.sample, zone.sample.loop
    opcodes = _unless_zero({"offset": sample.start})
    if loop is None:
        return opcodes | {"end": sample.end - 1, "loop_mode": "one_shot" if zone.one_shot else "no_loop"}
    if sample.leaves_loop and not sample.release_loop:
        opcodes |= {"end": max(sample.end, loop.end) - 1, "loop_mode": "loop_sustain"}
    return {"loop_mode": "loop_continuous"} | opcodes | {"loop_start": loop.start, "loop_end": loop.end - 1}


def _pitch(zone: Zone) -> Opcodes:
    sweep = pitch_sweep(zone)
    tune = zone.tune + zone.sample.tune + (sweep.base if sweep else 0)
    keys = math.trunc(tune / 100)
    opcodes: Opcodes = {"pitch_keycenter": zone.sample.root_key}
    opcodes |= _unless_zero({"transpose": keys, "tune": tune - 100 * keys, "pitch_random": zone.random_tune})
    if zone.key_follow != 100:
        opcodes["pitch_keytrack"] = zone.key_follow
    opcodes |= {"bend_up": zone.bend_up, "bend_down": -zone.bend_down}
    return opcodes | (_sweep("pitcheg", sweep, zone.pitch) if sweep and zone.pitch else {})


def _level(zone: Zone) -> Opcodes:
    shape = adsr(zone.amplitude, zone, from_zero=True)
    volume = decibels(zone.gain * zone.sample.gain * shape.depth)
    opcodes = _unless_zero({"volume": volume, "pan": 100 * zone.pan})
    if zone.gain_by_key:
        opcodes |= {"amp_keytrack": zone.gain_by_key / 12, "amp_keycenter": zone.amplitude.key_centre}
    if zone.pan_mode in (PanMode.KEY_UP, PanMode.KEY_DOWN):
        opcodes["pan_keytrack"] = 100 / 48 * (1 if zone.pan_mode is PanMode.KEY_UP else -1)
    elif zone.pan_mode is not PanMode.FIXED:
        opcodes["pan_random"] = 100
    return opcodes | _envelope("ampeg", shape)


def _velocity(zone: Zone) -> Opcodes:
    if min(zone.velocity) == 1:
        return {"amp_veltrack": 0}
    return {f"amp_velcurve_{velocity}": zone.velocity[velocity] for velocity in _CURVE_POINTS}


def _filter(zone: Zone) -> Opcodes:
    if not (filter := zone.filter):
        return {}
    cutoff, sweep = filter_sweep(zone, filter)
    soft, loud = (filter.velocity_cents * (filter.velocity[velocity] - 1) for velocity in (0, 127))
    opcodes: Opcodes = {"fil_type": FILTERS[filter.mode], "cutoff": cutoff * 2 ** (soft / 1200)}
    opcodes |= _unless_zero({"resonance": min(max(decibels(filter.q), 0), 40), "fil_veltrack": loud - soft})
    if filter.key_follow:
        opcodes |= {"fil_keytrack": filter.key_follow, "fil_keycenter": filter.key_centre}
    return opcodes | (_sweep("fileg", sweep, filter.sweep) if sweep and filter.sweep else {})


def _sweep(prefix: str, shape: Adsr, sweep: Sweep) -> Opcodes:
    soft, loud = (
        shape.depth * sweep.velocity[velocity] / (max(sweep.velocity) or 1) for velocity in (0, 127)
    )
    depths = {f"{prefix}_depth": soft, f"{prefix}_vel2depth": loud - soft}
    return _unless_zero(depths) | _envelope(prefix, shape)


def _envelope(prefix: str, shape: Adsr) -> Opcodes:
    times = {"delay": shape.delay, "attack": shape.attack, "hold": shape.hold}
    times |= {"decay": shape.decay * DECAY_DECIBELS / 20, "release": shape.release * DECAY_DECIBELS / 20}
    opcodes = _unless_zero({f"{prefix}_{stage}": min(seconds, 100) for stage, seconds in times.items()})
    return opcodes | {f"{prefix}_sustain": 100 * shape.sustain}


def _lfo(number: int, lfo: Lfo, zone: Zone) -> Opcodes:
    wheel = (route for route in zone.routes if route.source is Source.MODULATION and number == 1)
    depths = {
        "pitch": lfo.pitch,
        "cutoff": lfo.cutoff if zone.filter else 0,
        "volume": math.copysign(decibels(1 + abs(lfo.level)), lfo.level),
        "pan": 100 * lfo.pan,
        "pitch_oncc1": sum(route.amount for route in wheel if route.target is Target.LFO_PITCH),
    }
    if lfo.waveform not in WAVES or not any(depths.values()):
        return {}
    settings = _unless_zero({"delay": lfo.delay, "fade": lfo.fade, "offset": lfo.offset} | depths)
    opcodes = {"freq": lfo.hertz, "wave": WAVES[lfo.waveform]} | settings
    return {f"lfo{number:02}_{key}": value for key, value in opcodes.items()}
