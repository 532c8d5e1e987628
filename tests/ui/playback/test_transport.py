from dataclasses import replace

import pytest
from PySide6.QtCore import QPointF, QSettings, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QWidget

from app.audio.player import STARTING, Event, State
from app.ui.playback import audition, instrument_loader
from app.ui.playback.transport import Transport
from app.ui.widgets.fader_table import FaderTable
from app.ui.widgets.form import Form
from app.ui.widgets.key_map_editor import KeyMapEditor
from tests.ui.pages.rig import cell, click, disk, drag, kit, open_cell, type_into

Key = Qt.Key


def entries(button):
    button.menu().aboutToShow.emit()
    return {action.text(): action for action in button.menu().actions()}


@pytest.mark.parametrize(
    ("kind", "name", "key"), [("sample", "High", 84), ("partial", "Low", 33), ("patch", "Split", 60)]
)
def test_space_plays_the_selection_at_a_fitting_key_until_it_is_pressed_again(rig, kind, name, key):
    item = rig.visit(kind, name)
    rig.audition.toggle()
    assert [call for call in rig.player.calls if call[0] != "start"][-2:] == [
        ("load", item.instrument()),
        ("note_on", key, 100),
    ]
    rig.audition.toggle()
    assert rig.player.calls[-1] == ("note_off", key)


def test_a_sound_that_has_ended_is_played_again_at_once(rig, qtbot):
    rig.visit("sample", "Mid")
    rig.player.sounding = 1
    with qtbot.waitSignal(rig.audition.ticked):
        rig.audition.toggle()
    rig.player.sounding = 0
    qtbot.waitUntil(lambda: not rig.audition.is_playing, timeout=2000)
    rig.audition.toggle()
    assert len(rig.player.told("note_on")) == 2


def test_a_note_waits_for_the_engines_first_start(rig, qtbot, monkeypatch):
    monkeypatch.setattr(audition, "_ONSET", 0)
    rig.player.state = State(problem=STARTING)
    rig.visit("sample", "Mid")
    with qtbot.waitSignal(rig.audition.ticked):
        rig.audition.play()
    assert rig.audition.is_playing


def test_a_performance_is_made_ready_in_the_background_and_follows_edits(rig, qtbot):
    performance = rig.select(rig.medium.items("performance")[0])
    qtbot.waitUntil(lambda: rig.audition.instrument == performance.instrument())
    rig.host.binding.set({"part_1_level": 10})
    assert rig.audition.instrument != performance.instrument()
    rig.audition.play()
    assert rig.player.told("load")[-1] == (performance.instrument(),)


@pytest.mark.parametrize("voices", [0, 1])
def test_a_drag_is_loaded_as_it_goes_only_while_a_note_sounds(rig, qtbot, monkeypatch, voices):
    """The edits come far more often than the wait after one, which is lengthened for a busy machine."""
    monkeypatch.setattr(instrument_loader, "_AFTER_EDIT", 600)
    patch = rig.visit("patch", "Split")
    rig.audition.catch_up()
    rig.player.sounding, before = voices, len(rig.player.told("load"))
    for level in range(40, 120):
        rig.host.binding.set({"level": level}, merge="drag")
        qtbot.wait(10)
    assert (len(rig.player.told("load")) > before) == bool(voices)
    qtbot.waitUntil(lambda: rig.player.told("load")[-1] == (patch.instrument(),))


def test_another_selection_ends_the_note_and_escape_ends_all(rig):
    rig.visit("sample", "Mid")
    rig.audition.play()
    rig.visit("sample", "Low")
    assert rig.player.told("note_off") == [(60,)]
    rig.audition.play()
    rig.audition.stop()
    assert (rig.player.calls[-1], rig.transport.keyboard.sounding) == (("stop_all",), set())


def test_the_keyboard_shows_zones_and_takes_velocity_from_the_click(rig, qtbot):
    rig.visit("patch", "Split")
    keyboard = rig.transport.keyboard
    qtbot.waitUntil(lambda: bool(keyboard.zones))
    assert [keyboard.zones[key][0].source for key in (47, 48)] == [
        rig.item("partial", n).id for n in ("Low", "Mid")
    ]
    face = keyboard.piano().rect(62)
    for y in (face.top() + 3, face.bottom() - 2):
        click(keyboard, QPointF(face.center().x(), y))
    (first, soft), (second, loud) = rig.player.told("note_on")
    assert (first, second) == (62, 62) and soft < 20 and loud > 120


def test_a_glide_over_the_keys_leaves_none_down(rig):
    keyboard = rig.transport.keyboard
    drag(keyboard, *(keyboard.piano().rect(key).bottomLeft() + QPointF(5, -3) for key in (60, 67)), steps=12)
    assert [key for key, _ in rig.player.told("note_on")] == [60, 62, 64, 65, 67]
    assert (len(rig.player.told("note_off")), keyboard.sounding) == (5, set())


