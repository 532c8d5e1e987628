"""Writing an image as a SCSI or floppy emulator wants it: the right form, under the right name."""

import re
import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from enum import Enum
from itertools import count
from pathlib import Path

from app.formats.document import Document
from app.formats.errors import WavebankError
from app.formats.files import is_same_file
from app.formats.item import Item
from app.formats.medium import Medium
from app.formats.progress import Progress, stage, unwatched, watched
from app.formats.saving import plans
from app.formats.saving.history import Label
from app.formats.saving.transaction import Transaction
from app.formats.words import counted, first_few
from app.librarian import rearrange
from app.librarian.filenames import file_name

SCSI_IDS = range(7)  # the sampler itself has 7
MEGABYTES = 80  # of a new hard disk, and the most that an S-550 uses
AREAS_ON_A_DISK = 64

_FLOPPIES = ("s5xx-floppy", "s5xx-area", "s7xx-floppy")
_DISKS = ("s5xx-disk", "s5xx-cd", "s7xx-disk")
_CD_FORMS = ("raw", "cue", "nrg", "mdf", "mdx")
_CD_SECTOR = 2048
# The emulators go by the first three characters of a name, and pass over documents and archives.
_ANSWERS_AT = re.compile(r"(?:HD|CD|FD|MO|RE|TP|ZP|NE)(\d)", re.IGNORECASE)
_PASSED_OVER = {".cue", ".txt", ".rtf", ".md", ".nfo", ".pdf", ".doc", ".ini", ".zip", ".gz", ".xz", ".7z"}


class Emulator(Enum):
    ZULUSCSI = "ZuluSCSI"
    BLUESCSI = "BlueSCSI"
    GOTEK = "Gotek"

    @property
    def is_scsi(self) -> bool:
        return self is not Emulator.GOTEK


@dataclass(frozen=True)
class Setup:
    """The emulator that an image is written for, and its card or stick."""

    emulator: Emulator
    folder: Path
    scsi_id: int = 1
    as_cd: bool = False
    name: str = ""  # of a Gotek's file


def emulators_for(medium: Medium) -> list[Emulator]:
    """The emulators that can take a medium's sounds, with the usual one first. A ROM has none."""
    scsi = [Emulator.ZULUSCSI, Emulator.BLUESCSI]
    return [Emulator.GOTEK, *scsi] if medium.format in _FLOPPIES else scsi if medium.format in _DISKS else []


def can_be_cd(document: Document) -> bool:
    """An S-7XX's CDs and hard disks have one format, so an image of either can appear as the other."""
    return document.medium.format == "s7xx-disk" and document.image.size % _CD_SECTOR == 0


def looks_like_cd(document: Document) -> bool:
    is_iso = any(path.suffix.lower() == ".iso" for path in document.files)
    return can_be_cd(document) and (is_iso or document.image.container.form in _CD_FORMS)


def images_on_card(folder: Path) -> dict[int, list[Path]]:
    """The images that a SCSI emulator would find in this folder, by their IDs."""
    try:
        paths = sorted(folder.iterdir())
    except OSError:
        return {}
    found: dict[int, list[Path]] = {}
    for path in paths:
        if (match := _ANSWERS_AT.match(path.name)) and path.suffix.lower() not in _PASSED_OVER:
            found.setdefault(int(match[1]), []).append(path)
    return found


def first_free_id(folder: Path) -> int:
    """The lowest ID without an image. ID 0 comes last, since some samplers stall on it."""
    taken = images_on_card(folder)
    return next((number for number in (*SCSI_IDS[1:], 0) if number not in taken), SCSI_IDS[1])


def targets(document: Document, setup: Setup) -> list[Path]:
    """The files that `write` would write. A WavebankError says why the setup cannot work."""
    if setup.emulator not in emulators_for(document.medium):
        raise WavebankError(
            f"A {setup.emulator.value} cannot take this {document.medium.description}. "
            "Copy the sounds that you want to a new image."
        )
    if not setup.folder.is_dir():
        raise WavebankError(f"The folder {setup.folder} is not there.")
    if not setup.emulator.is_scsi:
        path = setup.folder / f"{file_name(setup.name.removesuffix('.hfe'))}.hfe"
        paths = [path] if _is_rebuilt(document, setup) else document.targets(path, "hfe")
    else:
        places = _places(setup)
        paths = [_claim(document, setup, *next(places)) for _ in _shares(document.medium)]
    if _is_rebuilt(document, setup):
        for path in paths:
            if any(is_same_file(path, own) for own in document.files):
                raise WavebankError(f"{path.name} is the open image itself. Choose another name or ID.")
    return paths


