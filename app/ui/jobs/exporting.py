"""Exporting the selection, or a whole folder of images, to a folder."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

from PySide6.QtCore import QUrl
from PySide6.QtGui import QDesktopServices

from app.formats.errors import WavebankError
from app.formats.item import Item
from app.formats.words import counted
from app.ui.common.messages import ask, show_refusal
from app.ui.common.waiting import wait_for
from app.ui.dialogs.exchange import ExportDialog
from app.ui.dialogs.files import choose_folder
from app.ui.words import describe
from app.ui.workspace import Notice, Workspace

if TYPE_CHECKING:
    from app.librarian.export.batch import Batch

T = TypeVar("T")


def export_selection(workspace: Workspace) -> None:
    workspace.commit.emit()
    selection = workspace.selection
    is_one_image = len(selection.images) == 1 and not selection.items
    export_items(workspace, selection.sounds(), f"all of {selection.images[0].title}" if is_one_image else "")


def export_items(workspace: Workspace, items: Sequence[Item], what: str = "") -> None:
    from app.librarian.export import export

    if outcome := _ask_and_run(workspace, what or describe(items), partial(export, items)):
        folder, exported = outcome
        _tell(workspace, counted(len(exported.files), "file"), folder, exported.warnings)


def export_images(workspace: Workspace, source: Path | None = None) -> None:
    """Export every image below a folder, as it is saved. Without a folder, this asks for one."""
    from app.librarian.export.batch import export_folder

    if not (source := source or choose_folder(workspace, "Export a Folder of Images", "export-source")):
        return
    if outcome := _ask_and_run(workspace, f"every image in {source.name}", partial(export_folder, source)):
        tell_of_batch(workspace, source, *outcome)


def tell_of_batch(workspace: Workspace, source: Path, folder: Path, batch: "Batch") -> None:
    counts = f"{counted(len(batch.files), 'file')} of {counted(len(batch.exported), 'image')}"
    unsaved = [
        f"{session.title} was exported as it is saved, without your edits."
        for session in workspace.sessions
        if session.document.modified
        and any(source.resolve() in file.resolve().parents for file in session.document.files)
    ]
    _tell(workspace, counts, folder, [*unsaved, *batch.warnings])


def _ask_and_run(workspace: Workspace, what: str, export: Callable[..., T]) -> tuple[Path, T] | None:
    """The folder that the user chose and the export's result, unless it was cancelled or refused."""
    from app.librarian.export import FilesExistError

    window = workspace.window
    if not (dialog := ExportDialog(workspace, what).answered()):
        return None
    dialog.remember()
    folder = dialog.folder
    run = partial(export, folder, **dialog.options)
    try:
        try:
            return folder, wait_for(window, "Exporting", lambda progress: run(progress=progress))
        except FilesExistError as error:
            if ask(window, "Replace existing files?", str(error), ["Replace"], is_risky=True):
                return folder, wait_for(
                    window, "Exporting", lambda progress: run(force=True, progress=progress)
                )
    except WavebankError as error:
        show_refusal(window, "Export", error)
    return None


def _tell(workspace: Workspace, what: str, folder: Path, warnings: Sequence[str]) -> None:
    symbol = "warning" if warnings else "check"
    workspace.notify.emit(
        Notice(f"Exported {what} to {folder}", warnings, symbol, offers=folder_offer(folder))
    )


def folder_offer(folder: Path) -> dict[str, Callable[[], object]]:
    return {"Show Folder": partial(QDesktopServices.openUrl, QUrl.fromLocalFile(folder))}
