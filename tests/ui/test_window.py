import os
import shutil
import subprocess
import sys
import threading
from collections import Counter

import pytest
from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QAction, QTextDocument
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractItemView,
    QApplication,
    QLabel,
    QLineEdit,
    QToolButton,
    QWidget,
)

from app.formats.errors import WavebankError
from app.librarian.recovery import pending
from app.ui import application
from app.ui.common import waiting
from app.ui.faults import FaultCatcher
from app.ui.settings import Settings
from app.ui.theme import DARK, LIGHT, apply_theme, colours
from app.ui.workspace import Notice
from tests.ui.user import press

Key = Qt.Key


def test_the_empty_window_plays_the_demo(user):
    user.player.sounding = 1
    press(user.window.welcome, "Play the Demo")
    heard = user.workspace.shown.item
    assert len(user.workspace.sessions) == 1 and user.window.audition.is_playing
    user.qtbot.waitUntil(lambda: len(user.workspace.sessions) == 3, timeout=60_000)
    assert user.workspace.shown.item == heard and not user.player.told("note_off")
    assert not user.workspace.settings.recent_files()


def test_the_window_can_close_while_the_demo_opens(user, qtbot):
    user.do("demo")
    qtbot.waitUntil(lambda: bool(user.window._demo._task))
    user.leave()
    qtbot.wait(100)
    assert not user.workspace.sessions


def test_space_plays_the_first_of_many_and_says_when_there_is_nothing(user, session):
    told = []
    user.window.audition.message.connect(told.append)
    user.click(user.row("Keys.img", "All samples"))
    user.key(Key.Key_Space)
    assert (user.window.audition.keys_down, told) == ({48}, [])
    user.click(user.row("Keys.img"))
    user.key(Key.Key_Space)
    assert (user.window.audition.keys_down, told) == (set(), ["Select a sound to hear it."])


def test_a_report_goes_when_the_user_turns_to_another_image(user, session, image):
    user.workspace.notify.emit(Notice("Mind this", symbol="warning", session=session))
    user.workspace.notify.emit(Notice("Done", session=session))
    user.click(user.row("Keys.img", "All samples"))
    assert "Done" in user.notice
    user.open(image("Other"))
    assert "Done" not in user.notice
    assert "Mind this" in user.notice


def test_space_plays_escape_stops_and_arrows_play_when_asked(user, session):
    audition = user.window.audition
    user.click(user.row("Keys.img", "All samples", "Keys 48"))
    assert not audition.keys_down
    user.key(Key.Key_Space)
    assert audition.keys_down == {48}
    user.key(Key.Key_Escape)
    user.key(Key.Key_Down)
    assert not audition.keys_down
    user.do("autoplay")
    user.key(Key.Key_Down)
    assert audition.keys_down == {72}


def test_the_status_bar_follows_the_room(user, session, qtbot):
    qtbot.waitUntil(lambda: "3 of 512 samples" in user.window.status.room.text())
    user.select(session.document.medium.items("sample")[0])
    user.do("duplicate")
    qtbot.waitUntil(lambda: "4 of 512 samples" in user.window.status.room.text())


def test_a_name_with_markup_stays_text(user, session):
    sample = session.document.medium.items("sample")[0]
    session.edit("Rename", lambda: sample.set({"name": "<b>x</b> a&b"}))
    user.select(sample)
    tip = QTextDocument()
    tip.setHtml(user.view.currentIndex().data(Qt.ItemDataRole.ToolTipRole))
    assert "<b>x</b> a&b" in tip.toPlainText()

    def look(dialog):
        labels = [label for label in dialog.findChildren(QLabel) if "<b>" in label.text()]
        assert labels and all(label.textFormat() == Qt.TextFormat.PlainText for label in labels)
        dialog.accept()

    user.do("delete", look)
    assert user.window.commands["undo"].text() == "&Undo Delete “<b>x</b> a&&b”"

    def refuse():
        raise WavebankError("<b>y</b>")

    user.expect(look)
    assert not session.edit("<b>x</b>", refuse)


def test_no_two_actions_share_a_shortcut_and_all_are_in_a_menu(user):
    actions = {action for menu in user.window.findChildren(QWidget) for action in menu.actions()}
    everywhere = {a for a in actions if a.shortcutContext() == Qt.ShortcutContext.WindowShortcut}
    in_tree = set(user.window.browser.actions())
    for reachable in (everywhere | in_tree, actions - in_tree):  # the pages use the tree's keys for audio
        keys = Counter(key.toString() for action in reachable for key in action.shortcuts())
        assert [key for key, count in keys.items() if count > 1] == []
    user.window.menus.copy_to.aboutToShow.emit()
    menus = [*user.window.menus.bar.values(), user.window.menus.copy_to, user.window.menus.new_item]
    assert set(user.window.commands.values()) <= {action for menu in menus for action in menu.actions()}


def test_the_context_menu_offers_only_what_applies(user, session):
    def offered():
        return [action.text().replace("&", "") for action in user.window.menus.context_menu().actions()]

    assert "Close Image" in offered() and "Delete…" not in offered()
    user.select(session.document.medium.items("sample")[0])
    assert "Replace Audio…" in offered() and "Extract as Image…" not in offered()


def test_every_control_has_a_name(user, session):
    user.do("check")
    user.do("library")
    window = user.window
    for part in (window.browser, window.check_panel, window.library_panel, window.notices, window.welcome):
        for kind in (QAbstractButton, QAbstractItemView, QLineEdit):
            for control in part.findChildren(kind):
                is_named = control.accessibleName() or (kind is QAbstractButton and control.text())
                assert is_named or control.focusPolicy() == Qt.FocusPolicy.NoFocus, control


