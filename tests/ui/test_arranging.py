"""Building sounds by hand in the window, and the one selection that its lists share."""

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QGuiApplication

from app.ui.common.mime import ItemsMime
from app.ui.widgets.contents import Contents
from app.ui.widgets.items_table import ItemsTable
from app.ui.widgets.key_map_editor import KeyMapEditor
from app.ui.widgets.mixer import MixerTable
from app.ui.widgets.slot_table import SlotTable
from app.ui.workspace import Notice
from tests.builders import blank, saved
from tests.specimens import ALL as SPECIMENS
from tests.ui.pages.rig import cell, on
from tests.ui.user import LEFT, PLAIN, files_mime, press, typed

Key = Qt.Key
CTRL, ALT = Qt.KeyboardModifier.ControlModifier, Qt.KeyboardModifier.AltModifier


@pytest.fixture
def stocked(user, tmp_path):
    """Opens an image with the patches Keys, Wide and Hit, and gives its medium."""
    return lambda kind="s760-disk": user.open(saved(kind, tmp_path)).document.medium


def names(items):
    return [item.name for item in items]


def click_row(user, view, row, modifiers=PLAIN):
    user.focus(view)
    user.qtbot.mouseClick(
        view.viewport(), LEFT, modifiers, view.visualRect(view.model().index(row, 0)).center()
    )


def test_a_patch_of_another_image_dropped_on_a_performance_becomes_a_part(user, stocked):
    medium, other = stocked(), stocked("s550-floppy")
    performance = medium.items("performance")[0]
    shown = user.click(user.row("s550-floppy.img", "Hit"))
    steps = user.workspace.sessions[0].undo_stack
    assert user.drop(ItemsMime([other.find("Keys", "patch")]), user.row("s760-disk.img", "Test", "Test"))
    assert len(performance.uses()) == 4 and performance.uses()[3].name.startswith("Keys")
    assert (len(medium.slots("performance")), steps.count()) == (1, 1)
    assert "Unused" not in user.titles("s760-disk.img")
    assert user.workspace.shown.item == shown
    user.do("undo")
    assert len(performance.uses()) == 3
    assert user.workspace.shown.item == performance


def test_a_drop_goes_to_the_nearest_row_above_that_can_take_it(user, stocked):
    medium, other = stocked(), stocked("s770-disk")
    other.find("Hit", "patch").set({"name": "Guest"})
    assert user.drop(
        ItemsMime([other.find("Guest")]), user.row("s760-disk.img", "Test", "Test", "Keys", "Low")
    )
    assert names(medium.items("performance")[0].uses()) == ["Keys", "Wide", "Hit", "Guest"]


def test_the_pointer_refuses_what_has_no_place(user, stocked):
    medium = stocked()
    volume, performance = user.row("s760-disk.img", "Test"), user.row("s760-disk.img", "Test", "Test")
    assert not user.drop(ItemsMime([performance.item]), volume)
    assert not user.drop(ItemsMime([volume.item]), performance)
    assert not user.drop(ItemsMime([performance.item]), performance)
    assert not medium.image.unsaved


def test_paste_does_what_a_drop_does_and_else_duplicates(user, stocked):
    medium = stocked()
    user.click(user.row("s760-disk.img", "All samples", "Hit"))
    user.key(Key.Key_C, CTRL)
    user.key(Key.Key_V, CTRL)
    assert "Hit 2" in names(medium.items("sample"))
    patch = user.click(user.row("s760-disk.img", "Test", "Test", "Hit"))
    user.key(Key.Key_V, CTRL)
    assert [(zone.keys.low, zone.cents(zone.keys.low)) for zone in patch.instrument().zones] == [
        (36, 0),
        (37, 0),
    ]
    assert user.workspace.shown.item == patch


def test_parts_are_reordered_by_drag_and_by_key_and_taken_out(user, stocked):
    stocked()
    above = ("s760-disk.img", "Test", "Test")
    hit = user.click(user.row(*above, "Hit"))
    assert user.drop(ItemsMime([hit]), user.row(*above, "Keys"))
    assert user.titles(*above) == ["Hit", "Keys", "Wide"]
    assert not user.window.commands["move_up"].isEnabled()
    user.key(Key.Key_Down, ALT)
    assert user.titles(*above) == ["Keys", "Hit", "Wide"]
    user.do("take_out")
    assert (user.titles(*above), user.titles("s760-disk.img", "Unused")) == (["Keys", "Wide"], ["Hit"])


