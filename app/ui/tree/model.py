"""The tree's item model: it reads only what is looked at, and follows edits without losing its place."""

import time
from collections.abc import Callable
from typing import Any

from PySide6.QtCore import QAbstractItemModel, QModelIndex, Qt, QTimer, Signal

from app.formats.errors import WavebankError
from app.formats.findings import Finding
from app.ui.common.indexes import ROOT, Index, Role
from app.ui.common.plain import plain_tooltip
from app.ui.theme import icon
from app.ui.tree.nodes import Node, NoteNode, Remarks

_SLICE = 0.008  # seconds of reading remarks between two looks at the event queue
_Flag = Qt.ItemFlag
_NOTE_FLAGS = _Flag.ItemIsEnabled | _Flag.ItemIsDropEnabled
_FLAGS = _NOTE_FLAGS | _Flag.ItemIsSelectable | _Flag.ItemIsDragEnabled


class _Root(Node):
    def __init__(self, tops: Callable[[Node], list[Node]]) -> None:
        super().__init__(None, None)
        self._tops = tops

    def _make_children(self) -> list[Node]:
        return self._tops(self)


class TreeModel(QAbstractItemModel):
    refreshed = Signal()

    def __init__(self, tops: Callable[[Node], list[Node]]) -> None:
        """`tops` makes the top rows under the given root, whenever they may have changed."""
        super().__init__()
        self.root: Node = _Root(tops)
        self._age = 0
        self._unremarked: dict[Node, None] = {}
        self._remarker = QTimer(self, singleShot=True, interval=0)
        self._remarker.timeout.connect(self._read_remarks)

    def node(self, index: Index) -> Node:
        node: Node = index.internalPointer() or self.root
        return node

    def index_of(self, node: Node) -> QModelIndex:
        return self.createIndex(node.row, 0, node) if node.parent else QModelIndex()

    def index(self, row: int, column: int, parent: Index = ROOT) -> QModelIndex:
        children = self.node(parent).children
        is_there = column == 0 and 0 <= row < len(children)
        return self.createIndex(row, 0, children[row]) if is_there else QModelIndex()

    def parent(self, index: Index) -> QModelIndex:  # type: ignore[override]
        return self.index_of(self.node(index).parent or self.root)

    def rowCount(self, parent: Index = ROOT) -> int:
        return len(self.node(parent).children)

    def columnCount(self, parent: Index = ROOT) -> int:
        return 1

    def hasChildren(self, parent: Index = ROOT) -> bool:
        node = self.node(parent)
        return node.is_expandable if node.parent else bool(node.children)

    def flags(self, index: Index) -> Qt.ItemFlag:
        node = self.node(index)
        if node is self.root:
            return _Flag.ItemIsDropEnabled
        return _NOTE_FLAGS if isinstance(node, NoteNode) else _FLAGS

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        node = self.node(index)
        if node is self.root:
            return None
        if role == Role.DisplayRole:
            return self.title(node)
        if role == Role.DecorationRole and node.symbol:
            return icon(node.symbol)
        if role == Role.ToolTipRole:
            return plain_tooltip(self._description(node))
        if role == Role.AccessibleDescriptionRole:
            return self._description(node)
        return None

    def title(self, node: Node) -> str:
        if node.title_age != self._age:
            node.title_age = self._age
            try:
                node.shown_title = node.title()
            except WavebankError:
                node.shown_title = node.shown_title or str(node.key)
        return node.shown_title

    def remarks(self, node: Node) -> Remarks:
        """The last that are known. Newer ones follow with `dataChanged`, so that painting never waits."""
        if node.remarks_age != self._age:
            self._unremarked[node] = None
            self._remarker.start()
        return node.shown_remarks

    def refresh(self) -> None:
        """Catch up with edits. Rows that are still there stay expanded and selected."""
        self._age += 1
        changes: list[tuple[Node, list[Node]]] = []
        _compare(self.root, changes)
        if changes:
            self._rearrange(changes)
        self.refreshed.emit()

    def reset(self) -> None:
        self.beginResetModel()
        self._unremarked.clear()
        self.root.loaded = None
        self.endResetModel()

    def _rearrange(self, changes: list[tuple[Node, list[Node]]]) -> None:
        """One layout change, as thousands of scattered removals would each lay the view out again."""
        self.layoutAboutToBeChanged.emit()
        old = self.persistentIndexList()
        nodes = [self.node(index) for index in old]
        for node, children in changes:
            node.adopt(children)
        self.changePersistentIndexList(old, [self.index_of(n) if n.is_attached else ROOT for n in nodes])
        self.layoutChanged.emit()

    def _read_remarks(self) -> None:
        deadline = time.perf_counter() + _SLICE
        while self._unremarked and time.perf_counter() < deadline:
            node = next(iter(self._unremarked))
            del self._unremarked[node]
            if node.is_attached:
                self._remark(node)
        if self._unremarked:
            self._remarker.start()

    def _remark(self, node: Node) -> None:
        before, node.remarks_age = node.shown_remarks, self._age
        try:
            node.shown_remarks = node.remarks()
        except WavebankError as error:
            node.shown_remarks = Remarks(marks=[Finding(str(error), fault=True)])
        if node.shown_remarks != before:
            self.dataChanged.emit(self.index_of(node), self.index_of(node))

    def _description(self, node: Node) -> str:
        try:
            tip = node.tip()
        except WavebankError as error:
            tip = str(error)
        return "\n".join(filter(None, [tip, *(mark.message for mark in self.remarks(node).marks)]))


def _compare(node: Node, changes: list[tuple[Node, list[Node]]]) -> None:
    """Gather the new children of every loaded row whose children are no longer the same."""
    if node.loaded is None:
        return
    known = {child.key: child for child in node.loaded}
    children = []
    for fresh in node.read_children():
        if kept := known.get(fresh.key):
            kept.follow(fresh)
            _compare(kept, changes)
        children.append(kept or fresh)
    if children != node.loaded:
        changes.append((node, children))