def test_it_fits_a_small_screen_with_both_panels_open(user, session):
    user.do("check")
    user.do("library")
    user.select(session.document.medium.items("sample")[0])
    smallest = user.window.minimumSizeHint()
    assert smallest.width() <= 1280 and smallest.height() <= 660


def test_a_button_with_a_style_sheet_follows_a_change_of_theme(user, session):
    user.select(session.document.medium.items("sample")[0])
    [tools] = [button for button in user.window.findChildren(QToolButton) if button.text() == "Tools"]
    apply_theme("light")
    tools.grab()
    apply_theme("dark")
    ink = tools.palette().buttonText().color()
    apply_theme("light")
    assert ink == DARK.text


def test_the_theme_and_the_layout_are_remembered(start):
    first = start()
    [dark] = [action for action in first.window.findChildren(QAction) if action.text() == "&Dark"]
    dark.trigger()
    assert colours() is DARK
    first.window.resize(780, 560)
    first.leave()
    apply_theme("light")
    assert colours() is LIGHT
    settings = Settings()
    assert settings.text("theme") == "dark"
    assert type(first.window)(settings, first.window.audition).height() == 560


def test_a_newer_programs_settings_are_left_alone(private_home):
    newer = "[General]\nversion=2\ntheme=sepia\n"
    (private_home / "settings.ini").write_text(newer)
    settings = Settings()
    assert settings.text("theme") == ""
    settings.setValue("theme", "dark")
    settings.sync()
    assert (private_home / "settings.ini").read_text() == newer
    assert Settings().text("theme") == "dark"


def test_about_gives_the_credits(user):
    user.do("about", "Close")
    assert all(name in user.read[-1] for name in ("FireNX70", "Gary J. Murakami", "FloppyFox"))


def test_cancelled_work_leaves_no_edit_and_the_window_alive(user, session, monkeypatch):
    monkeypatch.setattr(waiting, "_BEFORE_DIALOG", 1)

    def endless(fork, progress):
        assert threading.current_thread() is not threading.main_thread()
        fork.medium.items("sample")[0].set({"name": "Half done"})
        while True:
            progress(1, 2)

    timer = QTimer(interval=10)
    timer.timeout.connect(lambda: (dialog := QApplication.activeModalWidget()) and press(dialog, "Cancel"))
    timer.start()
    session.edit_in_background("Endless", endless, then=pytest.fail)
    timer.stop()
    assert not session.document.modified and not session.undo_stack.count()


def test_an_unexpected_error_shows_its_details_once_and_keeps_the_edits(user, session, qtbot):
    session.edit("Rename", lambda: session.document.medium.items("sample")[0].set({"name": "Kept"}))
    catcher, error = FaultCatcher(user.workspace), ZeroDivisionError("in a slot")
    user.expect(lambda dialog: (press(dialog, "Copy Details"), press(dialog, "Close")))
    for _ in range(2):
        catcher.catch(ZeroDivisionError, error, None)
        qtbot.wait(30)
    user.settle()
    assert "ZeroDivisionError: in a slot" in QApplication.clipboard().text()
    assert len(user.read) == 1 and session.document.modified


def test_unsaved_edits_are_offered_after_a_crash(start, image, private_home, tmp_path):
    path, first = image(), start()
    session = first.open(path)
    session.edit("Rename", lambda: session.document.medium.items("sample")[0].set({"name": "Unsaved"}))
    first.window.autosave.record()
    first.qtbot.waitUntil(lambda: not first.window.autosave._recording)
    [record] = private_home.rglob("*.recovery")
    left_behind = shutil.copy(record, tmp_path)
    first.leave()
    assert not pending()
    shutil.copy(left_behind, record)

    second = start()
    second.open(path)
    second.window.autosave.offer_recovered()
    press(second.window.notices, "Restore")
    assert second.titles() == ["Keys.img •"]
    assert second.titles("Keys.img", "All samples")[0] == "Unsaved"
    second.do("save")
    assert not list(private_home.rglob("*.recovery"))


_LAUNCH = """
import sys
from pathlib import Path
from app.ui.startup import Application
application = Application()
application.start([Path(sys.argv[1])])
print(*(name for name in ("numba", "soundfile", "soxr", "sounddevice", "mido", "app.formats.s7xx")
        if name in sys.modules), end="|")
window = application.window
window.workspace.selected.connect(application.exit)
application.exec()
print(window.workspace.selection.session.title)
window.close()
"""


def test_it_starts_without_the_heavy_libraries_and_opens_what_it_was_given(image):
    done = subprocess.run(
        [sys.executable, "-c", _LAUNCH, image()], capture_output=True, text=True, timeout=60
    )
    assert (done.returncode, done.stdout.strip()) == (0, "|Keys.img"), done.stderr


@pytest.mark.skipif(sys.platform != "linux", reason="other systems always have a display")
def test_without_a_display_it_says_so(monkeypatch, capsys):
    for name in {"DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"} & set(os.environ):
        monkeypatch.delenv(name)
    monkeypatch.setattr(application, "missing_libraries", list)
    assert application.run() == 1
    assert "no display" in capsys.readouterr().err


def test_the_library_has_the_keyboard_while_no_image_is_open(user):
    assert not user.window.transport.isVisible()
    user.do("library")
    assert user.window.transport.isVisible() and user.window.welcome.isVisible()


def test_no_two_entries_of_a_menu_share_their_letter(user):
    menus = user.window.menus
    for menu in (*menus.bar.values(), menus.new_item, user.window.pages.tools.ranges.menu):
        texts = [action.text().lower() for action in menu.actions() if "&" in action.text()]
        letters = [text[text.index("&") + 1] for text in texts]
        assert [text for text, letter in zip(texts, letters, strict=True) if letters.count(letter) > 1] == []
