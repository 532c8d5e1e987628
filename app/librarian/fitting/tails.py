"""Shortening a recording: a fade ends it, or a found loop holds it and the envelope makes it decay."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from app.audio.loops import find_loops
from app.formats.exchange.resampling import resampled
from app.formats.sound.contours import Voice
from app.formats.sound.decay import STEP, decay_of, levels_at
from app.formats.sound.instrument import Envelope, Shape, Stage, Zone
from app.formats.sound.pcm import Audio, Floats, to_floats
from app.formats.sound.sample import GUARD, Loop, Sample, forward
from app.librarian.conform import Halves
from app.librarian.fitting.columns import Sound
from app.librarian.quantising import spilled_audio

_INAUDIBLE = 10 ** (-54 / 20)  # of the recording's peak
_WORTH_A_LOOP = 10 ** (-32 / 20)
_STEADY_FROM = 0.45  # the share of the kept audio that stays as it is; the loop lies after it
_LONGEST_TAIL = 20  # seconds over which a decay is matched
_SHORTEST_LOOP, _FADE = 0.3, 0.4  # shares of the kept audio


def needed_seconds(sample: Sample) -> float:
    """How much of the recording can be heard."""
    if sample.loop:
        return sample.seconds if sample.leaves_loop else (sample.loop.end - sample.start) / sample.rate
    return min(STEP * (int(np.flatnonzero(decay_of(sample) > _INAUDIBLE)[-1]) + 2), sample.seconds)


@dataclass(frozen=True)
class Cut:
    halves: Halves
    steady_from: float | None = None  # with a found loop: the seconds after which the envelope must decay


def cut(halves: Halves, seconds: float, rate: int, may_loop: bool) -> Cut:
    """The recording with at most so many seconds. A new loop is made at `rate`, and so keeps its length."""
    halves = tuple(forward(half) if half.reverse else half for half in halves)
    first = halves[0]
    stop = first.start + max(int(seconds * first.rate), 1)
    if first.loop and first.loop.end <= stop:
        return Cut(tuple(_up_to(half, first.loop.end) for half in halves))
    if not first.loop and first.end <= stop:
        return Cut(tuple(_up_to(half, half.end) for half in halves))
    decay, at = decay_of(first), int(seconds / STEP)
    is_still_heard = decay[max(at - 1, 0) :].max(initial=0) > _WORTH_A_LOOP
    is_looped = bool(first.loop) or (may_loop and is_still_heard)
    openings = [_opening(half, stop, rate) for half in halves]
    signals = [to_floats(each.audio.read()).copy() for each in openings]
    loop = _make_loop(signals, rate) if is_looped else None
    if not loop:
        _fade_out(signals)
    end = loop.end if loop else len(signals[0])
    made = tuple(
        replace(each, audio=spilled_audio(signal[:end], 32, each.audio.emphasised), end=end, loop=loop)
        for each, signal in zip(openings, signals, strict=True)
    )
    return Cut(made, _STEADY_FROM * seconds if loop else None)


def with_cut(sound: Sound, made: Cut) -> Sound:
    """The zones with the shortened audio. They keep their own names, roots and levels."""
    zones = []
    for zone, half in zip(sound, made.halves, strict=True):
        old = zone.sample
        sample = replace(half, name=old.name, root_key=old.root_key, tune=old.tune, gain=old.gain)
        amplitude = zone.amplitude if made.steady_from is None else _decaying(zone, made.steady_from)
        one_shot = zone.one_shot and (bool(old.loop) or not sample.loop)
        zones.append(replace(zone, sample=sample, amplitude=amplitude, one_shot=one_shot))
    return tuple(zones)


def _up_to(sample: Sample, end: int) -> Sample:
    """The same audio without what lies before its start and after `end`."""
    source, loop = sample.audio, sample.loop
    first = min(sample.start, int(loop.start) if loop else sample.start)
    frames = min(end + GUARD, source.frames) - first
    audio = replace(
        source,
        key=(source.key, first, frames),
        frames=frames,
        spare=0,
        reader=lambda start, stop: source.read(first + start, first + stop),
    )
    loop = loop and replace(loop, start=loop.start - first, end=loop.end - first)
    start = sample.start - first
    return replace(
        sample, audio=audio, start=start, end=end - first, loop=loop, leaves_loop=False, release_loop=None
    )


def _opening(sample: Sample, stop: int, rate: int) -> Sample:
    floats = to_floats(sample.audio.read(sample.start, stop))
    floats = np.pad(floats, (0, stop - sample.start - len(floats)))
    audio = Audio.of(floats, emphasised=sample.audio.emphasised)
    plain = replace(
        sample, audio=audio, start=0, end=len(floats), loop=None, leaves_loop=False, release_loop=None
    )
    return plain if rate == sample.rate else resampled(plain, rate)


def _fade_out(signals: Sequence[Floats]) -> None:
    for signal in signals:
        frames = math.ceil(_FADE * len(signal))
        signal[-frames:] *= np.cos(np.linspace(0, np.pi / 2, frames, dtype=np.float32)) ** 2


def _make_loop(signals: Sequence[Floats], rate: int) -> Loop | None:
    """Level out the later part, so that the loop does not pump. Find the loop, and crossfade its seam."""
    frames = len(signals[0])
    first = int(_STEADY_FROM * frames)
    if frames - first < 256:
        return None
    thirds = [math.sqrt(sum(float(p @ p) for p in parts)) + 1e-9 for parts in _thirds(signals, first)]
    rise = min(max(thirds[0] / thirds[2], 1), 8) ** np.linspace(0, 1.5, frames - first, dtype=np.float32)
    for signal in signals:
        signal[first:] *= rise
    mix = np.mean(signals, axis=0)
    if not (found := find_loops(mix[first:], rate, int(_SHORTEST_LOOP * frames))):
        return None
    start, end = first + found[0].start, first + found[0].end
    width = min((end - start) // 2, start)
    share = np.linspace(0, 1, width, dtype=np.float32)
    for signal in signals:
        early, late = signal[start - width : start], signal[end - width : end]
        likeness = max(float(early @ late) / (float(np.linalg.norm(early) * np.linalg.norm(late)) + 1e-20), 0)
        # Unlike passages cancel in part, and the blend is raised by as much.
        power = share**2 + (1 - share) ** 2 + 2 * likeness * share * (1 - share)
        late[:] = (late * (1 - share) + early * share) / np.sqrt(power)
    return Loop(start, end)


def _thirds(signals: Sequence[Floats], first: int) -> list[list[Floats]]:
    size = (len(signals[0]) - first) // 3
    return [[signal[first + n * size : first + (n + 1) * size] for signal in signals] for n in range(3)]


def _decaying(zone: Zone, steady_from: float) -> Envelope:
    """The zone's envelope, with one exponential stage for all that it and the recording did in the tail."""
    voice = Voice(replace(zone, delay=0, one_shot=False), (zone.keys.low + zone.keys.high) // 2, 64)
    begins, later = steady_from / voice.speed, np.arange(0, _LONGEST_TAIL, STEP)
    recorded = levels_at(zone.sample, (begins + later) * voice.speed)
    decay = np.minimum(recorded / max(recorded[0], 1e-9), 1)
    wanted = voice.levels(begins + later) * decay
    if not (level := float(wanted[0])) or decay[-1] > 0.7:
        return zone.amplitude
    final = min(float(wanted[-1]), level) if wanted[-1] > level / 10 else 0
    # Decays are tried against the tail in decibels, as far down as it is heard.
    lengths = np.geomspace(0.1, 120, 80)
    offered = final + (level - final) * 1000.0 ** (-later / lengths[:, None])
    floor = level * _WORTH_A_LOOP
    misses = np.log(np.maximum(offered, floor) / np.maximum(wanted, floor)) ** 2 @ np.sqrt(wanted + floor)
    opening = np.concatenate([[0], np.geomspace(0.002, max(begins, 0.002), 40)])
    levels = voice.levels(opening + 1e-5)
    rises = int(np.argmax(levels >= 0.99 * levels.max()))
    stages = (
        Stage(float(opening[rises]), float(levels.max())),
        Stage(max(begins - float(opening[rises]), 0), level),
        Stage(float(lengths[misses.argmin()]), final, Shape.EXPONENTIAL),
    )
    return replace(zone.amplitude.timed(), attack=stages)
