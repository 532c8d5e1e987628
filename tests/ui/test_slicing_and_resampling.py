"""Two tasks from start to end, by clicks: a break onto keys and a Gotek, and two floppies onto one."""

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from app.formats.document import Document
from app.librarian.importing import import_files
from app.librarian.rendering import RATE
from tests.audio_files import sixteen, write_wav
from tests.differences import faults
from tests.librarian.waves import drum_break
from tests.sounds import cents, hertz, render_notes
from tests.ui.user import LEFT, pick, press, words_of


def choose(user, menu, caption, *answers):
    """Click a menu of the menu bar, and then one of its entries."""
    user.expect(*answers)
    bar, opened = user.window.menuBar(), user.window.menus.bar[menu]
    QTest.mouseClick(bar, LEFT, pos=bar.actionGeometry(opened.menuAction()).center())
    [entry] = [action for action in opened.actions() if action.text().replace("&", "") == caption]
    assert entry.isEnabled()
    QTest.mouseClick(opened, LEFT, pos=opened.actionGeometry(entry).center())
    user.settle()


def new_image_with(user, kind, wav):
    def create(dialog):
        dialog.kinds.setCurrentIndex(dialog.kinds.findData(kind))
        press(dialog, "Create")

    user.expect(create)
    press(user.window.welcome, "New Image…")
    user.settle()
    choose(user, "&File", "Import Audio…", pick(wav), "Import")
    return user.workspace.sessions[0]


def likeness(one, other):
    return np.dot(one, other) / np.linalg.norm(one) / np.linalg.norm(other)


@pytest.mark.parametrize("kind", ["s760-floppy", "s770-floppy", "s550-floppy"])
def test_a_break_is_sliced_onto_keys_and_saved_for_a_gotek(user, tmp_path, kind):
    audio, starts = drum_break(30000)
    session = new_image_with(user, kind, write_wav(tmp_path / "Break.wav", sixteen(audio), 30000))
    (stick := tmp_path / "stick").mkdir()

    def save(dialog):
        dialog.folder.selectAll()
        QTest.keyClicks(dialog.folder, str(stick))
        press(dialog, "Save")

    choose(user, "&Sample", "Slice…", "Make Patch")
    assert "18 slices, on C2 to F3" in user.read[-1]
    assert user.window.pages.binding.item == session.document.medium.items("patch")[1]
    choose(user, "&File", "Save for Emulator…", save)
    assert "Saved for a Gotek as Break.hfe" in user.notice
    with Document.open(stick / "Break.hfe") as saved:
        patch = saved.medium.items("patch")[1].heard()
        for key, start in enumerate(starts, 36):
            heard = render_notes(patch, [key], 127, 0.1, 0.1)[:, 0]
            hit = audio[start : start + 3000]
            spectra = (np.abs(np.fft.rfft(sound))[:1200].reshape(-1, 20).sum(1) for sound in (heard, hit))
            assert likeness(*spectra) > 0.95, key
        assert faults(saved.medium) == []


def test_slices_that_do_not_fit_leave_the_dialog_open_with_its_cuts(user, tmp_path):
    wav = write_wav(tmp_path / "Break.wav", sixteen(np.tile(drum_break(30000)[0], 3)[:210_000]), 30000)
    session = new_image_with(user, "s550-floppy", wav)

    def try_both(dialog):
        assert "31 slices, on C2 to F#4: there is no room for more" in words_of(dialog)
        QTest.mouseClick(dialog.shared, LEFT, pos=dialog.shared.rect().center() * 0.1)
        press(dialog, "Make Patch")
        assert (dialog.isVisible(), "It does not fit" in words_of(dialog)) == (True, True)
        QTest.keyClick(dialog.shared, Qt.Key.Key_Space)
        press(dialog, "Make Patch")

    choose(user, "&Sample", "Slice…", try_both)
    assert (len(session.document.medium.items("tone")), session.undo_stack.count()) == (32, 2)


def test_slicing_a_patch_of_several_samples_asks_which(user, session):
    user.select(session.document.medium.find("patch:0"))

    def take_the_last(dialog):
        dialog.options.setCurrentRow(2)
        press(dialog, "Slice")

    choose(user, "&Sample", "Slice…", take_the_last, "Cancel")
    assert "Slice “Keys 72” onto keys" in user.read[-1]
    assert not session.document.modified


@pytest.mark.parametrize("row", [(), ("All patches", "Strings")], ids=["the image", "the patch"])
def test_a_patch_that_needs_two_floppies_is_brought_onto_one(user, wavs, tmp_path, row):
    notes, path = (48, 55, 60, 67, 72), tmp_path / "Strings.img"
    with Document.new("s760-floppy") as document:
        import_files(document.medium, [wavs("Strings", notes, seconds=5)])
        document.save_as(path)
    user.open(path)
    user.click(user.row("Strings.img", *row))
    user.qtbot.waitUntil(lambda: "on 2 disks" in words_of(user.window.statusBar()))
    offers = []

    def accept_the_proposal(dialog):
        offers.extend(dialog.rates.itemText(dialog.rates.currentIndex() + step) for step in (-1, 0))
        press(dialog, "Resample")

    choose(user, "&Sample", "Resample…", accept_the_proposal)
    assert offers == ["30 kHz · 1.5 MB · 2 floppies", "24 kHz · 1.2 MB · 1 floppy"]
    assert "on 1 floppy instead of 2" in user.read[-1]
    assert "on 1 floppy instead of 2" in user.window.pages.notice.text()
    choose(user, "&File", "Save")
    (alone := tmp_path / "alone").mkdir()
    (alone / "Strings.img").write_bytes(path.read_bytes())
    with Document.open(alone / "Strings.img") as saved:
        assert (saved.warnings(), faults(saved.medium)) == ([], [])
        for note in notes:
            heard = render_notes(saved.medium.find("patch:0").heard(), [note], 127, 5, 5)[-RATE:, 0]
            assert abs(cents(hertz(heard, RATE) / (440 * 2 ** ((note - 69) / 12)))) < 1
