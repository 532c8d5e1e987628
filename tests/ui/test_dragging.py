import threading
from pathlib import Path

import pytest
from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QDrag

from app.formats.errors import WavebankError
from app.ui import dragging
from tests.audio_files import sampler_chunk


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


def test_where_the_system_asks_at_the_start_the_files_are_ready(
    user, session, drag, private_home, monkeypatch
):
    monkeypatch.setattr(dragging, "ASKS_AT_START", True)
    ready = []
    drag(lambda _: ready.extend(private_home.rglob("*.wav")))
    assert len(ready) == 3


def test_an_export_that_misses_the_drop_is_finished_and_offered(user, session, drag, monkeypatch):
    go_on, export, paths = threading.Event(), dragging._export, []
    monkeypatch.setattr(dragging, "PATIENCE", 10)
    monkeypatch.setattr(dragging, "_export", lambda *work: go_on.wait(10) and export(*work))
    drag(lambda mime: (fetch_into(paths)(mime), go_on.set()))
    assert not paths
    assert "3 WAV files" in user.notice


def test_a_program_that_asks_only_after_the_drop_is_told_of_a_late_export(user, session, drag, monkeypatch):
    go_on, export = threading.Event(), dragging._export
    monkeypatch.setattr(dragging, "PATIENCE", 10)
    monkeypatch.setattr(dragging, "_export", lambda *work: go_on.wait(10) and export(*work))
    drag(lambda mime: QTimer.singleShot(0, lambda: (mime.urls(), go_on.set())), Qt.DropAction.CopyAction)
    assert "3 WAV files" in user.notice


def test_a_failed_export_says_why(user, session, drag, monkeypatch):
    def full(items, progress):
        raise WavebankError("The disk is full.")

    monkeypatch.setattr(dragging, "_export", full)
    user.expect("OK")
    drag(fetch_into([]))
    assert "The disk is full." in user.read[-1]
