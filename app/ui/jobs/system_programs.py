"""Putting the system program of one of the user's own disks onto an open image."""

from pathlib import Path

from app.formats.errors import WavebankError
from app.formats.progress import Progress
from app.formats.system_program import SystemProgram
from app.librarian import system_programs
from app.ui.common.messages import ask, show_refusal
from app.ui.common.waiting import run_task, wait_for
from app.ui.dialogs.files import choose_files
from app.ui.session import Session
from app.ui.workspace import Notice, Workspace

_LABEL = "Copy System Program"
_COPY, _OPEN = "Copy System", "Open"


def copy_chosen(workspace: Workspace, session: Session) -> None:
    for path in choose_files(workspace, "Choose an Image of Your System Disk", "system", several=False):
        copy_from(workspace, session, path)


def copy_from(workspace: Workspace, session: Session, path: Path) -> None:
    run_task(
        workspace.window,
        f"{_LABEL} from {path.name}",
        lambda progress: system_programs.read_program(path, progress=progress),
        lambda program: install(workspace, session, program),
    )


def install(workspace: Workspace, session: Session, program: SystemProgram) -> None:
    """Put a program onto the image, as one undo step."""
    workspace.commit.emit()
    if session.edit(_LABEL, lambda: system_programs.install(program, session.document.medium)):
        headline = f"{session.title} now holds the {program.title}"
        workspace.notify.emit(Notice(headline, [system_programs.UNTRIED], "check", session))


def take_dropped(workspace: Workspace, session: Session, path: Path) -> bool:
    """Offer the program of a disk that was dropped on an image. False means that the file is to be opened."""
    medium = session.document.medium
    if not medium.takes_system or workspace.session_at(path) is session:
        return False

    def look(progress: Progress) -> tuple[SystemProgram | None, bool]:
        program = system_programs.program_in(path, progress)
        return program, program is None or system_programs.holds_sounds(path, progress)

    try:
        program, can_open = wait_for(workspace.window, f"Looking at {path.name}", look)
    except WavebankError as error:
        show_refusal(workspace.window, _LABEL, error)
        return True
    if program is None:
        return False
    try:
        medium.require_suitable(program)
    except WavebankError as refusal:
        if can_open:  # it was most likely dropped for its sounds
            workspace.status.emit(str(refusal))
        else:
            show_refusal(workspace.window, _LABEL, refusal)
        return not can_open
    replaced = medium.system_title()
    effect = f"It takes the place of the {replaced}, and the sounds stay." if replaced else "The sounds stay."
    answer = ask(
        workspace.window,
        f"Copy the {program.title} from {path.name} to {session.title}?",
        f"{effect} Or open {path.name} beside the other images." if can_open else effect,
        [_COPY, _OPEN] if can_open else [_COPY],
    )
    if answer == _COPY:
        install(workspace, session, program)
    return answer != _OPEN
