"""What is open and what is selected: the state that the window's parts and its jobs share."""

import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoGroup
from PySide6.QtWidgets import QWidget

from app.formats.document import Document
from app.formats.item import Item
from app.paths import is_demo
from app.ui.selection import Selection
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
    selected = Signal()
    recent_changed = Signal()
    # Requests to the window's parts
    commit = Signal()  # a value that is typed but not confirmed lands in its item
    reveal = Signal(object)  # a list of items
    notify = Signal(Notice)
    status = Signal(str)

    def __init__(self, window: QWidget, settings: Settings) -> None:
        super().__init__(window)
        self.window = window
        self.settings = settings
        self.sessions: list[Session] = []
        self.selection = Selection()
        # With their titles, since a delete may move others into their slots.
        self.copied: dict[Item, str] = {}
        self.undo_group = QUndoGroup(self)
        self.is_writing = False
        self._untitled = 0

    def add(self, document: Document) -> Session:
        self._untitled += document.path is None
        session = Session(document, self.window, f"Untitled {self._untitled}")
        session.changed.connect(self.changed)
        session.saved.connect(self.changed)
        session.saved.connect(self.selected)  # the page names the file, which may be another now
        self.sessions.append(session)
        self.undo_group.addStack(session.undo_stack)
        self.changed.emit()
        self.opened.emit(session)
        return session

    def remove(self, session: Session) -> None:
        self.releasing.emit(session)
        self.sessions.remove(session)
        self.copied = {item: title for item, title in self.copied.items() if not session.owns(item)}
        self.undo_group.removeStack(session.undo_stack)
        self.closed.emit(session)
        session.close()
        self.changed.emit()

    def select(self, selection: Selection) -> None:
        self.commit.emit()
        self.selection = selection
        if selection.session:
            self.undo_group.setActiveStack(selection.session.undo_stack)
        self.selected.emit()
        self.changed.emit()

    def undo(self) -> None:
        self.commit.emit()
        self.undo_group.undo()

    def redo(self) -> None:
        self.commit.emit()
        self.undo_group.redo()

    def session_of(self, item: Item) -> Session | None:
        return next((session for session in self.sessions if session.owns(item)), None)

    def session_at(self, path: Path, member: str | None = None) -> Session | None:
        """The one that this file, or this image of an archive, is open in."""
        real = os.path.realpath(path)
        for session in self.sessions:
            paths = filter(None, (session.document.path, *session.document.files))
            if session.document.hints.member == member and real in map(os.path.realpath, paths):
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
