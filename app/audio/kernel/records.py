"""The records that Python fills and the kernel reads."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from app.formats.sound.instrument import Source, Target
from app.formats.sound.pcm import Floats

Record = Any  # one element of a table: `record.field` in the kernel, `record["field"]` in Python
Table = NDArray[Any]
Mix = Callable[[Table, Table, Table, Floats], object]  # voices, lanes, the master section, and the output

BLOCK = 128  # the most frames between two looks at the envelopes and controllers
SLOTS = 256  # for the voices that sound, and as many again that are fading out
WIDTH = 32  # voices filtered at once: enough to fill the vector units, few enough to stay in the cache
LOOK_AHEAD = 64  # frames by which the limiter delays the sound
MAX_STAGES = 24
MAX_LFOS = 4
NEVER = 1e30  # the kernel is compiled on the promise that it meets no infinity

FREE, SOUNDING, FADING = range(3)

# Places in a voice's `sources`, and in what the routes make of them.
BEND, VOLUME, PAN = (list(Source).index(source) for source in (Source.BEND, Source.VOLUME, Source.PAN))
PITCH, CUTOFF, LEVEL, _, LFO_RATE, LFO_PITCH, LFO_CUTOFF, LFO_LEVEL, LFO_PAN = range(len(Target))


def _record(**fields: Any) -> np.dtype[np.void]:
    return np.dtype(list(fields.items()), align=True)


def blank(layout: np.dtype[np.void]) -> Record:
    return np.zeros(1, layout)[0]


def fill(record: Record, **fields: Any) -> None:
    for name, value in fields.items():
        record[name] = value


# What a zone means for one note. An edit replaces it whole.

LOOP = _record(
    period=float,  # there and back in ping-pong; 0 if there is no loop
    turn=np.int64,  # where the way forward ends
    end=float,  # where a period ends, or the sample if there is no loop
    ping_pong=bool,
    tune=float,
)

# Places on a tape always count upward. Place p holds bias + sign × audio[direction × p + shift].
TAPE = _record(
    address=np.uintp,
    frames=np.int64,
    direction=np.int64,
    shift=np.int64,
    sign=float,
    bias=float,
    from_deltas=bool,
    emphasised=bool,
    leaves_loop=bool,
    start=float,
    loop=LOOP,
    release_loop=LOOP,
)

ENVELOPE = _record(
    start=float,
    by_rate=bool,
    release=np.int64,  # the first stage of the release
    stages=np.int64,
    release_by_velocity=float,
    seconds=(np.float32, MAX_STAGES),
    levels=(np.float32, MAX_STAGES),
    shapes=(np.int8, MAX_STAGES),
)

FILTER = _record(
    mode=np.int64,  # 0 if there is none
    hertz=float,
    damping=float,
    clock=float,  # 0 for an ordinary filter
)

LFO = _record(
    hertz=float,
    waveform=np.int64,
    delay=float,
    fade=float,
    offset=float,
    pitch=float,
    cutoff=float,
    level=float,
    pan=float,
)

SETUP = _record(
    tape=TAPE,
    rate=float,
    cents=float,
    bend_up=float,
    bend_down=float,
    gain=float,
    pan=float,
    delay=float,
    finishes_attack=bool,  # the release waits until the envelope holds
    filter=FILTER,
    cutoff_cents=float,
    pitch_depth=float,
    cutoff_depth=float,
    amplitude=ENVELOPE,
    pitch=ENVELOPE,
    cutoff=ENVELOPE,
    lfo_count=np.int64,
    lfos=(LFO, MAX_LFOS),
    routes=(np.float32, (len(Source), len(Target))),
)

# Where a voice has got to. Edits leave this alone.

CONTOUR = _record(stage=np.int64, released=bool, progress=float, origin=float, level=float)

# A Chamberlin filter at the output's rate, and how much of its input and of each output is heard.
COEFFICIENTS = _record(
    frequency=np.float32,
    damping=np.float32,
    dry=np.float32,
    low=np.float32,
    band=np.float32,
    high=np.float32,
)

VOICE = _record(
    state=np.int64,
    begun=bool,
    stale=bool,  # its setup or its sources have changed
    age=float,  # in seconds; negative while it is delayed
    release_at=float,  # an age
    release_velocity=float,
    fade=float,
    place=float,
    repeating=bool,
    left_loop=bool,
    seed=np.int64,
    amplitude=CONTOUR,
    pitch=CONTOUR,
    cutoff=CONTOUR,
    cycles=(float, MAX_LFOS),
    sources=(np.float32, len(Source)),
    routed=(np.float32, len(Target)),
    # Each of these three is worked out again only when the value before it moves.
    cents=float,
    step=float,
    cutoff_cents=float,
    coefficients=COEFFICIENTS,
    pan=float,
    pan_gains=(float, 2),
    glided=(float, 2),  # level and pan, following their targets without steps
    gains=(np.float32, 2),  # those times the envelope and the fade
    low=np.float32,
    band=np.float32,
    setup=SETUP,
)

# Voices side by side, so that one vector instruction serves several.
_LANE = (np.float32, WIDTH)
LANES = _record(
    slots=(np.int64, WIDTH),
    **dict.fromkeys(("low", "band", "damping", "dry_mix", "low_mix", "band_mix", "high_mix"), _LANE),
    **dict.fromkeys(("frequency", "frequency_slope", "left", "left_slope", "right", "right_slope"), _LANE),
    input=(np.float32, (BLOCK, WIDTH)),
)

MASTER = _record(
    rate=float,
    volume=float,
    glided_volume=float,
    peaks=(float, 2),
    clock=np.int64,  # frames so far
    loudest=float,  # in the limiter's present span of frames,
    loudest_before=float,  # and in the one before
    cut=float,
    cuts=(float, LOOK_AHEAD),
    delayed=(np.float32, (LOOK_AHEAD, 2)),
)
