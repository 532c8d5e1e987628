"""Finding the other disks of an S-7XX floppy set by what is on them, whatever their names and forms."""

import hashlib
from collections.abc import Callable, Hashable, Iterable, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from difflib import SequenceMatcher
from pathlib import Path

from app.formats.containers.base import Container
from app.formats.containers.floppy_set import PARAMETERS, FloppySet, SetPosition, position_of
from app.formats.containers.folder import FolderEntry
from app.formats.errors import ChoiceNeededError, WavebankError
from app.formats.files import naming
from app.formats.hints import Hints

LARGEST_DISK = 6 << 20  # a high-density HFE has 4 MB

Opener = Callable[[Path], Container]

_COUNTS, _VOLUME = slice(0x106, 0x110), slice(0x180, 0x190)
_NAMES, _RECORDS, _SAMPLE_RECORDS = slice(0x1200, 0x4E00), slice(0x4E00, None), slice(0x18E00, None)
_EXACT, _SAME_SOUNDS, _SAME_ID = range(3)
_REMEMBERED = 20_000


@dataclass(frozen=True)
class Label:
    """What tells a disk's set from others."""

    position: SetPosition
    form: str
    parameters: bytes  # a digest
    sounds: bytes  # a digest of the names and the samples' records alone

    @staticmethod
    def of(disk: Container) -> "Label | None":
        position = position_of(disk)
        if not position or position.disks == 1:
            return None
        data = disk.head(PARAMETERS)
        names = data[_COUNTS] + data[_VOLUME] + data[_NAMES]
        digests = (hashlib.sha1(names + data[part]).digest() for part in (_RECORDS, _SAMPLE_RECORDS))
        return Label(position, disk.form, *digests)

    @property
    def kin(self) -> Hashable:
        """What is equal for all the disks that can `fit` one another."""
        return self.position[1:], None if any(self.position.id) else self.sounds

    def fit(self, other: "Label") -> int | None:
        """How surely two disks are of one set; lower is surer. Library disks all have the ID 0."""
        if self.position[1:] != other.position[1:]:
            return None
        if self.parameters == other.parameters:
            return _EXACT
        if self.sounds == other.sounds:
            return _SAME_SOUNDS
        return _SAME_ID if any(self.position.id) else None


# Indexing a library opens every disk of a folder, and each would otherwise read all the others again.
_labels: dict[FolderEntry, Label | None] = {}


def labels(entries: Iterable[FolderEntry], open_disk: Opener) -> dict[Path, Label]:
    """The labels of those files that are disks of a set."""
    if len(_labels) > _REMEMBERED:
        _labels.clear()
    found = {}
    for entry in entries:
        try:
            label = _labels[entry]
        except KeyError:
            try:
                label = _labels[entry] = _read_label(entry, open_disk)
            except WavebankError:
                continue
        if label:
            found[entry.path] = label
    return found


def by_kin(labelled: dict[Path, Label]) -> dict[Hashable, dict[Path, Label]]:
    """The disks in small groups, so that a set is not compared with a whole library."""
    groups: dict[Hashable, dict[Path, Label]] = {}
    for path, label in labelled.items():
        groups.setdefault(label.kin, {})[path] = label
    return groups


def _read_label(entry: FolderEntry, open_disk: Opener) -> Label | None:
    if entry.size > LARGEST_DISK:
        return None
    with closing(open_disk(entry.path)) as disk:
        return Label.of(disk)


def candidates(own: Label, others: dict[Path, Label]) -> dict[int, list[Path]]:
    """The disks that best fit each other position in the set."""
    rivals = [label for label in others.values() if label.position == own.position]
    fits: dict[int, dict[Path, int]] = {}
    for path, label in others.items():
        fit = own.fit(label)
        if fit is None or label.position.disk == own.position.disk:
            continue
        if not any(rival.fit(label) in range(fit) for rival in rivals):  # else it is another set's disk
            fits.setdefault(label.position.disk, {})[path] = fit
    return {
        index: [path for path, fit in paths.items() if fit == min(paths.values())]
        for index, paths in sorted(fits.items())
    }


def choose(path: Path, own: Label, others: dict[Path, Label], open_disk: Opener, hints: Hints) -> list[Path]:
    """The set's other disks. It asks only where disks of different content fit one place."""
    fitting = candidates(own, others)

    def nearest(paths: Sequence[Path], model: Path) -> Path:
        return max(sorted(paths), key=lambda p: (others[p].form == own.form, _likeness(p, model)))

    for index, paths in fitting.items():
        if len(paths) > 1 and len(versions := _by_content(paths, open_disk)) > 1:
            picks = (nearest(copies, path) for copies in versions)
            options = {
                pick: [
                    pick if position == index else nearest(rest, pick) for position, rest in fitting.items()
                ]
                for pick in picks
            }
            raise ChoiceNeededError(
                f"Several different files could be disk {index + 1} of this set. Which belong to it?",
                {_listed(disks, path): replace(hints, disks=(path, *disks)) for disks in options.values()},
            )
    return [nearest(paths, path) for paths in fitting.values()]


def join(first: Container, position: SetPosition, paths: Iterable[Path], open_disk: Opener) -> FloppySet:
    """The set of this disk and those. Closing it closes them all."""
    disks, notes = {position.disk: first}, []
    own = Label.of(first)
    try:
        for path in paths:
            with naming(path):
                disk = open_disk(path)
            label = Label.of(disk)
            if (
                not label
                or label.position.disk_size != position.disk_size
                or label.position.disk >= position.disks
            ):
                disk.close()
                raise WavebankError(f"{path.name} is not a disk of this set.")
            if disks.setdefault(label.position.disk, disk) is not disk:
                disk.close()
            elif own and own.fit(label) != _EXACT:
                notes.append(
                    f"Disks {position.disk + 1} and {label.position.disk + 1} ({path.name}) differ in their "
                    "parameters. As on the sampler, those of the first disk count."
                )
    except BaseException:
        for disk in disks.values():
            disk.close()
        raise
    return FloppySet(disks, position, notes)


def _by_content(paths: Iterable[Path], open_disk: Opener) -> list[list[Path]]:
    versions: dict[bytes, list[Path]] = {}
    for path in sorted(paths):
        with closing(open_disk(path)) as disk:
            versions.setdefault(hashlib.sha1(disk.head(disk.size)).digest(), []).append(path)
    return list(versions.values())


def _likeness(path: Path, model: Path) -> tuple[bool, float]:
    return path.parent == model.parent, SequenceMatcher(None, path.name, model.name).ratio()


def _listed(disks: Iterable[Path], opened: Path) -> str:
    return ", ".join(disk.name if disk.parent == opened.parent else disk.as_posix() for disk in disks)
