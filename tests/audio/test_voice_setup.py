"""Every attribute of a zone, heard."""

from dataclasses import replace

import numpy as np
import pytest

from app.formats.sound.instrument import (
    LINEAR,
    Envelope,
    Filter,
    FilterMode,
    Lfo,
    PanMode,
    Shape,
    Span,
    Stage,
    Sweep,
    Waveform,
)
from tests.audio.bench import RATE, Bench, at, chamberlin, decibels, playing, response, steady, tone, zone_of
from tests.sounds import cents, hertz

CLICK = zone_of(np.eye(1, 24000, 2400)[0] / 100, key_follow=0)
FULL = Envelope((Stage(0, 1),))


def contour(envelope, hold, key=60, velocity=127, release_velocity=64, **fields):
    bench = playing(steady(amplitude=envelope, **fields), key=key, velocity=velocity)
    bench.run(hold)
    bench.note_off(key, velocity=release_velocity)
    bench.run(1)
    return bench.heard()[:, 0]


def gains(filter, frequencies, key=60, velocity=127, **fields):
    zones = replace(CLICK, filter=filter, **fields), CLICK
    return response(*(playing(z, key=key, velocity=velocity).run(0.45)[:, 0] for z in zones), frequencies)


def peak(filter, **how):
    frequencies = np.geomspace(450, 4400, 200)
    return frequencies[gains(filter, frequencies, **how).argmax()]


def test_tuning_adds_up_through_every_level():
    zone = tone(tune=30, key_follow=50)
    zone = replace(zone, sample=replace(zone.sample, tune=-7, root_key=50))
    assert cents(hertz(playing(zone, key=70).left(0.3), RATE) / 480) == pytest.approx(1023, abs=0.1)


def test_random_tuning_differs_by_note_and_not_within_a_pair():
    bench, found = Bench(tone(random_tune=40), tone(random_tune=40, id="right", pan=1)), []
    for _ in range(8):
        bench.stop_all()
        bench.note_on(60)
        found.append(cents(hertz(bench.left(0.1), RATE) / 480))
        left, right = bench.run(0.01).T
        assert left == pytest.approx(right)
    assert 20 < np.ptp(found) <= 80


def test_gains_multiply():
    zone = steady(
        gain=0.5, velocity=LINEAR, gain_by_key=-6, keys=Span(0, 73, 0, 3), velocities=Span(61, 127, 7)
    )
    zone = replace(zone, sample=replace(zone.sample, gain=1.5))
    expected = 1.5 * 0.5 * (64 / 127) * 10 ** (-6 / 20) * (2 / 4) * (4 / 8)
    assert playing(zone, key=72, velocity=64).gains()[0] == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize(
    ("fields", "key", "angle"),
    [
        ({"pan": 0}, 60, 45),
        ({"pan": 0.5}, 60, 67.5),
        ({"pan": 1}, 60, 90),
        ({"pan": 0, "pan_mode": PanMode.KEY_UP}, 84, 67.5),
        ({"pan": 0, "pan_mode": PanMode.KEY_DOWN}, 84, 22.5),
        ({"pan": 0.8, "pan_mode": PanMode.KEY_UP}, 108, 90),
    ],
)
def test_pan_goes_by_sine_and_cosine(fields, key, angle):
    expected = np.cos(np.radians(angle)), np.sin(np.radians(angle))
    assert playing(steady(**fields), key=key).gains() == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize(("mode", "places"), [(PanMode.ALTERNATE, 2), (PanMode.RANDOM, 6)])
def test_pan_can_move_from_note_to_note(mode, places):
    bench, lefts = Bench(steady(pan=0, pan_mode=mode, mono=True)), set()
    for _ in range(6):
        bench.note_on(60)
        lefts.add(round(float(bench.gains()[0]), 3))
    assert len(lefts) == places


@pytest.mark.parametrize(
    ("shape", "halfway"), [(Shape.LINEAR, 0.5), (Shape.QUADRATIC, 0.25), (Shape.EXPONENTIAL, 10**-1.5)]
)
def test_an_envelope_goes_through_its_stages(shape, halfway):
    envelope = Envelope((Stage(0.1, 1), Stage(0.2, 0.5, shape)), (Stage(0.2, 0.8), Stage(0.2, 0)), start=0.2)
    levels = contour(envelope, 0.5)
    expected = {0: 0.2, 0.05: 0.6, 0.2: 0.5 + halfway / 2, 0.45: 0.5, 0.6: 0.65, 0.8: 0.4, 0.92: 0}
    assert {time: at(levels, time) for time in expected} == pytest.approx(expected, abs=0.002)


