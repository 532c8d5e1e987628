"""What becomes of dropped files: images open, audio goes into what it fell on, and patches onto a board."""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from pathlib import Path

from app.formats.arranging.origins import Origin, origin_in, origin_of_name
from app.formats.errors import WavebankError
from app.formats.item import Item
from app.formats.sound.instrument import Instrument
from app.ui.common.messages import ask
from app.ui.common.waiting import run_task
from app.ui.dialogs.files import AUDIO, choose_files
from app.ui.jobs import adding, arranging, importing, opening, system_programs
from app.ui.selection import Destination
from app.ui.words import describe, describe_files
from app.ui.workspace import Workspace

_REPLACE = "Replace"
_LOOKED_AT = 8  # files that are opened while a drag is still under way
_QUICK_BYTES = 1 << 22  # of a file that is read whole during a drag, to see whether it loops


def has_audio(paths: Sequence[Path]) -> bool:
    """A quick look at the first few. Any folder may hold audio."""
    from app.librarian.importing import is_importable

    return any(path.is_dir() or is_importable(path) for path in paths[:_LOOKED_AT])


def origins(paths: Sequence[Path]) -> list[Origin]:
    """How files will take keys, as far as a quick look shows."""
    try:
        if _is_one_recording(paths) and (status := paths[0].stat()).st_size <= _QUICK_BYTES:
            return [_origin_of_recording(paths[0], status.st_mtime_ns)]
    except (OSError, WavebankError):
        pass  # the drop will say what is wrong with it
    return [origin_of_name(path.stem) for path in paths]


@lru_cache(maxsize=1)
def _origin_of_recording(path: Path, changed: int) -> Origin:
    from app.formats.exchange.audio_files import read_audio

    return origin_in(Instrument.of_sample(read_audio(path).halves[0]))


def _is_one_recording(paths: Sequence[Path]) -> bool:
    from app.formats.exchange.audio_files import is_audio

    return len(paths) == 1 and paths[0].is_file() and is_audio(paths[0])


def take(workspace: Workspace, paths: Sequence[Path], place: Destination | None, item: Item | None) -> None:
    """`item` is the row or the page that they fell on."""

    def sort(found: tuple[list[Path], list[Path]]) -> None:
        audio, banks = found
        _take_images(workspace, [path for path in paths if path not in (*audio, *banks)], place, item)
        if banks and place:
            importing.import_paths(workspace, banks, replace(place, landing=None))
        if audio:
            _take_audio(workspace, audio, place, item)

    family = place.medium.family if place and place.medium.audio_format else None
    run_task(workspace.window, f"Looking at {describe_files(paths)}", lambda _: _sorted(paths, family), sort)


def take_chosen(workspace: Workspace, place: Destination) -> None:
    if paths := choose_files(workspace, f"Add Audio Files to {place.title}", "audio", AUDIO):
        _take_audio(workspace, paths, place, None)


def _sorted(paths: Sequence[Path], family: str | None) -> tuple[list[Path], list[Path]]:
    """The audio, and the banks of patches that this family takes. Other banks open as images do."""
    from app.formats.exchange.table import Holds, format_of_file
    from app.librarian.importing import is_importable

    audio, banks = [], []
    for path in filter(is_importable, paths):
        form = format_of_file(path) if path.is_file() else None
        if not (form and form.holds is Holds.ITEMS):
            audio.append(path)
        elif family and form.load_reader()(path).family == family:
            banks.append(path)
    return audio, banks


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
    is_on_image = len(paths) == 1 and not item
    if is_on_image and place and system_programs.take_dropped(workspace, place.session, paths[0]):
        return
    opening.open_paths(workspace, paths)


def _take_audio(
    workspace: Workspace, paths: list[Path], place: Destination | None, item: Item | None
) -> None:
    if place is None:
        if not (session := opening.new_image(workspace, f"A new image for {describe_files(paths)}")):
            return
        place = Destination(session)
    is_on_sample = item is not None and item.kind.has_audio and _is_one_recording(paths)
    if not (item and is_on_sample and _offer_to_replace(workspace, paths[0], place, item)):
        importing.import_paths(workspace, paths, place)
    workspace.show_arrival(place)


def _offer_to_replace(workspace: Workspace, path: Path, place: Destination, item: Item) -> bool:
    """False means that the file is to be added as a new sound."""
    headline = f"Replace the audio of {describe([item])} with {path.name}?"
    answer = ask(
        workspace.window, headline, "All that uses it will play the new audio.", [_REPLACE, "Add as New"]
    )
    if answer == _REPLACE:
        adding.replace_audio(workspace, place, item, path)
    return answer != "Add as New"
