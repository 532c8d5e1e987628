"""What becomes of items and files that are dropped on a row, on a page or on one spot of a page."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from PySide6.QtCore import QMimeData, Qt, QTimer
from PySide6.QtGui import QDropEvent, QGuiApplication

from app.formats.arranging import Landing
from app.formats.errors import WavebankError
from app.formats.item import Item
from app.librarian import arranging
from app.ui.common.messages import show_refusal
from app.ui.common.mime import dragged_items, dragged_paths
from app.ui.jobs import building, copying, dropping_files
from app.ui.selection import Destination, place_of
from app.ui.session import Session
from app.ui.words import describe
from app.ui.workspace import Notice, Workspace

_AFTER_DRAG = 30  # milliseconds; begun at once, the job would hold up the program that the drag came from


class Plan(NamedTuple):
    job: Callable[[Workspace], object]
    taker: Item | None = None  # the item that the drop goes into, or whose place it takes


# On a row of the tree or of a list, or on a page as a whole


def plan(mime: QMimeData, place: Destination | None, rows: Sequence[Item] = ()) -> Plan | None:
    """What a drop would do, if anything. `rows` are the item that it falls on, and those above that."""
    if items := dragged_items(mime):
        return (_plan_move(items, place, rows) or _plan_copy(items, place, rows)) if place else None
    if not (paths := dragged_paths(mime)):
        return None
    item = rows[0] if rows else None
    if place and item and arranging.can_hold(item) and dropping_files.has_audio(paths):
        place = replace(place, landing=Landing(item))
    return Plan(lambda workspace: dropping_files.take(workspace, paths, place, item), item)


def paste_into(workspace: Workspace, place: Destination) -> None:
    """Paste what was copied last: items here, or files in a file manager."""
    mime = QGuiApplication.clipboard().mimeData()
    if not (mime and dragged_paths(mime)):
        copying.paste(workspace, place)
    elif planned := plan(mime, place, () if place.landing else workspace.selection.rows):
        planned.job(workspace)


def _plan_move(items: Sequence[Item], place: Destination, rows: Sequence[Item]) -> Plan | None:
    """One item that falls on another of its kind in the same list takes that one's place."""
    if len(items) != 1 or not rows or items[0] == rows[0] or not place.holds(items[0]):
        return None
    item, to, holder = items[0], rows[0], rows[1] if len(rows) > 1 else None
    if item.kind != to.kind:
        return None
    if holder and arranging.is_ordered(holder) and item in holder.uses():
        return Plan(lambda workspace: building.move_child(workspace, place.session, holder, item, to), to)
    if not (holder and arranging.can_hold(holder)) and to.slot in arranging.slots_for(item):
        return Plan(lambda workspace: building.move_to_slot(workspace, place.session, item, to.slot), to)
    return None


def _plan_copy(items: Sequence[Item], place: Destination, rows: Sequence[Item]) -> Plan | None:
    if not (found := copying.destination(items, place, rows)):
        return None
    taker = found.landing.item if found.landing else found.holder
    return Plan(lambda workspace: copying.copy_items(workspace, items, found), taker)


def take(workspace: Workspace, event: QDropEvent, planned: Plan | None) -> None:
    if planned:
        QTimer.singleShot(_AFTER_DRAG, workspace, partial(planned.job, workspace))
        _accept(event)


def _accept(event: QDropEvent) -> None:
    event.setDropAction(Qt.DropAction.CopyAction)
    event.accept()


# On keys, a part or a velocity layer


def is_cargo(mime: QMimeData) -> bool:
    """Whether a drag holds items or audio files."""
    return bool(dragged_items(mime)) or dropping_files.has_audio(dragged_paths(mime))


def fits(mime: QMimeData, landing: Landing) -> bool:
    if items := dragged_items(mime):
        return arranging.takes(landing, items) and arranging.has_room(landing, items)
    return is_cargo(mime) and arranging.can_hold(landing.item)


def keys_taken(mime: QMimeData, landing: Landing) -> range:
    """The keys from the lowest to the highest that a drop on a key map would take."""
    if not fits(mime, landing):
        return range(0)
    items = dragged_items(mime)
    origins = arranging.origins_of(items) if items else dropping_files.origins(dragged_paths(mime))
    keys = arranging.keys_for(origins, landing)
    return range(min(keys), max(keys) + 1) if keys else range(0)


def drop(session: Session, event: QDropEvent, landing: Landing) -> None:
    mime, place = event.mimeData(), _place(session, landing)
    if not fits(mime, landing):
        return
    _accept(event)
    if not (items := dragged_items(mime)):
        paths = dragged_paths(mime)
        _later(session, lambda workspace: dropping_files.take(workspace, paths, place, None))
    elif all(item.medium is landing.medium for item in items):
        _link(items, place, landing)
    else:
        _later(session, lambda workspace: copying.copy_items(workspace, items, place))


def paste(session: Session, landing: Landing) -> None:
    session.job_wanted.emit(lambda workspace: paste_into(workspace, _place(session, landing)))


def choose_files(session: Session, landing: Landing) -> None:
    session.job_wanted.emit(lambda workspace: dropping_files.take_chosen(workspace, _place(session, landing)))


def _place(session: Session, landing: Landing) -> Destination:
    return replace(place_of(session, landing.item), landing=landing)


def _later(session: Session, job: Callable[[Workspace], object]) -> None:
    QTimer.singleShot(_AFTER_DRAG, session, partial(session.job_wanted.emit, job))


def _link(items: Sequence[Item], place: Destination, landing: Landing) -> None:
    """Within a medium no audio is copied, so this is done at once. A refusal waits for the drag's end."""
    session, label, losses = place.session, copying.label_for(items, place), list[str]()

    def put() -> None:
        try:
            losses.extend(arranging.put(items, landing).losses)
        except WavebankError as error:
            QTimer.singleShot(_AFTER_DRAG, session, partial(show_refusal, session.window, label, error))

    session.edit(label, put)
    if losses:
        notice = Notice(
            f"{landing.item.title} now has {describe(items)}, with some changes", losses, session=session
        )
        session.job_wanted.emit(lambda workspace: workspace.notify.emit(notice))
