"""Commands whose output nobody reads."""

import errno
import io
import os
import subprocess
import sys
from pathlib import Path

import pytest

from app.cli.main import main


@pytest.fixture
def faulty(disk):
    data = bytearray(disk.read_bytes())
    data[0x80800 + 2 * 116 : 0x80800 + 2 * 117] = bytes(2)  # the first sample's chain breaks off
    disk.write_bytes(data)
    return disk


@pytest.mark.parametrize(("command", "status"), [("check", 1), ("list", 0)])
def test_a_closed_pipe_changes_neither_status_nor_messages(faulty, command, status):
    reading, writing = os.pipe()
    os.close(reading)
    done = subprocess.run(
        [sys.executable, "-u", "-m", "app", command, faulty],
        input="",
        stdout=writing,
        stderr=subprocess.PIPE,
        text=True,
        cwd=Path(__file__).parents[2],
    )
    os.close(writing)
    assert done.returncode == status
    assert [" It has " in line for line in done.stderr.splitlines()] == [True] * status


@pytest.mark.parametrize(("code", "status"), [(errno.EINVAL, 0), (errno.ENOSPC, 1)])
def test_windows_word_for_a_closed_pipe_is_no_error_but_a_full_disk_is(
    disk, tmp_path, monkeypatch, code, status
):
    class Failing(io.TextIOWrapper):
        def write(self, text):
            if text:
                raise OSError(code, os.strerror(code))
            return 0

    with Failing((tmp_path / "out").open("wb"), "utf-8") as stream, monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", stream)
        assert main(["list", str(disk)]) == status


def test_a_program_without_standard_streams_still_gives_its_status(disk, monkeypatch):
    monkeypatch.setattr(sys, "stdout", None)
    monkeypatch.setattr(sys, "stderr", None)
    assert main(["list", str(disk)]) == 0
    assert main(["list", "missing.img"]) == 1
    with pytest.raises(SystemExit, match="2"):
        main(["list"])


def test_without_standard_streams_the_window_is_left_to_name_a_missing_file(monkeypatch):
    opened = []
    monkeypatch.setattr("app.ui.application.run", lambda paths: opened.extend(paths) or 0)
    monkeypatch.setattr("app.cli.main.end_on_signals", lambda: None)
    monkeypatch.setattr(sys, "stderr", None)
    assert main(["missing.img"]) == 0 and opened == [Path("missing.img")]


@pytest.mark.skipif(sys.platform != "linux", reason="Only Linux has a device that is always full.")
@pytest.mark.parametrize("words", ["--help", "list --help", "list s760-disk.img"])
def test_a_full_disk_under_the_output_is_named_without_a_traceback(disk, monkeypatch, capsys, words):
    monkeypatch.chdir(disk.parent)
    with Path("/dev/full").open("w") as full, monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", full)
        assert main(words.split()) == 1
    assert capsys.readouterr().err == "wavebank: Standard output: No space left on device.\n"
