import numpy as np
import pytest
import soundfile

from app.formats.errors import CancelledError, NoRoomError, WavebankError
from app.formats.families import blanks
from app.librarian.export import export
from app.librarian.importing import import_files, is_importable, replace_audio
from app.librarian.rendering import RATE
from tests.audio_files import sampler_chunk, sixteen, write_wav
from tests.builders import blank
from tests.differences import faults
from tests.imported import FAMILIES, imported, sampled, tone, top_instrument
from tests.players import ours
from tests.sounds import cents, hertz, impurity, wave


def heard(document, key, velocity=100):
    return ours(top_instrument(document).instrument(), [(key, velocity)], 0.8, 0.8)[0]


@pytest.mark.parametrize("kind", blanks())
def test_a_file_plays_in_tune_with_a_clean_loop_on_every_kind(kind, tmp_path):
    path = tone(tmp_path / "Flöte.wav", 217, 9000, 96000, note=69, fraction=1 << 29, loop=(1000, 1216))
    document = imported(kind, path)
    sound = heard(document, 57)[15000:].sum(1)
    assert cents(hertz(sound, RATE) / (96000 / 217)) == pytest.approx(-1212.5, abs=1)
    assert impurity(sound) < -55
    assert not faults(document.medium)


def test_as_stored_comes_back_bit_for_bit(tmp_path):
    pcm = np.random.default_rng(4).integers(-32768, 32768, (9000, 2)).astype("<i2")
    path = write_wav(tmp_path / "Noise.wav", pcm, 48000, note=40, loop=(7, 8999))
    [file] = export(
        imported("s760-disk", path, as_stored=True).medium.items(), tmp_path / "out", as_stored=True
    ).files
    assert np.array_equal(soundfile.read(file.path, dtype="int16")[0][:9000], pcm)
    assert sampler_chunk(file.path) == (40, 0, [(0, 7, 8999)])


@pytest.mark.parametrize(("kind", "rate", "error"), [("s760-disk", 44100, 2), ("s550-floppy", 30000, 25)])
def test_a_plain_import_and_export_keep_the_level(kind, rate, error, tmp_path):
    pcm = sixteen(wave(100, 9000, 0.9) + wave(7, 9000, 0.05))
    [file] = export(
        imported(kind, write_wav(tmp_path / "a.wav", pcm, rate)).medium.items(), tmp_path / "out"
    ).files
    assert np.abs(soundfile.read(file.path, dtype="int16")[0][:8999] - pcm[:-1].astype(int)).max() <= error


@pytest.mark.parametrize("kind", FAMILIES)
@pytest.mark.parametrize("marks", [{}, {"note": 72}])
def test_a_kit_plays_each_file_at_its_own_pitch(kind, marks, tmp_path):
    periods = {"Clap": 50, "Kick": 200, "Snare": 90}
    paths = [tone(tmp_path / f"{name}.wav", period, 20000, **marks) for name, period in periods.items()]
    document = imported(kind, *paths)
    found = [hertz(heard(document, key)[:15000].sum(1), RATE) for key in (36, 37, 38)]
    assert found == pytest.approx([44100 / period for period in periods.values()], rel=1e-3)


@pytest.mark.parametrize("kind", ["s760-disk", "srx"])
def test_headroom_for_one_sample_leaves_the_zones_even(kind, tmp_path):
    hot = sixteen(wave(100, 50000, 0.45) + np.pad(wave(2.2, 500, 0.5), (0, 49500)))
    paths = write_wav(tmp_path / "C4.wav", hot), tone(tmp_path / "C5.wav", frames=50000, level=0.45)
    document = imported(kind, *paths)
    assert heard(document, 60)[2000:].std() == pytest.approx(heard(document, 72)[2000:].std(), rel=0.03)


def test_stereo_becomes_a_linked_pair_under_a_volume(tmp_path):
    document = imported("s760-floppy", tone(tmp_path / "Pad.wav", stereo=True, loop=(0, 999)))
    left, right = sampled(document)
    assert left.partner() == right
    assert [item.kind.key for item in document.medium.items() if not item.users()] == ["volume"]
    assert [round(hertz(channel, RATE)) for channel in heard(document, 60).T] == [441, 882]