def test_letters_play_but_never_in_a_field(rig):
    rig.visit("patch", "Split")
    picture = rig.shown(KeyMapEditor)
    picture.setFocus()
    QTest.keyClicks(picture, "awxa")
    QTest.keyClick(picture, Key.Key_S, Qt.KeyboardModifier.ControlModifier)
    QTest.keyPress(picture, Key.Key_D)
    rig.visit("patch", "Split", tab="Settings")
    rig.type("level", "asd", confirm=False)
    assert [key for key, _ in rig.player.told("note_on")] == [60, 61, 72, 76]
    assert (len(rig.player.told("note_off")), rig.editor("level").text()) == (4, "asd")


def test_midi_notes_and_levels_are_shown(rig, qtbot):
    rig.visit("patch", "Split")
    rig.player.level = (1, 0)
    rig.player.report(Event("note", key=64, velocity=90))
    qtbot.waitUntil(lambda: rig.transport.meter.shares == [1, 0])
    assert rig.transport.keyboard.sounding == rig.shown(KeyMapEditor).sounding == {64}
    rig.player.report(Event("note", key=64))
    qtbot.waitUntil(lambda: not rig.transport.keyboard.sounding)


def test_it_says_why_it_is_silent(rig, qtbot):
    partial = rig.item("partial", "Mid")
    partial.set({"slot_1_sample": "off"})
    rig.select(partial)
    with qtbot.waitSignal(rig.audition.message):
        rig.audition.play()
    assert "has nothing to play" in rig.transport.status.text()
    rig.player.state = replace(rig.player.state, ready=False, problem="There is no audio device.")
    rig.player.report(Event("state"))
    qtbot.waitUntil(lambda: rig.transport.status.text() == "There is no audio device.")


def test_devices_and_volume_are_chosen_and_remembered(rig, qtbot, tmp_path):
    transport, settings = rig.transport, QSettings(str(tmp_path / "s.ini"), QSettings.Format.IniFormat)
    entries(transport.outputs)["<b>Card</b> && more"].trigger()
    entries(transport.midi_inputs)["Keys"].trigger()
    QTest.keyClick(transport.volume, Key.Key_Home)
    chosen = [("set_volume", 0), ("set_output", "<b>Card</b> & more"), ("set_midi_input", "Keys")]
    assert set(chosen) <= set(rig.player.calls)
    transport.save_state(settings)
    rig.player.state = replace(rig.player.state, midi_inputs=())
    qtbot.addWidget(later := Transport(rig.audition))
    later.restore_state(settings)
    assert rig.player.calls[-3:] == chosen
    assert entries(later.midi_inputs)["Keys (not connected)"].isChecked()


def test_the_play_button_plays_and_stops(rig):
    rig.visit("sample", "Mid")
    button = rig.transport.play
    click(button, button.rect().center())
    assert (rig.player.told("note_on"), button.text()) == ([(60, 100)], "Stop")
    click(button, button.rect().center())
    assert (rig.player.told("note_off"), button.text()) == ([(60,)], "Play")


@pytest.mark.parametrize("where", ["form", "title", "table"])
def test_space_and_the_letters_play_after_enter_in_a_field(user, session, where):
    user.select(session.document.medium.items("partial")[0])
    shown = {type(widget): widget for widget in user.window.pages.findChildren(QWidget) if widget.isVisible()}
    if where == "table":
        field = open_cell(shown[FaderTable], cell(shown[FaderTable], 0, "Level"))
    else:
        field = shown[Form].editors["level"] if where == "form" else user.window.pages.header.name
    type_into(field, "99\r")
    QApplication.processEvents()
    user.key(Key.Key_S)
    user.key(Key.Key_Space)
    assert ([key for key, _ in user.player.told("note_on")], session.undo_stack.count()) == ([62, 48], 1)


def test_tab_goes_on_from_a_confirmed_field_and_a_digit_goes_back_into_it(rig):
    patch = rig.visit("patch", "Split", tab="Settings")
    rig.editor("level").setFocus()
    QTest.keyClick(rig.editor("level"), Key.Key_Tab)
    following = QApplication.focusWidget()
    rig.type("level", "90")
    for key in (Key.Key_8, Key.Key_5, Key.Key_Return, Key.Key_Tab):
        QTest.keyClick(QApplication.focusWidget(), key)
    assert (patch.record["level"], QApplication.focusWidget()) == (85, following)


def test_the_letter_keys_go_to_a_drum_kits_octave_and_come_back(rig):
    rig.open(disk(kit()))
    for name in ("Kit", "Split"):
        rig.visit("patch", name)
        rig.audition.catch_up()
        rig.shown(KeyMapEditor).setFocus()
        QTest.keyClick(QApplication.focusWidget(), Key.Key_A)
    assert [key for key, _ in rig.player.told("note_on")] == [36, 60]
