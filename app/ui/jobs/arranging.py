"""Duplicating, renaming and deleting items, and swapping the media that a collection holds."""

from collections.abc import Sequence
from pathlib import Path

from app.formats.document import Document
from app.formats.errors import WavebankError
from app.formats.item import Item
from app.formats.progress import Progress
from app.librarian import arranging, editing, rearrange
from app.librarian.filenames import file_name
from app.ui.common.messages import show_refusal
from app.ui.common.waiting import run_task, wait_for
from app.ui.dialogs.delete import DeleteDialog
from app.ui.dialogs.files import choose_files
from app.ui.dialogs.rename import RenameDialog
from app.ui.jobs.exporting import folder_offer
from app.ui.jobs.saving import pick_destination
from app.ui.selection import Destination
from app.ui.session import Session, found_in
from app.ui.words import describe, describe_files
from app.ui.workspace import Notice, Workspace


def duplicate(workspace: Workspace, session: Session, items: Sequence[Item], whole: bool = False) -> None:
    """If `whole`, each twin gets twins of what it uses."""
    workspace.commit.emit()
    make = arranging.duplicate_whole if whole else rearrange.duplicate
    session.edit_in_background(
        f"Duplicate {describe(items)}",
        lambda fork, progress: make(found_in(fork, items), progress),
        lambda twins: workspace.show_result.emit(found_in(session.document, twins)),
    )


def rename(workspace: Workspace, session: Session, items: Sequence[Item]) -> None:
    workspace.commit.emit()
    items = [item for item in items if "name" in item.layout.fields]
    if not items:
        workspace.status.emit("The selection has no name that is stored on the image")
    elif dialog := RenameDialog(workspace.window, items).answered():
        pattern, wanted = dialog.chosen_pattern, dialog.wanted.text()
        label = f"Rename {describe(items)}"
        session.edit_in_background(
            label, lambda fork, progress: editing.rename(found_in(fork, items), pattern, wanted, progress)
        )


def delete(workspace: Workspace, session: Session, items: Sequence[Item]) -> None:
    workspace.commit.emit()
    label = f"Delete {describe(items)}"

    def plan(progress: Progress) -> list[rearrange.Deletion]:
        return [rearrange.plan_deletion(items, with_unused, progress) for with_unused in (False, True)]

    def confirm(plans: list[rearrange.Deletion]) -> None:
        if dialog := DeleteDialog(workspace.window, *plans).answered():
            doomed = dialog.deletion.items
            session.edit_in_background(
                label, lambda fork, progress: rearrange.delete(found_in(fork, doomed), progress)
            )

    run_task(workspace.window, label, plan, confirm)


def extract(workspace: Workspace, place: Destination, item: Item) -> None:
    """Write an area or a ROM as an image of its own."""
    workspace.commit.emit()
    window = workspace.window
    label = f"Extract {describe([item])}"
    try:
        document = wait_for(window, label, lambda _: Document.of(item.extract()))
        name = f"{file_name(item.title)}{document.file_types()[0].suffix}"
        suggestion = workspace.settings.folder("images") / name
        if not (destination := pick_destination(workspace, document, "Extract as Image", suggestion)):
            return
        paths = wait_for(window, label, lambda progress: document.write_copy(*destination, progress))
    except WavebankError as error:
        show_refusal(window, label, error)
    else:
        offers = folder_offer(paths[0].parent)
        workspace.notify.emit(Notice(f"Wrote {describe_files(paths)}", symbol="check", offers=offers))


def replace_chosen(workspace: Workspace, place: Destination, item: Item) -> None:
    for path in choose_files(workspace, "Replace with Image", "images", several=False):
        replace_contents(workspace, place, item, path)


def replace_contents(workspace: Workspace, place: Destination, item: Item, path: Path) -> None:
    def work(fork: Document, progress: Progress) -> None:
        with Document.open(path, progress=progress) as source:
            fork.medium.find(item.id).replace_with(source.medium)

    workspace.commit.emit()
    place.session.edit_in_background(f"Replace {describe([item])} with {path.name}", work)
