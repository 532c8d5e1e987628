import numpy as np
import pytest

from app.cli.main import main
from app.formats.document import Document
from app.formats.errors import WavebankError
from app.formats.s7xx.floppy import Floppy
from app.formats.sound.instrument import Envelope, Instrument, Stage, Zone
from app.formats.sound.sample import Loop
from app.librarian import audio_ranges, rate_change
from app.librarian.rendering import RATE
from tests.builders import saved
from tests.librarian.waves import findings, holding
from tests.sounds import cents, hertz, impurity, render_notes, sample_of, wave

RATES = [("s760-disk", 22050), ("s770-floppy", 48000), ("s550-floppy", 15000), ("srx", 24000)]


def played(item, seconds=2):
    return render_notes(item.instrument(), [60], 127, seconds, seconds)


def source(period=67, periods=30, **fields):
    frames = 20000 + period * periods
    return sample_of(wave(period, frames, 0.25), 30000, **{"loop": Loop(20000, frames)} | fields)


@pytest.mark.parametrize(("kind", "rate"), RATES)
@pytest.mark.parametrize("periods", [1, 31])
def test_pitch_level_and_a_seamless_loop_are_kept(kind, rate, periods):
    item = holding(kind, source(periods=periods))
    before, old = played(item)[RATE:, 0], item.sample()
    assert rate_change.change([item], rate, mono=False).notes == []
    after, new = played(item)[RATE:, 0], item.sample()
    assert new.rate == rate
    assert new.loop.start / rate == pytest.approx(old.loop.start / old.rate, abs=0.001)
    assert abs(cents(hertz(after, RATE) / hertz(before, RATE))) < 1
    assert after.std() == pytest.approx(before.std(), rel=0.02)
    assert impurity(after) < -60
    assert not findings(item)


@pytest.mark.parametrize(("kind", "rate"), RATES)
def test_a_loop_of_ordinary_length_is_not_written_out_again(kind, rate):
    item = holding(kind, source(periods=45))
    seconds = item.sample().seconds
    rate_change.change([item], rate, mono=False)
    assert item.sample().seconds == pytest.approx(seconds, abs=0.001)


def test_a_release_loop_stays_clean_and_in_tune():
    loops = {"loop": Loop(3350, 6700), "release_loop": Loop(20100, 20167), "leaves_loop": True, "end": 20167}
    item = holding("s760-floppy", source(**loops))
    rate_change.change([item], 22050, mono=False)
    sample = item.sample()
    zone = Zone(sample, amplitude=Envelope(release=(Stage(100, 0.99),)))
    released = render_notes(Instrument("", (zone,)), [60], 127, 0.3, 2)[RATE : 2 * RATE, 0]
    assert abs(cents(hertz(released, RATE) / (30000 / 67))) < 1
    assert impurity(released) < -50


def test_a_detuned_attack_is_reported():
    """An alternating loop cannot be written out again, so its 67 frames become 34 and not 33.5."""
    item = holding("s550-floppy", source(loop=Loop(20000, 20067, ping_pong=True)))
    [note] = rate_change.change([item], 15000, mono=False).notes
    attack = cents(hertz(played(item, 0.5)[:, 0], RATE) / (30000 / 67))
    assert float(note.split()[-2]) == pytest.approx(attack, abs=0.3)
    assert attack < -20


def test_lower_rates_can_be_left_as_they_are():
    low = sample_of(wave(50, 9000), 15000, name="Low")
    medium = holding("s760-floppy", source(), low).medium
    rate_change.change(medium.items("patch"), 24000, mono=False, keep_lower=True)
    assert [item.sample().rate for item in medium.items("sample")] == [24000, 15000]


def test_a_loop_s_fraction_goes_into_its_tuning():
    item = holding("s760-floppy", source(periods=2))
    item.set({"loop_start_fine": 128})
    before = hertz(played(item)[RATE:, 0], RATE)
    rate_change.change([item], 22050, mono=False)
    assert abs(cents(hertz(played(item)[RATE:, 0], RATE) / before)) < 1


