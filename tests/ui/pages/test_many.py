from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from app.ui.widgets import binding
from app.ui.widgets.field_table import FieldTable
from app.ui.widgets.heading import Heading
from app.ui.widgets.items_table import ItemsTable
from tests.ui.pages.rig import cell, click, disk, open_cell, type_into

COPYING = Qt.KeyboardModifier.ControlModifier | Qt.KeyboardModifier.ShiftModifier


def select_three(rig, kind, tab):
    return rig.select(*(rig.item(kind, name) for name in ("Low", "Mid", "High")), tab=tab)


def test_the_form_shows_mixed_values_and_sets_them_in_one_step(rig):
    samples = select_three(rig, "sample", "Form")
    root = rig.editor("root_key")
    assert (root.text(), root.lineEdit().placeholderText(), rig.editor("loop_end").text()) == (
        "",
        "Mixed",
        "6000",
    )
    root.setFocus()
    QTest.keyClick(root, Qt.Key.Key_Return)
    assert rig.undo.count() == 0
    rig.type("root_key", "C3")
    assert ([item.record["root_key"] for item in samples], rig.undo.count()) == ([48] * 3, 1)


def test_if_one_item_refuses_none_changes(rig):
    samples = select_three(rig, "sample", "Form")
    samples[2].set({"loop_end": 3000})
    rig.type("loop_start", "4000")
    assert [item.record["loop_start"] for item in samples] == [2000] * 3
    assert samples[2].title in rig.notice


def test_very_many_are_edited_in_the_background(rig, monkeypatch):
    monkeypatch.setattr(binding, "_QUICK", 2)
    samples = select_three(rig, "sample", "Form")
    rig.type("loop_tune", "5")
    assert ([item.record["loop_tune"] for item in samples], rig.undo.count()) == ([5] * 3, 1)


def test_the_table_sorts_and_edits_the_item_of_the_sorted_row(rig):
    low, mid, high = select_three(rig, "sample", "Table")
    table = rig.shown(FieldTable)
    click(table.horizontalHeader().viewport(), QPoint(20, 5))
    assert [cell(table, row, "Name").data() for row in range(3)] == [high.name, low.name, mid.name]
    type_into(open_cell(table, cell(table, 0, "Loop Tune")), "7\r")
    assert [item.record["loop_tune"] for item in (low, mid, high)] == [0, 0, 7]
    table.selectAll()
    type_into(open_cell(table, cell(table, 1, "Loop Start")), "500\r")
    assert ([item.record["loop_start"] for item in (low, mid, high)], rig.undo.count()) == ([500] * 3, 2)


def test_a_group_is_copied_by_its_menu_and_pasted_into_many(rig):
    rig.visit("partial", "Wide")
    rig.type("fine_tune", "22")
    rig.visit("partial", "Wide", tab="LFO")
    rig.type("lfo_rate", "11")
    next(heading for heading in rig.findChildren(Heading) if heading.group == "LFO").button.click()
    menu = QApplication.activePopupWidget()
    click(menu, menu.actionGeometry(menu.actions()[0]).center())
    partials = select_three(rig, "partial", "Table")
    rig.host.clipboard.paste_action.trigger()
    assert {(item.record["lfo_rate"], item.record["fine_tune"]) for item in partials} == {(11, 0)}
    assert rig.undo.count() == 3
    rig.visit("sample", "Low")
    assert not rig.host.clipboard.paste_action.isEnabled()


def test_links_are_not_pasted_into_another_image(rig):
    source = rig.visit("partial", "High")
    source.set({"slot_1_level": 50})
    rig.shown(FieldTable).setFocus()
    QTest.keyClick(rig.shown(FieldTable), Qt.Key.Key_C, COPYING)
    rig.open(disk())
    target = rig.visit("partial", "Low")
    QTest.keyClick(rig, Qt.Key.Key_V, COPYING)
    assert (target.record["slot_1_level"], target.uses()) == (50, [rig.item("sample", "Low")])


def test_a_row_of_the_table_is_the_windows_selection(user, session):
    samples = session.document.medium.items("sample")
    user.select(*samples)
    table = user.window.findChild(ItemsTable)
    user.focus(table)
    click(table.viewport(), table.visualRect(table.fields.index(2, 1)).center())
    user.key(Qt.Key.Key_Space)
    assert (list(user.workspace.selection.items), user.player.told("note_on")) == ([samples[2]], [(72, 100)])
    user.key(Qt.Key.Key_Delete, answers=["Delete"])
    assert [sample.exists for sample in samples] == [True, True, False]
