"""A partial: up to four samples mixed by velocity, through one TVF, TVA and LFO."""

from functools import cache

from app.formats.s7xx import laws
from app.formats.s7xx.records.common import (
    FLOPPY_ENTRY,
    OUTPUTS,
    disk_entry,
    level,
    listed,
    mono_outputs,
    name_copy,
    pan,
    signed,
)
from app.formats.s7xx.records.sample import sub_sample
from app.formats.schema.encodings import Int, s8
from app.formats.schema.fields import ADVANCED, Note, Number, choice, link, switch, unknown
from app.formats.schema.record import Declaration, Layout, group
from app.formats.words import time_text

SLOTS = range(1, 5)
SIZE = 128
SUB_SAMPLE_FLAGS = 0x7C
SUB_SAMPLE_SIZE = 32
FILTER_OFF = 255
PAN_RANDOM, PAN_KEY_UP, PAN_KEY_DOWN, PAN_LFO_UP, PAN_LFO_DOWN, PAN_ALTERNATE = range(33, 39)

_PANS = dict(enumerate(("Random", "Key+", "Key-", "LFO+", "LFO-", "Alternate"), PAN_RANDOM))
_CURVES = [f"Curve {number}" for number in range(1, 5)]
_WAVEFORMS = ("Sine", "Triangle", "Saw Up", "Saw Down", "Square", "Random", "Bend Up", "Bend Down")


def _slot(number: int, samples: int) -> list[Declaration]:
    at, key, row = 0x10 * number, f"slot_{number}", f"Slot {number}"
    return group(
        "Sample Mix",
        link(f"{key}_sample", "Sample", Int(at, 2), "sample", samples, row=row),
        Number(
            f"{key}_key_follow", "Key Follow", s8(at + 2), -16, 16, row=row, default=8, meaning="{}/8".format
        ),
        level(f"{key}_level", "Level", at + 3, 127, row),
        pan(f"{key}_pan", at + 4, row, _PANS),
        signed(f"{key}_coarse_tune", "Coarse Tune", at + 5, 48, row=row),
        signed(f"{key}_fine_tune", "Fine Tune", at + 6, 50, row=row),
        Number(f"{key}_low_velocity", "Lower", Int(at + 7), 1, 126, row=row, default=1),
        Number(f"{key}_low_fade", "Lower Fade", Int(at + 8), 0, 125, row=row),
        Number(f"{key}_high_velocity", "Upper", Int(at + 9), 2, 127, row=row, default=127),
        Number(f"{key}_high_fade", "Upper Fade", Int(at + 10), 0, 125, row=row),
    )


def _times(prefix: str, offset: int, defaults: tuple[int, ...]) -> list[Declaration]:
    def meaning(value: int) -> str:
        return laws.describe_time(value, prefix)

    return [
        level(f"{prefix}_time_{n}", f"Time {n}", offset + n - 1, default, meaning=meaning)
        for n, default in enumerate(defaults, 1)
    ]


def _levels(prefix: str, offset: int) -> list[Declaration]:
    return [level(f"{prefix}_level_{n}", f"Level {n}", offset + n - 1, 127) for n in (1, 2, 3)]


def _tvf() -> list[Declaration]:
    modes = {0: "LPF", 1: "BPF", 2: "HPF", FILTER_OFF: "Off"}
    return [
        *group(
            "TVF",
            choice("filter_mode", "Filter Mode", Int(0x4B), modes, default=FILTER_OFF),
            level("cutoff", "Cutoff", 0x4C, 127, meaning=lambda value: f"{laws.cutoff(value):,.0f} Hz"),
            level("resonance", "Resonance", 0x4D, meaning=lambda value: f"Q {laws.resonance(value):.3g}"),
            signed("cutoff_key_follow", "Cutoff Key Follow", 0x5F),
            Note("tvf_key_point", "Key Follow Point", Int(0x5C), 21, 108, default=60),
            choice("tvf_curve", "Velocity Curve", Int(0x4E), _CURVES, default=1),
            signed("tvf_curve_sense", "Curve Sense", 0x4F),
        ),
        *group(
            "TVF Envelope",
            *_times("tvf", 0x56, (0, 10, 10, 0)),
            *_levels("tvf", 0x53),
            level("tvf_level_4", "Level 0/4", 0x52),
            signed("tvf_depth", "TVF Depth", 0x5A, default=63),
            signed("pitch_depth", "Pitch Depth", 0x5B),
            signed("tvf_velocity_sense", "Envelope Velocity Sense", 0x51),
            signed("tvf_time_velocity", "Time Velocity Sense", 0x50),
            signed("tvf_release_velocity", "Release Velocity Sense", 0x7A),
            signed("tvf_time_key_follow", "Time Key Follow", 0x5D),
            signed("tvf_depth_key_follow", "Depth Key Follow", 0x5E),
        ),
    ]


