"""Bringing sounds into an image: from files, or from another image."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from app.formats.document import Document
from app.formats.errors import NoRoomError, WavebankError
from app.formats.item import Item
from app.formats.medium import Added
from app.formats.progress import Progress
from app.ui.common.messages import ask, show_refusal
from app.ui.dialogs.exchange import ImportDialog, KeyMapping
from app.ui.dialogs.files import AUDIO, choose_files, choose_folder
from app.ui.selection import Destination
from app.ui.session import found_in
from app.ui.words import describe, describe_files
from app.ui.workspace import Notice, Workspace

Adder = Callable[[bool, Document, Progress], Added]  # the first argument: whether to make it fit


def import_chosen(workspace: Workspace, place: Destination) -> None:
    _import_with_options(workspace, choose_files(workspace, "Import Audio", "audio", AUDIO), place)


def import_folder(workspace: Workspace, place: Destination) -> None:
    if folder := choose_folder(workspace, "Import Folder", "audio"):
        _import_with_options(workspace, [folder], place)


def import_paths(
    workspace: Workspace,
    paths: Sequence[Path],
    place: Destination,
    mapping: KeyMapping = "auto",
    as_stored: bool = False,
) -> None:
    def add(fit: bool, fork: Document, progress: Progress) -> Added:
        from app.librarian.importing import import_files

        target = place.target_in(fork)
        return import_files(target, paths, mapping=mapping, as_stored=as_stored, fit=fit, progress=progress)

    add_sounds(workspace, place, f"Import {describe_files(paths)}", add)


def replace_audio_chosen(workspace: Workspace, place: Destination, item: Item) -> None:
    for path in choose_files(workspace, "Replace Audio", "audio", AUDIO, several=False):
        replace_audio(workspace, place, item, path)


def replace_audio(workspace: Workspace, place: Destination, item: Item, path: Path) -> None:
    def work(fork: Document, progress: Progress) -> list[str]:
        from app.librarian import importing

        return importing.replace_audio(fork.medium.find(item.id), path)

    workspace.commit.emit()
    label = f"Replace the audio of {describe([item])}"
    place.session.edit_in_background(
        label, work, lambda losses: _tell(workspace, place, Added([item], losses))
    )


def _import_with_options(workspace: Workspace, paths: Sequence[Path], place: Destination) -> None:
    if paths and (dialog := ImportDialog(workspace.window, describe_files(paths), place.title).answered()):
        import_paths(workspace, paths, place, dialog.mapping, dialog.as_stored.isChecked())


def add_sounds(workspace: Workspace, place: Destination, label: str, adder: Adder) -> None:
    workspace.commit.emit()
    try:
        try:
            added = place.session.attempt(label, partial(adder, False))
        except NoRoomError as error:
            if not all(shortfall.is_audio for shortfall in error.shortfalls):
                raise
            offer = f"{error}\n\nA lower sampling rate, or mono in place of stereo, may make it fit."
            if not ask(workspace.window, f"{place.title} has too little room", offer, ["Make It Fit"]):
                return
            added = place.session.attempt(label, partial(adder, True))
    except WavebankError as error:
        show_refusal(workspace.window, label, error)
    else:
        _tell(workspace, place, added)


def _tell(workspace: Workspace, place: Destination, added: Added) -> None:
    items = found_in(place.session.document, added.items)
    if not place.landing:
        workspace.reveal.emit(items)
    headline = f"{place.title} now has {describe(items) or 'nothing new'}"
    workspace.status.emit(headline)
    if added.losses:
        workspace.notify.emit(Notice(f"{headline}, with some changes", added.losses, session=place.session))


_add = add_sounds
