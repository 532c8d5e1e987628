"""The tones of the XV synthesizers, in a patch and in a drum kit. Widths rest on one source."""

from app.formats.rom.synth import choices, laws
from app.formats.rom.synth.models import Part
from app.formats.rom.synth.packing import Packer

OUTPUTS = ("MFX", "A", "B", "C", "D", *(f"Individual {number}" for number in range(1, 9)))
_CURVES = ("Fixed", *"1234567")
_LFO_SHAPES = (
    "Sine", "Triangle", "Saw up", "Saw down", "Square", "Random",
    "Bend up", "Bend down", "Trapezoid", "Sample and hold", "Chaos",
)  # fmt: skip


def patch_tone(p: Packer, part: Part) -> None:
    """674 bits."""

    def section(name: str) -> None:
        p.section(f"{part.label} {name}", part.prefix)

    section("mix")
    p.number("level", "Level")
    _tuning(p)
    _random_pitch(p)
    p.pan()
    p.follow("pan_follow", "Pan key follow", 10, 5)
    _pan_spread_and_sustain(p)
    p.choice("delay_mode", "Delay mode", 2, ("Normal", "Hold", "Key off, normal", "Key off, decay"))
    p.number("delay", "Delay time", 8, high=149, law=laws.show_delay)
    section("output")
    _sends(p)
    section("control")
    p.switch("receive_bend", "Receive bender")
    _receive(p)
    p.switch("redamper", "Redamper")
    for control in range(1, 5):
        for target in range(1, 5):
            key, label = f"control_{control}_switch_{target}", f"Control {control} switch {target}"
            p.choice(key, label, 2, ("Off", "On", "Reverse"))
    section("wave")
    _wave(p)
    section("pitch")
    p.follow("pitch_follow", "Pitch key follow", 20, 6)
    _pitch_envelope(p, follows=True)
    section("TVF")
    _filter(p, follows=True)
    section("TVA")
    p.follow("bias_level", "Bias level", 10, 5)
    p.note("bias_position", "Bias position")
    p.choice("bias_direction", "Bias direction", 2, ("Lower", "Upper", "Lower and upper", "All"))
    _amplifier(p, follows=True)
    for number in (1, 2):
        p.section(f"{part.label} LFO {number}", f"{part.prefix}lfo_{number}_")
        _lfo(p)


def drum_tone(p: Packer, waves: tuple[Part, ...]) -> None:
    """961 bits."""
    p.section("Common")
    p.name()
    p.choice("assign", "Assign type", 1, ("Multi", "Single"))
    p.number("mute_group", "Mute group", 5, names={0: "Off"})
    p.number("level", "Level")
    p.note("note", "Coarse tune")
    p.centred("fine_tune", "Fine tune", 50, unit="cents")
    _random_pitch(p)
    p.pan()
    _pan_spread_and_sustain(p)
    p.section("Output")
    _sends(p)
    p.section("Control")
    p.number("bend", "Bend range", 6, high=48, unit="semitones")
    _receive(p)
    p.choice("velocity_control", "Velocity control", 2, ("Off", "On", "Random"))
    for part in waves:
        p.section(part.label, part.prefix)
        _drum_wave(p)
    p.section("Pitch envelope")
    _pitch_envelope(p, follows=False)
    p.section("TVF")
    _filter(p, follows=False)
    p.section("TVA")
    _amplifier(p, follows=False)


def _drum_wave(p: Packer) -> None:
    p.switch("on", "Switch")
    _wave(p)
    _tuning(p)
    p.pan()
    p.switch("random_pan_on", "Random pan")
    p.choice("alternate_pan_on", "Alternate pan", 2, ("Off", "On", "Reverse"))
    p.number("level", "Level")
    velocity_range(p)


def velocity_range(p: Packer) -> None:
    p.number("low_velocity", "Lowest velocity")
    p.number("high_velocity", "Highest velocity")
    p.number("velocity_fade_low", "Velocity fade below")
    p.number("velocity_fade_high", "Velocity fade above")


def _tuning(p: Packer) -> None:
    p.centred("coarse_tune", "Coarse tune", 48, unit="semitones")
    p.centred("fine_tune", "Fine tune", 50, unit="cents")


def _random_pitch(p: Packer) -> None:
    cents = dict(enumerate(choices.RANDOM_CENTS))
    p.number(
        "random_pitch", "Random pitch depth", 5, high=30, meaning=lambda n: f"{cents[n]} cents", scale=cents
    )


