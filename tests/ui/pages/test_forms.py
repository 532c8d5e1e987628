import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QAction
from PySide6.QtTest import QTest

from app.formats.schema.fields import NO_LINK
from app.ui.widgets.field_table import FieldTable
from tests.ui.pages.rig import cell, click, open_cell, pick, type_into, wheel

Key = Qt.Key


def test_a_typed_value_is_stored_as_one_undo_step(rig):
    patch = rig.visit("patch", "Split", tab="Settings")
    before = rig.editor("level").text()
    rig.type("level", "90")
    assert (patch.record["level"], rig.undo.count(), rig.undo.undoText()) == (90, 1, "Change Patch Level")
    rig.undo.undo()
    assert rig.editor("level").text() == before != "90"


@pytest.mark.parametrize(
    ("key", "typed", "stored", "shown"),
    [
        ("root_key", "a3", 57, "57 · A3"),
        ("loop_end", "7,000", 7000, "7000"),
        ("loop_tune", "-7 cents", -7, "-7 cents"),
    ],
)
def test_numbers_are_typed_as_people_write_them(rig, key, typed, stored, shown):
    sample = rig.visit("sample", "Mid")
    rig.type(key, typed)
    assert (sample.record[key], rig.editor(key).text()) == (stored, shown)


@pytest.mark.parametrize(("typed", "reason"), [("7000", "0 to 5999"), ("soon", "'soon'"), ("", "''")])
def test_a_refused_value_says_why_in_the_forms_words(rig, typed, reason):
    rig.visit("sample", "Mid")
    rig.editor("loop_start").setFocus()
    rig.editor("loop_start").selectAll()
    QTest.keyClick(rig.editor("loop_start"), Key.Key_Backspace)
    rig.type("loop_start", typed)
    assert "Loop Start cannot be" in rig.notice and reason in rig.notice
    assert (rig.editor("loop_start").text(), rig.undo.count()) == ("2000", 0)


def test_an_unconfirmed_value_lands_in_its_own_item(rig):
    first, second = rig.visit("sample", "Low"), rig.item("sample", "Mid")
    rig.type("loop_tune", "9", confirm=False)
    rig.select(second)
    rig.host.commit()
    assert (first.record["loop_tune"], second.record["loop_tune"]) == (9, 0)
    assert rig.editor("loop_tune").text() == "0 cents"


def test_commit_stores_what_is_being_typed_in_a_title_a_table_and_a_hex_field(rig):
    partial = rig.visit("partial", "Mid")
    type_into(rig.host.header.name, "Cello")
    rig.host.commit()
    table = rig.shown(FieldTable)
    type_into(open_cell(table, cell(table, 0, "Level")), "33")
    rig.host.commit()
    assert (partial.name, partial.record["slot_1_level"]) == ("Cello", 33)
    volume = rig.visit("volume", "Set", tab="Advanced")
    rig.type("bytes_10", "ab" * 16, confirm=False)
    rig.host.commit()
    assert volume.record["bytes_10"] == " ".join(["ab"] * 16)


def test_escape_drops_what_was_typed(rig):
    rig.visit("sample", "Low")
    rig.type("loop_tune", "9", confirm=False)
    QTest.keyClick(rig.editor("loop_tune"), Key.Key_Escape)
    rig.host.commit()
    assert (rig.editor("loop_tune").text(), rig.undo.count()) == ("0 cents", 0)


def test_undo_reaches_the_document_from_a_field(rig):
    undo = QAction(rig, shortcut="Ctrl+Z")
    undo.triggered.connect(rig.undo.undo)
    rig.addAction(undo)
    sample = rig.visit("sample", "Low")
    rig.type("loop_tune", "9")
    QTest.keyClick(rig.editor("loop_tune"), Key.Key_Z, Qt.KeyboardModifier.ControlModifier)
    assert sample.record["loop_tune"] == 0


