"""Asks what kind of image to make, and how large."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QWidget

from app.formats.families import blanks
from app.ui.common.plain import plain_label
from app.ui.dialogs.base import Dialog


class NewImageDialog(Dialog):
    def __init__(self, parent: QWidget, last_kind: str, headline: str = "") -> None:
        super().__init__(parent, "New Image", "Create", headline)
        self.kinds, self.sizes = QComboBox(maxVisibleItems=20), QComboBox()
        self.advice = plain_label(muted=True, wrap=True)
        self.advice.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.advice.setMinimumHeight(4 * self.fontMetrics().lineSpacing())
        for kind, blank in blanks().items():
            self.kinds.addItem(blank.label, kind)
        self.kinds.setCurrentIndex(max(self.kinds.findData(last_kind), 0))
        self.form.addRow("&Kind", self.kinds)
        self.form.addRow("&Size", self.sizes)
        self.form.addRow(self.advice)
        self.kinds.currentIndexChanged.connect(self._show_kind)
        self._show_kind()

    @property
    def kind(self) -> str:
        return str(self.kinds.currentData())

    @property
    def megabytes(self) -> int | None:
        size: int | None = self.sizes.currentData()
        return size

    def _show_kind(self) -> None:
        blank = blanks()[self.kind]
        self.sizes.clear()
        for size in blank.sizes or (None,):
            self.sizes.addItem(f"{size:,} MB" if size else "Fixed", size)
        self.sizes.setCurrentIndex(max(self.sizes.findData(blank.default_size), 0))
        self.sizes.setEnabled(bool(blank.sizes))
        self.advice.setText(blank.advice)
