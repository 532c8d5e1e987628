"""The Python interface that later releases keep. All else in the package may change. See docs/python.md."""

from __future__ import annotations

import os
from collections.abc import Iterable
from dataclasses import dataclass
from numbers import Integral
from pathlib import Path
from typing import Any, SupportsIndex

import numpy as np
from numpy.typing import NDArray

from app.formats.containers import drives
from app.formats.document import Document
from app.formats.errors import FieldError, WavebankError
from app.formats.files import is_same_file
from app.formats.hints import Hints
from app.formats.item import Item
from app.formats.words import first_few
from app.librarian import export

__all__ = ["Entry", "Image", "WavebankError", "open_image"]


@dataclass(frozen=True)
class Entry:
    id: str
    kind: str
    name: str
    uses: tuple[str, ...]


class Image:
    """An open image, from `open_image`. An item is given by its id, or by a name that only it has."""

    def __init__(self, document: Document) -> None:
        self._document = document
        self._changed: dict[str, dict[str, None]] = {}  # the keys that were set since the last save, by item

    def __enter__(self) -> Image:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def items(self) -> list[Entry]:
        items = self._document.medium.walk()
        return [Entry(i.id, i.kind.key, i.name, tuple(used.id for used in i.uses())) for i in items]

    def warnings(self) -> list[str]:
        drive = drives.one_of_several(self._document.image.container)
        return [*self._document.warnings(), *filter(None, [drive])]

    def fields(self, item: str) -> dict[str, int | str]:
        """Return an item's fields, as `wavebank show --json` prints them."""
        return self._find(item).record.plain()

    def set(self, item: str, /, **values: SupportsIndex | str) -> None:
        """Change fields: all of them, or none. The file changes only at `save`."""
        found = self._find(item)
        found.set({key: _value(key, given) for key, given in values.items()})
        self._changed.setdefault(found.id, {}).update(dict.fromkeys(values))

    def audio(self, item: str) -> tuple[NDArray[Any], int]:
        """A sample's or tone's mono audio as float32, without pre-emphasis, and its rate."""
        if not (sample := self._find(item).sample()):
            raise WavebankError(f"{item} has no audio of its own.")
        return sample.audio.played()[: sample.audio.length], sample.rate

    def export(
        self, folder: str | os.PathLike[str], items: str | Iterable[str] = (), *, format: str = "wav"
    ) -> list[Path]:
        """Export items, as `wavebank export` does. No items mean everything."""
        chosen = [self._find(item) for item in _listed(items)] or self._document.medium.items()
        if not isinstance(format, str):
            raise WavebankError(f"A format is a name such as 'wav', not {format!r}.")
        return [file.path for file in export.export(chosen, _path(folder), format=format).files]

    def save(self, path: str | os.PathLike[str] | None = None) -> None:
        """Save the image in place, or under a new name that it then goes on with."""
        edits = [f"{first_few(list(keys), 3)} of {item}" for item, keys in self._changed.items() if keys]
        description = f"Python set {first_few(edits, 3)}" if edits else ""
        if path is None:
            self._document.save(description=description)
        else:
            is_own = any(is_same_file(_path(path), file) for file in self._document.files)
            self._document.save_as(_path(path), description=description if is_own else "")
        self._changed.clear()

    def close(self) -> None:
        """Edits that were not saved are dropped."""
        self._document.close()

    def _find(self, item: object) -> Item:
        if not isinstance(item, str):
            raise WavebankError(
                f"An item is given by its id, such as 'sample:0', or its name; not by {item!r}."
            )
        return self._document.medium.find(item)


def open_image(path: str | os.PathLike[str], *, drive: SupportsIndex = 1) -> Image:
    """Open an image. `drive` picks one of a card's drives, counting from 1."""
    if not isinstance(drive, Integral):
        raise WavebankError(f"A drive is given by its number, not by {drive!r}.")
    return Image(Document.open(_path(path), Hints(drive=int(drive))))


def _path(given: object) -> Path:
    if not isinstance(given, str | os.PathLike):
        raise WavebankError(f"A path is text or a Path, not {given!r}.")
    return Path(given)


def _listed(items: object) -> list[object]:
    if isinstance(items, str):
        return [items] if items else []
    if not isinstance(items, Iterable):
        raise WavebankError(f"`items` is an id, a name or a list of them, not {items!r}.")
    return list(items)


def _value(key: str, given: object) -> int | str:
    """Text, or a whole number of any of Python's and numpy's types."""
    if isinstance(given, str):
        return str(given)
    if isinstance(given, Integral | np.bool_):
        return int(given)
    if isinstance(given, float | np.floating) and float(given).is_integer():
        return int(given)
    raise FieldError(key, f"cannot be {given!r}: a field takes a whole number or text.")
