from dataclasses import replace

import numpy as np
import pytest

from app.formats.errors import NoRoomError
from app.formats.medium import AudioFormat
from app.formats.sound.instrument import Instrument, Span, Zone
from app.formats.sound.pcm import to_floats
from app.formats.sound.sample import Loop
from app.librarian.conform import Reduction, conform
from tests.sounds import cents, held, hertz, impurity, sample_of, wave

SIXTEEN = AudioFormat((22050, 44100, 48000), 16, True, 1 << 24, pairs=True, fractional_loops=True)
TWELVE = AudioFormat((15000, 30000), 12, False, 221_184, pans=False)
DELTAS = AudioFormat((44100,), 18, True, 1 << 20, ping_pong=False, ceiling=0.5)


def conformed(form, *halves, **options):
    [instrument], notes = conform([Instrument.of_sample(*halves)], form, **options)
    return [zone.sample for zone in instrument.zones], notes


def noise(frames=5000):
    return np.random.default_rng(1).integers(-32768, 32768, frames).astype(np.int16)


def test_as_stored_is_bit_for_bit():
    [sample], notes = conformed(SIXTEEN, sample_of(noise(), bits=16, loop=Loop(7, 5000)), as_stored=True)
    assert np.array_equal(sample.audio.read(), noise())
    assert (sample.audio.emphasised, sample.loop, sample.gain, notes) == (True, Loop(7, 5000), 1, [])


def test_fewer_bits_go_to_the_top_of_a_wider_word():
    [sample], _ = conformed(DELTAS, sample_of(noise() // 4, bits=16, emphasised=True))
    assert np.array_equal(sample.audio.read(), (noise() // 4).astype(np.int32) << 16)


def test_audio_that_fits_keeps_its_level():
    source = wave(100, 4000, 0.99)
    [sample], notes = conformed(SIXTEEN, sample_of(source))
    assert np.abs(sample.audio.played() - source).max() < 2 / 32768
    assert (sample.gain, notes) == (1, [])


def test_headroom_is_shared_by_a_pair_and_never_wraps():
    bright, dull = wave(2.3, 4000, 0.95), wave(100, 4000, 0.5)
    (left, right), notes = conformed(SIXTEEN, sample_of(bright, side="L"), sample_of(dull, side="R"))
    assert left.gain == right.gain > 2
    assert np.abs(to_floats(left.audio.read())).max() > 0.99
    assert np.abs(left.audio.played() * left.gain - bright).max() < 1e-3
    assert "turned down by" in notes[0]


def test_the_ceiling_holds():
    [sample], _ = conformed(DELTAS, sample_of(wave(100, 4000, 0.99)))
    assert 0.49 < np.abs(to_floats(sample.audio.read())).max() <= 0.5


def test_dither_keeps_a_tone_below_the_last_bit():
    [sample], _ = conformed(TWELVE, sample_of(wave(100, 60000, 0.3 / 2048), 30000))
    assert hertz(sample.audio.played(), 30000) == pytest.approx(300, abs=0.5)
    assert not (sample.audio.read() & 15).any()


@pytest.mark.parametrize(("given", "taken"), [(8000, 22050), (32000, 44100), (88200, 44100), (96000, 48000)])
def test_the_rate_that_loses_least(given, taken):
    [sample], _ = conformed(SIXTEEN, sample_of(wave(100, given), given))
    assert (sample.rate, sample.audio.frames, sample.end) == (taken, taken, taken)


@pytest.mark.parametrize("rate", [8000, 37800, 96000])
@pytest.mark.parametrize(("start", "cycles", "tail"), [(0, 1, 0), (1000, 1, 0), (1003, 3, 500), (17, 200, 1)])
def test_a_resampled_loop_is_seamless_and_in_tune(rate, start, cycles, tail):
    end = start + 37 * cycles
    [sample], _ = conformed(SIXTEEN, sample_of(wave(37, end + tail), rate, loop=Loop(start, end)))
    sound = held(sample, 60000)[-50000:]
    assert abs(cents(hertz(sound, sample.rate) * 37 / rate)) < 0.25
    assert abs(cents(hertz(sound, sample.rate) * 37 / rate) + sample.tune) < 0.02
    assert impurity(sound) < -60
    assert abs(sample.loop.start - start * sample.rate / rate) <= 1


def test_a_fraction_of_a_frame_becomes_loop_tuning():
    [sample], _ = conformed(TWELVE, sample_of(wave(99.75, 400), 30000, loop=Loop(100.25, 200)))
    assert (sample.loop.start, sample.loop.tune) == (100, pytest.approx(cents(100 / 99.75)))


def test_ping_pong_is_unrolled_only_where_the_medium_lacks_it():
    source = sample_of(wave(100, 400, 0.2), loop=Loop(100, 300, ping_pong=True))
    assert conformed(SIXTEEN, source)[0][0].loop == source.loop
    assert conformed(DELTAS, source)[0][0].loop == Loop(100, 500)
    assert conformed(SIXTEEN, replace(source, from_deltas=True))[0][0].loop == Loop(100, 500)


def test_stereo_takes_the_form_of_the_medium():
    halves = sample_of(wave(100, 400, 0.4), side="L"), sample_of(wave(100, 400, 0.2), side="R")
    assert [(s.name, s.side) for s in conformed(SIXTEEN, *halves)[0]] == [("Tone", "L"), ("Tone", "R")]
    assert [(s.name, s.side) for s in conformed(DELTAS, *halves)[0]] == [("Tone L", None), ("Tone R", None)]
    [mixed], notes = conformed(SIXTEEN, *halves, reduction=Reduction(mono=True))
    assert np.abs(mixed.audio.played() - wave(100, 400, 0.3)).max() < 1e-4
    assert notes == ["'Tone' was mixed to mono."]
    assert len(conformed(TWELVE, *halves)[0]) == 1


def test_a_shared_recording_stays_shared():
    sample = sample_of(wave(100, 400), 96000)
    zones = Zone(sample, keys=Span(0, 59)), Zone(replace(sample, root_key=72, tune=5), keys=Span(60, 127))
    [instrument], _ = conform([Instrument("Two", zones)], SIXTEEN)
    low, high = (zone.sample for zone in instrument.zones)
    assert low.audio == high.audio
    assert (high.root_key, high.tune) == (72, 5)


def test_a_sample_that_is_too_long_is_refused_with_the_shortfall():
    with pytest.raises(NoRoomError, match="18,816 short") as refusal:
        conformed(TWELVE, sample_of(wave(100, 240_000), 30000))
    assert refusal.value.shortfalls[0].is_audio
