"""The waveform and loop editor: ties the markers to the item's fields, and the playheads to the player."""

import math
from collections.abc import Callable
from functools import partial
from typing import cast

from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QHBoxLayout, QVBoxLayout, QWidget

from app.audio.loops import nearest_zero_crossing
from app.formats.item import Item
from app.formats.pictures import Marker, Role, WavePicture
from app.formats.sound.sample import Sample
from app.ui import theme
from app.ui.dragging import drag_audio_out
from app.ui.pages.sample_tools import SampleTools
from app.ui.playback.audition import Audition
from app.ui.widgets.binding import Binding
from app.ui.widgets.buttons import menu_button, tool_button
from app.ui.widgets.labels import ElidedLabel
from app.ui.widgets.seam import SeamView
from app.ui.widgets.wave_view import WaveView
from app.ui.widgets.wave_zoom import Overview

_SNAP_REACH = 4096  # frames
_QUIET = 0.1  # a peak below this is drawn larger


class WaveEditor(QWidget):
    def __init__(self, binding: Binding, index: int, audition: Audition, tools: SampleTools) -> None:
        super().__init__()
        self._binding, self._index, self._audition, self._tools = binding, index, audition, tools
        self._waves = tools.waves
        self._halves: list[Item] = []
        self._description, self._rate = "", 1
        self._step = object()  # edits with one token are one undo step
        self.setMinimumHeight(150)
        self.facts = ElidedLabel(muted=True)
        self.view, self.seam = WaveView(), SeamView()
        self.overview = Overview(self.view)
        self.view.dragged.connect(self._drag)
        self.view.nudged.connect(self._nudge)
        self.view.let_go.connect(self._end_step)
        self._waves.arrived.connect(self._show_arrival)
        audition.ticked.connect(self._show_playheads)
        self.zoom_to_loop = self._action("loop", "Zoom to the loop", self._look_at_loop)
        self._arrange()
        self._join_range_tools()

    def _join_range_tools(self) -> None:
        view, ranges = self.view, self._tools.ranges
        view.snap = self._snapped
        view.selected.connect(ranges.select)
        view.let_go.connect(ranges.sound)
        view.range_dragged.connect(self._drag_range_out)
        view.ruler_clicked.connect(self._tools.in_seconds.trigger)
        view.addActions(ranges.menu.actions())
        view.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        view.customContextMenuRequested.connect(self._pop_up)
        ranges.changed.connect(self._show_selection)
        ranges.zoom_wanted.connect(self._look_at_range)
        self._tools.in_seconds.toggled.connect(self._show_selection)

    def _arrange(self) -> None:
        column, row, waves = QVBoxLayout(self), QHBoxLayout(), QVBoxLayout()
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(3)
        column.addLayout(self._toolbar())
        column.addLayout(row, 1)
        row.addLayout(waves, 9)
        row.addWidget(self.seam, 2)
        waves.addWidget(self.view)
        waves.addWidget(self.overview)

    def _toolbar(self) -> QHBoxLayout:
        more = menu_button(
            "sample", "Tools", lambda menu: menu.addActions(self._tools.actions), with_text=True
        )
        more.setToolTip("Resample, crossfade, detect pitch, trim, normalise, fade, reverse")
        ranges = menu_button(
            "range", "Range", lambda menu: menu.addActions(self._tools.ranges.menu.actions()), with_text=True
        )
        ranges.setToolTip("Drag across the waveform to select a range, and edit it here")
        row = QHBoxLayout()
        row.addWidget(self.facts, 1)
        for action in (
            self._action("zoom-in", "Zoom in (+)", partial(self.view.zoom, 0.5)),
            self._action("zoom-out", "Zoom out (−)", partial(self.view.zoom, 2)),
            self._action("zoom-fit", "Show it all (0)", self.view.show_all),
            self.zoom_to_loop,
        ):
            row.addWidget(tool_button(action))
        row.addSpacing(8)
        row.addWidget(tool_button(self._tools.snap, with_text=True))
        row.addWidget(tool_button(self._tools.find_loop, with_text=True))
        row.addWidget(tool_button(self._tools.slice, with_text=True))
        row.addWidget(ranges)
        row.addWidget(more)
        return row

    def _action(self, icon: str, text: str, do: Callable[[], None]) -> QAction:
        action = QAction(theme.icon(icon), text, self)
        action.triggered.connect(lambda: do())
        return action

    def refresh(self) -> None:
        item, view = self._binding.item, self.view
        halves, sample = item.halves(), item.sample()
        frames = sample.audio.frames if sample else 0
        is_new = halves != self._halves or frames != view.frames
        self._halves, view.frames = halves, frames
        self._waves.request(self._binding.session, halves)
        points = {m.role: self._frame(m) for m in self._markers().values() if m.active and frames}
        ends = [*points.values(), *((sample.start, sample.end) if sample else (0,))]
        view.show_points(points, range(min(ends), max(ends)))
        if is_new:
            view.show_all()
            view.show_playheads([])
            self._end_step()
        self._show_audio(sample)

    def _show_arrival(self) -> None:
        if self._binding.items[:1] and self._binding.item in self._halves:
            self._show_audio(self._binding.item.sample())

    def _show_audio(self, sample: Sample | None) -> None:
        channels, trace = self._waves.channels, self.view.trace
        peak = max((peaks.peak for peaks in channels), default=0)
        if channels is not trace.channels:
            trace.channels, trace.message = channels, self._waves.message
            trace.gain = 0.8 / peak if 0 < peak < _QUIET else 1
            trace.update()
            self.overview.show_audio(channels)
        loop = self._loop()
        self.seam.show_loop(channels, loop, "Release seam" if self._is_release_chosen() else "Seam")
        self.zoom_to_loop.setEnabled(loop is not None)
        turns_round = sample is not None and sample.loop is not None and sample.loop.ping_pong
        self.seam.setVisible("loop_start" in trace.points and not turns_round)
        self._description = self._describe(sample, loop, peak) if sample else ""
        self._rate = sample.rate if sample else 1
        self._show_selection()

    def _describe(self, sample: Sample, loop: tuple[int, int] | None, peak: float) -> str:
        facts = [f"{sample.audio.length:,} frames at {sample.rate / 1000:g} kHz"]
        if len(self._halves) > 1:
            facts.append("stereo pair")
        if loop:
            facts.append(f"loop of {loop[1] - loop[0]:,}")
        if peak:
            facts.append(f"peak {20 * math.log10(peak):z.1f} dB" + ", enlarged" * (self.view.trace.gain > 1))
        elif self._waves.channels:
            facts.append("silent")
        return " · ".join(facts)

    def _show_playheads(self) -> None:
        if self.isVisible() and self._halves:
            source = self._halves[0].id
            self.view.show_playheads(
                [at for heard, at in self._audition.player.playheads() if heard == source]
            )

    # The selected range

    def _show_selection(self) -> None:
        frames, in_seconds = self._tools.ranges.selection, self._tools.in_seconds.isChecked()
        self.view.show_selection(frames)
        self.view.ruler.count_in(self._rate if in_seconds else None)
        if not frames:
            self.facts.setText(self._description)
            return
        lengths = (len(frames), frames.start, frames.stop)
        texts = (f"{count / self._rate:.3f} s" if in_seconds else f"{count:,}" for count in lengths)
        self.facts.setText("Selected: {}, from {} to {}".format(*texts))

    def _look_at_range(self, frames: range) -> None:
        self.view.look_at(frames.start - len(frames) / 20, frames.stop + len(frames) / 20)

    def _pop_up(self, at: QPoint) -> None:
        self._tools.ranges.menu.popup(self.view.viewport().mapToGlobal(at))

    def _drag_range_out(self) -> None:
        drag_audio_out(self.view, self._tools.ranges.clip())

    # Markers

    def _markers(self) -> dict[Role, Marker]:
        return {m.role: m for m in cast(WavePicture, self._binding.pictures()[self._index]).markers}

    def _frame(self, marker: Marker) -> int:
        return self._binding.number(marker.key) + marker.bias

    def _is_release_chosen(self) -> bool:
        return self.view.current.startswith("release") and "release_start" in self.view.trace.points

    def _loop(self) -> tuple[int, int] | None:
        """The chosen marker's loop. Where a loop has no end of its own, it runs to the sample's."""
        points = self.view.trace.points
        if self._is_release_chosen():
            start, end = points.get("release_start"), points.get("release_end")
        else:
            start, end = points.get("loop_start"), points.get("loop_end", points.get("end"))
        return (start, end) if start is not None and end is not None and start < end else None

    def _look_at_loop(self) -> None:
        if loop := self._loop():
            margin = (loop[1] - loop[0]) / 4
            self.view.look_at(loop[0] - margin, loop[1] + margin)

    def _drag(self, role: Role, frame: int) -> None:
        self._move(role, self._snapped(frame))

    def _nudge(self, role: Role, frames: int) -> None:
        """While snapping, on to the next crossing that way."""
        present = self.view.trace.points[role]
        tries = (self._snapped(present + frames * 2**power) for power in range(12))
        self._move(role, next((frame for frame in tries if (frame - present) * frames > 0), present + frames))

    def _snapped(self, frame: int) -> int:
        if not self._tools.snap.isChecked() or not self._waves.channels:
            return frame
        start = frame - _SNAP_REACH
        return start + nearest_zero_crossing(
            self._waves.channels[0].frames(start, frame + _SNAP_REACH), _SNAP_REACH
        )

    def _move(self, role: Role, frame: int) -> None:
        marker = self._markers()[role]
        low, high = self._binding.limits(self._binding.number_field(marker.key))
        value = min(max(frame - marker.bias, low), high)
        if value != self._binding.number(marker.key):
            whole = {marker.fraction: 0} if marker.fraction else {}
            self._binding.set({marker.key: value, **whole}, self._step)

    def _end_step(self) -> None:
        self._step = object()
