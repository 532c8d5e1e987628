"""Which of an archive's members is the image."""

from collections.abc import Iterator
from contextlib import closing, suppress
from dataclasses import replace
from pathlib import Path

from app.formats.containers import cd, cue, foreign, mds, siblings
from app.formats.containers.bundles import Bundle
from app.formats.containers.descriptions import read_description
from app.formats.containers.folder import FolderEntry
from app.formats.containers.hfe import DOUBLE_DENSITY
from app.formats.containers.memory import Memory
from app.formats.errors import ChoiceNeededError, WavebankError
from app.formats.hints import Hints

ARCHIVE_SUFFIXES = (".zip", ".tar", ".gz", ".tgz", ".bz2", ".tbz2", ".xz", ".txz", ".lzma")

_IMAGE_STARTS = (b"HXC", b"S5XX", cd.SYNC, mds.MAGIC)
_MACHINES = (b"S770", b"S550", b"S330", b"S-50", b"S-51", b"W-30", b"LAND")
# These show nothing at their start that is worth unpacking them for.
_PACKED_SUFFIXES = (".nrg", ".gz", ".xz", ".bz2", ".lzma")
_ROLAND_SYSEX = b"\xf0\x41"
_AUDIO_STARTS = (b"RIFF", b"RF64", b"FORM", b"fLaC", b"ID3")
_OTHER_STARTS = (*_AUDIO_STARTS, b"%PDF", b"MZ", b"\xff\xd8", b"\x89PNG", b"\xd0\xcf")


def named(folder: Bundle, name: str) -> tuple[Path, str | None]:
    """The member of this name. If the name leads into an archive inside, the rest of it comes too."""
    paths, path = {entry.path for entry in folder.entries()}, Path(name)
    if path not in paths and (holder := next((above for above in path.parents if above in paths), None)):
        return holder, path.relative_to(holder).as_posix()
    return path, None


def choose(folder: Bundle, hints: Hints, open_disk: siblings.Opener) -> Path:
    """The archive's only image. Several are a question."""
    if len(paths := images(folder, open_disk)) > 1:
        options = {path.as_posix(): replace(hints, member=path.as_posix()) for path in paths}
        raise ChoiceNeededError(f"The {folder.kind} file holds {len(paths)} images. Which one?", options)
    return paths[0]


def images(folder: Bundle, open_disk: siblings.Opener) -> list[Path]:
    """A member for each image. A cue sheet stands for its file, and a set's first disk for the set."""
    entries = folder.entries()
    found = _likely(folder, entries)
    paths = {entry.path: entry.path for entry in found} | dict(_described(folder, entries))
    for kin in siblings.by_kin(siblings.labels(found, open_disk) if len(found) > 1 else {}).values():
        for label in kin.values():
            for index, later in siblings.candidates(label, kin).items():
                for path in later if index > label.position.disk else ():
                    paths.pop(path, None)
    if not paths:
        raise _why_none(folder, entries)
    return sorted(paths.values(), key=Path.as_posix)


def _likely(folder: Bundle, entries: list[FolderEntry]) -> list[FolderEntry]:
    """Archives and files of patches are often mere extras, so they count only where no disk lies loose."""
    for is_wanted in (_looks_like_image, _may_hold_sounds):
        if found := [entry for entry in entries if is_wanted(folder, entry)]:
            return found
    return entries if len(entries) == 1 else []


def _may_hold_sounds(folder: Bundle, entry: FolderEntry) -> bool:
    head = folder.head(entry.path, 8)
    return (
        entry.path.suffix.lower() in ARCHIVE_SUFFIXES or head.startswith(_ROLAND_SYSEX) or head[2:5] == b"SVD"
    )


def _why_none(folder: Bundle, entries: list[FolderEntry]) -> WavebankError:
    """The largest member is named if it is an image of a kind that does not open."""
    for entry in sorted(entries, key=lambda entry: -entry.size)[:1]:
        refusal = foreign.refusal(Memory(folder.head(entry.path, 512)))
        if refusal and not isinstance(refusal, foreign.NoImageError):
            return WavebankError(f"The {folder.kind} file holds {entry.path.as_posix()}. {refusal}")
    return foreign.NoImageError(f"It is a {folder.kind} file with no image in it.")


def _looks_like_image(folder: Bundle, entry: FolderEntry) -> bool:
    if entry.path.suffix.lower() in _PACKED_SUFFIXES:
        return True
    if entry.size <= cue.LARGEST:
        return False
    head = folder.head(entry.path, 64)
    if head.startswith(_IMAGE_STARTS) or head[4:8] in _MACHINES:
        return True
    return not head.startswith(_OTHER_STARTS) and entry.size >= DOUBLE_DENSITY and entry.size % 512 == 0


def _described(folder: Bundle, entries: list[FolderEntry]) -> Iterator[tuple[Path, Path]]:
    """Each file that a cue sheet or an MDS file describes, with that description."""
    for entry in entries:
        if entry.path.suffix.lower() in (".cue", ".mds") and entry.size <= siblings.LARGEST_DISK:
            with suppress(WavebankError), closing(folder.open(entry.path)) as file:
                if found := read_description(file, entry.path, folder):
                    yield found.file, entry.path
