import errno
import os
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import soundfile

from app.formats import files
from app.formats.document import Document
from app.formats.errors import CancelledError, WavebankError
from app.formats.exchange import wav
from app.formats.sound.sample import Loop
from app.librarian.export import FilesExistError, export
from app.librarian.export.drag import DraggedFiles, keep_recording
from app.librarian.importing import import_files
from tests.audio_files import sampler_chunk, write_wav
from tests.builders import blank
from tests.imported import imported, sampled, tone
from tests.sounds import sample_of


@pytest.fixture
def disk(tmp_path):
    source = tmp_path / "in"
    tone(source / "Bell.wav", rate=22050, note=72)
    tone(source / "Pad.wav", stereo=True, note=48, loop=(1000, 4999))
    tone(source / "Reed.wav", rate=48000, note=60, loop=(25, 2024), kind=1)
    return imported("s760-disk", source)


@pytest.fixture
def out(tmp_path):
    return tmp_path / "new" / "out"


def names(exported):
    return sorted(file.path.name for file in exported.files)


def pcm(path, dtype="int16"):
    return soundfile.read(path, dtype=dtype)[0]


def contents(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.mark.parametrize("has_writev", [True, False])
def test_files_are_whole_where_the_system_writes_in_small_parts(disk, tmp_path, monkeypatch, has_writev):
    export(disk.medium.items(), tmp_path / "usual")
    write = os.write
    monkeypatch.setattr(os, "write", lambda file, data: write(file, data[:999]))
    monkeypatch.setattr(os, "writev", lambda file, parts: write(file, b"".join(parts)[:50]), raising=False)
    if not has_writev:  # as on Windows
        monkeypatch.delattr(os, "writev")
    export(disk.medium.items(), tmp_path / "parts")
    assert contents(tmp_path / "parts") == contents(tmp_path / "usual")


@pytest.mark.parametrize("form", ["wav", "flac"])
def test_files_carry_rate_root_and_loop(disk, out, form):
    exported = export(disk.medium.items(), out, format=form)
    assert (names(exported), exported.warnings) == (
        [f"{name}.{form}" for name in ("Bell", "Pad", "Reed")],
        [],
    )
    found = [(soundfile.info(path), *sampler_chunk(path)) for path in sorted(out.iterdir())]
    assert [(info.samplerate, info.channels, note, loops) for info, note, _, loops in found] == [
        (22050, 1, 72, []),
        (44100, 2, 48, [(0, 1000, 4999)]),
        (48000, 1, 60, [(1, 25, 2024)]),
    ]


def test_any_level_reaches_its_samples_and_a_half_brings_its_pair(disk, out):
    assert len(export(disk.medium.items("volume"), out / "a").files) == 3
    left, right = (item for item in sampled(disk) if item.partner())
    assert [file.items for file in export([right], out / "b").files] == [(left.id, right.id)]
    assert names(export([left, right], out / "c", mono=True)) == ["Pad L.wav", "Pad R.wav"]


def test_hostile_and_equal_names_stay_inside_and_apart(disk, out, tmp_path):
    for item, name in zip(sampled(disk), ["../x", "CON", "con", "X"], strict=True):
        item.store(item.record.updated({"name": name}))
    assert names(export(disk.medium.items(), out)) == ["CON_.wav", "X (2).wav", "con_ (2).wav", "x.wav"]
    assert {path.parent for path in contents(tmp_path / "new")} == {Path("out")}


def test_several_images_get_a_folder_each(disk, out, tmp_path):
    disk.save_as(tmp_path / "One.img")
    disk.write_copy(tmp_path / "Two.img")
    with disk, Document.open(tmp_path / "Two.img") as other:
        export([*disk.medium.items(), sampled(other)[0]], out)
    assert sorted(path.parent.name for path in contents(out)) == ["One", "One", "One", "Two"]


def test_nothing_is_overwritten_unless_forced(disk, out):
    out.mkdir(parents=True)
    (out / "Reed.wav").write_text("mine")
    with pytest.raises(FilesExistError, match=r"Reed\.wav"):
        export(disk.medium.items(), out)
    assert contents(out) == {Path("Reed.wav"): b"mine"}
    export(disk.medium.items(), out, force=True)
    assert soundfile.info(out / "Reed.wav").samplerate == 48000


def test_a_file_that_a_daw_holds_is_called_so_and_none_is_replaced(disk, out, monkeypatch):
    paths = [file.path for file in export(disk.medium.items(), out).files]
    for path in paths:
        path.write_bytes(b"old")
    rename = Path.replace

    def as_on_windows(source, target):
        if paths[-1] in (source, target):
            raise PermissionError(errno.EACCES, "Access is denied")
        return rename(source, target)

    monkeypatch.setattr(files, "RENAME_PATIENCE", 0.1)
    if os.name != "nt":
        monkeypatch.setattr(Path, "replace", as_on_windows)
    with paths[-1].open("rb"), pytest.raises(WavebankError, match=f"{paths[-1].name} cannot .* in use"):
        export(disk.medium.items(), out, force=True)
    assert contents(out) == {Path(path.name): b"old" for path in paths}


def test_a_file_where_the_folder_should_be_is_called_so(disk, tmp_path):
    (tmp_path / "out").write_text("mine")
    with pytest.raises(WavebankError, match="is a file, not a folder"):
        export(disk.medium.items(), tmp_path / "out")


@pytest.mark.parametrize("form", ["wav", "sfz", "sf2", "multisample"])
def test_a_cancel_leaves_all_as_it_was(disk, out, form):
    def cancel(done, total):
        if done:
            raise CancelledError

    with pytest.raises(CancelledError):
        export(disk.medium.items(), out, format=form, progress=cancel)
    assert not out.parent.exists()
    export(disk.medium.items(), out, format=form)
    before = contents(out)
    sampled(disk)[0].set({"root_key": 30})
    with pytest.raises(CancelledError):
        export(disk.medium.items(), out, format=form, force=True, progress=cancel)
    assert contents(out) == before


def test_a_full_disk_leaves_nothing(disk, out, monkeypatch):
    def write(path, recording):
        path.write_bytes(b"RIFF")
        if recording.sample.name == "Reed":
            raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(wav, "write_wav", write)
    with pytest.raises(WavebankError, match="No space left"):
        export(disk.medium.items(), out)
    assert not out.parent.exists()


def test_a_sample_that_is_cut_short_is_a_warning(real_image, out):
    path = real_image("s7xx-disk.img")
    path.write_bytes(path.read_bytes()[:5_500_000])
    with Document.open(path) as document:
        exported = export(document.medium.items(), out)
    assert len(exported.files) >= 3
    assert any("Test_04" in warning for warning in exported.warnings)


def test_an_unreadable_sample_does_not_stop_the_rest(disk, out, monkeypatch):
    def unreadable(start, stop):
        raise WavebankError("The card was pulled.")

    whole = type(sampled(disk)[0]).sample

    def sample(item):
        found = whole(item)
        return replace(found, audio=replace(found.audio, reader=unreadable)) if found.side else found

    monkeypatch.setattr(type(sampled(disk)[0]), "sample", sample)
    exported = export(disk.medium.items(), out)
    assert names(exported) == sorted(path.name for path in out.iterdir()) == ["Bell.wav", "Reed.wav"]
    assert exported.warnings == ["Pad.wav was left out. The card was pulled."]


def test_a_sub_tone_is_a_file_of_its_own(real_image, out):
    with Document.open(real_image("s550-floppy.out")) as document:
        exported = export(document.medium.items(), out / "all")
        alone = [len(export([item], out / str(item.slot)).files) for item in sampled(document)]
    paths = {file.items: file.path for file in exported.files}
    assert (len(paths), alone) == (32, [1] * 32)
    note, fraction, loops = sampler_chunk(paths["tone:0",])
    assert (round(note + fraction), loops) == (49, [(0, 11783, 11999)])
    assert [soundfile.info(paths[f"tone:{slot}",]).samplerate for slot in (0, 8)] == [30000, 15000]


def test_a_rom_is_unrolled_as_played_but_never_reversed(real_image, out):
    with Document.open(real_image("srjv80-plain.bin")) as document:
        items = sampled(document)
        samples = [item.sample() for item in items]
        stored, played = (export(items, out / str(raw), as_stored=raw).files for raw in (True, False))
        for sample, file in zip(samples, stored, strict=True):
            assert soundfile.info(file.path).subtype == "PCM_24"
            assert np.array_equal(pcm(file.path, "int32"), sample.audio.read(0, sample.audio.length))
        assert samples[4].reverse
        assert np.abs(pcm(played[4].path, "float32") - samples[4].audio.played()).max() < 1e-6
    start, end = int(samples[2].loop.start), samples[2].loop.end
    assert sampler_chunk(stored[2].path)[2] == [(1, start, end - 1)]
    assert sampler_chunk(played[2].path)[2] == [(0, start, 2 * end - start - 1)]


def test_a_dragged_file_has_the_edits_and_never_changes(disk, private_home):
    bell = disk.medium.find("Bell", "sample")
    [first] = DraggedFiles.of([bell]).write()
    assert DraggedFiles.of([bell]).write() == [first]
    bell.set({"root_key": 30})
    [second] = DraggedFiles.of([bell]).write()
    assert (first.name, second.name, sampler_chunk(first)[0], sampler_chunk(second)[0]) == (
        "Bell.wav",
        "Bell.wav",
        72,
        30,
    )
    assert len(contents(private_home)) == 2


def extracted(image, folder):
    pytest.importorskip("samplerdisc")
    script = "import sys; from samplerdisc.cli import main; sys.exit(main())"
    subprocess.run([sys.executable, "-c", script, "extract", "--no-stereo", image, folder], check=True)
    return [pcm(path) for path in sorted(folder.rglob("*.wav"))]


def test_samplerdisc_extracts_the_same_from_a_real_disk(real_image, tmp_path, out):
    path = real_image("s7xx-disk.img")
    with Document.open(path) as document:
        exported = export(document.medium.items(), out, as_stored=True, mono=True)
    theirs = extracted(path, tmp_path / "theirs")
    assert len(theirs) == 5
    assert all(
        np.array_equal(pcm(file.path), each) for file, each in zip(exported.files, theirs, strict=True)
    )


@pytest.mark.parametrize("kind", ["s760-disk", "s770-disk"])
def test_samplerdisc_extracts_what_we_put_on_a_disk(tmp_path, kind):
    dice = np.random.default_rng(3)
    sources = [dice.integers(-32768, 32768, frames).astype("<i2") for frames in (300, 4608, 50_000)]
    with blank(kind) as document:
        for index, source in enumerate(sources):
            import_files(
                document.medium, [write_wav(tmp_path / f"Noise {index}.wav", source)], as_stored=True
            )
        document.save_as(tmp_path / "built.img")
    for source, theirs in zip(sources, extracted(tmp_path / "built.img", tmp_path / "theirs"), strict=True):
        assert np.array_equal(theirs[: len(source)], source)
        assert len(theirs) - len(source) < 32


def test_each_area_of_a_hard_disk_gets_a_folder(tmp_path, out):
    document = imported("s550-disk", tone(tmp_path / "Harp.wav"))
    import_files(document.medium, [tone(tmp_path / "Lute.wav")])
    for form in ("wav", "sf2"):
        export(document.medium.items(), out / form, format=form)
        assert set(contents(out / form)) == {Path(name, f"{name}.{form}") for name in ("Harp", "Lute")}
    [alone] = export(document.medium.items("area")[1:], out / "one").files
    assert (alone.items, alone.path) == (("area:1/tone:0",), out / "one" / "Lute.wav")


def test_a_dragged_sample_and_a_trimmed_one_are_what_was_heard(disk, out):
    bell = disk.medium.find("Bell", "sample")
    whole = pcm(export([bell], out / "whole").files[0].path)
    heard = replace(bell.sample(), start=700, end=3000)
    assert np.array_equal(pcm(keep_recording([heard])), whole[700:3000])
    assert np.array_equal(pcm(keep_recording([replace(heard, reverse=True)]))[1:-1], whole[2998:700:-1])

    pad = next(item for item in sampled(disk) if item.partner()).halves()
    before = pcm(export(pad, out / "before").files[0].path)
    for half in pad:
        half.set({"start": 400})
    [file] = export(pad, out / "trimmed", trim=True).files
    assert np.array_equal(pcm(file.path)[:4600], before[400:5000])
    assert sampler_chunk(file.path)[2] == [(0, 600, 4599)]
    assert DraggedFiles.of(pad).write()[0].read_bytes() == file.path.read_bytes()
    assert len(pcm(export(pad, out / "default").files[0].path)) == len(before)


def test_a_trimmed_sample_that_starts_inside_its_loop_keeps_the_whole_loop():
    ramp = sample_of(np.arange(100, dtype=np.int16), bits=16, start=60, end=80, loop=Loop(50, 80))
    path = keep_recording([ramp])
    assert list(pcm(path)) == [*range(60, 80), *range(50, 80)]
    assert sampler_chunk(path)[2] == [(0, 20, 49)]


def test_tones_with_one_terse_name_are_told_apart(real_image, out):
    with Document.open(real_image("s550-floppy.out")) as document:
        tones = [document.medium.at("tone", slot) for slot in (18, 20, 21, 24)]
        tones[3].set({"name": "x"})
        assert names(export(tones, out)) == [
            "E.Bass x (tone 24).wav",
            "E.Bass.wav",
            "s (tone 20).wav",
            "s (tone 21).wav",
        ]
