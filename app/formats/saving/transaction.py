"""Writing several files, all or none: small ones replaced whole, large ones in place behind a journal."""

import errno
import logging
import os
import secrets
import shutil
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from app.formats.containers.base import CHUNK, Container, Write
from app.formats.containers.file import SMALL, StoredFile, undisturbed_by
from app.formats.errors import CancelledError, WavebankError
from app.formats.files import cause_of, rename_patiently, require_writable
from app.formats.progress import Progress, stage, unwatched, watched
from app.formats.saving import durable, history, journal, rollback
from app.formats.saving.changes import Change, Output, change_of
from app.formats.saving.claims import Claim, at_home, claim, home_folder
from app.formats.saving.history import Label, Save
from app.formats.saving.journal import Journal
from app.interruptions import safe_point, writing_files

_log = logging.getLogger(__name__)

_COARSEST_TICK = 2_000_000_000  # of a FAT file system's clock, in nanoseconds


class Transaction:
    """Holds its files against other running copies, and against signals, during its block."""

    def __init__(self, paths: Sequence[Path]) -> None:
        self._real = {path: Path(os.path.realpath(path)) for path in paths}  # so that links survive
        self._claims: dict[Path, Claim] = {}
        self._stack = ExitStack()
        self._kept: Save | None = None
        self._notes: list[str] = []

    def __enter__(self) -> "Transaction":
        with ExitStack() as stack:
            stack.enter_context(writing_files())
            for path in sorted(set(self._real.values())):
                rollback.settle(path)
                with explained(path):
                    self._claims[path] = stack.enter_context(claim(path))
            self._stack = stack.pop_all()
        return self

    def __exit__(self, *outcome: Any) -> None:
        self._stack.__exit__(*outcome)

    def part(self, path: Path) -> Path:
        """The place beside a file where its next contents are put together."""
        if isinstance(part := self._claims[self._real[path]], OSError):
            raise part
        return part

    def write(
        self,
        outputs: Sequence[Output],
        progress: Progress,
        release: Callable[[], None],
        label: Label,
        is_step: bool = False,
    ) -> list[str]:
        """Write the outputs and keep what they replace. Returns what the user should know.

        `release` lets go of our own handles, in case those are what keeps a file from being replaced.
        `is_step` is for a step through the kept saves. It drops none of them, and its caller confirms it.
        """

        def report(done: int, total: int) -> None:
            safe_point()
            progress(done, total)

        outputs = [replace(output, path=self._real[output.path]) for output in outputs]
        for output in outputs:
            with explained(output.path):
                _require_writable(output)
                rollback.set_aside(output.path)
        bystanders = [file for output in outputs for file in undisturbed_by(output.path, output.patch)]
        try:
            self._write(outputs, report, release, label, in_place=False)
        except _HeldOpenError:
            self._write(outputs, report, release, label, in_place=True)
        for file in bystanders:
            file.follow()
        _log.info("Wrote %s.", ", ".join(str(output.path) for output in outputs))
        if not is_step:
            self.confirm()
            self._prune()
        return self._notes

    def confirm(self) -> None:
        """Tell the history that the files are now as the save leaves them."""
        if self._kept:
            self._kept.confirm()

    def _prune(self) -> None:
        paths = list(self._claims)
        if self._kept:
            history.prune(paths)
        elif self._notes:  # no earlier version can be reached past a save that was not kept
            with suppress(WavebankError):
                history.clear(paths)

    def _write(
        self,
        outputs: Sequence[Output],
        progress: Progress,
        release: Callable[[], None],
        label: Label,
        in_place: bool,
    ) -> None:
        replaces = any(output.path.exists() for output in outputs)
        first, second = (stage(progress, 0, 2), stage(progress, 1, 2)) if replaces else (progress, unwatched)
        parts: dict[Path, Path] = {}
        for done, output in enumerate(outputs):
            with explained(output.path):
                if part := self._prepare(output, in_place, stage(first, done, len(outputs))):
                    parts[output.path] = part
        is_atomic = len(outputs) == len(parts) <= 1
        with explained(outputs[0].path), ExitStack() as stack:
            changes = [change_of(output) for output in outputs]
            record = journal.encode(changes, second)
            if not is_atomic:
                record = _contents(stack.enter_context(self._journalled(changes, first)))
            if replaces:
                stack.enter_context(self._keeping(label, outputs[0].drive, record))
            safe_point()
            # A set's first disk comes last, so that it never lists audio that the others lack.
            for output, change in reversed(list(zip(outputs, changes, strict=True))):
                with explained(output.path):
                    if output.path in parts:
                        _replace(parts[output.path], output, release, can_retry=not in_place)
                    else:
                        _write_in_place(change, second)
                _set_time(output, change)
            for folder in {path.parent for path in parts}:
                try:
                    durable.sync_folder(folder)
                except OSError:
                    if not is_atomic:  # a lone file has been replaced, and there is no way back
                        raise

    @contextmanager
    def _keeping(self, label: Label, drive: range | None, record: Iterable[bytes]) -> Iterator[None]:
        """Keep what the block replaces. A save that cannot be kept is still made, with a note."""
        self._kept, self._notes = None, []
        try:
            self._kept = history.keep(label, list(dict.fromkeys(self._real.values())), drive, record)
        except CancelledError:
            raise
        except WavebankError as error:
            self._notes = [f"This save cannot be undone. {error}"]
        try:
            yield
        except BaseException:
            if self._kept:
                self._kept.forget()
            raise

    def _prepare(self, output: Output, in_place: bool, progress: Progress) -> Path | None:
        """Put a file's new contents together beside it, unless it is better written in place."""
        part = self._claims[output.path]
        status = output.path.stat() if output.path.exists() else None
        can_patch = _can_patch(output)
        is_linked_or_large = status and (status.st_nlink > 1 or status.st_size > SMALL)
        if can_patch and (in_place or is_linked_or_large or isinstance(part, OSError)):
            return None
        if isinstance(part, OSError):
            raise part
        if isinstance(output.content, StoredFile) and output.content.path == part:  # it is there already
            if status:
                _take_on_permissions(part, output.path, status)
            durable.sync_files([part])
            return part
        part.unlink(missing_ok=True)
        with durable.writing(part, create=True) as descriptor:
            if status and not _take_on_permissions(part, output.path, status) and can_patch:
                return None
            durable.write_all(descriptor, _chunks(output.content, progress))
        return part

    @contextmanager
    def _journalled(self, changes: Sequence[Change], progress: Progress) -> Iterator[Path]:
        path = self._write_journal(changes, progress)
        try:
            yield path
        except BaseException:
            with suppress(OSError, WavebankError):  # then the journal stays, and the next opening tries again
                rollback.roll_back(Journal(path).changes([change.path for change in changes]))
                rollback.forget(path)
            raise
        with suppress(OSError):  # a journal whose files are all new is dropped when it is next seen
            rollback.forget(path)

    def _write_journal(self, changes: Sequence[Change], progress: Progress) -> Path:
        """Beside the images if it can be, so that it goes with their card to another computer."""
        part = self._claims[changes[0].path]
        if isinstance(part, Path) and len({change.path.parent for change in changes}) == 1:
            try:
                path = _write_journal(part.with_suffix(".draft"), changes, progress)
            except OSError as error:
                if error.errno != errno.ENOSPC:  # a card is often as full as its image can make it
                    raise
            else:
                with suppress(OSError):
                    home_folder().mkdir(parents=True, exist_ok=True)
                    rollback.pointer_to(path).write_bytes(os.fsencode(path))
                return path
        home_folder().mkdir(parents=True, exist_ok=True)
        return _write_journal(at_home(changes[0].path).with_suffix(".draft"), changes, progress)


