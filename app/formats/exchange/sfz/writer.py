"""Writing zones as the text of an SFZ file."""

import math
import re
from collections.abc import Callable, Hashable
from dataclasses import replace
from functools import lru_cache
from operator import attrgetter

import numpy as np

from app.formats.exchange.adsr import Fall
from app.formats.exchange.approximation.envelopes import outline
from app.formats.exchange.approximation.losses import level_errors, level_gaps, other_gaps, worst_of
from app.formats.exchange.sfz.from_zones import CONTROLS, Step, corner_points, steps
from app.formats.exchange.simplified_zones import (
    STEREO_GAIN,
    decibels,
    regions,
    tremolo_decibels,
    tremolo_gain,
)
from app.formats.exchange.writers import Content, FileWriter, PlaceWav
from app.formats.sound.aspects import Gap
from app.formats.sound.instrument import (
    Curve,
    Envelope,
    FilterMode,
    Instrument,
    Lfo,
    PanMode,
    Shape,
    Span,
    Stage,
    Sweep,
    Target,
    Waveform,
    Zone,
)

__all__ = ["DECAY_DECIBELS", "FILTERS", "STEREO_GAIN", "WAVES", "SfzWriter"]

Opcodes = dict[str, float | str]

# Decay and release are exponential, and their stated time is that of a fall by 78 dB.
DECAY_DECIBELS = 78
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
_VELOCITY = 131  # as a controller
_LONGEST = 100  # seconds
_SHORTEST_RELEASE = 0.004
_STEEP = 30  # a stage of this shape leaves (1 − t)³¹ of its way, which is as good as an exponential
_TARGETS: dict[Target, tuple[str, Callable[[float, Lfo], float]]] = {
    Target.PITCH: ("pitch", lambda cents, _: cents),
    Target.CUTOFF: ("cutoff", lambda cents, _: cents),
    Target.LEVEL: ("volume", lambda share, _: decibels(max(1 + share, 0.01))),
    Target.LFO_RATE: ("lfo01_freq", lambda octaves, lfo: lfo.hertz * (2**octaves - 1)),
    Target.LFO_PITCH: ("lfo01_pitch", lambda cents, _: cents),
    Target.LFO_CUTOFF: ("lfo01_cutoff", lambda cents, _: cents),
    Target.LFO_LEVEL: ("lfo01_volume", lambda share, _: tremolo_decibels(share)),
    Target.LFO_PAN: ("lfo01_pan", lambda share, _: 100 * share),
}
# All that shapes a zone's sound, whichever sample it plays at whichever pitch and level.
_shaping = attrgetter(
    *("amplitude", "pitch", "filter", "lfos", "velocity", "routes", "controller", "ignores", "delay"),
    *(
        "one_shot",
        "mono",
        "pan",
        "pan_mode",
        "gain_by_key",
        "key_follow",
        "random_tune",
        "bend_up",
        "bend_down",
    ),
)


