"""The earlier versions of files: for each save, the bytes that it replaced, kept in the data folder.

A save has three kinds of file there, which begin with its number: `.bytes` in the form of a journal, `.json`
with its time and description, and for each file of the image an empty one that ends in that path's key.
"""

import json
import os
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, suppress
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import NamedTuple

from app.formats.containers.file import StoredFile
from app.formats.containers.views import Part
from app.formats.errors import WavebankError
from app.formats.files import is_same_file
from app.formats.saving import durable
from app.formats.saving.changes import Change
from app.formats.saving.claims import key_of
from app.formats.saving.fingerprint import checksum, fingerprint
from app.formats.saving.journal import Journal
from app.formats.saving.states import State, state_of
from app.formats.words import size_text
from app.paths import data_folder

VERSION = 1
MOST_SAVES = 20  # of one image
MOST_BYTES = 2 << 30  # of all images together

_READ_WHOLE = 128 << 20  # a larger file is known by its time, its tables and places spread over the rest


class Label(NamedTuple):
    """What the list of saves says of one."""

    description: str
    when: float  # in seconds since 1970
    is_undone: bool = False  # then the bytes that are kept are the save's own, and make it again
    reverses: str = ""  # the number of the kept save that this one undid or made again


@dataclass(frozen=True)
class Save:
    """One save that can be undone, or made again."""

    number: str
    label: Label
    files: list[str]  # all that the image had before and after, changed or not
    drive: list[int] | None  # where the image begins and ends in a file that holds several
    stamps: list[list[int]] | None = None  # of the files as it left them; None if it was not seen to end

    @property
    def paths(self) -> list[Path]:
        return [Path(name) for name in self.files]

    @property
    def size(self) -> int:
        return _size(_file(self.number, "bytes"))

    def changes(self) -> list[Change]:
        try:
            journal = Journal(_file(self.number, "bytes"))
            changes = None if journal.is_newer else journal.changes(journal.paths)
        except (OSError, WavebankError) as error:
            raise WavebankError(
                "What was kept of that save is damaged or gone, so it cannot be used."
            ) from error
        if changes is None:
            raise _made_by_newer()
        return changes

    def fits(self) -> bool:
        """Whether the files are as this save left them."""
        if self.stamps is not None and self.stamps != self._stamps_now():
            return False
        return all(state_of(change) == State.NEW or is_removed(change) for change in self.changes())

    def confirm(self) -> None:
        """Note that the save has ended, and how it left its files."""
        with suppress(OSError, WavebankError):
            _describe(replace(self, stamps=self._stamps_now()))

    def forget(self) -> None:
        _forget([self.number])

    def _stamps_now(self) -> list[list[int]]:
        return [_stamp(path, self.drive) for path in self.paths]


def is_removed(change: Change) -> bool:
    """Whether this is a file that an undo has emptied and removed, as it does a set's new disk."""
    return not change.new_size and not change.path.exists()


def folder() -> Path:
    return data_folder() / "history"


def saves_of(paths: Iterable[Path]) -> list[Save]:
    """The kept saves of any of these files, in the order in which they were kept."""
    saves = [save for save in _recorded(paths) if _took_place(save)]
    reversed_numbers = {save.label.reverses for save in saves}
    return [save for save in saves if save.number not in reversed_numbers]


def keep(label: Label, paths: Sequence[Path], drive: range | None, journal: Iterable[bytes]) -> Save:
    """Store a save that is about to be made. A WavebankError says why it cannot be kept."""
    _tidy(paths)
    number = f"{max([time.time_ns(), *(int(number) + 1 for number, _ in _listing())]):020}"
    save = Save(number, label, [str(path) for path in paths], [drive.start, drive.stop] if drive else None)
    try:
        folder().mkdir(parents=True, exist_ok=True)
        with durable.writing(_file(number, "bytes"), create=True) as descriptor:
            durable.write_all(descriptor, _within_bounds(journal))
        _describe(save)
        for name in save.files:
            _file(number, key_of(name)).touch()
    except BaseException as error:
        save.forget()
        if isinstance(error, OSError):
            raise WavebankError(f"{folder()} cannot be written: {error.strerror}.") from error
        raise
    return save


