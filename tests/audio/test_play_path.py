"""Which frames are played, in which order, and how cleanly."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from app.formats.sound.pcm import add_emphasis, remove_emphasis
from app.formats.sound.sample import Loop, forward
from tests.audio.bench import ENDLESS, RATE, Bench, decibels, playing, roughness, tone, zone_of
from tests.sounds import cents, hertz, impurity, wave

RAMP = np.arange(1, 13) / 16


def order(zone, frames):
    """The ramp's frames as they are played; −1 is silence."""
    bench = playing(zone)
    bench.run(0.01)
    return np.rint(bench.heard()[:frames, 0] * 16 - 1).astype(int).tolist()


@pytest.mark.parametrize(
    ("points", "expected"),
    [
        ({}, [2, 3, 4, 5, 6, 7, -1, -1]),
        ({"loop": Loop(5, 8)}, [2, 3, 4, 5, 6, 7, 5, 6, 7, 5, 6, 7]),
        ({"loop": Loop(0, 4)}, [2, 3, 0, 1, 2, 3, 0]),
        ({"loop": Loop(7, 8)}, [2, 3, 4, 5, 6, 7, 7, 7]),
        ({"loop": Loop(5, 8, ping_pong=True)}, [2, 3, 4, 5, 6, 7, 8, 7, 6, 5, 6, 7, 8, 7]),
        ({"reverse": True}, [7, 6, 5, 4, 3, 2, -1, -1]),
        ({"reverse": True, "loop": Loop(2, 5)}, [7, 6, 5, 4, 3, 2, 4, 3, 2, 4]),
    ],
)
def test_the_order_of_frames(points, expected):
    assert order(zone_of(RAMP, sample={"start": 2, "end": 8} | points), len(expected)) == expected


@settings(max_examples=150)
@given(st.data(), st.booleans(), st.booleans(), st.booleans(), st.integers(30, 100))
def test_every_mode_sounds_like_its_unrolled_export(data, reverse, ping_pong, from_deltas, key):
    start, loop_start, loop_end, end = sorted(data.draw(st.sets(st.integers(0, 300), min_size=4, max_size=4)))
    pcm = np.random.default_rng(0).uniform(-0.1, 0.1, 302)
    loop = data.draw(st.sampled_from([None, Loop(loop_start, loop_end, ping_pong)]))
    points = {"start": start, "end": end, "loop": loop, "reverse": reverse, "from_deltas": from_deltas}
    zone = zone_of(pcm, sample=points)
    native, plain = (playing(z, key=key) for z in (zone, replace(zone, sample=forward(zone.sample))))
    # The first frames are left out: a turned copy lacks the one that lies before its start.
    assert native.run(0.05)[72:] == pytest.approx(plain.run(0.05)[72:], abs=1e-3)


@pytest.mark.parametrize("ping_pong", [False, True])
@pytest.mark.parametrize("release_loop", [None, Loop(900, 950)])
def test_note_off_runs_on_from_where_it_is(release_loop, ping_pong):
    points = {"loop": Loop(100, 300, ping_pong), "leaves_loop": True, "release_loop": release_loop}
    bench = playing(zone_of(np.arange(1000) / 1000, sample=points, amplitude=ENDLESS))
    bench.run(550 / RATE)
    bench.note_off(60)
    bench.run(0.05)
    tail = [*range(150, 950), *range(900, 950), 900] if release_loop else [*range(150, 1000), 0, 0]
    assert np.rint(bench.heard()[550 : 550 + len(tail), 0] * 1000).tolist() == tail


def test_a_fractional_loop_is_in_tune_and_clean():
    pcm = wave(100.25, 400)
    sound = playing(zone_of(pcm[:301], sample={"loop": Loop(200.75, 301)})).left(0.5)
    assert abs(cents(hertz(sound, RATE) * 100.25 / RATE)) < 0.1
    assert impurity(sound) < -80


