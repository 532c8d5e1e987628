"""The pictures of docs/media.md and docs/library.md."""

import shutil
from pathlib import Path

from PySide6.QtGui import QPixmap

from app.formats.document import Document
from app.paths import demo_images
from app.ui.jobs import opening
from app.ui.panels.library import LibraryPanel
from app.ui.panels.library_results import Row
from tools.pictures.studio import Studio

_PLACES = {
    "S-760": "Hard disks/Stage.img",
    "S-550": "Floppies/Keys and Drums.out",
    "SRX": "ROMs/My Board.bin",
}


def new_image(studio: Studio) -> QPixmap:
    return studio.dialog(
        lambda: opening.new_image(studio.workspace),
        lambda dialog: dialog.kinds.setCurrentIndex(dialog.kinds.findData("s760-disk")),
    )


def card(studio: Studio) -> QPixmap:
    drive, path = _unpacked(studio, "S-760"), studio.folder / "SCSI2SD.img"
    with path.open("wb") as file:
        for _ in range(2):
            with drive.open("rb") as source:
                shutil.copyfileobj(source, file)
    studio.open(path)
    return _top(studio.picture(studio.window.browser), 370)


def library(studio: Studio) -> QPixmap:
    panel = _library(studio)
    for title in ("Floppies", "Keys and Drums.out", "Patches"):
        _row(panel, title).setExpanded(True)
    liked = _row(panel, "Tine Piano")
    panel.favourites.switch(liked.branch.hits)
    panel.folders.changed.emit()
    return _top(studio.picture(panel), 330)


def library_search(studio: Studio) -> QPixmap:
    panel = _library(studio)
    panel.field.setText("piano")
    panel.results.selectAll()
    return _top(studio.picture(panel), 190)


def _top(picture: QPixmap, height: int) -> QPixmap:
    return picture.copy(0, 0, picture.width(), height)


def _library(studio: Studio) -> LibraryPanel:
    for machine in _PLACES:
        _unpacked(studio, machine)
    panel = studio.window.library_panel
    studio.window.show_library()
    panel.folders.add(studio.folder)
    while panel.is_indexing:
        studio.wait(0.1)
    return panel


def _row(panel: LibraryPanel, title: str) -> Row:
    return next(row for row in panel.results.rows() if row.branch.title == title)


def _unpacked(studio: Studio, machine: str) -> Path:
    path = studio.folder / _PLACES[machine]
    path.parent.mkdir()
    with Document.open(next(demo for demo in demo_images() if machine in demo.name)) as document:
        document.write_copy(path, "plain")
    return path
