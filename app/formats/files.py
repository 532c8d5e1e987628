"""A user's files: reading a small one, its text in any encoding, and replacing one that may be in use."""

import codecs
import errno
import os
import stat
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from app.formats.errors import CancelledError, WavebankError

RENAME_PATIENCE = 2.0  # seconds for which a virus scanner or an indexer may hold a file

_IN_USE = "it is in use by another program"
_SHARING_VIOLATIONS = (32, 33)  # Windows's own error numbers
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def wide_encoding(data: bytes) -> str | None:
    """A text's wide encoding, known by its byte order mark or else by its many zeros."""
    if marked := next((encoding for mark, encoding in _MARKS.items() if data.startswith(mark)), None):
        return marked
    if data.count(0) > len(data) // 3:
        return "utf-16-le" if data[0] else "utf-16-be"
    return None


def text_of(data: bytes) -> str:
    """What is neither wide nor UTF-8 is taken as Windows-1252."""
    if encoding := wide_encoding(data):
        return data.decode(encoding, "replace")
    try:
        return data.decode("utf-8-sig")
    except UnicodeDecodeError:
        return data.decode("cp1252", "replace")


def read_whole(path: Path, most: int) -> bytes:
    """Errors do not name the file."""
    try:
        if path.exists() and not path.is_file():
            raise WavebankError("It is not a file.")
        if path.stat().st_size > most:
            raise WavebankError(f"It is larger than {most >> 20:,} MB, the most that such a file may have.")
        return path.read_bytes()
    except OSError as error:
        raise WavebankError(f"It cannot be read: {error.strerror}.") from error


def is_same_file(path: Path, other: Path) -> bool:
    try:
        return path == other or path.samefile(other)
    except OSError:
        return False


def require_writable(path: Path) -> None:
    """Refuse to replace a file that is read-only, or that is a folder or a device."""
    if not path.exists():
        return
    mode, name = path.stat().st_mode, path.name
    if not stat.S_ISREG(mode):
        raise WavebankError(f"{name} is not an ordinary file, so it cannot be written. Choose another name.")
    if not mode & 0o222 or not os.access(path, os.W_OK):
        raise WavebankError(f"{name} is read-only. Allow writing to it, or choose another name.")


def rename_patiently(source: Path, target: Path) -> None:
    """Rename a file, over any that is there. Windows refuses that while either is open, so it is retried."""
    deadline = time.monotonic() + RENAME_PATIENCE
    while True:
        try:
            source.replace(target)
        except PermissionError as error:
            if error.errno != errno.EACCES:
                raise
            if time.monotonic() >= deadline:
                raise OSError(errno.EBUSY, _IN_USE, str(source)) from error
            time.sleep(0.05)
        else:
            return


def cause_of(error: OSError) -> str:
    """The reason for a failed write, in words that can follow a colon."""
    return (
        _IN_USE if getattr(error, "winerror", None) in _SHARING_VIOLATIONS else error.strerror or str(error)
    )


@contextmanager
def naming(path: Path) -> Iterator[None]:
    """Put the file's name before the block's refusals."""
    try:
        yield
    except CancelledError:
        raise
    except WavebankError as error:
        raise WavebankError(f"{path.name}: {error}") from error
