import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QAbstractItemModelTester
from PySide6.QtWidgets import QAbstractItemView

from app.librarian import rearrange
from app.ui.tree import search
from app.ui.tree.nodes import ItemNode
from app.ui.widgets.field_table import FieldTable
from tests.specimens import rom

Key = Qt.Key
DOWN_TO_PATCH = ("Keys.img", "Keys", "Keys", "Keys")


def samples(session):
    return session.document.medium.items("sample")


def test_hierarchy_runs_from_volume_to_sample_beside_flat_lists(user, session):
    assert {"Keys", "All performances", "All patches", "All partials", "All samples"} <= set(
        user.titles("Keys.img")
    )
    sample = user.row(*DOWN_TO_PATCH, "Keys 60", "Keys 60")
    kinds = [node.item.kind.key for node in sample.lineage() if isinstance(node, ItemNode)]
    assert kinds == ["sample", "partial", "patch", "performance", "volume"]
    assert user.titles("Keys.img", "All samples") == ["Keys 48", "Keys 60", "Keys 72"]


def test_flat_lists_are_not_read_until_they_are_opened(user, session):
    assert user.row("Keys.img", "All samples").loaded is None


def test_model_keeps_qts_rules_through_edits_and_closing(user, session, image):
    model = user.view.rows
    tester = QAbstractItemModelTester(model, QAbstractItemModelTester.FailureReportingMode.Fatal)
    user.view.expandAll()
    user.open(image("Pad"))
    session.edit("Delete", lambda: rearrange.delete(samples(session)[:1]))
    session.undo_stack.undo()
    user.workspace.remove(session)
    assert tester.model().rowCount() == 1


def test_items_that_lose_their_user_appear_as_unused(user, session):
    assert "Unused" not in user.titles("Keys.img")
    partial = session.document.medium.items("partial")[0]
    session.edit("Delete", lambda: rearrange.delete([partial]))
    assert user.titles("Keys.img", "Unused") == ["Keys 48"]


def test_selection_and_expansion_outlive_edits_around_them(user, image):
    session = user.open(image(kind="s760-disk"))
    row = user.row("Keys.img", "All samples", "Keys 72")
    kept = user.click(row)
    session.edit("Delete", lambda: rearrange.delete(samples(session)[:1]))
    session.edit("Rename", lambda: kept.set({"name": "Top"}))
    assert user.titles("Keys.img", "All samples") == ["Keys 60", "Top"]
    assert user.view.selected_nodes() == [row]
    assert user.view.isExpanded(user.view.rows.index_of(row.parent))
    assert user.workspace.selection.item == kept


def test_unsaved_mark_comes_and_goes(user, session):
    session.edit("Rename", lambda: samples(session)[0].set({"name": "Low"}))
    assert user.titles() == ["Keys.img •"]
    assert user.window.isWindowModified()
    user.key(Key.Key_Z, Qt.KeyboardModifier.ControlModifier)
    assert user.titles() == ["Keys.img"]
    assert not user.window.isWindowModified()


def test_a_drag_is_one_undo_step_and_the_tree_catches_up_once(user, session, qtbot):
    sample, refreshes = samples(session)[0], []
    user.view.rows.refreshed.connect(lambda: refreshes.append(1))
    for key in range(50, 70):
        session.edit("Root key", lambda key=key: sample.set({"root_key": key}), merge="drag")
    assert not refreshes
    qtbot.waitUntil(lambda: refreshes == [1])
    user.do("undo")
    assert sample.record["root_key"] == 48
    assert not user.window.commands["undo"].isEnabled()


def test_a_fault_is_marked_and_told_in_the_tooltip(user, session, qtbot):
    partial = session.document.medium.items("partial")[0]
    link = partial.links()[0][0]
    session.edit("Break", lambda: partial.store(partial.record.updated({link.key: 99})))
    row, model = user.row("Keys.img", "All partials", "Keys 48"), user.view.rows
    qtbot.waitUntil(lambda: any(mark.fault for mark in model.remarks(row).marks))
    assert "sample 99" in model.index_of(row).data(Qt.ItemDataRole.ToolTipRole)


