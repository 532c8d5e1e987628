"""Asks for the lengths of fades."""

from collections.abc import Mapping

from PySide6.QtWidgets import QDialog, QDialogButtonBox, QDoubleSpinBox, QFormLayout, QWidget

from app.ui import theme


def ask_lengths(
    parent: QWidget, title: str, text: str, suggested: Mapping[str, float], longest: float
) -> list[float] | None:
    """In milliseconds, in the order of their labels; None if the user cancels."""
    dialog = QDialog(parent)
    dialog.setWindowTitle(title)
    dialog.setMinimumWidth(340)
    form = QFormLayout(dialog)
    form.addRow(theme.plain_label(text, wrap=True))
    boxes = []
    for label, value in suggested.items():
        box = QDoubleSpinBox(decimals=1, maximum=longest, suffix=" ms")
        box.setAccessibleName(label)
        box.setValue(value)
        box.setToolTip(f"Up to {longest:,.1f} ms")
        form.addRow(label, box)
        boxes.append(box)
    buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel)
    buttons.accepted.connect(dialog.accept)
    buttons.rejected.connect(dialog.reject)
    form.addRow(buttons)
    lengths = [box.value() for box in boxes] if dialog.exec() else None
    dialog.deleteLater()
    return lengths
