import numpy as np
import pytest

from app.formats.document import Document
from app.librarian.importing import import_files
from app.ui.playback.audition import Audition
from app.ui.settings import Settings
from app.ui.window import MainWindow
from tests.audio_files import sixteen, write_wav
from tests.ui.pages.rig import FakePlayer, Rig, disk
from tests.ui.user import User


@pytest.fixture
def start(qtbot, tmp_path, monkeypatch):
    """Starts the program, as often as a test likes."""
    monkeypatch.setenv("HOME", str(tmp_path))
    users = []

    def start():
        window = MainWindow(Settings(), Audition(make_player=FakePlayer))
        users.append(User(qtbot, window))
        return users[-1]

    yield start
    for user in users:
        user.leave()
        user.window.deleteLater()
        assert not user.surprises


@pytest.fixture
def user(start):
    return start()


@pytest.fixture
def wavs(tmp_path):
    """Makes a folder of sines, one for each of these keys."""

    def wavs(name="Keys", notes=(48, 60, 72), seconds=0.2):
        folder = tmp_path / "audio" / name
        folder.mkdir(parents=True)
        time = np.arange(int(44100 * seconds)) / 44100
        for note in notes:
            tone = 0.4 * np.sin(2 * np.pi * 440 * 2 ** ((note - 69) / 12) * time)
            write_wav(folder / f"{name} {note}.wav", sixteen(tone), note=note)
        return folder

    return wavs


@pytest.fixture
def image(tmp_path, wavs):
    """Makes an image whose one patch has a name's three samples."""

    def image(name="Keys", kind="s760-floppy"):
        path = tmp_path / "images" / f"{name}.img"
        path.parent.mkdir(exist_ok=True)
        with Document.new(kind) as document:
            import_files(document.medium, [wavs(name)])
            document.save_as(path)
        return path

    return image


@pytest.fixture
def session(user, image):
    return user.open(image())


@pytest.fixture
def rig(qtbot):
    window = Rig()
    qtbot.addWidget(window, before_close_func=Rig.shut)
    window.open(disk())
    with qtbot.waitActive(window):
        window.show()
        window.activateWindow()
    return window
