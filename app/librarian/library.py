"""A folder of images, browsed by what they hold and searched by the names and labels inside them."""

import hashlib
import itertools
import os
import sys
import threading
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from app.formats.containers.folder import DiskFolder
from app.formats.errors import WavebankError
from app.formats.hints import Hints
from app.formats.item import Item
from app.formats.medium import Medium
from app.formats.progress import Progress, unwatched
from app.librarian.folders import files_under
from app.librarian.library_index import Index, Known, Listing, Reading, decoded_path
from app.librarian.library_reading import AMBIGUOUS, IMAGE, folded, is_called, read_file
from app.paths import data_folder

_BATCH = 50  # files to a transaction; a search finds them while the rest is still being read
_MOST_WORDS = 32


@dataclass(frozen=True)
class Hit:
    path: Path
    id: str  # empty for the image itself, found by its label or its file's name
    kind: str  # then "image"
    name: str
    label: str  # the image's
    hints: Hints  # what opens it
    description: str = field(default="", compare=False)  # the image's: "S-760 HD floppy"
    kinds: tuple[str, ...] = field(default=(), compare=False)  # of the items in the image

    @property
    def machine(self) -> str:
        return self.description.partition(" ")[0]

    @property
    def is_on_floppy(self) -> bool:
        return "floppy" in self.description

    def items_in(self, medium: Medium) -> list[Item]:
        """What this stands for in its image. An edit may have moved an item to another slot since."""
        if not self.id:
            return medium.items()
        if (item := medium.by_id(self.id)) and is_called(item, self.name):
            return [item]
        moved = [item for item in medium.walk() if item.kind.key == self.kind and is_called(item, self.name)]
        if len(moved) != 1:
            raise WavebankError(f"“{self.name}” is no longer in {self.path.name}.")
        return moved


@dataclass(frozen=True)
class Summary:
    images: int  # in the index now
    read: int  # files that were opened this time
    passed_over: dict[Path, str]  # the files that are not in it, and why
    unread: dict[Path, str]  # those of them that may hold sounds, and the folders that cannot be listed


class Library:
    """Reads images and never writes one. Any thread may search while another updates."""

    def __init__(self, folder: Path) -> None:
        self.folder = Path(os.path.realpath(folder))  # unlike `resolve`, it takes a link that leads to itself
        self._require_folder()
        name = hashlib.sha256(bytes(self.folder)).hexdigest()[:16]
        self._index = Index(data_folder() / "Libraries" / f"{name}.sqlite")
        self._updating = threading.Lock()

    def update(self, progress: Progress = unwatched) -> Summary:
        """Read the files that are new or changed. After a cancel, the next update goes on from there."""
        with self._updating:
            self._require_folder()
            self._index.start_again_if_deleted()
            refusals: list[OSError] = []
            stamps = _stamps(files_under(self.folder, refusals.append), progress)
            known = self._index.files()
            outdated = _outdated(known, stamps)
            self._index.forget(outdated)
            waiting = [
                path
                for path in stamps
                if not (file := known.get(path))
                or file.owner in outdated
                or (file.is_due and file.owner == path)
            ]
            read = self._read(waiting, stamps, progress)
            return self._summary(read, refusals)

    def search(self, text: str, limit: int = 500, kind: str = "", machine: str = "") -> list[Hit]:
        """The names and labels that hold all of these words, in any order and letter case."""
        words = list(dict.fromkeys(folded(text).split()))[:_MOST_WORDS]
        hits = (
            hit for image in (self._index.holding(words) if words else ()) for hit in _hits(*image, words)
        )
        wanted = (hit for hit in hits if kind in ("", hit.kind) and machine in ("", hit.machine))
        return list(itertools.islice(wanted, min(limit, sys.maxsize)))

    def images(self) -> list[Hit]:
        """Every image, in order of its path."""
        return [_image(*image) for image in self._index.heads()]

    def contents(self, image: Hit) -> list[Hit]:
        """An image's items, with those inside its areas or ROMs."""
        listing = self._index.listing(image.path, image.hints.member, image.hints.drive)
        return [_entry(image, line) for line in listing.entries.split("\n")[1:]] if listing else []

    def close(self) -> None:
        self._index.close()

    def _require_folder(self) -> None:
        if not self.folder.is_dir():  # an unplugged drive must not empty the index
            raise WavebankError(f"{self.folder} is not a folder.")

    def _summary(self, read: int, refusals: Sequence[OSError]) -> Summary:
        failed = {
            path: file for path, file in self._index.files().items() if file.problem and file.owner == path
        }
        folders = {Path(error.filename): f"It cannot be listed: {error.strerror}." for error in refusals}
        passed_over = folders | {path: file.problem for path, file in failed.items()}
        unread = folders | {path: file.problem for path, file in failed.items() if file.is_loss}
        return Summary(self._index.image_count(), read, passed_over, unread)

    def _read(self, paths: Sequence[Path], stamps: Mapping[Path, str], progress: Progress) -> int:
        batch: list[Reading] = []
        covered: set[Path] = set()
        folder, count = DiskFolder(), 0
        try:
            for done, path in enumerate(paths):
                progress(done, len(paths))
                if path not in covered:
                    batch.append(read_file(path, stamps, folder, partial(_stay, progress, done, len(paths))))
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


def _stamps(paths: Iterable[Path], progress: Progress) -> dict[Path, str]:
    """What tells that a file has changed."""
    stamps = {}
    for path in paths:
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
    return AMBIGUOUS in file.problem or path.suffix.lower() in (".cue", ".mds")


def _image(owner: bytes, listing: Listing) -> Hit:
    path, hints = decoded_path(owner), Hints(member=listing.member, drive=listing.drive)
    name = listing.label or Path(listing.member or path).stem
    return Hit(path, "", IMAGE, name, listing.label, hints, listing.description, tuple(listing.kinds.split()))


def _hits(owner: bytes, listing: Listing, words: Sequence[str]) -> Iterator[Hit]:
    if numbers := list(_lines_with(words, listing.folded)):
        image, entries = _image(owner, listing), listing.entries.split("\n")
        yield from (_entry(image, entries[number]) for number in numbers)


def _entry(image: Hit, line: str) -> Hit:
    item_id, kind, name = line.split("\t")
    return Hit(image.path, item_id, kind, name, image.label, image.hints, image.description, image.kinds)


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
