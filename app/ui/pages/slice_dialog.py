"""Asks where a sample is to be cut into slices, and plays each of them."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QHBoxLayout, QRadioButton, QSlider, QSpinBox, QWidget

from app.audio.onsets import Hit
from app.formats.errors import CancelledError, WavebankError
from app.formats.item import Item
from app.formats.sound.notes import note_name
from app.formats.words import counted
from app.librarian import slicing
from app.librarian.sampled import sample_of
from app.ui.common.plain import plain_label
from app.ui.dialogs.base import Dialog
from app.ui.playback.audition import Audition
from app.ui.widgets.peaks import Peaks
from app.ui.widgets.slice_view import HELP, SliceView
from app.ui.widgets.wave_zoom import Overview

_USUAL_PARTS = 16


class SliceDialog(Dialog):
    """`make` is given the cuts, and whether slices get separate audio. If it refuses, the cuts are kept."""

    def __init__(
        self,
        parent: QWidget,
        item: Item,
        hits: Sequence[Hit],
        channels: Sequence[Peaks],
        audition: Audition,
        make: Callable[[list[int], bool], object],
    ) -> None:
        sample = sample_of(item)
        super().__init__(parent, "Slice", "Make Patch", f"Slice “{sample.name or item.title}” onto keys")
        self._item, self._hits, self._audition, self._make = item, hits, audition, make
        self._most = slicing.most_slices(item)
        self.at_hits, self.evenly = QRadioButton("At the &hits"), QRadioButton("&Evenly, into")
        self.sensitivity = QSlider(Qt.Orientation.Horizontal)
        self.sensitivity.setRange(0, 100)
        self.sensitivity.setMinimumWidth(180)
        self.sensitivity.setAccessibleName("Sensitivity")
        self.sensitivity.setValue(round(100 * slicing.USUAL_SENSITIVITY))
        self.parts = QSpinBox(minimum=2, maximum=self._most, suffix=" parts")
        self.parts.setAccessibleName("Parts")
        self.parts.setValue(_USUAL_PARTS)
        self.summary = plain_label(bold=True)
        self.shared = QCheckBox("&Share the recording, so that the slices take no memory")
        self.shared.setChecked(True)
        self.refusal = plain_label(bold=True, wrap=True)
        self.view = SliceView(range(sample.start, sample.end), self._most)
        self.view.frames, self.view.trace.channels = sample.audio.length, channels
        self.view.ruler.count_in(sample.rate)
        self.view.show_all()
        self._arrange(channels)
        self.view.edited.connect(self._summarise)
        self.view.struck.connect(self._play)
        audition.ticked.connect(self._show_playheads)
        for signal in (self.at_hits.clicked, self.sensitivity.valueChanged):
            signal.connect(self._cut_at_hits)
        for signal in (self.evenly.clicked, self.parts.valueChanged):
            signal.connect(self._cut_evenly)
        (self.at_hits if slicing.cuts_at(hits) else self.evenly).click()

    def _arrange(self, channels: Sequence[Peaks]) -> None:
        row = QHBoxLayout()
        for widget in (self.at_hits, plain_label("fewer", muted=True), self.sensitivity):
            row.addWidget(widget)
        row.addWidget(plain_label("more", muted=True))
        row.addSpacing(24)
        row.addWidget(self.evenly)
        row.addWidget(self.parts)
        row.addStretch()
        row.addWidget(self.summary)
        overview = Overview(self.view)
        overview.show_audio(channels)
        self.view.setMinimumHeight(240)
        self.form.addRow(row)
        for part in (
            self.view,
            overview,
            plain_label(HELP, muted=True, wrap=True),
            self.shared,
            self.refusal,
        ):
            self.form.addRow(part)
        self.form.setRowVisible(self.shared, self._item.medium.shares_audio)
        self.resize(1000, 500)

    def run(self) -> None:
        self.answered(self.view)
        self._audition.preview(None)

    def accept(self) -> None:
        try:
            self._make(self.view.cuts, not self.shared.isChecked())
        except CancelledError:
            pass
        except WavebankError as error:
            self.refusal.setText(str(error))
            self.form.setRowVisible(self.refusal, True)
        else:
            super().accept()

    def _cut_at_hits(self) -> None:
        self.at_hits.setChecked(True)
        self.view.show_cuts(slicing.cuts_at(self._hits, self.sensitivity.value() / 100, self._most))

    def _cut_evenly(self) -> None:
        self.evenly.setChecked(True)
        self.view.show_cuts(slicing.even_cuts(self._item, self.parts.value()))

    def _summarise(self) -> None:
        cuts, first = self.view.cuts, slicing.FIRST_KEY
        keys = f"{note_name(first)} to {note_name(first + len(cuts))}"
        keys += ": there is no room for more" if len(cuts) + 1 == self._most else ""
        self.form.setRowVisible(self.refusal, False)
        self.summary.setText(f"{counted(len(cuts) + 1, 'slice')}, on {keys}" if cuts else "No cuts yet")
        self.confirm.setEnabled(bool(cuts))

    def _play(self, number: int) -> None:
        self._audition.preview(slicing.sliced(self._item, self.view.cuts))
        self._audition.hold(slicing.FIRST_KEY + number)

    def _show_playheads(self) -> None:
        self.view.playheads = [frame for _, frame in self._audition.player.playheads()]
        self.view.trace.update()
