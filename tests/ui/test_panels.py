from PySide6.QtCore import Qt

from tests.differences import faults
from tests.ui.user import press, words_of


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
