"""Copying items to another image, or into another item: by a drop, by Paste or by Copy To."""

from collections.abc import Sequence
from dataclasses import replace

from PySide6.QtGui import QGuiApplication

from app.formats.arranging import Landing
from app.formats.document import Document
from app.formats.item import Item
from app.formats.medium import Added
from app.formats.progress import Progress
from app.librarian import arranging, rearrange
from app.ui.common.messages import show_error
from app.ui.jobs.adding import add_sounds
from app.ui.jobs.arranging import duplicate
from app.ui.jobs.opening import new_image
from app.ui.selection import Destination
from app.ui.session import found_in
from app.ui.words import describe
from app.ui.workspace import Workspace


def destination(items: Sequence[Item], place: Destination, rows: Sequence[Item]) -> Destination | None:
    """Where items go that fall on the first of these rows: into the nearest that takes them, or the image."""
    for row in rows:
        if row in items:
            return None
        if arranging.takes(Landing(row), items):
            is_there = row is not rows[0] and items[0] in row.uses()
            fits = not is_there and arranging.has_room(Landing(row), items)
            return replace(place, landing=Landing(row)) if fits else None
    return None if place.holds(items[0]) or not place.medium.audio_format else place


def label_for(items: Sequence[Item], place: Destination) -> str:
    if place.landing:
        return f"Put {describe(items)} into {describe([place.landing.item])}"
    return f"Copy {describe(items)}"


def copy_items(workspace: Workspace, items: Sequence[Item], place: Destination) -> None:
    def add(fit: bool, fork: Document, progress: Progress) -> Added:
        sources = found_in(fork, items) if all(map(place.session.owns, items)) else items
        return rearrange.copy(sources, place.target_in(fork), fit=fit, progress=progress)

    add_sounds(workspace, place, label_for(items, place), add)
    workspace.show_arrival(place)


def copy_to_new(workspace: Workspace) -> None:
    items = workspace.selection.sounds()
    if session := new_image(workspace, f"A new image for {describe(items)}"):
        copy_items(workspace, items, Destination(session))


def copy(workspace: Workspace) -> None:
    items = workspace.selection.sounds()
    workspace.copied = {item: item.title for item in items}
    QGuiApplication.clipboard().setText("\n".join(workspace.copied.values()))  # in place of any files
    workspace.status.emit(f"Copied {describe(items)}" if items else "There is nothing to copy")
    workspace.changed.emit()


def paste(workspace: Workspace, place: Destination) -> None:
    """Paste does what a drop on the selected row does. Where a drop has nothing to do, it duplicates."""
    if not (items := _copied(workspace)):
        return
    rows = workspace.selection.rows
    if place.landing:
        copy_items(workspace, items, place)
    elif found := destination(items, place, rows):
        copy_items(workspace, items, found)
    elif rows and arranging.takes(Landing(rows[0]), items):  # the refusal says what there is no room for
        copy_items(workspace, items, replace(place, landing=Landing(rows[0])))
    elif place.holds(items[0]):
        duplicate(workspace, place.session, items)
    else:
        copy_items(workspace, items, place)


def _copied(workspace: Workspace) -> list[Item]:
    if not workspace.copied:
        workspace.status.emit("Nothing has been copied")
    elif not all(item.exists and item.title == title for item, title in workspace.copied.items()):
        show_error(workspace.window, "What was copied has been deleted, moved or renamed", "Copy it again.")
        return []
    return list(workspace.copied)
