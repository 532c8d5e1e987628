import re

import pytest
from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QAction, QTextDocument

from app.paths import manual_folder
from app.ui.dialogs.manual import Manual
from tests.ui.pages.rig import type_into


@pytest.fixture
def manual(user):
    user.key(Qt.Key.Key_F1)
    return user.window.findChild(Manual)


def page_of(manual):
    return manual.pages.source().fileName()


def test_help_opens_the_manual_and_the_keys_in_one_window(user, manual):
    assert manual.isVisible() and page_of(manual) == "README.md"
    user.do("keys")
    assert user.window.findChildren(Manual) == [manual] and page_of(manual) == "keys.md"


def test_the_list_of_keys_has_every_shortcut(user):
    text = (manual_folder() / "docs/keys.md").read_text("utf-8")
    listed = {key for cell in re.findall(r"^\| (.*?) \|", text, re.M) for key in re.split("[,;] | or ", cell)}
    spelled = {"Del": "Delete", "Return": "Enter"}
    keys = {action.shortcut().toString() for action in user.window.findChildren(QAction)} - {""}
    assert {spelled.get(key, key) for key in keys} - listed == set()


def test_a_link_goes_to_its_heading_and_a_picture_fits_the_page(manual):
    manual.turn_to("docs/audio.md#slice-a-break")
    pages = manual.pages
    assert pages.cursorForPosition(pages.rect().topLeft()).block().text() == "Slice a break"
    picture = pages.document().resource(QTextDocument.ResourceType.ImageResource, QUrl("pictures/loop.png"))
    assert 0 < picture.width() <= pages.viewport().width()


def test_find_goes_on_to_other_pages_and_says_when_there_is_nothing(manual):
    type_into(manual.wanted, "alt+down\r")
    assert page_of(manual) != "README.md" and manual.pages.textCursor().selectedText() == "Alt+Down"
    type_into(manual.wanted, "theremin\r")
    assert "does not have" in manual.outcome.text()
