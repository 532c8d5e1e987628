"""The options of an export and of an import."""

from pathlib import Path
from typing import Literal

from PySide6.QtWidgets import QCheckBox, QComboBox, QHBoxLayout, QLineEdit, QWidget

from app.formats.exchange.table import WRITABLE
from app.ui.common.plain import plain_label, plain_tooltip
from app.ui.dialogs.base import Dialog
from app.ui.dialogs.files import choose_folder
from app.ui.widgets.buttons import Button
from app.ui.workspace import Workspace

KeyMapping = Literal["auto", "keys", "drums"]

_MAPPINGS: dict[KeyMapping, str] = {
    "auto": "Decide from the files",
    "keys": "Across the keys, by root key or note name",
    "drums": "As a drum kit, one file a key",
}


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


class ImportDialog(Dialog):
    def __init__(self, parent: QWidget, what: str, where: str) -> None:
        super().__init__(parent, "Import", "Import", f"Import {what} into {where}")
        self.mappings = QComboBox()
        self.mappings.addItems(list(_MAPPINGS.values()))
        self.as_stored = _as_stored("For files that were exported as stored: no pre-emphasis is added.")
        self.form.addRow("&Map", self.mappings)
        self.form.addRow("", self.as_stored)
        self.form.addRow("", plain_label("An SFZ keeps its own map.", muted=True))

    @property
    def mapping(self) -> KeyMapping:
        return list(_MAPPINGS)[self.mappings.currentIndex()]


def _as_stored(tip: str) -> QCheckBox:
    box = QCheckBox("As &stored: pass the values bit for bit")
    box.setToolTip(plain_tooltip(tip))
    return box
