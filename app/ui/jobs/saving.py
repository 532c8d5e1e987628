"""Saving and closing images. Each function says whether it went through."""

from collections.abc import Callable, Sequence
from pathlib import Path

from app.formats.containers.drives import titled
from app.formats.document import Document
from app.formats.errors import CancelledError, ChangedOnDiskError, NotWritableError, WavebankError
from app.formats.files import is_same_file
from app.formats.progress import Progress
from app.formats.words import counted, first_few
from app.librarian.filenames import file_name
from app.paths import is_demo
from app.ui.common.messages import ask, show_error
from app.ui.common.waiting import wait_for
from app.ui.dialogs.files import choose_destination
from app.ui.session import Session
from app.ui.words import describe_files
from app.ui.workspace import Notice, Workspace

_SAVE_AS = "Save As…"
_OVERWRITE = "Overwrite"
_PACKED = (".xz", ".gz", ".zip")


def save(workspace: Workspace, session: Session, force: bool = False) -> bool:
    workspace.commit.emit()
    document = session.document
    if document.path is None or is_demo(document.path):
        return save_as(workspace, session)
    description = _unsaved_steps(session)
    try:
        _write(workspace, session, lambda progress: document.save(force, progress, description))
    except CancelledError:
        return False
    except WavebankError as error:
        return _save_otherwise(workspace, session, error)
    if document.save_notes:
        workspace.notify.emit(Notice(session.title, document.save_notes, "warning", session))
    return True


def save_as(workspace: Workspace, session: Session) -> bool:
    workspace.commit.emit()
    document = session.document
    suggestion = _suggestion(workspace, document, session.title)
    if not (destination := pick_destination(workspace, document, "Save As", suggestion)):
        return False
    path, form = destination
    try:
        _write(workspace, session, lambda progress: document.save_as(path, form, progress))
    except CancelledError:
        return False
    except WavebankError as error:
        return _save_otherwise(workspace, session, error)
    workspace.remember(document.path or path)
    if warnings := document.warnings():
        workspace.notify.emit(Notice(session.title, warnings, "warning", session))
    return True


def pick_destination(
    workspace: Workspace, document: Document, title: str, suggestion: Path
) -> tuple[Path, str | None] | None:
    """A file and a form, with the user's consent to replace every file that is in the way."""
    while destination := choose_destination(workspace, title, suggestion, document.file_types()):
        suggestion = destination[0]
        try:
            targets = wait_for(workspace.window, title, lambda _: document.targets(*destination))
            require_not_open(workspace, document, targets)
        except WavebankError as error:
            show_error(workspace.window, f"It cannot be saved as {suggestion.name}", error)
            continue
        if may_replace(workspace, [target for target in targets if target.exists()]):
            return destination
    return None


def may_close(workspace: Workspace, session: Session) -> bool:
    workspace.commit.emit()
    if not session.document.modified:
        return True
    workspace.reveal.emit([session])
    headline, text = f"Save the changes to {session.title}?", "They will be lost if you do not."
    answer = ask(workspace.window, headline, text, ["Save", "Don’t Save"])
    return save(workspace, session) if answer == "Save" else answer is not None


def close(workspace: Workspace, sessions: Sequence[Session]) -> bool:
    """All or none: nothing closes until every question has been answered."""
    if not all(may_close(workspace, session) for session in sessions):
        return False
    for session in list(sessions):
        workspace.remove(session)
    return True


def _unsaved_steps(session: Session) -> str:
    """The edits since the last save, by their names in the Edit menu, for the list of earlier versions."""
    stack = session.undo_stack
    saved, now = stack.cleanIndex(), stack.index()
    steps = [stack.text(index) for index in range(max(saved, 0), now)]
    steps += [f"Undo {stack.text(index)}" for index in range(now, saved)]
    words = first_few([step.replace("&&", "&") for step in dict.fromkeys(steps)], 4)
    return titled(words or "Saved", session.document.image.container)


def _write(workspace: Workspace, session: Session, work: Callable[[Progress], None]) -> None:
    before = session.document.files
    with workspace.writing(session):
        wait_for(workspace.window, f"Saving {session.title}", work)
    session.mark_saved()
    workspace.status.emit(f"Saved {session.title}")
    if len(files := session.document.files) > 1 and files != before:
        headline = f"Saved as a set of {counted(len(files), 'disk')}"
        workspace.notify.emit(Notice(headline, [", ".join(file.name for file in files)], session=session))


def _save_otherwise(workspace: Workspace, session: Session, error: WavebankError) -> bool:
    answers = [_SAVE_AS]
    if isinstance(error, ChangedOnDiskError):
        headline, advice = "has changed on disk", "Overwriting it loses what was changed there."
        answers.append(_OVERWRITE)
    elif isinstance(error, NotWritableError):
        headline, advice = "cannot be written back", "Your edits can be saved to another file."
    else:
        headline, advice = "was not saved", "Your edits are still open."
    answer = ask(workspace.window, f"{session.title} {headline}", f"{error}\n\n{advice}", answers)
    if answer == _OVERWRITE:
        return save(workspace, session, force=True)
    return answer == _SAVE_AS and save_as(workspace, session)


def _suggestion(workspace: Workspace, document: Document, title: str) -> Path:
    path, suffix = document.path, document.file_types()[0].suffix
    if path is None:
        return workspace.settings.folder("images") / f"{file_name(title)}{suffix}"
    if document.can_save:
        return path
    folder = workspace.settings.folder("images") if is_demo(path) else path.parent
    name = Path(document.hints.member or (path.stem if path.suffix.lower() in _PACKED else path.name))
    return folder / f"{file_name(name.stem)}{suffix}"


def require_not_open(workspace: Workspace, document: Document, targets: Sequence[Path]) -> None:
    for target in targets:
        others = (session.document for session in workspace.sessions if session.document is not document)
        if any(is_same_file(target, path) for other in others for path in (other.path, *other.files) if path):
            raise WavebankError(
                f"{target.name} is open in this window. Close it first, or choose another name."
            )


def may_replace(workspace: Workspace, existing: Sequence[Path]) -> bool:
    if not existing:
        return True
    names = ", ".join(path.name for path in existing)
    text = f"What is there now will be replaced: {names}. File → Earlier Versions can bring it back."
    return (
        ask(workspace.window, f"Replace {describe_files(existing)}?", text, ["Replace"], is_risky=True)
        is not None
    )
