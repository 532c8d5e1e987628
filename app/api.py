"""The Python interface that later releases keep. All else in the package may change. See docs/python.md."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from numpy.typing import NDArray

from app.formats.document import Document
from app.formats.errors import WavebankError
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

    def __enter__(self) -> Image:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def items(self) -> list[Entry]:
        items = self._document.medium.walk()
        return [Entry(i.id, i.kind.key, i.name, tuple(used.id for used in i.uses())) for i in items]

    def warnings(self) -> list[str]:
        return self._document.warnings()

    def fields(self, item: str) -> dict[str, int | str]:
        """Return an item's fields, as `wavebank show --json` prints them."""
        return self._document.medium.find(item).record.plain()

    def set(self, item: str, /, **values: int | str) -> None:
        """Change fields: all of them, or none. The file changes only at `save`."""
        self._document.medium.find(item).set(values)

    def audio(self, item: str) -> tuple[NDArray[Any], int]:
        """A sample's or tone's mono audio as float32, without pre-emphasis, and its rate."""
        if not (sample := self._document.medium.find(item).sample()):
            raise WavebankError(f"{item} has no audio of its own.")
        return sample.audio.played()[: sample.audio.length], sample.rate

    def export(
        self, folder: str | os.PathLike[str], items: Sequence[str] = (), *, format: str = "wav"
    ) -> list[Path]:
        """Export items, as `wavebank export` does. No items mean everything."""
        chosen = self._document.medium.find_all(items)
        return [file.path for file in export.export(chosen, Path(folder), format=format).files]

    def save(self, path: str | os.PathLike[str] | None = None) -> None:
        """Save the image in place, or under a new name that it then goes on with."""
        if path is None:
            self._document.save()
        else:
            self._document.save_as(Path(path))

    def close(self) -> None:
        """Edits that were not saved are dropped."""
        self._document.close()


def open_image(path: str | os.PathLike[str]) -> Image:
    return Image(Document.open(Path(path)))
