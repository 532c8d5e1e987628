"""Writing a file that is no image, such as rendered sound, with the guards and the way back of a save."""

import time
from collections.abc import Collection, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import BinaryIO

from app.formats.containers import foreign
from app.formats.containers.file import StoredFile
from app.formats.containers.unwrap import open_container
from app.formats.errors import WavebankError
from app.formats.families import families
from app.formats.files import require_writable
from app.formats.hints import Hints
from app.formats.image import Image
from app.formats.progress import unwatched
from app.formats.saving.changes import Output
from app.formats.saving.file_types import PLAIN_SUFFIXES
from app.formats.saving.history import Label
from app.formats.saving.transaction import Transaction, explained

_SOUND_MARKS = (b"RIFF", b"RF64", b"FORM", b"fLaC", b"OggS")


@dataclass
class Replacement:
    file: BinaryIO
    notes: list[str] = field(default_factory=list)  # what the user should know, once the block has ended


@contextmanager
def replacing(path: Path, description: str) -> Iterator[Replacement]:
    """A new file that takes this name if the block ends well. What it replaces can be brought back."""
    require_no_image(path)
    with Transaction([path]) as transaction:
        with explained(path), transaction.part(path).open("xb") as file:
            yield (replacement := Replacement(file))
        with closing(StoredFile(transaction.part(path))) as content:
            label = Label(description, time.time())
            replacement.notes += transaction.write([Output(path, content)], unwatched, content.release, label)


def require_no_image(path: Path, marks: Collection[bytes] = _SOUND_MARKS) -> None:
    """Refuse to write sound over a read-only file or an image. A file that begins with a mark is none."""
    require_writable(path)
    if path.exists() and mark_of(path) not in (b"", *marks) and _is_image(path):
        raise WavebankError(f"{path.name} is an image. Sound is never written over one: choose another name.")


def mark_of(path: Path) -> bytes:
    """The first bytes of a file, which tell its kind."""
    with path.open("rb") as file:
        return file.read(4)


def _is_image(path: Path) -> bool:
    """A damaged image counts, and so does one in a form that Wavebank does not open."""
    if path.suffix.lower() in PLAIN_SUFFIXES:
        return True
    try:
        with closing(open_container(path, Hints())) as container:
            image = Image(container)
            is_foreign = mark_of(path) not in (*_SOUND_MARKS, b"MThd") and foreign.refusal(container)
            if container.form != "plain" or is_foreign:
                return True
            return any(family.recognise(image, Hints()) for family in families())
    except WavebankError:
        return True
