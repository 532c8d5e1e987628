"""Bytes that belong to no file, such as an image that has just been formatted."""

from collections.abc import Sequence

from app.formats.containers.base import Container, FileWrites, Write
from app.formats.errors import NotWritableError


class Memory(Container):
    form = "plain"
    description = ""

    def __init__(self, data: bytes, size: int | None = None) -> None:
        """`size` may exceed the data: the rest is zero, so that a blank hard disk costs little memory."""
        self._data = data
        self.size = len(data) if size is None else size

    def read(self, offset: int, length: int) -> bytes:
        return self._data[offset : offset + length].ljust(length, b"\0")

    def store(self, writes: Sequence[Write]) -> list[FileWrites]:
        raise NotWritableError("This image has no file yet. Save it under a name.")

    def close(self) -> None:
        """There is nothing to release."""
