"""The master section: a look-ahead limiter that leaves alone whatever fits, then volume and meter."""

import numpy as np

from app.audio.kernel.jit import compiled_as
from app.audio.kernel.modulators import GLIDE
from app.audio.kernel.records import LOOK_AHEAD, Record
from app.formats.sound.pcm import Floats

CEILING = 0.97

_SPAN = 1024  # a peak is remembered for one or two of these, which outlasts a bass note's cycle
_RECOVERY = 0.15  # seconds


def _limit_by_frame(master: Record, out: Floats) -> None:
    """The cut is averaged over the look-ahead, so it is complete just as the peak leaves the delay."""
    recovery, glide = 1 - 1 / (_RECOVERY * master.rate), 1 / (GLIDE * master.rate)
    total = 0.0
    for at in range(LOOK_AHEAD):
        total += master.cuts[at]
    for frame in range(len(out)):
        if master.clock % _SPAN == 0:
            master.loudest_before, master.loudest = master.loudest, CEILING
        master.loudest = max(master.loudest, abs(out[frame, 0]), abs(out[frame, 1]))
        master.cut = max(1 - CEILING / max(master.loudest, master.loudest_before), master.cut * recovery)
        if master.cut < 1e-7:
            master.cut = 0
        at = master.clock % LOOK_AHEAD
        total += master.cut - master.cuts[at]
        master.cuts[at] = master.cut
        master.glided_volume += (master.volume - master.glided_volume) * glide
        if master.glided_volume < 1e-9:
            master.glided_volume = 0
        gain = (1 - total / LOOK_AHEAD) * master.glided_volume
        for side in range(2):
            heard = master.delayed[at, side] * gain
            master.delayed[at, side] = out[frame, side]
            out[frame, side] = heard
            master.peaks[side] = max(master.peaks[side], abs(heard))
        master.clock += 1


@compiled_as(_limit_by_frame)
def limit(master: Record, out: Floats) -> None:
    while len(out):
        if master.clock % _SPAN == 0:
            master.loudest_before, master.loudest = master.loudest, CEILING
        count = _SPAN - master.clock % _SPAN
        _limit_within_span(master, out[:count])
        out = out[count:]


def _limit_within_span(master: Record, out: Floats) -> None:
    count, steps = len(out), np.arange(1, len(out) + 1)
    loudest = np.maximum.accumulate(np.maximum(np.abs(out).max(axis=1), master.loudest))
    recovered = (1 - 1 / (_RECOVERY * master.rate)) ** steps
    wanted = 1 - CEILING / np.maximum(loudest, master.loudest_before)
    cuts = np.maximum.accumulate(np.maximum(wanted / recovered, master.cut)) * recovered
    volumes = (
        master.volume + (master.glided_volume - master.volume) * (1 - 1 / (GLIDE * master.rate)) ** steps
    )
    master.loudest, master.cut, master.glided_volume = loudest[-1], cuts[-1], volumes[-1]

    cut_ring, delay_ring = (
        np.frombuffer(master.cuts),
        np.frombuffer(master.delayed, np.float32).reshape(-1, 2),
    )
    oldest_first = (master.clock + np.arange(LOOK_AHEAD)) % LOOK_AHEAD
    cuts = np.concatenate([cut_ring[oldest_first], cuts])
    frames = np.concatenate([delay_ring[oldest_first], out])
    totals = np.cumsum(cuts)
    out[:] = frames[:count] * ((1 - (totals[LOOK_AHEAD:] - totals[:count]) / LOOK_AHEAD) * volumes)[:, None]
    oldest_first = (oldest_first + count) % LOOK_AHEAD
    cut_ring[oldest_first], delay_ring[oldest_first] = cuts[count:], frames[count:]
    master.peaks[:] = np.maximum(master.peaks[:], np.abs(out).max(axis=0)).tolist()
    master.clock += count
