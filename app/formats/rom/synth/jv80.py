"""The patch and the kit of the JV-80 and JV-880. Their fields keep to bytes, in another order than SysEx."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache, partial

from app.formats.rom.synth import choices, laws, terms
from app.formats.rom.synth.forms import Cell, Form, address, slots
from app.formats.rom.synth.models import TONES, Addresses, Home, Model, Part, kit_keys, prefixes
from app.formats.rom.synth.packing import Law, Packer, repeated
from app.formats.schema.encodings import Int, Value

_PATCH_SIZE, _COMMON_SIZE, _TONE_SIZE = 362, 26, 84
_KIT_SIZE, _KEY_SIZE = 2684, 44
_KEYS = kit_keys(range(36, 97))
_FILTERS = {"Off": terms.OFF, "LPF": terms.LOW_PASS, "HPF": terms.HIGH_PASS}
_RANDOM_PITCHES = choices.in_cents((0, 5, 10, 20, 30, 40, 50, 70, 100, 200, 300, 400, 500, 600, 800, 1200))
_LFO_SHAPES = choices.FIRST_LFO_SHAPES | {"Random 1": terms.HELD, "Random 2": terms.RANDOM}
_TARGETS = ("Off", *choices.TONE_TARGETS, *choices.LFO_TARGETS, *choices.RATE_TARGETS)
_DELAYS = {time: time for time in range(128)} | {128: terms.UNTIL_KEY_OFF}

# The bits that the first release showed raw, in the common part, in a tone and in a key.
_RAW_COMMON = (range(96, 168), range(184, 208))
_RAW_TONE = (
    range(2, 7),
    range(16, 24),
    range(40, 296),
    range(312, 416),
    range(424, 536),
    range(552, 592),
    range(648, 672),
)
_RAW_KEY = (range(2, 7), range(21, 24), range(40, 240), range(256, 272), range(328, 352))


@dataclass(frozen=True, slots=True)
class _Signed:
    """Seven bits with their sign. The eighth repeats the sign, but not every builder of boards sets it."""

    offset: int

    def read(self, data: memoryview) -> int:
        return (data[self.offset] + 64) % 128 - 64

    def write(self, data: memoryview, value: Value) -> None:
        Int(self.offset).write(data, value)

    def bits(self) -> Iterable[int]:
        return Int(self.offset).bits()


def _signed(p: Packer, key: str, label: str, reach: int = 63, unit: str = "") -> None:
    p.send(Cell(stored := _Signed(p.take(8).offset), 64))
    p.number(key, label, low=-reach, high=reach, unit=unit, stored=stored)


def _delay(p: Packer, law: Law) -> None:
    p.number("delay", "Delay time", 8, high=127, names={128: "Key off"}, law=law, scale=_DELAYS)


def _curve(p: Packer, envelope: str) -> None:
    p.number(f"{envelope}_curve", "Velocity curve", 3, low=1, high=7, bias=1)


def _stages(p: Packer, envelope: str) -> None:
    """Times and levels take turns, a byte each. The amplifier's last level is always zero."""
    first = p.bit // 8 - p.origin
    for number in range(1, 5):
        at = first + 2 * (number - 1)
        p.at(at).number(f"{envelope}_time_{number}", f"Time {number}", law=laws.show_time)
        level = f"{envelope}_level_{number}", f"Level {number}"
        if envelope == "pitch":
            _signed(p.at(at + 1), *level)
        elif envelope == "tvf" or number < 4:
            p.at(at + 1).number(*level)


def _wave(p: Packer) -> None:
    p.at(0).choice("group", "Wave group", 2, ("Internal", "Board", "Card"))
    p.at(1).number("wave", "Wave", 8)
    p.at(0, 7).switch("on", "Switch")


def _cutoff(p: Packer, at: int) -> None:
    p.at(at).number("cutoff", "Cutoff", law=laws.show_cutoff)
    p.at(at + 1).number("resonance", "Resonance")
    p.choice("resonance_hard", "Resonance mode", 1, ("Soft", "Hard"))


def _pan(p: Packer) -> None:
    p.number("pan", "Pan", 8, low=-64, high=63, bias=-64, names={terms.RANDOM_PAN: "Random"})


def _sends(p: Packer, at: int) -> None:
    for place, name in enumerate(("dry", "reverb", "chorus"), at):
        p.at(place).number(f"{name}_send", f"{name.capitalize()} send")
    p.at(0, 4).choice("sub_output", "Output", 1, ("Main", "Sub"))


