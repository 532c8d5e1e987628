"""Ranges, slices and rates, by mouse and keys."""

import numpy as np
import pytest
import soundfile
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QDrag
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QDoubleSpinBox, QMessageBox

from app.formats.sound.instrument import Instrument
from app.librarian import slicing
from app.ui.dialogs.base import Dialog
from app.ui.dialogs.resample import ResampleDialog
from app.ui.pages.slice_dialog import SliceDialog
from app.ui.pages.wave_editor import WaveEditor
from tests.librarian.waves import drum_break
from tests.sounds import sample_of
from tests.ui.pages.rig import click, disk, drag, in_dialog
from tests.ui.user import LEFT, PLAIN, press

Key, CONTROL = Qt.Key, Qt.KeyboardModifier.ControlModifier


def at(view, frame):
    return QPointF(view.trace.x_of(frame), view.box.height() / 2)


def select(rig, start, stop):
    view = rig.shown(WaveEditor).view
    view.setFocus()
    drag(view.viewport(), at(view, start), at(view, stop))
    return view, rig.host.tools.ranges.selection


def loaded(rig):
    rig.audition.catch_up()
    sample = rig.player.told("load")[-1][0].zones[0].sample
    return range(sample.start, sample.end), sample.loop is not None


def test_a_dragged_range_is_what_plays_until_a_click_clears_it(rig):
    rig.visit("sample", "Mid")
    view, frames = select(rig, 4000, 3000)
    assert (frames.start, frames.stop) == pytest.approx((3000, 4000), abs=15)
    assert (loaded(rig), rig.undo.count()) == ((frames, False), 0)
    assert f"{len(frames):,}" in rig.shown(WaveEditor).facts.text()
    QTest.keyClick(view, Key.Key_Return)
    assert view.span == pytest.approx((frames.start, frames.stop), abs=60)
    click(view.viewport(), at(view, 3500))
    assert loaded(rig)[1]


def test_an_edge_of_the_range_is_moved_and_another_item_has_no_range(rig):
    rig.visit("sample", "Mid")
    _, first = select(rig, 3000, 4000)
    _, second = select(rig, 4000, 5000)
    assert (second.start, second.stop) == (first.start, pytest.approx(5000, abs=15))
    rig.visit("sample", "Low")
    assert (rig.host.tools.ranges.selection, loaded(rig)[1]) == (None, True)


def test_cut_and_paste_by_their_keys_move_the_loop(rig):
    item = rig.visit("sample", "Mid")
    view, frames = select(rig, 500, 1500)
    QTest.keyClick(view, Key.Key_X, CONTROL)
    assert (item.record["loop_start"], rig.undo.count()) == (2000 - len(frames), 1)
    other = rig.visit("sample", "Low")
    click(view.viewport(), at(view, 1000))
    view.setFocus()
    QTest.keyClick(view, Key.Key_V, CONTROL)
    assert (other.record["loop_start"], rig.undo.count()) == (2000 + len(frames), 2)


def test_a_range_becomes_the_loop_or_a_new_sample(rig):
    item, tools = rig.visit("sample", "Mid"), rig.host.tools.ranges
    _, frames = select(rig, 3000, 4000)
    tools.make_sample.trigger()
    assert rig.went_to[-1].sample().audio.length == pytest.approx(len(frames), abs=150)
    tools.make_loop.trigger()
    assert (item.record["loop_start"], item.record["loop_end"]) == (frames.start, frames.stop)
    assert loaded(rig)[1]


def test_an_edit_of_shared_audio_says_so_and_keeps_the_range(rig):
    item, tools = rig.visit("sample", "Mid"), rig.host.tools
    rig.session.edit("Slice", lambda: slicing.add_slices(item, [3500]))
    _, frames = select(rig, 4000, 5000)
    tools.ranges.silence.trigger()
    assert ("also changed 1 other sound." in rig.notice, tools.ranges.selection) == (True, frames)
    tools.normalise.trigger()
    assert "also changed 2 other sounds." in rig.notice


