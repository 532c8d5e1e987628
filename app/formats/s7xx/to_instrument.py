"""Turns S-7XX records into the neutral instrument."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import lru_cache
from functools import partial as bind
from itertools import groupby

from app.formats.s7xx import laws
from app.formats.s7xx.records import partial as partials
from app.formats.s7xx.records import patch as patches
from app.formats.s7xx.records.common import SIDES
from app.formats.s7xx.records.sample import POINTS, RATES, Mode
from app.formats.schema.record import Layout, Record
from app.formats.sound.instrument import (
    Envelope,
    Filter,
    FilterMode,
    Lfo,
    PanMode,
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
from app.formats.sound.sample import Sample, Side, clamp_loop
from app.formats.stored_audio import up_to

FILTER_MODES = (FilterMode.LOW_PASS, FilterMode.BAND_PASS, FilterMode.HIGH_PASS)
WAVEFORMS = tuple(Waveform)
SHAPES = (Shape.LINEAR, Shape.LINEAR, Shape.QUADRATIC, Shape.QUADRATIC)
PAN_MODES = {
    partials.PAN_RANDOM: PanMode.RANDOM,
    partials.PAN_KEY_UP: PanMode.KEY_UP,
    partials.PAN_KEY_DOWN: PanMode.KEY_DOWN,
    partials.PAN_ALTERNATE: PanMode.ALTERNATE,
}
# In the order of a patch's SMT control select.
SOURCES = {
    "bend": Source.BEND,
    "aftertouch": Source.AFTERTOUCH,
    "modulation": Source.MODULATION,
    "controller": Source.CONTROLLER,
}
TARGETS: dict[str, tuple[Target, Callable[[int], float]]] = {
    "pitch": (Target.PITCH, lambda value: 100 * value),
    "level": (Target.LEVEL, lambda value: laws.SHARE * value),
    "cutoff": (Target.CUTOFF, lambda value: laws.CUTOFF_CENTS * value),
    "lfo_rate": (Target.LFO_RATE, lambda value: laws.LFO_RATE_OCTAVES * value),
    "lfo_pitch": (Target.LFO_PITCH, laws.vibrato),
    "lfo_level": (Target.LFO_LEVEL, lambda value: laws.SHARE * value),
    "lfo_cutoff": (Target.LFO_CUTOFF, lambda value: laws.LFO_CUTOFF_CENTS * value),
    "lfo_pan": (Target.LFO_PAN, lambda value: laws.SHARE * value),
}
_NAME_SIZE = 16
_FILTERED = {
    "bend": Source.BEND,
    "modulation": Source.MODULATION,
    "aftertouch": Source.AFTERTOUCH,
    "hold": Source.HOLD,
    "volume": Source.VOLUME,
    "pan": Source.PAN,
}


def split_name(name: str) -> tuple[str, Side | None]:
    if len(name) == 16 and name.endswith(SIDES):
        return name[:14].rstrip(), "L" if name[15] == "L" else "R"
    return name, None


def sample(record: Record, name: str, audio: Audio, source: str, prefix: str = "") -> Sample:
    """`prefix` picks a partial's sub-sample in place of a sample's own fields."""

    def value(key: str) -> int:
        return record.number(prefix + key)

    start, loop_start, end, release_start, release_end = [min(value(key), audio.frames) for key in POINTS]
    mode, rate, (stem, side) = value("loop_mode"), value("rate"), split_name(name)
    loop = release = None
    if mode == Mode.REVERSE:
        loop = clamp_loop(start, loop_start, end, tune=value("loop_tune"))
    elif mode in (Mode.FORWARD, Mode.FORWARD_RELEASE, Mode.FORWARD_ONCE, Mode.ALTERNATE):
        exact = loop_start + value("loop_start_fine") / 256
        loop = clamp_loop(exact, end, end, mode == Mode.ALTERNATE, value("loop_tune"))
    if mode == Mode.FORWARD_RELEASE and release_end >= end:
        exact = release_start + value("release_start_fine") / 256
        release = clamp_loop(exact, release_end, release_end, tune=value("release_tune"))
    leaves = mode in (Mode.FORWARD_RELEASE, Mode.FORWARD_ONCE)
    return Sample(
        stem,
        up_to(audio, max(start, loop_start, end, release_start, release_end)),
        rate if rate in RATES else RATES[rate & 7],
        min(value("root_key"), 127),
        min(start, end),
        max(end, release_end) if leaves else end,
        loop,
        leaves,
        release,
        reverse=mode in (Mode.REVERSE_ONCE, Mode.REVERSE),
        side=side,
        source=source,
    )


def _envelope(partial: Record, name: str, patch: Record) -> Envelope:
    value = partial.clamped
    rest = value("tvf_level_4") if name == "tvf" else 0
    levels = [*(value(f"{name}_level_{n}") for n in (1, 2, 3)), rest]
    offsets = (patch.clamped("attack_offset"), 0, 0, patch.clamped("release_offset"))
    stages = tuple(
        Stage(laws.seconds(value(f"{name}_time_{n + 1}") + offsets[n]), levels[n] / 127, SHAPES[n])
        for n in range(4)
    )
    return Envelope(
        stages[:3],
        stages[3:],
        rest / 127,
        attack_by_velocity=laws.VELOCITY_HALVINGS * value(f"{name}_time_velocity"),
        release_by_velocity=laws.VELOCITY_HALVINGS * value(f"{name}_release_velocity"),
        time_by_key=laws.SHARE * value(f"{name}_time_key_follow"),
        key_centre=value(f"{name}_key_point"),
    )


def _sweep(partial: Record, patch: Record, cents: float) -> Sweep | None:
    if not cents:
        return None
    value = partial.clamped
    curve = laws.velocity(
        min(value("tvf_curve"), 3), value("tvf_curve_sense"), laws.SHARE * value("tvf_velocity_sense")
    )
    return Sweep(_envelope(partial, "tvf", patch), cents, curve, laws.SHARE * value("tvf_depth_key_follow"))


def tvf(partial: Record, patch: Record) -> Filter | None:
    value = partial.clamped
    if partial.number("filter_mode") >= len(FILTER_MODES):
        return None
    return Filter(
        FILTER_MODES[value("filter_mode")],
        laws.cutoff(value("cutoff") + patch.clamped("cutoff_offset")),
        laws.resonance(value("resonance") + patch.clamped("resonance_offset")),
        laws.CUTOFF_KEY_CENTS * value("cutoff_key_follow"),
        value("tvf_key_point"),
        sweep=_sweep(partial, patch, laws.cutoff_sweep(value("tvf_depth"))),
        clock=laws.CLOCK,
    )


def lfo_of(partial: Record) -> Lfo:
    value = partial.clamped
    delay = laws.lfo_delay(value("lfo_delay"))
    return Lfo(
        laws.lfo_rate(value("lfo_rate")),
        WAVEFORMS[value("lfo_waveform")],
        delay=delay * laws.LFO_SILENT_SHARE,
        fade=delay * (1 - laws.LFO_SILENT_SHARE),
        delay_by_key=laws.SHARE * value("lfo_delay_key_follow"),
        key_sync=bool(value("lfo_key_sync")),
        detune=laws.LFO_DETUNE * value("lfo_detune"),
        pitch=laws.vibrato(value("lfo_pitch")),
        cutoff=laws.LFO_CUTOFF_CENTS * value("lfo_cutoff"),
        level=laws.SHARE * value("lfo_level"),
        pan=laws.SHARE * value("lfo_pan"),
    )


def routes(patch: Record) -> tuple[Route, ...]:
    found = [
        Route(source, target, law(patch.clamped(key)))
        for source_key, source in SOURCES.items()
        for target_key, (target, law) in TARGETS.items()
        if patch.get(key := f"{source_key}_{target_key}")
    ]
    control, sense = patch.number("mix_control"), patch.clamped("mix_sense")
    if sense and control < len(SOURCES):
        found.append(Route(list(SOURCES.values())[control], Target.VELOCITY_MIX, laws.MIX_VELOCITIES * sense))
    return tuple(found)


def _tune(record: Record, prefix: str = "") -> int:
    return 100 * record.clamped(f"{prefix}coarse_tune") + record.clamped(f"{prefix}fine_tune")


def zones(
    partial: Record, samples: dict[int, Sample], patch: Record, source: str, part_pan: int = 0
) -> Iterator[Zone]:
    """A zone for each slot that has a sample, as the partial sounds in this patch, on all keys."""
    settings, name = (partial.layout, _settings_of(partial)), str(partial["name"])
    for number, shaped in _slots(*settings, patch.layout, patch.data, tuple(samples), part_pan).items():
        yield shaped(samples[number], id=f"{source}/{number}", source=source, name=name)


def _settings_of(partial: Record) -> bytes:
    """A partial's bytes, with zeros for its list entry, its name and the samples that it plays."""
    data, base = bytearray(len(partial.data)), partial.layout.fields["level"].base
    own = slice(base + _NAME_SIZE, base + partials.SIZE)
    data[own] = partial.data[own]
    for number in partials.SLOTS:
        link = partial.layout.fields[f"slot_{number}_sample"]
        link.encoding.write(memoryview(data)[link.base :], 0)
    return bytes(data)