@pytest.mark.parametrize(
    "mode", [{"reverse": True, "loop": None}, {"loop": Loop(9000, 22010, ping_pong=True)}]
)
def test_the_direction_stays(mode):
    item = holding("s550-floppy", source(**mode))
    before = item.record["loop_mode"], item.sample().seconds
    rate_change.change([item], 15000, mono=False)
    assert (item.record["loop_mode"], item.sample().seconds) == pytest.approx(before, abs=0.001)


def test_sub_tones_follow_and_the_saving_is_measured():
    item = holding("s550-floppy", source())
    sub_tone = audio_ranges.new_sample(item, range(6000, 12000))
    change = rate_change.change([sub_tone], 15000, mono=False)
    sample = sub_tone.sample()
    assert (sample.rate, sample.start, sample.end, item.sample().rate) == (15000, 3000, 6000, 15000)
    assert change.before.size == 2 * change.after.size > 0


def test_a_rate_that_the_machine_lacks_is_refused():
    with pytest.raises(WavebankError, match=r"has no rate 22050\. It has 30000, 15000 Hz"):
        rate_change.change([holding("s550-floppy", source())], 22050, mono=False)


def test_a_pair_becomes_one_sample_that_plays_its_mix_on_both_sides():
    left = holding("s760-floppy", source(side="L"), source(period=134, periods=15, side="R"))
    [patch] = left.medium.items("patch")
    before = played(patch, 0.5).mean(axis=1)
    change = rate_change.change([patch], None, mono=True)
    [sample] = left.medium.items("sample")
    assert (sample.name, change.before.size) == ("Tone", 2 * change.after.size)
    assert played(patch, 0.5) == pytest.approx(np.stack([before, before], axis=1), abs=1e-3)
    assert not findings(sample)


@pytest.mark.parametrize("rate", [15000, 24000, 48000])
def test_many_samples_of_a_floppy_end_as_they_would_one_by_one(rate):
    sources = (sample_of(wave(50 + n, 30000), (22050, 44100)[n % 2], f"Tone {n}") for n in range(4))
    singly = holding("s760-floppy", *sources).medium
    together = Floppy(singly.image.fork())
    for item in singly.items("sample"):
        rate_change.change([item], rate, mono=False)
    rate_change.change(together.items("sample"), rate, mono=False)
    end = sum(singly.audio_extents(3)[0])
    assert together.image.read(0, end) == singly.image.read(0, end)


@pytest.mark.parametrize("rate", [24000, 16000])
def test_a_board_with_one_rate_keeps_the_pitch_by_its_root_key(rate):
    item = holding("srjv80", sample_of(wave(64, 32000, 0.1), 32000, loop=Loop(25600, 32000)))
    [patch] = item.medium.items("patch")
    before = played(patch)[RATE:, 0]
    change = rate_change.change([patch], rate, mono=False)
    after = played(patch)[RATE:, 0]
    assert change.after.size / change.before.size == pytest.approx(rate / 32000, abs=0.02)
    assert abs(cents(hertz(after, RATE) / hertz(before, RATE))) < 1
    assert after.std() == pytest.approx(before.std(), rel=0.02)
    assert ("root keys were raised" in change.notes[0], findings(item)) == (True, [])
    item.set({"root_key": 125})
    with pytest.raises(WavebankError, match="root key above the highest"):
        rate_change.change([item], rate, mono=False)


def test_mono_without_a_pair_is_said_to_do_nothing():
    change = rate_change.change([holding("srx", source())], 15000, mono=True)
    assert change.notes == ["There is no stereo pair to make mono."]


def test_the_command_resamples_what_a_patch_uses(tmp_path, capsys):
    path = saved("s760-floppy", tmp_path)
    assert main(["resample", str(path), "patch:0", "--rate", "15000"]) == 0
    assert "now takes" in capsys.readouterr().out
    with Document.open(path) as document:
        rates = [item.sample().rate for item in document.medium.items("sample")]
    assert rates == [15000, 15000, 30000, 30000, 30000]
