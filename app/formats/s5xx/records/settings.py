"""The function parameters with the disk's label, and the MIDI parameters that follow them."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache

from app.formats.s5xx import laws
from app.formats.schema.encodings import Chars, Int, Value, s8
from app.formats.schema.fields import Bytes, Number, Text, choice, switch, unknown
from app.formats.schema.record import Copy, Declaration, Layout, group
from app.formats.words import cents_text

LABEL_KEYS = [f"label_{line}" for line in range(1, 6)]
LINE_LENGTH = 12
OFF = 17  # as a part's channel
LEVEL_KEYS = [f"part_{part}_level" for part in "abcdefgh"]
PROGRAM_KEYS = [f"program_{patch}" for patch in range(32)]
# How the W-30's settings differ from the S-550's on a new disk.
W30: dict[str, Value] = {"voice_mode": 2, "bytes_01": "02" + " 00" * 12}

_MIDI = 0x100
_PARTS = "ABCDEFGH"
# The later machines still write the S-50's multi tones, and its MIDI switches and program numbers.
_S50_TONES = bytes([*range(8), 0])
_S50_MIDI = bytes([0, 1, 1, 1, 1, 1, 0, 0] * 2 + [*range(8)] * 2)
_RECEIVED = ("Program Change", "Bender", "Modulation", "Hold", "Aftertouch", "Volume", "Bend Range")


def _key(label: str) -> str:
    return label.lower().replace(" ", "_")


def _preset(offset: int, value: bytes) -> Bytes:
    """Bytes without a field of their own, which the machines fill with this value."""
    return replace(unknown(offset, len(value)), default=value.hex(" "))


def _voice_splits(voices: int, most: int) -> Iterator[tuple[int, ...]]:
    """The ways to share out voices in even groups that never grow, largest first."""
    if not voices:
        yield ()
    for first in range(min(voices, most), 0, -2):
        yield from ((first, *rest) for rest in _voice_splits(voices - first, first))


def _label() -> list[Declaration]:
    """The first line is stored in order, and the other four column by column."""
    lines = [Chars(0x33, LINE_LENGTH), *(Chars(0x3F + line, LINE_LENGTH, step=4) for line in range(4))]
    return group(
        "Disk Label",
        *(
            Text(key, f"Line {n}", at, LINE_LENGTH)
            for n, (key, at) in enumerate(zip(LABEL_KEYS, lines, strict=True), 1)
        ),
    )


def _part(index: int, s50: bool, patches: Sequence[str]) -> list[Declaration]:
    key, row = f"part_{_PARTS[index].lower()}", f"Part {_PARTS[index]}"
    channel = f"{key}_channel"
    return [
        *group(
            "Parts",
            Number(
                channel,
                "Channel",
                Int(0x11 + index, bias=1),
                1,
                16,
                names={OFF: "Off"},
                row=row,
                default=index + 1,
            ),
            Copy("the MIDI receive channels", Int(_MIDI + 0x20 + index, bias=1), (channel,), checked=not s50),
            Number(
                f"{key}_patch",
                "Patch",
                Int(0x19 + index),
                0,
                31,
                row=row,
                default=index,
                meaning=patches.__getitem__,
                slot_of="patch",
            ),
            Number(f"{key}_level", "Level", Int(0x2B + index), row=row, default=127),
            *(
                [Number(f"{key}_tone", "Tone", Int(0x21 + index), 0, 31, row=row, default=index)]
                if s50
                else []
            ),
        ),
        *group(
            "MIDI Receive",
            *(
                switch(
                    f"{key}_{_key(label)}", label, Int(_MIDI + 0x28 + 8 * n + index), row=row, default=n < 4
                )
                for n, label in enumerate(_RECEIVED)
            ),
        ),
    ]


def _programs(heading: str, key: str, offset: int, patches: Sequence[str]) -> list[Declaration]:
    return group(
        heading,
        *(
            Number(
                f"{key}_{n}",
                "Program",
                Int(_MIDI + offset + n, bias=1),
                1,
                128,
                row=f"Patch {number}",
                default=n + 1,
            )
            for n, number in enumerate(patches)
        ),
    )


def _s50_only(patches: Sequence[str]) -> list[Declaration]:
    sent = (
        switch(f"transmit_{_key(label)}", label, Int(_MIDI + 9 + n), default=n < 5)
        for n, label in enumerate(_RECEIVED[:6])
    )
    return [
        *group(
            "Function",
            Number("voice_mode", "Voice Mode", Int(0x10), 0, 23),
            Number("system_mode", "System Mode", Int(0x0F)),
            choice("keyboard", "Keyboard Assign", Int(0x2A), (*"ABCD", "Off")),
            choice("controller", "Controller", Int(0x04), ("Modulation", "Bend Range", "Control Change")),
            Number("controller_number", "Controller Number", Int(0x6F)),
            choice("pedal", "Pedal", Int(0x05), ("Trigger", "Patch Shift")),
            switch("initialise", "Initialise", Int(0x70)),
            switch("tablet", "DT-100", Int(0x71)),
        ),
        *group(
            "MIDI Transmit",
            Number("transmit_channel", "Channel", Int(_MIDI + 0x08, bias=1), 1, 16, default=1),
            *sent,
            switch("transmit_bend_range", "Bend Range", Int(_MIDI + 0x60)),
        ),
        *_programs("Receive Programs", "receive_program", 0x10, patches[:8]),
        *_programs("Transmit Programs", "transmit_program", 0x18, patches[:8]),
        *(unknown(offset, length) for offset, length in ((0x01, 3), (0x06, 8), (0x29, 1), (0x72, 1))),
        _preset(_MIDI, _S50_MIDI[:8]),
        *(unknown(_MIDI + offset, length) for offset, length in ((0x0F, 1), (0x63, 157))),
    ]


def _later_machines(patches: Sequence[str]) -> list[Declaration]:
    fixed = ("Fixed " + "+".join(map(str, split)) for split in _voice_splits(16, 16))
    return [
        *group(
            "Function",
            choice("voice_mode", "Voice Mode", Int(0x10), ("Auto, last note", "Auto, first note", *fixed)),
            choice("keyboard", "Keyboard Display", Int(0x2A), (*_PARTS, "All")),
        ),
        *_programs("Program Change", "program", 0x63, patches),
        *(unknown(offset, length) for offset, length in ((0x01, 13), (0x0F, 1))),
        _preset(0x21, _S50_TONES),
        unknown(0x6F, 4),
        _preset(_MIDI, _S50_MIDI),
        *(unknown(_MIDI + offset, length) for offset, length in ((0x60, 1), (0x83, 125))),
    ]


@cache
def layout(s50: bool, patches: tuple[str, ...]) -> Layout:
    """`patches` has the number that the machine's screen shows for each patch."""
    return Layout(
        512,
        _label(),
        group(
            "Function",
            Number(
                "master_tune",
                "Master Tune",
                s8(0),
                -64,
                63,
                meaning=lambda v: cents_text(v * laws.MASTER_TUNE_CENTS),
            ),
            switch("audio_trigger", "Audio Trigger", Int(0x0E)),
            choice(
                "external_controller", "External Controller", Int(0x73), ("Off", "Mouse", "RC-100"), default=1
            ),
        ),
        group(
            "MIDI",
            switch("system_exclusive", "System Exclusive", Int(_MIDI + 0x61)),
            Number("device_id", "Device ID", Int(_MIDI + 0x62, bias=1), 1, 16, default=1),
        ),
        *(_part(index, s50, patches) for index in range(8)),
        _s50_only(patches) if s50 else _later_machines(patches),
        [unknown(0x74, 140)],
    )
