"""A folder of images, searched by the names and labels inside them."""

import hashlib
import itertools
import threading
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from app.formats.containers.floppy_set import PARAMETERS, FloppySet
from app.formats.containers.unwrap import open_container
from app.formats.errors import ChoiceNeededError, WavebankError
from app.formats.families import recognise
from app.formats.hints import Hints
from app.formats.image import Image
from app.formats.medium import Medium
from app.formats.progress import Progress, unwatched
from app.librarian.folders import files_under
from app.librarian.library_index import Index, Known, Listing, Reading, decoded_path
from app.paths import data_folder

_BATCH = 50  # files to a transaction; a search finds them while the rest is still being read
_MOST_WORDS = 32
_AMBIGUOUS = "Several files could be disks of its set. Open it to choose."


@dataclass(frozen=True)
class Hit:
    path: Path
    id: str  # empty for the image itself, found by its label or its file's name
    kind: str  # then "image"
    name: str
    label: str  # the image's
    hints: Hints  # what opens it


@dataclass(frozen=True)
class Summary:
    images: int  # in the index now
    read: int  # files that were opened this time
    passed_over: dict[Path, str]  # the files that are not in it, and why


class Library:
    """Reads images and never writes one. Any thread may search while another updates."""

    def __init__(self, folder: Path) -> None:
        self.folder = Path(folder).resolve()
        self._require_folder()
        name = hashlib.sha256(bytes(self.folder)).hexdigest()[:16]
        self._index = Index(data_folder() / "Libraries" / f"{name}.sqlite")
        self._updating = threading.Lock()

    def update(self, progress: Progress = unwatched) -> Summary:
        """Read the files that are new or changed. After a cancel, the next update goes on from there."""
        with self._updating:
            self._require_folder()
            stamps = _stamps(self.folder, progress)
            known = self._index.files()
            outdated = _outdated(known, stamps)
            self._index.forget(outdated)
            waiting = [path for path in stamps if path not in known or known[path].owner in outdated]
            read = self._read(waiting, stamps, progress)
            problems = {path: file.problem for path, file in self._index.files().items() if file.problem}
            return Summary(self._index.image_count(), read, problems)

    def search(self, text: str, limit: int = 500) -> list[Hit]:
        """The names and labels that hold all of these words, in any order and letter case."""
        words = list(dict.fromkeys(_folded(text).split()))[:_MOST_WORDS]
        images = self._index.holding(words) if words else ()
        return list(itertools.islice((hit for image in images for hit in _hits(*image, words)), limit))

    def close(self) -> None:
        self._index.close()

    def _require_folder(self) -> None:
        if not self.folder.is_dir():  # an unplugged drive must not empty the index
            raise WavebankError(f"{self.folder} is not a folder.")

    def _read(self, paths: Sequence[Path], stamps: Mapping[Path, str], progress: Progress) -> int:
        batch: list[Reading] = []
        covered: set[Path] = set()
        count = 0
        try:
            for done, path in enumerate(paths):
                progress(done, len(paths))
                if path not in covered:
                    batch.append(_read_file(path, stamps, partial(_stay, progress, done, len(paths))))
                    covered.update(batch[-1].stamps)
                    count += 1
                if len(batch) == _BATCH:
                    self._index.store(batch)
                    batch.clear()
        finally:
            self._index.store(batch)
        return count


def _stay(progress: Progress, done: int, total: int, *_: int) -> None:
    """Within one file the bar stands still, but a cancel is noticed."""
    progress(done, total)


def _stamps(folder: Path, progress: Progress) -> dict[Path, str]:
    """What tells that a file has changed."""
    stamps = {}
    for path in files_under(folder):
        progress(0, 1)
        with suppress(OSError):
            status = path.stat()
            stamps[path] = f"{status.st_size} {status.st_mtime_ns} {status.st_mode}"
    return stamps