def test_the_release_sets_out_from_where_the_attack_was():
    levels = contour(Envelope((Stage(1, 1),), (Stage(0.2, 0),)), 0.4)
    assert at(levels, 0.5) == pytest.approx(0.2, abs=0.002)


def test_by_rate_a_shorter_way_takes_less_time():
    levels = contour(Envelope((Stage(0.4, 0.5),), (Stage(1, 0),), by_rate=True), 0.3)
    assert [at(levels, time) for time in (0.1, 0.25, 0.55, 0.82)] == pytest.approx(
        [0.25, 0.5, 0.25, 0], abs=0.002
    )


@pytest.mark.parametrize(
    ("fields", "how", "attack", "release"),
    [
        ({"attack_by_velocity": 1}, {}, 0.1, 0.4),
        ({"attack_by_velocity": 1}, {"velocity": 64}, 0.2, 0.4),
        ({"release_by_velocity": 2}, {"release_velocity": 127}, 0.2, 0.1),
        ({"time_by_key": 1, "key_centre": 48}, {}, 0.1, 0.2),
    ],
)
def test_velocity_and_key_scale_the_times(fields, how, attack, release):
    levels = contour(Envelope((Stage(0.2, 1),), (Stage(0.4, 0),), **fields), 0.3, **how)
    assert (at(levels, attack / 2), at(levels, 0.3 + release / 2)) == pytest.approx((0.5, 0.5), abs=0.002)


def test_a_millisecond_of_attack_is_not_smeared():
    assert at(contour(Envelope((Stage(0.001, 1),)), 0.1), 0.0014) == pytest.approx(1)


def test_a_voice_that_holds_at_silence_is_freed():
    bench = playing(steady(amplitude=Envelope((Stage(0, 1), Stage(0.05, 0)))))
    bench.run(0.1)
    assert bench.voices.is_silent()


def test_a_delay_postpones_the_note_and_its_release():
    levels = contour(FULL, 0.1, delay=0.2)
    assert [at(levels, time) for time in (0.198, 0.202, 0.295, 0.32)] == pytest.approx([0, 1, 1, 0], abs=1e-6)


def test_a_pitch_sweep_follows_velocity_and_key():
    sweep = Sweep(Envelope((Stage(0, -0.5),), key_centre=48), 400, LINEAR, depth_by_key=1)
    sound = playing(tone(pitch=sweep), velocity=64).left(0.3)
    assert cents(hertz(sound, RATE) / 480) == pytest.approx(-400 * 64 / 127, abs=0.1)


@pytest.mark.parametrize(("mode", "slopes"), list(zip(FilterMode, [(0, -2), (1, -1), (2, 0)], strict=True)))
def test_an_ordinary_filter_has_two_poles_and_peaks_at_q(mode, slopes):
    below, centre, above = decibels(gains(Filter(mode, 400, 4), [50, 400, 3200]))
    assert centre == pytest.approx(decibels(4), abs=0.05)
    assert (below, above) == pytest.approx(np.array(slopes) * decibels(8) * [-1, 1], abs=0.3)


@pytest.mark.parametrize(("coefficient", "q"), [(0.03, 1), (0.2, 7), (0.7, 3), (1, 1), (1, 20)])
def test_a_clocked_filter_matches_the_chips_at_another_rate(coefficient, q):
    cutoff = 44100 / np.pi * np.arcsin(coefficient / 2)
    frequencies = [100, cutoff / 2, cutoff, 1.5 * cutoff, 9000]
    for mode, expected in zip(FilterMode, chamberlin(coefficient, q, frequencies), strict=True):
        found = gains(Filter(mode, cutoff, q, clock=44100), frequencies)
        assert decibels(found) == pytest.approx(decibels(expected), abs=0.5)


def test_a_clocked_filter_opens_no_further_than_flat():
    wide = Filter(FilterMode.LOW_PASS, 5000, clock=44100, sweep=Sweep(FULL, 4800))
    assert gains(wide, [100, 7000, 20000]) == pytest.approx(1, abs=0.001)


