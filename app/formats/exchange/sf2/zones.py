"""A plain zone as the generators and modulators of SoundFont 2."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from enum import IntEnum

from app.formats.exchange.resampling import cents
from app.formats.exchange.simplified_zones import BENDS, Adsr, adsr, decibels, filter_sweep, pitch_sweep
from app.formats.sound.instrument import Curve, FilterMode, Lfo, PanMode, Span, Zone


class Gen(IntEnum):
    START = 0
    END = 1
    LOOP_START = 2
    LOOP_END = 3
    START_COARSE = 4
    LFO_TO_PITCH = 5
    VIBRATO_TO_PITCH = 6
    SWEEP_TO_PITCH = 7
    CUTOFF = 8
    RESONANCE = 9
    LFO_TO_CUTOFF = 10
    SWEEP_TO_CUTOFF = 11
    END_COARSE = 12
    LFO_TO_VOLUME = 13
    PAN = 17
    LFO_DELAY = 21  # then its frequency
    VIBRATO_DELAY = 23
    SWEEP_DELAY = 25  # then attack, hold, decay, sustain and release
    VOLUME_DELAY = 33
    INSTRUMENT = 41
    KEYS = 43
    VELOCITIES = 44
    LOOP_START_COARSE = 45
    ATTENUATION = 48
    LOOP_END_COARSE = 50
    COARSE_TUNE = 51
    FINE_TUNE = 52
    SAMPLE = 53
    MODE = 54
    KEY_FOLLOW = 56
    EXCLUSIVE = 57
    ROOT_KEY = 58


Generators = dict[int, float]

# A modulator's source: an index, with bits for a falling direction, two signs and a concave curve.
_VELOCITY, _KEY, _FALLING, _BIPOLAR, _CONCAVE = 2, 3, 0x100, 0x200, 0x400
_LOWEST_HERTZ = 8.176  # where absolute cents begin
_COARSE = 32768
_FADE_STEPS = 4
_EMU_SCALE = 0.4  # players apply only this share of a zone's attenuation, as the first sound cards did


@dataclass(frozen=True)
class Split:
    """One zone of a SoundFont instrument, without its sample."""

    generators: tuple[tuple[int, int], ...]
    modulators: tuple[tuple[int, int, int], ...]  # source, generator, amount


def splits(zone: Zone) -> Iterator[Split]:
    """Several where the zone fades, or follows the keys in a way that the format cannot state."""
    amplitude = adsr(zone.amplitude, zone, from_zero=True)
    filtering, modulators = _filter(zone)
    pitch = pitch_sweep(zone)
    shared = _points(zone) | _volume_envelope(amplitude, zone) | filtering | _lfos(zone)
    tune = (pitch.base if pitch else 0) + sum(lfo.offset * lfo.pitch for lfo in zone.lfos)
    if pitch and Gen.SWEEP_TO_CUTOFF in shared:  # there is one such envelope, and the filter has it
        tune += pitch.depth * pitch.sustain
    elif pitch:
        shared |= _sweep(pitch, Gen.SWEEP_TO_PITCH)
    shared |= {Gen.PAN: 500 * zone.pan, Gen.EXCLUSIVE: zone.group and (zone.group + 16 * zone.part) % 127 + 1}
    if zone.pan_mode in (PanMode.KEY_UP, PanMode.KEY_DOWN):
        modulators.append((_KEY | _BIPOLAR, Gen.PAN, 667 if zone.pan_mode is PanMode.KEY_UP else -667))
    modulators += _velocity(zone.velocity, zone.velocities)
    follows = zone.key_follow >= 0 and zone.key_follow == round(zone.key_follow)
    key_step = (6 if zone.gain_by_key else 128) if follows else 1
    for low, high in _steps(zone.keys, key_step):
        key = (low + high) // 2
        by_key = zone.gain_by_key * (key - zone.amplitude.key_centre) / 12
        tuning = _tuning(zone, tune, None if follows else key)
        for soft, loud in _steps(zone.velocities, 128):
            fades = zone.keys.gain(key) * zone.velocities.gain((soft + loud) // 2)
            level = (
                decibels(zone.gain * zone.sample.gain * amplitude.depth * max(zone.velocity) * fades) + by_key
            )
            attenuation = {Gen.ATTENUATION: min(max(-10 * level / _EMU_SCALE, 0), 1440)}
            stated = [(int(gen), _word(value)) for gen, value in (shared | tuning | attenuation).items()]
            ranges = ((Gen.KEYS, low | high << 8), (Gen.VELOCITIES, soft | loud << 8))
            generators = (*ranges, *(pair for pair in stated if pair[1] or pair[0] in _NOT_ZERO_BY_DEFAULT))
            yield Split(generators, tuple((source, gen, _word(amount)) for source, gen, amount in modulators))


_NOT_ZERO_BY_DEFAULT = {Gen.CUTOFF, Gen.KEY_FOLLOW, Gen.ROOT_KEY, *range(Gen.LFO_DELAY, Gen.INSTRUMENT)}


def _word(value: float) -> int:
    return min(max(round(value), -32768), 32767)


def _steps(span: Span, widest: int) -> Iterator[tuple[int, int]]:
    """The span in pieces over which its gain hardly changes."""
    edges = set(range(span.low, span.high + 1, widest)) | {span.high + 1}
    for step in range(1, _FADE_STEPS + 1):
        edges |= {span.low + span.fade_low * step // _FADE_STEPS}
        edges |= {span.high + 1 - span.fade_high * step // _FADE_STEPS}
    inside = sorted(edge for edge in edges if span.low <= edge <= span.high + 1)
    return ((low, beyond - 1) for low, beyond in itertools.pairwise(inside))


def _tuning(zone: Zone, shift: float, only_key: int | None) -> Generators:
    root = min(max(zone.sample.root_key, 0), 127) if only_key is None else only_key
    tune = round(zone.cents(root) + shift)
    keys = math.trunc(tune / 100)
    tuning: Generators = {Gen.ROOT_KEY: root, Gen.COARSE_TUNE: keys, Gen.FINE_TUNE: tune - 100 * keys}
    return tuning | ({Gen.KEY_FOLLOW: zone.key_follow} if only_key is None and zone.key_follow != 100 else {})


def header_loop(zone: Zone) -> tuple[int, int]:
    loop = zone.sample.loop
    return (int(loop.start), loop.end) if loop else (0, zone.sample.audio.length)


def point_offsets(zone: Zone, loop: tuple[int, int]) -> Iterator[tuple[int, int]]:
    """The generators that take a header's loop to this zone's, where zones share a sample."""
    if zone.sample.loop:
        start, end = header_loop(zone)
        offsets = _offset(start - loop[0], Gen.LOOP_START, Gen.LOOP_START_COARSE)
        offsets |= _offset(end - loop[1], Gen.LOOP_END, Gen.LOOP_END_COARSE)
        yield from ((gen, int(value)) for gen, value in offsets.items() if value)


def _offset(frames: int, fine: Gen, coarse: Gen) -> Generators:
    steps = math.trunc(frames / _COARSE)
    return {fine: frames - steps * _COARSE, coarse: steps}


def _points(zone: Zone) -> Generators:
    sample = zone.sample
    leaves = sample.leaves_loop and not sample.release_loop
    end = (
        sample.audio.length if sample.loop and not leaves else max(sample.end, header_loop(zone)[1] * leaves)
    )
    points = _offset(sample.start, Gen.START, Gen.START_COARSE)
    points |= _offset(end - sample.audio.length, Gen.END, Gen.END_COARSE)
    return points | {Gen.MODE: 0 if sample.loop is None else 3 if leaves else 1}


def _timecents(seconds: float) -> float:
    return cents(min(max(seconds, 0.001), 100))


def _envelope(first: Gen, shape: Adsr, decay: float, sustain: float, release: float) -> Generators:
    times = {0: shape.delay, 1: shape.attack, 2: shape.hold, 3: decay, 5: release}
    stated: Generators = {
        first + stage: _timecents(seconds) for stage, seconds in times.items() if seconds > 0.001
    }
    return stated | ({first + 4: sustain} if sustain else {})


def _volume_envelope(shape: Adsr, zone: Zone) -> Generators:
    """The volume envelope's generators. Decay and release are stated as the time of a fall by 96 dB."""
    below = min(-decibels(shape.sustain), 96)
    settled = -decibels(shape.sustain + 0.1 * (1 - shape.sustain))
    decay = shape.decay * 96 / settled if settled > 0 else 0
    # The format cannot ignore a note-off, but its longest release comes close.
    release = 100 if zone.one_shot and not zone.sample.loop else shape.release * 96 / 20
    delayed = replace(shape, delay=shape.delay + zone.delay)
    return _envelope(Gen.VOLUME_DELAY, delayed, decay, 10 * below, release)