def test_a_range_is_dragged_out_as_a_wav(rig, monkeypatch):
    urls = []
    monkeypatch.setattr(QDrag, "exec", lambda self, *_: urls.extend(self.mimeData().urls()))
    rig.visit("sample", "Wide")
    view, frames = select(rig, 3000, 4000)
    drag(view.viewport(), at(view, 3500), at(view, 3500) + QPointF(0, 40))
    audio, rate = soundfile.read(urls[0].toLocalFile())
    assert (audio.shape, rate) == ((len(frames), 2), 44100)


def test_a_click_on_the_ruler_switches_it_to_seconds(rig):
    rig.visit("sample", "Mid")
    view = rig.shown(WaveEditor).view
    assert view.ruler.tickStrings([4410], 1, 441) == ["4,410"]
    click(view.viewport(), QPointF(100, view.box.height() + 8))
    assert view.ruler.tickStrings([4410], 1, 441) == ["0.10 s"]


def test_a_crossfade_is_never_offered_with_no_length(rig):
    item, offered = rig.visit("sample", "Mid"), []
    in_dialog(
        Dialog, lambda dialog: (offered.append(dialog.findChild(QDoubleSpinBox).minimum()), dialog.reject())
    )
    rig.host.tools.crossfade.trigger()
    assert offered[0] > 0
    rig.session.edit("Loop", lambda: item.set({"loop_start": 0}))
    rig.host.tools.crossfade.trigger()
    assert "needs audio before the loop" in rig.notice


def test_cuts_are_removed_added_dragged_and_heard_before_the_patch_is_made(rig):
    audio, starts = drum_break(44100)
    rig.open(disk(Instrument.of_sample(sample_of(audio, name="Break"))))
    rig.visit("sample", "Break")
    chosen = []

    def edit(dialog):
        view = dialog.view
        assert len(view.cuts) == len(starts) - 1
        QTest.mouseDClick(view.viewport(), LEFT, PLAIN, at(view, view.cuts[0]).toPoint())
        QTest.mouseDClick(view.viewport(), LEFT, PLAIN, at(view, 6000).toPoint())
        drag(view.viewport(), at(view, 6000), at(view, 9000))
        assert view.cuts[0] == pytest.approx(9000, abs=400)
        click(view.viewport(), at(view, starts[3] + 3000))
        assert rig.player.told("note_on")[-1][0] == 39
        chosen.extend(view.edges)
        press(dialog, "Make Patch")

    in_dialog(SliceDialog, edit)
    press(rig.shown(WaveEditor), "Slice")
    zones = sorted(rig.went_to[-1].instrument().zones, key=lambda zone: zone.keys.low)
    assert [zone.sample.end - zone.sample.start for zone in zones] == list(np.diff(chosen))
    assert rig.undo.count() == 1


def test_resampling_a_patch_shows_the_saving_before_and_after(rig):
    patch, shown = rig.visit("patch", "Split"), []

    def choose(dialog):
        dialog.rates.setCurrentIndex(dialog.rates.findData(22050))
        shown.append(dialog.memory.text())
        press(dialog, "Resample")

    in_dialog(ResampleDialog, choose)
    rig.host.tools.resample.trigger()
    assert {zone.sample.rate for zone in patch.instrument().zones} == {22050}
    assert ("saved" in shown[0], "saved" in rig.notice, rig.undo.count()) == (True, True, 1)


@pytest.mark.parametrize(
    ("answer", "rate", "loop_start"),
    [("Resample", 22050, 1000), ("Only Relabel", 22050, 2000), ("Cancel", 44100, 2000)],
)
def test_a_new_rate_asks_what_is_meant(rig, answer, rate, loop_start):
    item = rig.visit("sample", "Mid")
    in_dialog(QMessageBox, lambda box: press(box, answer))
    rig.host.binding.set({"rate": 22050})
    assert (item.record["rate"], item.record["loop_start"]) == (rate, loop_start)


def test_paste_without_a_cursor_says_what_it_needs(rig):
    rig.visit("sample", "Mid")
    view, _ = select(rig, 3000, 4000)
    QTest.keyClick(view, Key.Key_C, CONTROL)
    rig.visit("sample", "Low")
    QTest.keyClick(view, Key.Key_V, CONTROL)
    assert "Click in the waveform first" in rig.host.notice.text() and rig.undo.count() == 0