@pytest.mark.parametrize(
    ("fields", "how", "expected"),
    [
        ({"key_follow": 50, "key_centre": 48}, {"key": 72}, 2000),
        ({"velocity_cents": 1200, "velocity": LINEAR}, {"velocity": 1}, 503),
        ({"sweep": Sweep(Envelope((Stage(0, 0.5),)), 4800)}, {}, 4000),
        ({}, {"lfos": (Lfo(0.01, Waveform.SQUARE, cutoff=1200),)}, 2000),
    ],
)
def test_what_moves_the_cutoff(fields, how, expected):
    assert peak(Filter(FilterMode.LOW_PASS, 1000, 10, **fields), **how) == pytest.approx(expected, rel=0.012)


@pytest.mark.parametrize("rate", [8000, 48000])
@pytest.mark.parametrize("clock", [None, 44100])
@pytest.mark.parametrize("q", [0.1, 0.7, 2000])
def test_a_wildly_swept_filter_stays_finite(q, clock, rate):
    lfo = Lfo(40, Waveform.RANDOM, cutoff=12000)
    zones = (
        tone(id=mode.name, filter=Filter(mode, 3000, q, clock=clock), lfos=(lfo,)) for mode in FilterMode
    )
    sound = playing(*zones, rate=rate).run(2)
    assert 0.1 < np.abs(sound).max() < 2


@pytest.mark.parametrize(
    ("waveform", "expected"),
    [
        (Waveform.SINE, [0.707, 0.707, -0.707, 0.707]),
        (Waveform.TRIANGLE, [0.5, 0.5, -0.5, 0.5]),
        (Waveform.SAW_UP, [-0.75, -0.25, 0.75, -0.75]),
        (Waveform.SAW_DOWN, [0.75, 0.25, -0.75, 0.75]),
        (Waveform.SQUARE, [1, 1, -1, 1]),
        (Waveform.BEND_UP, [-0.875, -0.625, -0.125, 0]),
        (Waveform.BEND_DOWN, [0.875, 0.625, 0.125, 0]),
    ],
)
def test_lfo_waveforms(waveform, expected):
    levels = contour(FULL, 1.2, lfos=(Lfo(1, waveform, level=0.5),))
    assert [2 * at(levels, time) - 2 for time in (0.125, 0.375, 0.875, 1.125)] == pytest.approx(
        expected, abs=0.015
    )


def test_a_random_lfo_holds_a_new_value_each_cycle():
    levels = contour(FULL, 2, lfos=(Lfo(10, Waveform.RANDOM, level=0.5),))[:96000].reshape(20, -1)[
        :, 2000:4500
    ]
    assert np.ptp(levels, axis=1).max() < 0.001
    assert 0.5 < np.ptp(levels[:, 0]) <= 1


def test_an_lfo_waits_then_grows_and_carries_its_offset():
    lfo = Lfo(0.01, Waveform.SQUARE, delay=0.4, fade=0.2, delay_by_key=1, offset=-0.5, level=1)
    levels = contour(FULL, 0.6, key=72, lfos=(lfo,))
    assert [at(levels, time) for time in (0.19, 0.3, 0.5)] == pytest.approx([1, 1.25, 1.5], abs=0.01)


def test_two_lfos_move_pitch_and_pan():
    still = Lfo(0.01, Waveform.SQUARE)
    bench = playing(tone(pan=0, lfos=(replace(still, pitch=70), replace(still, pitch=30, pan=-1))))
    assert cents(hertz(bench.left(0.3), RATE) / 480) == pytest.approx(100, abs=0.1)
    assert not bench.run(0.01)[:, 1].any()


@pytest.mark.parametrize(("key_sync", "expected"), [(True, 1.5), (False, 0.5)])
def test_an_lfo_without_key_sync_runs_free(key_sync, expected):
    bench = Bench(steady(lfos=(Lfo(1, Waveform.SQUARE, key_sync=key_sync, level=0.5),)))
    bench.run(0.6)
    bench.note_on(60)
    assert bench.gains()[0] == pytest.approx(expected)


def test_lfo_detune_gives_each_note_its_own_rate():
    bench, rates = Bench(steady(mono=True, lfos=(Lfo(20, detune=0.2, level=0.5),))), []
    for _ in range(5):
        bench.note_on(60)
        rates.append(hertz(bench.left(1) - 1, RATE))
    assert 16 <= min(rates) < max(rates) - 1 <= 23
