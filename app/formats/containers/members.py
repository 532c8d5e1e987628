"""Which of a zip file's members is the image."""

from collections.abc import Iterator
from contextlib import closing, suppress
from dataclasses import replace
from pathlib import Path

from app.formats.containers import cd, cue, mds, siblings
from app.formats.containers.archive import ZipFolder
from app.formats.containers.descriptions import read_description
from app.formats.containers.folder import FolderEntry
from app.formats.containers.hfe import DOUBLE_DENSITY
from app.formats.errors import ChoiceNeededError, WavebankError
from app.formats.hints import Hints

_IMAGE_STARTS = (b"HXC", b"S5XX", cd.SYNC, mds.MAGIC)
_MACHINES = (b"S770", b"S550", b"S330", b"S-50", b"S-51", b"W-30", b"LAND")
# These show nothing at their start that is worth unpacking them for.
_PACKED_SUFFIXES = (".nrg", ".gz", ".xz")
_AUDIO_STARTS = (b"RIFF", b"RF64", b"FORM", b"fLaC", b"ID3")
_OTHER_STARTS = (*_AUDIO_STARTS, b"%PDF", b"MZ", b"\xff\xd8", b"\x89PNG", b"\xd0\xcf")


def choose(folder: ZipFolder, hints: Hints, open_disk: siblings.Opener) -> Path:
    """A cue sheet stands for its file, and a floppy set's first disk for the set."""
    if hints.member is not None:
        return Path(hints.member)
    entries = folder.entries()
    images = [entry for entry in entries if _looks_like_image(folder, entry)] or entries[: len(entries) == 1]
    paths = {entry.path: entry.path for entry in images} | dict(_described(folder, entries))
    labels = siblings.labels(images, open_disk) if len(images) > 1 else {}
    for label in labels.values():
        for index, later in siblings.candidates(label, labels).items():
            for path in later if index > label.position.disk else ():
                paths.pop(path, None)
    if not paths:
        raise WavebankError("It is a zip file with no image in it.")
    if len(paths) > 1:
        names = sorted(path.as_posix() for path in paths.values())
        options = {name: replace(hints, member=name) for name in names}
        raise ChoiceNeededError(f"The zip file holds {len(names)} images. Which one?", options)
    return next(iter(paths.values()))


def _looks_like_image(folder: ZipFolder, entry: FolderEntry) -> bool:
    if entry.path.suffix.lower() in _PACKED_SUFFIXES:
        return True
    if entry.size <= cue.LARGEST:
        return False
    head = folder.head(entry.path, 64)
    if head.startswith(_IMAGE_STARTS) or head[4:8] in _MACHINES:
        return True
    return not head.startswith(_OTHER_STARTS) and entry.size >= DOUBLE_DENSITY and entry.size % 512 == 0


def _described(folder: ZipFolder, entries: list[FolderEntry]) -> Iterator[tuple[Path, Path]]:
    """Each file that a cue sheet or an MDS file describes, with that description."""
    for entry in entries:
        if entry.path.suffix.lower() in (".cue", ".mds") and entry.size <= siblings.LARGEST_DISK:
            with suppress(WavebankError), closing(folder.open(entry.path)) as file:
                if found := read_description(file, entry.path, folder):
                    yield found.file, entry.path
