import numpy as np
import pytest

from app.audio.loops import seam
from app.formats.document import Document
from app.formats.errors import WavebankError
from app.formats.sound.sample import Loop
from app.librarian import audio_tools
from app.librarian.rendering import RATE
from tests.librarian.waves import STEP, every_family, findings, holding, stored
from tests.sounds import cents, hertz, render_notes, sample_of, wave


def tone(level=0.25, **fields):
    return sample_of(wave(67.3, 9000, level), 30000, **fields)


@every_family
def test_trim_cuts_silence_and_moves_the_points(kind):
    padded = np.concatenate([np.zeros(15000), wave(50, 6000), np.zeros(15000)]).astype(np.float32)
    item = holding(kind, sample_of(padded, 30000))
    energy = np.sum(stored(item) ** 2)
    audio_tools.trim(item)
    assert 6000 <= len(stored(item)) <= 6100
    assert item.sample().audio.length < 6200
    assert np.sum(stored(item) ** 2) == pytest.approx(energy, rel=0.001)
    assert not findings(item)
    with item.medium.image.editing() as again:
        audio_tools.trim(item)
    assert not again


@pytest.mark.parametrize("kind", ["s760-disk", "s550-floppy"])
def test_trim_leaves_what_is_played_bit_for_bit(kind):
    item = holding(kind, tone(loop=Loop(4000, 9000)))
    item.set({"start": 3000, "loop_end": 7000})
    before = stored(item)
    audio_tools.trim(item)
    assert (item.sample().start, item.sample().loop) == (0, Loop(1000, 4000))
    assert np.array_equal(stored(item), before)


def test_trim_keeps_what_a_sub_tone_plays(real_image):
    with Document.open(real_image("s550-floppy.out")) as document:
        sub = next(item for item in document.medium.items("tone") if item.uses())
        [original] = sub.uses()
        for tone in (original, *original.users()):
            tone.set({"start": 5000} if tone.kind == sub.kind else {})
        sub.set({"start": 2000})
        before = [stored(item) for item in (original, sub)]
        audio_tools.trim(original)
        assert (original.sample().start, sub.sample().start) == (3000, 0)
        assert all(map(np.array_equal, before, (stored(original), stored(sub))))


@every_family
def test_normalise_reaches_the_ceiling(kind):
    item = holding(kind, tone(0.1))
    audio_tools.normalise(item)
    assert np.abs(stored(item)).max() == pytest.approx(item.medium.audio_format.ceiling, abs=0.002)
    assert np.corrcoef(stored(item)[:8990], wave(67.3, 8990))[0, 1] > 0.9999


@every_family
def test_fade_and_reverse(kind):
    item = holding(kind, tone())
    before = stored(item)
    audio_tools.fade(item, 1001, 4001)
    faded = stored(item)
    assert faded[1001:-4001] == pytest.approx(before[1001:-4001], abs=STEP)
    assert faded[[0, 500, -2001, -1]] == pytest.approx([0, before[500] / 2, before[-2001] / 2, 0], abs=STEP)
    audio_tools.reverse(item)
    assert stored(item) == pytest.approx(faded[::-1], abs=STEP)


@every_family
def test_a_crossfade_takes_the_click_out_of_a_bad_loop(kind):
    item = holding(kind, tone())
    audio_tools.set_loop(item, 4021, 7000)
    before = stored(item)

    def steepest():
        return np.abs(np.diff(render_notes(item.instrument(), [60], 127, 1, 1)[999:, 0])).max()

    click = steepest()
    audio_tools.crossfade(item, 1000)
    assert steepest() < click / 5
    assert seam(stored(item), 4021, 7000) < -40
    assert stored(item)[:6000] == pytest.approx(before[:6000], abs=STEP)
    assert not findings(item)


def test_a_crossfade_leaves_no_click_where_the_release_runs_on():
    item = holding("s760-disk", tone(loop=Loop(4021, 7000), leaves_loop=True))
    audio_tools.crossfade(item, 1000)
    assert np.abs(np.diff(stored(item)[100:8900])).max() < 0.03


@every_family
def test_a_candidate_can_be_set(kind):
    item = holding(kind, tone(start=500))
    best = audio_tools.loop_candidates(item, 2000)[0]
    audio_tools.set_loop(item, best.start, best.end)
    assert item.sample().loop == Loop(best.start, best.end)
    assert best.start >= item.sample().start
    assert seam(item.sample().audio.played(), best.start, best.end) == pytest.approx(best.seam, abs=0.1)
    assert best.seam < -50


def test_setting_a_loop_clears_its_fraction_and_keeps_a_release():
    item = holding("s760-disk", tone(loop=Loop(4000.5, 7000), leaves_loop=True))
    audio_tools.set_loop(item, 100, 200)
    assert (item.sample().loop, item.sample().leaves_loop) == (Loop(100, 200), True)


@pytest.mark.parametrize(("kind", "off"), [("s550-floppy", 0), ("srx", 0), ("s760-disk", 22.5)])
def test_the_proposed_pitch_plays_in_tune(kind, off):
    item = holding(kind, tone())
    proposal = audio_tools.propose_pitch(item)
    item.set(proposal.values)
    assert proposal.description.startswith("445.8 Hz: A4, +23 cents.")
    assert ("should add -23 cents" in proposal.description) == bool(off)
    assert cents(
        hertz(render_notes(item.instrument(), [69], length=0.28)[:, 0], RATE) / 440
    ) == pytest.approx(off, abs=0.5)


def test_a_stereo_pair_keeps_in_step_and_in_balance():
    late = wave(67.3, 9000, 0.1) * (np.arange(9000) > 3000)
    left = holding("s760-disk", tone(0.2, side="L", start=1000), sample_of(late, 30000, side="R", start=1000))
    right = left.partner()
    audio_tools.set_loop(right, 5000, 8000)
    for tool in (audio_tools.trim, audio_tools.normalise, audio_tools.reverse):
        tool(right)
    assert left.sample().loop == right.sample().loop == Loop(4000, 7000)
    assert stored(right)[10:4900] == pytest.approx(stored(left)[10:4900] / 2, abs=0.002)
    assert np.abs(stored(left)).max() == pytest.approx(1, abs=0.002)


def test_refusals_say_why():
    item = holding("s760-disk", sample_of(np.zeros(500, np.int16), 30000, bits=16, emphasised=True))
    assert audio_tools.propose_pitch(item) is None
    with pytest.raises(WavebankError, match="is silent"):
        audio_tools.normalise(item)
    with pytest.raises(WavebankError, match="no forward loop"):
        audio_tools.crossfade(item, 100)
    audio_tools.set_loop(item, 0, 400)
    with pytest.raises(WavebankError, match="audio before the loop"):
        audio_tools.crossfade(item, 100)
    with pytest.raises(WavebankError, match="has no audio"):
        audio_tools.reverse(item.medium.find("patch:0"))
