"""Slices share their recording where the machine can, and take only their own stretch where it cannot."""

import numpy as np
import pytest

from app.librarian import audio_ranges, audio_tools, rate_change, rearrange, slicing
from app.librarian.rendering import RATE
from tests.builders import blank
from tests.librarian.waves import findings, holding
from tests.sounds import hertz, render_notes, sample_of, wave

PERIODS = (50, 60, 75, 100)
FRAMES = 9000  # of each slice: two segments


def segments(medium):
    return sum(medium.segment_counts().values())


def sliced(kind, sides=(None,)):
    audio = np.concatenate([wave(period, FRAMES, 0.25) for period in PERIODS])
    item = holding(kind, *(sample_of(audio, 30000, side=side) for side in sides))
    added = slicing.add_slices(item, slicing.even_cuts(item, 4))
    return item, added.items[0], added.losses


def assert_plays_the_slices(patch):
    for key, period in enumerate(PERIODS, 36):
        sound = render_notes(patch.heard(), [key], 127, 0.4, 0.4)[:, 0]
        assert hertz(sound[: RATE // 4], RATE) == pytest.approx(30000 / period, abs=0.5)
        assert np.abs(sound[round(0.29 * RATE) :]).max() > 0.01
        assert np.abs(sound[round(0.31 * RATE) :]).max() < 1e-3


@pytest.mark.parametrize("kind", ["s760-floppy", "s760-disk"])
def test_on_an_s760_they_are_sub_samples_and_take_no_memory(kind):
    item, patch, losses = sliced(kind)
    assert (item.medium.items("sample"), segments(item.medium)) == ([item], 8)
    assert "only an S-760 plays" in losses[0]
    assert_plays_the_slices(patch)


@pytest.mark.parametrize("kind", ["s770-floppy", "s770-disk"])
def test_on_an_s770_each_takes_only_its_own_stretch(kind):
    item, patch, losses = sliced(kind)
    assert (segments(item.medium), losses) == (8 + 4 * 2, [])
    assert_plays_the_slices(patch)


@pytest.mark.parametrize("sides", [(None,), ("L", "R")])
@pytest.mark.parametrize(
    ("kind", "samples"), [("s760-disk", 1), ("s770-floppy", 4), ("s770-disk", 4), ("s550-floppy", None)]
)
def test_sub_samples_sound_the_same_wherever_they_are_copied(kind, samples, sides):
    target = blank(kind).medium
    rearrange.copy([sliced("s760-floppy", sides)[1]], target)
    [copy] = target.items("patch")
    assert_plays_the_slices(copy)
    assert findings(copy) == []
    if samples:
        assert (len(target.items("sample")), segments(target)) == (samples * len(sides), 8 * len(sides))
        assert all(len(sample.halves()) == len(sides) for sample in target.items("sample"))


@pytest.mark.parametrize("kind", ["s760-floppy", "s550-floppy"])
@pytest.mark.parametrize(
    "edit",
    [
        lambda item: rate_change.change([item], 15000, False),
        lambda item: (item.set({"loop_end": 4000}), audio_tools.trim(item)),
        lambda item: audio_ranges.paste(
            item, range(4 * FRAMES, 4 * FRAMES), audio_ranges.copy(item, range(50))
        ),
    ],
    ids=["resampled", "trimmed", "lengthened"],
)
def test_slices_follow_an_edit_of_the_recording_that_they_share(kind, edit):
    item, patch, _ = sliced(kind)
    edit(item)
    assert_plays_the_slices(patch)
