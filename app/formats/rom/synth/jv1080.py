"""The patch and the kit of the JV-1080 and JV-2080, packed in the order of SysEx with the low bit first."""

from collections.abc import Iterable
from functools import cache, partial

from app.formats.rom.synth import choices, laws, terms
from app.formats.rom.synth.forms import Form, address, slots
from app.formats.rom.synth.models import CATEGORIES, TONES, Addresses, Home, Model, Part, kit_keys, prefixes
from app.formats.rom.synth.packing import Packer, repeated

_PATCH_SIZE, _COMMON_SIZE, _TONE_SIZE = 401, 49, 88
_KIT_SIZE, _KIT_NAME_SIZE, _KEY_SIZE = 2699, 11, 42
_KEYS = kit_keys(range(35, 99))

_EFFECTS = (
    "Stereo EQ", "Overdrive", "Distortion", "Phaser", "Spectrum", "Enhancer", "Auto wah", "Rotary",
    "Compressor", "Limiter", "Hexa chorus", "Tremolo chorus", "Space-D", "Stereo chorus", "Stereo flanger",
    "Step flanger", "Stereo delay", "Modulation delay", "Triple tap delay", "Quadruple tap delay",
    "Time control delay", "Two-voice pitch shifter", "Feedback pitch shifter", "Reverb", "Gate reverb",
    *(f"{first} into {second}" for first in ("Overdrive", "Distortion", "Enhancer")
      for second in ("chorus", "flanger", "delay")),
    "Chorus into delay", "Flanger into delay", "Chorus into flanger",
    "Chorus beside delay", "Flanger beside delay", "Chorus beside flanger",
)  # fmt: skip
_EFFECT_SOURCES = (
    "Off", "System control 1", "System control 2", "Modulation", "Breath", "Foot", "Volume", "Pan",
    "Expression", "Bender", "Aftertouch",
)  # fmt: skip
_SOURCES = (*_EFFECT_SOURCES, "LFO 1", "LFO 2", "Velocity", "Key follow", "Play-mate")
_TARGETS = (
    "Off", *choices.TONE_TARGETS, "Pan", "Output level", "Chorus send", "Reverb send",
    *choices.LFO_TARGETS, "Pan LFO 1", "Pan LFO 2", *choices.RATE_TARGETS,
)  # fmt: skip
_DELAY_MODES = {"Normal": 0, "Hold": 1, "Play-mate": 0, "Clock sync": 0, "Tap sync": 0}
_DELAY_MODES |= {"Key off, normal": terms.AT_KEY_OFF, "Key off, decay": terms.AT_KEY_OFF + 1, "Tempo sync": 0}

# The bits that the first release showed raw.
_RAW_COMMON = (range(84, 293), range(307, 373), range(380, 392))
_RAW_TONE = (
    range(20, 44),
    range(72, 286),
    range(300, 530),
    range(537, 572),
    range(621, 635),
    range(642, 704),
)


def _common(p: Packer) -> None:
    p.section("Common")
    p.name()
    _effects(p)
    p.section("Common")
    p.number("tempo", "Tempo", 8, low=20, high=250, unit="BPM")
    p.number("level", "Level")
    p.pan()
    p.number("analog_feel", "Analog feel")
    p.number("bend_up", "Bend range up", 4, high=12, unit="semitones")
    p.number("bend_down", "Bend range down", 6, high=48, unit="semitones")
    p.section("Solo and portamento")
    p.switch("solo", "Solo")
    p.switch("legato", "Legato")
    choices.portamento(p)
    p.section("Controllers")
    for number in (2, 3):
        p.choice(f"controller_{number}_source", f"Controller {number} source", 4, _SOURCES)
    p.choice("efx_hold", "EFX controllers hold", 2, ("Off", "Hold", "Peak"))
    for number in (1, 2, 3):
        p.choice(f"controller_{number}_hold", f"Controller {number} hold", 2, ("Off", "Hold", "Peak"))
    p.section("Common")
    p.switch("velocity_control", "Velocity switch")
    p.around("octave_shift", "Octave shift", 3, 3)
    p.number("stretch", "Stretch tune depth", 2, names={0: "Off"})
    p.choice("priority", "Priority", 1, ("Last", "Loudest"))
    choices.structures(p)
    p.section("Common")
    p.choice("clock", "Clock source", 1, ("Own", "System"))
    p.choice("category", "Category", 7, CATEGORIES)


