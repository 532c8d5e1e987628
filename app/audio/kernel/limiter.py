"""The master section: a look-ahead limiter that leaves alone whatever fits, then volume and meter."""

from app.audio.kernel.jit import compiled
from app.audio.kernel.modulators import GLIDE
from app.audio.kernel.records import LOOK_AHEAD, Record
from app.formats.sound.pcm import Floats

CEILING = 0.97

_SPAN = 1024  # a peak is remembered for one or two of these, which outlasts a bass note's cycle
_RECOVERY = 0.15  # seconds


@compiled
def limit(master: Record, out: Floats) -> None:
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
