"""The row of a dialog that proposes the ID with which an S-7XX name begins."""

from PySide6.QtCore import QRegularExpression, Signal
from PySide6.QtGui import QRegularExpressionValidator
from PySide6.QtWidgets import QCheckBox, QHBoxLayout, QLineEdit, QWidget

from app.formats.names import ID_LENGTH, with_id, without_id
from app.librarian.name_ids import proposed_id
from app.ui.common.plain import plain_tooltip

_PURPOSE = "The sampler shows these three characters before the name, and can list its sounds by them."


class NameIdField(QWidget):
    changed = Signal()

    def __init__(self, parent: QWidget, related_name: str, is_wanted: bool) -> None:
        """The ID of `related_name` is proposed. If that has none, the proposal follows the typed name."""
        super().__init__(parent)
        self._is_settled = without_id(related_name) != related_name
        self.wanted = QCheckBox("Begin with the &ID")
        self.wanted.setChecked(is_wanted)
        self.field = QLineEdit(related_name[:ID_LENGTH].rstrip() if self._is_settled else "")
        self.field.setAccessibleName("ID")
        self.field.setValidator(QRegularExpressionValidator(QRegularExpression(f"[ -~]{{0,{ID_LENGTH}}}")))
        self.field.setFixedWidth(self.fontMetrics().horizontalAdvance("W" * (ID_LENGTH + 2)))
        self.field.textEdited.connect(self._settle)
        self.wanted.toggled.connect(self.changed)
        self.setToolTip(plain_tooltip(_PURPOSE))
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        row.addWidget(self.wanted)
        row.addWidget(self.field)
        row.addStretch()

    def propose_for(self, name: str) -> None:
        if not self._is_settled:
            self.field.setText(proposed_id(name))

    def applied_to(self, name: str) -> str:
        """The name with the ID before it. A name that was typed with an ID keeps that one."""
        is_due = self.wanted.isChecked() and without_id(name) == name
        return with_id(name, self.field.text()) if is_due else name

    def _settle(self) -> None:
        self._is_settled = True
        self.wanted.setChecked(True)
        self.changed.emit()
