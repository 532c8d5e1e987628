"""An entry in the applications menu, as the freedesktop.org specifications describe it."""

import re
import shutil
import subprocess
from collections.abc import Sequence
from xml.sax.saxutils import escape

import platformdirs

from app.desktop.shortcut import FILE_TYPE, OWN_SUFFIXES, Shortcut
from app.paths import resource

_MIME_TYPE = "application/x-roland-sampler-image"  # the entry names it too, beside the system's own types


class DesktopEntry(Shortcut):
    home = "the applications menu"
    icon_format = "png"

    def __init__(self) -> None:
        self._data = platformdirs.user_data_path()
        self.path = self._data / "applications/wavebank.desktop"
        self._icon = self._data / "icons/hicolor/256x256/apps/wavebank.png"
        self._mime_type = self._data / "mime/packages/wavebank.xml"

    def add(self, command: Sequence[str], icon: bytes) -> None:
        line = " ".join(map(_quoted, command))
        entry = resource("wavebank.desktop").read_text("utf-8").replace("Exec=wavebank", f"Exec={line}")
        files = {self._icon: icon, self._mime_type: _mime_type().encode(), self.path: entry.encode()}
        for path, data in files.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(data)
        self._tell_the_desktop()

    def remove(self) -> None:
        for path in (self.path, self._icon, self._mime_type):
            path.unlink(missing_ok=True)
        self._tell_the_desktop()

    def _tell_the_desktop(self) -> None:
        for tool, folder in (("update-mime-database", "mime"), ("update-desktop-database", "applications")):
            if program := shutil.which(tool):
                subprocess.run([program, self._data / folder], capture_output=True, check=False)


def _quoted(argument: str) -> str:
    """An argument is escaped twice: as a word of a command, and as the value of a key."""
    word = '"' + re.sub(r'["`$\\]', r"\\\g<0>", argument) + '"'
    return word.replace("\\", "\\\\").replace("\n", "\\n").replace("%", "%%")


def _mime_type() -> str:
    globs = "".join(f'    <glob pattern="*.{suffix}" weight="40"/>\n' for suffix in OWN_SUFFIXES)
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n'
        '<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">\n'
        f'  <mime-type type="{_MIME_TYPE}">\n'
        f"    <comment>{escape(FILE_TYPE)}</comment>\n{globs}"
        "  </mime-type>\n"
        "</mime-info>\n"
    )
