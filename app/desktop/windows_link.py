"""Writes a .lnk file through the shell's own COM object, which alone can give it a taskbar identity."""

import ctypes
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from ctypes import byref, c_void_p, c_wchar_p
from pathlib import Path
from uuid import UUID

assert sys.platform == "win32"  # so that mypy reads on only for Windows

_SHELL_LINK = UUID("00021401-0000-0000-c000-000000000046").bytes_le
_I_SHELL_LINK = UUID("000214f9-0000-0000-c000-000000000046").bytes_le
_I_PROPERTY_STORE = UUID("886d8eeb-8cf2-4446-8d02-cdba1dbdcf99").bytes_le
_I_PERSIST_FILE = UUID("0000010b-0000-0000-c000-000000000046").bytes_le
_IDENTITY_KEY = UUID("9f4c2855-9f79-4b39-a8d0-e1d42de1d5f3").bytes_le + (5).to_bytes(4, "little")
_IN_PROCESS = 1  # CLSCTX_INPROC_SERVER
_WIDE_TEXT = 31  # VT_LPWSTR

# The places of the methods in the tables of their interfaces.
_QUERY_INTERFACE, _RELEASE = 0, 2
_SET_WORKING_DIRECTORY, _SET_ARGUMENTS, _SET_ICON_LOCATION, _SET_PATH = 9, 11, 17, 20
_SET_VALUE, _COMMIT = 6, 7
_SAVE = 6


class _PropertyValue(ctypes.Structure):
    """A PROPVARIANT that holds text."""

    _fields_ = (
        ("kind", ctypes.c_ushort),
        ("reserved", ctypes.c_ushort * 3),
        ("text", c_wchar_p),
        ("rest", c_void_p),
    )


def write_link(path: Path, program: str, arguments: str, icon: Path, identity: str) -> None:
    """A failure raises OSError."""
    with _new_link() as link:
        _call(link, _SET_PATH, c_wchar_p(program))
        _call(link, _SET_ARGUMENTS, c_wchar_p(arguments))
        _call(link, _SET_WORKING_DIRECTORY, c_wchar_p(str(Path.home())))
        _call(link, _SET_ICON_LOCATION, c_wchar_p(str(icon)), ctypes.c_int(0))
        with _interface(link, _I_PROPERTY_STORE) as properties:
            value = _PropertyValue(kind=_WIDE_TEXT, text=identity)
            _call(properties, _SET_VALUE, ctypes.c_char_p(_IDENTITY_KEY), ctypes.pointer(value))
            _call(properties, _COMMIT)
        with _interface(link, _I_PERSIST_FILE) as file:
            _call(file, _SAVE, c_wchar_p(str(path)), ctypes.c_int(True))


@contextmanager
def _new_link() -> Iterator[c_void_p]:
    is_ours = ctypes.windll.ole32.CoInitialize(None) >= 0  # otherwise COM runs already, in another mode
    try:
        link = c_void_p()
        ctypes.oledll.ole32.CoCreateInstance(_SHELL_LINK, None, _IN_PROCESS, _I_SHELL_LINK, byref(link))
        with _released(link):
            yield link
    finally:
        if is_ours:
            ctypes.windll.ole32.CoUninitialize()


@contextmanager
def _interface(source: c_void_p, name: bytes) -> Iterator[c_void_p]:
    found = c_void_p()
    _call(source, _QUERY_INTERFACE, ctypes.c_char_p(name), ctypes.pointer(found))
    with _released(found):
        yield found


@contextmanager
def _released(interface: c_void_p) -> Iterator[None]:
    try:
        yield
    finally:
        _call(interface, _RELEASE)


def _call(interface: c_void_p, method: int, *arguments: object) -> None:
    prototype = ctypes.WINFUNCTYPE(ctypes.HRESULT, *map(type, arguments))
    prototype(method, "method")(interface, *arguments)
