"""A file for a C library to call back, such as the libsndfile behind soundfile.

An exception cannot pass through C. The library would see a read of no bytes, and take it for the file's end.
"""

import io
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import IO, Any

from app.interruptions import uninterrupted


class GuardedFile:
    """A binary file that keeps the first error of its calls, for `calling` to raise."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file: Any = file
        self._error: BaseException | None = None

    @contextmanager
    def calling(self) -> Iterator[None]:
        """The block in which the library uses the file. Signals wait, and the file's own error wins."""
        with uninterrupted():
            try:
                yield
            finally:
                if self._error:
                    raise self._error

    def readinto(self, buffer: Any) -> int:
        return self._guarded(lambda: self._file.readinto(buffer))

    def write(self, data: bytes) -> int:
        return self._guarded(lambda: self._file.write(data))

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        return self._guarded(lambda: self._file.seek(offset, whence))

    def tell(self) -> int:
        return self._guarded(self._file.tell)

    def _guarded(self, call: Callable[[], int]) -> int:
        try:
            return call()
        except BaseException as error:
            self._error = self._error or error
            return 0
