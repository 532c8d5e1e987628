import shutil
import threading

import pytest
from PySide6.QtCore import QPoint, Qt

from app.librarian import library
from app.ui import list_selection
from app.ui.common.mime import ItemsMime
from app.ui.panels import library_guests
from app.ui.settings import Settings
from tests.ui.user import LEFT, PLAIN, files_mime, pick, press, words_of


@pytest.fixture
def folder(image):
    image("Keys")
    folder = image("Pad", "s550-floppy").parent
    (folder / "More").mkdir()
    image("Bell").rename(folder / "More" / "Bell.img")
    (folder / "notes.txt").write_text("not an image")
    return folder


def add(user, folder):
    panel = user.window.library_panel
    user.do("library")
    user.expect(pick(folder))
    press(panel, "Add a folder")
    user.qtbot.waitUntil(lambda: not panel.is_indexing)
    user.focus(panel.field)
    return panel


def row_at(user, *titles):
    row = user.window.library_panel.results.invisibleRootItem()
    for title in titles:
        row.setExpanded(True)
        row = next(child for child in map(row.child, range(row.childCount())) if child.text(0) == title)
    return row


def titles(user, *above):
    row = row_at(user, *above)
    row.setExpanded(True)
    return [row.child(number).text(0) for number in range(row.childCount())]


def click(user, *titles):
    view, row = user.window.library_panel.results, row_at(user, *titles)
    view.scrollToItem(row)
    user.focus(view)
    user.qtbot.mouseClick(view.viewport(), LEFT, PLAIN, view.visualItemRect(row).center())


def choose(user, caption):
    actions = user.window.library_panel.results.own_actions()
    next(action for action in actions if action.text().replace("&", "") == caption).trigger()


def test_folders_images_and_sounds_are_browsed_without_typing(user, folder):
    panel = add(user, folder)
    assert "3 images" in words_of(panel)
    assert titles(user, "images") == ["More", "Keys.img", "Pad.img"]
    assert titles(user, "images", "Pad.img") == ["Patches", "Tones"]
    click(user, "images", "More", "Bell.img", "Samples", "Bell 60")
    assert user.window.audition.is_playing
    assert user.window.audition.instrument.zones[0].sample.name == "Bell 60"
    assert not user.workspace.sessions


def test_a_kind_and_a_machine_narrow_the_tree_and_the_search(user, folder):
    panel = add(user, folder)
    panel.kinds.setCurrentText("Patches")
    assert titles(user, "images", "Keys.img") == ["Keys"]
    panel.machines.setCurrentText("S-550")
    assert titles(user, "images") == ["Pad.img"]
    panel.field.setText("a")
    assert titles(user) == ["Pad"]


def test_a_result_is_heard_dragged_and_exported_without_opening_its_image(
    user, folder, monkeypatch, tmp_path
):
    panel, dragged = add(user, folder), []
    user.qtbot.keyClicks(panel.field, "keys 60")
    user.qtbot.keyClick(panel.field, Qt.Key.Key_Down)
    assert user.window.audition.is_playing
    monkeypatch.setattr(list_selection, "drag_out", lambda _, source, items: dragged.extend(items))
    panel.results.startDrag(None)
    assert {item.name for item in dragged} == {"Keys 60"}
    click(user, "Keys 60")
    user.workspace.settings.setValue("export/folder", str(tmp_path / "out"))
    user.do("export", "Export")
    assert [path.stem for path in (tmp_path / "out").rglob("*.wav")] == ["Keys 60"]
    assert not user.workspace.sessions


def test_a_result_opens_at_its_item(user, folder):
    panel = add(user, folder)
    user.qtbot.keyClicks(panel.field, "keys 72")
    user.qtbot.keyClick(panel.field, Qt.Key.Key_Down)
    user.key(Qt.Key.Key_Return)
    assert user.titles() == ["Keys.img"]
    assert user.workspace.shown.item.name == "Keys 72"


def test_what_is_copied_in_the_library_can_be_pasted_later(user, folder, image):
    add(user, folder)
    click(user, "images", "Keys.img", "Patches", "Keys")
    user.do("copy")
    session = user.open(image("Other"))
    user.click(user.row("Other.img"))
    user.do("paste")
    assert "Keys" in [item.name for item in session.document.medium.items("patch")]


