import sys
from pathlib import Path

import pytest
from PySide6.QtGui import QImage

from app import desktop
from app.ui.common.messages import ask
from app.ui.jobs.shortcut import add_or_remove, icon_file
from app.ui.open_requests import OpenRequests
from tests.ui.user import press


@pytest.mark.parametrize(("format", "magic"), [("png", b"\x89PNG"), ("ico", b"\0\0\1\0"), ("icns", b"icns")])
def test_the_icon_comes_in_each_systems_format(qapp, format, magic):
    data = icon_file(format)
    assert data.startswith(magic)
    assert QImage.fromData(data, format).width() == 256


@pytest.mark.skipif(sys.platform == "win32", reason="it would change the user's own registry")
def test_the_shortcut_is_added_and_removed_only_when_the_user_says_so(user, tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path / "share"))
    for answer, exists in (("Cancel", False), ("Add", True), ("Cancel", True), ("Remove", False)):
        user.expect(answer)
        add_or_remove(user.workspace)
        assert desktop.shortcut().path.exists() == exists


def test_images_dropped_on_the_dock_open_but_not_the_words_of_the_command_line(user, image, monkeypatch):
    first, second, named = image("First"), image("Second"), image("Named")
    monkeypatch.setattr(sys, "orig_argv", ["python", __file__, str(named)])
    requests = OpenRequests(user.workspace)
    for path in (Path(__file__), named, first, second):
        requests.add(path)
    user.qtbot.waitUntil(lambda: user.titles() == ["First.img", "Second.img"])
    requests.end_start_up()
    requests.add(named)
    user.qtbot.waitUntil(lambda: len(user.titles()) == 3)


def test_a_drop_on_the_dock_waits_for_an_open_dialog(user, image):
    requests, path = OpenRequests(user.workspace), image()

    def answer(dialog):
        requests.add(path)
        user.qtbot.wait(400)
        assert not user.titles()
        press(dialog, "Yes")

    user.expect(answer)
    ask(user.window, "Ready?", "", ["Yes"])
    user.qtbot.waitUntil(lambda: user.titles() == ["Keys.img"])
