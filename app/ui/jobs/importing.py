"""Importing files in the window: a trial on a fork, its preview, and then one undo step."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from app.formats.errors import NoRoomError, WavebankError
from app.formats.medium import Added
from app.formats.names import ID_LENGTH, without_id
from app.ui.common.messages import show_refusal
from app.ui.common.waiting import wait_for
from app.ui.dialogs.files import AUDIO, choose_files, choose_folder
from app.ui.jobs.adding import tell_of_arrival
from app.ui.sampler_memory import chosen_megabytes
from app.ui.selection import Destination
from app.ui.words import describe_files
from app.ui.workspace import Workspace

if TYPE_CHECKING:
    from app.librarian.importing.trials import Request, Trial


def import_chosen(workspace: Workspace, place: Destination) -> None:
    if paths := choose_files(workspace, "Import Audio", "audio", AUDIO):
        import_paths(workspace, paths, place)


def import_folder(workspace: Workspace, place: Destination) -> None:
    if folder := choose_folder(workspace, "Import Folder", "audio"):
        import_paths(workspace, [folder], place)


def import_paths(workspace: Workspace, paths: Sequence[Path], place: Destination) -> None:
    from app.librarian.importing.choices import Choices
    from app.librarian.importing.trials import Request
    from app.ui.dialogs.import_preview import ImportPreview

    workspace.commit.emit()
    label, trier = f"Import {describe_files(paths)}", partial(_trial_work, workspace, place)
    request = Request(paths, choices=Choices(name_id=_id_at(place)))
    try:
        trial = wait_for(workspace.window, label, trier(request, None))
        if isinstance(trial.outcome, NoRoomError):
            fitting = replace(request, choices=replace(request.choices, fit=True))
            trial = wait_for(workspace.window, "Making it fit", trier(fitting, trial))
    except WavebankError as error:
        show_refusal(workspace.window, label, error)
        return
    if is_previewed := not _goes_without_saying(trial, place):
        if not (preview := ImportPreview(workspace, place, trial, trier).answered()):
            return
        trial = preview.trial
    if isinstance(trial.outcome, WavebankError):
        show_refusal(workspace.window, label, trial.outcome)
        return
    plan, edit = trial.outcome
    place.session.apply(label, edit)
    tell_of_arrival(workspace, place, Added(plan.arrival.items, [] if is_previewed else plan.arrival.losses))


def _trial_work(
    workspace: Workspace, place: Destination, request: "Request", earlier: "Trial | None"
) -> "partial[Trial]":
    from app.librarian.importing.trials import try_import

    fork, megabytes = place.session.document.fork(), chosen_megabytes(workspace.settings)
    return partial(try_import, fork, place.target_in(fork), request, earlier, megabytes)


def _id_at(place: Destination) -> str | None:
    """What goes into "PNO:Piano" gets its ID."""
    name = place.landing.item.name if place.landing and place.medium.has_name_ids else ""
    return name[:ID_LENGTH].strip() or None if without_id(name) != name else None


def _goes_without_saying(trial: "Trial", place: Destination) -> bool:
    """One audio file that is dropped into an item needs no preview, if it fits as it is.

    A machine's own patches arrive unchanged, and so have nothing to preview.
    """
    if not trial.haul.instruments:
        return True
    paths, plan = trial.request.paths, trial.plan
    is_one_recording = len(paths) == 1 and paths[0].is_file() and trial.haul.is_mapped
    fits = plan is not None and not (trial.request.choices.fit or plan.adds_floppies)
    return place.landing is not None and is_one_recording and fits
