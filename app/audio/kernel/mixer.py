"""The kernel's entry: each voice is read into a lane, and then the lanes are filtered and mixed together."""

import numpy as np

from app.audio.kernel import control, limiter, sample_reader
from app.audio.kernel.jit import compiled, signed
from app.audio.kernel.lanes import filter_lanes
from app.audio.kernel.records import BLOCK, FADING, FREE, WIDTH, Record, Table
from app.formats.sound.pcm import Floats

_ONSET, _SHORT_BLOCK = 0.004, 32  # seconds, and frames: a drum's attack needs finer steps
_LOUDEST = 1e4  # where a filter's state saturates


@compiled
def mix(voices: Table, scratch: Table, masters: Table, out: Floats) -> None:
    lanes, master = scratch[0], masters[0]
    out.fill(0)
    first = 0
    while first < len(out):
        length = _SHORT_BLOCK if _has_onset(voices) else BLOCK
        _mix_block(voices, lanes, out[first : first + length], master.rate)
        first += length
    limiter.limit(master, out)


@compiled
def _has_onset(voices: Table) -> bool:
    found = False
    for slot in range(len(voices)):
        found |= voices[slot].state != FREE and abs(voices[slot].age) < _ONSET
    return found


@compiled
def _mix_block(voices: Table, lanes: Record, out: Floats, rate: float) -> None:
    used, seconds = signed(0), len(out) / rate
    for slot in range(len(voices)):
        voice = voices[slot]
        if voice.state == FREE:
            continue
        if voice.state == FADING and not (voice.begun and voice.fade):
            voice.state = FREE
        elif voice.age < -seconds / 2:
            voice.age += seconds
        else:
            lanes.slots[used] = slot
            _fill_lane(voice, lanes, used, len(out), rate)
            used += 1
            if used == WIDTH:
                _empty_lanes(voices, lanes, used, out)
                used = 0
    if used:
        _empty_lanes(voices, lanes, used, out)


@compiled
def _fill_lane(voice: Record, lanes: Record, lane: int, count: int, rate: float) -> None:
    """Gains and cutoff slide from where the last block left them."""
    if not voice.begun:
        control.update(voice, 0.0, rate)
    filter = voice.coefficients
    left, right, frequency = voice.gains[0], voice.gains[1], filter.frequency
    control.update(voice, count / rate, rate)
    if filter.frequency < frequency and frequency * (frequency + 2 * filter.damping) > 4:
        frequency = filter.frequency  # the old cutoff would be unstable with the new damping
    share = np.float32(1 / count)
    lanes.left[lane], lanes.left_slope[lane] = left, (voice.gains[0] - left) * share
    lanes.right[lane], lanes.right_slope[lane] = right, (voice.gains[1] - right) * share
    lanes.frequency[lane], lanes.frequency_slope[lane] = frequency, (filter.frequency - frequency) * share
    lanes.damping[lane], lanes.low[lane], lanes.band[lane] = filter.damping, voice.low, voice.band
    lanes.dry_mix[lane], lanes.low_mix[lane] = filter.dry, filter.low
    lanes.band_mix[lane], lanes.high_mix[lane] = filter.band, filter.high
    if not sample_reader.read(voice, lanes.input, lane, count):
        voice.state = FADING


@compiled
def _empty_lanes(voices: Table, lanes: Record, used: int, out: Floats) -> None:
    filter_lanes(lanes, used, out)
    for lane in range(used):
        voice = voices[lanes.slots[lane]]
        voice.low = min(max(lanes.low[lane], -_LOUDEST), _LOUDEST)
        voice.band = min(max(lanes.band[lane], -_LOUDEST), _LOUDEST)
