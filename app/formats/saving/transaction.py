"""Writing several files, all or none: small ones replaced whole, large ones in place behind a journal."""

import errno
import os
import secrets
import shutil
import stat
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager, suppress
from dataclasses import dataclass, replace
from pathlib import Path

from app.formats.containers.base import CHUNK, Container, Write
from app.formats.containers.file import SMALL, StoredFile
from app.formats.errors import WavebankError
from app.formats.progress import Progress, stage, watched
from app.formats.saving import durable, journal, rollback
from app.formats.saving.claims import Claim, at_home, claim, home_folder
from app.formats.saving.fingerprint import fingerprint
from app.formats.saving.journal import Change, Range

_COARSEST_TICK = 2_000_000_000  # of a FAT file system's clock, in nanoseconds


@dataclass(frozen=True)
class Output:
    path: Path
    content: Container  # all that the file is to hold
    patch: Sequence[Write] | None = None  # how that differs from what it holds now, where this is known
    is_new: bool = False  # then a file of this name is a stranger's


class Transaction:
    """Holds its files against other running copies from the start of its block to the end."""

    def __init__(self, paths: Sequence[Path]) -> None:
        self._real = {path: Path(os.path.realpath(path)) for path in paths}  # so that links survive
        self._claims: dict[Path, Claim] = {}
        self._stack = ExitStack()

    def __enter__(self) -> "Transaction":
        with ExitStack() as stack:
            for path in sorted(set(self._real.values())):
                rollback.settle(path)
                with _explained(path):
                    self._claims[path] = stack.enter_context(claim(path))
            self._stack = stack.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        self._stack.close()

    def write(self, outputs: Sequence[Output], progress: Progress, release: Callable[[], None]) -> None:
        """`release` lets go of our own handles, in case those are what keeps a file from being replaced."""
        outputs = [replace(output, path=self._real[output.path]) for output in outputs]
        for output in outputs:
            with _explained(output.path):
                _require_writable(output)
                rollback.set_aside(output.path)
        try:
            self._write(outputs, progress, release, in_place=False)
        except _HeldOpenError:
            self._write(outputs, progress, release, in_place=True)

    def _write(
        self, outputs: Sequence[Output], progress: Progress, release: Callable[[], None], in_place: bool
    ) -> None:
        parts: dict[Path, Path] = {}
        for done, output in enumerate(outputs):
            with _explained(output.path):
                if part := self._prepare(output, in_place, stage(progress, done, len(outputs))):
                    parts[output.path] = part
        is_atomic = len(outputs) == len(parts) <= 1
        with ExitStack() as stack:
            if not is_atomic:
                stack.enter_context(_explained(outputs[0].path))
                changes = {output.path: _change(output) for output in outputs}
                stack.enter_context(self._journalled(list(changes.values())))
            for output in outputs:
                with _explained(output.path):
                    if output.path in parts:
                        _replace(parts[output.path], output, release, can_retry=not in_place)
                    else:
                        _write_in_place(changes[output.path], progress)
            for folder in {path.parent for path in parts}:
                try:
                    durable.sync_folder(folder)
                except OSError:
                    if not is_atomic:  # a lone file has been replaced, and there is no way back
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
        part.unlink(missing_ok=True)
        with durable.writing(part, create=True) as descriptor:
            if status and not _take_on_permissions(part, output.path, status) and can_patch:
                return None
            durable.write_all(descriptor, _chunks(output.content, progress))
        return part

    @contextmanager
    def _journalled(self, changes: Sequence[Change]) -> Iterator[None]:
        path = self._write_journal(changes)
        try:
            yield
        except BaseException:
            with suppress(OSError, WavebankError):  # then the journal stays, and the next opening tries again
                rollback.roll_back(changes)
                rollback.forget(path)
            raise
        with suppress(OSError):  # a journal whose files are all new is dropped when it is next seen
            rollback.forget(path)

    def _write_journal(self, changes: Sequence[Change]) -> Path:
        """Beside the images if it can be, so that it goes with their card to another computer."""
        part = self._claims[changes[0].path]
        if isinstance(part, Path) and len({change.path.parent for change in changes}) == 1:
            try:
                path = _write_journal(part.with_suffix(".draft"), changes)
            except OSError as error:
                if error.errno != errno.ENOSPC:  # a card is often as full as its image can make it
                    raise
            else:
                with suppress(OSError):
                    home_folder().mkdir(parents=True, exist_ok=True)
                    rollback.pointer_to(path).write_bytes(os.fsencode(path))
                return path
        home_folder().mkdir(parents=True, exist_ok=True)
        return _write_journal(at_home(changes[0].path).with_suffix(".draft"), changes)


