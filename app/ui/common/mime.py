"""Items as the cargo of a drag inside the window."""

from collections.abc import Sequence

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
