"""Whole images heard through the engine. Every expected value is worked out from the format notes."""

import random
from contextlib import suppress

import numpy as np
import pytest

from app.formats.document import Document
from app.formats.errors import WavebankError
from app.formats.schema.fields import Link, Number
from app.formats.sound.pcm import add_emphasis
from app.formats.sound.sample import Loop
from tests.audio.bench import RATE, at, chamberlin, decibels, playing
from tests.audio.images import change, click, contour, filter_gains, holding, play, sine, steady
from tests.builders import stocked
from tests.sounds import cents, hertz, impurity

S7XX_RATES = (48000, 44100, 24000, 22050, 30000, 15000, 32000, 16000)


def shift(medium, item, **note):
    return cents(hertz(play(medium, item, **note).run(0.6)[RATE // 5 :, 0], RATE) / 600)


# Pitch


@pytest.mark.parametrize(
    ("kind", "wave_id", "played", "rates"),
    [
        ("s760-disk", "sample:0", "performance:0", S7XX_RATES),
        ("s550-floppy", "tone:0", "patch:0", (30000, 15000)),
        ("srx", "sample:0", "multisample:0", (44100, 32000)),
    ],
)
def test_a_looped_sine_is_in_tune_and_clean_at_every_rate(kind, wave_id, played, rates):
    medium = sine(kind)
    for rate in rates:
        change(medium, wave_id, rate=rate)
        for key in (41, 60, 79):
            sound = play(medium, played, key=key).run(1)[RATE // 5 :, 0]
            assert cents(hertz(sound, RATE) / (rate / 50)) == pytest.approx(100 * (key - 60), abs=1)
            assert impurity(sound) < -60


def test_s7xx_tuning_adds_through_every_level():
    medium = sine("s760-disk")
    change(medium, "sample:0", root_key=62, loop_tune=9)
    change(medium, "partial:0", slot_1_key_follow=4, slot_1_coarse_tune=1, slot_1_fine_tune=-20)
    change(medium, "partial:0", coarse_tune=-3, fine_tune=7)
    change(medium, "patch:0", coarse_tune=5, fine_tune=30, octave_shift=-1)
    expected = (70 - 62) * 50 + 9 + 80 - 293 + 530 - 1200
    assert shift(medium, "patch:0", key=70) == pytest.approx(expected, abs=0.2)


def test_s5xx_tuning_goes_in_parts_of_a_semitone():
    medium = sine("s550-floppy")
    change(medium, "tone:0", fine_tune=-64, loop_tune=8, shift=7)
    change(medium, "settings:0", master_tune=32)
    assert shift(medium, "patch:0", key=62) == pytest.approx(200 - 50 + 12.5 + 12.5, abs=0.2)
    assert not play(medium, "patch:0", key=85).run(0.05).any()  # over two octaves above the root
    change(medium, "tone:0", pitch_follow=0)
    assert shift(medium, "patch:0", key=62) == pytest.approx(700 - 25, abs=0.2)


def test_rom_tuning_goes_in_tenths_of_a_cent():
    medium = sine("srx")
    change(medium, "sample:0", fine_tune=-300, loop_tune=100)
    assert shift(medium, "multisample:0") == pytest.approx(-20, abs=0.2)


# Loop modes


def ramp_order(medium, item, frames, release_after=None, **note):
    """The stored frames of a ramp of 1/64 a step, as they are played."""
    bench = play(medium, item, **note)
    bench.run((release_after or frames) / bench.rate)
    if release_after:
        bench.note_off(60)
    bench.run(0.005)
    heard = np.pad(bench.heard()[:, 0] * 2**0.5, 1)
    stored = add_emphasis(heard)
    return np.rint(64 * stored[1 : frames + 1]).astype(int).tolist()


def s7xx_ramp(mode):
    """It starts on a zero, so that the interpolator's reach before the start adds nothing."""
    medium = holding("s760-disk", np.arange(40) / 64)
    points = {"start": 0, "loop_start": 4, "loop_end": 8, "release_start": 12, "release_end": 15}
    change(medium, "sample:0", rate=48000, loop_mode=mode, **points)
    change(medium, "partial:0", tva_time_4=127)
    return medium


ONCE, LOOP = list(range(8)), [4, 5, 6, 7]


@pytest.mark.parametrize(
    ("mode", "held", "released"),
    [
        (0, ONCE + LOOP * 2, LOOP * 3),
        (1, ONCE + LOOP * 2, [*range(4, 15), 12, 13, 14, 12]),
        (2, [*ONCE, 0, 0, 0], [0, 0, 0]),
        (3, ONCE + LOOP * 2, [*range(4, 15), 0, 0, 0]),
        (4, [*ONCE, 8, 7, 6, 5, *LOOP, 8, 7], [8, 7, 6, 5, *LOOP, 8]),
        (5, [7, 6, 5, 4, 3, 2, 1, 0, 0, 0], [0, 0, 0]),
        (6, [7, 6, 5, 4, 3, 2, 1, 0, 3, 2, 1, 0, 3], [3, 2, 1, 0, 3, 2]),
    ],
)
def test_the_seven_s7xx_loop_modes(mode, held, released):
    order = ramp_order(s7xx_ramp(mode), "partial:0", 300, release_after=257)
    skip = 2 * (mode > 4)  # going down, the first frames are blurred with the one above the end
    assert order[skip : len(held)] == held[skip:]
    assert order[257 : 256 + len(released)] == released[1:]


@pytest.mark.parametrize(
    ("mode", "expected"),
    [
        (0, ONCE + LOOP * 2),
        (1, [*ONCE, 8, 7, 6, 5, *LOOP, 8]),
        (2, [*ONCE, 0, 0]),
        (3, [7, 6, 5, 4, 3, 2, 1, 0, 0]),
    ],
)
def test_the_four_s5xx_loop_modes(mode, expected):
    medium = holding("s550-floppy", np.arange(40) / 64)
    change(medium, "tone:0", loop_mode=mode, loop_start=4, loop_end=8)
    bench = play(medium, "tone:0", rate=30000)
    bench.run(0.01)
    gain = play(steady("s550-floppy"), "tone:0", rate=30000)  # the quickest attack still takes a millisecond
    gain.run(0.01)
    order = bench.heard()[1 : len(expected), 0] / gain.heard()[1 : len(expected), 0] * 16
    assert np.rint(order).tolist() == expected[1:]


@pytest.mark.parametrize(
    ("mode", "expected"),
    [
        (0, [0, 1, 2, 3, 9, 6, 3, 9, 6, 3]),
        # The deltas of the loop are +6, −3, −3. On the way back they are added again, last first.
        (1, [0, 1, 2, 3, 9, 6, 3, 0, -3, 3, 9, 6, 3, 0]),
        (2, [0, 1, 2, 3, 9, 6, 3, 0, 0]),
        (6, [-3, -6, 0, 1, 2, 3, 3, 0, 0]),
    ],
)
def test_the_rom_loop_modes(mode, expected):
    medium = holding("srx", np.array([0, 1, 2, 3, 9, 6, 3]) / 64, loop=Loop(4, 7))
    change(medium, "sample:0", loop_mode=mode)
    assert ramp_order(medium, "sample:0", len(expected), rate=30000) == expected


def test_a_two_frame_loop_on_the_top_key():
    medium = holding("s760-disk", [-0.9] * 4 + [0.25] * 2 + [-0.9] * 30)
    change(medium, "sample:0", loop_mode=0, loop_start=4, loop_end=6, root_key=21, rate=48000)
    assert play(medium, "patch:0", key=108).left(0.5) == pytest.approx(0.25 * 0.5**0.5, abs=1e-5)


# Envelopes


@pytest.mark.parametrize(("value", "seconds"), [(8, 0.08), (16, 0.24), (32, 0.56), (56, 1.3), (80, 4.38)])
def test_s7xx_envelope_times(value, seconds):
    medium = steady("s760-disk")
    change(medium, "partial:0", tva_time_1=value, tva_time_4=value)
    levels = contour(medium, "patch:0", seconds + 0.1, seconds + 0.1)
    expected = {0.5 * seconds: 0.5, seconds + 0.05: 1, 1.5 * seconds + 0.1: 0.25, 2 * seconds + 0.11: 0}
    assert {time: at(levels, time) for time in expected} == pytest.approx(expected, abs=0.005)


def test_s7xx_decays_are_linear_and_then_quadratic():
    medium = steady("s760-disk")
    change(medium, "partial:0", tva_time_2=24, tva_level_2=0, tva_time_3=24, tva_level_3=127)
    levels = contour(medium, "patch:0", 1)
    assert [at(levels, time) for time in (0.1, 0.6, 0.9)] == pytest.approx([0.75, 0.75, 1], abs=0.005)


@pytest.mark.parametrize(
    ("rate", "level", "seconds"), [(64, 127, 0.272), (56, 127, 0.544), (60, 127, 0.363), (56, 64, 0.274)]
)
def test_s5xx_envelope_rates(rate, level, seconds):
    medium = steady("s550-floppy")
    change(medium, "tone:0", tva_end=3, tva_sustain=2, tva_rate_1=rate, tva_level_1=level, tva_level_2=level)
    levels = contour(medium, "patch:0", 0.7) * 127 / level
    assert [at(levels, seconds / 2), at(levels, seconds + 0.01)] == pytest.approx([0.5, 1], abs=0.005)


# Filters


@pytest.mark.parametrize("mode", range(3))
@pytest.mark.parametrize(
    ("cutoff", "frequency", "resonance", "q"), [(64, 184, 32, 6.9), (96, 1172, 64, 48), (127, 7350, 0, 1)]
)
def test_the_s7xx_filter(mode, cutoff, frequency, resonance, q):
    frequencies = frequency * np.array([0.25, 0.8, 1, 1.25])
    found = filter_gains(
        click("s760-disk"),
        "partial:0",
        frequencies,
        filter_mode=mode,
        cutoff=cutoff,
        resonance=resonance,
        tvf_depth=0,
    )
    assert decibels(found) == pytest.approx(
        decibels(chamberlin(2 ** ((cutoff - 127) / 12), q, frequencies)[mode]), abs=0.4
    )


def test_a_step_of_the_s7xx_filter_envelope_is_nearly_a_semitone():
    levels = {f"tvf_level_{n}": 32 for n in (1, 2, 3)}
    values = {"filter_mode": 0, "cutoff": 64, "resonance": 64, "tvf_depth": 63} | levels
    frequencies = np.arange(1100, 1250)
    found = filter_gains(click("s760-disk"), "partial:0", frequencies, **values)
    assert frequencies[found.argmax()] == pytest.approx(1172 * 2 ** (32 * (63 / 63.5 - 1) / 12), abs=3)


# Pan and velocity


@pytest.mark.parametrize(
    ("slot", "partial", "patch", "step"), [(0, 0, 0, 0), (-20, 10, -6, -16), (30, 30, -10, 32)]
)
def test_s7xx_pans_add_and_then_clamp(slot, partial, patch, step):
    medium = steady("s760-disk")
    change(medium, "partial:0", slot_1_pan=slot, pan=partial)
    change(medium, "patch:0", pan=patch)
    angle = (step + 32) / 64 * np.pi / 2
    assert play(medium, "patch:0").gains() * 4 == pytest.approx((np.cos(angle), np.sin(angle)), abs=1e-3)


def amplitudes(medium, item, velocity, frequencies, key=57):
    sound = play(medium, item, key=key, velocity=velocity).run(1.2)[-RATE:, 0]
    return [np.abs(np.fft.rfft(sound))[frequency] * 2 / RATE for frequency in frequencies]


def test_s7xx_velocity_switch():
    medium = stocked("s760-disk").medium
    second = {"slot_2_sample": 1, "slot_2_low_velocity": 80, "slot_2_coarse_tune": 12}
    change(medium, "partial:0", slot_1_high_velocity=79, **second)
    for velocity, expected in ((79, [True, False]), (80, [False, True])):
        assert [level > 0.001 for level in amplitudes(medium, "patch:0", velocity, (220, 440))] == expected


@pytest.mark.parametrize(
    ("mode", "velocity", "first", "second"),
    [
        (0, 127, 127, 0),
        (1, 63, 63, 0),
        (1, 64, 0, 64),
        (2, 100, 27, 100),
        (3, 100, 100, 100 - 27 * 64 / 127),
        (4, 100, 200, 0),
    ],
)
def test_the_five_s5xx_key_modes(mode, velocity, first, second):
    medium = stocked("s550-floppy").medium
    change(medium, "tone:1", root_key=57)
    medium.find("patch:0").assign_keys(1, {57: 1})
    [full] = amplitudes(medium, "patch:0", 127, [220])
    change(medium, "patch:0", key_mode=mode, threshold=64, mix_ratio=64)
    found = np.array(amplitudes(medium, "patch:0", velocity, (220, 440))) / full * 127
    assert found == pytest.approx((first, second), abs=0.5)


def test_a_performances_parts_answer_on_their_channels_and_keys():
    medium = stocked("s760-disk").medium
    change(medium, "performance:0", part_1_channel=5, part_1_high_key=70, part_2_channel=6, channel_5_bend=0)
    assert [play(medium, "performance:0", channel=channel).count() for channel in (0, 4, 5, None)] == [
        0,
        1,
        2,
        3,
    ]
    assert not play(medium, "performance:0", key=71, channel=4).count()
    bench = play(medium, "performance:0", key=69, channel=4)
    bench.bend(1, 4)
    assert hertz(bench.left(0.3), RATE) == pytest.approx(440, abs=0.1)


def test_rolands_piano_is_in_tune_with_itself(real_image):
    """Roland's fine and loop tunes make up for recordings 10 cents flat, and for loops of whole frames."""
    errors = []
    with Document.open(real_image("s550-floppy.out")) as document:
        for tone in document.medium.items(
            "tone"
        ):  # the filter closes on high notes before they have looped long
            tone.set({"filter_on": 0})
        for key in range(45, 86, 4):
            sound = play(document.medium, "patch:0", key=key, velocity=50).run(2.5)[:, 0]
            for part in (sound[:9000], sound[-40000:]):
                harmonic = hertz(part, RATE) / (440 * 2 ** ((key - 69) / 12))
                errors.append(cents(harmonic / round(harmonic)))
    assert np.ptp(errors) < 10
    assert np.mean(errors) == pytest.approx(42 * 100 / 256, abs=2)  # the disk's master tune


@pytest.mark.parametrize("kind", ["s760-disk", "s550-floppy", "srx"])
def test_any_edits_under_sounding_notes_give_sound_that_can_be_stopped(kind, rounds=60):
    medium, dice = stocked(kind).medium, random.Random(0)
    top, sounded = medium.items()[0], 0
    edited = [item for item in medium.items() if item.kind.key not in ("volume", "performance")]
    bench = playing()
    for _ in range(rounds):
        item = dice.choice(edited)
        numbers = [
            f for f in item.layout.fields.values() if isinstance(f, Number) and not isinstance(f, Link)
        ]
        for field in dice.choices(numbers, k=8):
            low, high = item.limits(field, item.record)
            with suppress(WavebankError):
                item.set({field.key: dice.choice([low, high, dice.randint(low, max(low, high))])})
        bench.edit(*top.instrument().zones)
        bench.note_on(dice.randrange(21, 109), dice.randrange(1, 128))
        bench.note_off(dice.randrange(21, 109))
        bench.control(dice.choice([1, 2, 64]), dice.randrange(128))
        peak = np.abs(bench.run(0.02)).max()
        assert peak < 2
        sounded += peak > 1e-4
    assert sounded > rounds / 4
    bench.stop_all()
    assert not bench.left(0.01).any()
