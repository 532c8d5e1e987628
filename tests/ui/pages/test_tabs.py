"""How the many parameters of a synthesizer's patch are divided among tabs."""

import pytest
from PySide6.QtWidgets import QApplication

from app.formats.document import Document
from app.ui.pages.page import Page
from app.ui.widgets.envelope import EnvelopeView
from app.ui.widgets.form import Form
from app.ui.widgets.layers import LayersView
from tests.specimens import ALL
from tests.ui.pages.rig import click


def choose(page, title):
    place = [section.title for section in page.sections].index(title)
    click(page.tabBar(), page.tabBar().tabRect(place).center())
    QApplication.processEvents()
    return page.currentWidget().findChild(Page)


@pytest.mark.parametrize("specimen", ["srx", "sr-jv80"])
def test_a_tone_has_a_tab_for_each_stage_and_the_choice_stays_from_tone_to_tone(rig, tmp_path, specimen):
    rig.open(Document.open(ALL[specimen](tmp_path)))
    rig.select(rig.medium.items("patch")[0])
    tone = choose(rig.page, "Tone 1")
    assert [section.title for section in tone.sections][:5] == ["Wave", "Pitch", "TVF", "TVA", "LFO"]
    choose(tone, "TVA")
    assert rig.shown(EnvelopeView).title() == "Tone 1 TVA envelope"
    choose(rig.page, "Tone 2")
    assert {editor.field.group for editor in rig.shown(Form).editors.values()} == {"Tone 2 TVA"}


def test_a_tone_that_is_turned_on_in_its_lane_gets_its_pictures(rig, tmp_path):
    rig.open(Document.open(ALL["srx"](tmp_path)))
    patch = rig.select(rig.medium.items("patch")[0])
    rig.host.binding.set({"tone_2_on": 0})
    QApplication.processEvents()
    layers = rig.shown(LayersView)
    click(layers, layers.lanes()[1][1].center())
    choose(rig.page, "Tone 2")
    assert (patch.record["tone_2_on"], rig.shown(EnvelopeView).title()) == (1, "Tone 2 TVA envelope")
