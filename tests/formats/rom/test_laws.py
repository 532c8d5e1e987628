"""A JV-80's patch as the engine plays it, against the figures that were measured on the JV-880's firmware."""

import numpy as np
import pytest

from tests.audio.bench import RATE, at, chamberlin, decibels
from tests.audio.images import change, click, contour, filter_gains, play, sine, steady
from tests.sounds import cents, hertz

PATCH = "patch:0"


def board(signal, **tone):
    medium = signal("srjv80")
    plain = {"tva_velocity": 0, "tva_curve": 1, "level": 127}
    change(medium, PATCH, **{f"tone_1_{key}": value for key, value in (plain | tone).items()})
    return medium


def level(medium, **note):
    return decibels(np.abs(play(medium, PATCH, **note).run(0.3)[-RATE // 10 :, 0]).mean() + 1e-9)


@pytest.mark.parametrize(("time", "seconds"), [(16, 0.118), (48, 0.772), (64, 1.69)])
def test_a_rise_is_a_straight_line(time, seconds):
    heard = contour(board(steady, tva_time_1=time), PATCH, 1.2 * seconds)
    assert [at(heard, share * seconds) for share in (0.25, 0.5, 1.1)] == pytest.approx(
        [0.25, 0.5, 1], abs=0.03
    )


@pytest.mark.parametrize(("time", "seconds"), [(16, 0.097), (48, 0.674), (64, 1.45)])
def test_a_fall_is_straight_in_decibels(time, seconds):
    heard = contour(board(steady, tva_time_4=time), PATCH, 0.1, 1.1 * seconds)
    assert [decibels(at(heard, 0.1 + share * seconds)) for share in (0.5, 1)] == pytest.approx(
        [-20, -40], abs=1.5
    )


@pytest.mark.parametrize(
    ("key", "expected"), [("level", -15), ("tone_1_level", -11.8), ("tone_1_tva_level_3", -18.9)]
)
def test_each_level_has_its_own_curve(key, expected):
    full = level(medium := board(steady))
    change(medium, PATCH, **{key: 64})
    assert level(medium) - full == pytest.approx(expected, abs=0.2)


@pytest.mark.parametrize(
    ("sense", "curve", "velocity", "loss"), [(24, 1, 64, 10), (27, 1, 95, 5.2), (27, 4, 64, 5.2)]
)
def test_velocity_turns_a_note_down(sense, curve, velocity, loss):
    medium = board(steady, tva_velocity=sense, tva_curve=curve)
    assert level(medium) - level(medium, velocity=velocity) == pytest.approx(loss, abs=0.2)


def test_the_velocity_ranges_count_only_while_the_switch_is_on():
    medium = board(steady, low_velocity=61)
    assert level(medium, velocity=50) < -100
    change(medium, PATCH, velocity_control="Off")
    assert level(medium, velocity=50) == pytest.approx(level(medium))


@pytest.mark.parametrize(("mode", "output"), [("LPF", 0), ("HPF", 2)])
@pytest.mark.parametrize(
    ("cutoff", "coefficient", "resonance", "q"), [(16, 0.133, 0, 1), (48, 0.406, 127, 4)]
)
def test_the_filter_is_clocked_at_32_khz(mode, output, cutoff, coefficient, resonance, q):
    frequencies = [400, 1000, 2000, 4000]
    values = {"tone_1_filter_mode": mode, "tone_1_cutoff": cutoff, "tone_1_resonance": resonance}
    heard = filter_gains(board(click), PATCH, frequencies, **values)
    assert decibels(heard) == pytest.approx(
        decibels(chamberlin(coefficient, q, frequencies, 32000)[output]), abs=1
    )


def test_the_filter_envelope_multiplies_the_coefficient():
    held = {f"tone_1_tvf_level_{number}": 127 for number in (1, 2, 3)}
    values = {"tone_1_filter_mode": "LPF", "tone_1_cutoff": 16, "tone_1_tvf_depth": 8} | held
    heard = filter_gains(board(click), PATCH, [1000, 4000], **values)
    assert decibels(heard) == pytest.approx(decibels(chamberlin(0.266, 1, [1000, 4000], 32000)[0]), abs=1)


def pitch(medium, **note):
    return hertz(play(medium, PATCH, **note).run(0.6)[RATE // 5 :, 0], RATE)


def test_pitch_follow_and_the_pitch_envelope():
    own = pitch(medium := board(sine))
    change(medium, PATCH, tone_1_pitch_follow="+50 %")
    assert cents(pitch(medium, key=72) / own) == pytest.approx(600, abs=2)
    change(medium, PATCH, tone_1_pitch_depth=-7, **{f"tone_1_pitch_level_{n}": 63 for n in (1, 2, 3)})
    assert cents(pitch(medium) / own) == pytest.approx(-700, abs=2)


def test_an_lfo_has_its_rate_and_waits_for_its_delay():
    medium = board(steady, lfo_1_shape="Sine", lfo_1_rate=91, lfo_1_delay=48, lfo_1_tva=20)
    heard = contour(medium, PATCH, 4)
    assert np.ptp(heard[RATE // 20 : RATE // 2]) < 0.01 < np.ptp(heard[RATE // 2 : 3 * RATE // 5])  # 0.517 s
    swing = heard[RATE : 4 * RATE]
    assert hertz(swing - swing.mean(), RATE) == pytest.approx(0.122 * 32, rel=0.02)


def test_a_tone_is_delayed_by_16_ms_a_step():
    heard = contour(board(steady, delay=20), PATCH, 0.5)
    assert (at(heard, 0.31), at(heard, 0.34)) == pytest.approx((0, 1), abs=0.02)
