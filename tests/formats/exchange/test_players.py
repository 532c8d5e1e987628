"""What sfizz and FluidSynth make of each part of a zone, beside our own engine."""

from dataclasses import replace

import numpy as np
import pytest

from app.formats.sound.instrument import (
    FLAT,
    Envelope,
    Filter,
    FilterMode,
    Instrument,
    Lfo,
    Shape,
    Span,
    Stage,
    Sweep,
    Waveform,
    Zone,
    velocity_curve,
)
from app.formats.sound.pcm import to_integers
from app.formats.sound.sample import Loop
from app.librarian.rendering import RATE
from tests.exported import written
from tests.players import PLAYERS, ours
from tests.sounds import cents, hertz, impurity, sample_of, wave


def stored(floats, bits=16, **fields):
    return sample_of(to_integers(floats, bits), 32000, bits=bits, **fields)


SINE = stored(wave(64, 6500), loop=Loop(3200, 6400))
RISING = wave(64, 32000) * np.linspace(0, 1, 32000, dtype=np.float32)


@pytest.fixture(params=PLAYERS)
def play(request, tmp_path):
    """Gives (ours, theirs) for each note."""

    def play(*zones, notes=((60, 127),), hold=1.0, length=1.0):
        path, _ = written(Instrument("Test", zones), request.param, tmp_path)
        theirs = PLAYERS[request.param](path, notes, hold, length)
        return list(zip(ours(Instrument("Test", zones), notes, hold, length), theirs, strict=True))

    return play


def during(take, start, stop):
    return take[round(start * RATE) : round(stop * RATE)].sum(1)


def pitch(take, start=0.5, stop=0.95):
    return cents(hertz(during(take, start, stop), RATE))


def level(take, start=0.5, stop=0.95):
    return 20 * np.log10(during(take, start, stop).std() + 1e-9)


TUNINGS = {
    "fine and coarse": Zone(replace(SINE, tune=-13.4, root_key=57), tune=1250),
    "key follow": Zone(SINE, key_follow=37.5),
    "inverse key follow": Zone(SINE, key_follow=-50),
    "no key follow": Zone(SINE, key_follow=0),
    "fraction of a frame": Zone(stored(wave(20.4, 400), loop=Loop(279.6, 300))),
    "ping-pong": Zone(stored(wave(64, 900), loop=Loop(16, 816, ping_pong=True))),
    "reverse loop": Zone(replace(SINE, reverse=True, loop=Loop(0, 3200))),
    "loop before the start": Zone(replace(SINE, start=4000)),
    "one bend": Zone(SINE, lfos=(Lfo(4, Waveform.BEND_UP, offset=1, pitch=190),)),
    "24 bits": Zone(stored(wave(64, 6500), 18, loop=Loop(3200, 6400))),
    "pitch envelope": Zone(
        SINE, pitch=Sweep(Envelope((Stage(0.05, -0.5), Stage(0.05, 0.3)), start=0.1), 700)
    ),
}


@pytest.mark.parametrize("name", TUNINGS)
def test_pitch_within_a_cent(play, name):
    for own, theirs in play(TUNINGS[name], notes=[(43, 100), (60, 100), (79, 100)], hold=1.5, length=1.5):
        assert pitch(theirs, 0.9, 1.45) == pytest.approx(pitch(own, 0.9, 1.45), abs=1.01)


def test_a_tuned_loop_is_right_before_and_after_it_repeats(play):
    [(own, theirs)] = play(Zone(replace(SINE, loop=Loop(3200, 6400, tune=31))))
    assert pitch(own) - pitch(own, 0.01, 0.19) == pytest.approx(31, abs=0.1)
    assert pitch(theirs, 0.01, 0.19) == pytest.approx(pitch(own, 0.01, 0.19), abs=1)
    assert pitch(theirs) == pytest.approx(pitch(own), abs=1)
    assert impurity(during(theirs, 0.5, 0.95)) < -50


def test_zones_that_share_audio_keep_their_own_points(play):
    two = stored(np.concatenate([wave(64, 38400), wave(40, 8000)]), loop=Loop(0, 640))
    zones = (
        Zone(two, keys=Span(0, 60)),
        Zone(replace(two, start=39000, loop=Loop(40000, 44000)), keys=Span(61)),
    )
    for own, theirs in play(*zones, notes=[(60, 100), (61, 100)]):
        assert pitch(theirs, 0.02, 0.9) == pytest.approx(pitch(own, 0.02, 0.9), abs=1)


