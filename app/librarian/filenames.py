"""File names made from any text: readable, legal on Windows, and distinct on a case-blind file system."""

import re
import unicodedata

_ILLEGAL = re.compile(r'[<>:"/\\|?*]')
_DEVICE = re.compile(r"(CON|PRN|AUX|NUL|CONIN\$|CONOUT\$|(COM|LPT)[0-9¹²³])(?= *(\.|$))", re.IGNORECASE)
_LONGEST = 60  # characters, which is 240 bytes at worst

RelativePath = tuple[str, ...]  # the names from an export's folder down


def file_name(text: str) -> str:
    """Never empty, hidden, or more than one step of a path."""
    if not text.isprintable():
        text = "".join(char if char.isprintable() else " " for char in text)
    words = _ILLEGAL.sub(" ", unicodedata.normalize("NFC", text)).split()
    name = " ".join(words).lstrip(". ")[:_LONGEST].rstrip(". ") or "Unnamed"
    device = _DEVICE.match(name)
    return f"{device[0]}_{name[device.end() :]}" if device else name


class Namer:
    """Gives each name in a folder once."""

    def __init__(self) -> None:
        self._counts: dict[tuple[RelativePath, str], int] = {}

    def claim(self, folder: RelativePath, text: str, suffix: str = "") -> RelativePath:
        stem = file_name(text)
        name = stem + suffix
        first = key = (folder, name.casefold())
        while key in self._counts:
            self._counts[first] += 1
            name = f"{stem} ({self._counts[first]}){suffix}"
            key = (folder, name.casefold())
        self._counts[key] = 1
        return (*folder, name)
