import threading

import numpy as np
import pytest
from PySide6.QtCore import QPointF, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QDoubleSpinBox, QMessageBox

from app.formats.sound.instrument import Instrument
from app.formats.sound.pcm import Audio
from app.ui import theme
from app.ui.dialogs.base import Dialog
from app.ui.pages.loop_dialog import LoopDialog
from app.ui.pages.wave_editor import WaveEditor
from app.ui.widgets.peaks import Peaks
from tests.ui.pages.rig import PERIOD, click, disk, drag, in_dialog, sample, wheel

Key = Qt.Key


def at(view, frame, height=0.5):
    return QPointF(view.trace.x_of(frame), view.box.height() * height)


def drag_marker(rig, start, end):
    view = rig.shown(WaveEditor).view
    drag(view.viewport(), at(view, start), at(view, end))


def audio_of(item):
    return item.sample().audio.read().astype(int)


@pytest.mark.parametrize("span", [(0, 300_000), (1000, 40_000), (77, 900), (10.5, 60.25)])
def test_no_spike_is_lost_at_any_zoom(span):
    pcm = np.zeros(300_000, np.int16)
    spike = int(sum(span) / 2) + 3
    pcm[spike] = -16384
    lows, highs = Peaks.of(Audio.of(pcm, 16)).columns(*span, 500)
    assert abs(lows.argmin() - 500 * (spike - span[0]) / (span[1] - span[0])) <= 1.5
    assert (lows.min(), highs.max(), len(lows)) == (pytest.approx(-0.5, abs=0.03), 0, 500)


def test_the_wave_is_drawn_at_its_height(rig):
    rig.visit("sample", "Mid")
    view = rig.shown(WaveEditor).view
    image, colour = view.viewport().grab().toImage(), theme.colours().waveform
    columns = range(round(view.trace.x_of(3000)), round(view.trace.x_of(3400)))
    rows = [y for y in range(image.height()) if any(image.pixelColor(x, y) == colour for x in columns)]
    assert (rows[-1] - rows[0]) / view.box.height() == pytest.approx(0.47, abs=0.02)


def test_dragging_a_marker_is_one_undo_step_that_the_form_and_the_player_follow(rig, qtbot):
    item = rig.visit("sample", "Mid")
    drag_marker(rig, 2000, 3000)
    moved = item.record["loop_start"]
    assert (moved, rig.undo.count()) == (pytest.approx(3000, abs=15), 1)
    assert rig.editor("loop_start").text() == str(moved)
    qtbot.waitUntil(
        lambda: (
            moved in [played.zones[0].sample.loop.start for (played,) in rig.player.told("load") if played]
        )
    )
    drag_marker(rig, moved, 4000)
    rig.undo.undo()
    assert rig.shown(WaveEditor).view.trace.points["loop_start"] == moved


def test_a_marker_stops_at_its_limit(rig):
    item = rig.visit("sample", "Mid")
    drag_marker(rig, 2000, 7500)
    assert (item.record["loop_start"], rig.notice) == (5999, "")


def test_markers_on_one_frame_are_told_apart_by_their_flags(rig):
    item = rig.item("sample", "Mid")
    item.set({"loop_start": 0, "loop_mode": "Fwd+R", "release_start": 0})
    rig.select(item)
    view = rig.shown(WaveEditor).view
    flag = view.markers.flag("release_start").center()
    drag(view.viewport(), flag, flag + QPointF(view.trace.x_of(1000), 0))
    assert [round(item.record[key], -2) for key in ("start", "loop_start", "release_start")] == [0, 0, 1000]


def test_a_stereo_pair_is_shown_and_edited_as_one(rig):
    left = rig.item("sample", "Wide")
    right = rig.select(left.partner())
    assert [round(peaks.peak, 2) for peaks in rig.shown(WaveEditor).view.trace.channels] == [0.5, 0.25]
    drag_marker(rig, 6000, 5000)
    assert left.record["loop_end"] == right.record["loop_end"] == pytest.approx(5000, abs=15)


def test_snapping_lands_on_zero_crossings_by_mouse_and_by_keys(rig):
    item = rig.visit("sample", "Mid")
    rig.host.tools.snap.trigger()
    drag_marker(rig, 2000, 3030)
    assert item.record["loop_start"] == 3000
    QTest.keyClick(rig.shown(WaveEditor).view, Key.Key_Left)
    assert item.record["loop_start"] == 3000 - PERIOD


def test_the_keys_zoom_to_single_frames_and_move_a_marker_by_one(rig):
    item = rig.visit("sample", "Mid")
    view = rig.shown(WaveEditor).view
    view.setFocus()
    QTest.keyClick(view, Key.Key_Down)
    QTest.keyClicks(view, "+" * 12)
    first, last = view.span
    assert first < 2000 < last == pytest.approx(first + 12)
    for _ in range(3):
        QTest.keyClick(view, Key.Key_Right)
    assert (item.record["loop_start"], rig.undo.count()) == (2003, 1)
    QTest.keyClick(view, Key.Key_0)
    assert view.span == (0, item.sample().audio.frames)


