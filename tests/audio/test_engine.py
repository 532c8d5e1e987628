"""Notes, controllers, polyphony and edits."""

from dataclasses import replace

import numpy as np
import pytest

from app.audio.kernel.limiter import CEILING
from app.audio.voice_setup import HEADROOM
from app.audio.voices import POLYPHONY
from app.formats.sound.instrument import (
    LINEAR,
    Envelope,
    Filter,
    FilterMode,
    Instrument,
    Lfo,
    Route,
    Source,
    Span,
    Stage,
    Target,
    Waveform,
)
from tests.audio.bench import ENDLESS, RATE, Bench, playing, roughness, steady, tone, zone_of
from tests.sounds import cents, hertz, impurity

SQUARE = Lfo(0.01, Waveform.SQUARE)


def shift(bench):
    return cents(hertz(bench.left(0.2), RATE) / 480)


def level(bench):
    return bench.gains()[0]


@pytest.mark.parametrize(
    ("key", "velocity", "expected"), [(59, 79, 0.1), (59, 80, 0.2), (60, 1, 0.4), (61, 127, 0), (200, 99, 0)]
)
def test_keys_and_velocities_pick_the_zone(key, velocity, expected):
    soft = steady(0.1, keys=Span(0, 59), velocities=Span(1, 79))
    loud = steady(0.2, keys=Span(0, 59), velocities=Span(80, 127))
    bench = playing(soft, loud, steady(0.4, keys=Span(60, 60)), key=key, velocity=velocity)
    assert level(bench) == pytest.approx(expected)


def test_a_velocity_map_comes_before_all_else():
    zone = steady(velocity=LINEAR, velocities=Span(100, 127), velocity_map=(120,) * 128)
    assert level(playing(zone, velocity=5)) == pytest.approx(120 / 127)


@pytest.mark.parametrize(("channel", "expected"), [(0, 0.5), (9, 0.6), (5, 0.4), (None, 0.7)])
def test_parts_answer_on_their_channels(channel, expected):
    zones = steady(0.1, channel=0), steady(0.2, channel=9), steady(0.4)
    assert level(playing(*zones, channel=channel)) == pytest.approx(expected)


def test_a_channel_keeps_its_notes_and_controllers_to_itself():
    bench = playing(tone(), channel=2)
    for message in ([0xE3, 0, 0], [0xB3, 7, 0], [0x83, 60, 0], [0xB3, 120, 0], [0xB3, 123, 0]):
        bench.receive(message)
    assert shift(bench) == pytest.approx(0, abs=0.1)
    bench.receive([0x92, 60, 0])
    assert level(bench) == 0


@pytest.mark.parametrize(
    ("data", "expected"), [([127, 127], 700), ([0, 64], 0), ([0, 32], -150), ([0, 0], -300)]
)
def test_bend_has_a_range_each_way(data, expected):
    bench = playing(tone(bend_up=700, bend_down=300), channel=0)
    bench.receive([0xE0, *data])
    assert shift(bench) == pytest.approx(expected, abs=0.1)


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (Source.BEND, [0xE0, 127, 127]),
        (Source.MODULATION, [0xB0, 1, 127]),
        (Source.AFTERTOUCH, [0xD0, 127]),
        (Source.AFTERTOUCH, [0xA0, 60, 127]),
        (Source.CONTROLLER, [0xB0, 17, 127]),
        (Source.HOLD, [0xB0, 64, 127]),
    ],
)
@pytest.mark.parametrize("ignored", [False, True])
def test_each_source_reaches_a_sounding_note_unless_it_is_filtered(source, message, ignored):
    ignores = frozenset([source] if ignored else [])
    zone = tone(routes=(Route(source, Target.PITCH, 100),), bend_up=0, controller=17, ignores=ignores)
    bench = playing(zone, channel=0)
    bench.receive(message)
    assert shift(bench) == pytest.approx(0 if ignored else 100, abs=0.1)
    bench.receive([0xB0, 121, 0])
    assert shift(bench) == pytest.approx(0, abs=0.1)


def modulated(zone, target, amount):
    bench = Bench(replace(zone, routes=(Route(Source.MODULATION, target, amount),)))
    bench.control(1, 127)
    bench.note_on(60, 64)
    return bench