def _sweep(shape: Adsr, target: Gen) -> Generators:
    """The modulation envelope's generators. Its straight lines are timed for the whole way from 1 to 0."""
    decay = shape.decay / 0.9 / max(1 - shape.sustain, 0.01)
    release = shape.release / 0.9 / (shape.sustain or 1)
    return {target: shape.depth} | _envelope(
        Gen.SWEEP_DELAY, shape, decay, 1000 * (1 - shape.sustain), release
    )


def _filter(zone: Zone) -> tuple[Generators, list[tuple[int, int, float]]]:
    """The first modulator takes the place of the default one, which dulls soft notes."""
    filter = zone.filter
    if filter is None or filter.mode is not FilterMode.LOW_PASS:
        return {}, [(_VELOCITY | _FALLING, Gen.CUTOFF, 0)]
    hertz, sweep = filter_sweep(zone, filter)
    soft, loud = (filter.velocity_cents * (filter.velocity[velocity] - 1) for velocity in (0, 127))
    by_velocity: list[tuple[int, int, float]] = [(_VELOCITY | _FALLING, Gen.CUTOFF, soft - loud)]
    cutoff = cents(hertz / _LOWEST_HERTZ) + loud + filter.key_follow * (64 - filter.key_centre)
    generators: Generators = {Gen.CUTOFF: min(max(cutoff, 1500), 13500)}
    generators[Gen.RESONANCE] = min(max(10 * decibels(filter.q), 0), 960)
    if filter.key_follow:
        by_velocity.append((_KEY | _BIPOLAR, Gen.CUTOFF, 64 * filter.key_follow))
    if sweep and filter.sweep:
        generators |= _sweep(sweep, Gen.SWEEP_TO_CUTOFF)
        if falls := 1 - filter.sweep.velocity[0] / max(filter.sweep.velocity):
            by_velocity.append((_VELOCITY | _FALLING, Gen.SWEEP_TO_CUTOFF, -sweep.depth * falls))
    return generators, by_velocity


