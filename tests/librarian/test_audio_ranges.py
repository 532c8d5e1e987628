import numpy as np
import pytest

from app.formats.errors import WavebankError
from app.formats.sound.pcm import to_floats
from app.formats.sound.sample import Loop
from app.librarian import audio_ranges, audio_tools, slicing
from tests.librarian.waves import STEP, every_family, findings, holding, stored
from tests.sounds import cents, hertz, sample_of, wave


def looped(**fields):
    return sample_of(wave(50, 9000, 0.25), 30000, **{"loop": Loop(6000, 9000)} | fields)


def points(item):
    sample = item.sample()
    return sample.start, sample.loop and sample.loop.start, sample.end


def ramp():
    """Every frame differs, so a frame that is out of place shows."""
    return sample_of(np.linspace(0, 0.25, 9000, dtype=np.float32) * wave(97, 9000, 1), 30000)


@every_family
@pytest.mark.parametrize(
    ("tool", "expected"),
    [
        (audio_ranges.silence, lambda part: 0 * part),
        (audio_ranges.reverse, lambda part: part[::-1]),
        (audio_ranges.fade_in, lambda part: part * np.sin(np.linspace(0, np.pi / 2, 1000)) ** 2),
        (audio_ranges.fade_out, lambda part: part * np.cos(np.linspace(0, np.pi / 2, 1000)) ** 2),
        (lambda item, frames: audio_ranges.amplify(item, frames, 6.02), lambda part: 2 * part),
    ],
)
def test_only_the_range_changes(kind, tool, expected):
    item = holding(kind, ramp())
    wanted = stored(item).copy()
    wanted[3000:4000] = expected(wanted[3000:4000].copy())
    tool(item, range(3000, 4000))
    assert stored(item) == pytest.approx(wanted, abs=2 * STEP)


def test_a_gain_that_would_clip_is_refused():
    item = holding("s550-floppy", looped())
    with pytest.raises(WavebankError, match=r"room for 12\.0 dB"):
        audio_ranges.amplify(item, range(100, 900), 13)


@every_family
def test_points_move_with_a_cut_and_back_with_a_paste(kind):
    item = holding(kind, looped())
    before, old = stored(item).copy(), points(item)
    clip = audio_ranges.copy(item, range(1010, 2035))
    assert audio_ranges.delete(item, range(1010, 2035)) == []
    assert points(item) == (0, old[1] - 1025, old[2] - 1025)
    assert stored(item) == pytest.approx(np.delete(before, range(1010, 2035)), abs=2 * STEP)
    audio_ranges.paste(item, range(1010, 1010), clip)
    assert points(item) == old
    assert stored(item) == pytest.approx(before, abs=2 * STEP)
    assert not findings(item)


@every_family
@pytest.mark.parametrize("at", [0, 9000])
def test_what_is_pasted_at_either_end_is_played(kind, at):
    item = holding(kind, ramp())
    before = stored(item).copy()
    audio_ranges.paste(item, range(at, at), audio_ranges.copy(item, range(0, 9000)))
    assert stored(item) == pytest.approx(np.tile(before, 2), abs=2 * STEP)
    assert not findings(item)


def test_a_clip_from_another_machine_keeps_its_pitch_and_level():
    source = holding("s760-floppy", sample_of(wave(100, 22050, 0.25), 44100))
    item = holding("s550-floppy", ramp())
    audio_ranges.paste(item, range(0, 9000), audio_ranges.copy(source, range(0, 22050)))
    assert len(stored(item)) == 15000
    assert abs(cents(hertz(stored(item), 30000) / 441)) < 0.5
    assert stored(item).std() == pytest.approx(0.25 / 2**0.5, rel=0.01)


@every_family
def test_a_crop_keeps_a_loop_inside_it(kind):
    item = holding(kind, looped())
    before, (_, loop_start, end) = stored(item).copy(), points(item)
    assert audio_ranges.crop(item, range(5000, end)) == []
    assert points(item) == (0, loop_start - 5000, end - 5000)
    assert stored(item) == pytest.approx(before[5000:], abs=2 * STEP)


@every_family
def test_a_loop_that_is_cut_away_is_turned_off_with_a_word(kind):
    item = holding(kind, looped())
    [note] = audio_ranges.crop(item, range(1000, 4000))
    assert "now plays once" in note
    assert points(item) == (0, None, 3000)
    assert not findings(item)


def test_a_pair_is_cut_as_one():
    left = holding("s760-floppy", looped(side="L"), looped(side="R"))
    audio_ranges.delete(left, range(0, 500))
    assert points(left) == points(left.partner()) == (0, 5500, 8500)


@pytest.mark.parametrize(
    ("kind", "edit", "count"),
    [
        ("s550-floppy", lambda item: audio_ranges.silence(item, range(2000, 4000)), "2 other sounds"),
        ("s760-floppy", lambda item: audio_ranges.delete(item, range(100, 200)), "1 other sound"),
        ("s770-floppy", lambda item: audio_ranges.silence(item, range(2000, 4000)), None),
    ],
)
def test_the_slices_that_an_edit_changes_are_counted_but_not_those_that_only_move(kind, edit, count):
    item = holding(kind, ramp())
    slicing.add_slices(item, [3000, 6000])
    notes = audio_ranges.with_side_effects(item, edit)[1]
    assert notes == ([f"Its wave is shared, so this also changed {count}."] if count else [])


def test_a_sub_tone_follows_and_is_never_left_with_nothing():
    item = holding("s550-floppy", ramp())
    sub_tone = audio_ranges.new_sample(item, range(6000, 7000))
    before = stored(sub_tone).copy()
    audio_ranges.delete(item, range(0, 2000))
    assert points(sub_tone) == (4000, None, 5000)
    assert np.array_equal(stored(sub_tone), before)
    with pytest.raises(WavebankError, match=f"nothing of what {sub_tone.name} plays"):
        audio_ranges.crop(item, range(0, 3000))


@every_family
def test_a_range_becomes_a_new_sample_and_the_old_one_stays(kind):
    item = holding(kind, looped())
    old, before = points(item), to_floats(item.sample().audio.read()).copy()
    new = audio_ranges.new_sample(item, range(1010, 3000))
    assert (new != item, new.sample().loop) == (True, None)
    assert stored(new) == pytest.approx(before[1010:3000], abs=2 * STEP)
    assert points(item) == old
    assert np.array_equal(to_floats(item.sample().audio.read()), before)
    assert not findings(item)


@every_family
def test_a_new_loop_drops_the_old_one_s_tuning(kind):
    item = holding(kind, looped(loop=Loop(6000, 9000, tune=20)))
    assert item.sample().loop.tune == pytest.approx(20, abs=1)
    audio_tools.set_loop(item, 2000, 4000)
    assert item.sample().loop == Loop(2000, 4000)
