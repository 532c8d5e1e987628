"""Where an image's companions are looked for: the folder beside it, or the rest of its archive."""

import os
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterable, Iterator
from contextlib import suppress
from pathlib import Path, PureWindowsPath
from typing import Any, NamedTuple, TypeVar, cast

from app.formats.containers.base import Container
from app.formats.containers.file import StoredFile

T = TypeVar("T")


class FolderEntry(NamedTuple):
    path: Path
    size: int
    version: Hashable  # changes when the contents do


class Folder(ABC):
    """It remembers what it has listed, so keep one no longer than a job lasts."""

    def __init__(self) -> None:
        self._remembered: dict[Hashable, Any] = {}

    @abstractmethod
    def beside(self, path: Path) -> list[FolderEntry]:
        """The files that may belong with this one, itself included."""

    @abstractmethod
    def place_of(self, path: Path) -> Hashable:
        """What is equal for the paths that have the same files beside them."""

    @abstractmethod
    def open(self, path: Path) -> Container: ...

    def remember(self, path: Path, topic: Hashable, compute: Callable[[], T]) -> T:
        """Work out something about the files beside this one, once for all of them."""
        if (key := (self.place_of(path), topic)) not in self._remembered:
            self._remembered[key] = compute()
        return cast(T, self._remembered[key])

    def find(self, path: Path, *names: str) -> Path | None:
        """The file beside this one with the first of these names, which may be paths of another computer."""
        by_name = self.remember(path, "names", lambda: _by_name(self.beside(path)))
        for name in (PureWindowsPath(name).name for name in names):
            if alike := [other for other in by_name.get(name.casefold(), ()) if other != path]:
                return min(alike, key=lambda other: (other.parent != path.parent, other.name != name))
        return None


class DiskFolder(Folder):
    def beside(self, path: Path) -> list[FolderEntry]:
        return [entry for folder in self.place_of(path) for entry in _listed(folder)]

    def place_of(self, path: Path) -> tuple[Path, ...]:
        """A link's companions may lie beside it or beside its target."""
        target = path.resolve() if path.is_symlink() else path
        return tuple(dict.fromkeys((path.parent, target.parent)))

    def open(self, path: Path) -> StoredFile:
        return StoredFile(path)


def _listed(folder: Path) -> Iterator[FolderEntry]:
    with suppress(OSError), os.scandir(folder) as found:
        for file in found:
            with suppress(OSError):
                if file.is_file():
                    status = file.stat()
                    version = (status.st_ino, status.st_mtime_ns, status.st_ctime_ns)
                    yield FolderEntry(folder / file.name, status.st_size, version)


def _by_name(entries: Iterable[FolderEntry]) -> dict[str, list[Path]]:
    paths: dict[str, list[Path]] = {}
    for entry in entries:
        paths.setdefault(entry.path.name.casefold(), []).append(entry.path)
    return paths
