"""What is open and what is selected: the state that the window's parts and its jobs share."""

import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QGuiApplication, QUndoGroup
from PySide6.QtWidgets import QWidget

from app.formats.document import Document
from app.formats.item import Item
from app.paths import is_demo
from app.ui.common.mime import dragged_paths
from app.ui.playback.audition import Audition
from app.ui.selection import Destination, Selection
from app.ui.session import Session
from app.ui.settings import Settings


@dataclass(frozen=True)
class Notice:
    """Something to tell without stopping the user."""

    headline: str
    lines: Sequence[str] = ()
    symbol: str = "info"
    session: Session | None = None  # it goes when this closes
    offers: Mapping[str, Callable[[], object]] = field(default_factory=dict)

    @property
    def waits(self) -> bool:
        return self.symbol in ("warning", "question")


class Workspace(QObject):
    opened = Signal(Session)
    closed = Signal(Session)
    releasing = Signal(Session)  # its files are about to be written or closed: stop reading them
    changed = Signal()  # the selection, or anything about an open image
    selected = Signal()  # in the tree, which the page follows
    picked = Signal()  # in another list, or the selection is the tree's again
    recent_changed = Signal()
    # Requests to the window's parts
    commit = Signal()  # a value that is typed but not confirmed lands in its item
    reveal = Signal(object)  # a list of items
    show_result = Signal(object)  # what a job made or moved: in the list with the focus, or the tree
    introduce = Signal(Session)  # the tree turns to an image that has just been opened
    unfold = Signal(object)  # the tree shows what this item holds
    notify = Signal(Notice)
    status = Signal(str)

    def __init__(self, window: QWidget, settings: Settings, audition: Audition) -> None:
        super().__init__(window)
        self.window = window
        self.settings = settings
        self.audition = audition
        self.sessions: list[Session] = []
        self.shown = Selection()  # the tree's
        self.selection = self.shown  # what the actions work on: the same, unless another list has the focus
        # With their titles, since a delete may move others into their slots.
        self.copied: dict[Item, str] = {}
        self.has_copied_files = False  # in another program, and later than any items
        self.undo_group = QUndoGroup(self)
        self.is_writing = False
        self._untitled = 0
        QGuiApplication.clipboard().dataChanged.connect(self.look_at_clipboard)

    def add(self, document: Document, is_shown: bool = True) -> Session:
        """Put an image in the tree. Unless it `is_shown`, the selection and the page stay as they are."""
        self._untitled += document.path is None
        session = Session(document, self.window, f"Untitled {self._untitled}")
        session.changed.connect(self.changed)
        session.job_wanted.connect(self._run)
        session.saved.connect(self.changed)
        session.saved.connect(self.selected)  # the page names the file, which may be another now
        self.sessions.append(session)
        self.undo_group.addStack(session.undo_stack)
        self.changed.emit()
        self.opened.emit(session)
        if is_shown:
            self.introduce.emit(session)
        return session

    def remove(self, session: Session) -> None:
        self.releasing.emit(session)
        self.sessions.remove(session)
        self.forget_copied(session)
        self.pick(None)
        self.undo_group.removeStack(session.undo_stack)
        self.closed.emit(session)
        session.close()
        self.changed.emit()

    def select(self, selection: Selection) -> None:
        self.commit.emit()
        self.selection = self.shown = selection
        if selection.session:
            self.undo_group.setActiveStack(selection.session.undo_stack)
        self.selected.emit()
        self.changed.emit()

    def pick(self, selection: Selection | None) -> None:
        """Let the actions work on the rows of a list, or with None on the tree's again. The page stays."""
        if (selection := selection or self.shown) != self.selection:
            self.selection = selection
            self.picked.emit()
            self.changed.emit()

    def look_at_clipboard(self) -> None:
        mime = QGuiApplication.clipboard().mimeData()
        if (has_files := bool(mime and dragged_paths(mime))) != self.has_copied_files:
            self.has_copied_files = has_files
            self.changed.emit()

    def forget_copied(self, session: Session) -> None:
        self.copied = {item: title for item, title in self.copied.items() if not session.owns(item)}

    def show_arrival(self, place: Destination) -> None:
        """After sounds have gone into an item, open its row, and let Undo and Redo go there."""
        if place.landing and (trace := place.session.fresh):
            trace.before = trace.after = [place.landing.item]
            self.undo_group.setActiveStack(place.session.undo_stack)
            self.unfold.emit(place.landing.item)
            self.changed.emit()

    def undo(self) -> None:
        self.commit.emit()
        self.undo_group.undo()

    def redo(self) -> None:
        self.commit.emit()
        self.undo_group.redo()

    @property
    def is_dragging(self) -> bool:
        """Whether the edit that is being announced is one frame of a drag."""
        return any(session.is_dragging for session in self.sessions)

    def session_of(self, item: Item) -> Session | None:
        return next((session for session in self.sessions if session.owns(item)), None)

    def session_at(self, path: Path, member: str | None = None, drive: int = 1) -> Session | None:
        """The session that this file, this image of an archive or this drive of a card is open in."""
        real = os.path.realpath(path)
        for session in self.sessions:
            paths = filter(None, (session.document.path, *session.document.files))
            hints = session.document.hints
            if (hints.member, hints.drive) == (member, drive) and real in map(os.path.realpath, paths):
                return session
        return None

    @contextmanager
    def writing(self, session: Session) -> Iterator[None]:
        """While another thread swaps its files, nothing reads them, not even to paint."""
        self.releasing.emit(session)
        self.is_writing = True
        self.window.setUpdatesEnabled(False)
        try:
            yield
        finally:
            self.is_writing = False
            self.window.setUpdatesEnabled(True)

    def remember(self, path: Path) -> None:
        if not is_demo(path):
            self.settings.set_recent_files([path.absolute(), *self.settings.recent_files()])
            self.recent_changed.emit()

    def forget_recent(self) -> None:
        self.settings.set_recent_files([])
        self.recent_changed.emit()

    def _run(self, job: Callable[["Workspace"], object]) -> None:
        job(self)