def _effects(p: Packer) -> None:
    p.section("EFX")
    p.choice("efx_type", "Type", 6, _EFFECTS)
    for number in range(1, 13):
        p.number(f"efx_parameter_{number}", f"Parameter {number}")
    p.choice("efx_output", "Output", 2, ("Mix", "Output 1", "Output 2"))
    p.number("efx_level", "Level")
    p.number("efx_chorus_send", "Chorus send")
    p.number("efx_reverb_send", "Reverb send")
    for number in (1, 2):
        p.choice(f"efx_source_{number}", f"Control {number} source", 4, _EFFECT_SOURCES)
        p.around(f"efx_sense_{number}", f"Control {number} depth", 63)
    p.section("Chorus")
    for name in ("level", "rate", "depth", "predelay", "feedback"):
        p.number(f"chorus_{name}", name.capitalize())
    p.choice("chorus_output", "Goes to", 2, ("Mix", "Reverb", "Mix and reverb"))
    p.section("Reverb")
    p.choice("reverb_type", "Type", 3, choices.REVERBS)
    p.number("reverb_level", "Level")
    p.number("reverb_time", "Time")
    p.choice("reverb_damping", "Damping", 5, (*choices.in_hertz(choices.BANDS), "Bypass"))
    p.number("reverb_feedback", "Feedback")


def _wave(p: Packer) -> None:
    p.switch("on", "Switch")
    p.choice("group", "Wave group", 2, ("Internal", "Card", "Board"))
    p.number("group_id", "Group number")
    p.number("wave", "Wave", 8)
    choices.wave_gain(p)


def _velocity(p: Packer, key: str, label: str = "Velocity sense") -> None:
    """The machine shows twice the value. Its 100 is taken for the JV-80's 32."""
    p.number(key, label, low=-25, high=100, bias=-25, meaning=lambda value: f"{2 * value:+} %", scale=0.64)


def _times(p: Packer, envelope: str, is_drum: bool) -> None:
    _velocity(p, f"{envelope}_velocity")
    for number in (1,) if is_drum else (1, 4):
        p.choice(
            f"{envelope}_time_{number}_velocity", f"Time {number} velocity sense", 4, choices.TIME_SENSES
        )
    if not is_drum:
        p.choice(f"{envelope}_time_follow", "Time key follow", 4, choices.FOLLOWS)
    for number in range(1, 5):
        p.number(f"{envelope}_time_{number}", f"Time {number}", law=laws.show_time)


def _envelope(p: Packer, envelope: str, is_drum: bool = False) -> None:
    if envelope != "pitch" and not is_drum:
        p.number(f"{envelope}_curve", "Velocity curve", 3, low=1, high=7, bias=1)
    _times(p, envelope, is_drum)
    for number in range(1, 4 if envelope == "tva" else 5):
        level = f"{envelope}_level_{number}", f"Level {number}"
        if envelope == "pitch":
            p.around(*level, 63)
        else:
            p.number(*level)


def _fine_tuning(p: Packer) -> None:
    p.around("fine_tune", "Fine tune", 50, unit="cents")
    p.choice("random_pitch", "Random pitch depth", 5, choices.in_cents(choices.RANDOM_CENTS))


def _filter(p: Packer, is_drum: bool = False) -> None:
    p.choice("filter_mode", "Filter type", 3, ("Off", "LPF", "BPF", "HPF", "PKG"))
    p.number("cutoff", "Cutoff", law=laws.show_cutoff)
    if not is_drum:
        p.choice("cutoff_follow", "Cutoff key follow", 4, choices.WIDE_FOLLOWS)
    p.number("resonance", "Resonance")
    _velocity(p, "resonance_velocity", "Resonance velocity sense")
    p.around("tvf_depth", "Envelope depth", 63)
    _envelope(p, "tvf", is_drum)


def _sends(p: Packer) -> None:
    p.choice("output", "Output", 2, {"Mix": 1, "EFX": 0, "Output 1": 2, "Output 2": 3})
    p.number("dry_send", "Output level")
    p.number("chorus_send", "Chorus send")
    p.number("reverb_send", "Reverb send")


def _receive(p: Packer, names: Iterable[str]) -> None:
    for name in names:
        p.switch(f"receive_{name}", f"Receive {name}")
    p.choice("receive_pan", "Receive pan", 2, {"Off": 0, "Continuous": 0, "Key on": 1})