def _velocity(curve: Curve, span: Span) -> list[tuple[int, int, float]]:
    """The power of the velocity that meets the curve in the middle of the zone. The default is its square."""
    middle = min(max((span.low + span.high) // 2, 16), 111)
    fall = decibels(curve[middle] / (max(curve) or 1))
    default = _VELOCITY | _FALLING | _CONCAVE
    if curve[127] >= curve[0]:
        return [(default, Gen.ATTENUATION, 480 * fall / decibels(middle / 127))]
    inverse = (_VELOCITY | _CONCAVE, Gen.ATTENUATION, 480 * fall / decibels(1 - middle / 127))
    return [(default, Gen.ATTENUATION, 0), inverse]


def _lfos(zone: Zone) -> Generators:
    """The first moves pitch, cutoff and level; the second only pitch, and it answers the modulation wheel."""
    lfos = [lfo for lfo in zone.lfos if lfo.waveform not in BENDS]
    if not lfos:
        return {}
    first, second = lfos[0], lfos[1] if len(lfos) > 1 else replace(lfos[0], pitch=0, delay=0, fade=0)
    generators: Generators = {Gen.VIBRATO_TO_PITCH: second.pitch} | _lfo_timing(Gen.VIBRATO_DELAY, second)
    if first.pitch or first.cutoff or first.level:
        volume = math.copysign(10 * decibels(1 + abs(first.level)), first.level)
        generators |= {Gen.LFO_TO_PITCH: first.pitch, Gen.LFO_TO_VOLUME: volume}
        generators |= {Gen.LFO_TO_CUTOFF: first.cutoff if zone.filter else 0} | _lfo_timing(
            Gen.LFO_DELAY, first
        )
    return generators


def _lfo_timing(first: Gen, lfo: Lfo) -> Generators:
    timing: Generators = {first + 1: cents(max(lfo.hertz, 0.01) / _LOWEST_HERTZ)}
    return timing | ({first: _timecents(wait)} if (wait := lfo.delay + lfo.fade / 2) else {})
