"""The samplers' filter, velocity and LFO laws, heard in both directions against published figures."""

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
    velocity_curve,
)
from app.librarian import rearrange
from app.librarian.adding import add_fitted
from tests.audio.bench import RATE, at, chamberlin, decibels, playing, response
from tests.audio.images import change, click, contour, filter_gains, play, sine, steady
from tests.builders import blank
from tests.sounds import cents

BOTH = pytest.mark.parametrize("kind", ["s550-floppy", "s760-floppy"])
HELD = {"tvf_level_1": 127, "tvf_level_2": 127}


def s5xx_hertz(value):
    return 30000 / np.pi * np.arcsin(0.9326 * 2 ** ((value - 127) / 12) / 2)


def resonant_peak(medium, item="tone:0", key=60, velocity=127):
    """The frequency at which the filter rings after the click."""
    sound = play(medium, item, key=key, velocity=velocity).run(0.5)[:, 0]
    return np.abs(np.fft.rfft(sound, 4 * RATE)).argmax() / 4


def pitch_curve(medium, item, seconds):
    """The times of a 600 Hz sine's periods, and the cents by which each is off."""
    sound = play(medium, item).run(seconds)[200:, 0]
    before = np.flatnonzero((sound[:-1] < 0) & (sound[1:] >= 0))
    crossings = before + sound[before] / (sound[before] - sound[before + 1])
    return (crossings[1:] + 200) / RATE, cents(RATE / np.diff(crossings) / 600)


def loudest_moment(bench, seconds):
    """When a resonant filter's sweep passes the 600 Hz sine."""
    return np.abs(bench.run(seconds)[:, 0]).argmax() / RATE


def swings_a_second(times, curve):
    rising = times[1:][(curve[:-1] < 0) & (curve[1:] >= 0)]
    return (len(rising) - 1) / (rising[-1] - rising[0])


# From the records to the sound


@pytest.mark.parametrize(
    ("cutoff", "frequency", "resonance"),
    [(40, 29, 0), (70, 166, 0), (70, 166, 72), (100, 938, 48), (127, 4632, 0)],
)
def test_the_s5xx_filter(cutoff, frequency, resonance):
    frequencies = frequency * np.array([0.5, 0.9, 1, 1.5])
    found = filter_gains(
        click("s550-floppy"), "tone:0", frequencies, filter_on=1, cutoff=cutoff, resonance=resonance
    )
    coefficient = 2 * np.sin(np.pi * frequency / 30000)
    expected = chamberlin(coefficient, 2 ** (resonance / 24), frequencies, clock=30000)[0]
    assert decibels(found) == pytest.approx(decibels(expected), abs=0.5)


@pytest.mark.parametrize(
    ("curve", "velocity", "steps"), [(0, 1, 24), (2, 127, 24), (2, 64, 18), (2, 1, 12), (5, 1, 12)]
)
def test_velocity_moves_half_of_the_s5xx_filter_envelope(curve, velocity, steps):
    medium = click("s550-floppy")
    change(medium, "tone:0", filter_on=1, cutoff=76, resonance=120, tvf_depth=24, tvf_curve=curve, **HELD)
    assert resonant_peak(medium, velocity=velocity) == pytest.approx(s5xx_hertz(76 + steps), rel=0.015)


@pytest.mark.parametrize(("rate", "sweep"), [(32, 4.3), (48, 1.1), (64, 0.29)])
def test_the_s5xx_filter_envelope_rates(rate, sweep):
    """600 Hz is cutoff 92.3, which lies halfway from 60 to 60 + 64."""
    medium = sine("s550-floppy")
    change(medium, "tone:0", filter_on=1, cutoff=60, resonance=60, tvf_depth=64, tvf_rate_1=rate, **HELD)
    assert loudest_moment(play(medium, "tone:0"), sweep) == pytest.approx(0.505 * sweep, rel=0.03, abs=0.01)


def test_the_s5xx_cutoff_stops_at_128():
    """The engine stops at a coefficient of 1, which is a fifth of a step higher."""
    medium = click("s550-floppy")
    change(medium, "tone:0", filter_on=1, cutoff=110, resonance=120, tvf_depth=60, **HELD)
    assert resonant_peak(medium) == pytest.approx(s5xx_hertz(128), rel=0.025)


def test_the_s5xx_cutoff_follows_the_key_that_the_patch_has_shifted():
    medium = click("s550-floppy")
    change(medium, "tone:0", filter_on=1, cutoff=88, resonance=120, cutoff_key_follow=32)
    change(medium, "patch:0", octave_shift=1)
    assert resonant_peak(medium, "patch:0") == pytest.approx(s5xx_hertz(94), rel=0.01)


