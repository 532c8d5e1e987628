"""From a path to the logical bytes inside it, through whichever containers recognise themselves."""

from pathlib import Path

from app.formats.containers.base import Container
from app.formats.containers.file import StoredFile
from app.formats.hints import Hints


def open_container(path: Path, hints: Hints) -> Container:
    return StoredFile(path)
