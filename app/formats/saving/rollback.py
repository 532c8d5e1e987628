"""Undoing a save that stopped half way, but only in files that are provably those it was writing."""

import os
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing, suppress
from enum import Enum, auto
from pathlib import Path

import numpy as np

from app.formats.containers.base import Write
from app.formats.containers.file import StoredFile
from app.formats.containers.views import Patched
from app.formats.errors import WavebankError
from app.formats.files import is_same_file
from app.formats.saving import durable
from app.formats.saving.claims import WORK_FOLDER, claim, home_folder, sweep
from app.formats.saving.fingerprint import fingerprint
from app.formats.saving.journal import Change, Journal, Range

_MISFIT = (
    "The journal of an interrupted save ({}) does not fit this file, which was left as it is. "
    "If it is the file that was being saved, check it."
)


class State(Enum):
    OLD = auto()
    NEW = auto()
    TORN = auto()
    FOREIGN = auto()  # another file, or one that something else has written since


def roll_back(changes: Sequence[Change]) -> None:
    """Put the old bytes back. If this is interrupted too, it can be done again."""
    for change in changes:
        if change.old_size is None:
            change.path.unlink(missing_ok=True)
            durable.sync_folder(change.path.parent)
            continue
        with closing(StoredFile(change.path)) as file:
            repairs = [_repair(_present(file, span), span) for span in change.ranges]
        with durable.writing(change.path) as descriptor:
            for offset, old in repairs:
                durable.write_at(descriptor, offset, old)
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
            states = {_state(change) for change in changes}
        except WavebankError:
            states = {State.FOREIGN}
        is_where_named = paths == _named(journal)
        if State.FOREIGN in states:
            return _MISFIT.format(journal.path) if is_where_named else ""
        is_torn = states not in ({State.OLD}, {State.NEW})
        if is_torn:
            roll_back(changes)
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


def _state(change: Change) -> State:
    if change.path.is_symlink():
        return State.FOREIGN
    if not change.path.exists():
        return State.OLD if change.old_size is None else State.FOREIGN
    with closing(StoredFile(change.path)) as file:
        low, high = sorted((change.old_size or 0, change.new_size))
        if not low <= file.size <= high:
            return State.FOREIGN
        spans = [(_present(file, span), span) for span in change.ranges]
        if low == high:
            restored = Patched(file, [Write(offset, old) for offset, old, _ in change.ranges])
            if fingerprint(restored) != change.fingerprint:
                return State.FOREIGN
    if all(present == span.new for present, span in spans):
        return State.NEW
    if change.old_size is None:  # new files appear whole or not at all
        return State.FOREIGN
    if all(present == span.old for present, span in spans):
        return State.OLD
    return State.TORN if all(_is_between(present, span) for present, span in spans) else State.FOREIGN


def _present(file: StoredFile, span: Range) -> bytes:
    return file.read(span.offset, max(min(max(len(span.old), len(span.new)), file.size - span.offset), 0))


def _repair(present: bytes, span: Range) -> Write:
    """The write that mends a range, up to its last spoilt byte: on a full disk, a hole beyond would fail."""
    if len(present) != len(span.old):
        return Write(span.offset, span.old)
    spoilt = np.flatnonzero(np.frombuffer(present, np.uint8) != np.frombuffer(span.old, np.uint8))
    return Write(span.offset, span.old[: spoilt[-1] + 1] if len(spoilt) else b"")


def _is_between(present: bytes, span: Range) -> bool:
    """Whether each byte is either the old one or the new one."""
    now, old, new = (
        np.frombuffer(data[: len(present)].ljust(len(present), b"\0"), np.uint8)
        for data in (present, span.old, span.new)
    )
    return bool(np.all((now == old) | (now == new)))