def test_a_page_navigates_to_the_row_under_its_users(user, session):
    user.window.pages.navigate.emit(samples(session)[1])
    assert user.view.selected_nodes() == [user.row(*DOWN_TO_PATCH, "Keys 60", "Keys 60")]


def test_the_page_stays_until_the_button_is_released(user, session, qtbot):
    patch = user.click(user.row(*DOWN_TO_PATCH))
    row = user.row("Keys.img", "All partials", "Keys 48")
    qtbot.mousePress(user.view.viewport(), Qt.MouseButton.LeftButton, pos=user.point(row))
    assert user.workspace.selection.item == patch
    session.edit("As a drop on the key map does", lambda: patch.assign_keys(0, {100: row.item.slot}))
    assert (session.undo_stack.count(), user.workspace.selection.item) == (1, patch)
    qtbot.mouseRelease(user.view.viewport(), Qt.MouseButton.LeftButton, pos=user.point(row))
    assert user.workspace.selection.item == row.item


def test_with_no_row_selected_the_image_stays_on_show(user, session):
    user.click(user.row(*DOWN_TO_PATCH))
    user.click(user.row(*DOWN_TO_PATCH), Qt.KeyboardModifier.ControlModifier)
    assert not user.view.selected_nodes()
    assert user.window.pages.overview.isVisible()


def test_a_table_that_has_left_the_page_opens_no_editor(user, session):
    user.select(session.document.medium.items("partial")[0])
    table = next(table for table in user.window.findChildren(FieldTable) if table.isVisible())
    user.select(samples(session)[0])
    QAbstractItemView.edit(table, table.model().index(0, 0))  # as Qt does after a click on a selected cell
    assert table.state() == FieldTable.State.NoState


def test_a_flat_list_stands_for_its_items(user, session):
    user.click(user.row("Keys.img", "All samples"))
    assert user.workspace.selection.items == samples(session)


def search_for(user, text):
    user.key(Key.Key_F, Qt.KeyboardModifier.ControlModifier)
    user.qtbot.keyClicks(user.window.focusWidget(), text)
    user.qtbot.waitUntil(lambda: not user.window.browser.search.is_reading)


def test_search_finds_words_in_any_order_in_every_image(user, session, image):
    user.open(image("Pad"))
    search_for(user, "60")
    assert user.titles() == ["Keys.img", "Pad.img"]
    search_for(user, "60 PA")
    assert user.titles() == ["Pad.img"]
    assert user.titles("Pad.img") == ["Pad 60", "Pad 60"]
    search_for(user, "nothing")
    assert user.titles() == ["No name matches"]


def test_leaving_a_search_shows_its_result_in_the_tree(user, session):
    search_for(user, "72")
    user.key(Key.Key_Down)
    found = user.workspace.selection.item
    assert found.name == "Keys 72"
    user.window.browser.field.activate()
    user.key(Key.Key_Escape)
    assert user.view is user.window.browser.tree
    assert user.view.current_node().item == found


def test_search_follows_a_rename(user, session, qtbot):
    search_for(user, "fresh")
    session.edit("Rename", lambda: samples(session)[0].set({"name": "Fresh"}))
    qtbot.waitUntil(lambda: user.titles() == ["Keys.img •"])
    assert user.titles("Keys.img") == ["Fresh"]


def test_many_matches_are_listed_on_request(user, session, monkeypatch):
    monkeypatch.setattr(search, "_AT_FIRST", 2)
    search_for(user, "keys")
    user.click(user.row("Keys.img", "Show all 9…"))
    assert len(user.titles("Keys.img")) == 9


@pytest.mark.parametrize("name", ["srx", "integra-card"])
def test_every_item_of_a_rom_has_a_row(user, tmp_path, name):
    session = user.open(rom.SPECIMENS[name](tmp_path))
    for item in list(session.document.medium.walk())[:: 1 if name == "srx" else 5]:
        user.select(item)
        assert user.view.current_node().item == item
