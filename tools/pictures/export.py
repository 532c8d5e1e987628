"""The pictures of docs/export.md."""

import shutil
from functools import partial
from pathlib import Path

from PySide6.QtCore import QPoint
from PySide6.QtGui import QPainter, QPixmap
from PySide6.QtWidgets import QDialog, QMenu

from app.librarian.export.batch import export_folder as export_images
from app.paths import demo_images
from app.ui.dialogs.exchange import ExportDialog
from app.ui.jobs.exporting import export_selection, tell_of_batch
from tools.pictures.studio import Studio


def drag_format(studio: Studio) -> QPixmap:
    studio.show("patch", "Warm Pad")
    picture, bar = studio.picture(), studio.window.menuBar()
    [formats] = (menu for menu in studio.window.findChildren(QMenu) if "Drag Patches" in menu.title())
    [file] = (menu for menu in bar.findChildren(QMenu) if formats.menuAction() in menu.actions())
    next(action for action in formats.actions() if action.text() == "SFZ").trigger()
    with QPainter(picture) as painter:
        painter.drawPixmap(corner := QPoint(0, bar.height()), file.grab())
        painter.drawPixmap(corner + file.actionGeometry(formats.menuAction()).topRight(), formats.grab())
    return picture.copy(0, 0, 760, 560)


def export(studio: Studio) -> QPixmap:
    def pose(dialog: QDialog) -> None:
        assert isinstance(dialog, ExportDialog)
        dialog.formats.setCurrentIndex(dialog.formats.findData("sfz"))
        dialog.folder_field.setText("Music/Wavebank")

    studio.show("patch", "Warm Pad")
    return studio.dialog(partial(export_selection, studio.workspace), pose)


def export_folder(studio: Studio) -> QPixmap:
    (disks := studio.folder / "Disks").mkdir()
    for path in demo_images():
        shutil.copy(path, disks)
    studio.show("patch", "Warm Pad")
    tell_of_batch(
        studio.workspace, disks, Path("Sounds"), export_images(disks, studio.folder / "Out", format="sfz")
    )
    return studio.picture().copy(0, 0, 1280, 300)
