"""Reads one file for the library's index: the names in each of its images, or why it has none."""

import hashlib
import unicodedata
from collections.abc import Iterator, Mapping
from contextlib import closing, suppress
from pathlib import Path

from app.formats.containers.base import Container
from app.formats.containers.floppy_set import PARAMETERS, FloppySet
from app.formats.containers.folder import DiskFolder
from app.formats.containers.foreign import NoImageError
from app.formats.containers.unwrap import open_each
from app.formats.errors import CancelledError, ChoiceNeededError, WavebankError
from app.formats.families import recognise
from app.formats.hints import Hints
from app.formats.image import Image
from app.formats.item import Item
from app.formats.medium import Medium
from app.formats.progress import Progress
from app.formats.words import first_few
from app.librarian.library_index import Listing, Reading

IMAGE = "image"  # the kind of the entry that stands for an image itself
AMBIGUOUS = "Several files could be disks of its set. Open it to choose."


def read_file(path: Path, stamps: Mapping[Path, str], folder: DiskFolder, progress: Progress) -> Reading:
    """Works below `Document.open`, which would read a small file whole, and take back an interrupted save."""
    listings, files, errors = [], [path], {}
    with closing(open_each(path, progress, folder)) as found:
        for hints, outcome in found:
            progress(1, 1)
            try:
                if isinstance(outcome, WavebankError):
                    raise outcome
                listings.append(_listing(path, hints, outcome))
                files += [file.path for file in outcome.files]
            except CancelledError:
                raise
            except WavebankError as error:
                errors[hints] = error
    losses = {hints: error for hints, error in errors.items() if not isinstance(error, NoImageError)}
    told = losses if listings else losses or errors
    return Reading(
        path,
        {file: stamps[file] for file in files if file in stamps},
        listings,
        _storable(first_few([_problem(hints, error) for hints, error in told.items()], 3)),
        is_loss=bool(losses),
        is_due=any(map(_may_pass, losses.values())),
    )


def _problem(hints: Hints, error: WavebankError) -> str:
    where = [hints.member, f"drive {hints.drive}" if hints.drive > 1 else ""]
    return ": ".join(
        filter(None, (*where, AMBIGUOUS if isinstance(error, ChoiceNeededError) else str(error)))
    )


def _may_pass(error: BaseException | None) -> bool:
    """Whether the computer failed, and not the file: it had no room, memory or right, or lost a drive."""
    if isinstance(error, MemoryError) or (isinstance(error, OSError) and error.errno):
        return True
    return error is not None and _may_pass(error.__cause__)


def _listing(path: Path, hints: Hints, container: Container) -> Listing:
    medium = recognise(Image(container), hints)
    label, stem = _storable(medium.label), _storable(Path(hints.member or path).stem)
    rows = list(_rows(medium))
    kinds = " ".join(dict.fromkeys(row[1] for row in rows))
    rows.insert(0, ("", IMAGE, label or stem, f"{label} {stem}"))
    searched = "\n".join(folded(row[3]) for row in rows)
    entries = "\n".join("\t".join(row[:3]) for row in rows)
    floppy_set = None
    if isinstance(container, FloppySet) and len(container.disks) > max(len(container.files), 1):
        floppy_set = hashlib.sha256(bytes(path.parent) + container.head(PARAMETERS)).digest()
    return Listing(hints.member, label, searched, entries, floppy_set, hints.drive, medium.description, kinds)


def _rows(medium: Medium) -> Iterator[tuple[str, str, str, str]]:
    """Each item's id, kind and name, and the text that finds it. No text finds a nameless item."""
    for item in medium.items():
        name, inner = _storable(item.name), None
        if item.kind.is_container:
            with suppress(WavebankError):
                inner = item.contents()
        yield (
            item.id,
            item.kind.key,
            name or _storable(item.title),
            f"{name} {inner.label}" if inner else name,
        )
        yield from _rows(inner) if inner else ()


def is_called(item: Item, name: str) -> bool:
    """Whether the index would list this item under this name. A list of names may have named it since."""
    return name in (_storable(item.name), _storable(item.title), f"{item.kind.label} {item.slot}")


def _storable(text: str) -> str:
    """The text on one line, and without what is no character, as in a file name of another encoding."""
    return (text if text.isprintable() else "".join(c if c.isprintable() else " " for c in text)).strip()


def folded(text: str) -> str:
    """The text as it is searched: in one letter case, and without accents."""
    text = _storable(text).casefold()
    if text.isascii():
        return text
    return "".join(char for char in unicodedata.normalize("NFKD", text) if not unicodedata.combining(char))