class _HeldOpenError(Exception):
    """Another program has the file open on Windows: it can be written, but not replaced."""


def _write_journal(draft: Path, changes: Sequence[Change], progress: Progress) -> Path:
    path = draft.with_name(f"{secrets.token_hex(8)}.journal")
    try:
        draft.unlink(missing_ok=True)
        with durable.writing(draft, create=True) as descriptor:
            durable.write_all(descriptor, journal.encode(changes, progress))
        rename_patiently(draft, path)
        durable.sync_folder(path.parent)
        durable.sync_folder(path.parent.parent)
    except BaseException:
        for litter in (draft, path):
            with suppress(OSError):
                litter.unlink()
        raise
    return path


def _contents(path: Path) -> Iterator[bytes]:
    with closing(StoredFile(path)) as file:
        yield from file.chunks()


def _write_in_place(change: Change, progress: Progress) -> None:
    spans = watched(change.ranges, progress)
    with durable.writing(change.path) as descriptor:
        durable.write_in_stages(descriptor, ((s.is_table, Write(s.offset, s.new.load())) for s in spans))
        if change.new_size != change.old_size:
            os.ftruncate(descriptor, change.new_size)


def _set_time(output: Output, change: Change) -> None:
    """Another running copy goes by the time, so that must change even where the clock is coarse."""
    with suppress(OSError):
        status = output.path.stat()
        if output.time is not None:
            os.utime(output.path, ns=(status.st_atime_ns, output.time))
        elif status.st_mtime_ns == change.old_time:
            os.utime(output.path, ns=(status.st_atime_ns, change.old_time + _COARSEST_TICK))


def _replace(part: Path, output: Output, release: Callable[[], None], can_retry: bool) -> None:
    if isinstance(output.content, StoredFile):
        # It is the part itself, which Windows renames only when it is closed. Such a file is no image, and
        # a program that holds the old one open must not have it rewritten as it reads.
        output.content.release()
        can_retry = False
    try:
        part.replace(output.path)
    except PermissionError as error:
        if can_retry and _can_patch(output):
            raise _HeldOpenError from error
        release()
        rename_patiently(part, output.path)


def _can_patch(output: Output) -> bool:
    """Whether a journal for writing it in place would be of a reasonable size."""
    if not output.path.exists():
        return False
    return output.patch is not None or max(output.path.stat().st_size, output.content.size) <= SMALL


def _require_writable(output: Output) -> None:
    if output.is_new and output.path.exists():
        raise WavebankError(
            f"A file named {output.path.name} has just appeared, and was left alone. Save again."
        )
    require_writable(output.path)


def _take_on_permissions(part: Path, path: Path, status: os.stat_result) -> bool:
    """False if the new file cannot have the old one's owner."""
    own = part.stat()
    try:
        if sys.platform != "win32" and (own.st_uid, own.st_gid) != (status.st_uid, status.st_gid):
            os.chown(part, status.st_uid, status.st_gid)
    except OSError:
        return False
    finally:
        with suppress(OSError):  # FAT has no permissions to set
            shutil.copystat(path, part)
    return True


def _chunks(content: Container, progress: Progress) -> Iterator[bytes]:
    for number, chunk in enumerate(content.chunks()):
        progress(number * CHUNK, content.size)
        yield chunk


@contextmanager
def explained(path: Path) -> Iterator[None]:
    """Turn the system's errors in writing a file into a refusal that names it."""
    try:
        yield
    except OSError as error:
        is_gone = isinstance(error, FileNotFoundError) and not path.parent.is_dir()
        cause = f"the folder {path.parent} is not there" if is_gone else cause_of(error)
        raise WavebankError(f"{path.name} cannot be written: {cause}.") from error
