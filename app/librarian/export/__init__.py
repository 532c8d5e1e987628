"""Taking sounds out of images, as audio files or as whole instruments."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from app.formats.exchange.table import writable
from app.formats.item import Item
from app.formats.progress import Progress, unwatched
from app.librarian.export.options import Options
from app.librarian.export.planning import plan_export
from app.librarian.export.writing import FilesExistError, write_plan

__all__ = ["Exported", "ExportedFile", "FilesExistError", "export"]


@dataclass(frozen=True)
class ExportedFile:
    items: tuple[str, ...]
    path: Path


@dataclass(frozen=True)
class Exported:
    files: list[ExportedFile]
    warnings: list[str]


def export(
    items: Iterable[Item],
    folder: Path,
    *,
    format: str = "wav",
    force: bool = False,
    progress: Progress = unwatched,
    **options: bool,
) -> Exported:
    """Write these items, of any level and any image, into `folder`. A cancel or a failure leaves nothing.

    The `options` are those of `Options`. Files that exist raise FilesExistError before anything is written,
    unless `force`.
    """
    plan = plan_export(items, Options(writable(format), **options), progress)
    written = write_plan(plan, Path(folder), force, progress)
    files = [ExportedFile(output.items, path) for output, path in written]
    return Exported(
        files, list(dict.fromkeys(plan.warnings)) or ([] if files else ["There is no sound to export."])
    )
