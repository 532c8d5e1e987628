"""The search field with the tree below it, or the matches while there is something to search for."""

from collections.abc import Sequence

from PySide6.QtCore import QCoreApplication, QEvent, QModelIndex, QPoint, QTimer, Signal
from PySide6.QtWidgets import QStackedWidget, QVBoxLayout, QWidget

from app.formats.item import Item
from app.ui.selection import Destination, Selection
from app.ui.session import Session
from app.ui.tree.locating import locate
from app.ui.tree.model import TreeModel
from app.ui.tree.nodes import ImageNode, ItemNode, Node
from app.ui.tree.search import MoreNode, Search
from app.ui.tree.view import TreeView
from app.ui.widgets.search_field import SearchField
from app.ui.workspace import Workspace

_DRAG_PAUSE = 200  # milliseconds without an edit, after which the tree catches up with a drag
_MOST_REVEALED = 64


class Browser(QWidget):
    browsed = Signal()
    play = Signal()
    menu_requested = Signal(QPoint)

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self.search = Search(workspace)
        self.field = SearchField("Search open images")
        self.tree = TreeView(workspace, TreeModel(self._image_rows), "Open images")
        self.matches = TreeView(workspace, TreeModel(self.search.rows), "Search results")
        self._views = QStackedWidget()
        self._pause = QTimer(self, singleShot=True, interval=_DRAG_PAUSE)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addLayout(self.field.padded())
        layout.addWidget(self._views)
        for view in (self.tree, self.matches):
            self._views.addWidget(view)
            view.chosen.connect(self._publish)
            view.browsed.connect(self.browsed)
            view.play.connect(self.play)
            view.customContextMenuRequested.connect(self._request_menu)
        self.field.textChanged.connect(self._look_for)
        self.field.focused.connect(self.search.prepare)
        self.field.descended.connect(self._enter_rows)
        self.matches.clicked.connect(self._show_more)
        self.matches.activated.connect(self._show_more)
        self.search.indexed.connect(self._refresh_matches)
        self._pause.timeout.connect(self.refresh)
        workspace.opened.connect(self._add_row)
        workspace.introduce.connect(self._introduce)
        workspace.closed.connect(self.refresh)
        workspace.reveal.connect(self.reveal)
        workspace.unfold.connect(self._unfold)

    @property
    def view(self) -> TreeView:
        return self.matches if self._views.currentWidget() is self.matches else self.tree

    def refresh(self) -> None:
        self._pause.stop()
        self.tree.rows.refresh()
        if self.view is self.matches:
            self._refresh_matches()
        self._publish()

    def reveal(self, things: Sequence[Item | Session]) -> None:
        """Select these items or images in the tree."""
        near = self.tree.current_node()
        self._end_search()
        nodes = []
        for thing in things[:_MOST_REVEALED]:
            if node := self._locate(thing, near):
                nodes.append(near := node)
        if nodes:
            self.tree.select_nodes(nodes)
            self.tree.scrollTo(self.tree.currentIndex())
        self._publish()

    def _unfold(self, item: Item) -> None:
        if node := self._locate(item, self.tree.last_taker or self.tree.current_node()):
            for row in node.lineage():
                self.tree.expand(self.tree.rows.index_of(row))

    def _locate(self, thing: Item | Session, near: Node | None) -> Node | None:
        if isinstance(thing, Session):
            return self.tree.rows.root.child(thing)
        session = self._workspace.session_of(thing)
        return locate(self.tree.rows.root, session, thing, near) if session else None

    def _image_rows(self, root: Node) -> list[Node]:
        return [ImageNode(root, session) for session in self._workspace.sessions]

    def _add_row(self, session: Session) -> None:
        session.changed.connect(self._follow_edit)
        session.saved.connect(self.refresh)
        self.tree.rows.refresh()
        self.tree.expand(self.tree.rows.index(self._workspace.sessions.index(session), 0))

    def _introduce(self, session: Session) -> None:
        row = self.tree.rows.index(self._workspace.sessions.index(session), 0)
        QCoreApplication.sendPostedEvents(None, QEvent.Type.LayoutRequest)
        self.tree.scrollTo(row, TreeView.ScrollHint.PositionAtTop)
        self.repaint()  # now, for the image's page takes longer than its tree
        self.reveal([session])
        self.tree.setFocus()

    def _follow_edit(self) -> None:
        if self._workspace.is_dragging:
            self._pause.start()
        else:
            self.refresh()

    def _publish(self) -> None:
        selection, present = self.view.selection(), self._workspace.shown
        session = present.session if present.session in self._workspace.sessions else None
        # During a drag, and while a search has no row selected, the page goes on showing what it showed.
        if self.view.is_pressed or (selection.place is None and self.view is self.matches):
            if session and all(item.exists for item in present.items):
                return
            selection = self.tree.selection()
        if selection.place is None and session:  # with no row selected, its overview is better than nothing
            selection = Selection(Destination(session))
        if selection != present or selection.above != present.above:
            self._workspace.select(selection)

    def _look_for(self, text: str) -> None:
        if not text.strip():
            found = [node.item for node in self.matches.selected_nodes() if isinstance(node, ItemNode)]
            self.reveal(found)
            return
        self.search.prepare()
        self.search.look_for(text)
        self.matches.rows.reset()
        self._views.setCurrentWidget(self.matches)
        self._expand_matches()

    def _end_search(self) -> None:
        if self.view is self.matches:
            self._views.setCurrentWidget(self.tree)
            self.search.look_for("")
            self.matches.rows.reset()
            self.field.clear()

    def _refresh_matches(self) -> None:
        if self.view is self.matches:
            self.search.prepare()
            self.matches.rows.refresh()
            self._expand_matches()

    def _expand_matches(self) -> None:
        for node in self.matches.rows.root.children:
            self.matches.expand(self.matches.rows.index_of(node))

    def _show_more(self, index: QModelIndex) -> None:
        if isinstance(self.matches.rows.node(index), MoreNode):
            self.search.shows_all = True
            self._refresh_matches()

    def _enter_rows(self) -> None:
        if self.view is self.matches and not self.matches.selected_nodes():
            rows = (row for image in self.matches.rows.root.children for row in image.children)
            self.matches.select_nodes([row for row in rows if isinstance(row, ItemNode)][:1])
            self.browsed.emit()
        self.view.setFocus()

    def _request_menu(self, position: QPoint) -> None:
        self.menu_requested.emit(self.view.viewport().mapToGlobal(position))
