"""Exporting every image below a folder, with a CSV of what became of each."""

import csv
import io
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

from app.formats.containers import drives
from app.formats.document import Document
from app.formats.errors import CancelledError, ChoiceNeededError, WavebankError
from app.formats.hints import Hints
from app.formats.progress import Progress, stage, unwatched
from app.librarian.export import Exported, ExportedFile, FilesExistError, export
from app.librarian.export.writing import Output, Plan, write_plan
from app.librarian.filenames import Namer, RelativePath, file_name
from app.librarian.folders import files_under

CSV_NAME = "Exported.csv"

_COLUMNS = ("Image", "Item", "Name", "File", "Note")
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


@dataclass
class Batch:
    """What became of a folder's files. Each is called by its path below the folder."""

    exported: dict[str, Exported] = field(default_factory=dict)
    failed: dict[str, str] = field(default_factory=dict)  # images that opened and were not written, and why
    passed_over: dict[str, str] = field(default_factory=dict)  # files that did not open, and why

    @property
    def files(self) -> list[ExportedFile]:
        return [file for exported in self.exported.values() for file in exported.files]

    @property
    def warnings(self) -> list[str]:
        return [
            *(f"{image} was not exported. {reason}" for image, reason in self.failed.items()),
            *(f"{file} was passed over. {reason}" for file, reason in self.passed_over.items()),
            *(f"{image}: {warning}" for image, each in self.exported.items() for warning in each.warnings),
        ]


def export_folder(
    source: Path, folder: Path, *, force: bool = False, progress: Progress = unwatched, **options: Any
) -> Batch:
    """Export each image into a folder of its own, with the `options` of `export`, and go on past failures.

    After a cancel the images that were finished stay, and the CSV lists them.
    """
    if not force and (folder / CSV_NAME).exists():
        raise FilesExistError([folder / CSV_NAME])
    run = _Run(source, folder, options | {"force": force})
    paths = _candidates(source, folder)
    try:
        for index, path in enumerate(paths):
            run.export_file(path, stage(progress, index, len(paths)))
    finally:
        if run.batch.exported:
            run.write_csv()
    if not run.batch.exported:
        raise WavebankError(" ".join([f"No image in {source} could be exported.", *run.batch.warnings[:1]]))
    return run.batch


def _candidates(source: Path, folder: Path) -> list[Path]:
    """The files below `source`, but for an earlier export's if `folder` lies inside it."""
    home = folder.resolve()
    is_inside = source.resolve() in home.parents
    return [path for path in files_under(source) if not (is_inside and home in path.resolve().parents)]


class _Run:
    def __init__(self, source: Path, folder: Path, options: dict[str, Any]) -> None:
        self.batch = Batch()
        self._source, self._folder, self._options = source, folder, options
        self._rows: list[Sequence[str]] = []
        self._covered: set[Path] = set()  # the other disks of a set, and the tracks of a cue sheet
        self._namer = Namer()

    def export_file(self, path: Path, progress: Progress) -> None:
        progress(0, 1)
        if path.resolve() in self._covered:
            return
        for label, place, document in self._images_in(path, Hints(), progress):
            with document:
                self._covered.update(file.resolve() for file in document.files)
                try:
                    self._export(document, label, self._namer.claim(place[:-1], place[-1]), progress)
                except CancelledError:
                    raise
                except WavebankError as error:
                    self.batch.failed[label] = str(error)

    def _images_in(
        self, path: Path, hints: Hints, progress: Progress
    ) -> Iterator[tuple[str, RelativePath, Document]]:
        """Each image of a file, an archive or a card, with its label and the folder that it asks for."""
        relative = path.relative_to(self._source)
        label, place = relative.as_posix(), (*map(file_name, relative.parent.parts), path.stem)
        if hints.member:
            label, place = (
                f"{label}/{hints.member}",
                (*place[:-1], file_name(path.stem), Path(hints.member).stem),
            )
        try:
            document = Document.open(path, hints, lambda *_: progress(0, 1))
        except CancelledError:
            raise
        except WavebankError as error:
            choices = error.options.values() if isinstance(error, ChoiceNeededError) else ()
            members = dict.fromkeys(each.member for each in choices if each.member != hints.member)
            for member in members:
                yield from self._images_in(path, Hints(member=member), progress)
            if not members:
                self.batch.passed_over[label] = str(error)
        else:
            others = drives.hints_for_others(document.image.container, document.hints)
            if others:
                label, place = (
                    f"{label}, drive {hints.drive}",
                    (*place[:-1], file_name(place[-1]), f"Drive {hints.drive}"),
                )
            yield label, place, document
            for other in others if hints.drive == 1 else ():
                yield from self._images_in(path, other, progress)

    def _export(self, document: Document, label: str, place: RelativePath, progress: Progress) -> None:
        medium = document.medium
        exported = export(medium.items(), self._folder.joinpath(*place), progress=progress, **self._options)
        warnings = [*document.warnings(), *exported.warnings]
        self.batch.exported[label] = Exported(exported.files, warnings)
        for file in exported.files:
            written = file.path.relative_to(self._folder).as_posix()
            self._rows += [(label, item, medium.find(item).title, written, "") for item in file.items]
        self._rows += [(label, "", "", "", warning) for warning in warnings]

    def write_csv(self) -> None:
        problems = self.batch.failed | self.batch.passed_over
        rows = [
            *self._rows,
            *((label, "", "", "", f"Not exported. {why}") for label, why in problems.items()),
        ]
        data = _csv([_COLUMNS, *rows])
        output = Output((CSV_NAME,), (), len(data), partial(Path.write_bytes, data=data))
        write_plan(Plan([output]), self._folder, True, unwatched)


def _csv(rows: Iterable[Sequence[str]]) -> bytes:
    """Excel needs the byte order mark to read UTF-8, and the apostrophe not to run a name as a formula."""
    text = io.StringIO()
    csv.writer(text).writerows(
        [f"'{cell}" if cell.lstrip(" ").startswith(_FORMULA_STARTS) else cell for cell in row] for row in rows
    )
    return text.getvalue().encode("utf-8-sig", "replace")
