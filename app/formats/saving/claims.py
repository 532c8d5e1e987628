"""The sole right to write a file, and a place beside it for the work of doing so."""

import hashlib
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from app.formats.errors import WavebankError
from app.formats.saving.locks import Lock
from app.paths import data_folder

WORK_FOLDER = ".wavebank-saving"  # beside the image, and only while it is being saved
PATIENCE = 10.0


# Where a file's next contents can be put together, or why its folder cannot be written.
Claim = Path | OSError


def home_folder() -> Path:
    """Where locks and journals go that cannot be beside their images."""
    return data_folder() / "journals"


def at_home(path: Path) -> Path:
    """The name in that folder, less its suffix, of what belongs to this file."""
    return home_folder() / key_of(str(path))


@contextmanager
def claim(path: Path, patience: float | None = None) -> Iterator[Claim]:
    """`path` has no links in it."""
    patience = PATIENCE if patience is None else patience
    work = path.parent / WORK_FOLDER
    lock = Lock(work / f"{key_of(path.name)}.lock")
    try:
        acquired = lock.acquire(patience)
        part: Claim = lock.path.with_suffix(".part")
    except OSError as error:
        home_folder().mkdir(parents=True, exist_ok=True)
        lock = Lock(at_home(path).with_suffix(".lock"))
        acquired = lock.acquire(patience)
        part = error
    if not acquired:
        raise WavebankError(f"Another Wavebank is saving {path.name}. Try again when it has finished.")
    try:
        try:
            _remove(part)
            yield part
        finally:
            _remove(part)
    finally:
        lock.release()
        with suppress(OSError):
            work.rmdir()


def sweep(work: Path) -> None:
    """Clear away what killed saves left in a work folder, but for their journals."""
    with suppress(OSError):
        for path in work.glob("*.lock"):
            if (lock := Lock(path)).acquire():
                for suffix in (".part", ".draft"):
                    _remove(path.with_suffix(suffix))
                lock.release()
        work.rmdir()


def key_of(name: str) -> str:
    """Short whatever the name's length, and the same for names that a file system may not tell apart."""
    return hashlib.sha1(os.fsencode(name.casefold())).hexdigest()[:16]


def _remove(path: Claim) -> None:
    if isinstance(path, Path):
        with suppress(OSError):
            path.unlink()