def prune(paths: Sequence[Path]) -> None:
    """After a save: drop what was undone before it, and then the oldest saves that exceed the bounds."""
    with suppress(WavebankError):
        saves = saves_of(paths)
        surplus = [save for save in saves if not save.label.is_undone][:-MOST_SAVES]
        _forget(save.number for save in saves if save.label.is_undone or save in surplus)
    sizes = _sizes()
    total = sum(sizes.values())
    for number in sorted(sizes):
        if total <= MOST_BYTES:
            break
        total -= sizes[number]
        _forget([number])


def clear(paths: Iterable[Path] | None = None) -> None:
    """Forget the saves of these files, or those of all files."""
    _forget((number for number, _ in _listing()) if paths is None else (s.number for s in saves_of(paths)))


def total_size() -> int:
    return sum(_sizes().values())


def _recorded(paths: Iterable[Path]) -> list[Save]:
    real = {os.path.realpath(path) for path in paths}
    keys = {key_of(name) for name in real}
    numbers = sorted({number for number, suffix in _listing() if suffix in keys})
    return [save for number in numbers if (save := _read(number)) and _names_any(save, real)]


def _tidy(paths: Sequence[Path]) -> None:
    """Finish the records of a program that was killed, while the files can still tell how far it came."""
    with suppress(WavebankError):
        valid = saves_of(paths)
        _forget(save.number for save in _recorded(paths) if save not in valid)
        for save in valid:
            if save.stamps is None:
                save.confirm()


def _within_bounds(chunks: Iterable[bytes]) -> Iterator[bytes]:
    size = 0
    for chunk in chunks:
        if (size := size + len(chunk)) > MOST_BYTES:
            raise WavebankError(
                f"What it replaced is too large to keep: the limit is {size_text(MOST_BYTES)}."
            )
        yield chunk


def _stamp(path: Path, drive: Sequence[int] | None) -> list[int]:
    if not path.exists():
        return []
    with closing(StoredFile(path)) as file:
        if file.size <= _READ_WHOLE:
            return [checksum(file.size, file.chunks())]
        image = Part(file, drive[0], drive[1], "", "") if drive else file
        return [fingerprint(image), path.stat().st_mtime_ns]


def _describe(save: Save) -> None:
    draft = _file(save.number, "draft")
    draft.write_text(json.dumps({"version": VERSION, **asdict(save)}), "utf-8")
    draft.replace(_file(save.number, "json"))


def _read(number: str) -> Save | None:
    with suppress(OSError, ValueError, KeyError, TypeError):
        stored = json.loads(_file(number, "json").read_text("utf-8"))
        if stored["version"] > VERSION:
            raise _made_by_newer()
        return Save(number, Label(*stored["label"]), stored["files"], stored["drive"], stored["stamps"])
    return None


def _made_by_newer() -> WavebankError:
    return WavebankError("A newer Wavebank has saved it. Use that version to go back.")


def _names_any(save: Save, names: set[str]) -> bool:
    """Keys ignore letter case, which only some file systems do."""
    return any(is_same_file(path, Path(name)) for path in save.paths for name in names)


def _took_place(save: Save) -> bool:
    """A program that was killed could not say whether its save had ended. The files tell."""
    with suppress(OSError, WavebankError):
        return save.stamps is not None or save.fits()
    return False


def _file(number: str, suffix: str) -> Path:
    return folder() / f"{number}.{suffix}"


def _listing() -> list[tuple[str, str]]:
    """The number and the suffix of every file in the folder."""
    try:
        names = [name.partition(".") for name in os.listdir(folder())]  # noqa: PTH208
    except OSError:
        return []
    return [(number, suffix) for number, _, suffix in names if number.isdecimal()]


def _sizes() -> dict[str, int]:
    return {number: _size(_file(number, suffix)) for number, suffix in _listing() if suffix == "bytes"}


def _size(path: Path) -> int:
    try:
        return path.stat().st_size
    except OSError:
        return 0


def _forget(numbers: Iterable[str]) -> None:
    doomed = set(numbers)
    for number, suffix in _listing() if doomed else ():
        if number in doomed:
            with suppress(OSError):
                _file(number, suffix).unlink()