def test_each_folder_and_each_sfz_is_an_instrument(tmp_path):
    pack = tmp_path / "Pack"
    for name in ("Organ/C3.wav", "Organ/C4.wav", "Kit/Kick.wav", "Kit/Snare.wav", "Lead/Samples/saw.wav"):
        tone(pack / name)
    (pack / "Lead" / "Saw.sfz").write_text('#include "Samples/map.sfz"')
    (pack / "Lead" / "Samples" / "map.sfz").write_text("<region> sample=samples/saw.wav")
    (pack / "Kit" / "._Kick.wav").write_bytes(b"\0\5\x16\7")
    (pack / "Kit" / "Broken.wav").write_bytes(b"RIFF")
    (pack / "Read me.txt").write_text("Enjoy")
    document = blank("s760-disk")
    added = import_files(document.medium, [pack])
    assert sorted(item.name for item in document.medium.items("patch")) == ["Kit", "Organ", "Saw"]
    assert [item.name for item in document.medium.items("volume")] == ["Pack"]
    assert len(sampled(document)) == 5
    assert [loss for loss in added.losses if "Left out" in loss] == [
        "Left out Broken.wav: It is not a WAV, AIFF or FLAC file."
    ]
    assert [is_importable(pack / name) for name in ("Kit", "Lead/Saw.sfz", "Read me.txt", "gone")] == [
        True,
        True,
        False,
        False,
    ]


def test_a_bad_file_that_was_named_changes_nothing(tmp_path):
    (tmp_path / "bad.wav").write_text("no")
    document = blank("s760-disk")
    for name, cause in (("bad.wav", "not a WAV"), ("gone.wav", "cannot be read")):
        with pytest.raises(WavebankError, match=f"{name}: It.*{cause}"):
            import_files(document.medium, [tone(tmp_path / "good.wav"), tmp_path / name])
    assert not document.modified


@pytest.mark.parametrize("kind", FAMILIES)
def test_a_cancel_at_any_point_changes_nothing(kind, tmp_path):
    paths, calls = [tone(tmp_path / f"C{octave}.wav") for octave in (3, 4)], []
    import_files(blank(kind).medium, paths, progress=lambda done, total: calls.append(done / total))
    assert calls == sorted(calls)
    document = blank(kind)
    for limit in calls:

        def cancel(done, total, limit=limit):
            if done / total >= limit:
                raise CancelledError

        with pytest.raises(CancelledError):
            import_files(document.medium, paths, progress=cancel)
        assert not document.modified


def test_it_is_made_to_fit_only_when_asked(tmp_path):
    path = tone(tmp_path / "Long.wav", 100, 10 * 44100)
    document = blank("s550-floppy")
    with pytest.raises(NoRoomError):
        import_files(document.medium, [path])
    assert not document.modified
    assert "To make it fit" in import_files(document.medium, [path], fit=True).losses[0]
    assert hertz(heard(document, 60).sum(1), RATE) == pytest.approx(441, abs=0.2)


@pytest.mark.parametrize("kind", FAMILIES)
def test_replaced_audio_keeps_its_users_name_and_root(kind, tmp_path):
    document = imported(kind, tone(tmp_path / "Old.wav", note=50))
    [item] = sampled(document)
    before = item.name, item.users()
    replace_audio(item, tone(tmp_path / "New.wav", 60, 50000, stereo=False))
    assert (item.name, item.users()) == before
    assert hertz(heard(document, 50).sum(1), RATE) == pytest.approx(735, abs=0.3)


def test_both_halves_of_a_pair_are_replaced(tmp_path):
    document = imported("s760-disk", tone(tmp_path / "Old.wav", stereo=True))
    replace_audio(sampled(document)[1], tone(tmp_path / "New.wav", 60, stereo=True, note=60, loop=(0, 599)))
    assert [round(hertz(channel, RATE)) for channel in heard(document, 60).T] == [735, 1470]


def test_one_file_on_many_keys_is_stored_once(tmp_path):
    tone(tmp_path / "a.wav", 100, 20000)
    (path := tmp_path / "Keys.sfz").write_text(
        "".join(f"<region> sample=a.wav key={k} " for k in range(40, 80))
    )
    document = imported("s760-floppy", path)
    assert len(sampled(document)) == 1
    found = [hertz(heard(document, key)[:15000].sum(1), RATE) for key in (40, 61, 79)]
    assert found == pytest.approx([441] * 3, rel=1e-3)
