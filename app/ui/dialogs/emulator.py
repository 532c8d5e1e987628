"""Asks which emulator an image is for, and shows the files that it will get and whether the sounds fit."""

from pathlib import Path

from PySide6.QtWidgets import QComboBox, QHBoxLayout, QLineEdit

from app.formats.document import Document
from app.formats.errors import WavebankError
from app.formats.words import first_few
from app.librarian import emulators
from app.librarian.emulators import Emulator, Setup
from app.librarian.sampler_memory import MEGABYTES, loads_on
from app.ui.dialogs.base import Dialog, text_box
from app.ui.dialogs.files import choose_folder
from app.ui.sampler_memory import choose_megabytes, chosen_megabytes
from app.ui.widgets.buttons import Button
from app.ui.workspace import Workspace

_LAST_SCSI = "emulator/scsi"
_MOST_LOADS = 8


class EmulatorDialog(Dialog):
    def __init__(self, workspace: Workspace, document: Document, name: str) -> None:
        super().__init__(workspace.window, "Save for Emulator", "Save")
        self._workspace, self._document = workspace, document
        self.devices, self.ids, self.drives, self.sizes = (QComboBox() for _ in range(4))
        self.name, self.folder = QLineEdit(name), QLineEdit()
        self.folder.setAccessibleName("Card or stick")
        self.outcome = text_box("What will be written")
        self._fit: list[str] = []
        self._fill_choices()
        place = QHBoxLayout()
        place.addWidget(self.folder, 1)
        place.addWidget(Button("Choose…", self._choose_folder))
        self.form.addRow("&Emulator", self.devices)
        self.form.addRow("Card or stick", place)
        self.form.addRow("SCSI &ID", self.ids)
        self.form.addRow("&Appears as", self.drives)
        self.form.addRow("&Name", self.name)
        self.form.addRow("Sampler &memory", self.sizes)
        self.form.addRow(self.outcome)
        self.resize(560, 380)
        self._weigh()
        self._take_device()
        self.devices.currentIndexChanged.connect(self._take_device)
        self.folder.textChanged.connect(self._take_folder)
        self.sizes.currentIndexChanged.connect(self._take_size)
        for signal in (self.ids.currentIndexChanged, self.drives.currentIndexChanged, self.name.textChanged):
            signal.connect(self._show_outcome)
        self.accepted.connect(self._remember)

    @property
    def setup(self) -> Setup:
        folder = Path(self.folder.text().strip()).absolute()
        as_cd = bool(self.drives.currentIndex())
        return Setup(self._emulator, folder, self.ids.currentIndex(), as_cd, self.name.text())

    @property
    def _emulator(self) -> Emulator:
        return Emulator(self.devices.currentText())

    @property
    def _purpose(self) -> str:
        """A SCSI emulator's card and a Gotek's stick are remembered apart."""
        return "card" if self._emulator.is_scsi else "stick"

    def _fill_choices(self) -> None:
        settings, offered = self._workspace.settings, emulators.emulators_for(self._document.medium)
        self.devices.addItems([emulator.value for emulator in offered])
        if offered[0].is_scsi:
            self.devices.setCurrentText(settings.text(_LAST_SCSI))
        self.ids.addItems([str(number) for number in emulators.SCSI_IDS])
        self.drives.addItems(["Hard disk", "CD-ROM"])
        self.drives.setCurrentIndex(int(emulators.looks_like_cd(self._document)))
        self.sizes.addItems([f"{megabytes} MB" for megabytes in MEGABYTES])
        self.sizes.setCurrentIndex(MEGABYTES.index(chosen_megabytes(settings)))

    def _take_device(self) -> None:
        is_scsi = self._emulator.is_scsi
        self.form.setRowVisible(self.ids, is_scsi)
        self.form.setRowVisible(self.drives, is_scsi and emulators.can_be_cd(self._document))
        self.form.setRowVisible(self.name, not is_scsi)
        if not self.folder.isModified():
            self.folder.setText(str(self._workspace.settings.folder(self._purpose)))
        self._take_folder()

    def _choose_folder(self) -> None:
        if folder := choose_folder(self._workspace, "Choose the Card or Stick", self._purpose):
            self.folder.setText(str(folder))
            self.folder.setModified(True)

    def _take_folder(self) -> None:
        folder = self.setup.folder
        taken = emulators.images_on_card(folder)
        for number in emulators.SCSI_IDS:
            names = first_few([path.name for path in taken.get(number, ())], 1)
            self.ids.setItemText(number, f"{number} (now {names})" if names else str(number))
        self.ids.setCurrentIndex(emulators.first_free_id(folder))
        self._show_outcome()

    def _take_size(self) -> None:
        choose_megabytes(self._workspace.settings, MEGABYTES[self.sizes.currentIndex()])
        self._workspace.changed.emit()
        self._weigh()
        self._show_outcome()

    def _weigh(self) -> None:
        """Find out whether each volume fits the sampler. One that does not is still written."""
        megabytes = MEGABYTES[self.sizes.currentIndex()]
        loads = loads_on(self._document.medium, megabytes)
        self.form.setRowVisible(self.sizes, bool(loads))
        too_large = [load for load in loads if not load.fits]
        self._fit = [load.sentence for load in (too_large or loads)[:_MOST_LOADS]]
        if len(too_large) > _MOST_LOADS:
            self._fit.append(f"{len(too_large) - _MOST_LOADS:,} more do not fit.")
        elif len(loads) > 1 and not too_large:
            self._fit = [f"Each of its sounds and volumes fits a sampler with {megabytes} MB."]

    def _show_outcome(self) -> None:
        setup = self.setup
        try:
            if not self.folder.text().strip():
                raise WavebankError("Choose the card or the stick.")
            paths = emulators.targets(self._document, setup)
        except WavebankError as error:
            paths, lines = [], [str(error)]
        else:
            files = [f"{'Replaces' if p.exists() else 'Writes'} {_shown(p, setup.folder)}" for p in paths]
            lines = [*self._fit, *emulators.remarks(self._document, setup), *files]
        self.outcome.setPlainText("\n".join(lines))
        self.confirm.setEnabled(bool(paths))

    def _remember(self) -> None:
        self._workspace.settings.set_folder(self._purpose, self.setup.folder)
        if self._emulator.is_scsi:
            self._workspace.settings.setValue(_LAST_SCSI, self._emulator.value)


def _shown(path: Path, folder: Path) -> Path:
    return path.relative_to(folder) if path.is_relative_to(folder) else path
