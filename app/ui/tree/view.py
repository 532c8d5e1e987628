"""The tree's view: selecting, dragging and dropping rows."""

from collections.abc import Sequence

from PySide6.QtCore import QItemSelection, QItemSelectionModel, QPoint, Qt, Signal
from PySide6.QtGui import (
    QDragEnterEvent,
    QDragLeaveEvent,
    QDragMoveEvent,
    QDropEvent,
    QKeyEvent,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QPen,
)
from PySide6.QtWidgets import QFrame, QTreeView

from app.ui.common.keys import ENTER
from app.ui.common.mime import dragged_items
from app.ui.dragging import drag_out
from app.ui.jobs import dropping
from app.ui.selection import Selection
from app.ui.theme import colours
from app.ui.tree.delegate import RowDelegate
from app.ui.tree.model import TreeModel
from app.ui.tree.nodes import ImageNode, ItemNode, Node
from app.ui.workspace import Workspace

_Select = QItemSelectionModel.SelectionFlag
_UNFOLDING = 900  # milliseconds for which a drag rests on a row before that opens


class TreeView(QTreeView):
    chosen = Signal()  # the selection has settled; a press that may become a drag does not count
    browsed = Signal()  # and it was the user's key or click that moved it
    play = Signal()

    def __init__(self, workspace: Workspace, model: TreeModel, name: str) -> None:
        super().__init__()
        self.rows = model
        self._workspace = workspace
        self._before_press: list[Node] | None = None
        self._chosen: list[Node] = []
        self._drop_row: Node | None = None
        self._dropped_on: Node | None = None
        self.setModel(model)
        self.setItemDelegate(RowDelegate(model))
        self.setAccessibleName(name)
        self.setHeaderHidden(True)
        self.setUniformRowHeights(True)
        self.setIndentation(14)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setSelectionMode(QTreeView.SelectionMode.ExtendedSelection)
        self.setDragDropMode(QTreeView.DragDropMode.DragDrop)
        self.setDropIndicatorShown(False)
        self.setAutoExpandDelay(_UNFOLDING)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        self.doubleClicked.connect(self._play_leaf)
        model.refreshed.connect(self._keep_a_selection)
        model.modelAboutToBeReset.connect(self._chosen.clear)

    # Selecting

    @property
    def is_pressed(self) -> bool:
        """Whether its selection is only that of a press or a drag, which the page does not follow."""
        return self._before_press is not None

    def selected_nodes(self) -> list[Node]:
        """Found by ranges, since asking for thousands of selected indexes calls the model for each."""
        ranges = self.selectionModel().selection()
        spans = (ranges.at(number) for number in range(ranges.count()))
        return [
            node
            for span in spans
            if span.isValid()
            for node in self.rows.node(span.parent()).children[span.top() : span.bottom() + 1]
            if node.symbol
        ]

    def current_node(self) -> Node | None:
        nodes, current = self.selected_nodes(), self.rows.node(self.currentIndex())
        return current if current in nodes else next(iter(nodes), None)

    def selection(self) -> Selection:
        nodes, current = self.selected_nodes(), self.current_node()
        items = dict.fromkeys(item for node in nodes for item in node.items())
        images = [node.session for node in nodes if isinstance(node, ImageNode)]
        if current is None:
            return Selection()
        return Selection(current.place, list(items), images, current.item_rows()[1:])

    def select_nodes(self, nodes: Sequence[Node]) -> None:
        selection = QItemSelection()
        for index in map(self.rows.index_of, nodes):
            selection.select(index, index)
        if nodes:
            for above in list(nodes[0].lineage())[1:]:
                self.expand(self.rows.index_of(above))
            self.selectionModel().setCurrentIndex(self.rows.index_of(nodes[0]), _Select.NoUpdate)
        self.selectionModel().select(selection, _Select.ClearAndSelect)

    def selectionChanged(self, selected: QItemSelection, deselected: QItemSelection) -> None:
        super().selectionChanged(selected, deselected)
        if self._before_press is None:
            self._settle()

    def _settle(self) -> None:
        self._chosen[:] = self.selected_nodes()
        self.chosen.emit()

    def _keep_a_selection(self) -> None:
        """When the selected rows have gone, go on with the row that took their place."""
        self.viewport().update()
        if not self._chosen or self.selected_nodes():
            return
        gone = [node for node in self._chosen[0].lineage() if not node.is_attached]
        if gone and (parent := gone[-1].parent):
            peers = [node for node in parent.children if type(node) is type(gone[-1])]
            heir = peers[min(gone[-1].row, len(peers) - 1)] if peers else parent
            self.select_nodes([heir] if heir.parent else [])

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if not self.indexAt(event.position().toPoint()).isValid():
            return  # a click below the rows would leave the page with nothing to show
        if event.button() == Qt.MouseButton.LeftButton:
            self._before_press = self.selected_nodes()
        super().mousePressEvent(event)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        super().mouseReleaseEvent(event)
        before, self._before_press = self._before_press, None
        if before is not None:
            self._settle()
            if before != self._chosen:
                self.browsed.emit()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        before = self.currentIndex()
        if event.key() in ENTER:
            self.activated.emit(before)
            self.play.emit()
            return
        super().keyPressEvent(event)
        if self.currentIndex() != before:
            self.browsed.emit()

    def keyboardSearch(self, search: str) -> None:
        """Letters play notes."""

    def _play_leaf(self) -> None:
        if (node := self.current_node()) and not node.is_expandable:
            self.play.emit()

    # Dragging and dropping

    @property
    def last_taker(self) -> Node | None:
        """The row that the last drop went to, if it is still there."""
        return self._dropped_on if self._dropped_on and self._dropped_on.is_attached else None

    def startDrag(self, actions: Qt.DropAction) -> None:
        if items := self.selection().sounds():
            drag_out(self._workspace, self, items)
        # The page stayed as it was, so that a row can be dropped on it; the selection returns to match.
        if self._before_press is not None:
            scrolled = self.verticalScrollBar().value()
            self.select_nodes([node for node in self._before_press if node.is_attached])
            self.verticalScrollBar().setValue(scrolled)
            self._before_press = None
            self._settle()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        event.setAccepted(bool(dragged_items(event.mimeData())) or event.mimeData().hasUrls())

    def dragMoveEvent(self, event: QDragMoveEvent) -> None:
        super().dragMoveEvent(event)  # for scrolling at the edges
        node = self._row_at(event.position().toPoint())
        plan = _plan(event, node)
        self._mark_drop(_taker(node, plan) if node and plan else None)
        event.setDropAction(Qt.DropAction.CopyAction)
        event.setAccepted(plan is not None)

    def dragLeaveEvent(self, event: QDragLeaveEvent) -> None:
        super().dragLeaveEvent(event)
        self._mark_drop(None)

    def dropEvent(self, event: QDropEvent) -> None:
        self._dropped_on = self._drop_row
        self.dragLeaveEvent(QDragLeaveEvent())
        dropping.take(self._workspace, event, _plan(event, self._row_at(event.position().toPoint())))

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if self._drop_row:
            with QPainter(self.viewport()) as painter:
                painter.setRenderHint(QPainter.RenderHint.Antialiasing)
                painter.setPen(QPen(colours().accent, 2))
                box = self.visualRect(self.rows.index_of(self._drop_row))
                painter.drawRoundedRect(box.adjusted(0, 1, -1, -1), 3, 3)

    def _row_at(self, position: QPoint) -> Node | None:
        node = self.rows.node(self.indexAt(position))
        return node if any(isinstance(above, ImageNode) for above in node.lineage()) else None

    def _mark_drop(self, node: Node | None) -> None:
        if node is not self._drop_row:
            self._drop_row = node
            self.viewport().update()


def _plan(event: QDropEvent, node: Node | None) -> dropping.Plan | None:
    return dropping.plan(event.mimeData(), node.place if node else None, node.item_rows() if node else ())


def _taker(node: Node, plan: dropping.Plan) -> Node:
    """The row that a drop really goes to, which may stand above the one under the pointer."""
    rows = list(node.lineage())
    return next((row for row in rows if isinstance(row, ItemNode) and row.item == plan.taker), rows[-1])
