"""Asks for the rate that samples are to have, and shows the memory that it saves."""

from collections.abc import Sequence

from PySide6.QtWidgets import QCheckBox, QComboBox, QWidget

from app.formats.item import Item
from app.formats.words import counted, size_text
from app.librarian.rate_change import rates_for, size_at
from app.librarian.sampled import sample_of
from app.ui.common.plain import plain_label
from app.ui.dialogs.base import Dialog

_KEPT = "The pitch, the length and the loop stay as they are. A lower rate loses the highest frequencies."


class ResampleDialog(Dialog):
    def __init__(self, parent: QWidget, waves: Sequence[Item]) -> None:
        what = f"“{waves[0].title}”" if len(waves) == 1 else counted(len(waves), "sound")
        super().__init__(parent, "Resample", "Resample", f"Resample {what}")
        self._waves = waves
        self._present = {sample_of(wave).rate for wave in waves}
        self.rates = QComboBox()
        self.rates.addItem("As it is" if len(waves) == 1 else "As they are", None)
        for rate in rates_for(waves[0]):
            self.rates.addItem(
                f"{rate / 1000:g} kHz, which keeps frequencies below {rate / 2000:g} kHz", rate
            )
        lower = [rate for rate in rates_for(waves[0]) if rate < 0.9 * max(self._present)]
        self.rates.setCurrentIndex(max(self.rates.findData(lower[0]), 0) if lower else 0)
        self.to_mono = QCheckBox("Mix stereo pairs to &mono")
        self.to_mono.setEnabled(any(wave.partner() for wave in waves))
        self.memory = plain_label(bold=True)
        self.form.addRow("&Rate", self.rates)
        self.form.addRow("", self.to_mono)
        self.form.addRow("Memory", self.memory)
        self.form.addRow(plain_label(_KEPT, muted=True, wrap=True))
        self.rates.currentIndexChanged.connect(self._show_memory)
        self.to_mono.toggled.connect(self._show_memory)
        self._show_memory()

    @property
    def rate(self) -> int | None:
        rate: int | None = self.rates.currentData()
        return rate

    def _show_memory(self) -> None:
        mono = self.to_mono.isChecked()
        self.memory.setText(saving_text(size_at(self._waves), size_at(self._waves, self.rate, mono)))
        self.confirm.setEnabled(mono or (self.rate is not None and self._present != {self.rate}))


def saving_text(before: int, after: int) -> str:
    if before == after:
        return f"{size_text(before)}, as before"
    outcome = "saved" if after < before else "more"
    return f"{size_text(after)} instead of {size_text(before)}: {size_text(abs(before - after))} {outcome}"