def _pan_spread_and_sustain(p: Packer) -> None:
    choices.pan_spread(p)
    p.choice("sustain", "Envelope mode", 1, ("No sustain", "Sustain"))


def _sends(p: Packer) -> None:
    p.number("dry_send", "Dry send")
    for suffix, way in (("mfx", "through MFX"), ("direct", "without MFX")):
        p.number(f"chorus_send_{suffix}", f"Chorus send {way}")
        p.number(f"reverb_send_{suffix}", f"Reverb send {way}")
    p.choice("output", "Output", 4, OUTPUTS)


def _receive(p: Packer) -> None:
    p.switch("receive_expression", "Receive expression")
    p.switch("receive_hold", "Receive hold")
    p.choice("receive_pan", "Receive pan", 1, ("Continuous", "Key on"))


def _wave(p: Packer) -> None:
    p.choice("group", "Wave group", 2, ("Internal", "SR-JV80", "SRX", "Sample"))
    p.number("group_id", "Board", 16)
    p.number("wave", "Wave (mono or left)", 16, names={0: "Off"})
    p.number("wave_right", "Wave (right)", 16, names={0: "Off"})
    choices.wave_gain(p)
    p.switch("fxm", "FXM")
    p.number("fxm_colour", "FXM colour", 2, low=1, bias=1)
    p.number("fxm_depth", "FXM depth", 5, high=16)
    p.switch("tempo_sync", "Tempo sync")


def _pitch_envelope(p: Packer, follows: bool) -> None:
    p.centred("pitch_depth", "Envelope depth", 12, 5)
    _times(p, "pitch", follows)
    for number in range(5):
        p.centred(f"pitch_level_{number}", f"Level {number}")


def _filter(p: Packer, follows: bool) -> None:
    p.choice("filter_mode", "Filter type", 3, ("Off", "LPF", "BPF", "HPF", "PKG", "LPF2", "LPF3"))
    p.number("cutoff", "Cutoff", law=laws.show_cutoff)
    if follows:
        p.follow("cutoff_follow", "Cutoff key follow", 20, 6)
    p.choice("cutoff_curve", "Cutoff velocity curve", 3, _CURVES)
    p.centred("cutoff_velocity", "Cutoff velocity sense")
    p.number("resonance", "Resonance")
    p.centred("resonance_velocity", "Resonance velocity sense")
    p.centred("tvf_depth", "Envelope depth")
    p.choice("tvf_curve", "Envelope velocity curve", 3, _CURVES)
    _times(p, "tvf", follows)
    for number in range(5):
        p.number(f"tvf_level_{number}", f"Level {number}")


def _amplifier(p: Packer, follows: bool) -> None:
    p.choice("tva_curve", "Velocity curve", 3, _CURVES)
    _times(p, "tva", follows)
    for number in range(1, 4):
        p.number(f"tva_level_{number}", f"Level {number}")


def _times(p: Packer, envelope: str, follows: bool) -> None:
    p.centred(f"{envelope}_velocity", "Velocity sense")
    p.centred(f"{envelope}_time_1_velocity", "Time 1 velocity sense")
    p.centred(f"{envelope}_time_4_velocity", "Time 4 velocity sense")
    if follows:
        p.follow(f"{envelope}_time_follow", "Time key follow", 10, 5)
    for number in range(1, 5):
        p.number(f"{envelope}_time_{number}", f"Time {number}", law=laws.show_time)


def _lfo(p: Packer) -> None:
    p.choice("shape", "Waveform", 4, _LFO_SHAPES)
    p.number("rate", "Rate", 8, high=149, law=laws.show_lfo_rate)
    p.choice("offset", "Offset", 3, choices.LFO_OFFSETS)
    p.number("detune", "Rate detune")
    p.number("delay", "Delay time", law=laws.show_lfo_delay)
    p.follow("delay_follow", "Delay key follow", 10, 5)
    p.choice("fade_mode", "Fade mode", 2, choices.FADE_MODES)
    p.number("fade", "Fade time", law=laws.show_lfo_fade)
    p.switch("key_trigger", "Key trigger")
    for key, label in (("pitch", "Pitch"), ("tvf", "TVF"), ("tva", "TVA"), ("pan", "Pan")):
        p.centred(key, f"{label} depth")
