"""The patches and drum kits of SRX boards, packed with the highest bit first. They rest on one source."""

from dataclasses import replace
from functools import cache

from app.formats.rom.synth import choices, xv_tones
from app.formats.rom.synth.forms import Form, address, slots
from app.formats.rom.synth.models import CATEGORIES, TONES, Addresses, Home, Model, Part, prefixes
from app.formats.rom.synth.packing import Packer

PATCH_SIZE, KIT_SIZE, DRUM_TONE_SIZE = 574, 512, 121
KIT_KEYS = range(21, 109)
KIT_KEYS_AT = 160  # an offset of four bytes for each key, from the table's head to its tone
KEY_ADDRESSES = slots("10 00", len(KIT_KEYS), "02 00")  # of each key's drum tone, in a kit's SysEx

_WAVES = tuple(Part(f"wave_{number}_", f"Wave {number}") for number in range(1, 5))
_OUTPUTS = (*xv_tones.OUTPUTS, "Tone")
_PAIRS = ("A", "B", "C", "D")


def _named(category: bool) -> Packer:
    p = Packer()
    p.block(0)
    p.section("Common")
    p.name()
    if category:
        p.choice("category", "Category", 7, CATEGORIES)
    return p


@cache
def _patch() -> Form:
    p = _named(category=True)
    _patch_common(p)
    _matrix(p)
    _effects(p, 56)
    p.skip_to(8 * 202)
    p.block(address("10 00"))
    _tone_mix(p)
    for number, part in enumerate(TONES):
        p.skip_to(8 * (234 + 85 * number))
        p.block(slots("20 00", len(TONES), "02 00")[number])
        xv_tones.patch_tone(p, part)
    p.skip_to(8 * PATCH_SIZE)
    return p.form(
        PATCH_SIZE, prefixes(TONES), ["Common", "Ranges", *(f"{part.label} wave" for part in TONES)]
    )


def _patch_common(p: Packer) -> None:
    p.choice("tone_type", "Tone type", 1, ("4 tones", "Multi-partial"))
    p.number("level", "Level")
    p.pan()
    p.choice("priority", "Priority", 1, ("Last", "Loudest"))
    p.centred("coarse_tune", "Coarse tune", 48, unit="semitones")
    p.centred("fine_tune", "Fine tune", 50, unit="cents")
    p.centred("octave_shift", "Octave shift", 3, 3)
    p.number("stretch", "Stretch tune depth", 2, names={0: "Off"})
    p.number("analog_feel", "Analog feel")
    p.section("Solo and portamento")
    p.choice("poly", "Key mode", 1, ("Mono", "Poly"))
    p.switch("legato", "Legato")
    p.switch("retrigger", "Legato retrigger")
    choices.portamento(p)
    p.section("Common")
    _clock(p)
    p.section("Offsets")
    for name in ("cutoff", "resonance", "attack", "release", "velocity"):
        p.centred(f"{name}_offset", name.capitalize())
    p.section("Common")
    p.choice("output", "Output", 4, _OUTPUTS)
    p.switch("mix_control", "Tone mix control")
    p.number("bend_up", "Bend range up", 6, high=48, unit="semitones")
    p.number("bend_down", "Bend range down", 6, high=48, unit="semitones")


def _clock(p: Packer) -> None:
    p.choice("clock", "Clock source", 1, ("Own", "System"))
    p.number("tempo", "Tempo", 8, low=20, high=250, unit="BPM")
    p.switch("one_shot", "One-shot mode")


def _matrix(p: Packer) -> None:
    for control in range(1, 5):
        p.section("Matrix control", f"control_{control}_", f"Control {control}")
        p.number("source", "Source", names={0: "Off"})
        for number in range(1, 5):
            p.number(f"destination_{number}", f"Destination {number}", 6, names={0: "Off"})
            p.centred(f"sense_{number}", f"Sense {number}")


