"""The pictures under a key map, which shape the selected zones or the whole patch."""

import numpy as np
import pytest
from PySide6.QtCore import QPointF, Qt
from PySide6.QtTest import QTest

from app.formats.document import Document
from app.formats.sound.instrument import FilterMode, Instrument, Span, Zone
from app.ui.pages.zone_editor import ZoneEditor
from app.ui.widgets.envelope import EnvelopeView
from app.ui.widgets.faders import ControlsView
from app.ui.widgets.filter_curve import FilterView, swept
from tests.specimens import ALL
from tests.ui.pages.rig import click, disk, drag, over, sample
from tests.ui.user import LEFT, PLAIN

NAMES = ("Low", "Mid", "High")


@pytest.fixture
def editor(rig):
    rig.visit("patch", "Split")
    return rig.shown(ZoneEditor)


def values(rig, key):
    return [rig.item("partial", name).record[key] for name in NAMES]


def fader(rig, key):
    view = rig.shown(ControlsView)
    return view, view.handles()[view.keys().index(key)].at


def test_a_fader_moves_every_zone_by_as_much_in_one_step(rig, editor):
    rig.session.edit("Soften", lambda: rig.item("partial", "Low").set({"level": 100}))
    view, at = fader(rig, "level")
    drag(view, at, at - QPointF(40, 0))
    low, mid, high = values(rig, "level")
    assert mid == high < 110 and low == mid - 27
    assert (editor.title.text(), rig.undo.count()) == ("Whole patch · 3 partials", 2)


def test_only_the_selected_zones_are_shaped_until_all_are_asked_for(rig, editor):
    keys = editor.keys
    click(keys, over(keys, 30.5))
    QTest.mouseClick(keys, LEFT, Qt.KeyboardModifier.ControlModifier, over(keys, 90.5).toPoint())
    view, at = fader(rig, "coarse_tune")
    drag(view, at, at + QPointF(36, 0))
    assert (values(rig, "coarse_tune"), editor.title.text()) == ([12, 0, 12], "2 partials")
    click(editor.whole, editor.whole.rect().center())
    view, at = fader(rig, "coarse_tune")
    QTest.mouseDClick(view, LEFT, PLAIN, at.toPoint())
    assert values(rig, "coarse_tune") == [0, 0, 0]


def test_a_filter_that_is_dragged_on_is_not_held_open_by_its_envelope(rig, editor):
    rig.session.edit("Deepen", lambda: rig.item("partial", "Mid").set({"tvf_depth": 63}))
    view = rig.shown(FilterView)
    at = view.handles()[0].at
    drag(view, at, at - QPointF(view.area().width() / 2, 0))
    filters = [zone.filter for zone in rig.item("patch", "Split").instrument().zones]
    assert {design.mode for design in filters} == {FilterMode.LOW_PASS}
    assert np.max([swept(design).cutoff for design in filters]) < 2000
    rig.undo.undo()
    assert rig.item("partial", "Mid").record["tvf_depth"] == 63


def test_every_stage_that_takes_time_shows_it(rig, editor):
    times = {f"tva_time_{n}": value for n, value in enumerate((3, 5, 7, 90), 1)}
    rig.session.edit("Slow", lambda: rig.item("partial", "Mid").set(times))
    view = rig.shown(EnvelopeView)
    labels = view.time_labels(view.fontMetrics())
    assert sorted(labels) == [0, 1, 2, 3]
    assert not any(labels[a].intersects(labels[b]) for a in labels for b in range(a))
    [zone] = rig.item("partial", "Mid").instrument().zones
    assert view.times()[3] == f"≈{zone.amplitude.release[0].seconds:.3g} s"


def test_it_warns_of_other_patches_that_would_change(rig, editor):
    pad, mid = rig.item("patch", "Pad"), rig.item("partial", "Mid")
    rig.session.edit("Share", lambda: pad.assign_keys(0, {60: mid.slot}))
    assert "Also changes “Pad”." in editor.hint.text()
    click(editor.keys, over(editor.keys, 30.5))
    assert editor.hint.text() == ""


def test_a_drag_ends_with_all_of_88_zones_moved_in_one_step(rig):
    zones = (Zone(sample(f"Key {key}", key, 6100), keys=Span(key, key)) for key in range(21, 109))
    rig.open(disk(Instrument("Grand", tuple(zones))))
    partials = rig.visit("patch", "Grand").uses()
    view, at = fader(rig, "fine_tune")
    drag(view, at, at + QPointF(30, 0))
    assert ([each.record["fine_tune"] for each in partials], rig.undo.count()) == ([10] * 88, 1)
    rig.undo.undo()
    assert {each.record["fine_tune"] for each in partials} == {0}


def test_it_names_the_zones_that_could_not_follow(rig, editor):
    rig.session.edit("Soften", lambda: rig.item("partial", "Low").set({"level": 5}))
    view, at = fader(rig, "level")
    drag(view, at, at - QPointF(40, 0))
    assert (values(rig, "level")[0], rig.notice) == (0, "Partial Level has reached its limit in Low.")


def test_a_jv_kits_key_is_shaped_under_its_zones(rig, tmp_path):
    rig.open(Document.open(ALL["sr-jv80"](tmp_path)))
    kit = rig.select(rig.medium.items("kit")[0])
    before, keys, view = dict(kit.record), rig.shown(ZoneEditor).keys, rig.shown(EnvelopeView)
    click(keys, over(keys, 38.5))
    at = view.handles()[0].at
    drag(view, at, at + QPointF(40, 0))
    [changed] = [kit.field(key) for key, value in kit.record.items() if value != before[key]]
    assert (changed.group, changed.row, changed.label) == ("TVA", "Key 38", "Time 1")
