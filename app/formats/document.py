"""An open image with its medium and its file: what the window and the commands hold."""

from __future__ import annotations

import time
from collections.abc import Iterable, Sequence
from contextlib import AbstractContextManager
from dataclasses import replace
from pathlib import Path

from app.formats import open_media
from app.formats.containers import drives
from app.formats.containers.base import Container, Write
from app.formats.containers.floppy_set import FloppySet, as_set
from app.formats.containers.unwrap import open_container
from app.formats.errors import ChangedOnDiskError, WavebankError
from app.formats.families import blanks, recognise
from app.formats.files import is_same_file
from app.formats.hints import Hints
from app.formats.image import PAGE, Edit, Image
from app.formats.progress import Progress, unwatched
from app.formats.saving import file_types, plans
from app.formats.saving.changes import Output
from app.formats.saving.file_types import FileType
from app.formats.saving.history import Label
from app.formats.saving.rollback import settle
from app.formats.saving.transaction import Transaction

_OVERWRITTEN = (
    "The file was written in place by something else, so the version that you edited is gone, and saving "
    "would mix the two. Open it again, or keep your edits by saving under another name."
)
_SHARED = (
    "The file holds other drives too, and overwriting it would take back what was changed on them. "
    "Open it again, or keep your edits by saving under another name."
)
_UNMARKED = (
    "This save wrote over sectors that were marked as unreadable. A sound that had lost audio there and "
    "was only moved or edited still lacks it, though Check can no longer tell."
)
_MIXED = "This copy has your edits laid over a file that had changed on disk meanwhile. Check it before use."


