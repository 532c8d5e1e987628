"""The pictures of docs/import.md."""

from PySide6.QtGui import QPixmap

from app.formats.document import Document
from app.librarian.export import export
from app.ui.jobs.importing import import_paths
from app.ui.selection import Destination
from tools.pictures.studio import Studio


def _preview(studio: Studio, patches: list[str], kind: str) -> QPixmap:
    """The WAVs of the demo's patches, on their way to a new image."""
    folder = studio.folder / (patches[0] if len(patches) == 1 else "Demo")
    for name in patches:
        export([studio.demo().document.medium.find(name, "patch")], folder / name)
    place = Destination(studio.workspace.add(Document.new(kind)))
    return studio.dialog(
        lambda: import_paths(studio.workspace, [folder], place),
        lambda dialog: dialog.instruments.setCurrentRow(dialog.instruments.count() // 2),
    )


def import_preview(studio: Studio) -> QPixmap:
    return _preview(studio, ["Tine Piano"], "s760-floppy")


def import_fitting(studio: Studio) -> QPixmap:
    return _preview(studio, ["Tine Piano", "Warm Pad", "Pluck Bass", "Drum Kit"], "s550-floppy")