def _common(p: Packer) -> None:
    p.section("Common")
    p.name(width=8)
    p.at(12, 7).switch("velocity_control", "Velocity switch")
    p.section("Reverb")
    p.at(12).choice("reverb_type", "Type", 3, choices.REVERBS)
    for at, name in enumerate(("level", "time", "feedback"), 13):
        p.at(at).number(f"reverb_{name}", name.capitalize())
    p.section("Chorus")
    p.at(12, 3).choice("chorus_type", "Type", 2, ("Chorus 1", "Chorus 2", "Chorus 3"))
    for at, name in enumerate(("level", "depth", "rate", "feedback"), 16):
        p.at(at).number(f"chorus_{name}", name.capitalize())
    p.at(16, 7).choice("chorus_output", "Goes to", 1, ("Mix", "Reverb"))
    p.section("Common")
    p.at(20).number("analog_feel", "Analog feel")
    p.at(21).number("level", "Level")
    p.at(22).pan()
    p.send(Cell(down := _Signed(23), 64))
    p.number("bend_down", "Bend range down", low=-48, high=0, unit="semitones", scale=-1, stored=down)
    p.at(24).number("bend_up", "Bend range up", 4, high=12, unit="semitones")
    p.section("Solo and portamento")
    p.at(24, 7).switch("solo", "Solo")
    p.at(24, 5).switch("legato", "Legato")
    p.at(24, 6).switch("portamento", "Portamento")
    p.at(24, 4).choice("portamento_mode", "Portamento mode", 1, {"Legato": 1, "Normal": 0})
    p.at(25, 7).choice("portamento_type", "Portamento type", 1, {"Time": 1, "Rate": 0})
    p.at(25).number("portamento_time", "Portamento time")


def _tone(p: Packer, part: Part) -> None:
    def section(name: str) -> None:
        p.section(f"{part.label} {name}", part.prefix)

    section("wave")
    _wave(p)
    p.at(2, 7).switch("fxm", "FXM")
    p.at(2).number("fxm_depth", "FXM depth", 4, low=1, bias=1)
    p.section("Ranges", part.prefix, part.label)
    p.at(3).number("low_velocity", "Lowest velocity")
    p.at(4).number("high_velocity", "Highest velocity")
    section("control")
    p.at(71, 7).switch("receive_volume", "Receive volume")
    p.at(71, 6).switch("receive_hold", "Receive hold")
    for at, source in ((5, "modulation"), (11, "aftertouch"), (17, "expression")):
        p.section(f"{part.label} controllers", f"{part.prefix}{source}_", source.capitalize())
        for place in range(4):
            p.at(at, 4 * place).choice(f"destination_{place + 1}", f"Destination {place + 1}", 4, _TARGETS)
            _signed(p.at(at + 2 + place), f"sense_{place + 1}", f"Sense {place + 1}")
    for number, at, depths in ((1, 23, 31), (2, 27, 34)):
        p.section(f"{part.label} LFO {number}", f"{part.prefix}lfo_{number}_")
        _lfo(p, at, depths)
    section("pitch")
    _signed(p.at(37), "coarse_tune", "Coarse tune", 48, "semitones")
    _signed(p.at(38), "fine_tune", "Fine tune", 50, "cents")
    p.at(39).choice("random_pitch", "Random pitch depth", 4, _RANDOM_PITCHES)
    p.at(40).choice("pitch_follow", "Pitch key follow", 4, choices.WIDE_FOLLOWS)
    _senses(p, "pitch", 41, follow_at=40)
    _signed(p.at(43), "pitch_depth", "Envelope depth", 12)
    _stages(p.at(44), "pitch")
    section("TVF")
    p.at(55, 3).choice("filter_mode", "Filter type", 2, _FILTERS)
    _cutoff(p, 52)
    p.at(54).choice("cutoff_follow", "Cutoff key follow", 4, choices.WIDE_FOLLOWS)
    _curve(p.at(55), "tvf")
    _senses(p, "tvf", 56, follow_at=54)
    _signed(p.at(58), "tvf_depth", "Envelope depth")
    _stages(p.at(59), "tvf")
    section("mix")
    p.at(67).number("level", "Level")
    p.at(70).choice("level_follow", "Level key follow", 4, choices.FOLLOWS)
    _pan(p.at(68))
    p.at(39, 4).choice("pan_follow", "Pan key follow", 4, choices.FOLLOWS)
    p.at(71, 4).choice("delay_mode", "Delay mode", 2, {"Normal": 0, "Hold": 1, "Play-mate": 0})
    _delay(p.at(69), laws.show_delay)
    section("TVA")
    _curve(p.at(71), "tva")
    _senses(p, "tva", 72, follow_at=70)
    _stages(p.at(74), "tva")
    section("output")
    _sends(p, 81)


