"""A small application in the user's Applications folder, and what any bundle of ours tells the Finder."""

import plistlib
import shlex
import shutil
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from app import __version__
from app.desktop.shortcut import FILE_TYPE, IDENTIFIER, SUFFIXES, Shortcut

_SCRIPT = "start-wavebank"


def bundle_properties() -> dict[str, Any]:
    """The keys of Info.plist that bring Open With and drops on the Dock. The rank claims no double click."""
    offer = {"CFBundleTypeRole": "Editor", "LSHandlerRank": "Alternate"}
    return {
        "CFBundleIdentifier": IDENTIFIER,
        "CFBundleName": "Wavebank",
        "CFBundleShortVersionString": __version__,
        "CFBundleDocumentTypes": [
            {"CFBundleTypeName": FILE_TYPE, "CFBundleTypeExtensions": list(SUFFIXES), **offer},
            # The rank None takes a drop of any file or folder, and stays out of the Open With menu.
            {
                "CFBundleTypeName": "Any file",
                "LSItemContentTypes": ["public.data", "public.folder"],
                "CFBundleTypeRole": "Viewer",
                "LSHandlerRank": "None",
            },
        ],
        "NSHighResolutionCapable": True,
    }


class ApplicationBundle(Shortcut):
    home = "the Applications folder of your home"
    icon_format = "icns"

    def __init__(self) -> None:
        self.path = Path.home() / "Applications/Wavebank.app"
        self._script = self.path / "Contents/MacOS" / _SCRIPT

    def add(self, command: Sequence[str], icon: bytes) -> None:
        self.remove()
        own = {"CFBundleExecutable": _SCRIPT, "CFBundleIconFile": "wavebank", "CFBundlePackageType": "APPL"}
        files = {
            self._script: f'#!/bin/sh\nexec {shlex.join(command)} "$@"\n'.encode(),
            self.path / "Contents/Info.plist": plistlib.dumps(bundle_properties() | own),
            self.path / "Contents/Resources/wavebank.icns": icon,
        }
        for path, data in files.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(data)
        self._script.chmod(0o755)

    def remove(self) -> None:
        if self._script.exists():
            shutil.rmtree(self.path)
        elif self.path.exists():
            raise FileExistsError(f"{self.path} is a whole application, not a shortcut, so it is left alone.")
