"""A user's small files: reading one within a limit, and its text in whichever encoding it was saved."""

import codecs
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from app.formats.errors import CancelledError, WavebankError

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


@contextmanager
def naming(path: Path) -> Iterator[None]:
    """Put the file's name before the block's refusals."""
    try:
        yield
    except CancelledError:
        raise
    except WavebankError as error:
        raise WavebankError(f"{path.name}: {error}") from error