class Document:
    """An image that is open: its bytes, the medium that they hold, and the file that they are saved to."""

    def __init__(self, image: Image, path: Path | None, hints: Hints) -> None:
        self.image = image
        self.path = path
        self.hints = hints
        self.medium = recognise(image, hints)
        self.save_notes: list[str] = []  # what the user should know about the last save or copy
        self._notes: list[str] = []

    @staticmethod
    def open(
        path: Path, hints: Hints | None = None, progress: Progress = unwatched, shared: bool = True
    ) -> Document:
        """Errors do not name the file; the caller does. If `shared`, other open images may play its waves."""
        hints = hints or Hints()
        notes = settle(path)
        container = open_container(path, hints, progress)
        try:
            if later := [note for file in container.files for note in _settle_other(file.path, path)]:
                container.close()
                container, notes = open_container(path, hints), notes + later
            document = Document(Image(container), path, hints)
            _hold(container)
        except BaseException:
            container.close()
            raise
        document._notes = list(dict.fromkeys(notes))
        if shared:
            open_media.add(document.medium)
        return document

    @staticmethod
    def new(kind: str, megabytes: int | None = None) -> Document:
        """A freshly formatted image that has no file yet."""
        if not (blank := blanks().get(kind)):
            raise WavebankError(f"There is no kind {kind!r}. Choose from {', '.join(blanks())}.")
        if megabytes is not None and not blank.sizes:
            raise WavebankError(f"Every {blank.label} has a fixed size.")
        document = Document.of(blank.format(blank.default_size if megabytes is None else megabytes))
        open_media.add(document.medium)
        return document

    @staticmethod
    def of(container: Container) -> Document:
        return Document(Image(as_set(container)), None, Hints())

    def __enter__(self) -> Document:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def modified(self) -> bool:
        return bool(self.image.unsaved)

    @property
    def files(self) -> list[Path]:
        """The files that this document is stored in, such as all the disks of a set."""
        return [file.path for file in self.image.container.files]

    @property
    def description(self) -> str:
        return ", ".join(filter(None, (self.medium.description, self.image.container.description)))

    def warnings(self) -> list[str]:
        return [*self._notes, *self.save_notes, *self.image.container.warnings, *self.medium.warnings()]

    def damage(self) -> list[str]:
        """A sentence if parameters are missing. No item can say so, since zeros read as an empty slot."""
        gaps = self.image.container.gaps
        for offset, length in self.medium.save_order() if gaps else ():
            if gap := next((gap for gap in gaps if gap.start < offset + length and offset < gap.end), None):
                return [
                    f"Some of its parameters are missing: {gap.reason}. Sounds may be gone or wrong, "
                    "so read the disk again before you repair it."
                ]
        return []

    def editing(self) -> AbstractContextManager[Edit]:
        """One undo step. If the block raises, nothing has changed."""
        return self.image.editing()

    def fork(self) -> Document:
        """A snapshot for another thread. An edit made on it can be applied to this one's image.

        It shares the files, so do not close it, and let its work end before saving.
        """
        return Document(self.image.fork(), self.path, self.hints)

    def close(self) -> None:
        open_media.remove(self.medium)
        self.image.container.close()

    # Saving. Whatever fails or is cancelled leaves the files as they were, and the edits open. What a save
    # replaces is kept, and `description` is what the list of earlier versions then says of it.

    @property
    def can_save(self) -> bool:
        """False if it needs `save_as`: it is new, packed, or a floppy set with a disk missing."""
        return file_types.is_writable(self.image.container)

    def file_types(self) -> list[FileType]:
        """The file types that this document can be saved as. The first is the default."""
        return file_types.offered(self.image.container)

    def disturbance(self) -> str:
        """A sentence if one of its files has changed, shrunk or vanished since it was opened or saved."""
        return next(filter(None, (file.disturbance() for file in self.image.container.files)), "")

    def require_intact(self) -> None:
        """Refuse to go on if the bytes under the edits are no longer those that were opened."""
        if not self._is_intact():
            self._require_undisturbed()

    def targets(self, path: Path, form: str | None = None) -> list[Path]:
        """All the files that `save_as` or `write_copy` would write."""
        container, writes = self.image.container, self._writes()
        if self._is_own(path, file_types.choose(container, path, form)):
            return [output.path for output in plans.in_place(container, writes)]
        return plans.targets(container, writes, path.absolute())

    def save(self, force: bool = False, progress: Progress = unwatched, description: str = "") -> None:
        """`force` overwrites what something else has saved meanwhile with this version, whole."""
        container = self.image.container
        for file in container.files[:1]:  # a save that failed may have left new disks in the way
            settle(file.path)
        outputs = plans.in_place(container, self._writes(), self.medium.save_order())
        with Transaction([*(output.path for output in outputs), *self.files]) as transaction:
            if not force:
                self._require_undisturbed()
            elif not self._is_intact():
                raise WavebankError(_OVERWRITTEN)
            disturbed = {file.path for file in container.files if force and file.disturbance()}
            if disturbed and plans.drive_of(container):
                raise WavebankError(_SHARED)
            whole = [
                replace(output, patch=None) if output.path in disturbed else output for output in outputs
            ]
            if changed := [output for output in whole if output.patch is None or output.patch]:
                label, missing = Label(description or "Saved", time.time()), _missing(container)
                self.save_notes = transaction.write(changed, progress, self._release, label)
                self.save_notes += _left_over(self.files if isinstance(container, FloppySet) else (), outputs)
                self._go_on_with(self.path or outputs[0].path, outputs)
                if missing and _missing(self.image.container) < missing:
                    self.save_notes.append(_UNMARKED)

    def save_as(
        self, path: Path, form: str | None = None, progress: Progress = unwatched, description: str = ""
    ) -> None:
        """Write it to another file and go on with that one. Earlier edits can still be undone."""
        self._write(path, form, progress, description, go_on=True)

    def write_copy(
        self, path: Path, form: str | None = None, progress: Progress = unwatched, description: str = ""
    ) -> list[Path]:
        """Write it, with its edits, to another file, and stay with the present one."""
        return self._write(path, form, progress, description, go_on=False)

    def _write(
        self, path: Path, form: str | None, progress: Progress, description: str, go_on: bool
    ) -> list[Path]:
        container = self.image.container
        form = file_types.choose(container, path, form)
        if self._is_own(path, form):
            self.save(progress=progress, description=description)
            return self.files
        if self._is_wrapper(path):
            raise WavebankError(f"{path.name} is what this image was opened from. Choose another name.")
        outputs = plans.as_copy(container, self._writes(), path.absolute(), form)
        paths = [output.path for output in outputs]
        overwrites_own = any(is_same_file(file.path, target) for file in container.files for target in paths)
        if overwrites_own and isinstance(container, drives.Drive) and container.count > 1:
            raise WavebankError(
                f"{path.name} holds other drives too, which would be lost. Choose another name."
            )
        source = self.path.name if self.path else f"a new {self.medium.description}"
        label = Label(description or f"Replaced by {source}", time.time())
        with Transaction(paths) as transaction:
            if overwrites_own or not (go_on or self._is_intact()):
                self._require_undisturbed()
            replaced = plans.set_at(paths[0]).values() if isinstance(container, FloppySet) else ()
            self.save_notes = transaction.write(outputs, progress, self._release, label)
            self.save_notes += _left_over(replaced, outputs)
            if go_on or overwrites_own:
                notes = [] if overwrites_own or self._is_intact() else [_MIXED]
                self._go_on_with(path, outputs)
                self._notes = notes
        return paths

    def _writes(self) -> Sequence[Write]:
        """The unsaved changes. A floppy set goes through them once for each disk, so it gets them loaded."""
        writes = self.image.unsaved.writes()
        return list(writes) if isinstance(self.image.container, FloppySet) else writes

    def _is_own(self, path: Path, form: str) -> bool:
        """Whether writing this is plain saving."""
        container = self.image.container
        is_own = any(is_same_file(file.path, path) and form == container.form for file in container.files)
        return is_own and self.can_save

    def _is_wrapper(self, path: Path) -> bool:
        """Whether this is its archive or its cue sheet, which hold more than the image."""
        is_opened = self.path is not None and is_same_file(self.path, path)
        return is_opened and not any(is_same_file(file.path, path) for file in self.image.container.files)

    def _require_undisturbed(self) -> None:
        if disturbance := self.disturbance():
            raise ChangedOnDiskError(disturbance)
        if not self._is_intact():
            raise ChangedOnDiskError("The image has changed on disk since it was opened.")

    def _is_intact(self) -> bool:
        """Whether the bytes under the edits are still those that they were made on."""
        container = self.image.container
        if all(file.is_held for file in container.files):
            return True
        return all(file.is_intact for file in container.files) and all(
            container.read(run.numbers.start * PAGE, len(before := run.before())) == before
            for run in self.image.unsaved.runs()
        )

    def _release(self) -> None:
        for file in self.image.container.files:
            file.release()

    def _go_on_with(self, path: Path, outputs: Sequence[Output]) -> None:
        before = self.image.container
        paths = tuple(output.path for output in outputs)
        if isinstance(before, FloppySet) and not any(is_same_file(path, other) for other in paths):
            path = paths[0]  # the disk that it was opened by is no longer needed
        hints = replace(self.hints, member=None, disks=paths if isinstance(before, FloppySet) else ())
        hints = drives.hints_after_save(before, hints, outputs[0].content.size)
        container = open_container(path, hints)
        drives.remember_after_save(container)
        _hold(container)
        if isinstance(container, FloppySet) and isinstance(before, FloppySet):
            container.keep_spares(before, self._writes())
            if path != self.path:
                container.retired.clear()
        self.image.mark_saved(container)
        self.path, self.hints, self._notes = path, hints, []
        before.close()


def _left_over(disks: Iterable[Path], outputs: Sequence[Output]) -> list[str]:
    """A sentence for each disk that a floppy set had before this save, and no longer needs."""
    return [
        f"{disk.name} is no longer part of the set. It was left as it is, since earlier versions need it."
        for disk in disks
        if not any(is_same_file(disk, output.path) for output in outputs)
    ]


def _missing(container: Container) -> int:
    return sum(gap.end - gap.start for gap in container.gaps)


def _hold(container: Container) -> None:
    for file in container.files:
        file.hold()
        if drive := plans.drive_of(container):
            file.confine(drive)


def _settle_other(file: Path, opened: Path) -> list[str]:
    """A cue sheet's file, or another disk of a set, may have an interrupted save of its own."""
    return [] if file == opened.absolute() else settle(file)
