"""The seam measure, the loop finder and the pitch detector."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from app.audio.loops import PERFECT, find_loops, nearest_zero_crossing, seam
from app.audio.pitch import Pitch, detect_pitch
from app.formats.errors import CancelledError
from tests.sounds import cents, wave


def note(hertz, rate, partials=(1, 0.5, 0.3, 0.2), seconds=1, noise=0.003):
    time = np.arange(round(seconds * rate)) / rate
    audible = [(n, level) for n, level in enumerate(partials, 1) if n * hertz < rate / 2]
    tone = sum(level * np.sin(2 * np.pi * n * hertz * time + n) for n, level in audible) * np.exp(-time) / 3
    return (tone + np.random.default_rng(0).normal(0, noise, len(time))).astype(np.float32)


def test_the_seam_measures_how_far_out_of_step_the_points_are():
    sine = wave(64, 1000)
    assert seam(sine, 100, 740) == PERFECT
    assert seam(sine, 100, 741) == pytest.approx(20 * np.log10(2 * np.sin(np.pi / 64)), abs=0.01)
    assert seam(sine, 100, 772) == pytest.approx(6.02, abs=0.01)
    assert seam(sine, 0, 672) == pytest.approx(6.02, abs=0.01)


def test_zero_crossings_rise():
    sine = wave(100, 1000) + 0.001
    assert [nearest_zero_crossing(sine, frame) for frame in (149, 151, 2000, 9000)] == [100, 200, 900, 9000]
    assert nearest_zero_crossing(np.ones(100, np.float32), 40) == 40


def test_found_loops_are_whole_periods_within_the_limits_and_ranked():
    audio, period = note(261.3, 44100), 44100 / 261.3
    found = find_loops(audio, 44100, 3000)
    assert len(found) == 10
    assert [loop.seam for loop in found] == sorted(seam(audio, loop.start, loop.end) for loop in found)
    for loop in found:
        length = loop.end - loop.start
        assert length >= 3000
        assert abs(length - round(length / period) * period) < 1


def test_it_finds_the_one_stretch_of_noise_that_repeats_and_shuns_silence():
    audio = np.random.default_rng(0).normal(0, 0.1, 60000).astype(np.float32)
    audio[30000:36000], audio[40000:] = audio[12345:18345], 0
    best = find_loops(audio, 44100, 1000)[0]
    assert (best.end - best.start, best.seam) == (30000 - 12345, PERFECT)
    assert find_loops(np.zeros(9000, np.float32), 44100, 100) == []


def test_the_search_can_be_cancelled():
    def cancel(done, total):
        raise CancelledError

    with pytest.raises(CancelledError):
        find_loops(note(440, 44100), 44100, 100, progress=cancel)


@given(st.integers(0, 1500), st.integers(0, 1600))
def test_short_audio_and_odd_limits_give_loops_inside_it(frames, shortest):
    audio = wave(37.3, frames)
    for loop in find_loops(audio, 15000, shortest):
        assert 0 <= loop.start < loop.end <= frames
        assert loop.end - loop.start >= shortest


@pytest.mark.parametrize(
    ("hertz", "rate"), [(27.5, 44100), (113, 48000), (447, 30000), (2000.5, 15000), (4186, 22050)]
)
def test_pitch_to_a_cent(hertz, rate):
    assert abs(cents(detect_pitch(note(hertz, rate), rate).hertz / hertz)) < 1


@pytest.mark.parametrize("partials", [(0, 1, 0.8, 0.6), (0.3, 1, 0.1)])
def test_a_weak_fundamental_is_still_the_pitch(partials):
    assert detect_pitch(note(110, 44100, partials), 44100).root_key == 45


@pytest.mark.parametrize("audio", [note(1, 44100, (0,), noise=0.2), np.ones(9000), np.zeros(0), wave(9, 5)])
def test_noise_and_silence_have_no_pitch(audio):
    assert detect_pitch(audio.astype(np.float32), 44100) is None


def test_root_key_and_cents():
    pitch = Pitch(440 * 2 ** (70 / 1200))
    assert (pitch.root_key, pitch.cents) == (70, pytest.approx(-30))