def _lfo(p: Packer, at: int, depths: int) -> None:
    p.at(at).choice("shape", "Waveform", 3, _LFO_SHAPES)
    p.choice("offset", "Offset", 3, choices.LFO_OFFSETS)
    p.switch("key_trigger", "Key sync")
    p.at(at + 1).number("rate", "Rate", law=laws.show_lfo_rate)
    _delay(p.at(at + 2), laws.show_lfo_delay)
    p.at(at, 7).choice("fade_mode", "Fade", 1, ("In", "Out"))
    p.at(at + 3).number("fade", "Fade time", law=laws.show_lfo_fade)
    _signed(p.at(depths), "pitch", "Pitch depth", 60)
    _signed(p, "tvf", "TVF depth")
    _signed(p, "tva", "TVA depth")


def _senses(p: Packer, envelope: str, at: int, follow_at: int) -> None:
    _signed(p.at(at), f"{envelope}_velocity", "Velocity sense")
    for number in (1, 4):
        p.choice(
            f"{envelope}_time_{number}_velocity", f"Time {number} velocity sense", 4, choices.TIME_SENSES
        )
    p.at(follow_at, 4).choice(f"{envelope}_time_follow", "Time key follow", 4, choices.FOLLOWS)


def _key(p: Packer, part: Part) -> None:
    section = partial(p.section, prefix=part.prefix, row=part.label)

    def senses(envelope: str, at: int, time_at: int) -> None:
        _signed(p.at(at), f"{envelope}_velocity", "Velocity sense")
        p.at(time_at).choice(f"{envelope}_time_1_velocity", "Time velocity sense", 4, choices.TIME_SENSES)

    section("Keys")
    _wave(p)
    p.at(3).note("note", "Coarse tune")
    p.at(2).number("mute_group", "Mute group", 5, names={0: "Off"})
    p.at(2, 7).choice("sustain", "Envelope mode", 1, ("No sustain", "Sustain"))
    _signed(p.at(4), "fine_tune", "Fine tune", 50, "cents")
    section("Pitch")
    p.at(5, 4).choice("random_pitch", "Random pitch depth", 4, _RANDOM_PITCHES)
    p.at(6).number("bend", "Bend range", 4, high=12, unit="semitones")
    senses("pitch", 7, 5)
    _signed(p.at(8), "pitch_depth", "Envelope depth", 12)
    _stages(p.at(9), "pitch")
    section("TVF")
    p.at(20, 4).choice("filter_mode", "Filter type", 2, _FILTERS)
    _cutoff(p, 17)
    senses("tvf", 19, 20)
    _signed(p.at(21), "tvf_depth", "Envelope depth")
    _stages(p.at(22), "tvf")
    section("Keys")
    p.at(30).number("level", "Level")
    _pan(p.at(31))
    section("TVA")
    senses("tva", 32, 33)
    _stages(p.at(34), "tva")
    section("Output")
    _sends(p, 41)


@cache
def _patch() -> Form:
    p = Packer(msb_first=False, is_measured=True)
    p.piece(0, _COMMON_SIZE, _common)
    p.parts(TONES, slots("08 00", len(TONES), "01 00"), _TONE_SIZE, _tone)
    raw = [*_RAW_COMMON, *repeated(_RAW_TONE, range(_COMMON_SIZE, _PATCH_SIZE, _TONE_SIZE))]
    return p.form(_PATCH_SIZE, prefixes(TONES), ["Common", "Ranges"], raw)


@cache
def _kit() -> Form:
    p = Packer(msb_first=False, is_measured=True)
    p.parts(_KEYS, slots("00 00", len(_KEYS), "01 00"), _KEY_SIZE, _key)
    return p.form(_KIT_SIZE, prefixes(_KEYS), once_raw=repeated(_RAW_KEY, range(0, _KIT_SIZE, _KEY_SIZE)))


_HOMES = (Home.INTERNAL, Home.BOARD, Home.CARD)
_MODEL_ID = b"\x46"
_OTHER_PATCHES = (slots("02 40 20 00", 64), slots("00 00 20 00", 7))
PATCH = Model(
    "JV-80",
    _PATCH_SIZE,
    _patch,
    TONES,
    _HOMES,
    "JV-880",
    Addresses(_MODEL_ID, address("00 08 20 00"), slots("01 40 20 00", 64), _OTHER_PATCHES),
    is_measured=True,
)
KIT = Model(
    "JV-80",
    _KIT_SIZE,
    _kit,
    _KEYS,
    _HOMES,
    "JV-880",
    Addresses(_MODEL_ID, address("00 07 40 00"), slots("01 7F 40 00", 1), (slots("02 7F 40 00", 1),)),
    is_measured=True,
)
