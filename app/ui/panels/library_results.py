"""The list of a library search's results. Their images are opened out of sight, to hear and to drag."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QMouseEvent
from PySide6.QtWidgets import QFrame, QHeaderView, QTreeWidget, QTreeWidgetItem

from app.formats.errors import WavebankError
from app.formats.item import Item
from app.ui.common.messages import show_refusal
from app.ui.common.plain import plain_tooltip
from app.ui.dragging import drag_out
from app.ui.jobs.opening import load, open_path
from app.ui.session import Session
from app.ui.theme import colours, icon
from app.ui.workspace import Workspace

if TYPE_CHECKING:
    from app.librarian.library import Hit

_KEPT_OPEN = 8


class LibraryResults(QTreeWidget):
    heard = Signal(object, object)  # a session and its item; both None when its image is about to close

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(columnCount=2)
        self.hits: Sequence[Hit] = ()
        self._workspace = workspace
        self._unseen: dict[tuple[Path, str | None], Session] = {}
        self.setAccessibleName("Library results")
        self.setRootIsDecorated(False)
        self.setUniformRowHeights(True)
        self.setHeaderHidden(True)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.header().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self.setSelectionMode(QTreeWidget.SelectionMode.ExtendedSelection)
        self.setDragDropMode(QTreeWidget.DragDropMode.DragOnly)
        self.currentItemChanged.connect(self._hear)
        self.itemActivated.connect(self._open)
        workspace.opened.connect(self.close_images)  # it may be one of these, and is going to be written

    def show_hits(self, hits: "Sequence[Hit]") -> None:
        self.clear()
        self.hits = hits
        rows, muted = [], colours().muted
        for hit in hits:
            rows.append(row := QTreeWidgetItem([hit.name, Path(hit.hints.member or hit.path).name]))
            row.setIcon(0, icon(hit.kind))
            row.setForeground(1, muted)
            tip = plain_tooltip("\n".join(filter(None, (hit.name, hit.id, hit.label, str(hit.path)))))
            row.setToolTip(0, tip)
            row.setToolTip(1, tip)
        self.addTopLevelItems(rows)

    def close_images(self) -> None:
        if self._unseen:
            self.heard.emit(None, None)
        while self._unseen:
            self._unseen.popitem()[1].close()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        """A click on the current row plays it again."""
        before = self.currentItem()
        super().mousePressEvent(event)
        if before is self.currentItem() is self.itemAt(event.position().toPoint()):
            self._hear(before)

    def keyboardSearch(self, search: str) -> None:
        """Letters play notes."""

    def startDrag(self, actions: Qt.DropAction) -> None:
        try:
            hits = [self._hit(row) for row in self.selectedItems()]
            items = [item for hit in hits for item in _items(self._session(hit), hit)]
        except WavebankError as error:
            show_refusal(self, "Drag", error)
            return
        if items:
            drag_out(self._workspace, self, items)

    def _hit(self, row: QTreeWidgetItem) -> "Hit":
        return self.hits[self.indexOfTopLevelItem(row)]

    def _session(self, hit: "Hit") -> Session:
        """The window's own if it has the image open, for that one has the edits."""
        key = (hit.path, hit.hints.member)
        if session := self._workspace.session_at(*key):
            return session
        if key in self._unseen and self._unseen[key].document.disturbance():
            self.close_images()
        if key not in self._unseen:
            self._unseen[key] = Session(load(self._workspace, hit.path, hit.hints))
        return self._unseen[key]

    def _hear(self, row: QTreeWidgetItem | None) -> None:
        if row is None or not (hit := self._hit(row)).id:
            return
        if len(self._unseen) > _KEPT_OPEN:
            self.close_images()
        try:
            session = self._session(hit)
            self.heard.emit(session, _items(session, hit)[0])
        except WavebankError as error:
            self._workspace.status.emit(f"{hit.path.name}: {error}")

    def _open(self, row: QTreeWidgetItem) -> None:
        hit = self._hit(row)
        session = open_path(self._workspace, hit.path, hit.hints)
        if session and (item := session.document.medium.by_id(hit.id)):
            self._workspace.reveal.emit([item])


def _items(session: Session, hit: "Hit") -> list[Item]:
    medium = session.document.medium
    if not hit.id:
        return medium.items()
    if item := medium.by_id(hit.id):
        return [item]
    raise WavebankError(f"“{hit.name}” is no longer in {hit.path.name}.")
