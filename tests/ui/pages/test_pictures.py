import numpy as np
import pytest
from PySide6.QtCore import QPointF, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from app.audio.kernel.modulators import lfo_swing
from app.formats.document import Document
from app.formats.sound.instrument import Filter, FilterMode, Lfo, Waveform
from app.paths import demo_images
from app.ui.widgets.envelope import EnvelopeView
from app.ui.widgets.filter_curve import FilterView, response
from app.ui.widgets.layers import LayersView
from app.ui.widgets.lfo_curve import LfoView, swing
from app.ui.widgets.mixer import MixerTable
from tests.specimens import ALL
from tests.ui.pages.rig import click, drag, drop, pick

Key, Modifier = Qt.Key, Qt.KeyboardModifier


def test_an_envelopes_point_follows_the_pointer(rig):
    partial = rig.visit("partial", "Mid", tab="TVA")
    view, time = rig.shown(EnvelopeView), partial.record["tva_time_2"]
    start = view.handles()[1].at
    end = start + QPointF(80, view.area().height() / 2)
    QTest.mousePress(view, Qt.MouseButton.LeftButton, pos=start.toPoint())
    QTest.mouseMove(view, ((start + end) / 2).toPoint())
    QTest.mouseMove(view, end.toPoint())
    assert (view.handles()[1].at - end).manhattanLength() < 10
    QTest.mouseRelease(view, Qt.MouseButton.LeftButton, pos=end.toPoint())
    assert partial.record["tva_time_2"] > time
    assert (partial.record["tva_level_2"], rig.undo.count()) == (pytest.approx(64, abs=2), 1)
    assert rig.editor("tva_level_2").text() == str(partial.record["tva_level_2"])


def test_an_envelope_is_edited_by_keyboard(rig):
    partial = rig.visit("partial", "Mid", tab="TVA")
    view, before = rig.shown(EnvelopeView), partial.record
    view.setFocus(Qt.FocusReason.TabFocusReason)
    QTest.keyClick(view, Key.Key_Tab)
    QTest.keyClick(view, Key.Key_Right, Modifier.ShiftModifier)
    QTest.keyClick(view, Key.Key_Down)
    assert [partial.record[key] - before[key] for key in ("tva_time_2", "tva_level_2")] == [10, -1]
    assert "Time 2" in view.accessibleDescription()
    for _ in range(3):
        QTest.keyClick(view, Key.Key_Tab)
    assert not view.hasFocus()


@pytest.mark.parametrize("clock", [None, 44100])
def test_the_filters_curve_has_its_peak_and_slope(clock):
    hertz = np.array([5.0, 200, 1600, 3200])
    low = response(Filter(FilterMode.LOW_PASS, 200, q=10, clock=clock), hertz)
    assert [low[0], low[1], low[3] - low[2]] == pytest.approx([0, 20, -12], abs=0.3)
    high = response(Filter(FilterMode.HIGH_PASS, 200, clock=clock), hertz)
    assert [high[0], high[3]] == pytest.approx([-64, 0], abs=0.3)


def test_a_drag_turns_the_filter_on(rig):
    partial = rig.visit("partial", "Mid", tab="TVF")
    view = rig.shown(FilterView)
    assert view.picture.filter is None
    start = view.handles()[0].at
    drag(view, start, start + QPointF(-view.area().width() / 2, -view.area().height() / 4))
    assert [partial.record["cutoff"], partial.record["resonance"]] == pytest.approx([64, 32], abs=1)
    assert (view.picture.filter.mode, rig.undo.count()) == (FilterMode.LOW_PASS, 1)


def test_a_velocity_layers_range_and_fade_are_dragged(rig):
    partial = rig.visit("partial", "Mid")
    view = rig.shown(LayersView)
    step = QPointF(view.area().width() / 127, 0)
    for handle, steps in ((0, 40), (1, 10), (3, -200)):
        drag(view, view.handles()[handle].at, view.handles()[handle].at + step * steps)
    values = [partial.record[f"slot_1_{key}"] for key in ("low_velocity", "low_fade", "high_velocity")]
    assert (values, rig.undo.count()) == ([41, 10, 41], 3)


