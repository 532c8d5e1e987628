"""A performance: 32 parts, the MIDI filters, and what the S-760 adds to them."""

from functools import cache

from app.formats.s7xx import laws
from app.formats.s7xx.records.common import (
    FLOPPY_ENTRY,
    OUTPUTS,
    disk_entry,
    kept,
    listed,
    name_copy,
    pan,
    signed,
    slot_link,
)
from app.formats.schema.encodings import Coded, Int, Scattered, flag, s8
from app.formats.schema.fields import Note, Number, choice, switch, unknown
from app.formats.schema.record import Declaration, Layout, group

PARTS = range(1, 33)
PARTS_GROUP = "Parts"
EQ_OUTPUTS = range(1, 9)
EQ_GROUP = "EQ"
SIZE = 256  # without what the S-760 or a hard disk adds
EXTRA_SIZE = 100
EXTRA_ON_FLOPPY = slice(SIZE, SIZE + 128)  # within the joined record
DISK_EXTRA_FLAG = 0x17F  # 0 if the S-760's parameters follow
DISK_EXTRA = 0x180
DISK_LINKS = 0x100

_SWITCHES = (
    ("program_change", "Program Change", 0xE0, 1),
    ("bend", "Pitch Bend", 0xE2, 1),
    ("modulation", "Modulation", 0xE4, 1),
    ("hold", "Hold", 0xE6, 1),
    ("phase_lock", "Phase Lock", 0xE8, 0),
    ("volume", "Volume", 0xEA, 1),
)


def _part(number: int, on_disk: bool, extra: int | None) -> list[Declaration]:
    i, key, row = number - 1, f"part_{number}", f"Part {number}"
    wide, slots = (DISK_LINKS + 2 * i, 1024) if on_disk else (None, 128)
    channel = Int(0x30 + i // 2, shift=4 * (i % 2), width=4, bias=1)
    entries = [
        *slot_link(f"{key}_patch", "Patch", "patch", row, 0x10 + i, wide, slots),
        switch(f"{key}_on", "On", flag(0x40 + i, 7), row=row, default=i < 16),
        Number(f"{key}_channel", "Channel", channel, 1, 16, row=row, default=number if i < 16 else 1),
        Number(f"{key}_level", "Level", Int(0x40 + i, width=7), row=row, default=127),
        Note(f"{key}_low_key", "Lower", Int(0x60 + i), 21, 108, row=row, default=21),
        Note(f"{key}_high_key", "Upper", Int(0x80 + i), 21, 108, row=row, default=108),
        Number(f"{key}_low_fade", "Lower Fade", Int(0xA0 + i), 0, 86, row=row),
        Number(f"{key}_high_fade", "Upper Fade", Int(0xC0 + i), 0, 86, row=row),
    ]
    if extra is not None:
        outputs = {**OUTPUTS, 0xFF: "Patch"}
        entries += [
            pan(f"{key}_pan", extra + 0x40 + i, row),
            choice(f"{key}_output", "Output", Int(extra + 0x20 + i), outputs, row=row, default=0),
        ]
    return group(PARTS_GROUP, *entries)


def _channel(number: int, extra: int | None) -> list[Declaration]:
    i, key, row = number - 1, f"channel_{number}", f"Channel {number}"
    # Each of these two filters is a pair of bits; two of the four codes mean the same.
    aftertouch = Coded(Scattered((flag(0xEC, i), flag(0xEE, i))), {2: 0, 1: 1, 3: 2, 0: 2})
    curves = ["Off", *(f"Curve {curve}" for curve in range(1, 8))]
    entries: list[Declaration] = [
        *(
            switch(f"{key}_{name}", label, flag(at, i), row=row, default=on)
            for name, label, at, on in _SWITCHES
        ),
        choice(f"{key}_aftertouch", "Aftertouch", aftertouch, ("Off", "Channel", "Poly"), row=row, default=1),
        choice(f"{key}_velocity_curve", "Velocity Curve", Int(0xF0 + i), curves, row=row),
    ]
    if extra is not None:
        bits = Coded(Scattered((flag(extra + 0x60, i), flag(extra + 0x62, i))), {0: 0, 1: 1, 3: 2, 2: 2})
        entries.append(
            choice(f"{key}_pan", "Pan", bits, ("Off", "Continuous", "Delayed"), row=row, default=2)
        )
    return group("MIDI Filter", *entries)


def _shelf(band: str, output: int, gains_at: int, frequencies_at: int) -> list[Declaration]:
    key, label, row = f"eq_{output}_{band}", band.title(), f"Output {output}"
    return [
        signed(f"{key}_gain", f"{label} Gain", gains_at + output - 1, 12, "dB", row),
        Number(
            f"{key}_frequency",
            f"{label} Frequency",
            s8(frequencies_at + output - 1),
            -laws.EQ_REACH,
            laws.EQ_REACH,
            row=row,
            meaning=lambda value: _hertz_text(laws.eq_hertz(band, value)),
            tolerated=(-127, 127),  # release 0.1.0 took these
        ),
    ]


def _hertz_text(hertz: int) -> str:
    return f"{hertz} Hz" if hertz < 1000 else f"{hertz / 1000:g} kHz"


def _equaliser(extra: int) -> list[Declaration]:
    shelves = (
        [*_shelf("high", output, extra, extra + 0x08), *_shelf("low", output, extra + 0x10, extra + 0x18)]
        for output in EQ_OUTPUTS
    )
    return group(EQ_GROUP, *(entry for entries in shelves for entry in entries))


def _body(on_disk: bool, extra: int | None) -> list[Declaration]:
    return [
        name_copy(),
        *(entry for number in PARTS for entry in _part(number, on_disk, extra)),
        *(entry for number in range(1, 17) for entry in _channel(number, extra)),
        *([] if extra is None else _equaliser(extra)),
    ]


@cache
def layout(on_disk: bool, extended: bool) -> Layout:
    """A performance's layout. The S-760's part, which lies apart on a floppy, follows the first 256 bytes."""
    if not on_disk:
        rest = [unknown(0x100 + EXTRA_SIZE, 28)] if extended else []
        return listed(
            Layout(384 if extended else 256, _body(False, 0x100 if extended else None), rest), FLOPPY_ENTRY
        )
    marker = kept("extension_flag", "S-760 parameters (0 if present)", Int(DISK_EXTRA_FLAG), 0xFF)
    marker.default = 0 if extended else 0xFF
    tail = unknown(DISK_EXTRA + EXTRA_SIZE, 28) if extended else unknown(DISK_EXTRA, 128, fill=0xFF)
    rest_of_disk = [unknown(0x140, 63, fill=0xFF), marker, tail]
    return listed(Layout(512, _body(True, DISK_EXTRA if extended else None), rest_of_disk), disk_entry())
