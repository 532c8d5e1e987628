"""A patch: partials across 88 keys, offsets to their parameters, and the controller matrix."""

from functools import cache

from app.formats.s7xx.records.common import (
    FLOPPY_ENTRY,
    KEYS,
    OUTPUTS,
    disk_entry,
    level,
    listed,
    mono_outputs,
    name_copy,
    pan,
    signed,
    slot_link,
)
from app.formats.schema.encodings import Int
from app.formats.schema.fields import Number, choice, switch, unknown
from app.formats.schema.record import Declaration, Layout, group
from app.formats.sound.notes import note_name

SPLIT_GROUP = "Split"
DISK_LINKS = 0x100
MONO = 1  # after Poly; the exclusive groups follow

_ASSIGNS = ["Poly", "Mono", *(f"Exc {number}" for number in range(1, 17))]
_MIX_CONTROLS = {0: "Bender", 1: "Aftertouch", 2: "Modulation", 3: "Controller", 255: "Off"}

_TARGETS = {
    "pitch": "Pitch",
    "level": "TVA",
    "cutoff": "TVF",
    "lfo_rate": "LFO Rate",
    "lfo_pitch": "LFO Pitch",
    "lfo_level": "LFO TVA",
    "lfo_cutoff": "LFO TVF",
    "lfo_pan": "LFO Pan",
}
# Offsets, in the order of the targets.
_MATRIX = {
    "aftertouch": (0xE4, 0xE5, 0xE6, 0xE7, 0xE8, 0xE9, 0xEA, 0xFA),
    "controller": (0xF1, 0xF2, 0xF3, 0xF4, 0xF5, 0xF6, 0xF7, 0xFC),
    "modulation": (None, None, None, 0xEB, 0xEC, 0xED, 0xEE, 0xFB),
    "bend": (None, 0xE2, 0xE3, None, None, None, None, None),
}
_DEFAULTS = {"aftertouch_lfo_pitch": 35, "modulation_lfo_pitch": 30}


def partial_key(key: int) -> str:
    return f"key_{key}_partial"


def assign_key(key: int) -> str:
    return f"key_{key}_assign"


def _split(on_disk: bool) -> list[Declaration]:
    entries: list[Declaration] = []
    for i, key in enumerate(KEYS):
        wide, slots = (DISK_LINKS + 2 * i, 4096) if on_disk else (None, 255)
        entries += slot_link(partial_key(key), "Partial", "partial", note_name(key), 0x20 + i, wide, slots)
        entries.append(choice(assign_key(key), "Assign Type", Int(0x80 + i), _ASSIGNS, row=note_name(key)))
    return group(SPLIT_GROUP, *entries)


def _matrix() -> list[Declaration]:
    entries: list[Declaration] = []
    for source, offsets in _MATRIX.items():
        for (target, label), offset in zip(_TARGETS.items(), offsets, strict=True):
            if offset is not None:
                key, reach = f"{source}_{target}", 48 if target == "pitch" else 63
                entries.append(
                    signed(key, label, offset, reach, row=source.title(), default=_DEFAULTS.get(key, 0))
                )
    return group("Control Matrix", *entries)


def _body(on_disk: bool) -> list[Declaration]:
    return [
        name_copy(),
        *group(
            "Common",
            Number("program", "Program Number", Int(0x10, bias=1), 1, 128),
            level("level", "Patch Level", 0x13, 127),
            pan("pan", 0x12),
            level("stereo_mix_level", "Stereo Mix Level", 0x11, 127),
            choice("output", "Output Assign", Int(0x1F), {**OUTPUTS, 12: "Partial"}, default=12),
            *mono_outputs(eight=0x1D, six=0x14, when_stereo=0xFF),
            switch("priority", "Priority", Int(0x15), help="Its voices are the last to be stolen."),
            switch("one_shot", "One Shot", Int(0xFD), help="Note-off is ignored. S-760 version 2 only."),
        ),
        *group(
            "Pitch",
            signed("octave_shift", "Octave Shift", 0x18, 2),
            signed("coarse_tune", "Coarse Tune", 0x19, 48, "semitones"),
            signed("fine_tune", "Fine Tune", 0x1A, 50, "cents"),
            level("analog_feel", "Analog Feel", 0x1E),
        ),
        *group(
            "Offsets",
            signed("cutoff_offset", "Cutoff", 0x16),
            signed("resonance_offset", "Resonance", 0xEF),
            signed("attack_offset", "Attack Time", 0xF8),
            signed("release_offset", "Release Time", 0xF9),
            signed("velocity_offset", "Velocity Sense", 0x17),
        ),
        *group(
            "Control",
            Number("bend_up", "Bend Up", Int(0xE0), 0, 48, unit="semitones", default=2),
            Number("bend_down", "Bend Down", Int(0xE1), 0, 48, unit="semitones", default=2),
            Number(
                "controller", "Control Select", Int(0xF0), 0, 95, default=2, help="A MIDI controller number."
            ),
            choice("mix_control", "SMT Control Select", Int(0x1B), _MIX_CONTROLS, default=255),
            signed("mix_sense", "SMT Control Sense", 0x1C),
        ),
        *_matrix(),
        *_split(on_disk),
        unknown(0x78, 8),
        unknown(0xD8, 8),
        unknown(0xFE, 2),
    ]


@cache
def layout(on_disk: bool) -> Layout:
    if on_disk:
        return listed(Layout(512, _body(True), [unknown(0x1B0, 80, fill=0xFF)]), disk_entry())
    return listed(Layout(256, _body(False)), FLOPPY_ENTRY)