def test_each_target_moves():
    assert level(modulated(steady(), Target.LEVEL, -0.75)) == pytest.approx(0.25)
    assert level(modulated(steady(velocities=Span(100, 127)), Target.VELOCITY_MIX, 40)) == pytest.approx(1)
    assert level(modulated(steady(lfos=(SQUARE,)), Target.LFO_LEVEL, 0.5)) == pytest.approx(1.5)
    assert modulated(steady(lfos=(SQUARE,)), Target.LFO_PAN, 2).gains() == pytest.approx((0, 1))
    assert shift(modulated(tone(lfos=(replace(SQUARE, delay=9),)), Target.LFO_PITCH, 50)) == pytest.approx(
        50, abs=0.1
    )
    tremolo = modulated(steady(lfos=(Lfo(5, level=0.5),)), Target.LFO_RATE, 2)
    assert hertz(tremolo.left(1) - 1, RATE) == pytest.approx(20, abs=0.01)
    assert hertz(modulated(steady(), Target.LFO_LEVEL, 0.5).left(2) - 1, RATE) == pytest.approx(5, abs=0.01)
    resonant = tone(level=0.1, filter=Filter(FilterMode.LOW_PASS, 240, 8), lfos=(SQUARE,))
    for target in (Target.CUTOFF, Target.LFO_CUTOFF):
        assert modulated(resonant, target, 1200).left(0.1).max() == pytest.approx(0.8, abs=0.01)


@pytest.mark.parametrize(
    ("ignores", "expected"), [((), (0, 0.0645)), ((Source.VOLUME, Source.PAN), (0.7071,) * 2)]
)
def test_volume_expression_and_pan(ignores, expected):
    bench = playing(steady(pan=0, ignores=frozenset(ignores)))
    bench.run(0.05)
    for number, value in ((7, 64), (11, 64), (10, 127)):
        bench.control(number, value)
    assert bench.gains() == pytest.approx(expected, abs=1e-4)
    assert roughness(bench.heard()) < 0.005


def test_the_pedal_holds_lifted_keys_only_until_it_rises():
    bench = Bench(steady(0.1), steady(0.02, id="deaf", ignores=frozenset([Source.HOLD])))
    bench.note_on(60)
    bench.note_on(62)
    bench.control(64, 127)
    bench.note_off(60)
    assert level(bench) == pytest.approx(0.22)
    bench.control(64, 0)
    assert level(bench) == pytest.approx(0.12)


def test_a_one_shot_ignores_note_off_and_a_looped_one_does_not_hang():
    once = playing(zone_of(np.ones(9600), one_shot=True))
    looped = playing(steady(one_shot=True, amplitude=Envelope((Stage(0, 1), Stage(0.2, 1)))))
    for bench in (once, looped):
        bench.note_off(60)
        assert bench.run(0.19)[-1, 0] == pytest.approx(1)
        bench.run(0.05)
        assert bench.voices.is_silent()


def test_a_note_that_ends_as_it_begins_is_still_heard():
    bench = playing(steady(amplitude=Envelope((Stage(0.002, 1),), (Stage(1, 0),))))
    bench.note_off(60)
    assert level(bench) > 0.9


@pytest.mark.parametrize(
    ("first", "second", "key", "left"),
    [
        ({}, {}, 60, 2),
        ({"mono": True}, {"mono": True}, 60, 1),
        ({"mono": True}, {"mono": True}, 61, 2),
        ({"group": 3}, {"group": 3}, 61, 1),
        ({"group": 3}, {"group": 4}, 61, 2),
        ({"group": 3}, {"group": 3, "part": 1}, 61, 2),
    ],
)
def test_mono_and_exclusive_groups(first, second, key, left):
    bench = playing(steady(0.1, keys=Span(60, 60), **first), steady(0.1, keys=Span(61, 61), **second))
    bench.run(0.02)
    bench.note_on(key)
    assert level(bench) == pytest.approx(0.1 * left)


def test_the_layers_of_one_note_do_not_exclude_each_other():
    assert level(playing(steady(0.1, group=1), steady(0.2, id="other", group=1))) == pytest.approx(0.3)


