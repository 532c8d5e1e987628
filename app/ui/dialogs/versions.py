"""Lists the versions of an image that its saves have left, and asks which one to bring back."""

from collections.abc import Sequence
from datetime import datetime
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialogButtonBox, QHeaderView, QTreeWidget, QTreeWidgetItem, QWidget

from app.formats.saving import history
from app.formats.saving.history import Save
from app.formats.saving.undo import Versions
from app.formats.words import size_text
from app.ui.common.messages import ask
from app.ui.common.plain import plain_label, plain_tooltip
from app.ui.dialogs.base import Dialog
from app.ui.widgets.buttons import Button

_THIS, _ALL = "Clear This Image’s", "Clear All"


class VersionsDialog(Dialog):
    def __init__(self, parent: QWidget, files: Sequence[Path], versions: Versions) -> None:
        super().__init__(parent, "Earlier Versions", "Bring Back", f"Versions of {files[0].name}")
        self._files = files
        self._present = 0  # the row of the version that the file is in
        self.rows = QTreeWidget()
        self.rows.setAccessibleName("Versions")
        self.rows.setHeaderLabels(["Saved", "What changed", ""])
        self.rows.setRootIsDecorated(False)
        self.rows.setAllColumnsShowFocus(True)
        self.rows.header().setStretchLastSection(False)
        self.rows.header().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.rows.header().setSectionResizeMode(1, QHeaderView.ResizeMode.Stretch)
        self.rows.currentItemChanged.connect(lambda: self.confirm.setEnabled(self.steps != 0))
        self.rows.itemDoubleClicked.connect(self.confirm.click)
        self.usage = plain_label(muted=True, wrap=True)
        self.form.addRow(self.rows)
        self.form.addRow(self.usage)
        self.clear = Button("Clear…", self._clear)
        self.buttons.addButton(self.clear, QDialogButtonBox.ButtonRole.ResetRole)
        self.resize(660, 400)
        self._show(versions)

    @property
    def steps(self) -> int:
        """How many saves to undo, or if it is negative to make again."""
        row = self.rows.currentIndex().row()
        return row - self._present if row >= 0 else 0

    def _show(self, versions: Versions) -> None:
        saves = [*reversed(versions.undone), *versions.made]
        self._present = len(versions.undone)
        texts = [(_time(save), save.label.description) for save in saves]
        texts += [("Before that", "The oldest version that is kept")] if saves else []
        self.rows.clear()
        for number, (when, what) in enumerate(texts):
            row = QTreeWidgetItem(self.rows, [when, what, "Last saved" if number == self._present else ""])
            row.setData(1, Qt.ItemDataRole.ToolTipRole, plain_tooltip(what))
            if number == min(self._present + 1, len(saves)):
                self.rows.setCurrentItem(row)
        self.confirm.setEnabled(self.steps != 0)
        self.clear.setEnabled(bool(size := history.total_size()))
        self.usage.setText(
            f"{'' if saves else 'No earlier version of this image is kept. '}"
            f"Wavebank keeps the last {history.MOST_SAVES} saves of each image, "
            f"in at most {history.MOST_BYTES >> 30} GB for all. They now take {size_text(size)}."
        )

    def _clear(self) -> None:
        text = "The images stay as they are, but their saves can no longer be undone."
        if answer := ask(self, "Clear the earlier versions?", text, [_THIS, _ALL], is_risky=True):
            history.clear(self._files if answer == _THIS else None)
            self._show(Versions([], []))


def _time(save: Save) -> str:
    return f"{datetime.fromtimestamp(save.label.when):%d %b %Y, %H:%M:%S}"