def test_a_stored_value_out_of_range_is_flagged_and_kept(rig):
    patch = rig.item("patch", "Split")
    patch.store(patch.record.updated({"level": 200, "output": 77, "priority": 5}))
    rig.select(patch, tab="Settings")
    for key in ("level", "output", "priority"):
        editor = rig.editor(key)
        assert "out of range" in editor.toolTip()
        editor.setFocus()
        QTest.keyClick(editor, Key.Key_Return)
    rig.type("fine_tune", "3")
    assert (rig.editor("level").text(), rig.editor("output").placeholderText()) == ("⚠ 200", "⚠ 77")
    assert [patch.record[key] for key in ("level", "output", "priority", "fine_tune")] == [200, 77, 5, 3]


@pytest.mark.parametrize("key", ["fine_tune", "output"])
def test_the_wheel_changes_only_the_field_that_has_the_focus(rig, key):
    patch = rig.visit("patch", "Split", tab="Settings")
    before = patch.record[key]
    rig.editor("level").setFocus()
    wheel(rig.editor(key), 1)
    assert patch.record[key] == before
    rig.editor(key).setFocus()
    wheel(rig.editor(key), 1)
    assert abs(patch.record[key] - before) == 1


def test_a_run_of_steps_is_one_undo_step_and_stops_at_the_limit(rig):
    sample = rig.visit("sample", "Low")
    rig.type("loop_start", "5997")
    for _ in range(5):
        QTest.keyClick(rig.editor("loop_start"), Key.Key_Up)
    assert (sample.record["loop_start"], rig.undo.count(), rig.notice) == (5999, 2, "")


def test_steps_in_two_items_are_two_undo_steps(rig):
    for name in ("Low", "Mid"):
        rig.visit("sample", name)
        rig.editor("loop_tune").setFocus()
        QTest.keyClick(rig.editor("loop_tune"), Key.Key_Up)
    assert rig.undo.count() == 2


def test_choices_and_switches(rig):
    patch = rig.visit("patch", "Split", tab="Settings")
    rig.editor("output").setFocus()
    QTest.keyClick(rig.editor("output"), Key.Key_Home)
    QTest.keyClick(rig.editor("priority"), Key.Key_Space)
    assert (patch.record["output"], patch.record["priority"]) == (0, 1)
    assert (rig.editor("output").currentText(), rig.editor("priority").isChecked()) == ("A", True)


def test_a_read_only_field_takes_no_typing(rig):
    rig.visit("sample", "Low", tab="Advanced")
    rig.type("segments", "9")
    assert rig.undo.count() == 0
    assert "keeps this in step" in rig.editor("segments").toolTip()


def test_a_link_is_picked_by_name(rig):
    partial, high = rig.visit("partial", "Mid"), rig.item("sample", "High")
    table = rig.shown(FieldTable)
    open_cell(table, cell(table, 1, "Sample"))
    pick("high")
    assert (partial.record["slot_2_sample"], cell(table, 1, "Sample").data()) == (high.slot, high.title)
    open_cell(table, cell(table, 1, "Sample"))
    pick("off")
    assert partial.record["slot_2_sample"] == NO_LINK


def test_an_edit_in_a_table_goes_to_all_selected_cells_of_its_column(rig):
    performance = rig.select(rig.medium.items("performance")[0])
    table = rig.shown(FieldTable)
    table.selectAll()
    type_into(open_cell(table, cell(table, 1, "Level")), "64\r")
    assert [performance.record[f"part_{n}_level"] for n in (1, 2, 3)] == [64, 64, 127]
    assert (performance.record["part_2_low_fade"], rig.undo.count()) == (0, 1)


def test_a_switch_in_a_table_is_clicked(rig):
    performance = rig.select(rig.medium.items("performance")[0], tab="MIDI Filter")
    table = rig.shown(FieldTable)
    box = table.visualRect(cell(table, 4, "Hold"))
    click(table.viewport(), box.adjusted(0, 0, 20 - box.width(), 0).center())
    assert (performance.record["channel_5_hold"], performance.record["channel_4_hold"]) == (0, 1)


def test_opening_a_cell_and_leaving_it_changes_nothing(rig):
    partial = rig.item("partial", "Mid")
    partial.store(partial.record.updated({"slot_1_level": 222}))
    rig.select(partial)
    table = rig.shown(FieldTable)
    QTest.keyClick(open_cell(table, cell(table, 0, "Level")), Key.Key_Return)
    rig.visit("partial", "Low")
    assert (partial.record["slot_1_level"], rig.undo.count()) == (222, 0)