class _HeldOpenError(Exception):
    """Another program has the file open on Windows: it can be written, but not replaced."""


def _write_journal(draft: Path, changes: Sequence[Change]) -> Path:
    path = draft.with_name(f"{secrets.token_hex(8)}.journal")
    try:
        draft.unlink(missing_ok=True)
        with durable.writing(draft, create=True) as descriptor:
            durable.write_all(descriptor, journal.encode(changes))
        draft.replace(path)
        durable.sync_folder(path.parent)
        durable.sync_folder(path.parent.parent)
    except BaseException:
        for litter in (draft, path):
            with suppress(OSError):
                litter.unlink()
        raise
    return path


def _change(output: Output) -> Change:
    content = output.content
    if not output.path.exists():
        return Change(output.path, None, content.size, 0, 0, [Range(0, b"", content.head(content.size))])
    with closing(StoredFile(output.path)) as file:
        if output.patch is None:
            ranges = [Range(0, file.head(file.size), content.head(content.size))]
        else:
            ranges = [Range(at, file.read(at, len(data)), data) for at, data in _joined(output.patch)]
        return Change(
            output.path, file.size, content.size, output.path.stat().st_mtime_ns, fingerprint(file), ranges
        )


def _joined(writes: Sequence[Write]) -> Iterator[Write]:
    """Neighbouring writes as one, up to a size."""
    run: list[bytes] = []
    start = end = 0
    for offset, data in writes:
        if offset != end or end - start >= CHUNK:
            if run:
                yield Write(start, b"".join(run))
            run, start = [], offset
        run.append(data)
        end = offset + len(data)
    if run:
        yield Write(start, b"".join(run))


def _write_in_place(change: Change, progress: Progress) -> None:
    with durable.writing(change.path) as descriptor:
        for offset, _, new in watched(change.ranges, progress):
            durable.write_at(descriptor, offset, new)
        if change.new_size != change.old_size:
            os.ftruncate(descriptor, change.new_size)
    with suppress(OSError):  # another running copy goes by the time, even where the clock is coarse
        if (status := change.path.stat()).st_mtime_ns == change.old_time:
            os.utime(change.path, ns=(status.st_atime_ns, change.old_time + _COARSEST_TICK))


def _replace(part: Path, output: Output, release: Callable[[], None], can_retry: bool) -> None:
    try:
        part.replace(output.path)
    except PermissionError as error:
        if can_retry and _can_patch(output):
            raise _HeldOpenError from error
        release()
        part.replace(output.path)


def _can_patch(output: Output) -> bool:
    """Whether a journal for writing it in place would be of a reasonable size."""
    if not output.path.exists():
        return False
    return output.patch is not None or max(output.path.stat().st_size, output.content.size) <= SMALL


def _require_writable(output: Output) -> None:
    if not output.path.exists():
        return
    mode, name = output.path.stat().st_mode, output.path.name
    if output.is_new:
        raise WavebankError(f"A file named {name} has just appeared, and was left alone. Save again.")
    if not stat.S_ISREG(mode):
        raise WavebankError(f"{name} is not an ordinary file, so it cannot be written. Choose another name.")
    if not mode & 0o222 or not os.access(output.path, os.W_OK):
        raise WavebankError(f"{name} is read-only. Allow writing to it, or save under another name.")


def _take_on_permissions(part: Path, path: Path, status: os.stat_result) -> bool:
    """False if the new file cannot have the old one's owner."""
    own = part.stat()
    try:
        if (own.st_uid, own.st_gid) != (status.st_uid, status.st_gid):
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
def _explained(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        is_gone = isinstance(error, FileNotFoundError) and not path.parent.is_dir()
        cause = f"the folder {path.parent} is not there" if is_gone else error.strerror
        raise WavebankError(f"{path.name} cannot be written: {cause}.") from error