@pytest.mark.parametrize(("rate", "hertz"), [(88, 4.72), (100, 9.75)])
def test_s5xx_vibrato_is_a_triangle(rate, hertz):
    medium = sine("s550-floppy")
    change(medium, "tone:0", lfo_rate=rate, lfo_pitch=100)
    times, curve = pitch_curve(medium, "tone:0", 1.5)
    assert swings_a_second(times, curve) == pytest.approx(hertz, rel=0.01)
    assert np.abs(curve).max() == pytest.approx(117, abs=3)
    assert np.abs(curve).mean() == pytest.approx(117 / 2, abs=2)  # a sine's would be 74


def test_the_s7xx_lfo_swings_five_and_a_half_times_a_second_by_default():
    medium = sine("s760-floppy")
    change(medium, "partial:0", lfo_pitch=40)
    assert swings_a_second(*pitch_curve(medium, "partial:0", 1.5)) == pytest.approx(5.5, rel=0.01)


def test_the_s5xx_lfo_moves_the_cutoff():
    medium = click("s550-floppy")
    values = {"filter_on": 1, "cutoff": 88, "resonance": 120, "lfo_mode": "Peak Hold", "lfo_rate": 127}
    change(medium, "tone:0", lfo_cutoff=32, **values)
    assert resonant_peak(medium) == pytest.approx(s5xx_hertz(100), rel=0.01)


