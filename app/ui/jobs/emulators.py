"""Saving a copy of an image on the card or stick of a SCSI or floppy emulator."""

from app.formats.errors import WavebankError
from app.formats.words import first_few
from app.librarian import emulators
from app.librarian.emulators import Setup
from app.librarian.sampler_memory import too_large
from app.ui.common.messages import show_refusal
from app.ui.common.waiting import wait_for
from app.ui.dialogs.emulator import EmulatorDialog
from app.ui.jobs.saving import may_replace, require_not_open
from app.ui.sampler_memory import chosen_megabytes
from app.ui.session import Session
from app.ui.workspace import Notice, Workspace

_LABEL = "Save for Emulator"


def suitable_image(workspace: Workspace) -> tuple[Session] | None:
    """The selected image, if an emulator can take it."""
    session = workspace.selection.session
    return (session,) if session and emulators.emulators_for(session.document.medium) else None


def save_for_emulator(workspace: Workspace, session: Session) -> None:
    workspace.commit.emit()
    if dialog := EmulatorDialog(workspace, session.document, _proposed_name(session)).answered():
        try:
            _write(workspace, session, dialog.setup)
        except WavebankError as error:
            show_refusal(workspace.window, _LABEL, error)


def _write(workspace: Workspace, session: Session, setup: Setup) -> None:
    document = session.document
    paths = emulators.targets(document, setup)
    require_not_open(workspace, document, paths)
    if not may_replace(workspace, [path for path in paths if path.exists()]):
        return
    was_modified = document.modified
    with workspace.writing(session):
        paths, notes = wait_for(workspace.window, _LABEL, lambda p: emulators.write(document, setup, p))
    if was_modified and not document.modified:  # the image was opened from that very file
        session.mark_saved()
    notes += too_large(document.medium, chosen_megabytes(workspace.settings))
    headline = f"Saved for a {setup.emulator.value} as {first_few([path.name for path in paths], 3)}"
    lines = [*notes, f"Eject the {'card' if setup.emulator.is_scsi else 'stick'} before you pull it out."]
    workspace.notify.emit(Notice(headline, lines, "warning" if notes else "check", session))


def _proposed_name(session: Session) -> str:
    """The file's own name, or for a new image that of its first sound."""
    document = session.document
    if document.path:
        return document.path.name.split(".")[0]
    return next((item.name for item in document.medium.items() if item.name), session.title)