class SfzWriter(FileWriter):
    """Most zones of an image are shaped like many others, so each shape is worked out once."""

    def __init__(self, as_stored: bool = False, mono: bool = False) -> None:
        super().__init__(as_stored, mono)
        self._shapes: dict[
            Hashable, tuple[tuple[Gap, ...], dict[tuple[Span, Span], list[tuple[float, str]]]]
        ] = {}

    def wav_name(self, name: str) -> str:
        return _SYNTAX.sub("_", name)

    def content(self, instrument: Instrument, place_wav: PlaceWav) -> Content:
        many_channels = len({zone.channel for zone in instrument.zones}) > 1
        # While sfizz streams a file, a note that it renders quickly can end before its loop has been read.
        lines = [_comment(instrument.name), "<control> hint_ram_based=1"]
        for region in regions(instrument.zones, self.mono):
            zone, (path, _) = region.zone, place_wav(region.halves)
            gaps, shaped = self._shaped(zone)
            self.note(instrument, gaps)
            head = f"\n{_comment(zone.name or zone.sample.name)}\n<region>\nsample={path}"
            own = _line(_points(zone) | _placing(zone, many_channels))
            for gain, text in shaped:
                lines += head, own, f"volume={_number(decibels(zone.gain * zone.sample.gain * gain))} {text}"
        return Content.of("\n".join([*lines, ""]).encode())

    def _shaped(self, zone: Zone) -> tuple[tuple[Gap, ...], list[tuple[float, str]]]:
        """How the zone's regions differ from it; and for each its own gain, and the opcodes that shape it."""
        shape = _shaping(zone), zone.sample.loop is None, zone.sample.release_loop is None
        notes, known = (zone.keys, zone.velocities), self._shapes.get(shape)
        if known and notes in known[1]:
            return known[0], known[1][notes]
        found = list(steps(zone))
        gaps, texts = known or self._shapes.setdefault(shape, (self._gaps_of(zone, found), {}))
        texts[notes] = [_shaping_text(step) for step in found]
        return gaps, texts[notes]

    def _gaps_of(self, zone: Zone, found: list[Step]) -> tuple[Gap, ...]:
        gaps: list[Gap] = []
        middle = found[len(found) // 2]
        for step, key in ((middle, middle.cell.judged_keys[0]), (found[-1], found[-1].cell.key)):
            got, note = replace(step.zone, gain=zone.gain * step.gain), (key, step.cell.velocity)
            gaps += level_gaps(level_errors(self._hearing, zone, got, *note))
            gaps += other_gaps(self._hearing, zone, got, *note)
        return worst_of(gaps)


def _comment(text: str) -> str:
    """Some players look for headers and opcodes even here."""
    text = text if text.isprintable() else "".join(char if char.isprintable() else " " for char in text)
    return "// " + re.sub(r"[<>*\\]", " ", _SYNTAX.sub("_", text))


def _number(value: float) -> str:
    return f"{round(value, 4) + 0:.4f}".rstrip("0").rstrip(".")


def _line(opcodes: Opcodes) -> str:
    return " ".join(
        [f"{key}={_number(value) if isinstance(value, float) else value}" for key, value in opcodes.items()]
    )


def _unless_zero(opcodes: dict[str, float]) -> Opcodes:
    return {key: value for key, value in opcodes.items() if abs(value) >= 5e-5}


def _points(zone: Zone) -> Opcodes:
    sample, loop = zone.sample, zone.sample.loop
    opcodes = _unless_zero({"offset": sample.start})
    if loop is None:
        return opcodes | {"end": sample.end - 1, "loop_mode": "one_shot" if zone.one_shot else "no_loop"}
    if sample.leaves_loop and not sample.release_loop:
        opcodes |= {"end": max(sample.end, loop.end) - 1, "loop_mode": "loop_sustain"}
    return {"loop_mode": "loop_continuous"} | opcodes | {"loop_start": loop.start, "loop_end": loop.end - 1}


def _placing(zone: Zone, many_channels: bool) -> Opcodes:
    """The zone's pitch, channel and group."""
    tune = zone.tune + zone.sample.tune
    keys = math.trunc(tune / 100)
    opcodes: Opcodes = {"pitch_keycenter": zone.sample.root_key}
    opcodes |= _unless_zero({"transpose": keys, "tune": tune - 100 * keys})
    if many_channels and zone.channel is not None:
        opcodes |= {"lochan": zone.channel + 1, "hichan": zone.channel + 1}
    if zone.group:
        opcodes |= dict.fromkeys(("group", "off_by"), 1000 * zone.part + zone.group)
    return opcodes


def _shaping_text(step: Step) -> tuple[float, str]:
    zone, cell, tvf = step.zone, step.cell, step.zone.filter
    ranges: Opcodes = {"lokey": cell.keys[0], "hikey": cell.keys[-1]}
    ranges |= {"lovel": max(cell.velocities[0], 1), "hivel": cell.velocities[-1]}
    peak, amplitude = _amplitude(zone.amplitude)
    # An envelope's number counts from 1 without a gap.
    sweeps = {"pitch": zone.pitch, "cutoff": tvf and tvf.sweep}
    moving = [(target, sweep) for target, sweep in sweeps.items() if sweep]
    rows = [
        ranges | _fades(zone.keys, "key") | _fades(zone.velocities, "vel"),
        _playing(zone),
        _velocity(zone.velocity),
        *amplitude,
        _filter(zone),
        *(_sweep(f"eg{n:02}", *each) for n, each in enumerate(moving, len(amplitude))),
        *_lfos(zone),
    ]
    # SFZ's band-pass peaks at 1.
    gain = step.gain * peak * (max(tvf.q, 1) if tvf and tvf.mode is FilterMode.BAND_PASS else 1)
    return gain * tremolo_gain(zone), "\n".join(_line(row) for row in rows if row)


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
    return opcodes and opcodes | {f"xf_{what}curve": "power" if span.equal_power else "gain"}


def _playing(zone: Zone) -> Opcodes:
    """Where the zone stands, and how it answers the keys and the bender."""
    opcodes = _unless_zero({"pan": 100 * zone.pan}) | {"bend_up": zone.bend_up, "bend_down": -zone.bend_down}
    opcodes |= _unless_zero(
        {"note_polyphony": int(zone.mono), "delay": zone.delay, "pitch_random": zone.random_tune}
    )
    if zone.key_follow != 100:
        opcodes["pitch_keytrack"] = zone.key_follow
    if zone.gain_by_key:
        opcodes |= {"amp_keytrack": zone.gain_by_key / 12, "amp_keycenter": zone.amplitude.key_centre}
    if zone.pan_mode is PanMode.RANDOM:
        opcodes["pan_random"] = 100
    return opcodes


@lru_cache(maxsize=256)
def _velocity(curve: Curve) -> Opcodes:
    if min(curve) == 1:
        return {"amp_veltrack": 0}
    factors = np.array(curve[1:])
    bends = corner_points(np.arange(127.0), factors, np.maximum(factors / 30, 3e-4))
    return {f"amp_velcurve_{index + 1}": float(curve[index + 1]) for index in bends}


def _filter(zone: Zone) -> Opcodes:
    if not (tvf := zone.filter):
        return {}
    opcodes: Opcodes = {
        "fil_type": FILTERS[tvf.mode],
        "cutoff": tvf.cutoff * 2 ** (-tvf.velocity_cents / 1200),
    }
    opcodes |= _unless_zero({"resonance": min(decibels(tvf.q), 40), "fil_veltrack": tvf.velocity_cents})
    if tvf.key_follow:
        opcodes |= {"fil_keytrack": tvf.key_follow, "fil_keycenter": tvf.key_centre}
    return opcodes


def _amplitude(envelope: Envelope) -> tuple[float, list[Opcodes]]:
    """The peak, the plain envelope that every player knows, and if need be one with all the stages."""
    shape, peak = outline(envelope, Fall.DECIBELS)
    times = {"delay": shape.delay, "attack": shape.attack, "hold": shape.hold}
    times |= {"decay": shape.decay * DECAY_DECIBELS / 60, "release": shape.release * DECAY_DECIBELS / 60}
    plain = _unless_zero({f"ampeg_{stage}": min(seconds, _LONGEST) for stage, seconds in times.items()})
    plain["ampeg_sustain"] = 100 * shape.sustain
    is_level = bool(envelope.attack) and all(stage.level == peak for stage in envelope.attack)
    if is_level and (not envelope.start or shape.attack < 0.005) and shape.release < 0.05:
        return peak, [plain]
    attack = tuple(replace(stage, level=stage.level / peak) for stage in envelope.attack)
    release = tuple(
        Stage(max(s.seconds, _SHORTEST_RELEASE), s.level / peak, s.shape) for s in envelope.release
    )
    return peak, [
        plain,
        {"eg01_ampeg": 100} | _stages("eg01", Envelope(attack, release, envelope.start / peak)),
    ]


def _sweep(prefix: str, target: str, sweep: Sweep) -> Opcodes:
    soft, loud = (sweep.cents * sweep.velocity[velocity] for velocity in (0, 127))
    depths = _unless_zero({f"{prefix}_{target}_oncc{_VELOCITY}": loud - soft})
    return {f"{prefix}_{target}": soft} | depths | _stages(prefix, sweep.envelope)


def _stages(prefix: str, envelope: Envelope) -> Opcodes:
    """An envelope drops to 0 after its last point, so one that ends elsewhere gets a long stage more."""
    attack = [Stage(0, envelope.start), *envelope.attack]
    attack[-1] = replace(attack[-1], seconds=max(attack[-1].seconds, 0.001))
    release = list(envelope.release)
    if last := (release or attack)[-1].level:
        release.append(Stage(_LONGEST, last))
    opcodes: Opcodes = {f"{prefix}_sustain": len(attack) - 1}
    for number, stage in enumerate([*attack, *release]):
        seconds, shape = stage.seconds, -1 * (stage.shape is Shape.QUADRATIC)
        if stage.shape is Shape.EXPONENTIAL:
            is_last = number + 1 in (
                len(attack),
                len(attack) + len(envelope.release),
            )  # so it may take longer
            stretch = max(min((_STEEP + 2) / math.log(1000), _LONGEST / max(seconds, 1)), 1) if is_last else 1
            seconds, shape = seconds * stretch, round(2 - stretch * math.log(1000))
        opcodes |= {f"{prefix}_time{number}": seconds, f"{prefix}_level{number}": stage.level}
        opcodes |= _unless_zero({f"{prefix}_shape{number}": shape})
    return opcodes


def _lfos(zone: Zone) -> list[Opcodes]:
    """A row for what the controllers do, and one for each LFO. Controllers act on the first."""
    lfos, routed = zone.lfos or (Lfo(),), dict[str, float]()
    for route in zone.routes:
        name, unit = _TARGETS[route.target]
        if zone.filter or "cutoff" not in name:
            name = f"{name}_oncc{CONTROLS.get(route.source, zone.controller)}"
            routed[name] = routed.get(name, 0) + unit(route.amount, lfos[0])
    rows = [_unless_zero(routed)]
    for number, lfo in enumerate(lfos, 1):
        depths = {"pitch": lfo.pitch, "cutoff": lfo.cutoff if zone.filter else 0}
        depths |= {"volume": tremolo_decibels(lfo.level), "pan": 100 * lfo.pan}
        if any(depths.values()) or any(name.startswith(f"lfo{number:02}") for name in rows[0]):
            settings = _unless_zero({"delay": lfo.delay, "fade": lfo.fade, "offset": lfo.offset} | depths)
            # SFZ's LFO stands still during its delay.
            settings |= _unless_zero({"phase": lfo.hertz * lfo.delay % 1 * any(depths.values())})
            opcodes = {"freq": lfo.hertz, "wave": WAVES[lfo.waveform]} | settings
            rows.append({f"lfo{number:02}_{key}": value for key, value in opcodes.items()})
    return rows
