from dataclasses import fields, replace

import numpy as np
import pytest

from app.formats.exchange.resampling import resampled
from app.formats.sound.aspects import Aspect
from app.formats.sound.comparison import differences, is_silent, report
from app.formats.sound.instrument import (
    FLAT,
    LINEAR,
    Envelope,
    Filter,
    FilterMode,
    Instrument,
    Lfo,
    PanMode,
    Route,
    Source,
    Span,
    Stage,
    Sweep,
    Target,
    Waveform,
    Zone,
)
from app.formats.sound.sample import Loop
from tests.sounds import sample_of, wave


def noise(seed, **more):
    return sample_of(np.random.default_rng(seed).uniform(-0.5, 0.5, 88200).astype(np.float32), **more)


SAMPLE = noise(1, loop=Loop(20000, 40000), leaves_loop=True)
SHAPE = Envelope((Stage(0.3, 1), Stage(1, 0.3)), (Stage(1, 0),), time_by_key=0.5)
SWEEP = Sweep(SHAPE, 1200)
FILTER = Filter(FilterMode.LOW_PASS, 1000, key_follow=50, velocity_cents=600, velocity=LINEAR, sweep=SWEEP)
LFO = Lfo(pitch=30, delay=0.5)
ZONE = Zone(
    SAMPLE,
    keys=Span(36, 84),
    gain_by_key=1,
    amplitude=SHAPE,
    pitch=SWEEP,
    filter=FILTER,
    lfos=(LFO,),
    routes=(Route(Source.CONTROLLER, Target.CUTOFF, 1200),),
)

# For each part of the neutral instrument: how a zone takes it, and an audible change to each of its fields.
# None marks a field that makes no sound by itself.
PARTS = [
    (
        ZONE,
        lambda zone: zone,
        dict.fromkeys(("id", "source", "name", "part", "channel"))
        | {"sample": noise(2), "keys": Span(36, 80), "velocities": Span(30, 127), "tune": 4, "key_follow": 99}
        | {"random_tune": 10, "gain": 0.3, "gain_by_key": 4, "velocity": FLAT, "pan": 0.3, "delay": 0.1}
        | {"pan_mode": PanMode.RANDOM, "amplitude": Envelope(), "pitch": None, "filter": None, "lfos": ()}
        | {"one_shot": True, "mono": True, "group": 1, "bend_up": 100, "bend_down": 1200, "routes": ()}
        | {"controller": 4, "ignores": frozenset([Source.CONTROLLER]), "velocity_map": (127,) * 128},
    ),
    (
        SAMPLE,
        lambda sample: replace(ZONE, sample=sample),
        dict.fromkeys(("name", "side", "source", "damage", "from_deltas", "end", "release_loop", "rate"))
        | {"audio": noise(2).audio, "root_key": 61, "start": 9000, "loop": None, "leaves_loop": False}
        | {"reverse": True, "tune": -4, "gain": 3},
    ),
    (
        SHAPE,
        lambda shape: replace(ZONE, amplitude=shape),
        {"attack": (Stage(0, 1),), "release": (Stage(0.3, 0),), "start": 1, "by_rate": True}
        | {"attack_by_velocity": 1, "release_by_velocity": 1, "time_by_key": 0, "key_centre": 36},
    ),
    (
        SWEEP,
        lambda sweep: replace(ZONE, pitch=sweep),
        {"envelope": Envelope(), "cents": 1190, "velocity": LINEAR, "depth_by_key": 0.1},
    ),
    (
        FILTER,
        lambda tvf: replace(ZONE, filter=tvf),
        {"mode": FilterMode.HIGH_PASS, "cutoff": 1400, "q": 2, "key_follow": 0, "key_centre": 40}
        | {"velocity_cents": 0, "velocity": FLAT, "sweep": None, "clock": 15000},
    ),
    (
        LFO,
        lambda lfo: replace(ZONE, lfos=(lfo,)),
        {"hertz": 6, "waveform": Waveform.SQUARE, "delay": 0, "fade": 1, "delay_by_key": 1, "key_sync": False}
        | {"detune": 0.2, "offset": 1, "pitch": 20, "cutoff": 600, "level": 0.5, "pan": 0.5},
    ),
]
ABSENT = ("pitch", "filter", "sweep", "loop")


def compared(asked, got):
    return differences(Instrument("Pad", tuple(asked)), Instrument("Other", tuple(got)))


@pytest.mark.parametrize(("part", "in_zone", "changes"), PARTS, ids=[type(row[0]).__name__ for row in PARTS])
def test_every_field_of_the_neutral_instrument_is_heard(part, in_zone, changes):
    assert changes.keys() == {field.name for field in fields(part)}
    assert not compared([ZONE], [in_zone(part)])
    for key, value in changes.items():
        if value is not None or key in ABSENT:
            assert compared([ZONE], [in_zone(replace(part, **{key: value}))]), key


def test_what_cannot_be_heard_is_not_told():
    asked = Zone(noise(1), amplitude=SHAPE)
    halves = Span(21, 60), Span(61, 108)
    got = [
        replace(asked, sample=resampled(asked.sample, 48000), keys=keys, tune=2, gain=0.6) for keys in halves
    ]
    assert not compared([asked], got)


def test_a_stand_in_is_known_by_its_audio():
    soft, loud = Zone(noise(1), velocities=Span(0, 63)), Zone(noise(2), velocities=Span(64, 127))
    [difference] = compared([soft, loud], [replace(loud, velocities=Span())])
    assert str(difference) == "Pad: the sample of another key or layer stands in (velocities 1–63)."
    assert difference.aspect is Aspect.RECORDING
    assert (difference.notes[60, 63], difference.notes[60, 64]) == (True, False)


@pytest.mark.parametrize(
    ("change", "sentence"),
    [
        ({"keys": Span(0, 96)}, "some notes are silent (keys C#7–C8)"),
        ({"tune": -12}, "notes are up to 12 cents flat"),
        ({"sample": noise(1, end=44100)}, "samples of up to 2 s end after 1 s"),
        ({"pan": -1}, "what was in the centre is 20 dB to the left"),
        ({"one_shot": True}, "released notes ring on"),
        ({"gain": 0.1}, "all of it is 20 dB quieter"),
    ],
)
def test_the_words(change, sentence):
    zone = Zone(noise(1))
    assert report(compared([zone], [replace(zone, **change)])) == [f"Pad: {sentence}."]


def test_a_mix_is_the_same_recording_as_its_halves():
    left, right = wave(100, 9000), wave(70, 9000)
    pair = Instrument.of_sample(sample_of(left, side="L"), sample_of(right, side="R")).zones
    assert report(compared(pair, [Zone(sample_of((left + right) / 2), gain=2)])) == [
        "Pad: stereo became mono."
    ]


def test_many_instruments_share_a_sentence():
    zone = Zone(noise(1))
    found = [
        difference
        for number in range(1, 7)
        for difference in differences(
            Instrument(f"P{number}", (zone,)), Instrument("", (replace(zone, tune=10 * number),))
        )
    ]
    assert report(found) == ["P6: notes are up to 60 cents sharp. The like goes for P5, P4, P3 and 2 more."]


def test_silence():
    zone = Zone(noise(1))
    gone = Envelope((Stage(0, 1), Stage(0.001, 0)))
    zones = (zone, replace(zone, gain=0), replace(zone, amplitude=gone), replace(zone, velocities=Span(0, 0)))
    assert [is_silent(Instrument("", (each,))) for each in zones] == [False, True, True, True]
