"""A tone: a wave's points and pitch with two 8-stage envelopes, followed by its entry in the tone list."""

from dataclasses import replace
from enum import IntEnum
from functools import cache

from app.formats.s5xx import laws
from app.formats.schema.encodings import Chars, Int, Value, s8
from app.formats.schema.fields import ADVANCED, Field, Note, Number, Text, choice, link, rate, switch, unknown
from app.formats.schema.record import Copy, Declaration, Layout, Record, group
from app.formats.words import cents_text, time_text

SIZE = 128
NAME_LENGTH = 8
RATES = (30000, 15000)
POINTS = ("start", "loop_start", "loop_end")
PLACE = ("bank", "first_segment", "segments")
STAGES = range(1, 9)
NO_BANK, _NO_ROM_BANK = 2, 4
MAX_FRAMES = 221_184
SHORTEST = 4  # frames from the start point or the loop point to the end point


class Mode(IntEnum):
    FORWARD = 0
    ALTERNATE = 1
    ONE_SHOT = 2
    REVERSE = 3


class Sort(IntEnum):
    ORIGINAL = 0
    SUB = 1  # plays another tone's wave
    ROM = 2  # a W-30's extra tone, whose points and source follow no rule that is known


def _number(key: str, label: str, offset: int, high: int = 127, default: int = 0) -> Number:
    return Number(key, label, Int(offset), 0, high, default=default)


def _kept(key: str, label: str, offset: int, high: int) -> Number:
    return Number(key, label, Int(offset), 0, high, group=ADVANCED, read_only=True)


def _tune(key: str, label: str, offset: int, cents: float) -> Number:
    return Number(key, label, s8(offset), -64, 63, meaning=lambda value: cents_text(value * cents))


def _head(sort: Sort) -> list[Field]:
    """The first 16 bytes, which the tone list repeats."""
    in_rom = sort == Sort.ROM
    source = link("source", "Source Tone", Int(0x09), "tone", 32)
    source.low, source.default = 0, 0
    sampling_rate = rate("rate", "Sampling Rate", Int(0x0B), RATES)
    sampling_rate.read_only = sort == Sort.SUB
    return [
        Text("name", "Name", Chars(0, NAME_LENGTH), NAME_LENGTH, group="Common"),
        source if sort == Sort.SUB else _kept("source", "Source tone", 0x09, 255),
        Number("output", "Output Assign", Int(0x08, bias=1), 1, 8, default=1),
        Note("root_key", "Original Key", Int(0x0C), 11, 120, default=72, group="Pitch"),
        replace(sampling_rate, group="Pitch"),
        _kept("sub_tone", "Sub-tone", 0x0A, 1),
        _kept("bank", "Wave bank", 0x0D, 4 if in_rom else 2),
        _kept("first_segment", "First segment", 0x0E, 255 if in_rom else 17),
        _kept("segments", "Segments", 0x0F, 255 if in_rom else 18),
    ]


def _envelope(name: str, at: int) -> list[Declaration]:
    """A sustain point and an end point, then eight levels and rates."""
    law = laws.tva_seconds if name == "tva" else laws.tvf_seconds

    def sweep(value: int) -> str:
        return f"≈ {time_text(law(value))}"

    stages = (
        field
        for n in STAGES
        for field in (
            Number(
                f"{name}_rate_{n}", "Rate", Int(at + 2 * n + 1), row=f"Stage {n}", default=127, meaning=sweep
            ),
            Number(f"{name}_level_{n}", "Level", Int(at + 2 * n), row=f"Stage {n}", default=127 * (n < 3)),
        )
    )
    return [
        *group(
            name.upper(),
            Number(f"{name}_sustain", "Sustain Point", Int(at, bias=1), 1, 8, default=2),
            Number(f"{name}_end", "End Point", Int(at + 1, bias=1), 2, 8, default=3),
        ),
        *group(f"{name.upper()} Envelope", *stages),
    ]


def _loop(sort: Sort) -> list[Declaration]:
    top = 0xFFFFFF if sort == Sort.ROM else MAX_FRAMES
    return group(
        "Loop",
        choice(
            "loop_mode", "Loop Mode", Int(0x19), ("Forward", "Alternate", "One Shot", "Reverse"), default=2
        ),
        Number("start", "Start Point", Int(0x10, 3, "big"), 0, top - 4),
        Number("loop_start", "Loop Point", Int(0x16, 3, "big"), 0, top - 4),
        Number("loop_end", "End Point", Int(0x13, 3, "big"), 4, top),
        _tune("loop_tune", "Loop Tune", 0x58, laws.LOOP_TUNE_CENTS),
        Copy(
            "the loop length",
            Int(0x66, 3, "big"),
            ("loop_start", "loop_end"),
            lambda record: max(record.number("loop_end") - record.number("loop_start"), 0),
            checked=sort != Sort.ROM,
        ),
    )


