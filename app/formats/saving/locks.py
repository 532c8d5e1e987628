"""Locks between running copies of the program. The system frees them when their holder dies."""

import errno
import os
import sys
import time
from contextlib import suppress
from pathlib import Path

from app.interruptions import safe_point

_TAKEN = (errno.EAGAIN, errno.EACCES, errno.EDEADLK)


class Lock:
    """Held on a file of its own, which is there only as long as it is needed."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._descriptor: int | None = None

    def acquire(self, patience: float = 0) -> bool:
        """False if another holds it for this many seconds; an OSError if its file cannot be made."""
        deadline = time.monotonic() + patience
        while not self._try():
            if time.monotonic() >= deadline:
                return False
            safe_point()
            time.sleep(0.02)
        return True

    def _try(self) -> bool:
        with suppress(FileExistsError):
            self.path.parent.mkdir()
        try:
            descriptor = os.open(self.path, os.O_RDWR | os.O_CREAT | getattr(os, "O_NOFOLLOW", 0), 0o666)
        except FileNotFoundError:  # its last holder has just removed the folder
            return False
        with suppress(FileNotFoundError):
            if _lock(descriptor) and os.path.samestat(os.fstat(descriptor), self.path.stat()):
                self._descriptor = descriptor
                return True
        os.close(descriptor)
        return False

    def release(self) -> None:
        if self._descriptor is None:
            return
        descriptor, self._descriptor = self._descriptor, None
        # Removed while held, so that nobody locks it in between. Windows removes no file that is open.
        try:
            removed = _remove(self.path)
        finally:
            os.close(descriptor)
        if not removed:
            _remove(self.path)


def _lock(descriptor: int) -> bool:
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        return error.errno not in _TAKEN  # some network drives have no locks at all
    return True


def _remove(path: Path) -> bool:
    try:
        path.unlink()
    except OSError:
        return False
    return True