@lru_cache(maxsize=64)
def _slots(
    layout: Layout,
    data: bytes,
    patch_layout: Layout,
    patch_data: bytes,
    numbers: tuple[int, ...],
    part_pan: int,
) -> dict[int, Callable[..., Zone]]:
    """What makes a zone of each slot's sample. A patch's partials often differ in their samples alone."""
    partial, patch = Record(layout, data), Record(patch_layout, patch_data)
    value, outer = partial.clamped, patch.clamped
    lfo = lfo_of(partial)
    shared = bind(
        Zone,
        random_tune=laws.ANALOG_FEEL_CENTS * outer("analog_feel"),
        gain_by_key=laws.LEVEL_KEY_DECIBELS * value("level_key_follow"),
        velocity=laws.velocity(value("tva_curve"), value("tva_curve_sense") + outer("velocity_offset")),
        amplitude=_envelope(partial, "tva", patch),
        pitch=_sweep(partial, patch, laws.PITCH_SWEEP_CENTS * value("pitch_depth")),
        filter=tvf(partial, patch),
        one_shot=patch["one_shot"] == 1,
        bend_up=100 * outer("bend_up"),
        bend_down=100 * outer("bend_down"),
        routes=routes(patch),
        controller=outer("controller"),
    )
    slots: dict[int, Callable[..., Zone]] = {}
    for number in numbers:
        slot = f"slot_{number}_"
        pan = value(slot + "pan")
        swing = {partials.PAN_LFO_UP: 1, partials.PAN_LFO_DOWN: -1}.get(pan)
        velocities = Span(
            *(value(slot + key) for key in ("low_velocity", "high_velocity", "low_fade", "high_fade"))
        )
        slots[number] = bind(
            shared,
            velocities=velocities if value("velocity_control") else Span(),
            tune=_tune(partial, slot) + _tune(partial) + _tune(patch) + 1200 * outer("octave_shift"),
            key_follow=laws.key_follow(value(slot + "key_follow")),
            gain=laws.gain(value(slot + "level")) * laws.gain(value("level")) * laws.gain(outer("level")),
            pan=laws.pan(pan if pan <= 32 else 0, value("pan"), outer("pan"), part_pan),
            pan_mode=PAN_MODES.get(pan, PanMode.FIXED),
            lfos=(replace(lfo, pan=swing * (lfo.pan or 1)) if swing else lfo,),
        )
    return slots


