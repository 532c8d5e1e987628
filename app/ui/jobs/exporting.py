"""Exporting the selection to a folder."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QUrl
from PySide6.QtGui import QDesktopServices

from app.formats.errors import WavebankError
from app.formats.words import counted
from app.ui.common.messages import ask, show_refusal
from app.ui.common.waiting import wait_for
from app.ui.dialogs.exchange import ExportDialog
from app.ui.words import describe
from app.ui.workspace import Notice, Workspace


def export_selection(workspace: Workspace) -> None:
    from app.librarian.export import FilesExistError, export

    workspace.commit.emit()
    window, selection = workspace.window, workspace.selection
    items = selection.sounds()
    is_one_image = len(selection.images) == 1 and not selection.items
    what = f"all of {selection.images[0].title}" if is_one_image else describe(items)
    if not (dialog := ExportDialog(workspace, what).answered()):
        return
    folder = dialog.folder
    workspace.settings.setValue("export/folder", str(folder))
    workspace.settings.setValue("export/format", dialog.format)
    as_stored, mono = dialog.as_stored.isChecked(), dialog.mono.isChecked()
    run = partial(export, items, folder, format=dialog.format, as_stored=as_stored, mono=mono)
    try:
        try:
            exported = wait_for(window, "Exporting", lambda progress: run(progress=progress))
        except FilesExistError as error:
            if not ask(window, "Replace existing files?", str(error), ["Replace"], is_risky=True):
                return
            exported = wait_for(window, "Exporting", lambda progress: run(force=True, progress=progress))
    except WavebankError as error:
        show_refusal(window, "Export", error)
        return
    headline = f"Exported {counted(len(exported.files), 'file')} to {folder}"
    symbol = "warning" if exported.warnings else "check"
    workspace.notify.emit(Notice(headline, exported.warnings, symbol, offers=folder_offer(folder)))


def folder_offer(folder: Path) -> dict[str, Callable[[], object]]:
    return {"Show Folder": partial(QDesktopServices.openUrl, QUrl.fromLocalFile(folder))}
