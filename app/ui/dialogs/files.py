"""The system's file dialogs, each of which starts where the last of its purpose ended."""

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtWidgets import QFileDialog

from app.formats.exchange.table import readable_suffixes
from app.formats.saving.file_types import FileType
from app.ui.workspace import Workspace

ANY_FILE = "All files (*)"  # images are told by their content, and have any extension or none
AUDIO = f"Audio and instruments (*{' *'.join(readable_suffixes())});;{ANY_FILE}"


def choose_files(
    workspace: Workspace, title: str, purpose: str, kinds: str = ANY_FILE, several: bool = True
) -> list[Path]:
    dialog = QFileDialog(workspace.window, title, str(workspace.settings.folder(purpose)), kinds)
    dialog.setFileMode(QFileDialog.FileMode.ExistingFiles if several else QFileDialog.FileMode.ExistingFile)
    if paths := _run(dialog):
        workspace.settings.set_folder(purpose, paths[0].parent)
    return paths


def choose_folder(workspace: Workspace, title: str, purpose: str) -> Path | None:
    dialog = QFileDialog(workspace.window, title, str(workspace.settings.folder(purpose)))
    dialog.setFileMode(QFileDialog.FileMode.Directory)
    dialog.setOption(QFileDialog.Option.ShowDirsOnly)
    if not (paths := _run(dialog)):
        return None
    workspace.settings.set_folder(purpose, paths[0])
    return paths[0]


def choose_destination(
    workspace: Workspace, title: str, suggestion: Path, forms: Sequence[FileType]
) -> tuple[Path, str | None] | None:
    """A file, and the form if the user picked another than the first. Asks nothing about overwriting."""
    kinds = {f"{form.label} (*{form.suffix})": form for form in forms}
    dialog = QFileDialog(workspace.window, title, str(suggestion.parent))
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    dialog.setOption(QFileDialog.Option.DontConfirmOverwrite)
    dialog.setNameFilters(list(kinds))
    dialog.selectFile(suggestion.name)
    if not (paths := _run(dialog)):
        return None
    form = kinds.get(dialog.selectedNameFilter(), forms[0])
    path = paths[0] if paths[0].suffix else paths[0].with_name(paths[0].name + form.suffix)
    if form != forms[0] and path.suffix == forms[0].suffix:  # not every system's dialog changes it
        path = path.with_suffix(form.suffix)
    workspace.settings.set_folder("images", path.parent)
    return path, None if form == forms[0] else form.key


def _run(dialog: QFileDialog) -> list[Path]:
    chosen = dialog.selectedFiles() if dialog.exec() else []
    dialog.deleteLater()
    return [Path(name) for name in chosen]