def _voice() -> list[Declaration]:
    shift = Number(
        "shift", "Pitch Shift", s8(0x24), -24, 24, unit="semitones", help="Only with Pitch Follow off."
    )
    return [
        *group(
            "Pitch",
            _tune("fine_tune", "Fine Tune", 0x25, laws.FINE_TUNE_CENTS),
            switch("pitch_follow", "Pitch Follow", Int(0x69), default=1),
            shift,
        ),
        *group(
            "Common",
            _number("level", "Level", 0x47, default=127),
            switch("bender", "Pitch Bender", Int(0x32), default=1),
            switch("aftertouch", "Aftertouch", Int(0x7D), default=1),
        ),
        *group(
            "TVA",
            _number("tva_curve", "Level Curve", 0x59, 5, default=2),
            _number("tva_key_rate", "Key Rate", 0x46),
            _number("tva_velocity_rate", "Velocity Rate", 0x48),
        ),
        *_envelope("tva", 0x33),
        *group(
            "TVF",
            switch("filter_on", "TVF Switch", Int(0x31), default=1),
            Number("cutoff", "Cutoff", Int(0x26), default=127, meaning=lambda v: f"{laws.cutoff(v):,.0f} Hz"),
            Number("resonance", "Resonance", Int(0x27), meaning=lambda v: f"Q {laws.resonance(v):.2g}"),
            Number("cutoff_key_follow", "Key Follow", s8(0x28), -64, 63),
            _number("tvf_depth", "EG Depth", 0x2B),
            choice("tvf_polarity", "EG Polarity", Int(0x2C), ("Normal", "Reverse")),
            _number("tvf_curve", "Level Curve", 0x2D, 5, default=2),
            _number("tvf_key_rate", "Key Rate", 0x2E),
            _number("tvf_velocity_rate", "Velocity Rate", 0x2F),
        ),
        *_envelope("tvf", 0x6B),
        *group(
            "LFO",
            Number(
                "lfo_rate", "Rate", Int(0x1C), default=88, meaning=lambda v: f"≈ {laws.lfo_rate(v):.2g} Hz"
            ),
            choice("lfo_mode", "Mode", Int(0x20), ("Sine", "Peak Hold")),
            switch("lfo_key_sync", "Sync", Int(0x1D), default=1),
            Number("lfo_delay", "Delay", Int(0x1E), meaning=lambda v: f"≈ {time_text(laws.lfo_delay(v))}"),
            choice("lfo_polarity", "Polarity", Int(0x22), ("Positive", "Negative")),
            Number(
                "lfo_offset", "Offset", s8(0x23), -64, 127, help="Sources differ: 0 to 127, or −64 to 63."
            ),
            Number(
                "lfo_pitch",
                "Pitch Depth",
                Int(0x21),
                meaning=lambda v: f"±{v * laws.VIBRATO_CENTS:.0f} cents",
            ),
            _number("lfo_cutoff", "TVF Depth", 0x2A),
            _number("lfo_level", "TVA Depth", 0x1A),
        ),
    ]


def _housekeeping() -> list[Declaration]:
    """What the sampler remembers of recording and of its own screens."""
    points = (("start", 0x4C), ("end", 0x4F), ("loop", 0x52))
    return [
        *group(
            "Recording",
            _number("recording_threshold", "Threshold", 0x49),
            choice("recording_pre_trigger", "Pre-trigger", Int(0x4A), ("None", "10 ms", "50 ms", "100 ms")),
            rate("recording_rate", "Sampling Rate", Int(0x4B), RATES),
            *(
                Number(f"recording_{key}", f"{key.title()} Point", Int(at, 3, "big"), 0, 0xFFFFFF)
                for key, at in points
            ),
        ),
        *group(
            ADVANCED,
            _number("zoom_time", "Time zoom", 0x55, 9),
            _number("zoom_level", "Level zoom", 0x56, 5),
            _number("zoom_tva", "TVA envelope zoom", 0x6A, 5, default=2),
            _number("zoom_tvf", "TVF envelope zoom", 0x30, 5, default=2),
            _number("copy_source", "Copy source", 0x57, 95),
        ),
        *(unknown(offset) for offset in (0x1B, 0x1F, 0x29, 0x45)),
        unknown(0x5A, 12),
        unknown(0x7E, 2),
    ]


@cache
def layout(sort: Sort) -> Layout:
    head = _head(sort)
    listed = [Copy("its entry in the tone list", field.encoding, (field.key,), base=SIZE) for field in head]
    return Layout(SIZE + 16, group("Common", *head), _loop(sort), _voice(), _housekeeping(), listed)


# How an empty tone of the W-30 differs from a new one of the S-550.
_W30_EMPTY: dict[str, Value] = {
    "loop_mode": Mode.FORWARD,
    "lfo_rate": 90,
    "tva_sustain": 3,
    "tva_end": 4,
    "tva_level_2": 125,
    "tva_rate_2": 4,
    "tva_rate_3": 34,
    "tva_rate_4": 82,
    "tva_key_rate": 64,
    "tva_velocity_rate": 40,
    "zoom_time": 1,
    "zoom_level": 1,
    "bytes_5a": "01 01 00 02 01 01 01 01 00 00 00 00",
}


def empty(slot: int, on_w30: bool, in_rom: bool) -> Record:
    """The record that the machine keeps in a slot without a tone."""
    blank = layout(Sort.ORIGINAL).blank.updated({"source": slot})
    if in_rom or not on_w30:
        return blank.updated({"sub_tone": 1, "bank": _NO_ROM_BANK if in_rom else NO_BANK, "zoom_time": 4})
    record = blank.updated(_W30_EMPTY)
    # The W-30 marks the slot as empty in the list alone.
    return Record(record.layout, record.data[:SIZE] + record.updated({"bank": NO_BANK}).data[SIZE:])
