import numpy as np
import pytest

from app.cli.main import main
from app.formats.document import Document
from app.formats.sound.instrument import Instrument
from app.librarian import slicing
from app.librarian.adding import add_fitted
from app.librarian.rendering import RATE
from tests.builders import blank, saved
from tests.librarian.waves import drum_break, every_family, findings, holding
from tests.sounds import cents, hertz, render_notes, sample_of, wave


def audio_used(medium):
    return sum(room.used for room in medium.room() if room.is_bytes)


@every_family
def test_cuts_fall_just_before_the_hits(kind):
    audio, starts = drum_break(30000)
    cuts = slicing.cuts_at(slicing.hits_of(holding(kind, sample_of(audio, 30000))))
    assert len(cuts) == len(starts) - 1
    assert all(-60 <= cut - start <= 10 for cut, start in zip(cuts, starts[1:], strict=True))


def test_the_sensitivity_lets_in_weaker_hits():
    hits = slicing.hits_of(holding("s760-floppy", sample_of(drum_break(30000)[0], 30000)))
    few, usual = (set(slicing.cuts_at(hits, sensitivity)) for sensitivity in (0, 0.5))
    assert set() < few < usual


def test_a_steady_tone_has_no_hits():
    assert slicing.cuts_at(slicing.hits_of(holding("s760-floppy", sample_of(wave(67, 60000))))) == []


@every_family
def test_each_key_plays_its_slice_at_the_pitch_of_the_root_key(kind):
    periods = (50, 60, 75, 100)
    item = holding(kind, sample_of(np.concatenate([wave(period, 6000, 0.25) for period in periods]), 30000))
    item.set({"root_key": 72})
    at_root = render_notes(Instrument.of_sample(item.sample()), [72], 127, 0.15, 0.15)[:, 0]
    [patch] = slicing.add_slices(item, slicing.even_cuts(item, 4)).items
    for key, period in enumerate(periods, 36):
        sound = render_notes(patch.heard(), [key], 127, 0.3, 0.3)[:, 0]
        assert abs(cents(hertz(sound[: RATE // 6], RATE) / (hertz(at_root, RATE) * periods[0] / period))) < 1
        assert np.abs(sound[RATE // 5 + 200 :]).max() < 1e-3
    assert not render_notes(patch.heard(), [40], 127, 0.1, 0.1).any()
    assert not findings(item)


def test_sub_tones_cost_no_memory():
    item = holding("s550-floppy", sample_of(drum_break(30000)[0], 30000))
    before = audio_used(item.medium)
    slicing.add_slices(item, slicing.even_cuts(item, 16))
    assert audio_used(item.medium) == before


@every_family
def test_separate_slices_hold_their_own_stretch_of_the_audio(kind):
    item = holding(kind, sample_of(np.concatenate([wave(period, 6000, 0.25) for period in (50, 75)]), 30000))
    [patch] = slicing.add_slices(item, [6000], separate=True).items
    second = next(zone.sample for zone in patch.heard().zones if zone.keys.low == 37)
    assert (second.start, second.end, second.audio.key != item.sample().audio.key) == (0, 6000, True)
    low, high = (hertz(render_notes(patch.heard(), [key], 127, 0.2, 0.2)[:, 0], RATE) for key in (37, 36))
    assert high / low == pytest.approx(1.5, rel=0.001)
    assert not findings(item)


def test_the_slices_keep_the_id_of_their_sample():
    item = holding("s760-floppy", sample_of(wave(50, 9000), 30000, name="DRM:Funky Break"))
    [patch] = slicing.add_slices(item, [4500]).items
    assert [each.name for each in (patch, *patch.uses())] == [
        "DRM:Funky Slices",
        "DRM:Funky 01",
        "DRM:Funky 02",
    ]


def test_the_command_takes_a_patch_and_says_when_hits_outnumber_the_tones(tmp_path, capsys):
    recording = Instrument.of_sample(sample_of(np.tile(drum_break(15000)[0], 2), 15000))
    with blank("s550-floppy") as document:
        add_fitted(document.medium, [recording], "Break")
        document.write_copy(path := tmp_path / "Break.img")
    assert main(["slice", str(path), "patch:0"]) == 0
    assert "room for 31 slices, so only the clearest of its 36 hits" in capsys.readouterr().err
    with Document.open(path) as document:
        assert len(document.medium.find("patch:1").heard().zones) == 31


def test_the_command_asks_which_of_several_samples(tmp_path, capsys):
    assert main(["slice", str(saved("s760-floppy", tmp_path)), "patch:0"]) == 1
    assert "Give the one to slice: sample:0, sample:1." in capsys.readouterr().err


def test_a_pair_s_slices_stay_in_stereo():
    left, right = (sample_of(wave(period, 9000), 30000, side=side) for period, side in ((50, "L"), (75, "R")))
    item = holding("s760-floppy", left, right)
    [patch] = slicing.add_slices(item, [4500]).items
    sound = render_notes(patch.heard(), [37], 127, 0.14, 0.14)
    assert [round(hertz(side, RATE)) for side in sound.T] == [600, 400]


def test_the_command_divides_evenly_and_says_when_there_are_no_hits(tmp_path, capsys):
    path = saved("s760-floppy", tmp_path)
    assert main(["slice", str(path), "sample:0"]) == 1
    assert "--count divides it evenly" in capsys.readouterr().err
    assert main(["slice", str(path), "sample:0", "--count", "3"]) == 0
    with Document.open(path) as document:
        zones = document.medium.find(capsys.readouterr().out.split()[0]).heard().zones
    assert [(zone.keys.low, zone.keys.high) for zone in zones] == [(36, 36), (37, 37), (38, 38)]
    assert [zone.sample.seconds for zone in zones] == pytest.approx([0.1] * 3, abs=0.001)
