"""A shortcut in the Start menu, the Open With entries in the user's registry, and the taskbar's identity."""

import ctypes
import os
import subprocess
import sys
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from app.desktop.shortcut import FILE_TYPE, IDENTIFIER, SUFFIXES, Shortcut
from app.paths import data_folder

assert sys.platform == "win32"  # so that mypy reads on only for Windows

import winreg  # noqa: E402

from app.desktop.windows_link import write_link  # noqa: E402

_CLASSES = r"Software\Classes"
_PROGRAM_ID = "Wavebank.Image"
_ASSOCIATIONS_CHANGED = 0x0800_0000  # SHCNE_ASSOCCHANGED


def claim_taskbar_identity() -> None:
    """Without one, the taskbar files the window under Python, with Python's icon. No window may exist yet."""
    ctypes.windll.shell32.SetCurrentProcessExplicitAppUserModelID(IDENTIFIER)


class StartMenuShortcut(Shortcut):
    home = "the Start menu"
    icon_format = "ico"

    def __init__(self) -> None:
        self.path = Path(os.environ["APPDATA"], "Microsoft/Windows/Start Menu/Programs/Wavebank.lnk")
        self._icon = data_folder() / "wavebank.ico"

    def add(self, command: Sequence[str], icon: bytes) -> None:
        for path in (self._icon, self.path):
            path.parent.mkdir(parents=True, exist_ok=True)
        self._icon.write_bytes(icon)
        write_link(self.path, command[0], subprocess.list2cmdline(command[1:]), self._icon, IDENTIFIER)
        line = subprocess.list2cmdline(command).replace("%", "%%")
        _set(_PROGRAM_ID, "", FILE_TYPE)
        _set(_PROGRAM_ID, "AppUserModelID", IDENTIFIER)
        _set(rf"{_PROGRAM_ID}\DefaultIcon", "", str(self._icon))
        _set(rf"{_PROGRAM_ID}\shell\open", "FriendlyAppName", "Wavebank")
        _set(rf"{_PROGRAM_ID}\shell\open\command", "", f'{line} "%1"')
        for suffix in SUFFIXES:
            _set(rf".{suffix}\OpenWithProgids", _PROGRAM_ID, "")
        _tell_the_explorer()

    def remove(self) -> None:
        for suffix in SUFFIXES:
            name = rf"{_CLASSES}\.{suffix}\OpenWithProgids"
            with (
                suppress(FileNotFoundError),
                winreg.OpenKey(winreg.HKEY_CURRENT_USER, name, access=winreg.KEY_SET_VALUE) as key,
            ):
                winreg.DeleteValue(key, _PROGRAM_ID)
        for branch in (r"\shell\open\command", r"\shell\open", r"\shell", r"\DefaultIcon", ""):
            with suppress(FileNotFoundError):
                winreg.DeleteKey(winreg.HKEY_CURRENT_USER, rf"{_CLASSES}\{_PROGRAM_ID}{branch}")
        for path in (self.path, self._icon):
            path.unlink(missing_ok=True)
        _tell_the_explorer()


def _set(branch: str, name: str, value: str) -> None:
    with winreg.CreateKey(winreg.HKEY_CURRENT_USER, rf"{_CLASSES}\{branch}") as key:
        winreg.SetValueEx(key, name, 0, winreg.REG_SZ, value)


def _tell_the_explorer() -> None:
    ctypes.windll.shell32.SHChangeNotify(_ASSOCIATIONS_CHANGED, 0, None, None)