def test_an_s550_patch_moves_to_a_chosen_slot_or_swaps_by_a_drag(user, stocked):
    medium = stocked("s550-floppy")

    def choose(dialog):
        dialog.slots.setCurrentIndex(9)
        press(dialog, "Move")

    user.click(user.row("s550-floppy.img", "Keys"))
    user.do("move_to_slot", choose)
    assert (user.workspace.shown.item.id, user.workspace.shown.item.name) == ("patch:9", "Keys")
    assert user.drop(ItemsMime([medium.at("patch", 9)]), user.row("s550-floppy.img", "Wide"))
    assert {item.slot: item.name for item in medium.items("patch")} == {1: "Keys", 2: "Hit", 9: "Wide"}


def test_a_new_item_goes_into_the_selected_one_unless_the_user_says_no(user, stocked):
    medium = stocked()
    performance = user.click(user.row("s760-disk.img", "Test", "Test"))
    user.do("new_patch", typed("Inside"))

    def apart(dialog):
        press(dialog, "Put it into “Test”")
        typed("Apart")(dialog)

    user.do("new_patch", apart)
    assert names(performance.uses())[3:] == ["INS:Inside"]
    assert user.workspace.shown.item == medium.find("Apart")
    assert not user.window.commands["new_multisample"].isEnabled()


def test_the_list_on_an_images_page_is_the_selection_while_it_has_the_focus(user, stocked, tmp_path):
    medium = stocked("s550-floppy")
    contents = user.window.pages.overview.contents
    click_row(user, contents, 1)
    assert user.workspace.selection.item.name == "Wide" and contents.isVisible()
    user.key(Key.Key_Space)
    user.qtbot.waitUntil(lambda: bool(user.player.told("note_on")))
    assert user.window.audition.instrument.name == "Wide"
    assert "Delete…" in [
        action.text().replace("&", "") for action in user.window.menus.context_menu().actions()
    ]
    user.key(Key.Key_Delete, answers=["Delete"])
    assert names(medium.items("patch")) == ["Keys", "Hit"]
    assert user.workspace.selection.item.name == "Hit" and contents.isVisible()
    click_row(user, contents, 0, CTRL)
    assert names(user.workspace.selection.sounds()) == ["Keys", "Hit"]
    user.click(user.row("s550-floppy.img"))
    assert user.workspace.selection.images == user.workspace.sessions


def test_a_row_of_the_images_list_takes_a_drop(user, stocked):
    medium = stocked("s550-floppy")
    contents = user.window.pages.overview.contents
    at = contents.viewport().mapTo(user.window, contents.visualRect(contents.model().index(2, 0)).center())
    assert user.drop(ItemsMime([medium.find("Low")]), at=at)
    assert names(medium.find("Hit", "patch").uses()) == ["Hit", "Low 2"]


def test_undo_and_redo_go_to_what_they_change_and_a_banner_goes_with_its_edit(user, stocked):
    medium = stocked()
    session, keys, hit = user.workspace.sessions[0], medium.find("Keys", "patch"), medium.find("Hit", "patch")
    user.select(keys)
    session.edit("Quieter & darker", lambda: keys.set({"level": 10}))
    user.workspace.notify.emit(Notice("It is quieter", session=session))
    user.select(hit)
    user.do("duplicate")
    twin = user.workspace.shown.item
    user.do("undo")
    assert (user.workspace.shown.item, user.notice.strip()) == (hit, "It is quieter")
    user.do("undo")
    assert (user.workspace.shown.item, user.notice) == (keys, "")
    user.do("history")
    steps = user.window.history_panel.steps
    assert [steps.model().index(row, 0).data() for row in (1, 2)] == ["Quieter & darker", "Duplicate “Hit”"]
    click_row(user, steps, 2)
    assert (keys.record["level"], user.workspace.shown.item) == (10, twin)


def test_undo_goes_to_the_tab_of_the_edit(user, stocked):
    medium = stocked()
    session, keys = user.workspace.sessions[0], medium.find("Keys", "patch")
    user.select(keys)
    page = user.window.pages.stack.currentWidget()
    page.setCurrentIndex(2)
    session.edit("Quieter", lambda: keys.set({"level": 10}))
    page.setCurrentIndex(0)
    user.select(medium.find("Low", "sample"))
    user.key(Key.Key_Z, CTRL)
    assert (user.workspace.shown.item, page.currentIndex(), page.isVisible()) == (keys, 2, True)
    assert user.window.status.news.text().strip() == "Undone: Quieter"


