"""Asks for the rate that samples are to have, and shows the memory and the floppies that it saves."""

from collections.abc import Sequence

from PySide6.QtWidgets import QCheckBox, QComboBox, QWidget

from app.formats.item import Item
from app.formats.words import counted, size_text
from app.librarian.footprints import Footprint, Forecast, saving_text
from app.librarian.rate_change import rates_for
from app.librarian.sampled import sample_of
from app.ui.common.plain import plain_label
from app.ui.dialogs.base import Dialog

_KEPT = "The pitch, the length and the loop stay as they are. Frequencies above half the rate are lost."
_WORTHWHILE = 0.9  # a rate is proposed only if it is below this share of the present one


class ResampleDialog(Dialog):
    def __init__(self, parent: QWidget, waves: Sequence[Item], forecast: Forecast) -> None:
        name, count = sample_of(waves[0]).name, sum(len(wave.halves()) for wave in waves)
        what = f"“{name}”" if len(waves) == 1 else counted(count, waves[0].kind.key)
        super().__init__(parent, "Resample", "Resample", f"Resample {what}")
        self._forecast = forecast
        self._present = {sample_of(wave).rate for wave in waves}
        self._offered = rates_for(waves[0])
        self.rates = QComboBox(maxVisibleItems=len(self._offered) + 1)
        for rate in (None, *self._offered):
            self.rates.addItem("", rate)
        self.to_mono = QCheckBox("Mix stereo pairs to &mono")
        self.keep_lower = QCheckBox("&Leave those with a lower rate as they are")
        self.keep_lower.setChecked(len(self._present) > 1)
        self.memory = plain_label(bold=True)
        self.form.addRow("&Rate", self.rates)
        self.form.addRow("", self.keep_lower)
        self.form.addRow("", self.to_mono)
        self.form.addRow("Memory", self.memory)
        self.form.addRow(plain_label(_KEPT, muted=True, wrap=True))
        self.form.setRowVisible(self.keep_lower, len(self._present) > 1)
        self.form.setRowVisible(self.to_mono, any(wave.partner() for wave in waves))
        self.setMinimumWidth(620)
        self.rates.setCurrentIndex(max(self.rates.findData(self._proposed_rate()), 0))
        for signal in (self.rates.currentIndexChanged, self.to_mono.toggled, self.keep_lower.toggled):
            signal.connect(self._show_outcome)
        self._show_outcome()

    @property
    def rate(self) -> int | None:
        rate: int | None = self.rates.currentData()
        return rate

    def _outcome(self, rate: int | None) -> Footprint:
        return self._forecast.at(rate, self.to_mono.isChecked(), self.keep_lower.isChecked())

    def _proposed_rate(self) -> int | None:
        """The highest rate that saves a floppy, or else the next one down."""
        lower = [rate for rate in self._offered if rate < _WORTHWHILE * max(self._present)]
        floppies = self._forecast.at().floppies
        saving = (rate for rate in lower if self._outcome(rate).floppies != floppies)
        return next(saving, lower[0] if lower else None)

    def _show_outcome(self) -> None:
        now = self._forecast.at()
        for row, rate in enumerate((None, *self._offered)):
            outcome = self._outcome(rate)
            words = [f"{rate / 1000:g} kHz" if rate else "Unchanged", size_text(outcome.size)]
            if outcome.floppies and not outcome.floppies == now.floppies == 1:
                words.append(counted(outcome.floppies, "floppy", "floppies"))
            self.rates.setItemText(row, " · ".join(words))
        self.memory.setText(saving_text(now, self._outcome(self.rate)))
        self.confirm.setEnabled(self.to_mono.isChecked() or self._changes_a_rate())

    def _changes_a_rate(self) -> bool:
        if self.rate is None:
            return False
        return self.rate < max(self._present) if self.keep_lower.isChecked() else self._present != {self.rate}
