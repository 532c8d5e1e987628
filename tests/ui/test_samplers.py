"""System programs and the sampler's memory, in the window."""

import pytest

from app.formats.document import Document
from app.librarian.importing import import_files
from tests import system_disks
from tests.builders import saved
from tests.ui.user import files_mime, pick, words_of


def page_says(user, words):
    user.qtbot.waitUntil(lambda: words in words_of(user.window.pages))


@pytest.mark.parametrize("on_the_row", [True, False])
def test_a_dropped_system_disk_gives_its_program_in_one_undo_step(user, tmp_path, on_the_row):
    session = user.open(saved("s760-disk", tmp_path))
    page_says(user, "It holds no system program")
    row = user.row("s760-disk.img") if on_the_row else None
    user.drop(files_mime(system_disks.s760_floppy(tmp_path)), row, answers=["Copy System"])
    page_says(user, "It holds the S-760 system 2.11.")
    assert "no sampler has been started" in user.notice
    assert len(session.document.medium.items("sample")) == 5
    user.do("undo")
    page_says(user, "It holds no system program")
    assert not session.document.modified


def test_a_dropped_disk_with_sounds_can_be_opened_instead(user, tmp_path):
    session = user.open(saved("s550-floppy", tmp_path))
    user.drop(files_mime(system_disks.s5xx_floppy(tmp_path)), user.row("s550-floppy.img"), answers=["Open"])
    user.qtbot.waitUntil(lambda: len(user.workspace.sessions) == 2)
    assert not session.document.modified
    page_says(user, "It holds the S-550 system 1.12.")


def test_a_dropped_disk_of_another_machine_opens_and_the_status_bar_says_why(user, tmp_path):
    session = user.open(saved("s330-floppy", tmp_path))
    user.drop(files_mime(system_disks.s5xx_floppy(tmp_path)), user.row("s330-floppy.img"))
    user.qtbot.waitUntil(lambda: len(user.workspace.sessions) == 2)
    assert "for another machine" in user.window.statusBar().news.text()
    assert not session.document.modified


def test_a_dropped_disk_with_only_a_program_is_refused_with_the_true_reason(user, tmp_path):
    user.open(saved("s770-disk", tmp_path))
    user.drop(files_mime(system_disks.s760_floppy(tmp_path)), user.row("s770-disk.img"), answers=["OK"])
    assert "has its audio where the program would go" in user.read[-1]


def test_the_menu_copies_the_right_program_and_refuses_the_wrong_one(user, tmp_path):
    session = user.open(saved("s770-disk", tmp_path))
    user.do("system", pick(system_disks.s760_floppy(tmp_path)), lambda dialog: dialog.reject())
    assert "has its audio where the program would go" in user.read[-1]
    assert not session.document.modified
    user.do("system", pick(system_disks.s7xx_disk(tmp_path, "S-770")))
    page_says(user, "It holds the S-770 system 2.19.")


def test_the_status_bar_weighs_the_selection_against_a_memory_that_is_remembered(start, wavs, tmp_path):
    path = tmp_path / "Large.img"
    with Document.new("s760-disk", 8) as document:
        import_files(document.medium, [wavs("Long", seconds=10)])
        document.save_as(path)
    user = start()
    medium = user.open(path).document.medium
    fit = user.window.statusBar().memory
    user.qtbot.waitUntil(lambda: fit.verdict.text() == "2.5 MB fits my")
    fit.sizes.setCurrentIndex(0)
    user.qtbot.waitUntil(lambda: fit.verdict.text() == "2.5 MB is too much for my")
    user.select(medium.find("sample:0"))
    user.qtbot.waitUntil(lambda: fit.verdict.text() == "864 KB fits my")
    assert start().window.statusBar().memory.sizes.currentText() == "2 MB sampler"
