"""Opens a path down to its logical bytes, through whichever containers recognise themselves."""

from collections.abc import Callable, Generator, Hashable, Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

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
from app.formats.containers.folder import DiskFolder, Folder
from app.formats.errors import CancelledError, ChoiceNeededError, WavebankError
from app.formats.hints import Hints
from app.formats.progress import Progress, unwatched

_SELF_EVIDENT = (hfe.unwrap, mdx.unwrap, nrg.unwrap, cd.unwrap, card.unwrap, rom_forms.unwrap)
_DEEPEST = 5
_DESCRIPTIONS = {".bin": ".cue", ".img": ".cue", ".iso": ".cue", ".mdf": ".mds"}


class Found(NamedTuple):
    hints: Hints  # what `open_container` needs to open it
    outcome: Container | WavebankError


class _Route(NamedTuple):
    """The way into archives within archives."""

    members: tuple[str, ...]
    chosen: int  # how many of them must be named; the later ones are their archive's only image


def open_container(path: Path, hints: Hints, progress: Progress = unwatched) -> Container:
    folder, path = DiskFolder(), path.absolute()
    file = Device(path) if is_device(path) else folder.open(path)
    with _closing_on_error(file), file.watched(progress):
        return _open_file(folder, path, file, hints, _DEEPEST)


def open_each(
    path: Path, progress: Progress = unwatched, folder: DiskFolder | None = None
) -> Generator[Found, None, None]:
    """Every image in a file: each member of an archive, and each drive of a card.

    A container is closed when the next is asked for. Pass one `folder` for all the files of a job.
    """
    folder, path = folder or DiskFolder(), path.absolute()
    try:
        file = folder.open(path)
    except WavebankError as error:
        yield Found(Hints(), error)
        return
    with file.watched(progress):
        yield from _each_in(folder, path, lambda: file, _Route((), 0), _DEEPEST)


def _each_in(
    folder: Folder, path: Path, opener: Callable[[], Container], route: _Route, depth: int
) -> Iterator[Found]:
    hints = Hints(member="/".join(route.members[: route.chosen]) or None)
    try:
        file, bundle, depth = _unpacked_fully(opener(), depth)
        with closing(file):
            if not bundle:
                with closing(_open_among(folder, path, file, Hints())) as first:
                    for number, drive in enumerate(drives.on_file(first), 1):
                        yield Found(replace(hints, drive=number), drive)
                return
            images = members.images(bundle, partial(_open_disk, bundle))
            for member in images:
                inner = _Route(
                    (*route.members, member.as_posix()),
                    route.chosen if len(images) == 1 else len(route.members) + 1,
                )
                place = (bundle, member) if len(bundle.entries()) > 1 else (folder, path)
                yield from _each_in(*place, partial(bundle.open, member), inner, depth)
    except CancelledError:
        raise
    except WavebankError as error:
        yield Found(hints, error)


def _open_file(folder: Folder, path: Path, file: Container, hints: Hints, depth: int) -> Container:
    file, bundle, depth = _unpacked_fully(file, depth)
    if not bundle:
        with _closing_on_error(file):
            return _open_among(folder, path, file, hints)
    with closing(file):
        return _open_member(folder, path, bundle, hints, depth)


def _unpacked_fully(file: Container, depth: int) -> tuple[Container, bundles.Bundle | None, int]:
    """The file without its compression, the archive that it then is, and how much deeper one may go."""
    with _closing_on_error(file):
        if not depth:
            raise WavebankError(f"It is packed more than {_DEEPEST - 1} times over. Unpack it first.")
        if (contents := _unpacked(file, archive.MOST_BYTES)) is not file:
            return _unpacked_fully(contents, depth - 1)
        return file, bundles.unwrap(file, archive.MOST_BYTES), depth - 1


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
            return drives.select(description.open(described), hints)
    container = _decoded(file) or _as_described(folder, path, file) or file
    return _with_siblings(folder, path, _as_floppy(drives.select(container, hints)), hints)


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
        # Unpacking every archive in a folder is slow, so they are looked into last.
        for with_archives in (False, True):
            groups = folder.remember(path, with_archives, partial(_labelled, folder, path, with_archives))
            others = {other: label for other, label in groups.get(own.kin, {}).items() if other != path}
            paths = siblings.choose(path, own, others, open_disk, hints)
            if len(paths) + 1 == own.position.disks:
                break
    return siblings.join(disk, own.position, (other for other in paths if other != path), open_disk)


def _labelled(folder: Folder, path: Path, with_archives: bool) -> dict[Hashable, dict[Path, siblings.Label]]:
    entries = folder.beside(path)
    if not with_archives:
        entries = [entry for entry in entries if entry.path.suffix.lower() not in members.ARCHIVE_SUFFIXES]
    return siblings.by_kin(siblings.labels(entries, partial(_open_disk, folder)))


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