def test_the_wheel_zooms_at_the_pointer_and_the_overview_scrolls(rig):
    rig.visit("sample", "Mid")
    editor = rig.shown(WaveEditor)
    view, pointer = editor.view, at(editor.view, 1000)
    wheel(view.viewport(), 4, pointer)
    assert view.frame_at(pointer.x()) == pytest.approx(1000)
    assert view.span[1] - view.span[0] < 2000
    click(editor.overview.viewport(), at(editor.overview, 7000))
    assert sum(view.span) / 2 == pytest.approx(7000, abs=20)


def test_the_seam_shows_the_jump(rig):
    rig.visit("sample", "Mid")

    def jump():
        return np.abs(np.diff(rig.shown(WaveEditor).seam.heard[0].yData)).max()

    assert jump() < 0.06
    rig.type("loop_end", str(6000 + PERIOD // 4))
    assert jump() > 0.7


def test_the_playhead_follows_only_its_own_sample(rig, qtbot):
    item = rig.visit("sample", "Mid")
    markers = rig.shown(WaveEditor).view.markers
    rig.player.heads, rig.player.sounding = [("sample:99", 10), (item.id, 4321.0)], 2
    rig.audition.play()
    qtbot.waitUntil(lambda: markers.playheads == [4321])


def test_long_audio_is_read_on_another_thread(rig, qtbot, monkeypatch):
    rig.open(disk(Instrument.of_sample(sample("Long", frames=500_000))))
    threads, read = [], Peaks.of
    monkeypatch.setattr(
        Peaks, "of", lambda *given: (threads.append(threading.current_thread()), read(*given))[1]
    )
    rig.visit("sample", "Long")
    trace = rig.shown(WaveEditor).view.trace
    qtbot.waitUntil(lambda: bool(trace.channels))
    assert len(trace.channels[0].pcm) >= 500_000
    assert threads and threading.main_thread() not in threads


def test_a_found_loop_is_heard_before_it_is_applied(rig):
    item = rig.visit("sample", "Mid")
    rig.type("loop_end", "6025")
    heard = []

    def choose(dialog):
        QTest.keyClick(dialog.list, Key.Key_Down)
        heard.append(rig.player.told("load")[-1][0].zones[0].sample.loop)
        assert rig.player.calls[-1][0] == "note_on" and item.record["loop_end"] == 6025
        dialog.apply.click()

    in_dialog(LoopDialog, choose)
    rig.host.tools.find_loop.trigger()
    assert item.sample().loop == heard[0]
    assert ((heard[0].end - heard[0].start) % PERIOD, rig.undo.count()) == (0, 2)
    assert not rig.audition.is_playing


def test_cancelling_the_loop_finder_changes_nothing(rig):
    item = rig.visit("sample", "Mid")
    in_dialog(LoopDialog, LoopDialog.reject)
    rig.host.tools.find_loop.trigger()
    assert (rig.undo.count(), rig.audition.instrument) == (0, item.instrument())


def test_the_detected_pitch_is_proposed(rig):
    item = rig.visit("sample", "Mid")

    def accept(box):
        assert "441.0 Hz: A4" in box.informativeText() and item.record["root_key"] == 60
        box.defaultButton().click()

    in_dialog(QMessageBox, accept)
    rig.host.tools.detect_pitch.trigger()
    assert item.record["root_key"] == 69


def test_normalise_redraws_and_undoes(rig):
    rig.visit("sample", "Mid")
    trace = rig.shown(WaveEditor).view.trace
    rig.host.tools.normalise.trigger()
    assert trace.channels[0].peak > 0.99
    rig.undo.undo()
    assert round(trace.channels[0].peak, 2) == 0.5


def test_a_pair_that_is_wholly_selected_is_reversed_once(rig):
    left = rig.item("sample", "Wide")
    halves = rig.select(left, left.partner())
    played = slice(left.sample().start, left.sample().end)
    before = [audio_of(half)[played] for half in halves]
    rig.host.tools.reverse.trigger()
    assert all((audio_of(half)[played] == old[::-1]).all() for half, old in zip(halves, before, strict=True))
    assert rig.undo.count() == 1


def enter_lengths(*lengths):
    def act(dialog):
        for box, length in zip(dialog.findChildren(QDoubleSpinBox), lengths, strict=True):
            box.setValue(length)
        dialog.accept()

    in_dialog(Dialog, act)


def test_fade_crossfade_and_trim_change_the_frames_that_were_asked_for(rig):
    item = rig.visit("sample", "Mid")
    rig.type("loop_end", "6025")
    before = audio_of(item)
    enter_lengths(10, 0)
    rig.host.tools.fade.trigger()
    assert np.flatnonzero(audio_of(item) != before).max() == pytest.approx(441, abs=10)
    before = audio_of(item)
    enter_lengths(20)
    rig.host.tools.crossfade.trigger()
    assert np.flatnonzero(audio_of(item) != before).min() == pytest.approx(6025 - 882, abs=10)
    rig.type("start", "1000")
    rig.host.tools.trim.trigger()
    QApplication.processEvents()
    assert rig.shown(WaveEditor).view.trace.points["loop_start"] == 1000


def test_the_tools_are_off_for_an_item_without_audio(rig):
    rig.visit("patch", "Split")
    tools = rig.host.tools
    enabled = [action for action in rig.host.sample_actions() if action.isEnabled() and action.text()]
    assert enabled == [tools.slice, tools.resample, tools.snap, tools.in_seconds]
