"""Bringing back an earlier version of an image's file."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from app.formats.errors import WavebankError
from app.formats.files import is_same_file
from app.formats.hints import Hints
from app.formats.saving import undo
from app.formats.saving.plans import files_of
from app.ui.common.messages import ask, show_refusal
from app.ui.common.waiting import wait_for
from app.ui.dialogs.files import choose_files
from app.ui.dialogs.versions import VersionsDialog
from app.ui.jobs.opening import open_path
from app.ui.session import Session
from app.ui.workspace import Notice, Workspace

_LABEL = "Earlier Versions"


def earlier_versions(workspace: Workspace) -> None:
    """List the selected image's versions. Without one it asks for a file, which need not open."""
    workspace.commit.emit()
    session = workspace.selection.session
    if session and session.document.path:
        chosen, hints = [session.document.path], replace(session.document.hints, disks=(), drive_starts=())
    else:
        chosen, hints = choose_files(workspace, _LABEL, "images", several=False), Hints()
    try:
        for path in chosen:
            _offer(workspace, path, hints)
    except WavebankError as error:
        show_refusal(workspace.window, _LABEL, error)


def _offer(workspace: Workspace, path: Path, hints: Hints) -> None:
    window = workspace.window
    files = wait_for(window, _LABEL, lambda _: files_of(path))
    versions = wait_for(window, _LABEL, lambda _: undo.versions(files))
    dialog = VersionsDialog(window, files, versions)
    if not dialog.answered(dialog.rows):
        return
    steps = dialog.steps
    wait_for(window, _LABEL, lambda _: undo.require_fitting(versions.next_save(steps)))
    sessions = _sessions_on(workspace, files)
    if not all(_may_discard(workspace, session) for session in sessions):
        return
    for session in sessions:
        workspace.remove(session)
    try:
        notes = wait_for(window, _LABEL, lambda progress: undo.travel(files, steps, progress))
    finally:
        # The disk of a set by which the image was opened may not have been there yet.
        if sessions and (first := next((file for file in files if file.exists()), None)):
            open_path(workspace, first, hints)
    headline = f"{'An earlier' if steps > 0 else 'A later'} version of {path.name} is back"
    workspace.notify.emit(Notice(headline, notes, "warning" if notes else "check"))


def _sessions_on(workspace: Workspace, files: Sequence[Path]) -> list[Session]:
    """The open images that are stored in these files. A card has one for each of its drives."""
    return [
        session
        for session in workspace.sessions
        if any(is_same_file(own, file) for own in session.document.files for file in files)
    ]


def _may_discard(workspace: Workspace, session: Session) -> bool:
    if not session.document.modified:
        return True
    headline = f"Discard the unsaved edits of {session.title}?"
    text = "To keep them as a version of their own, cancel and save first."
    return ask(workspace.window, headline, text, ["Discard"], is_risky=True) is not None
