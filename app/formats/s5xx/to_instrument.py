"""Turns S-5XX records into the neutral instrument."""

from collections.abc import Iterator
from dataclasses import replace

from app.formats.s5xx import laws
from app.formats.s5xx.records.patch import KeyMode
from app.formats.s5xx.records.tone import POINTS, RATES, Mode
from app.formats.schema.record import Record
from app.formats.sound.fitting import seconds_as
from app.formats.sound.instrument import (
    Envelope,
    Filter,
    FilterMode,
    Lfo,
    Route,
    Shape,
    Source,
    Span,
    Stage,
    Sweep,
    Target,
    Waveform,
    Zone,
)
from app.formats.sound.pcm import Audio
from app.formats.sound.sample import Sample, clamp_loop
from app.formats.stored_audio import up_to

TIMES = {"tva": laws.tva_seconds, "tvf": laws.tvf_seconds}
# What full aftertouch does at full sense, in the order of the patch's choices.
_AFTERTOUCH = (
    (Target.LFO_PITCH, 2 * laws.WHEEL_VIBRATO_CENTS),
    (Target.LEVEL, 1),
    (Target.PITCH, 200),
    (Target.PITCH, -200),
    (Target.CUTOFF, 4800),
)
_WHEEL = Route(Source.MODULATION, Target.LFO_PITCH, laws.WHEEL_VIBRATO_CENTS)


def sample(tone: Record, name: str, audio: Audio, source: str) -> Sample:
    start, loop_start, end = (min(tone.number(key), audio.frames) for key in POINTS)
    mode, loop_tune = tone["loop_mode"], tone.clamped("loop_tune") * laws.LOOP_TUNE_CENTS
    looped = mode in (Mode.FORWARD, Mode.ALTERNATE)
    return Sample(
        name,
        up_to(audio, max(start, loop_start, end) + 1),  # the chip reads the frame at the end point
        RATES[0] if tone["rate"] == RATES[0] else RATES[1],
        min(tone.number("root_key"), 127),
        min(start, end),
        end,
        clamp_loop(loop_start, end, end, mode == Mode.ALTERNATE, loop_tune) if looped else None,
        reverse=mode == Mode.REVERSE,
        tune=tone.clamped("fine_tune") * laws.FINE_TUNE_CENTS,
        source=source,
    )


def held_and_last(tone: Record, name: str) -> tuple[int, int]:
    last = tone.clamped(f"{name}_end")
    return min(tone.clamped(f"{name}_sustain"), last), last


def _envelope(tone: Record, name: str) -> Envelope:
    value, (held, last) = tone.clamped, held_and_last(tone, name)
    stages: list[Stage] = []
    for n in range(1, last + 1):
        stage = Stage(TIMES[name](value(f"{name}_rate_{n}")), value(f"{name}_level_{n}") / 127)
        if n in (held, last) and stage.level < (stages[-1].level if stages else 0):
            stage = Stage(seconds_as(stage, Shape.EXPONENTIAL), stage.level, Shape.EXPONENTIAL)
        stages.append(stage)
    # Velocity only slows the first stage, of soft notes. The envelope's times are those at velocity 64.
    halvings = laws.VELOCITY_HALVINGS * value(f"{name}_velocity_rate")
    stages[0] = replace(stages[0], seconds=stages[0].seconds * 2**halvings)
    release = stages[held:]
    if name == "tva" and (not release or release[-1].level):
        release.append(Stage(0.005, 0))  # the voice ends at the end point, whatever its level
    return Envelope(
        tuple(stages[:held]),
        tuple(release),
        by_rate=True,
        attack_by_velocity=halvings,
        time_by_key=laws.KEY_HALVINGS * value(f"{name}_key_rate"),
    )


def tvf(tone: Record) -> Filter | None:
    value = tone.clamped
    if not value("filter_on"):
        return None
    cents = laws.CUTOFF_CENTS * value("tvf_depth") * (-1 if value("tvf_polarity") else 1)
    return Filter(
        FilterMode.LOW_PASS,
        laws.cutoff(value("cutoff")),
        laws.resonance(value("resonance")),
        laws.CUTOFF_KEY_CENTS * value("cutoff_key_follow"),
        value("root_key"),
        sweep=Sweep(_envelope(tone, "tvf"), cents, laws.tvf_velocity(value("tvf_curve"))) if cents else None,
        clock=laws.CLOCK,
    )


