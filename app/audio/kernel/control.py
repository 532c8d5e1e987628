"""Works out a voice's speed, filter and gains for the next block."""

import math

from app.audio.kernel import filter, modulators, sample_reader
from app.audio.kernel import records as r
from app.audio.kernel.jit import compiled
from app.audio.kernel.records import Record

FADE = 0.006  # seconds in which a stolen or stopped voice goes silent

_CENT = math.log(2) / 1200
_SLOWEST, _FASTEST = -12 * 1200, 11 * 1200  # cents


@compiled
def update(voice: Record, seconds: float, rate: float) -> None:
    setup, routed = voice.setup, voice.routed
    if voice.stale:
        _route(voice)
    if voice.age >= voice.release_at:
        _release(voice)
    voice.age += seconds
    cents, cutoff, level, pan = _swing(voice, seconds)

    bend = voice.sources[r.BEND]
    cents += setup.cents + routed[r.PITCH] + bend * (setup.bend_up if bend > 0 else setup.bend_down)
    if setup.pitch_depth:
        swept = modulators.advance(voice.pitch, setup.pitch, seconds, voice.release_velocity)
        cents += setup.pitch_depth * swept
    if voice.repeating:
        cents += sample_reader.active_loop(voice).tune
    if voice.stale or cents != voice.cents:
        voice.cents = cents
        voice.step = setup.rate / rate * math.exp(min(max(cents, _SLOWEST), _FASTEST) * _CENT)

    cutoff += setup.cutoff_cents + routed[r.CUTOFF]
    if setup.cutoff_depth:
        swept = modulators.advance(voice.cutoff, setup.cutoff, seconds, voice.release_velocity)
        cutoff += setup.cutoff_depth * swept
    if voice.stale or cutoff != voice.cutoff_cents:
        voice.cutoff_cents = cutoff
        filter.tune(voice.coefficients, setup.filter, cutoff, rate)

    level *= setup.gain * voice.sources[r.VOLUME] * max(1 + routed[r.LEVEL], 0.0)
    _amplify(voice, seconds, level, pan + setup.pan)
    voice.stale, voice.begun = False, True


@compiled
def _route(voice: Record) -> None:
    for target in range(len(voice.routed)):
        total = 0.0
        for source in range(len(voice.sources)):
            total += voice.setup.routes[source][target] * voice.sources[source]
        voice.routed[target] = total


@compiled
def _release(voice: Record) -> None:
    setup = voice.setup
    if setup.tape.leaves_loop and not voice.left_loop:
        sample_reader.leave_loop(voice)
    waits = setup.finishes_attack and not modulators.holds(voice.amplitude, setup.amplitude)
    if not voice.amplitude.released and not waits:
        modulators.release(voice.amplitude, setup.amplitude)
        modulators.release(voice.pitch, setup.pitch)
        modulators.release(voice.cutoff, setup.cutoff)


@compiled
def _swing(voice: Record, seconds: float) -> tuple[float, float, float, float]:
    """What the LFOs do to pitch, cutoff, level and pan. Depth from a controller does not wait for a delay."""
    cents, cutoff, level, pan = 0.0, 0.0, 1.0, 0.0
    routed = voice.routed
    for index in range(voice.setup.lfo_count):
        lfo, first = voice.setup.lfos[index], index == 0
        speed = 2.0 ** routed[r.LFO_RATE] if first and routed[r.LFO_RATE] else 1.0
        voice.cycles[index] += lfo.hertz * speed * seconds
        swing = modulators.lfo_swing(lfo.waveform, voice.cycles[index], voice.seed + (index << 20))
        swing += lfo.offset
        own, played = swing * modulators.lfo_depth(lfo, voice.age), swing * first
        cents += own * lfo.pitch + played * routed[r.LFO_PITCH]
        cutoff += own * lfo.cutoff + played * routed[r.LFO_CUTOFF]
        level *= max(1 + own * lfo.level + played * routed[r.LFO_LEVEL], 0.0)
        pan += own * lfo.pan + played * routed[r.LFO_PAN]
    return cents, cutoff, level, pan


@compiled
def _amplify(voice: Record, seconds: float, level: float, pan: float) -> None:
    pan = min(max(pan + 2 * voice.sources[r.PAN] - 1, -1.0), 1.0)
    if voice.stale or pan != voice.pan:
        voice.pan = pan
        voice.pan_gains[0] = math.sin((1 - pan) * math.pi / 4)
        voice.pan_gains[1] = math.sin((1 + pan) * math.pi / 4)
    envelope = modulators.advance(voice.amplitude, voice.setup.amplitude, seconds, voice.release_velocity)
    if modulators.is_over(voice.amplitude, voice.setup.amplitude):
        voice.state = r.FADING
    voice.fade = min(max(voice.fade + (-seconds if voice.state == r.FADING else seconds) / FADE, 0.0), 1.0)
    fade = voice.fade * voice.fade * (3 - 2 * voice.fade)
    glide = min(seconds / modulators.GLIDE, 1.0) if voice.begun else 1.0
    for side in range(2):
        voice.glided[side] += (level * voice.pan_gains[side] - voice.glided[side]) * glide
        voice.gains[side] = voice.glided[side] * envelope * fade