def _effects(p: Packer, offset: int) -> None:
    p.skip_to(8 * offset)
    p.block(address("02 00"))
    p.section("MFX", "mfx_")
    p.number("type", "Type")
    for name in ("dry", "chorus", "reverb"):
        p.number(f"{name}_send", f"{name.capitalize()} send")
    p.choice("output", "Output", 2, _PAIRS)
    for number in range(1, 5):
        p.number(f"source_{number}", f"Control {number} source", names={0: "Off"})
        p.centred(f"sense_{number}", f"Control {number} sense")
    for number in range(1, 5):
        p.number(f"assign_{number}", f"Control {number} assign", 5, high=16, names={0: "Off"})
    _parameters(p, 32)
    for name, at, sent_at, count in (("chorus", 78, "04 00", 12), ("reverb", 104, "06 00", 20)):
        p.skip_to(8 * (offset + at))
        p.block(address(sent_at))
        p.section(name.capitalize(), f"{name}_")
        p.number("type", "Type", 4, names={0: "Off"})
        p.number("level", "Level")
        p.choice("output", "Output", 2, _PAIRS)
        if name == "chorus":
            p.choice("select", "Goes to", 2, ("Main", "Reverb", "Main and reverb"))
        _parameters(p, count)


def _parameters(p: Packer, count: int) -> None:
    for number in range(1, count + 1):
        p.centred(f"parameter_{number}", f"Parameter {number}", 20000, 16)


def _tone_mix(p: Packer) -> None:
    choices.structures(p)
    p.choice("velocity_control", "Velocity control", 2, ("Off", "On", "Random", "Cycle"))
    for part in TONES:
        p.section("Ranges", part.prefix, part.label)
        p.switch("on", "Switch")
        p.note("low_key", "Lowest key")
        p.note("high_key", "Highest key")
        p.number("key_fade_low", "Key fade below")
        p.number("key_fade_high", "Key fade above")
        xv_tones.velocity_range(p)


@cache
def _kit() -> Form:
    """A kit up to its keys, whose links depend on the table."""
    p = _named(category=False)
    p.number("level", "Level")
    _clock(p)
    p.choice("output", "Output", 4, _OUTPUTS)
    _effects(p, 14)
    p.skip_to(8 * KIT_KEYS_AT)
    return p.form(KIT_KEYS_AT)


@cache
def _drum_tone() -> Form:
    p = Packer()
    p.block(0)
    xv_tones.drum_tone(p, _WAVES)
    p.skip_to(8 * DRUM_TONE_SIZE)
    return p.form(DRUM_TONE_SIZE, prefixes(_WAVES))


def _name_only(name: str, category: bool) -> Model:
    """A model of which only the name, and perhaps the category, is decoded."""
    p, size = _named(category), 12 if category else 11
    p.skip_to(8 * size)
    form = p.form(size)
    return Model(name, size, lambda: form)


_HOMES = (Home.INTERNAL, Home.BOARD, Home.SRX, Home.MEMORY)
_MODEL_ID = b"\x00\x10"
_PATCH_ADDRESSES = Addresses(_MODEL_ID, address("1F 00 00 00"), slots("30 00 00 00", 128))
_KIT_ADDRESSES = Addresses(_MODEL_ID, address("1F 10 00 00"), slots("40 00 00 00", 4, "10 00 00"))

PATCH = Model("XV-3080", PATCH_SIZE, _patch, TONES, _HOMES, "XV-3080", _PATCH_ADDRESSES)
KIT = Model("XV-3080", KIT_KEYS_AT, _kit, addresses=_KIT_ADDRESSES)
DRUM_TONE = Model("XV", DRUM_TONE_SIZE, _drum_tone, _WAVES, _HOMES, "XV-3080")
PERFORMANCE = _name_only("XV", category=False)

# By the version in an SRX ROM's directory.
PATCHES = {
    6: PATCH,
    7: replace(PATCH, name="XV-5080"),
    8: _name_only("Global", category=True),
    9: _name_only("Fantom-S", category=True),
}
KITS = {
    5: KIT,
    6: replace(KIT, name="XV-5080"),
    7: _name_only("Global", category=False),
    8: _name_only("Fantom-S", category=False),
}


def silent_tone() -> bytes:
    """The drum tone for a key that should play nothing."""
    return DRUM_TONE.layout.blank.updated({"name": "Silence"}).data
