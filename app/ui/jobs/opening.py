"""Opening images, and making new ones."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from pathlib import Path

from app.formats.containers import drives
from app.formats.document import Document
from app.formats.errors import CancelledError, ChoiceNeededError, WavebankError
from app.formats.hints import Hints, WantedFile
from app.formats.progress import Progress
from app.ui.common.messages import show_error, show_refusal
from app.ui.common.waiting import wait_for
from app.ui.dialogs.choice import ChoiceDialog
from app.ui.dialogs.files import choose_files
from app.ui.dialogs.new_image import NewImageDialog
from app.ui.jobs import system_programs
from app.ui.jobs.saving import may_close
from app.ui.session import Session
from app.ui.workspace import Notice, Workspace


def open_chosen(workspace: Workspace) -> None:
    open_paths(workspace, choose_files(workspace, "Open Image", "images"))


def open_paths(workspace: Workspace, paths: Iterable[Path]) -> None:
    for path in paths:
        open_path(workspace, path)


def open_path(workspace: Workspace, path: Path, hints: Hints | None = None) -> Session | None:
    """Open an image, and with it the other drives of its card.

    An image that is open already is shown instead, so that no two copies can be edited apart.
    """
    hints = hints or Hints()
    if not (session := _open_one(workspace, path, hints)):
        return None
    others = drives.hints_for_others(session.document.image.container, session.document.hints)
    for other in others:
        _open_one(workspace, path, other)
    if others:
        workspace.reveal.emit([session])
    return session


def _open_one(workspace: Workspace, path: Path, hints: Hints) -> Session | None:
    if session := workspace.session_at(path, hints.member, hints.drive):
        workspace.reveal.emit([session])
        return session
    try:
        document = load(workspace, path, hints)
    except ChoiceNeededError as error:
        dialog = ChoiceDialog(workspace.window, f"{path.name}: {error}", error.options, "Open").answered()
        return _open_one(workspace, path, list(error.options.values())[dialog.chosen]) if dialog else None
    except WavebankError as error:
        _refuse(workspace, path, error)
        return None
    workspace.remember(path)
    return welcome(workspace, document)


def load(workspace: Workspace, path: Path, hints: Hints | None) -> Document:
    return wait_for(workspace.window, f"Opening {path.name}", partial(open_ready, path, hints))


def open_ready(path: Path, hints: Hints | None, progress: Progress) -> Document:
    """Open an image and do all the slow work that showing it would need. This runs beside the window."""
    document = Document.open(path.absolute(), hints, progress)
    try:
        document.warnings()  # the first asking may decode a whole floppy
        progress(1, 1)
    except BaseException:
        document.close()
        raise
    return document


def welcome(workspace: Workspace, document: Document) -> Session:
    """Put it in the tree, and offer the second file that it wants. Its page shows its warnings."""
    session = workspace.add(document)
    if wanted := document.medium.wanted_files():
        offers = {f"{each.label}…": partial(supply, workspace, session, each) for each in wanted}
        headline = f"A second file would make {session.title} more useful"
        workspace.notify.emit(Notice(headline, (), "question", session, offers))
    return session


def supply(workspace: Workspace, session: Session, wanted: WantedFile | None = None) -> None:
    """Open an image again, with a second file that the user picks."""
    wanted = wanted or session.document.medium.wanted_files()[0]
    chosen = choose_files(workspace, wanted.label, "images", several=False)
    if not chosen or not may_close(workspace, session) or not (path := session.document.path):
        return
    hints = session.document.hints
    hints = (
        replace(hints, names=chosen[0]) if wanted.hint == "names" else replace(hints, program_rom=chosen[0])
    )
    try:
        document = load(workspace, path, hints)
    except WavebankError as error:
        _refuse(workspace, chosen[0], error)
    else:
        workspace.remove(session)
        welcome(workspace, document)


def new_image(workspace: Workspace, headline: str = "") -> Session | None:
    if not (dialog := NewImageDialog(workspace, headline).answered()):
        return None
    kind, megabytes, program = dialog.kind, dialog.megabytes, dialog.program
    workspace.settings.setValue("new/kind", kind)
    try:
        document = wait_for(workspace.window, "Formatting", lambda _: Document.new(kind, megabytes))
    except WavebankError as error:
        show_refusal(workspace.window, "New image", error)
        return None
    session = workspace.add(document)
    if program:
        system_programs.install(workspace, session, program)
    return session


def _refuse(workspace: Workspace, path: Path, error: WavebankError) -> None:
    if not isinstance(error, CancelledError):
        show_error(workspace.window, f"{path.name} cannot be opened", error)
