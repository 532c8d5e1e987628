"""Opens a path down to its logical bytes, through whichever containers recognise themselves."""

from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

from app.formats.containers import (
    archive,
    bundles,
    card,
    cd,
    drives,
    fillers,
    hfe,
    mdx,
    members,
    nrg,
    rom_forms,
    siblings,
)
from app.formats.containers.base import Container
from app.formats.containers.descriptions import read_description
from app.formats.containers.device import Device, is_device
from app.formats.containers.floppy_set import as_set
from app.formats.containers.folder import DiskFolder, Folder, FolderEntry
from app.formats.errors import ChoiceNeededError, WavebankError
from app.formats.hints import Hints
from app.formats.progress import Progress, unwatched

_SELF_EVIDENT = (hfe.unwrap, mdx.unwrap, nrg.unwrap, cd.unwrap, card.unwrap, rom_forms.unwrap)
_DEEPEST = 5
_DESCRIPTIONS = {".bin": ".cue", ".img": ".cue", ".iso": ".cue", ".mdf": ".mds"}


def open_container(
    path: Path, hints: Hints, progress: Progress = unwatched, folder: DiskFolder | None = None
) -> Container:
    """Whoever opens many files of one folder passes a `folder` that remembers what it has listed."""
    folder, path = folder or DiskFolder(), path.absolute()
    file = Device(path) if is_device(path) else folder.open(path)
    with _closing_on_error(file), file.watched(progress):
        container = _open_file(folder, path, file, hints, _DEEPEST)
        with _closing_on_error(container):
            return drives.select(container, hints)


def _open_file(folder: Folder, path: Path, file: Container, hints: Hints, depth: int) -> Container:
    with _closing_on_error(file):
        if not depth:
            raise WavebankError(f"It is packed more than {_DEEPEST - 1} times over. Unpack it first.")
        if (contents := _unpacked(file, archive.MOST_BYTES)) is not file:
            return _open_file(folder, path, contents, hints, depth - 1)
        if not (bundle := bundles.unwrap(file, archive.MOST_BYTES)):
            return _open_among(folder, path, file, hints)
    with closing(file):
        return _open_member(folder, path, bundle, hints, depth - 1)


def _open_member(folder: Folder, path: Path, bundle: bundles.Bundle, hints: Hints, depth: int) -> Container:
    if hints.member is None:
        member, rest = members.choose(bundle, hints, partial(_open_disk, bundle)), None
    else:
        member, rest = members.named(bundle, hints.member)
    if len(bundle.entries()) > 1:  # else the rest of its set is beside the archive
        folder, path = bundle, member
    try:
        return _open_file(folder, path, bundle.open(member), replace(hints, member=rest), depth)
    except ChoiceNeededError as choice:
        options = {
            name: replace(
                inner, member=f"{member.as_posix()}/{inner.member}" if inner.member else hints.member
            )
            for name, inner in choice.options.items()
        }
        raise ChoiceNeededError(str(choice), options) from None


def _open_among(folder: Folder, path: Path, file: Container, hints: Hints) -> Container:
    if description := read_description(file, path, folder):
        file.close()
        with _closing_on_error(described := folder.open(description.file)):
            return description.open(described)
    container = _decoded(file) or _as_described(folder, path, file) or file
    return _with_siblings(folder, path, _as_floppy(container), hints)


def _as_floppy(container: Container) -> Container:
    return fillers.wrap(container) if container.form in ("plain", "hfe") else container


def _unpacked(file: Container, limit: int) -> Container:
    if not (contents := archive.unwrap(file, limit)):
        return file
    file.close()
    return contents


def _decoded(file: Container) -> Container | None:
    return next(filter(None, (unwrap(file) for unwrap in _SELF_EVIDENT)), None)


def _as_described(folder: Folder, path: Path, file: Container) -> Container | None:
    """A rip that does not show its own layout, by the cue sheet or MDS file of the same name."""
    suffix = _DESCRIPTIONS.get(path.suffix.lower())
    if not suffix or file.size in (hfe.DOUBLE_DENSITY, hfe.HIGH_DENSITY):
        return None
    if found := folder.find(path, path.stem + suffix, path.name + suffix):
        with suppress(WavebankError), closing(folder.open(found)) as text:
            description = read_description(text, found, folder)
            if description and description.file == path and (track := description.open(file)) is not file:
                return track
    return None


def _with_siblings(folder: Folder, path: Path, disk: Container, hints: Hints) -> Container:
    if not (own := siblings.Label.of(disk)):
        return as_set(disk)
    open_disk = partial(_open_disk, folder)
    paths = list(hints.disks)
    if not paths:
        beside = [entry for entry in folder.beside(path) if entry.path != path]
        loose = [entry for entry in beside if not _is_named_as_archive(entry)]
        # Unpacking every archive in a folder is slow, so they are looked into last.
        for entries in (loose, beside):
            paths = siblings.choose(path, own, siblings.labels(entries, open_disk), open_disk, hints)
            if len(paths) + 1 == own.position.disks:
                break
    return siblings.join(disk, own.position, (other for other in paths if other != path), open_disk)


def _is_named_as_archive(entry: FolderEntry) -> bool:
    return entry.path.suffix.lower() in members.ARCHIVE_SUFFIXES


def _open_disk(folder: Folder, path: Path) -> Container:
    """One floppy by itself."""
    with _closing_on_error(file := folder.open(path)):
        file = _unpacked(file, siblings.LARGEST_DISK)
    with _closing_on_error(file):
        bundle = bundles.unwrap(file, siblings.LARGEST_DISK)
        if bundle and len(entries := bundle.entries()) == 1:
            with closing(file):
                file = bundle.open(entries[0].path)
    with _closing_on_error(file):
        file = _unpacked(file, siblings.LARGEST_DISK)
    with _closing_on_error(file):
        return fillers.wrap(hfe.unwrap(file) or file)


@contextmanager
def _closing_on_error(container: Container) -> Iterator[None]:
    try:
        yield
    except BaseException:
        container.close()
        raise