def test_reverse_falls_and_a_one_shot_ends(play):
    [takes] = play(Zone(stored(RISING, reverse=True, start=6400)))
    for take in takes:
        assert level(take, 0.05, 0.15) - level(take, 0.65, 0.75) == pytest.approx(9.5, abs=0.5)
        assert level(take, 0.82, 1) < -90


@pytest.mark.parametrize("curve", [FLAT, velocity_curve(1), velocity_curve(1, 2), velocity_curve(-1)])
def test_level_by_gain_and_velocity(play, curve):
    zones = Zone(SINE, keys=Span(0, 60), velocity=FLAT), Zone(SINE, keys=Span(61), gain=0.5, velocity=curve)
    full, soft = play(*zones, notes=[(60, 127), (61, 63)])
    assert level(soft[1]) - level(full[1]) == pytest.approx(level(soft[0]) - level(full[0]), abs=0.5)


def test_velocity_fades(play):
    full, faded = play(Zone(SINE, velocities=Span(40, 127, 40), velocity=FLAT), notes=[(60, 100), (60, 55)])
    assert level(faded[1]) - level(full[1]) == pytest.approx(level(faded[0]) - level(full[0]), abs=1)


def test_pan(play):
    [takes] = play(Zone(SINE, pan=0.5))
    own, theirs = (take[:, 1].std() / take[:, 0].std() for take in takes)
    assert theirs == pytest.approx(own, rel=0.03)


def test_a_pair_keeps_its_sides_and_its_level_beside_a_mono_zone(play):
    halves = replace(SINE, side="L"), stored(wave(40, 6500), loop=SINE.loop, side="R")
    pair = [replace(zone, keys=Span(0, 60)) for zone in Instrument.of_sample(*halves).zones]
    wide, mono = play(*pair, Zone(SINE, keys=Span(61)), notes=[(60, 127), (61, 127)])
    assert [round(hertz(channel, RATE)) for channel in wide[1].T] == [500, 800]
    own, theirs = (wide[who][:, 0].std() / mono[who][:, 0].std() for who in (0, 1))
    assert theirs == pytest.approx(own, rel=0.03)


def test_the_amplitude_envelope(play):
    falls = Stage(0.5, 0.25, Shape.QUADRATIC), Stage(0.6, 0, Shape.QUADRATIC)
    [takes] = play(Zone(SINE, amplitude=Envelope((Stage(0.2, 1), falls[0]), falls[1:])), hold=1.2, length=2)
    own, theirs = (
        [level(take, at - 0.01, at + 0.01) - level(take, 1.1, 1.19) for at in (0.1, 0.2, 0.6, 1.55)]
        for take in takes
    )
    assert theirs == pytest.approx(own, abs=3)


def test_the_filter_follows_key_velocity_and_its_envelope(play):
    sweep = Sweep(Envelope((Stage(0.01, 1), Stage(0.05, 0.5))), 1200)
    dull = Filter(FilterMode.LOW_PASS, 150, 1, 50, 60, 1200, velocity_curve(1), sweep)
    zones = Zone(SINE, keys=Span(0, 59), velocity=FLAT), Zone(SINE, keys=Span(60), velocity=FLAT, filter=dull)
    plain, *filtered = play(*zones, notes=[(59, 127), (60, 127), (60, 64), (72, 127)])
    for own, theirs in filtered:
        assert level(own) - level(plain[0]) < -10
        assert level(theirs) - level(plain[1]) == pytest.approx(level(own) - level(plain[0]), abs=2)


def test_vibrato(play):
    [takes] = play(Zone(SINE, lfos=(Lfo(4, pitch=50),)), hold=2.2, length=2.2)
    for take in takes:
        course = np.array([pitch(take, at, at + 0.025) for at in np.arange(0.1, 2.1, 0.01)])
        assert np.ptp(course) == pytest.approx(100, abs=12)
        assert hertz(course - course.mean(), 100) == pytest.approx(4, abs=0.1)
