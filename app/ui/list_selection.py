"""One selection: a list of items that has the focus takes the tree's place for Space, the menus and drags."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial

from PySide6.QtCore import QItemSelectionModel, QObject, QPoint, Qt, Signal
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QAbstractItemView, QWidget

from app.formats.errors import WavebankError
from app.formats.item import Item
from app.ui.common.item_list import ItemList
from app.ui.common.messages import show_refusal
from app.ui.dragging import drag_out
from app.ui.selection import Selection, place_of
from app.ui.workspace import Workspace

_Select = QItemSelectionModel.SelectionFlag


class ListSelection(QObject):
    menu_requested = Signal(QPoint, list)  # with the list's own actions

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.shortcuts: Sequence[QAction] = ()  # the actions whose keys work only in the tree and the lists
        self.outward: Sequence[QAction] = ()  # those that play or pass on the selection, and change nothing
        self._workspace = workspace
        self._view: QAbstractItemView | None = None
        workspace.show_result.connect(self._show_result)

    def follow_focus(self, focus: QWidget) -> None:
        """A page's list that loses the selection lets go of its rows, so that only one looks selected."""
        left = self._view
        self._view = focus if isinstance(focus, ItemList) and isinstance(focus, QAbstractItemView) else None
        if isinstance(left, ItemList) and not (left.is_elsewhere or left.isAncestorOf(focus)):
            left.clearSelection()
        if self._view:
            self._join(self._view)
        self._publish()

    @contextmanager
    def fetched(self, to_edit: bool) -> Iterator[None]:
        """While an action runs, rows whose images may not be open stand for their items.

        Raises WavebankError if one of those images cannot be opened.
        """
        workspace, view = self._workspace, self._view
        if not (workspace.selection.is_elsewhere and isinstance(view, ItemList)):
            yield
            return
        items = view.open_selected() if to_edit else view.selected_items()
        if to_edit:
            workspace.reveal.emit(items)
        workspace.pick(self._selection_of(items))
        try:
            yield
        finally:
            self._publish()

    def _show_result(self, items: Sequence[Item]) -> None:
        """What was made or moved from a list is selected there, if it is there, so that the page stays."""
        view, workspace = self._view, self._workspace
        if isinstance(view, ItemList) and view.isVisible() and (rows := view.rows_of(items)):
            model, marks = view.model(), view.selectionModel()
            marks.setCurrentIndex(model.index(rows[0], 0), _Select.Clear)
            for row in rows:
                marks.select(model.index(row, 0), _Select.Select | _Select.Rows)
        else:
            workspace.reveal.emit(items)

    def _join(self, view: QAbstractItemView) -> None:
        assert isinstance(view, ItemList)
        if view.drag_selection:
            return
        view.drag_selection, view.announce_selection = self._drag, self._publish
        if view.edits_rows:
            view.addActions(self.outward)
        else:
            view.addActions(self.shortcuts)
            view.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
            view.customContextMenuRequested.connect(partial(self._request_menu, view))
        view.selectionModel().selectionChanged.connect(self._publish)
        view.model().modelReset.connect(self._publish)

    def _publish(self) -> None:
        view, workspace = self._view, self._workspace
        if not (isinstance(view, ItemList) and view.selectionModel().hasSelection()):
            workspace.pick(None)
        elif view.is_elsewhere:
            workspace.pick(Selection(workspace.shown.place, is_elsewhere=True))
        else:
            items = [item for item in view.selected_items() if workspace.session_of(item) and item.exists]
            workspace.pick(self._selection_of(items) if items else None)

    def _selection_of(self, items: Sequence[Item]) -> Selection:
        session = self._workspace.session_of(items[0]) if items else None
        if not session:
            return Selection(items=items)
        above = self._workspace.shown.rows_above(items[0])
        return Selection(place_of(session, items[0]), items, above=above)

    def _drag(self) -> None:
        view = self._view
        try:
            if isinstance(view, ItemList) and (items := Selection(items=view.selected_items()).sounds()):
                drag_out(self._workspace, view, items)
        except WavebankError as error:
            show_refusal(view, "Drag", error)

    def _request_menu(self, view: QAbstractItemView, position: QPoint) -> None:
        assert isinstance(view, ItemList)
        self.follow_focus(view)
        self.menu_requested.emit(view.viewport().mapToGlobal(position), view.own_actions())
