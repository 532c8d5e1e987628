"""The images that the library opens out of sight, so that their rows can be heard, dragged and exported."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from app.formats.files import naming
from app.formats.hints import Hints
from app.ui.jobs.opening import load
from app.ui.session import Session
from app.ui.workspace import Workspace

if TYPE_CHECKING:
    from app.librarian.library import Hit

_KEPT_OPEN = 8


class Guests:
    def __init__(self, workspace: Workspace, before_closing: Callable[[], object]) -> None:
        self._workspace, self._before_closing = workspace, before_closing
        self._sessions: dict[tuple[Path, Hints], Session] = {}
        workspace.opened.connect(self.close_unused)  # it may be one of these, and is going to be written
        workspace.releasing.connect(self._make_way)

    def session(self, hit: "Hit") -> Session:
        """The window's own session if it has the image open, for that one has the edits."""
        if session := self._workspace.session_at(hit.path, hit.hints.member, hit.hints.drive):
            return session
        key = (hit.path, hit.hints)
        if key in self._sessions and self._sessions[key].document.disturbance():
            self._close(lambda session: session is self._sessions[key])
        if key not in self._sessions:
            with naming(hit.path):
                self._sessions[key] = Session(load(self._workspace, hit.path, hit.hints))
        return self._sessions[key]

    def thin_out(self) -> None:
        if len(self._sessions) > _KEPT_OPEN:
            self.close_unused()

    def close_unused(self) -> None:
        """An image whose items have been copied stays open, since they are read at Paste."""
        self._close(lambda session: not any(map(session.owns, self._workspace.copied)))

    def close_all(self) -> None:
        self._close(lambda _: True)

    def _make_way(self, written: Session) -> None:
        files = set(written.document.files)
        self._close(lambda session: not files.isdisjoint(session.document.files))

    def _close(self, is_due: Callable[[Session], bool]) -> None:
        if due := [key for key, session in self._sessions.items() if is_due(session)]:
            self._before_closing()
        for session in map(self._sessions.pop, due):
            self._workspace.forget_copied(session)
            session.close()