def test_a_layer_takes_a_dropped_sample_and_sounds_the_velocity_clicked(rig):
    partial, high = rig.visit("partial", "Mid"), rig.item("sample", "High")
    view = rig.shown(LayersView)
    middle = view.lanes()[1][1].center()
    assert drop(view, [high], middle)
    assert partial.record["slot_2_sample"] == high.slot
    click(view, view.lanes()[1][1].center())
    assert rig.player.told("note_on")[0][1] == 64


def test_a_parts_key_range_is_dragged_in_the_mixer(rig):
    rig.resize(1300, 680)
    performance = rig.select(rig.medium.items("performance")[0])
    table = rig.shown(MixerTable)
    lane = table.lane(1)
    middle = lane.center() + QPointF(2, 0)
    drag(table.viewport(), QPointF(lane.left() + 1, middle.y()), middle)
    assert (performance.record["part_2_low_key"], rig.undo.count()) == (65, 1)
    drag(table.viewport(), QPointF(lane.right() - 1, middle.y()), lane.topLeft())
    assert (performance.record["part_2_high_key"], performance.record["part_1_low_key"]) == (65, 21)


def test_the_mixers_key_ranges_take_the_width_that_is_left(rig):
    rig.visit("performance", "Set")
    table = rig.shown(MixerTable)
    for width in (1500, 1300):
        rig.resize(width, 680)
        QApplication.processEvents()
        assert table.horizontalHeader().length() == table.viewport().width()


@pytest.mark.parametrize(
    "waveform", [w for w in Waveform if w is not Waveform.RANDOM], ids=lambda waveform: waveform.name
)
def test_an_lfo_is_drawn_as_the_engine_plays_it(waveform):
    seconds = np.arange(0.005, 1, 0.01)
    played = [lfo_swing(waveform.value, 2 * time, 0) for time in seconds]
    depth = np.interp(seconds, [0.2, 0.6], [0, 1])
    assert swing(Lfo(2, waveform, delay=0.2, fade=0.4), seconds) == pytest.approx(depth * played)


def test_the_lfos_picture_says_what_it_moves(rig):
    rig.visit("partial", "Low", tab="LFO")
    view = rig.shown(LfoView)
    still = view.grab().toImage()
    assert "depths are 0" in view.caption()
    rig.type("lfo_cutoff", "20")
    rig.type("lfo_delay", "40")
    assert view.caption() == "Moves TVF"
    assert view.grab().toImage() != still


def test_a_tone_that_is_switched_off_has_no_layer(rig, tmp_path):
    rig.open(Document.open(ALL["srx"](tmp_path)))
    patch = rig.select(rig.medium.items("patch")[0])
    before = len(rig.shown(LayersView).handles())
    assert patch.record["tone_1_on"]
    rig.host.binding.set({"tone_1_on": 0})
    assert len(rig.shown(LayersView).handles()) == before - 4


def test_an_xv_tones_fade_lies_beyond_its_range(rig, tmp_path):
    rig.open(Document.open(ALL["srx"](tmp_path)))
    patch = rig.select(rig.medium.items("patch")[0])
    view = rig.shown(LayersView)
    fade, low = view.handles()[4:6]  # the second tone's, which begins at velocity 100
    drag(view, fade.at + QPointF(0, 2), fade.at + QPointF(-20 * view.area().width() / 127, 2))
    assert [patch.record[handle.across.key] for handle in (fade, low)] == [20, 100]
    assert view.handles()[5].at == low.at


def test_a_layer_that_is_added_is_switched_on(rig):
    rig.open(Document.open(next(path for path in demo_images() if "SRX" in path.name)))
    patch = rig.visit("patch", "Tine Piano")
    view, before = rig.shown(LayersView), len(patch.instrument().zones)
    click(view, view.lanes()[-1][1].center())
    pick("Pluck Bass")
    assert (len(patch.instrument().zones), rig.undo.count()) == (before + 1, 1)
