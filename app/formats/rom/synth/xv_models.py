"""The patches and drum kits of SRX boards, packed with the highest bit first. They rest on one source."""

from dataclasses import replace

from app.formats.rom.synth import xv_tones
from app.formats.rom.synth.models import CATEGORIES, Model, Part
from app.formats.rom.synth.packing import Packer
from app.formats.schema.record import Layout

PATCH_SIZE, KIT_SIZE, DRUM_TONE_SIZE = 574, 512, 121
KIT_KEYS = range(21, 109)
KIT_KEYS_AT = 160  # an offset of four bytes for each key, from the table's head to its tone

TONES = tuple(Part(f"tone_{number}_", f"Tone {number}") for number in range(1, 5))
_WAVES = tuple(Part(f"wave_{number}_", f"Wave {number}") for number in range(1, 5))
_OUTPUTS = (*xv_tones.OUTPUTS, "Tone")
_PAIRS = ("A", "B", "C", "D")


def _named(category: bool) -> Packer:
    p = Packer()
    p.section("Common")
    p.name()
    if category:
        p.choice("category", "Category", 7, CATEGORIES)
    return p


def _patch() -> Layout:
    p = _named(category=True)
    _patch_common(p)
    _matrix(p)
    _effects(p, 56)
    p.skip_to(8 * 202)
    _tone_mix(p)
    for number, part in enumerate(TONES):
        p.skip_to(8 * (234 + 85 * number))
        xv_tones.patch_tone(p, part)
    return p.layout(PATCH_SIZE, leading=["Common", "Ranges", *(f"{part.label} wave" for part in TONES)])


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
    p.switch("portamento", "Portamento")
    p.choice("portamento_mode", "Portamento mode", 1, ("Normal", "Legato"))
    p.choice("portamento_type", "Portamento type", 1, ("Rate", "Time"))
    p.choice("portamento_start", "Portamento start", 1, ("Pitch", "Note"))
    p.number("portamento_time", "Portamento time")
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
    for name, at, count in (("chorus", 78, 12), ("reverb", 104, 20)):
        p.skip_to(8 * (offset + at))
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
    p.section("Structure")
    for pair in ("12", "34"):
        tones = " and ".join(pair)
        p.number(f"structure_{pair}", f"Structure of {tones}", 4, low=1, high=10, bias=1)
        p.choice(f"booster_{pair}", f"Booster of {tones}", 2, ("0 dB", "+6 dB", "+12 dB", "+18 dB"))
    p.choice("velocity_control", "Velocity control", 2, ("Off", "On", "Random", "Cycle"))
    for part in TONES:
        p.section("Ranges", part.prefix, part.label)
        p.switch("on", "Switch")
        p.note("low_key", "Lowest key")
        p.note("high_key", "Highest key")
        p.number("key_fade_low", "Key fade below")
        p.number("key_fade_high", "Key fade above")
        xv_tones.velocity_range(p)


def _kit() -> Layout:
    """Up to its keys, whose links depend on the table."""
    p = _named(category=False)
    p.number("level", "Level")
    _clock(p)
    p.choice("output", "Output", 4, _OUTPUTS)
    _effects(p, 14)
    return p.layout(KIT_KEYS_AT)


def _drum_tone() -> Layout:
    p = Packer()
    xv_tones.drum_tone(p, _WAVES)
    return p.layout(DRUM_TONE_SIZE)


_PATCH = Model("XV-3080", _patch(), TONES, xv_tones.elsewhere)
_KIT = Model("XV-3080", _kit())
DRUM_TONE = Model("XV", _drum_tone(), _WAVES, xv_tones.elsewhere)
_PATCH_NAME, _KIT_NAME = _named(category=True).layout(12), _named(category=False).layout(11)

# By the version in the directory.
PATCHES = {
    6: _PATCH,
    7: replace(_PATCH, name="XV-5080"),
    8: Model("Global", _PATCH_NAME),
    9: Model("Fantom-S", _PATCH_NAME),
}
KITS = {
    5: _KIT,
    6: replace(_KIT, name="XV-5080"),
    7: Model("Global", _KIT_NAME),
    8: Model("Fantom-S", _KIT_NAME),
}


def has_keys(kit: Model) -> bool:
    return kit.layout is _KIT.layout