def test_loop_tune_begins_with_the_repeats():
    bench = playing(zone_of(wave(100, 24000), sample={"loop": Loop(23000, 24000, tune=50)}))
    first, later = bench.run(0.49)[100:, 0], bench.left(0.3)
    assert cents(hertz(first, RATE) / 480) == pytest.approx(0, abs=0.1)
    assert cents(hertz(later, RATE) / 480) == pytest.approx(50, abs=0.1)


@pytest.mark.parametrize("ping_pong", [False, True])
def test_a_two_frame_loop_on_the_top_key_stays_inside_it(ping_pong):
    points = {"root_key": 0, "loop": Loop(4, 6, ping_pong)}
    sound = playing(zone_of([1, -1, 1, -1, 0.2, 0.4, 0.4, -1, 1], sample=points), key=127).left(0.2)
    assert sound.min() > 0.17
    assert sound.max() < 0.44
    assert np.ptp(sound) > 0.15


@pytest.mark.parametrize("frames", [0, 1, 2, 3])
def test_next_to_no_audio_plays_and_ends(frames):
    bench = playing(zone_of([0.5] * frames))
    assert bench.run(0.05)[:, 0].sum() == pytest.approx(0.5 * frames, abs=1e-6)
    assert bench.voices.is_silent()


def test_the_chips_interpolation_undoes_the_emphasis():
    noise = np.random.default_rng(1).uniform(-0.2, 0.2, 2000).astype(np.float32)
    bench = playing(zone_of(add_emphasis(noise), sample={"emphasised": True}))
    bench.run(0.05)
    assert bench.heard()[20:1980, 0] == pytest.approx(noise[20:1980], abs=1e-5)
    assert not np.allclose(remove_emphasis(noise), noise, atol=0.01)


@pytest.mark.parametrize(("emphasised", "low", "high"), [(True, -3.25, -2.95), (False, -0.5, 0)])
def test_ten_kilohertz_droops_only_where_it_was_emphasised(emphasised, low, high):
    zone = zone_of(wave(4.41, 44100), sample={"rate": 44100, "emphasised": emphasised})
    assert low < decibels(playing(zone).left(0.3).std() / 0.5**1.5) < high


@pytest.mark.parametrize("rate", [8000, 44100, 96000, 192000])
def test_the_pitch_is_the_same_at_any_output_rate(rate):
    assert abs(cents(hertz(playing(tone(), rate=rate).left(0.3), rate) / 480)) < 0.1


@pytest.mark.parametrize("ping_pong", [False, True])
def test_a_dragged_marker_is_heard_without_a_click(ping_pong):
    slow = np.linspace(0, 1, 48000)
    zone = zone_of(slow, sample={"loop": Loop(0, 48000, ping_pong)})
    bench = playing(zone)
    bench.run(0.9)
    bench.edit(replace(zone, sample=replace(zone.sample, loop=Loop(4800, 9600, ping_pong))))
    assert roughness(bench.run(0.05)) < 0.01
    later = bench.run(0.5)[:, 0]
    assert (later.min(), later.max()) == pytest.approx((0.1, 0.2), abs=0.001)
    assert bench.count() == 1


def test_a_marker_that_moves_ahead_of_the_note_leaves_it_undisturbed():
    zone = zone_of(wave(100, 48000), sample={"loop": Loop(100, 48000)})
    dragged, untouched = playing(zone), playing(zone)
    for end in (40000, 30000, 20000):
        dragged.edit(replace(zone, sample=replace(zone.sample, loop=Loop(100, end))))
        assert dragged.run(0.05) == pytest.approx(untouched.run(0.05))


@pytest.mark.parametrize(
    ("points", "expected"),
    [
        ({}, 6000),
        ({"reverse": True}, 3999),
        ({"loop": Loop(1000, 5000)}, 2000),
        ({"loop": Loop(1000, 5000, True)}, 4000),
    ],
)
def test_the_playhead_is_a_frame_of_the_stored_audio(points, expected):
    bench = Bench(zone_of(np.zeros(10000), sample=points))
    bench.note_on(60)
    bench.run(6000 / RATE)
    assert bench.voices.playhead(*bench.voices.sounding()) == pytest.approx(expected)
