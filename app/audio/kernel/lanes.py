"""Filters the lanes, each of which holds a block of one voice, and adds them to the output."""

import numpy as np

from app.audio.kernel.jit import compiled_as
from app.audio.kernel.records import WIDTH, Record
from app.formats.sound.pcm import Floats

_VECTOR = 16  # lanes are filled up to a multiple of this, so that none is left to scalar code
_HUM = np.float32(1e-18)  # keeps a silent filter away from denormal numbers, which are slow


def _filter_side_by_side(lanes: Record, used: int, out: Floats) -> None:
    """A filter must go frame by frame, so the inner loop runs across voices, where it can be vectorised."""
    width = (used + _VECTOR - 1) // _VECTOR * _VECTOR
    for lane in range(used, width):
        lanes.left[lane] = lanes.left_slope[lane] = lanes.right[lane] = lanes.right_slope[lane] = 0
        lanes.frequency[lane] = lanes.frequency_slope[lane] = lanes.low[lane] = lanes.band[lane] = 0
    for frame in range(len(out)):
        left = right = np.float32(0)
        along, inputs = np.float32(frame), lanes.input[frame]
        for lane in range(width):
            frequency = lanes.frequency[lane] + lanes.frequency_slope[lane] * along
            dry = inputs[lane] + _HUM
            low = lanes.low[lane] + frequency * lanes.band[lane]
            high = dry - low - lanes.damping[lane] * lanes.band[lane]
            band = lanes.band[lane] + frequency * high
            lanes.low[lane], lanes.band[lane] = low, band
            value = dry * lanes.dry_mix[lane] + low * lanes.low_mix[lane]
            value += band * lanes.band_mix[lane] + high * lanes.high_mix[lane]
            left += value * (lanes.left[lane] + lanes.left_slope[lane] * along)
            right += value * (lanes.right[lane] + lanes.right_slope[lane] * along)
        out[frame, 0] += left
        out[frame, 1] += right


@compiled_as(_filter_side_by_side)
def filter_lanes(lanes: Record, used: int, out: Floats) -> None:
    along = np.arange(len(out))
    inputs = np.frombuffer(lanes.input, np.float32).reshape(-1, WIDTH)[: len(out)]
    for lane in range(used):
        value = inputs[:, lane] if lanes.dry_mix[lane] else _filter_one(lanes, lane, inputs[:, lane])
        out[:, 0] += value * (lanes.left[lane] + lanes.left_slope[lane] * along)
        out[:, 1] += value * (lanes.right[lane] + lanes.right_slope[lane] * along)


def _filter_one(lanes: Record, lane: int, inputs: Floats) -> Floats:
    low, band, damping = lanes.low[lane], lanes.band[lane], lanes.damping[lane]
    frequency, slope = lanes.frequency[lane], lanes.frequency_slope[lane]
    low_mix, band_mix, high_mix = lanes.low_mix[lane], lanes.band_mix[lane], lanes.high_mix[lane]
    values = []
    for dry in inputs.tolist():
        low += frequency * band
        high = dry - low - damping * band
        band += frequency * high
        frequency += slope
        values.append(low * low_mix + band * band_mix + high * high_mix)
    lanes.low[lane], lanes.band[lane] = low, band
    return np.array(values, np.float32)
