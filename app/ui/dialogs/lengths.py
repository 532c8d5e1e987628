"""Asks for the lengths of fades."""

from collections.abc import Mapping

from PySide6.QtWidgets import QDoubleSpinBox, QWidget

from app.ui.common.plain import plain_label
from app.ui.dialogs.base import Dialog


def ask_lengths(
    parent: QWidget, title: str, text: str, suggested: Mapping[str, float], longest: float
) -> list[float] | None:
    """Ask for lengths in milliseconds, in the order of their labels. A cancel gives None."""
    dialog = Dialog(parent, title, "Apply")
    form = dialog.form
    form.addRow(plain_label(text, wrap=True))
    boxes = []
    for label, value in suggested.items():
        box = QDoubleSpinBox(decimals=1, maximum=longest, suffix=" ms")
        box.setAccessibleName(label)
        box.setValue(value)
        box.setToolTip(f"Up to {longest:,.1f} ms")
        form.addRow(label, box)
        boxes.append(box)
    return [box.value() for box in boxes] if dialog.answered(boxes[0]) else None
