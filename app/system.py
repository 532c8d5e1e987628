"""Naming the system libraries that Qt and PortAudio need on Linux, with the packages that hold them.

It imports only the standard library: `./run` asks it what to install before there is an environment.
"""

import ctypes
import os
import platform
import sys
from collections.abc import Iterable
from typing import NamedTuple


class Library(NamedTuple):
    file: str
    debian: str
    fedora: str
    arch: str


# What Qt's wheels leave to the system, on any platform plugin.
QT = (
    Library("libGL.so.1", "libgl1", "libglvnd-glx", "libglvnd"),
    Library("libEGL.so.1", "libegl1", "libglvnd-egl", "libglvnd"),
    Library("libglib-2.0.so.0", "libglib2.0-0", "glib2", "glib2"),
    Library("libfontconfig.so.1", "libfontconfig1", "fontconfig", "fontconfig"),
    Library("libdbus-1.so.3", "libdbus-1-3", "dbus-libs", "dbus"),
    Library("libxkbcommon.so.0", "libxkbcommon0", "libxkbcommon", "libxkbcommon"),
    Library("libX11.so.6", "libx11-6", "libX11", "libx11"),
)
X11 = (
    Library("libX11-xcb.so.1", "libx11-xcb1", "libX11-xcb", "libx11"),
    Library("libxkbcommon-x11.so.0", "libxkbcommon-x11-0", "libxkbcommon-x11", "libxkbcommon-x11"),
    Library("libxcb-cursor.so.0", "libxcb-cursor0", "xcb-util-cursor", "xcb-util-cursor"),
    Library("libxcb-icccm.so.4", "libxcb-icccm4", "xcb-util-wm", "xcb-util-wm"),
    Library("libxcb-image.so.0", "libxcb-image0", "xcb-util-image", "xcb-util-image"),
    Library("libxcb-keysyms.so.1", "libxcb-keysyms1", "xcb-util-keysyms", "xcb-util-keysyms"),
    Library("libxcb-render-util.so.0", "libxcb-render-util0", "xcb-util-renderutil", "xcb-util-renderutil"),
    Library("libxcb-util.so.1", "libxcb-util1", "xcb-util", "xcb-util"),
    Library("libxcb-randr.so.0", "libxcb-randr0", "libxcb", "libxcb"),
    Library("libxcb-render.so.0", "libxcb-render0", "libxcb", "libxcb"),
    Library("libxcb-shape.so.0", "libxcb-shape0", "libxcb", "libxcb"),
    Library("libxcb-shm.so.0", "libxcb-shm0", "libxcb", "libxcb"),
    Library("libxcb-sync.so.1", "libxcb-sync1", "libxcb", "libxcb"),
    Library("libxcb-xfixes.so.0", "libxcb-xfixes0", "libxcb", "libxcb"),
    Library("libxcb-xkb.so.1", "libxcb-xkb1", "libxcb", "libxcb"),
)
PORTAUDIO = Library("libportaudio.so.2", "libportaudio2", "portaudio", "portaudio")

_INSTALLERS = {"debian": "apt-get install", "fedora": "dnf install", "arch": "pacman -S"}


def absent(libraries: Iterable[Library]) -> list[Library]:
    """The libraries that this system lacks. On Windows and macOS the wheels bring everything."""
    return [library for library in libraries if sys.platform == "linux" and not _loads(library.file)]


def missing_libraries() -> list[str]:
    """Sentences on what keeps Qt from starting. Qt itself would abort without naming any of it."""
    plugin = os.environ.get("QT_QPA_PLATFORM") or ("wayland" if os.environ.get("WAYLAND_DISPLAY") else "xcb")
    missing = absent(QT + X11 if plugin.startswith("xcb") else QT)
    return [*map(_sentence, missing), advice(missing)] if missing else []


def portaudio_advice() -> str:
    if sys.platform != "linux":
        return "PortAudio could not be loaded. Install Wavebank again."
    return f"{_sentence(PORTAUDIO)} {advice([PORTAUDIO])}"


def distribution() -> str | None:
    """Which of the families that we know packages for this Linux belongs to."""
    try:
        release = platform.freedesktop_os_release()
    except OSError:
        return None
    names = f"{release.get('ID', '')} {release.get('ID_LIKE', '')}".replace("ubuntu", "debian").split()
    return next((name for name in names if name in _INSTALLERS), None)


def packages(libraries: Iterable[Library]) -> list[str]:
    return list(dict.fromkeys(getattr(library, distribution() or "debian") for library in libraries))


def advice(libraries: Iterable[Library]) -> str:
    names = " ".join(packages(libraries))
    if family := distribution():
        return f"Install with: sudo {_INSTALLERS[family]} {names}"
    return f"Install your system's packages for what Debian calls {names}."


def _sentence(library: Library) -> str:
    return f"The library {library.file} is missing (package {packages([library])[0]})."


def _loads(file: str) -> bool:
    try:
        ctypes.CDLL(file)
    except OSError:
        return False
    return True