def test_a_volumes_list_is_reordered_and_takes_a_performance_of_another_image(user, stocked):
    medium, other = stocked(), stocked("s770-disk")
    guest = other.find("Test", "performance")
    guest.set({"name": "Guest"})
    volume = user.click(user.row("s760-disk.img", "Test"))
    rows = user.shown(Contents)

    def over(row):
        return rows.visualRect(rows.model().index(row, 0)).center()

    assert user.drop(ItemsMime([guest]), at=rows.viewport().mapTo(user.window, over(0)))
    assert names(volume.uses()) == ["Test", "Guest"]
    click_row(user, rows, 1)
    user.key(Key.Key_Up, ALT)
    assert names(volume.uses()) == ["Guest", "Test"]
    assert user.workspace.selection.item.name == "Guest"
    assert user.drag(rows, over(0), at=rows.viewport().mapTo(user.window, over(1)))
    assert names(volume.uses()) == ["Test", "Guest"]
    click_row(user, rows, 0)
    user.do("take_out")
    assert (names(volume.uses()), len(medium.slots("performance"))) == (["Guest"], 2)


def test_paste_takes_what_was_copied_last_here_or_in_a_file_manager(user, stocked, wavs):
    stocked()
    patch = user.click(user.row("s760-disk.img", "Test", "Test", "Hit"))
    QGuiApplication.clipboard().setMimeData(files_mime(wavs("Clap", [60]) / "Clap 60.wav"))
    user.key(Key.Key_V, CTRL)
    assert [zone.sample.name for zone in patch.instrument().zones] == ["Hit", "Clap 60"]
    user.click(user.row("s760-disk.img", "All samples", "Low"))
    user.key(Key.Key_C, CTRL)
    user.select(patch)
    user.key(Key.Key_V, CTRL)
    assert [zone.sample.name for zone in patch.instrument().zones] == ["Hit", "Clap 60", "Low"]


def test_an_id_is_proposed_from_the_name_kept_in_a_rename_and_can_be_declined(user, stocked):
    stocked()
    user.do("new_patch", typed("Grand Piano"))
    patch = user.workspace.shown.item
    assert patch.name == "PNO:Grand Piano"
    user.do("rename", typed("Bass"))
    assert patch.name == "PNO:Bass"
    user.do("rename", lambda dialog: (press(dialog, "Begin with the ID"), press(dialog, "Rename")))
    assert patch.name == "Bass"
    stocked("s550-floppy")
    user.do("new_patch", typed("Grand Piano"))
    assert user.workspace.shown.item.name == "Grand Piano"


def test_a_frame_shows_the_row_or_the_page_that_would_take_a_drop(user, stocked):
    medium = stocked("s550-floppy")
    rows, frame = user.shown(Contents), user.window.drops.frame
    row = rows.visualRect(rows.model().index(2, 0))
    at = rows.viewport().mapTo(user.window, row.center())
    assert user.hover(ItemsMime([medium.find("Low")]), user.window, at)
    assert frame.isVisible() and frame.geometry().contains(at) and frame.height() == row.height()
    assert not user.hover(ItemsMime([medium.find("Low")]), user.window, at + QPoint(0, 200))
    assert not frame.isVisible()


def test_a_list_lets_go_of_its_rows_when_the_tree_takes_the_selection(user, stocked):
    stocked("s550-floppy")
    rows = user.shown(Contents)
    click_row(user, rows, 1)
    user.click(user.row("s550-floppy.img"))
    assert rows.isVisible() and not rows.selected_items()


def test_what_is_duplicated_in_a_list_is_selected_there_and_the_page_stays(user, stocked):
    stocked("s550-floppy")
    rows = user.shown(Contents)
    click_row(user, rows, 0)
    user.key(Key.Key_D, CTRL)
    assert rows.isVisible() and names(rows.selected_items()) == ["Keys 2"]
    assert user.workspace.selection.item.name == "Keys 2"