def _outdated(known: Mapping[Path, Known], stamps: Mapping[Path, str]) -> set[Path]:
    """The owners of changed files. A file that failed may open once another has come or gone beside it."""
    changed = {path for path, file in known.items() if stamps.get(path) != file.stamp}
    stirred = {path.parent for path in (*changed, *(stamps.keys() - known.keys()))}
    unsure = {
        path for path, file in known.items() if file.problem and path.parent in stirred and _leans(path, file)
    }
    return {known[path].owner for path in changed | unsure}


def _leans(path: Path, file: Known) -> bool:
    return file.problem == _AMBIGUOUS or path.suffix.lower() in (".cue", ".mds")


def _read_file(path: Path, stamps: Mapping[Path, str], progress: Progress) -> Reading:
    own = {path: stamps[path]}
    try:
        listing, files = _read_image(path, Hints(), progress)
    except ChoiceNeededError as choice:
        listings = []
        for member in dict.fromkeys(hints.member for hints in choice.options.values() if hints.member):
            with suppress(WavebankError):
                listings.append(_read_image(path, Hints(member=member), progress)[0])
            progress(1, 1)  # a cancel must not pass for a damaged member
        return Reading(path, own, listings, "" if listings else _AMBIGUOUS)
    except WavebankError as error:
        progress(1, 1)
        return Reading(path, own, problem=_storable(str(error)))
    return Reading(path, own | {file: stamps[file] for file in files if file in stamps}, [listing])


def _read_image(path: Path, hints: Hints, progress: Progress) -> tuple[Listing, list[Path]]:
    """Below `Document.open`, which would read a small file whole, and take back an interrupted save."""
    with closing(open_container(path, hints, progress)) as container:
        medium = recognise(Image(container), hints)
        label, stem = _storable(medium.label), _storable(Path(hints.member or path).stem)
        rows = [("", "image", label or stem, f"{label} {stem}"), *_rows(medium)]
        files = [file.path for file in container.files]
        is_packed_set = isinstance(container, FloppySet) and len(container.disks) > max(len(files), 1)
        twins = (
            hashlib.sha256(bytes(path.parent) + container.head(PARAMETERS)).digest()
            if is_packed_set
            else None
        )
    folded = "\n".join(_folded(row[3]) for row in rows)
    entries = "\n".join("\t".join(row[:3]) for row in rows)
    return Listing(hints.member, label, folded, entries, twins), files


def _rows(medium: Medium) -> Iterator[tuple[str, str, str, str]]:
    """Each named item's id, kind and name, and the text that finds it."""
    for item in medium.items():
        name, inner = _storable(item.name), None
        if item.kind.is_container:
            with suppress(WavebankError):
                inner = item.contents()
        if text := f"{name} {inner.label}" if inner else name:
            yield item.id, item.kind.key, name or _storable(item.title), text
        yield from _rows(inner) if inner else ()


def _hits(owner: bytes, listing: Listing, words: Sequence[str]) -> Iterator[Hit]:
    if numbers := list(_lines_with(words, listing.folded)):
        path, hints, entries = decoded_path(owner), Hints(member=listing.member), listing.entries.split("\n")
        for number in numbers:
            item_id, kind, name = entries[number].split("\t")
            yield Hit(path, item_id, kind, name, listing.label, hints)


def _lines_with(words: Sequence[str], text: str) -> Iterator[int]:
    """Leaps from word to word, past all the lines that lack one."""
    start = number = 0
    while -1 not in (places := [text.find(word, start) for word in words]):
        line = text.rfind("\n", 0, max(places)) + 1
        number += text.count("\n", start, line)
        if min(places) < line:
            start = line
            continue
        yield number
        start, number = text.find("\n", line) + 1 or len(text), number + 1


def _storable(text: str) -> str:
    """The text on one line, and without what is no character, as in a file name of another encoding."""
    return (text if text.isprintable() else "".join(c if c.isprintable() else " " for c in text)).strip()


def _folded(text: str) -> str:
    text = _storable(text).casefold()
    if text.isascii():
        return text
    return "".join(char for char in unicodedata.normalize("NFKD", text) if not unicodedata.combining(char))
