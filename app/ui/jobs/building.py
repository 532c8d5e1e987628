"""Building sounds by hand: new items, and the order of what an item holds."""

from collections.abc import Sequence
from dataclasses import replace

from app.formats.arranging import Landing
from app.formats.errors import WavebankError
from app.formats.item import Item, Kind
from app.librarian import arranging
from app.ui.common.messages import show_refusal
from app.ui.dialogs.arranging import NewItemDialog, SlotDialog
from app.ui.selection import Destination
from app.ui.session import Session
from app.ui.words import describe
from app.ui.workspace import Notice, Workspace


def create(workspace: Workspace, place: Destination, kind: Kind) -> None:
    """The new item can go into the selected one or one above it, and can take in the selection."""
    workspace.commit.emit()
    selection, session, medium = workspace.selection, place.session, place.medium
    if refusal := _refusal(place, kind):
        show_refusal(workspace.window, f"New {kind.label}", refusal)
        return
    rows = [
        row
        for row in selection.rows
        if arranging.child_kind(row) == kind and arranging.has_room(Landing(row))
    ]
    holder = rows[0] if rows and not _refusal(replace(place, landing=Landing(rows[0])), kind) else None
    chosen = selection.local_sounds
    contents = chosen if arranging.could_hold(medium, kind, chosen) else []
    if not (dialog := NewItemDialog(workspace.window, kind, place, holder, contents).answered()):
        return
    made, losses = list[Item](), list[str]()

    def make() -> None:
        made.append(arranging.create(medium, kind.key, dialog.chosen_name))
        if dialog.gathers.isChecked():
            losses.extend(arranging.put(contents, Landing(made[0])).losses)
        if holder and dialog.joins.isChecked():
            arranging.put(made, Landing(holder))

    if session.edit(f"New {kind.label} “{dialog.chosen_name}”", make):
        workspace.reveal.emit(made)
        if losses:
            workspace.notify.emit(
                Notice(f"{describe(made)} is made, with some changes", losses, session=session)
            )


def _refusal(place: Destination, kind: Kind) -> WavebankError | None:
    """Why an empty one cannot be made there, found on a fork before the user is asked for its name."""
    fork = place.session.document.fork()
    target = place.target_in(fork)
    try:
        with fork.editing():
            arranging.create(target.item if isinstance(target, Landing) else target, kind.key)
    except WavebankError as error:
        return error
    return None


def move_child(workspace: Workspace, session: Session, holder: Item, child: Item, to: Item) -> None:
    workspace.commit.emit()
    is_in_list = workspace.selection is not workspace.shown
    session.edit(f"Move {describe([child])}", lambda: arranging.move_child(holder, child, to))
    if is_in_list:
        workspace.show_result.emit([child])


def take_out(workspace: Workspace, session: Session, holder: Item, items: Sequence[Item]) -> None:
    workspace.commit.emit()
    label = f"Take {describe(items)} out of {describe([holder])}"
    session.edit(label, lambda: arranging.take_out(items, holder))


def move_to_chosen_slot(workspace: Workspace, session: Session, item: Item) -> None:
    if dialog := SlotDialog(workspace.window, item, arranging.slots_for(item)).answered():
        move_to_slot(workspace, session, item, dialog.slots.currentData())


def move_to_slot(workspace: Workspace, session: Session, item: Item, slot: int) -> None:
    workspace.commit.emit()
    moved = item.medium.at(item.kind.key, slot)
    if session.edit(
        f"Move {describe([item])} to {moved.slot_label}", lambda: arranging.move_to_slot(item, slot)
    ):
        workspace.show_result.emit([moved])