def test_deleting_opens_the_image_and_the_library_follows_its_save(user, folder):
    panel = add(user, folder)
    click(user, "images", "Keys.img")
    user.do("delete", lambda dialog: dialog.reject())
    assert "Select sounds" in user.read[-1] and not user.workspace.sessions
    click(user, "images", "Keys.img", "Samples", "Keys 72")
    user.do("delete", "Delete")
    user.do("save")
    user.qtbot.waitUntil(lambda: not panel.is_indexing)
    assert row_at(user, "images", "Keys.img").isExpanded()
    assert titles(user, "images", "Keys.img", "Samples") == ["Keys 48", "Keys 60"]


def test_folders_and_favourites_come_back_and_outlive_the_index(start, folder, tmp_path, private_home):
    other = (folder / "More").rename(tmp_path / "Other")
    first = start()
    add(first, folder)
    add(first, other)
    click(first, "Other", "Bell.img", "Patches", "Bell")
    choose(first, "Add to Favourites")
    first.leave()
    shutil.rmtree(private_home / "Libraries")
    user = start()
    user.qtbot.waitUntil(lambda: "3 images" in words_of(user.window.library_panel))
    assert titles(user) == ["Favourites", "images", "Other"]
    click(user, "Favourites", "Bell")
    assert user.window.audition.is_playing
    choose(user, "Remove from Favourites")
    click(user, "images")
    choose(user, "Remove from Library")
    assert titles(user) == ["Other"] and (folder / "Keys.img").exists()
    assert Settings().text("library/folder") == str(other.resolve())


def test_a_folder_that_is_away_and_a_file_that_cannot_be_read_are_told(start, folder, tmp_path):
    (folder / "flux.scp").write_bytes(b"SCP\0")
    Settings().setValue("library/folder", str(tmp_path / "Unplugged"))
    user = start()
    said = words_of(add(user, folder))
    assert "Unplugged is not a folder" in said and "1 file could not be read" in said
    assert titles(user) == ["Unplugged", "images"]


def test_a_dropped_folder_joins_the_library_and_dropped_sounds_go_nowhere(user, folder):
    session = user.open(folder / "Keys.img")
    user.do("library")
    panel = user.window.library_panel
    assert user.drop(files_mime(folder), on=panel, at=QPoint(50, 80))
    user.qtbot.waitUntil(lambda: "3 images" in words_of(panel))
    click(user, "images", "Pad.img", "Patches", "Pad")
    assert not user.drop(ItemsMime(panel.results.selected_items()), on=panel, at=QPoint(50, 80))
    assert not session.document.modified


def test_images_show_while_the_rest_is_still_being_indexed(user, folder, monkeypatch):
    read_file, go_on = library.read_file, threading.Event()

    def held_at_the_second(path, *others):
        assert path.name == "Keys.img" or go_on.wait(30)
        return read_file(path, *others)

    monkeypatch.setattr(library, "read_file", held_at_the_second)
    monkeypatch.setattr(library, "_BATCH", 1)
    folders = user.window.library_panel.folders
    folders.add(folder)
    try:
        user.qtbot.waitUntil(lambda: titles(user, "images") == ["Keys.img"], timeout=20_000)
    finally:
        go_on.set()


def test_results_from_several_images_are_exported_together(user, folder, tmp_path, monkeypatch):
    for number in range(3):
        shutil.copy(folder / "Pad.img", folder / f"Twin {number}.img")
    panel = add(user, folder)
    user.qtbot.keyClicks(panel.field, "pad 60")
    user.focus(panel.results)
    panel.results.selectAll()
    user.workspace.settings.setValue("export/folder", str(tmp_path / "out"))
    monkeypatch.setattr(library_guests, "_MOST_LARGE_IMAGES", 0)
    user.do("export", "Export")
    written = sorted(path.relative_to(tmp_path / "out").parts for path in (tmp_path / "out").rglob("*.wav"))
    assert written == [(name, "Pad 60.wav") for name in ("Pad", "Twin 0", "Twin 1", "Twin 2")]
    monkeypatch.setattr(library_guests, "_MOST_IMAGES", 3)
    user.do("export", lambda dialog: dialog.reject())
    assert "reaches into 4 images" in user.read[-1]


def test_play_in_a_rows_menu_plays_that_row(user, folder):
    view = add(user, folder).results
    click(user, "images", "Keys.img", "Samples", "Keys 60")
    user.do("stop")
    view.scrollToItem(row := row_at(user, "images", "Keys.img", "Samples", "Keys 72"))
    at = view.visualItemRect(row).center()
    user.qtbot.mousePress(view.viewport(), Qt.MouseButton.RightButton, PLAIN, at)
    assert not user.window.audition.is_playing
    user.do("play")
    assert user.window.audition.instrument.zones[0].sample.name == "Keys 72"
