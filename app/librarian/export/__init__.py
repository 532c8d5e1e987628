"""Taking sounds out of images, as audio files or as whole instruments."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from app.formats.exchange.table import Holds, writable
from app.formats.item import Item
from app.formats.progress import Progress, unwatched
from app.librarian.export.audio import Options, plan_audio
from app.librarian.export.items import plan_items
from app.librarian.export.selection import selections
from app.librarian.export.writing import FilesExistError, Plan, write_plan
from app.librarian.filenames import Namer

__all__ = ["Exported", "ExportedFile", "FilesExistError", "export", "export_for_drag"]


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
    as_stored: bool = False,
    mono: bool = False,
    force: bool = False,
    progress: Progress = unwatched,
) -> Exported:
    """Write these items, of any level and any image, into `folder`. A cancel or a failure leaves nothing.

    Files that exist raise FilesExistError before anything is written, unless `force`.
    """
    plan = _plan(items, Options(writable(format), as_stored, mono), progress)
    written = write_plan(plan, Path(folder), force, progress)
    files = [ExportedFile(output.items, path) for output, path in written]
    return Exported(
        files, list(dict.fromkeys(plan.warnings)) or ([] if files else ["There is no sound to export."])
    )


def export_for_drag(items: Iterable[Item], progress: Progress = unwatched) -> list[Path]:
    """WAVs with the current edits, in a lasting place: a DAW may go on pointing at them."""
    from app.librarian.export.drag import keep_dragged

    return keep_dragged(_plan(items, Options(), progress), progress)


def _plan(items: Iterable[Item], options: Options, progress: Progress) -> Plan:
    plan, namer = Plan(), Namer()
    for selection in selections(items, namer):
        progress(0, 1)
        if options.format.holds is Holds.AUDIO:
            plan_audio(plan, selection, options, namer)
        elif options.format.holds is Holds.ITEMS:
            plan_items(plan, selection, options, namer)
        else:  # imported late, like the drag: a plain export is over in less time than they take to load
            from app.librarian.export.instruments import plan_instruments

            plan_instruments(plan, selection, options, namer, progress)
    return plan
