"""What is open and what is selected: the state that the window's parts and its jobs share."""

import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoGroup
from PySide6.QtWidgets import QWidget

from app.formats.document import Document
from app.formats.item import Item
from app.formats.medium import Medium
from app.paths import resource
from app.ui.session import Session
from app.ui.settings import Settings


@dataclass(frozen=True)
class Place:
    """Where new sounds can go: an image, or an item of it that holds a medium."""

    session: Session
    holder: Item | None = None

    @property
    def title(self) -> str:
        return self.holder.title if self.holder else self.session.title

    def holds(self, item: Item) -> bool:
        """Whether the item is here already, so that there is nothing to copy."""
        prefix = f"{self.holder.id}/" if self.holder else ""
        return self.session.owns(item) and (item.medium.prefix == prefix or item == self.holder)

    def target_in(self, document: Document) -> Medium | Item:
        return document.medium.find(self.holder.id) if self.holder else document.medium


@dataclass(frozen=True)
class Selection:
    place: Place | None = None  # that of the row with the cursor
    items: Sequence[Item] = ()  # a folder stands for what it lists
    images: Sequence[Session] = ()

    @property
    def session(self) -> Session | None:
        return self.place.session if self.place else None

    @property
    def item(self) -> Item | None:
        return self.items[0] if len(self.items) == 1 and not self.images else None

    @property
    def has_sounds(self) -> bool:
        return bool(self.images) or any(not item.kind.is_settings for item in self.items)

    def sounds(self) -> list[Item]:
        """What to export or copy; an image stands for all that it holds."""
        held = (item for session in self.images for item in session.document.medium.items())
        return list(dict.fromkeys([*held, *(item for item in self.items if not item.kind.is_settings)]))

    @cached_property
    def local_items(self) -> list[Item]:
        """Those of the image with the cursor, as an undo step belongs to one image."""
        session = self.session
        return [item for item in self.items if session and session.owns(item)]

    @cached_property
    def local_sounds(self) -> list[Item]:
        return [item for item in self.local_items if not item.kind.is_settings]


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
        self.copied: dict[
            Item, str
        ] = {}  # with their titles, since a delete may move others into their slots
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


def demo_images() -> list[Path]:
    return sorted(resource("demo").glob("*.xz"))


def is_demo(path: Path) -> bool:
    return path.parent == resource("demo")
