"""A card reader or a CD drive, given by its device's name. It is only ever read."""

import os
import re
import stat
import struct
import sys
import threading
from collections.abc import Sequence
from pathlib import Path

from app.formats.containers.base import FileWrites, Write
from app.formats.containers.file import Source
from app.formats.errors import NotWritableError, WavebankError

_BLOCK = 4096  # Windows, and macOS's raw devices, read only whole sectors of up to this size
_WINDOWS_NAME = re.compile(r"\\\\\.\\(PhysicalDrive\d+|CdRom\d+|[A-Z]:)\\?", re.IGNORECASE)
_MACOS_RAW_NAME = re.compile(r"rdisk\d+(s\d+)*")
_IOCTL_DISK_GET_LENGTH_INFO = 0x7405C
_DKIOCGETBLOCKSIZE, _DKIOCGETBLOCKCOUNT = 0x40046418, 0x40086419
_RIGHTS = {
    "win32": "Run Wavebank as administrator to read it.",
    "darwin": "Unmount it with diskutil unmountDisk, and run the command with sudo.",
}


def is_device(path: Path) -> bool:
    if sys.platform == "win32":
        return bool(_WINDOWS_NAME.fullmatch(str(path)))
    try:
        mode = path.stat().st_mode
    except OSError:
        return False
    return stat.S_ISBLK(mode) or (stat.S_ISCHR(mode) and bool(_MACOS_RAW_NAME.fullmatch(path.name)))


class Device(Source):
    description = "on a device, read-only"

    def __init__(self, path: Path) -> None:
        self._lock = threading.Lock()
        try:
            # pathlib may end a Windows device's name with a backslash, which would make it a folder's.
            self._file = open(str(path).rstrip("\\"), "rb", buffering=0)  # noqa: SIM115, PTH123
        except OSError as error:
            advice = _RIGHTS.get(sys.platform, "Give yourself the right to read it, or use sudo.")
            is_forbidden = isinstance(error, PermissionError) or sys.platform == "darwin"
            raise WavebankError(
                f"The device cannot be read: {error.strerror}. {advice if is_forbidden else ''}".strip()
            ) from error
        try:
            self.size = _size(self._file.fileno())
        except OSError as error:
            self._file.close()
            cause = str(error.strerror).rstrip(".")  # Windows ends its own sentences
            raise WavebankError(f"The device tells no size: {cause}. Is a medium in it?") from error

    def read(self, offset: int, length: int) -> bytes:
        self._report(offset)
        skip, end = offset % _BLOCK, offset + length
        try:
            with self._lock:
                self._file.seek(offset - skip)
                data = self._file.read(min(end + -end % _BLOCK, self.size) - (offset - skip))
        except (OSError, ValueError) as error:
            cause = getattr(error, "strerror", None) or "it has been closed"
            raise WavebankError(f"The device cannot be read at byte {offset:,}: {cause}.") from error
        if len(data) < skip + length:
            raise WavebankError("The device gives less than it should. Its medium may have been taken out.")
        return data[skip : skip + length]

    def store(self, writes: Sequence[Write]) -> list[FileWrites]:
        raise NotWritableError("Wavebank never writes to a device.")

    def close(self) -> None:
        with self._lock:
            self._file.close()


def _size(descriptor: int) -> int:
    """Only Linux finds a device's end by seeking."""
    if sys.platform == "win32":
        import ctypes
        import msvcrt

        length, returned = ctypes.c_longlong(), ctypes.c_ulong()
        handle = ctypes.c_void_p(msvcrt.get_osfhandle(descriptor))
        answer = (ctypes.byref(length), ctypes.sizeof(length), ctypes.byref(returned), None)
        if not ctypes.windll.kernel32.DeviceIoControl(handle, _IOCTL_DISK_GET_LENGTH_INFO, None, 0, *answer):
            raise ctypes.WinError()
        return length.value
    if sys.platform == "darwin":
        import fcntl

        (block,) = struct.unpack("I", fcntl.ioctl(descriptor, _DKIOCGETBLOCKSIZE, bytes(4)))
        (blocks,) = struct.unpack("Q", fcntl.ioctl(descriptor, _DKIOCGETBLOCKCOUNT, bytes(8)))
        return int(block * blocks)
    return os.lseek(descriptor, 0, os.SEEK_END)
