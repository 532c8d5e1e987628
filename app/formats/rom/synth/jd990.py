"""The JD-990's patch. Most of its values run to 100 where the JV's run to 127."""

from collections.abc import Iterator
from functools import cache

from app.formats.rom.synth import choices, laws, terms
from app.formats.rom.synth.forms import Cell, Form, address, slots
from app.formats.rom.synth.models import TONES, Addresses, Home, Model, Part, prefixes
from app.formats.rom.synth.packing import Law, Packer
from app.formats.schema.encodings import Int, Scattered, flag
from app.formats.schema.fields import switch

_PATCH_SIZE, _COMMON_SIZE, _TONE_SIZE = 379, 87, 73
_COMMON_SENT, _TONE_SENT = 118, 92  # in SysEx

_PAN = {pan: min(pan * 64 / 50, 63) for pan in range(-50, 51)}
_PAN_MODES = {51: "Random", 52: "Alternate, left first", 53: "Alternate, right first"}
_PITCH_FOLLOWS = choices.percentages(
    (-100, -50, -20, -10, -5, 0, 5, 10, 20, 50, 98, 99, 100, 101, 102, 150, 200)
)
_CUTOFF_FOLLOWS = choices.percentages((*range(-100, 0, 10), *range(0, 151, 5)))
_FILTERS = {"HPF": terms.HIGH_PASS, "BPF": terms.BAND_PASS, "LPF": terms.LOW_PASS}
_DELAY_MODES = {"Normal": 0, "Hold": 1, "Key off, normal": 2, "Key off, decay": 3, "Play-mate": 0}
_SOURCES = ("Modulation", "Aftertouch", "Expression", "Breath", "Bender", "Foot")
_TARGETS = (*choices.TONE_TARGETS, *choices.LFO_TARGETS, *choices.RATE_TARGETS)
_EFFECT_TARGETS = (
    "Balance", "Distortion drive", "Phaser manual", "Phaser rate", "Phaser depth", "Phaser resonance",
    "Phaser mix", "Enhancer mix", "Chorus rate", "Chorus feedback", "Chorus level", "Delay feedback",
    "Delay level", "Reverb time", "Reverb level",
)  # fmt: skip
_DISTORTIONS = (
    "Mellow drive", "Overdrive", "Cry drive", "Mellow distortion", "Light distortion", "Fat distortion",
    "Fuzz",
)  # fmt: skip
_REVERBS = (
    "Room 1", "Room 2", "Hall 1", "Hall 2", "Hall 3", "Hall 4", "Gate", "Reverse", "Flying 1", "Flying 2",
)  # fmt: skip
_DAMPINGS = (*choices.in_hertz((*choices.BANDS[4:], 10000, 12500, 16000)), "Bypass")


def _hundred(p: Packer, key: str, label: str, law: Law | None = None) -> None:
    p.number(key, label, high=100, law=law, scale=1.27)


def _fifty(p: Packer, key: str, label: str) -> None:
    p.around(key, label, 50, scale=1.26)


def _common(p: Packer) -> None:
    p.section("Common")
    p.at(1).name(16, width=8)
    _hundred(p.at(17), "level", "Level")
    p.at(18).around("pan", "Pan", 50, scale=_PAN)
    _hundred(p.at(19), "analog_feel", "Analog feel")
    p.at(21, 7).choice("priority", "Priority", 1, ("Last", "Loudest"))
    p.at(20).number("bend_down", "Bend range down", 6, high=48, unit="semitones")
    p.at(21).number("bend_up", "Bend range up", 4, high=12, unit="semitones")
    for number in (1, 2):
        key, label = f"controller_{number}_source", f"Controller {number} source"
        p.at(22, 3 * (number - 1)).choice(key, label, 3, _SOURCES)
    for first, key, label in ((4, "on", "Switch"), (0, "selected", "Selected for editing")):
        p.send(Cell(Int(0, shift=first, width=4)))
        for bit, part in enumerate(TONES, first):
            p.section("Ranges", part.prefix, part.label)
            p.add(switch(key, label, flag(0, bit)))
    p.section("Solo and portamento")
    p.at(23, 7).switch("portamento", "Portamento")
    p.at(17, 7).choice("portamento_mode", "Portamento mode", 1, ("Normal", "Legato"))
    p.at(18, 7).choice("portamento_type", "Portamento type", 1, {"Time": 1, "Rate": 0})
    _hundred(p.at(23), "portamento_time", "Portamento time")
    p.at(20, 6).switch("solo", "Solo")
    p.switch("legato", "Legato")
    p.at(21, 4).choice("sync_master", "Sync master", 3, ("Off", *(part.label for part in TONES)))
    _equaliser(p)
    p.section("Structure")
    p.at(24).number("pairing_12", "Structure of 1 and 2", 3, low=1, high=6, bias=1)
    p.at(25).number("pairing_34", "Structure of 3 and 4", 3, low=1, high=6, bias=1)
    _ranges(p)
    _effect_controls(p)
    _effects_a(p)
    _effects_b(p)
    p.section("Common")
    p.send(Cell(octave := Int(22, signed=True, shift=6, width=2), 1))
    p.number("octave_shift", "Octave shift", low=-1, high=1, stored=octave)


