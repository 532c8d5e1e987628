"""Search as you type: each image's names are read once, in the background, and then matched in memory."""

from contextlib import suppress
from functools import partial

from PySide6.QtCore import QObject, Signal

from app.formats.errors import WavebankError
from app.formats.medium import Medium
from app.formats.progress import Progress
from app.ui.common.tasks import Task
from app.ui.session import Session
from app.ui.tree.nodes import ImageNode, ItemNode, Node, NoteNode, Remarks
from app.ui.workspace import Workspace

Names = list[tuple[str, str]]  # a title in lower case, and an id

_AT_FIRST = 200  # rows for each image; the view's time grows with their number


class Search(QObject):
    indexed = Signal()

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.shows_all = False
        self._workspace = workspace
        self._words: list[str] = []
        self._names: dict[Session, Names] = {}
        self._revisions: dict[Session, int] = {}
        self._reading: dict[Session, Task[Names]] = {}
        workspace.releasing.connect(self._forget)

    @property
    def is_reading(self) -> bool:
        return bool(self._reading)

    def look_for(self, text: str) -> None:
        self._words, self.shows_all = text.casefold().split(), False

    def prepare(self) -> None:
        """Begin to read the names that are missing or out of date."""
        for session in self._workspace.sessions:
            revision = session.document.image.revision
            if session not in self._reading and self._revisions.get(session) != revision:
                self._revisions[session] = revision
                self._reading[session] = Task(partial(_read_names, session.document.fork().medium))
                self._reading[session].finished.connect(self._collect)

    def matches(self, session: Session) -> list[str] | None:
        """The ids of the items whose names hold every word; None while the names are being read."""
        if (names := self._names.get(session)) is None:
            return None
        for word in self._words:
            names = [entry for entry in names if word in entry[0]]
        return [item_id for _, item_id in names]

    def rows(self, root: Node) -> list[Node]:
        if not self._words:
            return []
        found = ((session, self.matches(session)) for session in self._workspace.sessions)
        rows: list[Node] = [MatchesNode(root, s, ids, self.shows_all) for s, ids in found if ids != []]
        return rows or [NoteNode(root, "No name matches")]

    def _collect(self) -> None:
        for session, task in list(self._reading.items()):
            if task.is_done:
                self._reading.pop(session).stop()
                self._names[session] = task.result()
        self.indexed.emit()

    def _forget(self, session: Session) -> None:
        if task := self._reading.pop(session, None):
            task.stop()
        self._names.pop(session, None)
        self._revisions.pop(session, None)


class MoreNode(NoteNode):
    """Stands for the matches that are not listed yet."""


class MatchesNode(ImageNode):
    def __init__(self, root: Node, session: Session, ids: list[str] | None, shows_all: bool) -> None:
        super().__init__(root, session)
        self._ids, self._shows_all = ids, shows_all

    def remarks(self) -> Remarks:
        return Remarks(f"{len(self._ids):,}" if self._ids else "")

    def follow(self, fresh: Node) -> None:
        assert isinstance(fresh, MatchesNode)
        self._ids, self._shows_all = fresh._ids, fresh._shows_all

    def _make_children(self) -> list[Node]:
        if self._ids is None:
            return [NoteNode(self, "Reading names…")]
        listed = self._ids if self._shows_all else self._ids[:_AT_FIRST]
        items = map(self.session.document.medium.by_id, listed)
        rows: list[Node] = [ItemNode(self, item) for item in items if item]
        if len(listed) < len(self._ids):
            rows.append(MoreNode(self, f"Show all {len(self._ids):,}…"))
        return rows


def _read_names(medium: Medium, progress: Progress) -> Names:
    names = []
    for item in medium.items():
        progress(0, 0)
        with suppress(WavebankError):  # the tree tells what cannot be read, and the rest can still be found
            names.append((item.title.casefold(), item.id))
            if inner := item.contents():
                names += _read_names(inner, progress)
    return names
