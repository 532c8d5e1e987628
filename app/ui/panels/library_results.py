"""The library's rows, browsed or found. They are heard, dragged and exported like those of an open image."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QAction, QFocusEvent, QKeyEvent, QMouseEvent
from PySide6.QtWidgets import QFrame, QHeaderView, QTreeWidget, QTreeWidgetItem

from app.formats.errors import CancelledError, WavebankError
from app.formats.item import Item
from app.librarian.library_tree import Branch
from app.ui.common.item_list import ItemList
from app.ui.common.keys import ENTER
from app.ui.common.plain import plain_tooltip
from app.ui.jobs.opening import open_path
from app.ui.panels.library_guests import Guests
from app.ui.theme import colours, icon
from app.ui.workspace import Workspace

if TYPE_CHECKING:
    from app.librarian.library import Hit

Trail = tuple[Hashable, ...]


class Row(QTreeWidgetItem):
    def __init__(self, branch: Branch, above: Trail) -> None:
        super().__init__([branch.title, branch.detail])
        self.branch, self.trail = branch, (*above, branch.key)
        self.setIcon(0, icon(branch.symbol))
        self.setTextAlignment(1, Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        if branch.children:
            self.setChildIndicatorPolicy(QTreeWidgetItem.ChildIndicatorPolicy.ShowIndicator)

    def data(self, column: int, role: int) -> object:
        if role == Qt.ItemDataRole.ToolTipRole:
            return plain_tooltip(_explanation(self.branch))
        if role == Qt.ItemDataRole.ForegroundRole and column:
            return colours().muted
        return super().data(column, role)


class LibraryResults(ItemList, QTreeWidget):
    heard = Signal(object, object)  # a session and its item; both None when its image is about to close
    is_elsewhere = True

    def __init__(self, workspace: Workspace, actions_for: Callable[[list[Branch]], list[QAction]]) -> None:
        super().__init__(columnCount=2)
        self._workspace, self._actions_for = workspace, actions_for
        self.guests = Guests(workspace, lambda: self.heard.emit(None, None))
        self._expanded: dict[Trail, bool] = {}  # what the user has chosen, through every refresh and search
        self.setAccessibleName("Library")
        self.setUniformRowHeights(True)
        self.setHeaderHidden(True)
        self.setIndentation(14)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.header().setStretchLastSection(False)
        self.header().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self.setSelectionMode(QTreeWidget.SelectionMode.ExtendedSelection)
        self.setDragDropMode(QTreeWidget.DragDropMode.DragOnly)
        self.setExpandsOnDoubleClick(False)
        self.itemExpanded.connect(self._unfold)
        self.itemCollapsed.connect(self._fold)
        self.itemDoubleClicked.connect(self.activate)

    # Showing

    def show_branches(self, branches: Sequence[Branch], is_search: bool) -> None:
        """Show these rows. What was open, selected and in view stays so, as far as it is still there."""
        selected = {row.trail for row in self._selected_rows()}
        current = row.trail if isinstance(row := self.currentItem(), Row) else None
        scrolled = self.verticalScrollBar().value()
        self.clear()
        self.setRootIsDecorated(any(branch.children for branch in branches))
        self.header().setSectionResizeMode(
            1, QHeaderView.ResizeMode.Stretch if is_search else QHeaderView.ResizeMode.Fixed
        )
        self.header().resizeSection(1, self.fontMetrics().horizontalAdvance("SR-JV80") + 10)
        self._fill(self.invisibleRootItem(), branches, (is_search,), opens=not is_search)
        for row in self.rows() if selected or current else ():
            if row.trail == current:
                self.setCurrentItem(row, 0, self.selectionModel().SelectionFlag.NoUpdate)
            if row.trail in selected:
                row.setSelected(True)
        self.doItemsLayout()
        self.verticalScrollBar().setValue(scrolled)

    def rows(self, parent: QTreeWidgetItem | None = None) -> Iterator[Row]:
        """The rows that have been made so far, from the top down."""
        parent = parent or self.invisibleRootItem()
        for row in map(parent.child, range(parent.childCount())):
            if isinstance(row, Row):
                yield row
                yield from self.rows(row)

    def enter(self) -> None:
        """Take the focus, and play the row that has the cursor."""
        if first := self.topLevelItem(0):
            self.setFocus()
            self.setCurrentItem(self.currentItem() or first)
            self._hear()

    def _fill(self, parent: QTreeWidgetItem, branches: Sequence[Branch], above: Trail, opens: bool) -> None:
        rows = [Row(branch, above) for branch in branches]
        parent.addChildren(rows)
        for row in rows:
            if not row.branch.detail:
                row.setFirstColumnSpanned(True)
            if row.branch.children and self._expanded.get(row.trail, opens):
                row.setExpanded(True)

    def _unfold(self, row: Row) -> None:
        self._expanded[row.trail] = True
        if row.branch.children and not row.childCount():
            try:
                self._fill(row, row.branch.children(), row.trail, opens=False)
            except WavebankError as error:
                self._workspace.status.emit(str(error))

    def _fold(self, row: Row) -> None:
        self._expanded[row.trail] = False

    # The selection

    def selected_branches(self) -> list[Branch]:
        return [row.branch for row in self._selected_rows()]

    def selected_items(self) -> list[Item]:
        hits = list(dict.fromkeys(hit for branch in self.selected_branches() for hit in branch.hits))
        pairs = zip(hits, self.guests.sessions(hits), strict=True)
        found = (item for hit, session in pairs for item in hit.items_in(session.document.medium))
        return list(dict.fromkeys(found))

    def open_selected(self) -> list[Item]:
        hits = [hit for branch in self.selected_branches() for hit in branch.hits]
        if not hits or not all(hit.id for hit in hits):
            raise WavebankError("Wavebank changes no folder or file as a whole. Select sounds in an image.")
        return self._opened(hits)

    def own_actions(self) -> list[QAction]:
        return self._actions_for(self.selected_branches())

    def open_hits(self, hits: "Sequence[Hit]") -> None:
        """Open the images of these rows in the window, at their sounds."""
        try:
            if items := self._opened(hits):
                self._workspace.reveal.emit(items)
        except CancelledError:
            pass
        except WavebankError as error:
            self._workspace.status.emit(str(error))

    def _opened(self, hits: "Sequence[Hit]") -> list[Item]:
        items = []
        for hit in hits:
            if not (session := open_path(self._workspace, hit.path, hit.hints)):
                raise CancelledError  # the user has been told why
            items += hit.items_in(session.document.medium) if hit.id else []
        return items

    def _selected_rows(self) -> list[Row]:
        return [row for row in self.selectedItems() if isinstance(row, Row)]

    # The mouse and the keys

    def activate(self, row: Row) -> None:
        if row.branch.hit:
            self.open_hits([row.branch.hit])
        else:
            row.setExpanded(not row.isExpanded())

    def focusInEvent(self, event: QFocusEvent) -> None:
        super().focusInEvent(event)
        if event.reason() in (Qt.FocusReason.TabFocusReason, Qt.FocusReason.BacktabFocusReason):
            self._load()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        super().mousePressEvent(event)
        if event.button() == Qt.MouseButton.RightButton:  # for the Play in its menu
            self._load()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        """A click plays its row, and a press that becomes a drag does not."""
        super().mouseReleaseEvent(event)
        is_on_current = self.itemAt(event.position().toPoint()) is self.currentItem()
        if event.button() == Qt.MouseButton.LeftButton and is_on_current:
            self._hear()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        before = self.currentItem()
        if event.key() in ENTER and isinstance(before, Row):
            self.activate(before)
            return
        super().keyPressEvent(event)
        if self.currentItem() is not before:
            self._hear()

    def keyboardSearch(self, search: str) -> None:
        """Letters play notes."""

    def _hear(self) -> None:
        if self._load():
            self._workspace.audition.play()

    def _load(self) -> bool:
        """Give Space and the keyboard the sound in the row with the cursor, if it has one."""
        row = self.currentItem()
        if not isinstance(row, Row) or not (hit := row.branch.hit) or not hit.id or row.branch.children:
            return False
        self.guests.thin_out()
        try:
            [session] = self.guests.sessions([hit])
            self.heard.emit(session, hit.items_in(session.document.medium)[0])
        except WavebankError as error:
            self._workspace.status.emit(str(error))
            return False
        return True


def _explanation(branch: Branch) -> str:
    if not (hit := branch.hit):
        return str(branch.folder or branch.title)
    lines = (hit.name, hit.id, hit.description, hit.label, str(hit.path), hit.hints.member)
    return "\n".join(dict.fromkeys(filter(None, lines)))
