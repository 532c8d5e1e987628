"""Envelopes and LFOs, moved on once a block."""

import math

from app.audio.kernel.jit import compiled
from app.audio.kernel.records import Record
from app.formats.sound.instrument import Shape, Waveform

GLIDE = 0.004  # seconds: the time constant with which an edit or a controller takes effect

_QUADRATIC, _EXPONENTIAL = Shape.QUADRATIC.value, Shape.EXPONENTIAL.value
_SINE, _TRIANGLE, _SAW_UP, _SAW_DOWN, _SQUARE, _RANDOM, _BEND_UP, _BEND_DOWN = (w.value for w in Waveform)
_SIXTY_DECIBELS = math.log(1000)


@compiled
def advance(contour: Record, envelope: Record, seconds: float, release_velocity: float) -> float:
    """Move an envelope on, and return its level."""
    last, scale = envelope.release, 1.0
    if contour.released:
        last, scale = envelope.stages, 2.0 ** (envelope.release_by_velocity * (64 - release_velocity) / 63)
    elif holds(contour, envelope):
        held = envelope.levels[last - 1] if last else envelope.start
        contour.level += (held - contour.level) * min(seconds / GLIDE, 1)
    while contour.stage < last:
        target = envelope.levels[contour.stage]
        length = envelope.seconds[contour.stage] * scale
        if envelope.by_rate:
            length *= abs(target - contour.origin)
        left = length * (1 - contour.progress)
        if seconds < left:
            contour.progress += seconds / length
            remaining = _remaining(envelope.shapes[contour.stage], contour.progress)
            contour.level = target + (contour.origin - target) * remaining
            break
        seconds -= left
        contour.stage, contour.progress = contour.stage + 1, 0
        contour.origin = contour.level = target
    return float(contour.level)


@compiled
def holds(contour: Record, envelope: Record) -> bool:
    return bool(not contour.released and contour.stage >= envelope.release)


@compiled
def release(contour: Record, envelope: Record) -> None:
    contour.released, contour.stage = True, envelope.release
    contour.origin, contour.progress = contour.level, 0


@compiled
def is_over(contour: Record, envelope: Record) -> bool:
    """Whether an envelope has run out, or holds at silence with nothing but silence to come."""
    if not holds(contour, envelope):
        return bool(contour.stage >= envelope.stages)
    loudest = abs(contour.level)
    for stage in range(max(envelope.release - 1, 0), envelope.stages):
        loudest = max(loudest, envelope.levels[stage])
    return bool(loudest < 1e-5)


@compiled
def _remaining(shape: int, progress: float) -> float:
    if shape == _EXPONENTIAL:
        return math.exp(-_SIXTY_DECIBELS * progress)
    return (1 - progress) * (1 - progress) if shape == _QUADRATIC else 1 - progress


@compiled
def lfo_depth(lfo: Record, age: float) -> float:
    if age < lfo.delay:
        return 0.0
    return float((age - lfo.delay) / lfo.fade) if age < lfo.delay + lfo.fade else 1.0


@compiled
def lfo_swing(waveform: int, cycles: float, seed: int) -> float:
    whole = math.floor(cycles)
    phase = cycles - whole
    if waveform == _SINE:
        return math.sin(2 * math.pi * phase)
    if waveform == _TRIANGLE:  # like the sine, it sets out upward from zero
        return 4 * phase - 4 if phase > 0.75 else 1 - abs(4 * phase - 1)
    if waveform == _SAW_UP:
        return 2 * phase - 1
    if waveform == _SAW_DOWN:
        return 1 - 2 * phase
    if waveform == _SQUARE:
        return 1.0 if phase < 0.5 else -1.0
    if waveform == _RANDOM:
        return _noise(seed + whole)
    return min(cycles, 1) - 1 if waveform == _BEND_UP else 1 - min(cycles, 1)


@compiled
def _noise(number: int) -> float:
    """A random value from −1 to 1, which is always the same for one number."""
    for _ in range(3):
        number = (number ^ number >> 16) * 0x45D9F3B & 0xFFFFFFFF
    return number / 0x80000000 - 1