def _equaliser(p: Packer) -> None:
    p.section("Equaliser")
    p.at(44, 5).choice("eq_low_frequency", "Low frequency", 1, choices.in_hertz((200, 400)))
    p.at(24, 3).around("eq_low_gain", "Low gain", 15, 5, "dB")
    p.at(25, 3).choice("eq_mid_frequency", "Mid frequency", 5, choices.in_hertz(choices.BANDS))
    p.at(43, 5).choice("eq_mid_q", "Mid Q", 3, ("0.5", "1.0", "2.0", "4.0", "9.0"))
    p.at(43).around("eq_mid_gain", "Mid gain", 15, 5, "dB")
    p.at(44, 6).choice("eq_high_frequency", "High frequency", 1, choices.in_hertz((4000, 8000)))
    p.at(44).around("eq_high_gain", "High gain", 15, 5, "dB")


def _ranges(p: Packer) -> None:
    """Each parameter comes for all four tones before the next."""

    def each_tone(at: int, step: int = 8) -> Iterator[Packer]:
        for number, part in enumerate(TONES):
            p.section("Ranges", part.prefix, part.label)
            yield p.at(at, step * number)

    for tone in each_tone(26):
        tone.note("low_key", "Lowest key")
    for tone in each_tone(30):
        tone.note("high_key", "Highest key")
    for tone in each_tone(34, 2):
        tone.choice("velocity_range", "Velocity range", 2, ("All", "Low", "High"))
    for tone in each_tone(35):
        tone.number("velocity_point", "Velocity point")
    for tone in each_tone(39):
        tone.number("velocity_fade", "Velocity fade")


def _amounts(p: Packer, at: int, effect: str, *names: str) -> None:
    """Values from 0 to 100, a byte each."""
    for place, name in enumerate(names, at):
        p.at(place).number(f"{effect}_{name}", name.replace("_", " ").capitalize(), high=100)


def _effect_controls(p: Packer) -> None:
    p.section("Effects")
    _amounts(p, 45, "efx", "balance")
    for place, number in enumerate((1, 2)):
        p.at(46, 3 * place).choice(f"efx_source_{number}", f"Control {number} source", 3, _SOURCES)
        key, label = f"efx_destination_{number}", f"Control {number} destination"
        p.at(47, 4 * place).choice(key, label, 4, _EFFECT_TARGETS)
        p.at(48 + place).around(f"efx_sense_{number}", f"Control {number} depth", 50)


def _effects_a(p: Packer) -> None:
    p.at(50).number("efx_order_a", "Order of group A", 5, low=1, high=24, bias=1)
    for place in range(4):
        p.at(51, place).switch(f"efx_a_{place + 1}", f"Group A, block {place + 1}")
    p.section("Distortion")
    p.at(52).choice("distortion_type", "Type", 7, _DISTORTIONS)
    _amounts(p, 53, "distortion", "drive", "level")
    p.section("Phaser")
    _amounts(p, 55, "phaser", "manual", "rate", "depth", "resonance", "mix")
    p.section("Spectrum")
    for number in range(1, 7):
        p.at(59 + number).around(f"spectrum_band_{number}", f"Band {number}", 15)
    p.at(66).number("spectrum_width", "Width", low=1, high=5, bias=1)
    p.section("Enhancer")
    _amounts(p, 67, "enhancer", "sense", "mix")


