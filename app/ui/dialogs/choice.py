"""Asks for one out of a list, such as the images of an archive."""

from collections.abc import Iterable

from PySide6.QtWidgets import QListWidget, QWidget

from app.ui.dialogs.base import Dialog


class ChoiceDialog(Dialog):
    def __init__(self, parent: QWidget, question: str, options: Iterable[str], verb: str) -> None:
        super().__init__(parent, "Wavebank", verb, question)
        self.options = QListWidget()
        self.options.setAccessibleName("Options")
        self.options.addItems(list(options))
        self.options.setCurrentRow(0)
        self.options.itemDoubleClicked.connect(self.accept)
        self.form.addRow(self.options)

    @property
    def chosen(self) -> int:
        return self.options.currentRow()
