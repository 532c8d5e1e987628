"""The options of an export."""

from pathlib import Path

from PySide6.QtWidgets import QCheckBox, QComboBox, QHBoxLayout, QLineEdit

from app.formats.exchange.table import WRITABLE
from app.ui.common.plain import plain_tooltip
from app.ui.dialogs.base import Dialog
from app.ui.dialogs.files import choose_folder
from app.ui.widgets.buttons import Button
from app.ui.workspace import Workspace


class ExportDialog(Dialog):
    def __init__(self, workspace: Workspace, what: str) -> None:
        super().__init__(workspace.window, "Export", "Export", f"Export {what}")
        self._workspace = workspace
        self.formats = QComboBox()
        for key, format in WRITABLE.items():
            self.formats.addItem(f"{format.name}: {format.summary}", key)
        self.formats.setCurrentIndex(max(self.formats.findData(workspace.settings.text("export/format")), 0))
        self.folder_field = QLineEdit(workspace.settings.text("export/folder", str(Path.home() / "Wavebank")))
        self.folder_field.setAccessibleName("Folder")
        self.folder_field.textChanged.connect(lambda text: self.confirm.setEnabled(bool(text.strip())))
        folder_row = QHBoxLayout()
        folder_row.addWidget(self.folder_field)
        folder_row.addWidget(Button("Choose…", self._choose_folder))
        self.as_stored = _as_stored("Without this, the audio leaves as the machine plays it.")
        self.mono = QCheckBox("Keep the halves of stereo pairs as &mono files")
        self.trim = QCheckBox("&Trim each sample to what is played")
        self.form.addRow("&Format", self.formats)
        self.form.addRow("Folder", folder_row)
        self.form.addRow("", self.as_stored)
        self.form.addRow("", self.mono)
        self.form.addRow("", self.trim)
        self.setMinimumWidth(self.sizeHint().width())  # or on a small screen its labels are cut off

    @property
    def format(self) -> str:
        return str(self.formats.currentData())

    @property
    def options(self) -> dict[str, str | bool]:
        """The choices, as the keywords of `export`."""
        boxes = {"as_stored": self.as_stored, "mono": self.mono, "trim": self.trim}
        ticked = {name: box.isChecked() for name, box in boxes.items()}
        return {"format": self.format, "patches_first": True, **ticked}

    @property
    def folder(self) -> Path:
        """A bare name goes into the home folder: a window has no working folder that the user knows."""
        return Path.home() / self.folder_field.text().strip().removeprefix("~/")

    def remember(self) -> None:
        self._workspace.settings.setValue("export/folder", str(self.folder))
        self._workspace.settings.setValue("export/format", self.format)

    def _choose_folder(self) -> None:
        if folder := choose_folder(self._workspace, "Export to Folder", "export"):
            self.folder_field.setText(str(folder))


def _as_stored(tip: str) -> QCheckBox:
    box = QCheckBox("As &stored: pass the values bit for bit")
    box.setToolTip(plain_tooltip(tip))
    return box
