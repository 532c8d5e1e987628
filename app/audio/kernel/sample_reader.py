"""Reads a sample at any speed, through its loops, with four-point interpolation."""

import ctypes
import math

import numpy as np
from numpy.typing import NDArray

from app.audio.kernel.jit import compiled, compiled_as, dot_four, floats_at, signed, unsigned
from app.audio.kernel.records import WIDTH, Record
from app.formats.sound.pcm import SIDE_TAP, Floats

_PHASE_BITS = 10
_ONE = 1 << 32  # a frame, in fixed point
_HALF_PHASE = _ONE >> _PHASE_BITS + 1


def _lagrange(distance: NDArray[np.float64]) -> NDArray[np.float64]:
    """The cubic through four frames: it leaves the audio as it is."""
    near = (distance + 1) * (distance - 1) * (distance - 2) / 2
    return np.where(distance < 1, near, -(distance - 1) * (distance - 2) * (distance - 3) / 6)


def _spline(distance: NDArray[np.float64]) -> NDArray[np.float64]:
    """The chips' B-spline, whose droop undoes the pre-emphasis: a Mitchell-Netravali cubic."""
    b, c = 6 * SIDE_TAP, (1 - 6 * SIDE_TAP) / 2
    near = np.polyval([12 - 9 * b - 6 * c, -18 + 12 * b + 6 * c, 0, 6 - 2 * b], distance)
    far = np.polyval([-b - 6 * c, 6 * b + 30 * c, -12 * b - 48 * c, 8 * b + 24 * c], distance)
    return np.where(distance < 1, near, far) / 6


_TAPS = np.arange(-1, 3)
_DISTANCES = np.abs(np.linspace(0, 1, 1 << _PHASE_BITS, endpoint=False)[:, None] - _TAPS)
_WEIGHTS = np.array([_lagrange(_DISTANCES), _spline(_DISTANCES)], np.float32)  # by emphasis, phase and tap


@compiled
def active_loop(voice: Record) -> Record:
    return voice.setup.tape.release_loop if voice.left_loop else voice.setup.tape.loop


@compiled
def leave_loop(voice: Record) -> None:
    """Run on from the present place. On the way back through a ping-pong loop, that has to wait."""
    loop = voice.setup.tape.loop
    place = _folded(loop, voice.place)
    if not loop.ping_pong or place < loop.turn:
        voice.place, voice.left_loop, voice.repeating = place, True, False


@compiled
def read(voice: Record, out: Floats, lane: int, count: int) -> bool:
    """Fill `count` frames of a column of `out`. False once the sample has ended."""
    tape, loop = voice.setup.tape, active_loop(voice)
    place, step = voice.place, voice.step
    done = signed(0)
    while done < count:
        if loop.period:
            voice.repeating |= place >= loop.turn
            place = _folded(loop, place - 1) + 1  # a frame late, so that no tap falls before the loop
        run = min(math.ceil(_clear_way(tape, loop, place) / step), count - done)
        if run > 0:
            _read_run(tape, loop, place, step, out, lane, done, run)
        else:
            run = 1
            out[done][lane] = _read_at_edge(tape, loop, place)
        done += run
        place += run * step
    voice.place = place
    return bool(loop.period > 0 or place < loop.end + 1)


@compiled
def _folded(loop: Record, place: float) -> float:
    if not loop.period or place < loop.end:
        return place
    return float(place - loop.period * (math.floor((place - loop.end) / loop.period) + 1))


@compiled
def _clear_way(tape: Record, loop: Record, place: float) -> float:
    """How far all four taps stay inside the audio and clear of the loop's points."""
    returning = loop.ping_pong and place >= loop.turn + 1
    frame = tape.direction * (_mirrored(tape, loop, place) if returning else place) + tape.shift
    if not 2 <= frame < tape.frames - 3:
        return 0.0
    to_edge = frame - 2 if returning == (tape.direction > 0) else tape.frames - 3 - frame
    return float(min(to_edge, (loop.end if returning else loop.turn) - 2 - place))


