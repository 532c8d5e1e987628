"""A region of a SoundFont as neutral zones. Where the format's text leaves room, this follows FluidSynth."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import lru_cache
from itertools import pairwise

import numpy as np

from app.formats.exchange.adsr import Adsr, Fall
from app.formats.exchange.sf2 import modulators as sources
from app.formats.exchange.sf2.generators import (
    BY_KEY,
    COARSE_FRAMES,
    FULL_FALL,
    LOOPS,
    LOOPS_UNTIL_RELEASE,
    OFFSETS,
    OPEN_CUTOFF,
    PLAIN_Q,
    SWEEP_TIMES,
    TIMES,
    VOLUME_TIMES,
    Gen,
    hertz_of,
    resonance_gain,
    seconds_of,
)
from app.formats.exchange.sf2.regions import Region
from app.formats.sound.contours import Doubles
from app.formats.sound.instrument import (
    FLAT,
    Curve,
    Envelope,
    Filter,
    FilterMode,
    Lfo,
    Route,
    Source,
    Span,
    Sweep,
    Target,
    Waveform,
    Zone,
)
from app.formats.sound.sample import Sample, clamp_loop

Remark = Callable[[str], None]  # takes a clause on what is not in the zones

_SHORTEST_RELEASE = 2**-6  # seconds
_BRIEF = 0.03  # seconds; nobody hears a time this short change
_MOST_KEY_STEPS, _MOST_VELOCITY_STEPS = 16, 4

# What a zone cannot vary from note to note: a musician's word for it, and how far it may vary unheard.
_STEADY: dict[Gen, tuple[str, float]] = {
    **dict.fromkeys(TIMES, ("an envelope's or LFO's timing", 240)),
    **dict.fromkeys((Gen.VOLUME_SUSTAIN, Gen.SWEEP_SUSTAIN), ("a sustain level", 30)),
    **dict.fromkeys((Gen.LFO_RATE, Gen.VIBRATO_RATE), ("an LFO's rate", 300)),
    **dict.fromkeys((Gen.LFO_TO_PITCH, Gen.VIBRATO_TO_PITCH), ("the vibrato", 5)),
    **dict.fromkeys((Gen.START, Gen.END), ("the part of the sample that plays", 400)),
    **dict.fromkeys((Gen.LOOP_START, Gen.LOOP_END, *OFFSETS.values()), ("a sample's points", 0.9)),
    Gen.LFO_TO_CUTOFF: ("the filter's LFO", 200),
    Gen.LFO_TO_VOLUME: ("the tremolo", 20),
    Gen.SWEEP_TO_PITCH: ("the pitch envelope", 5),
    Gen.SWEEP_TO_CUTOFF: ("the filter's envelope", 200),
    Gen.CUTOFF: ("the cutoff", 200),
    Gen.RESONANCE: ("the resonance", 30),
    Gen.PAN: ("the pan", 100),
    Gen.ATTENUATION: ("the level", 20),
    Gen.COARSE_TUNE: ("the pitch", 0.04),
    Gen.FINE_TUNE: ("the pitch", 4),
}
# A zone follows the keys in a straight line with these, and the velocity along any curve with those.
_SLOPED = (Gen.CUTOFF, Gen.ATTENUATION, Gen.COARSE_TUNE, Gen.FINE_TUNE)
_CURVED = (Gen.CUTOFF, Gen.ATTENUATION, Gen.SWEEP_TO_PITCH, Gen.SWEEP_TO_CUTOFF)

_SOURCES = {sources.WHEEL: Source.MODULATION, sources.PRESSURE: Source.AFTERTOUCH}
_TARGETS: dict[int, tuple[Target, Callable[[float], float]]] = {
    Gen.FINE_TUNE: (Target.PITCH, float),
    Gen.COARSE_TUNE: (Target.PITCH, lambda keys: 100 * keys),
    Gen.CUTOFF: (Target.CUTOFF, float),
    Gen.ATTENUATION: (Target.LEVEL, lambda centibels: _gain(max(centibels, -120)) - 1),
    Gen.VIBRATO_TO_PITCH: (Target.LFO_PITCH, float),
    Gen.LFO_TO_PITCH: (Target.LFO_PITCH, float),
    Gen.LFO_TO_CUTOFF: (Target.LFO_CUTOFF, float),
    Gen.LFO_TO_VOLUME: (Target.LFO_LEVEL, lambda centibels: _swing(centibels)),
}
_CONTROL_NAMES = {
    sources.WHEEL: "the modulation wheel",
    sources.PRESSURE: "aftertouch",
    sources.KEY_PRESSURE: "polyphonic aftertouch",
    sources.BENDER: "the bender",
}


def zones(region: Region, whole: Sample, remark: Remark) -> Iterator[Zone]:
    """Several zones, where a region varies over its notes in a way that one zone cannot."""
    if region.value(Gen.REVERB) > 0 or region.value(Gen.CHORUS) > 0:
        remark("reverb and chorus were left out")
    for keys in _steps(region, "keys", _MOST_KEY_STEPS, remark):
        for velocities in _steps(region, "velocities", _MOST_VELOCITY_STEPS, remark):
            part = replace(region, keys=keys, velocities=velocities)
            if sample := _sample(part, whole):
                yield _zone(part, sample, remark)
            else:
                remark("zones whose points leave nothing to play were left out")


def _steps(region: Region, axis: str, most: int, remark: Remark) -> list[range]:
    """The region's keys or velocities, in as few equal steps as keep each step steady."""
    whole: range = getattr(region, axis)
    for count in range(1, most + 1):
        edges = sorted({len(whole) * step // count for step in range(count + 1)})
        steps = [whole[first:beyond] for first, beyond in pairwise(edges)]
        if not (varying := {word for step in steps for word in _varying(region, axis, step)}):
            return steps
    for word in sorted(varying):
        remark(f"{word} follows the {axis} in {most} steps")
    return steps


def _varying(region: Region, axis: str, step: range) -> Iterator[str]:
    """Words for what changes audibly within a step, beyond what a zone can follow."""
    keyed = (gen for gen, by_key in BY_KEY.items() if region.stated(by_key) or by_key in region.modulators)
    has_sweep = any(region.by_velocity(gen).any() for gen in (Gen.SWEEP_TO_PITCH, Gen.SWEEP_TO_CUTOFF))
    places = (step[0], step[len(step) // 2], step[-1])
    for gen in map(Gen, _STEADY.keys() & {*region.modulators, *keyed}):
        if (gen in SWEEP_TIMES and not has_sweep) or (axis == "velocities" and gen in _CURVED):
            continue
        if axis == "keys":
            part = replace(region, keys=step)
            values = [part.value(gen, key) for key in places]
            slope = part.for_each_key(gen) if gen in _SLOPED else _time_slope(part, gen)
        else:
            values, slope = [region.value(gen, velocity=max(each, 1)) for each in places], 0
        if gen in TIMES and seconds_of(max(values)) < _BRIEF:
            continue
        word, unheard = _STEADY[gen]
        if np.ptp([value - slope * place for value, place in zip(values, places, strict=True)]) > unheard:
            yield word


def _time_slope(region: Region, gen: Gen) -> float:
    """The timecents for each key by which this generator's envelope follows the keys as a whole.

    That is 0 unless all its stages that are long enough to matter agree.
    """
    times = next((each[1:] for each in (VOLUME_TIMES, SWEEP_TIMES) if gen in each[1:]), ())
    slopes = [
        region.for_each_key(time)
        for time in times
        if seconds_of(max(region.value(time, key) for key in (region.keys[0], region.keys[-1]))) > _BRIEF
    ]
    return slopes[0] if slopes and np.ptp(slopes) * len(region.keys) < _STEADY[gen][1] / 2 else 0


def _sample(region: Region, whole: Sample) -> Sample | None:
    def point(fine: Gen, own: float) -> int:
        moved = own + int(region.value(fine)) + COARSE_FRAMES * int(region.value(OFFSETS[fine]))
        return int(min(max(moved, 0), whole.end))

    start, end = sorted((point(Gen.START, 0), point(Gen.END, whole.end)))
    mode, loop = region.stated(Gen.MODE) & 3, None
    if mode in (LOOPS, LOOPS_UNTIL_RELEASE) and whole.loop:
        first, beyond = sorted((point(Gen.LOOP_START, whole.loop.start), point(Gen.LOOP_END, whole.loop.end)))
        loop = clamp_loop(first, beyond, whole.end) if beyond - first > 1 else None
    if loop:
        start, end = int(loop.start) if start >= loop.end else start, max(end, loop.end)
    root = region.stated(Gen.ROOT_KEY)
    sample = replace(
        whole,
        start=start,
        end=end,
        loop=loop,
        leaves_loop=loop is not None and mode == LOOPS_UNTIL_RELEASE,
        root_key=root if 0 <= root < 128 else whole.root_key,
    )
    return sample if start < end else None


def _zone(region: Region, sample: Sample, remark: Remark) -> Zone:
    key, follow = region.middle_key, region.value(Gen.KEY_FOLLOW)
    # The header's correction moves the root key, so it follows the keys as they do.
    cents = follow * (region.sounding_key(key) - sample.root_key + sample.tune / 100) - sample.tune
    cents += 100 * region.value(Gen.COARSE_TUNE) + region.value(Gen.FINE_TUNE)
    follow *= region.sounding_key(0) != region.sounding_key(1)
    follow += 100 * region.for_each_key(Gen.COARSE_TUNE) + region.for_each_key(Gen.FINE_TUNE)
    gains = 10 ** (region.by_velocity(Gen.ATTENUATION) / -200)
    delay = seconds_of(region.value(Gen.VOLUME_DELAY))
    tvf, lfos = _filter(region, delay), _lfos(region, delay)
    routes, bend = _routes(region, remark)
    if routes and abs(math.log(lfos[0].hertz / hertz_of(region.value(Gen.VIBRATO_RATE)))) > 0.1:
        remark("the vibrato of the wheel and of aftertouch takes the rate of the sound's other LFO")
    if delay > _SHORTEST_RELEASE / 3:
        remark("all that a delayed zone does now comes later by its delay, its release too")
    # A tremolo in decibels swings about a higher level.
    gain = gains.max() / math.prod(math.sqrt(1 - lfo.level**2) for lfo in lfos)
    return Zone(
        sample,
        name=sample.name,
        keys=Span(region.keys[0], region.keys[-1]),
        velocities=Span(region.velocities[0], region.velocities[-1]),
        tune=round(cents - follow * (key - sample.root_key), 6),
        key_follow=follow,
        gain=float(gain) * (resonance_gain(tvf.q) if tvf else 1),
        gain_by_key=-1.2 * region.for_each_key(Gen.ATTENUATION),
        velocity=_curve(gains / gains.max()),
        pan=region.value(Gen.PAN) / 500,
        amplitude=_amplitude(region),
        pitch=_sweep(region, Gen.SWEEP_TO_PITCH, delay),
        filter=tvf,
        lfos=lfos,
        delay=delay,
        group=region.stated(Gen.EXCLUSIVE),
        bend_up=bend,
        bend_down=bend,
        routes=routes,
    )


def _curve(factors: Doubles) -> Curve:
    return _shared_curve(factors.round(6).tobytes())


@lru_cache(maxsize=1024)
def _shared_curve(factors: bytes) -> Curve:
    """Thousands of zones have a few curves among them."""
    return tuple(np.frombuffer(factors).tolist())


def _gain(centibels: float) -> float:
    return math.pow(10, -centibels / 200)


def _swing(centibels: float) -> float:
    """The share by which a level swings, when it goes up and down by so much."""
    return math.tanh(min(max(centibels, -240), 240) * math.log(10) / 200)


def _following_keys(envelope: Envelope, region: Region, decay: Gen) -> Envelope:
    return replace(envelope, time_by_key=-_time_slope(region, decay) / 100, key_centre=region.middle_key)


def _amplitude(region: Region) -> Envelope:
    _, attack, hold, decay, release = (seconds_of(region.value(gen)) for gen in VOLUME_TIMES)
    sustain = _gain(region.value(Gen.VOLUME_SUSTAIN) * FULL_FALL / 100)
    decay, release = (seconds * 60 / FULL_FALL for seconds in (decay, max(release, _SHORTEST_RELEASE)))
    shape = Adsr(0, attack, hold, decay, sustain if sustain > 1e-4 else 0, release, Fall.DECIBELS)
    return _following_keys(shape.envelope(), region, Gen.VOLUME_DECAY)


def _sweep(region: Region, target: Gen, zone_delay: float) -> Sweep | None:
    depths = region.by_velocity(target)
    played = depths[region.velocities.start : region.velocities.stop]
    if not (cents := float(played[np.abs(played).argmax()])):
        return None
    delay, attack, hold, decay, release = (seconds_of(region.value(gen)) for gen in SWEEP_TIMES)
    sustain = 1 - region.value(Gen.SWEEP_SUSTAIN) / 1000
    shape = Adsr(max(delay - zone_delay, 0), attack, hold, decay, sustain, release, Fall.SWEEP)
    envelope = _following_keys(shape.envelope(), region, Gen.SWEEP_DECAY)
    return Sweep(envelope, cents, _curve((depths / cents).clip(-1, 1)))


def _filter(region: Region, zone_delay: float) -> Filter | None:
    cutoffs, sweep = region.by_velocity(Gen.CUTOFF), _sweep(region, Gen.SWEEP_TO_CUTOFF, zone_delay)
    follow, height = region.for_each_key(Gen.CUTOFF), region.value(Gen.RESONANCE)
    is_lowered = follow or (sweep and sweep.cents < 0) or region.value(Gen.LFO_TO_CUTOFF)
    if cutoffs.min() >= OPEN_CUTOFF and not (is_lowered or height):
        return None
    reach = float(np.ptp(cutoffs))
    curve = _curve((cutoffs - cutoffs.min()) / reach) if reach else FLAT
    q = PLAIN_Q / _gain(height)
    return Filter(
        FilterMode.LOW_PASS, hertz_of(cutoffs.max()), q, follow, region.middle_key, reach, curve, sweep
    )


def _lfos(region: Region, zone_delay: float) -> tuple[Lfo, ...]:
    """Both LFOs, and first one that is heard, since a machine may keep no more."""
    vibrato, other = (
        Lfo(
            hertz_of(region.value(rate)),
            Waveform.TRIANGLE,
            max(seconds_of(region.value(wait)) - zone_delay, 0),
        )
        for wait, rate in ((Gen.VIBRATO_DELAY, Gen.VIBRATO_RATE), (Gen.LFO_DELAY, Gen.LFO_RATE))
    )
    vibrato = replace(vibrato, pitch=region.value(Gen.VIBRATO_TO_PITCH))
    pitch, cutoff, volume = map(region.value, (Gen.LFO_TO_PITCH, Gen.LFO_TO_CUTOFF, Gen.LFO_TO_VOLUME))
    if not (pitch or cutoff or volume):
        return (vibrato,)
    other = replace(other, pitch=pitch, cutoff=cutoff, level=_swing(volume))
    return (vibrato, other) if vibrato.pitch else (other, vibrato)


def _routes(region: Region, remark: Remark) -> tuple[tuple[Route, ...], float]:
    """What the wheel and aftertouch do at their fullest, and the cents that the bender reaches."""
    note = region.middle_key, region.middle_velocity
    routes, bend = [], 0.0
    for modulator in (each for alike in region.modulators.values() for each in alike):
        for control in modulator.inputs:
            is_control = control & sources.CONTROLLER or control in _CONTROL_NAMES
            if not is_control or (control, modulator.target) in sources.CHANNEL_CONTROLS:
                continue
            if not (moved := float(modulator.output(*note, raised=control) - modulator.output(*note))):
                continue
            target, unit = _TARGETS.get(modulator.target, (None, float))
            if control == sources.BENDER and target is Target.PITCH:
                bend += round(unit(moved))
            elif control in _SOURCES and target:
                routes.append(Route(_SOURCES[control], target, unit(moved)))
            else:
                name = _CONTROL_NAMES.get(control, f"controller {control & 0x7F}")
                word, _ = _STEADY.get(Gen(modulator.target), ("the effects", 0))
                remark(f"{name} no longer moves {word}")
    return tuple(routes), bend