def _tone(p: Packer, part: Part) -> None:
    def section(name: str) -> None:
        p.section(f"{part.label} {name}", part.prefix)

    def lfo(number: int) -> None:
        p.section(f"{part.label} LFO {number}", f"{part.prefix}lfo_{number}_")

    def lfo_depths(key: str, label: str) -> None:
        for number in (1, 2):
            lfo(number)
            p.around(key, f"{label} depth", 63)

    section("wave")
    _wave(p)
    p.switch("fxm", "FXM")
    p.number("fxm_colour", "FXM colour", 2, low=1, bias=1)
    p.number("fxm_depth", "FXM depth", 4, low=1, bias=1)
    section("mix")
    p.choice("delay_mode", "Delay mode", 3, _DELAY_MODES)
    p.number("delay", "Delay time", law=laws.show_delay)
    p.section("Ranges", part.prefix, part.label)
    p.number("velocity_fade", "Velocity crossfade")
    p.number("low_velocity", "Lowest velocity")
    p.number("high_velocity", "Highest velocity")
    p.note("low_key", "Lowest key")
    p.note("high_key", "Highest key")
    section("control")
    p.switch("redamper", "Redamper")
    _receive(p, ("volume", "hold", "bend"))
    for source in (1, 2, 3):
        p.section(f"{part.label} controllers", f"{part.prefix}controller_{source}_", f"Controller {source}")
        for number in range(1, 5):
            p.choice(f"destination_{number}", f"Destination {number}", 5, _TARGETS)
            p.around(f"sense_{number}", f"Depth {number}", 63)
    for number in (1, 2):
        lfo(number)
        _lfo(p)
    section("pitch")
    p.around("coarse_tune", "Coarse tune", 48, unit="semitones")
    _fine_tuning(p)
    p.choice("pitch_follow", "Pitch key follow", 4, choices.WIDE_FOLLOWS)
    p.around("pitch_depth", "Envelope depth", 12, 5)
    _envelope(p, "pitch")
    lfo_depths("pitch", "Pitch")
    section("TVF")
    _filter(p)
    lfo_depths("tvf", "TVF")
    section("mix")
    p.number("level", "Level")
    section("TVA")
    p.choice("bias_direction", "Bias direction", 2, ("Lower", "Upper", "Lower and upper", "All"))
    p.note("bias_position", "Bias position")
    p.choice("bias_level", "Bias level", 4, choices.FOLLOWS)
    _envelope(p, "tva")
    lfo_depths("tva", "TVA")
    section("mix")
    p.pan()
    p.choice("pan_follow", "Pan key follow", 4, choices.FOLLOWS)
    choices.pan_spread(p)
    lfo_depths("pan", "Pan")
    section("output")
    _sends(p)


def _lfo(p: Packer) -> None:
    p.choice("shape", "Waveform", 3, choices.LFO_SHAPES)
    p.switch("key_trigger", "Key trigger")
    p.number("rate", "Rate", law=laws.show_lfo_rate)
    p.choice("offset", "Offset", 3, choices.LFO_OFFSETS)
    p.number("delay", "Delay time", law=laws.show_lfo_delay)
    p.choice("fade_mode", "Fade mode", 2, choices.FADE_MODES)
    p.number("fade", "Fade time", law=laws.show_lfo_fade)
    p.choice("sync", "Sync", 2, ("Off", "Clock", "Tap"))


def _key(p: Packer, part: Part) -> None:
    section = partial(p.section, prefix=part.prefix, row=part.label)
    section("Keys")
    _wave(p)
    section("Pitch")
    p.number("bend", "Bend range", 4, high=12, unit="semitones")
    section("Keys")
    p.number("mute_group", "Mute group", 5, names={0: "Off"})
    p.choice("sustain", "Envelope mode", 1, ("No sustain", "Sustain"))
    section("Output")
    _receive(p, ("volume", "hold"))
    section("Pitch")
    p.note("note", "Coarse tune")
    _fine_tuning(p)
    p.around("pitch_depth", "Envelope depth", 12, 5)
    _envelope(p, "pitch", is_drum=True)
    section("TVF")
    _filter(p, is_drum=True)
    section("Keys")
    p.number("level", "Level")
    section("TVA")
    _envelope(p, "tva", is_drum=True)
    section("Keys")
    p.pan()
    section("Output")
    choices.pan_spread(p)
    _sends(p)


@cache
def _patch() -> Form:
    p = Packer(msb_first=False)
    p.piece(0, _COMMON_SIZE, _common, optional=2)
    p.parts(TONES, slots("10 00", len(TONES), "02 00"), _TONE_SIZE, _tone)
    raw = [*_RAW_COMMON, *repeated(_RAW_TONE, range(_COMMON_SIZE, _PATCH_SIZE, _TONE_SIZE))]
    return p.form(_PATCH_SIZE, prefixes(TONES), ["Common", "Ranges"], raw)


def _kit_name(p: Packer) -> None:
    p.section("Common")
    p.name()


@cache
def _kit() -> Form:
    p = Packer(msb_first=False)
    p.piece(0, _KIT_NAME_SIZE, _kit_name)
    p.parts(_KEYS, slots("23 00", len(_KEYS), "01 00"), _KEY_SIZE, _key)
    return p.form(_KIT_SIZE, prefixes(_KEYS), once_raw=[range(84, 8 * _KIT_SIZE)])


_HOMES = (Home.INTERNAL, Home.CARD, Home.BOARD)
_PATCH_ADDRESSES = Addresses(
    b"\x6a", address("03 00 00 00"), slots("11 00 00 00", 128), (slots("02 00 00 00", 16),)
)
_KIT_ADDRESSES = Addresses(b"\x6a", address("02 09 00 00"), slots("10 40 00 00", 2))
PATCH = Model("JV-1080", _PATCH_SIZE, _patch, TONES, _HOMES, addresses=_PATCH_ADDRESSES)
KIT = Model("JV-1080", _KIT_SIZE, _kit, _KEYS, _HOMES, addresses=_KIT_ADDRESSES)
