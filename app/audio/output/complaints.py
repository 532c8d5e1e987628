"""What the sound process writes to its standard error, kept for the log.

It goes through a file and not through the process's messages, so that the last words of a crash arrive too.
"""

import faulthandler
import os
import sys
import tempfile
from contextlib import suppress

_MOST_LINES = 200  # of one process
_LARGEST_FILE = 1 << 20


class Complaints:
    """The window's end. ALSA repeats itself at every look for devices, so each line is given once."""

    def __init__(self) -> None:
        self._descriptor, self.path = tempfile.mkstemp(prefix="wavebank-sound-")
        self._seen: set[str] = set()

    def new_lines(self) -> list[str]:
        new = []
        with suppress(OSError):
            data = os.read(self._descriptor, 1 << 16)
            if not data and os.lseek(self._descriptor, 0, os.SEEK_CUR) > _LARGEST_FILE:
                os.ftruncate(self._descriptor, 0)
                os.lseek(self._descriptor, 0, os.SEEK_SET)
            for line in data.decode(errors="replace").splitlines():
                if line.strip() and line not in self._seen and len(self._seen) < _MOST_LINES:
                    self._seen.add(line)
                    new.append(line)
        return new

    def close(self) -> None:
        os.close(self._descriptor)
        with suppress(OSError):
            os.remove(self.path)  # noqa: PTH107


def complain_to(path: str) -> None:
    """Send this process's standard error, and the trace of a crash, to the file of a `Complaints`."""
    os.dup2(os.open(path, os.O_WRONLY | os.O_APPEND), 2)
    sys.stderr = os.fdopen(2, "w", 1, "utf-8", "backslashreplace", closefd=False)  # a frozen program has none
    faulthandler.enable()
    with suppress(OSError):  # Windows deletes no open file; there the window does it later
        os.remove(path)  # noqa: PTH107