def _effects_b(p: Packer) -> None:
    p.section("Effects")
    p.at(50, 5).number("efx_order_b", "Order of group B", 3, low=1, high=6, bias=1)
    for place in range(3):
        p.at(51, 4 + place).switch(f"efx_b_{place + 1}", f"Group B, block {place + 1}")
    p.section("Chorus")
    _amounts(p, 69, "chorus", "rate", "depth", "delay", "feedback", "level")
    p.section("Delay")
    p.at(46, 6).choice("echo_mode", "Mode", 2, ("Normal", "MIDI tempo", "Manual tempo"))
    for at, tap in ((74, "centre"), (76, "left"), (78, "right")):
        p.send(Cell(stored := Int(at), size=2))
        p.number(f"echo_{tap}_tap", f"{tap.capitalize()} tap", 8, stored=stored)
        _amounts(p, at + 1, "echo", f"{tap}_level")
    _amounts(p, 80, "echo", "feedback")
    p.section("Reverb")
    p.at(81).choice("reverb_type", "Type", 7, _REVERBS)
    p.at(82).number("reverb_predelay", "Predelay", high=120)
    _amounts(p, 83, "reverb", "early_level")
    p.at(84).choice("reverb_damping", "Damping", 7, _DAMPINGS)
    _amounts(p, 85, "reverb", "time", "level")


def _tone(p: Packer, part: Part) -> None:
    def section(name: str) -> None:
        p.section(f"{part.label} {name}", part.prefix)

    section("wave")
    p.at(0, 1).choice("group", "Wave group", 2, ("Internal", "Card", "Board"))
    # On a board the wave's highest bit lies in the byte before.
    wave = Scattered([*(flag(p.origin + 1, bit) for bit in range(7)), flag(p.origin, 0)])
    p.send(Cell(wave, size=2))
    p.number("wave", "Wave", 8, stored=wave)
    p.at(19, 5).number("fxm_colour", "FXM colour", 3, low=1, high=4, bias=1)
    p.at(2).number("fxm_amount", "FXM depth", high=100)
    p.switch("sync_slave", "Sync slave")
    section("mix")
    p.at(60, 4).choice("delay_mode", "Delay mode", 3, _DELAY_MODES)
    p.at(4).number("delay", "Delay time", law=laws.show_delay, scale=0.01 / laws.DELAY_STEP)
    section("pitch")
    _pitch(p)
    section("TVF")
    p.at(20).choice("filter_mode", "Filter type", 2, _FILTERS)
    _hundred(p.at(21), "cutoff", "Cutoff", laws.show_cutoff)
    _hundred(p.at(22), "resonance", "Resonance")
    p.at(20, 2).choice("cutoff_follow", "Cutoff key follow", 6, _CUTOFF_FOLLOWS)
    _fifty(p.at(23), "tvf_depth", "Envelope depth")
    _senses(p, "tvf", 34)
    _stages(p, "tvf", range(26, 34))
    section("mix")
    _hundred(p.at(37), "level", "Level")
    section("TVA")
    p.at(38).choice("bias_direction", "Bias direction", 2, {"Upper": 1, "Lower": 0, "Lower and upper": 2})
    p.at(39).note("bias_position", "Bias position")
    p.at(38, 2).around("bias_level", "Bias level", 10, 5)
    section("mix")
    pans = _PAN | dict.fromkeys(_PAN_MODES, terms.RANDOM_PAN)
    p.at(40).number("pan", "Pan", low=-50, high=50, bias=-50, names=_PAN_MODES, scale=pans)
    p.at(41).choice("pan_follow", "Pan key follow", 4, choices.FOLLOWS)
    section("TVA")
    _senses(p, "tva", 51)
    _stages(p, "tva", range(44, 51))
    p.at(60).number("tva_curve", "Velocity curve", 4, low=1, high=4, bias=1)
    section("mix")
    p.at(58, 7).switch("receive_hold", "Receive hold")
    for place in (0, 1):
        p.section(f"{part.label} LFO {place + 1}", f"{part.prefix}lfo_{place + 1}_")
        _lfo(p, place)
    for place in (0, 1):
        p.section(
            f"{part.label} controllers", f"{part.prefix}controller_{place + 1}_", f"Controller {place + 1}"
        )
        for slot in range(4):
            p.at(61 + 2 * place, 4 * slot).choice(
                f"destination_{slot + 1}", f"Destination {slot + 1}", 4, _TARGETS
            )
            p.at(65 + 4 * place + slot).around(f"sense_{slot + 1}", f"Depth {slot + 1}", 50)