def on_keys(zone: Zone, low: int, high: int, assign: int) -> Zone:
    return replace(
        zone, keys=Span(low, high), mono=assign == patches.MONO, group=max(assign - patches.MONO, 0)
    )


def in_part(zones: Iterable[Zone], performance: Record, number: int) -> Iterator[Zone]:
    """The zones cut to the part's keys. Keys in a fade get a zone each, as a span has only its own fades."""
    value, part = performance.clamped, f"part_{number}_"
    span = Span(*(value(part + key) for key in ("low_key", "high_key", "low_fade", "high_fade")))
    channel = f"channel_{value(part + 'channel')}_"
    level, fades = laws.gain(value(part + "level")), [span.gain(key) for key in range(128)]
    in_channel = bind(
        replace,
        part=number - 1,
        channel=value(part + "channel") - 1,
        ignores=frozenset(source for key, source in _FILTERED.items() if performance.get(channel + key) == 0),
        velocity_map=laws.channel_velocities(value(channel + "velocity_curve")),
    )
    for zone in zones:
        keys = range(max(span.low, zone.keys.low), min(span.high, zone.keys.high) + 1)
        for fade, run in groupby(keys, fades.__getitem__):
            low, *rest = run
            cut = Span(low, rest[-1] if rest else low)
            yield in_channel(zone, id=f"{number}/{zone.id}", keys=cut, gain=zone.gain * fade * level)
