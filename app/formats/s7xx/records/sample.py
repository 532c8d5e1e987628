"""A sample: its five points, loop mode, rate and root key, and where its audio lies."""

from dataclasses import replace
from enum import IntEnum

from app.formats.s7xx.records.common import FLOPPY_ENTRY, disk_entry, kept, listed, name_copy, signed
from app.formats.schema.encodings import Int
from app.formats.schema.fields import ADVANCED, Field, Note, Number, choice, rate, unknown
from app.formats.schema.record import Copy, Declaration, Layout, group

RATES = (48000, 44100, 24000, 22050, 30000, 15000, 32000, 16000)
POINTS = ("start", "loop_start", "loop_end", "release_start", "release_end")
MAX_POINT = 0xFFFFFF
SHORTEST_LOOP = 4  # frames
LOOP_GAP = 10  # the frames that the samplers leave between the sustain loop and the release loop
MINIMUMS = {"loop_end": 4, "release_start": 14, "release_end": 18}
PLACEMENT = slice(0x28, 0x2C)  # where the audio lies
NO_PLACEMENT = bytes(4)
PLAYBACK = slice(0x10, 0x30)  # all but the name: what a sub-sample is a copy of


class Mode(IntEnum):
    FORWARD = 0
    FORWARD_RELEASE = 1
    ONE_SHOT = 2
    FORWARD_ONCE = 3
    ALTERNATE = 4
    REVERSE_ONCE = 5
    REVERSE = 6


_MODES = ("Forward", "Fwd+R", "OneShot", "Fwd+One", "Alternate", "Rev One", "Reverse")
_MODE_HELP = (
    "Forward and Alternate repeat the sustain loop. After note-off, Fwd+R goes on to the release loop and "
    "Fwd+One to its end. OneShot and Rev One play once. "
    "Reverse repeats backwards between loop start and start."
)


def _point(key: str, label: str, offset: int) -> Number:
    return Number(key, label, Int(offset + 1, 3), 0, MAX_POINT)


def _fraction(key: str, label: str, offset: int, heading: str = "") -> Number:
    return Number(key, label, Int(offset), 0, 255, group=heading, help="In 1/256 of a frame.")


def _playback() -> list[Declaration]:
    """Bytes 0x10 to 0x2F, but for where the audio lies."""
    return [
        *group(
            "Loop",
            choice("loop_mode", "Loop Mode", Int(0x24), _MODES, help=_MODE_HELP, default=Mode.ONE_SHOT),
            _point("start", "Start", 0x10),
            _point("loop_start", "Loop Start", 0x14),
            _fraction("loop_start_fine", "Loop Fine", 0x14),
            _point("loop_end", "Loop End", 0x18),
            signed("loop_tune", "Loop Tune", 0x26, 50, "cents"),
        ),
        *group(
            "Release Loop",
            _point("release_start", "Release Start", 0x1C),
            _fraction("release_start_fine", "Release Fine", 0x1C),
            _point("release_end", "Release End", 0x20),
            signed("release_tune", "Release Tune", 0x27, 50, "cents"),
        ),
        *group(
            "Pitch",
            Note("root_key", "Original Key", Int(0x2D), 21, 108, default=60),
            rate("rate", "Sampling Rate", Int(0x2C, width=4), RATES),
        ),
        _fraction("start_fine", "Start fraction", 0x10, ADVANCED),
        _fraction("loop_end_fine", "Loop end fraction", 0x18, ADVANCED),
        _fraction("release_end_fine", "Release end fraction", 0x20, ADVANCED),
        Number(
            "rate_flags", "Rate flags (1 marks stereo)", Int(0x2C, shift=4, width=4), 0, 15, group=ADVANCED
        ),
        unknown(0x25, label="Sustain loop enable"),
        unknown(0x2E, 2),
    ]


FLOPPY = listed(
    Layout(
        48,
        [name_copy(), *_playback()],
        [
            kept("first_segment", "First segment", Int(0x28), 0xFF),
            kept("disk", "Disk index", Int(0x29), 0xFF),
            kept("segments", "Segments", Int(0x2A, 2)),
        ],
    ),
    FLOPPY_ENTRY,
)

DISK = listed(
    Layout(
        48,
        [name_copy(), *_playback()],
        [unknown(0x28, 2, label="Floppy position"), Copy("its segment count", Int(0x2A, 2), ("segments",))],
    ),
    disk_entry(),
)


def sub_sample(number: int, base: int) -> list[Declaration]:
    """An S-760 partial's own copy of a sample's bytes 0x10 to 0x2F, which begins at `base`."""
    fields = [entry for entry in [*_playback(), unknown(0x28, 4)] if isinstance(entry, Field)]
    return [
        replace(
            field,
            key=f"sub_{number}_{field.key}",
            label=f"Sub-sample {number}: {field.label}" if field.group == ADVANCED else field.label,
            group=ADVANCED if field.group == ADVANCED else f"Sub-sample {number}",
            base=base - 0x10,
        )
        for field in fields
    ]
