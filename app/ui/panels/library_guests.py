"""The images that the library opens out of sight, so that their rows can be heard, dragged and exported."""

from collections.abc import Callable, Collection, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from app.formats.document import Document
from app.formats.errors import WavebankError
from app.formats.files import naming
from app.formats.hints import Hints
from app.formats.progress import Progress, stage
from app.formats.words import counted
from app.ui.common.waiting import wait_for
from app.ui.jobs.opening import open_ready
from app.ui.session import Session
from app.ui.workspace import Workspace

if TYPE_CHECKING:
    from app.librarian.library import Hit

_KEPT_OPEN = 8
_MOST_IMAGES, _MOST_LARGE_IMAGES = 300, 64  # that one action opens


class Guests:
    def __init__(self, workspace: Workspace, before_closing: Callable[[], object]) -> None:
        self._workspace, self._before_closing = workspace, before_closing
        self._sessions: dict[tuple[Path, Hints], Session] = {}
        workspace.opened.connect(self.close_unused)  # it may be one of these, and is going to be written
        workspace.releasing.connect(self._make_way)

    def sessions(self, hits: "Sequence[Hit]") -> list[Session]:
        """A session for each hit. It is the window's own if that has the image open, and so has the edits."""
        images = {(hit.path, hit.hints): hit for hit in hits}
        _require_few(images.values())
        own = {
            (path, hints): self._workspace.session_at(path, hints.member, hints.drive)
            for path, hints in images
        }
        guests = [key for key in images if not own[key]]
        known = [self._sessions[key] for key in guests if key in self._sessions]
        self._close([session for session in known if session.document.disturbance()].__contains__)
        if closed := [key for key in guests if key not in self._sessions]:
            self._open(closed)
        return [own[hit.path, hit.hints] or self._sessions[hit.path, hit.hints] for hit in hits]

    def _open(self, images: Sequence[tuple[Path, Hints]]) -> None:
        documents: list[Document] = []

        def work(progress: Progress) -> None:
            for done, (path, hints) in enumerate(images):
                with naming(path):
                    documents.append(open_ready(path, hints, stage(progress, done, len(images))))

        what = images[0][0].name if len(images) == 1 else counted(len(images), "image")
        try:
            wait_for(self._workspace.window, f"Opening {what}", work)
        finally:
            self._sessions.update(zip(images, map(Session, documents), strict=False))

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


def _require_few(images: "Collection[Hit]") -> None:
    """Each open image takes memory, or one of the few files that a program may have open."""
    if len(images) > _MOST_IMAGES or sum(not image.is_on_floppy for image in images) > _MOST_LARGE_IMAGES:
        raise WavebankError(
            f"The selection reaches into {len(images):,} images. "
            f"{_MOST_IMAGES} floppies or {_MOST_LARGE_IMAGES} larger images can be used at a time. "
            "Export All, in a folder's menu, takes any number."
        )