def test_the_oldest_voice_is_stolen_without_a_click():
    bench = playing(steady(keys=Span(0, 0)), steady(0, keys=Span(1, 127)), key=0)
    for note in range(POLYPHONY - 1):
        bench.note_on(1 + note)
    assert (level(bench), bench.count()) == (pytest.approx(1), POLYPHONY)
    bench.note_on(1)
    assert (level(bench), bench.count()) == (pytest.approx(0), POLYPHONY)
    assert roughness(bench.heard()) < 0.006


def test_a_released_voice_is_stolen_before_a_held_one():
    bench = Bench(steady(0.001, amplitude=ENDLESS))
    for key in range(128):
        bench.note_on(key)
    bench.note_off(90)
    bench.note_on(5)
    assert {voice.note.key for voice in bench.voices.sounding()} == set(range(128)) - {90}


def test_a_flood_of_notes_keeps_to_the_polyphony():
    bench = Bench(steady(0.001))
    for note in range(600):
        bench.note_on(note % 128)
        bench.run(note % 2 / RATE)
    assert level(bench) == pytest.approx(0.001 * POLYPHONY, rel=1e-4)


@pytest.mark.parametrize(
    "stop",
    [
        Bench.stop_all,
        lambda bench: bench.note_off(60),
        lambda bench: bench.control(120, 0),
        lambda bench: bench.control(123, 0),
        lambda bench: bench.load(None),
        lambda bench: bench.load(Instrument("Other", (steady(),), "other")),
        lambda bench: bench.edit(steady(keys=Span(0, 10))),
    ],
)
def test_no_way_of_stopping_clicks(stop):
    bench = playing(steady(amplitude=Envelope(release=(Stage(0, 0),))))
    bench.run(0.05)
    stop(bench)
    assert level(bench) == 0
    assert roughness(bench.heard()) < 0.006


def test_a_full_chord_does_not_clip_and_a_single_note_is_not_limited():
    bench = Bench(tone(level=1))
    for key in range(128):
        bench.note_on(key)
    assert 0.9 < np.abs(bench.run(1)).max() * HEADROOM <= CEILING + 1e-6
    bench.stop_all()
    bench.run(3)
    bench.note_on(60)
    alone = bench.left(0.2)
    assert alone.max() == pytest.approx(1, abs=1e-6)
    assert impurity(alone) < -100


def test_the_limiter_does_not_distort_a_loud_bass():
    bench = playing(tone(level=1, gain=8), key=24)
    assert impurity(bench.left(1)) < -60


def test_edits_are_heard_in_a_sounding_note():
    zone = tone(amplitude=Envelope((Stage(0.01, 1),)))
    bench = playing(zone)
    bench.run(0.1)
    bench.edit(replace(zone, tune=100, gain=0.5, amplitude=Envelope((Stage(0.01, 0.5),))))
    assert shift(bench) == pytest.approx(100, abs=0.1)
    assert bench.run(0.1).max() == pytest.approx(0.125, abs=0.001)
    assert roughness(bench.heard()) < 0.035  # the steepest part of the sine itself


def test_new_audio_replaces_the_old_in_a_sounding_note():
    bench = playing(steady(1))
    bench.run(0.05)
    bench.edit(steady(-1))
    assert level(bench) == pytest.approx(-1)
    assert roughness(bench.heard()) < 0.012


def test_a_zone_joins_a_held_key_but_one_that_has_ended_stays_silent():
    short = zone_of(np.ones(100))
    bench = playing(short)
    bench.run(0.05)
    bench.edit(short, steady(0.25, id="new"))
    assert bench.run(0.05).max() == pytest.approx(0.25)


def test_an_edit_during_the_release_does_not_bring_the_note_back():
    zone = steady(amplitude=Envelope((Stage(0, 1),), (Stage(0.2, 0),)))
    bench = playing(zone)
    bench.run(0.05)
    bench.note_off(60)
    bench.run(0.1)
    bench.edit(replace(zone, amplitude=replace(zone.amplitude, attack=(Stage(0, 1), Stage(1, 1)))))
    assert bench.run(0.12)[:, 0].max() < 0.52
    assert bench.voices.is_silent()