@compiled
def _mirrored(tape: Record, loop: Record, place: float) -> float:
    """The place on the way forward that a ping-pong loop plays at this place on the way back."""
    return float(2 * (loop.turn - tape.from_deltas) - place)


@compiled
def _read_run(
    tape: Record, loop: Record, place: float, step: float, out: Floats, lane: int, first: int, run: int
) -> None:
    """The quick way, which looks for no edges."""
    sign, bias = tape.sign, tape.bias
    if loop.ping_pong and place >= loop.turn:
        place, step = _mirrored(tape, loop, place), -step
        if tape.from_deltas:
            sign, bias = -sign, 2 * _stored(tape, loop.turn - 1) - bias
    at = int((tape.direction * place + tape.shift) * _ONE) + _HALF_PHASE
    _interpolate(tape, at, int(tape.direction * step * _ONE), sign, bias, out, lane, first, run)


def _interpolate_by_frame(
    tape: Record, at: int, stride: int, sign: float, bias: float, out: Floats, lane: int, first: int, run: int
) -> None:
    """Nearly all of the engine's time is spent here."""
    audio, weights = signed(tape.address), signed(_WEIGHTS[int(tape.emphasised)].ctypes.data)
    scale, offset = np.float32(sign), np.float32(bias)
    for row in range(unsigned(first), unsigned(first + run)):
        frame, phase = at >> 32, (at & _ONE - 1) >> 32 - _PHASE_BITS
        out[row, unsigned(lane)] = dot_four(audio + 4 * (frame - 1), weights + 16 * phase) * scale + offset
        at += stride


@compiled_as(_interpolate_by_frame)
def _interpolate(
    tape: Record, at: int, stride: int, sign: float, bias: float, out: Floats, lane: int, first: int, run: int
) -> None:
    audio = np.frombuffer((ctypes.c_float * tape.frames).from_address(tape.address), np.float32)
    places = at + stride * np.arange(run, dtype=np.int64)
    taps = audio.take((places >> 32)[:, None] + _TAPS)
    weights = _WEIGHTS[int(tape.emphasised)].take((places & _ONE - 1) >> 32 - _PHASE_BITS, axis=0)
    lanes = np.frombuffer(out, np.float32).reshape(-1, WIDTH)
    lanes[first : first + run, lane] = np.einsum("ij,ij->i", taps, weights) * sign + bias


@compiled
def _read_at_edge(tape: Record, loop: Record, place: float) -> float:
    at = math.floor(place * _ONE) + _HALF_PHASE
    weights = _WEIGHTS[int(tape.emphasised), (at & _ONE - 1) >> 32 - _PHASE_BITS]
    total = 0.0
    for tap in range(4):
        total += weights[tap] * _played(tape, loop, (at >> 32) - 1 + tap)
    return total


@compiled
def _played(tape: Record, loop: Record, place: int) -> float:
    """The value at a place, with the loop laid end to end after its first pass."""
    if place < loop.turn:
        return _stored(tape, place)
    if not loop.period:
        return 0.0
    folded = _folded(loop, float(place))
    if not loop.ping_pong or folded < loop.turn:
        return _between(tape, folded)
    if tape.from_deltas:
        return 2 * _stored(tape, loop.turn - 1) - _between(tape, _mirrored(tape, loop, folded))
    last = tape.frames - 1 if tape.direction > 0 else tape.shift  # the turn may lie just past the audio
    return _between(tape, min(_mirrored(tape, loop, folded), last))


@compiled
def _between(tape: Record, place: float) -> float:
    """A loop with a fractional period comes round between two frames."""
    whole = math.floor(place)
    if place == whole:
        return _stored(tape, whole)
    weights = _WEIGHTS[0, int((place - whole) * (1 << _PHASE_BITS))]
    total = 0.0
    for tap in range(4):
        total += weights[tap] * _stored(tape, whole - 1 + tap)
    return total


@compiled
def _stored(tape: Record, place: int) -> float:
    frame = tape.direction * place + tape.shift
    value = floats_at(tape.address)[frame] if 0 <= frame < tape.frames else 0.0
    return float(tape.bias + tape.sign * value)
