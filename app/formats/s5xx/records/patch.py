"""A patch: two tables of tones across the keys, and the key mode that combines them."""

from enum import IntEnum
from functools import cache

from app.formats.s5xx import laws
from app.formats.schema.encodings import Chars, Coded, Int, s8
from app.formats.schema.fields import ADVANCED, NO_LINK, Link, Number, Text, choice, unknown
from app.formats.schema.record import Declaration, Layout, group
from app.formats.sound.notes import note_name
from app.formats.words import cents_text

NAME_LENGTH = 12
SPLIT_GROUP = "Split"
TABLES = (1, 2)
W30_EMPTY = {"bend_range": 0}  # how an empty patch of the W-30 differs from the S-550's


class KeyMode(IntEnum):
    NORMAL = 0
    SWITCH = 1
    CROSSFADE = 2
    MIX = 3
    UNISON = 4


TWO_TABLES = (KeyMode.SWITCH, KeyMode.CROSSFADE, KeyMode.MIX)

_OFF = dict.fromkeys(range(0xFF, 0x7F, -1), NO_LINK)  # any code with bit 7 set
_AFTERTOUCH = ("Modulation", "Volume", "Bend +", "Bend -", "Filter")
_MODE_HELP = (
    "V-Sw plays the 2nd tone from the threshold up. X-Fade fades from the 1st to the 2nd. "
    "V-Mix brings the 2nd in. Unison plays the 1st twice."
)


def tone_key(table: int, key: int) -> str:
    return f"key_{key}_tone_{table}"


def keys(s50: bool) -> range:
    return range(128) if s50 else range(12, 121)


def _split(s50: bool, tones: int, *offsets: int) -> list[Declaration]:
    return group(
        SPLIT_GROUP,
        *(
            Link(
                tone_key(table, key),
                "1st Tone" if table == 1 else "2nd Tone",
                Coded(Int(at + index), _OFF),
                NO_LINK,
                tones - 1,
                target="tone",
                row=note_name(key),
                default=NO_LINK,
            )
            for index, key in enumerate(keys(s50))
            for table, at in zip(TABLES, offsets, strict=True)
        ),
    )


def _common(mode_at: int, tail_at: int, aftertouch: tuple[str, ...]) -> list[Declaration]:
    modes = ("Normal", "V-Sw", "X-Fade", "V-Mix", "Unison")
    return [
        *group(
            "Common",
            Text("name", "Name", Chars(0, NAME_LENGTH), NAME_LENGTH),
            Number("level", "Output Level", Int(tail_at + 2), default=127),
            Number("octave_shift", "Octave Shift", s8(tail_at + 1), -2, 2),
        ),
        *group(
            "Key Mode",
            choice("key_mode", "Key Mode", Int(mode_at), modes, help=_MODE_HELP),
            Number("threshold", "V-Sw Threshold", Int(mode_at + 1), default=64),
            Number("mix_ratio", "V-Mix Ratio", Int(tail_at + 5)),
            Number("detune", "Unison Detune", s8(tail_at + 4), -64, 63, meaning=_cents),
        ),
        *group(
            "Control",
            Number("bend_range", "Bend Range", Int(0x0C), 0, 12, unit="semitones", default=2),
            choice("aftertouch_assign", "Aftertouch Assign", Int(tail_at + 6), aftertouch),
            Number("aftertouch_sense", "Aftertouch Sense", Int(0x0E)),
        ),
        Number("copy_source", "Copy source", Int(tail_at), 0, 31, group=ADVANCED),
        unknown(0x0D),
    ]


def _cents(value: int) -> str:
    return cents_text(value * laws.FINE_TUNE_CENTS)


@cache
def layout(s50: bool, tones: int = 32) -> Layout:
    if s50:
        return Layout(
            512,
            _common(0x13, 0x128, _AFTERTOUCH[:4]),
            group("Control", Number("modulation_depth", "Modulation Depth", Int(0x12B), default=64)),
            _split(s50, tones, 0x28, 0xA8),
            [unknown(0x0F, 4), unknown(0x15, 19), unknown(0x12F, 209)],
        )
    return Layout(
        256,
        _common(0x0F, 0xEB, _AFTERTOUCH),
        group(
            "Common",
            choice("key_assign", "Key Assign", Int(0xF2), ("Rotary", "Fixed")),
            choice("output", "Output Assign", Int(0xF3), [*(f"Out {n}" for n in range(1, 9)), "Tone"]),
        ),
        _split(s50, tones, 0x11, 0x7E),
        [unknown(0xEE, fill=0x40), unknown(0xF4, 12)],
    )
