"""An open image with its medium and its file: what the window and the commands hold."""

from __future__ import annotations

from contextlib import AbstractContextManager
from pathlib import Path

from app.formats.containers.base import Container
from app.formats.containers.unwrap import open_container
from app.formats.errors import WavebankError
from app.formats.families import blanks, recognise
from app.formats.hints import Hints
from app.formats.image import Edit, Image


class Document:
    def __init__(self, image: Image, path: Path | None, hints: Hints) -> None:
        self.image = image
        self.path = path
        self.hints = hints
        self.medium = recognise(image, hints)

    @staticmethod
    def open(path: Path, hints: Hints | None = None) -> Document:
        """Errors do not name the file; the caller does."""
        hints = hints or Hints()
        container = open_container(path, hints)
        try:
            return Document(Image(container), path, hints)
        except BaseException:
            container.close()
            raise

    @staticmethod
    def new(kind: str, megabytes: int | None = None) -> Document:
        """A freshly formatted image that has no file yet."""
        if not (blank := blanks().get(kind)):
            raise WavebankError(f"There is no kind {kind!r}. Choose from {', '.join(blanks())}.")
        if megabytes is not None and not blank.sizes:
            raise WavebankError(f"A {blank.label} has a fixed size.")
        return Document.of(blank.format(blank.default_size if megabytes is None else megabytes))

    @staticmethod
    def of(container: Container) -> Document:
        return Document(Image(container), None, Hints())

    def __enter__(self) -> Document:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def modified(self) -> bool:
        return bool(self.image.unsaved)

    def warnings(self) -> list[str]:
        return [*self.image.container.warnings, *self.medium.warnings()]

    def editing(self) -> AbstractContextManager[Edit]:
        """One undo step. If the block raises, nothing has changed."""
        return self.image.editing()

    def fork(self) -> Document:
        """A snapshot for another thread. An edit made on it can be applied to this one's image.

        It shares the files, so do not close it, and let its work end before saving.
        """
        return Document(self.image.fork(), self.path, self.hints)

    def close(self) -> None:
        self.image.container.close()
