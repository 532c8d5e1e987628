"""The mixer, the EQ and the Split table."""

import pytest
from PySide6.QtCore import QPointF, Qt
from PySide6.QtTest import QTest

from app.formats.document import Document
from app.formats.schema.fields import NO_LINK
from app.ui.widgets.eq_curve import EqView
from app.ui.widgets.field_table import FieldTable
from app.ui.widgets.mixer import MixerTable
from tests.ui.pages.rig import cell, click, drag, drop, open_cell, pick, type_into
from tests.ui.user import LEFT, PLAIN

Key = Qt.Key


@pytest.fixture
def mixer(rig):
    rig.visit("performance", "Set")
    return rig.shown(MixerTable)


def column(table, title):
    return [cell(table, row, title).data() for row in range(len(table.fields.rows))]


def test_empty_parts_are_folded_behind_a_row_that_adds_one(rig, mixer):
    assert (column(mixer, "Patch"), mixer.fields.rowCount()) == (["Split", "Pad"], 3)
    click(mixer.viewport(), mixer.row_rect(2).center())
    pick("split")
    assert (column(mixer, "Patch"), rig.undo.count()) == (["Split", "Pad", "Split"], 1)
    assert len(mixer.binding.item.instrument().zones) == 3 + 2 + 3


def test_parts_are_dropped_in_moved_and_removed(rig, mixer):
    assert drop(mixer.viewport(), [rig.item("patch", "Pad")], mixer.row_rect(2).center())
    mixer.setFocus()
    mixer.setCurrentIndex(cell(mixer, 0, "Patch"))
    QTest.keyClick(mixer, Key.Key_Down, Qt.KeyboardModifier.AltModifier)
    assert column(mixer, "Patch") == ["Pad", "Split", "Pad"]
    QTest.keyClick(mixer, Key.Key_Delete)
    assert (column(mixer, "Patch"), rig.undo.count()) == (["Pad", "Pad"], 3)


@pytest.mark.parametrize(
    ("title", "key", "usual"), [("Level", "part_2_level", 127), ("Pan", "part_2_pan", 0)]
)
def test_a_fader_is_dragged_as_one_step_and_a_double_click_resets_it(rig, mixer, title, key, usual):
    at = mixer.track(cell(mixer, 1, title)).center()
    drag(mixer.viewport(), at, at - QPointF(30, 0))
    assert (mixer.binding.number(key) < usual - 5, rig.undo.count()) == (True, 1)
    QTest.mouseDClick(mixer.viewport(), LEFT, PLAIN, at.toPoint())
    assert mixer.binding.number(key) == usual


def test_the_eq_curve_edits_the_output_of_the_current_row(rig, tmp_path):
    performance = rig.visit("performance", "Set", tab="EQ")
    view, table = rig.shown(EqView), rig.shown(FieldTable)
    click(table.viewport(), table.visualRect(cell(table, 2, "Low Gain")).center())
    at = view.handles()[0].at
    drag(view, at, QPointF(at.x(), view.y_of(6)))
    assert [performance.record[f"eq_{output}_low_gain"] for output in (1, 3)] == [0, 6]


def test_the_split_table_has_a_row_for_each_zone(rig):
    patch = rig.visit("patch", "Split", tab="Split")
    table = rig.shown(FieldTable)
    assert column(table, "Partial") == ["Low", "Mid", "High"]
    type_into(open_cell(table, cell(table, 1, "Upper")), "C4\r")
    assert column(table, "Lower") == ["21 · A0", "48 · C3", "61 · C#4"]
    table.clearSelection()
    open_cell(table, cell(table, 0, "Partial"))
    pick("off")
    assert column(table, "Partial") == ["Mid", "High"]
    assert (set(patch.pictures()[0].slots[:27]), rig.undo.count()) == ({NO_LINK}, 2)


def test_an_s550s_parts_show_their_patches_names(rig, real_image):
    rig.open(Document.open(real_image("s550-floppy.out")))
    [settings] = rig.medium.settings()
    settings.set({"part_a_patch": 7, "part_b_patch": 16})
    rig.select(settings)
    table = next(table for table in rig.page.findChildren(FieldTable) if table.group == "Parts")
    assert column(table, "Patch")[:2] == ["7 · I-18 · Synth E.Bs 1", "16 · II-11"]


def test_a_click_on_a_parts_range_sounds_its_channel_and_moves_no_end(rig, mixer):
    at = mixer.lane(1).center()
    drag(mixer.viewport(), at, at + QPointF(3, 0))
    [(key, _, channel)] = rig.player.told("note_on")
    assert (channel, rig.player.told("note_off"), rig.undo.count()) == (1, [(key,)], 0)
    assert key in (64, 65)