def test_s5xx_tremolo_only_lowers_the_level():
    medium = steady("s550-floppy")
    change(medium, "tone:0", lfo_rate=70, lfo_level=127)
    levels = contour(medium, "tone:0", 1)[RATE // 20 : RATE]
    assert (levels.min(), levels.max()) == pytest.approx(
        (1 - 127 / 256 * 0.875, 1 - 127 / 256 * 0.125), abs=0.01
    )
    assert levels[0] < levels.mean()  # it sets out downward


@pytest.mark.parametrize(
    ("kind", "item", "values", "depth"),
    [
        ("s550-floppy", "tone:0", {"lfo_rate": 108, "lfo_pitch": 100}, 117),
        ("s760-floppy", "partial:0", {"lfo_rate": 120, "lfo_pitch": 40}, 121),
    ],
)
def test_the_lfo_waits_a_quarter_of_its_delay_and_then_fades_in(kind, item, values, depth):
    medium, seconds = sine(kind), 0.01 * 2 ** (84 / 11.45)
    change(medium, item, lfo_delay=84, **values)
    times, curve = pitch_curve(medium, item, 1.2 * seconds)
    reached = [np.abs(curve[times < share * seconds]).max() / depth for share in (0.24, 0.625, 1.2)]
    assert reached == pytest.approx([0, 0.5, 1], abs=0.06)


def test_the_s5xx_velocity_rate_only_slows_soft_notes():
    medium = steady("s550-floppy")
    change(medium, "tone:0", tva_rate_1=64, tva_velocity_rate=64)
    halfway = []
    for velocity in (127, 64):
        levels = play(medium, "tone:0", velocity=velocity).run(0.7)[:, 0]
        halfway.append((levels > levels[-1] / 2).argmax() / RATE)
    assert halfway[0] == pytest.approx(0.136, abs=0.005)
    assert halfway[1] > 1.5 * halfway[0]


def test_the_s5xx_key_rate_slows_low_notes():
    medium = steady("s550-floppy")
    change(medium, "tone:0", tva_rate_1=64, tva_key_rate=127)
    attacks = [play(medium, "tone:0", key=key).run(1)[:, 0] for key in (48, 60)]
    low, middle = ((levels > levels[-1] / 2).argmax() for levels in attacks)
    assert low > 1.5 * middle


# From a sound to the records


def stored(kind, signal, *changes):
    """Zones that differ from a test signal's in these ways, and the zones that a new image makes of them."""
    [plain] = signal(kind).find("patch:0").instrument().zones
    asked = [replace(plain, id=str(n), **{"lfos": ()} | each) for n, each in enumerate(changes)]
    medium = blank(kind).medium
    add_fitted(medium, [Instrument("Test", tuple(asked))], "Test", as_stored=True)
    return asked, medium.find("patch:0").instrument().zones


def filter_curve(zones, frequencies, velocity=127):
    dry = [replace(zone, filter=None) for zone in zones]
    heard = (playing(*each, velocity=velocity).run(0.3)[:, 0] for each in (zones, dry))
    return decibels(response(*heard, frequencies))


@BOTH
@pytest.mark.parametrize(("hertz", "q"), [(200, 1), (900, 4), (3000, 1), (6000, 1)])
def test_an_ordinary_low_pass_keeps_its_curve(kind, hertz, q):
    asked, made = stored(kind, click, {"filter": Filter(FilterMode.LOW_PASS, hertz, q)})
    frequencies = hertz * np.array([0.3, 0.7, 1.3])
    assert filter_curve(made, frequencies) == pytest.approx(filter_curve(asked, frequencies), abs=2.5)


@BOTH
@pytest.mark.parametrize("velocity", [10, 64, 127])
@pytest.mark.parametrize("by_envelope", [False, True])
def test_velocity_opens_the_filter_as_far_as_it_did(kind, velocity, by_envelope):
    tvf = Filter(FilterMode.LOW_PASS, 2000, velocity_cents=2400, velocity=velocity_curve())
    if by_envelope:
        tvf = Filter(FilterMode.LOW_PASS, 300, sweep=Sweep(Envelope(), 3600, velocity_curve(0.5)))
    asked, made = stored(kind, click, {"filter": tvf})
    curves = (filter_curve(zones, [400, 1000, 3000], velocity) for zones in (made, asked))
    assert next(curves) == pytest.approx(next(curves), abs=2)


@BOTH
def test_a_filter_sweep_keeps_its_pace(kind):
    tvf = Filter(FilterMode.LOW_PASS, 150, 6, sweep=Sweep(Envelope((Stage(1, 1),)), 4800))
    asked, made = stored(kind, sine, {"filter": tvf})
    assert [loudest_moment(playing(*zones), 1) for zones in (asked, made)] == pytest.approx(
        [0.5] * 2, abs=0.05
    )


@BOTH
def test_vibrato_and_tremolo_keep_their_rate_depth_and_delay(kind):
    lfo = Lfo(6, Waveform.TRIANGLE, delay=0.2, fade=0.6, pitch=60, level=0.15)
    asked, made = stored(kind, steady, {"lfos": (lfo,), "gain": 0.5})
    before, after = (playing(*zones).run(2)[:, 0] for zones in (asked, made))
    for start, stop in ((0.05, 0.18), (0.4, 0.6), (1, 2)):
        spans = [sound[int(start * RATE) : int(stop * RATE)] for sound in (before, after)]
        assert (spans[1].min(), spans[1].max()) == pytest.approx((spans[0].min(), spans[0].max()), rel=0.03)
    steady_part = after[RATE:] - after[RATE:].mean()
    assert swings_a_second(np.arange(RATE) / RATE, steady_part) == pytest.approx(6, rel=0.03)
    assert made[0].lfos[0].pitch == pytest.approx(60, abs=3)


@BOTH
@pytest.mark.parametrize("velocity", [40, 127])
def test_an_attack_and_a_curved_decay_keep_their_course(kind, velocity):
    envelope = Envelope((Stage(0.2, 1), Stage(2, 0, Shape.EXPONENTIAL)), attack_by_velocity=0.5)
    asked, made = stored(kind, steady, {"amplitude": envelope})
    before, after = (playing(*zones, velocity=velocity).run(1.2)[:, 0] for zones in (asked, made))
    misses = [decibels(at(after, time) / at(before, time)) for time in (0.1, 0.3, 0.5, 0.8, 1.1)]
    assert np.abs(misses).max() < 3


@BOTH
def test_layers_that_each_reach_their_own_top_keep_their_levels(kind):
    soft = tuple(min(velocity / 63, 1) ** 2 for velocity in range(128))
    asked, made = stored(
        kind,
        steady,
        {"velocities": Span(1, 63), "velocity": soft, "gain": 0.2},
        {"velocities": Span(64, 127), "velocity": velocity_curve(1, 2)},
    )
    for velocity in (20, 63, 64, 127):
        before, after = (playing(*zones, velocity=velocity).gains()[0] for zones in (asked, made))
        assert decibels(after / before) == pytest.approx(0, abs=0.3)


@pytest.mark.parametrize(("kind", "lost"), [("s550-floppy", 8), ("s760-floppy", 0)])
def test_a_very_quiet_zone_is_not_rounded_to_silence(kind, lost):
    asked, made = stored(kind, steady, {"gain": 10 ** (-50 / 20)})
    assert decibels(playing(*made).gains()[0] / playing(*asked).gains()[0]) == pytest.approx(lost, abs=0.3)


@pytest.mark.parametrize("kind", ["s550-floppy", "s760-floppy", "s770-floppy"])
def test_a_drum_among_gated_zones_outlasts_its_key(kind):
    [plain] = steady(kind).find("patch:0").instrument().zones
    drum = {"sample": replace(plain.sample, loop=None), "one_shot": True, "velocity": FLAT}
    _, made = stored(kind, steady, drum | {"keys": Span(60, 60)}, {"keys": Span(62, 62)})
    bench = playing(*made)
    struck = bench.run(0.02)[-1, 0]
    bench.note_off(60)
    assert bench.run(0.06)[-1, 0] == pytest.approx(struck, rel=0.02)


def test_an_s550_filter_sounds_the_same_on_an_s760():
    source, target = click("s550-floppy"), blank("s760-floppy").medium
    change(source, "tone:0", filter_on=1, cutoff=70, resonance=24, tvf_depth=30, **HELD)
    rearrange.copy([source.find("patch:0")], target)
    before, after = (
        filter_curve(medium.find("patch:0").instrument().zones, [200, 500, 2000], 64)
        for medium in (source, target)
    )
    assert after == pytest.approx(before, abs=1.5)
