"""Going back to an earlier version of a file, save by save, and forward again."""

import logging
from collections.abc import Sequence
from contextlib import ExitStack, closing, suppress
from pathlib import Path
from typing import NamedTuple

from app.formats.containers.file import StoredFile
from app.formats.containers.memory import Memory
from app.formats.containers.views import Patched
from app.formats.errors import ChangedOnDiskError, WavebankError
from app.formats.progress import Progress, stage, unwatched
from app.formats.saving import history
from app.formats.saving.changes import Change, Output
from app.formats.saving.history import Save
from app.formats.saving.rollback import settle
from app.formats.saving.states import old_bytes
from app.formats.saving.transaction import Transaction

_log = logging.getLogger(__name__)


class Versions(NamedTuple):
    """The saves of an image, each list with the one nearest to the present first."""

    made: list[Save]
    undone: list[Save]

    def next_save(self, steps: int) -> Save:
        """The first save on the way back in time, or with negative steps on the way forward."""
        if not (saves := self.made if steps > 0 else self.undone):
            raise WavebankError(
                "No earlier version is kept." if steps > 0 else "No save of it has been undone."
            )
        return saves[0]


def versions(paths: Sequence[Path]) -> Versions:
    for path in paths:
        settle(path)
    saves = history.saves_of(paths)[::-1]
    return Versions([s for s in saves if not s.label.is_undone], [s for s in saves if s.label.is_undone])


def travel(paths: Sequence[Path], steps: int, progress: Progress = unwatched) -> list[str]:
    """Undo so many saves, or with a negative number make them again. Returns what the user should know."""
    notes = []
    for done in range(abs(steps)):
        try:
            notes += put_back(versions(paths).next_save(steps), stage(progress, done, abs(steps)))
        except WavebankError as error:
            if not done:
                raise
            raise WavebankError(f"It stopped after {done} of {abs(steps)} saves. {error}") from error
    return notes


def require_fitting(save: Save) -> None:
    if not save.fits():
        what = "was undone" if save.label.is_undone else "was made"
        raise ChangedOnDiskError(
            f"Something else has changed, moved or removed it since that save {what}, "
            "and the two versions would be mixed. It was left as it is."
        )


def put_back(save: Save, progress: Progress = unwatched) -> list[str]:
    """Undo a save, or make an undone one again. Returns what the user should know."""
    with Transaction(save.paths) as transaction, ExitStack() as files:
        require_fitting(save)
        changes = save.changes()
        outputs = [_reverse(change, save, files) for change in changes]
        label = save.label._replace(is_undone=not save.label.is_undone, reverses=save.number)
        notes = transaction.write(outputs, progress, files.close, label, is_step=True)
        for change in changes:
            if change.old_size is None:
                with suppress(OSError):  # an empty file belongs to no set
                    change.path.unlink()
        transaction.confirm()
        save.forget()
    _log.info("%s a save of %s.", "Undid" if label.is_undone else "Redid", save.files[0])
    return notes


def _reverse(change: Change, save: Save, files: ExitStack) -> Output:
    writes, size = old_bytes(change), change.old_size or 0
    time = None if change.old_size is None else change.old_time
    if size != change.new_size:  # then all of the old file was kept
        return Output(change.path, Patched(Memory(b"", size), writes), time=time)
    file = files.enter_context(closing(StoredFile(change.path)))
    file.hold()
    tables = [range(span.offset, span.old.end) for span in reversed(change.ranges) if span.is_table]
    return Output(
        change.path,
        Patched(file, writes),
        writes,
        tables=tables,
        tables_first=not save.label.is_undone,
        drive=range(*save.drive) if save.drive else None,
        time=time,
    )
