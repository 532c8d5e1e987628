"""Bringing sounds into an image from another, and replacing a sample's audio."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from app.formats.document import Document
from app.formats.errors import NoRoomError, WavebankError
from app.formats.item import Item
from app.formats.medium import Added
from app.formats.progress import Progress
from app.ui.common.messages import ask, show_refusal
from app.ui.dialogs.files import AUDIO, choose_files
from app.ui.selection import Destination
from app.ui.session import found_in
from app.ui.words import describe
from app.ui.workspace import Notice, Workspace

Adder = Callable[[bool, Document, Progress], Added]  # the first argument: whether to make it fit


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
        label, work, lambda losses: tell_of_arrival(workspace, place, Added([item], losses))
    )


def add_sounds(workspace: Workspace, place: Destination, label: str, adder: Adder) -> None:
    workspace.commit.emit()
    try:
        try:
            added = place.session.attempt(label, partial(adder, False))
        except NoRoomError as error:
            if not all(shortfall.is_audio for shortfall in error.shortfalls):
                raise
            offer = f"{error}\n\nLower rates, mono, fewer zones or shorter tails may make it fit."
            if not ask(workspace.window, f"{place.title} has too little room", offer, ["Make It Fit"]):
                return
            added = place.session.attempt(label, partial(adder, True))
    except WavebankError as error:
        show_refusal(workspace.window, label, error)
    else:
        tell_of_arrival(workspace, place, added)


def tell_of_arrival(workspace: Workspace, place: Destination, added: Added) -> None:
    items = found_in(place.session.document, added.items)
    if not place.landing:
        workspace.reveal.emit(items)
    verb = "now has" if place.session.fresh or not items else "already has"
    headline = f"{place.title} {verb} {describe(items) or 'nothing new'}"
    workspace.status.emit(headline)
    if added.losses:
        workspace.notify.emit(Notice(f"{headline}, with some changes", added.losses, session=place.session))
