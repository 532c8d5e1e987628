"""Undoing a save that stopped half way, but only in files that are provably those it was writing."""

import logging
import os
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing, suppress
from pathlib import Path

import numpy as np

from app.formats.containers.base import Write
from app.formats.containers.file import StoredFile
from app.formats.errors import WavebankError
from app.formats.files import is_same_file
from app.formats.saving import durable
from app.formats.saving.changes import Change, Range
from app.formats.saving.claims import WORK_FOLDER, claim, home_folder, sweep
from app.formats.saving.journal import Journal
from app.formats.saving.states import State, present, state_of

_MISFIT = (
    "The journal of an interrupted save ({}) does not fit this file, which was left as it is. "
    "If it is the file that was being saved, check it."
)


_log = logging.getLogger(__name__)


def roll_back(changes: Sequence[Change]) -> None:
    """Put the old bytes back. If this is interrupted too, it can be done again."""
    for change in changes:
        if change.old_size is None:
            change.path.unlink(missing_ok=True)
            durable.sync_folder(change.path.parent)
            continue
        with closing(StoredFile(change.path)) as file, durable.writing(change.path) as descriptor:
            repairs = (
                (span.is_table, _repair(present(file, span), span)) for span in reversed(change.ranges)
            )
            durable.write_in_stages(descriptor, repairs)
            os.ftruncate(descriptor, change.old_size)
        with suppress(OSError):  # so that whoever has it open sees no change
            os.utime(change.path, ns=(change.path.stat().st_atime_ns, change.old_time))


def settle(path: Path) -> list[str]:
    """Deal with interrupted saves before this file is read or written. Returns what the user should know."""
    path = Path(os.path.realpath(path))
    notes = []
    for journal in _journals(path.parent):
        paths = _locate(journal, path)
        is_own = any(is_same_file(path, other) for other in paths)
        if is_own and journal.is_newer:
            raise WavebankError(
                "A newer Wavebank was interrupted while saving it. Open it with that version first."
            )
        try:
            if not journal.is_newer and (is_own or paths[0].parent == path.parent):
                note = _settle(journal, paths, is_own)
                notes += [note] if note and is_own else []
        except (OSError, WavebankError) as error:
            cause = f"{error.strerror}." if isinstance(error, OSError) else error
            if is_own:
                raise WavebankError(
                    f"A save of it is unfinished, and cannot be undone now: {cause}"
                ) from error
    sweep(path.parent / WORK_FOLDER)
    return notes


def set_aside(path: Path) -> None:
    """Retire the journals that name a file but do not fit it. Once it is saved they never can."""
    for journal in _journals(path.parent):
        if not journal.is_newer and path in _named(journal):
            journal.path.replace(journal.path.with_suffix(".unused"))


def pointer_to(journal: Path) -> Path:
    """A note in the user's folder, by which a journal is found when its image has moved without it."""
    return home_folder() / f"{journal.stem}.pointer"


def forget(journal: Path) -> None:
    journal.unlink(missing_ok=True)
    with suppress(OSError):
        pointer_to(journal).unlink()


def _settle(journal: Journal, paths: Sequence[Path], is_own: bool) -> str:
    with ExitStack() as claims:
        for path in sorted(set(paths)):
            claims.enter_context(claim(path, None if is_own else 0))
        if not journal.path.exists():  # its save was still running, and has now ended
            return ""
        try:
            changes = journal.changes(paths)
            states = {state_of(change) for change in changes}
        except WavebankError:
            states = {State.FOREIGN}
        is_where_named = paths == _named(journal)
        if State.FOREIGN in states:
            return _MISFIT.format(journal.path) if is_where_named else ""
        is_torn = states not in ({State.OLD}, {State.NEW})
        if is_torn:
            roll_back(changes)
            _log.info("Rolled back an interrupted save of %s.", paths[0])
        # A whole file elsewhere may be a mere copy, while the torn one is on a card that is not plugged in.
        if is_torn or is_where_named:
            with suppress(OSError):
                if states == {State.OLD}:  # a rollback may have stopped just short of its end
                    roll_back(changes)
                elif states == {State.NEW}:
                    durable.sync_files(paths)
                forget(journal.path)
        return "Its last save was interrupted, and has been undone." if is_torn else ""


def _journals(folder: Path) -> Iterator[Journal]:
    found = [*_listed(folder / WORK_FOLDER), *_listed(home_folder())]
    for pointer in [path for path in found if path.suffix == ".pointer"]:
        with suppress(OSError, ValueError):
            if (target := Path(os.fsdecode(pointer.read_bytes()))).exists():
                found.append(target)
            else:
                pointer.unlink()
    for path in dict.fromkeys(found):
        if path.suffix == ".journal":
            with suppress(OSError, WavebankError):
                yield Journal(path)


def _listed(folder: Path) -> list[Path]:
    try:
        return sorted(folder.iterdir())
    except OSError:
        return []


def _named(journal: Journal) -> list[Path]:
    """One that came with a folder speaks only of that folder, whatever paths it holds."""
    if journal.path.parent.name == WORK_FOLDER:
        return [journal.path.parent.parent / name for name in journal.names]
    return journal.paths


def _locate(journal: Journal, opened: Path) -> list[Path]:
    """Where its files would be now, if the opened one is among them. Their contents must then prove it."""
    named = _named(journal)
    if any(path.exists() for path in named):
        return named
    return [opened] if len(named) == 1 else [opened.parent / name for name in journal.names]


def _repair(found: bytes, span: Range) -> Write:
    """The write that mends a range, up to its last spoilt byte: on a full disk, a hole beyond would fail."""
    old = span.old.load()
    if len(found) != len(old):
        return Write(span.offset, old)
    spoilt = np.frombuffer(found, np.uint8) != np.frombuffer(old, np.uint8)
    return Write(span.offset, old[: len(old) - int(spoilt[::-1].argmax())] if spoilt.any() else b"")
