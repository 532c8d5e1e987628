"""What a list of items offers, so that the window's actions work on its rows as they do on the tree's."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QAction

from app.formats.item import Item


class ItemList:
    """A mixin for an item view, first among its bases. With the focus, its rows are the selection."""

    is_elsewhere = False  # its images need not be open, so its items are asked for only when an action runs
    edits_rows = False  # it has its own keys and menu for moving and removing rows
    # The window supplies these once the list has had the focus.
    drag_selection: Callable[[], None] | None = None
    announce_selection: Callable[[], None] | None = None  # for when the same rows hold other items

    def selected_items(self) -> list[Item]:
        raise NotImplementedError

    def open_selected(self) -> list[Item]:
        """The selected items in images that are open in the window, where they can be edited."""
        return self.selected_items()

    def rows_of(self, items: Sequence[Item]) -> list[int]:
        """The rows of those of these items that it lists."""
        return []

    def own_actions(self) -> list[QAction]:
        """Further rows for the top of the context menu."""
        return []

    def item_at(self, position: QPoint) -> Item | None:
        """The item that takes a drop at this point of the viewport."""
        return None

    def startDrag(self, actions: Qt.DropAction) -> None:
        if self.drag_selection:
            self.drag_selection()
