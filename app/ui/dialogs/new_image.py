"""Asks what kind of image to make, how large, and whose system program it is to have."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QHBoxLayout

from app.formats.document import Document
from app.formats.errors import WavebankError
from app.formats.families import blanks
from app.formats.progress import Progress
from app.formats.system_program import SystemProgram
from app.librarian.system_programs import UNTRIED, read_program
from app.ui.common.plain import plain_label
from app.ui.common.waiting import wait_for
from app.ui.dialogs.base import Dialog
from app.ui.dialogs.files import choose_files
from app.ui.widgets.buttons import Button
from app.ui.workspace import Workspace


class NewImageDialog(Dialog):
    def __init__(self, workspace: Workspace, headline: str = "") -> None:
        super().__init__(workspace.window, "New Image", "Create", headline)
        self._workspace = workspace
        self._program: SystemProgram | None = None
        self.systems = QComboBox()
        self.systems.setAccessibleName("System program")
        self._choose = Button("From Your Disk…", self._choose_system)
        self._system_row = QHBoxLayout()
        self._system_row.addWidget(self.systems, 1)
        self._system_row.addWidget(self._choose)
        self.kinds, self.sizes = QComboBox(maxVisibleItems=20), QComboBox()
        self.advice = plain_label(muted=True, wrap=True)
        self.advice.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.advice.setMinimumHeight(4 * self.fontMetrics().lineSpacing())
        for kind, blank in blanks().items():
            self.kinds.addItem(blank.label, kind)
        self.kinds.setCurrentIndex(max(self.kinds.findData(workspace.settings.text("new/kind")), 0))
        self.form.addRow("&Kind", self.kinds)
        self.form.addRow("&Size", self.sizes)
        self.form.addRow("System", self._system_row)
        self.form.addRow(self.advice)
        self.systems.currentIndexChanged.connect(self._advise)
        self.kinds.currentIndexChanged.connect(self._show_kind)
        self._show_kind()

    @property
    def kind(self) -> str:
        return str(self.kinds.currentData())

    @property
    def megabytes(self) -> int | None:
        size: int | None = self.sizes.currentData()
        return size

    @property
    def program(self) -> SystemProgram | None:
        return self._program if self.systems.currentIndex() > 0 else None

    def _show_kind(self) -> None:
        blank = blanks()[self.kind]
        self.sizes.clear()
        for size in blank.sizes or (None,):
            self.sizes.addItem(f"{size:,} MB" if size else "Fixed", size)
        self.sizes.setCurrentIndex(max(self.sizes.findData(blank.default_size), 0))
        self.sizes.setEnabled(bool(blank.sizes))
        self._choose.setEnabled(bool(blank.system_source))
        self._offer(None)

    def _offer(self, program: SystemProgram | None) -> None:
        self._program = program
        self.systems.clear()
        self.systems.addItems(["None", program.title] if program else ["None"])
        self.systems.setCurrentIndex(self.systems.count() - 1)
        self.systems.setEnabled(program is not None)

    def _advise(self) -> None:
        self.advice.setText(UNTRIED if self.program else blanks()[self.kind].advice)

    def _choose_system(self) -> None:
        kind, megabytes = self.kind, self.megabytes
        title = f"Choose an Image of Your {blanks()[kind].system_source}"
        for path in choose_files(self._workspace, title, "system", several=False):
            try:
                self._offer(
                    wait_for(self, f"Reading {path.name}", partial(_program_for, kind, megabytes, path))
                )
            except WavebankError as error:
                self._offer(None)
                self.advice.setText(f"{path.name}: {error}")


def _program_for(kind: str, megabytes: int | None, path: Path, progress: Progress) -> SystemProgram:
    """The program in this file. One that a new image of this kind would not take is refused."""
    program = read_program(path, progress=progress)
    with Document.new(kind, megabytes) as document:
        document.medium.require_suitable(program)
    return program