def lfo_of(tone: Record, s50: bool) -> Lfo:
    value = tone.clamped
    sign = -1 if value("lfo_polarity") and not s50 else 1
    delay, holds = laws.lfo_delay(value("lfo_delay")), value("lfo_mode") == 1
    return Lfo(
        laws.lfo_rate(value("lfo_rate")),
        Waveform.BEND_UP if holds else Waveform.TRIANGLE,
        delay=delay * laws.LFO_SILENT_SHARE,
        fade=delay * (1 - laws.LFO_SILENT_SHARE),
        key_sync=bool(value("lfo_key_sync")),
        offset=1 if holds else 0,
        pitch=sign * laws.VIBRATO_CENTS * value("lfo_pitch"),
        cutoff=0 if s50 else sign * laws.LFO_CUTOFF_CENTS * value("lfo_cutoff"),
        level=0 if s50 else sign * laws.tremolo(value("lfo_level"))[1],
    )


def zone(tone: Record, wave: Sample, master_tune: int, s50: bool) -> Zone:
    """A tone alone. The S-50 has no filter, and ignores the other bytes that the S-550 added."""
    value = tone.clamped
    follows = value("pitch_follow")
    bend = 200 if s50 or value("bender") else 0
    return Zone(
        wave,
        wave.source,
        wave.source,
        wave.name,
        keys=Span(0, min(wave.root_key + laws.HIGHEST_INTERVAL, 127) if follows else 127),
        tune=master_tune * laws.MASTER_TUNE_CENTS + (0 if follows or s50 else 100 * value("shift")),
        key_follow=100 * follows,
        gain=laws.gain(value("level")) * (1 if s50 else laws.tremolo(value("lfo_level"))[0]),
        velocity=laws.tva_velocity(value("tva_curve")),
        amplitude=_envelope(tone, "tva"),
        filter=None if s50 else tvf(tone),
        lfos=(lfo_of(tone, s50),),
        bend_up=bend,
        bend_down=bend,
        routes=(_WHEEL,),
    )


def in_patch(alone: Zone, patch: Record, table: int, keys: Span, takes_aftertouch: bool) -> Iterator[Zone]:
    """The zones that a tone makes on these keys of one of a patch's tables."""
    value = patch.clamped
    shift = 12 * value("octave_shift")  # the key is shifted before the tables are read
    low, high = max(keys.low - shift, 0), min(min(keys.high, alone.keys.high) - shift, 127)
    if low > high:
        return
    routes = [replace(_WHEEL, amount=_WHEEL.amount * int(patch.get("modulation_depth", 64)) / 64)]
    if takes_aftertouch and value("aftertouch_sense"):
        target, amount = _AFTERTOUCH[value("aftertouch_assign")]
        routes.append(Route(Source.AFTERTOUCH, target, amount * value("aftertouch_sense") / 127))
    bend = 100 * value("bend_range") if alone.bend_up else 0
    played = replace(
        alone,
        id=f"{table}/{alone.id}",
        keys=Span(low, high),
        tune=alone.tune + alone.key_follow * shift,
        gain=alone.gain * laws.gain(value("level")),
        bend_up=bend,
        bend_down=bend,
        routes=tuple(routes),
        filter=alone.filter and replace(alone.filter, key_centre=alone.filter.key_centre - shift),
    )
    yield from _by_key_mode(played, patch, table)


def _by_key_mode(played: Zone, patch: Record, table: int) -> Iterator[Zone]:
    value = patch.clamped
    match value("key_mode"), table:
        case KeyMode.SWITCH, 1:
            if value("threshold") > 1:
                yield replace(played, velocities=Span(0, value("threshold") - 1))
        case KeyMode.SWITCH, 2:
            yield replace(played, velocities=Span(value("threshold"), 127))
        case KeyMode.CROSSFADE, 1:
            yield replace(played, velocity=played.velocity[::-1])
        case KeyMode.MIX, 2:
            lowered = (
                max(factor - (127 - v) / 127 * value("mix_ratio") / 127, 0)
                for v, factor in enumerate(played.velocity)
            )
            yield replace(played, velocity=tuple(lowered))
        case KeyMode.UNISON, _:
            yield played
            yield replace(
                played, id=f"unison/{played.id}", tune=played.tune + value("detune") * laws.FINE_TUNE_CENTS
            )
        case _:
            yield played
