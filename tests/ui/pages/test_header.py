from PySide6.QtCore import Qt
from PySide6.QtGui import QTextDocumentFragment
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QLabel

from app.ui.widgets.contents import Contents

ODD = "<b>x</b>&y"


def plain(markup):
    return QTextDocumentFragment.fromHtml(markup).toPlainText()


def users_menu(rig):
    menu = rig.host.header.used_by.menu()
    menu.aboutToShow.emit()
    return menu.actions()


def test_a_click_goes_to_what_uses_the_item(rig):
    rig.visit("sample", "Mid")
    assert rig.host.header.used_by.text() == "Used by 1 partial"
    users_menu(rig)[0].trigger()
    assert rig.went_to == [rig.item("partial", "Mid")]


def test_the_breadcrumb_leads_up_to_the_volume(rig):
    rig.visit("sample", "Mid")
    crumbs = rig.host.header.crumbs
    assert plain(crumbs.text()).count("›") == 4
    crumbs.setFocus()
    QTest.keyClick(crumbs, Qt.Key.Key_Tab)
    QTest.keyClick(crumbs, Qt.Key.Key_Return)
    assert rig.went_to == rig.medium.items("volume")


def test_a_volume_shows_its_contents_and_the_memory_that_it_needs(rig):
    volume = rig.visit("volume", "Set")
    assert f"needs {volume.detail()} of sampler memory" in rig.host.header.facts.text()
    contents = rig.shown(Contents)
    contents.setCurrentIndex(contents.model().index(0, 0))
    contents.activated.emit(contents.currentIndex())
    assert rig.went_to == volume.uses()


def test_the_overview_shows_room_and_contents(rig):
    rig.select()
    texts = [label.text() for label in rig.page.findChildren(QLabel) if label.isVisible()]
    assert "5 of 512 samples · 507 free" in texts
    tabs = rig.page.tabs
    tabs.setCurrentIndex(next(n for n in range(tabs.count()) if tabs.tabText(n) == "Samples (5)"))
    assert rig.shown(Contents).model().rowCount() == 5


def test_items_of_several_kinds_are_listed(rig):
    rig.select(rig.item("patch", "Pad"), rig.item("sample", "Low"))
    assert (rig.host.header.title.text(), rig.shown(Contents).model().rowCount()) == ("1 patch, 1 sample", 2)


def test_marks_come_and_go_with_their_cause(rig):
    partial = rig.visit("partial", "Mid")
    mark = rig.host.header.marks[0]
    rig.session.edit("Break", lambda: partial.store(partial.record.updated({"slot_2_sample": 99})))
    assert mark.isVisible() and "sample 99" in mark.label.text()
    rig.undo.undo()
    assert not mark.isVisible()


def test_the_page_of_a_deleted_item_gives_way_to_the_overview(rig):
    sample = rig.select(rig.medium.items("sample")[-1])
    rig.session.edit("Delete", lambda: rig.medium.remove([sample]))
    assert rig.page is rig.host.overview


def test_names_stay_plain_text(rig):
    for item in rig.medium.items():
        item.set({"name": ODD})
    rig.select(rig.medium.items("sample")[0])
    header = rig.host.header
    assert header.name.text() == ODD
    assert plain(header.crumbs.text()).count(ODD) == 4
    assert users_menu(rig)[0].text() == "<b>x</b>&&y"
    rig.type("loop_start", "-1")
    assert rig.notice.startswith(ODD)
    labels = [label for label in rig.findChildren(QLabel) if ODD in label.text()]
    assert {label.textFormat() for label in labels} == {Qt.TextFormat.PlainText}
    assert plain(header.title.toolTip()) == ODD
    rig.host.clipboard.copy("Loop")
    assert "<b>x</b>&&y" in rig.host.clipboard.paste_action.text()
