import threading
from pathlib import Path

import numpy as np
import pytest
import soundfile
from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QDrag, QDragLeaveEvent
from PySide6.QtWidgets import QApplication

from app.formats.errors import WavebankError
from app.formats.exchange.approximation.hearing import Hearing
from app.formats.sound.pcm import Audio
from app.librarian.export.drag import DraggedFiles
from app.ui import dragging
from tests.audio_files import sampler_chunk
from tests.players import PLAYERS
from tests.sounds import sample_of, wave


@pytest.fixture
def drag(user, monkeypatch):
    """Drags the tree's selection. The system's part is played by a function of the drag's data."""

    def drag(other_program, outcome=Qt.DropAction.IgnoreAction):
        class Drag(QDrag):
            def exec(self, actions):
                other_program(self.mimeData())
                return outcome

        monkeypatch.setattr(dragging, "QDrag", Drag)
        user.view.startDrag(None)

    return drag


def fetch_into(paths):
    return lambda mime: paths.extend(Path(url.toLocalFile()) for url in mime.urls())


def test_dragged_files_have_the_edits_and_outlive_the_window(user, session, drag):
    sample, paths = session.document.medium.items("sample")[0], []
    session.edit("Root key", lambda: sample.set({"root_key": 50}))
    user.select(*session.document.medium.items("patch"))
    drag(fetch_into(paths))
    user.leave()
    assert [sampler_chunk(path)[0] for path in paths] == [50, 60, 72]


def test_nothing_is_written_until_another_program_asks(user, session, drag, private_home):
    offered = []
    drag(lambda mime: offered.append(mime.hasUrls()))
    assert offered == [True]
    assert not list(private_home.rglob("*.wav"))


@pytest.mark.parametrize("leaves", [False, True])
def test_where_the_system_asks_at_the_start_the_files_are_written_once_the_pointer_leaves(
    user, session, drag, private_home, monkeypatch, leaves
):
    monkeypatch.setattr(dragging, "ASKS_AT_START", True)
    promised = []

    def system(mime):
        fetch_into(promised)(mime)
        assert not list(private_home.rglob("*.wav"))
        if leaves:
            QApplication.sendEvent(user.window.windowHandle(), QDragLeaveEvent())
            assert all(path.exists() for path in promised)

    drag(system)
    assert len(promised) == 3
    assert sorted(private_home.rglob("*.wav")) == (sorted(promised) if leaves else [])


@pytest.mark.parametrize(("label", "suffix"), [("SF2", ".sf2"), ("SFZ", ".sfz")])
def test_a_patch_leaves_as_one_instrument_in_the_chosen_format(user, session, drag, label, suffix):
    menu, paths = dragging.drag_format_menu(user.window.workspace, user.window), []
    next(action for action in menu.actions() if action.text() == label).trigger()
    user.select(*session.document.medium.items("patch"))
    drag(fetch_into(paths))
    drag(fetch_into(paths))
    assert [path.suffix for path in paths] == [suffix, suffix]
    assert paths[0] == paths[1]
    [take] = PLAYERS[suffix[1:]](paths[0], [(60, 100)], 0.1, 0.1)
    assert take.std() > 0.001


@pytest.mark.parametrize("form", ["sfz", "sf2", "decent", "multisample", "exs"])
def test_an_instrument_is_named_before_any_of_it_is_worked_out(session, form, monkeypatch):
    files = DraggedFiles.of(session.document.medium.items("patch"), form)
    with monkeypatch.context() as patched:
        patched.setattr(Hearing, "heard", None)
        patched.setattr(Audio, "read", None)
        [promised] = files.promise()
    assert files.write() == [promised]
    assert promised.stat().st_size > 100


def test_an_export_that_misses_the_drop_is_finished_and_offered(user, session, drag, monkeypatch):
    go_on, export, paths = threading.Event(), dragging.FilesMime._write, []
    monkeypatch.setattr(dragging, "PATIENCE", 10)
    monkeypatch.setattr(dragging.FilesMime, "_write", lambda *work: go_on.wait(10) and export(*work))
    drag(lambda mime: (fetch_into(paths)(mime), go_on.set()))
    assert not paths
    assert "3 files" in user.notice


def test_a_program_that_asks_only_after_the_drop_is_told_of_a_late_export(user, session, drag, monkeypatch):
    go_on, export = threading.Event(), dragging.FilesMime._write
    monkeypatch.setattr(dragging, "PATIENCE", 10)
    monkeypatch.setattr(dragging.FilesMime, "_write", lambda *work: go_on.wait(10) and export(*work))
    drag(lambda mime: QTimer.singleShot(0, lambda: (mime.urls(), go_on.set())), Qt.DropAction.CopyAction)
    assert "3 files" in user.notice


def test_a_failed_export_says_why(user, session, drag, monkeypatch):
    def full(items, progress):
        raise WavebankError("The disk is full.")

    monkeypatch.setattr(dragging.FilesMime, "_write", full)
    user.expect("OK")
    drag(fetch_into([]))
    assert "The disk is full." in user.read[-1]


def test_audio_from_memory_is_dragged_as_a_lasting_wav(user, monkeypatch):
    paths, halves = [], [sample_of(wave(period, 500), side=side) for period, side in ((50, "L"), (25, "R"))]
    monkeypatch.setattr(QDrag, "exec", lambda drag, _: fetch_into(paths)(drag.mimeData()))
    dragging.drag_audio_out(user.window, halves)
    heard, _ = soundfile.read(paths[0])
    assert np.allclose(heard.T, [half.audio.read() for half in halves], atol=1e-6)
