"""The pictures of docs/emulators.md."""

from PySide6.QtCore import QSignalBlocker
from PySide6.QtGui import QPixmap
from PySide6.QtWidgets import QDialog

from app.ui.dialogs.emulator import EmulatorDialog
from tools.pictures.studio import Studio


def save_for_emulator(studio: Studio) -> QPixmap:
    def pose(dialog: QDialog) -> None:
        assert isinstance(dialog, EmulatorDialog)
        dialog.folder.setText(str(studio.folder))
        dialog.sizes.setCurrentText("8 MB")
        with QSignalBlocker(dialog.folder):
            dialog.folder.setText("E:\\")

    (studio.folder / "HD1.img").touch()
    studio.demo()
    return studio.dialog(studio.window.commands["save_for_emulator"].trigger, pose)
