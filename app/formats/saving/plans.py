"""Which files a save writes, and what each is to hold."""

import itertools
import os
import re
from bisect import bisect_left, bisect_right
from collections.abc import Collection, Sequence
from contextlib import closing, suppress
from pathlib import Path

from app.formats.containers.base import Container, Write
from app.formats.containers.drives import Drive
from app.formats.containers.file import StoredFile
from app.formats.containers.floppy_set import Disk, FloppySet
from app.formats.containers.unwrap import open_container
from app.formats.containers.views import Patched
from app.formats.containers.writes import LazyWrites, unloaded
from app.formats.errors import WavebankError
from app.formats.hints import Hints
from app.formats.image import Extent
from app.formats.saving.changes import Output
from app.formats.saving.file_types import render


def in_place(container: Container, writes: Sequence[Write], tables: Sequence[Extent] = ()) -> list[Output]:
    """The image's own files, changed or not, and a set's new disks. Raises NotWritableError without any."""
    files = {file.path: file for file in container.files}
    patches = {stored.path: stored.writes for stored in container.store(writes)}
    places, drive = _in_files(container, writes, tables), drive_of(container)
    kept = {
        path: Output(path, Patched(files[path], patch), patch, tables=places.get(path, ()), drive=drive)
        for path, patch in patches.items()
    }
    if not isinstance(container, FloppySet):
        return list(kept.values())
    outputs: list[Output] = []
    for number, base, own in container.split(writes):
        if disk := container.disks.get(number):
            path = disk.files[0].path
            outputs.append(kept.get(path) or Output(path, render(base, own, disk.form)))
        elif (file := container.retired.get(number)) and _is_reusable(file, outputs[0].path):
            outputs.append(Output(file.path, render(base, own, container.form)))
        else:
            path = _name_of_disk(outputs[0].path, number, [output.path for output in outputs])
            outputs.append(Output(path, render(base, own, container.form), is_new=True))
    return outputs


def files_of(path: Path) -> list[Path]:
    """A file with those that it stands for: a cue sheet's data, or the other disks of a set."""
    with suppress(WavebankError), closing(open_container(path, Hints(drive_starts=(0,)))) as container:
        return [path, *(file.path for file in container.files)]
    return [path]


def drive_of(container: Container) -> range | None:
    """Where the image lies in its file, if that holds other drives too."""
    if isinstance(container, Drive) and isinstance(container.inner, StoredFile):
        return range(container.start, container.start + container.size)
    return None


def _in_files(
    container: Container, writes: Sequence[Write], tables: Sequence[Extent]
) -> dict[Path, list[range]]:
    """Where the changes of each of the medium's tables lie in each file."""
    parts = unloaded(writes)
    starts, ends = [part.offset for part in parts], [part.end for part in parts]
    places: dict[Path, list[range]] = {}
    for offset, length in tables:
        inside = parts[bisect_right(ends, offset) : bisect_left(starts, offset + length)]
        cut = list(LazyWrites(part.between(offset, offset + length) for part in inside))
        for stored in container.store(cut) if cut else ():
            if own := unloaded(stored.writes):
                places.setdefault(stored.path, []).append(range(own[0].offset, own[-1].end))
    return places


def as_copy(container: Container, writes: Sequence[Write], path: Path, form: str) -> list[Output]:
    disks = _disks(container, writes)
    return [
        Output(target, render(disk.base, disk.writes, form), is_new=target != path and not target.exists())
        for disk, target in zip(disks, targets(container, writes, path), strict=True)
    ]


def targets(container: Container, writes: Sequence[Write], path: Path) -> list[Path]:
    """A set that is at `path` already is replaced; the further disks overwrite no other file."""
    numbers = [disk.number for disk in _disks(container, writes)[1:]]
    replaced = set_at(path) if numbers else {}
    paths = [path]
    for number in numbers:
        old = replaced.get(number)
        paths.append(old if old and old not in paths else _name_of_disk(path, number, paths))
    return paths


def _is_reusable(file: StoredFile, first: Path) -> bool:
    return (file.path.parent, file.path.suffix) == (first.parent, first.suffix) and not file.disturbance()


def _disks(container: Container, writes: Sequence[Write]) -> list[Disk]:
    return container.split(writes) if isinstance(container, FloppySet) else [Disk(0, container, writes)]


def set_at(path: Path) -> dict[int, Path]:
    """The disks of the set that this file begins, as far as they bear the names that we would give them."""
    with suppress(WavebankError), closing(open_container(path, Hints())) as found:
        if isinstance(found, FloppySet):
            paths = {number: file.path for number, disk in found.disks.items() for file in disk.files}
            if paths.get(0) == path:
                return {
                    n: p
                    for n, p in paths.items()
                    if p.name.startswith(_stem(path, n)) and p.suffix == path.suffix
                }
    return {}


def _name_of_disk(first: Path, number: int, taken: Collection[Path]) -> Path:
    stem = _stem(first, number)
    endings = itertools.chain([""], (f" ({n})" for n in itertools.count(2)))
    paths = (first.with_name(f"{stem}{ending}{first.suffix}") for ending in endings)
    return next(path for path in paths if path not in taken and not os.path.lexists(path))


def _stem(first: Path, number: int) -> str:
    """The stem of a disk's name: after "Piano 01" comes "Piano 02", and after "Piano" "Piano disk 2"."""
    if match := re.fullmatch(r"(.*\D|)(0*1)", first.stem):
        return f"{match[1]}{number + 1:0{len(match[2])}}"
    return f"{first.stem} disk {number + 1}"