def _tva() -> list[Declaration]:
    return [
        *group(
            "TVA",
            choice("tva_curve", "Velocity Curve", Int(0x60), _CURVES, default=1),
            signed("tva_curve_sense", "Curve Sense", 0x61),
            signed("level_key_follow", "Level Key Follow", 0x6F),
            Note("tva_key_point", "Key Follow Point", Int(0x6C), 21, 108, default=60),
        ),
        *group(
            "TVA Envelope",
            *_times("tva", 0x67, (1, 10, 10, 10)),
            *_levels("tva", 0x64),
            signed("tva_time_velocity", "Time Velocity Sense", 0x62),
            signed("tva_release_velocity", "Release Velocity Sense", 0x7B),
            signed("tva_time_key_follow", "Time Key Follow", 0x6D),
        ),
    ]


def _lfo() -> list[Declaration]:
    return group(
        "LFO",
        choice("lfo_waveform", "Waveform", Int(0x70), _WAVEFORMS),
        level("lfo_rate", "Rate", 0x71, 102, meaning=lambda value: f"≈ {laws.lfo_rate(value):.2g} Hz"),
        level("lfo_detune", "Rate Detune", 0x75),
        switch("lfo_key_sync", "Key Sync", Int(0x72), default=1),
        level("lfo_delay", "Delay", 0x73, meaning=lambda value: f"≈ {time_text(laws.lfo_delay(value))}"),
        signed("lfo_delay_key_follow", "Delay Key Follow", 0x74),
        signed("lfo_pitch", "Pitch Depth", 0x76),
        signed("lfo_cutoff", "TVF Depth", 0x77),
        signed("lfo_level", "TVA Depth", 0x78),
        signed("lfo_pan", "Pan Depth", 0x79),
    )


def _body(samples: int) -> list[Declaration]:
    return [
        name_copy(),
        *group(
            "Common",
            level("level", "Partial Level", 0x1E, 127),
            pan("pan", 0x2C),
            signed("coarse_tune", "Coarse Tune", 0x2D, 48, "semitones"),
            signed("fine_tune", "Fine Tune", 0x2E, 50, "cents"),
            switch("velocity_control", "SMT Velocity Control", Int(0x2F), default=1),
            level("stereo_mix_level", "Stereo Mix Level", 0x1D, 127),
            choice("output", "Output Assign", Int(0x3C), OUTPUTS),
            *mono_outputs(eight=0x1C, six=0x1F, when_stereo=0),
        ),
        *(entry for number in SLOTS for entry in _slot(number, samples)),
        *_tvf(),
        *_tva(),
        *_lfo(),
        *group(
            ADVANCED,
            *(
                switch(f"slot_{n}_sub_sample", f"Slot {n} has a sub-sample", Int(SUB_SAMPLE_FLAGS + n - 1))
                for n in SLOTS
            ),
        ),
        *(unknown(offset) for offset in (0x1B, 0x2B, 0x3B, 0x63, 0x6B, 0x6E)),
        unknown(0x3D, 3),
    ]


@cache
def layout(on_disk: bool, sub_samples: tuple[int, ...] = ()) -> Layout:
    """A partial's layout. The 32 bytes of each slot's sub-sample, which lie apart, follow its own."""
    extras = [sub_sample(number, SIZE + SUB_SAMPLE_SIZE * place) for place, number in enumerate(sub_samples)]
    parameters = Layout(SIZE + SUB_SAMPLE_SIZE * len(extras), _body(8192 if on_disk else 512), *extras)
    return listed(parameters, disk_entry() if on_disk else FLOPPY_ENTRY)
