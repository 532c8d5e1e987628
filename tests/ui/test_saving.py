import lzma
import os
import zipfile

import pytest
from PySide6.QtCore import Qt

from app.formats.document import Document
from app.ui.jobs.opening import open_path
from tests.ui.pages.rig import type_into
from tests.ui.user import files_mime, pick, press


def rename(session, name="Edited"):
    assert session.edit("Rename", lambda: session.document.medium.items("sample")[0].set({"name": name}))


def name_in(path):
    with Document.open(path) as document:
        return document.medium.items("sample")[0].name


def test_open_edit_save_and_reopen_from_the_recent_files(user, image):
    path = image()
    user.do("open", pick(path))
    rename(user.workspace.sessions[0])
    user.key(Qt.Key.Key_S, Qt.KeyboardModifier.ControlModifier)
    user.do("close")
    assert user.window.welcome.isVisible()
    press(user.window.welcome, "Keys.img")
    assert user.titles("Keys.img", "All samples")[0] == "Edited"


@pytest.mark.parametrize("command", ["save", "save_as", "close"])
def test_a_value_that_is_typed_but_not_confirmed_is_saved(user, session, tmp_path, command):
    path, sample = session.document.path, session.document.medium.items("sample")[0]
    user.select(sample)
    user.qtbot.waitUntil(lambda: user.window.pages.header.name.isVisible())
    type_into(user.window.pages.header.name, "Typed")
    assert sample.name == "Keys 48"
    answers = {"save": [], "save_as": [pick(tmp_path / "copy.img")], "close": ["Save"]}
    user.do(command, *answers[command])
    assert name_in(tmp_path / "copy.img" if command == "save_as" else path) == "Typed"


def test_undo_goes_back_past_a_save_to_the_first_bytes(user, session):
    path = session.document.path
    before = path.read_bytes()
    rename(session)
    user.do("save")
    assert path.read_bytes() != before
    user.do("undo")
    user.do("save")
    assert path.read_bytes() == before


def test_an_image_that_is_open_is_shown_and_not_opened_twice(user, session, tmp_path):
    assert user.drop(files_mime(session.document.path.parent / ".." / "images" / "Keys.img"))
    assert user.workspace.sessions == [session]


def test_a_file_that_is_no_image_is_named_with_the_reason(user, tmp_path):
    (path := tmp_path / "letter.txt").write_text("Dear Sir")
    user.drop(files_mime(path), answers=["OK"])
    assert "letter.txt cannot be opened" in user.read[-1]
    assert "not a Roland image" in user.read[-1]


def test_an_archive_asks_which_image(user, image, tmp_path):
    with zipfile.ZipFile(tmp_path / "two.zip", "w") as archive:
        for name in ("Keys", "Pad"):
            archive.write(image(name), f"{name}.img")

    def second(dialog):
        dialog.options.setCurrentRow(1)
        press(dialog, "Open")

    user.expect(second)
    assert open_path(user.workspace, tmp_path / "two.zip").document.medium.items("sample")[0].name == "Pad 48"


def test_a_packed_image_is_saved_as_a_plain_one_beside_it(user, image):
    plain = image()
    (packed := plain.with_name("Packed.img.xz")).write_bytes(lzma.compress(plain.read_bytes(), preset=0))
    rename(user.open(packed))
    user.do("save", "Save As…", lambda dialog: dialog.accept())
    assert name_in(plain.with_name("Packed.img")) == "Edited"
    assert name_in(packed) == "Keys 48"


def test_save_as_takes_the_form_from_the_list(user, session, tmp_path):
    user.do("save_as", pick(tmp_path / "gotek.img", kind="HFE"))
    assert (tmp_path / "gotek.hfe").read_bytes().startswith(b"HXCPICFE")
    assert user.titles() == ["gotek.hfe"]


def test_save_as_asks_before_it_replaces_a_file(user, session, tmp_path):
    (other := tmp_path / "other.img").write_bytes(b"precious")
    user.do("save_as", pick(other), "Cancel", lambda dialog: dialog.reject())
    assert other.read_bytes() == b"precious"
    user.do("save_as", pick(other), "Replace")
    assert name_in(other) == "Keys 48"


def test_save_as_refuses_the_file_of_another_open_image(user, session, image):
    user.open(image("Pad"))
    user.do("save_as", pick(session.document.path), "OK", lambda dialog: dialog.reject())
    assert name_in(session.document.path) == "Keys 48"


def test_a_change_on_disk_is_told_and_overwritten_only_on_request(user, session, image):
    path = session.document.path
    rename(session)
    image("Pad").replace(path)
    user.window.autosave.look_at_files()
    assert "Keys.img" in user.notice
    user.do("save", "Cancel")
    assert "changed on disk" in user.read[-1]
    assert name_in(path) == "Pad 48"
    user.do("save", "Overwrite")
    assert name_in(path) == "Edited"


def test_edits_outlive_a_vanished_folder(user, session, tmp_path):
    rename(session)
    session.document.path.unlink()
    session.document.path.parent.rmdir()
    user.do("save", "Save As…", pick(tmp_path / "rescued.img"))
    assert name_in(tmp_path / "rescued.img") == "Edited"


def test_a_large_image_that_shrinks_is_told_of_once_and_the_window_still_draws(user, image):
    path = image(kind="s760-disk")
    user.open(path)
    os.truncate(path, 1000)
    user.window.autosave.look_at_files()
    user.window.browser.refresh()
    user.view.expandAll()
    user.window.grab()  # paints at once, and an exception in that fails the test
    user.window.autosave.look_at_files()
    told = [line for notice in user.window.notices.notices for line in notice.lines]
    assert told == ["Keys.img has become shorter since it was opened."]


def test_closing_asks_and_each_answer_is_kept_to(user, session):
    path = session.document.path
    rename(session)
    user.do("quit", "Cancel")
    assert user.window.isVisible() and session.document.modified
    user.do("close", "Don’t Save")
    assert name_in(path) == "Keys 48"
    rename(user.open(path))
    user.do("quit", "Save")
    assert name_in(path) == "Edited"
    assert not user.window.isVisible()


def test_cancelling_the_save_of_a_new_image_keeps_the_window_open(user, wavs):
    user.drop(files_mime(wavs()), answers=["Create", "Import"])
    user.do("quit", "Save", lambda dialog: dialog.reject())
    assert user.window.isVisible() and user.workspace.sessions[0].document.modified
