"""The patches and kits of SR-JV80 boards and PCM cards, as far as they are decoded."""

from dataclasses import replace

from app.formats.rom import laws
from app.formats.rom.records import NAME_LENGTH
from app.formats.rom.synth.models import CATEGORIES, Model, Part
from app.formats.rom.synth.packing import Packer
from app.formats.rom.synth.xv_models import TONES
from app.formats.rom.synth.xv_tones import wave_gain
from app.formats.schema.encodings import Chars, Int
from app.formats.schema.fields import Number, Text
from app.formats.schema.record import Layout, Record

_KEYS = tuple(Part(f"key_{key}_", f"Key {key}", key) for key in range(36, 97))
_INTERNAL = "a synthesizer's internal wave"


def _on_a_board(record: Record, part: Part, rom_number: int) -> str:
    return "" if record.number(f"{part.prefix}group") else _INTERNAL


def _in_the_synthesizer(record: Record, part: Part, rom_number: int) -> str:
    return "a wave of a board or card" if record.number(f"{part.prefix}group") else ""


def _text(p: Packer, length: int) -> None:
    p.section("Common")
    p.add(Text("name", "Name", Chars(p.at // 8, length), length))
    p.at += 8 * length


def _jv80_wave(p: Packer) -> None:
    start = p.at
    p.choice("group", "Wave group", 2, ("Internal", "Board", "Card"))
    p.skip_to(start + 7)
    p.switch("on", "Switch")
    p.number("wave", "Wave", 8)


def _signed(p: Packer, key: str, label: str, reach: int, unit: str) -> None:
    p.add(Number(key, label, Int(p.take(8).offset, signed=True), -reach, reach, unit=unit))


def _jv80_level(p: Packer, start: int, level: int, envelope: int) -> None:
    p.skip_to(start + 8 * level)
    p.number("level", "Level", 8, high=127)
    p.number("pan", "Pan", 8, low=-64, high=63, bias=-64, names={64: "Random"})
    p.skip_to(start + 8 * envelope)
    for number in range(1, 5):
        p.number(f"tva_time_{number}", f"TVA time {number}", 8, high=127, meaning=laws.show_time)
        if number < 4:
            p.number(f"tva_level_{number}", f"TVA level {number}", 8, high=127)


def _jv80_patch() -> Layout:
    p = Packer(msb_first=False)
    _text(p, NAME_LENGTH)
    p.skip_to(8 * 21)
    p.number("level", "Level", 8, high=127)
    p.number("pan", "Pan", 8, low=-64, high=63, bias=-64)
    for number, part in enumerate(TONES):
        p.skip_to(start := 8 * (26 + 84 * number))
        p.section(part.label, part.prefix)
        _jv80_wave(p)
        p.skip_to(start + 8 * 3)
        p.number("low_velocity", "Lowest velocity", 8, high=127)
        p.number("high_velocity", "Highest velocity", 8, high=127)
        p.skip_to(start + 8 * 37)
        _signed(p, "coarse_tune", "Coarse tune", 48, "semitones")
        _signed(p, "fine_tune", "Fine tune", 50, "cents")
        p.skip_to(start + 8 * 52)
        p.number("cutoff", "Cutoff", 8, high=127)
        _jv80_level(p, start, 67, 74)
    return p.layout(362)


def _jv80_kit() -> Layout:
    p = Packer(msb_first=False)
    for number, part in enumerate(_KEYS):
        p.skip_to(start := 8 * 44 * number)
        p.section("Keys", part.prefix, part.label)
        _jv80_wave(p)
        p.number("mute_group", "Mute group", 5, names={0: "Off"})
        p.skip_to(start + 8 * 3)
        p.note("note", "Coarse tune", 8)
        _signed(p, "fine_tune", "Fine tune", 50, "cents")
        _jv80_level(p, start, 30, 34)
    return p.layout(2684)


def _jd990_patch() -> Layout:
    p = Packer(msb_first=False)
    p.skip_to(8)
    _text(p, 16)
    return p.layout(379)


def _jv1080_named() -> Packer:
    p = Packer(msb_first=False)
    p.section("Common")
    p.name()
    return p


def _jv1080_patch() -> Layout:
    p = _jv1080_named()
    p.skip_to(293)
    p.number("level", "Level")
    p.pan()
    p.skip_to(373)
    p.choice("category", "Category", 7, CATEGORIES)
    for number, part in enumerate(TONES):
        p.skip_to(8 * (49 + 88 * number))
        p.section(part.label, part.prefix)
        _jv1080_tone(p, p.at)
    return p.layout(401)


def _jv1080_tone(p: Packer, start: int) -> None:
    p.switch("on", "Switch")
    p.choice("group", "Wave group", 2, ("Internal", "Card", "Board"))
    p.number("group_id", "Group number")
    p.number("wave", "Wave", 8)
    wave_gain(p)
    p.skip_to(start + 44)
    p.number("low_velocity", "Lowest velocity")
    p.number("high_velocity", "Highest velocity")
    p.note("low_key", "Lowest key")
    p.note("high_key", "Highest key")
    p.skip_to(start + 286)
    p.number("coarse_tune", "Coarse tune", low=-48, high=48, bias=-48, unit="semitones")
    p.number("fine_tune", "Fine tune", low=-50, high=50, bias=-50, unit="cents")
    p.skip_to(start + 530)
    p.number("level", "Level")
    p.skip_to(start + 572)
    for number in range(1, 5):
        p.number(f"tva_time_{number}", f"TVA time {number}", meaning=laws.show_time)
    for number in range(1, 4):
        p.number(f"tva_level_{number}", f"TVA level {number}")
    p.skip_to(start + 635)
    p.pan()


# By the type in a block's header.
PATCHES = {
    2: Model("JV-80", _jv80_patch(), TONES, _on_a_board),
    3: Model("JD-990", _jd990_patch()),
    5: Model("JV-1080", _jv1080_patch(), TONES, _on_a_board),
}
KITS = {2: Model("JV-80", _jv80_kit(), _KEYS, _on_a_board), 4: Model("JV-1080", _jv1080_named().layout(2699))}

JV880_PATCH = replace(PATCHES[2], name="JV-880", elsewhere=_in_the_synthesizer)
