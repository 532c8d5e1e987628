"""What becomes of files and items that are dropped on the window."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import QMimeData, Qt, QTimer
from PySide6.QtGui import QDropEvent

from app.formats.item import Item
from app.ui.common.messages import ask
from app.ui.common.mime import dragged_items
from app.ui.common.waiting import run_task
from app.ui.jobs import adding, arranging, opening
from app.ui.selection import Destination
from app.ui.words import describe, describe_files
from app.ui.workspace import Workspace

_REPLACE = "Replace"
_AFTER_DRAG = 30  # milliseconds; begun at once, the job would hold up the program that the drag came from


def is_welcome(mime: QMimeData, place: Destination | None) -> bool:
    if items := dragged_items(mime):
        return place is not None and not place.holds(items[0])
    return mime.hasUrls()


def take(workspace: Workspace, event: QDropEvent, place: Destination | None, item: Item | None) -> None:
    """`item` is the row or the page that it fell on."""
    mime = event.mimeData()
    if not is_welcome(mime, place):
        return
    if place and (items := dragged_items(mime)):
        job = partial(adding.copy_items, workspace, items, place)
    else:
        paths = [Path(url.toLocalFile()) for url in mime.urls() if url.isLocalFile()]
        job = partial(_take_files, workspace, paths, place, item)
    QTimer.singleShot(_AFTER_DRAG, workspace, job)
    event.setDropAction(Qt.DropAction.CopyAction)
    event.accept()


def _take_files(
    workspace: Workspace, paths: Sequence[Path], place: Destination | None, item: Item | None
) -> None:
    """Images open, and audio goes into `place`."""

    def sort(audio: list[Path]) -> None:
        _take_images(workspace, [path for path in paths if path not in audio], place, item)
        if audio:
            _take_audio(workspace, audio, place, item)

    run_task(workspace.window, f"Looking at {describe_files(paths)}", lambda _: _audio_among(paths), sort)


def _audio_among(paths: Sequence[Path]) -> list[Path]:
    from app.librarian.importing import is_importable

    return [path for path in paths if is_importable(path)]


def _take_images(
    workspace: Workspace, paths: list[Path], place: Destination | None, item: Item | None
) -> None:
    if len(paths) == 1 and place and item and item.kind.is_container:
        headline = f"Replace {describe([item])} with {paths[0].name}?"
        answer = ask(workspace.window, headline, "Or open it beside the other images.", [_REPLACE, "Open"])
        if answer == _REPLACE:
            arranging.replace_contents(workspace, place, item, paths[0])
        if answer != "Open":
            return
    opening.open_paths(workspace, paths)


def _take_audio(
    workspace: Workspace, paths: list[Path], place: Destination | None, item: Item | None
) -> None:
    if place is None:
        session = opening.new_image(workspace, f"A new image for {describe_files(paths)}")
        if session:
            adding.import_paths(workspace, paths, Destination(session))
        return
    is_one_sound = len(paths) == 1 and paths[0].is_file() and paths[0].suffix.lower() != ".sfz"
    if is_one_sound and item and item.kind.has_audio:
        headline = f"Replace the audio of {describe([item])} with {paths[0].name}?"
        text = "All that uses it will play the new audio."
        answer = ask(workspace.window, headline, text, [_REPLACE, "Add as New"])
        if answer == _REPLACE:
            adding.replace_audio(workspace, place, item, paths[0])
        if answer != "Add as New":
            return
    adding.import_paths(workspace, paths, place)