def _pitch(p: Packer) -> None:
    p.at(5).around("coarse_tune", "Coarse tune", 48, unit="semitones")
    p.at(6).around("fine_tune", "Fine tune", 50, unit="cents")
    p.at(7).number("random_pitch", "Random pitch depth", high=100)
    p.at(3, 2).choice("pitch_follow", "Pitch key follow", 5, _PITCH_FOLLOWS)
    p.at(0, 3).around("pitch_depth", "Envelope depth", 12, 5)
    p.at(3, 7).switch("receive_bend", "Receive bend")
    _senses(p, "pitch", 17)
    _fifty(p.at(10), "pitch_level_0", "Level 0")
    # It has one stage fewer than the others. Its release keeps their key.
    for at, number, time, level in ((11, 1, "Time 1", "Level 1"), (13, 2, "Time 2", "Sustain level")):
        _hundred(p.at(at), f"pitch_time_{number}", time, laws.show_time)
        _fifty(p.at(at + 1), f"pitch_level_{number}", level)
    _hundred(p.at(15), "pitch_time_4", "Release time", laws.show_time)
    _fifty(p.at(16), "pitch_level_4", "Release level")


def _senses(p: Packer, envelope: str, at: int) -> None:
    p.at(at).around(f"{envelope}_velocity", "Velocity sense", 50, scale=32 / 50)
    _fifty(p.at(at + 1), f"{envelope}_time_1_velocity", "Time velocity sense")
    p.at(at + 2).around(f"{envelope}_time_follow", "Time key follow", 10, 5)


def _stages(p: Packer, envelope: str, places: range) -> None:
    """Times and levels take turns."""
    for index, at in enumerate(places):
        number = index // 2 + 1
        if index % 2:
            _hundred(p.at(at), f"{envelope}_level_{number}", f"Level {number}")
        else:
            _hundred(p.at(at), f"{envelope}_time_{number}", f"Time {number}", laws.show_time)


def _lfo(p: Packer, place: int) -> None:
    at = 54 + 3 * place
    delays = {time: 1.27 * time for time in range(101)} | {101: terms.UNTIL_KEY_OFF}
    p.at((36, 53)[place], 5).choice("shape", "Waveform", 3, choices.LFO_SHAPES)
    _hundred(p.at(at), "rate", "Rate", laws.show_lfo_rate)
    p.at(at + 1).number(
        "delay", "Delay time", high=100, names={101: "Key off"}, law=laws.show_lfo_delay, scale=delays
    )
    p.at(at + 2).around("fade", "Fade (in or out)", 50, scale=127 / 50)
    p.at(41, 4 + 2 * place).choice("offset", "Offset", 2, {"Above": 4, "Centred": 2, "Below": 0})
    p.at(at, 7).switch("key_trigger", "Key trigger")
    for first, key, label in ((8, "pitch", "Pitch"), (24, "tvf", "TVF"), (42, "tva", "TVA")):
        _fifty(p.at(first + place), key, f"{label} depth")


@cache
def _patch() -> Form:
    p = Packer(msb_first=False)
    p.piece(0, _COMMON_SIZE, _common)
    p.parts(TONES, range(_COMMON_SENT, _COMMON_SENT + 4 * _TONE_SENT, _TONE_SENT), _TONE_SIZE, _tone)
    return p.form(_PATCH_SIZE, prefixes(TONES), ["Common", "Ranges"], [range(8), range(136, 8 * _PATCH_SIZE)])


_ADDRESSES = Addresses(b"\x57", address("03 00 00 00"), slots("06 00 00 00", 64))
PATCH = Model(
    "JD-990", _PATCH_SIZE, _patch, TONES, (Home.INTERNAL, Home.CARD, Home.BOARD), addresses=_ADDRESSES
)
