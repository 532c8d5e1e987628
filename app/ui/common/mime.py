"""Items as the cargo of a drag inside the window."""

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import QMimeData

from app.formats.item import Item

ITEMS_TYPE = "application/x-wavebank-items"


class ItemsMime(QMimeData):
    def __init__(self, items: Sequence[Item]) -> None:
        super().__init__()
        self.items = list(items)
        self.setData(ITEMS_TYPE, b"items")


def dragged_items(mime: QMimeData | None) -> list[Item]:
    """Empty if the drag is not ours. Ask this before `urls()`, which makes one of our drags export."""
    return mime.items if isinstance(mime, ItemsMime) else []


def dragged_paths(mime: QMimeData) -> list[Path]:
    """The files and folders of a drag from another program."""
    urls = [] if isinstance(mime, ItemsMime) else mime.urls()
    return [Path(url.toLocalFile()) for url in urls if url.isLocalFile()]
