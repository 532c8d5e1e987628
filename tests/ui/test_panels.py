from PySide6.QtCore import Qt

from app.ui.panels import library_results
from tests.differences import faults
from tests.ui.user import pick, press, words_of


def break_link(session):
    partial = session.document.medium.items("partial")[1]
    link = partial.links()[0][0]
    session.edit("Break", lambda: partial.store(partial.record.updated({link.key: 99})))
    return partial


def test_check_of_a_sound_image_says_so(user, session):
    user.do("check")
    assert "nothing is wrong" in words_of(user.window.check_panel)
    assert not user.window.check_panel.repair_all.isEnabled()


def test_a_finding_leads_to_its_item_and_its_repair_is_previewed_and_undone(user, session, qtbot):
    partial, panel = break_link(session), user.window.check_panel
    user.do("check")
    assert panel.list.item(0).text() == "Faults"
    where = panel.list.visualItemRect(panel.list.item(1)).center()
    qtbot.mouseClick(panel.list.viewport(), Qt.MouseButton.LeftButton, pos=where)
    assert user.workspace.selection.item == partial
    user.expect("Cancel", "Repair")
    press(panel, "Repair Selected…")
    assert "Turn the link to sample 99 off" in user.read[-1] and faults(session.document.medium)
    press(panel, "Repair Selected…")
    assert not faults(session.document.medium)
    user.do("undo")
    assert faults(session.document.medium)
    assert "edited since" in words_of(panel)


def test_a_finding_that_an_edit_has_outdated_repairs_nothing(user, session):
    break_link(session)
    user.do("check")
    user.do("undo")
    user.expect("Repair")
    press(user.window.check_panel, "Repair All…")
    assert not session.document.modified


def library_with(user, image, text):
    image("Keys")
    folder = image("Pad").parent
    (folder / "notes.txt").write_text("not an image")
    panel = user.window.library_panel
    user.do("library")
    user.expect(pick(folder))
    press(panel, "Choose Folder…")
    user.qtbot.waitUntil(lambda: not panel.is_indexing)
    user.qtbot.keyClicks(panel.field, text)
    return panel


def test_a_library_result_is_heard_and_dragged_without_opening_its_image(user, image, monkeypatch, qtbot):
    panel, dragged = library_with(user, image, "pad 60"), []
    assert "2 images" in words_of(panel)
    qtbot.keyClick(panel.field, Qt.Key.Key_Down)
    assert user.window.audition.is_playing
    assert user.window.audition.instrument.zones[0].sample.name == "Pad 60"
    monkeypatch.setattr(library_results, "drag_out", lambda _, source, items: dragged.extend(items))
    panel.results.startDrag(None)
    assert [item.name for item in dragged] == ["Pad 60"]
    assert not user.workspace.sessions


def test_a_library_result_opens_at_its_item(user, image, qtbot):
    panel = library_with(user, image, "keys 72")
    qtbot.keyClick(panel.field, Qt.Key.Key_Down)
    panel.results.itemActivated.emit(panel.results.currentItem(), 0)
    assert user.titles() == ["Keys.img"]
    assert user.workspace.selection.item.name == "Keys 72"


def test_the_library_comes_back_at_the_next_start(start, image, qtbot):
    first = start()
    library_with(first, image, "")
    first.leave()
    panel = start().window.library_panel
    qtbot.waitUntil(lambda: "2 images" in words_of(panel))
