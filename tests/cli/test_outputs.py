"""What `-o` may replace, and what it never does."""

import errno
import os
import stat
import sys
import threading
from pathlib import Path

import pytest

from app.formats import files
from tests import rips
from tests.audio_files import sixteen, write_wav
from tests.builders import saved, sine
from tests.formats.saving.scenes import state

NOTE = ("patch:0", "--notes", "60", "--length", "0.1")


@pytest.fixture(autouse=True)
def in_the_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("command", [("set", "sample:0", "name=New"), ("render", *NOTE)], ids=lambda c: c[0])
def test_an_existing_file_is_replaced_and_comes_back(run, disk, command):
    write_wav(out := Path("out.wav"), sixteen(sine().audio.read()))
    before = out.read_bytes()
    run(command[0], disk, *command[1:], "-o", out)
    assert out.read_bytes() != before
    run("undo", out)
    assert out.read_bytes() == before


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("copy s550-floppy.img patch:0 --to s760-disk.img -o s550-floppy.img", "own inputs"),
        ("import s760-disk.img sounds/a.wav -o sounds/a.wav", "own inputs"),
        ("import s760-disk.img sounds -o sounds/a.wav", "own inputs"),
        ("set rip.cue disk:0 name=New -o rip.cue", ""),
        ("render rip.cue patch:0 --notes 60 -o rip.bin", "own inputs"),
        ("render s760-disk.img patch:0 --notes 60 -o s550-floppy.img", "is an image"),
        ("render s760-disk.img patch:0 --notes 60 -o floppy.wav", "is an image"),
        ("render s760-disk.img patch:0 --notes 60 -o locked.wav", "read-only"),
        ("set s760-disk.img sample:0 name=New -o locked.wav", "read-only"),
        ("new s550-floppy locked.wav --force", "read-only"),
    ],
)
def test_an_input_an_image_or_a_read_only_file_is_left_alone(run, disk, tmp_path, words, message):
    Path("floppy.wav").write_bytes(saved("s550-floppy", tmp_path).read_bytes())
    Path("sounds").mkdir()
    for name in ("sounds/a.wav", "locked.wav"):
        write_wav(Path(name), sixteen(sine().audio.read()))
    Path("locked.wav").chmod(stat.S_IREAD)
    rips.lay(tmp_path, {"rip.bin": disk.read_bytes(), "rip.cue": rips.cue("rip.bin", "MODE1/2048")})
    before = state(tmp_path), state(tmp_path / "sounds")
    if message:
        assert message in run(*words.split(), status=1)
        assert (state(tmp_path), state(tmp_path / "sounds")) == before
    else:  # an image may be saved onto itself, and its cue sheet stays one
        run(*words.split())
        assert {name for name, _ in state(tmp_path).items() ^ before[0].items()} == {"rip.bin"}


@pytest.fixture
def exported(run, disk):
    """An earlier export, whose files all differ from what a new one would write."""
    run("export", disk, "-o", "out")
    paths = sorted(Path("out").rglob("*.wav"))
    for path in paths:
        path.write_bytes(path.read_bytes() + b"old")
    return paths


@pytest.fixture
def hold(monkeypatch):
    """Opens a file as a DAW would. Where that does not keep it from being renamed, that is made so."""
    held, real = [], os.replace

    def replace(source, target):
        names = [os.path.realpath(file.name) for file in held if not file.closed]
        if os.path.realpath(source) in names or os.path.realpath(target) in names:
            raise PermissionError(errno.EACCES, "Access is denied")
        real(source, target)

    if sys.platform != "win32":
        monkeypatch.setattr(os, "replace", replace)
    yield lambda path: held.append(path.open("rb")) or held[-1]
    for file in held:
        file.close()


def old(folder):
    return [path.read_bytes().endswith(b"old") for path in Path(folder).rglob("*") if path.is_file()]


def test_a_forced_export_names_a_file_that_is_in_use_and_changes_none(run, disk, exported, hold, monkeypatch):
    monkeypatch.setattr(files, "RENAME_PATIENCE", 0.1)
    hold(exported[2])
    message = run("export", disk, "-o", "out", "--force", status=1)
    assert f"{exported[2].name} cannot be replaced: it is in use by another program" in message
    assert old("out") == [True] * len(exported)


def test_a_file_that_is_held_for_a_moment_is_waited_for(run, disk, exported, hold, monkeypatch):
    monkeypatch.setattr(files, "RENAME_PATIENCE", 60)
    file, sleep, waits = hold(exported[2]), files.time.sleep, threading.Event()
    monkeypatch.setattr(files.time, "sleep", lambda seconds: (waits.set(), file.close(), sleep(seconds)))
    run("export", disk, "-o", "out", "--force")
    assert waits.is_set() and old("out") == [False] * len(exported)


def test_a_render_names_a_file_that_is_in_use(run, disk, exported, hold, monkeypatch):
    monkeypatch.setattr(files, "RENAME_PATIENCE", 0.1)
    hold(exported[0])
    assert "in use by another program" in run("render", disk, *NOTE, "-o", exported[0], status=1)
    assert old("out") == [True] * len(exported) and run("undo", exported[0], "--json") == []


def test_a_forced_export_never_writes_over_an_image(run, disk, exported):
    exported[1].write_bytes(image := disk.read_bytes())
    assert "is an image" in run("export", disk, "-o", "out", "--force", status=1)
    assert exported[1].read_bytes() == image and sum(old("out")) == len(exported) - 1


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="This system has no pipes among its files.")
def test_a_pipe_as_the_output_of_an_import_is_refused_unread(run, disk):
    write_wav(Path("a.wav"), sixteen(sine().audio.read()))
    os.mkfifo("pipe")
    assert "not an ordinary file" in run("import", disk, "a.wav", "-o", "pipe", status=1)


def test_an_import_never_replaces_a_file_that_its_sfz_includes(run, disk):
    write_wav(Path("a.wav"), sixteen(sine().audio.read()))
    Path("main.sfz").write_text('#include "regions.sfzh"')
    Path("regions.sfzh").write_text("<region> sample=a.wav")
    assert "own inputs" in run("import", disk, "main.sfz", "-o", "regions.sfzh", status=1)
