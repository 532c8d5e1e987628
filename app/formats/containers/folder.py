"""Where an image's companions are looked for: the folder beside it, or the rest of its archive."""

import os
from abc import ABC, abstractmethod
from collections.abc import Hashable
from contextlib import suppress
from pathlib import Path, PureWindowsPath
from typing import NamedTuple

from app.formats.containers.base import Container
from app.formats.containers.file import StoredFile


class FolderEntry(NamedTuple):
    path: Path
    size: int
    version: Hashable  # changes when the contents do


class Folder(ABC):
    @abstractmethod
    def beside(self, path: Path) -> list[FolderEntry]:
        """The files that may belong with this one, itself included."""

    @abstractmethod
    def open(self, path: Path) -> Container: ...

    def find(self, path: Path, *names: str) -> Path | None:
        """The file beside this one with the first of these names, which may be paths of another computer."""
        others = [entry.path for entry in self.beside(path) if entry.path != path]
        for name in (PureWindowsPath(name).name for name in names):
            alike = [other for other in others if other.name.casefold() == name.casefold()]
            if alike:
                return min(alike, key=lambda other: (other.parent != path.parent, other.name != name))
        return None


class DiskFolder(Folder):
    def beside(self, path: Path) -> list[FolderEntry]:
        entries = []
        # A link's companions may lie beside it or beside its target.
        for folder in dict.fromkeys(
            (path.parent, path.resolve().parent if path.is_symlink() else path.parent)
        ):
            with suppress(OSError), os.scandir(folder) as found:
                for file in found:
                    with suppress(OSError):
                        if file.is_file():
                            status = file.stat()
                            version = (status.st_ino, status.st_mtime_ns, status.st_ctime_ns)
                            entries.append(FolderEntry(folder / file.name, status.st_size, version))
        return entries

    def open(self, path: Path) -> StoredFile:
        return StoredFile(path)