def remarks(document: Document, setup: Setup) -> list[str]:
    """What the user should know before the image is written in this way."""
    medium, found = document.medium, []
    if medium.format == "s5xx-cd":
        areas, disks = len(medium.items("area")), len(_shares(medium))
        found.append(
            f"An S-550 cannot read a CD through a {setup.emulator.value}, "
            f"so its {counted(areas, 'area')} will be on {counted(disks, 'hard disk')}."
        )
        if disks > len(SCSI_IDS[setup.scsi_id :]):
            found.append("There are more disks than IDs. The rest go into folders, to be swapped in.")
    elif setup.emulator.is_scsi and medium.format in _FLOPPIES:
        found.append(f"The floppy's sounds will be on a new hard disk of {MEGABYTES} MB.")
    if setup.emulator.is_scsi and medium.family == "s5xx" and setup.scsi_id == 0:
        found.append("With older firmware in the emulator, an S-550 or W-30 stalls on ID 0.")
    if gaps := document.image.container.gaps:
        found.append(f"Part of the image is missing, and will be silence: {gaps[0].reason}.")
    if medium.format in _FLOPPIES:  # a hard disk would keep the user waiting
        mendable = [finding for finding in medium.check(unwatched) if finding.fault and finding.repair]
        found += [f"{finding.message} Check can repair that first." for finding in mendable[:1]]
    return found


def write(document: Document, setup: Setup, progress: Progress = unwatched) -> tuple[list[Path], list[str]]:
    """Write the image with its edits. Returns the files, and what the user should know about them."""
    paths = targets(document, setup)
    source = document.path.name if document.path else f"a new {document.medium.description}"
    description = f"Replaced by {source}, saved for a {setup.emulator.value}"
    form = "plain" if setup.emulator.is_scsi else "hfe"
    if not _is_rebuilt(document, setup):
        return document.write_copy(paths[0], form, progress, description), list(document.save_notes)
    document.require_intact()
    with ExitStack() as stack:
        outputs, notes = [], []
        shares, building = _shares(document.medium), stage(progress, 0, 2)
        for number, (path, share) in enumerate(zip(paths, shares, strict=True)):
            rebuilt = stack.enter_context(_blank_for(document.medium, setup))
            if setup.emulator.is_scsi:
                notes += _fill(rebuilt.medium, share, stage(building, number, len(shares)))
            outputs += plans.as_copy(rebuilt.image.container, rebuilt.image.unsaved.writes(), path, form)
        for folder in {path.parent for path in paths}:
            _make_folder(folder)
        with Transaction(paths) as transaction:
            label = Label(description, time.time())
            notes += transaction.write(outputs, stage(progress, 1, 2), lambda: None, label)
    return paths, notes


def _is_rebuilt(document: Document, setup: Setup) -> bool:
    """Whether the emulator needs the sounds on another kind of disk than they are on."""
    usual = ("s5xx-disk", "s7xx-disk") if setup.emulator.is_scsi else ("s5xx-floppy", "s7xx-floppy")
    return document.medium.format not in usual


def _shares(medium: Medium) -> list[list[Item]]:
    """The items for each hard disk. Only an S-550's CD needs more than one."""
    if medium.format != "s5xx-cd":
        return [medium.items()]
    if not (areas := medium.items("area")):
        raise WavebankError("This CD holds no sounds.")
    return [areas[first : first + AREAS_ON_A_DISK] for first in range(0, len(areas), AREAS_ON_A_DISK)]


def _places(setup: Setup) -> Iterator[tuple[Path, int]]:
    """The folder and the ID of one disk after another. An emulator does not look into the further folders."""
    for round_number in count(1):
        folder = setup.folder if round_number == 1 else setup.folder / f"Set {round_number}"
        yield from ((folder, scsi_id) for scsi_id in SCSI_IDS[setup.scsi_id :])


def _claim(document: Document, setup: Setup, folder: Path, scsi_id: int) -> Path:
    """The file for an ID. Of two images with one ID the emulator would take either, so that is refused."""
    if setup.as_cd and can_be_cd(document):
        name = f"CD{scsi_id}.iso"
    else:
        name = f"HD{scsi_id}0_512.hda" if setup.emulator is Emulator.BLUESCSI else f"HD{scsi_id}.img"
    present = images_on_card(folder).get(scsi_id, [])
    if rivals := [path.name for path in present if path.name.casefold() != name.casefold()]:
        raise WavebankError(
            f"ID {scsi_id} belongs to {first_few(rivals, 2)} on this card. "
            "Choose another ID, or take that file off the card."
        )
    return (present[0] if present else folder / name).absolute()


def _blank_for(medium: Medium, setup: Setup) -> Document:
    if not setup.emulator.is_scsi and (floppy := medium.as_floppy()):
        return Document.of(floppy)
    if medium.family == "s5xx":
        return Document.new("s550-disk", MEGABYTES)
    return Document.new("s760-disk" if "S-760" in medium.description else "s770-disk", MEGABYTES)


def _fill(disk: Medium, items: Sequence[Item], progress: Progress) -> list[str]:
    """Put areas on a hard disk in their order and under their names, or else copy a floppy's sounds."""
    if not any(item.kind.is_container for item in items):
        return rearrange.copy(items, disk, progress=progress).losses if items else []
    notes = []
    for slot, area in enumerate(watched(items, progress)):
        if sounds := area.contents():
            disk.at("area", slot).replace_with(sounds)
        if area.name:
            disk.at("area", slot).set({"name": area.name.encode("ascii", "replace").decode()})
        notes += [f"{area.title}: {mark.message}" for mark in area.marks()]
    return notes


def _make_folder(folder: Path) -> None:
    try:
        folder.mkdir(exist_ok=True)
    except OSError as error:
        raise WavebankError(f"The folder {folder} cannot be made: {error.strerror}.") from error
