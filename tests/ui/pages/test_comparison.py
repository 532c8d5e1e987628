"""Marks on changed values, the key that switches to the saved sound, and reverting."""

import numpy as np
import pytest
from PySide6.QtCore import QPointF, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from app.audio.engine import Engine
from app.ui.widgets.envelope import EnvelopeView
from app.ui.widgets.filter_curve import FilterView
from app.ui.widgets.form import Form
from app.ui.widgets.key_map_editor import KeyMapEditor
from app.ui.widgets.mixer import MixerTable
from tests.ui.pages.rig import cell, click, drag, over

Key, CONTROL = Qt.Key, Qt.KeyboardModifier.ControlModifier
RATE = 44100


@pytest.fixture
def rig(rig, tmp_path):
    rig.session.document.save_as(tmp_path / "saved.img")
    return rig


def press(key, modifiers=Qt.KeyboardModifier.NoModifier):
    QTest.keyClick(QApplication.focusWidget(), key, modifiers)


def test_a_changed_value_is_marked_and_its_mark_reverts_it_alone(rig):
    sample = rig.visit("sample", "Mid")
    rig.type("loop_tune", "9")
    rig.type("root_key", "40")
    marks = rig.shown(Form).marks
    assert sorted(marks) == ["loop_tune", "root_key"] and "Saved: 60 · C4" in marks["root_key"].toolTip()
    click(marks["root_key"], marks["root_key"].rect().center())
    assert (sample.record["root_key"], sample.record["loop_tune"]) == (60, 9)
    assert [marks[key].isVisible() for key in sorted(marks)] == [True, False]


def test_the_key_reverts_the_field_that_was_just_confirmed(rig):
    sample = rig.visit("sample", "Mid")
    rig.type("loop_tune", "9")
    press(Key.Key_Backspace, CONTROL)
    assert (sample.record["loop_tune"], rig.undo.count()) == (0, 2)


def test_the_keys_that_revert_neither_delete_a_word_nor_clear_a_zone(rig):
    patch = rig.visit("patch", "Split", tab="Settings")
    before = patch.record.data
    rig.type("level", "90")
    rig.editor("level").setFocus()
    press(Key.Key_Backspace, CONTROL)
    assert patch.record.data == before
    rig.visit("patch", "Split", tab="Patch")
    keys = rig.shown(KeyMapEditor)
    click(keys, over(keys, 60.5))
    press(Key.Key_Delete)
    assert patch.record.data != before
    press(Key.Key_Backspace, CONTROL)
    assert patch.record.data == before


def test_a_tables_cell_is_marked_and_reverted(rig):
    performance = rig.visit("performance", "Set")
    rig.host.binding.set({"part_1_level": 10, "part_2_level": 20})
    table = rig.shown(MixerTable)
    table.setFocus()
    table.setCurrentIndex(cell(table, 1, "Level"))
    press(Key.Key_Backspace, CONTROL)
    assert [performance.record[f"part_{n}_level"] for n in (1, 2)] == [10, 127]
    assert [table.fields.look(cell(table, row, "Level")).is_changed for row in (0, 1)] == [True, False]


def test_saving_clears_the_marks(rig, qtbot):
    rig.visit("sample", "Mid")
    rig.type("loop_tune", "9")
    qtbot.waitUntil(rig.host.comparison.isVisible)
    rig.session.document.save()
    rig.session.mark_saved()
    assert not rig.shown(Form).marks["loop_tune"].isVisible() and not rig.host.comparison.isVisible()


def test_an_edit_while_comparing_is_heard(rig):
    patch = rig.visit("patch", "Split", tab="Settings")
    rig.type("level", "90")
    press(Key.Key_C)
    assert rig.audition.instrument != patch.instrument() and "saved sound" in rig.transport.status.text()
    rig.type("level", "80")
    rig.audition.catch_up()
    assert rig.audition.instrument == patch.instrument() and not rig.host.comparison.compare.isChecked()


def heard(instrument):
    """The brightness of middle C in hertz, and the seconds that it takes to reach its peak."""
    engine = Engine(RATE)
    engine.load(instrument)
    engine.note_on(60, 100)
    engine.render(stereo := np.zeros((RATE, 2), np.float32))
    audio = stereo.mean(axis=1)
    power = np.abs(np.fft.rfft(audio)) ** 2
    return (power * np.arange(len(power))).sum() / power.sum(), np.abs(audio).argmax() / RATE


def test_the_real_piano_is_made_darker_and_slower_compared_and_reverted(user, real_image, qtbot):
    path = real_image("s550-floppy.out")
    session, window = user.open(path), user.window
    patch = user.click(user.row(path.name, "E.Piano 1 vm"))
    original = patch.instrument()

    def shown(kind):
        return next(widget for widget in window.findChildren(kind) if widget.isVisible())

    for kind, handle, way in ((FilterView, 1, -100), (EnvelopeView, 0, 90)):
        view = shown(kind)
        view.setFocus()
        drag(view, view.handles()[handle].at, view.handles()[handle].at + QPointF(way, 0))
    edited = patch.instrument()
    for before, after in zip(original.zones, edited.zones, strict=True):
        assert after.filter.sweep.cents < before.filter.sweep.cents
        assert after.amplitude.attack[0].seconds > before.amplitude.attack[0].seconds
    (bright, quick), (dark, slow) = heard(original), heard(edited)
    assert dark < 0.85 * bright and slow > quick + 0.02
    qtbot.waitUntil(lambda: all(block.face.is_changed for block in shown(KeyMapEditor).blocks))

    user.key(Key.Key_Space)
    for wanted in (original, edited):
        user.key(Key.Key_C)
        [loaded] = user.player.told("load")[-1]
        assert (heard(loaded), loaded.source) == (heard(wanted), patch.id)
    assert (len(user.player.told("note_on")), user.player.told("note_off")) == (1, [])

    user.key(Key.Key_Backspace, CONTROL | Qt.KeyboardModifier.ShiftModifier)
    assert session.undo_stack.count() == 3
    session.document.write_copy(copy := path.with_name("reverted.out"), "plain")
    assert copy.read_bytes() == path.read_bytes()
