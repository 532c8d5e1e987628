"""The pictures of docs/roms.md."""

from PySide6.QtGui import QPixmap

from app.formats.document import Document
from app.formats.item import Item
from app.librarian import rearrange
from app.librarian.export import export
from tools.pictures.studio import Studio


def rom_patch(studio: Studio) -> QPixmap:
    studio.show("patch", "Tine Piano", "SRX")
    return studio.picture()


def jv_board(studio: Studio) -> QPixmap:
    _reveal(studio, _board(studio)["Warm Pad"])
    return studio.picture()


def sysex_file(studio: Studio) -> QPixmap:
    [bank] = export(list(_board(studio).values()), studio.folder, format="syx-bank").files
    _reveal(studio, studio.open(bank.path).document.medium.find("Pluck Bass"))
    return studio.picture()


def _board(studio: Studio) -> dict[str, Item]:
    """The patches of a new SR-JV80 board with the demo's sounds, by their names."""
    with Document.new("srjv80") as board:
        rearrange.copy(studio.demo("SRX").document.medium.items("patch"), board.medium)
        [path] = board.write_copy(studio.folder / "SR-JV80 Mine.bin")
    return {patch.name: patch for patch in studio.open(path).document.medium.items("patch")}


def _reveal(studio: Studio, item: Item) -> None:
    studio.workspace.reveal.emit([item])
    studio.wait()