def test_a_parts_name_is_played_copied_and_dragged_and_its_fader_leaves_the_performance_heard(user, stocked):
    stocked()
    user.workspace.add(blank("s770-disk"))
    performance = user.click(user.row("s760-disk.img", "Test", "Test"))
    mixer = user.shown(MixerTable)

    def over(row, title="Patch"):
        return mixer.visualRect(cell(mixer, row, title)).center()

    def click(row, title="Patch"):
        user.focus(mixer)
        user.qtbot.mouseClick(mixer.viewport(), LEFT, PLAIN, over(row, title))

    click(1)
    user.key(Key.Key_Space)
    user.key(Key.Key_C, CTRL)
    assert (user.window.audition.instrument.name, names(user.workspace.copied)) == ("Wide", ["Wide"])
    click(1, "Level")
    assert user.workspace.selection.item == performance
    assert user.drag(mixer, over(2), on=mixer.viewport(), at=over(0))
    assert names(performance.uses()) == ["Hit", "Keys", "Wide"]
    user.key(Key.Key_Z, CTRL)
    assert user.workspace.selection.item.name == "Keys"
    assert user.drag(mixer, over(1), user.row("Untitled 1"))
    assert names(user.workspace.sessions[1].document.medium.items("patch")) == ["Wide"]


@pytest.mark.parametrize("kind", ["srx", "srjv80"])
@pytest.mark.parametrize("button", ["New Multisample…", "New Drum Kit…"])
def test_a_rom_gets_keys_from_its_empty_page_and_a_drum_on_one_of_them(user, stocked, kind, button):
    drum, session = stocked().find("Hit", "sample"), user.workspace.add(blank(kind))
    user.expect(typed("Mine"))
    press(user.window.pages, button)
    keys = user.shown(KeyMapEditor)
    assert user.drop(ItemsMime([drum]), on=keys, at=on(keys, 40))
    [zone] = user.workspace.shown.item.instrument().zones
    assert (zone.keys.low, zone.keys.high, session.undo_stack.count()) == (40, 40, 2)


def test_a_patch_is_dropped_on_a_part_of_an_s550(user, stocked):
    medium = stocked("s550-floppy")
    [settings], hit = medium.settings(), medium.find("Hit", "patch")
    user.select(settings)
    table = user.shown(SlotTable)
    at = table.visualRect(cell(table, 5, "Level")).center()
    assert user.drop(ItemsMime([hit]), on=table.viewport(), at=at)
    assert settings.record["part_f_patch"] == hit.slot
    user.do("undo")
    assert settings.record["part_f_patch"] == 5


def test_the_sample_tools_work_on_the_rows_that_are_selected_in_a_table(user, stocked):
    medium = stocked()
    samples = medium.items("sample")
    before = [sample.sample().audio.read().tobytes() for sample in samples]
    user.select(*samples)
    click_row(user, user.shown(ItemsTable), 1)
    user.choose("Sample", "Normalise")
    is_changed = [
        item.sample().audio.read().tobytes() != old for item, old in zip(samples, before, strict=True)
    ]
    assert is_changed == [number == 1 for number in range(len(samples))]


def test_parameters_are_pasted_into_and_reverted_in_the_selected_rows_alone(user, stocked):
    first, second, third = stocked().items("partial")[:3]
    group, usual = first.field("level").group, second.record["level"]
    user.workspace.sessions[0].edit("Level", lambda: first.set({"level": 11}))
    user.select(first)
    user.window.pages.clipboard.copy(group)
    user.select(first, second, third)
    click_row(user, user.shown(ItemsTable), 1)
    user.window.pages.clipboard.paste_action.trigger()
    assert [item.record["level"] for item in (first, second, third)] == [11, 11, usual]
    user.window.pages.comparison.revert_all.trigger()
    assert [item.record["level"] for item in (first, second)] == [11, usual]


def test_a_row_of_an_images_page_is_resampled_and_sliced_from_its_menu(user, stocked):
    medium = stocked("s550-floppy")
    view = user.shown(Contents)
    click_row(user, view, view.rows_of([hit := medium.find("Hit", "patch")])[0])
    offered = {action.text(): action for action in user.window.menus.context_menu().actions()}
    user.expect("Resample")
    offered["Resa&mple…"].trigger()
    user.settle()
    assert [tone for tone in medium.items("tone") if tone.sample().rate == 15000] == hit.uses()
    user.expect("Cancel")
    offered["Sl&ice…"].trigger()
    user.settle()
    assert "Slice “Hit”" in user.read[-1]


def test_a_dropped_sysex_file_opens_unless_it_falls_on_a_board(user, tmp_path):
    sysex = SPECIMENS["syx"](tmp_path)
    assert user.drop(files_mime(sysex))
    assert [session.document.path for session in user.workspace.sessions] == [sysex]
    board = user.open(SPECIMENS["srx"](tmp_path)).document.medium
    count = len(board.items("patch"))
    user.select(board.items("patch")[0])
    assert user.drop(files_mime(sysex), at=QPoint(900, 60))
    assert len(board.items("patch")) == count + 2
