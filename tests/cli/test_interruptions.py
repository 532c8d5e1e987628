"""A signal stops any command at any moment without a trace, or else lets it end as usual."""

import itertools
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from app.cli.main import main
from tests.audio_files import sixteen, write_wav
from tests.builders import saved, sine
from tests.formats.saving.scenes import CALLS, intercept

SIGNALS = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)]
COMMANDS = [
    "set s760-disk.img sample:0 name=New",
    "delete s760-disk.img patch:0",
    "import s550-floppy.img a.wav",
    "copy s550-floppy.img patch:0 --to s760-disk.img",
    "new s760-floppy new.img",
    "convert s550-floppy.img new.hfe",
    "render s550-floppy.img patch:0 --notes 60 --length 0.1 -o a.wav",
    "export s550-floppy.img -o out",
]


@pytest.fixture(autouse=True)
def no_signal_is_ignored():
    """A command leaves an ignored signal so, and `nohup` or a background job ignores some for the tests."""
    ignored = [number for number in SIGNALS if signal.getsignal(number) == signal.SIG_IGN]
    for number in ignored:
        signal.signal(number, signal.SIG_DFL)
    yield
    for number in ignored:
        signal.signal(number, signal.SIG_IGN)


def tree(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


@pytest.mark.parametrize("words", COMMANDS, ids=lambda words: words.split()[0])
def test_a_signal_before_any_file_operation_leaves_all_or_nothing(tmp_path, monkeypatch, capsys, words):
    for module in ("containers.file", "saving.fingerprint", "saving.transaction"):
        monkeypatch.setattr(f"app.formats.{module}.SMALL", 4 << 20)  # so that the disk is saved in place
    (start := tmp_path / "start").mkdir()
    saved("s760-disk", start)
    saved("s550-floppy", start)
    write_wav(start / "a.wav", sixteen(sine().audio.read()))
    monkeypatch.chdir(work := shutil.copytree(start, tmp_path / "work"))
    before = tree(work)
    assert main(words.split()) == 0
    after = tree(work)
    for path in sorted(after, reverse=True):
        path.unlink() if path.is_file() else path.rmdir()
    shutil.copytree(start, work, dirs_exist_ok=True)
    capsys.readouterr()
    for step, number in enumerate(itertools.cycle(SIGNALS)):
        with monkeypatch.context() as patch:
            intercept(
                patch,
                lambda count, *_, at=(step, number): count == at[0] and signal.raise_signal(at[1]),
                (*CALLS, "mkdir"),
            )
            status = main(words.split())
        if status == 0:
            break
        assert capsys.readouterr().err.endswith("wavebank: Stopped.\n") and tree(work) == before
    assert step > 0 and tree(work) == after


_WHILE_LOADING = """
import signal, sys
sys.addaudithook(lambda event, args: event == "import" and args[0] == "numpy" and signal.raise_signal({}))
from app.cli.main import main
sys.exit(main())
"""


@pytest.mark.parametrize("number", SIGNALS, ids=lambda number: number.name)
def test_a_signal_while_the_program_loads_prints_no_traceback(tmp_path, number):
    words = ["new", "s550-floppy", str(tmp_path / "new.img")]
    done = subprocess.run(
        [sys.executable, "-c", _WHILE_LOADING.format(int(number)), *words],
        input="",
        capture_output=True,
        text=True,
        cwd=Path(__file__).parents[2],
    )
    assert (done.returncode, done.stderr, os.listdir(tmp_path)) == (1, "wavebank: Stopped.\n", [])  # noqa: PTH208
