"""Asks for the lengths of fades, and for a gain."""

import math
from collections.abc import Mapping

from PySide6.QtWidgets import QDoubleSpinBox, QWidget

from app.ui.common.plain import plain_label
from app.ui.dialogs.base import Dialog


def ask_lengths(
    parent: QWidget,
    title: str,
    text: str,
    suggested: Mapping[str, float],
    longest: float,
    shortest: float = 0,
) -> list[float] | None:
    """Ask for lengths in milliseconds, in the order of their labels. A cancel gives None."""
    dialog = Dialog(parent, title, "Apply")
    form = dialog.form
    form.addRow(plain_label(text, wrap=True))
    boxes = []
    for label, value in suggested.items():
        box = QDoubleSpinBox(decimals=1, minimum=shortest, maximum=longest, suffix=" ms")
        box.setAccessibleName(label)
        box.setValue(value)
        box.setToolTip(f"Up to {longest:,.1f} ms")
        form.addRow(label, box)
        boxes.append(box)
    return [box.value() for box in boxes] if dialog.answered(boxes[0]) else None


def ask_gain(parent: QWidget, headroom: float) -> float | None:
    """Ask for decibels, up to those that would clip. A cancel gives None."""
    most = max(math.floor(10 * headroom) / 10, 0)
    dialog = Dialog(parent, "Amplify", "Apply")
    box = QDoubleSpinBox(decimals=1, minimum=-60, maximum=most, suffix=" dB")
    box.setAccessibleName("Gain")
    box.setValue(most or -3)
    dialog.form.addRow(plain_label(f"The range can be raised by {most:.1f} dB before it clips.", wrap=True))
    dialog.form.addRow("Gain", box)
    return box.value() if dialog.answered(box) else None
